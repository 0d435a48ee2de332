//! The page of `explain`.

use fibercut_study::results::{Explanation, Supplement};
use maud::html;

use super::listing::{MOST_ROWS, section};
use super::page::{Page, Provenance, plot};
use super::{losses, network};
use crate::explain::answer;
use crate::traffic;

/// `rows` is the most that one list shows.
pub fn page(
    found: &Explanation,
    rows: usize,
    supplement: &Supplement,
    provenance: &Provenance,
) -> String {
    let (answer, assumptions) =
        (&answer(found, rows.min(MOST_ROWS)), network::assumptions(supplement.network, ""));
    let weakest = found.ranked_services().first().copied();
    let page = Page {
        kind: "Why it fails",
        answer,
        warnings: &found.warnings,
        body: html! {
            (network::section(supplement, weakest.map(|explained| explained.service.as_deref().unwrap_or(&explained.subject))))
            @if let Some(found) = &found.traffic { section { (plot(&traffic::plot(found))) } }
            @for listing in &answer.listings { (section(listing)) }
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
