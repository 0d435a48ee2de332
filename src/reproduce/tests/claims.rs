//! What the papers print, and where they are off, from the product's own numbers.

use fibercut_scenario::Scenario;

use super::{Built, assert_near, assert_prints_as, built};

const ASCENDING: &str = "stages = 5;link_unavailability = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4]";

fn lost_as_published(tree: &str, keys: &str) -> f64 {
    built("pon-tree", &format!("{ASCENDING};{tree};{keys}")).exact("lost_pairs", "published")
}

#[test]
fn half_the_onus_in_the_mesh_keep_a_quarter_of_the_pairs() {
    let tree = built("pon-tree", "wireless = 512;selection = 'random';link_unavailability = 0.8");
    assert_prints_as(tree.exact("connected_pairs", "published") / (1024.0 * 1023.0), "0.25");
}

#[test]
fn the_weakest_onus_gain_most_and_the_strongest_almost_nothing() {
    for (tree, weakest, strongest) in
        [("shape = 'pyramid';split = 32", 233, 116), ("shape = 'cube';split = 117", 116, 232)]
    {
        let left = |keys: String| lost_as_published(tree, &keys) / lost_as_published(tree, "");
        assert!(left(format!("wireless = {weakest}")) < 0.25);
        assert!(left(format!("wireless = {strongest};selection = 'strongest'")) > 0.97);
    }
}

#[test]
fn eq_8_counts_pairs_that_cannot_talk_and_depends_on_the_selection() {
    let tree = |rule| {
        built("pon-tree", &format!("link_unavailability = 0.1;wireless = 64;selection = '{rule}'"))
    };
    assert_prints_as(tree("weakest").exact("connected_pairs", "published"), "269777");
    assert_prints_as(tree("weakest").exact("connected_pairs", "network"), "254113");
    assert_prints_as(tree("uniform").exact("connected_pairs", "published"), "269326");
}

#[test]
fn only_safe_paths_change_the_published_d() {
    let lost = |kind| {
        lost_as_published(
            "shape = 'cube';split = 117;wireless = 58",
            &format!("protection = '{kind}'"),
        )
    };
    assert_near(lost("onu"), lost("none"), 1e-12);
    assert!(lost("path") < 0.95 * lost("none"));
}

#[test]
fn span_protection_is_close_to_route_diversity_because_terminals_dominate() {
    for (link, printed) in [("span", "3.22e-6"), ("diverse", "2.85e-6")] {
        let ring =
            built("wdm-ring", &format!("nodes = 12;hops = 6;link = '{link}';block_rows = true"));
        assert_prints_as(ring.unavailability("channel"), printed);
        assert!(2.0 * ring.unavailability("terminal") > 0.85 * ring.unavailability("channel"));
    }
}

fn chain(scheme: &str, rings: u32, spans: u32, km: u32) -> Built {
    let size = format!("rings = {rings};spans = {spans};hops = {};span_km = {km}", 2 * spans / 5);
    built("ring-chain", &format!("scheme = '{scheme}';{size};block_rows = true"))
}

#[test]
fn td2_is_as_printed_and_the_metro_td1_lacks_a_term() {
    let td = |scheme, spans, km| chain(scheme, 1, spans, km).formula("ring");
    assert_prints_as(td("df-dt", 15, 20), "5.69e-7");
    assert_prints_as(td("df-dt", 5, 20), "2.9e-8");
    assert_prints_as(td("df-dt", 15, 200), "5.1e-5");
    assert_prints_as(td("sf", 15, 200), "6.6e-5");
    for (spans, by_eq_11, printed) in [(15, "7.22e-7", 7.13e-7), (5, "8.06e-8", 7.7e-8)] {
        assert_prints_as(td("sf", spans, 20), by_eq_11);
        assert_near(td("sf", spans, 20) - f64::from(spans) * 1.1e-4 * 5.5e-6, printed, 0.01);
    }
}

#[test]
fn grovers_gains_and_costs() {
    for (scheme, rings, spans, km, printed) in [
        ("sf-mn", 20, 15, 20, "4.3"),
        ("ra-mn", 20, 15, 20, "38"),
        ("ra-mn", 1, 15, 20, "155"),
        ("df-dt", 6, 5, 200, "18"),
        ("df-mn", 6, 5, 200, "18"),
    ] {
        let [single, better] = ["sf", scheme].map(|scheme| chain(scheme, rings, spans, km));
        assert_prints_as(single.unavailability("path") / better.unavailability("path"), printed);
        assert_prints_as(1.0 / better.figure("relative_unavailability", "published"), printed);
    }
    assert_prints_as(chain("ra-mn", 1, 15, 20).figure("relative_cost", "path"), "1.5");
    assert_prints_as(chain("ra-mn", 20, 15, 20).figure("relative_cost", "path"), "1.475");
    // Eq. 6 and 8 by hand, for two rings of five spans.
    assert_near(chain("df-mn", 2, 5, 20).figure("cost", "path"), 10.0 + 12.0 * 0.8 + 1.0, 1e-12);
    assert_near(chain("df-dt", 2, 5, 20).figure("cost", "path"), 6.0 + 8.0 * 0.8 + 1.0, 1e-12);
}

#[test]
fn the_dual_feed_formulas_are_too_low_in_small_rings() {
    let shortfall = |chain: Built| 1.0 - chain.formula("path") / chain.unavailability("path");
    assert_prints_as(shortfall(chain("df-dt", 20, 5, 20)), "0.21");
    assert_prints_as(shortfall(chain("df-mn", 1, 5, 20)), "0.15");
    let [direct, matched] = ["df-dt", "df-mn"].map(|scheme| chain(scheme, 1, 5, 20));
    assert_near(direct.unavailability("path"), matched.unavailability("path"), 1e-12);
}

#[test]
fn co_routed_continue_spans_cause_no_outage_of_their_own() {
    let text = include_str!("../../../scenarios/ring-chain/co-routed-continue-spans.toml");
    let shared = Built { case: Scenario::parse(text).unwrap().build().unwrap() };
    let exact = shared.unavailability("path");
    assert_near(exact, chain("ra-mn", 2, 5, 20).unavailability("path"), 1e-3);
    let [eq_9, with_term] = [0, 1].map(|at| shared.case.formulas[at].value);
    assert_near(with_term - eq_9, 2.0 * 1.1e-4 * 1.1e-5, 1e-9);
    assert!(with_term > 1.01 * exact && eq_9 < 1.01 * exact);
}

#[test]
fn dixits_trends() {
    let areas = ["urban", "dense-urban", "rural"];
    let pon = |technology: &str, scheme: &str, area: &str| {
        built(
            "ng-pon2",
            &format!("technology = '{technology}';scheme = '{scheme}';area = '{area}'"),
        )
    };
    let [urban, dense, rural] =
        areas.map(|area| pon("wdm", "none", area).unavailability("business"));
    assert!(urban > dense && urban > rural && rural > 1e-4);
    for (scheme, least, most) in
        [("none", 150., 300.), ("A", 150., 300.), ("B", 5., 20.), ("C", 150., 300.), ("D", 5., 20.)]
    {
        let pons = ["wdm", "twdm"].map(|technology| pon(technology, scheme, "urban"));
        let [wdm, twdm] = pons.each_ref().map(|pon| pon.exact("failure_impact", "network"));
        assert!((least..most).contains(&(twdm / wdm)), "{scheme}: {}", twdm / wdm);
        assert!(
            pons.iter().all(|pon| (pon.unavailability("business") < 1e-4) == (scheme != "none"))
        );
    }
}

#[test]
fn yangs_table_4_and_eq_1() {
    // Table IV cuts scheme 2's OLT, 0.447996, short to 0.44799 before it adds up.
    for (scheme, cut, printed) in
        [("'1*'", 0.0, "0.00053"), ("2", 6e-6, "0.58882"), ("3", 0.0, "0.00739")]
    {
        let rural = built("hybrid-backhaul", &format!("scheme = {scheme};area = 'rural'"));
        assert_prints_as(rural.figure("failure_impact_factor", "published") - cut, printed);
    }
    let urban = built("hybrid-backhaul", "");
    assert_eq!(urban.figure("failure_impact_factor", "cell"), 0.0);
    assert_prints_as(urban.formula("cell"), "7.83e-8");
    assert_prints_as(urban.unavailability("cell"), "1.148e-7");
    let direct = built("hybrid-backhaul", "main_feeder_share = 0");
    assert_near(direct.formula("cell"), direct.unavailability("cell"), 1e-10);
}
