//! `run` and `exact`.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::support::*;

const BRIDGE: &str = "tests/data/cases/bridge.toml";
const RARE: &str = "tests/data/cases/dodecahedron-1e-6.toml";

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_threads_and_either_vector_path() {
    for arguments in [
        &[BRIDGE, "--trials", "1234567"][..],
        &["tests/data/cases/metro-ring-risks.toml"],
        &["tests/data/cases/complete-10.toml", "--no-exact"],
        &["tests/data/cases/dual-homed.toml", "--method", "rare"],
        &["scenarios/pon-tree/basic.toml", "--method", "crude", "--trials", "3e6"],
    ] {
        let run = |more: &[&str], variable: &str| {
            stdout(
                &assert_cmd::assert::Assert::new(
                    command(&["run", "--format", "json"])
                        .args(arguments)
                        .args(more)
                        .env(variable, "1")
                        .output()
                        .unwrap(),
                )
                .success(),
            )
        };
        let first = run(&["--threads", "1"], "UNRELATED");
        assert_eq!(first, run(&["--threads", "3"], "UNRELATED"), "{arguments:?}");
        assert_eq!(first, run(&["--threads", "2"], "FIBERCUT_PORTABLE"), "{arguments:?}");
        let rows = |text: &str| text[text.find("\"results\"").unwrap()..].to_owned();
        assert!(
            !arguments.contains(&"--trials")
                || rows(&first) != rows(&run(&["--seed", "2"], "UNRELATED"))
        );
    }
}

#[test]
fn json_has_the_promised_fields() {
    let output = json(&["run", BRIDGE, "--trials", "1e5"]);
    assert_eq!(
        (&output["format"], &output["scenario"], &output["seed"]),
        (&1.into(), &"bridge".into(), &1.into())
    );
    assert_eq!(output["confidence"], 0.95);
    let pair = row(&output, "unavailability", "pair");
    assert_eq!(
        (&pair["method"], &pair["trials"], &pair["stopped_by"]),
        (&"crude".into(), &100_000.into(), &"trials".into())
    );
    assert_eq!(pair["approximate"], false);
    assert!(pair["bound_lower"].is_null() && pair["bound_upper"].is_null());
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    assert!(
        number(&pair["lower"]) < number(&pair["estimate"])
            && number(&pair["estimate"]) < number(&pair["upper"])
    );
    assert!((number(&pair["exact"]) - 0.0669865820032).abs() < 1e-12);
    // Two end nodes; then two pairs of links, four of a link and a node, and one of nodes.
    let formula = &pair["formulas"][0];
    assert!((number(&formula["value"]) - (0.04 + 0.02 + 0.008 + 0.0004)).abs() < 1e-15);
    assert!((number(&formula["error"]) - (0.0684 / 0.0669865820032 - 1.0)).abs() < 1e-9);
    assert_eq!(formula["verdict"], "fails");
    let lenient = json(&["exact", BRIDGE, "--tolerance", "5%"]);
    assert_eq!(row(&lenient, "unavailability", "pair")["formulas"][0]["verdict"], "holds");
}

#[test]
fn csv_has_a_line_for_each_formula() {
    let text = stdout(
        &fibercut(&["exact", "tests/data/cases/metro-ring-risks.toml", "--format", "csv"])
            .success(),
    );
    assert!(text.starts_with(
        "measure,subject,method,trials,estimate,lower,upper,approximate,stopped_by,bound_lower,bound_upper,\
         exact,formula,formula_value,formula_error,verdict\n"
    ));
    assert_eq!(text.lines().filter(|line| line.starts_with("unavailability,north,")).count(), 2);
}

#[test]
fn the_table_leads_with_availability_downtime_and_the_formula_that_fails() {
    let text = stdout(&fibercut(&["exact", "scenarios/hybrid-backhaul/basic.toml"]).success());
    assert!(
        text.contains(
            "`cell` is up 99.9999885% of the time (6.94 nines): it is down 3.62 s a year."
        ),
        "{text}"
    );
    assert!(text.contains("\"Yang Eq. 1\" fails: it is 31.8% too low"), "{text}");
}

#[test]
fn assuming_independence_is_judged_too() {
    let folder = tempfile::tempdir().unwrap();
    let text = "defaults.link.unavailability = 1e-3
        link = [{ id = 'one', from = 'a', to = 'b' }, { id = 'other', from = 'a', to = 'b' }]
        risk = [{ id = 'duct', members = ['one', 'other'], unavailability = 1e-4 }]
        service = [{ id = 's', from = 'a', to = 'b' }]";
    let output = json(&["run", &write(folder.path(), "duct.toml", text)]);
    let formulas = row(&output, "unavailability", "s")["formulas"].as_array().unwrap();
    let independent =
        formulas.iter().find(|formula| formula["name"] == "independent failures").unwrap();
    assert!(
        (independent["value"].as_f64().unwrap() - (1.0 - 0.999 * 0.9999_f64).powi(2)).abs() < 1e-17
    );
    assert_eq!(independent["verdict"], "fails");
}

#[test]
fn no_events_gives_an_upper_bound_and_a_hint() {
    let arguments = ["run", RARE, "--method", "crude", "--trials", "1e6", "--no-exact"];
    let output = json(&arguments);
    let pair = row(&output, "unavailability", "pair");
    assert_eq!((&pair["estimate"], &pair["lower"]), (&0.0.into(), &0.0.into()));
    assert!((pair["upper"].as_f64().unwrap() - 3.689e-6).abs() < 1e-9);
    assert!(pair["formulas"][0]["error"].is_null());
    assert!(stderr(&fibercut(&arguments)).contains("try --method rare"));
}

#[test]
fn auto_names_the_method_of_each_row_and_gives_hard_bounds() {
    let output = json(&["run", RARE, "--no-exact"]);
    let pair = row(&output, "unavailability", "pair");
    assert_eq!((&pair["method"], &pair["stopped_by"]), (&"rare".into(), &"precision".into()));
    assert!(
        (pair["bound_lower"].as_f64().unwrap()..pair["bound_upper"].as_f64().unwrap())
            .contains(&2.00000600002e-18)
    );
    assert_eq!(row(&json(&["run", BRIDGE]), "unavailability", "pair")["method"], "crude");
}

#[test]
fn a_precision_out_of_reach_ends_wide_and_says_why() {
    for (limit, word) in [(["--budget", "1e-3"], "budget"), (["--time-limit", "200ms"], "time")] {
        let output = json(&["run", RARE, "--method", "crude", limit[0], limit[1]]);
        let pair = row(&output, "unavailability", "pair");
        assert_eq!(pair["stopped_by"], word);
        assert!(pair["upper"].as_f64().unwrap() > 2e-18);
        assert!(output["warnings"].to_string().contains(word));
    }
}

#[test]
fn exact_gives_bounds_where_it_gives_up() {
    let output = json(&["exact", "tests/data/cases/grid-20x20-1e-3.toml", "--budget", "0.01"]);
    let pair = row(&output, "unavailability", "pair");
    assert!(pair["exact"].is_null() && pair["estimate"].is_null());
    assert!(
        (pair["bound_lower"].as_f64().unwrap()..pair["bound_upper"].as_f64().unwrap())
            .contains(&2.004003004e-6)
    );
    assert!(output["warnings"].to_string().contains("gives bounds"));
}

#[test]
fn bad_options_end_with_status_2() {
    for option in [
        ["--trials", "0"],
        ["--precision", "5"],
        ["--confidence", "95"],
        ["--time-limit", "30"],
        ["--threads", "0"],
    ] {
        let ran = fibercut(&["run", BRIDGE, option[0], option[1]]).code(2);
        assert!(stderr(&ran).contains(option[0]));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = command(&["run", BRIDGE]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_prints_what_there_is() {
    let mut run = command(&["run", BRIDGE, "--trials", "1e17", "--format", "json"]);
    let mut child = run.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // After 0.3 s of processor time, it is surely sampling.
    let ticks = |stat: String| stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap();
    while ticks(std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap()) < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let mut text = String::new();
    child.stdout.take().unwrap().read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let output = serde_json::from_str(&text).unwrap();
    let pair = row(&output, "unavailability", "pair");
    assert_eq!(pair["stopped_by"], "interrupt");
    assert!(pair["trials"].as_u64().unwrap() > 0);
}

/// Twelve intervals that each miss with probability 1e-6.
#[test]
#[ignore = "needs FIBERCUT_TOPOLOGIES"]
fn zoo_networks_agree_with_their_exact_values() {
    let table = BufReader::new(std::fs::File::open(topologies().join("all-terminal.csv")).unwrap());
    for line in table.lines().skip(1).map(Result::unwrap) {
        let [name, link, node, truth] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let file = topologies().join(format!("zoo/gml/{name}.gml"));
        let (link, node) = (
            format!("defaults.link.unavailability={link}"),
            format!("defaults.node.unavailability={node}"),
        );
        let output = json(&[
            "run",
            file.to_str().unwrap(),
            "--set",
            &link,
            "--set",
            &node,
            "--no-exact",
            "--confidence",
            "0.999999",
        ]);
        let found = row(&output, "unavailability", "everyone");
        assert!(
            (found["lower"].as_f64().unwrap()..found["upper"].as_f64().unwrap())
                .contains(&truth.parse().unwrap()),
            "{line}"
        );
    }
}
