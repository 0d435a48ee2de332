//! From a search that has ended to what is reported: fresh figures, and what is proved.

use rayon::prelude::*;

use super::search::{FrontPoint, Search};
use super::{ROUNDING, Selection};
use crate::base::bounds::Bounds;
use crate::base::control::{Control, StoppedBy};
use crate::base::error::{Error, Note, Result};
use crate::base::words::{number, rounded, some_of};
use crate::results::{Choice, MeasureValue, Optimum, Share};
use crate::scenario::Case;
use crate::study::means::MeanFinder;
use crate::study::options::Options;
use crate::study::warnings::{FOR_A_STAND_IN, INTERRUPTED};

/// Only so many sampled points of a front are estimated afresh and kept.
const MOST_SAMPLED_POINTS: usize = 16;
/// A choice that is built has to agree this well with its value among all options.
const AGREEMENT: f64 = 1e-8;

#[derive(Clone, Copy)]
pub(super) struct Proof {
    /// As `Branching::run` gives it.
    pub best: Result<(), f64>,
    /// From the coverage bound: the least value within the spend, or the least cost of the target.
    pub least: f64,
    pub has_whole_front: bool,
}

pub(super) fn describe(
    search: &Search,
    (proof, greedy): (Proof, Option<Selection>),
    options: &Options,
    control: &Control,
) -> Result<(Optimum, Case)> {
    let (problem, goal, best) = (search.problem(), search.goal, search.best());
    let finder = MeanFinder::new(
        options,
        options.precision.unwrap_or(Share::ONE_PERCENT).get(),
        options.budget.unwrap_or(1.0),
        control,
    );
    // The winner of noisy estimates is flattered by them, so none of those is reported.
    let afresh = |point: &FrontPoint| {
        let is_built = point.value.lower.is_some() || point.options == best.options;
        let fresh = is_built
            .then(|| problem.value(finder.on_branch(1), &point.options))
            .flatten()
            .map(|it| it.0);
        fresh
            .filter(|it| it.exact.or(it.lower).is_some() || point.value.lower.is_some())
            .unwrap_or(point.value)
    };
    let mut points = Vec::from_iter(search.front.iter().filter(|it| it.cost <= best.cost));
    let stride = points
        .iter()
        .filter(|it| it.value.lower.is_some())
        .count()
        .div_ceil(MOST_SAMPLED_POINTS)
        .max(1);
    let mut places = 0..;
    points.retain(|it| {
        places.next().is_some_and(|at| at % stride == 0)
            || it.value.lower.is_none()
            || it.options == best.options
    });
    let values: Vec<_> = points.par_iter().map(|point| afresh(point)).collect();
    let value = values.last().copied().unwrap_or(best.value);

    // The hard bounds of the rivals that were evaluated, and of those that were not.
    let rivals = search
        .known
        .iter()
        .filter(|it| *it.0 != best.options)
        .filter_map(|it| Some((problem.cost(it.0), (*it.1)?.bound_lower)));
    let is_faithful = value.bounds().widened(AGREEMENT).overlaps(best.value.bounds());
    let is_sound = is_faithful && problem.case.extremes.is_empty();
    let (own, bound) = match goal.target {
        None => {
            let least = rivals.filter(|it| it.0 <= goal.spend * (1.0 + ROUNDING)).map(|it| it.1);
            (
                best.value.bound_upper,
                least.fold(proof.best.err().unwrap_or(f64::INFINITY), f64::min),
            )
        }
        Some(_) => {
            let cheapest =
                problem.option_ids().map(|it| problem.cost(&[it])).fold(f64::INFINITY, f64::min);
            let least = rivals.filter(|it| goal.is_met(it.1)).map(|it| it.0);
            (
                best.cost,
                least.fold(if proof.best.is_ok() { f64::INFINITY } else { cheapest }, f64::min),
            )
        }
    };
    let bound = bound.max(proof.least);
    let is_met = goal.target.is_none() || goal.is_met(best.value.bound_upper);
    let proved = is_sound && is_met && own <= bound * (1.0 + 2.0 * ROUNDING);
    let reached = if goal.target.is_some() { best.cost } else { value.central() };
    let bound = match (proved, is_faithful) {
        (true, _) => reached,
        (false, true) => {
            bound.min(if goal.target.is_some() { best.cost } else { value.bound_lower })
        }
        (false, false) => 0.0,
    };

    let choice = |options: &Selection, value: MeasureValue, proved| {
        let (Bounds { lower, upper }, cost) = (value.range(), problem.cost(options));
        let options = options.iter().map(|it| problem.offers[it.index()].id.clone()).collect();
        Choice { options, cost, value: value.central(), lower, upper, proved }
    };
    let is_all_exact = search.known.values().flatten().all(|value| value.exact.is_some());
    let front = points.iter().zip(values).map(|(point, value)| {
        choice(
            &point.options,
            value,
            if point.options == best.options {
                proved
            } else {
                is_sound && is_all_exact && proof.has_whole_front
            },
        )
    });
    let mut found = Optimum {
        format: 1,
        scenario: problem.case.name.clone(),
        seed: options.seed,
        measure: problem.row.measure.clone(),
        subject: problem.row.subject.clone(),
        spend: Some(goal.spend).filter(|spend| spend.is_finite()),
        target: goal.target,
        options: problem.offers.len(),
        best: choice(&best.options, value, proved),
        bound,
        gap: if reached > 0.0 { (1.0 - bound / reached).max(0.0) } else { 0.0 },
        front: front.collect(),
        greedy: greedy.and_then(|it| Some(choice(&it, (*search.known.get(&it)?)?, false))),
        prices: best.options.iter().map(|&it| problem.cost(&[it])).collect(),
        stopped_by: search
            .budget
            .control
            .halted()
            .or(Some(StoppedBy::Budget))
            .filter(|_| !proof.has_whole_front),
        notes: Vec::new(),
        warnings: Vec::new(),
        caveats: problem.case.caveats.only_assumed(),
    };
    found.warnings = warnings(&found, search, (proof, is_faithful))?;
    Note::put_first(&problem.case.notes, &mut found.notes, &mut found.warnings);
    Ok((found, problem.build(&best.options, &Control::new())?))
}

/// Fails if a target is out of reach.
fn warnings(
    found: &Optimum,
    search: &Search,
    (proof, is_faithful): (Proof, bool),
) -> Result<Vec<String>> {
    let (best, halted, mut warnings) = (&found.best, search.budget.control.halted(), Vec::new());
    if let Some(target) = found.target.filter(|_| !search.goal.is_met(best.value)) {
        let options =
            if best.options.is_empty() { "nothing".into() } else { some_of(&best.options, 12) };
        let (nothing, known) = if proof.has_whole_front {
            ("no choice", "can be had")
        } else {
            ("no choice was found that", "was found")
        };
        let cause = format!(
            "{nothing} reaches the target of {} for the {} of `{}`: the best that {known} is {}, for {}, by buying {options}",
            number(target),
            found.measure,
            found.subject,
            rounded(best.value, 6),
            number(best.cost),
        );
        if halted.is_none() && !search.goal.is_met(search.best().value.central()) {
            return Err(Error::input(
                cause,
                if found.spend.is_some() {
                    "raise --spend or the target, or add options"
                } else {
                    "raise the target, or add options"
                },
            )
            .at(search.problem().scenario.place()));
        }
        warnings.push(cause);
    } else if found.target.is_some() && !search.goal.is_met(best.upper) {
        warnings.push(
            "the interval of the best choice reaches above the target: try a finer --precision"
                .into(),
        );
    }
    warnings.extend(match halted.filter(|_| !proof.has_whole_front) {
        Some(StoppedBy::Time) => {
            Some("the time limit passed, so these are the best choices so far".into())
        }
        halted => halted.map(|_| INTERRUPTED.into()),
    });
    warnings.extend((!is_faithful).then(|| "the options act on each other in a way that the search did not allow for, so a better choice may exist".into()));
    warnings.extend((!search.problem().case.extremes.is_empty()).then(|| FOR_A_STAND_IN.into()));
    Ok(warnings)
}
