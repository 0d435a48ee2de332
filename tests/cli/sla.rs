//! `fibercut sla`.

use std::collections::BTreeSet;

use crate::support::{fibercut, json, row, stderr, stdout, write};

const RING: &str = "scenarios/wdm-ring/basic.toml";

/// Some 50 intervals that each miss once in 1e9.
#[test]
fn every_template_agrees_with_its_exact_downtime() {
    for kind in ["wdm-ring", "ring-chain", "pon-tree", "ng-pon2", "hybrid-backhaul"] {
        let file = format!("scenarios/{kind}/basic.toml");
        let output =
            json(&["sla", &file, "--allowance=1min", "--trials=2e4", "--confidence=0.999999999"]);
        let subject = output["downtime_quantiles"][0]["subject"].as_str().unwrap();
        assert!(row(&output, "downtime_minutes", subject)["exact"].is_number(), "{kind}");
        for row in
            output["results"].as_array().unwrap().iter().filter(|row| row["exact"].is_number())
        {
            let value = |key: &str| row[key].as_f64().unwrap_or(f64::INFINITY);
            assert!(value("lower") <= value("exact") && value("exact") <= value("upper"), "{row}");
        }
    }
}

#[test]
fn threads_change_no_byte() {
    let with = |threads| {
        let arguments =
            ["sla", RING, "--crews=1", "--trials=1e6", "--format=csv", "--threads", threads];
        stdout(&fibercut(&arguments).success())
    };
    let alone = with("1");
    assert!(alone.contains("\ndowntime_minutes_p99.9,channel,"));
    assert_eq!(alone, with("3"));
}

#[test]
fn elements_without_a_repair_time_are_named_and_the_cure_works() {
    let folder = tempfile::tempdir().unwrap();
    let text = "link = [{ from = 'a', to = 'b', unavailability = 1e-3 }]\nservice = [{ id = 's', from = 'a', to = 'b' }]";
    let file = write(folder.path(), "bare.toml", text);
    let message = stderr(&fibercut(&["sla", &file]).code(2));
    assert!(
        message.contains("`a-b`") && message.contains("defaults.link.mttr_hours=12"),
        "{message}"
    );
    let output = json(&[
        "sla",
        &file,
        "--set=defaults.link.mttr_hours=12",
        "--trials=10",
        "--allowance=99.9%",
    ]);
    let figure = |value: &serde_json::Value| value.as_f64().unwrap();
    assert!((figure(&row(&output, "mean_outage_hours", "s")["exact"]) - 12.0).abs() < 1e-9);
    assert!((figure(&output["terms"]["allowance_minutes"]) - 43.2).abs() < 1e-9);
}

#[test]
fn terms_that_could_be_misread_are_refused() {
    for term in ["--period=30", "--period=0", "--allowance=0.1%", "--crews=0", "--repair-sigma=1"] {
        fibercut(&["sla", RING, term]).code(2);
    }
}

#[test]
fn a_subject_that_is_no_service_is_refused_with_the_cure() {
    let file = "tests/data/faults/two-spans.toml";
    let message = stderr(&fibercut(&["sla", file, "--subject=network"]).code(2));
    assert!(message.contains("choose from `A`, `B`; `fibercut run` has"), "{message}");
}

#[test]
fn every_subject_that_a_command_accepts_is_shown() {
    for name in ["pon-tree/basic", "ng-pon2/basic", "hybrid-backhaul/basic", "circuits/capacity"] {
        let file = format!("scenarios/{name}.toml");
        let solved = json(&["exact", &file]);
        let rows = solved["results"].as_array().unwrap();
        let subjects = BTreeSet::from_iter(rows.iter().map(|row| row["subject"].as_str().unwrap()));
        for subject in subjects {
            let is_service = rows
                .iter()
                .any(|row| row["subject"] == subject && row["measure"] == "unavailability");
            for command in ["run", "sla"] {
                let ran =
                    fibercut(&[command, &file, "--subject", subject, "--trials=1", "--no-exact"]);
                if command == "sla" && !is_service {
                    ran.code(2);
                    continue;
                }
                let table = stdout(&ran.success());
                let listing = table.split("\n\n").nth(1).unwrap_or("note: ");
                assert!(!listing.starts_with("note: "), "{command} on {subject} of {name}");
            }
        }
    }
}

#[test]
fn crews_come_with_a_warning_beside_every_kind_of_risk() {
    let warning = |file: &str, crews: &[&str]| {
        let said = stderr(&fibercut(&[&["sla", file, "--trials=10"], crews].concat()).success());
        said.lines().find(|line| line.contains("uses no crew")).map(String::from)
    };
    let storm = "tests/data/faults/storm.toml";
    assert!(warning(storm, &["--crews=1"]).unwrap().contains("`storm`"));
    for hazard in ["common-cause", "earthquake", "storm"] {
        let file = format!("scenarios/correlated/{hazard}.toml");
        assert!(warning(&file, &["--crews=1"]).is_some(), "{hazard}");
    }
    assert_eq!(warning(storm, &[]), None);
    assert_eq!(warning("tests/data/faults/two-spans.toml", &["--crews=1"]), None);
}
