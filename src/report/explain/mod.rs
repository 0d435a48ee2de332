//! The results of `explain` as a planner reads them, and as CSV.

mod combined_csv;
mod findings;
mod tables;

pub(crate) use combined_csv::csv;
pub(crate) use findings::findings;
pub(crate) use tables::{Listing, listings};

use super::table::{columns, printable};
use crate::results::Explanation;

/// `rows` is the most that one list shows.
pub(crate) fn table(found: &Explanation, rows: usize) -> String {
    let mut text = printable(&found.scenario) + "\n";
    for finding in findings(found) {
        text += &format!("  {}\n", printable(&finding));
    }
    for Listing { title, headings, rows, remarks } in listings(found, rows) {
        text += &format!("\n{}\n", printable(&title));
        if !rows.is_empty() {
            text += &columns(headings, rows);
        }
        remarks.iter().for_each(|remark| text += &(printable(remark) + "\n"));
    }
    for (index, note) in found.notes.iter().enumerate() {
        text += &format!("{}note: {}\n", if index == 0 { "\n" } else { "" }, printable(note));
    }
    text
}
