//! The two approximations that every scenario gets, from its cut sets of one and two events.
//!
//! Unavailability is the sum of their probabilities (Grover's "most likely paths to failure").
//! Failure impact is the sum of N^alpha times that, with N the customers lost (Dixit Eq. 8 and 9).

use crate::base::control::Control;
use crate::model::{EventId, Formula, Gate, GateId, Loss, LossId, Measure, Model, Row, Structure};
use crate::sample::Work;
use crate::sample::lanes::{LANES, Lanes, Program, Word};
use crate::search::Paths;

const UNAVAILABILITY_NAME: &str = "cut sets up to 2";
const IMPACT_NAME: &str = "Dixit Eq. 8 and 9";
const MOST_WORK: Work = 1_000_000_000;

/// `None` if the model is too large to try all its pairs, or if halted.
pub(super) fn general_approximations(model: &Model, control: &Control) -> Option<Vec<Formula>> {
    let structure = &model.structure;
    let terms_of = |row: &Row| match &structure.losses[structure.outputs[row.output].loss] {
        Loss::Sum(terms) => &terms[..],
        _ => &[],
    };
    let impact = model.rows.iter().find(|row| row.measure == Measure::FAILURE_IMPACT);
    let sums = match has_no_redundancy(structure) {
        true => along_only_paths(model, impact.map_or(&[], terms_of), control)?,
        false => by_trying(model, impact.map_or(&[], terms_of), control)?,
    };
    let formula = |row: &Row| {
        let (name, value) = match structure.outputs[row.output].scale {
            _ if row.measure == Measure::FAILURE_IMPACT => (IMPACT_NAME, sums.impact),
            scale if row.measure == Measure::UNAVAILABILITY => {
                let weighted = terms_of(row)
                    .iter()
                    .map(|&(gate, weight)| sums.by_gate[gate.index()] * weight as f64);
                (UNAVAILABILITY_NAME, scale.apply(1) * weighted.sum::<f64>() + 0.0)
            }
            _ => return None,
        };
        Some(Formula {
            name: name.into(),
            measure: row.measure.clone(),
            subject: row.subject.clone(),
            value,
        })
    };
    Some(model.rows.iter().filter_map(formula).collect())
}

/// A service that is down from the start has the empty cut, of probability 1.
struct CutSums {
    /// Only the services' gates have an entry that counts.
    by_gate: Vec<f64>,
    impact: f64,
}

/// Whether every service has one way to work, and needs no event twice: a plain tree.
fn has_no_redundancy(structure: &Structure) -> bool {
    let uses = structure.gate_uses();
    let plain = |(gate, uses): (&Gate, &u32)| match gate {
        Gate::Never | Gate::Always | Gate::Unreached(..) => true,
        Gate::Event(_) => *uses <= 1,
        _ => false,
    };
    !structure.origins.is_empty()
        && structure.gates.iter().zip(&uses).all(plain)
        && structure.tree().is_some()
}

/// Then each event on a service's path is a cut, and there are no others.
fn along_only_paths(
    model: &Model,
    customers: &[(GateId, u64)],
    control: &Control,
) -> Option<CutSums> {
    let structure = &model.structure;
    let mut paths = Paths::new(structure, control);
    paths.prices = structure.events.iter().map(|event| event.probability.get()).collect();
    paths.update().ok()?;
    customers.iter().for_each(|&(gate, weight)| paths.require(gate, weight as f64));
    let mut impact = 0.0;
    paths.collect(|event, lost| {
        impact += structure.events[event].probability.get() * lost.powf(model.network.alpha.get())
    });
    let cost =
        |gate| Some(paths.cost(GateId::new(gate))).filter(|cost| cost.is_finite()).unwrap_or(1.0);
    Some(CutSums { by_gate: (0..structure.gates.len()).map(cost).collect(), impact })
}

/// Tries every event alone, and then every pair that could be a minimal cut: one of the two has to
/// lie on a service's working path without cutting that service alone.
fn by_trying(model: &Model, customers: &[(GateId, u64)], control: &Control) -> Option<CutSums> {
    let batches = model.structure.events.len().div_ceil(LANES);
    if (batches * model.structure.gates.len()) as Work > MOST_WORK / 10 {
        return None;
    }
    let mut structure = model.structure.clone();
    structure.losses = vec![Loss::Sum(customers.to_vec())];
    let batch_work = 2 * structure.size() as Work;
    if batches as Work * batch_work > MOST_WORK {
        return None;
    }
    let program = Program::new(&structure, &[]);
    let mut trial = Trials {
        structure: &structure,
        lanes: Lanes::new(&program, control),
        alpha: model.network.alpha.get(),
        always_lost: 0,
    };
    let mut sums = CutSums { by_gate: vec![0.0; structure.gates.len()], impact: 0.0 };
    let mut services = model.service_gates.clone();
    services.sort_unstable();
    services.dedup();
    trial.lanes.evaluate();
    services.retain(|&gate| {
        sums.by_gate[gate.index()] = f64::from(u8::from(trial.lanes.down(gate).any()));
        sums.by_gate[gate.index()] == 0.0
    });
    trial.always_lost = trial.lanes.loss(CUSTOMERS, 0);
    sums.impact = (trial.always_lost as f64).powf(trial.alpha);

    let mut paths = Paths::new(&structure, control);
    paths.prices.fill(1.0);
    paths.update().ok()?;
    services.iter().for_each(|&gate| paths.require(gate, 1.0));
    let mut uncut_paths = vec![0.0; structure.events.len()];
    paths.collect(|event, paths| uncut_paths[event.index()] = paths);

    // By batch and service: the events that cut it alone.
    let mut singles = Vec::new();
    for batch in 0..batches {
        control.check().ok()?;
        let cut = trial.add_batch(batch, None, &services, |_| Word::ALL, &mut sums);
        cut.iter()
            .for_each(|word| word.for_each_lane(|lane| uncut_paths[batch * LANES + lane] -= 1.0));
        singles.push(cut);
    }
    let firsts: Vec<_> = (0..uncut_paths.len()).filter(|&event| uncut_paths[event] > 0.0).collect();
    if (firsts.len() * batches) as Work * batch_work > MOST_WORK {
        return None;
    }
    let mut untried = vec![Word::ALL; batches];
    for first in firsts {
        control.check().ok()?;
        let (own_batch, own_lane) = (first / LANES, first % LANES);
        untried[own_batch].remove(own_lane);
        for batch in 0..batches {
            let minimal = |service: usize| match singles[own_batch][service].has(own_lane) {
                true => Word::NONE,
                false => untried[batch] & !singles[batch][service],
            };
            trial.add_batch(batch, Some(EventId::new(first)), &services, minimal, &mut sums);
        }
    }
    control.halted().is_none().then_some(sums)
}

const CUSTOMERS: LossId = LossId::new(0);

struct Trials<'a> {
    structure: &'a Structure,
    lanes: Lanes<'a>,
    alpha: f64,
    always_lost: u64,
}

impl Trials<'_> {
    /// Fails one event of the batch in each lane, with `first` in all. Adds the cuts among the
    /// lanes that `minimal` allows for each service, and returns them.
    fn add_batch(
        &mut self,
        batch: usize,
        first: Option<EventId>,
        services: &[GateId],
        minimal: impl Fn(usize) -> Word,
        sums: &mut CutSums,
    ) -> Vec<Word> {
        let events = &self.structure.events[batch * LANES..];
        self.lanes.clear();
        let words = self.lanes.events()[batch * LANES..].iter_mut();
        words.take(LANES).enumerate().for_each(|(lane, word)| word.insert(lane));
        first.inspect(|first| self.lanes.events()[first.index()] = Word::ALL);
        self.lanes.evaluate();
        let of_first = first.map_or(1.0, |first| self.structure.events[first].probability.get());
        let probability = |lane: usize| of_first * events[lane].probability.get();
        let (used, mut cutting) = (Word::first(events.len()), Word::NONE);
        let cuts_of = |(service, &gate): (usize, &GateId)| {
            let cuts = self.lanes.down(gate) & used & minimal(service);
            if cuts.any() {
                cuts.for_each_lane(|lane| sums.by_gate[gate.index()] += probability(lane));
                cutting = cutting | cuts;
            }
            cuts
        };
        let cuts = services.iter().enumerate().map(cuts_of).collect();
        cutting.for_each_lane(|lane| {
            // The cut of a service without customers must not count those who are always out.
            let lost = self.lanes.loss(CUSTOMERS, lane);
            if lost > self.always_lost {
                sums.impact += probability(lane) * (lost as f64).powf(self.alpha);
            }
        });
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::{assert_close, for_each_state, small_model};

    #[test]
    fn both_sums_agree_with_enumeration() {
        let mut plain_trees = 0;
        for seed in 0..1500 {
            let model = small_model(seed);
            plain_trees += usize::from(has_no_redundancy(&model.structure));
            let mut down: Vec<Vec<bool>> = Vec::new();
            for_each_state(&model.structure, |_, _, state| {
                down.push(model.service_gates.iter().map(|&gate| state.is_down(gate)).collect())
            });
            let services = &model.network.services;
            let mut expected = vec![0.0; services.len() + 1];
            for bits in (0..down.len()).filter(|bits| bits.count_ones() <= 2) {
                let members = || (0..32).filter(move |bit| bits >> bit & 1 == 1);
                let probability: f64 = members()
                    .map(|bit: usize| model.structure.events[bit].probability.get())
                    .product();
                let is_cut = |&service: &usize| {
                    down[bits][service] && members().all(|bit| !down[bits ^ 1 << bit][service])
                };
                let cut: Vec<_> = (0..services.len()).filter(is_cut).collect();
                cut.iter().for_each(|&service| expected[service] += probability);
                let lost: u64 = services
                    .iter()
                    .zip(&down[bits])
                    .map(|(s, &down)| s.customers * u64::from(down))
                    .sum();
                expected[services.len()] += f64::from(u8::from(!cut.is_empty()))
                    * probability
                    * (lost as f64).powf(model.network.alpha.get());
            }
            let found = general_approximations(&model, &Control::new()).unwrap();
            assert_eq!(found.len(), expected.len());
            found
                .iter()
                .zip(expected)
                .for_each(|(found, expected)| assert_close(found.value, expected, 1e-12, seed));
        }
        assert!(plain_trees > 10);
    }
}
