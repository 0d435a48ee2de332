//! Running the binary, and reading what it prints.

use std::path::{Path, PathBuf};
use std::process::Command;

use assert_cmd::assert::{Assert, OutputAssertExt};
use serde_json::Value;

/// The binary, to be run in the root of the repository.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fibercut"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments);
    // So that a sentence stays on one line.
    command.env("COLUMNS", "1000");
    command
}

pub fn fibercut(arguments: &[&str]) -> Assert {
    command(arguments).assert()
}

pub fn stdout(ran: &Assert) -> String {
    String::from_utf8(ran.get_output().stdout.clone()).unwrap()
}

pub fn stderr(ran: &Assert) -> String {
    String::from_utf8(ran.get_output().stderr.clone()).unwrap()
}

/// What a command that succeeds prints with `--format json`.
#[track_caller]
pub fn json(arguments: &[&str]) -> Value {
    serde_json::from_str(&stdout(&command(arguments).args(["--format", "json"]).assert().success()))
        .unwrap()
}

#[track_caller]
pub fn row<'a>(output: &'a Value, measure: &str, subject: &str) -> &'a Value {
    let mut rows = output["results"].as_array().unwrap().iter();
    rows.find(|row| row["measure"] == measure && row["subject"] == subject).expect("no such row")
}

/// Writes a file into the folder, and returns its path.
pub fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> String {
    std::fs::write(folder.join(name), content).unwrap();
    folder.join(name).to_str().unwrap().into()
}

/// The public topology files, which are not part of the repository. Their tests are ignored
/// unless asked for.
pub fn topologies() -> PathBuf {
    std::env::var_os("FIBERCUT_TOPOLOGIES").expect("set FIBERCUT_TOPOLOGIES to the folder").into()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn assert_within(found: &Value, expected: f64, share: f64) {
    assert!(
        (number(found) - expected).abs() <= share * expected.abs(),
        "{found} against {expected}"
    );
}
