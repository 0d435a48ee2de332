//! Keeping account of outages: by service within a period, and by subject within a block.

use super::plan::Timeline;
use super::slots::Quantity;
use crate::base::budget::Budget;
use crate::sample::Tally;
use crate::stats::{Powers, Sums};

/// Opening and closing one service's account.
const ACCOUNT_WORK: usize = 30;

/// One watched gate in the current period.
#[derive(Clone, Copy, Default)]
struct Account {
    is_open: bool,
    down_since: f64,
    downtime_hours: f64,
    outages: u32,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    /// In the current period, by quantity, over all services.
    period: [f64; 4],
    powers: [Powers; 4],
    mixed: Powers,
    touched: u64,
}

pub(super) struct Books<'a> {
    timeline: &'a Timeline,
    accounts: Vec<Account>,
    open_accounts: Vec<usize>,
    totals: Vec<Totals>,
    open_subjects: Vec<usize>,
}

impl<'a> Books<'a> {
    pub fn new(timeline: &'a Timeline) -> Self {
        Self {
            timeline,
            accounts: vec![Account::default(); timeline.members.len()],
            open_accounts: Vec::new(),
            totals: vec![Totals::default(); timeline.shares.len()],
            open_subjects: Vec::new(),
        }
    }

    /// An outage that began before the period adds to its downtime, but not to its outages.
    #[inline]
    pub fn begin_outage(&mut self, member: usize, time: f64) {
        let account = &mut self.accounts[member];
        account.down_since = time.max(0.0);
        account.outages += u32::from(time > 0.0);
        if !std::mem::replace(&mut account.is_open, true) {
            self.open_accounts.push(member);
        }
    }

    #[inline]
    pub fn end_outage(&mut self, member: usize, time: f64) {
        let account = &mut self.accounts[member];
        account.downtime_hours += time.max(0.0) - account.down_since;
    }

    /// Every outage has to have ended.
    #[inline]
    pub fn close_period(&mut self, tally: &mut Tally, budget: &mut Budget) {
        let Timeline { terms, members, slots, ranges, live_services, .. } = self.timeline;
        for member in self.open_accounts.drain(..) {
            let Account { downtime_hours: hours, outages, .. } =
                std::mem::take(&mut self.accounts[member]);
            budget.count(ACCOUNT_WORK);
            if hours <= 0.0 {
                continue;
            }
            let (subject, services) = (members[member].subject as usize, members[member].services);
            let period = &mut self.totals[subject].period;
            if period[Quantity::Downtime as usize] == 0.0 {
                self.open_subjects.push(subject);
            }
            let values = [
                f64::from(outages),
                hours,
                f64::from(terms.is_breach(hours)),
                terms.penalty(hours),
            ];
            period
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value * f64::from(services));
            tally.add(slots.bin(subject, slots.bins.of(hours)), &Sums::Count(services.into()));
        }
        for subject in self.open_subjects.drain(..) {
            let totals = &mut self.totals[subject];
            let mut shares = std::mem::take(&mut totals.period);
            for ((share, range), powers) in shares.iter_mut().zip(ranges.0).zip(&mut totals.powers)
            {
                if *share > 0.0 {
                    *share = (*share / (range * live_services[subject] as f64)).min(1.0);
                    powers.add(*share, 1.0);
                }
            }
            let [outages, downtime, ..] = shares;
            let factors = totals.mixed.0.iter_mut().zip([1.0, downtime, outages]);
            factors.for_each(|(sum, factor)| *sum += downtime * outages * factor);
            totals.touched += 1;
            budget.count(ACCOUNT_WORK);
        }
    }

    pub fn close_block(&mut self, tally: &mut Tally, budget: &mut Budget) {
        let slots = self.timeline.slots;
        for (subject, totals) in
            self.totals.iter_mut().enumerate().filter(|each| each.1.touched > 0)
        {
            let Totals { powers, mixed, touched, .. } = std::mem::take(totals);
            for (quantity, powers) in Quantity::ALL.into_iter().zip(powers) {
                tally.add(slots.quantity(subject, quantity), &powers.into());
            }
            tally.add(slots.mixed(subject), &mixed.into());
            tally.add(slots.touched(subject), &Sums::Count(touched));
            budget.count(1000);
        }
    }
}
