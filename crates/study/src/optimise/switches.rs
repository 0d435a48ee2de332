//! One model with every option in it, in which a choice only changes probabilities.
//!
//! A link that is not bought is down with probability 1, and a risk that is not bought never occurs.

use fibercut_base::units::Probability;
use fibercut_model::{Cause, EventId, Model, RowDefinition, System};
use rustc_hash::FxHashMap;

use super::OptionId;

/// What one option does to some causes or events.
#[derive(Clone)]
pub(super) struct Effect<E> {
    /// The probabilities while it is not bought, of what it adds.
    pub absent: Vec<(E, Probability)>,
    /// The probabilities once it is, of what it changes.
    pub changed: Vec<(E, Probability)>,
}

impl<E: Copy> Effect<E> {
    pub fn touched(&self) -> impl Iterator<Item = E> {
        self.absent.iter().chain(&self.changed).map(|&(event, _)| event)
    }
}

/// How the model with every option in it is shown to stand to each choice as `--with` builds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fidelity {
    /// Nothing is shown, so it may only suggest which choices to try.
    Unknown,
    /// It is never higher. It leaves out routes or capacities, or has a hazard at its best.
    LowerBound,
    Equal,
}

pub(super) struct AllOptions {
    pub model: Model,
    pub effects: Vec<Effect<Cause>>,
    pub fidelity: Fidelity,
}

/// A system with one output, and the effects of the options on its events.
pub(super) struct Switches {
    pub system: System,
    pub effects: Vec<Effect<EventId>>,
}

impl AllOptions {
    /// `simplify` keeps the one output, and may join parts of the graph but no events.
    pub fn switches(
        &self,
        row: &RowDefinition,
        simplify: fn(System) -> System,
    ) -> Option<Switches> {
        let causes = self.effects.iter().flat_map(Effect::touched);
        let open = self.model.with_probabilities(causes.map(|cause| (cause, Probability::of(0.5))));
        let row = open.rows.iter().find(|own| own.is_same_as(row))?;
        let mut system = simplify(open.system.pruned(&[row.output]));
        system.probabilities =
            system.events.iter().map(|&cause| self.model.probability(cause)).collect();
        let events = FxHashMap::from_iter(system.events.iter().copied().zip(system.event_ids()));
        let on_events = |all: &[(Cause, Probability)]| {
            all.iter().filter_map(|&(cause, chance)| Some((*events.get(&cause)?, chance))).collect()
        };
        let effects = self.effects.iter().map(|effect| Effect {
            absent: on_events(&effect.absent),
            changed: on_events(&effect.changed),
        });
        Some(Switches { effects: effects.collect(), system })
    }
}

impl Switches {
    /// With `bought`, and with the better of buying and not buying each of `open`, event by event.
    pub fn probabilities(&self, bought: &[OptionId], open: &[OptionId]) -> Vec<Probability> {
        let (mut all, mut status) =
            (self.system.probabilities.clone(), vec![Some(false); self.effects.len()]);
        let least = |one: Probability, other| if other < one { other } else { one };
        for (options, is_bought) in [(bought, Some(true)), (open, None)] {
            for option in options {
                status[option.index()] = is_bought;
                for &(event, new) in &self.effects[option.index()].changed {
                    all[event] = if is_bought.is_some() { new } else { least(all[event], new) };
                }
            }
        }
        for (effect, is_bought) in
            self.effects.iter().zip(status).filter(|&(_, bought)| bought != Some(true))
        {
            for &(event, absent) in &effect.absent {
                all[event] = if is_bought.is_some() { absent } else { least(all[event], absent) };
            }
        }
        all
    }

    pub fn with(&self, bought: &[OptionId], open: &[OptionId]) -> System {
        System {
            structure: self.system.structure.clone(),
            probabilities: self.probabilities(bought, open),
        }
    }
}
