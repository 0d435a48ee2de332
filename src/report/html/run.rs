//! The page of `run`.

use maud::html;

use super::page::{Page, Provenance};
use super::{estimates, losses, network};
use crate::base::words::{number, rounded};
use crate::model::Measure;
use crate::report::phrases;
use crate::results::{Results, Supplement};

pub(crate) fn page(results: &Results, supplement: &Supplement, provenance: &Provenance) -> String {
    let mut assumptions = results.notes.clone();
    assumptions.extend(network::assumptions(supplement.network, ""));
    if results.rows.iter().any(|row| row.measure == Measure::FAILURE_IMPACT) {
        let alpha = number(supplement.network.alpha.get());
        assumptions
            .push(format!("Failure impact is the mean of lost customers to the power {alpha}."));
    }
    let page = Page {
        kind: "Availability",
        scenario: &results.scenario,
        findings: findings(results),
        warnings: &results.warnings,
        body: html! {
            (network::section(supplement))
            (estimates::section(results))
            (super::traffic::sections(supplement))
            (losses::section(supplement))
        },
        assumptions,
        seed: Some(results.seed),
    };
    page.render(provenance)
}

/// The findings of the table. With no row of unavailability, the lost pairs are the headline.
fn findings(results: &Results) -> Vec<String> {
    let mut findings = phrases::findings(results);
    let first = |measure: Measure| results.rows.iter().find(|row| row.measure == measure);
    if first(Measure::UNAVAILABILITY).is_none()
        && let Some(lost) = first(Measure::LOST_PAIRS).and_then(|row| row.value())
    {
        let lost = rounded(lost, 3);
        let finding = format!("On average, {lost} ordered pairs cannot communicate.");
        findings.insert(usize::from(!results.caveats.before.is_empty()), finding);
    }
    findings
}
