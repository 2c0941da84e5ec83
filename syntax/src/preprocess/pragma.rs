//! `#pragma`, `_Pragma` and `__pragma`.

use super::Preprocessor;
use crate::attribute;
use crate::error::{Error, error};
use crate::lexer::Lexer;
use crate::token::{Kind, Token, spell};

const MAX_PUSHED: usize = 256;

/// The [`Token::pack`] under a pragma whose value is a macro that the text no longer defines.
pub const UNKNOWN_PACKING: u8 = u8::MAX;

#[derive(Clone, Default)]
pub struct Packing {
    /// The limit on members' alignment, or 0 for none.
    pub current: u8,
    /// Each `push`: its label, and the value before it.
    pushed: Vec<(Option<Box<str>>, u8)>,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn pragma_operator(&mut self, name: Token<'a>) -> Result<(), Error> {
        match self.operand(name, Self::expanded)?[..] {
            ref tokens if name.text == "__pragma" => self.pragma(tokens),
            [string] if string.kind == Kind::String => {
                let parts = string.quoted().split("\\\\").map(|part| part.replace("\\\"", "\""));
                let text = self.keep(parts.collect::<Vec<_>>().join("\\"));
                let (mut lexer, mut tokens) =
                    (Lexer::new(text, name.origin, &self.store.texts), Vec::new());
                while let Some(token) = lexer.next().ok().filter(|token| token.kind != Kind::End) {
                    tokens.push(Token { gap: token.gap, ..name.with(token.kind, token.text) });
                }
                self.pragma(&tokens)
            }
            _ => Err(error!(Syntax, "expected one string, as in `_Pragma(\"pack(1)\")`")),
        }
    }

    pub(super) fn pragma(&mut self, tokens: &[Token<'a>]) -> Result<(), Error> {
        let words: Vec<_> = tokens.iter().map(|token| token.text).collect();
        match words[..] {
            ["once"] => self.read_once(),
            ["pack", ..] => {
                let operands = self.expand_list(&tokens[1..])?;
                let words: Vec<_> = operands.iter().map(|token| token.text).collect();
                self.new.small.packing.apply(&words, self.source.is_preprocessed)?;
            }
            ["push_macro", "(", _, ")", ..] => {
                let name = tokens[2].quoted();
                check_room(self.new.small.pushed.len(), "pop_macro")?;
                self.new.small.pushed.push((name.into(), self.find(name)?.cloned()));
            }
            ["pop_macro", "(", _, ")", ..] => {
                let (name, pushed) = (tokens[2].quoted(), &mut self.new.small.pushed);
                if let Some(index) = pushed.iter().rposition(|(pushed, _)| **pushed == *name) {
                    let (_, old) = pushed.remove(index);
                    self.set(name, old)?;
                }
            }
            ["GCC", "error", ..] => {
                return Err(error!(
                    Invalid,
                    "the text stops itself with `#pragma {:.200}`",
                    spell(tokens)
                ));
            }
            ["ms_struct", "off" | "reset"] => {}
            [
                name @ ("ms_struct"
                | "options"
                | "align"
                | "scalar_storage_order"
                | "redefine_extname"),
                ..,
            ] => {
                return Err(error!(
                    Unsupported,
                    "`#pragma {name}` changes layouts or symbols in a way that abi64 does not follow; remove the declarations under it"
                ));
            }
            ["clang", "attribute", ref rest @ ..] if !are_harmless(rest) => {
                return Err(error!(
                    Unsupported,
                    "abi64 does not follow `#pragma clang attribute`; write this attribute on each declaration"
                ));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Whether the attributes in the operand of `#pragma clang attribute` change no layout or call.
fn are_harmless(words: &[&str]) -> bool {
    let (mut depth, mut level) = (0, None);
    words.iter().take_while(|word| **word != "apply_to").enumerate().all(|(index, &word)| {
        depth += i32::from(matches!(word, "(" | "[")) - i32::from(matches!(word, ")" | "]"));
        match word {
            "__attribute__" => level = Some(depth + 2),
            "__declspec" => level = Some(depth + 1),
            "[" => level = Some(depth),
            _ => {}
        }
        let is_name = word.starts_with(|first: char| first.is_alphabetic() || first == '_');
        !is_name
            || level != Some(depth)
            || words.get(index + 1) == Some(&"::")
            || attribute::effect(word).is_none()
    })
}

fn check_room(pushed: usize, pop: &str) -> Result<(), Error> {
    match pushed < MAX_PUSHED {
        true => Ok(()),
        false => {
            Err(error!(Limit, "more than {MAX_PUSHED} are pushed; add the missing `#pragma {pop}`"))
        }
    }
}

impl Packing {
    /// Carries out the tokens after `pack`.
    fn apply(&mut self, words: &[&str], is_preprocessed: bool) -> Result<(), Error> {
        let malformed = || {
            error!(
                Syntax,
                "expected `pack(N)`, `pack()`, `pack(push, N)` or `pack(pop)`, where N is 1, 2, 4, 8 or 16"
            )
        };
        let (["(", words @ .., ")"] | ["(", words @ .., ")", ";"]) = words else {
            return Err(malformed());
        };
        let (action, value) = match words {
            [] => (words, Some(0)),
            [action @ .., value] if value.starts_with(|first: char| first.is_ascii_digit()) => {
                let bytes = value.parse().ok().filter(|bytes| [0, 1, 2, 4, 8, 16].contains(bytes));
                (action.strip_suffix(&[","]).unwrap_or(action), Some(bytes.ok_or_else(malformed)?))
            }
            // `cc -E` leaves a macro in the pragma and drops its definition. This one is the Windows runtime's.
            ["push", ",", "_CRT_PACKING"] => (&words[..1], Some(8)),
            ["push", ",", word] if is_preprocessed || !word.contains(char::is_lowercase) => {
                (words, Some(UNKNOWN_PACKING))
            }
            _ => (words, None),
        };
        match *action {
            [] | ["show"] => {}
            ["push"] | ["push", ",", _] => {
                check_room(self.pushed.len(), "pack(pop)")?;
                self.pushed.push((action.get(2).map(|&label| label.into()), self.current));
            }
            ["pop"] | ["pop", ",", _] => {
                let label = action.get(2).copied();
                let found = self
                    .pushed
                    .iter()
                    .rposition(|(pushed, _)| label.is_none() || pushed.as_deref() == label);
                let index = found.ok_or_else(|| {
                    error!(Invalid, "this `pop` has no matching `#pragma pack(push)`; remove it")
                })?;
                self.current = self.pushed[index].1;
                self.pushed.truncate(index);
            }
            _ => return Err(malformed()),
        }
        self.current = value.unwrap_or(self.current);
        Ok(())
    }
}
