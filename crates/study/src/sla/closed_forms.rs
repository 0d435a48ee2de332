//! What is known of a timeline without drawing it.

use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
use fibercut_base::methods::MethodChoice;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use fibercut_exact::{conditionals, quick_budget};
use fibercut_model::{Cause, Output, OutputId, PlacedSystem, State, System};
use fibercut_sample::lanes::{Lanes, Program};
use fibercut_sample::timeline::{RepairableUnit, Terms, Timeline};
use rayon::prelude::*;

use super::exact_values::ExactSlaValues;
use super::markov_chain::MarkovChain;
use crate::values::{KnownMean, ROWS};

/// If the number of subjects times the system's size exceeds this, the subjects are not studied one
/// by one.
/// Benchmark: `sla` in `benches/speed`.
const MOST_SIZE_IN_ALL: usize = 20_000_000;
/// A frequency is a sum of differences, and counts as exact if rounding leaves it this good.
const FREQUENCY_ERROR: f64 = 1e-8;

/// For each output of the system, which has the timeline's subjects. `means` has their
/// unavailabilities, unless repairs have to queue.
pub(super) fn known(
    (system, placed): (&System, Option<&PlacedSystem>),
    means: Option<&[KnownMean]>,
    timeline: &Timeline,
    terms: &Terms,
    control: &Control,
) -> Vec<ExactSlaValues> {
    let own = &timeline.subject_terms;
    let mut known = match means {
        None => vec![ExactSlaValues::default(); system.outputs.len()],
        Some(means) => {
            with_unlimited_crews((system, placed), means, timeline.units(), own, control)
        }
    };
    if placed.is_none()
        && let Some(chain) = MarkovChain::new(system, timeline, terms)
    {
        let work = chain.fill_in(&mut known, own, control);
        if let Some(log) = control.method_log() {
            log.record((ROWS, MethodChoice::MarkovChain), work, known.iter().map(|_| None));
        }
    }
    for (known, terms) in known.iter_mut().zip(own) {
        if !terms.is_breach(terms.counted_hours()) || known.unavailability == Some(0.0) {
            (known.breach, known.excess_hours) = (Some(0.0), Some(0.0));
        } else if terms.allowance.get() == 0.0 {
            known.excess_hours = known.unavailability.map(|share| share * terms.counted_hours());
        }
    }
    known
}

/// Units are then independent, and these values hold for any distribution of repair times.
fn with_unlimited_crews(
    (system, placed): (&System, Option<&PlacedSystem>),
    means: &[KnownMean],
    units: &[RepairableUnit],
    terms: &[Terms],
    control: &Control,
) -> Vec<ExactSlaValues> {
    let subjects = system.outputs.len();
    let budget = quick_budget(control).scaled((2.0 / subjects as f64).min(1.0));
    let mut by_element: Vec<_> = units.iter().filter(|unit| unit.element.is_some()).collect();
    by_element.compact_sort_by_key(|unit| unit.element);
    let of_subject = |(at, mean): (usize, &KnownMean)| {
        let bounds = mean.modelled.bounds();
        let mut known =
            ExactSlaValues { unavailability: bounds.exact(), ..ExactSlaValues::default() };
        if known.unavailability.is_none() {
            return ExactSlaValues { unavailability_bounds: Some(bounds), ..known };
        }
        let is_placed = placed.is_some_and(|placed| placed.is_placed[at]);
        if is_placed || subjects * system.size() > MOST_SIZE_IN_ALL || control.halted().is_some() {
            return known;
        }
        let part = system.pruned(&[OutputId::new(at)]);
        let unit_of = |cause: &Cause| {
            let found = by_element.binary_search_by_key(&Some(cause.own()?), |unit| unit.element);
            Some(by_element[found.ok()?])
        };
        let units: Vec<_> = part.events.iter().map(unit_of).collect();
        known.outages_per_hour = frequency(&part, &units, &budget);
        if terms[at].allowance.get() == 0.0 && terms[at].week.is_none() {
            known.breach = any_downtime_in_series(&part, &units, &terms[at], &budget);
        }
        known
    };
    means.par_iter().enumerate().map(of_subject).collect()
}

/// The sum over units of how often each fails, times its Birnbaum importance.
///
/// A hit adds no term. While its risk is idle it has no effect, so drawing it afresh at the onset
/// comes to the same as having drawn it before.
fn frequency(part: &System, units: &[Option<&RepairableUnit>], budget: &Budget) -> Option<f64> {
    let Output { loss, scale } = part.outputs[0];
    let found = conditionals(part, part.losses[loss].terms()?, budget.clone())?;
    let (mut sum, mut error) = (0.0, 0.0);
    for (unit, [up, down]) in units.iter().zip(found.given) {
        let Some(unit) = unit else { continue };
        let share = unit.unavailability.get();
        sum += share / unit.repair_hours * (down - up).max(0.0);
        error += (1e-14 * share * down + found.slack / (1.0 - share)) / unit.repair_hours;
    }
    (error <= FREQUENCY_ERROR * sum).then(|| sum * scale.apply(1))
}

/// Where one service needs every unit, it has no downtime just if all start up and none fails.
fn any_downtime_in_series(
    part: &System,
    units: &[Option<&RepairableUnit>],
    terms: &Terms,
    budget: &Budget,
) -> Option<f64> {
    let Output { loss, scale } = part.outputs[0];
    let (all, events) = (part.losses[loss].ceiling(), Vec::from_iter(part.event_ids()));
    if part.size() * units.len() > MOST_SIZE_IN_ALL || State::intact(part).loss(loss) > 0 {
        return None;
    }
    let (program, mut in_series) = (Program::new(part, &[]), true);
    let check = |batch: &[_], lanes: &Lanes| {
        in_series &= (0..batch.len()).all(|lane| lanes.loss(loss, lane) == all)
    };
    Lanes::new(&program, budget.clone()).fail_each(&events, None, check).ok()?;
    let hazard = |unit: &Option<&RepairableUnit>| {
        unit.map(|unit| unit.unavailability.hazard() + unit.rate() * terms.period.get())
    };
    let hazard = units.iter().map(hazard).sum::<Option<f64>>().filter(|_| in_series)?;
    Some(Probability::from_hazard(hazard).get() * scale.apply(all))
}
