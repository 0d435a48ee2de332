//! Good choices without proof: buying the best next option, selling the worst, and exchanging.

use std::cmp::Ordering;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::sorting::CompactSort;

use super::coverage::CoverageBound;
use super::screening::Screening;
use super::search::Search;
use super::{OptionId, ROUNDING, Selection, with_more};

/// A step solves every option if that takes at most this much work. Otherwise it solves only the
/// options that rank highest.
/// Benchmark: `benches/choices.py`, the candidate spans.
const STEP_WORK: Work = 1_500_000_000;
/// A first-order gain is taken to be right within this factor.
const SCREENING_ERROR: f64 = 1.01;
/// A step solves about this many of the options that have a first-order gain.
/// Benchmark: `benches/choices.py`, the candidate spans.
const MOST_CHECKED: usize = 6;

/// Options that one step could buy together.
struct RatedAddition {
    options: Selection,
    merit: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Merit {
    Gain,
    GainForCost,
}

pub(super) struct Greedy<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub screening: Option<Screening>,
}

impl Greedy<'_, '_> {
    /// Within about eight `share`s of work. Returns the better end of buying the best next option.
    pub fn find_good_choices(&mut self, share: Work) -> Option<Selection> {
        let ends = [Merit::GainForCost, Merit::Gain]
            .map(|merit| self.buy(Vec::new(), None, merit, 3 * share));
        self.sell(share);
        self.exchange(share);
        // What meets a target comes first, by its cost.
        let rank = |choice: &Selection| {
            let (search, value) = (&*self.search, self.search.rank(choice));
            if search.goal.is_met(value) { (0, search.problem().cost(choice)) } else { (1, value) }
        };
        ends.into_iter().min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal))
    }

    /// The least value within the spend, or the least cost of the target, that the cuts allow.
    pub fn coverage_bound(&mut self, budget: &mut Budget) -> f64 {
        let Some(states) =
            self.screening.as_mut().and_then(|screening| screening.coverable(budget))
        else {
            return 0.0;
        };
        let (bound, goal) = (
            CoverageBound::new(self.search.problem(), &states, self.search.most_cost()),
            self.search.goal,
        );
        goal.target.map_or(bound.least_value(goal.spend), |target| bound.least_cost(target))
    }

    fn merit(&self, merit: Merit, gain: f64, options: &[OptionId]) -> f64 {
        match merit {
            Merit::Gain => gain,
            Merit::GainForCost => gain / self.search.problem().cost(options).max(1e-200),
        }
    }

    /// What can be added within the spend.
    fn open(&self, bought: &[OptionId], barred: Option<OptionId>) -> Vec<OptionId> {
        let problem = self.search.problem();
        let left = self.search.goal.spend * (1.0 + ROUNDING) - problem.cost(bought);
        let is_open = |option: &OptionId| {
            Some(*option) != barred
                && problem.cost(&[*option]) <= left
                && problem.may_add(bought, *option)
        };
        problem.option_ids().filter(is_open).collect()
    }

    /// Returns the addition with the most merit, or `None` if none gains anything. Also records the
    /// gain of each single option in `gains`.
    fn best_of(
        &mut self,
        bought: &Selection,
        additions: &[Selection],
        merit: Merit,
        gains: &mut [f64],
    ) -> Option<RatedAddition> {
        let (before, choices) = (
            self.search.value(bought),
            Vec::from_iter(additions.iter().map(|addition| with_more(bought, addition))),
        );
        let mut best = None::<RatedAddition>;
        for (addition, value) in additions.iter().zip(self.search.values(&choices)) {
            if let [only] = addition[..] {
                gains[only.index()] = before - value;
            }
            let own = self.merit(merit, before - value, addition);
            if value < before * (1.0 - ROUNDING)
                && best.as_ref().is_none_or(|best| own > best.merit * (1.0 + ROUNDING))
            {
                best = Some(RatedAddition { options: addition.clone(), merit: own });
            }
        }
        best
    }

    /// Buys on from `bought` while anything gains, within about so much work.
    fn buy(
        &mut self,
        mut bought: Selection,
        barred: Option<OptionId>,
        merit: Merit,
        work: Work,
    ) -> Selection {
        let (until, goal) = (self.search.budget.spent().saturating_add(work), self.search.goal);
        // What each option gained when it was last solved, which is seldom less than it would now.
        let mut gains = vec![f64::INFINITY; self.search.problem().offers.len()];
        while !self.search.is_spent() && !goal.is_met(self.search.value(&bought)) {
            let (open, left) =
                (self.open(&bought, barred), until.saturating_sub(self.search.budget.spent()));
            let singles: Vec<_> = open.iter().map(|&option| vec![option]).collect();
            let addition = match (open.len() as Work).saturating_mul(self.search.work_of_one)
                <= STEP_WORK.min(left / 4)
            {
                true => self.best_of(&bought, &singles, merit, &mut gains).map(|best| best.options),
                false => self.ranked_step(&bought, (&open, barred), merit, &mut gains, left),
            };
            // Two links may help only together.
            let mut in_pairs = |this: &mut Self| {
                let pairs = (1..open.len()).flat_map(|gap| {
                    open.iter().zip(&open[gap..]).map(|(&one, &other)| vec![one, other])
                });
                let fits = |pair: &Selection| {
                    this.search.problem().may_add(&pair[..1], pair[1])
                        && this.search.problem().cost(&with_more(&bought, pair)) <= goal.spend
                };
                let most = (STEP_WORK.min(left / 4) / this.search.work_of_one) as usize;
                let pairs: Vec<_> = pairs.take(20 * most).filter(fits).take(most).collect();
                this.best_of(&bought, &pairs, merit, &mut gains).map(|best| best.options)
            };
            let Some(addition) = addition.or_else(|| in_pairs(self)) else { break };
            bought = with_more(&bought, &addition);
        }
        bought
    }

    /// Solves the options in the order of their expected gains, until no other can be better.
    fn ranked_step(
        &mut self,
        bought: &Selection,
        (open, barred): (&[OptionId], Option<OptionId>),
        merit: Merit,
        gains: &mut [f64],
        left: Work,
    ) -> Option<Selection> {
        let before = self.search.budget.spent();
        let screened = self.screening.as_mut().and_then(|screening| {
            screening.move_to(bought);
            screening.seek_cuts(&mut self.search.budget).then(|| screening.gains())
        });
        let screened = screened
            .filter(|all| open.iter().any(|option| all[option.index()] > Some(0.0)))
            .unwrap_or_default();
        let first_order = |option: OptionId| screened.get(option.index()).copied().flatten();
        let expected = |option: OptionId| {
            first_order(option).map_or(gains[option.index()], |gain| SCREENING_ERROR * gain)
        };
        let mut ranked = Vec::from_iter(
            open.iter().map(|&option| (self.merit(merit, expected(option), &[option]), option)),
        );
        ranked.compact_sort_by(|(a, _), (b, _)| b.total_cmp(a));

        let (mut best, mut checked, mut next) = (None::<RatedAddition>, 0, ranked.iter());
        while !self.search.is_spent()
            && (best.is_none() || self.search.budget.spent() - before < left / 4)
        {
            let may_win = |&&(expected, _): &&(f64, OptionId)| {
                expected > best.as_ref().map_or(0.0, |best| best.merit * (1.0 + ROUNDING))
            };
            let is_due = |&&(_, option): &&(f64, OptionId)| {
                first_order(option).is_none() || checked < MOST_CHECKED
            };
            let two = Vec::from_iter(
                next.by_ref()
                    .take_while(may_win)
                    .filter(is_due)
                    .take(2)
                    .map(|&(_, option)| vec![option]),
            );
            if two.is_empty() {
                break;
            }
            checked += two.iter().filter(|addition| first_order(addition[0]).is_some()).count();
            let found = self.best_of(bought, &two, merit, gains);
            best =
                found.filter(|new| best.as_ref().is_none_or(|old| new.merit > old.merit)).or(best);
        }
        let first = best?.options;
        // Where the work would not last for a step each, more are bought on first-order gains alone.
        let problem = self.search.problem();
        let steps = ((self.search.goal.spend - problem.cost(bought)) / problem.cost(&first))
            .min(open.len() as f64);
        let affordable = left as f64 / (self.search.budget.spent() - before + 1) as f64;
        let more = if screened.is_empty() || self.search.goal.target.is_some() {
            0
        } else {
            (steps / affordable.max(1.0)) as usize
        };
        Some((0..more).fold(first, |addition, _| self.with_next(bought, addition, barred, merit)))
    }

    fn with_next(
        &mut self,
        bought: &Selection,
        mut addition: Selection,
        barred: Option<OptionId>,
        merit: Merit,
    ) -> Selection {
        let all = with_more(bought, &addition);
        let gains = self
            .screening
            .as_mut()
            .map(|screening| {
                screening.move_to(&all);
                screening.gains()
            })
            .unwrap_or_default();
        let ranked = self.open(&all, barred).into_iter().filter_map(|option| {
            Some((self.merit(merit, gains[option.index()]?, &[option]), option))
        });
        addition.extend(
            ranked
                .filter(|&(worth, _)| worth > 0.0)
                .max_by(|(a, _), (b, _)| a.total_cmp(b))
                .map(|(_, option)| option),
        );
        addition
    }

    /// Starts from everything, and sells what is missed least for its cost. That finds options which
    /// only help together.
    fn sell(&mut self, work: Work) {
        let problem = self.search.problem();
        if (problem.offers.len() as Work).pow(2).saturating_mul(self.search.work_of_one) > work {
            return;
        }
        let mut dearest = Vec::from_iter(problem.option_ids());
        dearest.compact_sort_by(|a, b| problem.cost(&[*b]).total_cmp(&problem.cost(&[*a])));
        let mut bought = dearest.into_iter().fold(Vec::new(), |all, option| {
            if problem.may_add(&all, option) { with_more(&all, &[option]) } else { all }
        });
        while !bought.is_empty() && !self.search.is_spent() {
            let (before, fewer) = (
                self.search.value(&bought),
                Vec::from_iter(bought.iter().map(|&option| without(&bought, option))),
            );
            let values = self.search.values(&fewer);
            let missed =
                |&at: &usize| self.merit(Merit::GainForCost, values[at] - before, &[bought[at]]);
            bought.remove(
                (0..bought.len()).min_by(|a, b| missed(a).total_cmp(&missed(b))).unwrap_or(0),
            );
        }
    }

    /// Sells each option of the best choice in turn and buys others, for as long as that helps.
    fn exchange(&mut self, work: Work) {
        let until = self.search.budget.spent().saturating_add(work);
        let mut tried = Vec::new();
        while self.search.best().options != tried {
            tried = self.search.best().options.clone();
            for &sold in &tried {
                let (left, best) = (
                    until.saturating_sub(self.search.budget.spent()),
                    self.search.best().options.clone(),
                );
                if left < 20 * self.search.work_of_one || self.search.is_spent() {
                    return;
                }
                self.buy(without(&best, sold), Some(sold), Merit::GainForCost, left);
            }
        }
    }
}

fn without(options: &[OptionId], sold: OptionId) -> Selection {
    options.iter().copied().filter(|&option| option != sold).collect()
}
