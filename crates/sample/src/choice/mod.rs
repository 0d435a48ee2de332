//! Chooses each output's sampler: the one that the user asked for, or else the one that needs the
//! least counted work.
//!
//! A short crude run comes first. The outputs that are still imprecise are offered to the
//! `known_cuts` samplers, and any that remain are offered to the `rare` method one by one.

pub(crate) mod rules;

use std::collections::BTreeMap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::methods::MethodChoice;
use fibercut_model::{OutputId, System};
use rayon::prelude::*;

pub use self::rules::Method;
use self::rules::{PILOT_WORK, asks_for_crude, is_worth_a_cut_search, least_rare_work};
use super::blocks::Sampler;
use super::crude::CrudeSampler;
use super::goal::PrecisionGoal;
use super::known_cuts::{self, OutputRequest, SamplerOfOutputs};
use super::rare::{self, RarePlan};
use super::series::{BlockSeries, SamplingContext, StoppingRule, draw_to_precision, draw_trials};
use super::stream::Round;
use crate::search::NetworkCuts;

/// The most work for preparing all outputs together. It also limits the partitions' memory, which
/// grows with their work.
const MOST_PREPARATION_IN_ALL: Work = 8_000_000_000;

/// Where an output's trials are tallied.
pub(super) struct TrialSource {
    pub series: usize,
    pub slot: usize,
    pub choice: MethodChoice,
}

#[derive(Default)]
pub(super) struct ChosenSamplers {
    pub series: Vec<BlockSeries>,
    /// After a halt, some outputs may have no source.
    pub sources: BTreeMap<OutputId, TrialSource>,
    pub bounds: BTreeMap<OutputId, Bounds>,
    /// The work done so far, excluding the work recorded in the tallies of `series`.
    pub preparation: Work,
}

struct Chooser<'a> {
    system: &'a System,
    goals: BTreeMap<OutputId, Vec<PrecisionGoal>>,
    trials: Option<u64>,
    budget: Work,
    round: Round,
    context: SamplingContext<'a>,
    chosen: ChosenSamplers,
}

impl ChosenSamplers {
    /// `round` gives each call within one run its own streams and blocks.
    pub fn new(
        system: &System,
        goals: impl Iterator<Item = PrecisionGoal>,
        method: Method,
        stop: StoppingRule,
        round: Round,
        context: SamplingContext,
    ) -> Self {
        let (trials, budget, has_precision) = match stop {
            StoppingRule::Trials(trials) => (Some(trials), Work::MAX, false),
            StoppingRule::Precision { trials, budget } => (trials, budget, true),
        };
        let (chosen, by_output) = Default::default();
        let mut chooser =
            Chooser { system, goals: by_output, trials, budget, round, context, chosen };
        goals.for_each(|goal| chooser.goals.entry(goal.output).or_default().push(goal));
        let mut crude = (method != Method::Rare).then(|| chooser.crude_series()).flatten();
        match &mut crude {
            None => {
                if has_precision {
                    chooser.offer_known_cuts(&chooser.unserved());
                }
                chooser.offer_alone(&chooser.unserved(), false);
            }
            Some(crude) if !asks_for_crude(method, stop) => chooser.race(crude),
            Some(_) => {}
        }
        if crude.is_none() && !chooser.unserved().is_empty() {
            crude = chooser.crude_series();
        }
        if let Some(mut crude) = crude {
            let (series, sources) = (chooser.chosen.series.len(), &mut chooser.chosen.sources);
            crude.goals.retain(|(_, goal)| !sources.contains_key(&goal.output));
            let choice = match method {
                _ if asks_for_crude(method, stop) => MethodChoice::CrudeAsAsked,
                Method::Auto | Method::Crude => MethodChoice::CrudeAsCheapest,
                Method::Rare => MethodChoice::CrudeAsLastResort,
            };
            for &(slot, goal) in &crude.goals {
                sources.insert(goal.output, TrialSource { series, slot, choice });
            }
            match crude.goals.is_empty() {
                true => chooser.chosen.preparation += crude.tally.work,
                false => chooser.chosen.series.push(crude),
            }
        }
        chooser.chosen
    }
}

/// An output that a sampler may take, if the sampler predicts less work than `work_to_beat`.
#[derive(Clone, Copy)]
struct Offer {
    output: OutputId,
    work_to_beat: f64,
}

impl Chooser<'_> {
    /// The number that identifies a sampler's streams and blocks. The crude sampler passes `None`.
    fn number(&self, output: Option<OutputId>) -> u64 {
        (self.round as u64) << 32 | output.map_or(0, |output| output.index() as u64 + 1)
    }

    fn unserved(&self) -> Vec<Offer> {
        let unserved = self.goals.keys().filter(|output| !self.chosen.sources.contains_key(output));
        unserved.map(|&output| Offer { output, work_to_beat: f64::INFINITY }).collect()
    }

    fn crude_series(&self) -> Option<BlockSeries> {
        let (outputs, control) = (Vec::from_iter(self.goals.keys().copied()), self.context.control);
        let slots = self
            .goals
            .values()
            .zip(0..)
            .flat_map(|(goals, slot)| goals.iter().map(move |&goal| (slot, goal)));
        control.check().ok()?;
        let crude = CrudeSampler::new(&self.system.reduced(&outputs), control).ok()?;
        Some(BlockSeries::new(Box::new(crude), self.number(None), slots.collect()))
    }

    /// Adds a series for the sampler. `outputs` has each output that it serves, with the output's
    /// slot in the tally.
    fn add_rare(
        &mut self,
        sampler: Box<dyn Sampler>,
        outputs: &[(OutputId, usize)],
        choice: MethodChoice,
    ) {
        let (series, mut goals) = (self.chosen.series.len(), Vec::new());
        for &(output, slot) in outputs {
            self.chosen.sources.insert(output, TrialSource { series, slot, choice });
            goals.extend(self.goals[&output].iter().map(|&goal| (slot, goal)));
        }
        let number = self.number(outputs.first().map(|&(output, _)| output));
        self.chosen.series.push(BlockSeries::new(sampler, number, goals));
    }

    fn add_bounds(&mut self, output: OutputId, bounds: Bounds) {
        self.chosen.bounds.entry(output).or_insert(bounds).narrow(bounds);
    }

    /// Draws crude trials for about as much work as the other methods need to start, and then
    /// offers those methods the outputs that are still imprecise.
    fn race(&mut self, crude: &mut BlockSeries) {
        let (budget, control) = (self.budget, self.context.control);
        let mut pilot = PILOT_WORK.min(budget / 4);
        // On a large network one block is too long for a pilot, so part of a block is drawn and
        // then discarded.
        let part = 2.0 * pilot as f64 / crude.sampler.block_work();
        let offers = if part < 0.5 {
            let trials = (part * crude.sampler.block_trials() as f64) as u64 + 1;
            draw_trials(std::slice::from_mut(crude), trials, self.context);
            let offers = self.imprecise(crude);
            self.chosen.preparation += crude.start_again();
            offers
        } else {
            self.after_pilot(crude, pilot)
        };
        self.offer_known_cuts(&offers);
        crude.goals.retain(|(_, goal)| !self.chosen.sources.contains_key(&goal.output));
        let least = least_rare_work(self.system.size());
        while !crude.goals.is_empty() {
            let mut offers = self.after_pilot(crude, pilot);
            let all_rare = least.saturating_mul(offers.len() as Work);
            if control.halted().is_some() || (pilot >= budget / 4 && all_rare > budget / 2) {
                return;
            }
            if pilot >= all_rare.min(budget / 4) {
                share_out(&mut offers);
                offers.retain(|offer| offer.work_to_beat > least as f64);
                return self.offer_alone(&offers, true);
            }
            pilot = (4 * pilot).min(budget / 4);
        }
    }

    fn after_pilot(&self, crude: &mut BlockSeries, pilot: Work) -> Vec<Offer> {
        draw_to_precision(std::slice::from_mut(crude), self.trials, pilot, self.context);
        self.imprecise(crude)
    }

    /// The outputs that are still imprecise, each with the further crude work that it would need.
    fn imprecise(&self, crude: &BlockSeries) -> Vec<Offer> {
        let (mut costs, growths) = (BTreeMap::new(), crude.growths(self.context.control));
        for ((_, goal), growth) in
            crude.goals.iter().zip(growths).filter(|&(_, growth)| growth > 1.0)
        {
            let cost: &mut f64 = costs.entry(goal.output).or_default();
            *cost = cost.max((growth - 1.0) * crude.tally.work as f64);
        }
        costs.into_iter().map(|(output, work_to_beat)| Offer { output, work_to_beat }).collect()
    }

    fn offer_known_cuts(&mut self, offers: &[Offer]) {
        let (outputs, control) =
            (Vec::from_iter(offers.iter().map(|offer| offer.output)), self.context.control);
        if offers.is_empty() || control.halted().is_some() {
            return;
        }
        let request = |(at, &Offer { output, work_to_beat }): (usize, &Offer)| {
            let goals = &self.goals[&output];
            let precision = goals.iter().map(|goal| goal.precision).fold(1.0, f64::min);
            OutputRequest {
                id: OutputId::new(at),
                precision,
                confidence: goals[0].confidence,
                most_work: work_to_beat,
            }
        };
        let requests: Vec<_> = offers.iter().enumerate().map(request).collect();
        let crude_work: f64 = offers.iter().map(|offer| offer.work_to_beat).fold(0.0, f64::max);
        let system = self.system.reduced(&outputs);
        if !is_worth_a_cut_search(offers.len(), system.events.len()) {
            return;
        }
        let allowance =
            NetworkCuts::usual_work(&system).min((crude_work / 2.0) as Work).min(self.budget / 2);
        let budget = &mut Budget::new(allowance, control);
        let risk_work = if self.trials.is_none() { self.budget as f64 / 3.0 } else { 0.0 };
        let stream = self.context.stream.branch(!self.number(None));
        let plan = known_cuts::prepare(&system, &requests, risk_work, stream, budget);
        self.chosen.preparation += budget.spent().min(self.budget / 2);
        plan.bounds
            .into_iter()
            .for_each(|(at, bounds)| self.add_bounds(outputs[at.index()], bounds));
        for SamplerOfOutputs { sampler, choice, mut served } in plan.samplers {
            served.iter_mut().for_each(|(output, _)| *output = outputs[output.index()]);
            self.add_rare(sampler, &served, choice);
        }
    }

    fn offer_alone(&mut self, offers: &[Offer], has_crude: bool) {
        let control = self.context.control;
        let left = self.budget.saturating_sub(self.chosen.preparation);
        let fair_share = (left / 2).min(MOST_PREPARATION_IN_ALL) / offers.len().max(1) as Work;
        let prepare = |&Offer { output, work_to_beat: to_beat }: &Offer| {
            let allowance = fair_share.min((to_beat / 2.0) as Work);
            let stream = self.context.stream.branch(!self.number(Some(output)));
            control.check().ok()?;
            let part = self.system.reduced(&[output]);
            Some((
                output,
                to_beat,
                rare::prepare(&part, &self.goals[&output], allowance, stream, control)?,
            ))
        };
        let prepared: Vec<_> = offers.par_iter().filter_map(prepare).collect();
        for (output, to_beat, RarePlan { sampler, choice, bounds, predicted, spent }) in prepared {
            self.chosen.preparation += spent;
            self.add_bounds(output, bounds);
            if predicted <= to_beat && !(has_crude && control.halted().is_some()) {
                self.add_rare(sampler, &[(output, 0)], choice);
            }
        }
    }
}

/// One crude trial serves every row, so its cost is divided among the outputs that need about as
/// many trials.
fn share_out(offers: &mut [Offer]) {
    let mut sorted: Vec<f64> = offers.iter().map(|offer| offer.work_to_beat).collect();
    sorted.sort_by(f64::total_cmp);
    for Offer { work_to_beat: cost, .. } in offers {
        *cost /= (sorted.len() - sorted.partition_point(|&other| other < *cost / 4.0)) as f64;
    }
}
