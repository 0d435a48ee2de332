//! The choices that have been evaluated, and the best of them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::switches::Switches;
use super::{Goal, OptionId, Purchasable, ROUNDING, Selection};
use crate::base::budget::{Budget, Work};
use crate::exact::Solver;
use crate::results::MeasureValue;
use crate::study::means::{MeanFinder, Solving};
use crate::study::tighten::is_close;

/// With more options, the model that has them all is too wide to keep its decomposition.
const MOST_FOR_ONE_DECOMPOSITION: usize = 40;
/// For each element of a scenario that is built anew.
const BUILDING_WORK: Work = 4000;
const BATCH_WORK: Work = 50_000_000;

pub(super) struct Evaluator<'a> {
    pub problem: &'a Purchasable<'a>,
    /// It gives lower bounds, and the values too if it `is_faithful`. Else each choice is built.
    pub switches: Option<&'a Switches>,
    pub is_faithful: bool,
    pub finder: MeanFinder<'a>,
    pub solver: &'a Solver,
}

impl Evaluator<'_> {
    fn switched(
        &self,
        finder: MeanFinder,
        bought: &[OptionId],
        open: &[OptionId],
    ) -> Option<(MeasureValue, Work)> {
        let switches = self.switches?;
        let system = switches.with(bought, open);
        let (values, work) = match switches.effects.len() <= MOST_FOR_ONE_DECOMPOSITION
            && system.events.len() < 100
        {
            true => MeanFinder { solver: Some(self.solver), ..finder }.find((&system, None)),
            false => finder.find((&system.pruned(&system.output_ids()), None)),
        };
        Some((values[0], work + 20 * system.size() as Work + 5000))
    }

    /// `None` if the options do not go together.
    pub fn value(&self, finder: MeanFinder, bought: &[OptionId]) -> (Option<MeasureValue>, Work) {
        let building =
            BUILDING_WORK * (20 + self.problem.case.model.network.elements.len() as Work);
        let built =
            || self.problem.value(finder, bought).map(|(value, work)| (value, work + building));
        let found = if self.is_faithful { self.switched(finder, bought, &[]) } else { built() };
        found.map_or((None, building), |(value, work)| (Some(value), work))
    }

    /// No choice that adds some of `open` to `bought` has a lower value.
    pub fn bound(&self, bought: &[OptionId], open: &[OptionId]) -> (f64, Work) {
        let finder = MeanFinder {
            sampling: None,
            solving: self.finder.solving.max(Solving::ByCuts),
            times: self.finder.times / 4.0,
            ..self.finder
        };
        self.switched(finder, bought, open)
            .map_or((0.0, 100), |(value, work)| (value.bound_lower, work))
    }
}

#[derive(Clone)]
pub(super) struct FrontPoint {
    pub options: Selection,
    pub cost: f64,
    pub value: MeasureValue,
}

pub(super) struct Search<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub goal: Goal,
    pub budget: Budget,
    /// What one evaluation took, lately.
    pub work_of_one: Work,
    finder: MeanFinder<'a>,
    pub known: FxHashMap<Selection, Option<MeasureValue>>,
    /// By rising cost and falling value.
    pub front: Vec<FrontPoint>,
}

impl<'a> Search<'a> {
    /// It starts from buying nothing, whose value it must be given.
    pub fn new(
        evaluator: &'a Evaluator<'a>,
        goal: Goal,
        budget: Budget,
        (value, work): (MeasureValue, Work),
    ) -> Self {
        let known = FxHashMap::from_iter([(Vec::new(), Some(value))]);
        Self {
            evaluator,
            goal,
            budget,
            work_of_one: work + 1,
            finder: evaluator.finder,
            known,
            front: vec![FrontPoint { options: Vec::new(), cost: 0.0, value }],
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

    /// The value of each; infinite if it is not valid, or if the budget has run out.
    pub fn values(&mut self, choices: &[Selection]) -> Vec<f64> {
        let new: Vec<_> =
            choices.iter().filter(|choice| !self.known.contains_key(*choice)).collect();
        for batch in new.chunks((BATCH_WORK / self.work_of_one).max(2) as usize) {
            if self.is_spent() {
                break;
            }
            let found: Vec<_> =
                batch.par_iter().map(|choice| self.evaluator.value(self.finder, choice)).collect();
            // A halt leaves values unfinished.
            if self.budget.is_halted() {
                break;
            }
            let work: Work = found.iter().map(|it| it.1).sum();
            self.work_of_one = work / batch.len() as Work + 1;
            self.count(work);
            // Once the solver gives up where the cuts do not, it would only slow the search down.
            if found
                .iter()
                .all(|it| it.0.is_some_and(|it| it.exact.is_none() && is_close(it.bounds())))
            {
                self.finder.solving = self.finder.solving.min(Solving::ByCuts);
            }
            batch.iter().zip(found).for_each(|(&choice, (value, _))| self.add(choice, value));
        }
        let value = |choice| {
            self.known.get(choice).copied().flatten().map_or(f64::INFINITY, MeasureValue::central)
        };
        choices.iter().map(value).collect()
    }

    pub fn value(&mut self, choice: &Selection) -> f64 {
        self.values(std::slice::from_ref(choice))[0]
    }

    fn add(&mut self, options: &Selection, value: Option<MeasureValue>) {
        self.known.insert(options.clone(), value);
        let (Some(value), cost) = (value, self.problem().cost(options)) else { return };
        if cost > self.goal.spend * (1.0 + ROUNDING) {
            return;
        }
        let new = FrontPoint { options: options.clone(), cost, value };
        let matches = |one: &FrontPoint, other: &FrontPoint| {
            one.cost <= other.cost * (1.0 + ROUNDING)
                && one.value.central() <= other.value.central() * (1.0 + ROUNDING)
        };
        if !self.front.iter().any(|it| {
            matches(it, &new) && (it.options.len() <= options.len() || !matches(&new, it))
        }) {
            self.front.retain(|old| !matches(&new, old));
            self.front.insert(self.front.partition_point(|old| old.cost < cost), new);
        }
    }

    /// The best that is known for at most so much.
    pub fn best_within(&self, cost: f64) -> &FrontPoint {
        &self.front[self.front.partition_point(|it| it.cost <= cost * (1.0 + ROUNDING)).max(1) - 1]
    }

    /// With a target that is not met yet, the nearest to it.
    pub fn best(&self) -> &FrontPoint {
        self.front
            .iter()
            .find(|it| self.goal.is_met(it.value.central()))
            .unwrap_or_else(|| self.best_within(self.goal.spend))
    }

    /// The most that a choice which is at least as good as the best can cost.
    pub fn most_cost(&self) -> f64 {
        let best = self.best();
        (if self.goal.is_met(best.value.central()) { best.cost } else { self.goal.spend })
            * (1.0 + ROUNDING)
    }
}
