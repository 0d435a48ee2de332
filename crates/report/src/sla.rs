//! The results of `sla` as a planner reads them, and as CSV.

use fibercut_base::bounds::Bounds;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, grouped, number, rounded};
use fibercut_model::LARGEST_PIECE;
use fibercut_study::results::{
    DowntimeQuantile, Known, LimitedBy, Method, Row, SlaResults, SubjectRows, Terms,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Answer;
use super::csv;
use super::listing::Listing;
use super::phrases::{self, Quoted, duration, figure, percent};
use super::view::View;
use crate::cell::Cell;
use crate::cells;

/// The shares of periods that a promise is for.
const PROMISED_IN: [f64; 2] = [0.95, 0.99];

/// The likeliest to breach first; among equals, the one with the most downtime. In a network in
/// pieces, those that are always down come last, and before them those that join many sites.
pub fn subjects_by_risk<'a>(sla: &'a SlaResults, view: &View) -> Vec<SubjectRows<'a>> {
    let mut subjects: Vec<_> = sla.subjects().filter(|subject| view.takes(subject.name)).collect();
    let falling = |a: &Row, b: &Row| b.value().unwrap_or(0.0).total_cmp(&a.value().unwrap_or(0.0));
    subjects.compact_sort_by(|a, b| {
        falling(a.rows.breach, b.rows.breach).then(falling(a.rows.downtime, b.rows.downtime))
    });
    // Without an allowance, a service that has no target is promised nothing.
    let targets = FxHashSet::from_iter(
        sla.targets
            .iter()
            .filter(|_| sla.terms.allowance.get() == 0.0)
            .map(|target| &*target.subject),
    );
    subjects.compact_sort_by_key(|subject| {
        (!targets.contains(subject.name), view.joins_sites(subject.name))
    });
    if subjects.iter().any(|subject| subject.name == LARGEST_PIECE) {
        let always = sla.terms.counted_hours() * 60.0 * (1.0 - 1e-9);
        subjects.compact_sort_by_key(|subject| subject.rows.downtime.value() >= Some(always));
    }
    subjects
}

/// A time that the user gave, without needless zeros.
fn stated(hours: f64) -> String {
    let text = duration(hours);
    match text.split_once(' ') {
        Some((digits, unit)) => format!("{} {unit}", digits.parse().map_or(digits.into(), number)),
        None => text,
    }
}

/// Where a row lies with each hazard at its stand-in.
fn modelled(row: &Row) -> Bounds {
    let mut row = row.clone();
    row.limited_by = None;
    row.truth()
}

/// Whether a row's value is not shown to be within another's, as far as a hazard's limits on it are known.
fn may_exceed(row: &Row, other: &Row) -> bool {
    let range = |row: &Row| match row.bound_lower {
        Some(_) => row.truth(),
        None => modelled(row),
    };
    range(row).may_exceed(range(other))
}

/// What the results come to, for the subject that is most at risk.
fn findings(sla: &SlaResults, subjects: &[SubjectRows], view: &View) -> Vec<String> {
    let Some(worst) = subjects.first() else { return Vec::new() };
    let own = match sla
        .targets
        .iter()
        .filter(|target| view.takes(&target.subject) && sla.terms.allowance.get() == 0.0)
        .count()
    {
        0 => subjects.iter().filter(|subject| !view.joins_sites(subject.name)).count(),
        promised => promised,
    };
    // The rest are those that rank apart from the first, such as services with no promise.
    let is_unsure = subjects.iter().take(own).skip(1).any(|other| {
        may_exceed(other.rows.breach, worst.rows.breach)
            || other.rows.breach.limited_by.is_some()
                && may_exceed(other.rows.downtime, worst.rows.downtime)
    });
    let perhaps = if is_unsure { "perhaps " } else { "" };
    let who = view.introduce(worst.name, &format!("{perhaps}the most at risk"), own);
    let about = match worst.rows.breach.limited_by {
        Some(LimitedBy::RainFloor) => "at most ",
        Some(LimitedBy::RainCeiling) => "at least ",
        None if worst.rows.breach.exact.is_some() => "",
        _ => "about ",
    };
    let range = modelled(worst.rows.breach);
    let how_often = match worst.rows.breach.value().filter(|_| !range.is_rough()) {
        Some(0.0) => "no period".into(),
        Some(1.0..) if range.lower >= 1.0 && about != "at most " => "every period".into(),
        Some(1.0..) if about != "at most " => {
            format!("at least {} of periods", percent(range.lower))
        }
        Some(chance @ 0.01..) => format!("{about}{} of periods", percent(chance)),
        Some(chance) => format!("{about}1 in {} periods", one_in(chance)),
        None => format!(
            "{} of periods",
            phrases::as_known(Known::new(None, range.map(|end| end.min(1.0))), percent)
        ),
    };
    let target = sla.targets.iter().find(|target| target.subject == worst.name);
    let period = stated(sla.terms.period.get());
    let breach = match (target, sla.terms.allowance.get()) {
        (Some(target), _) => {
            format!("misses its target of {}", phrases::level(target.availability))
        }
        (None, 0.0) => "is down at some time".into(),
        (None, allowance) => format!("is down more than {}", stated(allowance)),
    };
    let mut findings = vec![format!("{who} {breach} in {how_often} of {period}.")];
    if let Some(limit) = worst.rows.downtime.limited_by {
        let (minutes, downtime) = (sla.terms.counted_hours() * 60.0, worst.rows.downtime.truth());
        let claim = phrases::limited_availability(limit, downtime.map(|bound| bound / minutes));
        findings[0] += &format!(" It {claim}");
    }
    findings.extend(sla.terms.week.map(|_| {
        format!(
            "All figures are for the {} hours of each period that count.",
            number(sla.terms.counted_hours())
        )
    }));
    if let [Some(most), Some(nearly_all)] = promises(worst) {
        let (most, nearly_all) = (most.shown(), nearly_all.shown());
        findings
            .push(format!("It can be promised {most} in 95% of periods, and {nearly_all} in 99%."));
    }
    let is_known = !modelled(worst.rows.outages).is_rough();
    if let Some((outages, length)) =
        worst.rows.outages.value().zip(worst.rows.mean_outage.value()).filter(|_| is_known)
    {
        let how_often = match outages {
            0.5.. => format!("{} outages a year", rounded(outages, 3)),
            _ => format!("an outage every {} years", one_in(outages)),
        };
        let it =
            if worst.rows.outages.limited_by.is_some() { "With the stand-in, it" } else { "It" };
        findings.push(format!("{it} has {how_often}, of {} on average.", duration(length)));
    }
    if worst.rows.downtime.limited_by.is_none() && worst.rows.downtime.value() > Some(0.0) {
        let (counted, period) = (60.0 * sla.terms.counted_hours(), 60.0 * sla.terms.period.get());
        let yearly = |minutes: f64| phrases::downtime_a_year(minutes / period);
        findings.extend(worst.rows.downtime.value().map(|minutes| {
            match worst.rows.downtime.truth().is_rough() {
                true => format!(
                    "On average it is down {} a year.",
                    phrases::as_known(worst.rows.downtime.known(), yearly)
                ),
                false => format!(
                    "On average it is up {} of the time, and down {} a year.",
                    phrases::availability(minutes / counted, Quoted::Value),
                    yearly(minutes)
                ),
            }
        }));
    }
    findings.extend(super::traffic::lost_traffic(&sla.results));
    findings
}

fn promises(subject: &SubjectRows) -> [Option<Cell>; 2] {
    PROMISED_IN.map(|level| {
        let quantile = subject.quantiles.iter().find(|quantile| quantile.level == level)?;
        let show =
            |up: f64| phrases::availability(1.0 - up, Quoted::Value) + mark(quantile.approximate);
        Some(Cell::figure(quantile.promised_availability?, show))
    })
}

/// The reciprocal, to three digits.
fn one_in(chance: f64) -> String {
    let nearest: f64 = format!("{:.2e}", 1.0 / chance).parse().unwrap_or(f64::INFINITY);
    if (100.0..1e9).contains(&nearest) { grouped(nearest as u64) } else { rounded(nearest, 3) }
}

fn periods_simulated(sla: &SlaResults) -> String {
    let most = |method| {
        let rows = sla
            .subjects()
            .map(|subject| subject.rows.downtime)
            .filter(|row| row.method == Some(method));
        rows.filter_map(|row| row.trials).max().map(phrases::trials)
    };
    let rare = most(Method::Rare)
        .map(|count| format!("up to {count} for each rare service, all with an outage"));
    let counts: Vec<_> = most(Method::Crude).into_iter().chain(rare).collect();
    format!(
        "Periods simulated: {}.",
        if counts.is_empty() { "0".into() } else { counts.join(", and ") }
    )
}

/// The repairs, the hours that count and the penalty, in a sentence each.
pub fn assumptions(terms: &Terms, view: &View) -> Vec<String> {
    let spread = terms.repair.sigma().map(|sigma| format!(" (sigma {})", number(sigma)));
    let spread = spread.unwrap_or_default();
    let crews =
        terms.crews.map_or("unlimited crews".into(), |crews| counted(crews.get() as usize, "crew"));
    let charges = [
        (terms.penalty_per_breach.get(), "breach"),
        (terms.penalty_per_hour.get(), "hour beyond the allowance"),
    ];
    let charges = charges.iter().filter(|&&(amount, _)| amount > 0.0);
    let charges: Vec<_> =
        charges.map(|(amount, what)| format!("{} for each {what}", number(*amount))).collect();
    let hours = terms.week.map(|_| {
        "A period starts on a Monday at 00:00, and an outage counts if it begins in an hour that does.".into()
    });
    let penalty = (view.has_penalty && !charges.is_empty())
        .then(|| format!("The penalty for one service is {}.", charges.join(" and ")));
    [format!("Repair times are {}{spread}, with {crews}.", terms.repair.name())]
        .into_iter()
        .chain(hours)
        .chain(penalty)
        .collect()
}

pub fn answer<'a>(sla: &'a SlaResults, view: &View) -> Answer<'a> {
    let subjects = subjects_by_risk(sla, view);
    let targets = FxHashMap::from_iter(
        sla.targets.iter().map(|target| (&*target.subject, target.availability)),
    );
    let lines = subjects.iter().map(|subject| {
        let [most, nearly_all] = promises(subject)
            .map(|promise| promise.unwrap_or(Cell::of(Known::Unknown, "too few periods".into())));
        let breach = figure(subject.rows.breach, |chance| percent(chance.min(1.0)));
        let target = targets.get(subject.name).map(|&target| Cell::figure(target, phrases::level));
        cells![subject.name, most, nearly_all, target, breach]
    });
    let title =
        format!("The availability that can be promised over {}", stated(sla.terms.period.get()));
    let promised = Listing::new(
        title,
        &["service", "in 95% of periods", "in 99% of periods", "target", "periods in breach"],
        lines,
        view.top,
    );

    let lines = subjects.iter().map(|subject| {
        let penalty =
            view.has_penalty.then(|| figure(subject.rows.penalty, |amount| rounded(amount, 3)));
        cells![
            subject.name,
            figure(subject.rows.outages, |count| rounded(count, 3)),
            figure(subject.rows.mean_outage, duration),
            figure(subject.rows.downtime, |minutes| duration(minutes / 60.0)),
            penalty,
        ]
    });
    let mut outages = Listing::new(
        "Outages",
        &["service", "a year", "mean length", "mean downtime in a period", "mean penalty"],
        lines,
        view.top,
    );
    outages.remarks.extend(phrases::legends(
        subjects.iter().take(view.top).flat_map(|subject| subject.rows.in_order()),
    ));
    let level = phrases::level(sla.results.confidence.get());
    let exact =
        format!("A figure with ± or a range is simulated, at {level}; the others are exact.");
    outages.remarks.push(
        [vec![exact, periods_simulated(sla)], assumptions(&sla.terms, view)].concat().join(" "),
    );

    let quantiles = subjects.first().map(|worst| {
        let lines = shown_quantiles(worst.quantiles).iter().map(quantile_cells);
        Listing::new(
            format!("The downtime of `{}` in one period", worst.name),
            &["periods", "are down at most", &format!("{level} interval")],
            lines,
            usize::MAX,
        )
    });
    let listings = [promised, outages].into_iter().chain(quantiles).collect();
    Answer::new(
        &sla.results.scenario,
        (findings(sla, &subjects, view), &sla.results.caveats),
        listings,
        &sla.results.notes,
    )
}

/// Leaves out all but the highest of the levels that surely have no downtime.
fn shown_quantiles(quantiles: &[DowntimeQuantile]) -> &[DowntimeQuantile] {
    &quantiles[quantiles.iter().rposition(|quantile| quantile.upper == 0.0).unwrap_or(0)..]
}

fn mark(approximate: bool) -> &'static str {
    if approximate { " ~" } else { "" }
}

fn quantile_cells(quantile: &DowntimeQuantile) -> Vec<Cell> {
    let DowntimeQuantile { lower, upper, downtime_minutes, .. } = *quantile;
    let known = Known::new(downtime_minutes, Bounds { lower, upper });
    let interval = format!("{} min{}", phrases::range(lower, upper, 3), mark(quantile.approximate));
    cells![
        Cell::figure(quantile.level, phrases::level),
        downtime_minutes.map(|minutes| Cell::of(known, format!("{} min", rounded(minutes, 3)))),
        Cell::range(lower, upper, interval),
    ]
}

/// The columns of `run`. A quantile is a line whose measure names its level.
pub fn csv(sla: &SlaResults) -> String {
    let quantiles = sla.subjects().flat_map(|subject| {
        subject.quantiles.iter().map(move |quantile| quantile_row(quantile, subject.rows.downtime))
    });
    let rows: Vec<_> = sla.results.rows.iter().cloned().chain(quantiles).collect();
    csv::rows(&rows)
}

/// `mean` is the row of the mean downtime, which rests on the same periods.
fn quantile_row(quantile: &DowntimeQuantile, mean: &Row) -> Row {
    let mut row = Row::new(quantile.measure.clone(), &quantile.subject);
    (row.method, row.trials, row.limited_by) = (mean.method, mean.trials, mean.limited_by);
    (row.estimate, row.approximate) = (quantile.downtime_minutes, quantile.approximate);
    (row.lower, row.upper) = (Some(quantile.lower), Some(quantile.upper));
    row
}
