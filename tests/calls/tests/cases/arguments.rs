//! A call touches exactly the bytes that it should, however many.

use crate::peers::{every_linker, peer};
use crate::{linkers, signature};
use abi64::{AbiType, Aggregate, Signature, Type, Value, Variant, abi64};
use std::ffi::c_void;
use std::ptr;

#[derive(AbiType, Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Longs<const N: usize>([i64; N]);

#[derive(AbiType, Clone, Copy)]
#[repr(C)]
struct Mebibyte([u8; 1 << 20]);

fn address<T>(value: &T) -> *const c_void {
    ptr::from_ref(value).cast()
}

fn errno() -> *mut i32 {
    unsafe { libc::__errno_location() }
}

fn with_large_stack(test: fn()) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

fn mebibyte() -> (Box<Mebibyte>, i64) {
    let big = Box::new(Mebibyte(std::array::from_fn(|at| (at % 251) as u8)));
    let weights = (0..big.0.len()).step_by(4095).map(|at| at as i64 * i64::from(big.0[at]));
    let expected = 9 + weights.sum::<i64>() + i64::from(big.0[big.0.len() - 1]);
    (big, expected)
}

#[test]
fn a_one_byte_result_changes_one_byte() {
    for linker in every_linker() {
        let mut buffer = [0x77i8; 17];
        let (call, target) =
            (linker.call(&signature("c)c")).unwrap(), peer(linker.variant(), "negate"));
        unsafe { call.invoke_raw(target, &address(&5i8), buffer.as_mut_ptr().add(8).cast()) };
        assert_eq!(buffer, std::array::from_fn(|at| if at == 8 { -5 } else { 0x77 }));
    }
}

#[test]
fn nothing_is_read_or_written_past_the_end_of_a_page() {
    extern "C" fn idle() {}

    let size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let (access, flags) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    let end = unsafe { libc::mmap(ptr::null_mut(), 2 * size, access, flags, -1, 0).byte_add(size) };
    assert_eq!(unsafe { libc::mprotect(end, size, libc::PROT_NONE) }, 0);

    let sizes = (1..=70).chain([129, 159, 160]).map(|size| format!("{{c[{size}]}}"));
    let types =
        sizes.chain(["c", "S", "i", "h", "b", "f", "{hhh}", "{fff}", "{ddd}"].map(String::from));
    for (ty, linker) in types.flat_map(|ty| every_linker().map(move |linker| (ty.clone(), linker)))
    {
        for before in ["", "lllllllldddddddd", "_ei_.", "_elllllll_."] {
            let call = linker.call(&signature(&format!("{before}{ty}){ty}"))).unwrap();
            let last = |ty: &Type| end.wrapping_byte_sub(ty.size(linker.variant()));
            let arguments: Vec<_> =
                call.signature().parameters().iter().map(|ty| last(ty).cast_const()).collect();
            // A stray access is a fault, which fails the whole program.
            unsafe {
                call.invoke_raw(idle as _, arguments.as_ptr(), last(call.signature().result()))
            };
        }
    }
}

#[test]
fn a_callee_may_overwrite_its_copy() {
    for linker in every_linker() {
        let (triple, mut sum) = (Longs([1, 2, 3]), 0i64);
        let (call, arguments) = (linker.call(&signature("{lll})l")).unwrap(), [address(&triple)]);
        for _ in 0..2 {
            unsafe {
                call.invoke_raw(
                    peer(linker.variant(), "sum_and_zero"),
                    arguments.as_ptr(),
                    (&raw mut sum).cast(),
                )
            };
            assert_eq!((sum, unsafe { ptr::read_volatile(&triple) }), (6, Longs([1, 2, 3])));
            assert_eq!(unsafe { ptr::read_volatile(&arguments) }, [address(&triple)]);
        }
    }
}

#[test]
fn forty_blocks_in_one_call() {
    let block = Type::structure([Type::array(Type::I64, 8).unwrap()]).unwrap();
    let signature =
        Signature::new(std::iter::repeat_n(block.clone(), 40).chain([Type::I32]), Type::I64)
            .unwrap();
    for linker in every_linker() {
        let variant = linker.variant();
        let value = |n| {
            unsafe { Value::read(&block, variant, address(&[n, 0, 0, 0, 0, 0, 0, 1000i64])) }
                .unwrap()
        };
        let values: Vec<_> = (10..50).map(value).chain([Value::I32(9)]).collect();
        let sum = unsafe {
            linker.call(&signature).unwrap().invoke(peer(variant, "weigh_forty"), &values)
        };
        assert_eq!(sum, Ok(Value::I64(9 + (10..50).map(|n| n * (n + 1000)).sum::<i64>())));
    }
}

#[test]
fn a_mebibyte_by_value() {
    with_large_stack(|| {
        let (big, expected) = mebibyte();
        for linker in every_linker() {
            let (call, mut sum) = (linker.call(&signature("{C[1048576]}i)l")).unwrap(), 0i64);
            let target = peer(linker.variant(), "weigh_mebibyte");
            unsafe {
                call.invoke_raw(
                    target,
                    [address(&*big), address(&9)].as_ptr(),
                    (&raw mut sum).cast(),
                )
            };
            assert_eq!(sum, expected);
        }
    });
}

#[test]
fn errno_survives_a_call() {
    for linker in every_linker() {
        let (call, target) =
            (linker.call(&signature("p)i")).unwrap(), peer(linker.variant(), "fail_with_2"));
        let arguments = [errno().into()];
        unsafe {
            *errno() = 0;
            assert_eq!((call.invoke(target, &arguments), *errno()), (Ok(Value::I32(-1)), 2));
            *errno() = 0;
            assert_eq!(
                (linker.invoke(target, &arguments, &Type::I32), *errno()),
                (Ok(Value::I32(-1)), 2)
            );
        }
    }
}

#[test]
fn the_data_model_is_the_compilers() {
    for &variant in Variant::ALL {
        let mut theirs = [0i32; 7];
        unsafe {
            linkers(variant)[0].invoke(
                peer(variant, "data_model"),
                &[theirs.as_mut_ptr().into()],
                &Type::VOID,
            )
        }
        .unwrap();
        let sizes = ["j", "w", "g", "{}", "V"]
            .map(|text| text.parse::<Type>().unwrap().size(variant) as i32);
        let signs =
            [Type::CHAR.resolve(variant) == Type::I8, Type::WCHAR.resolve(variant) == Type::I32]
                .map(i32::from);
        assert_eq!(theirs[..], [&sizes[..], &signs].concat(), "{variant}");
    }
}

#[test]
fn alignment_on_a_typedef_is_ignored() {
    for linker in every_linker() {
        let call = linker.call(&signature("i{ll}i)l")).unwrap();
        let pair =
            Aggregate::new(&call.signature().parameters()[1], linker.variant(), [2i64, 3]).unwrap();
        let sum = unsafe {
            call.invoke(
                peer(linker.variant(), "aligned_by_typedef"),
                &[1.into(), pair.into(), 4.into()],
            )
        };
        assert_eq!(sum, Ok(Value::I64(4321)));
    }
}

macro_rules! static_path {
    ($name:tt, $variant:ident) => {
        #[test]
        fn the_static_path_does_the_same() {
            #[abi64(variant = $name)]
            type SumAndZero = unsafe extern "C" fn(Longs<3>) -> i64;
            #[abi64(variant = $name)]
            type WeighMebibyte = unsafe extern "C" fn(Mebibyte, i32) -> i64;
            #[abi64(variant = $name)]
            type Fail = unsafe extern "C" fn(*mut i32) -> i32;
            #[abi64(variant = $name)]
            type AlignedByTypedef = unsafe extern "C" fn(i32, Longs<2>, i32) -> i64;

            with_large_stack(|| unsafe {
                let (triple, sum_and_zero) =
                    (Longs([1, 2, 3]), SumAndZero::from_ptr(peer(VARIANT, "sum_and_zero")));
                assert_eq!((sum_and_zero.call(triple), sum_and_zero.call(triple)), (6, 6));
                let (big, expected) = mebibyte();
                assert_eq!(
                    WeighMebibyte::from_ptr(peer(VARIANT, "weigh_mebibyte")).call(*big, 9),
                    expected
                );
                assert_eq!(
                    (Fail::from_ptr(peer(VARIANT, "fail_with_2")).call(errno()), *errno()),
                    (-1, 2)
                );
                assert_eq!(
                    AlignedByTypedef::from_ptr(peer(VARIANT, "aligned_by_typedef")).call(
                        1,
                        Longs([2, 3]),
                        4
                    ),
                    4321
                );
            });
        }
    };
}

in_each_variant!(static_path);
