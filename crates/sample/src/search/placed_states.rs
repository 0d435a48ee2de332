//! The states of a system with placed demands, likeliest first. Nothing here needs monotonicity.
//!
//! A subspace has some events that have occurred and some that have not. Its demands are placed as
//! if no other had. The events that could change the outcome are *relevant*: while none of them
//! occurs, the outcome is known. The rest of the subspace is split on the first of them that does.

use std::collections::BinaryHeap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Budget;
use fibercut_base::units::Probability;
use fibercut_model::{EventId, GateId, OutputId, Part, PlacedState, PlacedSystem};
use rayon::prelude::*;

use super::working_paths::WorkingPaths;

/// The work between two checks of the time limit, and the number of parts that it is divided into
/// for the threads.
/// Benchmark: `benches/traffic.py`, germany50.
const BATCH_WORK: u64 = 40_000_000;
const SHARES_OF_A_BATCH: usize = 8;

/// Events by their place in `PlacedStates::events`, one bit each.
#[derive(Clone)]
pub struct EventSet(Box<[u64]>);

impl EventSet {
    pub fn empty(events: usize) -> Self {
        Self(vec![0; events.div_ceil(64)].into())
    }

    pub fn has(&self, at: usize) -> bool {
        self.0.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1)
    }

    pub fn set(&mut self, at: usize, is_in: bool) {
        self.0[at / 64] = self.0[at / 64] & !(1 << (at % 64)) | u64::from(is_in) << (at % 64);
    }

    /// Its members from `first` on, in rising order.
    pub fn from(&self, first: usize) -> impl Iterator<Item = usize> {
        (first..64 * self.0.len()).filter(|&at| self.has(at))
    }
}

/// The step from a subspace to one of its pieces.
#[derive(Clone, Copy)]
struct Split {
    /// The number of the subspace that is split.
    subspace: u32,
    /// The place in `PlacedStates::events` of the event that occurs in the piece.
    event: u32,
}

struct Subspace {
    /// This is `None` for the root.
    parent: Option<Split>,
    relevant: EventSet,
    /// The relevant events before this one have been split off.
    next: u32,
    /// The probability of the subspace, less the parts that have been split off.
    rest: f64,
    /// The part of `rest` in which one of the remaining relevant events occurs.
    undecided: f64,
}

/// The part of a subspace in which the outcome is known.
pub struct DecidedState<T> {
    pub subspace: usize,
    pub probability: f64,
    pub outcome: T,
}

pub struct PlacedStates {
    pub placed: PlacedSystem,
    pub part: Part,
    /// The events that are neither certain nor impossible, likeliest first.
    pub events: Vec<(EventId, Probability)>,
    hazards: Vec<f64>,
    /// By event: its place in `events`.
    places: Vec<usize>,
    subspaces: Vec<Subspace>,
    /// Each subspace that has more to split off, by the probability of the next piece.
    waiting: BinaryHeap<(u64, u32)>,
    work: u64,
}

impl PlacedStates {
    pub fn new(placed: PlacedSystem, part: Part) -> Self {
        let mut events = placed.system.events_by_probability();
        events.retain(|(event, _)| event.index() < placed.chance_events);
        let mut places = vec![usize::MAX; placed.chance_events];
        events.iter().enumerate().for_each(|(at, (event, _))| places[event.index()] = at);
        let hazards = events.iter().map(|(_, chance)| chance.hazard()).collect();
        let (subspaces, waiting, work) = Default::default();
        Self { placed, part, events, hazards, places, subspaces, waiting, work }
    }

    pub fn count(&self) -> usize {
        self.subspaces.len()
    }

    /// The mean counted work of one state so far.
    pub fn work_of_a_state(&self) -> u64 {
        self.work / self.count().max(1) as u64 + 1
    }

    /// By subspace: the probability of its states that have not been placed.
    pub fn undecided_parts(&self) -> impl Iterator<Item = f64> {
        self.subspaces.iter().map(|subspace| subspace.undecided)
    }

    pub fn undecided(&self) -> f64 {
        if self.count() == 0 { 1.0 } else { self.undecided_parts().sum::<f64>() + 0.0 }
    }

    /// Places further states, a quarter as many as there are already, and returns them. It returns
    /// none once all are decided or the budget is spent. The intact state is placed first, whatever
    /// the budget.
    pub fn grow<T: Send>(
        &mut self,
        budget: &mut Budget,
        describe: impl Fn(&mut PlacedState) -> T + Sync,
    ) -> Vec<DecidedState<T>> {
        let (wanted, mut decided) = (self.count() / 4 + 1, Vec::new());
        let bytes = 2 * size_of::<Subspace>() + self.events.len() / 8;
        while decided.len() < wanted {
            let affordable = (BATCH_WORK / self.work_of_a_state() + 1)
                .min(budget.left() / self.work_of_a_state());
            let batch: Vec<_> = match self.count() {
                0 => vec![(None, 1.0)],
                count if budget.is_halted() || budget.hold(count * bytes).is_err() => break,
                _ => (0..(wanted - decided.len()).min(affordable as usize))
                    .map_while(|_| self.split())
                    .collect(),
            };
            let share = batch.len().div_ceil(SHARES_OF_A_BATCH).max(16);
            let place = |pieces| self.place(pieces, &describe);
            let placed: Vec<_> = batch.par_chunks(share).flat_map_iter(place).collect();
            if placed.is_empty() {
                break;
            }
            for (subspace, outcome, work) in placed {
                let hazard: f64 = subspace.relevant.from(0).map(|at| self.hazards[at]).sum();
                let probability = subspace.rest * (-hazard).exp();
                decided.push(DecidedState { subspace: self.count(), probability, outcome });
                self.subspaces.push(subspace);
                self.wait(self.count() - 1);
                self.work += work as u64;
                budget.count(work);
            }
        }
        decided
    }

    /// Moves a subspace on to its next relevant event.
    fn wait(&mut self, number: usize) {
        let subspace = &mut self.subspaces[number];
        let later = || subspace.relevant.from(subspace.next as usize);
        let (next, hazard) = (later().next(), later().map(|at| self.hazards[at]).sum());
        subspace.undecided = subspace.rest * Probability::from_hazard(hazard).get();
        if let Some(next) = next {
            subspace.next = next as u32;
            let (_, chance) = self.events[next];
            self.waiting.push(((subspace.rest * chance.get()).to_bits(), number as u32));
        }
    }

    /// Splits off the likeliest piece, and gives its parent and its probability.
    fn split(&mut self) -> Option<(Option<Split>, f64)> {
        let (probability, number) = self.waiting.pop()?;
        let subspace = &mut self.subspaces[number as usize];
        let event = subspace.next;
        let (_, chance) = self.events[event as usize];
        subspace.rest *= 1.0 - chance.get();
        subspace.next += 1;
        self.wait(number as usize);
        Some((Some(Split { subspace: number, event }), f64::from_bits(probability)))
    }

    fn place<T>(
        &self,
        pieces: &[(Option<Split>, f64)],
        describe: impl Fn(&mut PlacedState) -> T,
    ) -> Vec<(Subspace, T, usize)> {
        let mut state = PlacedState::new(&self.placed);
        let mut paths =
            WorkingPaths::new(&self.placed.system, Budget::unlimited(&Default::default()));
        let place = |&(parent, rest): &(Option<Split>, f64)| {
            let costs = &mut paths.event_costs;
            // A likelier event costs more. So a working path relies on a rare risk being inactive,
            // and not on each of its likely hits being absent.
            self.events
                .iter()
                .for_each(|(event, chance)| costs[event.index()] = 1.0 + chance.get());
            self.for_each_known(parent, |at, has_occurred| {
                let (event, _) = self.events[at];
                costs[event.index()] = if has_occurred { f64::INFINITY } else { 0.0 }
            });
            let work = state.set(|event| costs[event.index()].is_infinite());
            let outcome = describe(&mut state);
            let relevant = self.relevant(&state, &mut paths);
            let work = work + 2 * paths.budget.take_spent() as usize + 30 * self.events.len();
            (Subspace { parent, relevant, next: 0, rest, undecided: rest }, outcome, work)
        };
        pieces.iter().map(place).collect()
    }

    fn relevant(&self, state: &PlacedState, paths: &mut WorkingPaths) -> EventSet {
        let (mut gates, links) = state.gates_in_use();
        let needs_services = self.part == Part::Whole || !state.without_room.is_empty();
        // With most links in use anyway, finding a path for each service is not worth its time.
        let is_dense = 2 * links > self.placed.system.graph.edges.len();
        let updated = match (needs_services, is_dense) {
            (true, false) => paths.update().map(|()| self.placed.service_gates()),
            (true, true) => paths.update_for(GateId::NEVER).map(|_| self.placed.element_gates()),
            (false, _) => paths.update_for(GateId::NEVER).map(|_| &[][..]),
        };
        gates.extend(updated.expect("nothing can halt a new control"));
        gates.retain(|&gate| paths.cost(gate).is_finite());
        gates.into_iter().for_each(|gate| paths.require(gate, 1.0));
        let mut relevant = EventSet::empty(self.events.len());
        paths.free_events().iter().for_each(|event| relevant.set(self.places[event.index()], true));
        relevant
    }

    /// Visits each event whose outcome is known once `last` has been split off.
    fn for_each_known(&self, last: Option<Split>, mut visit: impl FnMut(usize, bool)) {
        let parent = |step: &Split| self.subspaces[step.subspace as usize].parent;
        for Split { subspace, event } in std::iter::successors(last, parent) {
            let earlier = self.subspaces[subspace as usize].relevant.from(0);
            earlier.take_while(|&at| at < event as usize).for_each(|at| visit(at, false));
            visit(event as usize, true);
        }
    }

    /// Visits each event whose outcome is known in a decided state, by its place in `events`.
    pub fn for_each_event(&self, subspace: usize, mut visit: impl FnMut(usize, bool)) {
        self.for_each_known(self.subspaces[subspace].parent, &mut visit);
        self.subspaces[subspace].relevant.from(0).for_each(|at| visit(at, false));
    }

    /// The events that have occurred in a subspace, in the model's order, and their probability.
    pub fn failures(&self, subspace: usize) -> (Vec<EventId>, f64) {
        let parent = |step: &Split| self.subspaces[step.subspace as usize].parent;
        let steps = std::iter::successors(self.subspaces[subspace].parent, parent);
        let mut events: Vec<_> = steps.map(|step| self.events[step.event as usize]).collect();
        events.sort_by_key(|&(event, _)| event);
        (
            events.iter().map(|&(event, _)| event).collect(),
            events.iter().map(|(_, chance)| chance.get()).product(),
        )
    }

    /// Turns a draw of all events into one of a subspace's undecided states. `uniform`, from 0 to 1,
    /// picks the first relevant event to occur.
    pub fn condition(&self, subspace: usize, uniform: f64, drawn: &mut EventSet) {
        let Subspace { relevant, next, rest, undecided, .. } = &self.subspaces[subspace];
        let (mut left, mut first) = (Probability::of(uniform * undecided / rest).hazard(), 0);
        for at in relevant.from(*next as usize) {
            (left, first) = (left - self.hazards[at], at);
            if left < 0.0 {
                break;
            }
        }
        let last = Split { subspace: subspace as u32, event: first as u32 };
        self.for_each_known(Some(last), |at, is_in| drawn.set(at, is_in));
    }

    pub fn has_occurred(&self, drawn: &EventSet, event: EventId) -> bool {
        drawn.has(self.places[event.index()])
    }
}

/// The means of some outputs over the states that are decided.
pub struct PlacedMeans {
    pub states: PlacedStates,
    pub outputs: Vec<OutputId>,
    pub ceilings: Vec<f64>,
    sums: Vec<f64>,
    undecided: f64,
}

impl PlacedMeans {
    pub fn new(placed: &PlacedSystem, outputs: Vec<OutputId>, part: Part) -> Self {
        let ceilings = outputs.iter().map(|&output| placed.system.ceiling(output)).collect();
        let (states, sums) = (PlacedStates::new(placed.clone(), part), vec![0.0; outputs.len()]);
        Self { states, outputs, ceilings, sums, undecided: 1.0 }
    }

    /// As [`PlacedStates::grow`], with each state's values.
    pub fn grow(&mut self, budget: &mut Budget) -> Vec<DecidedState<Vec<(u32, f64)>>> {
        let part = self.states.part;
        let decided = self.states.grow(budget, |state| state.values(&self.outputs, part));
        for DecidedState { probability, outcome, .. } in &decided {
            outcome.iter().for_each(|&(at, value)| self.sums[at as usize] += probability * value);
        }
        self.undecided = self.states.undecided();
        decided
    }

    /// Hard bounds on the mean of the output at this position in `outputs`.
    pub fn bounds(&self, at: usize) -> Bounds {
        Bounds::with_slack(self.sums[at], self.undecided * self.ceilings[at])
    }
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{assert_close, assert_within, enumerate};
    use fibercut_model::{enumerate_placed, small_placed_model};

    use super::*;

    #[test]
    fn the_bounds_hold_at_every_stage_and_end_at_the_truth() {
        (1000..1300).into_par_iter().for_each(|seed| {
            let model = small_placed_model(seed);
            let (placed, truths) = (model.placed().unwrap(), enumerate_placed(&model));
            for (part, rest) in [
                (Part::Whole, vec![0.0; model.system.outputs.len()]),
                (Part::Excess, enumerate(&model.system)),
            ] {
                let mut means = PlacedMeans::new(&placed, model.system.output_ids(), part);
                let (budget, mut decided) = (&mut Budget::unlimited(&Default::default()), 0.0);
                while means.undecided > 0.0 {
                    decided +=
                        means.grow(budget).iter().map(|state| state.probability).sum::<f64>();
                    assert_close(decided + means.undecided, 1.0, 1e-12, seed);
                    for (at, &truth) in model.rows.iter().map(|row| row.output.index()).zip(&truths)
                    {
                        let Bounds { lower, upper } = means.bounds(at);
                        assert_within(rest[at] + lower, truth, rest[at] + upper, (seed, part, at));
                    }
                }
            }
        });
    }
}
