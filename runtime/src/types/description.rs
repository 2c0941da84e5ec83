//! What the compiler knows about a Rust type that crosses the boundary.

use super::AbiType;
use crate::Variant;
use crate::layout::{
    CppClass, Doubt, Kind, Layout, Member, Members, RecordBuilder, RecordRules, Scalar,
};
use crate::plan::REGISTERS;

/// A Rust type's C layout, and what the static path must know besides.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub(crate) layout: Layout,
    pub(crate) shape: Shape,
    pub(crate) fidelity: Fidelity,
    pub(crate) role: Role,
    /// It is a narrow integer that Rust passes as 32 bits.
    pub(crate) is_extended: bool,
    /// It is, or holds, an owner such as `Box`, whose passing hands over what it owns.
    pub(crate) owns: bool,
    /// Some bytes of its members may be uninitialised, as in a union.
    pub(crate) has_gaps: bool,
    /// It is no `AbiType`, so only its size and alignment are known.
    pub(crate) is_opaque: bool,
    /// Known once it is [a value](Self::of), as is the next.
    pub(crate) needs_drop: bool,
    pub(crate) miscalls: Miscalls,
    /// Known once it is a parameter or result of one convention: where Rust is called, and calls.
    pub(crate) footprints: [Footprint; 2],
}

/// The variants that disagree with the host about a host function pointer in a value, a bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Miscalls {
    /// Those that would call a host function wrongly through it.
    pub(crate) outgoing: u8,
    /// Those whose functions the host would call wrongly through it.
    pub(crate) incoming: u8,
}

impl Miscalls {
    pub(crate) const NONE: Self = Self { outgoing: 0, incoming: 0 };

    /// Those of several parts together.
    pub const fn any(mut parts: &[Self]) -> Self {
        let mut all = Self::NONE;
        while let [part, rest @ ..] = parts {
            all.outgoing |= part.outgoing;
            all.incoming |= part.incoming;
            parts = rest;
        }
        all
    }

    pub(crate) const fn has(self, variant: Variant, outgoing: bool) -> bool {
        (if outgoing { self.outgoing } else { self.incoming }) & 1 << variant as u8 != 0
    }
}

/// The most registers that some values take, where a plain call does as long as registers last.
/// The x registers are in the low half and the v registers in the high, so footprints add up.
#[derive(Clone, Copy, Debug)]
pub struct Footprint(pub(crate) u32);

impl Footprint {
    /// It never fits, so a signature that holds it is planned in full.
    pub(crate) const UNKNOWN: Self = Self::new(REGISTERS + 1, 0);

    pub(crate) const fn new(x: u8, v: u8) -> Self {
        Self(x as u32 | (v as u32) << 16)
    }

    /// The larger of each kind of register.
    pub(crate) const fn most(self, other: Self) -> Self {
        let x = if self.0 as u16 > other.0 as u16 { self.0 } else { other.0 };
        let v = if self.0 > other.0 { self.0 } else { other.0 };
        Self(x & 0xffff | v & !0xffff)
    }

    /// Whether a signature of this footprint needs no shim. If not, it may still need none.
    pub(crate) const fn fits(self) -> bool {
        self.0 & 0xffff <= REGISTERS as u32 && self.0 >> 16 <= REGISTERS as u32
    }
}

/// The parts of a type.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Scalar(Scalar),
    Vector(Scalar, usize),
    Complex(&'static Description),
    Array(&'static Description, usize),
    Record(RecordRules, &'static [&'static str], &'static [Description]),
    VaList(Variant),
}

/// Whether rustc's own `extern "C"` places a type as C does. Later is worse.
#[derive(Clone, Copy, Debug)]
pub enum Fidelity {
    /// It does.
    Exact,
    /// Not on AArch64, or not for certain.
    MisplacedOnAarch64,
    /// rustc sees another type than C does.
    Disguised,
}

/// What a parameter's value stands for.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// Itself.
    Value,
    /// The object of a method.
    This,
    /// The object that it points at.
    Held,
    /// The result, which is built where it points.
    Result,
}

impl Description {
    pub(crate) const fn new(layout: Layout, shape: Shape) -> Self {
        Self {
            layout,
            shape,
            fidelity: Fidelity::Exact,
            role: Role::Value,
            is_extended: false,
            owns: false,
            has_gaps: false,
            is_opaque: false,
            needs_drop: false,
            miscalls: Miscalls::NONE,
            footprints: [Footprint::UNKNOWN; 2],
        }
    }

    /// `T` as a value that crosses.
    pub const fn of<T: AbiType>() -> Self {
        Self { needs_drop: core::mem::needs_drop::<T>(), miscalls: T::MISCALLS_3, ..T::DESCRIPTION }
    }

    pub(crate) const fn scalar(scalar: Scalar) -> Self {
        let description = Self::new(scalar.layout(Variant::Aapcs64), Shape::Scalar(scalar));
        match scalar {
            Scalar::F16 | Scalar::Bf16 | Scalar::F128 => description.disguised(),
            _ => description,
        }
    }

    /// A fieldless enum.
    pub const fn integer(size: usize, signed: bool) -> Self {
        Self::scalar(Scalar::integer(size, signed))
    }

    pub(crate) const fn array(element: &'static Self, length: usize) -> Self {
        // Markers have no counterpart in C, however many there are.
        if matches!(element.layout.kind, Kind::Void) {
            return Self::VOID;
        }
        let Some(layout) = element.layout.repeated(length) else { too_large() };
        let array = Self { layout, shape: Shape::Array(element, length), ..element.as_member() };
        // rustc looks past a zero-length array when it seeks an HFA, and C does not.
        if length == 0 { array.misplaced() } else { array }
    }

    /// A `repr(C)` struct or union. `pack` and `align` are 0 where there is no such attribute.
    #[track_caller]
    pub const fn record(
        union: bool,
        pack: u32,
        align: u32,
        names: &'static [&'static str],
        fields: &'static [Self],
    ) -> Self {
        let rules = RecordRules { union, packed: false, pack, align, class: None };
        let mut record = Self::new(Layout::VOID, Shape::Record(rules, names, fields));
        let mut builder = RecordBuilder::new(Variant::Aapcs64, rules);
        let mut rest = fields;
        while let [field, tail @ ..] = rest {
            builder.add(Member::plain(field.as_member().layout));
            record = record.at_best(field.fidelity);
            record.owns |= field.owns;
            record.has_gaps |= union || field.has_gaps;
            rest = tail;
        }
        let Some(layout) = builder.finish() else { too_large() };
        record.layout = layout;
        if layout.size == 0 {
            record.layout.doubt = Doubt::ZeroSizedStruct;
        }
        let misplaced = match layout.members {
            // rustc passes a long HVA by reference, and aligns a packed one differently.
            Members::Uniform { vector: true, size, .. } => {
                layout.size > 16 || layout.member_align != size as u32
            }
            Members::Uniform { .. } => layout.member_align >= 16,
            _ => false,
        };
        // gcc's copies are aligned to 16 at most, and rustc would count on more.
        if misplaced || layout.align > 16 { record.misplaced() } else { record }
    }

    /// A record with no members and `size` bytes of padding.
    pub(crate) const fn empty(size: u32) -> Self {
        let mut empty = Self::record(false, 0, 0, &[], &[]);
        if size == 0 {
            return empty;
        }
        (empty.layout.size, empty.layout.doubt) = (size, Doubt::None);
        empty.disguised()
    }

    /// A `repr(transparent)` struct: its one field with a size, if it has one.
    pub const fn transparent(fields: &'static [Self]) -> Self {
        let mut chosen = &Self::VOID;
        let mut rest = fields;
        while let [field, tail @ ..] = rest {
            if chosen.layout.size == 0 && !matches!(field.layout.kind, Kind::Void) {
                chosen = field;
            }
            rest = tail;
        }
        chosen.wrapped()
    }

    /// This type inside a transparent wrapper.
    pub(crate) const fn wrapped(self) -> Self {
        if self.moves_when_wrapped() { self.misplaced() } else { self }
    }

    /// rustc lets `repr(align)` count towards C.10 and C.14 once the struct is in a transparent wrapper.
    pub(crate) const fn moves_when_wrapped(&self) -> bool {
        self.layout.align >= 16 && self.layout.member_align < 16
    }

    /// This record as a C++ class with the given traits.
    #[track_caller]
    pub const fn class(mut self, traits: CppClass) -> Self {
        assert!(
            self.layout.size > 0,
            "a C++ class takes at least one byte; make this a `repr(transparent)` wrapper of `abi64::cpp::EmptyClass`"
        );
        let Shape::Record(mut rules, names, fields) = self.shape else {
            panic!("only a struct or union can be a C++ class; use `repr(C)`")
        };
        let traits = traits.with(self.layout.traits());
        (rules.class, self.layout.class) = (Some(traits), Some(traits));
        self.shape = Shape::Record(rules, names, fields);
        // rustc passes it as a C struct, which is right only for a plain class with data.
        if traits.is_plain() && !matches!(self.layout.members, Members::Empty) {
            self
        } else {
            self.disguised()
        }
    }

    /// This description of `Twin` as that of `T`, which must have its size and alignment.
    #[track_caller]
    pub const fn twin_of<Twin, T>(mut self) -> Self {
        self.needs_drop |= core::mem::needs_drop::<T>();
        self.has_gaps = true;
        assert!(
            size_of::<T>() == size_of::<Twin>(),
            "this type and the one after `as` differ in size; name a twin with the same layout"
        );
        assert!(
            align_of::<T>() == align_of::<Twin>(),
            "this type and the one after `as` differ in alignment; name a twin with the same layout"
        );
        self
    }

    /// This type as derived for `T`. Elsewhere than on these two, Rust aligns numbers differently.
    #[track_caller]
    pub const fn derived_for<T>(self) -> Self {
        let agree = size_of::<T>() == self.layout.size as usize
            && align_of::<T>() == self.layout.align as usize;
        assert!(
            agree || cfg!(not(any(target_arch = "aarch64", target_arch = "x86_64"))),
            "rustc lays this type out differently from its fields as written, perhaps because another attribute rewrites it; put `#[derive(AbiType)]` below that attribute"
        );
        self
    }

    /// Marks a type that need not be initialised.
    pub(crate) const fn with_gaps(self) -> Self {
        Self { has_gaps: true, ..self }
    }

    /// Marks an owner such as `Box`.
    pub(crate) const fn owning(self) -> Self {
        Self { owns: true, ..self }
    }

    /// Marks a type that rustc may place differently from C.
    pub(crate) const fn misplaced(self) -> Self {
        self.at_best(Fidelity::MisplacedOnAarch64)
    }

    /// Marks a type whose Rust definition is not the one described.
    pub const fn disguised(self) -> Self {
        self.at_best(Fidelity::Disguised)
    }

    pub(crate) const VOID: Self = Self::scalar(Scalar::Void);
    pub(crate) const POINTER: Self = Self::scalar(Scalar::Pointer);

    /// Whether C would widen it as a variadic argument.
    pub(crate) const fn awaits_promotion(&self) -> bool {
        matches!(
            (self.layout.kind, self.layout.size),
            (Kind::Signed | Kind::Unsigned, ..4) | (Kind::Float, ..8)
        )
    }

    const fn at_best(mut self, fidelity: Fidelity) -> Self {
        if fidelity as u8 > self.fidelity as u8 {
            self.fidelity = fidelity;
        }
        self
    }

    #[track_caller]
    const fn as_member(&self) -> Self {
        assert!(
            matches!(self.role, Role::Value),
            "`This`, `ByValue` and `Out` are for parameters; use a pointer as a member"
        );
        *self
    }
}

#[track_caller]
const fn too_large() -> ! {
    panic!("this type is larger than 1 GiB; pass a pointer to it")
}
