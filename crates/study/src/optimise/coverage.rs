//! A lower bound that allows for the spend, by Lagrangian relaxation of budgeted maximum coverage.
//!
//! A state keeps its loss unless some link that is bought joins two of its pieces. So for any share
//! of each state's loss, a choice saves at most the shares of the states that its options cover.

use fibercut_base::sorting::CompactSort;

use super::{OptionId, Purchasable};

/// The number of steps of subgradient ascent.
/// Benchmark: `benches/choices.py`, the candidate spans.
const STEPS: usize = 200;

/// States that exclude each other, each with its part of the row and the options that could lower it.
pub(super) type Coverable<'a> = Vec<(f64, &'a [OptionId])>;

struct KnapsackItem {
    option: OptionId,
    /// The most that the option can save.
    gain: f64,
    cost: f64,
}

pub(super) struct CoverageBound {
    total: f64,
    /// The option with the highest gain for its cost comes first.
    options: Vec<KnapsackItem>,
}

impl CoverageBound {
    /// The shares are tuned for this spend, by subgradient ascent.
    pub fn new(problem: &Purchasable, states: &Coverable, spend: f64) -> Self {
        let (mut shares, mut best) =
            (vec![1.0; states.len()], Self { total: 0.0, options: Vec::new() });
        for step in 0..STEPS {
            let item = |option| KnapsackItem { option, gain: 0.0, cost: problem.cost(&[option]) };
            let mut bound = Self { total: 0.0, options: problem.option_ids().map(item).collect() };
            for ((loss, options), share) in states.iter().zip(&shares) {
                bound.total += loss * share;
                options
                    .iter()
                    .for_each(|option| bound.options[option.index()].gain += loss * share);
            }
            bound.options.retain(|item| item.gain > 0.0);
            bound.options.compact_sort_by(|a, b| (b.gain / b.cost).total_cmp(&(a.gain / a.cost)));
            let mut bought = vec![0.0; problem.offers.len()];
            bound.knapsack(spend).for_each(|(part, item)| bought[item.option.index()] = part);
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
    fn knapsack(&self, spend: f64) -> impl Iterator<Item = (f64, &KnapsackItem)> {
        self.options.iter().scan(spend, |left, item| {
            let part = if item.cost <= *left { 1.0 } else { *left / item.cost };
            *left = (*left - item.cost).max(0.0);
            Some((part, item))
        })
    }

    pub fn least_value(&self, spend: f64) -> f64 {
        (self.total - self.knapsack(spend).map(|(part, item)| part * item.gain).sum::<f64>())
            * (1.0 - 1e-9)
    }

    pub fn least_cost(&self, target: f64) -> f64 {
        let mut left = self.total * (1.0 - 1e-9) - target;
        self.options
            .iter()
            .map(|item| {
                let part = (left / item.gain).clamp(0.0, 1.0);
                left -= item.gain;
                item.cost * part
            })
            .sum()
    }
}
