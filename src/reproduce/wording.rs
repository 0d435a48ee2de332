//! Numbers as the page of results gives them.

use fibercut_base::words::{grouped, rounded};

pub(super) fn digits(value: f64) -> String {
    rounded(value, 3)
}

pub(super) fn whole(value: f64) -> String {
    grouped(value.round() as u64)
}

pub(super) fn percent(share: f64) -> String {
    let digits = if share.abs() >= 0.995 { 4 } else { 2 };
    format!("{}%", rounded(100.0 * share, digits))
}

/// "32% too low".
pub(super) fn error(value: f64, truth: f64) -> String {
    let way = if value < truth { "low" } else { "high" };
    format!("{} too {way}", percent((value / truth - 1.0).abs()))
}
