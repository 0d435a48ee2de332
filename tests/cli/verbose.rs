//! `--verbose`: which method took which rows.

use crate::support::*;

const MESH: &str = "scenarios/mesh/basic.toml";
const CHOICES: &str = "scenarios/spreadsheet/choices.toml";

/// The lines of the table of methods, as cells. The results have to be as without the option.
fn methods(command: &str) -> Vec<Vec<String>> {
    let words = Vec::from_iter(command.split(' '));
    let ran = fibercut(&[&words[..], &["--verbose"]].concat()).success();
    assert_eq!(stdout(&ran), stdout(&fibercut(&words)));
    let text = stderr(&ran);
    let lines = text.lines().skip_while(|line| !line.starts_with("for ")).skip(1);
    let cells = |line: &str| {
        line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(String::from).collect()
    };
    lines.take_while(|line| !line.starts_with("Work is")).map(cells).collect()
}

#[test]
fn each_command_names_its_methods_as_the_manual_does() {
    let manual = std::fs::read_to_string("docs/methods.md").unwrap();
    for (command, wanted) in [
        (format!("run {MESH} --trials 1e4"), "crude sampling"),
        (format!("exact {MESH}"), "exact solver"),
        (format!("explain {MESH}"), "exact importance"),
        (format!("sla {MESH} --trials 1e3"), "plain periods"),
        (format!("compare {CHOICES} --with standby-crew"), "exact solver"),
        (format!("optimise {CHOICES} --spend 200"), "exact solver"),
        (format!("uncertainty {CHOICES} --draws 64"), "exact solver"),
        ("exact scenarios/circuits/capacity.toml".into(), "placing likely states"),
        ("run scenarios/operator/hundred-sites.toml --no-exact".into(), "sampling known cuts"),
    ] {
        let lines = methods(&command);
        assert!(lines.iter().any(|line| line[1] == wanted), "{command}: {lines:?}");
        for line in lines {
            assert!(manual.contains(&format!("\n| {} |", line[1])), "{line:?}");
        }
    }
}

#[test]
fn a_method_comes_with_its_rows_its_reason_and_its_work() {
    let lines = methods(&format!("run {MESH} --trials 1e6 --no-exact"));
    let crude = lines.iter().find(|line| line[..2] == ["results", "crude sampling"]).unwrap();
    assert!(crude[2].contains("`unavailability of north`") && crude[3].contains("--trials alone"));
    assert!(crude[4].parse::<f64>().unwrap() > 0.0);
    assert!(lines.iter().all(|line| line[..2] != ["results", "exact solver"]));
}
