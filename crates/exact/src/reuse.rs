//! Solving a structure again with other probabilities, from its decomposition and its recorded
//! arithmetic (knowledge compilation).
//!
//! What is found again costs the budget what it cost to make. So a result never depends on what was
//! solved before it, and the points of a sweep can come in any order.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Attempt;
use fibercut_model::System;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::eliminate::{Elimination, Recording};
use super::problem::Problem;
use super::solve::solve_counting;
use super::statistic::Statistic;

/// Past this, all that is kept is forgotten.
const MOST_BYTES: usize = 256 << 20;
const BYTES_FOR_A_FACTOR: usize = 150;
/// For the recordings of one solve together. With more, dropping states would be the quicker way.
/// Benchmark: `cargo bench`, solving again.
const RECORDING_WORK: Work = 100_000_000;
const RECORDING_BYTES: u64 = 128 << 20;

/// The exact solver, with the eliminations that it has planned and recorded so far.
#[derive(Default)]
pub struct Solver {
    kept: Mutex<Decompositions>,
}

#[derive(Default)]
struct Decompositions {
    plans: HashTable<KeptPlan>,
    bytes: usize,
}

struct KeptPlan {
    hash: u64,
    /// The work that it was allowed, and that it took.
    allowed: Work,
    spent: Work,
    elimination: Arc<Elimination>,
}

impl Solver {
    /// Like [`solve`](super::solve), but slower at first and much faster for the same structure
    /// from then on. An elimination that is too large to record keeps only its plan.
    pub fn solve(&self, system: &System, mut budget: Budget) -> Vec<Bounds> {
        solve_counting(system, Some(self), &mut budget)
    }

    pub(super) fn reuse(&self, system: &System, budget: &Budget) -> Reuse<'_> {
        let recording = Budget::new(RECORDING_WORK, &budget.control).with_memory(RECORDING_BYTES);
        Reuse { solver: self, events: system.events.len(), recording }
    }

    /// Makes room for so many more bytes, and adds them.
    fn keep(&self, bytes: usize, plan: Option<KeptPlan>) {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.bytes + bytes > MOST_BYTES {
            *kept = Decompositions::default();
        }
        kept.bytes += bytes;
        plan.map(|plan| kept.plans.insert_unique(plan.hash, plan, |plan| plan.hash));
    }
}

/// One solve's use of a [`Solver`].
pub(super) struct Reuse<'a> {
    solver: &'a Solver,
    events: usize,
    recording: Budget,
}

impl Reuse<'_> {
    pub fn elimination(
        &self,
        problem: Problem,
        statistic: Statistic,
        budget: &mut Budget,
    ) -> Attempt<Arc<Elimination>> {
        // More work can give a better plan. Rounding it lets nearly equal budgets share one.
        let allowed = (budget.left() / 2 + 1).next_power_of_two().min(budget.left());
        let hash = FxBuildHasher.hash_one((&problem, statistic, allowed));
        let is_same = |kept: &KeptPlan| {
            (kept.allowed, kept.elimination.statistic, &kept.elimination.problem)
                == (allowed, statistic, &problem)
        };
        if let Some(kept) = self
            .solver
            .kept
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .plans
            .find(hash, is_same)
        {
            return budget.spend(kept.spent as usize).map(|()| kept.elimination.clone());
        }
        let (before, bytes) = (budget.spent(), BYTES_FOR_A_FACTOR * problem.factors.len());
        let elimination = Arc::new(
            budget.within(allowed, |budget| Elimination::new(problem, statistic, budget))?,
        );
        budget.control.check()?;
        let spent = budget.spent() - before;
        self.solver
            .keep(bytes, Some(KeptPlan { hash, allowed, spent, elimination: elimination.clone() }));
        Ok(elimination)
    }

    pub fn recording<'e>(&mut self, elimination: &'e Elimination) -> Option<&'e Recording> {
        if elimination.recording_cost() >= self.recording.left() as f64 {
            return None;
        }
        if elimination.recorded.get().is_none() {
            let mut whole = self.recording.scaled(1.0);
            let recording = elimination.record(self.events, &mut whole).ok();
            whole.control.check().ok()?;
            self.solver.keep(recording.as_ref().map_or(0, |(tape, _)| tape.bytes()), None);
            elimination.recorded.get_or_init(|| (recording, whole.spent()));
        }
        let (recording, spent) = elimination.recorded.get()?;
        self.recording.count(*spent as usize);
        recording.as_ref()
    }
}
