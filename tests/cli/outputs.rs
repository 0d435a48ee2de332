//! What leaves the program: no name acts on its reader, and one failed write loses nothing else.

use std::fs;
use std::path::Path;

use assert_cmd::assert::OutputAssertExt;
use tempfile::tempdir;

use crate::support::{command, fibercut, json, row, stderr, stdout, write};

const CONTROLS: &str = "tests/data/report/controls-in-names.toml";
const SCHOOL: &str = "school\u{1b}]0;x\u{7}\u{9b}\u{7f}\u{202e}\nerror: forged";
const WITH_A_JOINER: &str = "خرم\u{200c}آباد";

#[track_caller]
fn assert_harmless(text: &str, source: &str) {
    let acts = |letter: &char| {
        letter.is_control() && *letter != '\n'
            || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    assert_eq!(text.chars().find(acts), None, "{source}");
    assert!(!text.contains("\nerror: forged"), "{source}: {text}");
}

#[track_caller]
fn assert_files_harmless(folder: &Path, names: &[&str], source: &str) {
    for name in names {
        let text = fs::read_to_string(folder.join(name)).unwrap();
        assert_harmless(&text, &format!("{name} of {source}"));
    }
}

#[test]
fn no_command_or_format_writes_the_control_characters_of_a_name() {
    let folder = tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let page = format!("--report={out}/page.html");
    for arguments in [
        &["check", CONTROLS][..],
        &["run", CONTROLS, "--trials=10", "--formulas", &page],
        &["exact", CONTROLS, "--subject", SCHOOL, &page],
        &["explain", CONTROLS, "--fail=span\u{9b}\u{2066}", &page],
        &["sla", CONTROLS, "--trials=100", "--crews=1", &page],
        &["compare", CONTROLS, "--with=buy\u{1b}\u{202e}", "--trials=100", &page],
        &["optimise", CONTROLS, "--spend=1", &page],
        &["uncertainty", CONTROLS, "--draws=16", &page],
        &["sweep", CONTROLS, "--trials=100", "--out", out, &page],
        &["merge", out, &page],
    ] {
        for format in ["table", "csv", "json"] {
            let source = format!("{} as {format}", arguments[0]);
            let ran = fibercut(&[arguments, &["--format", format]].concat()).success();
            assert_harmless(&stdout(&ran), &source);
            assert_harmless(&stderr(&ran), &source);
        }
        if arguments.contains(&&*page) {
            assert_files_harmless(folder.path(), &["page.html"], arguments[0]);
        }
    }
    assert_files_harmless(folder.path(), &["results.csv", "plot.svg"], "sweep");
}

#[test]
fn json_has_the_true_name_and_a_real_script_is_left_alone() {
    assert_eq!(row(&json(&["exact", CONTROLS]), "unavailability", SCHOOL)["subject"], SCHOOL);
    for format in ["table", "csv"] {
        let printed = stdout(&fibercut(&["exact", CONTROLS, "--format", format]).success());
        assert!(printed.contains(r"school\u{1b}]0;x\u{7}") && printed.contains(WITH_A_JOINER));
    }
}

#[test]
fn a_refusal_escapes_the_names_that_it_quotes() {
    let folder = tempdir().unwrap();
    let text = "link = [{ from = 'a\u{202e}', to = \"b\\u001b\\nerror: forged\" }]";
    let file = write(folder.path(), "bad.toml", text);
    let message = stderr(&fibercut(&["check", &file]).code(2));
    assert_harmless(&message, "the command");
    assert!(message.contains(r"b\u{1b}\nerror: forged"), "{message}");
    let refusal = fibercut::check(&fibercut::Scenario::load(&file).unwrap()).unwrap_err();
    assert_eq!(format!("error: {refusal}\n"), message);
}

#[cfg(unix)]
#[test]
fn a_slurm_script_passes_on_a_name_that_it_does_not_hold() {
    let folder = tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let set = format!("--set=service.{SCHOOL}.customers=7");
    let sweep = ["sweep", CONTROLS, &set, "--trials=10", "--out", out, "--slurm=1"];
    let script = stdout(&command(&sweep).arg("--print-script").assert().success());
    assert_harmless(&script, "the script");
    let mut shell = std::process::Command::new("/bin/sh");
    let ran = shell.args(["-c", &script]).env("SLURM_ARRAY_TASK_ID", "0").output().unwrap();
    assert!(ran.status.success(), "{ran:?}");
    fibercut(&["merge", out]).success();
}
