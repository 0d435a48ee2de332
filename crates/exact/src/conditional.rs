//! Conditional means: a loss's mean given that an event has occurred, or has not, for all events
//! from one backward pass. Their difference is the Birnbaum importance.

use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_model::{EventId, System, Term};
use rustc_hash::FxHashMap;

use super::gate_solver::GateSolver;
use super::loss_bounds::AIM;
use super::statistic::{PassResult, Statistic};
use super::tape::TapeInput;

/// Each figure is a mean over all states but some of probability `dropped`, so a lower bound.
#[derive(Clone, Debug)]
pub struct ConditionalMeans {
    pub mean: f64,
    /// By event: the mean given that it has not occurred, and given that it has.
    pub given: Vec<[f64; 2]>,
    /// The most that `mean` is short by. For a figure in `given`, divide it by the probability
    /// of what is given.
    pub slack: f64,
}

/// For the weight of the gates that are down. `None` past the budget.
pub fn conditionals(
    system: &System,
    terms: &[Term],
    mut budget: Budget,
) -> Option<ConditionalMeans> {
    let budget = &mut budget;
    let mut solver = GateSolver::new(system, None, budget).ok()?;
    let terms = solver.copies(terms);
    let mut sum =
        ConditionalMeans { mean: 0.0, given: vec![[0.0; 2]; system.events.len()], slack: 0.0 };
    let batches = solver.batches(terms.iter().map(|&(gate, _)| gate), budget);
    let mut waiting: Vec<Vec<_>> =
        batches.iter().map(|batch| batch.iter().map(|&at| terms[at]).collect()).collect();
    while let Some(batch) = waiting.pop() {
        let share = budget.left() / (waiting.len() as u64 + 1).min(8);
        match budget.within(share, |budget| solver.add_conditionals(&batch, &mut sum, budget)) {
            Ok(()) => {}
            Err(GaveUp) if batch.len() == 1 => return None,
            Err(GaveUp) => waiting.extend(batch.into_iter().map(|term| vec![term])),
        }
    }
    Some(sum)
}

impl GateSolver<'_> {
    fn add_conditionals(
        &mut self,
        terms: &[Term],
        sum: &mut ConditionalMeans,
        budget: &mut Budget,
    ) -> Attempt<()> {
        budget.spend(sum.given.len())?;
        let ceiling = terms.iter().map(|&(_, weight)| weight as f64).sum::<f64>();
        let (statistic, unit, terms) = match *terms {
            [(gate, weight)] => (Statistic::OUTAGE, weight as f64, &[(gate, 1)][..]),
            _ => (Statistic::Mean, 1.0, terms),
        };
        let elimination = self.formulate(terms, statistic, budget)?;
        if terms.len() > 1 && !elimination.suits_many_terms() {
            return Err(GaveUp);
        }
        let probabilities = &self.system.probabilities;
        let negligible = |result: &PassResult| {
            let parts = given(result).into_iter().flat_map(|(event, [without, with])| {
                let occurs = probabilities[event].get();
                [without * (1.0 - occurs), with * occurs]
            });
            AIM * unit / ceiling * parts.filter(|&part| part > 0.0).fold(result.mean(), f64::min)
        };
        let result = self.run(&elimination, true, negligible, budget)?;
        let given = given(&result);
        for (event, sums) in sum.given.iter_mut().enumerate() {
            let own = given.get(&EventId::new(event)).copied().unwrap_or([result.mean(); 2]);
            *sums = [sums[0] + unit * own[0], sums[1] + unit * own[1]];
        }
        sum.mean += unit * result.mean();
        sum.slack += ceiling * result.dropped;
        Ok(())
    }
}

fn given(result: &PassResult) -> FxHashMap<EventId, [f64; 2]> {
    let mut given: FxHashMap<_, [f64; 2]> = FxHashMap::default();
    for &(input, slope) in &result.slopes {
        if let TapeInput::Event { event, occurred } = input {
            given.entry(event).or_default()[usize::from(occurred)] = slope;
        }
    }
    given
}
