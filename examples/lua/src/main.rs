//! Runs a Lua 5.4 script in which `require "ffi"` works.

use mlua::{Function, Lua, Variadic};
use std::process::ExitCode;

fn run(path: &str, arguments: &[String]) -> mlua::Result<()> {
    // SAFETY: a script that the user names is trusted as a program is.
    let lua = unsafe { Lua::unsafe_new() };
    // SAFETY: as above.
    let _module = unsafe { abi64_lua::Module::open(&lua) }?;
    let arg = (0..).zip([path].into_iter().chain(arguments.iter().map(String::as_str)));
    lua.globals().set("arg", lua.create_table_from(arg)?)?;
    let (script, why): (Option<Function>, Option<String>) =
        lua.load("return loadfile(...)").call(path)?;
    let script = script.ok_or_else(|| mlua::Error::external(why.unwrap_or_default()))?;
    script.call(Variadic::from_iter(arguments.iter().map(String::as_str)))
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((path, rest)) = arguments.split_first().filter(|it| !it.0.starts_with('-')) else {
        eprintln!("usage: abi64-lua FILE [ARGUMENT...]");
        return ExitCode::from(2);
    };
    let outcome = run(path, rest).inspect_err(|error| eprintln!("abi64-lua: {error}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
