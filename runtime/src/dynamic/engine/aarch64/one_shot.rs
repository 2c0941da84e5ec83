//! One-shot calls. Each value goes straight into an image of the call, as soon as it is placed.

use super::entries::{call_entry, call_entry_of_shape};
use super::interpreter::{IMAGES, image};
use super::routine::Way;
use crate::dynamic::{Linker, Signature, Type, Value};
use crate::emit::{CallEntry, EntryFn, Loader, Optional, frame};
use crate::layout::Scalar;
use crate::plan::{Classified, Location, Passing, Planner, Position, Word, must_keep_x18};
use crate::{Bf16, F16, Variant};
use core::ffi::c_void;
use core::mem::MaybeUninit;

/// The room for stacked arguments, and that for copies.
const ROOM: usize = 1024;

#[repr(C, align(16))]
struct Image {
    /// The registers as the interpreter keeps them, and then the stacked arguments.
    places: [MaybeUninit<u8>; IMAGES as usize + ROOM],
    copies: [MaybeUninit<u8>; ROOM],
}

/// How far a call has been placed.
#[derive(Clone, Copy)]
struct Progress {
    planner: Planner,
    copied: usize,
}

/// The entry for each scalar result.
static SCALAR_ENTRIES: [[EntryFn; Scalar::COUNT]; 3] = {
    let mut table = [[call_entry_of_shape(Loader::Lowering, 0); Scalar::COUNT]; 3];
    let mut index = 0;
    while index < 3 * Scalar::COUNT {
        let (variant, scalar) = (index / Scalar::COUNT, index % Scalar::COUNT);
        let Ok((_, result)) = Classified::of(Scalar::nth(scalar), Variant::ALL[variant]).start()
        else {
            panic!("every scalar has a place")
        };
        table[variant][scalar] = call_entry_of_shape(Loader::Lowering, CallEntry::shape(&result));
        index += 1;
    }
    table
};

/// Returns `false`, with no call made, for one that must be refused, sets x18 or has no room.
///
/// # Safety
///
/// As for a raw call with the types of the values.
#[inline(always)]
pub unsafe fn try_call_once(
    linker: &Linker,
    target: *const c_void,
    (named, tail): (&[Value], Option<&[Value]>),
    result: &Type,
    buffer: *mut c_void,
) -> bool {
    let variant = linker.variant;
    if linker.thread_block.is_some() || must_keep_x18(Variant::NATIVE, variant) || target.is_null()
    {
        return false;
    }
    let mut image = Image {
        places: [const { MaybeUninit::uninit() }; _],
        copies: [const { MaybeUninit::uninit() }; _],
    };
    let Some((entry, planner)) = image.start(result, variant, buffer) else { return false };
    let count = named.len() + tail.map_or(0, <[Value]>::len);
    let start = Progress { planner, copied: 0 };
    let end = match tail {
        None => image.place_all(start, named, Position::Fixed, count),
        Some(tail) => image
            .place_all(start, named, Position::Named, count)
            .and_then(|progress| image.place_all(progress, tail, Position::Unnamed, count)),
    };
    let Some(Progress { planner, .. }) = end else { return false };
    let stack = Optional::new(core::ptr::without_provenance(planner.next_stack as usize));
    let way = Way { entry: entry as _, context: load_image as _ };
    let extras = [Optional::uninit(), stack, Optional::uninit()];
    // SAFETY: the caller's promise. The callee may write to its copies.
    unsafe { way.enter(extras, buffer, (&raw mut image).cast(), target) };
    true
}

impl Image {
    #[inline(always)]
    fn start(
        &mut self,
        result: &Type,
        variant: Variant,
        buffer: *mut c_void,
    ) -> Option<(EntryFn, Planner)> {
        if let Some(scalar) = result.as_scalar() {
            let entry = SCALAR_ENTRIES[variant as usize][scalar as usize];
            return Some((entry, Planner::resume(variant, 0, 0, 0)));
        }
        let (planner, placement) = result.passable(variant)?.start().ok()?;
        if let (Passing::InPlace, Location::X { first: ..8, .. }) =
            (placement.passing, placement.location)
        {
            self.put_word(placement.location, buffer.expose_provenance() as u64)?;
        }
        Some((call_entry(Loader::Lowering, &placement), planner))
    }

    #[inline(always)]
    fn place_all(
        &mut self,
        mut progress: Progress,
        values: &[Value],
        position: Position,
        count: usize,
    ) -> Option<Progress> {
        let words = Word::table(progress.planner.variant, position);
        for value in values {
            let word = &words[usize::from(value.tag()) % words.len()];
            match word.place(&mut progress.planner) {
                Some(location) => self.put_word(location, word.extend(value.first_word()))?,
                None => progress = self.place_other(progress, value, position, count)?,
            }
        }
        Some(progress)
    }

    /// Places ascend, so a word may run on past a packed slot.
    #[inline(always)]
    fn put_word(&mut self, location: Location, word: u64) -> Option<()> {
        let start = image(location) as u32 as usize;
        self.places.get_mut(start..start + 8)?.write_copy_of_slice(&word.to_le_bytes());
        Some(())
    }

    /// It takes the progress by value, so that the loop over words can keep that in registers.
    #[inline(never)]
    fn place_other(
        &mut self,
        mut progress: Progress,
        value: &Value,
        position: Position,
        count: usize,
    ) -> Option<Progress> {
        // Words run out of room long before this limit, and empty structs never do.
        if count > Signature::MAX_ARGUMENTS {
            return None;
        }
        let (classified, bytes) = value.as_argument(progress.planner.variant)?;
        let placement = classified.place(&mut progress.planner, position).ok()?;
        let (location, start) = (placement.location, image(placement.location) as usize);
        match (placement.passing, location) {
            (_, Location::Nowhere) => {}
            (Passing::Copy, _) => {
                let rest = self.copies.get_mut(progress.copied..)?;
                let padding = rest.as_ptr().align_offset(placement.align.max(16) as usize);
                let copy = rest.get_mut(padding..padding.checked_add(bytes.len())?)?;
                copy.copy_from_slice(bytes);
                progress.copied += padding + bytes.len();
                let address = copy.as_mut_ptr().expose_provenance();
                self.put_word(location, address as u64)?;
            }
            (Passing::AsDouble(_), _) => {
                let double = match *value {
                    Value::F32(float) => float.into(),
                    Value::F16(half) => F16::to_f64(half),
                    Value::Bf16(half) => Bf16::to_f64(half),
                    _ => return None,
                };
                self.put_word(location, f64::to_bits(double))?;
            }
            (_, Location::V { lane, .. }) => match lane {
                2 => spread::<2>(bytes, &mut self.places[start..]),
                4 => spread::<4>(bytes, &mut self.places[start..]),
                8 => spread::<8>(bytes, &mut self.places[start..]),
                _ => spread::<16>(bytes, &mut self.places[start..]),
            },
            _ => {
                let spare =
                    if frame::has_spare_bytes(&placement) { 8 - bytes.len() % 8 } else { 0 };
                let place = self.places.get_mut(start..start + bytes.len() + spare)?;
                let (place, spare) = place.split_at_mut(bytes.len());
                place.copy_from_slice(bytes);
                spare.fill(MaybeUninit::new(0));
            }
        }
        Some(progress)
    }
}

/// Puts each member into the image of a v register.
#[inline(always)]
fn spread<const LANE: usize>(bytes: &[MaybeUninit<u8>], images: &mut [MaybeUninit<u8>]) {
    for (member, image) in bytes.as_chunks::<LANE>().0.iter().zip(images.as_chunks_mut::<16>().0) {
        image[..LANE].copy_from_slice(member);
    }
}

/// The loader of every one-shot call. Entry registers: those of `emit::call`, with the image in x6
/// and the bytes of its stacked arguments in x2. Frame: its entry's.
#[unsafe(naked)]
unsafe extern "C-unwind" fn load_image() {
    core::arch::naked_asm!(
        leaf_begin!(),
        in_entry_frame!(),
        "cbnz x2, 3f",
        "2:",
        "ldp q0, q1, [x6]",
        "ldp q2, q3, [x6, #32]",
        "ldp q4, q5, [x6, #64]",
        "ldp q6, q7, [x6, #96]",
        "mov x8, x5",
        "mov x16, x7",
        "ldp x0, x1, [x6, #128]",
        "ldp x2, x3, [x6, #144]",
        "ldp x4, x5, [x6, #160]",
        "ldp x6, x7, [x6, #176]",
        "br x16",
        // From the block that holds the last byte, down to the first.
        "3:",
        "sub x2, x2, #1",
        "and x2, x2, #-16",
        "add x9, x6, #{images}",
        "4:",
        "ldr q16, [x9, x2]",
        "str q16, [sp, #-16]!",
        "subs x2, x2, #16",
        "b.hs 4b",
        "b 2b",
        leaf_end!(),
        images = const IMAGES,
        this = sym load_image,
    )
}
