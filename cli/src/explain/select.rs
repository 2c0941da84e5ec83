//! From the command line to the functions that it asks about.

use super::Explanation;
use crate::arguments::Explain;
use crate::call::{Call, Tail, example_tail};
use crate::failure::{Failure, note};
use crate::headers::{Caveats, Headers, Unread, left_out_note};
use crate::source::Source;
use abi64::{Declarations, ErrorKind, Signature, Variant};
use std::collections::HashSet;

/// What to explain.
enum Subject {
    Text(Signature),
    /// A function's name, or a function-pointer type.
    Declared(String),
}

pub fn select(options: &Explain) -> Result<(Vec<Explanation>, Caveats), Failure> {
    let (headers, subjects) = read(options)?;
    let tails = headers.sets.iter().map(|(_, set)| {
        options
            .tail
            .as_ref()
            .zip(set.as_ref().ok())
            .map_or(Ok(example_tail()), |(text, set)| tail(set, text))
    });
    let tails = tails.collect::<Result<Vec<_>, _>>()?;
    let (mut explanations, mut takes_tail) = (Vec::new(), false);
    for subject in subjects {
        let (name, calls, has_own_tail) = match subject {
            Subject::Text(text) => {
                let calls = headers
                    .sets
                    .iter()
                    .zip(&tails)
                    .map(|((variant, _), tail)| Call::of_text(&text, *variant, tail));
                (None, calls.collect(), text.named() != text.parameters())
            }
            Subject::Declared(name) => (Some(name.clone()), headers.calls(&name, &tails)?, false),
        };
        let is_open = !has_own_tail && calls.iter().any(Call::is_variadic);
        takes_tail |= is_open || calls.iter().all(|call| call.signature.is_err());
        explanations.push(Explanation {
            name,
            calls,
            is_example_tail: is_open && options.tail.is_none(),
            shims: Vec::new(),
        });
    }
    if options.tail.is_some() && !takes_tail {
        return Err(Failure::new("--tail was given, but no function here has an open `...`")
            .help("leave it out, or end the prototype with `...`"));
    }
    Ok((explanations, headers.caveats))
}

fn read(options: &Explain) -> Result<(Headers, Vec<Subject>), Failure> {
    let mut seen = HashSet::new();
    let variants: Vec<Variant> =
        options.variants.iter().copied().filter(|variant| seen.insert(*variant)).collect();
    let read =
        |sources: &[Source]| Headers::read(sources, &variants, &options.common.preprocessing);
    let mut sources =
        options.headers.iter().map(|name| Source::read(name)).collect::<Result<Vec<_>, _>>()?;
    let input = Source::read_or_quote(&options.input)?;

    if let Some(signatures) = signature_text(&input.text)? {
        if let Some(name) = options.names.first() {
            return Err(Failure::new(format!("signature text has no function `{name}`"))
                .help("leave the name out, and put the whole signature in quotes"));
        }
        let headers = read(&sources)?;
        return Ok((headers, signatures.into_iter().map(Subject::Text).collect()));
    }
    let mut names = options.names.clone();
    let has_headers = !sources.is_empty();
    let mut headers =
        if input.is_argument() && !input.text.is_empty() && input.text.chars().all(is_word) {
            if !has_headers {
                return Err(Failure::new(format!(
                    "`{}` is not a file, a declaration or signature text",
                    input.text
                ))
                .help("put C in quotes, as in: abi64 explain 'int f(char, double)'")
                .help(format!(
                    "or name the header that declares it: abi64 explain FILE {}",
                    input.text
                )));
            }
            names.insert(0, input.text);
            read(&sources)?
        } else {
            sources.push(input);
            let (input, earlier) = (&sources[sources.len() - 1], &sources[..sources.len() - 1]);
            match read(&sources) {
                Ok(mut headers) if names.is_empty() => {
                    if options.common.all || headers.functions().is_empty() {
                        headers.add_standard_functions(&sources, &options.common.preprocessing);
                    }
                    names = default_names(&headers, input, has_headers, options.common.all)?;
                    headers
                }
                Ok(headers) => headers,
                Err(unread) if !input.is_argument() => return Err(unread.failure),
                // A type such as `int (*)(void *)` declares nothing, but has a signature.
                Err(unread) => match read(earlier)? {
                    headers if headers.has(&input.text) => {
                        names.insert(0, input.text.clone());
                        headers
                    }
                    _ => return Err(advise(unread, input)),
                },
            }
        };
    if !names.iter().all(|name| headers.has(name)) {
        headers.add_standard_functions(&sources, &options.common.preprocessing);
    }
    Ok((headers, names.into_iter().map(Subject::Declared).collect()))
}

/// The functions of the input itself, rather than those of the headers before it.
fn default_names(
    headers: &Headers,
    input: &Source,
    has_headers: bool,
    all: bool,
) -> Result<Vec<String>, Failure> {
    let before_parentheses = input
        .text
        .split('(')
        .map(|part| part.trim_end_matches(|it: char| it == ')' || it.is_whitespace()));
    let mentioned: HashSet<_> =
        before_parentheses.filter_map(|part| part.rsplit(|it| !is_word(it)).next()).collect();
    let mut names: Vec<_> = headers
        .functions()
        .iter()
        .map(|it| it.name())
        .filter(|name| mentioned.contains(name))
        .collect();
    if !has_headers && (names.is_empty() || !input.is_argument()) {
        let left_out;
        (names, left_out) = headers.main_functions(all);
        if left_out > 0 {
            note(left_out_note(left_out));
        }
    }
    if names.is_empty() {
        return Err(Failure::new("the input declares no function")
            .help("add a prototype, or name a function-pointer type after the input"));
    }
    Ok(names.into_iter().map(String::from).collect())
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// The signatures in `text`, one to a line, unless it is C. Only C has a `(` after its start.
fn signature_text(text: &str) -> Result<Option<Vec<Signature>>, Failure> {
    let lines: Vec<_> = text
        .trim_start_matches('\u{feff}')
        .split(['\n', '\r'])
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    let is_signature = |line: &&str| {
        line.contains(')') && !line.starts_with('#') && line.rfind('(').is_none_or(|at| at == 0)
    };
    if lines.is_empty() || !lines.iter().all(is_signature) {
        return Ok(None);
    }
    let parse = |line: &str| line.parse().map_err(|error| Failure::in_text(&error, line));
    lines.into_iter().map(parse).collect::<Result<_, _>>().map(Some)
}

/// Shows how to supply a type that the argument lacks.
fn advise(Unread { failure, cause }: Unread, input: &Source) -> Failure {
    if cause.is_none_or(|cause| cause.kind() != ErrorKind::Undeclared) {
        return failure;
    }
    failure.help(format!(
        "name the header that declares it:\n    abi64 explain --header FILE '{}'",
        input.text
    ))
}

/// The types in a list such as `int, struct point, void (*)(int, int)`.
fn tail(set: &Declarations, text: &str) -> Result<Tail, Failure> {
    let mut depth = 0;
    let parts = text.split(|character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth == 0
    });
    let parse = |part: &str| match set.ty(part) {
        Ok(ty) => Ok((ty, part.into())),
        Err(error) => Err(Failure::in_text(&error, part)
            .help("--tail takes C types with commas between them, as in 'int, const char *'")),
    };
    parts.map(str::trim).filter(|part| !part.is_empty()).map(parse).collect()
}
