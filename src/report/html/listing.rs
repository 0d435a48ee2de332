//! A listing as a section of a page.

use maud::{Markup, html};

use super::page::table;
use super::text::{clipped, prose};
use crate::report::listing::Listing;

/// However many were asked for, a page shows no more.
pub(super) const MOST_ROWS: usize = 50;
const MOST_CELL_LETTERS: usize = 300;

pub(super) fn section(listing: &Listing) -> Markup {
    let is_number = |cell: &str| {
        let is_figure = |word: &str| word.replace([',', '%'], "").parse::<f64>().is_ok();
        cell.len() < 30 && cell.split(" to ").all(|end| end == "-" || is_figure(end))
    };
    let cells = |at: usize| listing.rows.iter().filter_map(move |row| row.get(at));
    let columns: Vec<_> = (0..listing.headings.len())
        .filter(|&at| cells(at).any(|cell| !cell.is_empty()))
        .map(|at| (at, cells(at).all(|cell| is_number(cell))))
        .collect();
    let heading = |&(at, right): &(usize, bool)| {
        [if right { ">" } else { "" }, listing.headings[at]].concat()
    };
    let headings: Vec<_> = columns.iter().map(heading).collect();
    let rows = html! {
        @for row in listing.rows.iter().take(MOST_ROWS) {
            tr {
                @for &(at, right) in &columns {
                    td.(if right { "number" } else { "long" }) {
                        (clipped(row.get(at).map_or("", String::as_str), MOST_CELL_LETTERS))
                    }
                }
            }
        }
    };
    html! {
        section {
            h2 { (prose(&listing.title)) }
            (table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows))
            @for remark in &listing.remarks { p.aside { (prose(remark)) } }
        }
    }
}
