//! Sampling figures beside a command's own rows.

use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_model::stats::Confidence;
use fibercut_model::{OutputId, Systems};

use super::{
    Estimate, Method, PrecisionGoal, Round, SamplingContext, StoppingRule, Stream, estimate_placed,
};

/// It goes by `auto`, with no checkpoints and no bearing on the progress shown.
#[derive(Clone, Copy)]
pub struct SideSampling {
    pub precision: f64,
    pub confidence: Confidence,
    pub work: Work,
    pub stream: Stream,
    pub round: Round,
}

impl SideSampling {
    /// By output: its estimate, if it `is_wanted` and some trials were drawn.
    pub fn estimate(
        self,
        systems: &Systems,
        is_wanted: impl Fn(usize) -> bool,
        control: &Control,
    ) -> Vec<Option<Estimate>> {
        self.estimate_counting(systems, is_wanted, control).0
    }

    /// The same, with the work that it took.
    pub fn estimate_counting(
        self,
        systems: &Systems,
        is_wanted: impl Fn(usize) -> bool,
        control: &Control,
    ) -> (Vec<Option<Estimate>>, Work) {
        let Self { precision, confidence, work, stream, round } = self;
        let system = &systems.system;
        let goal = |at| PrecisionGoal::new(OutputId::new(at), precision, confidence);
        let goals: Vec<_> =
            (0..system.outputs.len()).filter(|&at| is_wanted(at)).map(goal).collect();
        let mut found = vec![None; system.outputs.len()];
        if goals.is_empty() {
            return (found, 0);
        }
        let context = SamplingContext { stream, store: None, control: &control.muted() };
        let stop = StoppingRule::Precision { trials: None, budget: work };
        let (estimates, spent) =
            estimate_placed(systems, &goals, Method::Auto, stop, round, context);
        for (goal, estimate) in goals.iter().zip(estimates) {
            found[goal.output.index()] = Some(estimate).filter(|estimate| estimate.trials() > 0);
        }
        (found, spent)
    }
}
