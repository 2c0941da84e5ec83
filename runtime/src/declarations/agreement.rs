//! A set for all variants has one reading until the text asks about the platform, and then three.
//! An answer counts only if it is right for each of them.

use super::Declarations;
use super::ctype::{CType, Rule};
use super::lower::placed;
use super::names::{Names, Table};
use super::reading::{Additions, Reading, Stop};
use crate::dynamic::error;
use crate::{Error, Variant};
use abi64_syntax::{Header, Place};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

impl Declarations {
    pub(super) fn read(&mut self, text: &str, file: Option<Header>) -> Result<(), Error> {
        let mut forked = Vec::new();
        if let [only] = &mut self.readings[..] {
            match only.read(text, file.clone(), &self.folders) {
                Ok(Additions { unknown_type: Some(error), .. }) => return Err(error),
                Ok(additions) => {
                    only.extend(additions);
                    return Ok(());
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::Undecided(_)) => {
                    forked.extend(Variant::ALL.iter().map(|&it| only.decided(it)))
                }
            }
        }
        let readings = if forked.is_empty() { &mut self.readings } else { &mut forked };
        let outcomes = readings
            .iter()
            .map(|it| it.read(text, file.clone(), &self.folders).map_err(Error::from));
        let outcomes: Vec<_> = outcomes.collect();
        // A type that only some variants lack is refused at look-up.
        let faults =
            outcomes.iter().map(|it| it.as_ref().map_or_else(Some, |it| it.unknown_type.as_ref()));
        if let Some(faults) = faults.collect::<Option<Vec<_>>>() {
            return Err(faults[0].clone());
        } else if let Some((variant, Err(error))) =
            Variant::ALL.iter().zip(&outcomes).find(|it| it.1.is_err())
        {
            let (kind, cause) = (error.kind(), error.message());
            let advice = "or read it for the others with `Declarations::for_variant`";
            let mut fault =
                Error::new(kind, format_args!("as {variant} reads the text, {cause}, {advice}"));
            if let (Some(offset), Some(line), Some(column)) =
                (error.position(), error.line(), error.column())
            {
                fault = placed(
                    fault,
                    Place { file: error.file().map(Into::into), offset, line, column },
                );
            }
            return Err(fault);
        }
        readings
            .iter_mut()
            .zip(outcomes.into_iter().flatten())
            .for_each(|(it, additions)| it.extend(additions));
        if !forked.is_empty() {
            self.readings = forked;
        }
        Ok(())
    }

    /// The answer that `stands_in` for that of each reading. So `long long` serves where the
    /// others have `long`.
    pub(super) fn agreed<T>(
        &self,
        subject: &str,
        ask: impl Fn(&Reading) -> Result<T, Error>,
        stands_in: impl Fn(&T, &T, Variant) -> bool,
    ) -> Result<T, Error> {
        if let [only] = &self.readings[..] {
            return ask(only);
        }
        let mut answers: Vec<_> = self.readings.iter().map(ask).collect();
        let dissent = |candidate: &Result<T, Error>| {
            let agrees = |(variant, own): &(&Variant, &Result<T, Error>)| match (candidate, own) {
                (Ok(candidate), Ok(own)) => stands_in(candidate, own, **variant),
                (candidate, own) => candidate.is_err() && own.is_err(),
            };
            Variant::ALL.iter().zip(&answers).find(|it| !agrees(it)).map(|it| *it.0)
        };
        let Some(index) = answers.iter().position(|it| dissent(it).is_none()) else {
            let other = dissent(&answers[0]).unwrap_or(Variant::Apple);
            return Err(error!(
                Preprocessor,
                "`{subject:.200}` is not the same in aapcs64 and {other}, since it depends on an `#if` branch, a macro or a standard header that the variants take differently; read the text with `Declarations::for_variant`"
            ));
        };
        answers.swap_remove(index)
    }

    pub(super) fn agreed_type(
        &self,
        subject: &str,
        behind_pointers: bool,
        ask: impl Fn(&Reading) -> Result<CType, Error>,
    ) -> Result<CType, Error> {
        self.agreed(subject, ask, |a, b, variant| {
            (a.align, a.is_const) == (b.align, b.is_const)
                && Rule::StandsIn { variant, behind_pointers }.holds(a, b)
        })
    }

    /// The names of the `wanted` entries in any reading's table, each once.
    pub(super) fn listed<'a, T: 'a>(
        &'a self,
        table: fn(&Names) -> &Table<T>,
        wanted: fn(&T) -> bool,
    ) -> impl Iterator<Item = &'a str> {
        let (mut seen, is_forked) = (BTreeSet::new(), self.readings.len() > 1);
        let entries = self.readings.iter().flat_map(move |it| table(&it.names).listed());
        entries.filter(move |it| wanted(it.1) && (!is_forked || seen.insert(it.0))).map(|it| it.0)
    }
}
