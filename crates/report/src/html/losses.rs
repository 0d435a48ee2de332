//! The distribution of customers lost.

use fibercut_base::words::{grouped, rounded};
use fibercut_model::stats::{Confidence, Interval};
use fibercut_study::results::{LossDistribution, Lost, Supplement, Tail};
use maud::{Markup, html};

use super::estimates::APPROXIMATE;
use super::page::{plot, table};
use crate::phrases;
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};

pub(super) fn section(supplement: &Supplement) -> Markup {
    let &Supplement { network, losses: ref distributions, confidence, .. } = supplement;
    let tails = || distributions.iter().flat_map(|distribution| &distribution.tails);
    html! {
        section #losses {
            h2 { "How many are lost at once" }
            @if distributions.iter().all(|distribution| distribution.of != Lost::Customers) {
                @if !network.counts_customers || network.services.is_empty() {
                    p { "This model counts no customers, so they have no distribution." }
                } @else {
                    p { "The work stopped before any customers were counted." }
                }
            }
            @for distribution in distributions { (one(distribution, confidence)) }
            @if !distributions.is_empty() {
                p.aside {
                    "These come from a short simulation of their own, with the same seed."
                    @if tails().any(|tail| tail.probability.estimate == 0.0 && tail.probability.upper > 0.0) {
                        " Where it drew too few such outages, only an upper limit is known."
                    }
                    @if tails().any(|tail| tail.approximate) { " " (APPROXIMATE) }
                }
            }
        }
    }
}

fn one(distribution: &LossDistribution, confidence: Confidence) -> Markup {
    let what = match distribution.of {
        Lost::Customers => "customers",
        Lost::Pairs => "ordered pairs",
    };
    let lost = format!("{what} lost, of {}", grouped(distribution.total));
    let interval = format!("{} interval", phrases::level(confidence.get()));
    let (drawn, undrawn): (Vec<&Tail>, Vec<_>) =
        distribution.tails.iter().partition(|tail| tail.probability.estimate > 0.0);
    let estimates = drawn.iter().map(|tail| {
        let Interval { estimate, lower, upper } = tail.probability;
        DataPoint { x: tail.at_least as f64, y: estimate, interval: Some((lower, upper)) }
    });
    let limits =
        undrawn.iter().map(|tail| DataPoint::at(tail.at_least as f64, tail.probability.upper));
    let mut series = vec![
        DataSeries {
            name: format!("estimate and {interval}"),
            mark: SeriesMark::Dots,
            group: Some(0),
            points: estimates.collect(),
        },
        DataSeries {
            name: "upper limit".into(),
            mark: SeriesMark::Rings,
            group: None,
            points: limits.filter(|point| point.y > 0.0).collect(),
        },
    ];
    series.insert(
        0,
        DataSeries { name: String::new(), mark: SeriesMark::Dashes, ..series[0].clone() },
    );
    series.retain(|series| !series.points.is_empty());
    let figure = Plot {
        title: format!("The probability of losing at least so many {what}"),
        x: if distribution.total <= 12 { PlotAxis::linear(&lost) } else { PlotAxis::log(&lost) },
        y: PlotAxis::log("probability at any moment"),
        series,
    };
    let rows = html! {
        @for tail in &distribution.tails {
            @let Interval { estimate, lower, upper } = tail.probability;
            tr {
                td {
                    @if tail.at_least == distribution.total { "all" } @else { (grouped(tail.at_least)) " or more" }
                }
                td.number { @if estimate > 0.0 || upper == 0.0 { (rounded(estimate, 3)) } }
                td.number { (phrases::range(lower, upper, 3)) @if tail.approximate { " ~" } }
                td.number {
                    @if estimate > 0.0 || upper == 0.0 { (phrases::downtime_a_year(estimate)) }
                    @else { "under " (phrases::downtime_a_year(upper)) }
                }
            }
        }
    };
    html! {
        @if drawn.len() > 1 { (plot(&figure)) }
        (table(&[&lost, ">probability", &format!(">{interval}"), ">time a year"], rows))
    }
}
