//! The preprocessor: translation phase 4. Where the standard leaves a choice, it makes clang's.

mod condition;
mod define;
mod directive;
mod expand;
mod include;
mod operator;
mod pragma;

pub use include::{Header, Headers, Request};
pub use pragma::UNKNOWN_PACKING;

use crate::Map;
use crate::error::{Error, error};
use crate::token::{Kind, Origin, Token};
use define::{Form, Macro};
use directive::Conditional;
use expand::{Budget, Expansion};
use foldhash::HashSet;
use include::Source;
use pragma::Packing;
use std::sync::Arc;
use typed_arena::Arena;

/// What the directives of earlier texts have left behind.
#[derive(Clone, Default)]
pub struct State {
    /// `None` is a macro that was undefined.
    macros: Map<Box<str>, Option<Arc<Macro>>>,
    /// The headers not to read again: never, or while the macro that guards them is defined.
    guards: Map<Box<str>, Option<Box<str>>>,
    small: SmallState,
}

/// The part of the state that is cheap to copy.
#[derive(Clone, Default)]
struct SmallState {
    packing: Packing,
    /// `#pragma push_macro`.
    pushed: Vec<(Box<str>, Option<Arc<Macro>>)>,
    counter: u32,
    definitions: u64,
}

impl State {
    /// The state with only the operators, such as `__LINE__` and `__has_include`.
    pub fn new() -> Self {
        let operators = operator::NAMES.split_whitespace();
        let operator = Some(Arc::new(Macro::of(Form::Operator)));
        Self {
            macros: operators.map(|name| (name.into(), operator.clone())).collect(),
            ..Self::default()
        }
    }

    /// Makes any use of a macro an error of the fault `Undecided`.
    pub fn leave_undecided(&mut self, name: &str) {
        self.macros.insert(name.into(), Some(Arc::new(Macro::of(Form::Undecided))));
    }

    /// Undefines the macros that were left undecided.
    pub fn drop_undecided(&mut self) {
        self.macros.retain(|_, it| it.as_ref().is_some_and(|it| it.form != Form::Undecided));
    }

    /// Takes on what a [`Preprocessor`] over this state has changed.
    pub fn extend(&mut self, changes: Self) {
        self.macros.extend(changes.macros);
        self.guards.extend(changes.guards);
        self.small = changes.small;
    }

    /// The body of an object-like macro.
    pub fn body<'s>(&'s self, name: &str) -> Option<impl Iterator<Item = &'s str> + use<'s>> {
        let found = self.macros.get(name)?.as_ref().filter(|it| it.form == Form::Object)?;
        Some(found.parts.iter().map(|part| found.text(part)))
    }

    /// Whether `name` is a macro of any form.
    pub fn is_macro(&self, name: &str) -> bool {
        self.macros.get(name).is_some_and(Option::is_some)
    }

    /// The object-like macros that are not built in, in the order of their definitions.
    pub fn own_macros(&self) -> impl Iterator<Item = &str> {
        let defined = self.macros.iter().filter_map(|(name, it)| Some((it.as_ref()?, &**name)));
        let mut own: Vec<_> =
            defined.filter(|(it, _)| it.form == Form::Object && !it.is_built_in).collect();
        own.sort_unstable_by_key(|(it, _)| it.rank);
        own.into_iter().map(|(_, name)| name)
    }
}

/// Owns what the tokens of one run borrow.
#[derive(Default)]
pub struct Store {
    texts: Arena<String>,
    origins: Arena<Origin>,
    macros: Arena<Arc<Macro>>,
    headers: Arena<Header>,
}

/// One run over one text and what that includes. It leaves the [`State`] alone.
pub struct Preprocessor<'a> {
    store: &'a Store,
    headers: &'a dyn Headers,
    old: &'a State,
    macros: Map<&'a str, Option<&'a Arc<Macro>>>,
    /// The changes, but for those in `macros`.
    new: State,
    /// The file being read, and those that are waiting for its end.
    source: Source<'a>,
    includers: Vec<Source<'a>>,
    conditionals: Vec<Conditional<'a>>,
    expansions: Vec<Expansion<'a>>,
    /// The macros of `expansions`.
    expanding: HashSet<&'a str>,
    /// Something that expanded to nothing had a space before it.
    owes_space: bool,
    in_condition: bool,
    budget: Budget,
}

impl<'a> Preprocessor<'a> {
    /// Starts on `text`, which is that of `file` if it has one.
    pub fn new(
        text: &'a str,
        file: Option<Header>,
        old: &'a State,
        headers: &'a dyn Headers,
        store: &'a Store,
    ) -> Result<Self, Error> {
        Ok(Self {
            store,
            headers,
            old,
            macros: Map::default(),
            new: State { small: old.small.clone(), ..State::default() },
            source: Source::new(text, file.map(|file| &*store.headers.alloc(file)), 0, store)?,
            includers: Vec::new(),
            conditionals: Vec::new(),
            expansions: Vec::new(),
            expanding: HashSet::default(),
            owes_space: false,
            in_condition: false,
            budget: Budget::default(),
        })
    }

    /// For a question that may be asked of every macro: it has a lower limit on expansion, and no place.
    pub fn brief(mut self) -> Self {
        self.budget.is_brief = true;
        self
    }

    /// The next token of the C that is left, and then `End` for ever.
    pub fn token(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let token = self.expanded()?;
            if token.kind != Kind::Word || !matches!(token.text, "_Pragma" | "__pragma") {
                return Ok(Token { pack: self.new.small.packing.current, ..token });
            }
            self.pragma_operator(token).map_err(|error| token.blame(error))?;
        }
    }

    /// An `End` in the place that has been reached.
    pub(crate) fn end(&self) -> Token<'a> {
        self.source.next.with(Kind::End, "")
    }

    /// What the text has changed, for [`State::extend`].
    pub fn into_changes(self) -> State {
        let macros = self.macros.into_iter().map(|(name, it)| (name.into(), it.cloned()));
        State { macros: macros.collect(), ..self.new }
    }

    fn find(&self, name: &str) -> Result<Option<&'a Arc<Macro>>, Error> {
        let found =
            self.macros.get(name).copied().unwrap_or_else(|| self.old.macros.get(name)?.as_ref());
        match found {
            Some(found) if found.form == Form::Undecided => {
                Err(error!(Undecided, "the variants define `{name}` differently"))
            }
            found => Ok(found),
        }
    }

    fn keep(&self, text: String) -> &'a str {
        self.store.texts.alloc(text)
    }
}
