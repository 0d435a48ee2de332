//! The page of `sweep`.

use maud::{Markup, html};

use super::page::{Page, Provenance, left_out, plot, table};
use super::text::{clipped, name};
use super::{losses, network};
use crate::base::error::Error;
use crate::base::words::{counted, grouped};
use crate::report::phrases;
use crate::report::plot::Plot;
use crate::results::{FormulaValidity, Supplement, SweepSummary};
use crate::scenario::SweepValue;

const MOST_ROWS: usize = 60;
const MOST_FINDINGS: usize = 5;

/// The page goes without the network and its losses if the `first_point` can no longer be built.
pub(crate) fn page(
    summary: &SweepSummary,
    plots: &[Plot],
    first_point: Result<(&[SweepValue], Supplement), &Error>,
    provenance: &Provenance,
) -> String {
    let axes = summary.axes.iter().map(|axis| format!("`{}` takes {}.", axis.key, axis.values));
    let mut assumptions: Vec<_> = axes.chain(summary.notes.iter().cloned()).collect();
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
                (network::section(supplement))
                (losses::section(supplement))
            }
        }
        Err(error) => {
            html! { p.aside { "The network is not drawn: " (clipped(&error.to_string(), 400)) } }
        }
    };
    let page = Page {
        kind: "Sweep",
        scenario: &summary.scenario,
        findings: phrases::with_caveats(&summary.caveats, findings(summary)),
        warnings: &summary.warnings,
        body: html! {
            section #estimates {
                h2 { "Estimates and formulas, over " (counted(summary.points, "point")) }
                @for figure in plots { (plot(figure)) }
                @if !summary.formulas.is_empty() { (validity_table(summary)) }
            }
            (first_point)
        },
        assumptions,
        seed: Some(summary.seed),
    };
    page.render(provenance)
}

/// A sentence for each formula that fails somewhere, on the row where it fails most often.
fn findings(summary: &SweepSummary) -> Vec<String> {
    let (tolerance, points) =
        (phrases::level(summary.tolerance.get()), counted(summary.points, "point"));
    let mut failing: Vec<&FormulaValidity> = Vec::new();
    for row in summary.formulas.iter().filter(|row| row.fails > 0) {
        match failing.iter_mut().find(|worst| worst.formula == row.formula) {
            Some(worst) if row.fails > worst.fails => *worst = row,
            Some(_) => {}
            None => failing.push(row),
        }
    }
    let sentence = |row: &&FormulaValidity| {
        let what = format!("the {} of `{}`", row.measure.as_str().replace('_', " "), row.subject);
        let holds = match row.holds {
            0 => "is nowhere shown to hold".into(),
            _ => format!("holds for {}", row.holds_for),
        };
        let fails = grouped(row.fails as u64);
        format!(
            "\"{}\" is more than {tolerance} off at {fails} of {points} for {what}: it {holds}.",
            row.formula
        )
    };
    let mut findings: Vec<_> = failing.iter().take(MOST_FINDINGS).map(sentence).collect();
    let undecided: usize = summary.formulas.iter().map(|row| row.undecided).sum();
    if summary.formulas.is_empty() {
        findings.push(format!("The sweep has {points}, and no formula to judge."));
    } else if failing.is_empty() && undecided == 0 {
        findings.push(format!("Every formula holds within {tolerance} over the sweep's {points}."));
    } else if failing.is_empty() {
        findings
            .push(format!("No formula is shown to be more than {tolerance} off over {points}."));
    }
    if undecided > 0 {
        findings.push(format!("Undecided: {}.", counted(undecided, "comparison")));
    }
    findings
}

fn validity_table(summary: &SweepSummary) -> Markup {
    let within = format!("within {} for", phrases::level(summary.tolerance.get()));
    let headings = ["formula", "of", ">holds", ">fails", ">undecided", ">worst error", &within];
    let count = |class: &str, count: usize| {
        html! { td.number { span class=[(count > 0).then_some(class)] { (grouped(count as u64)) } } }
    };
    let rows = html! {
        @for row in summary.formulas.iter().take(MOST_ROWS) {
            tr {
                td.long { (clipped(&row.formula, 100)) }
                td { (row.measure.as_str().replace('_', " ")) " " (name(&row.subject)) }
                (count("holds", row.holds)) (count("fails", row.fails)) (count("undecided", row.undecided))
                td.number { (row.worst_error.map(phrases::error).unwrap_or_default()) }
                td.long { (clipped(&row.holds_for, 400)) }
            }
        }
    };
    let hidden = summary.formulas.len().saturating_sub(MOST_ROWS);
    html! {
        (table(&headings, rows))
        @if hidden > 0 { p.aside { (left_out(hidden, "row")) } }
    }
}
