//! Finds which of 256 states fail, what they lose, and a minimal cut in each.

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Attempt, Control};
use fibercut_base::units::Probability;
use fibercut_model::{EventId, Output, Scale, System};

use crate::lanes::{EventSampler, LANES, Lanes, Program, WideGenerator, Word};
use crate::measurement::ScoreRange;
use crate::stream::Generator;

/// Events that have occurred.
pub(super) type EventSet = Vec<EventId>;

/// Decides which states fail. A state *fails* if the system's first output is higher than it is
/// with nothing failed.
pub(super) struct FailureCriterion {
    program: Program,
    output: Output,
    least_failing_loss: u64,
    /// For a sum, `Lanes::losing` is exact. For a loss of pairs it may include lanes that lose
    /// nothing.
    is_sum: bool,
    /// Every event, least likely first.
    order: Vec<EventId>,
    /// By event.
    pub probabilities: Vec<Probability>,
    /// The output with nothing failed, and how far above that it can go.
    pub range: ScoreRange,
    /// The size of the system.
    pub size: usize,
}

impl FailureCriterion {
    pub fn new(system: &System, control: &Control) -> Attempt<Self> {
        let output = system.outputs[0];
        let losses = system.loss_ranges(control)?[output.loss.index()];
        let threshold = if let Scale::AtLeast(threshold) = output.scale { threshold } else { 0 };
        Ok(Self {
            program: Program::new(system, &[]),
            output,
            least_failing_loss: threshold.max(losses.lower + 1),
            is_sum: system.losses[output.loss].terms().is_some(),
            order: system.events_by_probability().iter().rev().map(|&(event, _)| event).collect(),
            probabilities: system.probabilities.clone(),
            range: output.scale.of_range(losses).into(),
            size: system.size(),
        })
    }

    /// Draws each event with its probability raised to `exponent`.
    pub fn event_sampler(&self, exponent: f64) -> EventSampler {
        let raised =
            self.probabilities.iter().map(|chance| Probability::of(chance.get().powf(exponent)));
        EventSampler::new((0..).map(EventId::new).zip(raised))
    }

    /// The probability that all of the events occur.
    pub fn probability(&self, events: &[EventId]) -> f64 {
        events.iter().map(|event| self.probabilities[event.index()].get()).product()
    }

    /// The lanes that fail. They must have been evaluated already.
    fn failing(&self, lanes: &Lanes) -> Word {
        let mut failing = lanes.losing(self.output.loss);
        if self.least_failing_loss > 1 || !self.is_sum {
            failing.for_each_lane(|lane| {
                if lanes.loss(self.output.loss, lane) < self.least_failing_loss {
                    failing.remove(lane);
                }
            });
        }
        failing
    }
}

/// Holds one thread's 256 states, and finds which of them fail. Once the budget is halted, its
/// results are meaningless.
pub(super) struct Evaluator<'a> {
    pub criterion: &'a FailureCriterion,
    lanes: Lanes<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(criterion: &'a FailureCriterion, budget: Budget) -> Self {
        Self { criterion, lanes: Lanes::new(&criterion.program, budget) }
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.lanes.budget
    }

    pub fn work(&self) -> Work {
        self.lanes.budget.spent()
    }

    /// By event: the lanes in which it has occurred.
    pub fn events(&mut self) -> &mut [Word] {
        self.lanes.events()
    }

    /// Puts a new state in every lane.
    pub fn draw(&mut self, event_sampler: &EventSampler, random: &mut Generator) {
        self.lanes.clear();
        let mut wide = WideGenerator::seeded_from(random);
        let work = event_sampler.draw_all_lanes(random, &mut wide, self.lanes.events());
        self.budget().count(work);
    }

    pub fn failing(&mut self) -> Word {
        self.lanes.evaluate();
        self.criterion.failing(&self.lanes)
    }

    /// Calls `visit` for each of the `lanes` that fails, with the share of the output's range that
    /// the lane loses.
    pub fn for_each_share(&mut self, lanes: Word, mut visit: impl FnMut(f64)) {
        let FailureCriterion { output, range, .. } = *self.criterion;
        if lanes.any() && range.width > 0.0 {
            (self.failing() & lanes).for_each_lane(|lane| {
                let value = output.scale.apply(self.lanes.loss(output.loss, lane));
                visit((value - range.floor) / range.width);
            });
        }
    }

    /// The cuts that consist of a single event.
    pub fn single_cuts(&mut self) -> Vec<EventSet> {
        let (mut cuts, criterion) = (Vec::new(), self.criterion);
        // After a halt no cut is used.
        let _ = self.lanes.fail_each(&criterion.order, None, |batch, lanes| {
            criterion
                .failing(lanes)
                .for_each_lane(|lane| cuts.extend(batch.get(lane).map(|&event| vec![event])));
        });
        cuts
    }

    /// Shrinks the states in `lanes`, which must all fail, to minimal cuts. Each cut has its least
    /// likely event first. Returns no cuts after a halt.
    ///
    /// Events are repaired least likely first, unless the repair would end the failure. Few events
    /// belong to the cut, so repairs are tried in batches. A batch doubles if the state still
    /// fails, and halves otherwise.
    pub fn minimal_cuts(&mut self, lanes: Word) -> Vec<EventSet> {
        let mut states = vec![EventSet::new(); LANES];
        for &event in &self.criterion.order {
            let word = self.lanes.events()[event.index()] & lanes;
            word.for_each_lane(|lane| states[lane].push(event));
            self.budget().count(5 + 15 * word.count() as usize);
        }
        let mut cuts = vec![EventSet::new(); LANES];
        let mut untried: Vec<_> = states.iter().map(|state| (&state[..], 1)).collect();
        while untried.iter().any(|(rest, _)| !rest.is_empty()) {
            if self.budget().is_halted() {
                return Vec::new();
            }
            for (lane, (rest, run)) in untried.iter_mut().enumerate() {
                *run = rest.len().min(*run);
                rest[..*run].iter().for_each(|event| self.events()[event.index()].remove(lane));
            }
            let failing = self.failing();
            for (lane, (rest, run)) in untried.iter_mut().enumerate() {
                if failing.has(lane) {
                    (*rest, *run) = (&rest[*run..], 2 * *run);
                    continue;
                }
                rest[..*run].iter().for_each(|event| self.events()[event.index()].insert(lane));
                if *run == 1 {
                    cuts[lane].push(rest[0]);
                    *rest = &rest[1..];
                }
                *run = run.div_ceil(2);
            }
            self.budget().count(10 * LANES);
        }
        cuts.retain(|cut| !cut.is_empty());
        cuts
    }
}
