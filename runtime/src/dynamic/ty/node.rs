//! A type with parts, laid out and classified once for every variant.

use super::shared::SharedNode;
use super::{Record, Repr, Type};
use crate::Variant;
use crate::dynamic::{Error, error};
use crate::emit::tagged;
use crate::layout::{Kind, Layout, Member, RecordBuilder, Scalar};
use crate::plan::Classified;
use alloc::boxed::Box;

#[derive(PartialEq, Eq, Hash)]
pub enum Form {
    Vector(Type, usize),
    Complex(Type),
    Array(Type, usize),
    Record(Record),
}

/// Why a type cannot be used in one variant.
#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    WideBitField,
    MisalignedElements,
    UnlikeRust,
}

impl Flaw {
    #[cold]
    pub fn error(self, variant: Variant) -> Error {
        match self {
            Self::WideBitField => error!(
                Unsupported,
                "this type has a bit-field wider than its `long` or `wchar_t` is in the {variant} variant; use a fixed-size type for that field"
            ),
            Self::MisalignedElements => error!(
                Unsupported,
                "this type has an array of empty structs, whose size in the {variant} variant is no multiple of their alignment; leave the array out"
            ),
            Self::UnlikeRust => error!(
                Unsupported,
                "this Rust type is not laid out as the {variant} variant lays out the same C type; for an empty member, use `abi64::c::{variant}::Empty`"
            ),
        }
    }
}

/// Arrays of three are indexed by variant.
pub struct Node {
    pub form: Form,
    pub classified: [Classified; 3],
    /// Each field's offset in bits, if this is a record.
    pub offsets: Box<[[u64; 3]]>,
    pub flaws: [Option<Flaw>; 3],
    /// Whether it is no array or class, has no flaw, and fits inside an `Aggregate`. Calls ask often.
    pub is_plain: [bool; 3],
    /// The alignment that attributes ask for, which MSVC never packs away.
    required_align: u32,
    depth: usize,
    members: usize,
}

impl Node {
    /// A type within the limits.
    pub fn checked(form: Form) -> Result<Type, Error> {
        let (node, fits) = Self::new(form);
        if node.depth > Type::MAX_DEPTH {
            Err(too_deep())
        } else if node.members > Type::MAX_MEMBERS {
            Err(too_many_members())
        } else if !fits {
            Err(error!(Limit, "this type is larger than 1 GiB; pass a pointer to it"))
        } else {
            Ok(node.into_type())
        }
    }

    /// Also returns whether the size is within the limit in every variant.
    pub fn new(form: Form) -> (Self, bool) {
        let mut node = Self {
            classified: [*Classified::of(Scalar::Void, Variant::Aapcs64); 3],
            offsets: Box::default(),
            flaws: [None; 3],
            is_plain: [false; 3],
            required_align: 0,
            depth: 1,
            members: 0,
            form: Form::Complex(Type::VOID),
        };
        match &form {
            Form::Vector(ty, _) | Form::Complex(ty) | Form::Array(ty, _) => node.absorb(ty, 0),
            Form::Record(record) => {
                node.offsets = alloc::vec![[0; 3]; record.fields().len()].into();
                for field in record.fields() {
                    node.absorb(field.ty(), field.align.unwrap_or(0));
                }
            }
        }
        let mut fits = true;
        for &variant in Variant::ALL {
            let layout = match &form {
                Form::Vector(lane, count) => Some(Layout::scalar(
                    Kind::Vector,
                    (lane.size(variant) * count.next_power_of_two()) as u32,
                )),
                Form::Complex(part) => part.layout(variant).repeated(2),
                Form::Array(element, length) => {
                    if element.size(variant) % element.align(variant) != 0 {
                        node.flaws[variant as usize] = Some(Flaw::MisalignedElements);
                    }
                    element.layout(variant).repeated(*length)
                }
                Form::Record(record) => node.lay_out(record, variant),
            };
            fits &= layout.is_some();
            node.classified[variant as usize] =
                Classified::new(layout.unwrap_or(Layout::POINTER), variant);
        }
        if matches!(&form, Form::Record(record) if record.alignment().is_some()) {
            node.required_align = node.classified[Variant::Microsoft as usize].layout.align;
        }
        (Self { form, ..node }, fits)
    }

    pub fn into_type(mut self) -> Type {
        self.is_plain = core::array::from_fn(|variant| {
            let layout = &self.classified[variant].layout;
            !matches!(self.form, Form::Array(..))
                && (layout.class, self.flaws[variant]) == (None, None)
                && !tagged::is_on_heap(layout.size, layout.align)
        });
        Type(Repr::Node(SharedNode::new(self)))
    }

    fn absorb(&mut self, member: &Type, align: u32) {
        self.members = self.members.saturating_add(1);
        self.required_align = self.required_align.max(align);
        if let Some(inner) = member.node() {
            self.depth = self.depth.max(inner.depth + 1);
            self.members = self.members.saturating_add(inner.members);
            self.required_align = self.required_align.max(inner.required_align);
            self.flaws =
                core::array::from_fn(|variant| self.flaws[variant].or(inner.flaws[variant]));
        }
    }

    fn lay_out(&mut self, record: &Record, variant: Variant) -> Option<Layout> {
        let mut builder = RecordBuilder::new(variant, record.rules());
        for (field, offsets) in record.fields().iter().zip(&mut self.offsets) {
            let layout = *field.ty().layout(variant);
            let bits = field.bit_width().map(|bits| bits.min(layout.size * 8));
            if bits != field.bit_width() {
                self.flaws[variant as usize] = Some(Flaw::WideBitField);
            }
            offsets[variant as usize] = builder.add(Member {
                layout,
                align: field.align.unwrap_or(0),
                required_align: field.ty().node().map_or(0, |inner| inner.required_align),
                bits,
                unnamed: field.is_padding(),
            });
        }
        builder.finish()
    }
}

pub fn too_deep() -> Error {
    error!(
        Limit,
        "types nest more than {} deep here; flatten them, or pass a pointer",
        Type::MAX_DEPTH
    )
}

pub fn too_many_members() -> Error {
    error!(
        Limit,
        "this type has more than {} members in all; use arrays, or pass a pointer",
        Type::MAX_MEMBERS
    )
}
