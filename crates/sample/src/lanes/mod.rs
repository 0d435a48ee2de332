//! Bit slicing: 256 states of any system evaluated at once, one in each bit (lane) of a word.
//! See Biham, "A fast new DES implementation in software", for the technique.

mod adder;
mod bernoulli;
mod program;
mod sets;
mod wide;

pub use bernoulli::{EventSampler, POINT_WORK};
use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;
use fibercut_base::graph::{DetachedComponents, FloodFill};
pub use fibercut_base::lane_word::{LANES, Word, vectorised};
use fibercut_model::{EventId, GateId, LossId, ordered_pairs};
pub use program::{LazyEvent, Program};
use rand::Rng;
pub use sets::{containing, with_no_earlier_set};
pub use wide::WideGenerator;

use self::adder::Adder;
use self::program::{FloodPlan, LossReadout, Operation};
use super::stream::{Generator, Stream};

/// With more words than fit in the processor's cache, every step waits for memory and counts as
/// more work.
/// Benchmark: `benches/services.py`, the 100,000 sites.
const CACHED_WORDS: usize = 1 << 15;
const UNCACHED_STEP_WORK: usize = 4;

/// One loss in all lanes.
#[derive(Clone)]
struct LossRow {
    /// The lanes in which the loss can be above zero.
    losing: Word,
    lost: [u64; LANES],
}

pub struct Lanes<'a> {
    program: &'a Program,
    /// Counts the work of evaluating. The owner of the lanes counts its own work here too.
    pub budget: Budget,
    words: Vec<Word>,
    /// One row for each loss that is not an indicator.
    rows: Vec<LossRow>,
    flood: FloodFill,
    adder: Adder,
    detached: DetachedComponents,
    /// Draws the program's lazy events.
    pub random: Generator,
}

impl<'a> Lanes<'a> {
    pub fn new(program: &'a Program, budget: Budget) -> Self {
        let vertices = program.vertex_slots.len();
        let mut words = vec![Word::NONE; program.vertex_scratch + vertices];
        words[program.gate_slots[GateId::ALWAYS.index()] as usize] = Word::ALL;
        let mut lanes = Self {
            program,
            budget,
            words,
            rows: vec![LossRow { losing: Word::NONE, lost: [0; LANES] }; program.rows],
            flood: FloodFill::new(vertices),
            adder: Adder::default(),
            detached: DetachedComponents::new(vertices),
            random: Stream::new(0).generator(),
        };
        lanes.clear();
        lanes
    }

    /// By event: the lanes in which the event has occurred. `evaluate` does not change these words.
    #[inline]
    pub fn events(&mut self) -> &mut [Word] {
        &mut self.words[..self.program.events]
    }

    /// Puts the state in which nothing has failed in every lane.
    pub fn clear(&mut self) {
        self.events().fill(Word::NONE);
        self.program.certain_events.iter().for_each(|event| self.words[event.index()] = Word::ALL);
    }

    #[inline]
    pub fn down(&self, gate: GateId) -> Word {
        self.words[self.program.gate_slots[gate.index()] as usize]
    }

    /// The lanes in which the loss can be above zero.
    #[inline]
    pub fn losing(&self, loss: LossId) -> Word {
        match self.program.readouts[loss.index()] {
            LossReadout::Indicator { slot, .. } => self.words[slot as usize],
            LossReadout::Sum { row, .. }
            | LossReadout::SplitPairs { row }
            | LossReadout::Directed { row, .. } => self.rows[row].losing,
        }
    }

    #[inline]
    pub fn loss(&self, loss: LossId, lane: usize) -> u64 {
        match self.program.readouts[loss.index()] {
            LossReadout::Indicator { slot, weight } => {
                weight * u64::from(self.words[slot as usize].has(lane))
            }
            LossReadout::Sum { row, .. }
            | LossReadout::SplitPairs { row }
            | LossReadout::Directed { row, .. } => self.rows[row].lost[lane],
        }
    }

    /// Computes every gate and loss from the events. If the budget is halted when this returns, the
    /// results are meaningless: a halt skips the remaining flood fills, of which there can be
    /// thousands.
    pub fn evaluate(&mut self) {
        let step_work = if self.words.len() > CACHED_WORDS { UNCACHED_STEP_WORK } else { 1 };
        let steps = vectorised(
            #[inline(always)]
            || self.run_operations() + self.read_losses(),
        );
        self.budget.count(step_work * steps);
    }

    /// Evaluates each of the events as a single failure, or together with `also`. `visit` gets the
    /// events in batches of 256, and the n-th event of a batch has failed in lane n.
    pub fn fail_each(
        &mut self,
        events: &[EventId],
        also: Option<EventId>,
        mut visit: impl FnMut(&[EventId], &Self),
    ) -> Attempt<()> {
        for batch in events.chunks(LANES) {
            self.clear();
            batch.iter().zip(0..).for_each(|(event, lane)| self.words[event.index()].insert(lane));
            also.inspect(|event| self.words[event.index()] = Word::ALL);
            self.evaluate();
            self.budget.control.check()?;
            visit(batch, self);
        }
        Ok(())
    }

    #[inline(always)]
    fn run_operations(&mut self) -> usize {
        let program = self.program;
        let mut work =
            50 + program.events / 2 + program.inputs.len() / 2 + 2 * program.operations.len();
        for operation in &program.operations {
            let words = &mut self.words[..];
            match operation {
                Operation::Any { slot, inputs } => {
                    let mut any = Word::NONE;
                    for &input in &program.inputs[inputs.start as usize..inputs.end as usize] {
                        any = any | words[input as usize];
                    }
                    words[*slot as usize] = any;
                }
                Operation::All { slot, inputs } => {
                    let mut all = Word::ALL;
                    for &input in &program.inputs[inputs.start as usize..inputs.end as usize] {
                        all = all & words[input as usize];
                    }
                    words[*slot as usize] = all;
                }
                Operation::AtLeast { slot, needed, inputs } => {
                    self.adder.add(inputs, words);
                    words[*slot as usize] = self.adder.at_least(*needed);
                    work += 20 + inputs.size();
                }
                Operation::LazyHit { slot, input, below } => {
                    let Word(mut hit) = Word::NONE;
                    words[*input as usize].for_each_lane(|lane| {
                        hit[lane / 64] |= u64::from(self.random.next_u64() < *below) << (lane % 64);
                        work += 3;
                    });
                    words[*slot as usize] = Word(hit);
                }
                Operation::Flood(1..) if self.budget.is_halted() => {}
                Operation::Flood(flood) => work += self.run_flood(&program.floods[*flood]),
            }
        }
        work
    }

    #[inline(always)]
    fn run_flood(&mut self, plan: &FloodPlan) -> usize {
        let program = self.program;
        let (steps, order) =
            (&program.steps[plan.origin.direction as usize], &program.orders[plan.order]);
        let goal = match plan.targets[..] {
            [(_, only)] if plan.splits.is_empty() => Some(only),
            _ => None,
        };
        let mut work = 2 * self.flood.spread(
            &plan.origin.sources,
            goal,
            steps,
            order,
            &program.vertex_slots,
            &self.words,
        );
        for &(slot, vertex) in &plan.targets {
            let own = self.words[program.vertex_slots[vertex.index()] as usize];
            self.words[slot as usize] = self.flood.cut_off[vertex.index()] | own;
        }
        for split in &plan.splits {
            self.note_unreached();
            self.adder.add(&split.unreached, &self.words);
            let LossRow { losing, lost } = &mut self.rows[split.loss];
            lost.fill(0);
            *losing = self.adder.read(lost);
            for lost in lost.iter_mut() {
                *lost = ordered_pairs(split.among) - ordered_pairs(split.among - *lost);
            }
            let edges = &program.two_way_edges;
            let joined = self.detached.subtract_pairs(
                edges,
                &split.counted,
                &self.flood.cut_off,
                &self.words,
                lost,
            );
            work += 2 * (LANES + order.len() + edges.len()) + 15 * joined;
        }
        work + plan.targets.len()
    }

    #[inline(always)]
    fn note_unreached(&mut self) {
        let (gates, scratch) = self.words.split_at_mut(self.program.vertex_scratch);
        for ((unreached, &cut_off), &slot) in
            scratch.iter_mut().zip(&self.flood.cut_off).zip(&self.program.vertex_slots)
        {
            *unreached = cut_off | gates[slot as usize];
        }
    }

    #[inline(always)]
    fn read_losses(&mut self) -> usize {
        let program = self.program;
        let mut work = program.readouts.len();
        for readout in &program.readouts {
            match readout {
                LossReadout::Indicator { .. } | LossReadout::SplitPairs { .. } => {}
                LossReadout::Sum { row, terms } => {
                    self.adder.add(terms, &self.words);
                    let LossRow { losing, lost } = &mut self.rows[*row];
                    lost.fill(0);
                    *losing = self.adder.read(lost);
                    work += LANES + 2 * terms.size();
                }
                LossReadout::Directed { row, among, unreached } => {
                    self.rows[*row] = LossRow { losing: Word::ALL, lost: [0; LANES] };
                    let order = program.orders.last().map_or(&[][..], |order| order);
                    for &source in among {
                        if self.budget.is_halted() {
                            break;
                        }
                        let slots = &program.vertex_slots;
                        work += 2 * self.flood.spread(
                            &[source],
                            None,
                            &program.steps[0],
                            order,
                            slots,
                            &self.words,
                        );
                        self.note_unreached();
                        self.words[program.vertex_scratch + source.index()] = Word::NONE;
                        self.adder.add(unreached, &self.words);
                        self.adder.read(&mut self.rows[*row].lost);
                        work += 2 * LANES + 3 * order.len();
                    }
                }
            }
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{for_each_state, small_model};

    use super::*;

    #[test]
    fn every_state_agrees_with_the_plain_evaluator() {
        for seed in 0..500 {
            let system = small_model(seed).system;
            let program = Program::new(&system, &[]);
            let mut lanes =
                Lanes::new(&program, Budget::unlimited(&fibercut_base::control::Control::new()));
            for_each_state(&system, |bits, _, state| {
                let lane = bits as usize % LANES;
                if lane == 0 {
                    lanes.clear();
                    for (event, word) in lanes.events().iter_mut().enumerate() {
                        (0..LANES)
                            .filter(|lane| (bits as usize + lane) >> event & 1 == 1)
                            .for_each(|lane| word.insert(lane));
                    }
                    lanes.evaluate();
                }
                for loss in (0..system.losses.len()).map(LossId::new) {
                    assert_eq!(
                        lanes.loss(loss, lane),
                        state.loss(loss),
                        "model {seed}, state {bits:b}"
                    );
                    assert!(state.loss(loss) == 0 || lanes.losing(loss).has(lane));
                }
            });
        }
    }
}
