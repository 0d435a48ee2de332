//! Taking elements and services out of a network.

use fibercut_base::error::{Error, Result};
use rustc_hash::FxHashSet;

use super::network::{Connection, ElementId, Network, PairRule, Requirement, Role, ServiceId};

/// By old position: the new one, unless it is gone.
fn renumbered<I>(kept: impl Iterator<Item = bool>, new: fn(usize) -> I) -> Vec<Option<I>> {
    let mut numbers = (0..).map(new);
    kept.map(|is_kept| is_kept.then(|| numbers.next()).flatten()).collect()
}

fn renumber_needs(
    needs: &mut Requirement,
    number: &impl Fn(&mut ElementId) -> Result<()>,
) -> Result<()> {
    match needs {
        Requirement::Element(element) => number(element),
        Requirement::All(needs) | Requirement::Any(needs) | Requirement::AtLeast(_, needs) => {
            needs.iter_mut().try_for_each(|need| renumber_needs(need, number))
        }
    }
}

impl Network {
    /// A node's links go with it. No routes may have been set yet. Returns each element's new
    /// number, and fails if something that stays needs one that goes.
    pub fn remove(
        &mut self,
        elements: &FxHashSet<ElementId>,
        services: &FxHashSet<ServiceId>,
    ) -> Result<Vec<Option<ElementId>>> {
        let stays = |id: ElementId| {
            let ends = self.elements[id].role.link().map_or([id; 2], |link| [link.from, link.to]);
            !ends.iter().chain([&id]).any(|element| elements.contains(element))
        };
        let numbers = renumbered(self.element_ids().map(stays), ElementId::new);
        let service_numbers = renumbered(
            self.service_ids().map(|service| !services.contains(&service)),
            ServiceId::new,
        );
        let names: Vec<_> = self.elements.iter().map(|element| element.name.clone()).collect();
        let needed_by = |user: &str| {
            let (user, numbers, names) = (user.to_owned(), &numbers, &names);
            move |id: &mut ElementId| {
                let cause = || format!("`{}` is removed, but `{user}` needs it", names[id.index()]);
                let new = numbers[id.index()]
                    .ok_or_else(|| Error::input(cause(), "remove or amend that too"));
                new.map(|new| *id = new)
            }
        };
        let thin = |ids: &mut Vec<ElementId>| {
            *ids = ids.iter().filter_map(|id| numbers[id.index()]).collect()
        };
        let thin_services = |ids: &mut Vec<ServiceId>| {
            *ids = ids.iter().filter_map(|id| service_numbers[id.index()]).collect()
        };

        let (mut kept, mut kept_services) = (numbers.iter(), service_numbers.iter());
        self.elements.retain(|_| kept.next().is_some_and(Option::is_some));
        self.services.retain(|_| kept_services.next().is_some_and(Option::is_some));
        for element in &mut self.elements {
            let number = needed_by(&element.name);
            element.requires.iter_mut().try_for_each(|needs| renumber_needs(needs, &number))?;
            match &mut element.role {
                Role::Link(link) => number(&mut link.from).and(number(&mut link.to))?,
                Role::Risk(risk) => thin(&mut risk.members),
                Role::Node(_) | Role::Part => {}
            }
        }
        for service in &mut self.services {
            let number = needed_by(&service.name);
            let at_least = |least: usize, ids: &mut Vec<ElementId>| match ids
                .iter()
                .filter(|id| numbers[id.index()].is_some())
                .count()
            {
                left if left < least => ids.iter_mut().try_for_each(&number),
                _ => {
                    thin(ids);
                    Ok(())
                }
            };
            service.requires.iter_mut().try_for_each(|needs| renumber_needs(needs, &number))?;
            match &mut service.connection {
                Connection::Route { from, to } => at_least(1, from).and(number(to))?,
                Connection::Among(nodes) => at_least(2, nodes)?,
                Connection::Fixed(one, other) => number(one).and(number(other))?,
                Connection::None => {}
            }
        }
        self.classes.iter_mut().for_each(|class| thin_services(&mut class.services));
        for (_, rule) in &mut self.pairs {
            match rule {
                PairRule::Reachable { among } => thin(among),
                PairRule::Via { among, via } => [among, via].into_iter().for_each(thin),
                PairRule::Customers { granted } => thin_services(granted),
                PairRule::Services => {}
            }
        }
        Ok(numbers)
    }
}
