//! The moments and the distribution of a loss.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{Direction, VertexId};
use fibercut_base::units::greatest_common_divisor;
use fibercut_model::{Gate, GateId, Origin, OriginId, Scale, Term};

use super::gate_solver::{GateSolver, MOST_PAIRED_TERMS, SumMethod};
use super::loss_bounds::{AIM, LossBounds};
use super::statistic::{PassResult, Statistic};

/// Up to this many terms, working the moments out pair by pair is quick.
/// Benchmark: `benches/services.py`, the SNDlib networks.
const FEW_TERMS: usize = 4;

impl GateSolver<'_> {
    /// Narrows the mean of the sum of the terms, and with `Statistic::Squares` its mean square.
    pub fn moments(
        &mut self,
        terms: &[Term],
        statistic: Statistic,
        known: &mut LossBounds,
        budget: &mut Budget,
    ) {
        let squares = statistic == Statistic::Squares;
        let done =
            |known: &LossBounds| known.mean.is_tight() && (!squares || known.square.is_tight());
        // If this gives up, the terms can still be taken one by one.
        let _ = budget.within(budget.left() / 4 * 3, |budget| {
            self.moments_together(terms, statistic, known, budget)
        });
        if done(known) {
            return;
        }
        let gates: Vec<_> = terms.iter().map(|&(gate, _)| gate).collect();
        let steps = budget.left() / if squares { 2 } else { 1 };
        let alone = budget.within(steps, |budget| self.probabilities(&gates, budget));
        known.mean.narrow(
            alone.iter().zip(terms).map(|(bounds, &(_, weight))| bounds.times(weight as f64)).sum(),
        );
        if !done(known) && squares && terms.len() <= MOST_PAIRED_TERMS {
            known.square.narrow(self.square_by_pairs(terms, &alone, budget));
        }
    }

    fn moments_together(
        &mut self,
        terms: &[Term],
        statistic: Statistic,
        known: &mut LossBounds,
        budget: &mut Budget,
    ) -> Attempt<()> {
        let squares = statistic == Statistic::Squares;
        let elimination = match self.method(terms, statistic, budget)? {
            SumMethod::Diagrams(bdd) => {
                let weights: Vec<_> = terms.iter().map(|&(_, weight)| weight).collect();
                let means = bdd
                    .gate_probabilities()
                    .zip(&weights)
                    .map(|(probability, &weight)| probability * weight as f64);
                known.mean = Bounds::exactly(means.sum());
                if squares {
                    let steps =
                        budget.left() / if self.are_many_pairs(terms, statistic) { 16 } else { 1 };
                    known.square = Bounds::exactly(
                        budget.within(steps, |limited| bdd.mean_square(&weights, limited))?,
                    );
                }
                return Ok(());
            }
            SumMethod::Elimination(planned)
                if planned.suits_many_terms() || terms.len() > FEW_TERMS =>
            {
                planned
            }
            SumMethod::Elimination(_) => return Err(GaveUp),
        };
        let ceiling = known.ceiling as f64;
        let negligible = |result: &PassResult| match squares {
            true => AIM * result.mean_square() / ceiling / ceiling,
            false => AIM * result.mean() / ceiling,
        };
        let steps = budget.left() / if elimination.suits_many_terms() { 1 } else { 8 };
        let result =
            budget.within(steps, |budget| self.run(&elimination, false, negligible, budget))?;
        let slack = result.dropped * ceiling;
        known.mean.narrow(Bounds::with_slack(result.mean(), slack));
        if squares {
            known.square.narrow(Bounds::with_slack(result.mean_square(), slack * ceiling));
        }
        Ok(())
    }

    fn square_by_pairs(&mut self, terms: &[Term], alone: &[Bounds], budget: &mut Budget) -> Bounds {
        let weight = |at: usize| {
            let (_, weight) = terms[at];
            weight as f64
        };
        let own: Bounds = (0..terms.len()).map(|at| alone[at].times(weight(at) * weight(at))).sum();
        let beside = own.lower / (0..terms.len()).map(weight).sum::<f64>().powi(2);
        let pairs = (0..terms.len()).flat_map(|high| (0..high).map(move |low| [low, high]));
        // Two monotone gates are at least as likely to be down together as if they were
        // independent (Harris's inequality).
        let unexamined = |pair: [usize; 2]| {
            let [first, second] = pair.map(|at| alone[at]);
            let (lower, upper) = (first.lower * second.lower, first.upper.min(second.upper));
            (pair, Bounds { lower, upper })
        };
        let mut pairs: Vec<_> = pairs.map(unexamined).collect();
        let share = |(pair, both): &([usize; 2], Bounds)| {
            both.times(2.0 * weight(pair[0]) * weight(pair[1]))
        };
        pairs.sort_by(|a, b| share(b).upper.total_cmp(&share(a).upper));
        budget.share_out(pairs.len(), |job, budget| {
            let (pair, both) = &mut pairs[job];
            let gates = pair.map(|at| terms[at]).map(|(gate, _)| gate);
            let found = match self.implying(gates, budget) {
                Some(smaller) => alone[pair[smaller]],
                None => {
                    let gate = self.circuit.all(gates.into());
                    self.probability(gate, beside, budget)
                }
            };
            both.narrow(found);
            both.is_tight() || both.upper - both.lower <= AIM * beside
        });
        pairs.iter().map(share).chain([own]).sum()
    }

    /// Which of two gates, if either, is only ever down together with the other.
    fn implying(&self, gates: [GateId; 2], budget: &mut Budget) -> Option<usize> {
        let conditions =
            [self.condition(gates[0], budget).ok()?, self.condition(gates[1], budget).ok()?];
        (0..2).find(|&smaller| self.covers(&conditions[1 - smaller], &conditions[smaller]))
    }

    /// Finds the distribution of the sum of the terms, closely enough for each of the scales.
    pub fn distribution(
        &mut self,
        terms: &[Term],
        scales: &[Scale],
        known: &mut LossBounds,
        budget: &mut Budget,
    ) -> Attempt<()> {
        let (terms, unit) = in_greatest_unit(terms);
        let statistic = Statistic::Distribution { cap: known.ceiling / unit };
        let ceiling = known.ceiling;
        let negligible = |result: &PassResult| {
            let mean = |scale: Scale| {
                result
                    .distribution()
                    .map(|(loss, chance)| scale.apply(loss * unit) * chance)
                    .sum::<f64>()
            };
            scales.iter().map(|&scale| AIM * mean(scale) / scale.apply(ceiling)).fold(1.0, f64::min)
        };
        let elimination = self.formulate(&terms, statistic, budget)?;
        let result = self.run(&elimination, false, negligible, budget)?;
        let distribution =
            result.distribution().map(|(loss, probability)| (loss * unit, probability));
        known.distribution = Some((distribution.collect(), result.dropped));
        Ok(())
    }

    pub fn mean_split_pairs(
        &mut self,
        among: &[VertexId],
        via: Option<OriginId>,
        ceiling: f64,
        budget: &mut Budget,
    ) -> Attempt<Bounds> {
        let negligible = |result: &PassResult| AIM * result.mean() / ceiling;
        let elimination = self.split_pairs(among, via, budget)?;
        let result = self.run(&elimination, false, negligible, budget)?;
        Ok(Bounds::with_slack(result.mean(), result.dropped * ceiling))
    }

    /// Adds up, for each vertex, the others that it does not reach.
    pub fn mean_unreached_pairs(&mut self, among: &[VertexId], budget: &mut Budget) -> Bounds {
        let mut known = vec![LossBounds::none(1, among.len() as u64 - 1); among.len()];
        budget.share_out(among.len(), |job, budget| {
            if budget.spend(LOOK_UP * among.len()).and_then(|()| self.reset(budget)).is_err() {
                return false;
            }
            let Self { circuit, .. } = self;
            let origin = OriginId::new(circuit.origins.len());
            let sources = vec![among[job]];
            circuit.origins.push(Origin { sources, direction: Direction::Forward });
            let others = among.iter().filter(|&&other| other != among[job]);
            let terms: Vec<_> =
                others.map(|&other| (circuit.push(Gate::Unreached(origin, other)), 1)).collect();
            self.moments(&terms, Statistic::Mean, &mut known[job], budget);
            known[job].mean.is_tight()
        });
        known.iter().map(|known| known.mean).sum()
    }
}

/// The terms with their weights divided by the greatest common divisor, and that divisor.
pub(super) fn in_greatest_unit(terms: &[Term]) -> (Vec<Term>, u64) {
    let unit = terms.iter().fold(0, |unit, &(_, weight)| greatest_common_divisor(unit, weight));
    (terms.iter().map(|&(gate, weight)| (gate, weight / unit)).collect(), unit)
}
