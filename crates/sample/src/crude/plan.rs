//! Choosing, from a system's shape, how its trials are drawn and evaluated.

use fibercut_base::bounds::Bounds;
use fibercut_base::control::{Attempt, Control};
use fibercut_model::{Cause, EventId, Gate, GateId, LossId, Scale, System};

use super::tree::TreeTables;
use crate::lanes::{EventSampler, LANES, LazyEvent, POINT_WORK, Program};
use crate::measurement::ScoreRange;

/// The work of one trial on a tree, and of each failure in that trial.
/// Benchmark: `cargo bench`, no cliffs.
pub(super) const TREE_TRIAL_WORK: usize = 4;
pub(super) const TREE_POINT_WORK: usize = 3;
/// The work, for each event, of dividing the single-failure trials among the events.
/// Benchmark: `cargo bench`, trials against a plain loop.
pub(super) const SINGLE_WORK: usize = 80;
/// The target work of a block. It makes the cost of starting a block negligible, and still lets a
/// run stop promptly and keep all threads busy.
/// Benchmark: `cargo bench`, trials against a plain loop.
const BLOCK_WORK: f64 = 5e5;
const MOST_BLOCK_TRIALS: f64 = (1u64 << 44) as f64;

/// How an output's loss is turned into a score.
#[derive(Clone, Copy)]
pub(super) struct ScoredOutput {
    pub scale: Scale,
    pub score_range: ScoreRange,
}

/// Plain sampling of a system. Its slots are the system's outputs.
pub struct CrudeSampler {
    pub(super) program: Program,
    pub(super) event_sampler: EventSampler,
    pub(super) tree: Option<TreeTables>,
    /// By event: whether lazy events may be drawn when it occurs.
    pub(super) triggers_draws: Vec<bool>,
    pub(super) outputs: Vec<ScoredOutput>,
    pub(super) outputs_of_loss: Vec<Vec<usize>>,
    /// The losses that can vary. An indicator loss depends on one gate, and a counted loss can take
    /// more than two values.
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

    /// If `tree_path` is set, it decides whether a tree uses the tree path. Otherwise the estimated
    /// work decides.
    pub(super) fn with_tree_path(
        system: &System,
        ranges: &[Bounds<u64>],
        tree_path: Option<bool>,
    ) -> Self {
        let mut outputs_of_loss = vec![Vec::new(); ranges.len()];
        let mut outputs = Vec::new();
        for (slot, output) in system.outputs.iter().enumerate() {
            let score_range = output.scale.of_range(ranges[output.loss.index()]).into();
            outputs.push(ScoredOutput { scale: output.scale, score_range });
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
        let hazard: f64 = drawn_events().map(|(_, chance)| chance.hazard()).sum();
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
        let triggered: f64 = drawn_events()
            .filter(|(event, _)| triggers_draws[event.index()])
            .map(|(_, chance)| chance.get())
            .sum();
        let mean_work =
            evaluated * (trial_work + 2.0 * POINT_WORK as f64) + triggered.min(1.0) * lane_work;
        let singles = if hazard < 10.0 {
            event_sampler.on_line.len() as f64 * (SINGLE_WORK as f64 + trial_work)
        } else {
            0.0
        };
        let block_work = BLOCK_WORK.max(8.0 * singles).max(8.0 * lane_work * LANES as f64);
        // A block of more than some tens of milliseconds would delay stopping at a time limit.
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

/// Finds the hits of risks that can be drawn lazily. A hit is often likely, but it matters only in
/// the few trials in which its risk is active.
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

/// By event: whether any of the gates depends on the event.
fn events_below(system: &System, gates: impl Iterator<Item = GateId>) -> Vec<bool> {
    let mut marks = vec![false; system.gates.len()];
    gates.for_each(|gate| marks[gate.index()] = true);
    system.mark_inputs(&mut marks);
    let mut below = vec![false; system.events.len()];
    let marked = system.gates.iter().zip(marks).filter(|&(_, is_marked)| is_marked);
    marked.filter_map(|(gate, _)| gate.event()).for_each(|event| below[event.index()] = true);
    below
}
