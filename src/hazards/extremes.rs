//! The best-case and worst-case networks, where a hazard is known only within bounds.
//!
//! Every loss is monotone in the failures, so each true result lies between those of the two.

use std::sync::Arc;

use crate::base::units::Probability;
use crate::model::{Cause, ElementId, Model, Network, OwnFailure, Risk, Role};

#[derive(Clone, Debug, Default)]
pub(crate) struct Extremes {
    pub best: Changes,
    pub worst: Changes,
    /// Whether a disk's region was sampled on a grid. If not, only rain outages are bounded.
    pub has_grid: bool,
}

/// How one extreme differs from the network that is solved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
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
        moved.chain(self.worst.risks.iter().map(|risk| risk.0.unavailability.get())).sum()
    }

    /// After a removal. `numbers` has each element's new one, by its old one.
    pub fn renumber(&mut self, numbers: &[Option<ElementId>]) {
        let renumber = |id: &mut ElementId| numbers[id.index()].map(|new| *id = new).is_some();
        for changes in [&mut self.best, &mut self.worst] {
            changes.unavailabilities.retain_mut(|it| renumber(&mut it.0));
            changes.risks.iter_mut().for_each(|it| it.1.members.retain_mut(renumber));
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
