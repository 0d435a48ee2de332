//! The results of `sla` as a planner reads them, and as CSV.

use super::csv;
use super::phrases::{self, duration, percent};
use super::table::{columns, printable};
use crate::base::words::{counted, grouped, number, rounded};
use crate::model::LARGEST_PIECE;
use crate::results::{
    DowntimeQuantile, LimitedBy, Method, Repair, Row, SlaResults, SubjectRows, Terms,
};

/// With more subjects than this, only those most at risk are shown.
const MOST_SUBJECTS: usize = 10;

/// The likeliest to breach first; among equals, the one with the most downtime. In a network in
/// pieces, those that are always down come last.
pub(crate) fn subjects_by_risk(sla: &SlaResults) -> Vec<SubjectRows<'_>> {
    let mut subjects: Vec<_> = sla.subjects().collect();
    let falling = |a: &Row, b: &Row| b.value().unwrap_or(0.0).total_cmp(&a.value().unwrap_or(0.0));
    subjects.sort_by(|a, b| falling(a.breach, b.breach).then(falling(a.downtime, b.downtime)));
    if subjects.iter().any(|subject| subject.name == LARGEST_PIECE) {
        let always = sla.terms.period.get() * 60.0 * (1.0 - 1e-9);
        subjects.sort_by_key(|subject| subject.downtime.value() >= Some(always));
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

/// What the results come to, for the subject that is most at risk.
pub(crate) fn findings(sla: &SlaResults) -> Vec<String> {
    phrases::with_caveats(&sla.results.caveats, risk_findings(sla))
}

fn risk_findings(sla: &SlaResults) -> Vec<String> {
    let subjects = subjects_by_risk(sla);
    let Some(worst) = subjects.first() else { return Vec::new() };
    let who = match subjects.len() {
        1 => format!("`{}`", worst.name),
        count => format!("`{}`, the most at risk of {},", worst.name, grouped(count as u64)),
    };
    let about = match worst.breach.limited_by {
        Some(LimitedBy::RainFloor) => "at most ",
        Some(LimitedBy::RainCeiling) => "at least ",
        None if worst.breach.exact.is_some() => "",
        None
        | Some(
            LimitedBy::RainFloorAndCeiling | LimitedBy::DiskGrid | LimitedBy::HazardWithCapacity,
        ) => "about ",
    };
    let limit = Row { limited_by: None, ..worst.breach.clone() }.truth().upper;
    let how_often = match (worst.breach.value(), limit) {
        (_, 0.0) => "no period".into(),
        (Some(1.0..), _) if about != "at most " => "every period".into(),
        (Some(chance @ 0.01..), _) => format!("{about}{} of periods", percent(chance)),
        (Some(chance), _) if chance > 0.0 => format!("{about}1 in {} periods", one_in(chance)),
        (_, limit) => format!("at most {} of periods", percent(limit)),
    };
    let (allowance, period) = (stated(sla.terms.allowance.get()), stated(sla.terms.period.get()));
    let breach = match sla.terms.allowance.get() {
        0.0 => "at some time".into(),
        _ => format!("more than {allowance}"),
    };
    let mut findings = vec![format!("{who} is down {breach} in {how_often} of {period}.")];
    if let Some(limit) = worst.downtime.limited_by {
        let (minutes, downtime) = (sla.terms.period.get() * 60.0, worst.downtime.truth());
        let claim = phrases::limited_availability(limit, downtime.map(|bound| bound / minutes));
        findings[0] += &format!(" It {claim}");
    }
    if let (Some(outages), Some(length)) = (worst.outages.value(), worst.mean_outage.value()) {
        let how_often = match outages {
            0.5.. => format!("{} outages a year", rounded(outages, 3)),
            _ => format!("an outage every {} years", one_in(outages)),
        };
        let it = if worst.outages.limited_by.is_some() { "With the stand-in, it" } else { "It" };
        findings.push(format!("{it} has {how_often}, of {} on average.", duration(length)));
    }
    findings.extend(super::traffic::lost_traffic(&sla.results));
    findings
}

/// The reciprocal, to three digits.
fn one_in(chance: f64) -> String {
    let nearest: f64 = format!("{:.2e}", 1.0 / chance).parse().unwrap_or(f64::INFINITY);
    if (100.0..1e9).contains(&nearest) { grouped(nearest as u64) } else { rounded(nearest, 3) }
}

pub(crate) fn periods_simulated(sla: &SlaResults) -> String {
    let most = |method| {
        let rows = sla.subjects().map(|it| it.downtime).filter(|row| row.method == Some(method));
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

/// The repairs and the penalty, in a sentence each.
pub(crate) fn assumptions(terms: &Terms) -> [String; 2] {
    let spread = match terms.repair {
        Repair::Lognormal { sigma } => format!(" (sigma {})", number(sigma)),
        Repair::Exponential | Repair::Fixed => String::new(),
    };
    let crews =
        terms.crews.map_or("unlimited crews".into(), |crews| counted(crews.get() as usize, "crew"));
    let charges = [
        (terms.penalty_per_breach.get(), "breach"),
        (terms.penalty_per_hour.get(), "hour beyond the allowance"),
    ];
    let charges = charges.iter().filter(|charge| charge.0 > 0.0);
    let charges: Vec<_> =
        charges.map(|(amount, what)| format!("{} for each {what}", number(*amount))).collect();
    [
        format!("Repair times are {}{spread}, with {crews}.", terms.repair.name()),
        match charges.is_empty() {
            true => "There is no penalty.".into(),
            false => format!("The penalty for one service is {}.", charges.join(" and ")),
        },
    ]
}

pub(crate) fn table(sla: &SlaResults) -> String {
    let mut text = printable(&sla.results.scenario) + "\n";
    findings(sla).iter().for_each(|finding| text += &format!("  {}\n", printable(finding)));
    let mut subjects = subjects_by_risk(sla);
    let hidden = subjects.len().saturating_sub(MOST_SUBJECTS);
    subjects.truncate(MOST_SUBJECTS);
    let interval = format!("{} interval", phrases::level(sla.results.confidence.get()));
    let rows = || subjects.iter().flat_map(SubjectRows::rows);
    text += "\n";
    text +=
        &columns(&["subject", "measure", "estimate", &interval, "exact"], rows().map(row_cells));
    text += "\n";
    let quantiles = subjects.iter().flat_map(|subject| shown_quantiles(subject.quantiles));
    text += &columns(
        &["subject", "periods", "are down at most", &interval],
        quantiles.map(quantile_cells),
    );
    if hidden > 0 {
        let hidden = counted(hidden, "safer service");
        text += &format!("Left out: {hidden}; --format csv has them all.\n");
    }
    if rows().any(|row| row.approximate) {
        text += "~ The level of this interval is approximate.\n";
    }
    text.extend(phrases::stand_in_legend(rows()).map(|legend| format!("{legend}\n")));
    let [repairs, penalty] = assumptions(&sla.terms);
    text += &format!("\n{} {repairs}\n{penalty}\n", periods_simulated(sla));
    sla.results.notes.iter().for_each(|note| text += &format!("note: {}\n", printable(note)));
    text
}

/// Leaves out all but the highest of the levels that surely have no downtime.
fn shown_quantiles(quantiles: &[DowntimeQuantile]) -> &[DowntimeQuantile] {
    &quantiles[quantiles.iter().rposition(|quantile| quantile.upper == 0.0).unwrap_or(0)..]
}

fn mark(approximate: bool) -> &'static str {
    if approximate { " ~" } else { "" }
}

fn row_cells(row: &Row) -> Vec<String> {
    let digits = phrases::digits_for(row).min(6);
    let value = |value: Option<f64>| {
        value.map(|value| rounded(value, digits) + phrases::stand_in_mark(row)).unwrap_or_default()
    };
    let range = |(lower, upper)| phrases::range(lower, upper, digits) + mark(row.approximate);
    vec![
        row.subject.clone(),
        row.measure.to_string(),
        value(row.estimate),
        row.lower.zip(row.upper).map(range).unwrap_or_default(),
        value(row.exact),
    ]
}

fn quantile_cells(quantile: &DowntimeQuantile) -> Vec<String> {
    let range = phrases::range(quantile.lower, quantile.upper, 3);
    vec![
        quantile.subject.clone(),
        phrases::level(quantile.level),
        quantile
            .downtime_minutes
            .map(|minutes| format!("{} min", rounded(minutes, 3)))
            .unwrap_or_default(),
        format!("{range} min{}", mark(quantile.approximate)),
    ]
}

/// The columns of `run`. A quantile is a line whose measure names its level.
pub(crate) fn csv(sla: &SlaResults) -> String {
    let quantiles = sla.subjects().flat_map(|subject| {
        subject.quantiles.iter().map(move |quantile| quantile_row(quantile, subject.downtime))
    });
    let rows: Vec<_> = sla.results.rows.iter().cloned().chain(quantiles).collect();
    csv::rows(&rows)
}

/// `mean` is the row of the mean downtime, which rests on the same periods.
fn quantile_row(quantile: &DowntimeQuantile, mean: &Row) -> Row {
    Row {
        method: mean.method,
        trials: mean.trials,
        estimate: quantile.downtime_minutes,
        lower: Some(quantile.lower),
        upper: Some(quantile.upper),
        approximate: quantile.approximate,
        limited_by: mean.limited_by,
        ..Row::new(quantile.measure.clone(), &quantile.subject)
    }
}
