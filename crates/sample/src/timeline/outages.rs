//! Adding up outages: by service within a period, and by subject within a block.

use fibercut_base::budget::Budget;
use fibercut_model::stats::{Powers, Sums};

use super::plan::Timeline;
use super::slots::{Quantity, TallySlots};
use crate::Tally;

/// The work of recording one service's outages in a period.
/// Benchmark: `cargo bench`, whole commands (`sla`).
const SERVICE_WORK: usize = 30;

/// One watched gate in the current period.
#[derive(Clone, Copy, Default)]
struct ServiceOutages {
    is_open: bool,
    down_since: f64,
    downtime_hours: f64,
    outages: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SubjectTotals {
    /// By quantity: the sum over all services in the current period.
    period: [f64; 4],
    powers: [Powers; 4],
    mixed: Powers,
    touched: u64,
}

impl SubjectTotals {
    /// Takes a period's quantities, and the most that each can be.
    #[inline]
    pub fn add_period(&mut self, mut shares: [f64; 4], ranges: [f64; 4]) {
        for ((share, range), powers) in shares.iter_mut().zip(ranges).zip(&mut self.powers) {
            if *share > 0.0 {
                *share = (*share / range).min(1.0);
                powers.add(*share, 1.0);
            }
        }
        let [outages, downtime, ..] = shares;
        let Powers(mixed) = &mut self.mixed;
        let factors = mixed.iter_mut().zip([1.0, downtime, outages]);
        factors.for_each(|(sum, factor)| *sum += downtime * outages * factor);
        self.touched += 1;
    }

    pub fn move_to(&mut self, tally: &mut Tally, slots: TallySlots, subject: usize) {
        let Self { powers, mixed, touched, .. } = std::mem::take(self);
        for (quantity, powers) in Quantity::ALL.into_iter().zip(powers) {
            tally.add(slots.quantity(subject, quantity), &powers.into());
        }
        tally.add(slots.mixed(subject), &mixed.into());
        tally.add(slots.touched(subject), &Sums::Count(touched));
    }
}

pub(super) struct OutageTallies<'a> {
    timeline: &'a Timeline,
    by_watched_gate: Vec<ServiceOutages>,
    services_with_outages: Vec<usize>,
    totals: Vec<SubjectTotals>,
    subjects_with_outages: Vec<usize>,
}

impl<'a> OutageTallies<'a> {
    pub fn new(timeline: &'a Timeline) -> Self {
        Self {
            timeline,
            by_watched_gate: vec![ServiceOutages::default(); timeline.watched_gates.len()],
            services_with_outages: Vec::new(),
            totals: vec![SubjectTotals::default(); timeline.shares.len()],
            subjects_with_outages: Vec::new(),
        }
    }

    /// An outage that began before the period, or at an hour that does not count, adds to the
    /// service's downtime but not to its number of outages.
    #[inline]
    pub fn begin_outage(&mut self, watched_gate: usize, time: f64) {
        let service = &mut self.by_watched_gate[watched_gate];
        let (counted, counts) = self.timeline.terms.counted_until(time.max(0.0));
        service.down_since = counted;
        service.outages +=
            u32::from(counts && time > 0.0 && time < self.timeline.terms.period.get());
        if !std::mem::replace(&mut service.is_open, true) {
            self.services_with_outages.push(watched_gate);
        }
    }

    #[inline]
    pub fn end_outage(&mut self, watched_gate: usize, time: f64) {
        let service = &mut self.by_watched_gate[watched_gate];
        let (counted, _) = self.timeline.terms.counted_until(time.max(0.0));
        service.downtime_hours += counted - service.down_since;
    }

    /// Adds the period's outages to the totals. Every outage must have ended.
    #[inline]
    pub fn close_period(&mut self, tally: &mut Tally, budget: &mut Budget) {
        let Timeline { subject_terms, watched_gates, slots, ranges, live_services, .. } =
            self.timeline;
        for watched_gate in self.services_with_outages.drain(..) {
            let ServiceOutages { downtime_hours: hours, outages, .. } =
                std::mem::take(&mut self.by_watched_gate[watched_gate]);
            budget.count(SERVICE_WORK);
            if hours <= 0.0 {
                continue;
            }
            let (subject, services) = (
                watched_gates[watched_gate].subject as usize,
                watched_gates[watched_gate].services,
            );
            let period = &mut self.totals[subject].period;
            if period[Quantity::Downtime as usize] == 0.0 {
                self.subjects_with_outages.push(subject);
            }
            let values = Quantity::values(outages, hours, &subject_terms[subject]);
            period
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value * f64::from(services));
            tally.add(slots.bin(subject, slots.bins.of(hours)), &Sums::Count(services.into()));
        }
        for subject in self.subjects_with_outages.drain(..) {
            let totals = &mut self.totals[subject];
            let period = std::mem::take(&mut totals.period);
            totals.add_period(
                period,
                ranges[subject].most.map(|range| range * live_services[subject] as f64),
            );
            budget.count(SERVICE_WORK);
        }
    }

    pub fn close_block(&mut self, tally: &mut Tally, budget: &mut Budget) {
        let slots = self.timeline.slots;
        for (subject, totals) in
            self.totals.iter_mut().enumerate().filter(|(_, totals)| totals.touched > 0)
        {
            totals.move_to(tally, slots, subject);
            budget.count(1000);
        }
    }
}
