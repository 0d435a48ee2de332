//! What is shown of a sweep's values: a table, plots, and a heat map of a formula's error.

use fibercut_base::error::Result;
use fibercut_base::words::{grouped, rounded};
use fibercut_model::Measure;
use fibercut_study::results::{Results, Row};
use fibercut_study::summary::Dimension;
use rustc_hash::FxHashMap;

use super::chart::{given_formula, plots, plotted_rows};
use crate::cell::Cell;
use crate::cells;
use crate::listing::{Listing, evenly_spaced};
use crate::phrases::{self, Quoted, quoted_unavailability};
use crate::plot::{HeatMap, Plot};

const MOST_POINTS: usize = 40;
const MOST_TABLES: usize = 3;

/// Gives the results of a point.
type Fetch<'a> = dyn FnMut(usize) -> Result<Results> + 'a;

pub struct Overview {
    pub values: Vec<Listing>,
    /// The first is `plot.svg`.
    pub plots: Vec<Plot>,
    pub heat_map: Option<HeatMap>,
    /// What the plots leave out.
    pub remarks: Vec<String>,
}

impl Overview {
    /// `is_logarithmic` says whether a key runs over a log range.
    pub fn new(
        dimensions: &[Dimension],
        is_logarithmic: impl Fn(&str) -> bool,
        points: usize,
        first: &Results,
        fetch: &mut Fetch,
    ) -> Result<Self> {
        let (plots, remarks) = plots(dimensions, is_logarithmic, points, first, fetch)?;
        let mut rows = Vec::from_iter(
            first.rows.iter().filter(|row| given_formula(row).is_some()).take(MOST_TABLES),
        );
        rows.extend(plotted_rows(first).into_iter().take(usize::from(rows.is_empty())));
        let keys = Vec::from_iter(
            dimensions.iter().filter(|dimension| dimension.values.len() > 1 || points == 1),
        );
        let mut values = Vec::from_iter(rows.iter().map(|row| empty_table(&keys, row, points)));
        for point in evenly_spaced(points, MOST_POINTS) {
            let results = fetch(point)?;
            for (like, table) in rows.iter().zip(&mut values) {
                let cells = keys.iter().map(|key| key_cell(key, key.steps[point]));
                table.rows.push(
                    cells
                        .chain(
                            results
                                .row(&like.measure, &like.subject)
                                .into_iter()
                                .flat_map(|row| value_cells(row, like)),
                        )
                        .collect(),
                );
            }
        }
        let heat_map = match (&keys[..], rows.iter().find(|row| !row.formulas.is_empty())) {
            (&[down, across], Some(row)) => Some(heat_map([across, down], row, first, fetch)?),
            _ => None,
        };
        Ok(Self { values, plots, heat_map, remarks })
    }
}

fn short(key: &Dimension, step: u32) -> String {
    let text = key.text(step);
    key.values[step as usize]
        .number()
        .filter(|_| text.len() > 9)
        .map_or(text, |number| rounded(number, 4))
}

fn key_cell(key: &Dimension, step: u32) -> Cell {
    match key.values[step as usize].number() {
        Some(number) => Cell::figure(number, |_| short(key, step)),
        None => short(key, step).into(),
    }
}

fn empty_table(keys: &[&Dimension], row: &Row, points: usize) -> Listing {
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or(key).to_owned();
    let is_clear = |key: &str| {
        keys.iter().filter(|other| last_part(&other.key) == last_part(key)).count() == 1
    };
    let names = keys.iter().map(|dimension| {
        if is_clear(&dimension.key) { last_part(&dimension.key) } else { dimension.key.clone() }
    });
    let headings = names.chain(
        ["value", "availability", "down a year", "formula", "error", "verdict"].map(String::from),
    );
    let against = given_formula(row)
        .map_or(String::new(), |formula| format!(", against \"{}\"", formula.name));
    let remark = (points > MOST_POINTS).then(|| {
        format!(
            "These are {MOST_POINTS} of {} points; results.csv has every point and row.",
            grouped(points as u64)
        )
    });
    Listing {
        title: format!("The {} of `{}`{against}", row.measure, row.subject),
        headings: headings.collect(),
        rows: Vec::new(),
        remarks: Vec::from_iter(remark),
    }
}

fn value_cells(row: &Row, like: &Row) -> Vec<Cell> {
    let formula = given_formula(like)
        .and_then(|like| row.formulas.iter().find(|judged| judged.name == like.name));
    let down = quoted_unavailability(row)
        .filter(|&(_, quoted)| quoted == Quoted::Value)
        .map(|(value, _)| value);
    let digits = if row.measure == Measure::CONNECTED_PAIRS { phrases::digits_for(row) } else { 4 };
    let show = |value| rounded(value, digits);
    let up = down
        .filter(|_| formula.is_none())
        .map(|down| Cell::figure(1.0 - down, |_| phrases::availability(down, Quoted::Value)));
    cells![
        phrases::figure(row, show),
        up,
        down.map(|down| Cell::figure(down, phrases::downtime_a_year)),
        formula.and_then(|judged| judged.value).map(|value| Cell::figure(value, show)),
        formula.and_then(|judged| judged.error).map(|error| Cell::figure(error, phrases::error)),
        formula.map(|judged| judged.verdict.to_string()),
    ]
}

fn heat_map(
    keys: [&Dimension; 2],
    like: &Row,
    first: &Results,
    fetch: &mut Fetch,
) -> Result<HeatMap> {
    let name = &given_formula(like).unwrap_or(&like.formulas[0]).name;
    let steps = [0, 1].map(|at| {
        Vec::from_iter(
            evenly_spaced(keys[at].values.len(), HeatMap::MOST_VALUES[at])
                .map(|position| position as u32),
        )
    });
    let points = FxHashMap::from_iter(keys[0].steps.iter().zip(&keys[1].steps).zip(0..));
    let mut cells = Vec::new();
    for point in steps[1].iter().flat_map(|down| steps[0].iter().map(move |across| (across, down)))
    {
        let results = points.get(&point).map(|&at| fetch(at)).transpose()?;
        let row = results.as_ref().and_then(|point| point.row(&like.measure, &like.subject));
        cells.push(
            row.and_then(|row| row.formulas.iter().find(|judged| judged.name == *name))
                .map(|judged| (judged.error, judged.verdict)),
        );
    }
    let part = if cells.len() < points.len() { " (some of the points)" } else { "" };
    Ok(HeatMap {
        title: format!(
            "The error of \"{name}\" for {}{part}",
            phrases::row_label(&like.measure, &like.subject)
        ),
        axes: [0, 1].map(|at| {
            (keys[at].key.clone(), steps[at].iter().map(|&step| short(keys[at], step)).collect())
        }),
        cells,
        tolerance: first.tolerance.get(),
    })
}
