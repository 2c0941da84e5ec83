//! One function, as one variant calls it.

use abi64::{
    CKind, CType, CallPlan, Declarations, Error, ErrorKind, Placement, Signature, Type, TypeKind,
    Variant,
};
use std::ops::Range;

/// The variadic arguments of a call: each one's type, and how it was written.
pub type Tail = Vec<(Type, String)>;

/// A prototype as it was written.
#[derive(Clone)]
pub struct Outline {
    pub signature: Result<Signature, Error>,
    /// Each parameter, and then the result.
    pub values: Vec<Detail>,
    /// What `dlsym` takes, if it is a function that has a symbol.
    pub symbol: Option<String>,
}

/// A parameter or result as it was written.
#[derive(Clone, Default)]
pub struct Detail {
    pub name: Option<String>,
    pub spelling: String,
    /// The data that it points at.
    pub pointee: Option<CType>,
    /// The function that it points at, without that function's own callbacks.
    pub callback: Option<Outline>,
}

impl Outline {
    /// That of a function or a function-pointer type.
    pub fn of(set: &Declarations, name: &str) -> Result<Self, Error> {
        if let Ok(function) = set.function(name) {
            let outline =
                function.c_type().map_or_else(Self::refused, |ty| Self::new(set, &ty, true));
            return Ok(Self { symbol: function.symbol().map(String::from), ..outline });
        }
        match (set.signature(name), set.c_type(name)) {
            (Err(error), _) if error.kind() == ErrorKind::Mismatch => Err(error),
            (signature, Err(error)) => Err(signature.err().unwrap_or(error)),
            (_, Ok(ty)) => Ok(match ty.kind() {
                CKind::Pointer(target) => Self::new(set, &set.complete(target), true),
                _ => Self::new(set, &ty, true),
            }),
        }
    }

    fn new(set: &Declarations, function: &CType, with_callbacks: bool) -> Self {
        let detail = |name: Option<&str>, ty: &CType| {
            let mut detail = Detail { name: name.map(String::from), ..spelled(ty.to_string()) };
            if let CKind::Pointer(target) = ty.kind() {
                match set.complete(target) {
                    target if !matches!(target.kind(), CKind::Function(_)) => {
                        detail.pointee = Some(target)
                    }
                    target => {
                        detail.callback = with_callbacks.then(|| Self::new(set, &target, false))
                    }
                }
            }
            detail
        };
        let values = match function.kind() {
            CKind::Function(it) => {
                let parameters = it.parameters().iter().map(|it| detail(it.name(), it.c_type()));
                parameters.chain([detail(None, it.result())]).collect()
            }
            _ => vec![Detail::default()],
        };
        Self { signature: function.signature(), values, symbol: None }
    }

    fn refused(error: Error) -> Self {
        Self { signature: Err(error), values: vec![Detail::default()], symbol: None }
    }
}

/// One of each register file, which is enough to show how the variants differ.
pub fn example_tail() -> Tail {
    [Type::I32, Type::F64].map(|ty| (ty.clone(), c_name(&ty))).into()
}

/// A value of which only the type's name is known.
pub fn spelled(spelling: String) -> Detail {
    Detail { spelling, ..Detail::default() }
}

/// A value's type and name, as in a prototype.
pub fn declaration(Detail { name, spelling, .. }: &Detail) -> String {
    let Some(name) = name else { return spelling.clone() };
    // The name goes after the innermost stars, as in `int (*name)(void)`.
    let start = spelling.find("(*").map_or(0, |at| at + 1);
    let end = spelling[start..].find([')', '[']).filter(|_| start > 0 || spelling.ends_with(']'));
    let (before, after) = spelling.split_at(end.map_or(spelling.len(), |end| start + end));
    let space = if before.ends_with('*') { "" } else { " " };
    format!("{before}{space}{name}{after}")
}

pub struct Call {
    pub variant: Variant,
    /// Each argument, and then the result.
    pub values: Vec<Detail>,
    /// Which of the values are the variadic tail.
    tail: Range<usize>,
    pub signature: Result<Signature, Error>,
    pub plan: Result<CallPlan, Error>,
    pub symbol: Option<String>,
    /// This variant reads the input, and does not declare it.
    pub is_absent: bool,
}

impl Call {
    /// One call of a prototype. `tail` matters only if it is variadic.
    pub fn new(
        Outline { mut signature, mut values, symbol }: Outline,
        variant: Variant,
        tail: &Tail,
    ) -> Self {
        let mut unnamed = values.len() - 1..values.len() - 1;
        if let Ok(known) = &signature
            && known.is_variadic()
        {
            values.splice(
                unnamed.clone(),
                tail.iter().map(|(_, spelling)| spelled(spelling.clone())),
            );
            unnamed.end += tail.len();
            signature = known.with_tail(tail.iter().map(|(ty, _)| ty.clone()));
        }
        let plan = signature.clone().and_then(|signature| signature.plan(variant));
        Self { variant, values, tail: unnamed, signature, plan, symbol, is_absent: false }
    }

    /// In place of a function that the variant does not declare, or whose text it cannot read.
    pub fn lacking(error: Error, variant: Variant, is_absent: bool) -> Self {
        Self { is_absent, ..Self::new(Outline::refused(error), variant, &Tail::new()) }
    }

    /// Whether a declaration that it needs could not be read.
    pub fn is_unread(&self) -> bool {
        let is_missing =
            |it: &Error| matches!(it.kind(), ErrorKind::Preprocessor | ErrorKind::Undeclared);
        !self.is_absent && self.signature.as_ref().is_err_and(is_missing)
    }

    /// The call that signature text describes. `tail` is used unless it has its own.
    pub fn of_text(signature: &Signature, variant: Variant, tail: &Tail) -> Self {
        let (named, own) = signature.parameters().split_at(signature.named().len());
        let values =
            named.iter().chain([signature.result()]).map(|ty| spelled(c_name(ty))).collect();
        let own: Tail = own.iter().map(|ty| (ty.clone(), c_name(ty))).collect();
        Self::new(
            Outline { signature: Ok(signature.clone()), values, symbol: None },
            variant,
            if own.is_empty() { tail } else { &own },
        )
    }

    pub fn is_variadic(&self) -> bool {
        self.signature.as_ref().is_ok_and(Signature::is_variadic)
    }

    /// Whether `values[index]` is in the variadic tail.
    pub fn is_unnamed(&self, index: usize) -> bool {
        self.tail.contains(&index)
    }

    /// The type and placement of `values[index]`.
    pub fn placed(&self, index: usize) -> Option<(&Type, Placement)> {
        let (signature, plan) = (self.signature.as_ref().ok()?, self.plan.as_ref().ok()?);
        Some(match signature.parameters().get(index) {
            Some(ty) => (ty, plan.arguments()[index]),
            None => (signature.result(), plan.result()),
        })
    }

    /// The number of `values[index]`, counting from 1, unless it is the result.
    pub fn number(&self, index: usize) -> Option<usize> {
        (index + 1 < self.values.len()).then_some(index + 1)
    }

    /// Why there is no plan.
    pub fn refusal(&self) -> Option<String> {
        if self.is_absent {
            return Some("it is not declared there".into());
        }
        // The library counts arguments from 0, and the command from 1.
        self.plan.as_ref().err().map(|error| match (error.line(), error.argument()) {
            (None, Some(index)) => format!("argument {}: {}", index + 1, error.message()),
            _ => error.to_string(),
        })
    }
}

/// A scalar's name in C. Anything else is shorter as signature text.
fn c_name(ty: &Type) -> String {
    match ty.kind() {
        TypeKind::Record(_) | TypeKind::Array(..) | TypeKind::Vector(..) | TypeKind::Complex(_) => {
            ty.to_string()
        }
        _ => CType::from(ty.clone()).to_string(),
    }
}
