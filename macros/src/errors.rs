//! Collects errors, so that the user sees all of them at once.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::fmt::Display;

#[derive(Default)]
pub struct Errors {
    certain: Vec<TokenStream>,
    /// Those of some targets only, which do not keep an item from being expanded.
    conditional: Vec<TokenStream>,
}

impl Errors {
    pub fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.keep::<()>(Err(syn::Error::new_spanned(tokens, message)));
    }

    /// An error where `predicate` holds.
    pub fn under(&mut self, predicate: TokenStream, tokens: impl ToTokens, message: impl Display) {
        let error = syn::Error::new_spanned(tokens, message).into_compile_error();
        self.conditional.push(quote!(#[cfg(#predicate)] #error));
    }

    /// Keeps the error, if there is one.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result
            .map_err(|error| {
                self.certain.extend(error.into_iter().map(syn::Error::into_compile_error))
            })
            .ok()
    }

    pub fn count(&self) -> usize {
        self.certain.len()
    }

    /// Takes on the errors of an attempt that stands.
    pub fn absorb(&mut self, other: Self) {
        self.certain.extend(other.certain);
        self.conditional.extend(other.conditional);
    }

    /// Puts all but the first `count` errors under `cfgs`, so that an item left out has none.
    pub fn guard_after(&mut self, count: usize, cfgs: &TokenStream) {
        for error in &mut self.certain[count..] {
            *error = quote!(#cfgs #error);
        }
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.certain.iter().chain(&self.conditional).cloned());
    }
}

/// The candidate that is fewest edits away from `word`.
pub fn nearest<'a>(word: &str, candidates: &[&'a str]) -> &'a str {
    let word: Vec<char> = word.to_lowercase().chars().take(64).collect();
    let distance = |candidate: &&str| {
        let mut row: Vec<usize> = (0..=word.len()).collect();
        for letter in candidate.chars() {
            let mut diagonal = row[0];
            row[0] += 1;
            for (index, &other) in word.iter().enumerate() {
                let best = (diagonal + usize::from(letter != other))
                    .min(row[index].min(row[index + 1]) + 1);
                diagonal = std::mem::replace(&mut row[index + 1], best);
            }
        }
        row[word.len()]
    };
    candidates.iter().copied().min_by_key(distance).unwrap_or_default()
}
