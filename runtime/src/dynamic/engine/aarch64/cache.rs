//! Shares one routine among all users of a signature, and of those that are called alike.

use super::arena::Arena;
use super::routine::Routine;
use crate::Variant;
use crate::dynamic::Signature;
use crate::dynamic::engine::Delivery;
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, VecDeque, btree_map};
use core::cell::Cell;
use core::ptr::NonNull;

/// How many routines outlast their last user, so that making and dropping one in a loop costs no
/// system call.
const SPARES: usize = 32;

/// What a routine depends on, besides its signature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    pub purpose: Purpose,
    pub variant: Variant,
    /// Whether it is the JIT's.
    pub is_generated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Call,
    Callback(Delivery),
}

impl Key {
    #[inline]
    fn number(self) -> u64 {
        let purpose = match self.purpose {
            Purpose::Call => 0,
            Purpose::Callback(delivery) => 1 + delivery as u64,
        };
        purpose << 3 | (self.variant as u64) << 1 | u64::from(self.is_generated)
    }
}

struct Entry {
    fingerprint: u64,
    key: Key,
    signature: Signature,
    routine: Routine,
    usage: Usage,
}

/// It is read and written under the lock alone.
struct Usage {
    users: Cell<usize>,
    is_spare: Cell<bool>,
}

/// One counted use of a routine, which [`Cache::release`] must end.
pub struct Shared(NonNull<Entry>);

impl Shared {
    #[inline]
    fn entry(&self) -> &Entry {
        // SAFETY: an entry is freed only once it has no user, and has left the map and the spares.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub fn routine(&self) -> &Routine {
        &self.entry().routine
    }

    #[inline]
    pub fn is_generated(&self) -> bool {
        self.entry().key.is_generated
    }
}

/// Its own pointers are not counted as uses.
pub struct Cache {
    /// Should two signatures have one fingerprint, the older stays alive but is no longer found.
    entries: BTreeMap<u64, Shared>,
    /// Entries that lost their last user, oldest first. Some may have users again.
    spares: VecDeque<Shared>,
}

impl Cache {
    pub const fn new() -> Self {
        Self { entries: BTreeMap::new(), spares: VecDeque::new() }
    }

    /// The routine for `signature`, from `build` if there is none. Finding one takes no planning.
    #[inline(always)]
    pub fn share<E>(
        &mut self,
        key: Key,
        signature: &Signature,
        build: impl FnOnce() -> Result<Routine, E>,
    ) -> Result<Shared, E> {
        let fingerprint = signature.fingerprint() ^ key.number();
        if let Some(found) = self.entries.get(&fingerprint)
            && let entry = found.entry()
            && entry.key == key
            && entry.signature.is_called_like(signature)
        {
            entry.usage.users.update(|users| users + 1);
            return Ok(Shared(found.0));
        }
        Ok(self.insert(fingerprint, key, signature, build()?))
    }

    #[inline(never)]
    fn insert(
        &mut self,
        fingerprint: u64,
        key: Key,
        signature: &Signature,
        routine: Routine,
    ) -> Shared {
        let usage = Usage { users: Cell::new(1), is_spare: Cell::new(false) };
        let entry = Entry { fingerprint, key, signature: signature.clone(), routine, usage };
        let entry = NonNull::from(Box::leak(Box::new(entry)));
        self.entries.insert(fingerprint, Shared(entry));
        Shared(entry)
    }

    #[inline]
    pub fn release(&mut self, shared: Shared, arena: &mut Arena) {
        let Usage { users, is_spare } = &shared.entry().usage;
        users.update(|users| users - 1);
        if users.get() == 0 && !is_spare.replace(true) {
            self.keep_spare(shared, arena);
        }
    }

    #[inline(never)]
    fn keep_spare(&mut self, spare: Shared, arena: &mut Arena) {
        self.spares.push_back(spare);
        let is_full = self.spares.len() > SPARES;
        let Some(oldest) = self.spares.pop_front_if(|_| is_full) else { return };
        let Entry { fingerprint, usage, .. } = oldest.entry();
        usage.is_spare.set(false);
        if usage.users.get() > 0 {
            return;
        }
        if let btree_map::Entry::Occupied(found) = self.entries.entry(*fingerprint)
            && found.get().0 == oldest.0
        {
            found.remove();
        }
        // SAFETY: `insert` leaked this box, and nothing refers to it any more.
        unsafe { Box::from_raw(oldest.0.as_ptr()) }.routine.free(arena);
    }
}
