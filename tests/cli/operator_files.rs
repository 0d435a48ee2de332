//! Tables of circuits, sites and hops in `tests/data/faults`, from which nothing may be lost in silence.

use assert_cmd::assert::{Assert, OutputAssertExt};
use serde_json::Value;

use crate::support::{assert_within, command, number, row, stderr, stdout};

/// In `line`, `+FILE` names the circuits, `C` asks for capacities, and `KEY=VALUE` sets a key.
fn run(line: &str) -> Assert {
    let mut ran = command(&[]);
    for word in line.split(' ') {
        match word.strip_prefix('+') {
            Some(circuits) => ran.arg(format!("--set=network.circuits={circuits}")),
            None if word == "C" => ran.arg("--set=network.capacities=true"),
            None if word.contains('=') && !word.starts_with('-') => {
                ran.arg(format!("--set={word}"))
            }
            None => ran.arg(word.replace('~', " ")),
        };
    }
    ran.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/faults")).assert()
}

#[track_caller]
fn found(line: &str) -> Value {
    serde_json::from_str(&stdout(&run(&format!("{line} --format=json")).success())).unwrap()
}

#[track_caller]
fn assert_down(line: &str, service: &str, expected: f64) {
    assert_within(&row(&found(line), "unavailability", service)["exact"], expected, 1e-6);
}

#[track_caller]
fn assert_warning(line: &str, words: &str, is_due: bool) {
    let said = stderr(&run(line).success());
    assert_eq!(Vec::from_iter(said.split_whitespace()).join(" ").contains(words), is_due, "{said}");
}

/// Of the ring's two routes, each with two links that are down 1% of the time.
const ONE_ROUTE: f64 = 0.0199;
const BOTH_ROUTES: f64 = ONE_ROUTE * ONE_ROUTE;
const EITHER_ROUTE: f64 = 2.0 * ONE_ROUTE - BOTH_ROUTES;

#[test]
fn protection_is_read_under_other_names_and_a_blank_is_not_silent() {
    assert_down("exact ring.csv +resilience-column.csv", "shop", ONE_ROUTE);
    let blank = "exact ring.csv +protection-left-blank.csv";
    assert_warning(blank, "the protection of `shop` is blank", true);
    let settled = format!("{blank} defaults.service.protection=none");
    assert_warning(&settled, "blank", false);
    assert_down(&settled, "shop", ONE_ROUTE);
}

#[test]
fn bandwidths_are_read_as_operators_write_them() {
    assert_down("exact ring.csv +commit-rate.csv C", "shop", EITHER_ROUTE);
    assert_down("exact ring.csv +sdh-rates.csv C", "trunk", BOTH_ROUTES);
    let matrix = found("exact ring.csv +traffic-matrix.csv C");
    assert_within(&row(&matrix, "lost_traffic_gbps", "network")["exact"], 4.0 * BOTH_ROUTES, 1e-9);
    let unread = "exact ring.csv +commit-rate.csv defaults.link.capacity_gbps=10";
    assert_warning(unread, "bandwidths are not read", true);
}

#[test]
fn each_direction_of_a_duplex_link_has_its_capacity() {
    let shared = "exact ring.csv +both-directions.csv C";
    assert_down(shared, "back", EITHER_ROUTE);
    assert_warning(shared, "`defaults.link.duplex`", true);
    let duplex = format!("{shared} defaults.link.duplex=true");
    assert_down(&duplex, "back", BOTH_ROUTES);
    assert_warning(&duplex, "warning", false);
    let unequal = "exact unequal-directions.csv +upload.csv C";
    assert_down(unequal, "up", 1.0);
    assert_warning(unequal, "differ in capacity", true);
}

#[test]
fn a_ceased_circuit_takes_no_room() {
    let kept = "exact ring.csv +ceased-circuit.csv C";
    assert_warning(kept, "the status `Decommissioned`", true);
    let left_out = format!("{kept} network.leave_out=planned");
    assert_down(&left_out, "new", ONE_ROUTE);
    assert_warning(&left_out, "warning", false);
}

/// The breach is 0.314 by the distribution of the time that a two-state chain spends down. The
/// tolerance is over six standard errors, so a false alarm has a chance below 1e-9.
#[test]
fn a_column_of_targets_sets_each_allowance() {
    let sla = found("sla one-span.csv +targets.csv --trials 2e5");
    assert!((number(&row(&sla, "breach_probability", "bank")["estimate"]) - 0.314).abs() < 0.007);
}

#[test]
fn a_window_may_span_several_days() {
    // The link is down for 1% of the 120 hours that count.
    let sla = found("sla one-span.csv --period 7d --exclude Fri~18:00-Sun~18:00 --trials 1e4");
    assert_within(&row(&sla, "downtime_minutes", "everyone")["exact"], 72.0, 1e-9);
}

#[test]
fn further_tables_have_the_rules_of_links() {
    assert!(stderr(&run("check spans.csv +circuits-4.000.xlsx").code(2)).contains("is ambiguous"));
    assert_warning("check spans.csv +circuits-later-sheet.xlsx", "warning", false);
    let valley = found("exact valley-links.csv network.nodes=sites-total.csv --from Hub");
    assert!(!valley["results"].to_string().contains("Total"));
    let numbered = found("exact numbered-links.csv network.nodes=numbered-sites.json --from 1");
    let [near, far] =
        ["2", "3"].map(|site| number(&row(&numbered, "unavailability", site)["exact"]));
    // A tenth of a degree is 7.147 km at 50° north.
    assert_within(&near.into(), 7.147 * 100e-9 * 12.0, 1e-3);
    assert_within(
        &row(&numbered, "lost_customers", "network")["exact"],
        7.0 * near + 9.0 * far,
        1e-9,
    );
}

#[test]
fn a_hop_without_rain_and_a_single_page_get_warnings() {
    assert_warning("run hop.csv --from Hub", "microwave hop", true);
    assert_warning("check arcgis-page.json", "only one page", true);
}

#[test]
fn maps_keep_their_data_and_their_places() {
    // The link has 50,000 FIT and its duct 100, each with 12 hours to repair.
    assert_down("exact table-and-data.kml", "everyone", 1.0 - 1.0 / (1.0 + 6e-4) / (1.0 + 1.2e-6));
    assert_down("exact krovak5513.toml", "everyone", 1.0 - 0.99 * 0.9999);
    assert_down("exact polyline.toml", "everyone", 0.01);
}

#[test]
fn people_see_names_and_may_type_them() {
    let folder = tempfile::tempdir().unwrap();
    let id = "3f2504e0-4f89-11d3-9a0c-0305e82c3301";
    let circuits = format!("id,name,from,to\n{id},Bank,Hub,Mill\n");
    let circuits = crate::support::write(folder.path(), "circuits.csv", circuits);
    for verb in ["exact", "explain", "sla"] {
        let shown = stdout(&run(&format!("{verb} uuid.json +{circuits} --subject Bank")).success());
        assert!(
            shown.contains("Bank") && !shown.contains(id) && !shown.contains("aaaa"),
            "{shown}"
        );
    }
    let mut amended = command(&["exact", "tests/data/faults/uuid.json", "--format=json"]);
    amended.arg(format!("--set=network.circuits={circuits}"));
    amended
        .args(["--set=link.\"Hub - Mill\".unavailability=0.25", "--set=service.Bank.customers=8"]);
    let amended: Value = serde_json::from_str(&stdout(&amended.assert().success())).unwrap();
    assert_within(&row(&amended, "unavailability", id)["exact"], 0.25, 1e-12);
    assert_within(&row(&amended, "lost_customers", "network")["exact"], 2.0, 1e-12);
}
