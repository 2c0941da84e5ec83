//! What the running compiler's own arguments tell.

use proc_macro2::{Ident, Span};
use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs};

/// `::abi64`, or the name that Cargo.toml gave it instead.
pub fn runtime_path() -> syn::Path {
    static NAME: OnceLock<Option<String>> = OnceLock::new();
    let name = NAME.get_or_init(|| renamed(&compiler_arguments()));
    let name = Ident::new(name.as_deref().unwrap_or("abi64"), Span::call_site());
    syn::parse_quote!(::#name)
}

/// Whether this is rustdoc, which shows signatures and checks no body.
pub fn is_rustdoc() -> bool {
    program() == "rustdoc"
}

/// Whether this is clippy, whose lints look inside a macro's output.
pub fn is_clippy() -> bool {
    program() == "clippy-driver"
}

fn program() -> &'static str {
    static NAME: OnceLock<Option<String>> = OnceLock::new();
    let find = || Some(Path::new(&env::args_os().next()?).file_stem()?.to_str()?.to_owned());
    NAME.get_or_init(find).as_deref().unwrap_or_default()
}

/// A macro runs inside the compiler, whose arguments name every dependency. Reading them spares
/// users a TOML parser. Other hosts, such as an IDE, see `abi64` unless given `crate = …`.
fn compiler_arguments() -> Vec<String> {
    let arguments = env::args_os().filter_map(|argument| argument.into_string().ok());
    arguments
        .flat_map(|argument| match argument.strip_prefix('@').map(fs::read_to_string) {
            Some(Ok(file)) => file.lines().map(String::from).collect(),
            _ => vec![argument],
        })
        .collect()
}

fn renamed(arguments: &[String]) -> Option<String> {
    let externs = arguments.windows(2).filter_map(|pair| {
        if pair[0] == "--extern" { Some(&*pair[1]) } else { pair[1].strip_prefix("--extern=") }
    });
    let mut found = None;
    for (name, file) in externs.filter_map(|entry| entry.split_once('=')) {
        let name = name.rsplit(':').next()?;
        let stem = Path::new(file).file_stem()?.to_str()?;
        if name == "abi64" {
            return None;
        } else if stem == "libabi64" || stem.starts_with("libabi64-") {
            found = Some(name.to_owned());
        }
    }
    found
}

#[cfg(test)]
mod tests {
    fn renamed(line: &str) -> Option<String> {
        super::renamed(&line.split(' ').map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn follows_a_renamed_dependency() {
        assert_eq!(renamed("rustc --extern ffi=d/libabi64-1f.rlib").as_deref(), Some("ffi"));
        assert_eq!(renamed("rustc --extern=priv:ffi=d/libabi64-1f.rmeta").as_deref(), Some("ffi"));
        assert_eq!(renamed("rustc --extern tools=d/libabi64_tools-1f.rlib"), None);
        assert_eq!(
            renamed("rustc --extern old=libabi64-1.rlib --extern abi64=libabi64-2.rlib"),
            None
        );
    }
}
