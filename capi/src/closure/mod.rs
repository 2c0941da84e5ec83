//! Closures.
//!
//! A closure's address is fixed before its signature is known, so the code there is only a jump, which
//! preparing aims at a [`Callback`]. The jump is a stub of ours for memory from `ffi_closure_alloc`, and
//! is written into the closure itself where that is executable.

mod heap;
mod jump;
mod lock;

use crate::prepared::Prepared;
use crate::{Abi, Cif, Status, code, system};
use abi64::{Error, ScopedCallback};
use lock::with_heap;
use std::ffi::c_void;
use std::ptr;

/// The smaller kind. Ours hold only an address, so any thread may call or drop them.
type Callback = ScopedCallback<'static>;

/// A closure's `fun`: it takes the cif, the result's address, the arguments and the user data.
pub type Handler =
    unsafe extern "C-unwind" fn(*mut Cif, *mut c_void, *mut *mut c_void, *mut c_void);

/// `ffi_closure`.
#[repr(C)]
pub struct Closure {
    jump: jump::Inline,
    cif: *mut Cif,
    handler: Option<Handler>,
    user_data: *mut c_void,
}

/// Returns `size` writable bytes, or null, and stores the address to call them by.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_closure_alloc(size: usize, code: *mut *const c_void) -> *mut Closure {
    if code.is_null() {
        return ptr::null_mut();
    }
    let Some((block, entry)) = with_heap(|heap| heap.allocate(size)) else {
        return ptr::null_mut();
    };
    // SAFETY: the caller's promise.
    unsafe { code.write(entry) };
    block
}

/// Frees what [`ffi_closure_alloc`] returned. Any other address is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_closure_free(closure: *mut Closure) {
    drop(with_heap(|heap| heap.free(closure.addr())));
}

/// Makes the code of `closure` call `handler`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_prep_closure_loc(
    closure: *mut Closure,
    cif: *mut Cif,
    handler: Option<Handler>,
    user_data: *mut c_void,
    code: *const c_void,
) -> Status {
    // SAFETY: the caller's promise.
    let prepare = || unsafe {
        let described = cif.as_ref().filter(|_| !closure.is_null()).ok_or(Status::BadTypedef)?;
        Abi::new(described.abi)?;
        let prepared = described.prepared.ok_or(Status::BadTypedef)?;
        let callback = match prepared.result.code() {
            // Many handlers store only four bytes, and `int` is what ctypes assumes of any result.
            code::INT | code::UINT32 | code::SINT32 => receive::<true>(prepared, closure)?,
            _ => receive::<false>(prepared, closure)?,
        };
        // A callback is dropped outside our lock, which must never wait for the runtime's.
        let (status, _previous) = with_heap(|heap| heap.aim(closure, code, callback));
        if status == Status::Ok {
            ((*closure).cif, (*closure).handler, (*closure).user_data) = (cif, handler, user_data);
        }
        Ok(status)
    };
    prepare().unwrap_or_else(|status| status)
}

/// The same, for a closure that is called at its own address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_prep_closure(
    closure: *mut Closure,
    cif: *mut Cif,
    handler: Option<Handler>,
    user_data: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { ffi_prep_closure_loc(closure, cif, handler, user_data, closure.cast()) }
}

fn receive<const CLEARS: bool>(
    prepared: &Prepared,
    closure: *mut Closure,
) -> Result<Callback, Error> {
    let address = closure.expose_provenance();
    prepared.caller.linker.scoped_raw_callback(
        prepared.for_closures()?,
        move |arguments, result| {
            // SAFETY: the closure outlives its calls. Nothing here is used after the handler, which may
            // free it. For an `int`, the result has a whole word.
            unsafe {
                let Closure { cif, handler, user_data, .. } =
                    *ptr::with_exposed_provenance(address);
                if CLEARS {
                    result.cast::<u64>().write(0);
                }
                let handler = handler.unwrap_or_else(|| no_handler());
                handler(cif, result, arguments.cast_mut().cast(), user_data);
            }
        },
    )
}

#[cold]
pub(crate) extern "C" fn no_handler() -> ! {
    system::abort("a closure was called that has no handler; prepare it first, and free it last")
}
