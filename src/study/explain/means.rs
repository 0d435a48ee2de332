//! The means of sums of gates that a model's own rows do not ask for.

use super::results::MeasureValue;
use crate::base::control::Control;
use crate::exact::{Budget, solve};
use crate::model::{GateId, Loss, LossId, Model, Output, Scale, ServiceId, Structure};
use crate::sample::{Stream, Want, Work, estimate_aside};
use crate::study::Options;

/// The solver's work for comparing all services, in quick budgets, and the samplers' after it.
const QUICK_BUDGETS: f64 = 4.0;
const SAMPLING_WORK: f64 = 4e9;
/// Enough to tell which services are the weak ones.
const PRECISION: f64 = 0.05;

/// Gates with weights, as `Loss::Sum` wants them: each once, and no weight 0.
pub(super) fn summed(terms: impl IntoIterator<Item = (GateId, u64)>) -> Vec<(GateId, u64)> {
    let mut terms: Vec<_> =
        terms.into_iter().filter(|term| term.0 != GateId::NEVER && term.1 > 0).collect();
    terms.sort_unstable();
    let total = |same: &[(GateId, u64)]| (same[0].0, same.iter().map(|term| term.1).sum());
    terms.chunk_by(|a, b| a.0 == b.0).map(total).collect()
}

/// The customers of these services.
pub(super) fn customers(model: &Model, services: &[ServiceId]) -> Vec<(GateId, u64)> {
    summed(
        services
            .iter()
            .map(|&id| (model.service_gates[id.index()], model.network.services[id].customers)),
    )
}

/// A copy of the structure whose outputs are these sums, each times its factor.
pub(super) fn asking(structure: &Structure, sums: Vec<(Vec<(GateId, u64)>, f64)>) -> Structure {
    let output = |(at, sum): (usize, &(_, f64))| Output {
        loss: LossId::new(at),
        scale: Scale::Times(sum.1),
    };
    Structure {
        events: structure.events.clone(),
        gates: structure.gates.clone(),
        graph: structure.graph.clone(),
        origins: structure.origins.clone(),
        outputs: sums.iter().enumerate().map(output).collect(),
        losses: sums.into_iter().map(|sum| Loss::Sum(sum.0)).collect(),
    }
}

pub(super) fn means(structure: &Structure, budget: Budget, control: &Control) -> Vec<MeasureValue> {
    solve(structure, budget, control).into_iter().map(MeasureValue::from).collect()
}

/// Like [`means`], but what the solver gives up on is sampled. `times` scales the usual work.
pub(super) fn means_or_estimates(
    structure: &Structure,
    times: f64,
    control: &Control,
) -> Vec<MeasureValue> {
    let budget = Budget::QUICK.scaled(QUICK_BUDGETS * times);
    let mut values = means(structure, budget, &control.with_half_the_time());
    let Options { seed, confidence, .. } = Options::default();
    let open = structure.output_ids().into_iter().filter(|id| values[id.index()].exact.is_none());
    let wants: Vec<_> = open
        .map(|output| Want { output, subtracted_from: None, precision: PRECISION, confidence })
        .collect();
    if wants.is_empty() {
        return values;
    }
    let (work, hurried) = ((SAMPLING_WORK * times) as Work, control.with_half_the_time());
    let estimates = estimate_aside(structure, &wants, work, (Stream::new(seed), 0), &hurried);
    for (want, sampled) in wants.iter().zip(estimates) {
        let (value, found) = (&mut values[want.output.index()], sampled.interval(confidence));
        if sampled.trials() > 0 {
            value.estimate =
                Some(found.estimate).filter(|_| found.half_width() <= 2.0 * found.estimate);
            (value.lower, value.upper) = (Some(found.lower), Some(found.upper));
        }
        value.tighten(sampled.bounds.unwrap_or((0.0, f64::INFINITY)));
    }
    values
}
