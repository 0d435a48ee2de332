//! A sweep's values against the key that has the most of them.

use std::collections::BTreeMap;

use fibercut_base::error::Result;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::some_of;
use fibercut_model::{LARGEST_PIECE, Measure, is_general_formula};
use fibercut_study::results::{Judgement, Results, Row};
use fibercut_study::summary::Dimension;

use crate::listing::evenly_spaced;
use crate::phrases::quoted_unavailability;
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};

const MOST_PLOTS: usize = 4;
const MOST_CURVES: usize = 6;
const MOST_POINTS: usize = 100;
const MOST_CATEGORIES: usize = 20;

/// The points at which all other keys are the same.
struct Curve {
    name: String,
    points: Vec<usize>,
}

/// One curve's values of one row.
#[derive(Clone, Default)]
struct Trace {
    sampled: Vec<DataPoint>,
    exact: Vec<DataPoint>,
    formula: Vec<DataPoint>,
    /// Whether some point is known only within bounds.
    is_limited: bool,
}

/// One plot for each of the first few measures. `is_logarithmic` says whether a key runs over a log
/// range, and `fetch` gives the results of a point. It also says what the plots leave out.
pub(super) fn plots(
    dimensions: &[Dimension],
    is_logarithmic: impl Fn(&str) -> bool,
    points: usize,
    first: &Results,
    fetch: &mut dyn FnMut(usize) -> Result<Results>,
) -> Result<(Vec<Plot>, Vec<String>)> {
    let along = dimensions.iter().rev().max_by_key(|dimension| {
        (dimension.values.len() > 1 && dimension.is_numeric(), dimension.values.len())
    });
    let is_numeric = along.is_some_and(Dimension::is_numeric);
    let step = |point: usize| along.map_or(0, |along| along.steps[point] as usize);
    let (mut curves, are_curves) = curves(dimensions, along, points);
    let (mut is_partial, all_curves) = (false, curves.len());
    let left_out = curves.split_off(all_curves.min(MOST_CURVES));
    let left_out = (!left_out.is_empty()).then(|| {
        format!(
            "The plot has {MOST_CURVES} of {all_curves} curves. It leaves out {}.",
            some_of(left_out.iter().map(|curve| &curve.name), 24)
        )
    });
    let rows = plotted_rows(first);
    let mut traces = vec![vec![Trace::default(); curves.len()]; rows.len()];
    for (at, curve) in curves.iter_mut().enumerate() {
        let all = curve.points.len();
        curve.points.retain(|&point| is_numeric || step(point) < MOST_CATEGORIES);
        curve.points.compact_sort_by_key(|&point| step(point));
        is_partial |= curve.points.len().min(MOST_POINTS) < all;
        for point in evenly_spaced(curve.points.len(), MOST_POINTS).map(|nth| curve.points[nth]) {
            let number = along.filter(|_| is_numeric).and_then(|x| x.values[step(point)].number());
            let results = fetch(point)?;
            for (row, traces) in rows.iter().zip(&mut traces) {
                traces[at].add(number.unwrap_or(step(point) as f64), row, &results);
            }
        }
    }
    let plot = |(row, traces): (&Row, Vec<Trace>)| {
        let is_limited = traces.iter().any(|trace| trace.is_limited);
        let series = series(row, &curves, traces, is_numeric && are_curves);
        let values = series.iter().flat_map(|series| &series.points).map(|point| point.y);
        let curves = left_out.as_ref().map(|_| format!(" ({MOST_CURVES} of {all_curves} curves)"));
        let part =
            curves.unwrap_or_default() + if is_partial { " (some of the points)" } else { "" };
        let limits = if is_limited { " (in part only limits)" } else { "" };
        Plot {
            title: format!("{}: {}{part}{limits}", first.scenario, row.subject),
            x: horizontal(along, along.is_some_and(|along| is_logarithmic(&along.key))),
            y: PlotAxis::fitting(row.measure.as_str(), values.filter(|&value| value != 0.0)),
            series,
        }
    };
    let plots = rows.into_iter().zip(traces).map(plot).collect();
    let thinned = is_partial.then(|| format!("A curve of the plot has at most {MOST_POINTS} numbers or {MOST_CATEGORIES} names along it."));
    Ok((plots, left_out.into_iter().chain(thinned).collect()))
}

/// One row of each measure. Those with a formula that was given come first, then the largest piece,
/// then the weakest service.
pub(super) fn plotted_rows(results: &Results) -> Vec<&Row> {
    let mut candidates: Vec<_> = results.rows.iter().collect();
    let weakness = |row: &Row| quoted_unavailability(row).map_or(-1.0, |(value, _)| value);
    candidates.compact_sort_by(|a, b| weakness(b).total_cmp(&weakness(a)));
    candidates.compact_sort_by_key(|row| {
        (given_formula(row).is_none(), row.subject != LARGEST_PIECE, row.subject == "everyone")
    });
    candidates.compact_sort_by_key(|row| {
        given_formula(row).is_none() && row.measure != Measure::UNAVAILABILITY
    });
    let mut rows: Vec<&Row> = Vec::new();
    for row in candidates {
        if rows.len() < MOST_PLOTS && rows.iter().all(|other| other.measure != row.measure) {
            rows.push(row);
        }
    }
    rows
}

pub(super) fn given_formula(row: &Row) -> Option<&Judgement> {
    row.formulas.iter().find(|formula| !is_general_formula(&formula.name))
}

/// The curves, or else `false` and all points as one, where a table of points forms no curves.
fn curves(all: &[Dimension], along: Option<&Dimension>, points: usize) -> (Vec<Curve>, bool) {
    let is_other = |each: &&Dimension| along.is_some_and(|along| along.key != each.key);
    let others: Vec<_> = all.iter().filter(is_other).filter(|each| each.values.len() > 1).collect();
    let mut groups: BTreeMap<Vec<u32>, Vec<usize>> = BTreeMap::new();
    for point in 0..points {
        groups
            .entry(others.iter().map(|each| each.steps[point]).collect())
            .or_default()
            .push(point);
    }
    if groups.len() * 2 > points {
        return (vec![Curve { name: String::new(), points: (0..points).collect() }], false);
    }
    let curve = |(steps, points): (Vec<u32>, Vec<usize>)| {
        let part = |(each, step): (&&Dimension, u32)| format!("{} = {}", each.key, each.text(step));
        Curve { name: others.iter().zip(steps).map(part).collect::<Vec<_>>().join(", "), points }
    };
    (groups.into_iter().map(curve).collect(), true)
}

impl Trace {
    fn add(&mut self, x: f64, like: &Row, results: &Results) {
        let Some(row) = results.row(&like.measure, &like.subject) else { return };
        self.is_limited |= row.limited_by.is_some();
        let interval = row.lower.zip(row.upper);
        self.sampled.extend(row.estimate.map(|y| DataPoint { x, y, interval }));
        self.exact.extend(row.exact.map(|y| DataPoint::at(x, y)));
        let name = given_formula(like).map(|formula| &formula.name);
        let formula = row.formulas.iter().find(|formula| Some(&formula.name) == name);
        self.formula.extend(formula.and_then(|formula| formula.value).map(|y| DataPoint::at(x, y)));
    }
}

fn series(row: &Row, curves: &[Curve], traces: Vec<Trace>, joined: bool) -> Vec<DataSeries> {
    let formula = given_formula(row).map_or("", |formula| &formula.name);
    let kinds = [
        ("exact", if joined { SeriesMark::Line } else { SeriesMark::Rings }),
        (formula, if joined { SeriesMark::Dashes } else { SeriesMark::Crosses }),
        ("simulated", SeriesMark::Dots),
    ];
    let (mut all, mut legend) = (Vec::new(), BTreeMap::new());
    for (group, (curve, trace)) in curves.iter().zip(traces).enumerate() {
        let mut name = curve.name.clone();
        for (kind, points) in [trace.exact, trace.formula, trace.sampled].into_iter().enumerate() {
            let (meaning, mark) = kinds[kind];
            if !points.is_empty() {
                let name = std::mem::take(&mut name);
                all.push(DataSeries { name, mark, group: Some(group), points });
                let key =
                    DataSeries { name: meaning.into(), mark, group: None, points: Vec::new() };
                legend.insert(kind, key);
            }
        }
    }
    all.extend(legend.into_values());
    all
}

fn horizontal(along: Option<&Dimension>, is_logarithmic: bool) -> PlotAxis {
    match along {
        None => PlotAxis::categories("point", vec!["0".into()]),
        Some(along) if is_logarithmic => PlotAxis::log(&along.key),
        Some(along) if along.is_numeric() => {
            // A list that is evenly spaced belongs on a linear axis, however far it reaches.
            let numbers: Vec<_> = along.values.iter().filter_map(|value| value.number()).collect();
            match numbers[(numbers.len() - 1) / 2] < numbers[numbers.len() - 1] / 5.0 {
                true => PlotAxis::fitting(&along.key, numbers.into_iter()),
                false => PlotAxis::linear(&along.key),
            }
        }
        Some(along) => {
            let names = along.values.iter().take(MOST_CATEGORIES).map(|value| value.text());
            PlotAxis::categories(&along.key, names.collect())
        }
    }
}
