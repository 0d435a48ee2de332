//! What a sweep writes and says.

use super::*;
use crate::support::stdout;

#[test]
fn a_sweep_says_where_a_formula_holds() {
    let sandbox = Sandbox::new(
        r#""parameters.u" = { from = 1e-4, to = 1e-1, steps = 4, scale = "log" }
        "measures.alpha" = [1, 2]"#,
    );
    let printed = stdout(&sandbox.sweep("out", &["--trials=1000", "--format=csv"]).success());
    // 4u² is too high by 1/(1 - u/2)² - 1: 0.1% at u = 1e-3, and 1.008% at 1e-2.
    let formula = table(&printed).into_iter().find(|line| line["formula"] == "4u^2").unwrap();
    assert_eq!(formula["holds_for"], "parameters.u from 0.0001 to 0.001");
    assert_eq!([&formula["holds"], &formula["fails"]], ["4", "4"]);

    let mut lines = table(&sandbox.read("out/results.csv"));
    lines.retain(|line| line["formula"] == "4u^2");
    assert_eq!(lines.len(), 8);
    for (point, line) in lines.iter().enumerate() {
        let number = |column: &str| line[column].parse::<f64>().unwrap();
        assert_eq!(
            [number("point"), number("measures.alpha")],
            [point, 1 + point % 2].map(|n| n as f64)
        );
        assert!((number("exact") / truth(number("parameters.u")) - 1.0).abs() < 1e-12);
    }
    let plot = sandbox.read("out/plot.svg");
    assert!(["<svg", "parameters.u", "measures.alpha = 2"].iter().all(|part| plot.contains(part)));
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let sandbox = Sandbox::new(r#"name = ["=1+1", "+1", "-1", "@sum", "a,\"b\""]"#);
    sandbox.write(
        "study.toml",
        sandbox.read("study.toml").replace("pair", "@pair").replace("4u^2", "=4u"),
    );
    let lines = table(&sandbox.results("out", &["--trials=10"]));
    let mut names: Vec<_> = lines.iter().map(|line| &line["name"]).collect();
    names.dedup();
    assert_eq!(names, ["'=1+1", "'+1", "'-1", "'@sum", "a,\"b\""]);
    assert_eq!([&lines[0]["subject"], &lines[0]["formula"]], ["'@pair", "'=4u"]);
}

#[test]
fn a_bad_last_point_is_refused_before_any_work() {
    let sandbox = Sandbox::new(r#""parameters.u" = [0.1, 0.2, 1.5]"#);
    assert_says(sandbox.sweep("out", &[ENDLESS]).code(2), &["point 2 (parameters.u = 1.5)"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_changed_study_is_refused_with_the_difference_named() {
    let sandbox = Sandbox::new("");
    let scenario = "network.file = 'links.csv'\ndefaults.link.unavailability = 0.1\n\
        service = [{ id = 'all', connect = 'all' }]\nsweep.'measures.alpha' = [1, 2]\n";
    sandbox.write("study.toml", scenario);
    sandbox.write("links.csv", "from,to\na,b\nb,c\n");
    sandbox.results("out", &["--trials=10"]);
    sandbox.write("study.toml", format!("# A comment changes nothing.\n{scenario}"));
    sandbox.results("out", &["--trials=10"]);
    let before = files(&sandbox.path("out"));

    assert_says(sandbox.sweep("out", &["--seed=5"]).code(2), &["`--seed` was 1, and is now 5"]);
    sandbox.write("study.toml", scenario.replace("0.1", "0.3"));
    sandbox.write("links.csv", "from,to\na,b\nb,c\nc,a\n");
    let differences =
        ["`defaults.link.unavailability` was 0.1, and is now 0.3", "`links.csv` has changed"];
    assert_says(sandbox.sweep("out", &[]).code(2), &differences);
    assert_eq!(files(&sandbox.path("out")), before);
}

#[test]
fn the_example_sweeps_run() {
    let sandbox = Sandbox::new("");
    for (name, points) in [("shared-duct", "16 points"), ("ring-designs", "12 points")] {
        let file = format!("{}/scenarios/sweeps/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let mut sweep = sandbox.command(&["sweep", &file, "--out", name, "--trials=100"]);
        assert!(stdout(&sweep.assert().success()).contains(points));
    }
}
