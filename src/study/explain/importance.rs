//! The four importance measures, from a subject's measure with each element down and never down.

use std::cmp::Reverse;

use super::cuts::Union;
use super::results::{Importance, ImportanceMethod};
use super::subjects::{Chosen, coarse};
use crate::base::control::Control;
use crate::exact::{Budget, Conditionals, conditionals};
use crate::model::{Cause, ElementId, EventId, Model, State, Structure};
use crate::search::CutSet;

/// A difference below this share of its terms is rounding.
const RESOLUTION: f64 = 1e-13;
/// States left out may change a figure by this share before it stops counting as exact.
const UNNOTICED: f64 = 1e-9;
/// With more than this share of the measure left out, the cut sets are the better guide.
const TOO_LOOSE: f64 = 0.01;
/// For finding out which elements every outage needs, in steps of one gate or edge.
const PROOF_WORK: usize = 100_000_000;

/// A subject's conditional means, and what they rest on.
pub(super) struct Evidence {
    means: Conditionals,
    pub basis: ImportanceMethod,
}

impl Evidence {
    pub fn from_model(
        structure: &Structure,
        chosen: &Chosen,
        budget: Budget,
        control: &Control,
    ) -> Option<Self> {
        let means = conditionals(structure, &chosen.terms, budget, control)?;
        (means.slack <= TOO_LOOSE * means.mean)
            .then_some(Self { means, basis: ImportanceMethod::Exact })
    }

    /// Uses as many of the cut sets as the budget allows.
    pub fn from_cuts(
        structure: &Structure,
        cuts: &[CutSet],
        budget: Budget,
        control: &Control,
    ) -> Option<Self> {
        let mut counts = std::iter::successors(Some(cuts.len()), |&count| {
            (count > 1).then_some(count.div_ceil(4))
        });
        counts.find_map(|count| {
            let union = Union::new(structure, &cuts[..count]);
            let terms = [(*union.prefixes.last()?, 1)];
            let own = conditionals(&union.structure, &terms, budget.scaled(0.25), control)?;
            let mut given = vec![[own.mean; 2]; structure.events.len()];
            union.events.iter().zip(own.given).for_each(|(event, own)| given[event.index()] = own);
            let means = Conditionals { given, ..own };
            (means.slack <= TOO_LOOSE * means.mean)
                .then_some(Self { means, basis: ImportanceMethod::CutSets })
        })
    }

    /// As if no two elements were ever down together. `mean` is the best lower bound known.
    pub fn from_singles(
        structure: &Structure,
        customers: &[Option<f64>],
        mean: f64,
    ) -> Option<Self> {
        let lost = || {
            structure
                .events
                .iter()
                .zip(customers)
                .map(|(event, lost)| (event.probability.get(), lost.unwrap_or(0.0)))
        };
        let first_order: f64 = lost().map(|(chance, lost)| chance * lost).sum();
        let mean = mean.max(first_order);
        let given =
            lost().map(|(chance, lost)| [mean - chance * lost, mean + (1.0 - chance) * lost]);
        let means = Conditionals { mean, given: given.collect(), slack: 0.0 };
        (first_order > 0.0).then_some(Self { means, basis: ImportanceMethod::SingleFailures })
    }

    /// The rows of the `most` elements that matter most, and how many there are in all.
    pub fn rows(
        &self,
        model: &Model,
        chosen: &Chosen,
        most: usize,
        control: &Control,
    ) -> (Vec<Importance>, usize) {
        let Conditionals { mean, ref given, slack } = self.means;
        let structure = &model.structure;
        let ceiling: f64 = chosen.terms.iter().map(|term| term.1 as f64).sum();
        let mut elements = Vec::new();
        for (at, (event, &[without, with])) in structure.events.iter().zip(given).enumerate() {
            let Cause::Own(id) = event.cause else { continue };
            let chance = event.probability.get();
            let noise = RESOLUTION * with + slack / (1.0 - chance);
            let birnbaum = if with - without > noise { (with - without).min(ceiling) } else { 0.0 };
            elements.push((id, EventId::new(at), chance, birnbaum));
        }
        elements.sort_by_key(|&(id, _, chance, birnbaum)| (Reverse(coarse(chance * birnbaum)), id));
        let mut proofs = PROOF_WORK / structure.size();
        let row = |&(id, event, chance, birnbaum): &(ElementId, EventId, f64, f64)| {
            let [without, with] = if birnbaum > 0.0 { given[event.index()] } else { [mean; 2] };
            let is_sharp = slack <= UNNOTICED * chance * with
                && (without == 0.0 || slack <= UNNOTICED * (1.0 - chance) * without);
            let method = if self.basis == ImportanceMethod::Exact && !is_sharp {
                ImportanceMethod::LikelyStates
            } else {
                self.basis
            };
            // A zero may only mean that the states which matter were left out.
            let is_true =
                without > 0.0 || (self.basis == ImportanceMethod::Exact && slack == 0.0) || {
                    proofs = proofs.saturating_sub(1);
                    proofs > 0 && control.halted().is_none() && is_needed(structure, chosen, event)
                };
            Importance {
                subject: chosen.subject.subject.clone(),
                element: model.network.elements[id].name.clone(),
                id,
                unavailability: chance,
                birnbaum,
                fussell_vesely: (mean > 0.0).then(|| (chance * birnbaum / mean).min(1.0)),
                risk_achievement: (mean > 0.0).then(|| with / mean),
                risk_reduction: (mean > 0.0 && is_true).then(|| mean / without),
                method,
            }
        };
        (elements.iter().take(most).map(row).collect(), elements.len())
    }
}

/// Whether the subject loses nothing without this event, even if all others occur.
fn is_needed(structure: &Structure, chosen: &Chosen, event: EventId) -> bool {
    let mut state = State::intact(structure);
    state.set(|other| other != event);
    !chosen.terms.iter().any(|term| state.is_down(term.0))
}
