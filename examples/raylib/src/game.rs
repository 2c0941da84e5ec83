//! Casts a ray at a wall, and has raylib put the result into words.

use abi64::{AbiType, VaList, abi64, c::apple};
use abi64_test_support::loader::{Error, Image};
use std::ffi::{CStr, c_char};

#[derive(Clone, Copy, AbiType)]
#[repr(C)]
struct Vector3(f32, f32, f32);

#[derive(Clone, Copy, AbiType)]
#[repr(C)]
struct Ray {
    position: Vector3,
    direction: Vector3,
}

#[derive(Clone, Copy, AbiType)]
#[repr(C)]
struct RayCollision {
    hit: bool,
    distance: f32,
    point: Vector3,
    normal: Vector3,
}

// The last corner goes at sp+12. A plain `extern "C"` call puts it at sp+16, and the ray misses.
#[abi64(variant = "apple")]
type GetRayCollisionQuad =
    unsafe extern "C" fn(Ray, Vector3, Vector3, Vector3, Vector3) -> RayCollision;

// Apple passes the whole tail on the stack.
#[abi64(variant = "apple")]
type TextFormat = unsafe extern "C" fn(*const c_char, ...) -> *const c_char;

#[abi64]
unsafe extern "C" {
    fn vsnprintf(text: *mut c_char, size: usize, format: *const c_char, rest: VaList) -> i32;
}

/// raylib imports `vsnprintf`, and calls it with Apple's kind of `va_list`. glibc does the work.
#[abi64(variant = "apple")]
unsafe extern "C" fn mac_vsnprintf(
    text: *mut c_char,
    size: usize,
    format: *const c_char,
    rest: apple::va_list,
) -> i32 {
    // SAFETY: these are the arguments of a `vsnprintf`.
    unsafe { vsnprintf(text, size, format, rest.to_host()) }
}

pub fn shoot(library: &str) -> Result<(), Error> {
    let raylib = Image::load(library, &[("vsnprintf", mac_vsnprintf::entry().as_ptr())])?;
    let ray = Ray { position: Vector3(-0.5, 0.75, 5.0), direction: Vector3(0.0, 0.0, -1.0) };
    let [a, b, c, d] = [(-1., -1.), (1., -1.), (1., 1.), (-1., 1.)].map(|(x, y)| Vector3(x, y, 2.));

    // SAFETY: the types are those of raylib.h, and the format names the values that follow it.
    let text = unsafe {
        let collide = GetRayCollisionQuad::from_ptr(raylib.symbol("GetRayCollisionQuad")?);
        let text_format = TextFormat::from_ptr(raylib.symbol("TextFormat")?);

        let RayCollision { hit, distance, point, .. } = collide.call(ray, a, b, c, d);
        let values =
            (if hit { c"hit" } else { c"miss" }.as_ptr(), point.0, point.1, distance as i32);
        CStr::from_ptr(text_format.call(c"%s at (%.2f, %.2f), %d m away".as_ptr(), values))
    };
    println!("{}", text.to_str()?);
    Ok(())
}
