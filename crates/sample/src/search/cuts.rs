//! Minimal cut sets, likeliest first, by best-first branch and bound.
//!
//! A cut's weight is minus the logarithm of its probability. Every cut has to meet every working
//! path, so a fractional packing of paths into the events' weights bounds from below what the cuts
//! of a subspace weigh. Subspaces are taken in the order of that bound, as in Lawler, "A
//! procedure for computing the K best solutions to discrete optimization problems and its
//! application to the shortest path problem".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;
use fibercut_base::units::Probability;
use fibercut_model::{EventId, Gate, GateId, System};
use rustc_hash::FxHashSet;

use super::subspaces::{Child, Subspaces};
use super::working_paths::WorkingPaths;

/// Weights closer than this are equal, so that rounding does not break a tie.
const RESOLUTION: f64 = 1e-9;
/// Bounds the memory at about 150 MB.
const MOST_WAITING: usize = 3_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct MinimalCut {
    /// In rising order.
    pub events: Vec<EventId>,
    /// The probability that all of them occur.
    pub probability: Probability,
}

/// A subspace that has not been split. The one with the lowest bound is taken first, and on a tie
/// the deepest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OpenSubspace {
    bound: u64,
    depth: Reverse<u32>,
    /// Whether its bound comes from packing its own paths. Until then it has one from its parent.
    packed: Reverse<bool>,
    goal: GateId,
    parent: Option<Child>,
}

/// Finds the minimal cuts of a gate, or where it is an `Any`, of its inputs.
struct CutSearch<'a> {
    system: &'a System,
    paths: WorkingPaths<'a>,
    weights: Vec<f64>,
    subspaces: Subspaces,
    queue: BinaryHeap<Reverse<OpenSubspace>>,
    found: FxHashSet<Vec<EventId>>,
}

impl<'a> CutSearch<'a> {
    /// A goal that is down with nothing failed has the empty cut.
    fn new(system: &'a System, goal: GateId, budget: Budget) -> Self {
        // A cut of any one input cuts an `Any`. So each input is searched by itself, which gives
        // far tighter bounds from packing.
        let (mut seen, mut waiting, mut queue) =
            (FxHashSet::default(), vec![goal], BinaryHeap::new());
        while let Some(goal) = waiting.pop() {
            if !seen.insert(goal) {
                continue;
            }
            if let Gate::Any(inputs) = &system.gates[goal] {
                waiting.extend(inputs);
            } else {
                let (depth, packed) = Default::default();
                queue.push(Reverse(OpenSubspace { bound: 0, depth, packed, goal, parent: None }));
            }
        }
        let weights = system.probabilities.iter().map(|chance| -chance.get().ln()).collect();
        let (paths, (subspaces, found)) = (WorkingPaths::new(system, budget), Default::default());
        Self { system, paths, weights, subspaces, queue, found }
    }

    /// No cut that has not been returned yet is likelier than this.
    fn likeliest_left(&self) -> Probability {
        self.queue.peek().map_or(Probability::ZERO, |Reverse(next)| {
            Probability::of((next.bound as f64 * -RESOLUTION).exp())
        })
    }

    /// The next cut, unless there is none, the budget is spent, or it is halted.
    fn next_cut(&mut self) -> Option<MinimalCut> {
        while self.paths.budget.left() > 0 && self.queue.len() <= MOST_WAITING {
            let Reverse(subspace) = self.queue.pop()?;
            let visited =
                self.visit(subspace).inspect_err(|_| self.queue.push(Reverse(subspace))).ok()?;
            if let Some(mut events) = visited {
                events.sort_unstable();
                if self.found.insert(events.clone()) {
                    let factors = events.iter().map(|&event| self.system.probabilities[event]);
                    let probability = factors.fold(Probability::ONE, Probability::and);
                    return Some(MinimalCut { probability, events });
                }
            }
        }
        None
    }

    /// Returns the subspace's events if they are a minimal cut, and splits it otherwise.
    fn visit(&mut self, subspace: OpenSubspace) -> Attempt<Option<Vec<EventId>>> {
        // Events that are not fixed all cost the same, so the cheapest path is a short one. An
        // event that is fixed as absent costs nothing, as it can be in no cut.
        self.paths.event_costs.fill(1.0);
        let mut failed = Vec::new();
        for (occurred, absent) in self.subspaces.fixed(subspace.parent) {
            absent.iter().for_each(|&event| self.paths.event_costs[event as usize] = 0.0);
            self.paths.event_costs[occurred as usize] = f64::INFINITY;
            failed.push(EventId::new(occurred as usize));
        }
        let mut bound: f64 = failed.iter().map(|event| self.weights[event.index()]).sum();
        let mut residual = self.weights.clone();
        self.paths.budget.count(200 + residual.len());
        let mut shortest: Option<Vec<EventId>> = None;
        while self.paths.update_for(subspace.goal)?.is_finite() {
            self.paths.require(subspace.goal, 1.0);
            let path = self.paths.free_events();
            let share = path.iter().map(|event| residual[event.index()]).reduce(f64::min);
            let Some(share) = share else { return Ok(None) };
            bound += share;
            for event in &path {
                residual[event.index()] -= share;
                if residual[event.index()] < RESOLUTION {
                    self.paths.event_costs[event.index()] = f64::INFINITY;
                }
            }
            shortest = shortest.filter(|known| known.len() <= path.len()).or(Some(path));
        }
        let quantised = |weight: f64| ((weight / RESOLUTION) as u64).max(subspace.bound);
        let overtaken =
            |Reverse(next): &Reverse<OpenSubspace>| next.bound + 1000 < quantised(bound);
        let OpenSubspace { packed: Reverse(is_packed), depth: Reverse(depth), .. } = subspace;
        if !is_packed && self.queue.peek().is_some_and(overtaken) {
            self.queue.push(Reverse(OpenSubspace {
                bound: quantised(bound),
                packed: Reverse(true),
                ..subspace
            }));
            return Ok(None);
        }
        let Some(path) = shortest else {
            return Ok(is_minimal(&mut self.paths, subspace.goal, &failed)?.then_some(failed));
        };
        let added =
            self.subspaces.add(subspace.parent, path.iter().map(|event| event.index() as u32));
        for (place, event) in self.subspaces.path(added).zip(&path) {
            // A child whose bound differs from its parent's only by rounding keeps the parent's, so
            // that the tie still goes to the deepest subspace.
            let own = quantised(bound + residual[event.index()]);
            let bound = if own <= subspace.bound + 1000 { subspace.bound } else { own };
            let (depth, parent) = (Reverse(depth + 1), Some(Child { parent: added, place }));
            self.queue.push(Reverse(OpenSubspace {
                bound,
                depth,
                packed: Reverse(false),
                parent,
                ..subspace
            }));
        }
        self.paths.budget.count(40 * path.len());
        Ok(None)
    }
}

/// Whether the goal comes back up when any one event of a cut is left out.
fn is_minimal(paths: &mut WorkingPaths, goal: GateId, cut: &[EventId]) -> Attempt<bool> {
    for left_out in cut {
        paths.event_costs.fill(0.0);
        cut.iter()
            .filter(|&event| event != left_out)
            .for_each(|event| paths.event_costs[event.index()] = f64::INFINITY);
        if paths.update_for(goal)?.is_infinite() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Up to `count` minimal cut sets of a gate, likeliest first, and a probability that no other
/// exceeds (zero if there is no other). It stops early once the budget is spent.
pub fn likeliest_cut_sets(
    system: &System,
    gate: GateId,
    count: usize,
    budget: Budget,
) -> (Vec<MinimalCut>, Probability) {
    let (mut search, mut cuts) = (CutSearch::new(system, gate, budget), Vec::new());
    let mut unchecked = Probability::ZERO;
    let is_of_an_input = matches!(system.gates[gate], Gate::Any(_));
    while cuts.len() < count
        && let Some(cut) = search.next_cut()
    {
        match is_of_an_input.then(|| is_minimal(&mut search.paths, gate, &cut.events)) {
            None | Some(Ok(true)) => cuts.push(cut),
            Some(Ok(false)) => {}
            Some(Err(_)) => unchecked = cut.probability,
        }
    }
    cuts.sort_by(|a, b| {
        b.probability.get().total_cmp(&a.probability.get()).then_with(|| a.events.cmp(&b.events))
    });
    (cuts, Probability::of(search.likeliest_left().get().max(unchecked.get())))
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{assert_close, for_each_state, small_model};

    use super::*;

    #[test]
    fn the_cuts_are_those_of_enumeration_and_come_likeliest_first() {
        let unlimited = || Budget::unlimited(&fibercut_base::control::Control::new());
        for seed in 0..300 {
            let model = small_model(seed);
            let system = &model.system;
            for &gate in &model.service_gates {
                let mut down = Vec::new();
                for_each_state(system, |_, _, state| down.push(state.is_down(gate)));
                let is_minimal =
                    |bits: usize| (0..32).all(|bit| bits >> bit & 1 == 0 || !down[bits ^ 1 << bit]);
                let expected: Vec<_> =
                    (0..down.len()).filter(|&bits| down[bits] && is_minimal(bits)).collect();

                let (all, left) = likeliest_cut_sets(system, gate, usize::MAX, unlimited());
                let bits_of =
                    |cut: &MinimalCut| cut.events.iter().map(|event| 1 << event.index()).sum();
                let mut found: Vec<usize> = all.iter().map(bits_of).collect();
                found.sort_unstable();
                assert_eq!((found, left), (expected, Probability::ZERO), "model {seed}");
                let (first_three, _) = likeliest_cut_sets(system, gate, 3, unlimited());
                for (early, late) in first_three.iter().zip(&all) {
                    assert_close(early.probability.get(), late.probability.get(), 1e-5, seed);
                }
            }
        }
    }
}
