//! Scenarios from text to model. The refusals are in `tests/invalid/`.

mod correlated;
mod expressions;
mod files;
mod format;
mod sweeps;

use fibercut_model::random::enumerate;
use fibercut_model::{Element, Link, Role};

use super::{Case, Scenario};

fn with(mut scenario: Scenario, overrides: &[&str]) -> Scenario {
    for (key, value) in overrides.iter().map(|pair| pair.split_once('=').unwrap()) {
        scenario.set(key, value).unwrap();
    }
    scenario
}

fn built(text: &str, overrides: &[&str]) -> Case {
    let case = with(Scenario::parse(text).unwrap(), overrides).build();
    case.unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(scenario: &Scenario) -> String {
    scenario.build().err().expect("a refusal").to_string()
}

fn element<'a>(case: &'a Case, name: &str) -> &'a Element {
    &case.model.network.elements[case.element(name).unwrap()]
}

fn link<'a>(case: &'a Case, name: &str) -> &'a Link {
    let Role::Link(link) = &element(case, name).role else { panic!("{name} is no link") };
    link
}

fn unavailability(case: &Case, name: &str) -> f64 {
    element(case, name).failure.unavailability.get()
}

/// A row's value, by going through every state.
fn value(case: &Case, measure: &str, subject: &str) -> f64 {
    let mut rows = case.model.rows.iter();
    let row = rows.find(|row| row.measure.as_str() == measure && row.subject == subject).unwrap();
    row.value(enumerate(&case.model.system)[row.output.index()])
}

fn says(case: &Case, words: &str) -> bool {
    case.notes.iter().any(|note| note.summary.contains(words))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}
