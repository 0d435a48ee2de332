//! How hard each study tries for a value, and when it changes its method.

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_exact::{Solver, full_budget, is_wide, quick_budget};
use fibercut_model::stats::Confidence;
use fibercut_model::{OutputId, System};
use fibercut_sample::{
    Estimate, Method, PrecisionGoal, Round, SamplingContext, StoppingRule, Stream,
};

use super::question::Question;
use crate::options::Options;

/// The solver's usual work, in quick budgets, and the samplers' after it.
/// Benchmark: `benches/choices.py`, and `explain` in `benches/services.py`.
const QUICK_BUDGETS: f64 = 4.0;
const SAMPLING_WORK: f64 = 4e9;
/// For one limit of the hazards in `run`, where the solver cannot do it.
const LIMIT_WORK: Work = 1_000_000_000;
const LIMIT_PRECISION: f64 = 0.01;
/// Where solving one draw takes more than this, sampling it is tried instead.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const SLOW_SOLVING: Work = 100_000_000;

/// What is done before any sampling, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Solving {
    Not,
    /// The solver is used only for the hard bounds that a hazard's limits need.
    OnlyHazardLimits,
    /// Bounds from the likely cuts.
    ByCuts,
    /// The solver alone, briefly, since the study samples every row anyway.
    Briefly,
    /// The solver, and then the cuts.
    Usually,
    /// The solver at length, the cuts, and then state-space partitioning.
    Fully,
}

/// Sampling by `auto`, with no checkpoints and no bearing on the progress shown.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub precision: f64,
    pub confidence: Confidence,
    pub work: Work,
    pub stream: Stream,
    pub round: Round,
    /// Set where the study samples the values themselves in its own way.
    pub is_only_for_hazard_limits: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Policy<'a> {
    pub solving: Solving,
    /// Scales the work of solving and bounding.
    pub times: f64,
    /// Keeps its decompositions from one call to the next.
    pub solver: Option<&'a Solver>,
    /// `None` leaves open what is not solved or closely bounded.
    pub sampling: Option<Sampling>,
    pub control: &'a Control,
}

impl<'a> Policy<'a> {
    fn without_sampling(solving: Solving, times: f64, control: &'a Control) -> Self {
        Self { solving, times, solver: None, sampling: None, control }
    }

    /// For `exact`.
    pub fn exact(options: &Options, control: &'a Control) -> Self {
        Self::without_sampling(Solving::Fully, options.budget.unwrap_or(1.0), control)
    }

    /// For the exact values that `run` and `sla` set beside their estimates.
    pub fn beside_sampling(options: &Options, control: &'a Control) -> Self {
        let solving = if options.exact { Solving::Briefly } else { Solving::OnlyHazardLimits };
        Self::without_sampling(solving, 1.0, control)
    }

    /// The same policy, which samples the limits of hazards where the solver leaves them open.
    pub fn sampling_hazard_limits(self, stream: Stream, confidence: Confidence) -> Self {
        let sampling = Sampling {
            precision: LIMIT_PRECISION,
            confidence,
            work: LIMIT_WORK,
            stream,
            round: Round::HazardLimits,
            is_only_for_hazard_limits: true,
        };
        Self { sampling: Some(sampling), ..self }
    }

    /// For a formula's value, which comes from the solver even with `--no-exact`.
    pub fn formula(system: &System, sampling: Sampling, control: &'a Control) -> Self {
        let times = if is_wide(system, control) { 0.1 } else { 1.0 };
        Self {
            sampling: Some(sampling),
            ..Self::without_sampling(Solving::Briefly, times, control)
        }
    }

    /// For values that are not worth solving, such as those of a plot.
    pub fn sampled(sampling: Sampling, control: &'a Control) -> Self {
        Self { sampling: Some(sampling), ..Self::without_sampling(Solving::Not, 1.0, control) }
    }

    /// For values that are a means to an end, as in `explain`, `compare`, `optimise` and
    /// `uncertainty`. It samples to this precision, with the options' seed.
    pub fn usual(options: &Options, precision: f64, times: f64, control: &'a Control) -> Self {
        let work = (SAMPLING_WORK * times) as Work;
        let sampling =
            Sampling::new(precision, options.confidence, work, Stream::new(options.seed));
        let solving = if options.exact { Solving::Usually } else { Solving::Not };
        Self { solving, times, ..Self::sampled(sampling, control) }
    }

    /// Good enough to tell which services are the weak ones.
    pub fn ranking(times: f64, control: &'a Control) -> Self {
        Self::usual(&Options::default(), 0.05, times, control)
    }

    /// For a quick lower bound, by which a search rules choices out.
    pub fn for_a_lower_bound(self) -> Self {
        let solving = self.solving.max(Solving::ByCuts);
        Self { solving, times: self.times / 4.0, sampling: None, ..self }
    }

    /// Once the solver gives up where the cuts do not, it would only slow a search down.
    pub fn without_the_solver(self) -> Self {
        Self { solving: self.solving.min(Solving::ByCuts), ..self }
    }

    /// For many draws of one model: sampling alone, where solving is slow and sampling is quicker.
    pub fn quicker_for_draws(self, work_of_a_draw: impl Fn(Self) -> Work) -> Self {
        let (solving, sampled) = (work_of_a_draw(self), Self { solving: Solving::Not, ..self });
        let is_slow = self.solving != Solving::Not && solving > SLOW_SOLVING;
        if is_slow && work_of_a_draw(sampled) <= solving { sampled } else { self }
    }

    /// The same policy, on a branch of its random stream.
    pub fn on_branch(mut self, branch: impl FnOnce(Stream) -> Stream) -> Self {
        if let Some(sampling) = &mut self.sampling {
            sampling.stream = branch(sampling.stream);
        }
        self
    }

    /// For the model with its hazards at their limits, which is solved several times over.
    pub(super) fn at_hazard_limits(self) -> Self {
        let solving = match self.solving {
            Solving::OnlyHazardLimits => Solving::Briefly,
            Solving::Fully => Solving::Usually,
            Solving::Not | Solving::ByCuts | Solving::Briefly | Solving::Usually => self.solving,
        };
        Self { solving, ..self }
    }

    /// What the solver may spend, and again the placing of likely states.
    pub(super) fn budget(&self, control: &Control) -> Budget {
        match self.solving {
            Solving::Fully => full_budget(control).scaled(self.times),
            Solving::Usually | Solving::ByCuts => {
                quick_budget(control).scaled(QUICK_BUDGETS * self.times)
            }
            Solving::Not | Solving::OnlyHazardLimits | Solving::Briefly => {
                quick_budget(control).scaled(self.times)
            }
        }
    }

    /// On a wide network the solver would spend all of its budget and not finish. So the cuts come
    /// first there, unless the user has raised the budget.
    pub(super) fn bounds_before_solving(&self, system: &System) -> bool {
        self.solving >= Solving::Usually && self.times <= 1.0 && is_wide(system, self.control)
    }
}

impl Sampling {
    pub fn new(precision: f64, confidence: Confidence, work: Work, stream: Stream) -> Self {
        let (round, is_only_for_hazard_limits) = (Round::First, false);
        Self { precision, confidence, work, stream, round, is_only_for_hazard_limits }
    }

    /// By output: its estimate, if it `is_wanted` and some trials were drawn. Also gives the work.
    pub(super) fn estimate(
        self,
        question: &Question,
        is_wanted: impl Fn(usize) -> bool,
        control: &Control,
    ) -> (Vec<Option<Estimate>>, Work) {
        let outputs = question.systems.system.outputs.len();
        let goal = |at| PrecisionGoal::new(OutputId::new(at), self.precision, self.confidence);
        let goals: Vec<_> = (0..outputs).filter(|&at| is_wanted(at)).map(goal).collect();
        let mut found = vec![None; outputs];
        if goals.is_empty() {
            return (found, 0);
        }
        let context =
            SamplingContext { stream: self.stream, store: None, control: &control.muted() };
        let stop = StoppingRule::Precision { trials: None, budget: self.work };
        let (estimates, spent) = question.sample(&goals, (Method::Auto, stop), self.round, context);
        for (goal, estimate) in goals.iter().zip(estimates) {
            found[goal.output.index()] = Some(estimate).filter(|estimate| estimate.trials() > 0);
        }
        (found, spent)
    }
}
