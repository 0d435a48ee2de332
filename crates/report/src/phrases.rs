//! Results in a planner's words, for the terminal and the HTML page alike.

use fibercut_base::bounds::Bounds;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::{grouped, number, rounded};
use fibercut_model::{Measure, NETWORK};
use fibercut_study::results::{Judgement, Known, LimitedBy, Row};

use crate::cell::Cell;

/// The ends of a range that are within this share read the same to three digits.
const SAME: f64 = 1e-3;

pub const STAND_IN_LEGEND: &str =
    "* For a stand-in, not the truth: a hazard is known only within bounds.";

/// To six digits, without needless zeros: for prices and Gbit/s.
pub fn trimmed(value: f64) -> String {
    rounded(value, 6).parse().map_or(value.to_string(), number)
}

/// 0.0123 as "1.23%".
pub fn percent(share: f64) -> String {
    let digits = rounded(100.0 * share, 3);
    let plain = digits.contains('.') && !digits.contains('e');
    format!("{}%", if plain { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits })
}

/// A confidence level with all its digits, such as "99.99%".
pub fn level(share: f64) -> String {
    format!("{}%", number((share * 1e11).round() / 1e9))
}

/// A formula's error with its sign. What is only rounding reads as 0%.
pub fn error(error: f64) -> String {
    match error.abs() {
        0.0..1e-9 => "0%".into(),
        0.0..1e-4 => "<0.01%".into(),
        size => format!("{}{}", if error < 0.0 { '-' } else { '+' }, percent(size)),
    }
}

/// Rounded down, so that 4.999 nines never reads as five.
pub fn nines(unavailability: f64) -> String {
    let nines = -unavailability.log10();
    if nines.is_finite() {
        format!("{:.2}", (nines * 100.0 + 1e-9).floor().max(0.0) / 100.0 + 0.0)
    } else {
        "inf".into()
    }
}

/// In per cent, with three digits of the unavailability. It is rounded down, unless it is a limit
/// from above.
pub fn availability(unavailability: f64, quoted: Quoted) -> String {
    // Near 0% it is the availability that needs its digits.
    let least = if unavailability < 1.0 { unavailability.min(1.0 - unavailability) } else { 1.0 };
    let decimals = (1.0 - least.log10().floor()).clamp(3.0, 13.0) as u32 - 1;
    let (unit, share) = (10u64.pow(decimals), unavailability.clamp(0.0, 1.0));
    let (down, rounding) = (share * (100 * unit) as f64, 1e-9 * least * (100 * unit) as f64);
    let down = match quoted {
        Quoted::LowerLimit => (down + rounding).floor(),
        Quoted::Value | Quoted::UpperLimit => (down - rounding).ceil(),
    };
    let up = (100 * unit).saturating_sub(down as u64);
    let digits = format!("{}.{:0width$}", up / unit, up % unit, width = decimals as usize);
    format!("{}%", digits.trim_end_matches('0').trim_end_matches('.'))
}

/// The estimate with how far its interval reaches, or the interval itself if that is wide. A
/// percentage gets the interval too, as its ± would read as percentage points.
pub fn estimate(row: &Row, show: impl Fn(f64) -> String) -> Option<String> {
    let (lower, upper) = row.lower.zip(row.upper)?;
    let reach = row
        .estimate
        .map(|estimate| (estimate, (upper - estimate).max(estimate - lower) / estimate))
        .filter(|&(estimate, share)| share < 0.3 && !show(estimate).ends_with('%'));
    let outwards = |end: f64, round: fn(f64) -> f64| {
        let step = 10f64.powf(end.log10().floor() - 2.0);
        if step.is_normal() { round(end / step) * step } else { end }
    };
    let text = match reach {
        _ if lower == upper => show(lower),
        Some((estimate, reach)) => {
            // Nearly all of the connected pairs are certain, so a far smaller share of them matters.
            let reach =
                if row.measure == Measure::CONNECTED_PAIRS { reach } else { reach.max(1e-4) };
            let step = 10f64.powf(reach.log10().floor() - 1.0);
            format!("{} ±{}", show(estimate), percent((reach / step).ceil() * step))
        }
        None if lower == 0.0 => format!("< {}", show(outwards(upper, f64::ceil))),
        None => {
            format!("{} to {}", show(outwards(lower, f64::floor)), show(outwards(upper, f64::ceil)))
        }
    };
    Some(text + stand_in_mark(row) + if row.approximate { " ~" } else { "" })
}

/// A figure as far as it is known: by itself, after "about", or as a range.
pub fn as_known(known: Known, show: impl Fn(f64) -> String) -> String {
    let Bounds { lower, upper } = known.range();
    match known.value() {
        _ if known == Known::Unknown => "an unknown amount".into(),
        value if upper.is_finite() && upper - lower <= SAME * upper.abs() => {
            show(value.unwrap_or(upper))
        }
        Some(value) => format!("about {}", show(value)),
        None if lower == 0.0 => format!("at most {}", show(upper)),
        None => format!("{} to {}", show(lower), show(upper)),
    }
}

/// What the marks in a table of these rows mean.
pub fn legends<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> impl Iterator<Item = String> {
    let approximate = rows
        .clone()
        .any(|row| row.approximate)
        .then_some("~ The level of this interval is approximate.");
    approximate.into_iter().chain(stand_in_legend(rows)).map(String::from)
}

/// A duration in the largest unit that suits it.
pub fn duration(hours: f64) -> String {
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

pub fn downtime_a_year(unavailability: f64) -> String {
    duration(unavailability * HOURS_PER_YEAR)
}

/// A row in a cell. A service stands for its unavailability.
pub fn row_label(measure: &Measure, subject: &str) -> String {
    match subject {
        _ if *measure == Measure::UNAVAILABILITY => subject.into(),
        NETWORK => measure.to_string(),
        _ => format!("{measure} of {subject}"),
    }
}

pub fn trials(count: u64) -> String {
    if count < 10_000_000 { grouped(count) } else { format!("{:.1e}", count as f64) }
}

/// Enough significant digits to tell the ends of a row's interval apart.
pub fn digits_for(row: &Row) -> usize {
    match row.lower.or(row.bound_lower).zip(row.upper.or(row.bound_upper)) {
        Some((lower, upper)) if upper > lower => {
            ((upper / (upper - lower)).log10() as usize + 2).clamp(4, 10)
        }
        _ if row.measure == Measure::CONNECTED_PAIRS => 10,
        _ => 6,
    }
}

/// A range, rounded outwards so that the printed one still holds what the true one does.
pub fn range(lower: f64, upper: f64, digits: usize) -> String {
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
pub enum Quoted {
    Value,
    UpperLimit,
    LowerLimit,
}

/// The unavailability to quote: the value, or a limit where there is no more than that.
pub fn quoted_unavailability(row: &Row) -> Option<(f64, Quoted)> {
    let Bounds { lower, upper } = row.truth();
    let quoted = match (row.limited_by, row.known().value()) {
        (None, Some(value)) => (value, Quoted::Value),
        (Some(LimitedBy::RainCeiling | LimitedBy::RainFloorAndCeiling), _) => {
            (lower, Quoted::LowerLimit)
        }
        _ => (upper.min(1.0), Quoted::UpperLimit),
    };
    Some(quoted).filter(|_| row.measure == Measure::UNAVAILABILITY)
}

/// A formula's value, or the interval of a sampled one that has no more than that.
pub fn formula_value(formula: &Judgement, row: &Row) -> String {
    let interval = || formula.lower.zip(formula.upper).map(|(lower, upper)| range(lower, upper, 2));
    formula.value.map(|value| rounded(value, digits_for(row))).or_else(interval).unwrap_or_default()
}

/// The exact value, or else the estimate.
pub fn figure(row: &Row, show: impl Fn(f64) -> String) -> Cell {
    let exact = row.exact.map(|exact| show(exact) + stand_in_mark(row));
    exact.or_else(|| estimate(row, show)).map(|shown| Cell::of(row.known(), shown)).into()
}

/// What follows the estimate and the exact value of a row that is known only within bounds.
pub fn stand_in_mark(row: &Row) -> &'static str {
    if row.limited_by.is_some() { " *" } else { "" }
}

/// What that mark means, if a row has it.
pub fn stand_in_legend<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<&'static str> {
    rows.into_iter().any(|row| row.limited_by.is_some()).then_some(STAND_IN_LEGEND)
}

/// The rest of a sentence on a service whose unavailability is known only to lie in a range.
pub fn limited_availability(limit: LimitedBy, Bounds { lower, upper }: Bounds) -> String {
    let upper = upper.min(1.0);
    let most = availability(lower, Quoted::LowerLimit);
    let (least, shortest, longest) =
        (availability(upper, Quoted::UpperLimit), downtime_a_year(lower), downtime_a_year(upper));
    let is_two_sided = !matches!(limit, LimitedBy::RainFloor | LimitedBy::RainCeiling);
    let claim = if limit == LimitedBy::RainFloor || lower == 0.0 {
        format!("at least {least} of the time: it is down at most {longest}")
    } else if is_two_sided && upper < 1.0 {
        format!(
            "at least {least} and at most {most} of the time: it is down {shortest} to {longest}"
        )
    } else {
        format!("at most {most} of the time: it is down at least {shortest}")
    };
    format!("is up {claim} a year. No more is known, as {}.", limit.reason())
}

#[cfg(test)]
mod availability_tests {
    use super::*;

    #[test]
    fn an_availability_never_flatters() {
        for (down, shown) in [
            (0.0, "100%"),
            (1.0, "0%"),
            (1e-5, "99.999%"),
            (1.1478e-7, "99.9999885%"),
            (0.25001, "74.99%"),
            (1.0 - 2.236e-6, "0.000223%"),
            (1e-30, "99.999999999999%"),
        ] {
            assert_eq!(availability(down, Quoted::Value), shown);
        }
        assert_eq!(availability(1.1478e-7, Quoted::LowerLimit), "99.9999886%");
    }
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
