//! Extern blocks: each function becomes an inline wrapper, and all else stays in the block.

use super::call::{Side, Source, for_clippy, parameter_names};
use super::pointer::is_wide;
use super::{Expander, Form, local};
use crate::attributes::{self, Guarded, cfgs, split};
use crate::compiler::is_rustdoc;
use crate::errors::Errors;
use crate::options::{is_ours, take_twin};
use crate::signature::{self, Signature, Value, span_of};
use crate::tokens::{quiet, quiet_name, quiet_span, respan};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{
    Attribute, FnArg, ForeignItem, ForeignItemFn, GenericParam, ItemForeignMod, Meta, ReturnType,
    parse_quote,
};

syn::custom_keyword!(safe);

/// With more parameters than this, a tail or a 128-bit integer, a shim is likely enough to be worth
/// a symbol of its own. A wrong guess costs an instruction. The runtime's `preview` follows this.
const SELDOM_SHIMMED: usize = 8;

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
        for item in std::mem::take(&mut block.items) {
            let import = match item {
                ForeignItem::Fn(function) => Ok(Import { function, safe: None }),
                other => Import::of(&other).ok_or(other),
            };
            if let Ok(mut import) = import {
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
            let Err(mut item) = import else { continue };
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

        let mut errors = Errors::default();
        for parameter in &function.sig.generics.params {
            if !matches!(parameter, GenericParam::Lifetime(_)) {
                errors.at(parameter, "a C function cannot be generic; write one for each type");
            }
        }
        let result_twin = take_twin(&mut function.attrs, "returns", &mut errors);
        let signature =
            Signature::of_function(&mut function.sig, unwinds, result_twin, &mut errors)
                .filter(|_| errors.count() == 0);
        if self.form != Form::Ordinary && self.keeps_import(&function.sig, signature.as_ref()) {
            return None;
        }
        self.errors.absorb(errors);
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
        let unwinding = proc_macro2::Literal::string("C-unwind");
        let declaration =
            quote!(#(#links)* unsafe extern #unwinding { #(#symbol_attributes)* fn #symbol(); });
        let body = if is_probed || is_wide(&signature) {
            let source = if is_probed { Source::Probed } else { Source::Required };
            self.call_through_site(&signature, source, &sig.ident, &names)
        } else {
            let is_conditional = attributes.iter().any(|it| it.is_any(&["cfg"]));
            let checks = self.checks_of_shared_call(&signature, &sig.ident, is_conditional);
            (quote!(#(const _: () = #checks;)*), self.shared_call(&signature, &symbol, &names))
        };
        // The symbol may share its name with a value that the checks mention.
        let (checks, call) = body;
        let body = if checks.is_empty() {
            quote!(#declaration #call)
        } else {
            quote!(#checks { #declaration #call })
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
        let (lints, rebinding) =
            for_clippy(sig.ident.span(), &names, import.safe.is_none(), abi.is_none());
        quote! {
            #block_attributes
            #(#attributes)*
            #inline #lints
            #vis #unsafety #abi fn #name<#(#lifetimes,)* #tail_generic>(#(#names: #types,)* #tail_parameter) #output #where_clause {
                #name_checks #rebinding
                #body
            }
        }
    }

    /// A call checks its signature, though not under `cargo check` or at the user's span. These do,
    /// at the first use of each type that could fail.
    fn checks_of_shared_call(
        &mut self,
        signature: &Signature,
        name: &Ident,
        is_conditional: bool,
    ) -> Vec<TokenStream> {
        let is_unusual = |value: &&Value| value.twin.is_some() || !self.is_plain(&value.ty);
        let unusual: Vec<&Value> = signature.values().filter(is_unusual).collect();
        let mut checks = Vec::new();
        let has_roles = unusual.iter().any(|value| {
            matches!(
                signature::last_name(value.twin.as_ref().unwrap_or(&value.ty)).as_deref(),
                Some("This" | "Out")
            )
        });
        // These can stand in the wrong place, as can a large value before a variadic tail.
        let is_large = |value: &Value| is_unusual(&value) || is_128_bits(value);
        if has_roles || (signature.variadic && signature.parameters.iter().any(is_large)) {
            let declared = self.declared(signature, Side::Called, Source::IfKnown, name.span());
            checks.push(quote!({ let _ = #declared; }));
        } else if !unusual.is_empty() {
            let copied: Vec<_> = signature.parameters.iter().filter(is_unusual).collect();
            if copied.len() > 1 {
                let (runtime, types) =
                    (respan(&self.runtime, name), copied.iter().map(|value| self.wire(value)));
                let sizes = quote!(::core::mem::size_of::<(#(#types),*)>());
                checks.push(quote_spanned!(name.span()=> #runtime::__private::assert_fits_on_the_stack(#sizes)));
            }
            let is_conditional = is_conditional || !self.scope.cfgs.is_empty();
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

        checks
    }

    /// The `Symbol` impl that lets a shim branch straight to `symbol`.
    fn own_symbol(&self, symbol: &Ident) -> TokenStream {
        let runtime = &self.runtime;
        quote! {
            enum __Abi64Symbol {}
            impl #runtime::__private::Symbol for __Abi64Symbol {
                const ADDRESS: #runtime::__private::Address = #symbol;
                #[cfg(target_arch = "aarch64")]
                #[unsafe(naked)]
                unsafe extern "C" fn jump<__Abi64Lazy>() {
                    #runtime::__jump!(#symbol)
                }
            }
        }
    }

    /// A call through the runtime's own generic code, which infers the types.
    fn shared_call(&self, signature: &Signature, symbol: &Ident, names: &[Ident]) -> TokenStream {
        let (runtime, convention) = (&self.runtime, &self.convention);
        let own_symbol = (signature.variadic
            || names.len() > SELDOM_SHIMMED
            || signature.parameters.iter().any(is_128_bits))
        .then(|| self.own_symbol(symbol));
        let target = own_symbol.is_some().then(|| quote!(, __Abi64Symbol));
        let at = |value: &Value| Ident::new("_", quiet_span(span_of(&value.ty)));
        let (inferred, result, tail) =
            (signature.parameters.iter().map(at), at(&signature.result), local("tail"));
        // rustc reports an unknown parameter at its argument, and an unknown result at this path.
        let place = quiet_span(span_of(&signature.result.ty));
        let import = quote::format_ident!("Import{}", names.len(), span = place);
        let runtime = respan(runtime, place);
        let (tail_type, constant, tail) = match signature.variadic {
            true => (Some(quote!(, Abi64Tail)), "CALL_WITH_TAIL", Some(quote!(, #tail))),
            false => (None, "CALL", None),
        };
        let constant = Ident::new(constant, place);
        let path = quote_spanned!(place=> #runtime::__private::#import::<#convention, #(#inferred,)* #result #target #tail_type>::#constant);
        let call = quote_spanned!(place=> #path(#symbol #(, #names)* #tail));
        let call = self.converting(signature, names, call, false);
        quote!(#own_symbol #call)
    }

    /// The checks and the call of a signature that the runtime's generic code cannot take.
    fn call_through_site(
        &self,
        signature: &Signature,
        source: Source,
        name: &Ident,
        names: &[Ident],
    ) -> (TokenStream, TokenStream) {
        let (runtime, convention, symbol) = (&self.runtime, &self.convention, quiet_name(name));
        let declared = self.declared(signature, Side::Called, source, name.span());
        let tail = if signature.variadic { quote!(Abi64Tail) } else { quote!(()) };
        let site =
            quote!(#runtime::__private::CallSite<#convention, __Abi64Symbol, #tail, __Abi64Symbol>);
        let (own_symbol, target) = (self.own_symbol(&symbol), local("target"));
        let call = self.call(signature, &site, &target, names);
        let call = quote! {
            #own_symbol
            impl #runtime::__private::Prototype<#convention> for __Abi64Symbol {
                const CALLED: #runtime::__private::Declared = __ABI64;
            }
            let #target: #runtime::__private::Address = #symbol;
            #call
        };
        (quote!(const __ABI64: #runtime::__private::Declared = #declared;), call)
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

fn is_128_bits(value: &Value) -> bool {
    matches!(signature::last_name(&value.ty).as_deref(), Some("i128" | "u128"))
}

/// The attributes of a block that apply to each of its functions.
fn inherited(block: &[Attribute]) -> TokenStream {
    attributes::only(block, &["cfg", "allow", "warn", "deny", "deprecated"])
}
