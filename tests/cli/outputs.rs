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

/// With so few trials, each command that samples warns that it drew no outage.
const RARE: &str = "
link = [{ from = 'a', to = 'b', unavailability = 1e-9, mttr_hours = 8 }]
service = [{ id = 'pair', from = 'a', to = 'b' }]
sweep = { 'link.a-b.mttr_hours' = [4, 8], 'service.pair.customers' = [1, 2] }";

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_loses_neither_the_warnings_nor_the_page() {
    let folder = tempdir().unwrap();
    let (file, out) = (write(folder.path(), "rare.toml", RARE), folder.path().to_str().unwrap());
    let page = folder.path().join("page.html");
    for arguments in [
        &["run", &file, "--trials=10", "--method=crude"][..],
        &["sla", &file, "--trials=10"],
        &["sweep", &file, "--trials=10", "--method=crude", "--out", out],
        &["merge", out],
    ] {
        let usual = stderr(&fibercut(arguments).success());
        let full = fs::File::create("/dev/full").unwrap();
        let ran = command(arguments).arg("--report").arg(&page).stdout(full).assert();
        let said = stderr(&ran.code(1));
        assert!(said.contains("error: cannot write the results"), "{said}");
        let warning = usual.lines().find(|line| line.starts_with("warning: ")).unwrap();
        assert!(said.contains(warning), "{said}");
        fs::remove_file(&page).unwrap();
    }
}

/// A limit on the size of files stands in for a full disk.
#[cfg(target_os = "linux")]
#[test]
fn each_write_that_fails_is_named_and_the_others_are_made() {
    let folder = tempdir().unwrap();
    let file = write(folder.path(), "rare.toml", RARE);
    let cramped = |redirection: &str| {
        let script = format!("ulimit -f 1; \"$0\" exact rare.toml --report a.html {redirection}");
        let mut shell = std::process::Command::new("/bin/sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_fibercut")]).env("COLUMNS", "1000");
        shell.current_dir(folder.path()).assert().code(1)
    };
    assert_eq!(stdout(&cramped("")), stdout(&fibercut(&["exact", &file]).success()));
    let said = stderr(&cramped(">/dev/full"));
    assert!(said.contains("cannot write the results") && said.contains("cannot write a.html"));
}

#[test]
fn a_merge_writes_its_other_files_when_one_fails() {
    let folder = tempdir().unwrap();
    let (file, out) = (write(folder.path(), "rare.toml", RARE), folder.path().to_str().unwrap());
    let page = format!("--report={out}/page.html");
    let usual = stdout(&fibercut(&["sweep", &file, "--trials=10", "--out", out, &page]).success());
    let paths = ["results.csv", "plot.svg", "page.html"].map(|name| folder.path().join(name));
    for blocked in &paths[..2] {
        paths.iter().for_each(|path| fs::remove_file(path).unwrap());
        fs::create_dir(blocked).unwrap();
        let ran = fibercut(&["merge", out, &page]).code(1);
        assert_eq!(stdout(&ran), usual);
        assert_eq!(stderr(&ran).matches(blocked.to_str().unwrap()).count(), 1);
        assert!(paths.iter().all(|path| path == blocked || path.is_file()));
        fs::remove_dir(blocked).unwrap();
        fs::write(blocked, "").unwrap();
    }
}

#[test]
fn a_called_command_keeps_its_results_if_the_page_fails() {
    let (folder, control) = (tempdir().unwrap(), fibercut::Control::new());
    let page = format!("--report={}/page.html", folder.path().display());
    let endless = ["run", "--trials=1e18", "--method=crude", "--threads=1", &page];
    let called = fibercut::cli::Command::parse(endless).unwrap();
    let scenario = fibercut::Scenario::parse(RARE).unwrap();
    let report = std::thread::scope(|scope| {
        let call = scope.spawn(|| called.execute(vec![scenario], &control));
        while !control.phase().starts_with("sampling") && !call.is_finished() {
            std::thread::yield_now();
        }
        drop(folder);
        control.cancel();
        call.join().unwrap().unwrap()
    });
    assert!(report.csv().contains("unavailability,pair,"));
    let error = report.page_error().unwrap().to_string();
    assert!(error.contains("page.html") && report.warnings().contains(&error), "{error}");
}
