//! Exact values, and where the solver gives up, the closest bounds: from the cuts of the whole
//! network, and from state-space partitioning.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::methods::MethodChoice;
use fibercut_exact::{quick_budget, solve_counting};
use fibercut_model::{OutputId, System, Systems};
use fibercut_sample::search::{NetworkCuts, StateSpacePartition};
use rayon::prelude::*;

use super::placement::add_excess;
use super::policy::{Policy, Solving};
use super::question::Question;

/// For all the outputs of `exact` together. Benchmark: `exact` in `benches/traffic.py`.
const PARTITION_WORK: f64 = 4e9;
/// How close the bounds from the network's cuts are meant to be.
const CLOSE: f64 = 1e-3;
/// Up to so many outputs of so large a system are partitioned even if their bounds are close.
/// Benchmark: `exact` in `benches/services.py`.
const FEW_OUTPUTS: usize = 8;
const SMALL_SYSTEM: usize = 50_000;
/// Bounds that start so many times wider than others never overtake them.
const HOPELESS: f64 = 1e4;
/// The work that is not counted as it is done, for each step of the system: where the solver
/// finishes, and where it does not. Benchmark: `benches/choices.py`, the candidate spans.
const SOLVED_OVERHEAD: Work = 20;
const UNSOLVED_OVERHEAD: Work = 30_000;

pub(crate) fn is_close(bounds: Bounds) -> bool {
    bounds.upper <= (1.0 + CLOSE) * bounds.lower
}

pub(super) struct Bounded {
    /// By output: hard bounds, with the demands placed. They are equal where the value is exact.
    pub bounds: Vec<Bounds>,
    pub work: Work,
    pub halted: Option<StoppedBy>,
}

/// Leaves the question's hazards at their stand-ins. Placing gets this share of its usual work.
pub(super) fn bound(question: &Question, policy: Policy, placing_share: f64) -> Bounded {
    let Systems { system, placed } = &question.systems;
    let ceilings = |system: &System| {
        let ceilings = system.output_ids().into_iter().map(|output| system.ceiling(output));
        Vec::from_iter(ceilings.map(Bounds::up_to))
    };
    if policy.solving < Solving::ByCuts {
        return Bounded { bounds: ceilings(question.systems.whole()), work: 0, halted: None };
    }
    let control = policy.control;
    let first = &if placed.is_some() { control.with_half_the_time() } else { control.clone() };
    let policy = Policy { control: first, ..policy };
    let mut steps = Steps { question, policy, bounds: ceilings(system), work: 0 };
    if policy.solving == Solving::ByCuts {
        steps.search_cuts();
        steps.work += UNSOLVED_OVERHEAD * system.size() as Work;
    } else if policy.bounds_before_solving(system) {
        steps.search_cuts();
        let are_close = steps.bounds.iter().all(|&bounds| is_close(bounds));
        let short_try = quick_budget(first).scaled(policy.times / 2.0);
        steps.solve(if are_close { short_try } else { policy.budget(first) });
    } else {
        steps.solve(policy.budget(first));
        if policy.solving >= Solving::Usually {
            steps.search_cuts();
        }
    }
    if policy.solving == Solving::Fully {
        steps.partition();
    }
    let Steps { mut bounds, mut work, .. } = steps;
    let halted = first.halted();
    if let Some(placed) = placed.as_ref().filter(|placed| placed.is_placed.contains(&true)) {
        let placing = add_excess(placed, &mut bounds, policy.budget(control).scaled(placing_share));
        question.record(MethodChoice::PlacedStates, placing, placed.placed_outputs(), control);
        work += placing;
    }
    Bounded { bounds, work, halted: control.halted().or(halted) }
}

/// Each step narrows the bounds on the part of each output that is cut off.
struct Steps<'a> {
    question: &'a Question<'a>,
    policy: Policy<'a>,
    bounds: Vec<Bounds>,
    work: Work,
}

impl Steps<'_> {
    fn open(&self) -> Vec<OutputId> {
        let open = (0..self.bounds.len()).filter(|&at| self.bounds[at].exact().is_none());
        open.map(OutputId::new).collect()
    }

    fn solve(&mut self, mut budget: Budget) {
        let system = &self.question.systems.system;
        let solved = solve_counting(system, self.policy.solver, &mut budget);
        for (bounds, &solved) in self.bounds.iter_mut().zip(&solved) {
            if solved.exact().is_some() { *bounds = solved } else { bounds.narrow(solved) }
        }
        let exact = (0..solved.len()).filter(|&at| solved[at].exact().is_some());
        let is_finished = exact.clone().count() == solved.len();
        let overhead = if is_finished { SOLVED_OVERHEAD } else { UNSOLVED_OVERHEAD };
        let (spent, taken) = (budget.spent().min(1 << 40), exact.map(OutputId::new));
        self.work += spent + overhead * system.size() as Work;
        self.question.record(MethodChoice::ExactSolver, spent, taken, self.policy.control);
    }

    fn search_cuts(&mut self) {
        let (open, control) = (self.open(), self.policy.control);
        if open.is_empty() || control.halted().is_some() {
            return;
        }
        let system = self.question.systems.system.reduced(&open);
        let outputs = system.output_ids();
        let budget =
            &mut Budget::new(NetworkCuts::usual_work(&system), control).scaled(self.policy.times);
        let cuts = NetworkCuts::search(&system, &outputs, CLOSE / 8.0, budget).ok();
        let bounds_of = |output| {
            let cuts = cuts.as_ref().filter(|_| control.halted().is_none())?;
            Some(cuts.bounds(&cuts.of_output(output)?))
        };
        let found = outputs.into_par_iter().map(bounds_of).collect();
        self.narrow(MethodChoice::CutBounds, budget.spent().min(1 << 40), open, found);
    }

    fn partition(&mut self) {
        let (mut open, system) = (self.open(), &self.question.systems.system);
        if open.len() > FEW_OUTPUTS || system.size() > SMALL_SYSTEM {
            open.retain(|output| !is_close(self.bounds[output.index()]));
        }
        if open.is_empty() {
            return;
        }
        let share = (PARTITION_WORK * self.policy.times / open.len() as f64) as Work;
        let bounds_of = |&output: &OutputId| {
            partitioned(system, output, self.bounds[output.index()], share, self.policy.control)
        };
        let (found, works): (_, Vec<Work>) = open.par_iter().map(bounds_of).unzip();
        self.narrow(MethodChoice::PartitionBounds, works.iter().sum(), open, found);
    }

    /// Takes what a method has `found` for each of the `open` outputs.
    fn narrow(
        &mut self,
        choice: MethodChoice,
        work: Work,
        open: Vec<OutputId>,
        found: Vec<Option<Bounds>>,
    ) {
        let mut taken = Vec::new();
        for (output, found) in open.into_iter().zip(found) {
            let bounds = &mut self.bounds[output.index()];
            let before = *bounds;
            bounds.narrow(found.unwrap_or(Bounds::UNKNOWN));
            taken.extend((*bounds != before).then_some(output));
        }
        self.question.record(choice, work, taken, self.policy.control);
    }
}

/// Hard bounds on an output, unless `work` is too little to start, and the work that was done.
/// Partitioning stops early if its bounds stay far wider than those that are `known`.
pub(crate) fn partitioned(
    system: &System,
    output: OutputId,
    known: Bounds,
    work: Work,
    control: &Control,
) -> (Option<Bounds>, Work) {
    if work < 100 * system.size() as Work || control.halted().is_some() {
        return (None, 0);
    }
    let part = system.reduced(&[output]);
    StateSpacePartition::new(&part, control).map_or((None, 0), |mut partition| {
        partition.split_until(work / 32);
        let first = partition.remainder().bounds();
        if first.upper - first.lower <= HOPELESS * (known.upper - known.lower) {
            partition.split_until(work);
        }
        (Some(partition.remainder().bounds()), partition.work())
    })
}
