//! Hazards that are known only within bounds, and the beta factor's outages.

use serde_json::Value;

use crate::support::{fibercut, json, row, stderr, stdout, write};

const TEN_HOPS: &str = "tests/data/inputs/ten-short-hops.toml";

/// At 42 mm/h, `short` is below the model's floor and `long` above its ceiling.
const BOTH_ENDS: &str = r#"
    link = [
      { id = "short", from = "a", to = "b", length_km = 1, fade_margin_db = 60 },
      { id = "long", from = "b", to = "c", length_km = 30, fade_margin_db = 1 },
      { id = "usual", from = "a", to = "d", length_km = 10, fade_margin_db = 35 },
      { id = "fibre", from = "b", to = "c", unavailability = 0.001 },
    ]
    defaults.link = { unavailability = 0, mttr_hours = 4 }
    service = [
      { id = "floor", from = "a", to = "b" }, { id = "ceiling", from = "b", to = "c" },
      { id = "both", from = "a", to = "c" }, { id = "clear", from = "a", to = "d" },
    ]
    measures.pairs = { among = ["a", "b"] }
    formula = [{ name = "near", subject = "floor", expression = 1e-5 },
               { name = "far", subject = "floor", expression = 1e-3 }]
    [[rain]]
    id = "r"
    members = ["short", "long", "usual"]
    rain_rate_mm_h = 42
    frequency_ghz = 18
    polarisation = "H"
    mttr_hours = 0.2
"#;

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    let found = found.as_f64().unwrap();
    assert!((found - expected).abs() <= 1e-9 * expected, "{found} is not {expected}");
}

fn headline(arguments: &[&str]) -> String {
    stdout(&fibercut(arguments).success()).lines().nth(1).unwrap().into()
}

#[test]
fn beta_is_a_share_of_the_outages() {
    let sla = json(&["sla", "tests/data/inputs/common-cause-rate.toml", "--trials=100"]);
    let rate = 1.1 / 8760.0;
    let [common, own] = [0.05 * rate, 0.95 * rate * 20.0].map(|odds| odds / (1.0 + odds));
    let per_hour = (1.0 - common) * ((1.0 - own * own) * 0.05 * rate + 2.0 * own * own / 20.0);
    assert_near(&row(&sla, "outages_per_year", "town")["exact"], per_hour * 8760.0);
}

#[test]
fn every_command_says_that_the_floor_of_the_rain_model_is_a_limit() {
    let folder = tempfile::tempdir().unwrap();
    let [page, out] = ["page.html", "out"].map(|name| folder.path().join(name));
    let (page, out) = (page.to_str().unwrap(), out.to_str().unwrap());
    let fades = "--set=rain.coast.mttr_hours=0.2";
    for command in [
        &["exact"][..],
        &["run", "--trials=1e6", "--report", page],
        &["run", "--trials=1e6", "--no-exact"],
        &["explain", "--report", page],
        &["sla", "--trials=1000", fades, "--report", page],
        &["sweep", "--trials=1000", "--out", out, "--report", page],
    ] {
        let ran = fibercut(&[command, &[TEN_HOPS]].concat()).success();
        let table = stdout(&ran);
        let top = table.split("\n\n").next().unwrap();
        let mut headlines = vec![top.lines().nth(1).unwrap().to_owned(), stderr(&ran)];
        if command.contains(&page) {
            let page = std::fs::read_to_string(page).unwrap();
            headlines.push(page.split_once("<h1").unwrap().1.split_once("</h1>").unwrap().0.into());
        }
        for headline in headlines {
            assert!(headline.contains("at least") && headline.contains("0.001%"), "{headline}");
        }
        assert!(top.contains("best case for hops in series") && top.contains("multipath"), "{top}");
    }
    let table = std::fs::read_to_string(folder.path().join("out/results.csv")).unwrap();
    assert!(table.lines().skip(1).all(|line| line.ends_with(",rain_floor")), "{table}");
}

#[test]
fn only_the_rows_that_a_hop_outside_the_range_affects_get_bounds() {
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "hops.toml", BOTH_ENDS);
    for command in [&["exact", &file][..], &["run", &file, "--trials=1e5", "--no-exact"]] {
        let found = json(command);
        let service = |name| row(&found, "unavailability", name);
        for (name, limit, lower, upper) in [
            ("floor", "rain_floor", 0.0, 1e-5),
            ("ceiling", "rain_ceiling", 1e-5, 1e-3),
            ("both", "rain_floor_and_ceiling", 1e-5, 1e-5 + (1.0 - 1e-5) * 1e-3),
        ] {
            assert_eq!(service(name)["limited_by"], limit);
            // Without the solver, the end that rain leaves in place has only its interval.
            let is_known = |open| command[0] == "exact" || limit.contains(open);
            for (key, value, open) in
                [("bound_lower", lower, "floor"), ("bound_upper", upper, "ceiling")]
            {
                if is_known(open) {
                    assert_near(&service(name)[key], value);
                }
            }
        }
        assert!(
            service("clear")["limited_by"].is_null() && service("clear")["bound_lower"].is_null()
        );
        let verdict = |at: usize| &service("floor")["formulas"][at]["verdict"];
        assert_eq!((verdict(0).as_str(), verdict(1).as_str()), (Some("undecided"), Some("fails")));
        assert_near(&row(&found, "connected_pairs", "network")["bound_upper"], 2.0);
    }
    let only = |from, to| headline(&["exact", &file, "--from", from, "--to", to]);
    assert!(
        only("b", "c").contains("is up at most 99.999% of the time")
            && only("b", "c").contains("above 1%")
    );
    assert!(only("a", "c").contains("at least 99.899% and at most 99.999%"));
    assert!(only("a", "d").contains("(4.50 nines)"));
}

#[test]
fn no_rain_gives_no_outage() {
    let found = json(&["exact", TEN_HOPS, "--set=rain.coast.rain_rate_mm_h=0"]);
    assert_eq!(row(&found, "unavailability", "backhaul")["exact"], 0.0);
    assert_eq!(found["warnings"], serde_json::json!([]));
}
