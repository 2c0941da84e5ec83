//! Runs the user's C compiler as a preprocessor, for `--cc` and for headers that only it knows.

use crate::arguments::Preprocessing;
use crate::failure::Failure;
use crate::source::Source;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::{Command, Output, Stdio};

impl Preprocessing {
    /// Whether a compiler may be run without `--cc`.
    pub fn may_fall_back(&self) -> bool {
        !self.no_preprocess && self.sysroots.is_empty()
    }

    pub fn compiler(&self) -> String {
        let from_environment = std::env::var("CC").ok().filter(|cc| !cc.trim().is_empty());
        self.cc.clone().or(from_environment).unwrap_or_else(|| "cc".into())
    }

    /// Preprocesses the sources as one, since each may use the macros of those before it.
    pub fn run(&self, sources: &[Source]) -> Result<String, Failure> {
        let compiler = self.compiler();
        let mut words = compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).args(["-E", "-w", "-xc", "-"]);
        command.args(self.directories.iter().flat_map(|directory| ["-I", directory]));
        command.args(self.macros.iter().flat_map(|definition| ["-D", definition]));
        command.args(self.undefined.iter().flat_map(|name| ["-U", name]));

        let mut text = String::new();
        for source in sources {
            let quotable = source
                .path
                .as_ref()
                .and_then(|path| path.to_str())
                .filter(|path| !path.contains(['"', '\n']));
            match quotable {
                Some(path) if source.is_verbatim => text += &format!("#include \"{path}\"\n"),
                _ => {
                    if let Some(directory) = source.path.as_ref().and_then(|path| path.parent()) {
                        command.arg("-iquote").arg(directory);
                    }
                    text += &source.marked();
                }
            }
        }

        let cannot_run = |why: &dyn Display| {
            Failure::new(format!("cannot run `{compiler}` to preprocess the input: {why}"))
                .help("name a C compiler with --cc, or give text that is already preprocessed")
        };
        let output = feed(command, &text).map_err(|error| cannot_run(&error))?;
        match String::from_utf8_lossy(&output.stderr).trim_end() {
            _ if output.status.success() => {}
            "" => return Err(cannot_run(&output.status)),
            complaints => {
                return Err(Failure::new(format!("`{compiler} -E` failed:\n{complaints}"))
                    .help("add directories with -I and macros with -D"));
            }
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

fn feed(mut command: Command, text: &str) -> io::Result<Output> {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let input = child.stdin.take();
    // Writing from another thread keeps both sides from waiting on a full pipe. If the compiler
    // stops reading, its exit status tells.
    std::thread::scope(|scope| {
        scope.spawn(move || input.map(|mut input| input.write_all(text.as_bytes())));
        child.wait_with_output()
    })
}
