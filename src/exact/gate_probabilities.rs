//! The probability that gates are down.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bdd::Bdd;
use super::eliminate::{Elimination, PassResult};
use super::gate_solver::GateSolver;
use super::loss_bounds::AIM;
use super::statistic::Statistic;
use super::tape::TapeInput;
use crate::base::bounds::Bounds;
use crate::base::budget::Budget;
use crate::base::control::{Attempt, GaveUp};
use crate::model::{GateId, OriginId, Term};

/// From so many gates on, one pass forwards and one backwards beat a pass for each.
const WORTH_A_BACKWARD_PASS: usize = 4;

impl GateSolver<'_> {
    /// The error may be as large as is negligible beside the probability `beside`.
    pub fn probability(&mut self, gate: GateId, beside: f64, budget: &mut Budget) -> Bounds {
        let terms = [(gate, 1)];
        let elimination = self.formulate(&terms, Statistic::OUTAGE, budget);
        if let Ok(bdd) = self.bdd_instead(&elimination, &terms, budget) {
            return bdd.gate_probabilities().map(Bounds::exactly).sum();
        }
        let negligible = |result: &PassResult| AIM * result.mean().max(beside);
        let result = elimination.and_then(|sum| self.run(&sum, false, negligible, budget));
        result.map_or(Bounds::up_to(1.0), |found| Bounds::with_slack(found.mean(), found.dropped))
    }

    /// The terms' decision diagrams, if elimination looks costly and the diagrams stay small.
    pub fn bdd_instead(
        &mut self,
        elimination: &Attempt<Arc<Elimination>>,
        terms: &[Term],
        budget: &mut Budget,
    ) -> Attempt<Bdd> {
        let promising = |sum: &Arc<Elimination>| sum.is_narrow() || self.reads_graph(terms);
        if elimination.as_ref().is_ok_and(promising) {
            return Err(GaveUp);
        }
        // On a mesh the diagrams of paths are huge, so they only get a short try.
        let steps = budget.left() / if self.reads_graph(terms) { 8 } else { 1 };
        budget.within(steps, |budget| {
            let gates: Vec<_> =
                self.written_out(terms, budget)?.iter().map(|term| term.0).collect();
            Bdd::new(&self.circuit, &self.system.probabilities, &gates, budget)
        })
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

    pub fn gate_probabilities(&mut self, gates: &[GateId], budget: &mut Budget) -> Vec<Bounds> {
        let mut gate_probabilities = vec![Bounds::up_to(1.0); gates.len()];
        let mut batches = self.batches(gates.iter().copied(), budget);
        batches.retain(|batch| batch.len() >= WORTH_A_BACKWARD_PASS);
        budget.within(budget.left() / 4 * 3, |budget| {
            budget.share_out(batches.len(), |job, budget| {
                let terms: Vec<_> = batches[job].iter().map(|&at| (gates[at], 1)).collect();
                let Ok(found) = self.probabilities_together(&terms, budget) else { return false };
                batches[job]
                    .iter()
                    .zip(&found)
                    .for_each(|(&at, &found)| gate_probabilities[at].narrow(found));
                found.iter().all(|found| found.is_tight())
            });
        });
        let open: Vec<_> =
            (0..gates.len()).filter(|&at| !gate_probabilities[at].is_tight()).collect();
        budget.share_out(open.len(), |job, budget| {
            gate_probabilities[open[job]].narrow(self.probability(gates[open[job]], 0.0, budget));
            gate_probabilities[open[job]].is_tight()
        });
        gate_probabilities
    }

    fn probabilities_together(
        &mut self,
        terms: &[Term],
        budget: &mut Budget,
    ) -> Attempt<Vec<Bounds>> {
        let elimination = self.formulate(terms, Statistic::Mean, budget);
        if let Ok(bdd) = self.bdd_instead(&elimination, terms, budget) {
            return Ok(bdd.gate_probabilities().map(Bounds::exactly).collect());
        }
        let elimination = elimination.ok().filter(|sum| sum.suits_many_terms()).ok_or(GaveUp)?;
        let gate_probabilities = |result: &PassResult| {
            let mut gate_probabilities = vec![0.0; terms.len()];
            for &(input, slope) in &result.slopes {
                if let TapeInput::Weight(term) = input {
                    gate_probabilities[term] += slope;
                }
            }
            gate_probabilities
        };
        let negligible =
            |result: &PassResult| AIM * gate_probabilities(result).into_iter().fold(1.0, f64::min);
        let result = self.run(&elimination, true, negligible, budget)?;
        Ok(gate_probabilities(&result)
            .into_iter()
            .map(|probability| Bounds::with_slack(probability, result.dropped))
            .collect())
    }
}
