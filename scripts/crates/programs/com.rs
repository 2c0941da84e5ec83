//! COM through the tables of a wrapped windows-sys, in both directions.

use abi64::abi64;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use windows_sys::core::{GUID, HRESULT, IID_IInspectable, IID_IUnknown, IUnknown_Vtbl};

const E_NOINTERFACE: HRESULT = 0x8000_4002_u32 as HRESULT;
static REFERENCES: AtomicU32 = AtomicU32::new(1);

#[abi64(variant = "microsoft")]
unsafe extern "system" {
    safe fn peer_object() -> *mut c_void;
    fn peer_use(object: *mut c_void) -> i32;
}

#[abi64(variant = "microsoft")]
unsafe extern "system" fn query(
    this: *mut c_void,
    id: *const GUID,
    result: *mut *mut c_void,
) -> HRESULT {
    // SAFETY: the peer passes an identifier, and a place for the result.
    unsafe {
        assert_eq!((*id).data4, IID_IUnknown.data4);
        *result = this;
    }
    REFERENCES.fetch_add(1, Relaxed);
    0
}

#[abi64(variant = "microsoft")]
unsafe extern "system" fn add_reference(_: *mut c_void) -> u32 {
    // SAFETY: on Linux any function may overwrite x18.
    unsafe { std::arch::asm!("mov x18, xzr", out("x18") _) };
    REFERENCES.fetch_add(1, Relaxed) + 1
}

#[abi64(variant = "microsoft")]
unsafe extern "system" fn release(_: *mut c_void) -> u32 {
    REFERENCES.fetch_sub(1, Relaxed) - 1
}

fn main() {
    let (object, mut found) = (peer_object(), null_mut());
    // SAFETY: a COM object starts with a pointer to its table, and this one is never freed.
    unsafe {
        let table = &**object.cast::<*const IUnknown_Vtbl>();
        assert_eq!(table.QueryInterface.call(object, &IID_IInspectable, &mut found), E_NOINTERFACE);
        assert_eq!(table.QueryInterface.call(object, &IID_IUnknown, &mut found), 0);
        assert_eq!(found, object);
        assert_eq!((table.AddRef.call(object), table.Release.call(object)), (3, 2));
    }

    let table = IUnknown_Vtbl {
        QueryInterface: query::entry(),
        AddRef: add_reference::entry(),
        Release: release::entry(),
    };
    let mut own = &table;
    // SAFETY: `own` is such an object, and outlives the call.
    assert_eq!(unsafe { peer_use((&raw mut own).cast()) }, 2);
}
