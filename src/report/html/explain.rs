//! The page of `explain`.

use maud::html;

use super::listing::{MOST_ROWS, section};
use super::page::{Page, Provenance, plot};
use super::{losses, network};
use crate::report::explain::{findings, listings};
use crate::report::traffic;
use crate::results::{Explanation, Supplement};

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
            @if let Some(found) = &found.traffic { section { (plot(&traffic::plot(found))) } }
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
