//! An `Arc<Node>` whose count is where assembly can find it.

use super::node::Node;
use alloc::boxed::Box;
use core::hash::{Hash, Hasher};
use core::ops::Deref;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering, fence};

#[repr(C)]
struct Counted {
    clones: AtomicUsize,
    node: Node,
}

#[repr(transparent)]
pub struct SharedNode(NonNull<Counted>);

// SAFETY: a node is plain data that never changes, and the count is atomic.
unsafe impl Send for SharedNode {}
// SAFETY: as above.
unsafe impl Sync for SharedNode {}
impl UnwindSafe for SharedNode {}
impl RefUnwindSafe for SharedNode {}

impl SharedNode {
    pub fn new(node: Node) -> Self {
        Self(Box::leak(Box::new(Counted { clones: AtomicUsize::new(1), node })).into())
    }

    #[inline]
    pub fn is_clone_of(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    #[inline]
    fn counted(&self) -> &Counted {
        // SAFETY: each clone keeps it alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(never)]
    fn drop_last(&mut self) {
        fence(Ordering::Acquire);
        // SAFETY: `new` leaked this box, and no other clone is left.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl Deref for SharedNode {
    type Target = Node;

    #[inline]
    fn deref(&self) -> &Node {
        &self.counted().node
    }
}

impl Clone for SharedNode {
    #[inline]
    fn clone(&self) -> Self {
        let clones = &self.counted().clones;
        // Only forgetting clones could take it so far, and only a count of 32 bits.
        if clones.fetch_add(1, Ordering::Relaxed) > usize::MAX / 2 && usize::BITS < 64 {
            clones.fetch_sub(1, Ordering::Relaxed);
            panic!("a `Type` has too many clones");
        }
        Self(self.0)
    }
}

impl Drop for SharedNode {
    #[inline]
    fn drop(&mut self) {
        if self.counted().clones.fetch_sub(1, Ordering::Release) == 1 {
            self.drop_last();
        }
    }
}

impl PartialEq for SharedNode {
    fn eq(&self, other: &Self) -> bool {
        self.is_clone_of(other) || self.form == other.form
    }
}

impl Eq for SharedNode {}

impl Hash for SharedNode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.form.hash(state);
    }
}
