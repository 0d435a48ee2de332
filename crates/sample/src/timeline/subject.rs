//! Reading one subject's rows from the tally of its periods.

use std::cell::LazyCell;
use std::sync::{Mutex, PoisonError};

use fibercut_base::bounds::Bounds;
use fibercut_base::control::StoppedBy;
use fibercut_model::stats::{Confidence, Interval, PairedSample, Powers, RawEstimate, Sample};
use rustc_hash::FxHashMap;

use super::plan::Timeline;
use super::planted::PlantedPeriods;
use super::slots::Quantity;
use crate::Method;
use crate::measurement::Measurement;
use crate::series::BlockSeries;

/// A cache of intervals for a proportion. The key is the number of periods and the bits of the
/// count. Thousands of subjects ask for the same few intervals.
pub(super) type KnownShares = Mutex<FxHashMap<(u64, u64), Interval>>;

/// Which series has a subject's periods, and what they stand for.
pub(super) struct SubjectSource {
    pub series: usize,
    /// The subject's number in the tally.
    place: usize,
    pub method: Method,
    /// All the drawn periods together stand for this share of all periods.
    share: f64,
    /// By quantity: the most by which the outages that are never drawn can change its mean.
    omitted: [f64; 4],
}

impl SubjectSource {
    pub fn plain(series: usize, subject: usize) -> Self {
        Self { series, place: subject, method: Method::Crude, share: 1.0, omitted: [0.0; 4] }
    }

    pub fn planted(series: usize, periods: &PlantedPeriods) -> Self {
        let (share, omitted) = (periods.by_occurrences.total(), periods.omitted);
        Self { series, place: 0, method: Method::Rare, share, omitted }
    }
}

pub struct SubjectPeriods<'a> {
    pub(super) timeline: &'a Timeline,
    pub(super) subject: usize,
    pub(super) source: &'a SubjectSource,
    pub(super) series: &'a BlockSeries,
    pub(super) confidence: Confidence,
    pub(super) known_shares: &'a KnownShares,
    /// This is set if a halt leaves no time to compute the narrowest interval of the mean outage.
    pub hurried_by: Option<StoppedBy>,
}

impl SubjectPeriods<'_> {
    pub fn count(&self) -> u64 {
        self.series.tally.trials
    }

    /// The number of plain periods that would give the same information.
    pub fn as_plain_periods(&self) -> f64 {
        self.count() as f64 / self.source.share
    }

    pub fn method(&self) -> Method {
        self.source.method
    }

    fn measurement(&self, quantity: Quantity) -> Measurement {
        let slot = self.timeline.slots.quantity(self.source.place, quantity);
        self.series.sampler.measure(&self.series.tally, slot)
    }

    /// The raw estimate of the quantity's mean in one period.
    pub fn raw_estimate(&self, quantity: Quantity) -> RawEstimate {
        self.measurement(quantity).raw_estimate()
    }

    fn mean(&self, quantity: Quantity) -> Interval {
        let measurement = self.measurement(quantity);
        let (range, most) =
            (measurement.score_range, self.timeline.ranges[self.subject].most[quantity as usize]);
        if range.width == 0.0 {
            return Interval::around(range.floor, Bounds::exactly(range.floor));
        }
        measurement.interval(self.confidence).map(|value| value.min(most))
    }

    /// The mean number of outages in one period. The next three methods also give means for one
    /// period.
    pub fn outages(&self) -> Interval {
        // An outage that is never drawn can also merge two drawn outages into one.
        let (drawn, joined) =
            (self.mean(Quantity::Outages), self.source.omitted[Quantity::Outages as usize]);
        Interval { lower: (drawn.lower - joined).max(0.0), ..drawn }
    }

    pub fn downtime_hours(&self) -> Interval {
        self.mean(Quantity::Downtime)
    }

    pub fn breach(&self) -> Interval {
        self.mean(Quantity::Breach)
    }

    pub fn penalty(&self) -> Interval {
        self.mean(Quantity::Penalty)
    }

    /// Whether the subject can have outages, and none of its services is always down.
    pub fn has_mean_outage(&self) -> bool {
        let shares = self.timeline.shares[self.subject];
        shares.live > 0.0 && shares.dead == 0.0
    }

    /// The periods' downtimes and outages as scores, and the hours that a ratio of 1 stands for.
    fn downtimes_and_outages(&self) -> (PairedSample, f64) {
        let (slots, [most_outages, period, ..]) =
            (self.timeline.slots, self.timeline.ranges[self.subject].most);
        let (powers, place) = (|slot| self.series.tally.sample(slot).powers, self.source.place);
        let pairs = PairedSample {
            count: self.sum(slots.touched(place)) as u64,
            above: powers(slots.quantity(place, Quantity::Downtime)),
            below: powers(slots.quantity(place, Quantity::Outages)),
            mixed: powers(slots.mixed(place)),
        };
        (pairs, period / most_outages)
    }

    pub fn raw_mean_outage_hours(&self) -> RawEstimate {
        let (pairs, unit) = self.downtimes_and_outages();
        pairs.raw_ratio().linear(0.0, unit)
    }

    /// Returns `None` if the subject has no mean outage, or if no outage began.
    pub fn mean_outage_hours(&self) -> Option<Interval> {
        if self.hurried_by.is_some() {
            return self.mean_outage_from_its_parts();
        }
        let (pairs, unit) = self.downtimes_and_outages();
        let ratio = self.has_mean_outage().then(|| pairs.ratio(self.confidence))??;
        let mut hours = ratio.map(|ratio| ratio * unit);
        if let [outages, downtime, ..] = self.source.omitted
            && outages > 0.0
        {
            let [outages, downtime] =
                [outages / self.outages().lower, downtime / self.downtime_hours().lower];
            hours.lower /= 1.0 + outages;
            hours.upper *= (1.0 + downtime) / (1.0 - outages).max(0.0);
        }
        Some(hours)
    }

    /// Divides the interval of the downtime by that of the outages, each at a level at which both
    /// hold together. The result is wider than Fieller's, but takes two intervals in place of 58.
    fn mean_outage_from_its_parts(&self) -> Option<Interval> {
        let place = self.source.place;
        let was_drawn = |quantity| self.sum(self.timeline.slots.quantity(place, quantity)) > 0.0;
        if !(self.has_mean_outage()
            && was_drawn(Quantity::Outages)
            && was_drawn(Quantity::Downtime))
        {
            return None;
        }
        let surer = Self { confidence: self.confidence.for_two_looks(), ..*self };
        let (hours, outages) = (surer.downtime_hours(), surer.outages());
        Some(Interval {
            estimate: hours.estimate / outages.estimate,
            lower: hours.lower / outages.upper,
            upper: hours.upper / outages.lower,
        })
    }

    fn sum(&self, slot: usize) -> f64 {
        let Powers([sum, ..]) = self.series.tally.sample(slot).powers;
        sum
    }

    /// The quantiles of a service's downtime in a period, in minutes, at each of the levels.
    ///
    /// Each end of an interval is a bin edge at which the share of longer downtimes is
    /// significantly above or below 1 - level. A class of services counts as one observation in
    /// each period, which can only widen the interval.
    pub fn quantiles(&self, levels: &[f64]) -> Vec<Interval> {
        let (Timeline { slots, shares, live_services, terms, .. }, source) =
            (self.timeline, self.source);
        let (bins, shares, services) =
            (slots.bins, shares[self.subject], live_services[self.subject].max(1));
        // By edge, from 0 upwards: the periods with more downtime.
        let mut longer = vec![0.0; bins.count + 1];
        for bin in (0..bins.count).rev() {
            longer[bin] =
                longer[bin + 1] + self.sum(slots.bin(source.place, bin)) / services as f64;
        }
        let minutes = |edge: usize| bins.lower_edge(edge).min(terms.counted_hours() * 60.0);
        let known = || self.known_shares.lock().unwrap_or_else(PoisonError::into_inner);
        let share_of = |periods: f64| {
            let sample = Sample { trials: self.count(), powers: Powers([periods; 3]) };
            let key = (sample.trials, periods.to_bits());
            let found = known().get(&key).copied();
            let found = found.unwrap_or_else(|| {
                let found = sample.interval(self.confidence);
                known().insert(key, found);
                found
            });
            let share = found.map(|share| shares.dead + shares.live * source.share * share);
            Interval { upper: share.upper + source.omitted[Quantity::Outages as usize], ..share }
        };
        // The searches visit the same edges many times. Caching them here keeps the threads from
        // waiting for the lock on `known`.
        let edges = Vec::from_iter(
            longer.into_iter().map(|periods| LazyCell::new(move || share_of(periods))),
        );
        let quantile = |level: &f64| {
            let first_within = |end: fn(Interval) -> f64| {
                let is_beyond = |share: &LazyCell<Interval, _>| end(**share) > 1.0 - level;
                if is_beyond(&edges[0]) { edges.partition_point(is_beyond) } else { 0 }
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
