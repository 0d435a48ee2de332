//! The page of `explain`.

use maud::{Markup, html};

use super::page::{Page, Provenance, table};
use super::text::{clipped, prose};
use super::{losses, network};
use crate::report::explain::{Listing, findings, listings};
use crate::results::{Explanation, Supplement};

/// However many were asked for, a page shows no more.
const MOST_ROWS: usize = 50;
const MOST_CELL_LETTERS: usize = 300;

/// `rows` is the most that one list shows.
pub(crate) fn page(
    found: &Explanation,
    rows: usize,
    supplement: &Supplement,
    provenance: &Provenance,
) -> String {
    let mut assumptions = found.notes.clone();
    assumptions.extend(network::assumptions(supplement.network, ""));
    let page = Page {
        kind: "Why it fails",
        scenario: &found.scenario,
        findings: findings(found),
        warnings: &found.warnings,
        body: html! {
            (network::section(supplement))
            @for listing in listings(found, rows.min(MOST_ROWS)) { (section(&listing)) }
            (losses::section(supplement))
            @if found.what_if.is_some() {
                p.aside { "That distribution is for the usual network, with nothing taken as failed." }
            }
        },
        assumptions,
        seed: Some(supplement.seed),
    };
    page.render(provenance)
}

fn section(listing: &Listing) -> Markup {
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
