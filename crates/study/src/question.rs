//! What a study asks of a model, with all that bears on the answer.

use fibercut_model::{Model, Systems};
use fibercut_scenario::hazards::Extremes;

/// Some outputs of a model. They come with the placement of its demands and the limits of its
/// hazards, so that a study cannot leave either out.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub model: &'a Model,
    pub extremes: &'a Extremes,
    /// Makes the outputs of this model, or of the same with its hazards at one of their limits.
    pub outputs: &'a (dyn Fn(&Model) -> Systems + Sync),
}

impl Question<'_> {
    pub fn systems(&self) -> Systems {
        (self.outputs)(self.model)
    }
}
