//! Debian's Chipmunk2D and Lua, through their bindings.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each call follows the library's manual")]

use abi64::abi64;
use abi64_header_tests::native::*;
use std::ffi::{CStr, c_int, c_void};

const fn v(x: f64, y: f64) -> cpVect {
    cpVect { x, y }
}

#[abi64]
unsafe extern "C" fn note_impact(
    arbiter: *mut cpArbiter,
    _: *mut cpSpace,
    out: *mut c_void,
) -> cpBool {
    unsafe { *out.cast() = Some(cpArbiterGetContactPointSet(arbiter)) };
    1
}

#[test]
fn a_ball_falls_on_the_ground() {
    let mut contacts: Option<cpContactPointSet> = None;
    unsafe {
        let space = cpSpaceNew();
        cpSpaceSetGravity(space, v(0.0, -10.0));
        let ground = cpSegmentShapeNew(cpSpaceGetStaticBody(space), v(-5.0, 0.0), v(5.0, 0.0), 0.0);
        cpSpaceAddShape(space, ground);
        let body =
            cpSpaceAddBody(space, cpBodyNew(1.0, cpMomentForCircle(1.0, 0.0, 1.0, v(0.0, 0.0))));
        cpBodySetPosition(body, v(2.0, 3.0));
        let ball = cpSpaceAddShape(space, cpCircleShapeNew(body, 1.0, v(0.0, 0.0)));
        let handler = &mut *cpSpaceAddDefaultCollisionHandler(space);
        (handler.beginFunc, handler.userData) =
            (Some(note_impact::entry()), (&raw mut contacts).cast());
        (0..200).for_each(|_| cpSpaceStep(space, 0.01));

        let cpBB { l, b, r, t } = cpShapeGetBB(ball);
        assert!(
            (l, r) == (1.0, 3.0) && b.abs() < 0.11 && (t - 2.0).abs() < 0.11,
            "{l} {b} {r} {t}"
        );
        let moved =
            cpShapeUpdate(ball, cpTransform { a: 1.0, b: 0.0, c: 0.0, d: 1.0, tx: 10.0, ty: 20.0 });
        assert_eq!((moved.l, moved.t), (9.0, 21.0));

        // A pointer that the library filled in.
        cpBodySetVelocity(body, v(1.0, 0.0));
        (*body).velocity_func.unwrap().call(body, v(4.0, 8.0), 1.0, 0.5);
        assert_eq!(((*body).v.x, (*body).v.y), (3.0, 4.0));
    }
    let contacts = contacts.expect("the handler ran");
    assert_eq!((contacts.count, contacts.points[0].pointA.x), (1, 2.0));
    assert!(contacts.normal.y.abs() > 0.999, "{:?}", contacts.normal);
}

#[abi64]
unsafe extern "C" fn describe(lua: *mut lua_State) -> c_int {
    unsafe {
        let tail = (luaL_checkinteger(lua, 1), luaL_checknumber(lua, 2) as f32, c"Lua".as_ptr());
        lua_pushfstring(lua, c"%I and %f in %s".as_ptr(), tail);
    }
    1
}

unsafe fn top(lua: *mut lua_State) -> String {
    unsafe { CStr::from_ptr(lua_tolstring(lua, -1, std::ptr::null_mut())) }.to_string_lossy().into()
}

#[test]
fn a_script_calls_a_definition() {
    unsafe {
        let lua = luaL_newstate();
        luaL_openlibs(lua);
        lua_pushcclosure(lua, Some(describe::entry()), 0);
        lua_setglobal(lua, c"describe".as_ptr());
        assert_eq!(luaL_loadstring(lua, c"return describe(1 << 40, 2.5):upper()".as_ptr()), 0);
        assert_eq!(lua_pcallk(lua, 0, 1, 0, 0, None), 0, "{}", top(lua));
        assert_eq!(top(lua), "1099511627776 AND 2.5 IN LUA");

        // `luaL_Buffer` holds a union, and in that a `long double`.
        let mut buffer = std::mem::MaybeUninit::<luaL_Buffer>::uninit();
        luaL_buffinit(lua, buffer.as_mut_ptr());
        luaL_addstring(buffer.as_mut_ptr(), c"buffered".as_ptr());
        luaL_pushresult(buffer.as_mut_ptr());
        assert_eq!(top(lua), "buffered");

        #[cfg(target_arch = "aarch64")]
        {
            abi64::VaList::with((7, 0.5), |list| lua_pushvfstring(lua, c"%d %f".as_ptr(), list));
            assert_eq!(top(lua), "7 0.5");
        }
        lua_close(lua);
    }
}

#[test]
fn the_c_library_comes_along() {
    let quotient = unsafe { lldiv(1 << 40 | 1, 2) };
    assert_eq!((quotient.quot, quotient.rem), (1 << 39, 1));
}

#[test]
fn a_named_variant_runs_where_it_is_the_hosts() {
    use abi64_header_tests::libraries::aapcs64 as named;
    let bounds = named::cpBB { l: -1.0, b: -2.0, r: 1.0, t: 2.0 };
    assert_eq!(unsafe { named::cpMomentForBox2(12.0, bounds) }, 20.0);
}
