//! `sweep` and `merge`.

mod mishaps;
mod results;
mod same_bytes;
mod shards;
mod slurm;
mod stored;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use assert_cmd::assert::{Assert, OutputAssertExt};
use tempfile::TempDir;

use crate::support::{command, stderr, write};

/// Two routes of two links each. The service is down with probability (2u - u²)².
const SQUARE: &str = r#"
link = [
  { from = "s", to = "a" }, { from = "a", to = "t" },
  { from = "s", to = "b" }, { from = "b", to = "t" },
]
parameters = { u = 0.1 }
defaults = { link = { unavailability = "u" } }
service = [{ id = "pair", from = "s", to = "t" }]
formula = [{ name = "4u^2", measure = "unavailability", subject = "pair", expression = "4*u^2" }]
"#;

const TWO_POINTS: &str = r#""parameters.u" = [0.1, 0.2]"#;
/// Enough for some tens of blocks of `SQUARE`.
const SOME_TRIALS: &str = "--trials=30000001";
const ENDLESS: &str = "--trials=1e17";

fn truth(u: f64) -> f64 {
    (2.0 * u - u * u).powi(2)
}

/// A folder with `study.toml` in it, whose name a shell would trip over.
struct Sandbox(TempDir);

impl Sandbox {
    fn new(sweep: &str) -> Self {
        let sandbox =
            Self(tempfile::Builder::new().prefix("it's a \"desk\" $x ").tempdir().unwrap());
        sandbox.write("study.toml", format!("{SQUARE}\n[sweep]\n{sweep}\n"));
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        write(self.0.path(), name, content);
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(arguments);
        command.current_dir(self.0.path());
        command
    }

    fn sweep_command(&self, out: &str, arguments: &[&str]) -> Command {
        self.command(&[&["sweep", "study.toml", "--out", out], arguments].concat())
    }

    fn sweep(&self, out: &str, arguments: &[&str]) -> Assert {
        self.sweep_command(out, arguments).assert()
    }

    fn start(&self, out: &str, arguments: &[&str]) -> Running {
        let mut command = self.sweep_command(out, arguments);
        Running(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    fn merge(&self, out: &str) -> Assert {
        self.command(&["merge", out]).assert()
    }

    /// The `results.csv` of a sweep that succeeds.
    #[track_caller]
    fn results(&self, out: &str, arguments: &[&str]) -> String {
        self.sweep(out, arguments).success();
        self.read(&format!("{out}/results.csv"))
    }

    fn run_shards(&self, out: &str, order: &[usize], arguments: &[&str]) {
        for index in order {
            let shard = format!("--shard={index}/{}", order.len());
            self.sweep(out, &[arguments, &[&shard]].concat()).success();
        }
    }

    /// Runs a script in which `fibercut` is the binary.
    fn shell(&self, script: &str) -> Assert {
        let script = format!("fibercut() {{ \"$FIBERCUT\" \"$@\"; }}\n{script}");
        let mut shell = Command::new("/bin/sh");
        shell.args(["-ec", &script]).env("FIBERCUT", env!("CARGO_BIN_EXE_fibercut"));
        shell.current_dir(self.0.path()).assert()
    }

    fn await_blocks(&self, journal: &str) {
        let start = Instant::now();
        while !fs::read_to_string(self.path(journal)).is_ok_and(|text| text.contains("\"blocks\""))
        {
            assert!(start.elapsed() < Duration::from_secs(120), "no checkpoint came");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// A process that does not outlive a failed test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

#[track_caller]
fn assert_says(ran: Assert, parts: &[&str]) -> String {
    let said = stderr(&ran);
    parts.iter().for_each(|part| assert!(said.contains(part), "no `{part}` in: {said}"));
    said
}

fn table(text: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn files(folder: &Path) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.filter_map(|entry| Some((entry.file_name(), fs::read(entry.path()).ok()?))).collect()
}

/// How many blocks a journal's records hold.
fn stored_blocks(journal: &str) -> u64 {
    let blocks = |line: &str| {
        let line: serde_json::Value = serde_json::from_str(line).unwrap();
        let blocks = &line["record"]["blocks"];
        Some(blocks["to"].as_u64()? - blocks["from"].as_u64()?)
    };
    journal.lines().filter_map(blocks).sum()
}
