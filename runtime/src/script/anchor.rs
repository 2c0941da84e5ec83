//! What an object keeps alive: its memory, its libraries or its callback.
//!
//! Memory holds libraries and never other memory, so no script can make a cycle.

use super::Result;
use super::callback::Callback;
use super::error::fault;
use super::library::Resolver;
use super::prepared::Prepared;
use alloc::alloc::{Layout, alloc_zeroed, dealloc};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{RefCell, UnsafeCell};
use core::ops::Range;
use core::ptr::NonNull;

#[repr(u8)]
pub enum Anchor {
    Block(Block),
    Libraries(Vec<Rc<Resolver>>),
    /// A library's function, under its own name and type.
    Symbol {
        name: Box<str>,
        prepared: Option<Box<Prepared>>,
        library: Rc<Anchor>,
    },
    Callback(Rc<Callback>),
    Finalizer(Finalizer),
}

/// Owned memory.
pub struct Block {
    size: usize,
    /// Its own allocation, unless it lies in `small`.
    large: Option<(*mut u8, Layout)>,
    /// The libraries whose pointers it may hold.
    origin: RefCell<Option<Rc<Anchor>>>,
    /// Enough for a vector or a matrix that a function returns, which then costs one allocation.
    small: UnsafeCell<Small>,
}

#[repr(align(16))]
struct Small(#[expect(dead_code, reason = "it is reached by its address")] [u8; 64]);

impl Block {
    fn start(&self) -> *mut u8 {
        self.large.map_or(self.small.get().cast(), |(start, _)| start)
    }
}

pub struct Finalizer {
    pub run: Option<Box<dyn FnOnce()>>,
    pub inner: Option<Rc<Anchor>>,
}

impl Anchor {
    /// Zeroed memory, and its address.
    pub fn allocate(size: usize, align: usize) -> Result<(Rc<Self>, *mut u8)> {
        let refusal = || fault!(Memory, "cannot allocate {size} bytes");
        let mut large = None;
        if size > size_of::<Small>() || align > align_of::<Small>() {
            // As with `malloc`, any buffer can be cast to an ordinary type.
            let layout = Layout::from_size_align(size.max(1), align.max(align_of::<Small>()));
            let layout = layout.map_err(|_| refusal())?;
            // SAFETY: the size is not zero.
            let start = NonNull::new(unsafe { alloc_zeroed(layout) }).ok_or_else(refusal)?;
            large = Some((start.as_ptr(), layout));
        }
        let (origin, small) = (RefCell::new(None), UnsafeCell::new(Small([0; _])));
        let anchor = Rc::new(Self::Block(Block { size, large, origin, small }));
        let Self::Block(block) = &*anchor else { unreachable!("it was just made one") };
        let start = block.start();
        Ok((anchor, start))
    }

    /// What lies under any finalizers.
    pub fn base(mut self: &Rc<Self>) -> &Rc<Self> {
        while let Self::Finalizer(Finalizer { inner: Some(inner), .. }) = &**self {
            self = inner;
        }
        self
    }

    /// The addresses that it owns.
    pub fn bounds(self: &Rc<Self>) -> Option<Range<usize>> {
        let Self::Block(block) = &**self.base() else { return None };
        Some(block.start().addr()..block.start().addr() + block.size)
    }

    /// The libraries that a pointer which comes out of this may lead into.
    pub fn origin(self: &Rc<Self>) -> Option<Rc<Self>> {
        let base = self.base();
        match &**base {
            Self::Block(block) => block.origin.borrow().clone(),
            Self::Libraries(_) => Some(base.clone()),
            Self::Symbol { library, .. } => Some(library.clone()),
            Self::Callback(_) | Self::Finalizer(_) => None,
        }
    }

    /// Has owned memory keep the libraries of `source`, whose pointers it is about to receive.
    pub fn inherit(self: &Rc<Self>, source: Option<&Rc<Self>>) {
        let (Self::Block(block), Some(added)) = (&**self.base(), source.and_then(Self::origin))
        else {
            return;
        };
        let mut origin = block.origin.borrow_mut();
        let (Some(Self::Libraries(held)), Self::Libraries(more)) = (origin.as_deref(), &*added)
        else {
            *origin = Some(added);
            return;
        };
        let new = more.iter().filter(|&it| !held.iter().any(|old| Rc::ptr_eq(old, it)));
        if new.clone().next().is_some() {
            *origin = Some(Rc::new(Self::Libraries(held.iter().chain(new).cloned().collect())));
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some((start, layout)) = self.large {
            // SAFETY: `allocate` got it with this layout.
            unsafe { dealloc(start, layout) }
        }
    }
}

impl Drop for Finalizer {
    fn drop(&mut self) {
        if let Some(run) = self.run.take() {
            run();
        }
    }
}
