//! The opening sentences of each command against its own JSON, on random scenarios.
//!
//! Each phrase that makes a claim has a rule that the JSON must then meet. Every rule has to come up.

use std::collections::BTreeSet;

use fibercut::cli::Command;
use fibercut::{Control, Scenario};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;
use serde_json::Value;

use crate::support::number;

const SITES: usize = 4;
/// One service counts as weaker than another from this factor on.
const WEAKER: f64 = 1.01;

/// A small mesh whose links may be perfect, hopeless or too small, under a storm and rain.
fn random_scenario(random: &mut Generator) -> String {
    let mut text = String::from(
        "parameters.u = { min = 1e-3, max = 1e-2 }\ndefaults.link = { mttr_hours = 9, length_km = 8 }\n",
    );
    let is_perfect = random.random_bool(0.05);
    for at in 0..random.random_range(SITES - 1..SITES + 3) {
        let to = at % (SITES - 1) + 1;
        let from = if at < SITES { random.random_range(0..to) } else { (to + 1) % SITES };
        let chance =
            ["0", "1e-7", "'u'", "'u'", "0.01", "0.9999\nmttr_hours = 1e7"].choose(random).unwrap();
        let chance = if is_perfect { "0" } else { chance };
        let capacity = [1, 10, 10, 100].choose(random).unwrap();
        text += &format!(
            "[[link]]\nid = 'l{at}'\nfrom = 'n{from}'\nto = 'n{to}'\nunavailability = {chance}\ncapacity_gbps = {capacity}\n"
        );
    }
    let demand = ["", "", "demand_gbps = 4"].choose(random).unwrap();
    for to in 1..SITES {
        text += &format!(
            "[[service]]\nid = 's{to}'\nfrom = 'n0'\nto = 'n{to}'\ncustomers = {}\n{demand}\n",
            random.random_range(1..9)
        );
    }
    let (hit, storms) = ([0.5, 1.0].choose(random).unwrap(), u8::from(!is_perfect));
    text += &format!(
        "[[risk]]\nid = 'storm'\nmembers = ['l0', 'l2']\nevents_per_year = {storms}\nmttr_hours = 9\nhit_probability = {hit}\n"
    );
    if random.random_bool(0.3) {
        let margin = [2, 70].choose(random).unwrap();
        text += &format!(
            "[[rain]]\nid = 'rain'\nmembers = ['l1']\nrain_rate_mm_h = 50\nfrequency_ghz = 23\npolarisation = 'V'\nmttr_hours = 1\nfade_margin_db = {margin}\n"
        );
    }
    text + "[[option]]\nid = 'spare'\ncost = 1\nlink = { from = 'n0', to = 'n3', unavailability = 0.01 }\n"
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The narrowest range that a row or a subject is shown to lie in.
fn range(row: &Value) -> [f64; 2] {
    let exact = row["exact"].as_f64().filter(|_| row["limited_by"].is_null());
    let is_sampled = row["exact"].is_null();
    let end = |bound: &str, sampled: &str, trivial: f64| {
        exact
            .or(row[sampled].as_f64().filter(|_| is_sampled))
            .or(row[bound].as_f64())
            .unwrap_or(trivial)
    };
    [end("bound_lower", "lower", 0.0), end("bound_upper", "upper", 1.0)]
}

/// Whether a sentence's claim holds, by the phrase that makes it. `name` is the first that it has.
fn claims(command: &str, name: &str, json: &Value) -> Vec<(&'static str, bool)> {
    let rows = list(&json[if command == "explain" { "subjects" } else { "results" }]);
    let services = || rows.iter().filter(|row| row["measure"] == "unavailability");
    let own = services().find(|row| row["subject"] == name).unwrap_or(&Value::Null);
    let is_weakest = |rest: &dyn Fn(&Value) -> bool| {
        services()
            .filter(|other| *other != own && rest(other))
            .all(|other| range(other)[1] <= WEAKER * range(own)[0])
    };
    let what_if = &json["what_if"];
    let is_left_out = |row: &Value| {
        let lists = [&json["down_already"], &what_if["cut_off"], &what_if["no_room"]];
        lists.into_iter().flat_map(list).any(|down| down["service"] == row["subject"])
    };
    let best = &json["best"];
    let change = list(&json["differences"])
        .iter()
        .find(|row| row["measure"] == "lost_customers")
        .unwrap_or(&Value::Null);
    let [least, most] = ["lower", "upper"].map(|end| change[end].as_f64().unwrap_or(f64::NAN));
    match command {
        "run" | "exact" => vec![
            (", the weakest of", is_weakest(&|_| true)),
            ("is always down", range(own)[0] >= 1.0),
            ("never fails", range(own)[1] == 0.0),
            ("nines): it is down", own["limited_by"].is_null()),
        ],
        "explain" => {
            let ranked = list(&json["importance"])
                .iter()
                .find(|row| row["element"] == name && row["fussell_vesely"].as_f64() > Some(0.0));
            let ranked = rows
                .iter()
                .find(|row| ranked.is_some_and(|ranked| ranked["subject"] == row["subject"]));
            let weakest = services().find(|row| !is_left_out(row)).unwrap_or(&Value::Null);
            // While a risk is active, each of its hits is an event of its own.
            let is_active = what_if["hits_by_chance"] == true;
            let is_single = |cut: &&Value| {
                list(&cut["elements"])
                    .iter()
                    .filter(|event| is_active || !event.to_string().contains(" hits "))
                    .count()
                    == 1
            };
            let has_single = list(&json["cut_sets"])
                .iter()
                .filter(is_single)
                .any(|cut| cut["subject"] == weakest["subject"]);
            vec![
                (", the weakest,", is_weakest(&|_| true)),
                (", the weakest of the rest,", is_weakest(&|row| !is_left_out(row))),
                ("Fix `", ranked.is_some_and(|subject| number(&subject["ranked_share"]) >= 0.9)),
                ("all customers' downtime", !services().any(is_left_out)),
                ("no single point of failure", !has_single),
                (
                    "nobody is cut off",
                    !services().any(is_left_out) && what_if["hits_by_chance"] == false,
                ),
                (" a year, most of all", what_if.is_null()),
            ]
        }
        "sla" => {
            let breach = rows
                .iter()
                .find(|row| row["measure"] == "breach_probability" && row["subject"] == name)
                .unwrap_or(&Value::Null);
            let others = || {
                rows.iter().filter(|row| row["measure"] == "breach_probability" && *row != breach)
            };
            vec![
                (
                    ", the most at risk of",
                    others().all(|other| range(other)[1] <= WEAKER * range(breach)[0]),
                ),
                (" in every period", range(breach)[0] >= 1.0),
            ]
        }
        "optimise" => vec![
            ("Buy nothing", best["proved"] == true && list(&best["options"]).is_empty()),
            ("is proved to be", best["proved"] == true),
            (
                " falls from ",
                best["upper"].as_f64() < json["front"][0]["lower"].as_f64()
                    && best["limited_by"].is_null(),
            ),
        ],
        "compare" => vec![
            (" is better: ", most < 0.0),
            ("makes no difference", most - least <= 1e-9),
            ("is not shown to be", least <= 1e-9 && most >= -1e-9),
        ],
        _ => {
            let first = services()
                .max_by(|a, b| a["mean"].as_f64().partial_cmp(&b["mean"].as_f64()).unwrap());
            let named = |row: &&Value| row["subject"] == name;
            let row = services().find(named).or(first).unwrap();
            vec![("With a chance of 90%,", row["lower"].is_null() && !row["p5"].is_null())]
        }
    }
}

/// Returns the phrases that came up.
fn check(seed: u64) -> BTreeSet<&'static str> {
    let text = random_scenario(&mut Generator::seed_from_u64(seed));
    let mut seen = BTreeSet::new();
    for words in [
        "exact",
        "run --no-exact --trials 300",
        "explain",
        "explain --fail storm",
        "explain --fail l1",
        "sla --trials 200 --period 1y",
        "optimise --spend 1",
        "compare --with spare",
        "uncertainty --draws 64",
    ] {
        let (command, scenario) =
            (Command::parse(words.split(' ')).unwrap(), Scenario::parse(&text).unwrap());
        let report = command.execute(vec![scenario], &Control::new()).unwrap();
        let (table, json) = (report.table(1000), serde_json::from_str(&report.json()).unwrap());
        for sentence in table.lines().skip(1).take_while(|line| !line.is_empty()) {
            let name = sentence.split('`').nth(1).unwrap_or_default();
            for (phrase, holds) in claims(words.split(' ').next().unwrap(), name, &json) {
                if sentence.contains(phrase) {
                    assert!(holds, "seed {seed}, {words}: \"{phrase}\" in\n{table}\n{text}");
                    seen.insert(phrase);
                }
            }
        }
    }
    seen
}

#[test]
fn each_opening_sentence_is_true_of_the_json() {
    let models = std::env::var("FIBERCUT_MODELS").map_or(80, |count| count.parse().unwrap());
    let seen: BTreeSet<_> = (0..models).into_par_iter().flat_map_iter(check).collect();
    assert_eq!(seen.len(), 20, "{seen:?}");
}
