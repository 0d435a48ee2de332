//! Exact values, and where the solver gives up, the closest bounds: from the cuts of the whole
//! network, and from state-space partitioning.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_exact::{is_wide, quick_budget};
use fibercut_model::{OutputId, System};
use fibercut_sample::search::{NetworkCuts, StateSpacePartition};
use rayon::prelude::*;

/// For all the outputs of `exact` together.
const PARTITION_WORK: f64 = 4e9;

/// How close the bounds from the network's cuts are meant to be.
const CLOSE: f64 = 1e-3;
/// Up to so many outputs of so large a system are partitioned even if their bounds are close.
const FEW_OUTPUTS: usize = 8;
const SMALL_SYSTEM: usize = 50_000;

/// Bounds that start so many times wider than others never overtake them.
const HOPELESS: f64 = 1e4;

pub(super) fn is_close(bounds: Bounds) -> bool {
    bounds.upper <= (1.0 + CLOSE) * bounds.lower
}

/// Solves, and bounds the rest by the network's cuts, with `times` the usual work for those.
///
/// On a wide network the cuts come first. If they bound everything closely, the solver only gets a
/// short try, since it would spend all of its budget and not finish.
pub(super) fn solve_or_bound(
    system: &System,
    solve: impl Fn(Budget) -> Vec<Bounds>,
    budget: Budget,
    times: f64,
) -> Vec<Bounds> {
    let control = &budget.control.clone();
    let with_cuts = |mut bounds: Vec<_>| {
        tighten_by_cuts(system, &mut bounds, times, control);
        bounds
    };
    if times > 1.0 || !is_wide(system, control) {
        return with_cuts(solve(budget));
    }
    let mut bounds = with_cuts(vec![Bounds::UNKNOWN; system.outputs.len()]);
    let are_close = bounds.iter().all(|&bounds| is_close(bounds));
    let solved = solve(if are_close { quick_budget(control).scaled(times / 2.0) } else { budget });
    for (bounds, solved) in bounds.iter_mut().zip(solved) {
        if solved.exact().is_some() { *bounds = solved } else { bounds.narrow(solved) }
    }
    bounds
}

/// Tightens the bounds that are not exact by state-space partitioning, with `times` the usual work.
pub(super) fn tighten_all(system: &System, bounds: &mut [Bounds], times: f64, control: &Control) {
    let outputs = bounds.iter_mut().zip(system.output_ids());
    let mut open: Vec<_> = outputs.filter(|output| output.0.exact().is_none()).collect();
    if open.len() > FEW_OUTPUTS || system.size() > SMALL_SYSTEM {
        open.retain(|output| !is_close(*output.0));
    }
    let share = Budget::new((PARTITION_WORK * times / open.len() as f64) as Work, control);
    open.into_par_iter()
        .for_each(|(bounds, output)| bounds.narrow(partitioned(system, output, *bounds, &share)));
}

pub(super) fn tighten_by_cuts(
    system: &System,
    bounds: &mut [Bounds],
    times: f64,
    control: &Control,
) {
    let outputs = bounds.iter_mut().zip(system.output_ids());
    let (mut open, outputs): (Vec<_>, Vec<_>) =
        outputs.filter(|(bounds, _)| bounds.exact().is_none()).unzip();
    if open.is_empty() || control.halted().is_some() {
        return;
    }
    let system = system.reduced(&outputs);
    let (outputs, budget) = (
        system.output_ids(),
        &mut Budget::new(NetworkCuts::usual_work(&system), control).scaled(times),
    );
    let Ok(cuts) = NetworkCuts::search(&system, &outputs, CLOSE / 8.0, budget) else { return };
    open.par_iter_mut().zip(outputs).filter(|_| control.halted().is_none()).for_each(
        |(bounds, output)| {
            cuts.of_output(output).inspect(|own| bounds.narrow(cuts.bounds(own)));
        },
    );
}

/// Hard bounds on an output, unless the budget is too small to start. It stops early if they stay
/// far wider than those that are `known`.
pub(super) fn partitioned(
    system: &System,
    output: OutputId,
    known: Bounds,
    budget: &Budget,
) -> Bounds {
    if budget.left() < 100 * system.size() as Work || budget.is_halted() {
        return Bounds::UNKNOWN;
    }
    let part = system.reduced(&[output]);
    StateSpacePartition::new(&part, &budget.control).map_or(Bounds::UNKNOWN, |mut partition| {
        partition.split_until(budget.left() / 32);
        let first = partition.remainder().bounds();
        if first.upper - first.lower <= HOPELESS * (known.upper - known.lower) {
            partition.split_until(budget.left());
        }
        partition.remainder().bounds()
    })
}
