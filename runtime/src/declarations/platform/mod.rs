//! What a compiler for each variant brings with it: predefined macros, types and headers.

mod search;
mod standard;
pub mod types;

pub use search::{Folders, Search, open};

use crate::Variant;
use abi64_syntax::{Header, Kind, Origin, Preprocessor, State, Store};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::sync::{LazyLock, OnceLock};

/// Each predefined macro, and its one body or its three.
fn macros() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    let lines = include_str!("predefined.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| line.split_once(" =")).flat_map(|(names, bodies)| {
        names.split(' ').map(|name| (name, bodies.split('|').map(str::trim).collect()))
    })
}

/// The macros before any text. With no platform, those that differ are undecided.
pub fn predefined(platform: Option<Variant>) -> &'static State {
    static SHARED: LazyLock<State> = LazyLock::new(|| {
        let mut state = State::new();
        define(
            &mut state,
            macros().filter(|it| it.1.len() == 1).map(|(name, bodies)| (name, bodies[0])),
        );
        let differing = macros().filter(|it| it.1.len() > 1);
        differing
            .for_each(|(name, _)| state.leave_undecided(name.split('(').next().unwrap_or(name)));
        state
    });
    static DECIDED: [OnceLock<State>; 3] = [const { OnceLock::new() }; 3];
    let Some(platform) = platform else { return &SHARED };
    DECIDED[platform as usize].get_or_init(|| {
        let mut state = SHARED.clone();
        decide(&mut state, platform);
        state
    })
}

/// Gives the undecided macros the values that they have on `platform`.
pub fn decide(state: &mut State, platform: Variant) {
    state.drop_undecided();
    let differing = macros().filter(|it| it.1.len() > 1);
    define(
        state,
        differing.map(|(name, bodies)| (name, bodies[platform as usize])).filter(|it| it.1 != "-"),
    );
}

fn define(state: &mut State, macros: impl Iterator<Item = (&'static str, &'static str)>) {
    let text: String = macros.map(|(name, body)| format!("#define {name} {body}\n")).collect();
    let (store, folders) = (Store::default(), Folders::default());
    let search = Search::new(&folders, None);
    let run = Preprocessor::new(&text, Some(built_in("")), state, &search, &store).and_then(
        |mut source| {
            while source.token()?.kind != Kind::End {}
            Ok(source.into_changes())
        },
    );
    state.extend(run.expect("predefined.txt holds well-formed macros"));
}

fn built_in(name: &str) -> Header {
    let name = format!("{}/{name}", Origin::BUILT_IN);
    Header { identity: name.clone(), name, rank: Some(usize::MAX), is_system: true }
}
