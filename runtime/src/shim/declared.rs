//! A static signature, and the checks that only the compiler can make on it as a whole.
//!
//! The macro calls these functions with the user's span, which is where a panic is reported.

use crate::Variant;
use crate::convention::Convention;
use crate::layout::{Kind, Layout};
use crate::plan::{MAX_STACK, Placement, Plan, Planner, Position, Refusal};
use crate::types::{Description, Footprint, Role};
use core::ffi::c_void;

/// The most parameters in a static signature.
pub const MAX_PARAMETERS: usize = 255;

/// The parameters, a tail of 16 and a target's address.
const MAX_ARGUMENTS: usize = MAX_PARAMETERS + 17;

/// Parameters up to this size cannot add up to more stack than a call may take.
const HUGE: u32 = MAX_STACK / MAX_PARAMETERS as u32 / 2;

/// One function's signature and convention.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub(crate) variant: Variant,
    pub(crate) thread_block: Option<fn() -> *mut c_void>,
    pub(crate) named: &'static [Description],
    /// The variadic arguments of one call, if the function is variadic.
    pub(crate) tail: Option<&'static [Description]>,
    pub(crate) result: &'static Description,
    /// Where Rust is called, and where it calls.
    pub(super) footprints: [Footprint; 2],
    /// Whether it has a type that abi64 cannot see into, and so no plan.
    pub(super) is_opaque: bool,
}

impl Declared {
    /// Checks a whole signature: the parameters, then the result. A leading `Out` parameter becomes the result.
    #[track_caller]
    pub const fn new<V: Convention>(values: &'static [Description], variadic: bool) -> Self {
        let [parameters @ .., result] = values else { panic!("a signature ends with its result") };
        assert!(
            parameters.len() <= MAX_PARAMETERS,
            "a signature can have at most 255 parameters; gather some in a struct"
        );
        let (named, result) = match parameters {
            [out @ Description { role: Role::Result, .. }, named @ ..] => {
                assert!(
                    matches!(result.layout.kind, Kind::Void),
                    "a function with an `Out` parameter has no other result; remove the `->`"
                );
                (named, out)
            }
            _ => (parameters, result),
        };
        if cfg!(target_family = "wasm") {
            // An import is declared with no parameters, and WebAssembly checks them.
            panic!(
                "abi64 cannot call on WebAssembly; write `#[cfg_attr(not(target_family = \"wasm\"), abi64)]`"
            );
        }
        let mut declared = Self::bare::<V>(named, result);
        assert!(
            declared.thread_block.is_none() || cfg!(not(target_vendor = "apple")),
            "x18 belongs to the system on Apple hosts; remove `thread_block`"
        );
        if cfg!(all(windows, not(target_arch = "aarch64"))) && declared.is_method() {
            // Microsoft's methods take the result's address after `this`, and on x86 `this` in ecx.
            assert!(
                !matches!(result.layout.kind, Kind::Record) && cfg!(not(target_arch = "x86")),
                "only on AArch64 can abi64 call this method as Windows does; put it behind `cfg(target_arch = \"aarch64\")`, or wrap it in C"
            );
        }
        let (mut total, mut is_huge, mut is_opaque) = (result.footprints, false, result.is_opaque);
        let mut rest = named;
        while let [parameter, more @ ..] = rest {
            match parameter.role {
                Role::Result => panic!("`Out` must be the first parameter"),
                Role::This if rest.len() < named.len() => {
                    panic!("`This` must be the first parameter, after any `Out`")
                }
                _ => rest = more,
            }
            total[0].0 += parameter.footprints[0].0;
            total[1].0 += parameter.footprints[1].0;
            is_opaque |= parameter.is_opaque;
            is_huge |= parameter.layout.size > HUGE;
        }
        declared.is_opaque = is_opaque;
        if variadic {
            declared.tail = Some(&[]);
        } else {
            declared.footprints = total;
        }
        assert!(
            !is_opaque || declared.footprints[1].fits() || cfg!(not(target_arch = "aarch64")),
            "where this function's arguments go depends on a type that abi64 cannot see into; derive `AbiType` for each type that it passes by value, or name a twin with `#[abi64(as = …)]`"
        );
        // These refusals depend on where an argument falls, or on the size of all together.
        if (variadic || is_huge) && cfg!(target_arch = "aarch64") {
            Placed::new(&declared, declared.variant, false);
        }
        declared
    }

    /// A signature that is not variadic, unchecked.
    pub(super) const fn bare<V: Convention>(
        named: &'static [Description],
        result: &'static Description,
    ) -> Self {
        // On Windows, x18 holds the real block already.
        let wanted =
            cfg!(target_arch = "aarch64") && !matches!(Variant::NATIVE, Variant::Microsoft);
        let thread_block = if wanted { V::THREAD_BLOCK } else { None };
        Self {
            variant: V::VARIANT,
            thread_block,
            named,
            tail: None,
            result,
            footprints: [Footprint::UNKNOWN; 2],
            is_opaque: false,
        }
    }

    /// One call of a variadic function.
    pub const fn with_tail(mut self, tail: &'static [Description]) -> Self {
        if self.tail.is_some() {
            self.tail = Some(tail);
        }
        self
    }

    pub(crate) const fn is_method(&self) -> bool {
        matches!(self.named, [Description { role: Role::This, .. }, ..])
    }
}

/// Refuses parameters whose copies alone, of `size` together, are more than a call may take. A call
/// finds the same, and this is quick enough for each declaration.
#[track_caller]
pub const fn assert_fits_on_the_stack(size: usize) {
    if size > MAX_STACK as usize && cfg!(target_arch = "aarch64") {
        panic!("{}", Refusal::StackTooLarge.text());
    }
}

/// A plan and its storage.
pub struct Placed {
    /// The state after the last argument.
    pub planner: Planner,
    pub(super) arguments: [Placement; MAX_ARGUMENTS],
    count: usize,
    result: Placement,
}

impl Placed {
    /// Plans `declared` in `variant`, with one more pointer at the end if `with_target`.
    #[track_caller]
    pub const fn new(declared: &Declared, variant: Variant, with_target: bool) -> Self {
        match Self::try_new(declared, variant, with_target) {
            Ok(placed) => placed,
            Err(refusal) => panic!("{}", refusal.text()),
        }
    }

    pub(super) const fn try_new(
        declared: &Declared,
        variant: Variant,
        with_target: bool,
    ) -> Result<Self, Refusal> {
        let (mut planner, result) =
            match Planner::start(variant, &declared.result.layout, declared.is_method()) {
                Ok(start) => start,
                Err(refusal) => return Err(refusal),
            };
        let (tail, named_position, last_position): (&[Description], _, _) = match declared.tail {
            Some(tail) => (tail, Position::Named, Position::Unnamed),
            None => (&[], Position::Fixed, Position::Fixed),
        };
        let named = declared.named.len();
        let values = named + tail.len();
        let count = values + with_target as usize;
        let mut arguments = [Placement::NOTHING; MAX_ARGUMENTS];
        let mut index = 0;
        while index < count {
            let placement = if index < named {
                planner.place(&declared.named[index].layout, named_position)
            } else if index < values {
                planner.place(&tail[index - named].layout, Position::Unnamed)
            } else {
                planner.place(&Layout::POINTER, last_position)
            };
            match placement {
                Ok(placement) => arguments[index] = placement,
                Err(refusal) => return Err(refusal),
            }
            index += 1;
        }
        Ok(Self { planner, arguments, count, result })
    }

    pub(super) const fn plan(&self) -> Plan<'_> {
        self.planner.finish(self.arguments.split_at(self.count).0, self.result)
    }
}
