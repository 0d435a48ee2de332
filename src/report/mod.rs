//! Results as tables, CSV, JSON, SVG and HTML. Everything here returns text; nothing prints.

pub(crate) mod answer;
pub(crate) mod check;
pub(crate) mod choices;
pub(crate) mod csv;
pub(crate) mod explain;
mod findings;
pub(crate) mod html;
pub(crate) mod listing;
pub(crate) mod phrases;
pub(crate) mod plot;
pub(crate) mod results;
pub(crate) mod sla;
pub(crate) mod sweep;
pub(crate) mod table;
mod traffic;
pub(crate) mod view;

/// Indented JSON, with a line end.
pub(crate) fn json(value: &impl serde::Serialize) -> String {
    // Only a map with keys that are not text could fail, and no result has one.
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}
