//! Tighter bounds where the exact solver gives up, from state-space partitioning.

use rayon::prelude::*;

use crate::base::bounds::Bounds;
use crate::base::budget::{Budget, Work};
use crate::base::control::Control;
use crate::model::{OutputId, System};
use crate::search::StateSpacePartition;

/// For all the outputs of `exact` together.
const PARTITION_WORK: f64 = 4e9;

/// Tightens the bounds that are not exact by state-space partitioning, with `times` the usual work.
pub(super) fn tighten_all(system: &System, bounds: &mut [Bounds], times: f64, control: &Control) {
    let outputs = bounds.iter_mut().zip(system.output_ids());
    let open: Vec<_> = outputs.filter(|output| output.0.exact().is_none()).collect();
    let share = Budget::new((PARTITION_WORK * times / open.len() as f64) as Work, control);
    open.into_par_iter()
        .for_each(|(bounds, output)| bounds.narrow(partitioned(system, output, &share)));
}

/// Hard bounds on an output, unless the budget is too small to start.
pub(super) fn partitioned(system: &System, output: OutputId, budget: &Budget) -> Bounds {
    if budget.left() < 100 * system.size() as Work || budget.is_halted() {
        return Bounds::UNKNOWN;
    }
    let part = system.reduced(&[output]);
    StateSpacePartition::new(&part, &budget.control).map_or(Bounds::UNKNOWN, |mut partition| {
        partition.split_until(budget.left());
        partition.remainder().bounds()
    })
}
