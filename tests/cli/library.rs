//! Each function of the library gives, byte for byte, the JSON of its command.

use std::collections::BTreeMap;
use std::time::Duration;

use fibercut::{Allowance, ExplainQuery, Options, Repair, Scenario, SlaTerms};

use crate::support::{fibercut, stderr, stdout, write};

const RING: &str = r#"
defaults.link = { mtbf_hours = "mtbf", mttr_hours = 12 }
parameters = { mtbf = 500 }
link = [{ from = "hub", to = "north" }, { from = "north", to = "east" }, { from = "east", to = "hub" }]
risk = [{ id = "duct", members = ["hub-north", "east-hub"], fit = 1e4, mttr_hours = 24 }]
service = [
  { id = "school", from = "hub", to = "north", customers = 40 },
  { id = "port", from = "hub", to = "east" },
]
sweep = { "parameters.mtbf" = [200, 2.5e4], "risk.duct.fit" = [0, "1e2 * 3"] }
"#;

/// A file in a folder that lasts as long as this does.
struct Saved {
    folder: tempfile::TempDir,
    path: String,
}

impl Saved {
    fn new(name: &str, text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { path: write(folder.path(), name, text), folder }
    }

    fn load(&self) -> Scenario {
        Scenario::load(&self.path).unwrap()
    }

    #[track_caller]
    fn assert_prints(&self, command: &str, arguments: &[&str], results: &impl serde::Serialize) {
        let ran = fibercut(&[&[command, &self.path, "--format=json"], arguments].concat());
        assert_eq!(serde_json::to_string_pretty(results).unwrap() + "\n", stdout(&ran.success()));
    }
}

const SAMPLING: [&str; 2] = ["--trials=2000", "--seed=7"];

fn sampling() -> Options {
    let mut options = Options::default();
    (options.trials, options.seed) = (Some(2000), 7);
    options
}

#[test]
fn run_and_solve_give_their_commands_json() {
    let ring = Saved::new("ring.toml", RING);
    ring.assert_prints("run", &SAMPLING, &fibercut::run(&ring.load(), &sampling()).unwrap());
    ring.assert_prints("exact", &[], &fibercut::solve(&ring.load(), &Options::default()).unwrap());
}

#[test]
fn check_gives_its_commands_json() {
    let ring = Saved::new("ring.toml", RING);
    ring.assert_prints("check", &[], &fibercut::check(&ring.load()).unwrap());
}

#[test]
fn explain_gives_its_commands_json() {
    let (ring, mut query) = (Saved::new("ring.toml", RING), ExplainQuery::default());
    let explain = |query: &_| fibercut::explain(&ring.load(), query, &Options::default()).unwrap();
    ring.assert_prints("explain", &[], &explain(&query));
    (query.subjects, query.failed) = (vec!["school".into()], vec!["hub-north".into()]);
    query.cut_sets = 2;
    let arguments = ["--subject=school", "--fail=hub-north", "--top=2"];
    ring.assert_prints("explain", &arguments, &explain(&query));
}

#[test]
fn sla_gives_its_commands_json() {
    let (ring, mut terms) = (Saved::new("ring.toml", RING), SlaTerms::default());
    let compare = |terms: &_, arguments: &[&str]| {
        let found = fibercut::sla(&ring.load(), terms, &sampling()).unwrap();
        ring.assert_prints("sla", &[arguments, &SAMPLING].concat(), &found);
    };
    compare(&terms, &[]);
    (terms.period_hours, terms.allowance) = (168.0, Allowance::AvailabilityPercent(99.9));
    terms.penalty_per_breach = Some(50.0);
    compare(&terms, &["--period=1w", "--allowance=99.9%", "--penalty-per-breach=50"]);
    terms = SlaTerms::default();
    (terms.allowance, terms.crews) = (Allowance::Hours(4.0), Some(1));
    terms.repair = Repair::Lognormal { sigma: 0.5 };
    compare(&terms, &["--allowance=4h", "--crews=1", "--repair=lognormal", "--repair-sigma=0.5"]);
}

#[test]
fn sweep_gives_its_commands_json_and_the_numbers_of_its_table() {
    let (ring, mut options) = (Saved::new("ring.toml", RING), sampling());
    // A limit that is not reached changes nothing.
    options.time_limit = Some(Duration::from_secs(86_400));
    let found = fibercut::sweep(&ring.load(), &options).unwrap();
    let out = ring.folder.path().join("out");
    ring.assert_prints(
        "sweep",
        &[&["--out", out.to_str().unwrap()], &SAMPLING[..]].concat(),
        &found,
    );

    let mut table = csv::Reader::from_path(out.join("results.csv")).unwrap();
    let lines: Vec<BTreeMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    assert_eq!((found.points.len(), &*lines.last().unwrap()["point"]), (4, "3"));
    for line in lines {
        let point = &found.points[line["point"].parse::<usize>().unwrap()];
        for (key, value) in found.keys.iter().zip(&point.values) {
            assert_eq!(line[key], value.text);
        }
        let mut rows = point.results.rows.iter();
        let row = rows
            .find(|row| row.measure.as_str() == line["measure"] && row.subject == line["subject"])
            .unwrap();
        let written = ["estimate", "lower", "upper", "exact"].map(|name| line[name].parse().ok());
        assert_eq!([row.estimate, row.lower, row.upper, row.exact], written);
    }
}

#[test]
fn ends_and_overrides_are_those_of_the_command() {
    let links = Saved::new("links.csv", "from,to\na,b\nb,c\nc,a\n");
    let mut scenario = links.load();
    scenario.set_ends("a", Some("c")).unwrap();
    scenario.set("defaults.link.unavailability", "0.1").unwrap();
    let found = fibercut::solve(&scenario, &Options::default()).unwrap();
    assert_eq!(found.rows[0].subject, "pair");
    let arguments = ["--from=a", "--to=c", "--set=defaults.link.unavailability=0.1"];
    links.assert_prints("exact", &arguments, &found);
}

#[test]
fn an_unknown_name_gets_the_commands_message() {
    let ring = Saved::new("ring.toml", RING);
    let (mut subject, mut element) = (ExplainQuery::default(), ExplainQuery::default());
    subject.subjects.push("schol".into());
    element.failed.push("hub-nort".into());
    for (query, argument) in [(subject, "--subject=schol"), (element, "--fail=hub-nort")] {
        let error = fibercut::explain(&ring.load(), &query, &Options::default()).unwrap_err();
        let said = stderr(&fibercut(&["explain", &ring.path, argument]).code(2));
        assert_eq!(format!("error: {error}\n"), said);
    }
}
