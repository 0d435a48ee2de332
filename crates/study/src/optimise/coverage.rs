//! A lower bound that allows for the spend, by Lagrangian relaxation of budgeted maximum coverage.
//!
//! A state keeps its loss unless some link that is bought joins two of its pieces. So for any share
//! of each state's loss, a choice saves at most the shares of the states that its options cover.

use fibercut_base::sorting::CompactSort;

use super::{OptionId, Purchasable};

const STEPS: usize = 200;

/// States that exclude each other, each with its part of the row and the options that could lower it.
pub(super) type Coverable<'a> = Vec<(f64, &'a [OptionId])>;

pub(super) struct CoverageBound {
    total: f64,
    /// The most that each option saves, and its cost; the best for its cost first.
    options: Vec<(f64, f64, OptionId)>,
}

impl CoverageBound {
    /// The shares are tuned for this spend, by subgradient ascent.
    pub fn new(problem: &Purchasable, states: &Coverable, spend: f64) -> Self {
        let (mut shares, mut best) =
            (vec![1.0; states.len()], Self { total: 0.0, options: Vec::new() });
        for step in 0..STEPS {
            let options =
                problem.option_ids().map(|option| (0.0, problem.cost(&[option]), option)).collect();
            let mut bound = Self { total: 0.0, options };
            for ((loss, options), share) in states.iter().zip(&shares) {
                bound.total += loss * share;
                options.iter().for_each(|option| bound.options[option.index()].0 += loss * share);
            }
            bound.options.retain(|&(gain, _, _)| gain > 0.0);
            bound.options.compact_sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
            let mut bought = vec![0.0; problem.offers.len()];
            bound.knapsack(spend).for_each(|(part, (_, _, option))| bought[option.index()] = part);
            for ((_, options), share) in states.iter().zip(&mut shares) {
                let covered: f64 = options.iter().map(|option| bought[option.index()]).sum();
                *share = (*share
                    * (0.5 * (1.0 - covered).max(-2.0) / (1.0 + step as f64 / 8.0)).exp())
                .min(1.0);
            }
            if bound.least_value(spend) > best.least_value(spend) {
                best = bound;
            }
        }
        best
    }

    /// The part of each option that a fractional knapsack takes.
    fn knapsack(&self, spend: f64) -> impl Iterator<Item = (f64, &(f64, f64, OptionId))> {
        self.options.iter().scan(spend, |left, option| {
            let part = if option.1 <= *left { 1.0 } else { *left / option.1 };
            *left = (*left - option.1).max(0.0);
            Some((part, option))
        })
    }

    pub fn least_value(&self, spend: f64) -> f64 {
        (self.total - self.knapsack(spend).map(|(part, option)| part * option.0).sum::<f64>())
            * (1.0 - 1e-9)
    }

    pub fn least_cost(&self, target: f64) -> f64 {
        let mut left = self.total * (1.0 - 1e-9) - target;
        self.options
            .iter()
            .map(|&(saved, cost, _)| (cost * (left / saved).clamp(0.0, 1.0), left -= saved).0)
            .sum()
    }
}
