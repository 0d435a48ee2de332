//! State-space partitioning: hard bounds on an output, by splitting the likeliest subspace first.
//!
//! While every event on a subspace's working path stays absent, the loss is known. The known parts
//! add up to a lower bound, and the rest is the undecided mass. See Dotson and Gobien, "A new
//! analysis technique for probabilistic graphs".

use std::collections::BinaryHeap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Attempt, Control};
use fibercut_base::units::Probability;
use fibercut_model::{EventId, Output, System};

use super::subspaces::{Child, Subspaces};
use super::working_paths::WorkingPaths;

/// These two bound the memory. An event on a path takes 4 bytes, and a subspace about 80.
const MOST_PATH_EVENTS: usize = 12_000_000;
const MOST_SUBSPACES: usize = 600_000;
/// The relative error that the rounding of long sums may leave.
pub const ROUNDING: f64 = 1e-11;

/// The part of a subspace that has not been split off yet.
#[derive(Clone, Copy)]
struct Unsplit {
    /// The first place on the path that has not become a subspace.
    next: u32,
    /// The probability of the subspace with all of the path before `next` absent.
    mass: f64,
    /// The output while the whole path is absent.
    value: f64,
}

/// The states whose output is not decided yet.
#[derive(Clone)]
pub struct Remainder {
    /// The output with nothing failed, and with everything failed.
    pub range: Bounds,
    /// A lower bound on the output's mean. It takes each undecided state to lose only what its
    /// subspace loses while the working path holds.
    pub least: f64,
    /// The events, likeliest first. An event's place here is its rank, which numbers it on paths.
    pub events: Vec<(EventId, Probability)>,
    subspaces: Subspaces,
    unsplit: Vec<Unsplit>,
    /// By subspace: the probability that an event on the rest of its path occurs.
    any_failure: Vec<f64>,
}

pub struct StateSpacePartition<'a> {
    paths: WorkingPaths<'a>,
    output: Output,
    /// By event.
    ranks: Vec<u32>,
    hazards: Vec<f64>,
    /// The subspaces that can be split further, ordered by the probability of their next child.
    queue: BinaryHeap<(u64, u32)>,
    rest: Remainder,
}

impl<'a> StateSpacePartition<'a> {
    /// Starts a partition for the system's first output.
    pub fn new(system: &'a System, control: &Control) -> Attempt<Self> {
        let (events, output) = (system.events_by_probability(), system.outputs[0]);
        let mut ranks = vec![0; system.events.len()];
        events.iter().zip(0..).for_each(|((event, _), rank)| ranks[event.index()] = rank);
        let range = output.scale.of_range(system.loss_ranges(control)?[output.loss.index()]);
        let (subspaces, unsplit, any_failure) = Default::default();
        let mut partition = Self {
            paths: WorkingPaths::new(system, Budget::unlimited(control)),
            output,
            ranks,
            hazards: system.probabilities.iter().map(|chance| chance.hazard()).collect(),
            queue: BinaryHeap::new(),
            rest: Remainder { range, least: 0.0, events, subspaces, unsplit, any_failure },
        };
        partition.add_subspace(None, 1.0).map(|()| partition)
    }

    pub fn work(&self) -> Work {
        self.paths.budget.spent()
    }

    /// Splits until the work done since the start reaches `work`. Returns false once it can split
    /// no further, or is halted.
    pub fn split_until(&mut self, work: Work) -> bool {
        while self.rest.subspaces.events.len() < MOST_PATH_EVENTS
            && self.rest.unsplit.len() < MOST_SUBSPACES
        {
            if self.work() >= work {
                return !self.queue.is_empty();
            }
            let Some(first @ (_, parent)) = self.queue.pop() else { break };
            let Unsplit { next, mass, value } = self.rest.unsplit[parent as usize];
            let probability = self.rest.probability_at(next);
            if self.add_subspace(Some(Child { parent, place: next }), mass * probability).is_err() {
                self.queue.push(first);
                break;
            }
            let mass = mass * (1.0 - probability);
            self.rest.unsplit[parent as usize] = Unsplit { next: next + 1, mass, value };
            self.enqueue(parent);
        }
        false
    }

    fn enqueue(&mut self, subspace: u32) {
        let Unsplit { next, mass, .. } = self.rest.unsplit[subspace as usize];
        if next < self.rest.subspaces.path(subspace).end {
            self.queue.push(((mass * self.rest.probability_at(next)).to_bits(), subspace));
        }
    }

    fn add_subspace(&mut self, child: Option<Child>, mass: f64) -> Attempt<()> {
        let Self { paths, rest, output, .. } = self;
        paths.event_costs.copy_from_slice(&self.hazards);
        for (occurred, absent) in rest.subspaces.fixed(child) {
            let event = |rank: u32| {
                let (event, _) = rest.events[rank as usize];
                event.index()
            };
            absent.iter().for_each(|&rank| paths.event_costs[event(rank)] = 0.0);
            paths.event_costs[event(occurred)] = f64::INFINITY;
        }
        paths.update()?;
        let value = output.scale.apply(paths.require_loss(output.loss)?);
        rest.least +=
            mass * (value - child.map_or(0.0, |child| rest.unsplit[child.parent as usize].value));
        let mut path: Vec<_> =
            paths.free_events().iter().map(|event| self.ranks[event.index()]).collect();
        paths.budget.count(200 + 10 * path.len());
        if !path.is_empty() {
            path.sort_unstable();
            let subspace = rest.subspaces.add(child, path);
            rest.unsplit.push(Unsplit { next: rest.subspaces.path(subspace).start, mass, value });
            self.enqueue(subspace);
        }
        Ok(())
    }

    /// What is still undecided, in a form to draw from.
    pub fn remainder(&self) -> Remainder {
        let Remainder { events, subspaces, unsplit, .. } = &self.rest;
        let hazards: Vec<_> = events.iter().map(|(event, _)| self.hazards[event.index()]).collect();
        let any_failure = |(unsplit, subspace): (&Unsplit, u32)| {
            let ranks =
                &subspaces.events[unsplit.next as usize..subspaces.path(subspace).end as usize];
            Probability::from_hazard(ranks.iter().map(|&rank| hazards[rank as usize]).sum()).get()
        };
        Remainder {
            any_failure: unsplit.iter().zip(0..).map(any_failure).collect(),
            ..self.rest.clone()
        }
    }
}

impl Remainder {
    fn probability_at(&self, place: u32) -> f64 {
        let (_, chance) = self.events[self.subspaces.events[place as usize] as usize];
        chance.get()
    }

    /// By subspace: the most that its undecided part can add to the mean.
    pub fn most_added(&self) -> impl Iterator<Item = f64> {
        let parts = self.unsplit.iter().zip(&self.any_failure);
        parts.map(|(part, failure)| part.mass * failure * (self.range.upper - part.value))
    }

    /// Bounds that always hold.
    pub fn bounds(&self) -> Bounds {
        let bounds = Bounds::with_slack(self.least, self.most_added().sum()).widened(ROUNDING);
        bounds.map(|bound| self.range.clamp(bound))
    }

    /// The least value of the output in any state of the subspace.
    pub fn value_of(&self, subspace: u32) -> f64 {
        self.unsplit[subspace as usize].value
    }

    /// Uses a uniform number to pick the first failure on the rest of a subspace's path. Returns
    /// what that child fixes, as `Subspaces::fixed` does, with events given by their ranks.
    pub fn pick_child(&self, subspace: u32, uniform: f64) -> impl Iterator<Item = (u32, &[u32])> {
        let (mut left, mut absent) = (uniform * self.any_failure[subspace as usize], 1.0);
        let last = self.subspaces.path(subspace).end - 1;
        let found = (self.unsplit[subspace as usize].next..last).find(|&place| {
            let here = absent * self.probability_at(place);
            (left, absent) = (left - here, absent - here);
            left < 0.0
        });
        self.subspaces.fixed(Some(Child { parent: subspace, place: found.unwrap_or(last) }))
    }
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{assert_close, assert_within, enumerate, small_model};

    use super::*;

    #[test]
    fn the_bounds_hold_at_every_stage_and_close_on_the_truth() {
        for seed in 0..200 {
            let system = small_model(seed).system;
            for (output, truth) in system.output_ids().into_iter().zip(enumerate(&system)) {
                let part = system.pruned(&[output]);
                let control = Control::new();
                let mut partition = StateSpacePartition::new(&part, &control).unwrap();
                while partition.split_until(2 * partition.work()) {
                    let Bounds { lower, upper } = partition.remainder().bounds();
                    assert_within(lower, truth, upper, seed);
                }
                let Bounds { lower, upper } = partition.remainder().bounds();
                assert_close(lower, truth, 1e-10, seed);
                assert_close(upper, truth, 1e-10, seed);
            }
        }
    }
}
