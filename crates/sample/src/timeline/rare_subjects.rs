//! Choosing the subjects whose outages are planted, and bounding what their known cuts leave out.

use std::sync::Arc;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_model::{Cause, GateId, Loss, Model, OutputId, Scale, System};
use rayon::prelude::*;

use super::plan::{Timeline, WatchedGate};
use super::planted::{CutTimeline, EventLife, PERIOD_WORK, PlantedPeriods};
use crate::choice::rules::subjects_to_plant;
use crate::known_cuts::SHARE_OF_PRECISION;
use crate::search::{NetworkCuts, OutputCuts};
use crate::weighted_index::WeightedIndex;

/// With more occurrences than this in a period, a planted occurrence would seldom be the first, and
/// few trials would count.
/// Benchmark: `benches/services.py`, `sla`.
const MOST_OCCURRENCES: f64 = 2.0;
/// A service's tables are rebuilt for each block, so a service with more subsets than this is not
/// planted.
/// Benchmark: `benches/services.py`, `sla`.
const MOST_SUBSETS: usize = 200_000;

/// Keeps the subjects that planted periods serve with less work than plain ones.
pub(super) fn cheaper_than_plain(
    timeline: &Timeline,
    mut subjects: Vec<PlantedPeriods>,
) -> Vec<PlantedPeriods> {
    let period_work = timeline.block_work / timeline.block_trials as f64;

    let plain_work = |planted: &PlantedPeriods| {
        period_work / (planted.by_occurrences.total() * planted.services.len() as f64)
    };
    subjects.sort_by(|a, b| plain_work(b).total_cmp(&plain_work(a)));
    let plain_works = Vec::from_iter(subjects.iter().map(plain_work));
    subjects.truncate(subjects_to_plant(&plain_works, (2 * PERIOD_WORK) as f64));
    subjects
}

/// The subjects whose outages can be planted. `system` must be the system that the timeline was
/// made from.
pub(super) fn plantable(
    model: &Model,
    system: &System,
    timeline: &Arc<Timeline>,
    precision: f64,
    (work, control): (Work, &Control),
) -> Vec<PlantedPeriods> {
    if timeline.has_queue() || timeline.is_placed() {
        return Vec::new();
    }
    let repairs =
        || timeline.units.iter().map(|unit| unit.repair_hours).filter(|hours| hours.is_finite());
    let quickest = repairs().fold(f64::INFINITY, f64::min);
    // The omitted cuts are assumed to start and end as often as the quickest repair allows.
    let tolerance = SHARE_OF_PRECISION
        * precision
        * (quickest / repairs().fold(quickest, f64::max)).clamp(1e-3, 1.0)
        / 4.0;
    let alone = |watched: &WatchedGate| (Loss::sum([(watched.gate, 1)]), Scale::IDENTITY);
    let services = system.with_outputs(timeline.watched_gates.iter().map(alone));
    let budget = &mut Budget::new(NetworkCuts::usual_work(&services).min(work), control);
    let Ok(cuts) = NetworkCuts::search(&services, &services.output_ids(), tolerance, budget) else {
        return Vec::new();
    };
    let shared = Arc::new(CutTimeline {
        timeline: timeline.clone(),
        cuts,
        lives: lives(model, system, timeline),
    });
    let mut by_subject = vec![Vec::new(); timeline.shares.len()];
    for (at, watched) in timeline.watched_gates.iter().enumerate() {
        by_subject[watched.subject as usize].push((OutputId::new(at), f64::from(watched.services)));
    }
    let planted = |(subject, services): (usize, Vec<_>)| {
        budget.control.check().ok()?;
        planted(&shared, subject, &services, precision, quickest)
    };
    by_subject.into_par_iter().enumerate().filter_map(planted).collect()
}

fn lives(model: &Model, system: &System, timeline: &Timeline) -> Vec<Option<EventLife>> {
    let mut lives = vec![None; system.events.len()];
    let mut own_events = vec![None; model.element_gates.len()];
    for unit in timeline.units.iter().filter(|unit| unit.gate != GateId::NEVER) {
        let Some(event) = system.gates[unit.gate].event() else { continue };
        lives[event.index()] = Some(EventLife::Unit(*unit));
        unit.element.inspect(|element| own_events[element.index()] = Some(event));
    }
    for (life, cause) in lives.iter_mut().zip(&system.events) {
        if let Cause::Hit { risk, .. } = cause
            && model.system.gates[model.element_gates[risk.index()]].event().is_some()
        {
            *life = own_events[risk.index()].map(EventLife::HitOf);
        }
    }
    lives
}

/// `services` are outputs of the search, each with how many of the subject's services it stands for.
fn planted(
    shared: &Arc<CutTimeline>,
    subject: usize,
    services: &[(OutputId, f64)],
    precision: f64,
    quickest_repair: f64,
) -> Option<PlantedPeriods> {
    let CutTimeline { timeline, cuts, lives } = &**shared;
    let (all, live) = (timeline.live_services[subject] as f64, timeline.shares[subject].live);
    let is_drawn = |service: &OutputCuts| {
        let mut events = service.sure.iter().flat_map(|&(cut, _)| &cuts.cuts[cut as usize].events);
        service.subsets <= MOST_SUBSETS && events.all(|event| lives[event.index()].is_some())
    };
    let found = services.iter().map(|&(output, _)| cuts.of_output(output).filter(is_drawn));
    let found: Vec<_> = found.collect::<Option<_>>()?;
    let shares = || found.iter().zip(services.iter().map(|(_, count)| count / all));
    let by_occurrences = WeightedIndex::new(
        shares().map(|(service, share)| share * shared.occurrences(service).sum::<f64>()),
    );
    let unavailability: f64 =
        shares().map(|(service, share)| share * service.most_beyond_sure()).sum();
    let (terms, period) = (timeline.subject_terms[subject], timeline.terms.period.get());
    // While an omitted cut is down, any failure may also seem to start an outage, although the
    // service is down already.
    let onsets = cuts.most_order as f64 / quickest_repair + timeline.failures.total();
    let (occurrences, hours) =
        (live * unavailability * (1.0 + period * onsets), live * unavailability * period);
    let may_breach = f64::from(terms.is_breach(period));
    let penalty =
        terms.penalty_per_breach.get() * occurrences + terms.penalty_per_hour.get() * hours;
    let known = live * by_occurrences.total();
    (known > 0.0 && by_occurrences.total() <= MOST_OCCURRENCES && occurrences <= precision * known)
        .then(|| PlantedPeriods {
            shared: shared.clone(),
            subject,
            services: found,
            by_occurrences,
            omitted: [occurrences, hours, may_breach * occurrences, may_breach * penalty],
        })
}
