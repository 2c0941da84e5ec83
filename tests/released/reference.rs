//! The examples of the macros' and the crate's rustdoc.

#[test]
fn extern_blocks() {
    use abi64::abi64;
    use std::ffi::{CStr, c_char, c_int};

    #[abi64]
    unsafe extern "C" {
        safe fn abs(number: c_int) -> c_int;
        #[link_name = "snprintf"]
        fn format(out: *mut c_char, size: usize, format: *const c_char, ...) -> c_int;
    }

    let mut out = [0; 16];
    unsafe { format(out.as_mut_ptr(), out.len(), c"%d %.1f".as_ptr(), (abs(-7), 2.5f32)) };
    assert_eq!(unsafe { CStr::from_ptr(out.as_ptr()) }, c"7 2.5");
}

#[test]
fn pointer_types_and_definitions() {
    use abi64::abi64;

    #[abi64(variant = "apple", fallback = "native")]
    type OnHit = unsafe extern "C" fn(id: i8, force: f32) -> i32;

    #[abi64(variant = "apple", fallback = "native")]
    extern "C" fn on_hit(id: i8, force: f32) -> i32 {
        i32::from(id) * force as i32
    }

    let pointer: OnHit = on_hit::entry();
    assert_eq!(unsafe { pointer.call(-2, 3.0) }, on_hit(-2, 3.0));
}

#[test]
#[cfg(target_arch = "aarch64")]
fn variadic_definition() {
    #[abi64::abi64(variant = "microsoft")]
    unsafe extern "C" fn sum(count: i32, mut rest: ...) -> f64 {
        (0..count).map(|_| unsafe { rest.arg::<f64>() }).sum()
    }

    assert_eq!(unsafe { sum(2, (1.5, 2.0)) }, 3.5);
}

#[test]
fn modules() {
    #[abi64::abi64]
    mod stdlib {
        #[repr(C)]
        pub struct Division {
            pub quotient: i32,
            pub remainder: i32,
        }
        unsafe extern "C" {
            pub safe fn div(numerator: i32, denominator: i32) -> Division;
        }
    }

    assert_eq!(stdlib::div(7, 2).remainder, 1);
}

#[test]
fn derive() {
    use abi64::{AbiType, abi64};

    #[derive(Debug, PartialEq, AbiType)]
    #[repr(C)]
    struct Division<T> {
        quotient: T,
        remainder: T,
    }

    #[abi64]
    unsafe extern "C" {
        safe fn lldiv(numerator: i64, denominator: i64) -> Division<i64>;
    }

    assert_eq!(lldiv(7, 2), Division { quotient: 3, remainder: 1 });
}

#[test]
fn derive_options() {
    use abi64::AbiType;
    mod other_crate {
        #[repr(C)]
        pub struct Size(pub f32, pub f32);
    }

    #[derive(AbiType)]
    #[abi64(cpp(constructor, private_fields))]
    #[repr(C)]
    struct Sprite {
        #[abi64(as = [f32; 2])]
        size: other_crate::Size,
        layer: u32,
    }

    assert_eq!(abi64::Type::of::<Sprite>().size(abi64::Variant::Apple), size_of::<Sprite>());
}

#[test]
#[cfg(target_arch = "aarch64")]
fn known_at_compile_time() {
    use abi64::{AbiType, abi64};

    #[derive(Clone, Copy, AbiType)]
    #[repr(C)]
    struct Vec3 {
        x: f32,
        y: f32,
        z: f32,
    }

    // A function that Apple's code can call, whatever the host.
    #[abi64(variant = "apple")]
    extern "C" fn height(side: i8, at: Vec3) -> f32 {
        f32::from(side) * at.z
    }

    // A pointer to such a function, ours or a library's.
    #[abi64(variant = "apple")]
    type Height = unsafe extern "C" fn(side: i8, at: Vec3) -> f32;

    let pointer: Height = height::entry();
    assert_eq!(unsafe { pointer.call(-1, Vec3 { x: 0.0, y: 0.0, z: 2.5 }) }, -2.5);
}

#[test]
#[cfg(target_arch = "aarch64")]
fn known_at_run_time() -> Result<(), Box<dyn std::error::Error>> {
    use abi64::{Linker, Signature, Value, Variant};

    let signature: Signature = "id)d".parse()?; // double (int, double)
    let linker = Linker::new(Variant::Microsoft);

    let scale = linker.callback(&signature, |arguments: &[Value]| match arguments {
        [Value::I32(count), Value::F64(size)] => Value::F64(f64::from(*count) * size),
        _ => unreachable!("the signature fixes the types"),
    })?;
    let call = linker.call(&signature)?;
    let result = unsafe { call.invoke(scale.as_ptr(), &[Value::I32(3), Value::F64(0.5)]) }?;
    assert_eq!(result, Value::F64(1.5));
    Ok::<(), Box<dyn std::error::Error>>(())
}
