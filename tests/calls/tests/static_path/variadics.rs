//! Variadic calls, variadic definitions and `va_list`.

use abi64::abi64;
use abi64_call_tests::{Colour, Vec3};
use std::ffi::c_char;

/// The numbers that a call of `spread` writes.
fn written(call: impl FnOnce(*mut f64) -> i32) -> Vec<f64> {
    let mut out = [0.0; 32];
    let count = call(out.as_mut_ptr());
    out[..count as usize].to_vec()
}

#[cfg(target_arch = "aarch64")]
#[derive(Clone, Copy, abi64::AbiType)]
#[repr(transparent)]
struct Wrapped<T>(T);

#[cfg(target_arch = "aarch64")]
#[derive(Clone, Copy, abi64::AbiType)]
#[repr(i8)]
enum Small {
    MinusTwo = -2,
}

macro_rules! calls {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!("spread")]
            fn spread(out: *mut f64, kinds: *const c_char, ...) -> i32;
        }

        #[test]
        fn the_tail_is_promoted() {
            let tail = (-7i16, 1.5f32, true, 200u8, 1i64 << 40, &9, Colour::Red);
            let found = written(|out| unsafe { spread(out, c"idiilpi".as_ptr(), tail) });
            assert_eq!(found, [-7.0, 1.5, 1.0, 200.0, 2f64.powi(40), 9.0, -1.0]);
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn wrappers_and_enums_are_promoted_too() {
            let tail = (Wrapped(1.5f32), Wrapped(-3i8), Small::MinusTwo, std::num::Wrapping(-4i16));
            let found = written(|out| unsafe { spread(out, c"diii".as_ptr(), tail) });
            assert_eq!(found, [1.5, -3.0, -2.0, -4.0]);
        }

        #[test]
        fn tails_run_from_none_to_sixteen() {
            assert_eq!(written(|out| unsafe { spread(out, c"".as_ptr(), ()) }), []);
            let v = Vec3(15.0, 16.0, 17.0);
            let tail = (0, 1.0, 2, 3.0, 4, 5.0, 6, 7.0, 8, 9.0, 10, 11.0, 12, 13.0, 14, v);
            let found = written(|out| unsafe { spread(out, c"idididididididiv".as_ptr(), tail) });
            assert_eq!(found, (0..18).map(f64::from).collect::<Vec<_>>());
        }

        #[cfg(target_arch = "aarch64")]
        definitions!($variant, $c);
    };
}

#[cfg(target_arch = "aarch64")]
#[abi64]
unsafe extern "C" {
    fn vsnprintf(out: *mut u8, size: usize, format: *const c_char, rest: abi64::VaList) -> i32;
}

#[cfg(target_arch = "aarch64")]
macro_rules! definitions {
    ($variant:literal, $c:ident) => {
        use abi64::c::$c::va_list;

        #[abi64(variant = $variant)]
        type Log = unsafe extern "C" fn(*mut u8, *const c_char, ...) -> i32;
        #[abi64(variant = $variant)]
        type VLog = unsafe extern "C" fn(*mut u8, *const c_char, va_list<'_>) -> i32;

        #[abi64(variant = $variant)]
        unsafe extern "C" {
            #[link_name = peer!("vspread")]
            fn vspread(out: *mut f64, kinds: *const c_char, rest: va_list) -> i32;
            #[link_name = peer!("call_log")]
            fn call_log(log: Log, out: *mut u8, format: *const c_char, word: *const c_char) -> i32;
            #[link_name = peer!("call_vlog")]
            fn call_vlog(
                log: VLog,
                out: *mut u8,
                format: *const c_char,
                word: *const c_char,
            ) -> i32;
        }

        #[abi64(variant = $variant)]
        unsafe extern "C" fn vlog(out: *mut u8, format: *const c_char, rest: va_list) -> i32 {
            unsafe { vsnprintf(out, 64, format, rest.to_host()) }
        }

        #[abi64(variant = $variant)]
        #[unsafe(export_name = peer!("log"))]
        unsafe extern "C" fn log(out: *mut u8, format: *const c_char, rest: ...) -> i32 {
            unsafe { vlog(out, format, rest) }
        }

        #[abi64(variant = $variant)]
        unsafe extern "C" fn read_twice(scale: f32, mut rest: ...) -> Vec3 {
            let mut copy = rest.clone();
            let (first, v, last) =
                unsafe { (rest.arg::<i8>(), rest.arg::<Vec3>(), rest.arg::<f32>()) };
            assert_eq!(unsafe { copy.arg::<i32>() }, first.into());
            Vec3(v.0 * scale, v.1 + f32::from(first), v.2 + last)
        }

        #[test]
        fn c_logs_through_the_hosts_printf() {
            const TEXT: &[u8] = b"-7 1.5 word 1099511627776";
            let (format, word) = (c"%d %.1f %s %lld".as_ptr(), c"word".as_ptr());
            let calls: [&dyn Fn(*mut u8) -> i32; 4] = [
                &|out| unsafe { call_log(log::entry(), out, format, word) },
                &|out| unsafe { call_vlog(vlog::entry(), out, format, word) },
                &|out| unsafe { log(out, format, (-7i8, 1.5f32, word, 1i64 << 40)) },
                &|out| unsafe { log::entry().call(out, format, (-7, 1.5, word, 1i64 << 40)) },
            ];
            for call in calls {
                let mut out = [0; 64];
                let length = call(out.as_mut_ptr());
                assert_eq!(&out[..length as usize], TEXT);
            }
        }

        #[test]
        fn a_definition_pulls_its_tail() {
            let found = unsafe { read_twice(2.0, (-1i8, Vec3(1.0, 2.0, 3.0), 0.5f32)) };
            assert_eq!(found, Vec3(2.0, 1.0, 3.5));
        }

        #[test]
        fn c_reads_a_list_that_rust_built() {
            let values = (-3i8, Vec3(1.0, 2.0, 3.0), 0.5f32);
            let found = written(|out| {
                va_list::with(values, |list| unsafe { vspread(out, c"ivd".as_ptr(), list) })
            });
            assert_eq!(found, [-3.0, 1.0, 2.0, 3.0, 0.5]);
        }
    };
}
each_variant!(calls);
