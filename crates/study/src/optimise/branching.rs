//! Branch and bound. Buying all that is still open and affordable bounds a branch.

use fibercut_base::control::{Attempt, GaveUp};

use super::modules::Decision;
use super::search::Search;
use super::{OptionId, ROUNDING, Selection, with_more};

/// With more decisions than this, branch and bound could not finish, so it gives up at once.
/// Benchmark: `benches/choices.py`, the candidate spans.
const MOST_DECISIONS: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Best,
    Front,
}

/// What is known of the choices that were not evaluated.
#[derive(Clone, Copy)]
pub(super) struct Unevaluated {
    /// Whether every branch was gone through or passed over.
    pub is_complete: bool,
    /// None of those within the spend has a lower value.
    pub least_value: f64,
}

pub(super) struct Branching<'s, 'a> {
    search: &'s mut Search<'a>,
    decisions: &'s [Decision],
    wanted: Wanted,
    /// The least bound of a branch that was passed over or given up.
    least_value: f64,
}

impl<'s, 'a> Branching<'s, 'a> {
    pub fn run(
        search: &'s mut Search<'a>,
        decisions: &'s [Decision],
        wanted: Wanted,
    ) -> Unevaluated {
        let mut this = Self { search, decisions, wanted, least_value: f64::INFINITY };
        let is_complete = this.add_to(&Vec::new(), 0).is_ok();
        Unevaluated { is_complete, least_value: this.least_value }
    }

    /// Goes through the choices that add to `bought` from the decision `first` on.
    fn add_to(&mut self, bought: &Selection, first: usize) -> Attempt<()> {
        let (problem, decisions) = (self.search.problem(), self.decisions);
        let spent = problem.cost(bought);
        for at in first..decisions.len() {
            let left = self.search.most_cost() - spent;
            let is_affordable = |addition: &&Selection| problem.cost(addition) <= left;
            let choices = Vec::from_iter(
                decisions[at]
                    .iter()
                    .filter(is_affordable)
                    .map(|addition| with_more(bought, addition)),
            );
            if choices.is_empty() {
                continue;
            }
            let later = || decisions[at..].iter().flatten().filter(is_affordable);
            let mut open: Vec<OptionId> = later().flatten().copied().collect();
            open.sort_unstable();
            open.dedup();
            let (bound, work) = self.search.evaluator.bound(bought, &open);
            self.search.count(work + 20 * open.len() as u64);
            let least_cost = spent
                + later().map(|addition| problem.cost(addition)).fold(f64::INFINITY, f64::min);
            let is_ruled_out = self.rules_out(bound, least_cost);
            let outcome = if is_ruled_out { Ok(()) } else { self.go_through(&choices, at) };
            if is_ruled_out || outcome.is_err() {
                self.least_value = self.least_value.min(bound);
                return outcome;
            }
        }
        Ok(())
    }

    /// Evaluates the choices that the decision `at` gives, and all that add to them.
    fn go_through(&mut self, choices: &[Selection], at: usize) -> Attempt<()> {
        if self.decisions.len() > MOST_DECISIONS {
            return Err(GaveUp);
        }
        self.search.values(choices);
        if self.search.is_spent() {
            return Err(GaveUp);
        }
        choices.iter().try_for_each(|choice| self.add_to(choice, at + 1))
    }

    /// Whether nothing that costs at least so much and is no lower than the bound is wanted.
    fn rules_out(&self, bound: f64, least_cost: f64) -> bool {
        let is_matched = |cost| {
            let best = self.search.best_within(cost);
            // Under a hazard's limits a proof is seldom to be had, so the rank is enough.
            let value = best.known.hazard.map_or(best.known.bounds().upper, |_| best.rank);
            value <= bound * (1.0 + ROUNDING)
        };
        match (self.wanted, self.search.goal.target) {
            (Wanted::Front, _) => is_matched(least_cost),
            (Wanted::Best, None) => is_matched(self.search.goal.spend),
            (Wanted::Best, Some(_)) => !self.search.goal.is_met(bound),
        }
    }
}
