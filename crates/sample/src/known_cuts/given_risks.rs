//! Evaluates what wide risks add to the outputs, in 256 states at once. Each state is drawn given
//! that a set of events has occurred.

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
    /// `plain` and `at_least_one` must not contain any hit of the risks.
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

    /// Draws the other events on top of the given ones, and returns the work done.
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
    /// The distinct outputs. An output that only indicates whether one gate is down comes with its
    /// value while that gate is down.
    outputs: Vec<(Output, Option<f64>)>,
    /// By slot: the index in `outputs`.
    slots: Vec<usize>,
}

impl RiskModel {
    pub fn new(system: &System, risks: &[WideRisk], asked: &[OutputId]) -> Self {
        let (mut outputs, mut indicators) = (Vec::new(), FxHashMap::default());
        let place = |&output: &OutputId| {
            let (indicator, output) = (system.loss_of(output).indicator(), system.outputs[output]);
            let step = indicator.map(|(_, weight)| output.scale.apply(weight));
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

/// What wide risks have added to one output.
#[derive(Clone, Copy, Default)]
struct AddedLoss {
    /// For an indicator: the number of states in which the risks took it down.
    outages: u64,
    /// For any other output: the sums of the powers of what the risks added.
    powers: Powers,
}

/// One thread's states, and what the wide risks have added in them so far.
pub(super) struct RiskEvaluator<'a> {
    model: &'a RiskModel,
    pub lanes: Lanes<'a>,
    /// By output: the lanes that lose something.
    losing: Vec<Word>,
    /// The loss in each of those lanes, for the outputs that are not indicators.
    losses: Vec<u64>,
    /// By output.
    added: Vec<AddedLoss>,
}

impl<'a> RiskEvaluator<'a> {
    pub fn new(model: &'a RiskModel, budget: Budget) -> Self {
        let (outputs, lanes) = (model.outputs.len(), Lanes::new(&model.program, budget));
        let (losing, added) = (vec![Word::NONE; outputs], vec![Default::default(); outputs]);
        Self { model, lanes, losing, losses: Vec::new(), added }
    }

    /// Draws a new state in each lane. `given` has, for each lane, the events that must have
    /// occurred.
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

    /// For the `counting` lanes, adds up each output minus its value without the risks' triggers.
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
                Some(_) => added.outages += (losing & !self.lanes.losing(loss)).count(),
                None => losing.for_each_lane(|lane| {
                    let with = scale.apply(losses.next().copied().unwrap_or(0));
                    added.powers.add(with - scale.apply(self.lanes.loss(loss, lane)), 1.0)
                }),
            }
        }
        self.lanes.budget.count(4 * outputs.len() + 10 * self.losses.len());
    }

    /// Returns, by slot, the sums of the powers of what was added since the last call.
    pub fn take_added(&mut self) -> Vec<Powers> {
        self.lanes.budget.count(4 * self.model.slots.len());
        let take = |(added, &(_, step)): (&mut _, &(Output, Option<f64>))| {
            let AddedLoss { outages, mut powers } = std::mem::take(added);
            powers.add(step.unwrap_or(0.0), outages as f64);
            powers
        };
        let added: Vec<_> = self.added.iter_mut().zip(&self.model.outputs).map(take).collect();
        self.model.slots.iter().map(|&output| added[output]).collect()
    }
}
