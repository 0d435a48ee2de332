//! From a search that has ended to what is reported: fresh figures, and what is proved.

use fibercut_base::bounds::Bounds;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::{number, rounded, some_of};
use fibercut_sample::Purpose;
use fibercut_scenario::Case;
use rayon::prelude::*;

use super::branching::Unevaluated;
use super::search::{FrontPoint, Search};
use super::{ROUNDING, Selection};
use crate::options::Options;
use crate::results::{Choice, MeasureValue, Optimum, Share};
use crate::values::{KnownMean, Policy};
use crate::warnings::{INTERRUPTED, of_limits};

/// Only so many sampled points of a front are estimated afresh and kept.
const MOST_SAMPLED_POINTS: usize = 16;
/// A choice that is built has to agree this well with its value among all options.
const AGREEMENT: f64 = 1e-8;
/// A choice that can be better by less than this share is no rival worth naming.
const LEAST_LEAD: f64 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Proof {
    /// From the search for the best choice.
    pub best: Unevaluated,
    /// From the coverage bound: the least value within the spend, or the least cost of the target.
    pub least: f64,
    pub has_whole_front: bool,
}

pub(super) fn describe(
    search: &Search,
    (proof, greedy): (Proof, Option<Selection>),
    options: &Options,
    control: &Control,
) -> Result<(Optimum, Option<Case>)> {
    let (problem, goal, best) = (search.problem(), search.goal, search.best());
    let mut points = front_afresh(search, options, control);
    let fresh = points.last().map_or(best.known, |(_, fresh)| *fresh);
    let is_faithful = fresh.bounds().widened(AGREEMENT).overlaps(best.known.bounds());
    for (point, fresh) in points.iter_mut().filter(|_| is_faithful) {
        fresh.modelled.tighten(point.known.modelled.bounds().widened(AGREEMENT));
    }
    let fresh = points.last().map_or(best.known, |(_, fresh)| *fresh);

    let least = least_possible(search, proof);
    let (own, is_met) = match goal.target {
        None => (fresh.bounds().upper.min(best.known.bounds().upper), true),
        Some(_) => (best.cost, goal.is_met(best.known.bounds().upper)),
    };
    let proved = is_faithful && is_met && own <= least * (1.0 + 2.0 * ROUNDING);
    let value = fresh.modelled.value().filter(|_| fresh.hazard.is_none());
    let (reached, at_least) = match goal.target {
        None => (value.unwrap_or(fresh.range().upper), fresh.bounds().lower),
        Some(_) => (best.cost, best.cost),
    };
    let bound = match (proved, is_faithful) {
        (true, _) if value.is_some() => reached,
        (_, true) => least.min(at_least),
        (_, false) => 0.0,
    };

    let choice = |options: &Selection, known: KnownMean, proved| {
        let Bounds { lower, upper } = known.reported().range();
        Choice {
            options: options
                .iter()
                .map(|option| problem.offers[option.index()].id.clone())
                .collect(),
            cost: problem.cost(options),
            value: known.modelled.value().map_or(f64::NAN, |value| value.max(lower).min(upper)),
            lower,
            upper,
            proved,
            limited_by: known.limited_by(),
        }
    };
    let as_searched =
        |options: &Selection| Some(choice(options, (*search.known.get(options)?)?, false));
    let is_all_exact =
        search.known.values().flatten().all(|known| known.bounds().exact().is_some());
    let is_front_proved = is_faithful && is_all_exact && proof.has_whole_front;
    let front = points.iter().map(|&(point, fresh)| {
        let proved = if point.options == best.options { proved } else { is_front_proved };
        choice(&point.options, fresh, proved)
    });
    let halted = search.budget.control.halted();
    let mut found = Optimum {
        format: 1,
        scenario: problem.case.name.clone(),
        seed: options.seed,
        measure: problem.row.measure.clone(),
        subject: problem.row.subject.clone(),
        spend: Some(goal.spend).filter(|spend| spend.is_finite()),
        target: goal.target,
        options: problem.offers.len(),
        best: choice(&best.options, fresh, proved),
        bound,
        gap: if reached > 0.0 && !proved { (1.0 - bound / reached).max(0.0) } else { 0.0 },
        front: front.collect(),
        greedy: greedy.as_ref().and_then(as_searched),
        rival: rival(search).filter(|_| !proved).and_then(as_searched),
        prices: best.options.iter().map(|&option| problem.cost(&[option])).collect(),
        stopped_by: halted.or(Some(StoppedBy::Budget)).filter(|_| !proof.has_whole_front),
        notes: Vec::new(),
        warnings: Vec::new(),
        caveats: problem.case.caveats.only_assumed(),
    };
    found.warnings = warnings(&found, search, is_faithful)?;
    Note::put_first(&problem.case.notes, &mut found.notes, &mut found.warnings);
    Ok((found, problem.build(&best.options, control).ok()))
}

/// The front up to the best choice, each point with the figures to report for it.
fn front_afresh<'a>(
    search: &'a Search,
    options: &Options,
    control: &Control,
) -> Vec<(&'a FrontPoint, KnownMean)> {
    let (problem, best) = (search.problem(), search.best());
    let precision = options.precision.unwrap_or(Share::ONE_PERCENT).get();
    let policy = Policy::usual(options, precision, options.budget.unwrap_or(1.0), control);
    let is_sampled = |point: &FrontPoint| point.known.modelled.lower.is_some();
    let mut points = Vec::from_iter(search.front.iter().filter(|point| point.cost <= best.cost));
    let sampled = points.iter().filter(|point| is_sampled(point)).count();
    let (stride, mut places) = (sampled.div_ceil(MOST_SAMPLED_POINTS).max(1), 0..);
    points.retain(|point| {
        places.next().is_some_and(|at| at % stride == 0)
            || !is_sampled(point)
            || point.options == best.options
    });
    // The winner of noisy estimates is flattered by them, so none of those is reported.
    let afresh = |point: &FrontPoint| {
        let mut unflattered = point.known;
        if !point.options.is_empty() {
            unflattered.modelled = MeasureValue::within(point.known.modelled.bounds());
        }
        let is_due =
            (is_sampled(point) || point.options == best.options) && control.halted().is_none();
        let fresh = is_due
            .then(|| {
                problem.value(
                    policy.on_branch(|stream| stream.branch_for(Purpose::FreshSample)),
                    &point.options,
                )
            })
            .flatten();
        let width = |known: KnownMean| known.range().upper - known.range().lower;
        let is_better = |fresh: &KnownMean| {
            fresh.modelled.exact.is_some() || width(*fresh) < width(unflattered)
        };
        fresh.map(|(fresh, _)| fresh).filter(is_better).unwrap_or(unflattered)
    };
    points.into_par_iter().map(|point| (point, afresh(point))).collect()
}

/// The other choices that were evaluated and are within the spend, each with its cost.
fn others<'a>(search: &'a Search) -> impl Iterator<Item = (&'a Selection, f64, KnownMean)> {
    let (best, most) = (&search.best().options, search.goal.spend * (1.0 + ROUNDING));
    search.known.iter().filter_map(move |(options, known)| {
        let cost = search.problem().cost(options);
        (options != best && cost <= most).then_some((options, cost, (*known)?))
    })
}

/// By hard bounds alone: the least value of another choice, or the least cost of one that may meet
/// the target.
fn least_possible(search: &Search, proof: Proof) -> f64 {
    let (problem, goal) = (search.problem(), search.goal);
    let least = match goal.target {
        None => {
            let values = others(search).map(|(_, _, known)| known.bounds().lower);
            values.fold(proof.best.least_value, f64::min)
        }
        Some(_) => {
            let singles = problem.option_ids().filter(|_| !proof.best.is_complete);
            let meeting = others(search).filter(|(_, _, known)| goal.is_met(known.bounds().lower));
            let costs = meeting.map(|(_, cost, _)| cost);
            costs.chain(singles.map(|option| problem.cost(&[option]))).fold(f64::INFINITY, f64::min)
        }
    };
    least.max(proof.least)
}

/// The choice with the best claim among those that were evaluated and may beat the best.
fn rival<'a>(search: &'a Search) -> Option<&'a Selection> {
    let (goal, best) = (search.goal, search.best());
    let claims = others(search).filter_map(|(options, cost, known)| {
        let Bounds { lower, upper } = known.range();
        let (may_win, claim) = match goal.target {
            None => (lower * (1.0 + LEAST_LEAD) < best.known.range().upper, [upper, cost]),
            Some(_) => {
                (goal.is_met(lower) && (cost < best.cost || !goal.is_met(best.rank)), [cost, upper])
            }
        };
        may_win.then_some((claim.map(f64::to_bits), options))
    });
    claims.min().map(|(_, options)| options)
}

/// Fails if a target is out of reach.
fn warnings(found: &Optimum, search: &Search, is_faithful: bool) -> Result<Vec<String>> {
    let (best, goal, mut warnings) = (&found.best, search.goal, Vec::new());
    let halted = found.stopped_by.filter(|&by| by != StoppedBy::Budget);
    let has_value = !best.value.is_nan() && best.limited_by.is_none();
    let is_missed = !goal.is_met(if has_value { best.value } else { best.upper });
    if let Some(target) = goal.target.filter(|_| is_missed) {
        let options =
            if best.options.is_empty() { "nothing".into() } else { some_of(&best.options, 12) };
        let may_be_met = found.rival.is_some() || goal.is_met(best.lower);
        let (nothing, known) = match found.stopped_by {
            _ if may_be_met => ("no choice is shown to reach", "was found"),
            None => ("no choice reaches", "can be had"),
            Some(_) => ("no choice was found that reaches", "was found"),
        };
        let value = match has_value {
            true => rounded(best.value, 6),
            false => format!("{} to {}", rounded(best.lower, 3), rounded(best.upper, 3)),
        };
        let cause = format!(
            "{nothing} the target of {} for the {} of `{}`: the best that {known} is {value}, for {}, by buying {options}",
            number(target),
            found.measure,
            found.subject,
            number(best.cost),
        );
        if halted.is_none() && !may_be_met && !goal.is_met(search.best().rank) {
            let cure = match found.spend {
                Some(_) => "raise --spend or the target, or add options",
                None => "raise the target, or add options",
            };
            return Err(Error::input(cause, cure).at(search.problem().scenario.place()));
        }
        warnings.push(cause);
    } else if found.target.is_some() && !goal.is_met(best.upper) {
        warnings.push(
            "the interval of the best choice reaches above the target: try a finer --precision"
                .into(),
        );
    }
    warnings.extend(halted.map(|by| match by == StoppedBy::Time {
        true => "the time limit passed, so the search was cut short: these are the best choices so far".into(),
        false => INTERRUPTED.into(),
    }));
    warnings.extend((!is_faithful).then(|| "the options act on each other in a way that the search did not allow for, so a better choice may exist".into()));
    warnings
        .extend(of_limits(found.front.iter().chain(&found.rival).map(|choice| choice.limited_by)));
    Ok(warnings)
}
