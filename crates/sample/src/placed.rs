//! Sampling outputs that depend on where demands are placed.
//!
//! The demands are placed once in each of the likeliest states. `crude` counts the trials that fall
//! on those states in bulk, and places the demands in each other trial. `rare` draws only the other
//! states, in proportion to their probability, and measures only the loss from lack of capacity. It
//! leaves the loss from being cut off to the monotone samplers. In both methods all trials have the
//! same weight.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_model::stats::{Powers, Sums};
use fibercut_model::{Part, PlacedState, Systems};
use rand::RngExt;

use super::blocks::{BlockDrawer, Sampler, Tally};
use super::choice::Method;
use super::choice::rules::asks_for_crude;
use super::estimate::{Estimate, estimate};
use super::goal::PrecisionGoal;
use super::measurement::{Measurement, ScoreRange};
use super::poisson::PoissonPoints;
use super::series::{BlockSeries, SamplingContext, StoppingRule};
use super::stream::{Generator, Round};
use super::weighted_index::WeightedIndex;
use crate::search::{EventSet, PlacedMeans, PlacedStates};

/// Benchmark: `benches/traffic.py`, germany50.
const BLOCK_WORK: f64 = 5e6;
/// The work that `crude` may spend on enumerating states. It goes on beyond this until it has more
/// states than there are events.
/// Benchmark: `benches/traffic.py`, germany50.
const CRUDE_WORK: Work = 20_000_000;
const MOST_ENUMERATION: Work = 5_000_000_000;
const MOST_BYTES: u64 = 400 << 20;
/// `rare` stops enumerating once the trials still needed are at most this many times the states
/// enumerated.
const TRIALS_FOR_A_STATE: f64 = 10.0;
/// The share of a row's precision that its cut-off part may use up.
const CUT_OFF_SHARE: f64 = 0.6;
/// The series number that keeps these streams and blocks distinct from those of the monotone
/// samplers.
const SERIES: u64 = u32::MAX as u64;

/// Draws the states that an enumeration has left undecided.
pub struct UndecidedStates {
    subspaces: WeightedIndex,
    points: PoissonPoints,
}

impl UndecidedStates {
    pub fn new(states: &PlacedStates) -> Self {
        let points = PoissonPoints::new(states.events.iter().map(|(_, chance)| chance.hazard()));
        Self { subspaces: WeightedIndex::new(states.undecided_parts()), points }
    }

    /// Sets `state` to a random undecided state, and returns the work done. At least one state must
    /// be undecided.
    pub fn draw(
        &self,
        states: &PlacedStates,
        state: &mut PlacedState,
        random: &mut Generator,
    ) -> usize {
        let mut drawn = EventSet::empty(states.events.len());
        self.points.for_each_point(random, |at| drawn.set(at, true));
        states.condition(self.subspaces.pick(random) as usize, random.random(), &mut drawn);
        state.set(|event| states.has_occurred(&drawn, event)) + 4 * states.events.len()
    }
}

struct PlacedSampler {
    means: PlacedMeans,
    undecided: UndecidedStates,
    /// The outputs' values in each decided state. It is empty unless the method is `crude`.
    decided: Vec<Vec<(u32, f64)>>,
    /// Picks one of the `decided` states, or a last outcome that stands for all undecided states.
    outcomes: WeightedIndex,
    /// By slot: the interval of the part that is cut off, which the precision has to allow for.
    cut_off: Vec<Bounds>,
    block_trials: u64,
}

impl PlacedSampler {
    fn new(means: PlacedMeans, decided: Vec<(f64, Vec<(u32, f64)>)>, cut_off: Vec<Bounds>) -> Self {
        let (states, left) = (&means.states, means.states.undecided());
        let outcomes =
            WeightedIndex::new(decided.iter().map(|&(probability, _)| probability).chain([left]));
        let work = states.work_of_a_state() as f64 * if decided.is_empty() { 1.0 } else { left };
        let block_work = BLOCK_WORK.max(200.0 * decided.len() as f64);
        let block_trials = (block_work / work).clamp(1.0, 1e15) as u64;
        let (undecided, decided) =
            (UndecidedStates::new(states), decided.into_iter().map(|(_, state)| state).collect());
        Self { means, undecided, decided, outcomes, cut_off, block_trials }
    }

    fn draw(
        &self,
        state: &mut PlacedState,
        random: &mut Generator,
        trials: u64,
        tally: &mut Tally,
    ) -> Work {
        let PlacedMeans { states, outputs, ceilings, .. } = &self.means;
        let (mut sums, mut shares) = (vec![Powers::default(); outputs.len()], Vec::new());
        let mut add = |values: &[(u32, f64)], times: u64| {
            for &(slot, value) in values {
                sums[slot as usize].add(value / ceilings[slot as usize], times as f64);
            }
            4 * values.len()
        };
        let mut work = 1000 + 50 * (outputs.len() + self.decided.len());
        self.outcomes.multinomial(random, trials, &mut shares);
        for (outcome, times) in shares {
            if let Some(values) = self.decided.get(outcome as usize) {
                work += add(values, times);
                continue;
            }
            for _ in 0..times {
                work += self.undecided.draw(states, state, random) + 4 * outputs.len();
                work += add(&state.values(outputs, states.part), 1);
            }
        }
        for (slot, powers) in sums.into_iter().enumerate() {
            let Powers([sum, squares, _]) = powers;
            tally.add(slot, &if sum == squares { Sums::Count(sum as u64) } else { powers.into() });
        }
        work as Work
    }
}

impl Sampler for PlacedSampler {
    fn block_trials(&self) -> u64 {
        self.block_trials
    }

    fn block_work(&self) -> f64 {
        BLOCK_WORK
    }

    fn drawer(&self, _: Budget) -> BlockDrawer<'_> {
        let mut state = PlacedState::new(&self.means.states.placed);
        Box::new(move |random, trials, tally| self.draw(&mut state, random, trials, tally))
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        match self.means.states.part {
            Part::Whole => Bounds::up_to(self.means.ceilings[slot]).into(),
            Part::Excess => ScoreRange {
                floor: self.means.bounds(slot).lower + self.cut_off[slot].lower,
                width: self.outcomes.total() * self.means.ceilings[slot],
            },
        }
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let omitted = self.cut_off[slot].upper - self.cut_off[slot].lower;
        Measurement { omitted, ..Measurement::new(tally.sample(slot), self.score_range(slot)) }
    }
}

/// Like `estimate`, but for a system whose outputs may depend on placement.
pub fn estimate_placed(
    systems: &Systems,
    goals: &[PrecisionGoal],
    method: Method,
    stop: StoppingRule,
    round: Round,
    context: SamplingContext,
) -> (Vec<Estimate>, Work) {
    let (system, placed) = (&systems.system, systems.placed.as_ref());
    let is_placed = |goal: &PrecisionGoal| systems.is_placed(goal.output);
    let (own, mut monotone): (Vec<_>, Vec<_>) = goals.iter().copied().partition(is_placed);
    let Some(placed) = placed.filter(|_| !own.is_empty()) else {
        return estimate(system, goals, method, stop, round, context);
    };
    let is_crude = asks_for_crude(method, stop);
    let others = monotone.len();
    // A row has two parts, so each part's interval may miss with half of the allowed probability.
    let halved = |goal: &PrecisionGoal| PrecisionGoal {
        confidence: goal.confidence.for_two_looks(),
        ..*goal
    };
    let cut_off_goal =
        |goal| PrecisionGoal { precision: CUT_OFF_SHARE * halved(goal).precision, ..halved(goal) };
    monotone.extend(own.iter().filter(|_| !is_crude).map(cut_off_goal));
    let hurried = SamplingContext { control: &context.control.with_half_the_time(), ..context };
    let (mut estimates, mut work) = match monotone.is_empty() {
        true => Default::default(),
        false => {
            estimate(system, &monotone, method, stop.with_budget(|all| all / 3), round, hurried)
        }
    };
    let cut_off = estimates.split_off(others);

    let allowed = (stop.budget().saturating_sub(work) / 3).min(MOST_ENUMERATION);
    let budget =
        &mut Budget::new(allowed, &context.control.with_half_the_time()).with_memory(MOST_BYTES);
    let outputs = own.iter().map(|goal| goal.output).collect();
    let (sampler, slots) = if is_crude {
        (crude(PlacedMeans::new(placed, outputs, Part::Whole), budget), own.clone())
    } else {
        let slots: Vec<_> = own.iter().map(halved).collect();
        let known = cut_off
            .iter()
            .zip(&slots)
            .map(|(estimate, goal)| estimate.interval(goal.confidence).bounds());
        let means = PlacedMeans::new(placed, outputs, Part::Excess);
        (rare(means, &slots, known.collect(), stop, budget), slots)
    };
    work += budget.spent();
    let excess: Vec<_> = (0..own.len()).map(|slot| sampler.means.bounds(slot)).collect();
    let ceilings = sampler.means.ceilings.clone();
    let number = (round as u64) << 32 | SERIES;
    let mut series =
        [BlockSeries::new(Box::new(sampler), number, slots.into_iter().enumerate().collect())];
    let stopped_by = stop.with_budget(|all| all.saturating_sub(work)).draw(&mut series, context);
    let [BlockSeries { sampler, tally, .. }] = &series;
    let ending = (stopped_by, series[0].work_for_a_goal());

    let (mut cut_off, mut others) = (cut_off.into_iter(), estimates.into_iter());
    let mut own = own.iter().enumerate().map(|(slot, goal)| {
        let (mut measurement, cut_off) = (sampler.measure(tally, slot), cut_off.next());
        if cut_off.is_some() {
            (measurement.score_range.floor, measurement.omitted) = (excess[slot].lower, 0.0);
        }
        let estimate =
            Estimate::of_placed(measurement, excess[slot], cut_off, ceilings[slot], ending);
        estimate.judged_by(goal, stop)
    });
    let all =
        goals.iter().filter_map(|goal| if is_placed(goal) { own.next() } else { others.next() });
    (all.collect(), work + tally.work)
}

fn crude(mut means: PlacedMeans, budget: &mut Budget) -> PlacedSampler {
    let mut decided = Vec::new();
    while budget.spent() < CRUDE_WORK || decided.len() <= means.states.events.len() {
        let more = means.grow(budget);
        if more.is_empty() {
            break;
        }
        decided.extend(more.into_iter().map(|state| (state.probability, state.outcome)));
    }
    let cut_off = vec![Bounds::exactly(0.0); means.outputs.len()];
    PlacedSampler::new(means, decided, cut_off)
}

fn rare(
    mut means: PlacedMeans,
    goals: &[PrecisionGoal],
    cut_off: Vec<Bounds>,
    stop: StoppingRule,
    budget: &mut Budget,
) -> PlacedSampler {
    // Estimates the trials that a row needs, from the gap between its bounds relative to the part
    // of the row that is already known.
    let trials = |means: &PlacedMeans, slot: usize| {
        let (Bounds { lower, upper }, goal) = (means.bounds(slot), goals[slot]);
        let spread = (upper - lower) / (lower + cut_off[slot].lower);
        (goal.confidence.z() / goal.precision).powi(2) * spread.min(1.0) * spread
    };
    let most_trials = stop.trials().map_or(f64::MAX, |trials| TRIALS_FOR_A_STATE * trials as f64);
    while !means.grow(budget).is_empty() {
        let needed = (0..goals.len()).map(|slot| trials(&means, slot)).fold(0.0, f64::max);
        if needed.min(most_trials) <= TRIALS_FOR_A_STATE * means.states.count() as f64 {
            break;
        }
    }
    PlacedSampler::new(means, Vec::new(), cut_off)
}

#[cfg(test)]
mod tests {
    use fibercut_base::control::Control;
    use fibercut_model::stats::Confidence;
    use fibercut_model::{enumerate_placed, small_placed_model};
    use rayon::prelude::*;

    use super::*;
    use crate::Stream;

    /// The budget is so small that few states are enumerated, and the rest must be sampled. A run
    /// fails if any of its 99.9% intervals misses, which happens in under 2% of runs of a correct
    /// sampler. More than 24 failures in 400 runs then have a probability below 1e-5.
    #[test]
    fn intervals_hold_where_few_states_are_enumerated() {
        let confidence = Confidence::new(0.999).unwrap();
        let run = |seed: u64| {
            let model = small_placed_model(2000 + seed / 2);
            let method = [Method::Crude, Method::Rare][seed as usize % 2];
            let goals: Vec<_> = model
                .rows
                .iter()
                .map(|row| PrecisionGoal::new(row.output, 1e-3, confidence))
                .collect();
            let stop = StoppingRule::Precision { trials: None, budget: 100_000 };
            let context = SamplingContext {
                stream: Stream::new(seed),
                store: None,
                control: &Control::new(),
            };
            let (estimates, _) =
                estimate_placed(&model.systems(), &goals, method, stop, Round::First, context);
            let (mut misses, mut is_sampled) = (false, false);
            for ((estimate, truth), row) in
                estimates.iter().zip(enumerate_placed(&model)).zip(&model.rows)
            {
                let (interval, hard) = (
                    estimate.interval(confidence).bounds(),
                    estimate.bounds.unwrap_or(Bounds::UNKNOWN),
                );
                assert!(hard.widened(1e-12).overlaps(Bounds::exactly(truth)), "{seed}: {row:?}");
                misses |= !interval.widened(1e-12).overlaps(Bounds::exactly(truth));
                is_sampled |=
                    row.is_placed && (1.001..1.5).contains(&(interval.upper / interval.lower));
            }
            (misses, is_sampled)
        };
        let runs: Vec<_> = (0..400).into_par_iter().map(run).collect();
        assert!(runs.iter().filter(|&&(misses, _)| misses).count() <= 24);
        assert!(runs.iter().filter(|&&(_, is_sampled)| is_sampled).count() > 200);
    }
}
