//! The public API, as another crate uses it. These tests need no `cli` feature.

mod choices;
mod compatibility;
mod compiled;
mod proofs;
mod refusals;
mod stopping;
mod uncertainty;

use fibercut::{Options, Scenario};

/// Two spans side by side, with a sweep of two points.
fn two_spans() -> Scenario {
    let text = r#"
        defaults.link = { mtbf_hours = 500, mttr_hours = 12 }
        link = [{ from = "hub", to = "north" }, { from = "hub", to = "north" }]
        service = [{ id = "school", from = "hub", to = "north" }]
        sweep = { "defaults.link.mttr_hours" = [4, 12] }
    "#;
    Scenario::parse(text).unwrap()
}

fn trials(count: u64) -> Options {
    let mut options = Options::default();
    options.trials = Some(count);
    options
}
