//! Estimating rows: choose their samplers, draw, and read each from its tally.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::control::StoppedBy;
use fibercut_base::methods::MethodChoice;
use fibercut_model::System;
use fibercut_model::stats::{Confidence, Interval, Powers, RawEstimate, Sample};
use rayon::prelude::*;

use super::choice::{ChosenSamplers, Method};
use super::goal::PrecisionGoal;
use super::measurement::Measurement;
use super::proportional::restate;
use super::series::{SamplingContext, StoppingRule};
use super::stream::Round;
use crate::search::ROUNDING;

#[derive(Clone, Debug)]
pub struct Estimate {
    /// The sampler that gave this estimate, and the estimate's share of that sampler's work.
    sampler: (MethodChoice, Work),
    pub method: Method,
    pub approximate: bool,
    pub stopped_by: StoppedBy,
    pub bounds: Option<Bounds>,
    measurement: Measurement,
    /// No state has a higher value.
    ceiling: f64,
    /// If set, this is the estimate of the loss from being cut off, and `measurement` covers only
    /// the further loss from lack of capacity.
    cut_off: Option<Box<Self>>,
}

impl Estimate {
    /// `bounds` apply to `measurement` alone, without `cut_off`.
    pub(super) fn of_placed(
        measurement: Measurement,
        bounds: Bounds,
        cut_off: Option<Self>,
        ceiling: f64,
        (stopped_by, work): (StoppedBy, Work),
    ) -> Self {
        let rest =
            cut_off.as_ref().map(|estimate| estimate.bounds.unwrap_or(Bounds::up_to(ceiling)));
        let bounds = rest.into_iter().fold(bounds, Bounds::plus).widened(ROUNDING);
        let choice = if cut_off.is_some() {
            MethodChoice::UndecidedPlacements
        } else {
            MethodChoice::CrudePlacements
        };
        Self {
            sampler: (choice, work),
            method: if cut_off.is_some() { Method::Rare } else { Method::Crude },
            approximate: cut_off.as_ref().is_some_and(|estimate| estimate.approximate),
            stopped_by,
            bounds: cut_off.is_some().then(|| bounds.map(|bound| bound.min(ceiling))),
            measurement,
            ceiling,
            cut_off: cut_off.map(Box::new),
        }
    }

    /// Marks the estimate as stopped by precision if its interval meets the goal.
    pub(super) fn judged_by(self, goal: &PrecisionGoal, stop: StoppingRule) -> Self {
        let interval = self.interval(goal.confidence);
        let size = goal.subtracted_from.map_or(interval.estimate, |all| all - interval.estimate);
        let is_precise = matches!(stop, StoppingRule::Precision { .. })
            && self.trials() > 0
            && interval.half_width() <= goal.precision * size;
        Self { stopped_by: if is_precise { StoppedBy::Precision } else { self.stopped_by }, ..self }
    }

    /// Each sampler that contributed to this estimate, with the estimate's share of that sampler's
    /// work.
    pub fn samplers(&self) -> impl Iterator<Item = (MethodChoice, Work)> {
        self.cut_off.iter().map(|cut_off| cut_off.sampler).chain([self.sampler])
    }

    pub fn trials(&self) -> u64 {
        self.measurement.sample.trials
    }

    pub fn raw_estimate(&self) -> RawEstimate {
        let own = self.measurement.raw_estimate();
        self.cut_off.as_ref().map_or(own, |cut_off| cut_off.raw_estimate().plus(own))
    }

    pub fn interval(&self, confidence: Confidence) -> Interval {
        let sampled = match &self.cut_off {
            None => self.measurement.interval(confidence),
            Some(cut_off) => {
                let each = confidence.for_two_looks();
                let (one, other) = (cut_off.interval(each), self.measurement.interval(each));
                Interval::around(one.estimate + other.estimate, one.bounds().plus(other.bounds()))
            }
        };
        sampled.within(self.bounds.unwrap_or(Bounds::UNKNOWN)).map(|value| value.min(self.ceiling))
    }
}

/// Returns one estimate for each goal, and the work done.
pub fn estimate(
    system: &System,
    goals: &[PrecisionGoal],
    method: Method,
    stop: StoppingRule,
    round: Round,
    context: SamplingContext,
) -> (Vec<Estimate>, Work) {
    let goals = restate(system, goals);
    let restated = goals.iter().map(|&(goal, _)| goal);
    let ChosenSamplers { mut series, sources, bounds, preparation } =
        ChosenSamplers::new(system, restated, method, stop, round, context);
    let stopped_by =
        stop.with_budget(|all| all.saturating_sub(preparation)).draw(&mut series, context);
    let estimate_of = |(goal, factor): &(PrecisionGoal, f64)| {
        let (source, ceiling) = (sources.get(&goal.output), system.ceiling(goal.output));
        let measurement = match source {
            Some(source) => {
                series[source.series].sampler.measure(&series[source.series].tally, source.slot)
            }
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
        let choice = source.map_or(MethodChoice::CrudeAsLastResort, |source| source.choice);
        let is_crude = matches!(
            choice,
            MethodChoice::CrudeAsAsked
                | MethodChoice::CrudeAsCheapest
                | MethodChoice::CrudeAsLastResort
        );
        Estimate {
            sampler: (choice, source.map_or(0, |source| series[source.series].work_for_a_goal())),
            method: if is_crude { Method::Crude } else { Method::Rare },
            approximate: choice == MethodChoice::Splitting,
            stopped_by: if precise { StoppedBy::Precision } else { stopped_by },
            bounds: bounds.get(&goal.output).map(|bounds| bounds.times(*factor)),
            measurement: measurement.times(*factor),
            ceiling: ceiling * factor,
            cut_off: None,
        }
    };
    let work = preparation + series.iter().map(|series| series.tally.work).sum::<Work>();
    (goals.par_iter().map(estimate_of).collect(), work)
}
