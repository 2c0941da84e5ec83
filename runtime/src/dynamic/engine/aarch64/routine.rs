//! Makes the loaders of one signature, as code or as steps, and picks their entry.

use super::arena::{Arena, Block};
use super::cache::{Key, Purpose};
use super::entries::{call_entry, call_entry_of_shape, callback_entry, prebuilt_loader};
use super::interpreter::{Step, compile_call, compile_callback};
use crate::Variant;
use crate::dynamic::engine::Delivery;
use crate::dynamic::value::Form;
use crate::dynamic::{Error, Signature, Value};
use crate::emit::{self, CallEntry, CallLoader, CallbackLoader, Leaf, Loader};
use crate::layout::Scalar;
use crate::os::OsError;
use crate::plan::{Placement, Plan, must_keep_x18};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::c_void;

/// An entry, and the loader or steps that it runs.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Way {
    pub entry: *const c_void,
    pub context: *const c_void,
}

pub struct Routine {
    pub way: Way,
    /// A call's way from tagged values, if its loader can test them all.
    pub checked: Option<(Way, Form)>,
    block: Option<Block>,
    _steps: Box<[Step]>,
}

/// The tags of a checked call's arguments, and the shape and form of its result.
type CheckedCall<'a> = (&'a [u8], usize, Form);

/// The shape of a result that becomes a value with this tag.
pub const fn checked_shape(result: &Placement, tag: u8) -> usize {
    if tag == Scalar::Bool as u8 { CallEntry::BOOL } else { CallEntry::shape(result) }
}

/// Why there is no routine.
pub enum Failure {
    Signature(Error),
    System(OsError),
}

impl Failure {
    pub fn into_error(self, explain: fn(OsError) -> Error) -> Error {
        match self {
            Self::Signature(error) => error,
            Self::System(cause) => explain(cause),
        }
    }
}

impl From<OsError> for Failure {
    fn from(cause: OsError) -> Self {
        Self::System(cause)
    }
}

impl Routine {
    #[inline(never)]
    pub fn build(key: Key, signature: &Signature, arena: &mut Arena) -> Result<Self, Failure> {
        let jit = key.is_generated.then_some(Jit { arena, key, signature });
        let built = signature.outline().with_plan(key.variant, |plan, _| {
            Ok(with_tags(signature, key.variant, |tags| match key.purpose {
                Purpose::Call => {
                    let returned = Value::tag_for(signature.result(), key.variant);
                    let checked = tags.map(|tags| {
                        (
                            tags,
                            checked_shape(&plan.result, returned),
                            Form::of(signature.result(), key.variant),
                        )
                    });
                    match jit {
                        Some(jit) => Self::generated_call(plan, checked, jit),
                        None => Ok(Self::interpreted_call(plan, checked)),
                    }
                }
                Purpose::Callback(delivery) => {
                    let delivery = match delivery {
                        Delivery::Pointers => emit::Delivery::Pointers,
                        Delivery::Open => emit::Delivery::Open,
                        Delivery::Values => emit::Delivery::Values(tags.expect("it was asked")),
                    };
                    Self::callback(CallbackLoader { plan, delivery }, jit)
                }
            }))
        });
        Ok(built.map_err(Failure::Signature)??)
    }

    pub fn free(self, arena: &mut Arena) {
        if let Some(block) = self.block {
            arena.free(block);
        }
    }

    pub fn interpreted_call(plan: Plan, checked: Option<CheckedCall>) -> Self {
        let mut steps =
            Vec::with_capacity((plan.arguments.len() + 2) << u8::from(checked.is_some()));
        compile_call(&CallLoader { plan, tags: None }, &mut steps);
        let checked_start = steps.len();
        if let Some((tags, ..)) = checked {
            compile_call(&CallLoader { plan, tags: Some(tags) }, &mut steps);
        }
        let steps = steps.into_boxed_slice();
        let way = Way {
            entry: call_entry(Loader::Steps, &plan.result) as _,
            context: steps.as_ptr().cast(),
        };
        let checked = checked.map(|(_, shape, form)| {
            (
                Way {
                    entry: call_entry_of_shape(Loader::Steps, shape) as _,
                    context: steps[checked_start..].as_ptr().cast(),
                },
                form,
            )
        });
        Self { way, checked, block: None, _steps: steps }
    }

    fn generated_call(plan: Plan, checked: Option<CheckedCall>, jit: Jit) -> Result<Self, OsError> {
        let leaves = [None, checked.map(|(tags, ..)| tags)]
            .map(|tags| Leaf::Call(CallLoader { plan, tags }));
        let (block, code, last) = jit.install(&leaves[..1 + usize::from(checked.is_some())])?;
        let lowers = emit::scratch(&plan).size > 0;
        let kind = if lowers { Loader::Lowering } else { Loader::Level };
        // With nothing to do afterwards, the target returns straight to the caller.
        let needs_entry = lowers || plan.result.is_in_registers();
        let entry = if needs_entry { call_entry(kind, &plan.result) as _ } else { code };
        let checked = checked.map(|(_, shape, form)| {
            (
                Way {
                    entry: call_entry_of_shape(kind, shape) as _,
                    context: code.wrapping_byte_add(4 * (last + CallLoader::REFUSAL)),
                },
                form,
            )
        });
        Ok(Self {
            way: Way { entry, context: code },
            checked,
            block: Some(block),
            _steps: Box::default(),
        })
    }

    fn callback(loader: CallbackLoader, jit: Option<Jit>) -> Result<Self, OsError> {
        let (block, leaf) = match jit {
            Some(jit) => {
                let (block, code, _) = jit.install(&[Leaf::Callback(loader)])?;
                (Some(block), Some(code))
            }
            None => (None, prebuilt_loader(&loader)),
        };
        let keeps_x18 = must_keep_x18(loader.plan.variant, Variant::NATIVE);
        let steps: Box<[Step]> = match leaf {
            None => compile_callback(&loader).into(),
            Some(leaf) if keeps_x18 => [Step::leaf(leaf)].into(),
            Some(_) => Box::default(),
        };
        let way = Way {
            entry: callback_entry(!steps.is_empty(), &loader.plan.result),
            context: leaf.filter(|_| steps.is_empty()).unwrap_or(steps.as_ptr().cast()),
        };
        Ok(Self { way, checked: None, block, _steps: steps })
    }
}

/// Lends `work` the tag of each parameter's values, if a loader can handle them all.
fn with_tags<R>(
    signature: &Signature,
    variant: Variant,
    work: impl FnOnce(Option<&[u8]>) -> R,
) -> R {
    if !signature.has_plain_values() {
        return work(None);
    }
    let (types, tag) = (signature.parameters(), |ty| Value::tag_for(ty, variant));
    let mut few = [0; 32];
    let Some(tags) = few.get_mut(..types.len()) else {
        return work(Some(&types.iter().map(tag).collect::<Vec<_>>()));
    };
    tags.iter_mut().zip(types).for_each(|(slot, ty)| *slot = tag(ty));
    work(Some(tags))
}

/// Where generated code goes, and what a profiler calls it.
struct Jit<'a> {
    arena: &'a mut Arena,
    key: Key,
    signature: &'a Signature,
}

impl Jit<'_> {
    /// Installs `leaves` one after another. Also returns the number of instructions before the last.
    fn install(self, leaves: &[Leaf]) -> Result<(Block, *const c_void, usize), OsError> {
        // Most are short enough to be put together on the stack.
        let (mut short, mut long) = ([0; 128], Vec::new());
        let write = |words: &mut [u32]| {
            leaves.iter().fold((0, 0), |(_, start), leaf| {
                (start, start + leaf.whole(words.get_mut(start..).unwrap_or_default()))
            })
        };
        let (last, count) = write(&mut short);
        let words = short.get(..count).unwrap_or_else(|| {
            long.resize(count, 0);
            write(&mut long);
            &long
        });
        let Self { arena, key: Key { purpose, variant, .. }, signature } = self;
        let purpose = if purpose == Purpose::Call { "call" } else { "callback" };
        let (block, code) =
            arena.install(words, format_args!("{variant} {purpose} {signature}"))?;
        Ok((block, code, last))
    }
}
