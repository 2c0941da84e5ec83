//! Makes the loaders of one signature, as code or as steps, and picks their entry.

use super::arena::{Arena, Block};
use super::cache::{Key, Purpose};
use super::entries::{call_entry, callback_entry, prebuilt_loader};
use super::interpreter::{Step, compile_call, compile_callback};
use crate::Variant;
use crate::dynamic::engine::Delivery;
use crate::dynamic::slots::{fill, with_slots};
use crate::dynamic::{Error, Signature, Value};
use crate::emit::{self, CallLoader, CallbackLoader, Instruction, Leaf, Loader};
use crate::os::OsError;
use crate::plan::{Plan, must_keep_x18};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::c_void;

/// An entry, and the loader or steps that it runs.
#[derive(Clone, Copy)]
pub struct Way {
    pub entry: *const c_void,
    pub context: *const c_void,
}

pub struct Routine {
    pub way: Way,
    /// A call's way from tagged values, if its loader can test them all.
    pub checked: Option<Way>,
    block: Option<Block>,
    _steps: Box<[Step]>,
}

/// Why there is no routine.
pub enum Failure {
    Signature(Error),
    System(OsError),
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
                Purpose::Call => match jit {
                    Some(jit) => Self::generated_call(plan, tags, jit),
                    None => Ok(Self::interpreted_call(plan, tags)),
                },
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

    pub fn interpreted_call(plan: Plan, tags: Option<&[u8]>) -> Self {
        let mut steps = Vec::with_capacity((plan.arguments.len() + 2) << u8::from(tags.is_some()));
        compile_call(&CallLoader { plan, tags: None }, &mut steps);
        let checked_start = steps.len();
        if tags.is_some() {
            compile_call(&CallLoader { plan, tags }, &mut steps);
        }
        let (steps, entry) = (steps.into_boxed_slice(), call_entry(Loader::Steps, &plan.result));
        let way =
            |start| Way { entry: entry as _, context: steps.as_ptr().wrapping_add(start).cast() };
        Self { way: way(0), checked: tags.map(|_| way(checked_start)), block: None, _steps: steps }
    }

    fn generated_call(plan: Plan, tags: Option<&[u8]>, jit: Jit) -> Result<Self, OsError> {
        let leaves = [None, tags].map(|tags| Leaf::Call(CallLoader { plan, tags }));
        let (block, code, last) = jit.install(&leaves[..1 + usize::from(tags.is_some())])?;
        let lowers = emit::scratch(&plan).size > 0;
        let way = |loader| match (lowers, plan.result.is_in_registers()) {
            // With nothing to do afterwards, the target returns straight to the caller.
            (false, false) => Way { entry: loader, context: loader },
            _ => {
                let kind = if lowers { Loader::Lowering } else { Loader::Level };
                Way { entry: call_entry(kind, &plan.result) as _, context: loader }
            }
        };
        let checked = tags.map(|_| way(code.wrapping_byte_add(4 * (last + CallLoader::REFUSAL))));
        Ok(Self { way: way(code), checked, block: Some(block), _steps: Box::default() })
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
    with_slots(signature.parameters().len(), |slots| {
        let mut tags = signature.parameters().iter().map(|ty| Value::tag_for(ty, variant));
        work(Some(fill(slots, || tags.next().unwrap_or(0))))
    })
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
        const SHORT: usize = 80;
        let write = |buffer: &mut [Instruction]| {
            leaves.iter().fold((0, 0), |(_, start), leaf| {
                (start, start + leaf.whole(buffer.get_mut(start..).unwrap_or_default()))
            })
        };
        let (mut short, mut short_words) = ([Instruction::Return; SHORT], [0; SHORT]);
        let (last, count) = write(&mut short);
        let mut long;
        let (instructions, words) = if count <= SHORT {
            (&short[..count], &mut short_words[..count])
        } else {
            long = (alloc::vec![Instruction::Return; count], alloc::vec![0; count]);
            write(&mut long.0);
            (&long.0[..], &mut long.1[..])
        };
        for (word, instruction) in words.iter_mut().zip(instructions) {
            *word = instruction.encode();
        }
        let Self { arena, key: Key { purpose, variant, .. }, signature } = self;
        let purpose = if purpose == Purpose::Call { "call" } else { "callback" };
        let (block, code) =
            arena.install_as(words, format_args!("{variant} {purpose} {signature}"))?;
        Ok((block, code, last))
    }
}
