//! Why a network fails: cut sets, single points of failure, importance, and a what-if.

mod carried;
mod cuts;
mod importance;
mod network_cuts;
mod overloads;
mod single_failures;
mod subjects;
#[cfg(test)]
mod tests;
mod what_if;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::error::Result;
use fibercut_base::methods::MethodChoice;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use fibercut_base::words::{counted, grouped, some_of};
use fibercut_exact::{is_wide, quick_budget};
use fibercut_model::{
    Cause, ElementId, GateId, Loss, Model, NETWORK, OutputId, Scale, ServiceId, State,
};
use fibercut_sample::search::{MinimalCut, likeliest_cut_sets, likeliest_of_each};
use fibercut_scenario::hazards::Extremes;
use importance::ImportanceBasis;
use overloads::LackOfRoom;
use rayon::prelude::*;
use single_failures::SingleFailures;
use subjects::{Candidates, ChosenSubject, sort_key};

use super::values::{is_close, partitioned, warnings_of_limits};
use super::warnings::INTERRUPTED;
use crate::results::{
    CutOffService, Explanation, Importance, ImportanceMethod, MinimalCutSet, SinglePointOfFailure,
};

/// The most elements that one list has.
const MOST_ELEMENTS: usize = 10_000;
/// Where the whole model cannot be solved, importance rests on this many cut sets.
/// Benchmark: `explain` in `benches/services.py`.
const STAND_IN_CUTS: usize = 200;
/// The work limit for one subject's cut sets, in steps of about a nanosecond. The subject's bounds
/// get as much again.
/// Benchmark: `explain` in `benches/services.py`.
const CUT_WORK: f64 = 5e8;
/// The work limit for the cut sets of all subjects together, on a wide network.
/// Benchmark: `explain` in `benches/services.py`.
const SHARED_CUT_WORK: f64 = 4e9;
/// If single failures make up this share of all customers' downtime, larger cuts are not sought.
/// Benchmark: `explain` in `benches/services.py`.
const NEARLY_ALL: f64 = 0.99;
const OUT_OF_BUDGET: &str = "that takes a larger --budget";

/// What `explain` is asked.
#[derive(Clone, Debug)]
pub struct Request {
    /// Services, classes or `network`; none for the usual choice.
    pub subjects: Vec<String>,
    /// Elements that are down throughout.
    pub failed: Vec<ElementId>,
    /// How many to list for each service.
    pub cut_sets: usize,
    /// Times the usual work.
    pub budget: f64,
}

impl Default for Request {
    fn default() -> Self {
        Self { subjects: Vec::new(), failed: Vec::new(), cut_sets: 10, budget: 1.0 }
    }
}

/// Fails if there is no service, or a subject is unknown. The scenario's name is left empty.
pub fn explain(
    usual: &Model,
    extremes: &Extremes,
    request: &Request,
    control: &Control,
) -> Result<Explanation> {
    let wanted = Candidates::new(&usual.network, &request.subjects)?;
    let mut failed = request.failed.clone();
    failed.sort_unstable();
    failed.dedup();
    let certain = failed.iter().map(|&element| (Cause::Own(element), Probability::ONE));
    let degraded = (!failed.is_empty()).then(|| usual.with_probabilities(certain));
    let model = degraded.as_ref().unwrap_or(usual);
    let mut found = Explanation {
        format: 1,
        labels: usual.network.labels.clone(),
        service_labels: usual.network.service_labels.clone(),
        ..Explanation::default()
    };
    let (Ok(as_usual), Ok(as_degraded)) = (
        State::of(&usual.system, |_| false, control),
        degraded.as_ref().map(|changed| State::of(&changed.system, |_| false, control)).transpose(),
    ) else {
        return Ok(ended(found, control));
    };
    let intact = as_degraded.as_ref().unwrap_or(&as_usual);
    let mut live: Vec<_> = model.service_gates.iter().map(|&gate| !intact.is_down(gate)).collect();
    model.without_room().iter().for_each(|service| live[service.index()] = false);
    let rest: Vec<_> = model.network.service_ids().filter(|id| live[id.index()]).collect();
    let without_room = usual.without_room();
    let is_down = |id: &ServiceId| {
        as_usual.is_down(usual.service_gates[id.index()]) || without_room.contains(id)
    };
    let down = usual.network.service_ids().filter(is_down).map(|id| &usual.network.services[id]);
    let down = Vec::from_iter(down);
    found.down_already = CutOffService::list(down.iter().copied());
    let down = some_of(down.iter().map(|service| &service.name), 5);
    if !down.is_empty() {
        found
            .notes
            .push(format!("Down with nothing failed, and left out of the customers lost: {down}."));
    }
    found.what_if = as_degraded.as_ref().map(|state| {
        what_if::compare(
            [usual, model],
            [&as_usual, state],
            extremes,
            &failed,
            request.budget,
            control,
        )
    });
    control.enter("ranking the services");
    let mut chosen = wanted.choose((model, extremes), &live, request.budget, control, &mut found);
    let up_gate = |chosen: &ChosenSubject| chosen.gate(model).filter(|&gate| !intact.is_down(gate));
    let watched = || chosen.iter().filter_map(|chosen| Some((chosen, up_gate(chosen)?)));
    let gates: Vec<_> = watched().map(|(_, gate)| gate).collect();
    let customers = model.customer_terms(&rest);
    let mut singles =
        single_failures::fail_each_alone(model, &customers, &gates, request.budget, control);
    let budget =
        Budget::new((SHARED_CUT_WORK * request.budget) as Work, &control.with_half_the_time());
    let crowding = singles.add_lack_of_room(model, &live, budget.clone());
    let services = Vec::from_iter(watched().filter_map(|(chosen, _)| chosen.service()));
    let by_chance = singles.by_chance_alone(model, &services, budget);
    found.notes.extend(singles.note_untried(control));
    for ((chosen, _), events) in watched().zip(&singles.points) {
        let crowding = crowding
            .iter()
            .filter(|&&(_, service)| Some(service) == chosen.service())
            .map(|&(element, _)| (element, true));
        let events = events.iter().map(|&event| (event, false)).chain(crowding);
        found.single_points_of_failure.extend(events.map(|(event, no_room)| {
            SinglePointOfFailure {
                subject: chosen.subject.subject.clone(),
                element: model.event_name(event),
                probability: model.system.probabilities[event].get(),
                no_room,
            }
        }));
    }
    found
        .single_points_of_failure
        .compact_sort_by_key(|point| Reverse(sort_key(point.probability)));
    for chosen in &mut chosen {
        let (service, subject) = (chosen.service(), &mut chosen.subject);
        let risks = by_chance.iter().filter(|(_, down)| Some(*down) == service);
        let points =
            found.single_points_of_failure.iter().filter(|point| point.subject == subject.subject);
        let is_certain = |risk: &String| points.clone().any(|point| point.element == *risk);
        subject.sufficient_risks = risks
            .map(|&(risk, _)| model.event_name(risk))
            .filter(|risk| !is_certain(risk))
            .collect();
        subject.all_tried_alone = singles.are_points_complete;
    }

    let times = request.budget * (12.0 / chosen.len() as f64).clamp(0.5, 4.0);
    let is_wide = request.budget <= 1.0 && is_wide(&model.system, control);
    let (count, budget) = (
        request.cut_sets.max(STAND_IN_CUTS).saturating_add(1),
        &mut Budget::new((SHARED_CUT_WORK * request.budget) as Work, control),
    );
    let listed = is_wide.then(|| likeliest_of_each(&model.system, &gates, count, budget));
    let listed = gates
        .iter()
        .zip(listed.into_iter().flatten())
        .filter_map(|(&gate, cuts)| Some((gate, cuts?)))
        .collect();
    let (lack_of_room, traffic) =
        overloads::examine((model, extremes), &chosen, (request.cut_sets, request.budget), control)
            .unzip();
    (found.traffic, found.diversity) = (traffic.flatten(), super::audit(usual, control));
    let is_asked =
        |name: &String| request.subjects.iter().any(|asked| asked == name || asked == NETWORK);
    found.diversity.retain(|shared| request.subjects.is_empty() || is_asked(&shared.service));
    let analysis = SubjectAnalysis {
        lack_of_room,
        model,
        singles: &singles,
        is_wide,
        listed,
        cut_sets: request.cut_sets,
        times,
        budget: request.budget,
        control,
    };
    control.enter("finding cut sets and importance");
    control.expect_more(chosen.len() as u64);
    let parts: Vec<_> =
        chosen.par_iter_mut().enumerate().map(|(at, chosen)| analysis.one(at, chosen)).collect();
    found.subjects.extend(chosen.into_iter().map(ChosenSubject::finish));
    found.warnings.extend(warnings_of_limits(
        found.subjects.iter().map(|explained| (&*explained.subject, explained.limited_by)),
    ));
    let (factors, mut elements) = singles.impact_factors(model, MOST_ELEMENTS);
    found.failure_impact_factors = factors;
    for part in parts {
        found.cut_sets.extend(part.cut_sets);
        found.importance.extend(part.importance);
        found.notes.extend(part.notes);
        elements = elements.max(part.elements);
    }
    found.cut_sets.compact_sort_by(|a, b| b.probability.total_cmp(&a.probability));
    if elements > MOST_ELEMENTS {
        let most = grouped(MOST_ELEMENTS as u64);
        found.notes.push(format!("Each list has only the {most} elements that matter most."));
    }
    if !model.network.counts_customers {
        found.notes.push("The model is of one connection, so its impact factors count no customers but that one's.".into());
    }
    Ok(ended(found, control))
}

fn ended(mut found: Explanation, control: &Control) -> Explanation {
    found.stopped_by = control.halted();
    found.warnings.extend(found.stopped_by.map(|by| match by == StoppedBy::Time {
        true => "the time limit passed, so the lists may be incomplete".into(),
        false => INTERRUPTED.into(),
    }));
    found
}

/// What all subjects have in common.
struct SubjectAnalysis<'a> {
    model: &'a Model,
    singles: &'a SingleFailures,
    lack_of_room: Option<LackOfRoom>,
    /// Then the solver is not tried on the subjects that the network's cuts bound closely.
    is_wide: bool,
    /// The cut sets that are known already.
    listed: BTreeMap<GateId, (Vec<MinimalCut>, Probability)>,
    cut_sets: usize,
    /// Each subject's work, in quick budgets.
    times: f64,
    /// That of the whole request.
    budget: f64,
    control: &'a Control,
}

/// What is found for one subject.
struct SubjectFindings {
    cut_sets: Vec<MinimalCutSet>,
    importance: Vec<Importance>,
    /// How many have an importance, listed or not.
    elements: usize,
    notes: Vec<String>,
}

impl SubjectAnalysis<'_> {
    fn record(&self, choice: MethodChoice, work: Work, subject: &str) {
        if let Some(log) = self.control.method_log() {
            log.record(("each subject", choice), work, [Some(subject.into())]);
        }
    }

    fn one(&self, at: usize, chosen: &mut ChosenSubject) -> SubjectFindings {
        let (system, budget) = (&self.model.system, quick_budget(self.control).scaled(self.times));
        let name = chosen.subject.subject.clone();
        let (mut cut_sets, mut notes) = (Vec::new(), Vec::new());
        let (terms, work) = (chosen.terms(self.model), (CUT_WORK * self.times) as Work);
        // With an excess, the monotone searches below speak only of being cut off.
        let excess = self.lack_of_room.as_ref().and_then(|found| found.excess[at].as_ref());
        if excess.is_none() && !is_close(chosen.subject.value.bounds()) {
            let alone = system.with_outputs([(Loss::Sum(terms.clone()), Scale::IDENTITY)]);
            let (known, hurried) =
                (chosen.subject.value.bounds(), self.control.with_half_the_time());
            let (bounds, spent) = partitioned(&alone, OutputId::new(0), known, work, &hurried);
            bounds.inspect(|&bounds| chosen.subject.value.tighten(bounds));
            self.record(MethodChoice::PartitionBounds, spent, &name);
        }
        let is_out_of_reach = self.is_wide
            && chosen.subject.value.exact.is_none()
            && is_close(chosen.subject.value.bounds());
        let mut basis = (!is_out_of_reach)
            .then(|| ImportanceBasis::from_model(system, &terms, &budget))
            .flatten();
        if let Some(gate) = chosen.gate(self.model) {
            let count =
                if basis.is_some() { self.cut_sets } else { self.cut_sets.max(STAND_IN_CUTS) };
            let (cuts, unseen) = self.listed.get(&gate).cloned().unwrap_or_else(|| {
                likeliest_cut_sets(
                    system,
                    gate,
                    count.saturating_add(1),
                    Budget::new(work, self.control),
                )
            });
            let (listed, unlisted) = cuts.split_at(cuts.len().min(self.cut_sets));
            let next = unlisted.first().map_or(unseen, |cut| cut.probability).get();
            chosen.subject.likeliest_unlisted = Some(next);
            if listed.len() < self.cut_sets && next > 0.0 {
                let found = counted(listed.len(), "cut set");
                notes.push(format!(
                    "The search stopped after {found} of `{name}`: {}.",
                    self.control.reason(OUT_OF_BUDGET)
                ));
            }
            cut_sets =
                cuts::described(self.model, &mut chosen.subject, listed, budget.scaled(0.25));
            if let (Some(found), Some(_)) = (&self.lack_of_room, excess) {
                let causes = chosen
                    .service()
                    .and_then(|service| found.causes.get(&service))
                    .cloned()
                    .unwrap_or_default();
                cut_sets = cuts::with_lack_of_room(
                    self.model,
                    &mut chosen.subject,
                    cut_sets,
                    (&causes, self.cut_sets),
                );
            }
            basis = basis.or_else(|| ImportanceBasis::from_cuts(system, &cuts, &budget));
        } else if basis.is_none() {
            let singles = ImportanceBasis::from_singles(system, &self.singles.customers);
            let most = chosen.subject.value.range().upper;
            let covered =
                |basis: &Option<ImportanceBasis>| basis.as_ref().map_or(0.0, |basis| basis.covered);
            let from_cuts = (covered(&singles) < NEARLY_ALL * most)
                .then(|| network_cuts::basis(system, &terms, self.budget, self.control))
                .flatten();
            // Single failures have what lack of room adds in them already.
            let more = excess.map_or(0.0, |excess| excess.mean);
            basis = from_cuts.filter(|cuts| cuts.covered + more >= covered(&singles)).or(singles);
        }
        let value = chosen.subject.value;
        let basis = basis.map(|basis| {
            excess
                .into_iter()
                .fold(basis, ImportanceBasis::with_excess)
                .of_at_least(value.range().lower)
        });
        chosen.subject.ranked_share = basis.as_ref().map_or(0.0, |basis| {
            let is_whole = basis.method == ImportanceMethod::Exact && excess.is_none();
            if is_whole {
                1.0
            } else {
                (basis.covered / value.value().unwrap_or(value.range().upper)).min(1.0)
            }
        });
        if let Some(basis) = &basis {
            let is_exact = basis.method == ImportanceMethod::Exact;
            let choice = if is_exact {
                MethodChoice::ExactImportance
            } else {
                MethodChoice::ImportanceFromCuts
            };
            self.record(choice, 0, &name);
        }
        let why = self.control.reason(OUT_OF_BUDGET);
        let out_of_reach = format!("There is no exact importance for `{name}`");
        notes.extend(match &basis {
            Some(basis) => basis
                .method
                .basis()
                .map(|part| format!("{out_of_reach}, only one from {part}: {why}.")),
            None => Some(format!("{out_of_reach}, nor an approximate one: {why}.")),
        });
        let rows =
            basis.map(|basis| basis.rows(self.model, &name, &terms, MOST_ELEMENTS, self.control));
        let (importance, elements) = rows.unwrap_or_default();
        self.control.advance(1);
        SubjectFindings { cut_sets, importance, elements, notes }
    }
}
