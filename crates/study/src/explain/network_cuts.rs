//! The importance for all customers from the cuts of the whole network, where the solver gives up.

use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
use fibercut_base::sorting::CompactSort;
use fibercut_model::{EventId, Loss, OutputId, Scale, System, Term};
use fibercut_sample::search::NetworkCuts;
use rustc_hash::FxHashMap;

use super::importance::ImportanceBasis;
use super::single_failures::while_active;
use crate::Options;
use crate::results::ImportanceMethod;
use crate::values::{Policy, Question, find};

const OUTPUT: OutputId = OutputId::new(0);
/// The share of the mean that the cuts which are not found may make up.
const TOLERANCE: f64 = 0.005;
/// The sum over the cuts counts some outages twice. It is used if that adds at most this share.
const MOST_OVERLAP: f64 = 0.1;
/// The risks with too many cuts to list that are solved or sampled one by one, and how well.
const MOST_WIDE_RISKS: usize = 16;
const WIDE_RISK_PRECISION: f64 = 0.02;

/// `times` scales the usual work.
pub(super) fn basis(
    whole: &System,
    terms: &[Term],
    times: f64,
    control: &Control,
) -> Option<ImportanceBasis> {
    let system =
        whole.with_outputs([(Loss::Sum(terms.to_vec()), Scale::IDENTITY)]).pruned(&[OUTPUT]);
    let budget = &mut Budget::new(NetworkCuts::usual_work(&system), &control.with_half_the_time())
        .scaled(times);
    let found = NetworkCuts::search(&system, &[OUTPUT], TOLERANCE, budget).ok()?;
    let cuts = found.of_output(OUTPUT)?;
    let places = FxHashMap::from_iter(whole.events.iter().zip(0..));
    let (mut mean, mut parts) = (0.0, vec![0.0; whole.events.len()]);
    let mut add = |events: &[EventId], part: f64| {
        events.iter().for_each(|&event| parts[places[&system.events[event]]] += part);
        mean += part;
    };
    let part =
        |&(cut, customers): &(u32, u64)| found.cuts[cut as usize].probability * customers as f64;
    let least = found.bounds_without_wide_risks(&cuts).lower;
    (cuts.sure.iter().map(part).sum::<f64>() <= (1.0 + MOST_OVERLAP) * least).then_some(())?;
    for sure @ &(cut, _) in &cuts.sure {
        add(&found.cuts[cut as usize].events, part(sure));
    }

    let mut triggers =
        Vec::from_iter(found.wide_risks.iter().flat_map(|risk| &risk.triggers).copied());
    triggers.sort_unstable();
    triggers.dedup();
    let mut most_added = vec![0.0; system.events.len()];
    for &(cut, most) in &cuts.possible {
        found.cuts[cut as usize].events.iter().for_each(|event| most_added[event.index()] += most);
    }
    triggers.compact_sort_by(|a, b| most_added[b.index()].total_cmp(&most_added[a.index()]));
    let times = times / triggers.len().clamp(1, MOST_WIDE_RISKS) as f64;
    let policy = Policy::usual(&Options::default(), WIDE_RISK_PRECISION, times, control);
    for risk in
        triggers.into_iter().take(MOST_WIDE_RISKS).take_while(|_| control.halted().is_none())
    {
        let active = while_active(system.clone(), risk).pruned(&[OUTPUT]);
        let means = find(&Question::as_modelled("the importance of risks", active), policy).means;
        add(&[risk], system.probabilities[risk].get() * means[0].modelled.best());
    }
    ImportanceBasis::from_parts(whole, mean, &parts, ImportanceMethod::CutSets)
}
