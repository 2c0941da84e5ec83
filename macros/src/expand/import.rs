//! Extern blocks: each function becomes an inline wrapper, and all else stays in the block.

use super::call::{Side, Source, parameter_names};
use super::{Expander, Form};
use crate::attributes::{self, Guarded, cfgs, split};
use crate::compiler::is_rustdoc;
use crate::errors::Errors;
use crate::options::{Variant, is_ours, take_twin};
use crate::signature::{self, Signature, Value};
use crate::tokens::{mentions, quiet, quiet_name, quiet_span, respan};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{
    Attribute, FnArg, ForeignItem, ForeignItemFn, GenericParam, ItemForeignMod, Meta, ReturnType,
    parse_quote,
};

syn::custom_keyword!(safe);

/// The runtime has a shared call for this many parameters. Most that need a shim have more.
const SHARED_ARITY: usize = 8;

/// A foreign function, and its `safe` if it has one.
pub struct Import {
    pub function: ForeignItemFn,
    safe: Option<safe>,
}

impl Import {
    pub fn of(item: &ForeignItem) -> Option<Self> {
        // syn leaves the `safe` keyword unparsed.
        let safe_function = |input: ParseStream| {
            let (attrs, vis, safe) =
                (input.call(Attribute::parse_outer)?, input.parse()?, Some(input.parse()?));
            let function =
                ForeignItemFn { attrs, vis, sig: input.parse()?, semi_token: input.parse()? };
            Ok(Self { function, safe })
        };
        match item {
            ForeignItem::Fn(function) => Some(Self { function: function.clone(), safe: None }),
            ForeignItem::Verbatim(tokens) => safe_function.parse2(tokens.clone()).ok(),
            _ => None,
        }
    }

    fn unsafety(&self) -> Option<TokenStream> {
        self.safe.is_none().then(|| quote!(unsafe))
    }

    /// The declaration, for its block to keep.
    fn kept(mut self) -> ForeignItem {
        self.function.attrs.retain(|attribute| !is_ours(attribute));
        for input in &mut self.function.sig.inputs {
            if let FnArg::Typed(typed) = input {
                typed.attrs.retain(|attribute| !is_ours(attribute));
            }
        }
        let Self { function: ForeignItemFn { attrs, vis, sig, semi_token }, safe } = self;
        ForeignItem::Verbatim(quote!(#(#attrs)* #vis #safe #sig #semi_token))
    }

    /// A function that takes any arguments, and that no program which builds can call.
    fn placeholder(&self, block: &[Attribute], bound: Option<TokenStream>) -> TokenStream {
        let ForeignItemFn { attrs, vis, sig, .. } = &self.function;
        let (inherited, attributes) =
            (inherited(block), attributes::only(attrs, &["cfg", "doc", "deprecated"]));
        let syn::Signature { ident, generics, inputs, variadic, output, .. } = sig;
        let count = inputs.len() + usize::from(variadic.is_some());
        let parameters = std::iter::repeat_n(quote!(_: impl ::core::marker::Sized), count);
        // A borrowed result would have nothing to borrow from.
        let output =
            (!output.to_token_stream().to_string().contains(['&', '\''])).then(|| quiet(output));
        let (unsafety, vis, name) = (self.unsafety(), quiet(vis), quiet_name(ident));
        quote!(#inherited #attributes #vis #unsafety fn #name #generics(#(#parameters),*) #output #bound { ::core::unreachable!() })
    }
}

impl Expander {
    pub(super) fn block(&mut self, mut block: ItemForeignMod) -> TokenStream {
        let mut wrappers = TokenStream::new();
        let mut abi_errors = Errors::default();
        let unwinds = signature::unwinds(Some(&block.abi), &block.abi, &mut abi_errors);
        let (had_items, mut kept) = (!block.items.is_empty(), Vec::new());
        for mut item in std::mem::take(&mut block.items) {
            if let Some(mut import) = Import::of(&item) {
                let work = |this: &mut Self, import: &mut Import| {
                    this.named(&import.function.sig.ident.clone(), |this| {
                        this.import(import, &block, unwinds)
                    })
                };
                match self.guarded(&mut import, |import| cfgs(&import.function.attrs), work) {
                    Some(wrapper) => wrappers.extend(wrapper),
                    None => kept.push(import.kept()),
                }
                continue;
            }
            match &mut item {
                ForeignItem::Macro(call) if self.form == Form::Ordinary => {
                    self.errors.at(call, "abi64 cannot see the functions in a macro call; have the macro write the whole block");
                    continue;
                }
                ForeignItem::Macro(call) => self.unseen_macro(&call.mac, &mut call.attrs),
                _ if self.survey.is_some() => self.foreign_static(&mut item),
                _ => {}
            }
            kept.push(item);
        }
        block.items = kept;
        if !wrappers.is_empty() || self.form == Form::Ordinary {
            self.errors.absorb(abi_errors);
        }
        if had_items && block.items.is_empty() {
            block.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
            if block.attrs.is_empty() {
                return wrappers;
            }
        }
        quote!(#block #wrappers)
    }

    /// The wrapper of `import`, unless it stays in its block.
    fn import(
        &mut self,
        import: &mut Import,
        block: &ItemForeignMod,
        unwinds: bool,
    ) -> Option<TokenStream> {
        let function = &mut import.function;
        if import.safe.is_some() && block.unsafety.is_none() {
            self.errors.at(
                &function.sig.ident,
                "a `safe fn` needs an `unsafe extern` block; add `unsafe` to the block",
            );
        }
        if self.survey.is_some() {
            if self.take_vouch(&mut function.attrs) {
                return None;
            } else if let Some(bound) = self.obscured_import(function) {
                return Some(import.placeholder(&block.attrs, Some(quote!(where #bound))));
            }
            self.adopt_converted(&mut function.sig);
            self.mark_this(function);
        }
        if is_rustdoc() {
            if function.sig.variadic.is_some()
                && (self.form == Form::Ordinary || self.options.data_model().is_some())
            {
                function.attrs.push(
                    parse_quote!(#[doc = "\n\nIts variadic arguments are passed as one tuple."]),
                );
            }
            return None;
        }

        let (mut errors, mut stripped) = (Errors::default(), function.clone());
        for parameter in &function.sig.generics.params {
            if !matches!(parameter, GenericParam::Lifetime(_)) {
                errors.at(parameter, "a C function cannot be generic; write one for each type");
            }
        }
        let result_twin = take_twin(&mut stripped.attrs, "returns", &mut errors);
        let signature =
            Signature::of_function(&mut stripped.sig, unwinds, result_twin, &mut errors)
                .filter(|_| errors.count() == 0);
        if self.form != Form::Ordinary && self.keeps_import(&function.sig, signature.as_ref()) {
            return None;
        }
        self.errors.absorb(errors);
        *function = stripped;
        Some(match signature {
            Some(signature) => self.wrapper(import, signature, block),
            // The build fails anyway. This keeps each use of the function from failing too.
            None => import.placeholder(&block.attrs, None),
        })
    }

    fn wrapper(
        &mut self,
        import: &Import,
        mut signature: Signature,
        block: &ItemForeignMod,
    ) -> TokenStream {
        let ForeignItemFn { attrs, vis, sig, .. } = &import.function;
        let is_probed = self.form != Form::Ordinary
            && !signature.values().all(|value| self.is_certainly_known(value));
        self.check_data_model(&signature);
        for value in signature.parameters.iter_mut().chain([&mut signature.result]) {
            value.twin = value.twin.take().or_else(|| self.implied_twin(&value.ty));
        }
        if self.options.variant == Variant::Apple {
            for value in &mut signature.parameters {
                let is_known = !is_probed || self.is_certainly_known(value);
                value.extended =
                    is_known && self.may_be_narrow(value.twin.as_ref().unwrap_or(&value.ty));
            }
        }

        let (symbol_attributes, attributes) = split(attrs, &["link_name", "link_ordinal"]);
        // Most linkers find a function in any library, but this kind binds it to its block.
        let links = split(&block.attrs, &["link"]).0.into_iter();
        let links =
            links.filter(|link| link.meta.to_token_stream().to_string().contains("raw-dylib"));
        let name_checks =
            symbol_attributes.iter().filter_map(|attribute| self.link_name_check(attribute));
        let name_checks = quote!(#(#name_checks)*);
        // The symbol has no parameters here, and the user may declare it plainly too.
        let symbol_attributes = symbol_attributes.into_iter().map(|mut attribute| {
            if let Meta::NameValue(pair) = &mut attribute.meta {
                pair.value = syn::Expr::Verbatim(quiet(&pair.value));
            }
            attribute
        });
        let (symbol, names) = (quiet_name(&sig.ident), parameter_names(sig));
        let declaration =
            quote!(#(#links)* unsafe extern "C-unwind" { #(#symbol_attributes)* fn #symbol(); });
        let body = if is_probed || signature.variadic || names.len() > SHARED_ARITY {
            let source = if is_probed { Source::Probed } else { Source::Required };
            self.call_through_site(&signature, source, &declaration, &sig.ident, &names)
        } else {
            self.shared_call(&signature, &declaration, &sig.ident, &names, quote!(#(#attributes)*))
        };

        let abi = (self.form != Form::Ordinary && !signature.variadic).then(|| {
            let name = signature::abi_name(Some(&block.abi));
            quote!(extern #name)
        });
        // rustc lints the types of an `extern "C" fn`, and the name of any function but an import.
        let written = |ty: &syn::Type| if abi.is_some() { quiet(ty) } else { quote!(#ty) };
        let types = signature.parameters.iter().map(|value| written(&value.ty));
        let output = matches!(sig.output, ReturnType::Type(..))
            .then(|| written(&signature.result.ty))
            .map(|ty| quote!(-> #ty));
        let text = sig.ident.to_string();
        let name = if text.contains(char::is_uppercase) || text.contains("__") {
            &symbol
        } else {
            &sig.ident
        };
        let (lifetimes, where_clause) = (sig.generics.params.iter(), &sig.generics.where_clause);
        let (tail_generic, tail_parameter) = self.tail(&signature);
        let (block_attributes, unsafety) = (inherited(&block.attrs), import.unsafety());
        let inline = (!attributes.iter().any(|attribute| attribute.is_any(&["inline"])))
            .then(|| quote!(#[inline]));
        quote! {
            #block_attributes
            #(#attributes)*
            #inline
            #vis #unsafety #abi fn #name<#(#lifetimes,)* #tail_generic>(#(#names: #types,)* #tail_parameter) #output #where_clause {
                #name_checks
                #body
            }
        }
    }

    /// A body with no item but the symbol and, for the first use of a type, its check.
    fn shared_call(
        &mut self,
        signature: &Signature,
        declaration: &TokenStream,
        name: &Ident,
        names: &[Ident],
        attributes: TokenStream,
    ) -> TokenStream {
        let is_unusual = |value: &&Value| value.twin.is_some() || !self.is_plain(&value.ty);
        let unusual: Vec<&Value> = signature.values().filter(is_unusual).collect();
        let mut checks = Vec::new();
        // Only these can be wrong together: two large values, or a parameter in the wrong place.
        let has_roles = unusual
            .iter()
            .any(|value| mentions(value.twin.as_ref().unwrap_or(&value.ty), &["This", "Out"]));
        if has_roles || signature.parameters.iter().filter(is_unusual).count() > 1 {
            let declared = self.declared(signature, Side::Called, Source::IfKnown, name.span());
            checks.push(quote!({ let _ = #declared; }));
        } else {
            let is_conditional = mentions(attributes, &["cfg"]) || !self.scope.cfgs.is_empty();
            for value in unusual {
                let (is_result, Value { ty, twin, .. }) =
                    (std::ptr::eq(value, &signature.result), value);
                if is_conditional
                    || self.scope.checked.insert(quote!(#is_result #ty as #twin).to_string())
                {
                    let check = self.checked(value, is_result, Side::Called, Source::IfKnown);
                    checks.push(self.probing(quote!(let _ = #check;)));
                }
            }
        }

        let (runtime, convention, symbol) = (&self.runtime, &self.convention, quiet_name(name));
        let shared = format_ident!("Import{}", names.len());
        let at = |value: &Value| quote_spanned!(quiet_span(value.ty.span())=> _);
        let (inferred, result) = (signature.parameters.iter().map(at), at(&signature.result));
        let call = quote!(#runtime::__private::#shared::<#convention, #(#inferred,)* #result>::CALL(#symbol, #(#names),*));
        let call = self.converting(signature, names, call, false);
        quote!(#(const _: () = #checks;)* { #declaration #call })
    }

    /// A body whose shim, if it needs one, branches straight to the symbol.
    fn call_through_site(
        &self,
        signature: &Signature,
        source: Source,
        declaration: &TokenStream,
        name: &Ident,
        names: &[Ident],
    ) -> TokenStream {
        let (runtime, convention, symbol) = (&self.runtime, &self.convention, quiet_name(name));
        let declared = self.declared(signature, Side::Called, source, name.span());
        let (tail_generic, _) = self.tail(signature);
        let (site, fields, with_tail) = if signature.variadic {
            let tail = quote!(#runtime::__private::Tail::<#convention, Abi64Tail>::DESCRIPTIONS);
            (
                quote!(__Abi64Site<Abi64Tail>),
                Some(quote!((Abi64Tail))),
                Some(quote!(.with_tail(#tail))),
            )
        } else {
            (quote!(__Abi64Site), None, None)
        };
        let call = self.call(signature, &site, &quote!(symbol), names);
        quote! {
            struct #site #fields;
            const __ABI64: #runtime::__private::Declared = #declared;
            {
                #declaration
                impl<#tail_generic> #runtime::__private::Site for #site {
                    const DECLARED: #runtime::__private::Declared = __ABI64 #with_tail;
                    const SYMBOL: #runtime::__private::Address = #symbol;
                    #[cfg(target_arch = "aarch64")]
                    #[unsafe(naked)]
                    unsafe extern "C" fn jump<__Abi64Lazy>() {
                        #runtime::__jump!(#symbol)
                    }
                }
            }
            #call
        }
    }

    /// The name may come from a macro such as `concat!`, so only a constant can check it.
    fn link_name_check(&self, attribute: &Guarded) -> Option<TokenStream> {
        let Meta::NameValue(syn::MetaNameValue { value, .. }) = &attribute.meta else {
            return None;
        };
        if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(name), .. }) = value
            && !name.value().trim_start_matches('\u{1}').contains(char::is_control)
            && !name.value().starts_with("\u{1}\u{1}")
        {
            return None;
        }
        let (condition, runtime) = (attribute.condition(), respan(&self.runtime, value));
        let check =
            quote_spanned!(value.span()=> #runtime::__private::assert_printable_symbol(#value));
        Some(quote!(#condition const _: () = #check;))
    }
}

/// The attributes of a block that apply to each of its functions.
fn inherited(block: &[Attribute]) -> TokenStream {
    attributes::only(block, &["cfg", "allow", "warn", "deny", "deprecated"])
}
