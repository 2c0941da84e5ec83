//! A static signature, and the checks that only the compiler can make on it.
//!
//! The macro calls these functions with the user's span, which is where a panic is reported.

use super::footprint::{Footprint, Measured};
use super::route::{Analysis, Direction, Placed};
use crate::Variant;
use crate::convention::{Convention, Native};
use crate::layout::{Doubt, Kind, Layout, Scalar};
use crate::plan::{MAX_STACK, Planner, Position};
use crate::types::{AbiType, Description, Fidelity, Role, Shape};
use core::ffi::c_void;
use core::marker::PhantomData;

/// The most parameters in a static signature.
pub const MAX_PARAMETERS: usize = 255;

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
    pub(super) footprint: Footprint,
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
        let (mut total, mut is_huge) = (result.footprint, false);
        let mut rest = named;
        while let [parameter, more @ ..] = rest {
            match parameter.role {
                Role::Result => panic!("`Out` must be the first parameter"),
                Role::This if rest.len() < named.len() => {
                    panic!("`This` must be the first parameter, after any `Out`")
                }
                _ => rest = more,
            }
            total.x += parameter.footprint.x;
            total.v += parameter.footprint.v;
            is_huge |= parameter.layout.size > HUGE;
        }
        if variadic {
            declared.tail = Some(&[]);
        } else {
            declared.footprint = total;
        }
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
            footprint: Footprint::UNKNOWN,
        }
    }

    /// One call of a variadic function.
    pub const fn with_tail(mut self, tail: &'static [Description]) -> Self {
        if self.tail.is_some() {
            let mut rest = tail;
            while let [value, more @ ..] = rest {
                assert!(
                    matches!(value.role, Role::Value),
                    "`This`, `ByValue` and `Out` cannot be variadic arguments; pass a pointer"
                );
                assert!(
                    cfg!(target_arch = "aarch64") || !value.awaits_promotion(),
                    "only on AArch64 can abi64 promote a wrapper or an enum in a variadic call; pass the number inside"
                );
                check(value, self.variant, true);
                rest = more;
            }
            self.tail = Some(tail);
        }
        self
    }

    pub(crate) const fn is_method(&self) -> bool {
        matches!(self.named, [Description { role: Role::This, .. }, ..])
    }
}

/// Describes the values of a function in the convention `V`.
pub struct Side<V, const CALLS_OUT: bool>(PhantomData<V>);

/// A function that Rust calls. An alias spares each use a constant argument, which builds slowly.
pub type Called<V> = Side<V, true>;
/// A function that Rust defines.
pub type Defined<V> = Side<V, false>;

impl<V: Convention, const CALLS_OUT: bool> Side<V, CALLS_OUT> {
    /// Describes a parameter.
    #[track_caller]
    pub const fn argument<T: AbiType>() -> Description {
        if Suspect::<T>::IS_SUSPECT {
            assert_no_drop::<T>();
            let outgoing = CALLS_OUT != matches!(T::DESCRIPTION.role, Role::Result);
            check(&T::DESCRIPTION, V::VARIANT, outgoing);
        }
        Measured::<V, T, CALLS_OUT>::ARGUMENT
    }

    /// Describes a result.
    #[track_caller]
    pub const fn result<T: AbiType>() -> Description {
        if Suspect::<T>::IS_SUSPECT {
            check_result::<T>(V::VARIANT, !CALLS_OUT);
        }
        Measured::<V, T, CALLS_OUT>::RESULT
    }
}

struct Suspect<T>(PhantomData<T>);

impl<T: AbiType> Suspect<T> {
    /// Whether any check could fail. Most types have none, and this is evaluated once for each.
    const IS_SUSPECT: bool = core::mem::needs_drop::<T>()
        || !matches!(
            T::DESCRIPTION,
            Description {
                layout: Layout { class: None, doubt: Doubt::None, .. },
                shape: Shape::Scalar(_) | Shape::Record(..),
                fidelity: Fidelity::Exact,
                role: Role::Value,
                miscalled_by: 0,
                miscalls: 0,
                ..
            }
        );
}

#[track_caller]
const fn check_result<T: AbiType>(variant: Variant, outgoing: bool) {
    assert!(
        matches!(T::DESCRIPTION.role, Role::Value),
        "`This`, `ByValue` and `Out` are parameters; to return a class, take an `Out` first"
    );
    assert_no_drop::<T>();
    check_rust_side(&T::DESCRIPTION, variant, outgoing);
    if cfg!(target_arch = "aarch64")
        && let Err(refusal) = Planner::start(variant, &T::DESCRIPTION.layout, false)
    {
        panic!("{}", refusal.text());
    }
}

/// Refuses a type that C would copy or forget without running its destructor.
#[track_caller]
pub const fn assert_no_drop<T>() {
    assert!(
        !core::mem::needs_drop::<T>(),
        "a type with `Drop` cannot cross by value, as C would never drop it; pass a pointer, or wrap it in `ManuallyDrop`"
    );
}

/// Refuses a name that is more than one word of assembly, where rustc writes a naked function's.
#[track_caller]
pub const fn assert_plain_symbol(name: &str) {
    let mut plain = matches!(name.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]);
    let mut rest = name.as_bytes();
    while let [byte, more @ ..] = rest {
        plain &= byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$');
        rest = more;
    }
    assert!(
        plain,
        "an exported entry's name must start with a letter or `_`, and hold only ASCII letters, digits, `_`, `.` and `$`; export a plain name, and alias it with the linker"
    );
}

/// Refuses a name that could end its line of assembly: rustc quotes an import's, but not fully.
#[track_caller]
pub const fn assert_printable_symbol(name: &str) {
    // A leading 1, which bindgen writes, tells LLVM to add no prefix.
    let ([1, rest @ ..] | rest) = name.as_bytes();
    let mut rest = rest;
    while let [byte, more @ ..] = rest {
        assert!(
            !byte.is_ascii_control(),
            "a symbol's name cannot hold a control character; remove it"
        );
        rest = more;
    }
}

#[track_caller]
const fn check(value: &Description, variant: Variant, outgoing: bool) {
    check_rust_side(value, variant, outgoing);
    if !matches!(value.layout.doubt, Doubt::None)
        && !matches!(value.role, Role::Result)
        && cfg!(target_arch = "aarch64")
        && let Err(refusal) =
            Planner::resume(variant, 0, 0, 0).place(&value.layout, Position::Fixed)
    {
        panic!("{}", refusal.text());
    }
}

#[track_caller]
const fn check_rust_side(value: &Description, variant: Variant, outgoing: bool) {
    assert!(
        !matches!(value.shape, Shape::Array(..)),
        "C cannot pass an array by value; pass a pointer to it, or wrap it in a `repr(C)` struct"
    );
    assert!(
        !(matches!(value.role, Role::Value) && value.layout.traits().is_pinned()),
        "this C++ class must not be moved; pass it as `abi64::cpp::ByValue`, or receive it through `abi64::cpp::Out`"
    );
    assert!(
        cfg!(target_arch = "aarch64") || !matches!(value.fidelity, Fidelity::Disguised),
        "only on AArch64 can abi64 pass this type by value; pass a pointer, or put the function behind `cfg(target_arch = \"aarch64\")`"
    );
    assert!(
        !matches!(value.shape, Shape::VaList(of) if !of.is(variant)),
        "this `VaList` belongs to another variant; use the function's own, and convert with `to_host`"
    );
    let mismatches = if outgoing { value.miscalled_by } else { value.miscalls };
    assert!(
        mismatches & 1 << variant as u8 == 0,
        "this holds an `extern \"C\" fn` pointer, which the host and this variant call differently; declare its type with `#[abi64(variant = \"…\")] type`, and get a value from `function::entry()`"
    );
}

/// Describes a host `extern "C" fn` pointer.
pub const fn host_pointer(
    named: &'static [Description],
    variadic: bool,
    result: &'static Description,
) -> Description {
    let mut pointer = Description::scalar(Scalar::Pointer);
    // Function pointers among the parameters travel both ways.
    let mut nested = result.miscalled_by | result.miscalls;
    let mut rest = named;
    while let [parameter, more @ ..] = rest {
        nested |= parameter.miscalled_by | parameter.miscalls;
        rest = more;
    }
    let mut variants = Variant::ALL;
    while let [variant, more @ ..] = variants {
        if !variant.is(Variant::NATIVE) {
            let declared =
                Declared { variant: *variant, ..Declared::bare::<Native>(named, result) };
            let bit = 1 << *variant as u8;
            if variadic || !Analysis::is_plain_call(&declared, Direction::Definition) {
                pointer.miscalled_by |= bit;
            }
            if variadic || !Analysis::is_plain_call(&declared, Direction::Import) {
                pointer.miscalls |= bit;
            }
        }
        variants = more;
    }
    pointer.miscalled_by |= nested;
    pointer.miscalls |= nested;
    pointer
}
