//! What options change in the elements that exist, and whether those changes add up.
//!
//! Options that each amend elements of their own cannot act on each other. The others, such as those
//! that change a type or a parameter, are *shared*: one may do nothing alone and much with another.
//! So every combination of the shared ones is built, without the rest and with all of them.

use std::collections::BTreeMap;

use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_base::units::Probability;
use fibercut_model::{Cause, Network};
use fibercut_scenario::{Case, Offer, Scenario};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::search::building_work;
use super::switches::Fidelity;

/// The work limit for building the combinations, which is a tenth of the default budget.
const MOST_WORK: Work = 4_000_000_000;

type Changes = Vec<(Cause, Probability)>;

pub(super) struct Amendments<'a> {
    /// The scenario with all that the options add, and the case that it gives.
    whole: &'a Scenario,
    case: &'a Case,
    /// By option: the part of it that amends, if it has one.
    offers: &'a [Option<Offer>],
    /// That of the case, with each rain outage at its least.
    pub network: Network,
    /// By option: what it changes in that network, unless that is more than probabilities.
    pub changes: Vec<Option<Changes>>,
    /// The lowest that any scenario built so far allows.
    fidelity: Fidelity,
}

/// The network that bounds a case from below, and whether it is the case's own.
fn lowest(case: &Case) -> (Network, Fidelity) {
    let own = &*case.model.network;
    match case.extremes.best_network(own) {
        Some(best) if case.extremes.is_empty() => (best, Fidelity::Equal),
        Some(best) => (best, Fidelity::LowerBound),
        None => (own.clone(), Fidelity::Unknown),
    }
}

impl<'a> Amendments<'a> {
    pub fn new(
        whole: &'a Scenario,
        case: &'a Case,
        offers: &'a [Option<Offer>],
        control: &Control,
    ) -> Self {
        let (network, fidelity) = lowest(case);
        let mut this = Self { whole, case, offers, network, changes: Vec::new(), fidelity };
        let alone = |(option, offer): (usize, &Option<Offer>)| match offer {
            Some(_) => this.changes_by(&[option], control),
            None => Some((Vec::new(), Fidelity::Equal)),
        };
        let found: Vec<_> = offers.par_iter().enumerate().map(alone).collect();
        for found in found {
            let (changes, fidelity) = found.unzip();
            this.fidelity = this.fidelity.min(fidelity.unwrap_or(Fidelity::Unknown));
            this.changes.push(changes);
        }
        this
    }

    /// Builds the scenario with these options, which are in rising order.
    fn changes_by(&self, options: &[usize], control: &Control) -> Option<(Changes, Fidelity)> {
        control.check().ok()?;
        let scenario = self.whole.buying(options.iter().flat_map(|&at| &self.offers[at])).ok()?;
        let built = scenario.build_like(Some(&self.case.model), control).ok()?;
        let (network, fidelity) = lowest(&built);
        // A median length would let one option's link change what another's is taken to be.
        let fidelity = if built.has_median_length { Fidelity::Unknown } else { fidelity };
        Some((self.network.changes_to(&network)?, fidelity))
    }

    fn changes_of(&self, option: usize) -> &[(Cause, Probability)] {
        self.changes[option].as_deref().unwrap_or_default()
    }

    /// Whether some option mends an element that is always down.
    pub fn changes_a_certainty(&self) -> bool {
        let mut changes = self.changes.iter().flatten().flatten();
        changes.any(|&(cause, _)| self.case.model.probability(cause) == Probability::ONE)
    }

    /// How far the changes of any choice are shown to be those of its options together.
    pub fn fidelity(&self, control: &Control) -> Fidelity {
        if self.fidelity == Fidelity::Unknown || self.overlap() {
            return Fidelity::Unknown;
        }
        let Some(combinations) = self.combinations() else { return Fidelity::Unknown };
        let adds_up = |options: &Vec<usize>| {
            let expected = options.iter().flat_map(|&option| self.changes_of(option)).copied();
            let expected = FxHashMap::from_iter(expected);
            let (found, fidelity) = self.changes_by(options, control)?;
            (FxHashMap::from_iter(found) == expected).then_some(fidelity)
        };
        let found = combinations.par_iter().map(adds_up);
        let least = found.try_reduce(|| self.fidelity, |one, other| Some(one.min(other)));
        least.unwrap_or(Fidelity::Unknown)
    }

    /// What stands for an option's group: options with the same are never bought together.
    fn group(&self, option: usize) -> Result<&str, usize> {
        self.offers[option].as_ref().and_then(|offer| offer.group.as_deref()).ok_or(option)
    }

    /// Whether two options that can be bought together change the same probability.
    fn overlap(&self) -> bool {
        let mut changers = FxHashMap::default();
        (0..self.offers.len()).any(|option| {
            let (group, mut changes) = (self.group(option), self.changes_of(option).iter());
            changes.any(|(cause, _)| {
                changers.insert(*cause, group).is_some_and(|other| other != group)
            })
        })
    }

    /// The options that amend, in their groups: first the shared ones, then the rest.
    fn groups(&self) -> [Vec<Vec<usize>>; 2] {
        let amending = self.offers.iter().enumerate();
        let amending =
            amending.filter_map(|(at, offer)| Some((at, offer.as_ref()?.amended_elements())));
        let amending = Vec::from_iter(amending);
        let mut amenders = FxHashMap::<&str, Vec<_>>::default();
        for (option, elements) in &amending {
            for name in elements.iter().flatten() {
                amenders.entry(name).or_default().push(self.group(*option));
            }
        }
        amenders.values_mut().for_each(Vec::dedup);
        let is_local = |option: usize, elements: &Vec<String>| {
            let is_own = |cause: Cause| {
                let element = match cause {
                    Cause::Own(element) | Cause::Hit { risk: element, .. } => element,
                    Cause::Merged | Cause::NotCarried(_) => return false,
                };
                elements.contains(&self.network.elements[element].name)
            };
            elements.iter().all(|name| amenders[&**name].len() == 1)
                && self.changes_of(option).iter().all(|&(cause, _)| is_own(cause))
        };
        let mut groups = BTreeMap::<_, (bool, Vec<usize>)>::new();
        for (option, elements) in &amending {
            let (is_shared, members) = groups.entry(self.group(*option)).or_default();
            *is_shared |= !elements.as_ref().is_some_and(|elements| is_local(*option, elements));
            members.push(*option);
        }
        [true, false].map(|wanted| {
            let groups = groups.values().filter(|(is_shared, _)| *is_shared == wanted);
            groups.map(|(_, members)| members.clone()).collect()
        })
    }

    /// The sets of two or more options to build, unless there are too many.
    fn combinations(&self) -> Option<Vec<Vec<usize>>> {
        let [shared, local] = self.groups();
        // An element is amended by one group at most, so one set can try an option of each.
        let ranks = 0..local.iter().map(Vec::len).max().unwrap_or(0);
        let of_rank = |rank| local.iter().filter_map(|group| group.get(rank).copied()).collect();
        let mut all: Vec<Vec<usize>> = ranks.map(of_rank).chain([Vec::new()]).collect();
        let most = (MOST_WORK / building_work(&self.network)).max(64) as usize;
        for group in shared {
            (all.len() * (group.len() + 1) <= most.max(self.offers.len() + 1)).then_some(())?;
            let more = all
                .iter()
                .flat_map(|set| group.iter().map(move |&option| [&set[..], &[option]].concat()));
            all.extend(Vec::from_iter(more));
        }
        all.retain(|set| set.len() > 1);
        all.iter_mut().for_each(|set| set.sort_unstable());
        Some(all)
    }
}
