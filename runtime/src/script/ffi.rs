//! One set of declarations and one linker, which every object refers to.

use super::callback::Kept;
use super::error::fault;
use super::prepared::Prepared;
use super::{Object, Result, thread};
use crate::{CKind, CType, Declarations, Linker, Prototype, Variant};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;
use core::cell::{Cell, RefCell};
use core::fmt;
use core::hash::Hash;
use core::sync::atomic::AtomicBool;
use std::collections::HashMap;

/// A cache starts again at this size, so that endless types do not take endless memory.
const MAX_CACHED: usize = 4096;

/// A script's view of C in one variant. Clones share everything. It belongs to one thread.
#[derive(Clone)]
pub struct Ffi(pub(super) Rc<Context>);

pub(super) struct Context {
    pub linker: Linker,
    pub declarations: RefCell<Declarations>,
    types: RefCell<HashMap<Box<str>, CType>>,
    /// For function pointers. Each type keeps its key's address in use.
    prepared: RefCell<HashMap<*const Prototype, (CType, Rc<Prepared>)>>,
    pub kept: RefCell<Kept>,
    /// Whether a callback was entered on another thread.
    pub strayed: Arc<AtomicBool>,
    pub last_error_at: Cell<Option<fn() -> *mut u32>>,
    pub records_decay: Cell<bool>,
}

impl Ffi {
    /// An `Ffi` with nothing declared, in the variant of `linker`.
    ///
    /// # Safety
    ///
    /// Whoever uses it, or what comes from it, can do all that C can. They must load only sound
    /// libraries, declare things as they are, meet each function's requirements, and follow only
    /// valid pointers. The checks catch mistakes, and are no sandbox.
    pub unsafe fn new(linker: Linker) -> Self {
        Self(Rc::new(Context {
            declarations: RefCell::new(Declarations::for_variant(linker.variant())),
            linker,
            types: RefCell::default(),
            prepared: RefCell::default(),
            kept: RefCell::default(),
            strayed: Arc::default(),
            last_error_at: Cell::new(None),
            records_decay: Cell::new(false),
        }))
    }

    /// Has a struct or union in a variadic tail stand for its address, as in LuaJIT. By default it
    /// goes by value, as in C.
    #[must_use]
    pub fn tail_records_by_address(self) -> Self {
        self.0.records_decay.set(true);
        self
    }

    /// The variant.
    #[inline]
    pub fn variant(&self) -> Variant {
        self.0.linker.variant()
    }

    /// [Adds](Declarations::add) C text.
    pub fn declare(&self, text: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.with_declarations(|declarations| declarations.add(text))?)
    }

    /// Lends out the declarations, to name include folders or to list what they hold.
    ///
    /// # Panics
    ///
    /// If `work` uses this `Ffi`, or its objects.
    pub fn with_declarations<R>(&self, work: impl FnOnce(&mut Declarations) -> R) -> R {
        self.0.types.borrow_mut().clear();
        work(&mut self.0.declarations.borrow_mut())
    }

    /// A type written as in a cast: `struct point`, `const char *[4]` or `uint8_t[?]`.
    pub fn ty(&self, text: &str) -> Result<CType> {
        if let Some(ty) = self.0.types.borrow().get(text) {
            return Ok(ty.clone());
        }
        let ty = self.0.declarations.borrow().c_type(text)?;
        // Each definition of a struct is a type of its own.
        if !text.contains('{') {
            remember(&self.0.types, text.into(), ty.clone());
        }
        Ok(ty)
    }

    /// `sizeof`, where `count` is the length of a `[?]`. `None` if the size is unknown.
    pub fn size_of(&self, ty: &CType, count: Option<usize>) -> Option<usize> {
        let ty = self.completed(ty);
        let size = ty.size(self.variant()).ok().filter(|_| !matches!(ty.kind(), CKind::Void))?;
        match super::initialise::counted_element(&ty) {
            Some(it) => it.size(self.variant()).ok()?.checked_mul(count?)?.checked_add(size),
            None => Some(size),
        }
    }

    /// `ty` with the definition that its tag has now.
    pub fn complete(&self, ty: &CType) -> CType {
        self.completed(ty).into_owned()
    }

    #[inline]
    pub(super) fn completed<'a>(&self, ty: &'a CType) -> Cow<'a, CType> {
        match ty.kind() {
            CKind::Opaque | CKind::Function(_) => {
                Cow::Owned(self.0.declarations.borrow().complete(ty))
            }
            _ => Cow::Borrowed(ty),
        }
    }

    /// `errno` as this thread's last call left it. In a callback, it starts as C had it.
    pub fn errno(&self) -> i32 {
        thread::with(|state| state.errno.get())
    }

    /// Sets the `errno` that the next call starts with, or that a callback returns with.
    pub fn set_errno(&self, errno: i32) {
        thread::with(|state| state.errno.set(errno));
    }

    /// The same as [`errno`](Self::errno) for `GetLastError`: on Windows, or after
    /// [`locate_last_error`](Self::locate_last_error).
    pub fn last_error(&self) -> u32 {
        thread::with(|state| state.last_error.get())
    }

    /// The same as [`set_errno`](Self::set_errno) for `GetLastError`.
    pub fn set_last_error(&self, code: u32) {
        thread::with(|state| state.last_error.set(code));
    }

    /// Says where Microsoft code keeps its last error when the host stands in for Windows. That is
    /// 0x68 bytes into a [thread block](Linker::thread_block).
    ///
    /// # Safety
    ///
    /// `address` must always give a place that the thread can read and write.
    pub unsafe fn locate_last_error(&self, address: fn() -> *mut u32) {
        self.0.last_error_at.set(Some(address));
    }

    /// How to call, or be called as, a function or function-pointer type.
    pub(super) fn prepared(&self, ty: &CType) -> Result<Rc<Prepared>> {
        let function = if let CKind::Pointer(pointee) = ty.kind() { pointee } else { ty };
        let CKind::Function(prototype) = function.kind() else {
            return Err(fault!(Type, "`{ty}` is neither a function nor a pointer to one"));
        };
        let key = core::ptr::from_ref(prototype);
        if let Some((_, prepared)) = self.0.prepared.borrow().get(&key) {
            return Ok(prepared.clone());
        }
        let prepared = Rc::new(Prepared::new(self, function)?);
        remember(&self.0.prepared, key, (function.clone(), prepared.clone()));
        Ok(prepared)
    }

    /// An object of `size` zeroed bytes.
    pub(super) fn allocate(&self, ty: CType, size: usize) -> Result<Object> {
        let (anchor, address) = super::anchor::Anchor::allocate(size, ty.align(self.variant())?)?;
        Ok(Object { ffi: self.clone(), ty, address, size, anchor: Some(anchor) })
    }
}

fn remember<K: Eq + Hash, V>(cache: &RefCell<HashMap<K, V>>, key: K, value: V) {
    let mut cache = cache.borrow_mut();
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.insert(key, value);
}

impl fmt::Debug for Ffi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ffi").field(&self.0.linker).finish()
    }
}
