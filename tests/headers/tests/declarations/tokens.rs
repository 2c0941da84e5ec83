//! The preprocessor leaves the tokens that `clang -E` does. `ABI64_MACRO_PROGRAMS` sets how many are drawn.

use crate::against_clang::clang;
use abi64::Variant;
use abi64_syntax::{Error, Fault, Header, Headers, Kind, Preprocessor, Request, State, Store};
use fastrand::Rng;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// A compiler's plain search, so that both sides read the very same files.
pub struct Folders<'a>(pub &'a [String]);

impl Headers for Folders<'_> {
    fn find(&self, request: Request) -> Result<Header, Error> {
        let beside = request.from.filter(|_| request.is_quoted && !request.is_next);
        let beside = beside.map(|it| (it.rank, Path::new(&it.name).parent().unwrap()));
        let first =
            request.from.and_then(|it| it.rank).filter(|_| request.is_next).map_or(0, |it| it + 1);
        let folders =
            self.0.iter().enumerate().skip(first).map(|(rank, it)| (Some(rank), Path::new(it)));
        let found = beside.into_iter().chain(folders).find_map(|(rank, folder)| {
            let path = folder.join(request.name);
            let identity = path.canonicalize().ok()?.display().to_string();
            Some(Header { name: path.display().to_string(), identity, rank, is_system: false })
        });
        found.ok_or_else(|| Error::new(Fault::Missing, format_args!("no {}", request.name)))
    }

    fn read(&self, header: &Header) -> Result<String, Error> {
        Ok(abi64_syntax::decode(&std::fs::read(&header.name).unwrap())?.into())
    }
}

fn tokens(text: &str, state: &State, folders: &[String]) -> Result<Vec<String>, Error> {
    let (store, folders, mut all) = (Store::default(), Folders(folders), Vec::new());
    let mut source = Preprocessor::new(text, None, state, &folders, &store)?;
    loop {
        match source.token()? {
            token if token.kind == Kind::End => return Ok(all),
            token => all.push(token.text.into()),
        }
    }
}

fn assert_equal(ours: &[String], output: &str, context: &str) {
    let theirs = tokens(output, &State::default(), &[]).unwrap();
    let at = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let near = |all: &[String]| all[at.saturating_sub(12)..all.len().min(at + 12)].join(" ");
    assert!(ours == theirs, "{context}\n ours: {}\nclang: {}", near(ours), near(&theirs));
}

/// Compares `text` under clang's own predefined macros, and returns the number of tokens.
pub fn compare(variant: Variant, text: &str, folders: &[String]) -> usize {
    let predefined = clang(variant, &["-E", "-dM"], "");
    let ours = tokens(&format!("{predefined}#line 1 \"<stdin>\"\n{text}"), &State::new(), folders)
        .unwrap();
    let mut arguments = vec!["-E", "-P", "-nostdinc"];
    arguments.extend(folders.iter().flat_map(|folder| ["-I", folder]));
    assert_equal(&ours, &clang(variant, &arguments, text), &format!("{variant}"));
    ours.len()
}

pub fn clangs_headers() -> String {
    format!("{}/include", clang(Variant::Aapcs64, &["-print-resource-dir"], "").trim())
}

#[test]
fn the_corners_of_the_standard() {
    let text = include_str!("../../c/macros.h");
    assert!(compare(Variant::Aapcs64, text, &[clangs_headers()]) > 100);
}

const MACROS: [&str; 6] = ["A", "B", "F", "G", "H", "V"];

/// Tokens with balanced parentheses, mostly, and uses of macros with the right count of arguments.
fn draw_tokens(rng: &mut Rng, parameters: &[&str], depth: u8) -> String {
    let mut out = String::new();
    let word = |rng: &mut Rng| match rng.choice(parameters) {
        Some(parameter) if rng.u8(..3) > 0 => *parameter,
        _ => rng.choice(["A", "B", "F", "G", "p", "q", "1"]).unwrap(),
    };
    for _ in 0..rng.u8(..5) {
        let argument = |rng: &mut Rng| draw_tokens(rng, parameters, depth + 1);
        out += &match rng.u8(..if depth < 2 { 16 } else { 9 }) {
            0..4 => format!("{} ", word(rng)),
            4 => rng.choice(["+", "-", "*", "\"s\\n\"", "'\"'", " ", "/**/"]).unwrap().into(),
            5 if !parameters.is_empty() => format!("#{} ", rng.choice(parameters).unwrap()),
            // With `x` empty, clang takes `, x ## __VA_ARGS__` for GNU's form, and drops the comma.
            6 if !parameters.is_empty() => {
                format!("{} ## {} ", word(rng), word(rng)).replace("## __VA_ARGS__", "## x")
            }
            5..9 => format!("{} ", rng.choice(MACROS).unwrap()),
            9 => format!("({})", argument(rng)),
            10 | 11 => format!("{}({})", rng.choice(["F", "G", "S"]).unwrap(), argument(rng)),
            12 => format!("H({},{})", argument(rng), argument(rng)),
            13 => {
                format!("V({})", Vec::from_iter((0..rng.u8(1..4)).map(|_| argument(rng))).join(","))
            }
            14 if depth == 0 && parameters.contains(&"__VA_ARGS__") => match rng.bool() {
                // clang lets a space leak out of a group that is left out, so one follows anyway.
                true => format!("__VA_OPT__({}) q ", argument(rng)),
                false => "(p, ## __VA_ARGS__)".into(),
            },
            _ => format!("{}({})", word(rng), argument(rng)),
        };
    }
    out
}

fn draw_condition(rng: &mut Rng, depth: u8) -> String {
    let operand = |rng: &mut Rng| draw_condition(rng, depth + 1);
    match rng.u8(..if depth < 3 { 8 } else { 2 }) {
        0 => rng
            .choice(["0", "1", "2u", "7", "0xffffffffffffffff", "4294967296", "'a'", "p"])
            .unwrap()
            .into(),
        1 => format!("defined {}", rng.choice(["A", "(F)", "p"]).unwrap()),
        2 => format!("{} {}", rng.choice(["!", "-", "~"]).unwrap(), operand(rng)),
        3 => format!("({} ? {} : {})", operand(rng), operand(rng), operand(rng)),
        4 => format!(
            "({} {} {})",
            operand(rng),
            rng.choice(["<<", ">>", "/", "%", "*"]).unwrap(),
            rng.u8(1..5)
        ),
        _ => {
            let operator =
                rng.choice(["+", "-", "<", ">=", "==", "!=", "&", "|", "^", "&&", "||"]).unwrap();
            format!("{} {operator} {}", operand(rng), operand(rng))
        }
    }
}

fn draw_program(rng: &mut Rng) -> String {
    let heads: [(&str, &[&str]); 6] = [
        ("A", &[]),
        ("B", &[]),
        ("F(x)", &["x"]),
        ("G(x)", &["x"]),
        ("H(x, y)", &["x", "y"]),
        ("V(x, ...)", &["x", "__VA_ARGS__"]),
    ];
    let mut text: String = MACROS.iter().map(|name| format!("#undef {name}\n")).collect();
    text += "#define S_(...) #__VA_ARGS__\n#define S(...) S_(__VA_ARGS__)\n";
    for (head, parameters) in heads {
        text += &format!("#define {head} {}\n", draw_tokens(rng, parameters, 0));
    }
    let [first, second, third] = [(); 3].map(|()| draw_tokens(rng, &[], 0));
    text + &format!(
        "{first};\n#if {}\n{second};\n#else\nS({third});\n#endif\n",
        draw_condition(rng, 0)
    )
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn drawn_programs() {
    let count = std::env::var("ABI64_MACRO_PROGRAMS").map_or(200, |count| count.parse().unwrap());
    let (mut rng, state, mut read, mut refused) =
        (Rng::with_seed(14), State::new(), Vec::new(), Vec::new());
    while read.len() < count {
        let program = draw_program(&mut rng);
        match tokens(&program, &state, &[]) {
            Ok(ours) => read.push((program, ours)),
            // Some grow exponentially, and clang has no limit.
            Err(error) if error.fault == Fault::Limit => {}
            Err(error) => refused.push((program, error)),
        }
    }
    let text: String = read.iter().map(|(program, _)| format!("{program}NEXT\n")).collect();
    // With no predefined macros, `char` has a sign, as it has for Apple.
    let output = clang(Variant::Apple, &["-E", "-P", "-Wfatal-errors"], &text);
    assert_eq!(output.matches("NEXT").count(), count);
    read.iter()
        .zip(output.split("NEXT"))
        .for_each(|((program, ours), output)| assert_equal(ours, output, program));
    // Each of these takes a run of its own.
    for (program, error) in refused.iter().take(count / 50) {
        assert!(clang_refuses(program), "{program}{error:?}");
    }
}

/// clang may never end after an error in a macro's arguments, so it is stopped at the first.
fn clang_refuses(program: &str) -> bool {
    let mut command = Command::new(std::env::var("ABI64_CLANG").unwrap_or("clang".into()));
    command.args(["--target=arm64-apple-macos11", "-E", "-w", "-xc", "-"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let refuses = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .any(|line| line.unwrap().contains("error: "));
    child.kill().and_then(|()| child.wait()).unwrap();
    refuses
}
