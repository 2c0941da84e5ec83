//! Rewrites the lifetimes in a type, so that it can be named outside its signature.

use crate::signature::last_name;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{
    GenericArgument, Lifetime, ParenthesizedGenericArguments, Type, TypeBareFn, TypeReference,
};

/// The lifetimes of the runtime's `Lend`. Elision gives the last to one that a path hides.
const SLOTS: [&str; 4] = ["'__abi64_a", "'__abi64_b", "'__abi64_c", "'__abi64_d"];

/// A type with each of its borrows in a slot of its own.
pub struct Lent {
    ty: Type,
    /// Whether it has any.
    pub borrows: bool,
    /// Whether a function pointer in it has, whose type then has no impl unless they are erased.
    pub borrows_in_functions: bool,
    /// Whether the slots ran out.
    pub is_crowded: bool,
}

impl Lent {
    /// The type as Rust code sees it.
    pub fn seen(ty: &Type) -> Self {
        Self::new(ty, false)
    }

    /// The same, except that function pointers lose their `for<…>`.
    pub fn erased(ty: &Type) -> Self {
        Self::new(ty, true)
    }

    fn new(ty: &Type, erases_functions: bool) -> Self {
        let mut slots = Slots { erases_functions, ..Slots::default() };
        let mut ty = ty.clone();
        slots.visit_type_mut(&mut ty);
        // People leave out the lifetime of a `va_list`.
        let hides_one = matches!(last_name(&ty).as_deref(), Some("va_list" | "VaList"));
        Self {
            ty,
            borrows: slots.taken > 0 || slots.last_is_taken || hides_one,
            borrows_in_functions: slots.borrows_in_functions,
            is_crowded: slots.taken >= SLOTS.len(),
        }
    }

    pub fn has_lifetimes(&self) -> bool {
        self.borrows || self.borrows_in_functions
    }

    /// A function from the slots to the type.
    pub fn lender(&self) -> TokenStream {
        let ([a, b, c, d], ty) =
            (SLOTS.map(|name| Lifetime::new(name, Span::call_site())), &self.ty);
        quote!(for<#a, #b, #c> fn(&#a (), &#b (), &#c ()) -> for<#d> fn(&#d ()) -> #ty)
    }
}

#[derive(Default)]
struct Slots {
    erases_functions: bool,
    taken: usize,
    last_is_taken: bool,
    borrows_in_functions: bool,
    /// How many function pointers lie around this place, and the lifetimes that they bind.
    depth: usize,
    bound: Vec<Lifetime>,
    /// One of them is a Rust `fn`, as in an `FnPtr`, which is never passed as a C one.
    is_frozen: bool,
}

impl Slots {
    fn assign(&mut self, lifetime: &mut Lifetime, in_path: bool) {
        let slot = if lifetime.ident == "static" {
            return;
        } else if self.depth > 0 && (lifetime.ident == "_" || self.bound.contains(lifetime)) {
            self.borrows_in_functions |= !self.is_frozen;
            if !self.erases_functions || self.is_frozen {
                return;
            }
            0
        } else if in_path && !self.is_frozen && !std::mem::replace(&mut self.last_is_taken, true) {
            3
        } else {
            self.taken += 1;
            (self.taken - 1).min(2)
        };
        *lifetime = Lifetime::new(SLOTS[slot], Span::call_site());
    }
}

impl VisitMut for Slots {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        self.assign(lifetime, false);
    }

    fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
        match argument {
            GenericArgument::Lifetime(lifetime) => self.assign(lifetime, true),
            other => visit_mut::visit_generic_argument_mut(self, other),
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        let was_elided = reference.lifetime.is_none();
        reference.lifetime.get_or_insert_with(|| Lifetime::new("'_", Span::call_site()));
        visit_mut::visit_type_reference_mut(self, reference);
        reference.lifetime.take_if(|lifetime| was_elided && lifetime.ident == "_");
    }

    fn visit_type_bare_fn_mut(&mut self, function: &mut TypeBareFn) {
        let (binder, outer) = (function.lifetimes.take(), self.bound.len());
        self.bound.extend(binder.iter().flat_map(|binder| &binder.lifetimes).filter_map(
            |parameter| match parameter {
                syn::GenericParam::Lifetime(parameter) => Some(parameter.lifetime.clone()),
                _ => None,
            },
        ));
        let was_frozen = self.is_frozen;
        self.is_frozen |= function.abi.is_none();
        self.depth += 1;
        visit_mut::visit_type_bare_fn_mut(self, function);
        self.depth -= 1;
        self.bound.truncate(outer);
        function.lifetimes = binder.filter(|_| !self.erases_functions || self.is_frozen);
        self.is_frozen = was_frozen;
    }

    // `Fn(&T)` binds its own lifetimes, and only ever sits behind a pointer.
    fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut ParenthesizedGenericArguments) {
    }

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        if bound.lifetimes.is_none() {
            visit_mut::visit_trait_bound_mut(self, bound);
        }
    }

    // An array's length is an expression.
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

/// Gives each of `lifetimes` in `ty` the name of the first.
pub fn merge(ty: &mut Type, lifetimes: &[Lifetime]) {
    struct Merge<'a>(&'a [Lifetime]);
    impl VisitMut for Merge<'_> {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if self.0.contains(lifetime) {
                *lifetime = self.0[0].clone();
            }
        }
    }
    Merge(lifetimes).visit_type_mut(ty);
}

/// `ty` as it can be written anywhere, and have impls.
pub fn nameable(ty: &Type, runtime: &syn::Path) -> Type {
    let lent = Lent::erased(ty);
    if !lent.has_lifetimes() {
        return ty.clone();
    }
    let (runtime, lender) = (crate::tokens::respan(runtime, ty), lent.lender());
    let span = syn::spanned::Spanned::span(ty);
    Type::Verbatim(quote::quote_spanned!(span=> #runtime::__private::Erased<#lender>))
}
