//! Where aliases meet the `Linker`.

use abi64::{
    Closure, ErrorKind, FunctionPointer, Linker, Signature, TypedCallback, Value, Variant, abi64,
};
use std::ffi::c_void;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

#[abi64(variant = "apple")]
type Scale = unsafe extern "C" fn(i8, f32) -> f32;

#[abi64(variant = "apple")]
extern "C" fn scale(by: i8, size: f32) -> f32 {
    f32::from(by) * size
}

#[test]
fn a_typed_callback_borrows_its_surroundings() {
    let calls = AtomicI32::new(0);
    let closure = |by: i8, size: f32| {
        calls.fetch_add(1, Relaxed);
        scale(by, size)
    };
    let callback: TypedCallback<'_, Scale> =
        Linker::new(Variant::Apple).typed_callback(closure).unwrap();
    assert_eq!((unsafe { callback.get().call(-2, 1.5) }, calls.load(Relaxed)), (-3.0, 1));
}

#[test]
fn a_typed_callback_takes_references() {
    #[abi64]
    type Compare = unsafe extern "C" fn(&i32, &i32) -> i32;
    #[abi64(variant = "microsoft")]
    type Add = for<'a> unsafe extern "C" fn(&'a mut i32, Option<&'a i32>);

    #[abi64]
    unsafe extern "C" {
        fn qsort(base: *mut i32, count: usize, size: usize, compare: Compare);
    }

    let compare =
        Linker::new(Variant::NATIVE).typed_callback::<Compare>(|a: &i32, b: &i32| a - b).unwrap();
    let mut numbers = [3, 1, 2];
    unsafe { qsort(numbers.as_mut_ptr(), 3, 4, compare.get()) };
    assert_eq!(numbers, [1, 2, 3]);

    fn add(to: &mut i32, amount: Option<&i32>) {
        *to += amount.unwrap_or(&1);
    }
    let add = Linker::new(Variant::Microsoft).typed_callback::<Add>(add).unwrap();
    unsafe { add.get().call(&mut numbers[0], Some(&4)) };
    assert_eq!(numbers[0], 5);
}

#[test]
fn a_typed_callback_is_variadic() {
    #[abi64(variant = "apple")]
    type Add = unsafe extern "C" fn(i32, ...) -> i32;

    let closure =
        |first: i32, mut rest: abi64::c::apple::va_list<'_>| first + unsafe { rest.arg::<i32>() };
    let callback = Linker::new(Variant::Apple).typed_callback::<Add>(closure).unwrap();
    assert_eq!(unsafe { callback.get().call(1, (2u8,)) }, 3);
}

#[test]
fn generic_code_makes_callbacks_and_casts() {
    fn callback<F: FunctionPointer>(
        closure: impl Closure<F> + Send + Sync + 'static,
    ) -> TypedCallback<'static, F> {
        Linker::new(Variant::Apple).typed_callback(closure).unwrap()
    }
    unsafe fn load<F: FunctionPointer>(address: *const c_void) -> F {
        unsafe { Linker::new(Variant::Apple).cast(&Signature::of::<F>(), address) }.unwrap()
    }

    let callback = callback::<Scale>(|by: i8, size: f32| f32::from(by) + size);
    assert_eq!(unsafe { load::<Scale>(callback.get().as_ptr()).call(1, 0.5) }, 1.5);
}

#[test]
fn an_entry_gives_its_signature_and_a_cast_checks_one() {
    let (linker, address) = (Linker::new(Variant::Apple), scale::entry().as_ptr());
    let signature = Signature::of_val(scale::entry());
    let result = unsafe {
        linker.call(&signature).unwrap().invoke(address, &[Value::I8(2), Value::F32(2.0)])
    };
    assert_eq!(result.unwrap(), Value::F32(4.0));

    assert_eq!(unsafe { linker.cast::<Scale>(&signature, address).unwrap().call(3, 2.0) }, 6.0);
    let error = unsafe { linker.cast::<Scale>(&"i)i".parse().unwrap(), address) }.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
}
