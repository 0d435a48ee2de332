//! Choosing, from a system's shape, how its trials are drawn and evaluated.

use fibercut_base::bounds::Bounds;
use fibercut_base::control::{Attempt, Control};
use fibercut_model::{Cause, EventId, Gate, GateId, LossId, Scale, System};

use super::tree::TreeTables;
use crate::lanes::{EventSampler, LANES, LazyEvent, POINT_WORK, Program};
use crate::measurement::ScoreRange;

pub(super) const TREE_TRIAL_WORK: usize = 4;
pub(super) const TREE_POINT_WORK: usize = 3;
/// Sharing the single failures out, for each event.
pub(super) const SINGLE_WORK: usize = 80;
/// Long enough to hide what a block costs to start, short enough to stop and share out finely.
const BLOCK_WORK: f64 = 5e5;
const MOST_BLOCK_TRIALS: f64 = (1u64 << 44) as f64;

/// Plain sampling of a system. Its slots are the system's outputs.
pub struct CrudeSampler {
    pub(super) program: Program,
    pub(super) event_sampler: EventSampler,
    pub(super) tree: Option<TreeTables>,
    /// By event: whether lazy events may be drawn when it occurs.
    pub(super) triggers_draws: Vec<bool>,
    pub(super) outputs: Vec<(Scale, ScoreRange)>,
    pub(super) outputs_of_loss: Vec<Vec<usize>>,
    /// The losses that vary: those of one gate, and those that take more values.
    pub(super) indicator_losses: Vec<LossId>,
    pub(super) counted: Vec<LossId>,
    pub(super) block_trials: u64,
    pub(super) block_work: f64,
}

impl CrudeSampler {
    pub fn new(system: &System, control: &Control) -> Attempt<Self> {
        let ranges = system.loss_ranges(control)?;
        Ok(Self::with_tree_path(system, &ranges, None))
    }

    /// `tree_path` overrides the choice by cost, where there is a tree.
    pub(super) fn with_tree_path(
        system: &System,
        ranges: &[Bounds<u64>],
        tree_path: Option<bool>,
    ) -> Self {
        let mut outputs_of_loss = vec![Vec::new(); ranges.len()];
        let mut outputs = Vec::new();
        for (slot, output) in system.outputs.iter().enumerate() {
            outputs.push((output.scale, output.scale.of_range(ranges[output.loss.index()]).into()));
            outputs_of_loss[output.loss.index()].push(slot);
        }
        let varying = (0..ranges.len())
            .filter(|&loss| ranges[loss].lower < ranges[loss].upper)
            .map(LossId::new);
        let (indicator_losses, counted) =
            varying.partition(|&loss| system.losses[loss].indicator().is_some());

        let lazy = lazy_events(system);
        let triggers_draws = events_below(system, lazy.iter().map(|lazy| lazy.trigger));
        let mut drawn = vec![true; system.events.len()];
        lazy.iter().for_each(|lazy| drawn[lazy.event.index()] = false);
        let with_probability = |event: EventId| (event, system.probabilities[event]);
        let drawn_events = || {
            (0..drawn.len()).filter(|&event| drawn[event]).map(EventId::new).map(with_probability)
        };

        let lane_work = 3.0 + 2.0 * system.size() as f64 / LANES as f64;
        let hazard: f64 = drawn_events().map(|event| event.1.hazard()).sum();
        let in_lanes = EventSampler::new(drawn_events());
        let lane_draws = in_lanes.word_work() as f64 / LANES as f64
            + in_lanes.line.events.total() * POINT_WORK as f64;
        let on_tree = TREE_TRIAL_WORK as f64 + hazard * 2.0 * TREE_POINT_WORK as f64;
        let tree = tree_path
            .unwrap_or(on_tree < lane_work + lane_draws)
            .then(|| TreeTables::of(system, &drawn))
            .flatten();
        let (event_sampler, trial_work) = match &tree {
            Some(tree) => (
                EventSampler::all_on_line(
                    tree.events.iter().copied().map(with_probability).collect(),
                ),
                on_tree,
            ),
            None => (in_lanes, lane_work + lane_draws),
        };

        let evaluated =
            if event_sampler.has_likely_events() { 1.0 } else { (hazard * hazard / 2.0).min(1.0) };
        let triggered: f64 =
            drawn_events().filter(|e| triggers_draws[e.0.index()]).map(|e| e.1.get()).sum();
        let mean_work =
            evaluated * (trial_work + 2.0 * POINT_WORK as f64) + triggered.min(1.0) * lane_work;
        let singles = if hazard < 10.0 {
            event_sampler.on_line.len() as f64 * (SINGLE_WORK as f64 + trial_work)
        } else {
            0.0
        };
        let block_work = BLOCK_WORK.max(8.0 * singles).max(8.0 * lane_work * LANES as f64);
        // Past some tens of milliseconds, a block would hold up a time limit.
        let block_work = block_work.min(100.0 * BLOCK_WORK);
        let block_trials = ((block_work / mean_work).clamp(LANES as f64, MOST_BLOCK_TRIALS) as u64)
            .next_power_of_two();
        let drawn_singles = (block_trials as f64 * hazard).min(event_sampler.on_line.len() as f64);
        let block_work = block_trials as f64 * mean_work + drawn_singles * trial_work;
        let program = Program::new(system, &lazy);
        Self {
            program,
            event_sampler,
            tree,
            triggers_draws,
            outputs,
            outputs_of_loss,
            indicator_losses,
            counted,
            block_trials,
            block_work,
        }
    }
}

/// The hits of risks. They are often likely, but matter only in the few trials with the risk.
fn lazy_events(system: &System) -> Vec<LazyEvent> {
    let uses = system.gate_uses();
    let lazy = system.gates[..system.gates_before_paths()].iter().enumerate().filter_map(
        |(index, gate)| {
            let Gate::All(inputs) = gate else { return None };
            let [first, second] = inputs[..] else { return None };
            [(first, second), (second, first)].into_iter().find_map(|(trigger, hit)| {
                let event = system.gates[hit].event()?;
                let (cause, probability) = (system.events[event], system.probabilities[event]);
                let is_lazy = uses[hit.index()] == 1 && matches!(cause, Cause::Hit { .. });
                is_lazy.then_some(LazyEvent {
                    gate: GateId::new(index),
                    trigger,
                    event,
                    probability,
                })
            })
        },
    );
    lazy.collect()
}

/// By event: whether one of the gates depends on it.
fn events_below(system: &System, gates: impl Iterator<Item = GateId>) -> Vec<bool> {
    let mut marks = vec![false; system.gates.len()];
    gates.for_each(|gate| marks[gate.index()] = true);
    system.mark_inputs(&mut marks);
    let mut below = vec![false; system.events.len()];
    let marked = system.gates.iter().zip(marks).filter(|gate| gate.1);
    marked.filter_map(|gate| gate.0.event()).for_each(|event| below[event.index()] = true);
    below
}
