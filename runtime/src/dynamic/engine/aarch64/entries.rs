//! The routines that the emitter writes at compile time: every entry, and the commonest loaders.
//!
//! An entry holds the frame of a call or callback, so the binary's own unwind data describes it.

use crate::Variant;
use crate::emit::{
    BridgeEntry, CallEntry, CallbackEntry, CallbackLoader, Delivery, EntryFn, Leaf, Loader, Routine,
};
use crate::plan::{Location, Passing, Placement, Plan};
use crate::shim::{Address, Callee};
use core::ffi::c_void;

const LOADERS: [Loader; 3] = [Loader::Level, Loader::Lowering, Loader::Steps];

/// The entry that runs `loader` and stores `result`.
#[inline(always)]
pub fn call_entry(loader: Loader, result: &Placement) -> EntryFn {
    call_entry_of_shape(loader, CallEntry::shape(result))
}

#[inline(always)]
pub const fn call_entry_of_shape(loader: Loader, shape: usize) -> EntryFn {
    as_entry(CALL_ENTRIES[loader as usize][shape])
}

/// The same kind of pointer for any other routine with those entry registers.
#[inline(always)]
pub const fn as_entry(address: Address) -> EntryFn {
    // SAFETY: both are function pointers, and calling either is unsafe.
    unsafe { Callee { address }.function }
}

/// The entry that runs a callback's loader or steps, and loads `result`.
#[inline]
pub fn callback_entry(has_steps: bool, result: &Placement) -> *const c_void {
    CALLBACK_ENTRIES[usize::from(has_steps)][CallbackEntry::shape(result)] as _
}

/// The entry that runs a bridge's moves.
pub fn bridge_entry(entry: BridgeEntry) -> *const c_void {
    BRIDGE_ENTRIES[entry.shape] as _
}

/// A loader in the binary that does the work of `loader`, if there is one. Most callbacks take a few
/// integers and pointers, and then the interpreter has nothing to interpret.
pub fn prebuilt_loader(loader: &CallbackLoader) -> Option<*const c_void> {
    let Plan { arguments, result, .. } = loader.plan;
    let is_word = |(index, argument): (usize, &Placement)| {
        matches!(argument.passing, Passing::Bytes | Passing::Narrow { .. })
            && argument.location == Location::X { first: index as u8, count: 1 }
    };
    let fits = matches!(loader.delivery, Delivery::Pointers)
        && arguments.iter().enumerate().all(is_word)
        && !(result.is_indirect() || loader.clears_reply() || loader.first_scratch().1.is_some());
    fits.then_some(match arguments.len() {
        ..=2 => words_loader::<2> as _,
        3..=4 => words_loader::<4> as _,
        _ => words_loader::<8> as _,
    })
}

/// Instructions, two to a number, and zero after the last.
const fn packed<const PAIRS: usize>(mut words: &[u32]) -> [u64; PAIRS] {
    let (mut pairs, mut index) = ([0; PAIRS], 0);
    while let [word, rest @ ..] = words {
        pairs[index / 2] |= (*word as u64) << (index % 2 * 32);
        (words, index) = (rest, index + 1);
    }
    pairs
}

/// The body of a naked function, from such numbers.
macro_rules! assemble {
    ($this:path, [$($begin:expr),*], $pairs:expr, [$($index:literal)*], $end:expr) => {
        core::arch::naked_asm!(
            $($begin,)*
            concat!(".irp pair" $(, assemble!(@operand $index))*),
            ".irp word, ((\\pair)&0xffffffff), (((\\pair)>>32)&0xffffffff)",
            ".if \\word",
            ".inst \\word",
            ".endif",
            ".endr",
            ".endr",
            $end,
            $(const $pairs[$index],)*
            this = sym $this,
        )
    };
    (@operand $index:literal) => { ", {}" };
}

/// Families 0 to 2 are those of [`LOADERS`], 3 and 4 a callback's without and with steps, and 5 a
/// bridge's.
struct Body<const FAMILY: usize, const SHAPE: usize>;

impl<const FAMILY: usize, const SHAPE: usize> Body<FAMILY, SHAPE> {
    const PAIRS: [u64; 5] = {
        let routine = match FAMILY {
            ..3 => Routine::CallEntry(CallEntry { loader: LOADERS[FAMILY % 3], shape: SHAPE }),
            5 => Routine::BridgeEntry(BridgeEntry { shape: SHAPE }),
            _ => Routine::CallbackEntry(CallbackEntry { has_steps: FAMILY == 4, shape: SHAPE }),
        };
        let mut buffer = [0; 16];
        let count = routine.body(&mut buffer);
        packed(buffer.split_at(count).0)
    };
}

/// Entry registers: those of `emit::call`, `emit::callback` or `emit::bridge`. Frame: the one in
/// `emit::frame`.
#[unsafe(naked)]
unsafe extern "C-unwind" fn entry<const FAMILY: usize, const SHAPE: usize>() {
    assemble!(
        entry::<FAMILY, SHAPE>,
        [framed_begin!()],
        Body::<FAMILY, SHAPE>::PAIRS,
        [0 1 2 3 4],
        framed_end!()
    )
}

macro_rules! entries {
    ([$($family:literal)*] $shapes:tt) => { [$(entries!($family $shapes)),*] };
    ($family:literal [$($shape:literal)*]) => { [$(entry::<$family, $shape>),*] };
}

static CALL_ENTRIES: [[Address; CallEntry::SHAPES]; 3] = entries!([0 1 2] [
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33
]);
static CALLBACK_ENTRIES: [[Address; CallbackEntry::SHAPES]; 2] =
    entries!([3 4] [0 1 2 3 4 5 6 7 8 9 10 11 12 13]);
static BRIDGE_ENTRIES: [Address; BridgeEntry::SHAPES] =
    entries!(5 [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15]);

struct WordsLoader<const COUNT: usize>;

impl<const COUNT: usize> WordsLoader<COUNT> {
    const PAIRS: [u64; 11] = {
        let (mut arguments, mut first) = ([Placement::bytes(8); COUNT], 0);
        while first < COUNT {
            arguments[first].location = Location::X { first: first as u8, count: 1 };
            first += 1;
        }
        let (variant, result) = (Variant::NATIVE, Placement::NOTHING);
        let plan = Plan { variant, arguments: &arguments, result, stack_size: 0 };
        let mut buffer = [0; 32];
        let count = Leaf::Callback(CallbackLoader { plan, delivery: Delivery::Pointers })
            .whole(&mut buffer);
        // `leaf_begin!` has the landing pad.
        packed(buffer.split_at(count).0.split_at(1).1)
    };
}

/// The loader of a callback with up to `COUNT` arguments, each in the next x register. Entry
/// registers: those of `emit::callback`. Frame: its entry's.
#[unsafe(naked)]
unsafe extern "C-unwind" fn words_loader<const COUNT: usize>() {
    assemble!(
        words_loader::<COUNT>,
        [leaf_begin!(), in_entry_frame!()],
        WordsLoader::<COUNT>::PAIRS,
        [0 1 2 3 4 5 6 7 8 9 10],
        leaf_end!()
    )
}
