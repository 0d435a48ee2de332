//! Estimates with their intervals, against exact values and formulas.

use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::rounded;
use fibercut_model::Measure;
use fibercut_study::results::{Judgement, Results, Row};
use maud::{Markup, html};

use super::page::{left_out, plot, table};
use super::text::{clipped, name};
use crate::cell::Cell;
use crate::phrases::{self, Quoted, quoted_unavailability};
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};
use crate::results::{CutOffRows, shown_rows};
use crate::view::View;

const MOST_ROWS: usize = 120;
const MOST_FORMULAS: usize = 12;
/// A plot of fewer services says nothing that the table does not.
const LEAST_PLOTTED: usize = 3;
const MOST_PLOTTED: usize = 24;

pub(super) fn section(results: &Results, view: &View) -> Markup {
    let ([mut rows, others], cut_off) = (shown_rows(results, view), CutOffRows::of(results));
    let (all, mut places) = (rows.len() + others.len(), 0..);
    rows.retain(|row| places.next() < Some(view.top) || view.judges(row) && !view.all_formulas);
    rows.truncate(MOST_ROWS / 2);
    rows.extend(others.into_iter().take(MOST_ROWS / 2));
    let hidden = all - rows.len();
    let interval = format!(">{} interval", phrases::level(results.confidence.get()));
    let tolerance = phrases::level(results.tolerance.get());
    let headings = ["", ">estimate", &interval, ">exact, or formula", "against the best value", ""];
    let lines = html! {
        @for group in rows.chunk_by(|a, b| a.measure == b.measure) {
            tr.group { td colspan="6" { (heading(&group[0].measure)) } }
            @for row in group { (lines(row, cut_off.downtime(row).map(|cell| cell.shown().into_owned()), results.tolerance.get(), view)) }
        }
    };
    html! {
        section #estimates {
            h2 { "Estimates and formulas" }
            (downtime_plot(&rows, view))
            (table(&headings, lines))
            p.aside {
                "Each gauge is centred on the exact value, or else the estimate. Its green band is the "
                "tolerance of ±" (tolerance) ", and beyond that its scale is compressed. "
                "The blue bar is the interval, and a diamond is a formula."
                @if rows.iter().any(|row| row.approximate) { " " (APPROXIMATE) }
                @if let Some(legend) = phrases::stand_in_legend(rows.iter().copied()) { " " (legend) }
                @if hidden > 0 { (left_out(hidden, "row")) }
            }
        }
    }
}

pub(super) const APPROXIMATE: &str = "~ marks an interval whose level is approximate.";

fn heading(measure: &Measure) -> String {
    let meanings = [
        (Measure::UNAVAILABILITY, "Unavailability: the share of the time that a service is down"),
        (Measure::LOST_CUSTOMERS, "Lost customers: how many are out of service, on average"),
        (
            Measure::FAILURE_IMPACT,
            "Failure impact: lost customers, with large outages weighing more",
        ),
        (
            Measure::CONNECTED_PAIRS,
            "Connected pairs: ordered pairs that can communicate, on average",
        ),
        (Measure::LOST_TRAFFIC_GBPS, "Lost traffic: the Gbit/s that are not carried, on average"),
        (
            Measure::CUT_OFF_TRAFFIC_GBPS,
            "Of that, the Gbit/s that are cut off; the rest finds no room",
        ),
        (Measure::LOST_PAIRS, "Lost pairs: ordered pairs that cannot, on average"),
    ];
    let known = meanings.iter().find(|(known, _)| known == measure);
    known.map_or_else(|| capitalised(measure), |&(_, meaning)| meaning.into())
}

pub(super) fn capitalised(measure: &Measure) -> String {
    crate::answer::capitalised(&measure.as_str().replace('_', " "))
}

/// The cells for the estimate, the interval and the exact value, or else its bounds.
pub(super) fn value_cells(row: &Row) -> Markup {
    let digits = phrases::digits_for(row);
    let mark = phrases::stand_in_mark(row);
    let range = |(lower, upper)| phrases::range(lower, upper, digits);
    let exact = |value: f64| match value.fract() == 0.0 && value < 1e9 {
        true => value.to_string(),
        false => rounded(value, digits),
    };
    let bounds = row.bound_lower.zip(row.bound_upper);
    let bounds = bounds.filter(|_| row.exact.is_none() || row.limited_by.is_some());
    html! {
        td.number { (row.estimate.map(|value| rounded(value, digits) + mark).unwrap_or_default()) }
        td.number {
            (row.lower.zip(row.upper).map(range).unwrap_or_default())
            @if row.approximate { " ~" }
        }
        td.number {
            @if let Some(value) = row.exact { (exact(value)) (mark) }
            @if let Some((lower, upper)) = bounds {
                @if row.exact.is_some() { br; }
                @let bounds = range((lower, upper));
                @let (from, to) = bounds.split_once(" to ").unwrap_or_default();
                span.aside { "≥ " (from) br; "≤ " (to) }
            }
        }
    }
}

fn lines(row: &Row, cut_off: Option<String>, tolerance: f64, view: &View) -> Markup {
    let best = row.value().filter(|&best| best > 0.0 && best.is_finite());
    let gauge = best.map(|best| ErrorGauge { best, tolerance });
    let method = row.trials.map(|trials| {
        format!("Method: {}; trials: {}", Cell::word(&row.method).shown(), phrases::trials(trials))
    });
    html! {
        tr title=[method] {
            td { (name(&row.subject)) }
            (value_cells(row))
            td { @if let Some(gauge) = &gauge { (gauge.interval(row)) } }
            td.tight {
                @if let Some((value, quoted)) = quoted_unavailability(row) {
                    @if quoted == Quoted::UpperLimit { "under " }
                    @if quoted == Quoted::LowerLimit { "over " }
                    (phrases::downtime_a_year(value)) " a year"
                    @if let Some(time) = cut_off { br; span.aside { (time) " of it cut off" } }
                }
            }
        }
        @for formula in row.formulas.iter().filter(|_| view.judges(row)).take(MOST_FORMULAS) {
            tr.claim {
                td.long colspan="3" { (clipped(&formula.name, 100)) }
                td.number { (phrases::formula_value(formula, row)) }
                td { @if let Some(gauge) = &gauge { (gauge.formula(formula)) } }
                td.tight {
                    span.(formula.verdict) { (formula.verdict) }
                    @if let Some(error) = formula.error { " " (phrases::error(error)) }
                }
            }
        }
    }
}

/// A scale of relative error that is linear near the tolerance and logarithmic beyond.
struct ErrorGauge {
    best: f64,
    tolerance: f64,
}

impl ErrorGauge {
    fn place(&self, value: f64) -> f64 {
        let tolerances = (value / self.best - 1.0) / self.tolerance;
        let place = 85.0 + (15.0 * (2.0 * tolerances).asinh()).clamp(-79.0, 79.0);
        if place.is_nan() { 85.0 } else { (place * 10.0).round() / 10.0 }
    }

    fn around(&self, content: Markup) -> Markup {
        let [from, to] =
            [-1.0, 1.0].map(|side| self.place(self.best * (1.0 + side * self.tolerance)));
        html! {
            svg.gauge viewBox="0 0 170 16" aria-hidden="true" {
                path.band d={ "M" (from) " 0H" (to) "V16H" (from) } {}
                path.axis d="M2 8H168M85 0V16" {}
                (content)
            }
        }
    }

    fn interval(&self, row: &Row) -> Markup {
        let Some((estimate, (lower, upper))) = row.estimate.zip(row.lower.zip(row.upper)) else {
            return html! {};
        };
        self.around(html! {
            path.interval d={ "M" (self.place(lower)) " 4v8m0 -4H" (self.place(upper)) "m0 -4v8" } {}
            circle.interval cx=(self.place(estimate)) cy="8" r="2" {}
        })
    }

    fn formula(&self, formula: &Judgement) -> Markup {
        self.around(html! {
            @if let Some(value) = formula.value {
                path.(formula.verdict) d={ "M" (self.place(value)) " 3l5 5l-5 5l-5 -5z" } {}
            }
        })
    }
}

/// The services side by side, in minutes a year.
fn downtime_plot(rows: &[&Row], view: &View) -> Markup {
    let services = rows.iter().filter(|row| row.measure == Measure::UNAVAILABILITY);
    let rows: Vec<_> = services.take(MOST_PLOTTED).collect();
    if rows.len() < LEAST_PLOTTED {
        return html! {};
    }
    let minutes = |unavailability: f64| unavailability * HOURS_PER_YEAR * 60.0;
    let series = |name: &str, mark, group, value: &dyn Fn(&Row) -> Option<f64>| {
        let point = |(at, row): (usize, &&&Row)| {
            let ends = row.lower.zip(row.upper).filter(|_| mark == SeriesMark::Dots);
            let interval = ends.map(|(lower, upper)| (minutes(lower), minutes(upper)));
            Some(DataPoint { x: at as f64, y: minutes(value(row)?), interval })
        };
        let points = rows.iter().enumerate().filter_map(point).collect();
        DataSeries::new(name, mark, group, points)
    };
    let mut all = vec![
        series("estimate and interval", SeriesMark::Dots, 0, &|row| row.estimate),
        series("exact", SeriesMark::Rings, 0, &|row| row.exact),
    ];
    for formula in rows.iter().filter(|row| view.judges(row)).flat_map(|row| &row.formulas) {
        if all.len() < 6 && all.iter().all(|series| series.name != formula.name) {
            let value =
                |row: &Row| row.formulas.iter().find(|judged| judged.name == formula.name)?.value;
            all.push(series(&formula.name, SeriesMark::Crosses, all.len() - 1, &value));
        }
    }
    all.retain(|series| !series.points.is_empty());
    plot(&Plot {
        title: "Downtime of each service".into(),
        x: PlotAxis::categories("service", rows.iter().map(|row| row.subject.clone()).collect()),
        y: PlotAxis::log("minutes a year"),
        series: all,
    })
}
