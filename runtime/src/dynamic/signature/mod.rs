//! A function's type as a value.

#[cfg(target_arch = "aarch64")]
mod likeness;

use super::slots::with_slots;
use super::{Error, Type, TypeKind, error};
use crate::Variant;
use crate::emit::{Adapter, Distance, Instruction, Routine};
use crate::layout::Scalar;
use crate::plan::{Placement, Plan, Planner, Position, Refusal};
use alloc::sync::Arc;
use alloc::vec::Vec;

/// The parameters and result of a C function. It is the same in every variant, and cheap to clone.
///
/// Build one here, or parse dyncall's notation, which `Display` writes.
///
/// ```
/// use abi64::{Signature, Type};
///
/// let printf = Signature::variadic([Type::C_STRING], [Type::I32, Type::F64], Type::I32)?;
/// assert_eq!(printf, "_eZ_.id)i".parse()?);
/// # Ok::<(), abi64::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature(Arc<Stored>);

#[derive(PartialEq, Eq, Hash)]
struct Stored {
    parts: Parts,
    /// Worked out once, as each preparation asks for it.
    #[cfg(target_arch = "aarch64")]
    likeness: likeness::Likeness,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Parts {
    pub parameters: Vec<Type>,
    pub result: Type,
    /// How many parameters are named, if the function is variadic.
    pub named: Option<usize>,
    pub method: bool,
}

impl Signature {
    /// The most arguments in one call.
    pub const MAX_ARGUMENTS: usize = 1024;

    /// A function with a fixed number of parameters.
    pub fn new(parameters: impl IntoIterator<Item = Type>, result: Type) -> Result<Self, Error> {
        Parts { parameters: collect(parameters), result, named: None, method: false }.checked()
    }

    /// One call of a variadic function. The `tail` is promoted as in C when it is passed.
    pub fn variadic(
        named: impl IntoIterator<Item = Type>,
        tail: impl IntoIterator<Item = Type>,
        result: Type,
    ) -> Result<Self, Error> {
        let mut parameters = collect(named);
        let named = Some(parameters.len());
        parameters.extend(collect(tail));
        Parts { parameters, result, named, method: false }.checked()
    }

    /// This variadic function with another tail.
    pub fn with_tail(&self, tail: impl IntoIterator<Item = Type>) -> Result<Self, Error> {
        if !self.is_variadic() {
            return Err(error!(
                Invalid,
                "`{self}` is not variadic, so it takes no tail; start it with `_e`"
            ));
        }
        self.with(collect(self.named().iter().cloned().chain(tail)), self.is_method())
    }

    /// This function as a non-static C++ member or COM method, whose first parameter is `this`.
    pub fn into_method(self) -> Result<Self, Error> {
        self.with(self.0.parts.parameters.clone(), true)
    }

    /// The named parameters, and then any tail.
    #[inline]
    pub fn parameters(&self) -> &[Type] {
        &self.0.parts.parameters
    }

    /// The parameters without the tail.
    pub fn named(&self) -> &[Type] {
        &self.0.parts.parameters[..self.0.parts.named.unwrap_or(self.0.parts.parameters.len())]
    }

    /// The result.
    #[inline]
    pub fn result(&self) -> &Type {
        &self.0.parts.result
    }

    /// Whether the function is declared with `...`.
    pub fn is_variadic(&self) -> bool {
        self.0.parts.named.is_some()
    }

    /// Whether the first parameter is `this`.
    pub fn is_method(&self) -> bool {
        self.0.parts.method
    }

    /// Where each argument and the result go in `variant`. It works on any host.
    ///
    /// ```
    /// use abi64::{Signature, Variant};
    ///
    /// let signature: Signature = "_eZ_.d)i".parse()?;
    /// let place = |variant| signature.plan(variant).map(|plan| plan.arguments()[1].to_string());
    /// assert_eq!(place(Variant::Aapcs64)?, "d0");
    /// assert_eq!(place(Variant::Apple)?, "sp+0");
    /// assert_eq!(place(Variant::Microsoft)?, "x1");
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn plan(&self, variant: Variant) -> Result<CallPlan, Error> {
        self.outline().with_plan(variant, |plan, _| {
            Ok(CallPlan {
                variant,
                arguments: plan.arguments.into(),
                result: plan.result,
                stack_size: plan.stack_size,
            })
        })
    }

    #[inline]
    pub(super) fn outline(&self) -> Outline<'_, impl Types<'_>> {
        let Parts { ref parameters, ref result, named, method } = self.0.parts;
        Outline { parameters: parameters.iter(), result, named, method }
    }

    fn with(&self, parameters: Vec<Type>, method: bool) -> Result<Self, Error> {
        Parts { parameters, result: self.0.parts.result.clone(), named: self.0.parts.named, method }
            .checked()
    }
}

/// Stops one past the limit, so that an endless iterator is refused too.
fn collect(types: impl IntoIterator<Item = Type>) -> Vec<Type> {
    types.into_iter().take(Signature::MAX_ARGUMENTS + 1).collect()
}

impl Parts {
    pub fn checked(self) -> Result<Signature, Error> {
        check_count(self.parameters.len())?;
        let named = self.named.unwrap_or(usize::MAX);
        for (index, ty) in self.parameters.iter().enumerate() {
            check_parameter(ty, index >= named).map_err(|error| error.at_argument(index))?;
        }
        check_result(&self.result)?;
        if self.method
            && (named == 0 || self.parameters.first().map(Type::kind) != Some(TypeKind::Pointer))
        {
            return Err(error!(
                Invalid,
                "a method's first parameter is `this`; start with a pointer, as in `_*p)v`"
            ));
        }
        Ok(self.unchecked())
    }

    pub fn unchecked(self) -> Signature {
        Signature(Arc::new(Stored {
            #[cfg(target_arch = "aarch64")]
            likeness: likeness::Likeness::of(&self),
            parts: self,
        }))
    }
}

#[inline]
pub(super) fn check_count(count: usize) -> Result<(), Error> {
    if count > Signature::MAX_ARGUMENTS {
        let most = Signature::MAX_ARGUMENTS;
        return Err(error!(
            Limit,
            "a call can have at most {most} arguments; gather some in a struct"
        ));
    }
    Ok(())
}

#[inline]
pub(super) fn check_parameter(ty: &Type, unnamed: bool) -> Result<(), Error> {
    if ty.as_scalar() == Some(Scalar::Void) {
        Err(error!(
            Invalid,
            "an argument cannot be `void`; leave it out, as in `)i` for `int f(void)`"
        ))
    } else if unnamed && ty.is_pinned() {
        Err(error!(
            Unsupported,
            "C++ cannot pass a non-trivial class through `...`; pass a pointer to it"
        ))
    } else {
        check_result(ty)
    }
}

#[inline]
pub(super) fn check_result(ty: &Type) -> Result<(), Error> {
    if ty.as_scalar().is_none() && matches!(ty.kind(), TypeKind::Array(..)) {
        return Err(error!(
            Invalid,
            "C cannot pass an array by value; use a pointer, or a struct such as `{{{ty}}}`"
        ));
    }
    Ok(())
}

/// A borrowed signature, which a one-shot call makes up from its values.
#[derive(Clone)]
pub(super) struct Outline<'a, P> {
    pub parameters: P,
    pub result: &'a Type,
    pub named: Option<usize>,
    pub method: bool,
}

/// The parameters of an [`Outline`].
pub(super) trait Types<'a>: ExactSizeIterator<Item = &'a Type> + Clone {}

impl<'a, P: ExactSizeIterator<Item = &'a Type> + Clone> Types<'a> for P {}

impl<'a, P: Types<'a>> Outline<'a, P> {
    /// Lends `work` the plan, and the planner's state after the last argument.
    #[inline]
    pub fn with_plan<R>(
        self,
        variant: Variant,
        work: impl FnOnce(Plan, Planner) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let returned = self.result.usable(variant)?;
        let (mut planner, result) = match self.method {
            false => (*returned.start())?,
            true => Planner::start(variant, &returned.layout, true)?,
        };
        with_slots(self.parameters.len(), move |slots| {
            for (index, (slot, ty)) in slots.iter_mut().zip(self.parameters).enumerate() {
                let placed = ty.usable(variant).and_then(|classified| {
                    Ok(classified.place(&mut planner, Position::of(index, self.named))?)
                });
                slot.write(placed.map_err(|error| error.at_argument(index))?);
            }
            // SAFETY: the loop filled every slot, as the iterator is that of a slice.
            work(planner.finish(unsafe { slots.assume_init_ref() }, result), planner)
        })
    }
}

#[doc(hidden)]
impl From<Refusal> for Error {
    #[cold]
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::StackTooLarge => error!(Limit, "{}", refusal.text()),
            _ => error!(Unsupported, "{}", refusal.text()),
        }
    }
}

/// Where one variant puts the arguments and the result of a [`Signature`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallPlan {
    variant: Variant,
    arguments: Vec<Placement>,
    result: Placement,
    stack_size: u32,
}

impl CallPlan {
    /// Each argument, in order.
    pub fn arguments(&self) -> &[Placement] {
        &self.arguments
    }

    /// The result.
    pub fn result(&self) -> Placement {
        self.result
    }

    /// The bytes of stacked arguments, rounded up to 8.
    pub fn stack_size(&self) -> usize {
        self.stack_size as usize
    }

    /// The static path's adapter from this plan to another, if one is needed and will do. It lets tests
    /// run far more adapters than rustc could build, and is not stable.
    #[doc(hidden)]
    pub fn __adapter_to(&self, callee: &Self) -> Option<Vec<Instruction>> {
        let [caller, callee] =
            [self, callee].map(|&Self { variant, ref arguments, result, stack_size }| Plan {
                variant,
                arguments,
                result,
                stack_size,
            });
        let adapter = Adapter { caller, callee, target: None };
        (adapter.distance() == Distance::Moves).then(|| Routine::Adapter(adapter).to_vec())
    }
}
