//! Branch and bound. Buying all that is still open and affordable bounds a branch.

use super::modules::Decision;
use super::search::Search;
use super::{OptionId, ROUNDING, Selection, with_more};

/// With more decisions, the search could not end.
const MOST_DECISIONS: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Best,
    Front,
}

pub(super) struct Branching<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub decisions: &'s [Decision],
    pub wanted: Wanted,
}

impl Branching<'_, '_> {
    /// Fails, unless it has ruled out every other choice, with a value that none of the rest is below.
    pub fn run(&mut self) -> Result<(), f64> {
        self.add_to(&Vec::new(), 0)
    }

    /// Goes through the choices that add to `bought` from the decision `first` on.
    fn add_to(&mut self, bought: &Selection, first: usize) -> Result<(), f64> {
        let (problem, decisions) = (self.search.problem(), self.decisions);
        let spent = problem.cost(bought);
        for at in first..decisions.len() {
            let left = self.search.most_cost() - spent;
            let is_affordable = |it: &&Selection| problem.cost(it) <= left;
            let choices = Vec::from_iter(
                decisions[at].iter().filter(is_affordable).map(|it| with_more(bought, it)),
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
            let least_cost =
                spent + later().map(|it| problem.cost(it)).fold(f64::INFINITY, f64::min);
            if self.rules_out(bound, least_cost) {
                return Ok(());
            } else if decisions.len() > MOST_DECISIONS {
                return Err(bound);
            }
            self.search.values(&choices);
            if self.search.is_spent() {
                return Err(bound);
            }
            choices.iter().try_for_each(|choice| self.add_to(choice, at + 1)).map_err(|_| bound)?;
        }
        Ok(())
    }

    /// Whether nothing that costs at least so much and is no lower than the bound is wanted.
    fn rules_out(&self, bound: f64, least_cost: f64) -> bool {
        let is_matched =
            |cost| self.search.best_within(cost).value.bound_upper <= bound * (1.0 + ROUNDING);
        match (self.wanted, self.search.goal.target) {
            (Wanted::Front, _) => is_matched(least_cost),
            (Wanted::Best, None) => is_matched(self.search.goal.spend),
            (Wanted::Best, Some(_)) => !self.search.goal.is_met(bound),
        }
    }
}
