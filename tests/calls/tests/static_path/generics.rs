//! Generic definitions, and types that borrow.

use crate::X;
use abi64::{AbiType, abi64};
use std::ffi::c_void;
use std::marker::PhantomData;

#[derive(AbiType)]
#[repr(C)]
struct Two<'a, 'b, T>(&'a T, &'b T, &'static T, PhantomData<fn(&T)>)
where
    T: 'static;

#[derive(AbiType)]
#[repr(C)]
struct Hook<T>(*mut T, extern "C" fn(&mut T));

struct Context<'a> {
    name: &'a str,
    count: usize,
}

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        type Visit = unsafe extern "system" fn(*mut c_void, X, X, X, X, X, X, X, X, i8, i8);

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "system" {
            #[link_name = peer!("each")]
            fn each(visit: Visit, data: *mut c_void);
        }

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "system" fn run<F, const BASE: i8>(
            data: *mut c_void,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            a: i8,
            b: i8,
        ) where
            F: FnMut(i8),
        {
            unsafe { (*data.cast::<F>())(a * BASE + b) }
        }

        #[test]
        fn c_calls_a_closure() {
            fn visit<F: FnMut(i8), const BASE: i8>(mut closure: F) {
                unsafe { each(run::<F, BASE>::entry(), (&raw mut closure).cast()) }
            }
            let mut found = Vec::new();
            visit::<_, 10>(|number| found.push(number));
            visit::<_, 2>(|number| found.push(-number));
            assert_eq!(found, [42, -10]);
        }

        #[abi64(variant = $variant, fallback = "native")]
        type Step<T> = unsafe extern "C" fn(&mut T, &u8);

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn step<'a, T: Iterator<Item = &'a u8>>(iterator: &mut T, by: &u8) {
            iterator.nth(usize::from(*by));
        }

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn count(context: &mut Context<'_>, by: &u8) {
            context.count += context.name.len() * usize::from(*by);
        }

        #[test]
        fn a_parameter_need_not_be_static() {
            let (bytes, name) = (vec![1u8, 2, 3], String::from("abc"));
            let mut iterator = bytes.iter();
            let pointer: Step<std::slice::Iter<'_, u8>> = step::entry();
            unsafe { pointer.call(&mut iterator, &1) };
            assert_eq!(iterator.next(), Some(&3));

            let mut context = Context { name: &name, count: 0 };
            for by in 1..3 {
                unsafe { count::entry().call(&mut context, &by) };
            }
            assert_eq!(context.count, 9);
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn a_tail_takes_no_part_in_elision() {
            #[abi64(variant = $variant)]
            unsafe extern "C" fn pick<T>(table: &[T; 3], mut rest: ...) -> &T {
                &table[unsafe { rest.arg::<usize>() }]
            }
            assert_eq!(unsafe { *pick(&[5, 6, 7], (2usize,)) }, 7);
            assert_eq!(unsafe { *pick::<char>::entry().call(&['a', 'b', 'c'], (1usize,)) }, 'b');
        }
    };
}
each_variant!(tests);

#[test]
fn records_that_borrow_have_descriptions() {
    fn of<T>(_: &T) -> String {
        abi64::Type::of::<Hook<T>>().to_string()
    }
    let local = 0;
    assert_eq!(of(&&local), "{pp}");
    assert_eq!(abi64::Type::of::<Two<'_, '_, u8>>().to_string(), "{ppp}");
}
