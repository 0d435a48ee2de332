//! Estimating rows, each by the method asked for or by the one that takes the least counted work.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::crude::CrudeSampler;
use super::goal::PrecisionGoal;
use super::measurement::{Measurement, ScoreRange};
use super::proportional::restate;
use super::rare::{RarePlan, prepare};
use super::series::{BlockSeries, SamplingContext, draw_to_precision, draw_trials};
use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::StoppedBy;
use crate::model::{OutputId, System};
use crate::stats::{Confidence, Interval, Powers, Sample};

/// The least crude sampling that `auto` does before it looks at the rare method.
const PILOT_WORK: Work = 4_000_000;
/// What the rare method costs at the least, for one output and for each step of the system.
const RARE_WORK: Work = 500_000;
const RARE_WORK_BY_SIZE: Work = 300;
/// The bracket's memory for all outputs together follows from the work that they may do.
const MOST_PREPARATION_IN_ALL: Work = 8_000_000_000;

/// How to sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// For each row, whichever of the other two reaches the precision with the least counted work.
    #[default]
    Auto,
    /// Plain sampling of the model as written.
    Crude,
    /// Hard bounds first, then sampling aimed at the failures.
    Rare,
}

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StoppingRule {
    Trials(u64),
    /// At the wanted precision, or at one of these limits.
    Precision {
        trials: Option<u64>,
        budget: Work,
    },
}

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
        self.measurement.interval(confidence).map(|value| bounds.clamp(value).min(self.ceiling))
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
    let mut by_output: BTreeMap<OutputId, Vec<PrecisionGoal>> = BTreeMap::new();
    let goals = restate(system, goals);
    goals.iter().for_each(|(goal, _)| by_output.entry(goal.output).or_default().push(*goal));
    let number = |output: Option<OutputId>| {
        u64::from(round) << 32 | output.map_or(0, |output| output.index() as u64 + 1)
    };
    let budget = if let StoppingRule::Precision { budget, .. } = stop { budget } else { Work::MAX };
    let fair_share =
        |outputs: usize| (budget / 2).min(MOST_PREPARATION_IN_ALL) / outputs.max(1) as Work;

    let control = context.control;
    let crude_series = || {
        let outputs: Vec<_> = by_output.keys().copied().collect();
        let slots = by_output
            .values()
            .enumerate()
            .flat_map(|(slot, goals)| goals.iter().map(move |&goal| (slot, goal)));
        control.check().ok()?;
        let crude = CrudeSampler::new(&system.reduced(&outputs), control).ok()?;
        Some(BlockSeries::new(Box::new(crude), number(None), slots.collect()))
    };
    let mut crude = (method != Method::Rare).then(crude_series).flatten();
    // For each output that the rare method may take: the work that it has to beat.
    let crude_costs: Vec<(OutputId, f64)> = match (&mut crude, method, stop) {
        (None, ..) => by_output.keys().map(|&output| (output, f64::INFINITY)).collect(),
        (Some(crude), Method::Auto, StoppingRule::Precision { trials, .. }) => {
            costly_outputs(crude, system, trials, budget, context)
        }
        _ => Vec::new(),
    };
    let prepared: Vec<_> = crude_costs
        .par_iter()
        .filter_map(|&(output, crude_cost)| {
            let allowance = fair_share(crude_costs.len()).min((crude_cost / 2.0) as Work);
            let stream = context.stream.branch(!number(Some(output)));
            control.check().ok()?;
            let part = system.reduced(&[output]);
            Some((
                output,
                crude_cost,
                prepare(&part, &by_output[&output], allowance, stream, control)?,
            ))
        })
        .collect();
    let preparation: Work = prepared.iter().map(|(.., rare)| rare.spent).sum();
    if crude.is_none() && prepared.len() < crude_costs.len() {
        crude = crude_series();
    }

    let (mut all, mut taken) = (Vec::new(), BTreeMap::new());
    for (output, crude_cost, RarePlan { sampler, approximate, bounds, predicted, .. }) in prepared {
        let wins = predicted <= crude_cost && (crude.is_none() || control.halted().is_none());
        taken.insert(output, (wins.then_some((all.len(), approximate)), bounds));
        if wins {
            all.push(BlockSeries::new(
                sampler,
                number(Some(output)),
                by_output[&output].iter().map(|&goal| (0, goal)).collect(),
            ));
        }
    }
    let crude_at = crude.is_some().then_some(all.len());
    let slots: BTreeMap<_, _> = by_output.keys().zip(0..).collect();
    if let Some(mut crude) = crude {
        crude
            .goals
            .retain(|(_, goal)| taken.get(&goal.output).is_none_or(|taken| taken.0.is_none()));
        all.push(crude);
    }
    let stopped_by = match stop {
        StoppingRule::Trials(trials) => draw_trials(&mut all, trials, context),
        StoppingRule::Precision { trials, budget } => {
            draw_to_precision(&mut all, trials, budget.saturating_sub(preparation), context)
        }
    };

    let estimate_of = |(goal, factor): &(PrecisionGoal, f64)| {
        let (rare, bounds) =
            taken.get(&goal.output).map_or((None, None), |taken| (taken.0, Some(taken.1)));
        let place = rare.map(|rare| (rare.0, 0)).or(crude_at.map(|at| (at, slots[&goal.output])));
        let measurement = match place {
            Some((at, slot)) => all[at].sampler.measure(&all[at].tally, slot),
            None => Measurement {
                sample: Sample { trials: 0, powers: Powers::default() },
                score_range: ScoreRange::from(Bounds::up_to(system.ceiling(goal.output))),
                rest: None,
            },
        };
        let precise = matches!(stop, StoppingRule::Precision { .. })
            && measurement.sample.trials > 0
            && goal.growth(&measurement) <= 1.0;
        let stopped_by =
            if place.is_none() { control.halted().unwrap_or(stopped_by) } else { stopped_by };
        Estimate {
            method: if rare.is_some() { Method::Rare } else { Method::Crude },
            approximate: rare.is_some_and(|rare| rare.1),
            stopped_by: if precise { StoppedBy::Precision } else { stopped_by },
            bounds: bounds.map(|bounds| bounds.times(*factor)),
            measurement: measurement.times(*factor),
            ceiling: system.ceiling(goal.output) * factor,
        }
    };
    let work = preparation + all.iter().map(|series| series.tally.work).sum::<Work>();
    (goals.par_iter().map(estimate_of).collect(), work)
}

/// Samples crudely for as long as the rare method would take to start, and returns the outputs
/// that it might serve better. Crude trials serve all rows at once, so an output is charged only
/// its share among those that need about as many.
fn costly_outputs(
    crude: &mut BlockSeries,
    system: &System,
    trials: Option<u64>,
    budget: Work,
    context: SamplingContext,
) -> Vec<(OutputId, f64)> {
    let least = RARE_WORK + RARE_WORK_BY_SIZE * system.size() as Work;
    let mut pilot = PILOT_WORK.min(budget / 4);
    let costs = loop {
        draw_to_precision(std::slice::from_mut(crude), trials, pilot, context);
        let mut costs = BTreeMap::new();
        for ((_, goal), growth) in
            crude.goals.iter().zip(crude.growths(context.control)).filter(|need| need.1 > 1.0)
        {
            let cost: &mut f64 = costs.entry(goal.output).or_default();
            *cost = cost.max((growth - 1.0) * crude.tally.work as f64);
        }
        let all_rare = least.saturating_mul(costs.len() as Work);
        if context.control.halted().is_some() || (pilot >= budget / 4 && all_rare > budget / 2) {
            return Vec::new();
        }
        if pilot >= all_rare.min(budget / 4) {
            break costs;
        }
        pilot = (4 * pilot).min(budget / 4);
    };
    let mut sorted: Vec<f64> = costs.values().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let share = |cost: f64| {
        cost / (sorted.len() - sorted.partition_point(|&other| other < cost / 4.0)) as f64
    };
    costs
        .into_iter()
        .map(|(output, cost)| (output, share(cost)))
        .filter(|crude_cost| crude_cost.1 > least as f64)
        .collect()
}
