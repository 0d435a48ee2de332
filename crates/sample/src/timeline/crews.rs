//! The steady state of the queue for repair crews, which has no product form.
//!
//! Give every failure, even of a unit that is down already, to one auxiliary crew. That crew never
//! has less work outstanding than the real crews, so nothing is down whenever it is idle. Its
//! history can be drawn exactly, back to its last idle moment: under processor sharing its steady
//! state is known, and its departures in reversed time are arrivals. Replaying those arrivals gives
//! the real queue. See Sigman, "Exact simulation of the stationary distribution of the FIFO M/G/c
//! queue".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand_distr::Exp1;

use super::terms::Repair;
use super::units::RepairableUnit;
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// Above this load the auxiliary crew is idle too seldom for an exact draw.
const MOST_EXACT_LOAD: f64 = 0.9;
/// A warm-up lasts this many relaxation times, which leaves an error of about e^-20 = 2e-9.
const RELAXATIONS: f64 = 20.0;

/// The offered load: the mean number of busy crews if units could also fail while they are down.
pub(super) fn load(units: &[RepairableUnit]) -> f64 {
    units.iter().filter(|unit| unit.needs_crew).map(|unit| unit.rate() * unit.repair_hours).sum()
}

/// A failure before the period.
#[derive(Clone, Copy)]
pub(super) struct PastFailure {
    pub hours_before: f64,
    pub unit: u32,
    pub repair_hours: f64,
}

/// Draws the failures since the auxiliary crew was last idle.
pub(super) struct Backlog {
    /// The offered load, which is also the probability that the auxiliary crew is busy.
    pub load: f64,
    by_rate: WeightedIndex,
    by_load: WeightedIndex,
}

impl Backlog {
    /// `None` if the load is too high for an exact draw.
    pub fn new(units: &[RepairableUnit]) -> Option<Self> {
        let weighted = |weight: fn(&RepairableUnit) -> f64| {
            WeightedIndex::new(
                units.iter().map(|unit| if unit.needs_crew { weight(unit) } else { 0.0 }),
            )
        };
        let load = load(units);
        (load <= MOST_EXACT_LOAD).then(|| Self {
            load,
            by_rate: weighted(RepairableUnit::rate),
            by_load: weighted(|unit| unit.rate() * unit.repair_hours),
        })
    }

    /// Fills `past` with the failures, latest first, given that the auxiliary crew is busy.
    pub fn draw(
        &self,
        units: &[RepairableUnit],
        repair: Repair,
        random: &mut Generator,
        past: &mut Vec<PastFailure>,
    ) {
        // All jobs are served at the same rate, and a job leaves when the cumulative service
        // `served` reaches its mark. The heap orders marks by their bits, which sort as
        // non-negative numbers do.
        let mut jobs = BinaryHeap::new();
        while jobs.is_empty() || random.random::<f64>() < self.load {
            let unit = self.by_load.pick(random);
            let hours = units[unit as usize].repair_hours * repair.draw_under_way(random);
            jobs.push(Reverse(((hours * random.random::<f64>()).to_bits(), unit, hours.to_bits())));
        }
        let (mut now, mut served) = (0.0, 0.0);
        past.clear();
        while let Some(&Reverse((mark, unit, hours))) = jobs.peek() {
            let sharing = jobs.len() as f64;
            let to_departure = (f64::from_bits(mark) - served).max(0.0) * sharing;
            let to_arrival = random.sample::<f64, _>(Exp1) / self.by_rate.total();
            now += to_departure.min(to_arrival);
            served += to_departure.min(to_arrival) / sharing;
            if to_departure <= to_arrival {
                jobs.pop();
                past.push(PastFailure {
                    hours_before: now,
                    unit,
                    repair_hours: f64::from_bits(hours),
                });
            } else {
                let unit = self.by_rate.pick(random);
                let hours = units[unit as usize].repair_hours * repair.draw(random);
                jobs.push(Reverse(((served + hours).to_bits(), unit, hours.to_bits())));
            }
        }
    }
}

/// How long to run from the steady state of unlimited crews, for the queue to settle.
///
/// With the mean repair time r, an M/M/c queue has the relaxation time r / (c (1 - sqrt(load /
/// c))^2). Near and above full load, the time to repair all units is used instead, since their
/// number is finite. The longest repair is added, and the sum is scaled by the mean square of the
/// repair times.
pub(super) fn warm_up_hours(units: &[RepairableUnit], repair: Repair, crews: f64) -> f64 {
    let queueing = || units.iter().filter(|unit| unit.needs_crew);
    let longest = queueing().map(|unit| unit.repair_hours).fold(0.0, f64::max);
    let open_queue = longest / (crews * (1.0 - (load(units) / crews).sqrt()).max(0.0).powi(2));
    let repairing_all = queueing().map(|unit| unit.repair_hours).sum::<f64>() / crews;
    RELAXATIONS * (repair.mean_square() / 2.0).max(1.0) * (longest + open_queue.min(repairing_all))
}
