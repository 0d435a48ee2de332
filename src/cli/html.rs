//! `--report`: checking the path before the work, and writing the page after it.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Result};
use fibercut_report::shell;

use super::arguments::OutputOptions;
use super::invocation::Invocation;
use crate::files::write_atomically;

/// Options with a value that never change a result.
const WITHOUT_EFFECT: [&str; 2] = ["--report", "--threads"];

/// Refuses a path that cannot be written, or that holds something other than a page.
pub(super) fn check(output: &OutputOptions) -> Result<()> {
    let Some(given) = &output.report else { return Ok(()) };
    let refuse = |cause: &str, cure: &str| {
        Err(Error::input(format!("cannot write the report {}: {cause}", given.display()), cure))
    };
    let (path, name_a_file) = (target(given), "name a file, such as report.html");
    let names_folder = given.to_string_lossy().ends_with(std::path::is_separator);
    match path.metadata() {
        _ if path.is_dir() || names_folder => return refuse("it is a folder", name_a_file),
        Ok(found) if !found.is_file() => return refuse("it is not a plain file", name_a_file),
        Ok(found) if found.permissions().readonly() => {
            return refuse("it is read-only", "choose another name, or allow writing to it");
        }
        Ok(found) if found.len() > 0 && !is_page(&path) => {
            return refuse("it would replace a file that is not a web page", name_a_file);
        }
        Err(error) if error.kind() == std::io::ErrorKind::InvalidFilename => {
            return refuse(&error.to_string(), name_a_file);
        }
        _ => {}
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match tempfile::tempfile_in(folder.unwrap_or(Path::new("."))) {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            refuse("its folder does not exist", "create the folder, or choose another")
        }
        Err(error) => refuse(&error.kind().to_string(), "choose a folder that you can write to"),
    }
}

/// Resolves symbolic links, which an atomic write would otherwise replace.
fn target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn is_page(path: &Path) -> bool {
    let has_ending =
        |ending: &str| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(ending));
    let mut start = [0; 14];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    has_ending("html")
        || has_ending("htm")
        || read.is_ok() && start.eq_ignore_ascii_case(b"<!doctype html")
}

/// Writes the page, if one was asked for.
pub(super) fn write(output: &OutputOptions, page: impl FnOnce() -> Result<String>) -> Result<()> {
    let Some(path) = &output.report else { return Ok(()) };
    write_atomically(&target(path), page()?.as_bytes())
}

pub(super) fn command_as_typed(seed: Option<u64>) -> String {
    command(Invocation::get().arguments.iter().cloned(), seed)
}

/// The command as typed, with its seed spelt out, and without what has no bearing on the results.
fn command(arguments: impl Iterator<Item = OsString>, seed: Option<u64>) -> String {
    let mut arguments = arguments.map(|word| word.to_string_lossy().into_owned());
    let (mut words, mut seed) = (vec!["fibercut".to_owned()], seed);
    while let Some(word) = arguments.next().filter(|word| word != "--") {
        let option = word.split_once('=').map_or(&*word, |(option, _)| option);
        seed = seed.filter(|_| option != "--seed");
        if WITHOUT_EFFECT.contains(&&*word) {
            arguments.next();
        } else if !WITHOUT_EFFECT.contains(&option) && !["--verbose", "-v"].contains(&option) {
            words.push(word);
        }
    }
    words.extend(seed.into_iter().flat_map(|seed| ["--seed".into(), seed.to_string()]));
    let files: Vec<_> = arguments.collect();
    words.extend((!files.is_empty()).then(|| "--".into()).into_iter().chain(files));
    shell::command(&words)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(arguments: &[&str]) -> Vec<String> {
        shlex::split(&command(arguments.iter().map(Into::into), Some(1))).unwrap()
    }

    #[test]
    fn the_command_keeps_what_bears_on_the_results() {
        assert_eq!(
            shown(&["run", "it's $HOME.toml", "--report", "a.html", "--threads=2", "--set=a=1"]),
            ["fibercut", "run", "it's $HOME.toml", "--set=a=1", "--seed", "1"]
        );
        assert_eq!(shown(&["run", "a", "--seed=1"]), ["fibercut", "run", "a", "--seed=1"]);
        assert_eq!(
            shown(&["run", "--", "--threads"]),
            ["fibercut", "run", "--seed", "1", "--", "--threads"]
        );
    }
}
