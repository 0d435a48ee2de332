//! The difference between two designs, from common random numbers.
//!
//! An element that is in both designs fails in both with the lesser of its two probabilities. With
//! the remaining probability it fails in one design only. Most trials then give the same value in
//! both designs, and add nothing to the variance. Increases and decreases are tallied separately,
//! so that each gets an interval that allows for outcomes not yet seen.

use std::collections::BTreeMap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::units::Probability;
use fibercut_model::stats::{Confidence, Interval, Powers};
use fibercut_model::{EventId, Output, OutputId, Part, PlacedState, System, Systems};

use super::blocks::{BlockDrawer, Sampler, Tally};
use super::lanes::{EventSampler, LANES, Lanes, POINT_WORK, Program, WideGenerator, Word};
use super::measurement::ScoreRange;
use super::series::{BlockSeries, SamplingContext, draw_trials};
use super::stream::Generator;

/// Benchmark: `benches/choices.py`, `compare`.
const BLOCK_WORK: f64 = 2e6;
/// The series number that keeps these streams distinct from those of the designs' own samplers.
const SERIES: u64 = u64::MAX;

/// One of the two designs. Both must have the same outputs, in the same order.
pub struct PairedDesign {
    pub systems: Systems,
    /// By event: a name that identifies the same event in both designs.
    pub names: Vec<String>,
}

struct PairedSampler {
    designs: [(PairedDesign, Program); 2],
    events: EventSampler,
    /// By event of the sampler: the event that it sets in each design, if any.
    meanings: Vec<[Option<EventId>; 2]>,
    ceilings: Vec<f64>,
    block_trials: u64,
}

/// The trials so far.
pub struct PairedTrials([BlockSeries; 1]);

impl PairedTrials {
    pub fn new(designs: [PairedDesign; 2]) -> Self {
        let mut by_name = BTreeMap::<_, [Option<(EventId, f64)>; 2]>::new();
        for (side, PairedDesign { systems, names }) in designs.iter().enumerate() {
            for (event, chance) in systems.system.events_by_probability() {
                by_name.entry(&names[event.index()]).or_default()[side] =
                    Some((event, chance.get()));
            }
        }
        let (mut meanings, mut chances) = (Vec::new(), Vec::new());
        for own in by_name.into_values() {
            let ([first, second], events) = (
                own.map(|side| side.map_or(0.0, |(_, chance)| chance)),
                own.map(|side| side.map(|(event, _)| event)),
            );
            let (both, alone) = (
                first.min(second),
                if first > second { [events[0], None] } else { [None, events[1]] },
            );
            for (meaning, chance) in
                [(events, both), (alone, (first - second).abs() / (1.0 - both))]
            {
                if chance > 0.0 {
                    chances.push((EventId::new(meanings.len()), Probability::of(chance)));
                    meanings.push(meaning);
                }
            }
        }
        let events = EventSampler::new(chances);
        let ceiling =
            |output| designs[0].systems.ceiling(output).max(designs[1].systems.ceiling(output));
        let ceilings = designs[0].systems.system.output_ids().into_iter().map(ceiling).collect();
        let lanes = if designs.iter().any(|design| design.systems.placed.is_some()) {
            0.02
        } else {
            LANES as f64
        };
        let evaluated = if events.has_likely_events() {
            1.0
        } else {
            events.line.events.total().powi(2).min(2.0) / 2.0
        };
        let trial_work = 10.0
            + designs
                .iter()
                .map(|design| 2.0 * design.systems.system.size() as f64 / lanes)
                .sum::<f64>();
        let block_work =
            BLOCK_WORK.max(2.0 * meanings.len() as f64 * trial_work * f64::from(evaluated < 1.0));
        let block_trials = (block_work / trial_work / evaluated).clamp(LANES as f64, 1e13) as u64;
        let designs = designs
            .map(|design| (Program::new(&design.systems.system, &[]), design))
            .map(|(program, design)| (design, program));
        let sampler = PairedSampler { designs, events, meanings, ceilings, block_trials };
        Self([BlockSeries::new(Box::new(sampler), SERIES, Vec::new())])
    }

    pub fn tally(&self) -> &Tally {
        &self.0[0].tally
    }

    /// Draws at least one more block, and goes on until there are `trials` in all. The total never
    /// exceeds `most`.
    pub fn draw_until(&mut self, trials: f64, most: u64, context: SamplingContext) {
        let block = self.0[0].sampler.block_trials();
        let blocks = ((trials / block as f64).ceil() as u64).max(self.tally().blocks + 1);
        draw_trials(&mut self.0, blocks.saturating_mul(block).min(most), context);
    }

    /// The interval of the second design's output minus the first design's.
    pub fn difference(&self, output: usize, confidence: Confidence) -> Interval {
        let BlockSeries { sampler, tally, .. } = &self.0[0];
        let [rise, fall] = [0, 1].map(|half| {
            sampler.measure(tally, 2 * output + half).interval(confidence.for_two_looks())
        });
        rise.less(fall)
    }
}

impl Sampler for PairedSampler {
    fn block_trials(&self) -> u64 {
        self.block_trials
    }

    fn block_work(&self) -> f64 {
        BLOCK_WORK
    }

    fn drawer(&self, _: Budget) -> BlockDrawer<'_> {
        let (sides, words) = (
            self.designs.each_ref().map(|(design, program)| Side::new(design, program)),
            vec![Word::NONE; self.meanings.len()],
        );
        let mut worker = PairedWorker {
            sampler: self,
            sides,
            words,
            times: Vec::new(),
            sums: Vec::new(),
            work: 0,
        };
        Box::new(move |random, trials, tally| worker.draw(random, trials, tally))
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        Bounds::up_to(self.ceilings[slot / 2]).into()
    }
}

/// Evaluates one design in 256 states.
struct Side<'a> {
    system: &'a System,
    lanes: Lanes<'a>,
    /// For a design with placed demands: its state, and the value of each output in each lane.
    placed: Option<(PlacedState<'a>, Vec<[f64; LANES]>)>,
}

impl<'a> Side<'a> {
    fn new(design: &'a PairedDesign, program: &'a Program) -> Self {
        let Systems { system, placed } = &design.systems;
        let placed = placed.as_ref().map(|placed_system| {
            (PlacedState::new(placed_system), vec![[0.0; LANES]; system.outputs.len()])
        });
        Self { system, lanes: Lanes::new(program, Budget::unlimited(&Default::default())), placed }
    }

    fn evaluate(&mut self, used: usize) {
        let Some((state, values)) = &mut self.placed else { return self.lanes.evaluate() };
        let outputs = self.system.output_ids();
        values.fill([0.0; LANES]);
        (0..used).for_each(|lane| {
            let events = self.lanes.events();
            let work = state.set(|event| events[event.index()].has(lane));
            self.lanes.budget.count(work);
            state
                .values(&outputs, Part::Whole)
                .into_iter()
                .for_each(|(at, value)| values[at as usize][lane] = value);
        });
    }

    /// The lanes in which the output can be above 0. For an indicator, it also returns the value
    /// that all those lanes have.
    fn losing(&self, output: OutputId) -> (Word, Option<f64>) {
        let Output { loss, scale } = self.system.outputs[output];
        match self.placed {
            Some(_) => (Word::ALL, None),
            None => (
                self.lanes.losing(loss),
                self.system.losses[loss].indicator().map(|(_, weight)| scale.apply(weight)),
            ),
        }
    }

    fn value(&self, output: OutputId, lane: usize) -> f64 {
        let Output { loss, scale } = self.system.outputs[output];
        self.placed.as_ref().map_or_else(
            || scale.apply(self.lanes.loss(loss, lane)),
            |(_, values)| values[output.index()][lane],
        )
    }
}

struct PairedWorker<'a> {
    sampler: &'a PairedSampler,
    sides: [Side<'a>; 2],
    /// By event of the sampler.
    words: Vec<Word>,
    /// How many trials each filled lane stands for.
    times: Vec<u64>,
    sums: Vec<Powers>,
    work: usize,
}

impl PairedWorker<'_> {
    fn draw(&mut self, random: &mut Generator, trials: u64, tally: &mut Tally) -> Work {
        let (events, wide) = (&self.sampler.events, &mut WideGenerator::seeded_from(random));
        self.sums = vec![Powers::default(); 2 * self.sampler.ceilings.len()];
        let (is_sparse, mut singles) = (!events.has_likely_events(), Vec::new());
        for (points, trials) in events.line.sort_trials(random, trials) {
            match points {
                0 if is_sparse => self.add_lane([], trials, wide),
                1 if is_sparse => {
                    events.line.events.multinomial(random, trials, &mut singles);
                    singles.iter().for_each(|&(place, times)| self.add_lane([place], times, wide));
                    self.work += 80 * events.on_line.len();
                }
                _ => (0..trials).for_each(|_| {
                    self.add_lane((0..points).map(|_| events.line.events.pick(random)), 1, wide)
                }),
            }
        }
        self.flush(wide);
        self.sums.iter().enumerate().for_each(|(slot, &powers)| tally.add(slot, &powers.into()));
        let evaluating: Work =
            self.sides.iter_mut().map(|side| side.lanes.budget.take_spent()).sum();
        evaluating + (std::mem::take(&mut self.work) + 200 * self.sums.len()) as Work
    }

    #[inline]
    fn add_lane(
        &mut self,
        places: impl IntoIterator<Item = u32>,
        times: u64,
        wide: &mut WideGenerator,
    ) {
        for place in places {
            self.words[self.sampler.events.on_line[place as usize].index()]
                .insert(self.times.len());
            self.work += POINT_WORK;
        }
        self.times.push(times);
        if self.times.len() == LANES {
            self.flush(wide);
        }
    }

    fn flush(&mut self, wide: &mut WideGenerator) {
        let Self { sampler, sides, words, times, sums, work } = self;
        sampler.events.draw_words(wide, words);
        for (at, side) in sides.iter_mut().enumerate() {
            side.lanes.clear();
            let own = side.lanes.events();
            for (&word, event) in words
                .iter()
                .zip(&sampler.meanings)
                .filter_map(|(word, events)| Some((word, events[at]?)))
            {
                own[event.index()] = own[event.index()] | word;
            }
            side.evaluate(times.len());
        }
        for (at, ceiling) in sampler.ceilings.iter().enumerate() {
            let output = OutputId::new(at);
            let differing = match sides.each_ref().map(|side| side.losing(output)) {
                [(one, Some(first)), (other, Some(second))] if first == second => {
                    one.zip(other, |a, b| a ^ b)
                }
                [(one, _), (other, _)] => one | other,
            };
            (differing & Word::first(times.len())).for_each_lane(|lane| {
                let rise = sides[1].value(output, lane) - sides[0].value(output, lane);
                sums[2 * at + usize::from(rise < 0.0)]
                    .add(rise.abs() / ceiling.max(f64::MIN_POSITIVE), times[lane] as f64);
                *work += 6;
            });
        }
        *work += sampler.events.word_work() + 3 * words.len() + 4 * sums.len() + LANES;
        words.fill(Word::NONE);
        times.clear();
    }
}
