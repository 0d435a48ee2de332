//! The probability that gates are down.

use std::collections::BTreeMap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_model::{GateId, OriginId, Term};

use super::gate_solver::{GateSolver, SumMethod};
use super::loss_bounds::AIM;
use super::statistic::{PassResult, Statistic};
use super::tape::TapeInput;

/// From so many gates on, one pass forwards and one backwards beat a pass for each.
/// Benchmark: `benches/services.py`, the SNDlib networks.
pub(super) const WORTH_A_BACKWARD_PASS: usize = 4;

impl GateSolver<'_> {
    /// The error may be as large as is negligible beside the probability `beside`.
    pub fn probability(&mut self, gate: GateId, beside: f64, budget: &mut Budget) -> Bounds {
        let negligible = |result: &PassResult| AIM * result.mean().max(beside);
        let found =
            self.method(&[(gate, 1)], Statistic::OUTAGE, budget).and_then(|method| match method {
                SumMethod::Diagrams(bdd) => Ok(bdd.gate_probabilities().map(Bounds::exactly).sum()),
                SumMethod::Elimination(elimination) => {
                    let result = self.run(&elimination, false, negligible, budget)?;
                    Ok(Bounds::with_slack(result.mean(), result.dropped))
                }
            });
        found.unwrap_or(Bounds::up_to(1.0))
    }

    /// Positions of gates, in groups with one origin each, which one pass can serve.
    pub fn batches(
        &self,
        gates: impl Iterator<Item = GateId>,
        budget: &mut Budget,
    ) -> Vec<Vec<usize>> {
        let mut by_origin: BTreeMap<Option<OriginId>, Vec<usize>> = BTreeMap::new();
        let mut batches = Vec::new();
        for (at, gate) in gates.enumerate() {
            match self.condition(gate, budget) {
                Ok(condition) if condition.is_simple() => {
                    by_origin.entry(condition.origin).or_default().push(at)
                }
                _ => batches.push(vec![at]),
            }
        }
        batches.extend(by_origin.into_values());
        batches
    }

    pub fn probabilities(&mut self, gates: &[GateId], budget: &mut Budget) -> Vec<Bounds> {
        let earlier = |gate| self.solved.get(gate).copied().unwrap_or(Bounds::up_to(1.0));
        let mut known: Vec<_> = gates.iter().map(earlier).collect();
        let mut batches = self.batches(gates.iter().copied(), budget);
        batches.retain(|batch| {
            batch.iter().filter(|&&at| !known[at].is_tight()).count() >= WORTH_A_BACKWARD_PASS
        });
        budget.within(budget.left() / 4 * 3, |budget| {
            budget.share_out(batches.len(), |job, budget| {
                let terms: Vec<_> = batches[job].iter().map(|&at| (gates[at], 1)).collect();
                let Ok(found) = self.in_one_pass(&terms, budget) else { return false };
                batches[job].iter().zip(&found).for_each(|(&at, &found)| known[at].narrow(found));
                found.iter().all(|found| found.is_tight())
            });
        });
        let open: Vec<_> = (0..gates.len()).filter(|&at| !known[at].is_tight()).collect();
        budget.share_out(open.len(), |job, budget| {
            known[open[job]].narrow(self.probability(gates[open[job]], 0.0, budget));
            known[open[job]].is_tight()
        });
        self.solved.extend(
            gates
                .iter()
                .copied()
                .zip(known.iter().copied())
                .filter(|(_, bounds)| bounds.is_tight()),
        );
        known
    }

    /// Each term's probability is the slope of the mean in its weight.
    fn in_one_pass(&mut self, terms: &[Term], budget: &mut Budget) -> Attempt<Vec<Bounds>> {
        let elimination = match self.method(terms, Statistic::Mean, budget)? {
            SumMethod::Diagrams(bdd) => {
                return Ok(bdd.gate_probabilities().map(Bounds::exactly).collect());
            }
            SumMethod::Elimination(planned) if planned.suits_many_terms() => planned,
            SumMethod::Elimination(_) => return Err(GaveUp),
        };
        let by_term = |result: &PassResult| {
            let mut slopes = vec![0.0; terms.len()];
            for &(input, slope) in &result.slopes {
                if let TapeInput::Weight(term) = input {
                    slopes[term] += slope;
                }
            }
            slopes.into_iter()
        };
        let negligible = |result: &PassResult| AIM * by_term(result).fold(1.0, f64::min);
        let result = self.run(&elimination, true, negligible, budget)?;
        Ok(by_term(&result).map(|found| Bounds::with_slack(found, result.dropped)).collect())
    }
}
