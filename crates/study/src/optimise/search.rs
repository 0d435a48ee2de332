//! The choices that have been evaluated, and the best of them.

use fibercut_base::budget::{Budget, Work};
use fibercut_exact::Solver;
use fibercut_model::Network;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::switches::Switches;
use super::{Goal, OptionId, Purchasable, ROUNDING, Selection};
use crate::values::{KnownMean, Policy, Question, find, is_close};

/// With more options, the model that has them all is too wide to keep its decomposition.
/// Benchmark: `benches/choices.py`, `optimise`.
const MOST_FOR_ONE_DECOMPOSITION: usize = 40;
/// The work of building a scenario anew, for each of its elements.
const BUILDING_WORK: Work = 4000;
/// Choices are valued in batches of about this much work, and the budget is checked between them.
/// Benchmark: `benches/choices.py`, the candidate spans.
const BATCH_WORK: Work = 50_000_000;

pub(super) const CHOICES: &str = "the choices";

pub(super) fn building_work(network: &Network) -> Work {
    BUILDING_WORK * (20 + network.elements.len() as Work)
}

pub(super) struct Evaluator<'a> {
    pub problem: &'a Purchasable<'a>,
    /// It gives lower bounds, and the values too if it `is_faithful`. Else each choice is built.
    pub switches: Option<&'a Switches>,
    pub is_faithful: bool,
    pub policy: Policy<'a>,
    pub solver: &'a Solver,
}

impl Evaluator<'_> {
    fn switched(
        &self,
        policy: Policy,
        bought: &[OptionId],
        open: &[OptionId],
    ) -> Option<(KnownMean, Work)> {
        let switches = self.switches?;
        let system = switches.with(bought, open);
        let keeps_decomposition =
            switches.effects.len() <= MOST_FOR_ONE_DECOMPOSITION && system.events.len() < 100;
        let overhead = 20 * system.size() as Work + 5000;
        let (system, solver) = match keeps_decomposition {
            true => (system, Some(self.solver)),
            false => (system.pruned(&system.output_ids()), None),
        };
        // Under a limited hazard, or with capacities, the switches are built to give a lower bound.
        let question = Question::as_modelled(CHOICES, system).named_after([self.problem.row]);
        let found = find(&question, Policy { solver, ..policy });
        Some((found.means[0], found.work + overhead))
    }

    /// `None` if the options do not go together.
    pub fn value(&self, policy: Policy, bought: &[OptionId]) -> (Option<KnownMean>, Work) {
        let building = building_work(&self.problem.case.model.network);
        let built =
            || self.problem.value(policy, bought).map(|(value, work)| (value, work + building));
        let found = if self.is_faithful { self.switched(policy, bought, &[]) } else { built() };
        found.map_or((None, building), |(value, work)| (Some(value), work))
    }

    /// No choice that adds some of `open` to `bought` has a lower value.
    pub fn bound(&self, bought: &[OptionId], open: &[OptionId]) -> (f64, Work) {
        self.switched(self.policy.for_a_lower_bound(), bought, open)
            .map_or((0.0, 100), |(value, work)| (value.bounds().lower, work))
    }
}

#[derive(Clone)]
pub(super) struct FrontPoint {
    pub options: Selection,
    pub cost: f64,
    pub known: KnownMean,
    /// As `Goal::rank` has it.
    pub rank: f64,
}

pub(super) struct Search<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub goal: Goal,
    pub budget: Budget,
    /// What one evaluation took, lately.
    pub work_of_one: Work,
    policy: Policy<'a>,
    pub known: FxHashMap<Selection, Option<KnownMean>>,
    /// By rising cost and falling rank.
    pub front: Vec<FrontPoint>,
}

impl<'a> Search<'a> {
    /// It starts from buying nothing, whose value it must be given.
    pub fn new(
        evaluator: &'a Evaluator<'a>,
        goal: Goal,
        budget: Budget,
        (value, work): (KnownMean, Work),
    ) -> Self {
        let known = FxHashMap::from_iter([(Vec::new(), Some(value))]);
        Self {
            evaluator,
            goal,
            budget,
            work_of_one: work + 1,
            policy: evaluator.policy,
            known,
            front: vec![FrontPoint {
                options: Vec::new(),
                cost: 0.0,
                known: value,
                rank: goal.rank(value),
            }],
        }
    }

    pub fn problem(&self) -> &'a Purchasable<'a> {
        self.evaluator.problem
    }

    pub fn is_spent(&self) -> bool {
        self.budget.left() == 0 || self.budget.is_halted()
    }

    pub fn count(&mut self, work: Work) {
        self.budget.count(work as usize);
        self.budget.control.advance(work);
    }

    /// The rank of each; infinite if it is not valid, or if the budget has run out.
    pub fn values(&mut self, choices: &[Selection]) -> Vec<f64> {
        let new: Vec<_> =
            choices.iter().filter(|choice| !self.known.contains_key(*choice)).collect();
        for batch in new.chunks((BATCH_WORK / self.work_of_one).max(2) as usize) {
            if self.is_spent() {
                break;
            }
            // A halt leaves values unfinished.
            let evaluate = |choice: &&Selection| {
                Some(self.evaluator.value(self.policy, choice)).filter(|_| !self.budget.is_halted())
            };
            let Some(found) = batch.par_iter().map(evaluate).collect::<Option<Vec<_>>>() else {
                break;
            };
            let work: Work = found.iter().map(|&(_, spent)| spent).sum();
            self.work_of_one = work / batch.len() as Work + 1;
            self.count(work);

            let is_only_bounded = |KnownMean { modelled, .. }| {
                modelled.exact.is_none() && is_close(modelled.bounds())
            };
            if found.iter().all(|(known, _)| known.is_some_and(is_only_bounded)) {
                self.policy = self.policy.without_the_solver();
            }
            batch.iter().zip(found).for_each(|(&choice, (value, _))| self.add(choice, value));
        }
        choices.iter().map(|choice| self.rank(choice)).collect()
    }

    /// Infinite unless the choice has been evaluated, and is valid.
    pub fn rank(&self, choice: &Selection) -> f64 {
        let known = self.known.get(choice).copied().flatten();
        known.map_or(f64::INFINITY, |known| self.goal.rank(known))
    }

    pub fn value(&mut self, choice: &Selection) -> f64 {
        self.values(std::slice::from_ref(choice))[0]
    }

    fn add(&mut self, options: &Selection, value: Option<KnownMean>) {
        self.known.insert(options.clone(), value);
        let (Some(value), cost) = (value, self.problem().cost(options)) else { return };
        if cost > self.goal.spend * (1.0 + ROUNDING) {
            return;
        }
        let new = FrontPoint {
            options: options.clone(),
            cost,
            known: value,
            rank: self.goal.rank(value),
        };
        let matches = |one: &FrontPoint, other: &FrontPoint| {
            one.cost <= other.cost * (1.0 + ROUNDING) && one.rank <= other.rank * (1.0 + ROUNDING)
        };
        if !self.front.iter().any(|point| {
            matches(point, &new) && (point.options.len() <= options.len() || !matches(&new, point))
        }) {
            self.front.retain(|old| !matches(&new, old));
            self.front.insert(self.front.partition_point(|old| old.cost < cost), new);
        }
    }

    /// The best that is known for at most so much.
    pub fn best_within(&self, cost: f64) -> &FrontPoint {
        &self.front
            [self.front.partition_point(|point| point.cost <= cost * (1.0 + ROUNDING)).max(1) - 1]
    }

    /// With a target that is not met yet, the nearest to it.
    pub fn best(&self) -> &FrontPoint {
        self.front
            .iter()
            .find(|point| self.goal.is_met(point.rank))
            .unwrap_or_else(|| self.best_within(self.goal.spend))
    }

    /// The most that a choice which is at least as good as the best can cost.
    pub fn most_cost(&self) -> f64 {
        let best = self.best();
        (if self.goal.is_met(best.rank) { best.cost } else { self.goal.spend }) * (1.0 + ROUNDING)
    }
}
