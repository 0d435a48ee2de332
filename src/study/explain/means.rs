//! The values by which services are compared: exact where that is quick, and else sampled.

use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::Control;
use crate::exact::{quick_budget, solve};
use crate::model::{Model, System};
use crate::results::MeasureValue;
use crate::sample::{SideSampling, Stream};
use crate::study::Options;
use crate::study::placement::add_excess;
use crate::study::tighten::solve_or_bound;

/// The solver's work for comparing all services, in quick budgets, and the samplers' after it.
const QUICK_BUDGETS: f64 = 4.0;
const SAMPLING_WORK: f64 = 4e9;
/// Enough to tell which services are the weak ones.
const PRECISION: f64 = 0.05;

/// Solves each output that `ask` makes, and samples what the solver gives up on. `times`
/// scales the usual work.
pub(super) fn means(
    model: &Model,
    ask: impl Fn(&Model) -> System,
    times: f64,
    control: &Control,
) -> Vec<MeasureValue> {
    let (system, placed) = (&ask(model), model.placed_with(&ask));
    let budget = quick_budget(&control.with_half_the_time()).scaled(QUICK_BUDGETS * times);
    let mut solved = solve_or_bound(system, |budget| solve(system, budget), budget.clone(), times);
    add_excess(placed.as_ref(), &mut solved, budget);
    let Options { seed, confidence, .. } = Options::default();
    let (work, stream) = ((SAMPLING_WORK * times) as Work, Stream::new(seed));
    let sampling = SideSampling { precision: PRECISION, confidence, work, stream, round: 0 };
    let estimates = sampling.estimate(
        (system, placed.as_ref()),
        |at| solved[at].exact().is_none(),
        &control.with_half_the_time(),
    );
    let mut values: Vec<_> = solved.into_iter().map(MeasureValue::within).collect();
    for (value, sampled) in values.iter_mut().zip(estimates) {
        let Some(sampled) = sampled else { continue };
        let found = sampled.interval(confidence);
        value.estimate =
            Some(found.estimate).filter(|_| found.half_width() <= 2.0 * found.estimate);
        (value.lower, value.upper) = (Some(found.lower), Some(found.upper));
        value.tighten(sampled.bounds.unwrap_or(Bounds::UNKNOWN));
    }
    values
}
