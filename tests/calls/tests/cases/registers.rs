//! What registers hold around a call: junk above narrow values, x18, and those that must be saved.

use crate::peers::{every_linker, peer};
use crate::{linkers, signature};
use abi64::convention::ThreadBlock;
use abi64::{AbiType, Call, ErrorKind, Linker, Type, Value, Variant, abi64};
use std::arch::{asm, naked_asm};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;

/// Returns 5 in the low 16 bits, or `true` in the low 8, with junk above. It has no frame.
#[unsafe(naked)]
extern "C" fn junk_above(low: u32) {
    naked_asm!("hint #34", "movk x0, #0xabcd, lsl #16", "movk x0, #0x1234, lsl #48", "ret")
}

#[derive(Debug, Default, PartialEq)]
#[repr(C)]
struct After {
    /// x19-x28, then d8-d15.
    saved: [u64; 18],
    x18: u64,
    x0: u64,
}

/// Calls x1 with x2 in x0, x3 in x1, 0x7000 in x18 and each callee-saved register's number in itself.
/// Then stores the registers at x0. Its frame holds the saved registers, and 256 bytes that the callee
/// may take for stacked arguments.
#[unsafe(naked)]
unsafe extern "C" fn watch(after: &mut After, target: *const c_void, first: usize, second: usize) {
    naked_asm!(
        "stp x29, x30, [sp, #-176]!",
        "mov x29, sp",
        "str x0, [x29, #168]",
        ".irp n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28",
        "str x\\n, [x29, #(\\n - 17) * 8]",
        "mov x\\n, #\\n",
        ".endr",
        ".irp n, 8, 9, 10, 11, 12, 13, 14, 15",
        "str d\\n, [x29, #(\\n + 4) * 8]",
        "mov x9, #\\n",
        "fmov d\\n, x9",
        ".endr",
        "sub sp, sp, #256",
        "mov x16, x1",
        "mov x0, x2",
        "mov x1, x3",
        "mov x18, #0x7000",
        "blr x16",
        "add sp, sp, #256",
        "ldr x9, [sp, #168]",
        "stp x18, x0, [x9, #144]",
        ".irp n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28",
        "str x\\n, [x9, #(\\n - 19) * 8]",
        "ldr x\\n, [x29, #(\\n - 17) * 8]",
        ".endr",
        ".irp n, 8, 9, 10, 11, 12, 13, 14, 15",
        "str d\\n, [x9, #(\\n + 2) * 8]",
        "ldr d\\n, [x29, #(\\n + 4) * 8]",
        ".endr",
        "ldp x29, x30, [sp], #176",
        "ret",
    )
}

/// Calls `target`, and asserts that the callee-saved registers survive.
fn watched(target: *const c_void, first: usize, second: usize) -> After {
    let mut after = After::default();
    unsafe { watch(&mut after, target, first, second) };
    assert!(after.saved.into_iter().eq((19..=28).chain(8..=15)), "{after:?}");
    after
}

/// Overwrites x18, as GNU/Linux code may, and returns SP modulo 16.
extern "C" fn misbehave() -> u64 {
    let sp: u64;
    unsafe { asm!("mov x18, #1", "mov {}, sp", out(reg) sp, out("x18") _) };
    sp % 16
}

#[derive(AbiType, Clone, Copy, Default)]
#[repr(C, align(32))]
struct Aligned([f64; 4]);

/// None passes a pointer, so any register contents will do as arguments.
const SIGNATURES: [&str; 5] = [
    ")L",
    "llllllllcsic)L",
    "{fff}{d[4];align=32}{c[11]}ddddh)L",
    "_ei_.f{ff}n)L",
    "{l[2];align=16}{dd})L",
];

#[test]
fn callbacks_keep_saved_registers_and_the_thread_block() {
    for (linker, text) in
        every_linker().flat_map(|linker| SIGNATURES.map(|text| (linker.clone(), text)))
    {
        let callback = linker.callback(&signature(text), |_| misbehave().into()).unwrap();
        let after = watched(callback.as_ptr(), 0, 0);
        assert_eq!(after.x0, 0, "{text}");
        assert!(after.x18 == 0x7000 || linker.variant() != Variant::Microsoft, "{text}");
    }
}

#[test]
fn calls_keep_saved_registers() {
    extern "C" fn enter(call: &Call, arguments: *const *const c_void) -> u64 {
        let mut misalignment = 1;
        unsafe { call.invoke_raw(misbehave as _, arguments, (&raw mut misalignment).cast()) };
        misalignment
    }

    let bytes = vec![0u8; 9000];
    let arguments = [bytes.as_ptr(); 16];
    for linker in every_linker() {
        for text in SIGNATURES.into_iter().chain(["c{c[9000]}{c[24];align=64})L"]) {
            let call = linker.call(&signature(text)).unwrap();
            assert_eq!(
                watched(enter as _, ptr::from_ref(&call).addr(), arguments.as_ptr().addr()).x0,
                0,
                "{text}"
            );
        }
    }
}

#[test]
fn junk_above_a_narrow_value_is_ignored() {
    for linker in every_linker() {
        let result = |ty, low: u32| unsafe {
            linker.call(&signature(ty)).unwrap().invoke(junk_above as _, &[low.into()])
        };
        assert_eq!(result("I)S", 5), Ok(Value::U16(5)));
        assert_eq!(result("I)B", 0x0200), Ok(Value::Bool(false)));
        let widen = linker.callback(&signature("B)L"), |values| {
            u64::from(bool::try_from(&values[0]).unwrap()).into()
        });
        assert_eq!(watched(widen.as_ref().unwrap().as_ptr(), 0x0403_0201, 0).x0, 1);
        assert_eq!(watched(widen.as_ref().unwrap().as_ptr(), 0x0403_0200, 0).x0, 0);
    }
}

#[test]
fn a_result_in_memory_also_comes_back_in_x0() {
    /// Jumps to x1 with x0 as the result's address, and junk in x0. It has no frame.
    #[unsafe(naked)]
    extern "C" fn through_x8() {
        naked_asm!("hint #34", "mov x8, x0", "mov x0, #1", "mov x16, x1", "br x16")
    }

    for linker in every_linker() {
        let callback = linker.raw_callback(&signature("){lll}"), |_, out| unsafe {
            out.cast::<[i64; 3]>().write([1, 2, 3])
        });
        let (callback, mut buffer) = (callback.unwrap(), [0i64; 3]);
        let address = buffer.as_mut_ptr().expose_provenance();
        assert_eq!(watched(through_x8 as _, address, callback.as_ptr().addr()).x0, address as u64);
        assert_eq!(buffer, [1, 2, 3]);
    }
}

macro_rules! static_path {
    ($name:tt, $variant:ident) => {
        #[abi64(variant = $name)]
        extern "C" fn plain() -> u64 {
            misbehave()
        }

        #[abi64(variant = $name)]
        extern "C" fn stacked(
            _: i128,
            _: i128,
            _: i128,
            _: i128,
            _: i8,
            _: i16,
            _: i32,
            _: i8,
        ) -> u64 {
            misbehave()
        }

        #[abi64(variant = $name)]
        unsafe extern "C" fn by_pointer(_: Aligned, _: ...) -> u64 {
            misbehave()
        }

        #[abi64(variant = $name)]
        extern "C" fn widen(flag: bool) -> u64 {
            std::hint::black_box(u32::from(flag)).into()
        }

        #[test]
        fn definitions_keep_saved_registers_and_the_thread_block() {
            let aligned = Aligned::default();
            for entry in
                [plain::entry().as_ptr(), stacked::entry().as_ptr(), by_pointer::entry().as_ptr()]
            {
                let after = watched(entry, ptr::from_ref(&aligned).expose_provenance(), 0);
                assert_eq!(after.x0, 0);
                assert!(after.x18 == 0x7000 || VARIANT != Variant::Microsoft);
            }
        }

        #[test]
        fn shims_keep_saved_registers() {
            #[abi64(variant = $name)]
            type Variadic = unsafe extern "C" fn(i32, ...) -> u64;

            extern "C" fn enter() -> u64 {
                unsafe {
                    let target = Variadic::from_ptr(misbehave as _);
                    target.call(1, (2, 3.0, 4i8))
                        | target.call(1, (abi64::F16::from_f64(1.0), 5i128))
                }
            }
            assert_eq!(watched(enter as _, 0, 0).x0, 0);
        }

        #[test]
        fn junk_above_a_narrow_value_is_ignored() {
            #[abi64(variant = $name)]
            type Returns<T> = unsafe extern "C" fn(u32) -> T;

            let short = unsafe { Returns::<u16>::from_ptr(junk_above as _).call(5) };
            let flag = unsafe { Returns::<bool>::from_ptr(junk_above as _).call(0x0201) };
            assert_eq!(std::hint::black_box((u32::from(short), u32::from(flag))), (5, 1));
            assert_eq!(watched(widen::entry().as_ptr(), 0x0403_0201, 0).x0, 1);
        }
    };
}

in_each_variant!(static_path);

thread_local! {
    static BLOCK: Cell<usize> = const { Cell::new(0) };
}

/// A new block on each request: 1000, 2000, and so on.
struct Counting;

impl ThreadBlock for Counting {
    fn get() -> *mut c_void {
        BLOCK.set(BLOCK.get() + 1000);
        ptr::without_provenance_mut(BLOCK.get())
    }
}

/// The outer call sees 1000 twice, and the one from inside its callback sees 2000 twice.
const NESTED_BLOCKS: i64 = 6000;

#[test]
fn dynamic_calls_get_the_thread_block() {
    let target = peer(Variant::Microsoft, "read_x18");
    for linker in linkers(Variant::Microsoft) {
        let linker = linker.thread_block(Counting::get);
        let call = linker.call(&signature("p)l")).unwrap();
        let inner = linker.scoped_callback(&signature(")l"), |_| {
            misbehave();
            unsafe { linker.invoke(target, &[ptr::null::<u8>().into()], &Type::I64) }.unwrap()
        });
        BLOCK.set(0);
        assert_eq!(
            unsafe { call.invoke(target, &[inner.as_ref().unwrap().as_ptr().into()]) },
            Ok(NESTED_BLOCKS.into())
        );
    }
    let other = Linker::new(Variant::Apple).thread_block(Counting::get).call(&signature(")v"));
    assert_eq!(other.unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn static_calls_get_the_thread_block() {
    #[abi64(variant = "microsoft", thread_block = Counting)]
    type ReadX18 = unsafe extern "C" fn(*const c_void) -> i64;

    #[abi64(variant = "microsoft")]
    extern "C" fn inner() -> i64 {
        misbehave();
        unsafe { ReadX18::from_ptr(peer(Variant::Microsoft, "read_x18")).call(ptr::null()) }
    }

    BLOCK.set(0);
    let target = unsafe { ReadX18::from_ptr(peer(Variant::Microsoft, "read_x18")) };
    assert_eq!(unsafe { target.call(inner::entry().as_ptr()) }, NESTED_BLOCKS);
}
