//! How two variants' calls of one function differ.

use crate::call::{Call, Detail, Outline, Tail, declaration};
use crate::style::{BAD, DIFFERENT, paint};
use abi64::{Field, Location, Placement, Record, Type, TypeKind, Variant};
use serde::Serialize;
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Display};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(into = "&str")]
pub enum Kind {
    Placement,
    Variadic,
    VaList,
    Extension,
    DataModel,
    Layout,
    Pointee,
    Callback,
    Declaration,
    Refused,
}

impl From<Kind> for &str {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Placement => "placement",
            Kind::Variadic => "variadic",
            Kind::VaList => "va_list",
            Kind::Extension => "extension",
            Kind::DataModel => "data-model",
            Kind::Layout => "layout",
            Kind::Pointee => "pointee",
            Kind::Callback => "callback",
            Kind::Declaration => "declaration",
            Kind::Refused => "refused",
        }
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad((*self).into())
    }
}

#[derive(Serialize)]
pub struct Difference {
    pub kind: Kind,
    /// Such as `argument 2 (char c)`; nothing for the call as a whole.
    pub subject: Option<String>,
    pub detail: String,
}

impl Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = if self.kind == Kind::Refused { BAD } else { DIFFERENT };
        write!(f, "{}  ", paint(style, format_args!("{:10}", self.kind)))?;
        if let Some(subject) = &self.subject {
            write!(f, "{subject}: ")?;
        }
        f.write_str(&self.detail)
    }
}

/// Whether a value starts at the same byte or register. A slot's padding is nobody's concern.
pub fn is_same_place(a: Placement, b: Placement) -> bool {
    a.is_indirect() == b.is_indirect()
        && match (a.location(), b.location()) {
            (Location::Stack { offset: a, .. }, Location::Stack { offset: b, .. }) => a == b,
            (Location::V { first, count, .. }, Location::V { first: other, count: others, .. }) => {
                (first, count) == (other, others)
            }
            (a, b) => a == b,
        }
}

fn family(kind: TypeKind) -> &'static str {
    match kind {
        TypeKind::Void => "nothing",
        TypeKind::Bool | TypeKind::Integer => "an integer",
        TypeKind::Float => "a floating-point number",
        TypeKind::Pointer => "a pointer",
        TypeKind::VaList => "a va_list",
        TypeKind::Vector(..) => "a vector",
        TypeKind::Array(..) => "an array",
        TypeKind::Complex(_) => "a complex number",
        _ => "a struct or union",
    }
}

fn tail_rule(variant: Variant) -> &'static str {
    match variant {
        Variant::Apple => "on the stack",
        Variant::Microsoft => "first to x registers",
        _ => "first to x and v registers",
    }
}

/// Compares calls in two variants.
pub struct Pair {
    from: Variant,
    to: Variant,
    /// How records differ, by their addresses, since many functions can point at one large struct.
    /// The types keep those addresses in use.
    records: RefCell<HashMap<[*const Record; 2], Compared>>,
}

type Compared = (Option<String>, [Type; 2]);

impl Pair {
    pub fn new(from: Variant, to: Variant) -> Self {
        Self { from, to, records: RefCell::default() }
    }

    /// Every difference between two calls of one function.
    pub fn differences(&self, a: &Call, b: &Call) -> Vec<Difference> {
        let whole = |kind, detail| Difference { kind, subject: None, detail };
        match (a.refusal(), b.refusal()) {
            _ if a.is_absent && b.is_absent => return Vec::new(),
            _ if a.is_absent || b.is_absent => {
                let state = |call: &Call| if call.is_absent { "not declared" } else { "declared" };
                return vec![whole(Kind::Declaration, self.contrast(state(a), state(b)))];
            }
            (None, None) => {}
            (Some(x), Some(y)) if x == y => return vec![whole(Kind::Refused, x)],
            (x, y) => {
                let refusals = [(self.from, x), (self.to, y)].into_iter();
                return refusals
                    .filter_map(|(variant, why)| {
                        Some(whole(Kind::Refused, format!("in {variant}, {}", why?)))
                    })
                    .collect();
            }
        }
        let shape = |call: &Call| {
            let count = call.signature.as_ref().map_or(0, |it| it.named().len());
            format!(
                "{count} parameter{}{}",
                if count == 1 { "" } else { "s" },
                if call.is_variadic() { " and `...`" } else { "" }
            )
        };
        if let Some(shapes) = self.unequal(shape(a), shape(b)) {
            return vec![whole(Kind::Declaration, shapes)];
        }
        let symbol = |call: &Call| {
            call.symbol.as_ref().map_or("no symbol".into(), |it| format!("the symbol `{it}`"))
        };
        let mut found = Vec::from_iter(
            self.unequal(symbol(a), symbol(b)).map(|it| whole(Kind::Declaration, it)),
        );
        for (index, value) in a.values.iter().enumerate() {
            for (kind, detail) in self.value(a, b, index) {
                let subject = Some(match a.number(index) {
                    Some(number) => format!("argument {number} ({})", declaration(value)),
                    None => format!("result ({})", value.spelling),
                });
                found.push(Difference { kind, subject, detail });
            }
        }
        if a.is_variadic() {
            let rules = self.contrast(tail_rule(self.from), tail_rule(self.to));
            found.push(whole(Kind::Variadic, format!("the tail goes {rules}")));
        }
        found
    }

    /// Where a variadic argument goes is left to the one difference for the whole tail.
    fn value(&self, a: &Call, b: &Call, index: usize) -> Vec<(Kind, String)> {
        let (Some((x, at_x)), Some((y, at_y))) = (a.placed(index), b.placed(index)) else {
            return Vec::new();
        };
        if *x == Type::VA_LIST && *y == Type::VA_LIST {
            return vec![(Kind::VaList, self.va_list())];
        }
        let (value, other) = (&a.values[index], &b.values[index]);
        let (pointee_kind, pointee) = self.pointee(value, other);
        let callbacks = value.callback.as_ref().zip(other.callback.as_ref());
        let is_named = !a.is_unnamed(index);
        let checks = [
            (
                Kind::Placement,
                (is_named && !is_same_place(at_x, at_y)).then(|| self.contrast(at_x, at_y)),
            ),
            (Kind::Extension, self.extension((x, at_x), (y, at_y)).filter(|_| is_named)),
            match x.kind() {
                TypeKind::Record(_) | TypeKind::Vector(..) => (Kind::Layout, self.layout(x, y)),
                _ => (Kind::DataModel, self.layout(x, y).or_else(|| self.sign(x, y))),
            },
            (pointee_kind, pointee),
            (Kind::Callback, callbacks.and_then(|(x, y)| self.callback(x, y))),
        ];
        checks.into_iter().filter_map(|(kind, detail)| Some((kind, detail?))).collect()
    }

    fn pointee(&self, a: &Detail, b: &Detail) -> (Kind, Option<String>) {
        let Some((a, b)) = a.pointee.as_ref().zip(b.pointee.as_ref()) else {
            let target = |it: &Detail| {
                it.callback.as_ref().map(|_| "a function").or(it.pointee.as_ref().map(|_| "data"))
            };
            let targets = target(a).zip(target(b)).filter(|(a, b)| a != b);
            return (Kind::Pointee, targets.map(|(a, b)| self.contrast(a, b)));
        };
        for (ty, variant) in [(a, self.from), (b, self.to)] {
            if let (true, Err(why)) = (ty.is_refused() || ty.size(variant).is_ok(), ty.ty()) {
                return (
                    Kind::Refused,
                    Some(format!("in {variant}, what it points at cannot be compared: {why}")),
                );
            }
        }
        let state = |is_defined| if is_defined { "defined" } else { "opaque" }.into();
        match (a.ty(), b.ty()) {
            (Ok(a), Ok(b)) => (Kind::Pointee, self.layout(a, b)),
            (a, b) => (Kind::Pointee, self.unequal(state(a.is_ok()), state(b.is_ok()))),
        }
    }

    fn contrast(&self, a: impl Display, b: impl Display) -> String {
        format!("{a} in {}, {b} in {}", self.from, self.to)
    }

    fn unequal(&self, a: String, b: String) -> Option<String> {
        (a != b).then(|| self.contrast(a, b))
    }

    fn va_list(&self) -> String {
        let form =
            |variant| if variant == Variant::Aapcs64 { "a 32-byte struct" } else { "a pointer" };
        self.unequal(form(self.from).into(), form(self.to).into()).unwrap_or_else(|| {
            "a pointer in both, but to arguments laid out by different rules".into()
        })
    }

    /// Apple alone relies on a narrow integer in a register being extended.
    fn extension(&self, a: (&Type, Placement), b: (&Type, Placement)) -> Option<String> {
        let (other, (ty, placement)) = match (self.from, self.to) {
            (Variant::Apple, other) => (other, a),
            (other, Variant::Apple) => (other, b),
            _ => return None,
        };
        (ty.is_narrow(Variant::Apple) && matches!(placement.location(), Location::X { .. }))
            .then(|| format!("extended to 32 bits in apple, maybe not in {other}"))
    }

    fn sign(&self, a: &Type, b: &Type) -> Option<String> {
        let sign = |ty: &Type, variant| {
            if [Type::U8, Type::U16, Type::U32, Type::U64, Type::U128]
                .contains(&ty.resolve(variant))
            {
                "unsigned"
            } else {
                "signed"
            }
            .into()
        };
        let are_integers = [a, b].iter().all(|it| it.kind() == TypeKind::Integer);
        self.unequal(sign(a, self.from), sign(b, self.to)).filter(|_| are_integers)
    }

    /// The first difference in size, alignment or the place of a part.
    fn layout(&self, a: &Type, b: &Type) -> Option<String> {
        if a.kind() == TypeKind::VaList && b.kind() == TypeKind::VaList {
            return Some(format!("a va_list, {}", self.va_list()));
        }
        let size = |ty: &Type, variant| match ty.size(variant) {
            1 => "1 byte".into(),
            size => format!("{size} bytes"),
        };
        let align = |ty: &Type, variant| format!("aligned to {}", ty.align(variant));
        let outside = self.unequal(size(a, self.from), size(b, self.to));
        outside.or_else(|| self.unequal(align(a, self.from), align(b, self.to))).or_else(|| match (
            a.kind(),
            b.kind(),
        ) {
            (TypeKind::Complex(x), TypeKind::Complex(y))
            | (TypeKind::Array(x, _), TypeKind::Array(y, _))
            | (TypeKind::Vector(x, _), TypeKind::Vector(y, _)) => {
                self.layout(x, y).map(|how| format!("each element, {how}"))
            }
            (TypeKind::Record(x), TypeKind::Record(y)) => {
                let key = [x, y].map(std::ptr::from_ref);
                if let Some((how, _)) = self.records.borrow().get(&key) {
                    return how.clone();
                }
                let mut members = x.fields().iter().zip(y.fields()).enumerate();
                let count = |it: &Record| format!("{} members", it.fields().len());
                let how = members.find_map(|(index, (x, y))| self.member(index, (a, x), (b, y)));
                let how = how.or_else(|| self.unequal(count(x), count(y)));
                self.records.borrow_mut().insert(key, (how.clone(), [a.clone(), b.clone()]));
                how
            }
            // An `#if` can give each variant another kind of type.
            (TypeKind::Float, TypeKind::Float) if *a == Type::BF16 || *b == Type::BF16 => {
                self.unequal(a.to_string(), b.to_string())
            }
            (x, y) => self.unequal(family(x).into(), family(y).into()),
        })
    }

    fn member(
        &self,
        index: usize,
        (a, x): (&Type, &Field),
        (b, y): (&Type, &Field),
    ) -> Option<String> {
        let place = |ty: &Type, variant| match ty.bit_offset(variant, index).unwrap_or(0) {
            bits if x.bit_width().is_some() => format!("at bit {bits}"),
            bits => format!("at byte {}", bits / 8),
        };
        let moved =
            self.unequal(place(a, self.from), place(b, self.to)).filter(|_| !x.is_padding());
        let width = |it: &Field| {
            it.bit_width().map_or("no bit-field".into(), |bits| format!("{bits} bits"))
        };
        let name = |it: &Field| format!("`{}`", it.name().unwrap_or("_"));
        // Another name alone changes nothing, but one that has moved does.
        let is_elsewhere = |it: &Type| matches!(it.kind(), TypeKind::Record(it) if it.fields().iter().any(|it| it.name() == x.name()));
        let swapped =
            || self.unequal(name(x), name(y)).filter(|_| x.name().is_some() && is_elsewhere(b));
        let how = moved.or_else(swapped).or_else(|| self.unequal(width(x), width(y)));
        let how =
            how.or_else(|| self.layout(x.ty(), y.ty()).filter(|_| x.bit_width().is_none()))?;
        Some(match x.name() {
            Some(name) => format!("member `{name}`, {how}"),
            None => format!("member {}, {how}", index + 1),
        })
    }

    fn callback(&self, a: &Outline, b: &Outline) -> Option<String> {
        let call = |outline: &Outline, variant| Call::new(outline.clone(), variant, &Tail::new());
        let mut kinds: Vec<_> = self
            .differences(&call(a, self.from), &call(b, self.to))
            .iter()
            .map(|it| it.kind)
            .collect();
        kinds.sort();
        kinds.dedup();
        let kinds: Vec<&str> = kinds.into_iter().map(Into::into).collect();
        (!kinds.is_empty()).then(|| format!("calls through it differ ({})", kinds.join(", ")))
    }
}
