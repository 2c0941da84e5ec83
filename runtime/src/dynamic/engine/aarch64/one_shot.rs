//! One-shot calls. Each value goes straight into an image of the call, as soon as it is placed.

use super::entries::{call_entry, call_entry_of_shape};
use super::interpreter::{IMAGES, image};
use super::routine::{Way, checked_shape};
use crate::dynamic::value::Payload;
use crate::dynamic::{Linker, Signature, Type, Value};
use crate::emit::{EntryFn, Loader, Optional, frame};
use crate::layout::Scalar;
use crate::plan::{Classified, Location, Passing, Planner, Position, Word, Words, must_keep_x18};
use crate::{Bf16, F16, Variant};
use core::ffi::c_void;
use core::mem::MaybeUninit;

/// The room for stacked arguments, and that for copies.
const ROOM: usize = 640;

#[repr(C, align(16))]
struct Image {
    /// The registers as the interpreter keeps them, and then the stacked arguments.
    places: [MaybeUninit<u8>; IMAGES as usize + ROOM],
}

/// What a call of words looks up, in one variant.
struct Tables {
    /// By [`Position`].
    words: [Words; 3],
    /// The entry for each scalar result, and the fixed-size scalar that it is.
    results: [(EntryFn, Scalar); Scalar::COUNT],
}

static TABLES: [Tables; 3] =
    [Tables::new(Variant::Aapcs64), Tables::new(Variant::Apple), Tables::new(Variant::Microsoft)];

impl Tables {
    const fn new(variant: Variant) -> Self {
        let mut results = [(call_entry_of_shape(Loader::Lowering, 0), Scalar::Void); _];
        let mut index = 0;
        while index < Scalar::COUNT {
            let classified = Classified::of(Scalar::nth(index), variant);
            let Ok((_, result)) = classified.start() else { panic!("every scalar has a place") };
            let entry = call_entry_of_shape(
                Loader::Lowering,
                checked_shape(result, Scalar::nth(index) as u8),
            );
            results[index] = (entry, classified.resolved);
            index += 1;
        }
        Self { words: Word::tables(variant), results }
    }
}

/// Whether a call needs nothing around it. That leaves out errors, and setting x18.
#[inline(always)]
fn is_bare(linker: &Linker, target: *const c_void) -> bool {
    linker.thread_block.is_none()
        && !must_keep_x18(Variant::NATIVE, linker.variant)
        && !target.is_null()
}

/// Makes a call whose arguments are all [`Word`]s, and whose result is a scalar.
///
/// # Safety
///
/// As for a raw call with the types of the values. There must be `named` of them at least.
#[inline(always)]
pub unsafe fn try_call_with_words(
    linker: &Linker,
    target: *const c_void,
    values: &[Value],
    named: Option<usize>,
    result: &Type,
) -> Option<Value> {
    let scalar = result.as_scalar().filter(|_| is_bare(linker, target))?;
    let (variant, mut image) = (linker.variant, Image::EMPTY);
    let (tables, mut planner) = (&TABLES[variant as usize], Planner::resume(variant, 0, 0, 0));
    let (named, tail, position) = match named {
        Some(named) => (&values[..named], &values[named..], Position::Named),
        None => (values, &[][..], Position::Fixed),
    };
    for value in named {
        image.place_word(&mut planner, &tables.words[position as usize], value)?;
    }
    for value in tail {
        image.place_word(&mut planner, &tables.words[Position::Unnamed as usize], value)?;
    }
    let (entry, scalar) = tables.results[scalar as usize];
    let mut payload = Payload::uninit();
    // SAFETY: the caller's promise.
    unsafe {
        image.call(&planner, entry, target, payload.as_mut_ptr().cast());
        Some(Value::from_payload(scalar, payload))
    }
}

/// Makes any call that is valid, bare and has room.
///
/// # Safety
///
/// The same, and `buffer` must have room for the result.
#[inline(never)]
pub unsafe fn try_call_once(
    linker: &Linker,
    target: *const c_void,
    values: &[Value],
    named: Option<usize>,
    result: &Type,
    buffer: *mut c_void,
) -> bool {
    let (variant, mut image) = (linker.variant, Image::EMPTY);
    let mut copies = [MaybeUninit::uninit(); ROOM];
    let mut place = || {
        let (mut planner, ref returned) = *result.passable(variant)?.start().as_ref().ok()?;
        let entry = call_entry(Loader::Lowering, returned);
        if let (Passing::InPlace, Location::X { first: ..8, .. }) =
            (returned.passing, returned.location)
        {
            image.put_word(returned.location, buffer.expose_provenance() as u64)?;
        }
        let (words, mut copies) = (&TABLES[variant as usize].words, &mut copies[..]);
        for (index, value) in values.iter().enumerate() {
            let position = Position::of(index, named);
            let words = &words[position as usize];
            if words[usize::from(value.tag())].is_word() {
                image.place_word(&mut planner, words, value)?;
            } else {
                image.place_other(&mut planner, value, position, &mut copies)?;
            }
        }
        Some((planner, entry))
    };
    let is_possible = is_bare(linker, target) && values.len() <= Signature::MAX_ARGUMENTS;
    let Some((planner, entry)) = is_possible.then(&mut place).flatten() else { return false };
    // SAFETY: the caller's promise.
    unsafe { image.call(&planner, entry, target, buffer) };
    true
}

impl Image {
    const EMPTY: Self = Self { places: [MaybeUninit::uninit(); _] };

    /// # Safety
    ///
    /// The image must hold the arguments of `target`, and `entry` store its result in `buffer`.
    #[inline(always)]
    unsafe fn call(
        &self,
        planner: &Planner,
        entry: EntryFn,
        target: *const c_void,
        buffer: *mut c_void,
    ) {
        let stack = Optional::new(core::ptr::without_provenance(planner.next_stack as usize));
        let way = Way { entry: entry as _, context: load_image as _ };
        // SAFETY: the caller's promise.
        unsafe { way.enter(stack, buffer, core::ptr::from_ref(self).cast(), target) };
    }

    #[inline(always)]
    fn place_word(&mut self, planner: &mut Planner, words: &Words, value: &Value) -> Option<()> {
        let word = &words[usize::from(value.tag())];
        let bits = word.extend(value.first_word());
        word.place(
            planner,
            #[inline(always)]
            |location| self.put_word(location, bits),
        )
    }

    /// Places ascend, so a word may run on past a packed slot.
    #[inline(always)]
    fn put_word(&mut self, location: Location, word: u64) -> Option<()> {
        let start = image(location) as u32 as usize;
        self.places.get_mut(start..start + 8)?.write_copy_of_slice(&word.to_le_bytes());
        Some(())
    }

    /// A copy that the callee is to have is cut from the front of `copies`.
    #[inline(always)]
    fn place_other(
        &mut self,
        planner: &mut Planner,
        value: &Value,
        position: Position,
        copies: &mut &mut [MaybeUninit<u8>],
    ) -> Option<()> {
        let (classified, bytes) = value.as_argument(planner.variant)?;
        let placement = classified.place(planner, position).ok()?;
        let (location, start) = (placement.location, image(placement.location) as usize);
        match (placement.passing, location) {
            (_, Location::Nowhere) => {}
            (Passing::Copy, _) => {
                let padding = copies.as_ptr().align_offset(placement.align.max(16) as usize);
                let copy = copies.split_off_mut(..padding.checked_add(bytes.len())?)?;
                copy[padding..].copy_from_slice(bytes);
                self.put_word(location, copy[padding..].as_mut_ptr().expose_provenance() as u64)?;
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
        Some(())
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
