//! What the two formats of Excel have in common, once `calamine` has read a cell.

use calamine::{Data, Dimensions};
use fibercut_base::text::composed;

use super::merges::MergedRange;
use super::number_format::{NumberFormat, time};

/// The cell's text, and whether that is a typed number.
pub(super) fn text_of(value: &Data, format: Option<&NumberFormat>) -> (String, bool) {
    let shown = |number: f64| format.map_or_else(|| (number.to_string(), true), |f| f.show(number));
    // Days are shown as those of January.
    let days_shown = if format.is_some_and(|format| format.counts_days) { 32.0 } else { 1.0 };
    let text = match value {
        Data::Float(number) => return shown(*number),
        Data::Int(number) => return shown(*number as f64),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            composed(text.clone())
        }
        Data::Bool(flag) => flag.to_string(),
        Data::DateTime(days) if days.is_duration() || days.as_f64() < days_shown => {
            return time(days.as_f64() * 24.0);
        }
        Data::DateTime(days) if days.as_f64() < 366.0 => super::missing_values::DAYS_HIDDEN.into(),
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::Error(error) => super::missing_values::as_error_value(error.to_string()),
        Data::Empty => String::new(),
    };
    (text, false)
}

pub(super) fn merge_of(
    Dimensions { start: (top, left), end: (bottom, right) }: Dimensions,
) -> MergedRange {
    MergedRange {
        row: top as usize + 1,
        column: left as usize,
        height: bottom.saturating_sub(top) as usize + 1,
        width: right.saturating_sub(left) as usize + 1,
    }
}
