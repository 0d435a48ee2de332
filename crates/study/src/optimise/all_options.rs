//! Building the model with every option in it, and showing how far it can be trusted.
//!
//! It equals every choice that is built if two things hold. What options add has to leave all else
//! as it was (`additions`). And what they change has to add up, whichever are bought (`amendments`).

use fibercut_base::control::Control;
use fibercut_base::entry::Protection;
use fibercut_base::error::Result;
use fibercut_base::units::Probability;
use fibercut_model::{Cause, ElementId, Model, Network, PUBLISHED, Role};
use fibercut_scenario::Offer;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::additions::are_independent;
use super::amendments::Amendments;
use super::switches::{AllOptions, Effect, Fidelity};
use super::{OptionId, Purchasable};

impl AllOptions {
    /// `None` if there can be no such model. It fails if an option is wrong by itself, or if the run
    /// is halted.
    pub fn new(problem: &Purchasable, control: &Control) -> Result<Option<Self>> {
        let (base, offers) = (&*problem.case.model.network, &problem.offers);
        let names = FxHashSet::from_iter(base.elements.iter().map(|element| &*element.name));
        let (additions, amending): (Vec<_>, Vec<_>) =
            offers.iter().map(|offer| offer.parts(&|name| names.contains(name))).unzip();
        let is_plain = |at: usize| amending[at].is_none() && additions[at].adds_only_links();
        check_each(problem, |at| !is_plain(at), control)?;
        let whole = problem.scenario.buying(&additions)?;
        let Ok(case) = whole.build_under(control) else {
            // Either one of them is wrong, or they clash, as two of a group with the same id may.
            return check_each(problem, is_plain, control).map(|()| None);
        };
        let network = &*case.model.network;
        let added = &case.added[case.added.len() - offers.len()..];
        let Some(absent) = while_absent(problem, network, added) else { return Ok(None) };
        let amendments = Amendments::new(&whole, &case, &amending, control);
        control.check_set_up()?;

        // A new link can change routes. A row that is not placed can become so once a link is mended
        // that is now always down.
        let is_relaxed = network.links().count() > base.links().count()
            || problem.row.is_placed
            || case.model.traffic.is_some() && amendments.changes_a_certainty();
        let relaxed = without_routing(&amendments.network).filter(|_| is_relaxed);
        let relaxed_base = without_routing(base).filter(|_| relaxed.is_some());
        let networks = [relaxed_base.as_ref().unwrap_or(base), relaxed.as_ref().unwrap_or(network)];
        // A template's links are switches by its own design.
        let are_independent = offers[0].is_of_template()
            || are_independent(problem, networks, (&additions, added))
                && !(case.has_median_length && added.iter().any(|ids| !ids.is_empty()));
        let fidelity = match are_independent {
            true => amendments.fidelity(control),
            false => Fidelity::Unknown,
        };
        let fidelity =
            if relaxed.is_some() { fidelity.min(Fidelity::LowerBound) } else { fidelity };
        let model = match relaxed {
            Some(relaxed) => Model::compile(relaxed)?,
            None => case.model.for_network(amendments.network.clone())?,
        };
        let effects = absent.into_iter().zip(amendments.changes);
        let effects = effects
            .map(|(absent, changed)| Effect { absent, changed: changed.unwrap_or_default() });
        Ok(Some(Self { model, effects: effects.collect(), fidelity }))
    }
}

/// Builds each of the options that `is_due` by itself, and fails as the first one does.
fn check_each(
    problem: &Purchasable,
    is_due: impl Fn(usize) -> bool + Sync,
    control: &Control,
) -> Result<()> {
    let check = |at| {
        control.check_set_up()?;
        problem.build(&[OptionId::new(at)], control).map(drop)
    };
    let due = (0..problem.offers.len()).into_par_iter().filter(|&at| is_due(at));
    due.find_map_first(|at| check(at).err()).map_or(Ok(()), Err)
}

/// By option: the probabilities of what it adds, while it is not bought.
fn while_absent(
    problem: &Purchasable,
    network: &Network,
    added: &[Vec<ElementId>],
) -> Option<Vec<Vec<(Cause, Probability)>>> {
    let links =
        FxHashMap::from_iter(network.links().map(|(id, _)| (&network.elements[id].name, id)));
    let absent = |&id: &ElementId| match network.elements[id].role {
        Role::Link(_) => Some((Cause::Own(id), Probability::ONE)),
        Role::Risk(_) => Some((Cause::Own(id), Probability::ZERO)),
        Role::Node(_) | Role::Part => None,
    };
    let of_offer = |(offer, added): (&Offer, &Vec<ElementId>)| match offer.is_of_template() {
        false => Some(added.iter().filter_map(absent).collect()),
        // A template's choice is a switch if it is a link, whose presence the row does not take for granted.
        true => {
            let link = links.get(&offer.id).filter(|_| problem.row.subject != PUBLISHED)?;
            Some(absent(link).into_iter().collect())
        }
    };
    problem.offers.iter().zip(added).map(of_offer).collect()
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
        if routing.protection.take().is_some_and(|own| own != Protection::Restoration) {
            (routing.routes, differs) = (None, true);
        }
        // A limit that has no gates is checked like a capacity.
        differs |= std::mem::take(&mut routing.limits) != Default::default();
    }
    differs.then_some(relaxed)
}
