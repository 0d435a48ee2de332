//! Drawing until the rows are precise, and reading them from the tally.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::plan::Timeline;
use super::slots::Quantity;
use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::StoppedBy;
use crate::model::OutputId;
use crate::sample::blocks::Sampler;
use crate::sample::series::{BlockSeries, draw_to_precision, draw_trials};
use crate::sample::{MOST_TRIALS, PrecisionGoal, SamplingContext, StoppingRule, Tally};
use crate::stats::{Confidence, Interval, PairedSample, Powers, Sample};

/// A row that cannot reach the precision gets this part of the budget, unless the run is patient.
const FIRST_LOOK: Work = 20;

/// What a run aims for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimelineGoal {
    pub stop: StoppingRule,
    pub precision: f64,
    pub confidence: Confidence,
    /// Whether to spend the whole budget even on rows that it will not make precise.
    pub patient: bool,
}

/// The periods that were drawn.
pub(crate) struct SampledPeriods {
    timeline: Arc<Timeline>,
    tally: Tally,
    confidence: Confidence,
    pub stopped_by: StoppedBy,
    /// By the bits of a count of periods. Thousands of subjects ask for the same few.
    shares_of_periods: Mutex<FxHashMap<u64, Interval>>,
}

pub(crate) fn draw(
    timeline: &Arc<Timeline>,
    goal: TimelineGoal,
    context: SamplingContext,
) -> SampledPeriods {
    let TimelineGoal { precision, confidence, .. } = goal;
    let subjects = 0..timeline.shares.len();
    let goals = subjects.flat_map(|subject| {
        let goal = PrecisionGoal::new(OutputId::new(subject), precision, confidence);
        Quantity::ALL.map(|quantity| (timeline.slots.quantity(subject, quantity), goal))
    });
    let mut series = [BlockSeries::new(Box::new(timeline.clone()), 0, goals.collect())];
    let drawn = |series: &BlockSeries, stopped_by| SampledPeriods {
        timeline: timeline.clone(),
        tally: series.tally.clone(),
        confidence,
        stopped_by,
        shares_of_periods: Mutex::default(),
    };
    let (trials, budget) = match goal.stop {
        StoppingRule::Trials(trials) => {
            let stopped_by = draw_trials(&mut series, trials, context);
            return drawn(&series[0], stopped_by);
        }
        StoppingRule::Precision { trials, budget } => (trials, budget),
    };
    if !goal.patient {
        draw_to_precision(&mut series, trials, budget / FIRST_LOOK, context);
        let most_growth = budget as f64 / series[0].tally.work.max(1) as f64;
        let mut growths = series[0].growths(context.control).into_iter();
        series[0].goals.retain(|_| growths.next().is_some_and(|growth| growth <= most_growth));
    }
    loop {
        let stopped_by = draw_to_precision(&mut series, trials, budget, context);
        let drawn = drawn(&series[0], stopped_by);
        if context.control.halted().is_some()
            || !drawn.sharpen(&mut series[0].goals, precision, trials, budget)
        {
            return drawn;
        }
    }
}

impl SampledPeriods {
    pub fn periods(&self) -> u64 {
        self.tally.trials
    }

    /// The mean outage is mostly precise once the downtime is. Where it is not, this asks for more
    /// of the downtime, and says whether it did.
    fn sharpen(
        &self,
        goals: &mut [(usize, PrecisionGoal)],
        precision: f64,
        trials: Option<u64>,
        budget: Work,
    ) -> bool {
        if self.tally.work >= budget || self.periods() >= trials.unwrap_or(MOST_TRIALS) {
            return false;
        }
        let width = |interval: Interval| interval.half_width() / interval.estimate;
        let sharpened = goals.par_iter_mut().filter_map(|(slot, goal)| {
            let (subject, quantity) = self.timeline.slots.meaning(*slot);
            (quantity == Quantity::Downtime as usize).then_some(())?;
            let excess = width(self.mean_outage_hours(subject)?) / precision;
            let reached = width(self.downtime_hours(subject));
            (excess > 1.0 && reached <= goal.precision)
                .then(|| goal.precision = reached / excess.clamp(1.02, 2.0))
        });
        sharpened.count() > 0
    }

    fn mean(&self, subject: usize, quantity: Quantity) -> Interval {
        let slot = self.timeline.slots.quantity(subject, quantity);
        let score_range = self.timeline.score_range(slot);
        if score_range.width == 0.0 {
            return Interval::around(score_range.floor, Bounds::exactly(score_range.floor));
        }
        let most = self.timeline.ranges.0[quantity as usize];
        score_range.interval(self.tally.sample(slot), self.confidence).map(|value| value.min(most))
    }

    /// In one period, as the next three are.
    pub fn outages(&self, subject: usize) -> Interval {
        self.mean(subject, Quantity::Outages)
    }

    pub fn downtime_hours(&self, subject: usize) -> Interval {
        self.mean(subject, Quantity::Downtime)
    }

    pub fn breach(&self, subject: usize) -> Interval {
        self.mean(subject, Quantity::Breach)
    }

    pub fn penalty(&self, subject: usize) -> Interval {
        self.mean(subject, Quantity::Penalty)
    }

    /// Whether it can have outages, and they all end.
    pub fn has_mean_outage(&self, subject: usize) -> bool {
        let shares = self.timeline.shares[subject];
        shares.live > 0.0 && shares.dead == 0.0
    }

    /// `None` also if no outage began.
    pub fn mean_outage_hours(&self, subject: usize) -> Option<Interval> {
        let (slots, [most_outages, period, ..]) = (self.timeline.slots, self.timeline.ranges.0);
        let powers = |slot| self.tally.sample(slot).powers;
        let pairs = PairedSample {
            count: self.count(slots.touched(subject)) as u64,
            above: powers(slots.quantity(subject, Quantity::Downtime)),
            below: powers(slots.quantity(subject, Quantity::Outages)),
            mixed: powers(slots.mixed(subject)),
        };
        let ratio = self.has_mean_outage(subject).then(|| pairs.ratio(self.confidence))??;
        Some(ratio.map(|ratio| ratio * period / most_outages))
    }

    fn count(&self, slot: usize) -> f64 {
        self.tally.sample(slot).powers.0[0]
    }

    /// For each level, the minutes that a service stays within in that share of periods.
    ///
    /// Each end is the edge of a bin at which the share of longer downtimes is shown to be on one
    /// side of the level. A class counts as one service a period, which can only widen that.
    pub fn quantiles(&self, subject: usize, levels: &[f64]) -> Vec<Interval> {
        let Timeline { slots, shares, live_services, terms, .. } = &*self.timeline;
        let (bins, shares, services) = (slots.bins, shares[subject], live_services[subject].max(1));
        // By edge, from 0 upwards: the periods with more downtime.
        let mut longer = vec![0.0; bins.count + 1];
        for bin in (0..bins.count).rev() {
            longer[bin] = longer[bin + 1] + self.count(slots.bin(subject, bin)) / services as f64;
        }
        let minutes = |edge: usize| bins.lower_edge(edge).min(terms.period.get() * 60.0);
        let share_of = |&periods: &f64| {
            let sample = Sample { trials: self.periods(), powers: Powers([periods; 3]) };
            let mut known = self.shares_of_periods.lock().unwrap_or_else(PoisonError::into_inner);
            let found =
                known.entry(periods.to_bits()).or_insert_with(|| sample.interval(self.confidence));
            found.map(|share| shares.dead + shares.live * share)
        };
        let quantile = |level: &f64| {
            let first_within = |end: fn(Interval) -> f64| {
                longer.partition_point(|periods| end(share_of(periods)) > 1.0 - level)
            };
            Interval {
                estimate: minutes(first_within(|share| share.estimate)),
                lower: minutes(first_within(|share| share.lower).saturating_sub(1)),
                upper: minutes(first_within(|share| share.upper)),
            }
        };
        levels.iter().map(quantile).collect()
    }
}
