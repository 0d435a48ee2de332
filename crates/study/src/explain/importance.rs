//! Importance measures: Birnbaum, Fussell-Vesely, risk achievement and risk reduction, from a
//! subject's mean with each element down and never down. See Rausand and Høyland, "System Reliability
//! Theory".

use std::cmp::Reverse;

use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
use fibercut_base::sorting::CompactSort;
use fibercut_exact::{ConditionalMeans, conditionals};
use fibercut_model::{ElementId, EventId, Model, State, System, Term};
use fibercut_sample::search::MinimalCut;

use super::cuts::unions_of;
use super::subjects::sort_key;
use crate::results::{Importance, ImportanceMethod};

/// A difference below this share of its terms is rounding.
const RESOLUTION: f64 = 1e-13;
/// States left out may change a figure by this share before it stops counting as exact.
const UNNOTICED: f64 = 1e-9;
/// With more than this share of the measure left out, the cut sets are the better guide.
const TOO_LOOSE: f64 = 0.01;
/// The work limit for finding out which elements every outage needs, in steps of one gate or edge.
/// Benchmark: `explain` in `benches/services.py`.
const PROOF_WORK: usize = 100_000_000;

/// A subject's conditional means, and what they rest on.
pub(super) struct ImportanceBasis {
    means: ConditionalMeans,
    pub method: ImportanceMethod,
    /// The part of the subject's mean that they account for.
    pub covered: f64,
    /// Then a failure can also lower the mean.
    is_placed: bool,
}

impl ImportanceBasis {
    pub fn from_model(system: &System, terms: &[Term], budget: &Budget) -> Option<Self> {
        Self::if_close(conditionals(system, terms, budget.clone())?, ImportanceMethod::Exact)
    }

    /// Uses as many of the cut sets as the budget allows.
    pub fn from_cuts(system: &System, cuts: &[MinimalCut], budget: &Budget) -> Option<Self> {
        let fewer = |&count: &usize| (count > 1).then_some(count.div_ceil(4));
        std::iter::successors(Some(cuts.len()), fewer).find_map(|count| {
            let (unions, events) = unions_of(system, &cuts[..count]);
            let terms = unions.losses[unions.outputs.last()?.loss].terms()?;
            let own = conditionals(&unions, terms, budget.scaled(0.25))?;
            let mut given = vec![[own.mean; 2]; system.events.len()];
            events.iter().zip(own.given).for_each(|(event, own)| given[event.index()] = own);
            Self::if_close(ConditionalMeans { given, ..own }, ImportanceMethod::CutSets)
        })
    }

    fn if_close(means: ConditionalMeans, method: ImportanceMethod) -> Option<Self> {
        let (covered, is_close) = (means.mean, means.slack <= TOO_LOOSE * means.mean);
        is_close.then_some(Self { means, method, covered, is_placed: false })
    }

    /// For a mean that is a sum of rare outages. `parts` has, by event, the sum of those that need it.
    pub fn from_parts(
        system: &System,
        mean: f64,
        parts: &[f64],
        method: ImportanceMethod,
    ) -> Option<Self> {
        let given = system.probabilities.iter().zip(parts).map(|(probability, &part)| {
            let without = (mean - part).max(0.0);
            [without, without + if part > 0.0 { part / probability.get() } else { 0.0 }]
        });
        let means = ConditionalMeans { mean, given: given.collect(), slack: 0.0 };
        Self::if_close(means, method).filter(|_| mean > 0.0)
    }

    /// As if no two elements were ever down together.
    pub fn from_singles(system: &System, customers: &[Option<f64>]) -> Option<Self> {
        let events = system.probabilities.iter().zip(customers);
        let parts = Vec::from_iter(
            events.map(|(probability, lost)| probability.get() * lost.unwrap_or(0.0)),
        );
        Self::from_parts(system, parts.iter().sum(), &parts, ImportanceMethod::SingleFailures)
    }

    /// Adds what lack of room adds to the subject. Single failures have it in already.
    pub fn with_excess(mut self, excess: &ConditionalMeans) -> Self {
        if self.method != ImportanceMethod::SingleFailures {
            let ConditionalMeans { mean, given, slack } = &mut self.means;
            (*mean, *slack) = (*mean + excess.mean, *slack + excess.slack);
            given
                .iter_mut()
                .zip(&excess.given)
                .for_each(|(own, more)| *own = [own[0] + more[0], own[1] + more[1]]);
            self.covered += excess.mean;
        }
        Self { is_placed: true, ..self }
    }

    /// Makes approximate figures shares of the subject's whole mean, which is at least `least`.
    pub fn of_at_least(mut self, least: f64) -> Self {
        let missing = least - self.means.mean;
        if missing > 0.0 && self.method != ImportanceMethod::Exact {
            self.means.mean = least;
            self.means.given.iter_mut().flatten().for_each(|given| *given += missing);
        }
        self
    }

    /// The rows of the `most` elements that matter most, and how many there are in all.
    pub fn rows(
        &self,
        model: &Model,
        subject: &str,
        terms: &[Term],
        most: usize,
        control: &Control,
    ) -> (Vec<Importance>, usize) {
        let ConditionalMeans { mean, ref given, slack } = self.means;
        let system = &model.system;
        let ceiling = if self.is_placed {
            f64::MAX
        } else {
            terms.iter().map(|&(_, weight)| weight as f64).sum()
        };
        let mut elements = Vec::new();
        for (event, id, probability) in model.own_events() {
            let [without, with] = given[event.index()];
            // The states that placement leaves out hide no rise, as they are in neither mean.
            let unseen = if self.is_placed { 0.0 } else { slack / (1.0 - probability) };
            let rises = with - without > RESOLUTION * with + unseen;
            let falls =
                self.is_placed && without - with > RESOLUTION * without + slack / probability;
            let birnbaum = if rises || falls { (with - without).min(ceiling) } else { 0.0 };
            elements.push((id, event, probability, birnbaum));
        }
        elements.compact_sort_by_key(|&(id, _, probability, birnbaum)| {
            (birnbaum < 0.0, Reverse(sort_key(probability * birnbaum)), id)
        });
        let mut proofs = PROOF_WORK / system.size();
        let row = |&(id, event, probability, birnbaum): &(ElementId, EventId, f64, f64)| {
            let [without, with] = if birnbaum != 0.0 { given[event.index()] } else { [mean; 2] };
            let is_sharp = slack <= UNNOTICED * probability * with
                && (without == 0.0 || slack <= UNNOTICED * (1.0 - probability) * without);
            let method = if self.method == ImportanceMethod::Exact && !is_sharp {
                ImportanceMethod::LikelyStates
            } else {
                self.method
            };
            // A zero may only mean that the states which matter were left out.
            let is_true =
                without > 0.0 || (self.method == ImportanceMethod::Exact && slack == 0.0) || {
                    proofs = proofs.saturating_sub(1);
                    !self.is_placed
                        && proofs > 0
                        && control.halted().is_none()
                        && is_needed(system, terms, event)
                };
            Importance {
                subject: subject.into(),
                element: model.network.elements[id].name.clone(),
                id,
                unavailability: probability,
                birnbaum,
                fussell_vesely: (mean > 0.0).then(|| (probability * birnbaum / mean).min(1.0)),
                risk_achievement: (mean > 0.0).then(|| with / mean),
                risk_reduction: (mean > 0.0 && is_true).then(|| mean / without),
                method,
            }
        };
        (elements.iter().take(most).map(row).collect(), elements.len())
    }
}

/// Whether the subject loses nothing without this event, even if all others occur.
fn is_needed(system: &System, terms: &[Term], event: EventId) -> bool {
    let mut state = State::intact(system);
    state.set(|other| other != event);
    !terms.iter().any(|&(gate, _)| state.is_down(gate))
}
