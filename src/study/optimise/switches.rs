//! One model with every option in it, in which a choice only changes probabilities.
//!
//! A link that is not bought is down with probability 1, and a risk that is not bought never occurs.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{OptionId, Purchasable};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::units::Probability;
use crate::entry::Protection;
use crate::model::{
    Cause, Connection, EventId, Model, Network, PUBLISHED, PairRule, Role, RowDefinition, System,
};
use crate::scenario::Offer;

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
        self.absent.iter().chain(&self.changed).map(|it| it.0)
    }
}

pub(super) struct AllOptions {
    model: Model,
    effects: Vec<Effect<Cause>>,
    /// If not, routes or capacities are left out, and it only gives a lower bound.
    pub is_faithful: bool,
}

/// A system with one output, and the effects of the options on its events.
pub(super) struct Switches {
    pub system: System,
    pub effects: Vec<Effect<EventId>>,
}

impl AllOptions {
    /// `None` if some option changes more than that. It fails if an option is wrong by itself.
    pub fn new(problem: &Purchasable, control: &Control) -> Result<Option<Self>> {
        let (base, offers) = (&*problem.case.model.network, &problem.offers);

        let names = FxHashSet::from_iter(base.elements.iter().map(|element| &*element.name));
        let (additions, rests): (Vec<_>, Vec<_>) =
            offers.iter().map(|it| it.parts(&|name| names.contains(name))).unzip();
        let is_plain = |&at: &usize| rests[at].is_none() && additions[at].adds_only_links();
        let check = |at| problem.build(&[OptionId::new(at)], control).map(drop);
        Vec::from_iter((0..offers.len()).filter(|at| !is_plain(at)))
            .into_par_iter()
            .find_map_first(|at| check(at).err())
            .map_or(Ok(()), Err)?;
        let whole = problem.scenario.buying(&additions)?;
        let Ok(case) = whole.build_under(control) else {
            // Either one of them is wrong, or they clash, as two of a group with the same id may.
            return (0..offers.len())
                .into_par_iter()
                .find_map_first(|at| check(at).err())
                .map_or(Ok(None), Err);
        };
        let network = &*case.model.network;
        let counts_nodes =
            network.services.iter().any(|it| matches!(it.connection, Connection::Among(_)))
                || network
                    .pairs
                    .iter()
                    .any(|it| matches!(it.1, PairRule::Reachable { .. } | PairRule::Via { .. }));
        let mut is_faithful = !counts_nodes
            || offers[0].is_of_template()
            || network.nodes().count() == base.nodes().count();

        let (mut effects, added) = (Vec::new(), &case.added[case.added.len() - offers.len()..]);
        let links =
            FxHashMap::from_iter(network.links().map(|(id, _)| (&network.elements[id].name, id)));
        for (at, added) in added.iter().enumerate() {
            // A template's choice is a switch if it is a link, whose presence the row does not take for granted.
            let link = links.get(&offers[at].id).filter(|_| problem.row.subject != PUBLISHED);
            let added = match (offers[at].is_of_template(), link) {
                (false, _) => added,
                (true, Some(link)) => std::slice::from_ref(link),
                (true, None) => return Ok(None),
            };
            let absent = added.iter().filter_map(|&id| match network.elements[id].role {
                Role::Link(_) => Some((Cause::Own(id), Probability::ONE)),
                Role::Risk(_) => Some((Cause::Own(id), Probability::ZERO)),
                Role::Node(_) | Role::Part => None,
            });
            effects.push(Effect { absent: absent.collect(), changed: Vec::new() });
            let mut own = added
                .iter()
                .map(|&id| &network.elements[id].name)
                .filter(|_| !additions[at].adds_only_links());
            is_faithful &= !own.any(|name| {
                offers.iter().enumerate().any(|(other, it)| other != at && it.names(name))
            });
        }
        let changes = |rest: &Option<Offer>| match rest {
            None => Some(Vec::new()),
            Some(rest) => network.changes_to(
                &whole
                    .buying([rest])
                    .ok()?
                    .build_like(Some(&case.model), control)
                    .ok()?
                    .model
                    .network,
            ),
        };
        let changes: Option<Vec<_>> = rests.par_iter().map(changes).collect();
        let (Some(changes), true) = (changes, is_faithful) else { return Ok(None) };
        let mut changers = FxHashMap::<Cause, &Offer>::default();
        for ((effect, changed), offer) in effects.iter_mut().zip(changes).zip(offers) {
            let mut others = changed.iter().filter_map(|it| changers.insert(it.0, offer));
            if others.any(|other| other.group.is_none() || other.group != offer.group) {
                return Ok(None);
            }
            effect.changed = changed;
        }
        let adds_links = network.links().count() > base.links().count();
        let relaxed = without_routing(network).filter(|_| adds_links || problem.row.is_placed);
        let is_faithful = relaxed.is_none();
        Ok(Some(Self {
            model: relaxed.map_or(Ok(case.model), Model::compile)?,
            effects,
            is_faithful,
        }))
    }

    /// `simplify` keeps the one output, and may join parts of the graph but no events.
    pub fn switches(
        &self,
        row: &RowDefinition,
        simplify: fn(System) -> System,
    ) -> Option<Switches> {
        let causes = self.effects.iter().flat_map(Effect::touched);
        let open = self.model.with_probabilities(causes.map(|cause| (cause, Probability::of(0.5))));
        let row = open
            .rows
            .iter()
            .find(|it| (&it.measure, &it.subject) == (&row.measure, &row.subject))?;
        let mut system = simplify(open.system.pruned(&[row.output]));
        system.probabilities =
            system.events.iter().map(|&cause| self.model.probability(cause)).collect();
        let events = FxHashMap::from_iter(system.events.iter().copied().zip(system.event_ids()));
        let on_events = |all: &[(Cause, Probability)]| {
            all.iter().filter_map(|it| Some((*events.get(&it.0)?, it.1))).collect()
        };
        let effects = self
            .effects
            .iter()
            .map(|it| Effect { absent: on_events(&it.absent), changed: on_events(&it.changed) });
        Some(Switches { effects: effects.collect(), system })
    }
}

/// The network in which any path will do and has room, unless it is so already. No service is down
/// there that is up with picked routes or capacities.
fn without_routing(network: &Network) -> Option<Network> {
    let (mut relaxed, mut differs) = (network.clone(), false);
    let has_demands = network.services.iter().any(|service| service.demand() > 0);
    for element in &mut relaxed.elements {
        if let Role::Link(link) = &mut element.role {
            differs |= link.capacity.take().is_some() && has_demands;
        }
    }
    for routing in relaxed.services.iter_mut().filter_map(|service| service.routing.as_mut()) {
        if routing.protection.take().is_some_and(|it| it != Protection::Restoration) {
            (routing.routes, differs) = (None, true);
        }
        // A limit that has no gates is checked like a capacity.
        differs |= std::mem::take(&mut routing.limits) != Default::default();
    }
    differs.then_some(relaxed)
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
        for (effect, is_bought) in self.effects.iter().zip(status).filter(|it| it.1 != Some(true)) {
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
