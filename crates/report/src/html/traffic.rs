//! Circuits and capacity, on the pages of the commands that do not list them.

use fibercut_study::results::Supplement;
use maud::{Markup, html};

use super::listing::section;
use super::page::plot;
use crate::listing::Listing;
use crate::traffic;

const ROWS: usize = 10;

pub(super) fn sections(supplement: &Supplement) -> Markup {
    let Some(found) = supplement.explanation.as_deref() else { return html! {} };
    let listings = found.traffic.iter().flat_map(|findings| traffic::listings(findings, ROWS));
    let listings = listings.chain([traffic::diversity(&found.diversity, ROWS)]);
    let brief = |mut listing: Listing| {
        listing
            .remarks
            .iter_mut()
            .for_each(|remark| *remark = remark.replace("--top", "`fibercut explain --top`"));
        Some(listing).filter(|listing| !listing.rows.is_empty())
    };
    html! {
        @if let Some(found) = &found.traffic { section #traffic { (plot(&traffic::plot(found))) } }
        @for listing in listings.filter_map(brief) { (section(&listing)) }
    }
}
