//! The page of `run`.

use fibercut_base::words::number;
use fibercut_model::Measure;
use fibercut_study::results::{Results, Supplement};
use maud::html;

use super::listing::sortable;
use super::page::{Page, Provenance};
use super::{estimates, losses, network};
use crate::findings::weakest;
use crate::results::answer;
use crate::view::View;

pub fn page(
    results: &Results,
    view: &View,
    supplement: &Supplement,
    provenance: &Provenance,
) -> String {
    let (answer, all) = (&answer(results, view), answer(results, &view.whole()).listings);
    let headline = weakest(results, view).first().map(|(row, _)| &*row.subject);
    let mut assumptions = network::assumptions(supplement.network, "");
    if results.rows.iter().any(|row| row.measure == Measure::FAILURE_IMPACT) {
        let alpha = number(supplement.network.alpha.get());
        assumptions
            .push(format!("Failure impact is the mean of lost customers to the power {alpha}."));
    }
    let page = Page {
        kind: "Availability",
        answer,
        warnings: &results.warnings,
        body: html! {
                    (network::section(supplement, headline))
        @for listing in all.iter().filter(|listing| listing.headings[0] == "service") { (sortable(listing)) }
                    (estimates::section(results, view))
                    (super::traffic::sections(supplement))
                    (losses::section(supplement))
                },
        assumptions,
        seed: Some(results.seed),
    };
    page.render(provenance)
}
