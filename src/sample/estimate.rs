//! Estimating rows: choose their samplers, draw, and read each from its tally.

use rayon::prelude::*;

use super::choice::{ChosenSamplers, Method};
use super::goal::PrecisionGoal;
use super::measurement::Measurement;
use super::proportional::restate;
use super::series::{SamplingContext, StoppingRule, draw_to_precision, draw_trials};
use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::StoppedBy;
use crate::model::System;
use crate::stats::{Confidence, Interval, Powers, Sample};

#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub method: Method,
    pub approximate: bool,
    pub stopped_by: StoppedBy,
    pub bounds: Option<Bounds>,
    measurement: Measurement,
    /// No state has a higher value.
    ceiling: f64,
}

impl Estimate {
    pub fn trials(&self) -> u64 {
        self.measurement.sample.trials
    }

    pub fn interval(&self, confidence: Confidence) -> Interval {
        let bounds = self.bounds.unwrap_or(Bounds::UNKNOWN);
        self.measurement.interval(confidence).within(bounds).map(|value| value.min(self.ceiling))
    }
}

/// One estimate for each goal, and the work done. `round` tells a run's calls apart.
pub(crate) fn estimate(
    system: &System,
    goals: &[PrecisionGoal],
    method: Method,
    stop: StoppingRule,
    round: u32,
    context: SamplingContext,
) -> (Vec<Estimate>, Work) {
    let goals = restate(system, goals);
    let restated = goals.iter().map(|goal| goal.0);
    let ChosenSamplers { mut series, sources, bounds, preparation } =
        ChosenSamplers::new(system, restated, method, stop, round, context);
    let stopped_by = match stop {
        StoppingRule::Trials(trials) => draw_trials(&mut series, trials, context),
        StoppingRule::Precision { trials, budget } => {
            draw_to_precision(&mut series, trials, budget.saturating_sub(preparation), context)
        }
    };
    let estimate_of = |(goal, factor): &(PrecisionGoal, f64)| {
        let (source, ceiling) = (sources.get(&goal.output), system.ceiling(goal.output));
        let measurement = match source {
            Some(it) => series[it.series].sampler.measure(&series[it.series].tally, it.slot),
            None => Measurement::new(
                Sample { trials: 0, powers: Powers::default() },
                Bounds::up_to(ceiling).into(),
            ),
        };
        let precise = matches!(stop, StoppingRule::Precision { .. })
            && measurement.sample.trials > 0
            && goal.growth(&measurement) <= 1.0;
        let stopped_by =
            context.control.halted().filter(|_| source.is_none()).unwrap_or(stopped_by);
        Estimate {
            method: source.map_or(Method::Crude, |source| source.method),
            approximate: source.is_some_and(|source| source.approximate),
            stopped_by: if precise { StoppedBy::Precision } else { stopped_by },
            bounds: bounds.get(&goal.output).map(|bounds| bounds.times(*factor)),
            measurement: measurement.times(*factor),
            ceiling: ceiling * factor,
        }
    };
    let work = preparation + series.iter().map(|series| series.tally.work).sum::<Work>();
    (goals.par_iter().map(estimate_of).collect(), work)
}
