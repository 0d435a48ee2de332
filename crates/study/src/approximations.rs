//! The two approximations that every scenario gets, from its cut sets of one and two events.
//!
//! Unavailability is the sum of their probabilities (Grover's "most likely paths to failure").
//! Failure impact is the sum of N^alpha times that, with N the customers lost (Dixit Eq. 8 and 9).

use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
use fibercut_model::{
    CUT_SET_SUM, EventId, Formula, Gate, GateId, IMPACT_SUM, Loss, LossId, Measure, Model,
    RowDefinition, Scale, Structure, Term,
};
use fibercut_sample::lanes::{LANES, Lanes, Program, Word};
use fibercut_sample::search::WorkingPaths;

/// The sums are left out if trying the failures would take more steps than this.
/// Benchmark: `exact` in `benches/services.py`.
const MOST_WORK: usize = 1_000_000_000;

/// `None` if the model is too large to try all its pairs, or if halted.
pub(super) fn general_approximations(model: &Model, control: &Control) -> Option<Vec<Formula>> {
    if model.rows.iter().all(|row| row.is_placed || row.measure != Measure::UNAVAILABILITY)
        && model.rows.iter().any(|row| row.is_placed)
    {
        return Some(Vec::new());
    }
    let system = &model.system;
    let terms_of = |row: &RowDefinition| system.loss_of(row.output).terms().unwrap_or_default();
    let impact = model.rows.iter().find(|row| row.measure == Measure::FAILURE_IMPACT);
    let (customers, budget) = (impact.map_or(&[][..], terms_of), Budget::unlimited(control));
    let sums = match has_no_redundancy(system) {
        true => along_only_paths(model, customers, budget)?,
        false => by_trying(model, customers, budget)?,
    };
    let formula = |row: &RowDefinition| {
        let (name, value) = if row.measure == Measure::FAILURE_IMPACT {
            (IMPACT_SUM, sums.impact)
        } else if row.measure == Measure::UNAVAILABILITY {
            let weighted = terms_of(row)
                .iter()
                .map(|&(gate, weight)| sums.by_gate[gate.index()] * weight as f64);
            (CUT_SET_SUM, system.outputs[row.output].scale.apply(1) * weighted.sum::<f64>() + 0.0)
        } else {
            return None;
        };
        let (measure, subject) = (row.measure.clone(), row.subject.clone());
        Some(Formula { name: name.into(), measure, subject, value })
    };
    Some(model.rows.iter().filter(|row| !row.is_placed).filter_map(formula).collect())
}

/// A service that is down from the start has the empty cut, of probability 1.
struct CutSums {
    /// Only the services' gates have an entry that counts.
    by_gate: Vec<f64>,
    impact: f64,
}

/// Whether every service has one way to work, and needs no event twice: a plain tree.
fn has_no_redundancy(structure: &Structure) -> bool {
    let plain = |(gate, uses): (&Gate, u32)| {
        gate.inputs().is_empty() && (uses <= 1 || gate.event().is_none())
    };
    !structure.origins.is_empty()
        && structure.gates.iter().zip(structure.gate_uses()).all(plain)
        && structure.tree().is_some()
}

/// Then each event on a service's path is a cut, and there are no others.
fn along_only_paths(model: &Model, customers: &[Term], budget: Budget) -> Option<CutSums> {
    let mut paths = WorkingPaths::new(&model.system, budget);
    paths.event_costs = model.system.probabilities.iter().map(|chance| chance.get()).collect();
    paths.update().ok()?;
    let lost = paths.weight_through(customers.iter().copied()).into_iter().zip(&paths.event_costs);
    let impact =
        lost.rev().map(|(lost, probability)| probability * lost.powf(model.network.alpha.get()));
    let cost =
        |gate| Some(paths.cost(GateId::new(gate))).filter(|cost| cost.is_finite()).unwrap_or(1.0);
    Some(CutSums {
        impact: impact.sum::<f64>() + 0.0,
        by_gate: (0..model.system.gates.len()).map(cost).collect(),
    })
}

/// Tries every event alone, and then every pair that could be a minimal cut: one of the two has to
/// lie on a service's working path without cutting that service alone.
fn by_trying(model: &Model, customers: &[Term], budget: Budget) -> Option<CutSums> {
    const CUSTOMERS: LossId = LossId::new(0);
    let batches = model.system.events.len().div_ceil(LANES);
    if batches * model.system.gates.len() > MOST_WORK / 10 {
        return None;
    }
    let system = &model.system.with_outputs([(Loss::Sum(customers.to_vec()), Scale::IDENTITY)]);
    let (scan_work, alpha) = (batches * 2 * system.size(), model.network.alpha.get());
    if scan_work > MOST_WORK {
        return None;
    }
    let (program, mut paths) =
        (Program::new(system, &[]), WorkingPaths::new(system, budget.clone()));
    let mut lanes = Lanes::new(&program, budget);
    lanes.evaluate();
    let always_lost = lanes.loss(CUSTOMERS, 0);
    let mut sums = CutSums {
        by_gate: vec![0.0; system.gates.len()],
        impact: (always_lost as f64).powf(alpha),
    };
    let mut services = model.service_gates.clone();
    services.sort_unstable();
    services.dedup();
    for always_down in services.extract_if(.., |gate| lanes.down(*gate).any()) {
        sums.by_gate[always_down.index()] = 1.0;
    }

    // Adds the cuts that `minimal` allows for each batch and service, and returns them likewise.
    let events: Vec<_> = system.event_ids().collect();
    let mut scan = |first: Option<EventId>, minimal: &dyn Fn(usize, usize) -> Word| {
        let (mut cuts, of_first) =
            (Vec::new(), first.map_or(1.0, |event| system.probabilities[event].get()));
        let add_batch = |batch: &[EventId], lanes: &Lanes| {
            let probability = |lane: usize| of_first * system.probabilities[batch[lane]].get();
            let (number, used, mut cutting) = (cuts.len(), Word::first(batch.len()), Word::NONE);
            let cuts_of = |(service, &gate): (usize, &GateId)| {
                let cuts = lanes.down(gate) & used & minimal(number, service);
                cuts.for_each_lane(|lane| sums.by_gate[gate.index()] += probability(lane));
                cutting = cutting | cuts;
                cuts
            };
            cuts.push(Vec::from_iter(services.iter().enumerate().map(cuts_of)));
            cutting.for_each_lane(|lane| {
                // The cut of a service without customers must not count those who are always out.
                let lost = lanes.loss(CUSTOMERS, lane);
                if lost > always_lost {
                    sums.impact += probability(lane) * (lost as f64).powf(alpha);
                }
            });
        };
        lanes.fail_each(&events, first, add_batch).ok().map(|()| cuts)
    };
    paths.event_costs.fill(1.0);
    paths.update().ok()?;
    let mut uncut_paths = paths.weight_through(services.iter().map(|&gate| (gate, 1)));
    let singles = scan(None, &|_, _| Word::ALL)?;
    for (batch, cuts) in singles.iter().enumerate() {
        cuts.iter()
            .for_each(|cut| cut.for_each_lane(|lane| uncut_paths[batch * LANES + lane] -= 1.0));
    }
    let firsts: Vec<_> = events.iter().filter(|event| uncut_paths[event.index()] > 0.0).collect();
    if firsts.len() * scan_work > MOST_WORK {
        return None;
    }
    let mut untried = vec![Word::ALL; batches];
    for &first in firsts {
        let (own_batch, own_lane) = (first.index() / LANES, first.index() % LANES);
        untried[own_batch].remove(own_lane);
        scan(Some(first), &|batch, service| match singles[own_batch][service].has(own_lane) {
            true => Word::NONE,
            false => untried[batch] & !singles[batch][service],
        })?;
    }
    (!lanes.budget.is_halted()).then_some(sums)
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{assert_close, for_each_state, small_model};

    use super::*;

    #[test]
    fn both_sums_agree_with_enumeration() {
        let mut plain_trees = 0;
        for seed in 0..1500 {
            let model = small_model(seed);
            plain_trees += usize::from(has_no_redundancy(&model.system));
            let mut down: Vec<Vec<bool>> = Vec::new();
            for_each_state(&model.system, |_, _, state| {
                down.push(model.service_gates.iter().map(|&gate| state.is_down(gate)).collect())
            });
            let services = &model.network.services;
            let mut expected = vec![0.0; services.len() + 1];
            for bits in (0..down.len()).filter(|bits| bits.count_ones() <= 2) {
                let members = || (0..32).filter(move |bit| bits >> bit & 1 == 1);
                let probability: f64 =
                    members().map(|bit: usize| model.system.probabilities[bit].get()).product();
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
