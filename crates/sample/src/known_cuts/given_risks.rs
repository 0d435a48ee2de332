//! What wide risks add to the outputs in 256 states at once, each drawn given a set of events.

use fibercut_base::budget::Budget;
use fibercut_base::units::Probability;
use fibercut_model::stats::Powers;
use fibercut_model::{EventId, Output, OutputId, System};
use rand::RngExt;
use rand_distr::Exp1;
use rustc_hash::FxHashMap;

use crate::lanes::{EventSampler, LANES, Lanes, POINT_WORK, Program, WideGenerator, Word};
use crate::search::WideRisk;
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// How the events that are not given are drawn.
pub(super) struct Background {
    plain: EventSampler,
    /// By wide risk: its triggers, and its hits.
    hits: Vec<(Vec<EventId>, EventSampler)>,
    /// Further events, of which at least one occurs, and their hazards.
    at_least_one: (Vec<EventId>, WeightedIndex),
}

impl Background {
    /// No hit of the risks is among the other events.
    pub fn new(
        system: &System,
        risks: &[WideRisk],
        plain: &[EventId],
        at_least_one: &[EventId],
    ) -> Self {
        let sampler = |events: &[EventId]| {
            EventSampler::new(events.iter().map(|&event| (event, system.probabilities[event])))
        };
        let hazards = at_least_one.iter().map(|&event| system.probabilities[event].hazard());
        Self {
            plain: sampler(plain),
            hits: risks.iter().map(|risk| (risk.triggers.clone(), sampler(&risk.hits))).collect(),
            at_least_one: (at_least_one.to_vec(), WeightedIndex::new(hazards)),
        }
    }

    /// Adds to the events that are given, and returns the work that it took.
    fn draw(&self, events: &mut [Word], random: &mut Generator) -> usize {
        let wide = &mut WideGenerator::seeded_from(random);
        let mut work = self.plain.draw_all_lanes(random, wide, events);
        let (further, hazards) = &self.at_least_one;
        let any = Probability::from_hazard(hazards.total()).get();
        for lane in 0..if further.is_empty() { 0 } else { LANES } {
            // The first Poisson point, given that there is one.
            let mut position = -(-any * random.random::<f64>()).ln_1p();
            while position <= hazards.total() {
                events[further[hazards.pick(random) as usize].index()].insert(lane);
                (position, work) =
                    (position + random.sample::<f64, _>(Exp1), work + 8 * POINT_WORK);
            }
        }
        for (triggers, hits) in &self.hits {
            if triggers.iter().any(|trigger| events[trigger.index()].any()) {
                work += hits.draw_all_lanes(random, wide, events);
            }
        }
        work
    }
}

/// A system, with the outputs that are asked about.
pub(super) struct RiskModel {
    program: Program,
    triggers: Vec<EventId>,
    /// Those that differ, each with its value if it only indicates that one gate is down.
    outputs: Vec<(Output, Option<f64>)>,
    /// By slot: which of those it is.
    slots: Vec<usize>,
}

impl RiskModel {
    pub fn new(system: &System, risks: &[WideRisk], asked: &[OutputId]) -> Self {
        let (mut outputs, mut indicators) = (Vec::new(), FxHashMap::default());
        let place = |&output: &OutputId| {
            let (indicator, output) = (system.loss_of(output).indicator(), system.outputs[output]);
            let step = indicator.map(|term| output.scale.apply(term.1));
            let mut add = || {
                outputs.push((output, step));
                outputs.len() - 1
            };
            match step {
                Some(step) => *indicators.entry((output.loss, step.to_bits())).or_insert_with(add),
                None => add(),
            }
        };
        let slots = asked.iter().map(place).collect();
        let triggers = risks.iter().flat_map(|risk| &risk.triggers).copied().collect();
        Self { program: Program::new(system, &[]), triggers, outputs, slots }
    }
}

/// One thread's states, and what they have added so far.
pub(super) struct RiskEvaluator<'a> {
    model: &'a RiskModel,
    pub lanes: Lanes<'a>,
    /// By output: the lanes that lose something, and for those that count, how much.
    losing: Vec<Word>,
    losses: Vec<u64>,
    /// By output: the lanes in which an indicator was added to, or else the powers of what was added.
    added: Vec<(u64, Powers)>,
}

impl<'a> RiskEvaluator<'a> {
    pub fn new(model: &'a RiskModel, budget: Budget) -> Self {
        let (outputs, lanes) = (model.outputs.len(), Lanes::new(&model.program, budget));
        let (losing, added) = (vec![Word::NONE; outputs], vec![Default::default(); outputs]);
        Self { model, lanes, losing, losses: Vec::new(), added }
    }

    /// Draws new states, in which the events that `given` has for each lane have occurred.
    pub fn draw<'e>(
        &mut self,
        given: impl Iterator<Item = &'e [EventId]>,
        rest: &Background,
        random: &mut Generator,
    ) {
        self.lanes.clear();
        let events = self.lanes.events();
        for (lane, given) in given.take(LANES).enumerate() {
            given.iter().for_each(|event| events[event.index()].insert(lane));
        }
        let work = rest.draw(events, random);
        self.lanes.budget.count(work + 4 * LANES);
    }

    /// Adds up, over these lanes, the outputs less what they would be without the triggers.
    pub fn add(&mut self, counting: Word) {
        let outputs = &self.model.outputs;
        self.lanes.evaluate();
        self.losses.clear();
        for (&(Output { loss, .. }, step), losing) in outputs.iter().zip(&mut self.losing) {
            *losing = self.lanes.losing(loss) & counting;
            if step.is_none() {
                losing.for_each_lane(|lane| self.losses.push(self.lanes.loss(loss, lane)));
            }
        }
        let triggers = self.model.triggers.iter();
        triggers.for_each(|trigger| self.lanes.events()[trigger.index()] = Word::NONE);
        self.lanes.evaluate();
        let mut losses = self.losses.iter();
        for ((&(Output { loss, scale }, step), &losing), added) in
            outputs.iter().zip(&self.losing).zip(&mut self.added)
        {
            match step {
                _ if !losing.any() => {}
                Some(_) => added.0 += (losing & !self.lanes.losing(loss)).count(),
                None => losing.for_each_lane(|lane| {
                    let with = scale.apply(losses.next().copied().unwrap_or(0));
                    added.1.add(with - scale.apply(self.lanes.loss(loss, lane)), 1.0)
                }),
            }
        }
        self.lanes.budget.count(4 * outputs.len() + 10 * self.losses.len());
    }

    /// By slot: the powers of what was added since the last call.
    pub fn take_added(&mut self) -> Vec<Powers> {
        self.lanes.budget.count(4 * self.model.slots.len());
        let take = |(added, &(_, step)): (&mut _, &(Output, Option<f64>))| {
            let (count, mut powers): (u64, Powers) = std::mem::take(added);
            powers.add(step.unwrap_or(0.0), count as f64);
            powers
        };
        let added: Vec<_> = self.added.iter_mut().zip(&self.model.outputs).map(take).collect();
        self.model.slots.iter().map(|&output| added[output]).collect()
    }
}
