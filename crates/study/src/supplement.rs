//! Working out the [`Supplement`] of a report, within a small budget.

use std::borrow::Cow;
use std::time::Duration;

use fibercut_base::control::Control;
use fibercut_scenario::Case;
use fibercut_scenario::hazards::Extremes;

use super::Options;
use super::explain::{Request, explain};
use super::losses::distributions;
use crate::results::{Explanation, Supplement};

/// The share of `explain`'s usual work that finding the weak elements gets.
const BUDGET: f64 = 0.25;
/// How far past a time limit this work may go.
const OVERTIME: Duration = Duration::from_millis(400);

/// An explanation that is `known` already is not made again.
pub fn supplement<'a>(
    Case { model, extremes, .. }: &'a Case,
    known: Option<&'a Explanation>,
    options: &Options,
    control: &Control,
) -> Supplement<'a> {
    let control = &control.with_extra_time(OVERTIME);
    let budget = BUDGET * options.budget.unwrap_or(1.0);
    let request = Request { cut_sets: 1, budget, ..Request::default() };
    let brief =
        || explain(model, &Extremes::default(), &request, &control.muted()).ok().map(Cow::Owned);
    Supplement {
        network: &model.network,
        explanation: known.map(Cow::Borrowed).or_else(brief),
        losses: distributions(model, extremes, options, control),
        seed: options.seed,
        confidence: options.confidence,
    }
}
