//! Results in a planner's words, for the terminal and the HTML page alike.

use crate::base::bounds::Bounds;
use crate::base::caveats::Caveats;
use crate::base::units::HOURS_PER_YEAR;
use crate::base::words::{counted, grouped, number, rounded};
use crate::model::{LARGEST_PIECE, Measure};
use crate::results::{Judgement, LimitedBy, Results, Row, Verdict};

/// 0.0123 as "1.23%".
pub(crate) fn percent(share: f64) -> String {
    let digits = rounded(100.0 * share, 3);
    let plain = digits.contains('.') && !digits.contains('e');
    format!("{}%", if plain { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits })
}

/// A confidence level with all its digits, such as "99.99%".
pub(crate) fn level(share: f64) -> String {
    format!("{}%", number((share * 1e11).round() / 1e9))
}

/// A formula's error with its sign. What is only rounding reads as 0%.
pub(crate) fn error(error: f64) -> String {
    match error.abs() {
        0.0..1e-9 => "0%".into(),
        0.0..1e-4 => "<0.01%".into(),
        size => format!("{}{}", if error < 0.0 { '-' } else { '+' }, percent(size)),
    }
}

/// Rounded down, so that 4.999 nines never reads as five.
pub(crate) fn nines(unavailability: f64) -> String {
    let nines = -unavailability.log10();
    if nines.is_finite() {
        format!("{:.2}", (nines * 100.0 + 1e-9).floor().max(0.0) / 100.0 + 0.0)
    } else {
        "inf".into()
    }
}

/// Rounded up, for an unavailability that is a lower limit.
pub(crate) fn nines_at_most(unavailability: f64) -> String {
    nines(unavailability * 10f64.powf(2e-11 - 0.01))
}

/// A duration in the largest unit that suits it.
pub(crate) fn duration(hours: f64) -> String {
    let (value, unit) = match hours * 3600.0 {
        0.0 => return "0 s".into(),
        seconds @ ..1.0 if seconds >= 1e-3 => (seconds * 1e3, "ms"),
        seconds @ ..60.0 => (seconds, "s"),
        seconds @ ..7200.0 => (seconds / 60.0, "min"),
        _ if hours < 72.0 => (hours, "h"),
        _ => (hours / 24.0, "days"),
    };
    format!("{} {unit}", rounded(value, 3))
}

pub(crate) fn downtime_a_year(unavailability: f64) -> String {
    duration(unavailability * HOURS_PER_YEAR)
}

pub(crate) fn trials(count: u64) -> String {
    if count < 10_000_000 { grouped(count) } else { format!("{:.1e}", count as f64) }
}

/// Enough significant digits to tell the ends of a row's interval apart.
pub(crate) fn digits_for(row: &Row) -> usize {
    match row.lower.or(row.bound_lower).zip(row.upper.or(row.bound_upper)) {
        Some((lower, upper)) if upper > lower => {
            ((upper / (upper - lower)).log10() as usize + 2).clamp(4, 10)
        }
        _ if row.measure == Measure::CONNECTED_PAIRS => 10,
        _ => 6,
    }
}

/// A range, rounded outwards so that the printed one still holds what the true one does.
pub(crate) fn range(lower: f64, upper: f64, digits: usize) -> String {
    let outwards = |value: f64, sign: f64| {
        let text = rounded(value, digits);
        let inwards = text.parse().is_ok_and(|shown: f64| (shown - value) * sign < -1e-14 * value);
        let step = 10f64
            .powf(value.log10().floor() + 1.0 - digits as f64)
            .min(if text.contains('e') { f64::MAX } else { 1.0 });
        if inwards { rounded(value + sign * step / 2.0, digits) } else { text }
    };
    format!("{} to {}", outwards(lower, -1.0), outwards(upper, 1.0))
}

/// Whether a quoted figure is the value itself or a limit on it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quoted {
    Value,
    UpperLimit,
    LowerLimit,
}

/// The unavailability to quote: the value, or a limit where there is no more than that.
pub(crate) fn quoted_unavailability(row: &Row) -> Option<(f64, Quoted)> {
    let Bounds { lower, upper } = row.truth();
    let value = row.value().filter(|&value| value > 0.0 || upper == 0.0);
    let quoted = match (row.limited_by, value) {
        (None, Some(value)) => (value, Quoted::Value),
        (Some(LimitedBy::RainCeiling | LimitedBy::RainFloorAndCeiling), _) => {
            (lower, Quoted::LowerLimit)
        }
        (
            None | Some(LimitedBy::RainFloor | LimitedBy::DiskGrid | LimitedBy::HazardWithCapacity),
            _,
        ) => (upper.min(1.0), Quoted::UpperLimit),
    };
    Some(quoted).filter(|_| row.measure == Measure::UNAVAILABILITY)
}

/// A formula's value, or the interval of a sampled one that has no more than that.
pub(crate) fn formula_value(formula: &Judgement, row: &Row) -> String {
    let interval = || formula.lower.zip(formula.upper).map(|(lower, upper)| range(lower, upper, 2));
    formula.value.map(|value| rounded(value, digits_for(row))).or_else(interval).unwrap_or_default()
}

/// What follows the estimate and the exact value of a row that is known only within bounds.
pub(crate) fn stand_in_mark(row: &Row) -> &'static str {
    if row.limited_by.is_some() { " *" } else { "" }
}

/// What that mark means, if a row has it.
pub(crate) fn stand_in_legend<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<&'static str> {
    let legend = "* For a stand-in, not the truth: a hazard is known only within bounds.";
    rows.into_iter().any(|row| row.limited_by.is_some()).then_some(legend)
}

/// The rest of a sentence on a service whose unavailability is known only to lie in a range.
pub(crate) fn limited_availability(limit: LimitedBy, Bounds { lower, upper }: Bounds) -> String {
    let upper = upper.min(1.0);
    let most = nines_at_most(lower);
    let (least, shortest, longest) = (nines(upper), downtime_a_year(lower), downtime_a_year(upper));
    let is_two_sided = !matches!(limit, LimitedBy::RainFloor | LimitedBy::RainCeiling);
    let claim = if limit == LimitedBy::RainFloor || lower == 0.0 {
        format!("at least {least} nines: it is down at most {longest}")
    } else if is_two_sided && upper < 1.0 {
        format!("at least {least} and at most {most} nines: it is down {shortest} to {longest}")
    } else {
        format!("at most {most} nines: it is down at least {shortest}")
    };
    format!("has {claim} a year. No more is known, as {}.", limit.reason())
}

/// The findings, of which the first is the headline, with the caveats in their places.
pub(crate) fn with_caveats(caveats: &Caveats, findings: Vec<String>) -> Vec<String> {
    let mut findings = findings.into_iter();
    let headline = Vec::from_iter(caveats.before.iter().cloned().chain(findings.next())).join(" ");
    let headline = Some(headline).filter(|headline| !headline.is_empty());
    headline.into_iter().chain(findings).chain(caveats.after.iter().cloned()).collect()
}

/// What the results come to: the weakest service first, then which formulas fail.
pub(crate) fn findings(results: &Results) -> Vec<String> {
    with_caveats(
        &results.caveats,
        [
            service_findings(results),
            Vec::from_iter(super::traffic::lost_traffic(results)),
            formula_findings(results),
        ]
        .concat(),
    )
}

fn service_findings(results: &Results) -> Vec<String> {
    let mut services: Vec<_> =
        results.rows.iter().filter_map(|row| Some((row, quoted_unavailability(row)?))).collect();
    if services.iter().any(|(row, _)| row.subject == LARGEST_PIECE) {
        // The caveat about the network's pieces names the services that are always down.
        let is_split = |row: &Row| row.value().unwrap_or(row.truth().lower) >= 1.0;
        services.retain(|(row, _)| row.subject == LARGEST_PIECE || !is_split(row));
    }
    let weakest = services.iter().rev().max_by(|a, b| a.1.0.total_cmp(&b.1.0));
    let Some(&(row, (value, quoted))) = weakest else { return Vec::new() };
    let may_be_weaker = |other: &(&Row, (f64, Quoted))| {
        other.0.subject != row.subject && other.1.0 > row.truth().lower
    };
    let who = match services.len() {
        1 => format!("`{}`", row.subject),
        count if quoted == Quoted::UpperLimit && services.iter().any(may_be_weaker) => {
            format!("`{}`, perhaps the weakest of {},", row.subject, grouped(count as u64))
        }
        count => format!("`{}`, the weakest of {},", row.subject, grouped(count as u64)),
    };
    let (nines, downtime) = (nines(value), downtime_a_year(value));
    let headline = match (row.limited_by, value) {
        (Some(limit), _) => format!("{who} {}", limited_availability(limit, row.truth())),
        _ if quoted == Quoted::UpperLimit => {
            let least = Some(row.truth().lower).filter(|&least| least > 0.0).map(downtime_a_year);
            let from = least.map_or("at most".into(), |least| format!("{least} to"));
            format!("{who} has at least {nines} nines: it is down {from} {downtime} a year.")
        }
        (_, 0.0) => format!("{who} never fails."),
        (_, 1.0..) => format!("{who} is always down."),
        _ => format!("{who} has {nines} nines: it is down {downtime} a year."),
    };
    let rival = services.iter().find_map(|&(other, (_, quoted))| {
        let may_be_weaker = quoted == Quoted::LowerLimit && other.truth().upper > value;
        let limit = other.limited_by.filter(|_| may_be_weaker && other.subject != row.subject)?;
        let claim = limited_availability(limit, other.truth());
        Some(format!("`{}` may be weaker: it {claim}", other.subject))
    });
    [headline].into_iter().chain(rival).collect()
}

fn formula_findings(results: &Results) -> Vec<String> {
    let judged: Vec<(&Row, &Judgement)> = results
        .rows
        .iter()
        .flat_map(|row| row.formulas.iter().map(move |formula| (row, formula)))
        .collect();
    let with =
        |verdict: Verdict| judged.iter().filter(move |(_, formula)| formula.verdict == verdict);
    // One sentence for each formula, on the row where it is furthest off.
    let off =
        |formula: &Judgement| formula.error.map_or(f64::INFINITY, |error| error.ln_1p().abs());
    let mut failing: Vec<(&Row, &Judgement, usize)> = Vec::new();
    for &(row, formula) in with(Verdict::Fails) {
        match failing.iter_mut().find(|worst| worst.1.name == formula.name) {
            Some(worst) if off(formula) > off(worst.1) => *worst = (row, formula, worst.2 + 1),
            Some(worst) => worst.2 += 1,
            None => failing.push((row, formula, 1)),
        }
    }
    let mut findings: Vec<_> =
        failing.into_iter().map(|(row, formula, rows)| failure(row, formula, rows - 1)).collect();
    let (tolerance, undecided) =
        (percent(results.tolerance.get()), with(Verdict::Undecided).count());
    if undecided > 0 {
        findings.push(format!(
            "Undecided within {tolerance}: {} of {}.",
            undecided,
            counted(judged.len(), "comparison")
        ));
    } else if with(Verdict::Holds).count() > 0 {
        findings.push(format!(
            "Every {}formula holds within {tolerance}.",
            if findings.is_empty() { "" } else { "other " }
        ));
    }
    findings
}

fn failure(row: &Row, formula: &Judgement, others: usize) -> String {
    let how = match formula.error {
        Some(-1.0) => "gives 0".into(),
        Some(error @ -1.0..-0.9) => format!("is {} times too low", rounded(1.0 / (1.0 + error), 3)),
        Some(error @ 9.0..) => format!("is {} times too high", rounded(1.0 + error, 3)),
        Some(error) => {
            format!("is {} too {}", percent(error.abs()), if error < 0.0 { "low" } else { "high" })
        }
        None if formula.upper.is_some_and(|upper| upper < row.truth().lower) => "is too low".into(),
        None => "is off".into(),
    };
    let elsewhere = if others > 0 {
        format!(", and fails on {} too", counted(others, "other row"))
    } else {
        String::new()
    };
    format!(
        "\"{}\" fails: it {how} for the {} of `{}`{elsewhere}.",
        formula.name,
        row.measure.as_str().replace('_', " "),
        row.subject
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_nines_are_five_minutes_a_year() {
        assert_eq!((nines(1e-5), downtime_a_year(1e-5)), ("5.00".into(), "5.26 min".into()));
        assert_eq!(nines(1.001e-5), "4.99");
    }

    #[test]
    fn a_printed_range_is_never_narrower_than_the_true_one() {
        assert_eq!(range(1.23456e-5, 1.23912e-5, 4), "1.234e-5 to 1.240e-5");
        assert_eq!(range(0.0, 2.5, 4), "0 to 2.500");
        assert_eq!(range(12345.7, 12399.2, 4), "12345 to 12400");
    }
}
