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
pub(crate) mod shell;
pub(crate) mod sla;
pub(crate) mod sweep;
pub(crate) mod table;
mod traffic;
pub(crate) mod view;

use crate::base::printable::escaped;

/// Indented JSON, with a line end. Unprintable characters are escaped, so names read back whole.
pub(crate) fn json(value: &impl serde::Serialize) -> String {
    // Only a map with keys that are not text could fail, and no result has one.
    let text = serde_json::to_string_pretty(value).unwrap_or_default();
    // Within a line, such a character can only be in a string. None is beyond 16 bits.
    let escape = |letter| format!("\\u{:04x}", u32::from(letter));
    let mut json = String::with_capacity(text.len() + 1);
    for line in text.lines() {
        json.extend([&*escaped(line, escape), "\n"]);
    }
    json
}
