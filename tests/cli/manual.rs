//! Whatever the manual shows has to work.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
fn every_scenario_runs() {
    let mut scenarios = files_below(&Path::new(ROOT).join("scenarios"));
    scenarios.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    assert!(scenarios.len() > 20);
    for path in scenarios {
        let output =
            json(&["run", path.to_str().unwrap(), "--precision", "20%", "--budget", "1e-3"]);
        assert!(output["results"][0]["estimate"].is_number(), "{path:?}");
        assert!(!output["warnings"].to_string().contains("DISAGREE"), "{path:?}");
    }
}

/// A folder in which a page's snippets run in turn, beside a copy of `scenarios/`.
#[cfg(unix)]
struct Reader(tempfile::TempDir);

#[cfg(unix)]
impl Reader {
    fn types(&self, command: &str) -> String {
        let binaries = Path::new(env!("CARGO_BIN_EXE_fibercut")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        let ran = shell
            .args(["-ec", command])
            .current_dir(&self.0)
            .env("PATH", path)
            .env_remove("COLUMNS")
            .output()
            .unwrap();
        assert!(ran.status.success(), "{command}: {}", String::from_utf8_lossy(&ran.stderr));
        String::from_utf8(ran.stdout).unwrap()
    }

    /// `settings` are the comments before it.
    fn follows(&self, language: &str, code: &str, settings: &[(&str, &str)]) {
        let setting =
            |key| settings.iter().find(|&&(name, _)| name == key).map(|&(_, value)| value);
        setting("beside").map(|folder| self.types(&format!("cp {folder}/* .")));
        let name = setting("file").or(setting("add to")).unwrap_or("snippet.toml");
        let before = setting("add to")
            .map(|name| std::fs::read_to_string(self.0.path().join(name)).unwrap());
        let before = before
            .or(setting("extends").map(|file| format!("extends = '{file}'\n")))
            .unwrap_or_default();
        match language {
            "csv" => drop(write(self.0.path(), setting("file").unwrap(), code)),
            "toml" => drop(self.types(&format!(
                "fibercut check {0}; fibercut exact {0}",
                write(self.0.path(), name, before + code)
            ))),
            // The tests of installing and of Slurm do the rest.
            "sh" if code.starts_with("cargo ") => {}
            "sh" => drop(self.types(&code.replace("--slurm", "--print-script --slurm"))),
            "console" => {
                for step in code.replace("\\\n", "").split("$ ").skip(1) {
                    let (typed, shown) = step.split_once('\n').unwrap();
                    let printed = self.types(typed);
                    let mut lines = printed.lines();
                    let missing = shown
                        .lines()
                        .find(|&line| line != "..." && !lines.any(|real| real == line));
                    assert!(
                        missing.is_none(),
                        "the page shows {missing:?}, but {typed} prints\n{printed}"
                    );
                }
            }
            // Rust runs among the documentation tests and Python under pytest. Text only shows.
            other => assert!(["rust", "python", "text"].contains(&other), "nothing runs {other:?}"),
        }
    }
}

#[test]
#[cfg(unix)]
fn every_snippet_runs_and_prints_what_is_shown() {
    let pages = files_below(&Path::new(ROOT).join("docs"))
        .into_iter()
        .filter(|path| path.extension().unwrap() == "md");
    let mut snippets = 0;
    for page in pages.chain([Path::new(ROOT).join("README.md")]) {
        let (reader, text) =
            (Reader(tempfile::tempdir().unwrap()), std::fs::read_to_string(&page).unwrap());
        std::os::unix::fs::symlink(
            Path::new(ROOT).join("scenarios"),
            reader.0.path().join("scenarios"),
        )
        .unwrap();
        assert!(!text.contains("\n\n    fibercut"), "{page:?} has a snippet outside a fence");
        for [prose, block] in Vec::from_iter(text.split("```")).as_chunks().0 {
            let comments = prose.lines().filter_map(|line| {
                line.strip_prefix("<!-- ")?.strip_suffix(" -->")?.split_once(": ")
            });
            let (language, code) = block.split_once('\n').unwrap();
            reader.follows(language, code, &Vec::from_iter(comments));
            snippets += 1;
        }
    }
    assert!(snippets > 40);
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let help = stdout(&fibercut(&["--help"]).success());
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|&name| !["", "help"].contains(&name))
        .collect();
    assert!(commands.len() >= 11);
    for name in commands {
        assert!(
            stdout(&fibercut(&[name, "--help"]).success()).contains(&format!("  fibercut {name} ")),
            "{name}"
        );
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(stdout(&fibercut(&["completions", shell]).success()).contains("time-limit"));
    }
}

#[test]
fn no_color_turns_colour_off() {
    let help = |variables: &[&str]| {
        let mut command = command(&["--help"]);
        command
            .env_remove("NO_COLOR")
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stdout
    };
    assert!(help(&["CLICOLOR_FORCE"]).contains(&0x1b));
    assert!(!help(&["CLICOLOR_FORCE", "NO_COLOR"]).contains(&0x1b));
}
