//! Casts a ray at a wall, and has raylib put the result into words.

use abi64::{AbiType, abi64};
use abi64_test_support::loader::{Error, Image};
use std::ffi::c_char;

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

#[abi64(variant = "apple")]
type TraceLog = unsafe extern "C" fn(level: i32, *const c_char, ...);

const LOG_INFO: i32 = 3;

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

pub fn shoot(library: &str) -> Result<(), Error> {
    let served = crate::imports::serve()?;
    let mut imports: Vec<_> =
        served.iter().map(|(name, bridge)| (&**name, bridge.as_ptr())).collect();
    // The one variable that it needs, under Apple's name.
    imports.push(("__stdoutp", (&raw const stdout).cast()));
    let raylib = Image::load(library, &imports)?;

    let ray = Ray { position: Vector3(-0.5, 0.75, 5.0), direction: Vector3(0.0, 0.0, -1.0) };
    let [a, b, c, d] = [(-1., -1.), (1., -1.), (1., 1.), (-1., 1.)].map(|(x, y)| Vector3(x, y, 2.));

    // SAFETY: the types are those of raylib.h, and the format names the values that follow it.
    unsafe {
        let collide = GetRayCollisionQuad::from_ptr(raylib.symbol("GetRayCollisionQuad")?);
        let text_format = TextFormat::from_ptr(raylib.symbol("TextFormat")?);
        let trace_log = TraceLog::from_ptr(raylib.symbol("TraceLog")?);

        let RayCollision { hit, distance, point, .. } = collide.call(ray, a, b, c, d);
        let values =
            (if hit { c"hit" } else { c"miss" }.as_ptr(), point.0, point.1, distance as i32);
        // Each hands Apple's kind of `va_list` on, to glibc's `vsnprintf` and `vprintf`.
        let text = text_format.call(c"%s at (%.2f, %.2f), %d m away".as_ptr(), values);
        trace_log.call(LOG_INFO, c"%s".as_ptr(), (text,));
    }
    Ok(())
}
