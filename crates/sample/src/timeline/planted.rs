//! Rare outages in time: the Karp-Luby estimator over the moments at which a known cut sets in.
//!
//! A cut *occurs* if it is down when the period starts, or when its last unit fails. The mean
//! number of occurrences in a period is known. A trial *plants* one occurrence, and draws the rest
//! of the period given that occurrence (the Palm distribution). The trial counts only if the
//! planted occurrence is the first in the period. So the periods that count have the distribution
//! of periods with an outage, and each has the same weight.
//!
//! The method needs independent units, and so unlimited crews. It also relies on each unit's
//! process being reversible in time.

use std::sync::Arc;

use fibercut_base::budget::{Budget, LOOK_UP, Work};
use fibercut_model::EventId;
use fibercut_model::stats::Sums;
use rand::RngExt;
use rand_distr::Exp1;
use rustc_hash::FxHashMap;

use super::outages::SubjectTotals;
use super::plan::Timeline;
use super::slots::Quantity;
use super::units::RepairableUnit;
use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::measurement::{Measurement, ScoreRange};
use crate::search::{CutSubsets, NetworkCuts, OutputCuts};
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// The work of one planted period, and the number of periods in a block.
/// Benchmark: `benches/services.py`, `sla`.
pub(super) const PERIOD_WORK: usize = 300;
const BLOCK_TRIALS: u64 = 2048;

/// How an event starts and ends.
#[derive(Clone, Copy)]
pub(super) enum EventLife {
    Unit(RepairableUnit),
    /// The event is a hit, which is drawn at each onset of this risk.
    HitOf(EventId),
}

/// What the samplers of all subjects share.
pub(super) struct CutTimeline {
    pub timeline: Arc<Timeline>,
    pub cuts: NetworkCuts,
    /// By event. A hit has `None` if something else can set off its risk.
    pub lives: Vec<Option<EventLife>>,
}

impl CutTimeline {
    fn unit(&self, event: EventId) -> Option<&RepairableUnit> {
        match self.lives[event.index()].as_ref()? {
            EventLife::Unit(unit) => Some(unit),
            EventLife::HitOf(_) => None,
        }
    }

    /// The mean number of times in a period that this event completes a cut, divided by the cut's
    /// probability.
    fn onsets(&self, event: EventId) -> f64 {
        self.unit(event).map_or(0.0, |unit| self.timeline.terms.period.get() / unit.repair_hours)
    }

    /// The mean occurrences in a period of each of a service's cuts.
    pub fn occurrences(&self, service: &OutputCuts) -> impl Iterator<Item = f64> {
        let cuts = service.sure.iter().map(|&(cut, _)| &self.cuts.cuts[cut as usize]);
        cuts.map(|cut| {
            cut.probability * cut.events.iter().fold(1.0, |sum, &event| sum + self.onsets(event))
        })
    }
}

/// The sampler of one subject's planted periods. It uses the tally slots of a timeline's first
/// subject.
pub(super) struct PlantedPeriods {
    pub shared: Arc<CutTimeline>,
    pub subject: usize,
    /// The cuts of each of the subject's distinct live services.
    pub services: Vec<OutputCuts>,
    /// Picks a service in proportion to its mean occurrences times its share of the subject.
    pub by_occurrences: WeightedIndex,
    /// By quantity: the most by which the omitted cuts can change its mean.
    pub omitted: [f64; 4],
}

impl Sampler for PlantedPeriods {
    fn block_trials(&self) -> u64 {
        BLOCK_TRIALS
    }

    fn block_work(&self) -> f64 {
        let subsets =
            self.services.iter().take(BLOCK_TRIALS as usize).map(|service| service.subsets);
        (BLOCK_TRIALS as usize * PERIOD_WORK + 2 * LOOK_UP * subsets.sum::<usize>()) as f64
    }

    fn drawer(&self, mut budget: Budget) -> BlockDrawer<'_> {
        Box::new(move |random, trials, tally| self.draw(random, trials, tally, &mut budget))
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        let timeline = &self.shared.timeline;
        let range = timeline.score_range_of(self.subject, timeline.slots.meaning(slot).quantity);
        ScoreRange { width: range.width * self.by_occurrences.total(), ..range }
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let omitted = self.omitted[self.shared.timeline.slots.meaning(slot).quantity];
        Measurement { omitted, ..Measurement::new(tally.sample(slot), self.score_range(slot)) }
    }
}

impl PlantedPeriods {
    fn draw(
        &self,
        random: &mut Generator,
        trials: u64,
        tally: &mut Tally,
        budget: &mut Budget,
    ) -> Work {
        let Timeline { subject_terms, slots, ranges, live_services, .. } = &*self.shared.timeline;
        let (terms, ranges) = (&subject_terms[self.subject], ranges[self.subject]);
        let (mut totals, mut shares) = (SubjectTotals::default(), Vec::new());
        self.by_occurrences.multinomial(random, trials, &mut shares);
        for (service, trials) in shares {
            let service = &self.services[service as usize];
            let mut periods = ServicePeriods::new(&self.shared, service);
            budget.count(3 * LOOK_UP * service.subsets);
            for _ in 0..trials {
                let period = periods.draw(random);
                budget.count(PERIOD_WORK + 40 * periods.changes.len());
                if let Some((outages, hours)) = period.filter(|&(_, hours)| hours > 0.0) {
                    totals.add_period(Quantity::values(outages, hours, terms), ranges.most);
                    let services = Sums::Count(live_services[self.subject]);
                    tally.add(slots.bin(0, slots.bins.of(hours)), &services);
                }
            }
        }
        totals.move_to(tally, *slots, 0);
        budget.take_spent()
    }
}

/// A point of a unit's Poisson process. It takes the unit down unless the unit is down already.
#[derive(Clone, Copy)]
struct FailurePoint {
    event: EventId,
    /// The hours from the planted moment, which are negative before it.
    hours: f64,
}

/// The onset or the end of an event.
#[derive(Clone, Copy)]
struct EventChange {
    time: f64,
    event: EventId,
    sets_in: bool,
}

/// Draws periods of the events in one service's cuts.
struct ServicePeriods<'a> {
    shared: &'a CutTimeline,
    service: &'a OutputCuts,
    subsets: CutSubsets,
    by_occurrences: WeightedIndex,
    units: Vec<(EventId, &'a RepairableUnit)>,
    /// The first half of the outcomes picks a unit by its hazard of being down. The second half
    /// picks a unit by its mean failures in a period.
    by_points: WeightedIndex,
    hits: FxHashMap<EventId, Vec<EventId>>,
    /// The points and the changes of the current period.
    points: Vec<FailurePoint>,
    changes: Vec<EventChange>,
    down: Vec<EventId>,
}

impl<'a> ServicePeriods<'a> {
    fn new(shared: &'a CutTimeline, service: &'a OutputCuts) -> Self {
        let subsets = shared.cuts.subsets(service, |_, _, _| {});
        let (mut units, mut hits) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for &event in &subsets.events {
            match &shared.lives[event.index()] {
                Some(EventLife::Unit(unit)) => units.push((event, unit)),
                Some(EventLife::HitOf(risk)) => hits.entry(*risk).or_default().push(event),
                None => unreachable!("such a service is left to the plain timeline"),
            }
        }
        let period = shared.timeline.terms.period.get();
        let hazards = units.iter().map(|(_, unit)| unit.unavailability.hazard());
        let by_points =
            WeightedIndex::new(hazards.chain(units.iter().map(|(_, unit)| unit.rate() * period)));
        let (points, changes, down) = Default::default();
        let by_occurrences = WeightedIndex::new(shared.occurrences(service));
        Self {
            shared,
            service,
            subsets,
            by_occurrences,
            units,
            by_points,
            hits,
            points,
            changes,
            down,
        }
    }

    /// Draws a period, and returns its outages and hours of downtime. Returns `None` if another
    /// occurrence comes before the planted one.
    fn draw(&mut self, random: &mut Generator) -> Option<(u32, f64)> {
        let (shared, planted) = (self.shared, self.by_occurrences.pick(random));
        let (cut, _) = self.service.sure[planted as usize];
        let events = &shared.cuts.cuts[cut as usize].events[..];
        let period = shared.timeline.terms.period.get();
        let mut left = random.random::<f64>()
            * events.iter().fold(1.0, |sum, &event| sum + shared.onsets(event));
        let last = events.iter().copied().find(|&event| {
            left -= shared.onsets(event);
            left < 0.0
        });
        let moment = last.map_or(0.0, |_| period * (1.0 - random.random::<f64>()));

        // A point at 0 means that its unit is down at the moment.
        self.points.clear();
        self.points.extend(
            events
                .iter()
                .filter(|&&event| shared.unit(event).is_some())
                .map(|&event| FailurePoint { event, hours: 0.0 }),
        );
        let mut position: f64 = random.sample(Exp1);
        while position < self.by_points.total() {
            let (at, units) = (self.by_points.pick(random) as usize, &self.units);
            let hours =
                if at < units.len() { 0.0 } else { period * random.random::<f64>() - moment };
            let (event, _) = units[at % units.len()];
            self.points.push(FailurePoint { event, hours });
            position += random.sample::<f64, _>(Exp1);
        }
        self.points.sort_unstable_by(|a, b| {
            a.event.cmp(&b.event).then(a.hours.abs().total_cmp(&b.hours.abs()))
        });
        self.lay_out(events, last, moment, random);
        self.add_up(planted, moment, period)
    }

    /// Turns the points into changes. The points are taken outwards from the planted moment, in
    /// both directions. Each adds an interval in which its unit is down, unless the unit is down
    /// already.
    fn lay_out(
        &mut self,
        planted: &[EventId],
        last: Option<EventId>,
        moment: f64,
        random: &mut Generator,
    ) {
        let terms = &self.shared.timeline.terms;
        self.changes.clear();
        for points in self.points.chunk_by(|a, b| a.event == b.event) {
            let event = points[0].event;
            let Some(&RepairableUnit { repair_hours, .. }) = self.shared.unit(event) else {
                continue;
            };
            // The range of hours around the moment in which the unit's state is already decided.
            let mut settled = None;
            for &FailurePoint { hours, .. } in points {
                let (from, to) = settled.unwrap_or((0.0, 0.0));
                let (start, end) = match hours {
                    _ if settled.is_some() && (from..=to).contains(&hours) => continue,
                    0.0 if last != Some(event) => {
                        let (whole, past) = (
                            repair_hours * terms.repair.draw_under_way(random),
                            random.random::<f64>(),
                        );
                        (-whole * past.max(f64::EPSILON), whole * (1.0 - past))
                    }
                    0.0.. => (hours, hours + repair_hours * terms.repair.draw(random)),
                    _ => (hours - repair_hours * terms.repair.draw(random), hours),
                };
                settled = Some((from.min(start), to.max(end)));
                let is_hit = |hit: &&EventId| {
                    hours == 0.0 && planted.contains(hit)
                        || random.random::<f64>()
                            < self.shared.cuts.probabilities[hit.index()].get()
                };
                let hits = self.hits.get(&event).into_iter().flatten().filter(is_hit);
                for &event in hits.chain([&event]) {
                    let onset = (moment + start).max(0.0);
                    let repaired = (moment + end).clamp(0.0, terms.period.get());
                    self.changes.push(EventChange { time: onset, event, sets_in: true });
                    self.changes.push(EventChange { time: repaired, event, sets_in: false });
                }
            }
        }
        self.changes.sort_by(|a, b| a.time.total_cmp(&b.time));
    }

    fn add_up(&mut self, planted: u32, moment: f64, period: f64) -> Option<(u32, f64)> {
        let (mut outages, mut hours, mut down_since) = (0, 0.0, None);
        self.down.clear();
        for changes in self.changes.chunk_by(|a, b| a.time == b.time) {
            for &EventChange { event, sets_in, .. } in changes {
                let at = self.down.partition_point(|&other| other < event);
                if sets_in { self.down.insert(at, event) } else { _ = self.down.remove(at) }
            }
            let (time, mut first_cut) = (changes[0].time.min(period), u32::MAX);
            self.subsets.for_each_cut_in(&self.down, |cut| first_cut = first_cut.min(cut));
            let count_hours = || self.shared.timeline.terms.counted_until(time);
            match (down_since, first_cut < u32::MAX) {
                (None, true) if time < moment || time == moment && first_cut != planted => {
                    return None;
                }
                (None, true) => {
                    let (counted, counts) = count_hours();
                    (outages, down_since) =
                        (outages + u32::from(time > 0.0 && counts), Some(counted));
                }
                (Some(since), false) => {
                    let (counted, _) = count_hours();
                    (hours, down_since) = (hours + (counted - since), None);
                }
                (None, false) | (Some(_), true) => {}
            }
        }
        Some((outages, hours))
    }
}
