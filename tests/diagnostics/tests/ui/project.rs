//! A scratch package whose examples are the programs under test.

use serde_json::Value;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// An error, or one of abi64's warnings.
pub struct Diagnostic {
    pub case: PathBuf,
    pub is_error: bool,
    /// Its own lines. One that only an instantiation raises is located by the note that follows it.
    pub lines: Vec<u64>,
    pub rendered: String,
}

pub struct Project {
    pub folder: PathBuf,
}

/// Every project builds here, so that abi64 is built once.
pub fn target_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("programs")
}

impl Project {
    /// Each case becomes the example `NAME0`, `NAME1` and so on.
    pub fn new(name: &str, cases: &[PathBuf], crate_type: &str) -> Self {
        let folder = target_folder().join(name);
        let mut manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n[profile.dev]\ndebug = false\n\
             [dependencies]\nabi64 = {{ path = '{ROOT}/../../runtime' }}\n"
        );
        for (index, case) in cases.iter().enumerate() {
            let path = case.display();
            writeln!(manifest, "[[example]]\nname = '{name}{index}'\npath = '{path}'\ncrate-type = ['{crate_type}']").unwrap();
        }
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        // The versions that this workspace has fetched already.
        fs::copy(Path::new(ROOT).join("../../Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self { folder }
    }

    /// Runs cargo with `arguments`, the first of which is its command.
    pub fn cargo(&self, arguments: &[&str]) -> Output {
        Command::new(env!("CARGO"))
            .args([arguments[0], "--offline", "--target", env!("TARGET")])
            .args(&arguments[1..])
            .env("CARGO_TARGET_DIR", target_folder())
            .current_dir(&self.folder)
            .output()
            .unwrap()
    }

    /// Builds every case.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let output = self.cargo(&["build", "--examples", "--keep-going", "--message-format=json"]);
        let mut found: Vec<Diagnostic> = Vec::new();
        for line in String::from_utf8(output.stdout).unwrap().lines() {
            let record: Value = serde_json::from_str(line).unwrap();
            let (message, Some(case)) = (&record["message"], record["target"]["src_path"].as_str())
            else {
                continue;
            };
            let (lines, level) = (primary_lines(message, case), message["level"].as_str());
            if level == Some("error") || message["code"]["code"] == "deprecated" {
                let rendered = message["rendered"].as_str().unwrap().to_owned();
                assert_eq!(record["target"]["kind"][0], "example", "{rendered}");
                found.push(Diagnostic {
                    case: case.into(),
                    is_error: level == Some("error"),
                    lines,
                    rendered,
                });
            } else if level == Some("note")
                && message["message"].as_str().unwrap().contains("instantiating")
            {
                let last = found.iter_mut().rfind(|error| error.case == Path::new(case));
                last.unwrap().lines.extend(lines);
            }
        }
        assert!(
            output.status.success() || !found.is_empty(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        found
    }
}

fn primary_lines(message: &Value, case: &str) -> Vec<u64> {
    let spans = message["spans"].as_array().into_iter().flatten();
    spans
        .filter(|span| span["is_primary"] == true && span["file_name"] == case)
        .filter_map(|span| span["line_start"].as_u64())
        .collect()
}
