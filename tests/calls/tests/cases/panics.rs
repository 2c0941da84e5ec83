//! What a faulty handler does to the process.

use crate::process::in_own_process;
use crate::{linkers, signature};
use abi64::{Callback, Linker, Type, Value, Variant};
use std::os::unix::process::ExitStatusExt;
use std::panic::catch_unwind;

fn call(callback: &Callback) {
    let outcome =
        catch_unwind(|| unsafe { Linker::default().invoke(callback.as_ptr(), &[], &Type::I32) });
    eprintln!("survived: {}", outcome.is_ok());
}

/// Asserts that `body` aborts with `message`, in each engine.
fn aborts(message: &str, body: impl Fn(&Linker)) {
    for index in 0..linkers(Variant::NATIVE).len() {
        let chosen =
            || linkers(Variant::NATIVE).remove(std::env::var("ENGINE").unwrap().parse().unwrap());
        let output = in_own_process(&[("ENGINE", &index.to_string())], || body(&chosen()))
            .expect("it did not abort");
        let text = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.signal() == Some(libc::SIGABRT) && text.contains(message), "{text}");
    }
}

#[test]
fn a_panic_aborts_with_its_message() {
    aborts("out of cheese", |linker| {
        call(&linker.callback(&signature(")i"), |_| panic!("out of cheese")).unwrap())
    });
}

#[test]
fn the_wrong_result_type_aborts() {
    let message = "the handler of the callback `)i` returned the wrong type: expected `Value::I32`, found `Value::I64`";
    aborts(message, |linker| call(&linker.callback(&signature(")i"), |_| Value::I64(1)).unwrap()));
}

#[test]
#[cfg(target_arch = "aarch64")]
fn calling_a_dropped_callback_aborts() {
    aborts("callback that had been dropped", |linker| {
        let address = linker.callback(&signature(")v"), |_| Value::Void).unwrap().as_ptr();
        unsafe { linker.invoke(address, &[], &Type::VOID) }.unwrap();
    });
}

#[test]
fn a_panic_unwinds_when_asked() {
    for linker in linkers(Variant::NATIVE) {
        let linker = linker.unwind(true);
        let callback =
            linker.callback(&signature(")i"), |_| std::panic::resume_unwind(Box::new(7))).unwrap();
        let call = linker.call(&signature(")i")).unwrap();
        let outcome = catch_unwind(|| unsafe { call.invoke(callback.as_ptr(), &[]) });
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}

#[test]
fn a_typed_callback_unwinds_if_its_type_says_so() {
    #[abi64::abi64]
    type Unwinds = unsafe extern "C-unwind" fn() -> i32;
    for linker in linkers(Variant::NATIVE) {
        let callback =
            linker.typed_callback::<Unwinds>(|| std::panic::resume_unwind(Box::new(7))).unwrap();
        assert_eq!(callback.engine(), linker.call(&signature(")i")).unwrap().engine());
        let outcome = catch_unwind(|| unsafe { callback.get().call() });
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}

#[test]
fn any_other_typed_callback_aborts() {
    #[abi64::abi64]
    type Aborts = unsafe extern "C" fn() -> i32;
    aborts("out of cheese", |linker| {
        let callback = linker.typed_callback::<Aborts>(|| panic!("out of cheese")).unwrap();
        eprintln!("survived: {}", catch_unwind(|| unsafe { callback.get().call() }).is_ok());
    });
}
