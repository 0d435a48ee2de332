//! What lack of room adds to the monotone solver's values.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_model::{Part, PlacedSystem};
use fibercut_sample::search::{PlacedMeans, ROUNDING};

/// Turns the bounds on what is cut off into those on the whole, by placing the likeliest states.
/// Returns the work.
pub(crate) fn add_excess(placed: &PlacedSystem, solved: &mut [Bounds], mut budget: Budget) -> Work {
    if !placed.is_placed.contains(&true) {
        return 0;
    }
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
