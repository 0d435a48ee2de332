//! Choosing what to explain.

use std::cmp::Reverse;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::sorting::CompactSort;
use fibercut_base::text::composed;
use fibercut_base::words::{counted, grouped, nearest, some_of};
use fibercut_model::{
    GateId, Loss, Measure, Model, NETWORK, Network, Scale, ServiceId, Term, merged_terms,
};
use fibercut_scenario::hazards::Extremes;

use crate::results::{ExplainedSubject, Explanation, RankedBy};
use crate::values::HazardRange;
use crate::values::{KnownMean, Policy, Question, find};

/// Unless the user names them, only so many services and classes are explained.
const MOST_SUBJECTS: usize = 20;
/// Of a larger class, only so many evenly spread members are compared.
/// Benchmark: `explain` in `benches/services.py`.
const MOST_MEMBERS: usize = 5000;

/// A subject to explain.
pub(super) struct ChosenSubject {
    /// Until `finish`, its value is that of the model as it is computed.
    pub subject: ExplainedSubject,
    hazard: Option<HazardRange>,
    /// Its one service, or for the network all that count.
    services: Vec<ServiceId>,
}

impl ChosenSubject {
    fn new(subject: String, measure: Measure, services: Vec<ServiceId>, known: KnownMean) -> Self {
        let subject = ExplainedSubject {
            subject,
            measure,
            service: None,
            value: known.modelled,
            limited_by: known.limited_by(),
            likeliest_unlisted: None,
            ranked_share: 0.0,
            sufficient_risks: Vec::new(),
            all_tried_alone: false,
            is_live: true,
            joins_sites: false,
        };
        Self { subject, hazard: known.hazard, services }
    }

    /// With bounds that allow for its hazard.
    pub fn finish(self) -> ExplainedSubject {
        let value =
            KnownMean { modelled: self.subject.value, hazard: self.hazard, approximate: false }
                .reported();
        ExplainedSubject { value, ..self.subject }
    }

    /// `None` for the network.
    pub fn service(&self) -> Option<ServiceId> {
        (self.subject.measure == Measure::UNAVAILABILITY).then(|| self.services[0])
    }

    /// When its service is down.
    pub fn gate(&self, model: &Model) -> Option<GateId> {
        self.service().map(|service| model.service_gates[service.index()])
    }

    /// The loss whose mean is its measure.
    pub fn terms(&self, model: &Model) -> Vec<Term> {
        self.gate(model)
            .map_or_else(|| model.customer_terms(&self.services), |gate| merged_terms([(gate, 1)]))
    }
}

/// A name, and the services whose weakest it stands for.
pub(super) struct Candidate {
    name: String,
    services: Vec<ServiceId>,
    is_class: bool,
}

/// The services and classes to compare, and whether the network is wanted.
pub(super) struct Candidates {
    candidates: Vec<Candidate>,
    network: bool,
    by_name: bool,
}

impl Candidates {
    /// With no names, every row of `run` that is about services.
    pub fn new(network: &Network, names: &[String]) -> Result<Self> {
        if network.services.is_empty() {
            return Err(Error::input(
                "the scenario has no service, so there is no outage to explain",
                "add a [[service]], such as one with `connect = \"all\"`",
            ));
        }
        let service = |id: ServiceId| Candidate {
            name: network.services[id].name.clone(),
            services: vec![id],
            is_class: false,
        };
        let classes = || {
            let classes = network.classes.iter().filter(|class| !class.services.is_empty());
            classes.map(|class| Candidate {
                name: class.name.clone(),
                services: class.services.clone(),
                is_class: true,
            })
        };
        let listed =
            || network.service_ids().filter(|&id| network.services[id].listed).map(service);
        let mut wanted =
            Self { candidates: Vec::new(), network: false, by_name: !names.is_empty() };
        if names.is_empty() {
            wanted.candidates.extend(classes().chain(listed()));
            wanted.network = network.counts_customers && network.services.len() > 1;
        }
        for name in names.iter().map(|name| composed(name.clone())) {
            let named = || network.service_called(&name).map(service);
            match classes().find(|class| class.name == name).or_else(named) {
                Some(candidate)
                    if wanted.candidates.iter().any(|known| known.name == candidate.name) => {}
                Some(candidate) => wanted.candidates.push(candidate),
                None if name == NETWORK => wanted.network = true,
                None => return Err(no_subject(network, &name)),
            }
        }
        Ok(wanted)
    }

    /// Compares all candidates and keeps the weakest. `live` says which services are not cut off.
    /// It tells `found` what the comparison rests on.
    pub fn choose(
        mut self,
        (model, extremes): (&Model, &Extremes),
        live: &[bool],
        times: f64,
        control: &Control,
        found: &mut Explanation,
    ) -> Vec<ChosenSubject> {
        for candidate in &mut self.candidates {
            // A service that is always down is the dullest one to explain, but better than none.
            if candidate.services.iter().any(|id| live[id.index()]) {
                candidate.services.retain(|id| live[id.index()]);
            }
            let stride = candidate.services.len().div_ceil(MOST_MEMBERS);
            if stride > 1 {
                found.notes.push(format!(
                    "Of `{}`, only one service in {stride} is compared, so a weaker one may be missed; --subject names any.",
                    candidate.name
                ));
            }
            candidate.services = candidate.services.iter().copied().step_by(stride).collect();
        }
        let everyone = self
            .network
            .then(|| Vec::from_iter(model.network.service_ids().filter(|id| live[id.index()])));
        let ask = |model: &Model| {
            let members = self.candidates.iter().flat_map(|candidate| &candidate.services);
            let losses = members.map(|id| Loss::sum([(model.service_gates[id.index()], 1)]));
            let losses =
                losses.chain(everyone.iter().map(|all| Loss::Sum(model.customer_terms(all))));
            model.system.with_outputs(losses.map(|loss| (loss, Scale::IDENTITY)))
        };
        let question = Question::new("ranking the services", (model, extremes), |model| {
            model.systems_with(ask)
        });
        let values = find(&question, Policy::ranking(times, control)).means;
        drop(question);
        // Services that are always down, or that join many sites, are ranked apart from the others.
        let joins_sites = |id: ServiceId| model.network.services[id].joined_sites().is_some();
        let tier = |id: ServiceId| (!live[id.index()], joins_sites(id));
        let members = || self.candidates.iter().flat_map(|candidate| &candidate.services);
        let first_tier = members().map(|&id| tier(id)).min();
        let compared = members().zip(&values).filter(|(id, _)| Some(tier(**id)) == first_tier);
        let compared = compared.map(|(&id, &value)| (&*model.network.services[id].name, value));
        note_ranking(&compared.collect::<Vec<_>>(), found);
        let mut values = values.into_iter();

        let mut chosen = Vec::new();
        for Candidate { name, services, is_class } in self.candidates {
            let members = services.into_iter().zip(values.by_ref());
            let Some((id, value)) = weakest_of(members) else { continue };
            let mut one = ChosenSubject::new(name, Measure::UNAVAILABILITY, vec![id], value);
            one.subject.service = is_class.then(|| model.network.services[id].name.clone());
            (one.subject.is_live, one.subject.joins_sites) = (live[id.index()], joins_sites(id));
            chosen.push(one);
        }
        let weakness = |subject: &ExplainedSubject| Reverse(sort_key(subject.value.best()));
        chosen.compact_sort_by_key(|ChosenSubject { subject, .. }| {
            (!subject.is_live, weakness(subject))
        });
        if !self.by_name && chosen.len() > MOST_SUBJECTS {
            found.notes.push(format!(
                "Only the {MOST_SUBJECTS} weakest of {} are explained; --subject names any of the other {}.",
                counted(chosen.len(), "service"),
                grouped((chosen.len() - MOST_SUBJECTS) as u64)
            ));
            chosen.truncate(MOST_SUBJECTS);
        }
        chosen.compact_sort_by_key(|ChosenSubject { subject, .. }| {
            (subject.joins_sites, weakness(subject))
        });
        let network = everyone.zip(values.next());
        let network = network.map(|(all, value)| {
            ChosenSubject::new(NETWORK.into(), Measure::LOST_CUSTOMERS, all, value)
        });
        network.into_iter().chain(chosen).collect()
    }
}

/// The service with the highest unavailability. The first one wins a tie.
fn weakest_of<T>(services: impl Iterator<Item = (T, KnownMean)>) -> Option<(T, KnownMean)> {
    services.min_by_key(|(_, mean)| Reverse(sort_key(mean.modelled.best())))
}

/// Says what the order of the services rests on, and which of them could be the weakest after all.
fn note_ranking(services: &[(&str, KnownMean)], found: &mut Explanation) {
    let weakest = weakest_of(services.iter().copied());
    let Some((weakest, least)) = weakest.filter(|_| services.len() > 1) else { return };
    let could_be_weaker = |&&(name, known): &&(&str, KnownMean)| {
        name != weakest && known.range().may_exceed(least.range())
    };
    found.may_be_weaker =
        services.iter().filter(could_be_weaker).map(|&(name, _)| name.into()).collect();
    found.ranked_by =
        services.iter().map(|(_, known)| known.modelled.ranking()).max().unwrap_or_default();
    let unsolved = services.iter().filter(|(_, known)| known.modelled.exact.is_none()).count();
    let basis = match found.ranked_by {
        RankedBy::ExactValues => return,
        RankedBy::Estimates => "sampled estimates",
        RankedBy::Bounds => "sampled estimates, or by lower bounds where no outage was drawn",
    };
    found.notes.push(format!(
        "Without an exact value, {} of the {} are ranked by {basis}.",
        grouped(unsolved as u64),
        counted(services.len(), "service"),
    ));
    if !found.may_be_weaker.is_empty() {
        let rivals = some_of(&found.may_be_weaker, 3);
        found.warnings.push(format!(
            "{rivals} could be weaker than `{weakest}`: the intervals overlap; more work may tell them apart"
        ));
    }
}

/// Orders numbers that are not negative by their first nine digits, so that equals stay in the
/// model's order whatever their rounding.
pub(super) fn sort_key(value: f64) -> u64 {
    (value.abs().to_bits() + (1 << 21)) >> 22
}

fn no_subject(network: &Network, name: &str) -> Error {
    let classes = network.classes.iter().map(|class| &*class.name);
    let known = [NETWORK]
        .into_iter()
        .chain(classes)
        .chain(network.services.iter().map(|service| &*service.name));
    let cure = match nearest(name, known.clone().take(10_000)) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => format!("choose from {}", some_of(known, 8)),
    };
    Error::input(format!("--subject: there is no service or class `{name}`"), cure)
}
