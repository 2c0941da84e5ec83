//! Temporary arrays that stay off the heap.

use super::Signature;
use alloc::boxed::Box;
use core::mem::MaybeUninit;

const FEW: usize = 20;

/// Lends `work` room for `count` items. It is on the stack for a few, and for any number of pointers.
#[inline(always)]
pub fn with_slots<T, R>(count: usize, work: impl FnOnce(&mut [MaybeUninit<T>]) -> R) -> R {
    if count <= FEW {
        work(&mut [const { MaybeUninit::uninit() }; FEW][..count])
    } else {
        // Moving the closure here keeps its captures in registers on the other path.
        with_many(count, move |slots| work(slots))
    }
}

#[inline(never)]
fn with_many<T, R>(count: usize, work: impl FnOnce(&mut [MaybeUninit<T>]) -> R) -> R {
    const MANY: usize = Signature::MAX_ARGUMENTS;
    if const { size_of::<T>() <= 8 } && count <= MANY {
        work(&mut [const { MaybeUninit::uninit() }; MANY][..count])
    } else {
        work(&mut Box::new_uninit_slice(count))
    }
}
