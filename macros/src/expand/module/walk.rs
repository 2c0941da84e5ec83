//! Finds the function pointers, definitions, items and macro calls inside an item.

use super::Expander;
use crate::attributes::cfgs;
use crate::expand::Form;
use crate::expand::unchanged::{Subject, Written};
use crate::signature;
use crate::tokens::mentions;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, Data, Expr, Field, FnArg, ForeignItem, ForeignItemStatic, Generics, ImplItem,
    Item, ReturnType, Stmt, TraitItem, Type,
};

struct Walk<'a> {
    expander: &'a mut Expander,
    /// Whether a `"C"` pointer here becomes an `FnPtr` unasked.
    converts_c: bool,
}

/// The names of the type and constant parameters.
pub fn parameter_names(generics: &Generics) -> Vec<String> {
    let constants = generics.const_params().map(|parameter| &parameter.ident);
    generics
        .type_params()
        .map(|parameter| &parameter.ident)
        .chain(constants)
        .map(Ident::to_string)
        .collect()
}

/// The `cfg`s that `node` starts with.
fn leading_cfgs(node: &impl ToTokens) -> TokenStream {
    let attributes = |input: ParseStream| {
        Ok((input.call(Attribute::parse_outer)?, input.parse::<TokenStream>()?).0)
    };
    cfgs(&attributes.parse2(node.to_token_stream()).unwrap_or_default())
}

impl Walk<'_> {
    /// Visits `node`, whose checks are kept under its `cfg`s.
    fn guarded<T: ToTokens>(&mut self, node: &mut T, visit: impl FnOnce(&mut Walk, &mut T)) {
        let converts_c = self.converts_c;
        self.expander.guarded(node, leading_cfgs, |expander, node| {
            visit(&mut Walk { expander, converts_c }, node)
        });
    }

    /// A function that stays as it is. Its checks go into its body, which can hold items anywhere.
    fn function(
        &mut self,
        attributes: &mut Vec<Attribute>,
        sig: &mut syn::Signature,
        body: Option<&mut Block>,
    ) {
        let this = &mut *self.expander;
        if this.take_vouch(attributes) || this.inherits_convention(attributes) {
            return;
        }
        let (generics, checks) = (this.generics.len(), this.scope.checks.len());
        this.generics.extend(parameter_names(&sig.generics));
        let body = body.filter(|_| !mentions(quote!(#(#attributes)*), &["naked"]));
        this.named(&sig.ident.clone(), |this| {
            this.adopt(sig, false);
            let statement =
                this.check_unchanged(&Written::function(sig, Subject::Definition), body.is_some());
            if let Some(body) = body {
                let checks: Vec<_> = this.scope.checks.drain(checks..).collect();
                this.cover_block(body, false);
                body.stmts.insert(0, verbatim(quote!(#(#checks)* #statement)));
            }
        });
        this.generics.truncate(generics);
    }
}

fn verbatim(tokens: TokenStream) -> Stmt {
    Stmt::Item(Item::Verbatim(tokens))
}

impl VisitMut for Walk<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let Type::BareFn(function) = ty else {
            if let Type::Macro(call) = ty {
                self.expander.inline_macro(&call.mac);
            }
            return visit_mut::visit_type_mut(self, ty);
        };
        let (is_c, is_system) =
            (signature::is_c(function.abi.as_ref()), signature::is_system(function.abi.as_ref()));
        let converts = (is_c && self.converts_c)
            || ((is_c || is_system) && self.expander.asks_to_convert(&[]));
        if converts {
            self.expander.mark_unknown(function);
        }
        visit_mut::visit_type_bare_fn_mut(self, function);
        if converts {
            function.inputs.iter_mut().for_each(|input| self.expander.adopt_va_list(&mut input.ty));
            *ty = self.expander.pointer(function, None, false);
        } else {
            self.expander.check_unchanged(&Written::pointer(function), false);
        }
    }

    fn visit_field_mut(&mut self, field: &mut Field) {
        let converts_c = self.converts_c;
        self.expander.guarded(
            field,
            |field| cfgs(&field.attrs),
            |this, Field { attrs, ident, ty, .. }| match ident {
                Some(name) => this.named(name, |this| this.cover_attributed(attrs, ty, converts_c)),
                None => this.cover_attributed(attrs, ty, converts_c),
            },
        );
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        let syn::Pat::Type(typed) = &mut local.pat else {
            return visit_mut::visit_local_mut(self, local);
        };
        self.expander.cover_attributed(&mut local.attrs, &mut typed.ty, self.converts_c);
        self.visit_pat_mut(&mut typed.pat);
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.expander.cover_block(block, self.converts_c);
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Macro(call) => self.expander.inline_macro(&call.mac),
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(&mut function.attrs, &mut function.sig, Some(&mut function.block));
    }

    /// What is done to a type's pointers by its name is done to those in its `impl`s too.
    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        let Type::Path(ty) = signature::ungrouped(&block.self_ty) else {
            return visit_mut::visit_item_impl_mut(self, block);
        };
        let Some(name) = ty.path.segments.last().map(|last| last.ident.clone()) else { return };
        let converts_c = self.converts_c;
        self.expander.named(&name, |expander| {
            visit_mut::visit_item_impl_mut(&mut Walk { expander, converts_c }, block)
        });
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        self.guarded(item, |walk, item| match item {
            ImplItem::Fn(method) => {
                walk.function(&mut method.attrs, &mut method.sig, Some(&mut method.block))
            }
            ImplItem::Macro(call) => walk.expander.inline_macro(&call.mac),
            // A newtype's `Deref` repeats the type of its field.
            ImplItem::Type(alias) => {
                walk.expander.walk_type(&mut alias.ty, walk.expander.form == Form::Ordinary)
            }
            _ => visit_mut::visit_impl_item_mut(walk, item),
        });
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        self.guarded(item, |walk, item| match item {
            TraitItem::Fn(method) if method.default.is_none() => {
                walk.expander.adopt(&mut method.sig, false)
            }
            TraitItem::Fn(method) => {
                walk.function(&mut method.attrs, &mut method.sig, method.default.as_mut())
            }
            TraitItem::Macro(call) => walk.expander.inline_macro(&call.mac),
            _ => visit_mut::visit_trait_item_mut(walk, item),
        });
    }

    fn visit_variant_mut(&mut self, variant: &mut syn::Variant) {
        self.guarded(variant, |walk, variant| walk.visit_fields_mut(&mut variant.fields));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.guarded(arm, |walk, arm| visit_mut::visit_arm_mut(walk, arm));
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.guarded(field, |walk, field| walk.visit_expr_mut(&mut field.expr));
    }

    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}
}

impl Expander {
    pub(super) fn walk_type(&mut self, ty: &mut Type, converts_c: bool) {
        Walk { expander: self, converts_c }.visit_type_mut(ty);
    }

    pub(super) fn walk_data(&mut self, data: &mut Data) {
        Walk { converts_c: self.form == Form::Ordinary, expander: self }.visit_data_mut(data);
    }

    /// Covers an alias, a function that stays as it is, an `impl`, a trait, a constant or a static.
    pub(super) fn walk_item(&mut self, item: &mut Item) {
        match item {
            Item::Type(alias) => self.generics = parameter_names(&alias.generics),
            Item::Impl(syn::ItemImpl { generics, .. })
            | Item::Trait(syn::ItemTrait { generics, .. }) => {
                self.generics = parameter_names(generics);
                self.generics.push("Self".into());
            }
            _ => {}
        }
        let converts_c = self.form == Form::Ordinary && matches!(item, Item::Type(_));
        Walk { expander: self, converts_c }.visit_item_mut(item);
    }

    /// Covers the pointer types and `va_list`s in a function's signature.
    pub(in crate::expand) fn adopt(&mut self, function: &mut syn::Signature, converts_c: bool) {
        let generics = self.generics.len();
        self.generics.extend(parameter_names(&function.generics));
        self.named(&function.ident, |this| {
            for input in &mut function.inputs {
                if let FnArg::Typed(typed) = input {
                    this.guarded(
                        typed,
                        |typed| cfgs(&typed.attrs),
                        |this, typed| {
                            this.cover_attributed(&mut typed.attrs, &mut typed.ty, converts_c)
                        },
                    );
                }
            }
            if let ReturnType::Type(_, result) = &mut function.output {
                this.walk_type(result, converts_c);
            }
        });
        self.generics.truncate(generics);
    }

    /// The same for a function that is converted, whose `va_list`s become the variant's too.
    pub(in crate::expand) fn adopt_converted(&mut self, function: &mut syn::Signature) {
        self.adopt(function, self.form == Form::Ordinary);
        for input in &mut function.inputs {
            if let FnArg::Typed(typed) = input {
                self.adopt_va_list(&mut typed.ty);
            }
        }
    }

    /// Covers a static of an extern block.
    pub(in crate::expand) fn foreign_static(&mut self, item: &mut ForeignItem) {
        // syn leaves one that is `safe` or `unsafe` unparsed.
        let with_safety = |input: ParseStream| {
            let (attrs, vis, safety) = (
                input.call(Attribute::parse_outer)?,
                input.parse()?,
                input.call(<Ident as syn::ext::IdentExt>::parse_any)?,
            );
            Ok((ForeignItemStatic { attrs, vis, ..input.parse()? }, Some(safety)))
        };
        let (mut value, safety) = match item {
            ForeignItem::Static(value) => (value.clone(), None),
            ForeignItem::Verbatim(tokens)
                if let Ok(parsed) = with_safety.parse2(tokens.clone()) =>
            {
                parsed
            }
            _ => return,
        };
        let converts_c = self.form == Form::Ordinary && safety.is_none();
        self.guarded(
            &mut value,
            |value| cfgs(&value.attrs),
            |this, ForeignItemStatic { attrs, ident, ty, .. }| {
                this.named(ident, |this| this.cover_attributed(attrs, ty, converts_c));
            },
        );
        let (attrs, vis) = (
            std::mem::take(&mut value.attrs),
            std::mem::replace(&mut value.vis, syn::Visibility::Inherited),
        );
        *item = ForeignItem::Verbatim(quote!(#(#attrs)* #vis #safety #value));
    }

    /// Runs `work` on a place that the ordinary form does not convert.
    pub(super) fn keeping_types<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let form = self.form;
        if form == Form::Ordinary {
            self.form = Form::Tolerant;
        }
        let result = work(self);
        self.form = form;
        result
    }

    pub(in crate::expand) fn cover_block(&mut self, block: &mut Block, converts_c: bool) {
        self.cover_statements(&mut block.stmts, converts_c);
    }

    pub(super) fn cover_statements(&mut self, statements: &mut Vec<Stmt>, converts_c: bool) {
        let (outer_checks, macros) =
            (std::mem::take(&mut self.scope.checks), self.survey().macros.len());
        let items = statements.iter().filter_map(|statement| {
            if let Stmt::Item(item) = statement { Some(item) } else { None }
        });
        let imports = self.shadow_globs(items);
        self.keeping_types(|this| {
            for statement in statements.iter_mut() {
                match statement {
                    Stmt::Item(item) => {
                        let items =
                            match std::mem::replace(item, Item::Verbatim(TokenStream::new())) {
                                Item::Fn(function) if function.attrs.is_empty() => {
                                    vec![Item::Fn(function)]
                                }
                                // Walking a body twice would check it twice.
                                done @ Item::Verbatim(_) => vec![done],
                                other => this.read(other.into_token_stream(), &mut Vec::new()),
                            };
                        this.announce_macros(&items);
                        *item = Item::Verbatim(
                            items.into_iter().map(|item| this.member(item)).collect(),
                        );
                    }
                    Stmt::Macro(call) => this.guarded(
                        call,
                        |call| cfgs(&call.attrs),
                        |this, call| this.macro_call(&mut call.mac, &mut call.attrs),
                    ),
                    _ => Walk { expander: this, converts_c }
                        .guarded(statement, |walk, statement| walk.visit_stmt_mut(statement)),
                }
            }
        });
        self.survey().macros.truncate(macros);
        let checks = std::mem::replace(&mut self.scope.checks, outer_checks);
        if !checks.is_empty() || !imports.is_empty() {
            statements.insert(0, verbatim(quote!(#imports #(#checks)*)));
        }
    }
}
