//! The best-case and worst-case networks, where a hazard is known only within bounds.
//!
//! Every loss is monotone in the failures, so each true result lies between those of the two.

use std::collections::BTreeMap;
use std::sync::Arc;

use fibercut_base::units::Probability;
use fibercut_model::{Cause, ElementId, Model, Network, OwnFailure, Risk, Role};

#[derive(Clone, Debug, Default)]
pub struct Extremes {
    pub best: Changes,
    pub worst: Changes,
    /// Whether a disk's region was sampled on a grid. If not, only rain outages are bounded.
    pub has_grid: bool,
}

/// How one extreme differs from the network that is solved.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    unavailabilities: Vec<(ElementId, Probability)>,
    risks: Vec<(OwnFailure, Risk)>,
}

impl Extremes {
    pub fn is_empty(&self) -> bool {
        self.best.is_empty() && self.worst.is_empty()
    }

    /// No set of states is likelier or less likely in truth than in the network by more than this.
    pub fn total_variation(&self, network: &Network) -> f64 {
        let moved = |&(element, end): &(ElementId, Probability)| {
            (end.get() - network.elements[element].failure.unavailability.get()).abs()
        };
        let moved =
            self.best.unavailabilities.iter().chain(&self.worst.unavailabilities).map(moved);
        moved.chain(self.worst.risks.iter().map(|(failure, _)| failure.unavailability.get())).sum()
    }

    /// Each way to put every doubtful probability at its best or its worst, if there are at most
    /// `most`. A mean is linear in each probability, so even one that is not monotone lies between
    /// its values at these corners.
    ///
    /// There are none for a grid, or where one event stands for the outages of several hops, since
    /// those may differ in truth.
    pub fn corners(&self, network: &Network, most: usize) -> Option<Vec<Changes>> {
        let mut ends = BTreeMap::new();
        for (side, changes) in [&self.best, &self.worst].into_iter().enumerate() {
            for &(element, end) in &changes.unavailabilities {
                let written = network.elements[element].failure.unavailability;
                ends.entry(element).or_insert([written; 2])[side] = end;
            }
        }
        let is_link = |member: &&ElementId| network.elements[**member].role.link().is_some();
        let has_one_hop = |element: &ElementId| {
            let risk = network.elements[*element].role.risk();
            risk.is_some_and(|risk| risk.members.iter().filter(is_link).count() <= 1)
        };
        if self.has_grid || ends.len() > most.ilog2() as usize || !ends.keys().all(has_one_hop) {
            return None;
        }
        let corner = |sides: usize| {
            let chosen =
                ends.iter().zip(0..).map(|((&id, ends), bit)| (id, ends[sides >> bit & 1]));
            Changes { unavailabilities: chosen.collect(), risks: Vec::new() }
        };
        Some((0..1 << ends.len()).map(corner).collect())
    }

    /// The network with each rain outage at its least. `None` for a grid, which has other events then.
    pub fn best_network(&self, network: &Network) -> Option<Network> {
        let mut best = (!self.has_grid).then(|| network.clone())?;
        for &(element, least) in &self.best.unavailabilities {
            best.elements[element].failure.unavailability = least;
        }
        Some(best)
    }

    /// After a removal. `numbers` has each element's new one, by its old one.
    pub fn renumber(&mut self, numbers: &[Option<ElementId>]) {
        let renumber = |id: &mut ElementId| numbers[id.index()].map(|new| *id = new).is_some();
        for changes in [&mut self.best, &mut self.worst] {
            changes.unavailabilities.retain_mut(|(element, _)| renumber(element));
            changes.risks.iter_mut().for_each(|(_, risk)| risk.members.retain_mut(renumber));
        }
    }

    /// Records the unavailability that an element has at best and at worst.
    pub fn allow(&mut self, network: &Network, element: ElementId, ends: [Probability; 2]) {
        for (changes, end) in [&mut self.best, &mut self.worst].into_iter().zip(ends) {
            if end != network.elements[element].failure.unavailability {
                changes.unavailabilities.push((element, end));
            }
        }
    }

    /// Records the events of a grid at best and at worst, in place of the elements from `first` on.
    pub fn replace(&mut self, network: &Network, first: usize, ends: [Vec<(OwnFailure, Risk)>; 2]) {
        self.has_grid = true;
        for element in network.element_ids().skip(first) {
            self.allow(network, element, [Probability::ZERO; 2]);
        }
        for (changes, risks) in [&mut self.best, &mut self.worst].into_iter().zip(ends) {
            changes.risks.extend(risks);
        }
    }
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.unavailabilities.is_empty() && self.risks.is_empty()
    }

    /// An element whose probability the model has changed already, as in a what-if, keeps that.
    pub fn applied_to(&self, model: &Model) -> Model {
        let changes = self.unavailabilities.iter().filter_map(|&(element, new)| {
            let written = model.network.elements[element].failure.unavailability;
            (model.probability(Cause::Own(element)) == written)
                .then_some((Cause::Own(element), new))
        });
        if self.risks.is_empty() {
            return model.with_probabilities(changes);
        }
        let mut changed = model.clone();
        for (failure, risk) in &self.risks {
            Arc::make_mut(&mut changed.network).add("", *failure, Role::Risk(risk.clone()));
        }
        changed.overrides.extend(changes);
        changed.recompiled()
    }
}
