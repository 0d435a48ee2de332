//! The keys that the reference files leave out, and those that must be refused.

use std::collections::BTreeSet;

use fibercut_model::Role;
use fibercut_scenario::Scenario;
use fibercut_scenario::templates::KINDS;

use super::{Built, assert_near, built, text};

fn ids_after(Built { case }: &Built, prefix: &str) -> Vec<u32> {
    let names = case.model.network.elements.iter().map(|element| &element.name);
    names.filter_map(|name| name.strip_prefix(prefix)?.parse().ok()).collect()
}

#[test]
fn every_example_builds_with_unique_ids_and_repair_times() {
    for kind in KINDS {
        let folder = format!("{}/scenarios/{kind}", env!("CARGO_MANIFEST_DIR"));
        for file in std::fs::read_dir(folder).unwrap() {
            let scenario = Scenario::load(file.unwrap().path()).unwrap();
            let sweep = scenario.sweep().unwrap();
            let points = sweep.iter().flat_map(|sweep| {
                (0..sweep.point_count()).map(|at| sweep.scenario_at(at).unwrap())
            });
            for point in points.chain([scenario.clone()]) {
                let elements = point.build().unwrap().model.network.elements.clone();
                let ids: BTreeSet<_> = elements.iter().map(|element| &element.name).collect();
                assert_eq!(ids.len(), elements.len());
                for element in &elements {
                    let failure = element.failure;
                    assert!(failure.repair.is_some() || failure.unavailability.get() == 0.0);
                    assert!(kind == "pon-tree" || !matches!(element.role, Role::Node(None)));
                }
            }
        }
    }
}

#[test]
fn selections_choose_the_stated_onus() {
    // A cube with 2, 2 and 3 ONUs at its three depths.
    let chosen = |keys: &str| {
        ids_after(
            &built("pon-tree", &format!("shape = 'cube';stages = 4;split = 3;{keys}")),
            "radio-",
        )
    };
    assert_eq!(chosen("wireless = 4"), [3, 5, 6, 7]);
    assert_eq!(chosen("wireless = 3;link_unavailability = [0.1, 0.1, 0.1, 0]"), [3, 4, 5]);
    assert_eq!(chosen("wireless = 3;selection = 'strongest'"), [1, 2, 3]);
    assert_eq!(chosen("wireless = 1;selection = 'uniform'"), [1]);
    assert_eq!(chosen("wireless = 4;selection = 'uniform'"), [1, 3, 5, 7]);
    assert_eq!(chosen("selection = [6, 2]"), [2, 6]);
    assert_eq!(chosen("selection = 6"), [6]);
    let random =
        |seed| chosen(&format!("wireless = 3;selection = 'random';selection_seed = {seed}"));
    assert_eq!(random(1).len(), 3);
    assert!((2..10).any(|seed| random(seed) != random(1)));
}

/// These formulas are exact, so the solver is an independent check on them and on the network.
#[test]
fn exact_formulas_agree_with_the_solver_under_every_option() {
    let tree = "shape = 'pyramid';stages = 4;split = 4;link_unavailability = [0.1, 0.2, 0.05, 0.3]";
    let ring =
        "nodes = 5;hops = 2;wavelengths = 3;block_rows = true;switch_fit = 9e6;splitter_fit = 2e6";
    let mut cases = vec![
        built("pon-tree", "link_unavailability = 1e-200;wireless = 3;pair = [1, 2]"),
        built(
            "hybrid-backhaul",
            "cells = 6;microwave_cells = [5];main_feeder_share = 0;drop_km = 9000",
        ),
    ];
    for protection in ["'none'", "'onu'", "'path'", "'onu';protected = 1", "'path';protected = 7"] {
        for mesh in
            ["wireless = 3;pair = [1, 20]", "wireless = 5;selection = 'uniform';pair = [9, 8]"]
        {
            cases.push(built("pon-tree", &format!("{tree};{mesh};protection = {protection}")));
        }
    }
    for node in
        ["'active'", "'passive'", "'passive';protection = '1:1'", "'passive';protection = 'shared'"]
    {
        for terminal in ["one-wavelength", "all-wavelengths"] {
            cases.push(built("wdm-ring", &format!("{ring};terminal = '{terminal}';node = {node}")));
        }
    }
    for built in &cases {
        assert!(built.case.formulas.len() >= 3);
        for formula in &built.case.formulas {
            assert_near(
                formula.value,
                built.exact(formula.measure.as_str(), &formula.subject),
                1e-10,
            );
        }
    }
}

#[test]
fn failing_equipment_counts_once_on_an_onus_path() {
    let equipment =
        "olt_unavailability = 0.1;splitter_unavailability = 0.2;onu_unavailability = 0.3";
    let tree = built("pon-tree", &format!("stages = 3;link_unavailability = 0;{equipment}"));
    assert_near(tree.unavailability("onu"), 1.0 - 0.9 * 0.8 * 0.8 * 0.7, 1e-12);
}

#[test]
fn four_fibres_survive_two_failures_of_equipment() {
    for scheme in ["sf", "df-dt"] {
        let ring = |share: f64| {
            let keys = format!("scheme = '{scheme}';four_fibre_equipment_share = {share}");
            built("ring-chain", &format!("{keys};rings = 1;span_km = 1;block_rows = true"))
        };
        // Triple failures, which the formula leaves out, add about 30 × 5.5e-6 of the whole.
        assert_near(ring(0.6).unavailability("ring"), ring(0.6).formula("ring"), 3e-4);
        assert!(ring(0.6).unavailability("ring") < 0.95 * ring(0.0).unavailability("ring"));
    }
}

#[test]
fn the_penalty_follows_the_solved_unavailability_and_breaks_even_where_it_says() {
    for scheme in ["A", "B", "C", "D"] {
        let pon = |scheme: &str, penalty: f64| {
            built("ng-pon2", &format!("scheme = '{scheme}';penalty_per_hour = {penalty}"))
        };
        let protected = pon(scheme, 2.0);
        let by_eq_13 = protected.unavailability("business") * 87_600.0 * 2.0 * 6.0 / 32.0;
        assert_near(protected.figure("cost_per_user", "penalty"), by_eq_13, 1e-10);
        let even = protected.figure("break_even_penalty_per_hour", "network");
        let [with, without] = [scheme, "none"]
            .map(|protection| pon(protection, even).figure("cost_per_user", "network"));
        assert_near(with, without, 1e-10);
    }
}

#[test]
fn costs_follow_eq_11_and_12() {
    let pon = built(
        "ng-pon2",
        "users = 1;horizon_years = 1;feeder_km = 10;drop_km = 0;\
        olt_transceiver_unavailability = 0;olt_awg_unavailability = 0;olt_chassis_unavailability = 0;\
        onu_transceiver_unavailability = 0;onu_chassis_unavailability = 0;remote_node_unavailability = 0;\
        [template.costs];fibre_repair = 7;technician_per_hour = 3;energy_per_kwh = 1;olt_watts = 995",
    );
    // 3 hours down a year, at 12 hours a cut.
    assert_near(pon.figure("cost_per_user", "repair"), 0.25 * (7.0 + 12.0 * 3.0), 1e-12);
    assert_near(pon.figure("cost_per_user", "power"), 8760.0, 1e-12);
}

#[test]
fn impossible_keys_are_refused_at_their_line() {
    for (kind, keys, cause) in [
        ("pon-tree", "stages = 1", "cannot be 1"),
        ("pon-tree", "stages = 1000000000000", "limit"),
        ("pon-tree", "split = 1000000000000", "limit"),
        ("pon-tree", "link_unavailability = [0.1, 0.2]", "8 stages"),
        ("pon-tree", "link_unavailability = []", "0 values"),
        ("pon-tree", "wireless = 1025", "1,024 ONUs"),
        ("pon-tree", "wireless = 1;selection = [1, 2]", "lists 2 ONUs"),
        ("pon-tree", "selection = [0]", "no ONU 0"),
        ("pon-tree", "selection = [3, 3]", "twice"),
        ("pon-tree", "selection = 'weekest'", "weakest"),
        ("pon-tree", "protected = 3", "`protection`"),
        ("pon-tree", "pair = [1]", "lists 1 ONU"),
        ("pon-tree", "link_mttr_hours = 0", "takes time"),
        ("wdm-ring", "nodes = 2", "at least three"),
        ("wdm-ring", "nodes = 5000", "limit"),
        ("wdm-ring", "hops = 8", "from 1 to 7"),
        ("wdm-ring", "wavelengths = 1000000000;terminal = 'all-wavelengths'", "limit"),
        ("ring-chain", "rings = 0", "at least one"),
        ("ring-chain", "rings = 1000000000", "limit"),
        ("ring-chain", "hops = 15", "from 1 to 14"),
        ("ring-chain", "separation = 10;scheme = 'df-dt'", "from 2 to 9"),
        ("ring-chain", "span_km = 1e6", "more than all the time"),
        ("ng-pon2", "users = 0", "at least one"),
        ("ng-pon2", "fibre_downtime_hours_per_km = 9000", "8760"),
        ("hybrid-backhaul", "cells = 7", "even"),
        ("hybrid-backhaul", "scheme = 5", "1*"),
        ("hybrid-backhaul", "microwave_cells = [161]", "no cell 161"),
    ] {
        let refusal = Scenario::parse(&text(kind, keys))
            .and_then(|scenario| scenario.build())
            .err()
            .expect(keys);
        let message = refusal.to_string();
        assert!(message.contains(cause) && message.starts_with("scenario:3"), "{message}");
    }
}
