//! Scenarios on which it is easy to claim more than is known, each with its right answer.

use serde_json::{Value, json};

use crate::support::*;

/// The words of a command, whose second is a file in tests/data/faults.
fn words(command: &str) -> Vec<String> {
    let mut words = Vec::from_iter(command.split(' ').map(String::from));
    words[1].insert_str(0, "tests/data/faults/");
    words
}

#[track_caller]
fn found(command: &str) -> Value {
    json(&Vec::from_iter(words(command).iter().map(String::as_str)))
}

#[track_caller]
fn assert_says(command: &str, wanted: &[&str], unwanted: &[&str]) {
    let text =
        stdout(&fibercut(&Vec::from_iter(words(command).iter().map(String::as_str))).success());
    assert!(wanted.iter().all(|phrase| text.contains(phrase)), "{text}");
    assert!(!unwanted.iter().any(|phrase| text.contains(phrase)), "{text}");
}

#[test]
fn a_site_that_is_not_bought_is_not_down() {
    let best = found("optimise opt-new-site.toml --from hub --spend 20")["best"].take();
    assert_eq!((&best["options"], &best["proved"]), (&json!(["direct"]), &json!(true)));
    assert_within(&best["value"], 3.998e-6, 1e-9);
}

#[test]
fn an_option_may_help_only_through_another() {
    let best = found("optimise opt-type.toml --spend 105")["best"].take();
    assert_eq!(
        (&best["options"], &best["proved"]),
        (&json!(["bury", "digger-on-call"]), &json!(true))
    );
    // 150 FIT/km over 30 km, and 5 hours to repair.
    assert_within(&best["value"], 22_500.0 / (1e9 + 22_500.0), 1e-9);
}

#[test]
fn a_service_that_is_never_cut_off_can_still_lack_room() {
    assert_eq!(found("optimise no-room.toml --no-exact")["best"]["options"], json!(["upgrade"]));
    let change = found("compare no-room.toml --with upgrade --no-exact")["differences"][0].take();
    assert_within(&change["difference"], -1e-3, 0.1);
    let spread = found("uncertainty no-room.toml --no-exact --budget 0.01")["results"][0].take();
    assert_within(&spread["p5"], 5.5e-4, 0.03);
    assert_within(&spread["p95"], 1.45e-3, 0.03);

    let exact = found("exact rain-room.toml");
    assert_within(&row(&exact, "unavailability", "s")["bound_lower"], 0.01, 1e-9);
    assert_within(&row(&exact, "unavailability", "s")["bound_upper"], 1.0, 1e-9);
}

#[test]
fn a_demand_that_is_always_carried_can_be_promised() {
    let traffic = found("explain promise.toml")["traffic"].take();
    assert_eq!(
        (&traffic["demand_gbps"], &traffic["promises"][0]["gbps"]),
        (&json!(110.0), &json!(104.0))
    );
}

#[test]
fn no_choice_wins_on_a_limit_of_the_rain_model() {
    let command = "optimise rain-option.toml --subject s --target 99.998%";
    let Value::Object(mut optimum) = found(command) else { panic!() };
    let (best, rival) = (optimum["best"].take(), optimum["rival"].take());
    assert_eq!((&best["options"], &best["proved"]), (&json!(["dear"]), &json!(false)));
    assert_eq!(
        (&rival["options"], &rival["limited_by"]),
        (&json!(["cheap"]), &json!("rain_ceiling"))
    );
    assert_within(&rival["lower"], 1e-5, 1e-9);
    assert_within(&rival["upper"], 1e-3, 1e-9);

    let best = found("optimise floor.toml --spend 1")["best"].take();
    assert_eq!((&best["options"], &best["proved"]), (&json!(["fibre-to-b"]), &json!(false)));
    assert_says("optimise floor.toml --spend 1", &["cannot tell whether buying `fibre-to-a`"], &[]);
    let both = found("optimise floor.toml --spend 2")["best"].take();
    assert_eq!((&both["value"], &both["proved"]), (&json!(0.0), &json!(true)));
}

#[test]
fn draws_past_the_ceiling_of_the_rain_model_may_miss_a_target() {
    let command = "uncertainty rain-doubt.toml --subject s --target 98.9%";
    let spread = found(command)["results"][0].take();
    // By the formulas of P.530, the hop is past the ceiling with a margin below 3.3 dB.
    assert_within(&spread["meets_target"], (13.0 - 3.3) / 12.0, 0.005);
    assert_eq!(
        (&spread["upper"]["meets_target"], &spread["upper"]["p95"]),
        (&json!(1.0), &json!(1.0))
    );
    assert_says(command, &["% to 100%.", "the ceiling of the model"], &["is 100%."]);
}

/// One unit of work is too little to solve or sample anything.
#[test]
fn wide_bounds_give_no_value() {
    let folder = tempfile::tempdir().unwrap();
    let grid = std::fs::read_to_string("tests/data/faults/grid10-half.toml").unwrap();
    let text = grid.replace("unavailability = 0.5", "unavailability = 0.1")
        + "option = [{ id = 'spare', cost = 1, link = { from = 'n0_0', to = 'n9_9', unavailability = 0.1 } }]";
    let file = write(folder.path(), "grid.toml", text);
    let stopped = ["--no-exact", "--time-limit=0.000001s"];
    let best = json(&[&["optimise", &file][..], &stopped].concat())["best"].take();
    assert_eq!(
        (&best["value"], &best["lower"], &best["upper"]),
        (&Value::Null, &json!(0.0), &json!(1.0))
    );
    let text = stdout(&fibercut(&[&["optimise", &file][..], &stopped].concat()).success());
    assert!(
        text.contains("The search was cut short.")
            && !text.contains("Buy nothing")
            && !text.contains("about"),
        "{text}"
    );
    let change = json(&[&["compare", &file, "--with=spare"][..], &stopped].concat())["differences"]
        [0]
    .take();
    assert!(["base", "value", "difference"].iter().all(|key| change[key].is_null()), "{change}");
}

#[test]
fn what_to_fix_first_rests_on_the_cuts_where_the_solver_gives_up() {
    let explained = found("explain wide-grid.toml --subject network");
    let first = &explained["importance"][0];
    assert!(first["element"].as_str().unwrap().starts_with("up"), "{first}");
    assert_within(&first["fussell_vesely"], 0.998, 0.002);
    assert_within(&explained["subjects"][0]["ranked_share"], 1.0, 0.01);
}

#[test]
fn the_opening_sentences_of_explain_are_true() {
    assert_says("explain spof.toml", &["one single point of failure, `bridge`"], &[]);
    assert_says(
        "explain weakest.toml",
        &["`second`, with 500 customers, is down with nothing failed"],
        &["`first`, the weakest,"],
    );
    assert_eq!(found("explain weakest.toml")["subjects"][1]["subject"], "second");

    let storm = "explain storm-hit.toml --fail storm";
    assert_says(storm, &["945 of 1,000 customers are out on average"], &["nobody", "a year"]);
    assert_within(&found(storm)["what_if"]["customers_out"]["exact"], 945.0, 1e-5);
}

#[test]
fn a_link_with_a_uuid_goes_by_its_name() {
    const ID: &str = "bbbbbbbb-bbbb-4bbb-8bbb-bbbbbbbbbbbb";
    assert_says(
        "explain uuid.json --from Hub",
        &["`Farm`, the weakest,", "Fix `Hub - Farm` first"],
        &[ID],
    );
    for name in [ID, "Hub - Farm"] {
        let explained =
            json(&["explain", "tests/data/faults/uuid.json", "--from=Hub", "--fail", name]);
        assert_eq!(
            (&explained["what_if"]["failed"], &explained["labels"][ID]),
            (&json!([ID]), &json!("Hub - Farm"))
        );
    }
}

/// The variance of the logarithm of a lognormal with this error factor.
fn log_variance(error_factor: f64) -> f64 {
    (error_factor.ln() / 1.644_853_627).powi(2)
}

/// The shares are drawn to half of what is allowed here, at 95%: a false alarm has a chance below 1%.
#[test]
fn means_and_shares_survive_heavy_tails_and_steps() {
    let [ten, three] = [10.0, 3.0].map(log_variance);
    let (of_cuts, of_duct) =
        (1e-20 * (2.0 * ten).exp() * (4.0 * ten).exp_m1(), 2.4e-8f64.powi(2) * three.exp_m1());
    for (command, parameter, share) in [
        ("unc-driver.toml --seed 4", "cuts", of_cuts / (of_cuts + of_duct)),
        ("drivers.toml", "u", ten.exp_m1() / (ten + three).exp_m1()),
        ("unc-step.toml --subject s", "demand", 1.0),
    ] {
        let first = found(&format!("uncertainty {command}"))["drivers"][0].take();
        assert!(
            first["parameter"] == parameter && number(&first["share_error"]) <= 0.03,
            "{first}"
        );
        assert_within(&first["share"], share, 0.03 / share);
    }
    let spread = found("uncertainty doubt.toml")["results"][0].take();
    assert_within(&spread["mean"], 1e-10 * ten.exp(), 0.02);
    assert!(number(&spread["mean_error"]) <= 0.02, "{spread}");
}

/// It works with a probability of 2.236e-6, so 1,000 trials find no working state 99.8% of the time.
#[test]
fn a_service_is_not_always_down_for_never_being_drawn_up() {
    assert_says(
        "run grid10-half.toml --no-exact --trials 1000",
        &["no working state was drawn"],
        &["always down"],
    );
}

#[test]
fn an_estimate_lies_within_its_bounds_and_keeps_its_raw_value() {
    let output = found("run flow-outside-bounds.toml --trials 1e4");
    let mut clipped = 0;
    for row in
        output["results"].as_array().unwrap().iter().filter(|row| !row["bound_lower"].is_null())
    {
        let order = ["bound_lower", "lower", "estimate", "upper", "bound_upper"]
            .map(|key| number(&row[key]));
        assert!(order.is_sorted(), "{row}");
        clipped += usize::from(row["raw_estimate"] != row["estimate"]);
    }
    assert!(clipped > 0);

    let output = found("run weakest.toml --method crude --trials 1e8");
    let first = row(&output, "unavailability", "first");
    let share = number(&first["raw_estimate"]);
    assert_within(&first["standard_error"], (share * (1.0 - share) / 1e8).sqrt(), 1e-6);
}

#[test]
fn no_connected_pairs_are_exactly_none() {
    let found = found("exact no-pairs.toml");
    assert_eq!(row(&found, "connected_pairs", "network")["exact"], 0.0);
}

/// Two links in series share one crew, so a repair often waits. The downtime with unlimited crews
/// is then no upper bound.
#[test]
fn a_hazards_limit_does_not_cap_the_downtime_of_queued_repairs() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"
        defaults.link = { mtbf_hours = 10, mttr_hours = 10 }
        link = [{ from = "a", to = "b", length_km = 30 }, { from = "b", to = "c", length_km = 30 }]
        rain = [{ id = "wet", members = ["a-b"], rain_rate_mm_h = 5, frequency_ghz = 11,
                  polarisation = "H", fade_margin_db = 60, mttr_hours = 1 }]
        service = [{ id = "s", from = "a", to = "c" }]"#;
    let file = write(folder.path(), "queue.toml", text);
    let found = json(&["sla", &file, "--period", "100h", "--crews", "1", "--trials", "1e5"]);
    let downtime = row(&found, "downtime_minutes", "s");
    // The repairman problem: with rates that are equal, the states weigh 1, 2 and 2.
    assert_eq!(downtime["limited_by"], "rain_floor");
    assert_within(&downtime["estimate"], 0.8 * 6000.0, 0.01);
}
