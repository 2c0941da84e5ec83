//! One-shot calls. Each value goes straight into an image of the call, as soon as it is placed.

use super::entries::{call_entry, call_entry_of_shape};
use super::interpreter::{IMAGES, image};
use super::routine::{Way, checked_shape};
use crate::dynamic::call::OneShot;
use crate::dynamic::value::Payload;
use crate::dynamic::{Error, Linker, Signature, Value};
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

/// Only the commonest calls are inlined: those of [`Word`]s, with a scalar result.
#[inline(always)]
pub fn invoke_once(call: OneShot) -> Result<Value, Error> {
    let (OneShot { linker, arguments: values, named, result, .. }, target) = (call, call.target());
    let (variant, mut image) = (linker.variant, Image::EMPTY);
    let (tables, mut planner) = (&TABLES[variant as usize], Planner::resume(variant, 0, 0, 0));
    let (first, tail, position) = match named {
        Some(named) => (&values[..named], &values[named..], Position::Named),
        None => (values, &[][..], Position::Fixed),
    };
    if let Some(scalar) = result.as_scalar()
        && is_bare(linker, target)
        && image.place_words(&mut planner, &tables.words[position as usize], first)
        && image.place_words(&mut planner, &tables.words[Position::Unnamed as usize], tail)
    {
        let ((entry, scalar), mut payload) = (tables.results[scalar as usize], Payload::uninit());
        // SAFETY: see `OneShot`.
        return Ok(unsafe {
            image.call(planner.next_stack, entry, target, payload.as_mut_ptr().cast());
            Value::from_payload(scalar, payload)
        });
    }
    // A copy, so that the call goes to memory on this path alone.
    invoke_with_any(&{ call })
}

/// It hands on a call that must be refused, sets x18 or needs more room.
#[inline(never)]
fn invoke_with_any(call: &OneShot) -> Result<Value, Error> {
    let (OneShot { linker, arguments: values, named, result, .. }, target) = (*call, call.target());
    let (variant, mut image) = (linker.variant, Image::EMPTY);
    let is_possible = is_bare(linker, target) && values.len() <= Signature::MAX_ARGUMENTS;
    let (Some(Ok((planner, returned))), true) =
        (result.passable(variant).map(Classified::start), is_possible)
    else {
        core::hint::cold_path();
        return call.invoke_by_pointer();
    };
    let mut copies = [MaybeUninit::uninit(); ROOM];
    let (words, mut planner, mut copies) =
        (&TABLES[variant as usize].words, *planner, &mut copies[..]);
    for (index, value) in values.iter().enumerate() {
        let position = Position::of(index, named);
        let words = &words[position as usize];
        let placed = match words[usize::from(value.tag())].is_word() {
            true => image.place_word(&mut planner, words, value),
            false => image.place_other(&mut planner, value, position, &mut copies),
        };
        if placed.is_none() {
            core::hint::cold_path();
            return call.invoke_by_pointer();
        }
    }
    let entry = call_entry(Loader::Lowering, returned);
    // Microsoft's C++ passes the address of some results first.
    let is_first = variant == Variant::Microsoft
        && returned.is_indirect()
        && returned.location == Location::X { first: 0, count: 1 };
    let (image, stack) = (&mut image, planner.next_stack);
    // SAFETY: see `OneShot`. The call writes the result.
    unsafe {
        Value::produce(
            result,
            variant,
            #[inline(always)]
            move |buffer| {
                if is_first {
                    image.put_word(
                        Location::X { first: 0, count: 1 },
                        buffer.expose_provenance() as u64,
                    );
                }
                image.call(stack, entry, target, buffer);
            },
        )
    }
}

impl Image {
    const EMPTY: Self = Self { places: [MaybeUninit::uninit(); _] };

    /// # Safety
    ///
    /// The image must hold the arguments of `target`, and `entry` store its result in `buffer`.
    #[inline(always)]
    unsafe fn call(&self, stack: u32, entry: EntryFn, target: *const c_void, buffer: *mut c_void) {
        let stack = Optional::new(core::ptr::without_provenance(stack as usize));
        let way = Way { entry: entry as _, context: load_image as _ };
        // SAFETY: the caller's promise.
        unsafe { way.enter(stack, buffer, core::ptr::from_ref(self).cast(), target) };
    }

    #[inline(always)]
    fn place_words(&mut self, planner: &mut Planner, words: &Words, values: &[Value]) -> bool {
        for value in values {
            if self.place_word(planner, words, value).is_none() {
                return false;
            }
        }
        true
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
    #[inline(never)]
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
                let padding =
                    copies.as_ptr().addr().wrapping_neg() & ((placement.align as usize - 1) | 15);
                let copy = copies.split_off_mut(..padding + bytes.len())?;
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
