//! The page of `sla`.

use fibercut_study::results::{DowntimeQuantile, SlaResults, SubjectRows, Supplement};
use maud::{Markup, html};

use super::estimates::{APPROXIMATE, capitalised, value_cells};
use super::listing::{section, sortable};
use super::page::{Page, Provenance, left_out, plot, table};
use super::text::name;
use super::{losses, network};
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};
use crate::view::View;
use crate::{phrases, sla};

const MOST_SUBJECTS: usize = 10;
const MOST_PLOTTED: usize = 4;

pub fn page(
    found: &SlaResults,
    view: &View,
    supplement: &Supplement,
    provenance: &Provenance,
) -> String {
    let results = &found.results;

    let (answer, all) = (&sla::answer(found, view), sla::answer(found, &view.whole()).listings);
    let mut subjects = sla::subjects_by_risk(found, view);
    let hidden = subjects.len().saturating_sub(MOST_SUBJECTS);
    subjects.truncate(MOST_SUBJECTS);
    let interval = format!(">{} interval", phrases::level(results.confidence.get()));
    let approximate = |subject: &SubjectRows| {
        subject.rows.in_order().iter().any(|row| row.approximate)
            || subject.quantiles.iter().any(|quantile| quantile.approximate)
    };
    let body = html! {
            (network::section(supplement, subjects.first().map(|subject| subject.name)))
    @for listing in all.iter().filter(|listing| listing.headings[0] == "service") { (sortable(listing)) }
            (super::traffic::sections(supplement))
            section #downtime {
                h2 { "Downtime in a period" }
                (downtime_plot(&subjects, found))
                }
    @for listing in answer.listings.iter().filter(|listing| listing.headings[0] != "service") { (section(listing)) }
            section #estimates {
                h2 { "Estimates and exact values" }
                (table(&["", ">estimate", &interval, ">exact"], html! {
                    @for subject in &subjects {
                        tr.group { td colspan="4" { (name(subject.name)) } }
                        @for row in subject.rows.in_order().into_iter().take(4 + usize::from(view.has_penalty)) {
                            tr { td { (capitalised(&row.measure)) } (value_cells(row)) }
                        }
                    }
                }))
                p.aside {

                    @if subjects.iter().any(approximate) { " " (APPROXIMATE) }
                    @if let Some(legend) = phrases::stand_in_legend(subjects.iter().map(|subject| subject.rows.downtime)) { " " (legend) }
                    @if hidden > 0 { (left_out(hidden, "safer service")) }
                }
            }
            (losses::section(supplement))
            @if found.terms.crews.is_some() {
                p.aside { "The weak elements and the customers lost at once are for repairs that never wait for a crew." }
            }
        };
    let assumptions = sla::assumptions(&found.terms, view).into_iter();
    let page = Page {
        kind: "Service level",
        answer,
        warnings: &results.warnings,
        body,
        assumptions: assumptions.chain(network::assumptions(supplement.network, "")).collect(),
        seed: Some(results.seed),
    };
    page.render(provenance)
}

fn downtime_plot(subjects: &[SubjectRows], found: &SlaResults) -> Markup {
    let terms = &found.terms;
    let [allowance_minutes, period_minutes] =
        [terms.allowance.get(), terms.counted_hours()].map(|hours| hours * 60.0);
    let Some(first) = subjects.first() else { return html! {} };
    let point = |(at, quantile): (usize, &DowntimeQuantile)| {
        let interval = Some((quantile.lower, quantile.upper));
        // With too few periods, an interval runs up to the whole period and dwarfs the rest.
        let says_something =
            quantile.upper < 0.999 * period_minutes || quantile.lower > period_minutes / 2.0;
        Some(DataPoint {
            x: at as f64,
            y: quantile.downtime_minutes.filter(|_| says_something)?,
            interval,
        })
    };
    let mut series = Vec::new();
    for (index, subject) in subjects.iter().take(MOST_PLOTTED).enumerate() {
        let points = subject.quantiles.iter().enumerate().filter_map(point).collect();
        let dots =
            DataSeries { name: String::new(), mark: SeriesMark::Dots, group: Some(index), points };
        series.extend([
            DataSeries { name: subject.name.into(), mark: SeriesMark::Line, ..dots.clone() },
            dots,
        ]);
    }
    let allowance_minutes = found
        .targets
        .iter()
        .find(|target| target.subject == first.name)
        .map_or(allowance_minutes, |target| target.allowance_minutes);
    let ends = [0, first.quantiles.len() - 1].map(|at| DataPoint::at(at as f64, allowance_minutes));
    let (name, points) = ("allowance".into(), ends.to_vec());
    series.push(DataSeries { name, mark: SeriesMark::Dashes, group: None, points });
    let levels = first.quantiles.iter().map(|quantile| phrases::level(quantile.level));
    plot(&Plot {
        title: "The downtime that a share of all periods stay within".into(),
        x: PlotAxis::categories("share of periods", levels.collect()),
        y: PlotAxis::linear("minutes down in a period"),
        series,
    })
}
