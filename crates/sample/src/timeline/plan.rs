//! All that is worked out before the first period is drawn.

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::Probability;
use fibercut_base::words::rounded;
use fibercut_model::{Cause, GateId, Model, Output, State, System};

use super::crews::{self, Backlog};
use super::incremental::{GateReaders, IncrementalState};
use super::placements::TimelineTraffic;
use super::slots::{DowntimeBins, Quantity, QuantityRanges, TallySlots};
use super::terms::Terms;
use super::units::{RepairableUnit, follows_risk, units};
use crate::measurement::ScoreRange;
use crate::weighted_index::WeightedIndex;

/// The work of drawing one failure and its repair, without evaluating their effects.
/// Benchmark: `cargo bench`, whole commands (`sla`).
pub(super) const FAILURE_WORK: usize = 60;
/// Benchmark: `cargo bench`, whole commands (`sla`).
const BLOCK_WORK: f64 = 2e6;
/// The most work for evaluating the failure of each unit by itself.
/// Benchmark: `benches/services.py`, `sla`.
const SINGLE_FAILURES_WORK: Work = 300_000_000;
/// With periods of more than a few seconds each, the budget would give no usable interval.
const MOST_PERIOD_WORK: f64 = 3e9;
/// This limits the memory, since each thread keeps a tree of paths for each origin.
const MOST_TREE_VERTICES: usize = 100_000_000;

/// The shares of a subject's services that can be both up and down (live), and never up (dead).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ServiceShares {
    pub live: f64,
    pub dead: f64,
}

/// A gate that takes down some of a subject's services.
#[derive(Clone, Copy)]
pub(super) struct WatchedGate {
    pub gate: GateId,
    pub subject: u32,
    pub services: u32,
}

pub struct Timeline {
    pub(super) terms: Terms,
    pub(super) units: Vec<RepairableUnit>,
    /// By unit: whether its failure alone is known to take no service down.
    pub(super) harmless: Vec<bool>,
    /// This is set if some services can lack capacity.
    pub(super) traffic: Option<TimelineTraffic>,
    pub(super) gate_readers: GateReaders,
    /// The state with nothing failed.
    pub(super) intact: IncrementalState,
    /// By watched gate.
    pub(super) watched_gates: Vec<WatchedGate>,
    /// By subject.
    pub(super) shares: Vec<ServiceShares>,
    /// By subject: the total number of services on its watched gates.
    pub(super) live_services: Vec<u64>,
    /// The number of crews, or `usize::MAX` if no repair ever waits.
    pub(super) crews: usize,
    pub(super) backlog: Option<Backlog>,
    pub(super) backlog_hazard: f64,
    pub(super) warm_up_hours: f64,
    /// Picks a unit in proportion to its hazard of being down at the start. Units that the backlog
    /// covers are never picked.
    pub(super) down_at_start: WeightedIndex,
    /// Picks a unit in proportion to its failure rate.
    pub(super) failures: WeightedIndex,
    /// By subject: the terms with its own allowance.
    pub subject_terms: Vec<Terms>,
    pub(super) ranges: Vec<QuantityRanges>,
    pub(super) slots: TallySlots,
    pub(super) block_trials: u64,
    pub(super) block_work: f64,
}

impl Timeline {
    /// `system` is the model's system, pruned or placed, and each of its outputs must be a mean
    /// over services. `targets` has the promised availabilities of the first outputs. If `control`
    /// halts, no period may be drawn from the result.
    pub fn new(
        model: &Model,
        system: &System,
        terms: &Terms,
        targets: &[Option<Probability>],
        control: &Control,
    ) -> Result<Self> {
        if system.origins.len() * system.graph.vertices.len() > MOST_TREE_VERTICES {
            return Err(Error::input(
                "the services start from too many different nodes for a timeline of so large a network",
                "study fewer services at a time",
            ));
        }
        let mut units = units(model, system, terms.crews.is_some())?;
        let queueing = units.iter().filter(|unit| unit.needs_crew).count();
        let crews = terms.crews.map(|crews| crews.get() as usize).filter(|&crews| crews < queueing);
        if crews.is_none() {
            units.retain(|unit| unit.gate != GateId::NEVER);
            units.iter_mut().for_each(|unit| unit.needs_crew = false);
        }
        let backlog = crews.and_then(|_| Backlog::new(&units));
        let warm_up = crews.filter(|_| backlog.is_none());
        let starts = |unit: &RepairableUnit| match unit.needs_crew && backlog.is_some() {
            true => 0.0,
            false => unit.unavailability.hazard(),
        };
        let (watched_gates, shares) = watch(system, control);
        let watched: Vec<_> = watched_gates.iter().map(|watched| watched.gate).collect();
        let mut live_services = vec![0; shares.len()];
        watched_gates.iter().for_each(|watched_gate| {
            live_services[watched_gate.subject as usize] += u64::from(watched_gate.services)
        });
        let hit_chance = |gate: GateId| {
            let event = system.gates[gate].event()?;
            follows_risk(model, system.events[event]).then(|| system.probabilities[event].get())
        };
        let (gate_readers, intact) =
            GateReaders::new(system, &watched, hit_chance, &mut Budget::unlimited(control));
        let is_placed = matches!(system.events.last(), Some(Cause::NotCarried(_)));
        let traffic = model
            .traffic
            .clone()
            .filter(|_| is_placed)
            .map(|traffic| (system.graph.clone(), traffic));
        let own_terms = |at| {
            targets
                .get(at)
                .copied()
                .flatten()
                .map_or(*terms, |target: Probability| terms.with_availability(target.get()))
        };
        let mut timeline = Self {
            terms: *terms,
            harmless: Vec::new(),
            traffic,
            gate_readers,
            intact,
            watched_gates,
            live_services,
            crews: crews.unwrap_or(usize::MAX),
            warm_up_hours: warm_up
                .map_or(0.0, |crews| crews::warm_up_hours(&units, terms.repair, crews as f64)),
            down_at_start: WeightedIndex::new(units.iter().map(starts)),
            failures: WeightedIndex::new(units.iter().map(RepairableUnit::rate)),
            subject_terms: (0..shares.len()).map(own_terms).collect(),
            ranges: Vec::new(),
            slots: TallySlots { bins: DowntimeBins::new(terms.period, shares.len()) },
            block_trials: 1,
            block_work: 0.0,
            backlog_hazard: backlog
                .as_ref()
                .map_or(0.0, |backlog| Probability::of(backlog.load).hazard()),
            backlog,
            shares,
            units,
        };
        let period_work = timeline.points() * timeline.fail_each_unit(control);
        if period_work.is_nan() || period_work > MOST_PERIOD_WORK {
            return Err(timeline.too_busy(model));
        }
        let relevant = timeline.units.iter().filter(|unit| unit.gate != GateId::NEVER);
        let failures = relevant.map(RepairableUnit::rate).sum::<f64>() * terms.period.get();
        // With placement, an outage can also begin with a repair.
        let repairs = if is_placed { failures + timeline.down_at_start.total() } else { 0.0 };
        let most_outages = QuantityRanges::most_outages(failures + repairs);
        timeline.ranges = timeline
            .subject_terms
            .iter()
            .map(|terms| QuantityRanges::new(terms, most_outages))
            .collect();
        // Every block starts from a copy of the intact state, and ends by adding up its subjects.
        let block_work = BLOCK_WORK.max((8 * system.size() + 2000 * timeline.shares.len()) as f64);
        timeline.block_trials = (block_work / period_work).clamp(1.0, 1e15) as u64;
        timeline.block_work = block_work.max(period_work);
        Ok(timeline)
    }

    /// Whether a repair can have to wait.
    pub fn has_queue(&self) -> bool {
        self.crews != usize::MAX
    }

    /// Whether services can lack capacity. A further failure may then bring a service back up.
    pub fn is_placed(&self) -> bool {
        self.traffic.is_some()
    }

    /// How many crews the failures would keep busy.
    pub fn load(&self) -> f64 {
        crews::load(&self.units)
    }

    /// The length of the warm-up, if there is one. Periods then start only approximately in the
    /// steady state.
    pub fn warm_up_hours(&self) -> Option<f64> {
        Some(self.warm_up_hours).filter(|&hours| hours > 0.0)
    }

    pub fn units(&self) -> &[RepairableUnit] {
        &self.units
    }

    /// `quantity` is a place in `Quantity::ALL`.
    pub(super) fn score_range_of(&self, subject: usize, quantity: usize) -> ScoreRange {
        let (shares, range) = (self.shares[subject], self.ranges[subject].most[quantity]);
        // A service that is never up has the greatest downtime, breach and penalty, but no outage
        // of it ever begins.
        let is_count = quantity == Quantity::Outages as usize;
        ScoreRange {
            floor: if is_count { 0.0 } else { shares.dead * range },
            width: shares.live * range,
        }
    }

    /// The mean number of points in a period: a backlog, the units that start down, then failures.
    pub(super) fn points(&self) -> f64 {
        let hours = self.warm_up_hours + self.terms.period.get();
        self.backlog_hazard + self.down_at_start.total() + self.failures.total() * hours
    }

    /// Fails each unit by itself, with all its hits, and marks the harmless units. Returns the mean
    /// work of a failure.
    fn fail_each_unit(&mut self, control: &Control) -> f64 {
        if control.halted().is_some() {
            return FAILURE_WORK as f64;
        }
        let mut state = self.intact.clone();
        let budget = &mut Budget::new(SINGLE_FAILURES_WORK, control);
        let (mut weighted_work, mut weights) = (0.0, f64::MIN_POSITIVE);
        self.harmless = vec![false; self.units.len()];
        for (unit, harmless) in self.units.iter().zip(&mut self.harmless) {
            if budget.left() == 0 || budget.is_halted() {
                break;
            }
            let (mut taken, before) = (0, budget.spent());
            state.set(&self.gate_readers, unit.gate, true, budget, |_| true, |_| taken += 1);
            state.set(&self.gate_readers, unit.gate, false, budget, |_| true, |_| {});
            *harmless = taken == 0 && self.traffic.is_none();
            budget.count(30 * taken);
            weighted_work += unit.rate() * (budget.spent() - before) as f64;
            weights += unit.rate();
        }
        let placing = self
            .traffic
            .as_ref()
            .map_or(0, |(graph, traffic)| 10 * graph.edges.len() + 50 * traffic.not_carried.len());
        (FAILURE_WORK + placing) as f64 + weighted_work / weights
    }

    fn too_busy(&self, model: &Model) -> Error {
        let busiest = self.units.iter().max_by(|a, b| a.rate().total_cmp(&b.rate()));
        let name =
            busiest.and_then(|unit| unit.element).map_or("", |id| &model.network.elements[id].name);
        let (what, cure) = match self.warm_up_hours > self.terms.period.get() {
            true => ("a period and its warm-up", "add --crews"),
            false => ("a period", "shorten --period"),
        };
        Error::input(
            format!(
                "{what} would hold {} failures, too many to simulate; `{name}` fails most often",
                rounded(self.points(), 2)
            ),
            format!("check its failure data and `mttr_hours`, or {cure}"),
        )
    }
}

/// Returns the gates to watch, with the services on each, and each subject's shares. After a halt,
/// every service is assumed to be live.
fn watch(system: &System, control: &Control) -> (Vec<WatchedGate>, Vec<ServiceShares>) {
    let [best, worst] = [false, true].map(|all| State::of(system, |_| all, control).ok());
    let (mut watched_gates, mut shares) = (Vec::new(), Vec::new());
    for (subject, &Output { loss, scale }) in (0..).zip(&system.outputs) {
        let (mut live, mut dead) = (0, 0);
        for &(gate, services) in system.losses[loss].terms().unwrap_or_default() {
            if best.as_ref().is_some_and(|best| best.is_down(gate)) {
                dead += services;
            } else if worst.as_ref().is_none_or(|worst| worst.is_down(gate)) {
                live += services;
                watched_gates.push(WatchedGate { gate, subject, services: services as u32 });
            }
        }
        shares.push(ServiceShares { live: scale.apply(live), dead: scale.apply(dead) });
    }
    (watched_gates, shares)
}
