//! A wrapped jni-sys: an import, a table, a variadic method and a callback.

use abi64::abi64;
use jni_sys::*;
use std::ptr::null_mut;

#[abi64(variant = "microsoft")]
unsafe extern "system" fn combine(
    env: *mut JNIEnv,
    _: jclass,
    a: jint,
    b: jdouble,
    c: jlong,
) -> jdouble {
    // SAFETY: the peer passes its own environment.
    assert_eq!(unsafe { (**env).v1_1.GetVersion.call(env) }, JNI_VERSION_1_8);
    f64::from(a) * b + c as f64
}

fn main() {
    let (mut machine, mut env) = (null_mut(), null_mut());
    let method = JNINativeMethod {
        name: c"combine".as_ptr().cast_mut(),
        signature: c"(IDJ)D".as_ptr().cast_mut(),
        fnPtr: combine::entry().as_ptr() as _,
    };
    // SAFETY: the peer fills these entries of the table, and reads no class or method identifier.
    unsafe {
        assert_eq!(JNI_CreateJavaVM(&mut machine, &mut env, null_mut()), JNI_OK);
        let env = env.cast::<JNIEnv>();
        let table = &(**env).v1_1;
        assert_eq!(table.RegisterNatives.call(env, null_mut(), &method, 1), JNI_OK);
        let result =
            table.CallStaticDoubleMethod.call(env, null_mut(), null_mut(), (-3, 2.5, 1i64 << 40));
        assert_eq!(result, (1i64 << 40) as f64 - 7.5);
    }
}
