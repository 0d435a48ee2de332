//! Draw the timeline, and set the exact values beside it.

use std::sync::Arc;

use fibercut_base::bounds::Bounds;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::error::{Error, Result};
use fibercut_base::methods::MethodChoice;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::{rounded, some_of};

use fibercut_model::stats::Interval;
use fibercut_model::{Measure, Model, OutputId, Role};
use fibercut_sample::timeline::{
    Quantity, SampledPeriods, SubjectPeriods, Terms, Timeline, TimelineGoal, draw,
};
use fibercut_sample::{Method, SamplingContext, StoppingRule, Stream};
use fibercut_scenario::Case;
use fibercut_scenario::hazards::Extremes;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::closed_forms::known;
use super::exact_values::ExactSlaValues;
use super::placed::{forget_partly_carried, with_unplaced_down};

use crate::lost_traffic::{lost_traffic, traffic_output};
use crate::options::Options;
use crate::results::{
    DowntimeQuantile, QUANTILE_LEVELS, Row, ServiceTarget, Share, SlaResults, SlaRows,
};
use crate::values::{HazardRange, Policy, Question, ROWS, Solving, find, warnings_of_limits};
use crate::warnings::{names, of_halt};

/// Fails if there is no service, or some element lacks a repair time.
pub fn simulate(
    case: &Case,
    terms: &Terms,
    options: &Options,
    control: &Control,
) -> Result<SlaResults> {
    let control = &control.with_time_limit(options.time_limit);
    let hurried = &control.with_time_limit(options.time_limit.map(|limit| limit / 4));
    let (model, extremes) = (&case.model, &case.extremes);
    // With limited crews, the elements are not independent, as this row takes them to be.
    let lost = terms
        .crews
        .is_none()
        .then(|| lost_traffic(model, extremes, options, 0.1, hurried))
        .flatten();
    let mut sla = simulate_model(&case.name, (model, extremes), terms, options, control)?;
    if lost.is_none() && traffic_output(&case.model).is_some() {
        sla.results
            .notes
            .push("The lost traffic is left out, as it is only known for unlimited crews.".into());
    }
    sla.results.rows.extend(lost);
    let limits = sla.results.rows.iter().map(|row| (&*row.subject, row.limited_by));
    sla.results.warnings.extend(warnings_of_limits(limits));
    sla.results.caveats = case.caveats.clone();
    sla.results.open_with(&case.notes);
    Ok(sla)
}

/// Takes the range of each subject's unavailability. With unlimited crews it bounds the mean
/// downtime. Of the other measures it only shows that their intervals are for a stand-in.
fn widen(
    sla: &mut SlaResults,
    hazards: impl Iterator<Item = Option<HazardRange>>,
    has_queue: bool,
) {
    let minutes = sla.terms.counted_hours() * 60.0;
    for ((rows, quantiles), hazard) in sla.subjects_mut().zip(hazards) {
        let Some(hazard) = hazard else { continue };
        for row in rows.in_order() {
            if row.measure == Measure::DOWNTIME_MINUTES && !has_queue {
                hazard.widen(row, |share| share * minutes);
            } else {
                (row.limited_by, row.approximate) = (Some(hazard.limited_by), true);
            }
        }
        quantiles.iter_mut().for_each(|quantile| quantile.approximate = true);
    }
}

pub(super) fn simulate_model(
    name: &str,
    (model, extremes): (&Model, &Extremes),
    terms: &Terms,
    options: &Options,
    control: &Control,
) -> Result<SlaResults> {
    let control = &control.with_time_limit(options.time_limit);
    let subjects = model.rows.iter().filter(|row| row.measure == Measure::UNAVAILABILITY);
    let (names, outputs): (Vec<&str>, Vec<_>) =
        subjects.clone().map(|row| (&*row.subject, row.output)).unzip();
    if names.is_empty() {
        return Err(Error::input(
            "the scenario has no service for an SLA to cover",
            "add a [[service]], or name two nodes with --from and --to",
        ));
    }

    let of_subjects = |model: &Model| {
        let mut systems = model.systems_of(&outputs);
        systems.system = model.system.pruned(&outputs);
        systems.placed.take_if(|placed| !placed.is_placed.contains(&true));
        systems
    };
    let question = Question::new(ROWS, (model, extremes), of_subjects).named_after(subjects);
    let (system, placed) = (&question.systems.system, question.systems.placed.as_ref());
    let simulated = placed.map_or_else(|| system.clone(), with_unplaced_down);
    let promised = FxHashMap::from_iter(
        model.network.services.iter().filter_map(|service| Some((&*service.name, service.target?))),
    );
    let targets = Vec::from_iter(names.iter().map(|name| promised.get(name).copied()));
    let timeline = Arc::new(Timeline::new(model, &simulated, terms, &targets, control)?);
    // Half of a time limit is kept for sampling, which has something to show at any moment.
    control.enter("solving");
    let hurried = control.with_half_the_time();
    let mut policy = Policy::beside_sampling(options, &hurried);
    // Where repairs queue, the elements are not independent, as the solver takes them to be.
    if timeline.has_queue() {
        policy.solving = Solving::OnlyHazardLimits;
    }
    let means = find(&question, policy).means;
    let known = match options.exact {
        true => known(
            (system, placed),
            (!timeline.has_queue()).then_some(&means),
            &timeline,
            terms,
            &hurried,
        ),
        false => vec![ExactSlaValues::default(); names.len()],
    };
    let unfinished = (options.exact && hurried.halted().is_some())
        .then(|| format!("Some exact values may be missing: {}.", hurried.reason("")));
    let goal = TimelineGoal {
        stop: options.stop(0),
        precision: options.precision.unwrap_or(Share::ONE_PERCENT).get(),
        confidence: options.confidence,
        patient: options.precision.is_some()
            || options.budget.is_some()
            || options.time_limit.is_some(),
    };
    control.enter("simulating periods");
    let drawn = draw(
        model,
        system,
        &timeline,
        goal,
        SamplingContext { stream: Stream::new(options.seed), store: None, control },
    );
    for (method, choice) in
        [(Method::Crude, MethodChoice::PlainPeriods), (Method::Rare, MethodChoice::PlantedPeriods)]
    {
        let work = drawn.work_by(method);
        let taken = (0..names.len()).filter(|&at| drawn.of(at).method() == method);
        if work > 0 {
            question.record(choice, work, taken.map(OutputId::new), control);
        }
    }
    let builder = RowBuilder {
        drawn: &drawn,
        terms: &timeline.subject_terms,
        goal,
        approximate: timeline.warm_up_hours().is_some(),
    };

    let mut results = options.empty_results(name);
    let subjects = || names.par_iter().enumerate();
    results.rows = subjects()
        .flat_map_iter(|(at, name)| builder.rows(at, name, known[at]).in_order())
        .collect();
    let downtime_quantiles =
        subjects().flat_map_iter(|(at, name)| builder.quantiles(at, name)).collect();
    if !terms.is_breach(terms.counted_hours()) {
        results
            .notes
            .push("The allowance is the whole period or more, so nothing can breach it.".into());
    }
    results.notes.extend(timeline.warm_up_hours().map(|hours| {
        format!("The crews are too busy for an exact start, so each period follows a warm-up of {} hours.", rounded(hours, 3))
    }));
    results.notes.extend(unfinished);
    let targets = names.iter().zip(targets).zip(&timeline.subject_terms).filter_map(
        |((&name, target), terms)| {
            Some(ServiceTarget {
                subject: name.into(),
                availability: target?.get(),
                allowance_minutes: 60.0 * terms.allowance.get(),
            })
        },
    );
    let mut sla =
        SlaResults { results, terms: *terms, targets: targets.collect(), downtime_quantiles };
    sla.results.warnings = warnings(&sla, &timeline, goal);
    sla.results.warnings.extend(risks_without_crews(model, &timeline, terms));
    placed.inspect(|placed| forget_partly_carried(&mut sla, placed));
    widen(&mut sla, means.iter().map(|mean| mean.hazard), timeline.has_queue());
    Ok(sla)
}

struct RowBuilder<'a> {
    drawn: &'a SampledPeriods,
    /// By subject.
    terms: &'a [Terms],
    goal: TimelineGoal,
    approximate: bool,
}

impl RowBuilder<'_> {
    fn rows(&self, at: usize, name: &str, known: ExactSlaValues) -> SlaRows<Row> {
        let (drawn, terms) = (&self.drawn.of(at), &self.terms[at]);
        let (period, counted) = (terms.period.get(), terms.counted_hours());
        let row = |measure, interval: Interval, exact| {
            self.row(Row { exact, ..Row::new(measure, name) }, drawn, interval)
        };
        let exact_length =
            known.unavailability.zip(known.outages_per_hour).filter(|&(_, rate)| rate > 0.0);
        let mean_outage = match drawn.has_mean_outage() {
            true => {
                let unknown = Interval::around(f64::NAN, Bounds::UNKNOWN);
                let found = row(
                    Measure::MEAN_OUTAGE_HOURS,
                    drawn.mean_outage_hours().unwrap_or(unknown),
                    exact_length.map(|(share, rate)| share / rate),
                );
                // A halt widens this interval even if it comes after the last period.
                Row { stopped_by: drawn.hurried_by.or(found.stopped_by), ..found }
            }
            false => Row::new(Measure::MEAN_OUTAGE_HOURS, name),
        };
        let minutes = |share: f64| share * counted * 60.0;
        let outages = row(
            Measure::OUTAGES_PER_YEAR,
            drawn.outages().map(|count| count * HOURS_PER_YEAR / period),
            known.outages_per_hour.map(|rate| rate * HOURS_PER_YEAR * (counted / period)),
        );
        let downtime = Row {
            bound_lower: known.unavailability_bounds.map(|bounds| minutes(bounds.lower)),
            bound_upper: known.unavailability_bounds.map(|bounds| minutes(bounds.upper)),
            ..row(
                Measure::DOWNTIME_MINUTES,
                drawn.downtime_hours().map(|hours| hours * 60.0),
                known.unavailability.map(minutes),
            )
        };
        let breach = row(Measure::BREACH_PROBABILITY, drawn.breach(), known.breach);
        let penalty = row(Measure::EXPECTED_PENALTY, drawn.penalty(), known.penalty(terms));
        let with_raw = |mut row: Row, raw| {
            row.take_raw(raw);
            row
        };
        let raw = |quantity, factor| drawn.raw_estimate(quantity).linear(0.0, factor);
        SlaRows {
            outages: with_raw(outages, raw(Quantity::Outages, HOURS_PER_YEAR / period)),
            mean_outage: with_raw(mean_outage, drawn.raw_mean_outage_hours()),
            downtime: with_raw(downtime, raw(Quantity::Downtime, 60.0)),
            breach: with_raw(breach, raw(Quantity::Breach, 1.0)),
            penalty: with_raw(penalty, raw(Quantity::Penalty, 1.0)),
        }
    }

    fn row(&self, row: Row, drawn: &SubjectPeriods, interval: Interval) -> Row {
        let periods = drawn.count();
        let is_precise = matches!(self.goal.stop, StoppingRule::Precision { .. })
            && interval.half_width() <= self.goal.precision * interval.estimate;
        Row {
            method: Some(drawn.method()),
            trials: Some(periods),
            estimate: Some(interval.estimate).filter(|estimate| periods > 0 && !estimate.is_nan()),
            lower: Some(interval.lower),
            upper: Some(interval.upper),
            approximate: self.approximate,
            stopped_by: Some(if is_precise { StoppedBy::Precision } else { self.drawn.stopped_by }),
            ..row
        }
    }

    fn quantiles(&self, at: usize, name: &str) -> impl Iterator<Item = DowntimeQuantile> {
        let drawn = self.drawn.of(at);
        let (found, periods) =
            (drawn.quantiles(&QUANTILE_LEVELS.map(|(level, _)| level)), drawn.as_plain_periods());
        QUANTILE_LEVELS.into_iter().zip(found).map(move |((level, measure), interval)| {
            DowntimeQuantile {
                subject: name.into(),
                level,
                measure,
                downtime_minutes: (periods * (1.0 - level) > 0.999).then_some(interval.estimate),
                lower: interval.lower,
                upper: interval.upper,
                promised_availability: Some(
                    1.0 - interval.upper / (60.0 * self.terms[at].counted_hours()),
                )
                .filter(|_| periods * (1.0 - level) > 0.999),
                approximate: self.approximate,
            }
        })
    }
}

/// Fewer crews change nothing for what a risk hits, which flatters a network after a storm.
fn risks_without_crews(model: &Model, timeline: &Timeline, terms: &Terms) -> Option<String> {
    let elements = timeline.units().iter().filter_map(|unit| unit.element);
    let risks = elements
        .map(|id| &model.network.elements[id])
        .filter(|element| matches!(element.role, Role::Risk(_)));
    let names = terms.crews.map(|_| some_of(risks.map(|risk| &risk.name), 3))?;
    (!names.is_empty()).then(|| format!(
        "--crews does not apply to {names}: what a risk, a common cause, a regional event or rain takes down uses no crew, and all comes back when the event ends; if crews must repair it, give the event an `mttr_hours` that covers the whole job"
    ))
}

fn warnings(sla: &SlaResults, timeline: &Timeline, goal: TimelineGoal) -> Vec<String> {
    let listed = |names: Vec<String>| (!names.is_empty()).then(|| some_of(names, 3));
    let unseen =
        |row: &Row| row.estimate == Some(0.0) && row.upper > Some(0.0) && row.exact != Some(0.0);
    let quiet = sla.subjects().filter(|subject| unseen(subject.rows.downtime));
    let unbroken = sla
        .subjects()
        .filter(|subject| unseen(subject.rows.breach) && !unseen(subject.rows.downtime));
    let is_short =
        |row: &&Row| row.stopped_by == Some(StoppedBy::Budget) && row.estimate > Some(0.0);
    let crews = sla.terms.crews.map_or(f64::INFINITY, |crews| f64::from(crews.get()));
    let more = if goal.patient {
        "try --budget 10, or a looser --precision"
    } else {
        "--budget 1 spends all of it, and --budget 10 ten times that"
    };
    [
        (timeline.load() >= crews).then(|| {
            format!("the failures are work for {} crews, so repairs pile up: try more --crews", rounded(timeline.load(), 3))
        }),
        listed(quiet.map(|subject| subject.name.into()).collect()).map(|names| {
            format!("no outage was drawn for {names}, so there are only upper bounds: try more --trials")
        }),
        listed(unbroken.map(|subject| subject.name.into()).collect()).map(|names| {
            format!("no breach was drawn for {names}, so there is only an upper bound: try more --trials")
        }),
        names(sla.results.rows.iter().filter(is_short)).map(|rows| format!("the budget is too small to bring {rows} to the precision: {more}")),
    ]
    .into_iter()
    .flatten()
    .chain(of_halt(&sla.results.rows))
    .collect()
}
