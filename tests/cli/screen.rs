//! What a person sees first, and what stays in JSON and CSV.

use assert_cmd::assert::OutputAssertExt;
use unicode_width::UnicodeWidthStr;

use crate::support::*;

const SPANS: &str = "scenarios/spreadsheet/links.csv";
const VALLEY: &str = "scenarios/spreadsheet/valley.toml";

fn text(arguments: &[&str]) -> String {
    stdout(&fibercut(arguments).success())
}

#[test]
fn every_command_fits_eighty_columns() {
    let folder = tempfile::tempdir().unwrap();
    let far = "東京都千代田区丸の内一丁目の中継所".repeat(3);
    let scenario = format!(
        "parameters.u = {{ mean = 1e-3, error_factor = 2 }}\ndefaults.link = {{ unavailability = 'u', mttr_hours = 4 }}
        link = [{{ from = 'hub', to = '{far}' }}, {{ from = 'hub', to = 'near' }}]
        service = [{{ id = '{far}', from = 'hub', to = '{far}' }}, {{ id = 'near', from = 'hub', to = 'near' }}]
        formula = {{ name = '{far}', subject = 'near', expression = '2 * u' }}
        option = {{ id = '{far}', cost = 1, link = {{ from = 'near', to = '{far}' }} }}\nsweep.'parameters.u' = [1e-3, 1e-2]"
    );
    let (file, out, with) = (
        write(folder.path(), "wide.toml", scenario),
        format!("--out={}", folder.path().display()),
        format!("--with={far}"),
    );
    let commands = [
        &["check"][..],
        &["run", "--formulas"],
        &["exact"],
        &["explain"],
        &["sla", "--trials=1e4", "--penalty-per-hour=2"],
        &["compare", &with],
        &["optimise"],
        &["uncertainty"],
        &["sweep", &out],
    ];
    for arguments in commands {
        let shown = stdout(&command(arguments).arg(&file).env("COLUMNS", "80").assert().success());
        assert!(
            shown.lines().count() > 4 && shown.lines().all(|line| line.width() <= 80),
            "{shown}"
        );
    }
}

#[test]
fn from_alone_gives_each_site_and_what_was_assumed_comes_next() {
    let shown = text(&["exact", SPANS, "--from", "Hub"]);
    let lines = Vec::from_iter(shown.lines());
    assert!(
        lines[1].starts_with("  `Farm`, the weakest of 5, is up 99.99")
            && lines[2].contains("assumed 100 FIT/km"),
        "{shown}"
    );
    assert_eq!(shown.matches("assumed 100 FIT/km").count(), 1);
    let [each, pair] = [
        &["exact", SPANS, "--from", "Hub"][..],
        &["exact", SPANS, "--from", "Hub", "--to", "Ford"],
    ]
    .map(json);
    let [own, truth] = [row(&each, "unavailability", "Ford"), row(&pair, "unavailability", "pair")]
        .map(|found| found["exact"].as_f64().unwrap());
    assert!((own / truth - 1.0).abs() < 1e-10);
    assert!(text(&["exact", SPANS]).contains("not a customer's availability"));
    row(&json(&["exact", "scenarios/mesh/basic.toml", "--from", "hub"]), "unavailability", "west");
}

#[test]
fn the_table_leaves_out_what_json_keeps() {
    let pair = ["run", SPANS, "--from", "Hub", "--to", "Ford"];
    let (shown, all) = (text(&pair), json(&pair).to_string());
    assert!(
        ["lost_customers", "cut sets up to 2", "independent failures"]
            .iter()
            .all(|word| !shown.contains(word) && all.contains(word)),
        "{shown}"
    );
    assert!(
        text(&[&pair[..], &["--formulas"]].concat()).contains("\"independent failures\" fails")
    );
    for command in [&["run"][..], &["exact"], &["sla", "--trials=1e5"]] {
        let [top, one] = [["--top", "1"], ["--subject", "Mill"]]
            .map(|pick| text(&[command, &[VALLEY], &pick].concat()));
        assert!(
            top.contains("Farm")
                && !top.contains("Mill")
                && top.contains("4 more")
                && one.contains("Mill")
                && !one.contains("Farm"),
            "{top}{one}"
        );
        assert!(!top.contains("penalty"));
        assert_eq!(
            json(&[command, &[VALLEY, "--top=1", "--subject=Mill"]].concat()),
            json(&[command, &[VALLEY]].concat())
        );
        assert!(
            stderr(&fibercut(&[command, &[VALLEY, "--subject=Mil"]].concat()).code(2))
                .contains("did you mean `Mill`")
        );
    }
}

#[test]
fn explain_ranks_one_kind() {
    for (kind, first) in [("spans", "quarry-farm"), ("ducts", "high-street")] {
        let found = json(&["explain", VALLEY, "--rank", kind]);
        let is_duct = |ranked: &serde_json::Value| {
            ranked["element"] == "high-street" || ranked["element"] == "old-bridge"
        };
        assert!(
            found["importance"]
                .as_array()
                .unwrap()
                .iter()
                .all(|ranked| is_duct(ranked) == (kind == "ducts"))
        );
        assert_eq!(found["importance"][0]["element"], first);
    }
}

/// One window in a week against the Markov chain of a period of that length.
/// Each of the 20 intervals misses once in 1e6.
#[test]
fn only_the_service_hours_count_against_each_target() {
    let folder = tempfile::tempdir().unwrap();
    for (mtbf, stop, method) in [(300.0, "--trials=2e5", "crude"), (3e5, "--precision=3%", "rare")]
    {
        let scenario = format!(
            "defaults.link = {{ mtbf_hours = {mtbf}, mttr_hours = 6 }}\nlink = [{{ from = 'a', to = 'b' }}, {{ from = 'a', to = 'b' }}]
            service = [{{ id = 'strict', from = 'a', to = 'b', target_availability = 1 }}, {{ id = 'loose', from = 'a', to = 'b' }}]"
        );
        let file = write(folder.path(), "pair.toml", scenario);
        let terms = ["sla", &file, stop, "--confidence=0.999999"];
        let week = json(
            &[
                &terms[..],
                &[
                    "--period=1w",
                    "--allowance=80%",
                    "--service-hours=Wed 8-19",
                    "--exclude=18:00-20:00",
                ],
            ]
            .concat(),
        );
        // The chain is in its steady state, so ten hours are the same wherever they lie.
        for (subject, allowance) in [("strict", "--allowance=0"), ("loose", "--allowance=2h")] {
            let alike = json(&["sla", &file, "--trials=1", "--period=10h", allowance]);
            for (measure, times) in [
                ("breach_probability", 1.0),
                ("downtime_minutes", 1.0),
                ("expected_penalty", 1.0),
                ("mean_outage_hours", 1.0),
                ("outages_per_year", 10.0 / 168.0),
            ] {
                let (own, truth) = (
                    row(&week, measure, subject),
                    times * row(&alike, measure, "loose")["exact"].as_f64().unwrap(),
                );
                let [lower, upper] = ["lower", "upper"].map(|end| own[end].as_f64().unwrap());
                assert!(
                    lower <= truth && truth <= upper && own["method"] == method,
                    "{own} against {truth}"
                );
                assert!(
                    own["exact"].as_f64().is_none_or(|exact| (exact / truth - 1.0).abs() < 1e-6),
                    "{own} against {truth}"
                );
            }
        }
    }
}

/// A fixed repair of an hour, in about one period of 40: 95% have no outage, and 99% at most one.
#[test]
fn a_promise_is_what_most_periods_keep() {
    let folder = tempfile::tempdir().unwrap();
    let file = write(
        folder.path(),
        "span.toml",
        "link = { from = 'a', to = 'b', mtbf_hours = 4000, mttr_hours = 1 }",
    );
    let shown = text(&["sla", &file, "--period=100h", "--repair=fixed", "--trials=1e5"]);
    assert!(
        shown.contains("It can be promised 100% in 95% of periods, and 99% in 99%."),
        "{shown}"
    );
}

#[test]
fn a_sweep_shows_values_every_failing_row_and_a_heat_map() {
    let folder = tempfile::tempdir().unwrap();
    let formulas: String = (0..30)
        .map(|at| format!("[[formula]]\nname = 'guess {at}'\nexpression = 'sum(k, 1, n, u^k)'\n"))
        .collect();
    let sweep = "[sweep]\n'parameters.n' = [1, 2, 3, 4, 5, 6, 7, 8]\n'parameters.u' = { from = 0.001, to = 0.5, steps = 9 }";
    let scenario = format!(
        "parameters = {{ u = 0.1, n = 1 }}\nlink = {{ from = 'a', to = 'b', unavailability = 'u' }}\n{formulas}{sweep}"
    );
    let (file, out) = (write(folder.path(), "sum.toml", scenario), folder.path().to_str().unwrap());
    let shown = text(&["sweep", &file, "--out", out, "--trials=100"]);
    assert!((0..30).all(|at| shown.contains(&format!("\nguess {at} "))), "{shown}");
    // At the last point the sum is 1 - 2^-8, against a half.
    assert!(
        shown.contains("0.9961")
            && shown.contains("It leaves out `parameters.n = 7`, `parameters.n = 8`"),
        "{shown}"
    );
    assert!(std::fs::read_to_string(folder.path().join("heat-map.svg")).unwrap().contains("+99%"));

    let other = ["sweep", &file, "--out", out, "--trials=100", "--seed=2"];
    assert!(stderr(&fibercut(&other).code(2)).contains("--fresh"));
    text(&[&other[..], &["--fresh"]].concat());
    assert!(
        ["earlier-1/results.csv", "results.csv", "sum.toml"]
            .iter()
            .all(|name| folder.path().join(name).exists())
    );
}

#[test]
fn a_pattern_stands_for_the_members_that_it_matches() {
    let folder = tempfile::tempdir().unwrap();
    let solved = |members: &str| {
        let rain = "rain_rate_mm_h = 42, length_km = 6, frequency_ghz = 23, polarisation = 'V', fade_margin_db = 25";
        let scenario = format!(
            "template = {{ kind = 'hybrid-backhaul', cells = 4 }}\nrain = {{ id = 'rain', members = {members}, {rain} }}\nrisk = {{ id = 'wind', members = {members}, unavailability = 1e-3 }}"
        );
        json(&["exact", &write(folder.path(), "rain.toml", scenario)])["results"].take()
    };
    assert_eq!(solved("['microwave-1', 'microwave-*']"), solved("['microwave-1', 'microwave-2']"));
    assert_ne!(solved("['microwave-?']"), solved("['microwave-1']"));
}
