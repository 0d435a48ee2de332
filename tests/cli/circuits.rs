//! Circuits and capacity.

use serde_json::{Value, json};

use crate::support::*;

const SQUARE: &str = "from,to,km,unavailability,capacity\nA,B,1,0.01,100\nB,Bad Ems,1,0.01,100\nA,D,1,0.01,100\nD,Bad Ems,1,0.01,100\n";

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() <= 1e-10 * expected,
        "{found} against {expected}"
    );
}

/// The intervals miss once in 1e6, and there are 100 of them.
#[test]
fn every_method_agrees_with_a_separate_solver() {
    let expected = include_str!("../data/planning/expected.csv");
    for case in ["circuits-1", "circuits-2", "traffic-1", "traffic-2"] {
        let file = format!("tests/data/planning/{case}.toml");
        let solved = json(&["exact", &file]);
        let sampled = [["--method", "auto"], ["--method", "rare"], ["--trials", "1e9"]].map(
            |[key, value]| {
                json(&["run", &file, "--no-exact", "--confidence", "0.999999", key, value])
            },
        );
        for line in expected.lines().filter(|line| line.starts_with(case)) {
            let [_, measure, subject, truth] = line.split(',').collect::<Vec<_>>()[..] else {
                panic!()
            };
            let truth: f64 = truth.parse().unwrap();
            assert_near(&row(&solved, measure, subject)["exact"], truth);
            for found in sampled.iter().map(|output| row(output, measure, subject)) {
                let [lower, upper] = ["lower", "upper"].map(|end| found[end].as_f64().unwrap());
                assert!(
                    lower <= truth * (1.0 + 1e-10)
                        && truth * (1.0 - 1e-10) <= upper
                        && upper < 2.0 * lower,
                    "{line}: {found}"
                );
            }
        }
    }
}

/// What a command prints for a folder with the square's spans and these circuits.
fn with_circuits(command: &str, spans: &str, circuits: &str, settings: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "spans.csv", spans);
    write(folder.path(), "Circuits.csv", circuits);
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    json(&Vec::from_iter([command, folder.path().to_str().unwrap()].into_iter().chain(settings)))
}

#[test]
fn routes_are_read_as_people_type_them() {
    let one_route = 1.0 - 0.99 * 0.99;
    let routes = [
        "A-B-Bad Ems",
        "A > B > Bad Ems",
        "a->b->bad ems",
        "Bad Ems – B – A",
        "A-B; B-Bad Ems",
        "A/B/Bad Ems",
        "['A', 'B', 'Bad Ems']",
    ];
    let mut table =
        "Circuit ID,A End,Z End,Working Path,Protection\nboth,A,Bad Ems,A-B-Bad Ems,A-D-Bad Ems\n"
            .to_owned();
    table += "picked,A,Bad Ems,,1+1\nalone,A,Bad Ems,,None\n";
    table.extend(
        routes.iter().enumerate().map(|(at, route)| format!("c{at},A,Bad Ems,\"{route}\",\n")),
    );
    let output = with_circuits("exact", SQUARE, &table, &[]);
    let unavailability = |subject: &str| &row(&output, "unavailability", subject)["exact"];
    (0..routes.len()).for_each(|at| assert_near(unavailability(&format!("c{at}")), one_route));
    assert_near(unavailability("alone"), one_route);
    ["both", "picked"]
        .iter()
        .for_each(|name| assert_near(unavailability(name), one_route * one_route));
}

#[test]
fn span_ids_may_be_the_ids_of_sites_too() {
    let spans = "id,from,to,unavailability\n1,1,2,0.1\n2,2,3,0.2\n3,1,3,0.3\n";
    let output = with_circuits("exact", spans, "id,from,to,route\nc,1,3,1;2\n", &[]);
    assert_near(&row(&output, "unavailability", "c")["exact"], 1.0 - 0.9 * 0.8);
}

#[test]
fn bandwidths_count_only_on_request_and_in_their_units() {
    let plain = with_circuits("exact", SQUARE, "id,from,to,bandwidth\nc,A,B,150\n", &[]);
    assert_near(&row(&plain, "unavailability", "c")["exact"], 0.01 * (1.0 - 0.99f64.powi(3)));
    assert!(
        !plain["results"].to_string().contains("lost_traffic")
            && plain["notes"].to_string().contains("network.capacities")
    );
    let tables = [
        "id,from,to,bandwidth\nc,A,B,150\n",
        "id,from,to,Bandwidth (Mbit/s)\nc,A,B,150000\n",
        "id,from,to,demand_tbps\nc,A,B,0.15\n",
        "id;from;to;rate\nc;A;B;0,15 Tb/s\n",
        "id,from,to,bandwidth,unit\nc,A,B,150000,Mbps\n",
        "id,from,to,capacity\nc,A,B,150G\n",
    ];
    for table in tables {
        let output = with_circuits("exact", SQUARE, table, &["network.capacities=true"]);
        let (direct, detour) = (0.01, 1.0 - 0.99f64.powi(3));
        let lost =
            150.0 * direct * detour + 50.0 * (direct * (1.0 - detour) + detour * (1.0 - direct));
        assert_near(&row(&output, "lost_traffic_gbps", "network")["exact"], lost);
        assert_near(&row(&output, "cut_off", "c")["exact"], direct * detour);
    }
}

#[test]
fn sndlib_gives_capacities_demands_and_hop_limits() {
    let text = "?SNDlib native format; type: network; version: 1.0\nMETA (\n unit = MBITPERSEC\n)\nNODES (\n A\n B\n C\n)\n\
        LINKS (\n L1 ( A B ) 400.00 0 0 0 ( 40.00 1.00 )\n L2 ( A C ) 900.00 0 0 0 ( )\n L3 ( C B ) 900.00 0 0 0 ( )\n)\n\
        DEMANDS (\n D1 ( A B ) 1 300.00 1\n D2 ( A B ) 1 500.00 UNLIMITED\n)\n";
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "net.txt", text);
    let settings =
        ["network.demands=true", "network.capacities=true", "defaults.link.unavailability=0.1"];
    let output = json(&Vec::from_iter(
        ["exact", &file].into_iter().chain(settings.iter().flat_map(|setting| ["--set", setting])),
    ));
    assert_near(&row(&output, "unavailability", "D1")["exact"], 0.1);
    assert_near(&row(&output, "unavailability", "D2")["exact"], 0.19);
    assert_near(
        &row(&output, "lost_traffic_gbps", "network")["exact"],
        0.3 * 0.1 + 0.19 * (0.9 * 0.4 + 0.1 * 0.5),
    );
}

#[test]
fn the_audit_names_what_is_shared_its_cost_and_a_way_round() {
    for command in ["check", "explain"] {
        let output = json(&[command, "scenarios/circuits/circuits.toml"]);
        let shared = |service: &str, element: &str| {
            let mut all = output["diversity"].as_array().unwrap().iter();
            all.find(|shared| shared["service"] == service && shared["element"] == element)
                .cloned()
                .unwrap_or_default()
        };
        let bridge = shared("bank", "bridge");
        assert!((bridge["downtime_minutes_per_year"].as_f64().unwrap() - 144.0).abs() < 0.1);
        assert_eq!(
            bridge["alternative"]["route"],
            json!(["Harbour", "Ferry", "Lakeside", "Airport"])
        );
        assert_eq!(bridge["alternative"]["still_shared"], json!([]));
        assert_eq!(
            [&shared("hospital", "S2")["kind"], &shared("hospital", "Mill")["kind"]],
            ["link", "node"]
        );
        assert_eq!(output["diversity"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn explain_says_what_fills_up_and_what_can_be_promised() {
    let table = "id,from,to,bandwidth\nfirst,A,B,80\nsecond,A,D,60\nhuge,B,D,500\n";
    let settings = ["network.capacities=true", "service.huge.max_hops=2"];
    let traffic = with_circuits("explain", SQUARE, table, &settings)["traffic"].take();
    let overload = |failed: Value| {
        traffic["overloads"]
            .as_array()
            .unwrap()
            .iter()
            .find(|overload| overload["failed"] == failed)
            .unwrap()
    };
    assert_eq!(overload(json!([]))["without_room"], json!(["huge"]));
    let cut = overload(json!(["A-B"]));
    assert_eq!((&cut["without_room"], &cut["lost_gbps"]), (&json!(["first"]), &json!(40.0)));
    assert!(cut["full_links"].as_array().unwrap().contains(&json!("A-D")));
    // A single cut leaves 100 of the 140, and 3 pairs of cuts in 10,000 leave 60 or less.
    let promised: Vec<_> =
        (0..3).map(|at| traffic["promises"][at]["gbps"].as_f64().unwrap()).collect();
    assert_eq!(promised, [100.0, 60.0, 0.0]);

    let output = json(&["explain", "scenarios/circuits/capacity.toml", "--fail", "west-hub"]);
    assert!(
        output["what_if"]["cut_off"] == json!([])
            && output["what_if"]["no_room"][0]["service"] == "west-homes"
    );
}

#[test]
fn limits_that_allow_very_many_paths_still_count() {
    // Every path is within the limit but the direct one, which never fails.
    let nodes = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
    let pairs = (0..10).flat_map(|one| (one + 1..10).map(move |other| (nodes[one], nodes[other])));
    let links: String =
        pairs.map(|(from, to)| format!("{{ from = '{from}', to = '{to}' }},")).collect();
    let text = format!(
        "defaults.link = {{ unavailability = 0.4, length_km = 1 }}\nlink = [{links}]\nservice = {{ id = 's', from = 'a', to = 'j' }}"
    );
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "dense.toml", text);
    let truth =
        row(&json(&["exact", &file, "--set", "link.a-j.unavailability=1"]), "unavailability", "s")
            ["exact"]
            .as_f64()
            .unwrap();
    let settings =
        ["link.a-j.unavailability=0", "link.a-j.length_km=99", "service.s.max_length_km=9"];
    let arguments = ["run", &file, "--trials=2e5", "--no-exact", "--confidence=0.999999"];
    let output = json(&Vec::from_iter(
        arguments.into_iter().chain(settings.iter().flat_map(|setting| ["--set", setting])),
    ));
    let [lower, upper] =
        ["lower", "upper"].map(|end| row(&output, "unavailability", "s")[end].as_f64().unwrap());
    assert!(0.0 < lower && lower <= truth && truth <= upper, "{lower} {truth} {upper}");
}

#[test]
fn sla_sweep_and_the_report_have_the_lost_traffic() {
    let (file, folder) = ("scenarios/circuits/capacity.toml", tempfile::tempdir().unwrap());
    let truth =
        row(&json(&["exact", file]), "lost_traffic_gbps", "network")["exact"].as_f64().unwrap();
    let page = folder.path().join("page.html");
    let output = json(&["sla", file, "--trials", "1e4", "--report", page.to_str().unwrap()]);
    assert_near(&row(&output, "lost_traffic_gbps", "network")["exact"], truth);
    assert!(std::fs::read_to_string(page).unwrap().contains("The traffic that can be promised"));

    let out = folder.path().join("sweep");
    let capacities = "sweep.\"defaults.link.capacity_gbps\"=[100, 1000]";
    json(&["sweep", file, "--set", capacities, "--out", out.to_str().unwrap()]);
    let table = std::fs::read_to_string(out.join("results.csv")).unwrap();
    let lost = table.lines().filter(|line| line.contains(",lost_traffic_gbps,"));
    let lost: Vec<f64> =
        lost.map(|line| line.split(',').nth(13).unwrap().parse().unwrap()).collect();
    assert!((lost[0] / truth - 1.0).abs() < 1e-10 && lost[1] < truth / 10.0, "{lost:?}");
}
