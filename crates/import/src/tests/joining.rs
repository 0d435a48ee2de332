//! Joining routes, near misses, and routes that run together.

use proptest::prelude::*;

use super::properties::seeded;
use super::*;

/// A table of geometry, each row a name and a list of points: one for a site, more for a route.
fn map(rows: &[(&str, &str)], keys: &str) -> Topology {
    let row = |(name, points): &(&str, &str)| {
        let tag = if points.contains(',') { "LINESTRING" } else { "POINT" };
        format!("{name},\"{tag}({points})\"\n")
    };
    read("n.csv", &format!("name,wkt\n{}", rows.iter().map(row).collect::<String>()), keys)
}

fn pieces(topology: &Topology) -> usize {
    let mut sets = fibercut_base::graph::DisjointSets::new(topology.nodes.len());
    topology
        .links
        .iter()
        .for_each(|link| _ = sets.join(link.ends[0] as usize, link.ends[1] as usize));
    sets.count()
}

/// The distance that the warning about pieces gives.
fn connecting_distance(topology: &Topology) -> f64 {
    let warnings = warnings(topology);
    let after = warnings.split("pieces; `network.join_within_km` = ").nth(1).unwrap();
    after.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_route_is_split_where_another_ends_or_a_site_lies() {
    let rows = [("T", "0 10,0 11,0 14"), ("S", "1 11,0 11"), ("U", "0 12,1 12"), ("X", "0 13")];
    let topology = map(&rows, "");
    let ids: Vec<_> = topology.links.iter().flat_map(|link| link.id.as_deref()).collect();
    assert_eq!(ids, ["T", "T/2", "T/3", "T/4", "S", "U"]);
    assert_eq!((pieces(&topology), topology.end_ids(&topology.links[2])[1]), (1, "X"));
    assert!(kilometres(&topology)[..4].iter().all(|km| (km - DEGREE_KM).abs() < 1e-3));
    assert_eq!(warnings(&topology), "");
}

#[test]
fn a_long_leg_is_met_as_a_great_circle_and_as_a_line_of_latitude() {
    // The great circle's middle is at atan(tan 60° / cos 1°), 420 m north of the parallel.
    for spur in ["1 59,1 60", "1 61,1 60.003779"] {
        assert_eq!(map(&[("T", "0 60,2 60"), ("S", spur)], "").links.len(), 3, "{spur}");
    }
}

#[test]
fn routes_that_cross_are_not_joined() {
    let topology = map(&[("A", "0 9,0 10,0 11"), ("B", "-1 10,0 10,1 10")], "");
    assert_eq!(pieces(&topology), 2);
}

#[test]
fn the_pieces_of_a_route_share_its_length_and_its_failures() {
    let text =
        "km,unavailability,wkt\n480,0.5,\"LINESTRING(0 10,0 14)\"\n,,\"LINESTRING(0 11,1 11)\"";
    let topology = read("n.csv", text, "");
    assert!((lengths(&topology)[0] - 120.0).abs() < 1e-3);
    let up = |at: usize| 1.0 - topology.links[at].failure.unavailability.unwrap().get();
    assert!((up(0) * up(1) - 0.5).abs() < 1e-12 && (up(0).powi(4) - 0.5).abs() < 1e-6);
}

#[test]
fn a_route_that_names_its_ends_is_split_only_to_connect() {
    let express = "from,to,wkt\nb,a,\"LINESTRING(0 10,0 12)\"\nx,y,\"LINESTRING(0 11,1 11)\"\n";
    assert_eq!(ends(&read("n.csv", express, "")), ["b-x", "x-a", "x-y"]);
    let local = format!("{express}y,a,\"LINESTRING(0 12,1 11)\"");
    assert_eq!(ends(&read("n.csv", &local, "")), ["b-a", "x-y", "y-a"]);
    assert_warned(&read("n.csv", &local, ""), &["1 dead end on a route", "x at"]);
}

#[test]
fn a_gap_in_a_ring_is_a_near_miss_though_the_network_is_connected() {
    let ring = [("A", "0 10,0 11,1 11"), ("B", "1 11,1 10,0.0005 10")];
    assert_warned(&map(&ring, ""), &["2 near misses", "= 0.055 would join"]);
    let closed = map(&ring, "join_within_km = 0.055");
    assert_eq!((closed.nodes.len(), warnings(&closed)), (2, String::new()));
}

#[test]
fn a_wide_joining_distance_keeps_short_routes_and_makes_no_loops() {
    let legs: Vec<_> = (0..50).map(|at| format!("0 10.{at:03},0 10.{:03}", at + 1)).collect();
    let mut rows: Vec<_> = legs.iter().map(|leg| ("L", leg.as_str())).collect();
    rows.push(("S", "0 10.025,0.001 10.025"));
    let topology = map(&rows, "join_within_km = 2");
    assert_eq!((topology.nodes.len(), topology.links.len(), pieces(&topology)), (52, 51, 1));
}

#[test]
fn spurs_to_neighbouring_sites_make_no_ring() {
    for east in ["0.001 11", "0.01 10.99"] {
        let spur = format!("0 10,0.5 10.5,{east}");
        let rows = [("W", "0 10,0 11"), ("E", spur.as_str()), ("X", "0 11"), ("Y", east)];
        assert_eq!(map(&rows, "join_within_km = 2").links.len(), 2, "{east}");
    }
}

#[test]
fn the_junctions_of_routes_that_are_left_out_go_with_them() {
    let text = "status,wkt\nlive,\"LINESTRING(0 10,0 12)\"\nplanned,\"LINESTRING(0 11,1 11)\"";
    assert_eq!(pieces(&read("n.csv", text, "leave_out = ['planned']")), 1);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_distance_that_is_named_connects_and_a_shorter_one_does_not(
        lines in prop::collection::vec(prop::collection::vec((9.0..9.1, 50.0..50.1), 1..4), 2..12),
    ) {
        let point = |(x, y): &(f64, f64)| format!("{x} {y}");
        let lines = lines.iter().map(|line| line.iter().map(point).collect::<Vec<_>>().join(","));
        let lines: Vec<_> = lines.collect();
        let mut rows: Vec<_> = lines.iter().map(|line| ("", line.as_str())).collect();
        rows.push(("", "9 50,9.01 50"));
        let apart = map(&rows, "");
        prop_assume!(pieces(&apart) > 1);
        let within = |km: f64| map(&rows, &format!("join_within_km = {km}"));
        let distance = connecting_distance(&apart);
        prop_assert_eq!(pieces(&within(distance)), 1);
        prop_assert!(pieces(&within(0.9 * distance)) > 1);
        let total = |topology: &Topology| kilometres(topology).iter().sum::<f64>();
        prop_assert!((total(&within(distance)) - total(&apart)).abs() < 1e-6);
    }
}

#[test]
fn routes_that_meet_or_cross_share_no_stretch() {
    let rows = [
        ("A", "0 10,0 11"),
        ("Narrow", "0 10,0.15 11"),
        ("Onward", "0 11,0 12"),
        ("Across", "-0.1 11.1,0.1 11.9"),
    ];
    for keys in ["shared_risk_within_km = 0.02", "shared_risk_within_km = 1"] {
        assert!(map(&rows, keys).stretches.is_empty(), "{keys}");
    }
    assert!(!format!("{:?}", map(&rows, "").notes).contains("shared_risk"));
}

#[test]
fn routes_that_run_together_are_offered_and_made_a_shared_risk() {
    // All three run within 22 m for a tenth of a degree, and the first two for another.
    let rows = [
        ("A", "0 10,0 10.4"),
        ("B", "-1 10.1,0.0001 10.1,0.0001 10.3,-1 10.3"),
        ("C", "1 10.3,0.0002 10.3,0.0002 10.2,1 10.2"),
    ];
    assert_noted(&map(&rows, ""), "3 pairs of links within 0.05 km");
    let stretches = map(&rows, "shared_risk_within_km = 0.03").stretches;
    let members = |at: usize| stretches[at].links.iter().map(|link| link.0).collect::<Vec<_>>();
    assert_eq!((stretches.len(), members(0), members(1)), (2, vec![0, 1], vec![0, 1, 2]));
    assert!(stretches.iter().all(|stretch| (stretch.links[0].1.get() - 0.25).abs() < 0.003));
}

#[test]
fn two_spans_on_one_route_are_warned_of_until_the_user_decides() {
    let twice = |first: &str, second: &str, keys| {
        let rows = format!(
            "a,b,{first},\"LINESTRING(9 50,9.1 50.1,9.2 50)\"\n\
             a,b,{second},\"LINESTRING(9.2 50,9.1 50.1001,9 50)\""
        );
        read("n.csv", &format!("from,to,duct,wkt\n{rows}"), keys)
    };
    assert_warned(&twice("", "", ""), &["same route", "shared_risk_within_km"]);
    assert_warned(&twice("1", "2", ""), &["same route"]);
    assert_eq!(warnings(&twice("1", "1", "")), "");
    assert_eq!(warnings(&twice("", "", "shared_risk_within_km = 0")), "");
}

#[test]
fn islands_are_joined_without_closing_a_ring() {
    // The two arms end 2.2 km apart, and the island lies 5.6 km from them.
    let rows = [("A", "10 0,11 0.01"), ("B", "10 0,10.5 -1,11 -0.01"), ("Island", "9.95 0,9 0")];

    assert_warned(&map(&rows, ""), &["`network.join_islands_within_km` = 5.6"]);
    let joined = map(&rows, "join_islands_within_km = 5.6");
    assert_eq!((pieces(&joined), &*warnings(&joined)), (1, ""));
    assert_eq!(joined.links.len() + 1, joined.nodes.len());
    assert_warned(&map(&rows, "join_within_km = 5.6"), &["closes 1 ring"]);
}

#[test]
fn a_lateral_that_is_drawn_out_and_back_is_no_ring() {
    let exact = map(&[("Tip", "11 12"), ("R", "10 10,11 11,11 12,11 11,12 10,10 10")], "");
    assert_eq!(ends(&exact).iter().filter(|ends| ends.contains("Tip")).count(), 1);
    let traced = map(&[("Tip", "11 12"), ("R", "10 10,11 11,11 12,11.0001 11,12 10,10 10")], "");
    assert_warned(&traced, &["on the same route"]);
}
