//! The page of `sweep`.

use fibercut_base::error::Error;
use fibercut_base::words::counted;
use fibercut_scenario::SweepValue;
use fibercut_study::results::{Supplement, SweepSummary};
use maud::{PreEscaped, html};

use super::listing::{MOST_ROWS, section, sortable};
use super::page::{Page, Provenance, plot};
use super::text::{clipped, name};
use super::{losses, network};
use crate::sweep::{Overview, answer};

/// The page goes without the network and its losses if the `first_point` can no longer be built.
pub fn page(
    summary: &SweepSummary,
    (overview, all_formulas): (&Overview, bool),
    first_point: Result<(&[SweepValue], Supplement), &Error>,
    provenance: &Provenance,
) -> String {
    let (answer, mut assumptions) = (&answer(summary, overview, all_formulas), Vec::new());
    let first_point = match &first_point {
        Ok((values, supplement)) => {
            assumptions.extend(network::assumptions(supplement.network, "At the first point: "));
            html! {
                p.aside {
                    "The next two sections are for the first point of the sweep"
                    @for (axis, value) in summary.axes.iter().zip(*values) {
                        ", " (name(&format!("{} = {}", axis.key, value.text)))
                    }
                    "."
                }
                (network::section(supplement, None))
                (losses::section(supplement))
            }
        }
        Err(error) => {
            html! { p.aside { "The network is not drawn: " (clipped(&error.to_string(), 400)) } }
        }
    };
    let page = Page {
        kind: "Sweep",
        answer,
        warnings: &summary.warnings,
        body: html! {
                    section #estimates {
                        h2 { "Estimates and formulas, over " (counted(summary.points, "point")) }
                        @if let Some(heat_map) = &overview.heat_map { figure.plot.wide { (PreEscaped(heat_map.svg())) } }
        @for figure in &overview.plots { (plot(figure)) } }
        @for listing in &answer.listings { (if listing.rows.len() > MOST_ROWS { sortable(listing) } else { section(listing) }) }
                    (first_point)
                },
        assumptions,
        seed: Some(summary.seed),
    };
    page.render(provenance)
}
