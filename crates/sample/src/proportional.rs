//! Outputs that are multiples of one another, and so need sampling only once.
//!
//! For example, with one service, the unavailability, the lost customers and the failure impact are
//! all proportional.

use fibercut_model::{GateId, LossId, Output, OutputId, Structure};
use rustc_hash::FxHashMap;

use super::goal::PrecisionGoal;

#[derive(PartialEq, Eq, Hash)]
enum Proportionality {
    Indicator(GateId),
    Linear(LossId),
    Alone(OutputId),
}

/// Restates each goal for the first output that is proportional to its own. Each goal comes with
/// the factor that converts that output back to the original.
pub(super) fn restate(structure: &Structure, goals: &[PrecisionGoal]) -> Vec<(PrecisionGoal, f64)> {
    let mut firsts = FxHashMap::default();
    let restated = |goal: &PrecisionGoal| {
        let Output { loss, scale } = structure.outputs[goal.output];
        let indicator =
            structure.losses[loss].indicator().filter(|&(_, weight)| scale.apply(weight) > 0.0);
        let (kind, size) = match indicator {
            Some((gate, weight)) => (Proportionality::Indicator(gate), scale.apply(weight)),
            None if scale.degree() == Some(1) => (Proportionality::Linear(loss), scale.apply(1)),
            None => (Proportionality::Alone(goal.output), 1.0),
        };
        let &mut (output, first_size) = firsts.entry(kind).or_insert((goal.output, size));
        let factor = size / first_size;
        let subtracted_from = goal.subtracted_from.map(|total| total / factor);
        (PrecisionGoal { output, subtracted_from, ..*goal }, factor)
    };
    goals.iter().map(restated).collect()
}
