//! Foreign code logs through Rust, which formats with the host's `vsnprintf`.

use crate::peers::{every_linker, peer};
use crate::{linkers, signature};
use abi64::{
    ErrorKind, Linker, RawVaList, Type, VaBuffer, VaList, Value, Variant, abi64, convention,
};
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};

const LOGGED: &str =
    "3: -7 text 1.50 1099511627776 x|1 2 3 4 5|0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9";

#[abi64]
unsafe extern "C" {
    fn vsnprintf(buffer: *mut c_char, size: usize, format: *const c_char, list: VaList<'_>) -> i32;
}

thread_local! {
    static TEXT: RefCell<String> = const { RefCell::new(String::new()) };
}

fn record(level: i32, format: *const c_char, list: VaList<'_>) -> i32 {
    let mut buffer = [0; 200];
    let length = unsafe { vsnprintf(buffer.as_mut_ptr(), buffer.len(), format, list) };
    TEXT.set(format!("{level}: {}", unsafe { CStr::from_ptr(buffer.as_ptr()) }.to_str().unwrap()));
    length
}

fn record_values(values: &[Value], list: RawVaList) -> Value {
    let [Value::I32(level), Value::Pointer(format), ..] = *values else { panic!("{values:?}") };
    record(level, format.cast(), unsafe { VaList::from_raw(list) }).into()
}

/// Has the C function `caller` call `log`, and returns the text.
fn logged(variant: Variant, caller: &str, log: *const c_void) -> String {
    let length =
        unsafe { Linker::new(variant).invoke(peer(variant, caller), &[log.into()], &Type::I32) };
    let text = TEXT.take();
    assert_eq!(length, Ok(Value::I32(text.len() as i32 - 3)));
    text
}

#[test]
fn callbacks_hand_their_arguments_to_the_host() {
    for linker in every_linker() {
        let open = linker.variadic_callback(&signature("_eiZ)i"), |values, rest| {
            record_values(values, rest.to_host().unwrap())
        });
        assert_eq!(
            logged(linker.variant(), "log_variadic", open.as_ref().unwrap().as_ptr()),
            LOGGED
        );
        let listed = linker.callback(&signature("iZV)i"), |values| {
            record_values(values, RawVaList::try_from(&values[2]).unwrap().to_host().unwrap())
        });
        assert_eq!(logged(linker.variant(), "log_list", listed.as_ref().unwrap().as_ptr()), LOGGED);
    }
}

#[test]
fn a_format_converts_longs_and_long_doubles() {
    for linker in every_linker() {
        let log = linker.callback(&signature("iZV)i"), |values| unsafe {
            let format = CStr::from_ptr(<*mut c_void>::try_from(&values[1]).unwrap().cast());
            let buffer = VaBuffer::from_printf(
                Variant::NATIVE,
                format,
                RawVaList::try_from(&values[2]).unwrap(),
            )
            .unwrap();
            record_values(values, buffer.list())
        });
        let log = log.unwrap();
        assert_eq!(
            logged(linker.variant(), "log_longs", log.as_ptr()),
            "3: -5 4000000000   2.50 4%"
        );
        assert_eq!(logged(linker.variant(), "log_list", log.as_ptr()), LOGGED);
    }
}

#[test]
fn a_format_that_differs_between_variants_is_refused() {
    let source = VaBuffer::new(Variant::Aapcs64, [Value::I64(1 << 40)]).unwrap();
    let convert = |format| {
        unsafe { VaBuffer::from_printf(Variant::Microsoft, format, source.list()) }.unwrap_err()
    };
    for format in [c"ab%n", c"ab%1$d", c"ab%ls", c"ab%I64d", c"ab%", c"ab%llf"] {
        assert_eq!(
            (convert(format).kind(), convert(format).position()),
            (ErrorKind::Unsupported, Some(2))
        );
    }
    assert!(convert(c"%ld").to_string().contains("32-bit `long`"));
}

#[test]
fn narrow_values_are_promoted() {
    for linker in linkers(Variant::NATIVE) {
        let mut buffer = [0u8; 16];
        let values = [
            buffer.as_mut_ptr().into(),
            16u64.into(),
            c"%d %g".into(),
            (-7i16).into(),
            1.5f32.into(),
        ];
        unsafe {
            linker.call(&signature("_epLZ_.sf)i")).unwrap().invoke(libc::snprintf as _, &values)
        }
        .unwrap();
        assert_eq!(CStr::from_bytes_until_nul(&buffer), Ok(c"-7 1.5"));
    }
}

macro_rules! static_path {
    ($name:tt, $variant:ident) => {
        type List<'a> = VaList<'a, convention::$variant>;

        #[abi64(variant = $name)]
        unsafe extern "C" fn log(level: i32, format: *const c_char, mut rest: ...) -> i32 {
            let copy = rest.clone();
            assert_eq!(unsafe { rest.arg::<i16>() }, -7);
            record(level, format, copy.to_host())
        }

        #[abi64(variant = $name)]
        extern "C" fn log_list(level: i32, format: *const c_char, list: List<'_>) -> i32 {
            record(level, format, list.to_host())
        }

        #[test]
        fn definitions_hand_their_arguments_to_the_host() {
            assert_eq!(logged(VARIANT, "log_variadic", log::entry().as_ptr()), LOGGED);
            assert_eq!(logged(VARIANT, "log_list", log_list::entry().as_ptr()), LOGGED);
        }

        #[test]
        fn a_typed_callback_can_be_variadic() {
            #[abi64(variant = $name)]
            type Log = unsafe extern "C" fn(i32, *const c_char, ...) -> i32;

            for linker in linkers(VARIANT) {
                let handler = |level: i32, format: *const c_char, rest: List<'_>| {
                    record(level, format, rest.to_host())
                };
                let callback = linker.typed_callback::<Log>(handler).unwrap();
                assert_eq!(logged(VARIANT, "log_variadic", callback.get().as_ptr()), LOGGED);
            }
        }

        #[test]
        fn c_reads_a_list_built_from_a_tuple() {
            #[abi64(variant = $name)]
            type SumList = unsafe extern "C" fn(i32, List<'_>) -> f64;

            let sum_list = unsafe { SumList::from_ptr(peer(VARIANT, "sum_list")) };
            assert_eq!(
                List::with((-2i8, 1.5f32, 10, 0.25), |list| unsafe { sum_list.call(2, list) }),
                -0.5
            );
        }
    };
}

in_each_variant!(static_path);
