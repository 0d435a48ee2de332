//! The likeliest minimal cut sets of a service, and the share of its outage that they make up.

use fibercut_base::bounds::{Bounds, TIGHT};
use fibercut_base::budget::Budget;
use fibercut_base::sorting::CompactSort;
use fibercut_exact::solve;
use fibercut_model::{EventId, GateId, Loss, Model, Scale, System, SystemBuilder};
use fibercut_sample::search::MinimalCut;
use rustc_hash::FxHashMap;

use super::overloads::MinimalSets;
use crate::results::{ExplainedSubject, MinimalCutSet};

/// A system that fails by some cut sets alone, with one output for each: that it or an earlier
/// one has occurred. Also gives, by event, what it is in `whole`.
pub(super) fn unions_of(whole: &System, cuts: &[MinimalCut]) -> (System, Vec<EventId>) {
    let (mut builder, mut gates, mut events) =
        (SystemBuilder::default(), FxHashMap::default(), Vec::new());
    let mut union = GateId::NEVER;
    for cut in cuts {
        let gate_of = |&event: &EventId| {
            *gates.entry(event).or_insert_with(|| {
                events.push(event);
                builder.event(whole.probabilities[event], whole.events[event])
            })
        };
        let members = cut.events.iter().map(gate_of).collect();
        let cut = builder.gates.all(members);
        union = builder.gates.either(union, cut);
        let loss = builder.loss(Loss::sum([(union, 1)]));
        builder.output(loss, Scale::IDENTITY);
    }
    (builder.finish(), events)
}

/// Bounds this close serve as the unavailability in a share.
const CLOSE_ENOUGH: f64 = 1e-4;

/// Also raises the subject's lower bound to what the cut sets prove.
pub(super) fn described(
    model: &Model,
    subject: &mut ExplainedSubject,
    cuts: &[MinimalCut],
    budget: Budget,
) -> Vec<MinimalCutSet> {
    let (unions, _) = unions_of(&model.system, cuts);
    let covered = solve(&unions, budget);
    let value = &mut subject.value;
    if let (None, Some(all)) = (value.exact, covered.last()) {
        value.tighten(Bounds { lower: all.widened(TIGHT).lower, ..Bounds::UNKNOWN });
    }
    let is_known =
        value.bound_lower > 0.0 && value.bound_upper <= value.bound_lower * (1.0 + CLOSE_ENOUGH);
    let share = |part: f64| is_known.then(|| (part / value.bound_upper).min(1.0));
    let rows = cuts.iter().zip(covered).map(|(cut, covered)| MinimalCutSet {
        subject: subject.subject.clone(),
        elements: cut.events.iter().map(|&event| model.event_name(event)).collect(),
        probability: cut.probability.get(),
        share: share(cut.probability.get()),
        cumulative_share: covered.exact().and_then(share),
        no_room: false,
    });
    rows.collect()
}

/// Adds the sets that leave the service without room, and keeps the `most` likeliest of both kinds.
/// More failures may give it room again, so these sets have no share of its outage.
pub(super) fn with_lack_of_room(
    model: &Model,
    subject: &mut ExplainedSubject,
    mut cut_sets: Vec<MinimalCutSet>,
    (causes, most): (&MinimalSets, usize),
) -> Vec<MinimalCutSet> {
    let is_within = |events: &[EventId], cut: &MinimalCutSet| {
        events.iter().all(|&event| cut.elements.contains(&model.event_name(event)))
    };
    cut_sets.retain(|cut| !causes.sets.iter().any(|cause| is_within(&cause.events, cut)));
    cut_sets.iter_mut().for_each(|cut| cut.cumulative_share = None);
    cut_sets.extend(causes.sets.iter().map(|cause| MinimalCutSet {
        subject: subject.subject.clone(),
        elements: cause.names(model),
        probability: cause.probability,
        share: None,
        cumulative_share: None,
        no_room: true,
    }));
    cut_sets.compact_sort_by(|a, b| b.probability.total_cmp(&a.probability));
    cut_sets.truncate(most);
    subject.likeliest_unlisted = None;
    cut_sets
}
