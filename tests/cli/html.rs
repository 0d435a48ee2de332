//! `--report`. How the pages look in a browser is for tools/test-report.sh.

use std::fmt::Write;
use std::path::Path;

use assert_cmd::assert::OutputAssertExt;
use tempfile::tempdir;

use crate::support::{command, fibercut, stderr, stdout, write};

const NAMES: &str = "tests/data/report/markup-in-names.toml";
const RING: &str = "tests/data/cases/metro-ring-risks.toml";

/// What a command prints, and the page that it writes.
#[track_caller]
fn with_report(arguments: &[&str]) -> (String, String) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("page.html");
    let output = command(arguments).arg("--report").arg(&path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (String::from_utf8(output.stdout).unwrap(), std::fs::read_to_string(path).unwrap())
}

#[track_caller]
fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    page.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn the_page_leads_with_the_finding_and_leaves_the_output_as_it_was() {
    let (printed, page) = with_report(&["run", RING]);
    assert_eq!(printed, stdout(&fibercut(&["run", RING]).success()));
    let finding = between(&page, "<h1 id=\"finding\">", "</h1>");
    let finding = finding.replace("<code>", "`").replace("</code>", "`");
    assert_eq!(finding, printed.lines().nth(1).unwrap().trim());
    assert!(between(&page, "id=\"network\"", "</section>").contains("<code>duct</code>"));
    assert!(!page.contains("independent failures"));
    assert!(with_report(&["run", RING, "--formulas"]).1.contains("independent failures"));
    let (_, page_of_one) =
        with_report(&["run", "scenarios/operator/hundred-sites.toml", "--trials=1e4", "--top=1"]);
    assert!(between(&page_of_one, "class=\"sortable\"", "</section>").matches("<tr>").count() > 90);
    assert!(between(&page, "id=\"losses\"", "</section>").contains("customers lost, of 2,540"));
}

#[test]
fn names_stay_text_on_the_page_of_every_command() {
    let folder = tempdir().unwrap();
    for arguments in [
        &["run", NAMES, "--trials", "1e4"][..],
        &["explain", NAMES, "--fail", "<script>"],
        &["sla", NAMES, "--trials", "1e3"],
        &["sweep", NAMES, "--trials", "1e4", "--out", folder.path().to_str().unwrap()],
    ] {
        let own =
            format!("<script>{}</script>", include_str!("../../crates/report/src/html/tables.js"));
        let page = with_report(arguments).1.replace(&own, "");
        assert!(page.contains("&lt;script&gt;</text>"), "{arguments:?}");
        assert!(
            !["<script", "<img", "<b>east"].iter().any(|tag| page.contains(tag)),
            "{arguments:?}"
        );
    }
}

#[test]
fn the_page_is_the_same_at_any_thread_count() {
    let on = |threads: &str| with_report(&["run", RING, "--threads", threads]).1;
    assert_eq!(on("1"), on("3"));
}

#[cfg(unix)]
#[test]
fn the_command_on_the_page_gives_the_same_results_in_a_shell() {
    let folder = tempdir().unwrap();
    let text = std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(RING)).unwrap();
    let file = write(folder.path(), "the $ring; it's (1).toml", text);
    let (printed, page) = with_report(&["run", &file, "--seed=7", "--format", "json"]);
    let typed = between(&page, "<pre>", "</pre>").replace("&quot;", "\"");
    let binaries = Path::new(env!("CARGO_BIN_EXE_fibercut")).parent().unwrap();
    let mut shell = std::process::Command::new("/bin/sh");
    let again = shell.args(["-c", &typed]).env("PATH", binaries).output().unwrap();
    assert_eq!(String::from_utf8(again.stdout).unwrap(), printed);
}

#[test]
fn a_path_that_cannot_take_the_page_is_refused_before_any_work() {
    let folder = tempdir().unwrap();
    let precious = write(folder.path(), "links", "from,to\n");
    let missing = folder.path().join("missing/page.html");
    for (path, cause) in [
        (missing.to_str().unwrap(), "its folder does not exist"),
        (folder.path().to_str().unwrap(), "it is a folder"),
        (&precious, "not a web page"),
    ] {
        let ran = fibercut(&["run", RING, "--report", path]).code(2);
        assert!(stderr(&ran).contains(cause), "{}", stderr(&ran));
        assert_eq!(stdout(&ran), "");
    }
    assert_eq!(std::fs::read_to_string(precious).unwrap(), "from,to\n");
}

#[test]
fn only_an_ending_that_says_another_format_is_refused() {
    let folder = tempdir().unwrap();
    let (out, sweep) = (folder.path().join("out"), "scenarios/sweeps/shared-duct.toml");
    for name in ["a.kml", "a.CSV", "a.json", "a.xlsx", "a.pdf", "a.svg", "a.txt", "a.html.gz"] {
        for arguments in [&["run", RING][..], &["sweep", sweep, "--out", out.to_str().unwrap()]] {
            let ran = command(arguments).arg("--report").arg(folder.path().join(name)).assert();
            assert!(stderr(&ran.code(2)).contains("end the name with .html"), "{name}");
        }
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    for name in ["a.HTML", "a.htm", "a", "report.v2", "out.2026-12", "ring.north", "a.csv.html"] {
        let page = folder.path().join(name);
        command(&["exact", RING, "--report"]).arg(&page).assert().success();
        assert!(std::fs::read_to_string(page).unwrap().starts_with("<!DOCTYPE html"), "{name}");
    }
}

#[test]
fn a_network_of_100_000_links_stays_under_2_mb() {
    // The links never fail, as the drawing is what takes the room.
    const NODES: u64 = 20_000;
    let mut links = String::from("from,to,unavailability\n");
    for (node, factor) in (0..NODES).flat_map(|node| [1, 7, 131, 1_009, 7_919].map(|by| (node, by)))
    {
        writeln!(links, "n{node},n{},0", (node * factor + 1) % NODES).unwrap();
    }
    let folder = tempdir().unwrap();
    let file = write(folder.path(), "links.csv", links);
    let ends = ["--from", "n0", "--to", "n777"];
    let (_, page) =
        with_report(&[&["run", &file, "--trials", "100", "--no-exact"], &ends[..]].concat());
    assert!(page.contains("100,000 links"));
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
}
