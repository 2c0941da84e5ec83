//! On other architectures, `Linker` goes through libffi. rustc's `extern "C"` is the reference.

use crate::signature;
use abi64::{Aggregate, Engine, ErrorKind, Linker, Type, Value, Variant};
use std::ffi::{CStr, c_void};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Mixed(i8, [f32; 2], f64, [i64; 3]);

type Function = extern "C" fn(i8, Mixed, u16) -> Mixed;
const TEXT: &str = "c{cf[2]dl[3]}S){cf[2]dl[3]}";
const GIVEN: Mixed = Mixed(1, [2.0, 3.0], 4.0, [5, 6, 7]);

#[test]
fn calls_and_callbacks_agree_with_the_host() {
    extern "C" fn adjust(a: i8, mixed: Mixed, b: u16) -> Mixed {
        Mixed(a, mixed.1, f64::from(b), mixed.3)
    }

    let (linker, signature) = (Linker::default(), signature(TEXT));
    let value = |mixed: Mixed| {
        unsafe { Value::read(signature.result(), Variant::NATIVE, (&raw const mixed).cast()) }
            .unwrap()
    };
    let call = linker.call(&signature).unwrap();
    let returned =
        unsafe { call.invoke(adjust as _, &[Value::I8(-1), value(GIVEN), Value::U16(9)]) };
    assert_eq!(returned, Ok(value(adjust(-1, GIVEN, 9))));

    let callback = linker
        .scoped_callback(&signature, |values| unsafe { call.invoke(adjust as _, values) }.unwrap())
        .unwrap();
    let function = unsafe { std::mem::transmute::<*const c_void, Function>(callback.as_ptr()) };
    assert_eq!(function(-2, GIVEN, 8), adjust(-2, GIVEN, 8));
}

#[test]
fn small_values_keep_their_size_and_sign() {
    extern "C" fn first(bytes: Bytes) -> i8 {
        bytes.0
    }
    #[repr(C)]
    struct Bytes(i8, i8, i8);

    let (linker, mut buffer) = (Linker::default(), [7i8; 9]);
    let call = linker.call(&signature("{ccc})c")).unwrap();
    let bytes =
        Aggregate::new(&call.signature().parameters()[0], Variant::NATIVE, [-3i8, 0, 0]).unwrap();
    unsafe { call.invoke_raw(first as _, &bytes.as_ptr(), buffer.as_mut_ptr().cast()) };
    assert_eq!(buffer, [-3, 7, 7, 7, 7, 7, 7, 7, 7]);

    let mut text = [0u8; 16];
    let values =
        [text.as_mut_ptr().into(), 16u64.into(), c"%d %g".into(), (-7i16).into(), 1.5f32.into()];
    assert_eq!(
        unsafe { linker.invoke_variadic(libc::snprintf as _, &values, 3, &Type::I32) },
        Ok(Value::I32(6))
    );
    assert_eq!(CStr::from_bytes_until_nul(&text), Ok(c"-7 1.5"));
}

#[test]
fn what_libffi_cannot_express_is_refused() {
    let linker = Linker::default();
    let cases = [
        ("<if>", "a union"),
        ("{i:3}", "a bit-field"),
        ("{ci;packed}", "packed"),
        ("{}", "empty"),
        ("fx4", "`fx4`"),
        ("g", "`g`"),
        ("V", "`V`"),
    ];
    for (ty, fragment) in cases {
        let error = linker.call(&signature(&format!("i{ty})v"))).unwrap_err();
        assert!(error.argument() == Some(1) && error.to_string().contains(fragment), "{error}");
    }
    let errors = [
        Linker::new(Variant::Microsoft).call(&signature(")v")).unwrap_err(),
        linker.clone().engine(Engine::Jit).call(&signature(")v")).unwrap_err(),
        linker.variadic_callback(&signature("_ei)v"), |_, _| Value::Void).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Unsupported));
}
