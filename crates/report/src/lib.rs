//! Results as tables, CSV, JSON, SVG and HTML. Everything here returns text; nothing prints.

pub mod answer;
pub mod cell;
pub mod check;
pub mod choices;
pub mod csv;
pub mod explain;
mod findings;
pub mod html;
pub mod labels;
pub mod listing;
pub mod methods;
pub mod phrases;
pub mod plot;
pub mod results;
pub mod shell;
pub mod sla;
pub mod sweep;
pub mod table;
mod traffic;
pub mod view;

use fibercut_base::printable::escaped_json;

/// Indented JSON, with a line end. Unprintable characters are escaped, so names read back whole.
pub fn json(value: &impl serde::Serialize) -> String {
    // Only a map with keys that are not text could fail, and no result has one.
    escaped_json(serde_json::to_string_pretty(value).unwrap_or_default())
}
