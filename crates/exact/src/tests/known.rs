use std::path::{Path, PathBuf};

use fibercut_model::random::{assert_close, failing};
use fibercut_model::*;
use fibercut_scenario::Scenario;

use super::{Bounds, Control, exactly, full_budget, holds, quick_budget, solve};

fn cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/cases")
}

fn load(path: &Path, settings: &[(&str, &str)]) -> Model {
    let mut scenario = Scenario::load(path).unwrap();
    settings.iter().for_each(|(key, value)| scenario.set(key, value).unwrap());
    scenario.build().unwrap().model
}

/// The fields of each line under the headings.
fn table(path: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn output(model: &Model, measure: &str, subject: &str) -> usize {
    let mut rows = model.rows.iter();
    rows.find(|row| row.measure.as_str() == measure && row.subject == subject)
        .unwrap()
        .output
        .index()
}

#[test]
fn every_case_has_its_reference_value() {
    for lines in table(&cases().join("expected.csv")).chunk_by(|a, b| a[0] == b[0]) {
        let name = &lines[0][0];
        let model = load(&cases().join(format!("{name}.toml")), &[]);
        let too_wide = ["grid-20x20-1e-3", "complete-20"].contains(&&**name);
        let budget = quick_budget(&Control::new()).scaled(if too_wide { 0.25 } else { 1.0 });
        let found = solve(&model.system, budget);
        for line in lines {
            let found = found[output(&model, &line[1], &line[2])];
            assert!(holds(found, line[3].parse().unwrap()), "{line:?}: {found:?}");
            assert!(too_wide || found.exact().is_some(), "{line:?}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs FIBERCUT_TOPOLOGIES"]
fn zoo_networks_have_their_all_terminal_values() {
    let folder =
        PathBuf::from(std::env::var_os("FIBERCUT_TOPOLOGIES").expect("set FIBERCUT_TOPOLOGIES"));
    for line in table(&folder.join("all-terminal.csv")) {
        let settings = [
            ("defaults.link.unavailability", &*line[1]),
            ("defaults.node.unavailability", &*line[2]),
        ];
        let model = load(&folder.join(format!("zoo/gml/{}.gml", line[0])), &settings);
        let found = exactly(&model.system)[output(&model, "unavailability", "everyone")];
        assert_close(found, line[3].parse().unwrap(), 1e-10, &line);
    }
}

#[test]
fn ten_digits_are_kept_down_to_1e_300() {
    // Only the three links at either end make a cut of three, and larger cuts are beyond any digit.
    let model = load(
        &cases().join("dodecahedron-1e-6.toml"),
        &[("defaults.link.unavailability", "1e-100")],
    );
    assert_close(exactly(&model.system)[0], 2e-300, 1e-11, "the dodecahedron");
}

/// Nodes in a row, with a service from end to end and all pairs.
fn chain(links: usize, unavailability: f64, closed: bool) -> System {
    let mut network = Network::default();
    let nodes: Vec<_> =
        (0..=links).map(|_| network.add("", OwnFailure::NEVER, Role::Node(None))).collect();
    let ends = nodes.windows(2).map(|two| (two[0], two[1]));
    for (from, to) in ends.chain(closed.then_some((nodes[links], nodes[0]))) {
        network.add_link(failing(unavailability), [from, to], false);
    }
    network.add_listed(Connection::Route { from: vec![nodes[0]], to: nodes[links] }, 1);
    network.pairs.push((NETWORK, PairRule::Reachable { among: nodes }));
    Model::compile(network).unwrap().system
}

#[test]
fn deep_chains_and_long_rings_have_their_closed_forms() {
    let p = 1e-9f64;
    let broken = |links: usize| -(links as f64 * (-p).ln_1p()).exp_m1();
    let links = 200_000;
    let found = exactly(&chain(links, p, false));
    assert_close(found[0], broken(links), 1e-10, "a chain");
    let pairs = (1..=links).map(|apart| 2.0 * (links + 1 - apart) as f64 * broken(apart));
    assert_close(found[3], pairs.sum(), 1e-10, "its pairs");

    let links = 5000;
    let found = exactly(&chain(links, p, true));
    assert_close(found[0], broken(links) * p, 1e-10, "a ring");
    let pairs =
        (1..=links).map(|apart| (links + 1) as f64 * broken(apart) * broken(links + 1 - apart));
    assert_close(found[3], pairs.sum(), 1e-10, "its pairs");
}

#[test]
fn a_halted_run_gives_up_at_once() {
    let control = Control::new();
    control.cancel();
    let found = solve(&chain(3, 0.1, true), full_budget(&control));
    assert_eq!(found[0], Bounds { lower: 0.0, upper: 1.0 });
}
