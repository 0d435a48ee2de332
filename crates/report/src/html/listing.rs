//! A listing as a section of a page.

use maud::{Markup, html};

use super::page::table;
use super::text::{clipped, prose};
use crate::listing::Listing;

/// However many were asked for, a table that cannot be searched shows no more.
pub(super) const MOST_ROWS: usize = 50;
const MOST_CELL_LETTERS: usize = 300;

pub(super) fn section(listing: &Listing) -> Markup {
    html! { section { (content(listing, MOST_ROWS, html! {})) } }
}

/// With all its rows, which the reader can sort and search.
pub(super) fn sortable(listing: &Listing) -> Markup {
    let search = html! { input type="search" placeholder="Search" aria-label="Search" hidden; };
    if listing.rows.len() < 2 {
        section(listing)
    } else {
        html! { section.sortable { (content(listing, usize::MAX, search)) } }
    }
}

fn content(listing: &Listing, most: usize, search: Markup) -> Markup {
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
        [if right { ">" } else { "" }, &listing.headings[at]].concat()
    };
    let headings: Vec<_> = columns.iter().map(heading).collect();
    let rows = html! {
        @for row in listing.rows.iter().take(most) {
            tr {
                @for &(at, right) in &columns {
                    td class=[if right { Some("number") } else { (most == MOST_ROWS).then_some("long") }] {
                        (clipped(row.get(at).map_or("", String::as_str), MOST_CELL_LETTERS))
                    }
                }
            }
        }
    };
    html! {
        h2 { (prose(&listing.title)) }
        (search)
        (table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows))
        @for remark in &listing.remarks { p.aside { (prose(remark)) } }
    }
}
