//! Rare outages in time: the Karp-Luby estimator over the moments at which a known cut sets in.
//!
//! A cut *occurs* if it is down when the period starts, or when its last unit fails. The mean number
//! of occurrences in a period is known. A trial picks one, draws the rest of the period given it (its
//! Palm distribution), and counts only if it is the first. So the periods that count are drawn just as
//! the periods with an outage are, and each stands for the same share of all periods.
//!
//! Units are independent, so this needs unlimited crews. Each looks the same backwards in time.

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

pub(super) const PERIOD_WORK: usize = 300;
const BLOCK_TRIALS: u64 = 2048;

/// How an event comes and goes.
#[derive(Clone, Copy)]
pub(super) enum EventLife {
    Unit(RepairableUnit),
    /// It is drawn each time that this event, a risk, sets in.
    HitOf(EventId),
}

/// What the samplers of all subjects share.
pub(super) struct CutTimeline {
    pub timeline: Arc<Timeline>,
    pub cuts: NetworkCuts,
    /// By event; `None` for the hits of a risk that something else can set off.
    pub lives: Vec<Option<EventLife>>,
}

impl CutTimeline {
    fn unit(&self, event: EventId) -> Option<&RepairableUnit> {
        match self.lives[event.index()].as_ref()? {
            EventLife::Unit(unit) => Some(unit),
            EventLife::HitOf(_) => None,
        }
    }

    /// For each time that a cut is down at the start, how often this event is the last of it to set in.
    fn onsets(&self, event: EventId) -> f64 {
        self.unit(event).map_or(0.0, |unit| self.timeline.terms.period.get() / unit.repair_hours)
    }

    /// The mean occurrences in a period of each of a service's cuts.
    pub fn occurrences(&self, service: &OutputCuts) -> impl Iterator<Item = f64> {
        let cuts = service.sure.iter().map(|cut| &self.cuts.cuts[cut.0 as usize]);
        cuts.map(|cut| {
            cut.probability * cut.events.iter().fold(1.0, |sum, &event| sum + self.onsets(event))
        })
    }
}

/// The periods of one subject. It tallies them as the first subject of a timeline is.
pub(super) struct PlantedPeriods {
    pub shared: Arc<CutTimeline>,
    pub subject: usize,
    /// Its live services that differ, and their occurrences as shares of the subject's mean.
    pub services: Vec<OutputCuts>,
    pub by_occurrences: WeightedIndex,
    /// By quantity: the most that the cuts which are left out can change its mean by.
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
        let range = timeline.score_range_of(self.subject, timeline.slots.meaning(slot).1);
        ScoreRange { width: range.width * self.by_occurrences.total(), ..range }
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let omitted = self.omitted[self.shared.timeline.slots.meaning(slot).1];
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
                if let Some((outages, hours)) = period.filter(|period| period.1 > 0.0) {
                    totals.add_period(Quantity::values(outages, hours, terms), ranges.0);
                    let services = Sums::Count(live_services[self.subject]);
                    tally.add(slots.bin(0, slots.bins.of(hours)), &services);
                }
            }
        }
        totals.move_to(tally, *slots, 0);
        budget.take_spent()
    }
}

/// Draws periods of the events in one service's cuts.
struct ServicePeriods<'a> {
    shared: &'a CutTimeline,
    service: &'a OutputCuts,
    subsets: CutSubsets,
    by_occurrences: WeightedIndex,
    units: Vec<(EventId, &'a RepairableUnit)>,
    /// The first half picks a unit by the hazard of its being down, the second by its failures.
    by_points: WeightedIndex,
    hits: FxHashMap<EventId, Vec<EventId>>,
    /// In the current period: each unit's points, as the hours from the planted moment.
    points: Vec<(EventId, f64)>,
    /// When an event sets in or ends.
    changes: Vec<(f64, EventId, bool)>,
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
        let hazards = units.iter().map(|unit| unit.1.unavailability.hazard());
        let by_points =
            WeightedIndex::new(hazards.chain(units.iter().map(|unit| unit.1.rate() * period)));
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

    /// The outages and the hours of downtime, unless an occurrence comes before the planted one.
    fn draw(&mut self, random: &mut Generator) -> Option<(u32, f64)> {
        let (shared, planted) = (self.shared, self.by_occurrences.pick(random));
        let events = &shared.cuts.cuts[self.service.sure[planted as usize].0 as usize].events[..];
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
            events.iter().filter(|&&event| shared.unit(event).is_some()).map(|&event| (event, 0.0)),
        );
        let mut position: f64 = random.sample(Exp1);
        while position < self.by_points.total() {
            let (at, units) = (self.by_points.pick(random) as usize, &self.units);
            let hours =
                if at < units.len() { 0.0 } else { period * random.random::<f64>() - moment };
            self.points.push((units[at % units.len()].0, hours));
            position += random.sample::<f64, _>(Exp1);
        }
        self.points.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.abs().total_cmp(&b.1.abs())));
        self.lay_out(events, last, moment, random);
        self.add_up(planted, moment, period)
    }

    /// Turns the points into changes. Going away from the moment in either direction, a point starts
    /// a time of being down, unless its unit is down already.
    fn lay_out(
        &mut self,
        planted: &[EventId],
        last: Option<EventId>,
        moment: f64,
        random: &mut Generator,
    ) {
        let terms = &self.shared.timeline.terms;
        self.changes.clear();
        for points in self.points.chunk_by(|a, b| a.0 == b.0) {
            let event = points[0].0;
            let Some(&RepairableUnit { repair_hours, .. }) = self.shared.unit(event) else {
                continue;
            };
            // The hours from the moment that are settled so far.
            let mut settled = None;
            for &(_, hours) in points {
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
                    self.changes.push(((moment + start).max(0.0), event, true));
                    self.changes.push((
                        (moment + end).clamp(0.0, terms.period.get()),
                        event,
                        false,
                    ));
                }
            }
        }
        self.changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    fn add_up(&mut self, planted: u32, moment: f64, period: f64) -> Option<(u32, f64)> {
        let (mut outages, mut hours, mut down_since) = (0, 0.0, None);
        self.down.clear();
        for changes in self.changes.chunk_by(|a, b| a.0 == b.0) {
            for &(_, event, sets_in) in changes {
                let at = self.down.partition_point(|&other| other < event);
                if sets_in { self.down.insert(at, event) } else { _ = self.down.remove(at) }
            }
            let (time, mut first_cut) = (changes[0].0.min(period), u32::MAX);
            self.subsets.for_each_cut_in(&self.down, |cut| first_cut = first_cut.min(cut));
            let counted = || self.shared.timeline.terms.counted_until(time);
            match (down_since, first_cut < u32::MAX) {
                (None, true) if time < moment || time == moment && first_cut != planted => {
                    return None;
                }
                (None, true) => {
                    (outages, down_since) =
                        (outages + u32::from(time > 0.0 && counted().1), Some(counted().0))
                }
                (Some(since), false) => (hours, down_since) = (hours + (counted().0 - since), None),
                (None, false) | (Some(_), true) => {}
            }
        }
        Some((outages, hours))
    }
}
