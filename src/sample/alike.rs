//! Outputs that are multiples of one another, and so need sampling only once.
//!
//! With one service, its unavailability, the lost customers and the failure impact are all alike.

use rustc_hash::FxHashMap;

use super::want::Want;
use crate::model::{GateId, LossId, Output, OutputId, Structure};

#[derive(PartialEq, Eq, Hash)]
enum Kind {
    Flag(GateId),
    Linear(LossId),
    Alone(OutputId),
}

/// Restates each want for the first output of its kind, with the factor that leads back.
pub(super) fn restate(structure: &Structure, wants: &[Want]) -> Vec<(Want, f64)> {
    let mut firsts = FxHashMap::default();
    let restated = |want: &Want| {
        let Output { loss, scale } = structure.outputs[want.output];
        let indicator = structure.losses[loss].indicator().filter(|term| scale.apply(term.1) > 0.0);
        let (kind, size) = match indicator {
            Some((gate, weight)) => (Kind::Flag(gate), scale.apply(weight)),
            None if scale.degree() == Some(1) => (Kind::Linear(loss), scale.apply(1)),
            None => (Kind::Alone(want.output), 1.0),
        };
        let &mut (output, first_size) = firsts.entry(kind).or_insert((want.output, size));
        let factor = size / first_size;
        let subtracted_from = want.subtracted_from.map(|total| total / factor);
        (Want { output, subtracted_from, ..*want }, factor)
    };
    wants.iter().map(restated).collect()
}
