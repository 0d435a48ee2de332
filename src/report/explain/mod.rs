//! The results of `explain` as a planner reads them, and as CSV.

mod combined_csv;
mod findings;
mod tables;

pub(crate) use combined_csv::csv;
pub(crate) use findings::findings;
pub(super) use tables::listings;

use super::listing::Listing;
use super::table::printable;
use crate::results::Explanation;

/// `rows` is the most that one list shows.
pub(crate) fn table(found: &Explanation, rows: usize) -> String {
    let mut text = printable(&found.scenario) + "\n";
    for finding in findings(found) {
        text += &format!("  {}\n", printable(&finding));
    }
    text.extend(listings(found, rows).into_iter().map(Listing::text));
    for (index, note) in found.notes.iter().enumerate() {
        text += &format!("{}note: {}\n", if index == 0 { "\n" } else { "" }, printable(note));
    }
    text
}
