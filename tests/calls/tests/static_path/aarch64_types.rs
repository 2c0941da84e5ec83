//! Data models, vectors, empty members and the thread block.

use abi64::convention::ThreadBlock;
use abi64::{AbiType, abi64};
use std::arch::aarch64::{float32x4_t, float32x4x3_t, vaddq_f32};
use std::mem::transmute;

#[derive(AbiType)]
#[repr(C)]
struct Open(f32, f32, [f32; 0]);

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        use abi64::c::$c as c;

        #[derive(AbiType)]
        #[repr(C)]
        struct AfterEmpty(c::Empty, f32, f32);

        #[abi64(variant = $variant)]
        type Rotate = unsafe extern "C" fn(float32x4_t, float32x4x3_t) -> float32x4x3_t;

        #[abi64(variant = $variant)]
        unsafe extern "C" {
            #[link_name = peer!("data_model")]
            safe fn data_model(out: &mut [i32; 6]);
            #[link_name = peer!("to_long_double")]
            safe fn to_long_double(value: f64) -> c::c_longdouble;
            #[link_name = peer!("rotate_rows")]
            safe fn rotate_rows(add: float32x4_t, rows: float32x4x3_t) -> float32x4x3_t;
            #[link_name = peer!("call_rotate_rows")]
            safe fn call_rotate_rows(f: Rotate) -> float32x4x3_t;
            #[link_name = peer!("open")]
            safe fn open(value: Open) -> f32;
            #[link_name = peer!("after_empty")]
            safe fn after_empty(value: AfterEmpty) -> f32;
        }

        #[test]
        fn the_data_model_is_the_compilers() {
            let mut theirs = [0; 6];
            data_model(&mut theirs);
            let ours = [
                usize::from(c::c_char::MIN != 0),
                size_of::<c::c_long>(),
                size_of::<c::wchar_t>(),
                usize::from(c::wchar_t::MIN != 0),
                size_of::<c::c_longdouble>(),
                size_of::<c::Empty>(),
            ];
            assert_eq!(ours, theirs.map(|value| value as usize));
            assert_eq!(to_long_double(0.1), c::c_longdouble::from(0.1));
        }

        #[test]
        fn vectors_go_both_ways() {
            #[abi64(variant = $variant)]
            extern "C" fn twice(add: float32x4_t, rows: float32x4x3_t) -> float32x4x3_t {
                rotate_rows(unsafe { vaddq_f32(add, add) }, rows)
            }
            let rows: [[f32; 4]; 3] = unsafe { transmute(call_rotate_rows(twice::entry())) };
            assert_eq!(
                rows,
                [2.0, 3.0, 1.0].map(|row| [20.0, 40.0, 60.0, 80.0].map(|add| row + add))
            );
        }

        #[test]
        fn members_without_data() {
            assert_eq!(open(Open(5.0, 2.0, [])), 3.0);
            assert_eq!(after_empty(AfterEmpty(c::Empty::VALUE, 5.0, 2.0)), 3.0);
        }
    };
}
each_variant!(tests);

#[test]
fn microsoft_code_gets_its_thread_block() {
    struct Block;

    impl ThreadBlock for Block {
        fn get() -> *mut std::ffi::c_void {
            std::ptr::without_provenance_mut(0x7000)
        }
    }
    #[abi64(variant = "microsoft", thread_block = Block)]
    unsafe extern "C" {
        safe fn microsoft_read_x18() -> u64;
    }
    #[abi64(variant = "microsoft", thread_block = Block)]
    extern "C" fn call_back_in() -> u64 {
        unsafe { std::arch::asm!("mov x18, #1", out("x18") _) };
        microsoft_read_x18()
    }
    assert_eq!(microsoft_read_x18(), 0x7000);
    assert_eq!(unsafe { call_back_in::entry().call() }, 0x7000);
}
