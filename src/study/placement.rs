//! What depends on where demands are placed: the excess over the monotone solver's values, and the
//! lost traffic as a row by itself.

use super::options::Options;
use super::rows::fill_in;
use crate::base::bounds::Bounds;
use crate::base::budget::{Budget, Work};
use crate::base::control::Control;
use crate::exact::{quick_budget, solve};
use crate::model::{Loss, Measure, Model, NETWORK, OutputId, Part, PlacedSystem, Scale};
use crate::results::{Row, Share};
use crate::sample::{PrecisionGoal, SamplingContext, Stream, estimate_placed};
use crate::search::{PlacedMeans, ROUNDING};

/// Turns the bounds on what is cut off into those on the whole, by placing the likeliest states.
/// Returns the work.
pub(super) fn add_excess(
    placed: Option<&PlacedSystem>,
    solved: &mut [Bounds],
    mut budget: Budget,
) -> Work {
    let Some(placed) = placed.filter(|it| it.is_placed.contains(&true)) else { return 0 };
    let mut means = PlacedMeans::new(placed, placed.placed_outputs(), Part::Excess);
    // More states are of no use once they leave far less open than the solver did.
    let is_settled = |means: &PlacedMeans, at: usize| {
        let (excess, cut_off) = (means.bounds(at), solved[means.outputs[at].index()]);
        excess.plus(cut_off).is_tight()
            || excess.upper - excess.lower < (cut_off.upper - cut_off.lower) / 100.0
    };
    while !means.grow(&mut budget).is_empty()
        && !(0..means.outputs.len()).all(|at| is_settled(&means, at))
    {}
    for (at, output) in means.outputs.iter().enumerate() {
        let whole = solved[output.index()].plus(means.bounds(at));
        let whole =
            if whole.is_tight() { Bounds::exactly(whole.lower) } else { whole.widened(ROUNDING) };
        solved[output.index()] = whole.map(|bound| bound.min(means.ceilings[at]));
    }
    budget.spent().min(1 << 40)
}

/// That of the row `lost_traffic_gbps`, for `with_outputs`.
pub(super) fn traffic_output(model: &Model) -> Option<(Loss, Scale)> {
    let output = model.lost_traffic()?;
    Some((model.system.loss_of(output).clone(), model.system.outputs[output].scale))
}

/// The row as `run` has it, within a share of the options' budget.
pub(super) fn lost_traffic(
    model: &Model,
    options: &Options,
    share: f64,
    control: &Control,
) -> Option<Row> {
    const OUTPUT: OutputId = OutputId::new(0);
    let output = model.lost_traffic()?;
    let (system, placed) = model.systems_of(&[output]);
    let mut row = Row::new(Measure::LOST_TRAFFIC_GBPS, NETWORK);
    if options.exact {
        let budget = quick_budget(&control.with_half_the_time());
        let mut solved = solve(&system, budget.clone());
        add_excess(placed.as_ref(), &mut solved, budget);
        match solved[0].exact() {
            None => row.tighten(solved[0]),
            exact => row.exact = exact,
        }
    }
    let precision = options.precision.unwrap_or(Share::ONE_PERCENT).get();
    let goal = PrecisionGoal::new(OUTPUT, precision, options.confidence);
    let stop = options.stop(0).with_budget(|all| (all as f64 * share) as u64);
    let context = SamplingContext {
        stream: Stream::new(options.seed),
        store: None,
        control: &control.muted(),
    };
    let (estimates, _) =
        estimate_placed((&system, placed.as_ref()), &[goal], options.method, stop, 1, context);
    fill_in(&mut row, &estimates[0], options.confidence, |value| value);
    Some(row)
}
