//! A checked call refuses whatever does not match.

use crate::{linkers, signature};
use abi64::{Call, Callback, Error, Linker, Signature, Type, Value, Variant};

#[test]
fn errors_name_the_argument_and_both_types() {
    for linker in linkers(Variant::NATIVE) {
        let call = linker.call(&signature("id)v")).unwrap();
        let error =
            |values: &[Value]| unsafe { call.invoke(libc::abort as _, values) }.unwrap_err();
        assert_eq!(error(&[Value::I32(1)]).to_string(), "expected 2 arguments, found 1");
        let wrong = error(&[Value::I32(1), Value::F32(1.0)]);
        assert_eq!(wrong.argument(), Some(1));
        assert!(
            wrong.to_string().starts_with("argument 1: expected `Value::F64`, found `Value::F32`"),
            "{wrong}"
        );
        assert!(
            unsafe { call.invoke(std::ptr::null(), &[1.into(), 1.0.into()]) }
                .unwrap_err()
                .to_string()
                .contains("null")
        );

        assert_eq!(
            unsafe { linker.invoke(libc::abort as _, &[Value::Void], &Type::VOID) }
                .unwrap_err()
                .argument(),
            Some(0)
        );
        assert!(unsafe { linker.invoke_variadic(libc::abort as _, &[], 1, &Type::VOID) }.is_err());
        assert!(
            unsafe { linker.invoke(libc::abort as _, &vec![Value::I8(0); 1025], &Type::VOID) }
                .is_err()
        );
    }
}

#[test]
fn the_most_arguments_arrive() {
    let values: Vec<_> = (0..1024)
        .map(|n| [Value::I8(n as i8), Value::F64(n.into()), Value::I32(n)][n as usize % 3].clone())
        .collect();
    let signature =
        Signature::new(values.iter().map(|value| value.ty().clone()), Type::BOOL).unwrap();
    for linker in linkers(Variant::NATIVE) {
        let callback =
            linker.scoped_callback(&signature, |found| (found == values).into()).unwrap();
        assert_eq!(
            unsafe { linker.call(&signature).unwrap().invoke(callback.as_ptr(), &values) },
            Ok(true.into())
        );
    }
}

const _: fn() = || {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(Call, Callback, Error, Linker, Signature, Type, Value, abi64::VaBuffer)>();
};
