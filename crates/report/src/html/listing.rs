//! A listing as a section of a page.

use fibercut_base::words::rounded;
use maud::{Markup, html};

use super::page::table;
use super::text::{clipped, prose};
use crate::cell::Cell;
use crate::listing::Listing;

/// However many were asked for, a table that cannot be searched shows no more.
pub(super) const MOST_ROWS: usize = 50;
const MOST_CELL_LETTERS: usize = 300;
const SORTED_DIGITS: usize = 6;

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
    let is_sortable = most > MOST_ROWS;
    let cells = |at: usize| listing.rows.iter().filter_map(move |row| row.get(at));
    let columns: Vec<_> = (0..listing.headings.len())
        .filter(|&at| cells(at).any(|cell| !cell.shown().is_empty()))
        .map(|at| (at, cells(at).all(|cell| cell.magnitude().is_some() || *cell == Cell::Empty)))
        .collect();
    let heading = |&(at, right): &(usize, bool)| {
        [if right { ">" } else { "" }, &listing.headings[at]].concat()
    };
    let headings: Vec<_> = columns.iter().map(heading).collect();
    let rows = html! {
        @for row in listing.rows.iter().take(most) {
            tr {
                @for &(at, right) in &columns {
                    @let cell = row.get(at).unwrap_or(&Cell::Empty);
                    @let key = cell.magnitude().filter(|_| is_sortable).map(|key| rounded(key, SORTED_DIGITS));
                    td class=[if right { Some("number") } else { (!is_sortable).then_some("long") }] data-key=[key] {
                        (clipped(&cell.shown(), MOST_CELL_LETTERS))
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
