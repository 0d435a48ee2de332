//! Variants, `compare`, `optimise` and `uncertainty`.

use serde_json::json;

use crate::support::*;

const CHOICES: &str = "scenarios/spreadsheet/choices.toml";
const TRIANGLE: &str = r#"
parameters.u = 0.1
defaults.link.unavailability = "u"
link = [{ from = "a", to = "b" }, { from = "b", to = "c" }, { from = "a", to = "c" }]
service = [{ id = "b", from = "a", to = "b", customers = 10 }, { id = "c", from = "a", to = "c" }]
"#;

#[test]
fn a_variant_amends_and_removes_by_id() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("old")).unwrap();
    write(folder.path(), "old/links.csv", "from,to,unavailability\nc,d,0.5\n");
    let base =
        write(folder.path(), "old/today.toml", format!("network.file = 'links.csv'{TRIANGLE}"));
    let variant = "extends = 'old/today.toml'\ncost = 7\nremove = ['a-c']\nlink = { id = 'a-b', unavailability = 0.001 }\nparameters.u = 0.2";
    let variant = write(folder.path(), "variant.toml", variant);
    let further = write(
        folder.path(),
        "further.toml",
        "extends = 'variant.toml'\nremove = ['d']\nservice = { id = 'c', customers = 5 }",
    );
    assert_eq!(json(&["check", &further])["links"], 2);
    assert_within(
        &row(&json(&["exact", &further]), "lost_customers", "network")["exact"],
        0.01 + 5.0 * 0.2008,
        1e-12,
    );

    let found = json(&["compare", &base, &variant]);
    assert_eq!(found["designs"][1], json!({ "scenario": "variant", "cost": 7.0 }));
    for (at, after) in [(0, 0.001), (1, 0.2008)] {
        let own = &found["differences"][at];
        ["difference", "lower", "upper"]
            .iter()
            .for_each(|key| assert_within(&own[key], after - 0.019, 1e-12));
    }
    let text = stdout(&fibercut(&["compare", &base, &variant]).success());
    assert!(
        text.contains("`b` is better off, by 6.57 days a year")
            && text.contains("`c` is worse off")
            && text.contains("costs 7 more"),
        "{text}"
    );
}

#[test]
fn a_cycle_of_extends_is_named() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "two.toml", "extends = 'one.toml'");
    let message = stderr(
        &fibercut(&["check", &write(folder.path(), "one.toml", "extends = 'two.toml'")]).code(2),
    );
    assert!(
        message.contains("a cycle of `extends`") && message.contains("two.toml extends"),
        "{message}"
    );
}

#[test]
fn the_known_optima_are_proved() {
    for line in include_str!("../data/planning/best.csv").lines().skip(1) {
        let [case, spend, truth, _] = line.split(',').collect::<Vec<_>>()[..] else { panic!() };
        let file = format!("tests/data/planning/{case}.toml");
        let best = json(&["optimize", &file, "--spend", spend])["best"].take();
        assert_within(&best["value"], truth.parse().unwrap(), 1e-10);
        assert!(
            best["proved"] == true && number(&best["cost"]) <= spend.parse().unwrap(),
            "{line}"
        );

        let target = (number(&best["value"]) * (1.0 + 1e-9)).to_string();
        let cheapest = json(&["optimise", &file, "--target", &target])["best"].take();
        assert_eq!(
            (&cheapest["cost"], &cheapest["proved"]),
            (&best["cost"], &json!(true)),
            "{line}"
        );
    }
}

#[test]
fn a_target_out_of_reach_comes_with_the_best_to_be_had() {
    let ran = fibercut(&[
        "optimise",
        "tests/data/planning/tree-to-protect.toml",
        "--spend",
        "30",
        "--target",
        "0.01",
    ])
    .code(2);
    assert!(
        stderr(&ran).contains("the best that can be had is 0.0594843, for"),
        "{}",
        stderr(&ran)
    );
}

#[test]
fn a_target_may_be_an_availability_or_a_downtime() {
    let best = |target| json(&["optimise", CHOICES, "--subject", "Farm", "--target", target]);
    for target in ["1e-5", "99.999%", "5.256min"] {
        let found = best(target);
        assert_within(&found["target"], 1e-5, 1e-9);
        assert_eq!(found["best"]["options"], json!(["second-exit", "farm-radio"]));
    }
    assert!(best("0.99999")["warnings"].to_string().contains("write an availability as"));
}

#[test]
fn a_chain_that_is_bought_ring_by_ring_is_the_papers_scheme() {
    let (dual, gateways) = ("dual-fed-1 dual-fed-2 dual-fed-3", "matched-1 matched-2");
    for (scheme, options) in [
        ("sf-mn", gateways.into()),
        ("ra-mn", format!("{gateways} matched-0 matched-3")),
        ("df-dt", dual.into()),
        ("df-mn", format!("{dual} {gateways} matched-second-feed-1 matched-second-feed-2")),
    ] {
        let start = ["exact", "scenarios/ring-chain/basic.toml", "--set=template.rings=3", "--set"];
        let whole = json(&[&start[..], &[&format!("template.scheme={scheme}")]].concat());
        let options = Vec::from_iter(options.split(' ').flat_map(|option| ["--with", option]));
        let bought = json(&[&start[..], &["template.scheme=sf"], &options].concat());
        for measure in ["unavailability", "cost"] {
            assert_within(
                &row(&bought, measure, "path")["exact"],
                number(&row(&whole, measure, "path")["exact"]),
                1e-10,
            );
        }
    }
}

/// The product of lognormals is lognormal, and its Sobol indices have a closed form.
#[test]
fn uncertainty_agrees_with_a_closed_form() {
    let text = r#"
        parameters = { one = { mean = 1e-3, error_factor = 3 }, two = { mean = 1e-2, error_factor = 2 } }
        link = [{ from = "a", to = "b", unavailability = "one" }, { from = "a", to = "b", unavailability = "two" }, { from = "a", to = "b", unavailability = "two" }]
    "#;
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "three.toml", text);
    let [one, two] = [3f64.ln(), 2f64.ln()].map(|logarithm| (logarithm / 1.644_853_627).powi(2));
    let (median, variance) = (1e-7 * (-one / 2.0 - two).exp(), one + 4.0 * two);
    let found = json(&["uncertainty", &file, "--target", &median.to_string()]);
    let (own, factor) =
        (row(&found, "unavailability", "everyone"), (1.644_853_627 * variance.sqrt()).exp());
    for (key, truth) in [
        ("p5", median / factor),
        ("p50", median),
        ("p95", median * factor),
        ("mean", 1e-7 * two.exp()),
        ("meets_target", 0.5),
    ] {
        assert_within(&own[key], truth, 0.02);
    }
    for (at, name, part) in [(0, "two", 4.0 * two), (1, "one", one)] {
        assert_eq!(found["drivers"][at]["parameter"], name);
        assert_within(&found["drivers"][at]["share"], part.exp_m1() / variance.exp_m1(), 0.1);
    }
    assert_within(
        &row(&json(&["exact", &file]), "unavailability", "everyone")["exact"],
        1e-7,
        1e-12,
    );
}

#[test]
fn a_record_of_cuts_gives_a_gamma_distribution_and_invalid_draws_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let spread = |parameter: &str| {
        let text = format!(
            "parameters.u = {parameter}\nlink = {{ from = 'a', to = 'b', unavailability = 'u' }}"
        );
        json(&["uncertainty", &write(folder.path(), "one.toml", text)])
    };
    // Chi-squared with 15 degrees of freedom, from its tables.
    let found = spread("{ failures = 7, exposure = 5000 }");
    for (key, chi_squared) in [("p5", 7.261), ("p50", 14.339), ("p95", 24.996), ("mean", 15.0)] {
        assert_within(&found["results"][0][key], chi_squared / 1e4, 0.02);
    }
    let found = spread("{ min = 0.2, max = 1.2 }");
    assert_within(&found["invalid_draws"], 0.2 * number(&found["draws"]), 0.02);
    assert!(found["warnings"].to_string().contains("make no valid scenario"));
}

#[test]
fn each_has_csv_a_report_and_the_same_bytes_on_any_threads() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    for (command, option, shown) in [
        ("compare", "--with=second-exit", "Who gains and who loses"),
        ("optimise", "--spend=200", "marked bought"),
        ("uncertainty", "--draws=500", "Which parameters drive the spread"),
    ] {
        let [one, two] = ["--threads=1", "--threads=2"].map(|threads| {
            stdout(
                &fibercut(&[
                    command,
                    CHOICES,
                    option,
                    threads,
                    "--no-exact",
                    "--format=csv",
                    "--report",
                    page.to_str().unwrap(),
                ])
                .success(),
            )
        });
        assert!(one == two && one.lines().count() > 3, "{command}");
        assert!(std::fs::read_to_string(&page).unwrap().contains(shown), "{command}");
    }
}

#[test]
fn a_sweep_keeps_what_is_bought() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let start = ["sweep", CHOICES, "--set", "sweep.\"measures.alpha\"=[2]", "--out", out];
    json(&[&start[..], &["--with", "second-exit"]].concat());
    let truth = &row(
        &json(&["exact", CHOICES, "--with", "second-exit"]),
        "lost_customers",
        "network",
    )["exact"]
        .to_string()[..10];
    let digits = truth.trim_start_matches(['0', '.']);
    assert!(std::fs::read_to_string(folder.path().join("results.csv")).unwrap().contains(digits));
    fibercut(&start).code(2);
}
