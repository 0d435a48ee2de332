//! The results of `run` and `exact` as a planner reads them.

use fibercut_base::bounds::Bounds;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::rounded;
use fibercut_model::Measure;
use fibercut_study::results::{Known, Method, Results, Row, Verdict};
use rustc_hash::FxHashMap;

use super::answer::Answer;
use crate::cell::Cell;
use crate::cells;

use super::findings::findings;
use super::listing::Listing;
use super::phrases::{self, Quoted, quoted_unavailability};
use super::view::View;

const RANDOM_MEASURES: [Measure; 6] = [
    Measure::LOST_CUSTOMERS,
    Measure::FAILURE_IMPACT,
    Measure::CONNECTED_PAIRS,
    Measure::LOST_PAIRS,
    Measure::LOST_TRAFFIC_GBPS,
    Measure::CUT_OFF_TRAFFIC_GBPS,
];

/// The services, weakest first, and the other rows.
pub fn shown_rows<'a>(results: &'a Results, view: &View) -> [Vec<&'a Row>; 2] {
    let rows = results.rows.iter().filter(|row| view.shows(row));
    let (mut services, others): (Vec<_>, Vec<_>) =
        rows.partition(|row| row.measure == Measure::UNAVAILABILITY);
    let quoted = |row: &Row| quoted_unavailability(row).map_or(0.0, |(value, _)| value);
    services.compact_sort_by(|a, b| quoted(b).total_cmp(&quoted(a)));
    [services, others]
}

pub fn answer<'a>(results: &'a Results, view: &View) -> Answer<'a> {
    let [services, others] = shown_rows(results, view);
    let (joining, own): (Vec<_>, Vec<_>) =
        services.iter().copied().partition(|row| view.joins_sites(&row.subject));
    let sampled = format!("simulated, at {}", phrases::level(results.confidence.get()));
    let cut_off = CutOffRows::of(results);
    let of_services = |title, rows: &[&Row]| {
        let headings = [
            "service",
            "availability",
            "down a year",
            "of it cut off",
            "exact unavailability",
            "bounds",
            &sampled,
        ];
        Listing::new(
            title,
            &headings,
            rows.iter().map(|row| service_cells(row, &cut_off)),
            view.top,
        )
    };
    let of_others = |title, are_random: bool| {
        let rows = others.iter().filter(|row| RANDOM_MEASURES.contains(&row.measure) == are_random);
        let lines = rows.map(|row| {
            [cells![phrases::row_label(&row.measure, &row.subject)], value_cells(row)].concat()
        });
        Listing::new(title, &["measure", "exact", "bounds", &sampled], lines, usize::MAX)
    };
    let mut listings = vec![
        of_services(
            if own.len() > 1 { "Services, the weakest first" } else { "The service" },
            &own,
        ),
        of_services("All sites connected at once", &joining),
        of_others("Other measures", true),
    ];
    let shown =
        own.iter().take(view.top).chain(joining.iter().take(view.top)).chain(&others).copied();
    if let Some(last) = listings.iter_mut().rfind(|listing| !listing.rows.is_empty()) {
        last.remarks.extend(phrases::legends(shown.clone()).chain(methods(shown)));
    }
    listings.push(formulas(
        services.into_iter().chain(others.iter().copied()).filter(|row| view.judges(row)),
        view,
    ));
    listings.push(of_others("The template's figures", false));
    Answer::new(
        &results.scenario,
        (findings(results, view), &results.caveats),
        listings,
        &results.notes,
    )
}

fn methods<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> Option<String> {
    let most = |method| {
        let trials = rows
            .clone()
            .filter(|row| row.method == Some(method))
            .filter_map(|row| row.trials)
            .max()?;
        Some(format!(
            "up to {} by the {} method",
            phrases::trials(trials),
            Cell::word(&method).shown()
        ))
    };
    let counts = Vec::from_iter([Method::Crude, Method::Rare].into_iter().filter_map(most));
    (!counts.is_empty()).then(|| format!("Trials for a row: {}.", counts.join(", and ")))
}

fn service_cells(row: &Row, cut_off: &CutOffRows) -> Vec<Cell> {
    let (value, quoted) = quoted_unavailability(row).unwrap_or((1.0, Quoted::UpperLimit));
    let (more, less) = match quoted {
        Quoted::Value => ("", ""),
        Quoted::UpperLimit => ("> ", "< "),
        Quoted::LowerLimit => ("< ", "> "),
    };
    let (up, down) = (
        format!("{more}{}", phrases::availability(value, quoted)),
        format!("{less}{}", phrases::downtime_a_year(value)),
    );
    let (up, down) =
        (Cell::of(row.known().map(|down| 1.0 - down), up), Cell::of(row.known(), down));
    [cells![&row.subject, up, down, cut_off.downtime(row)], value_cells(row)].concat()
}

/// The exact value, the bounds where they add to it, and the estimate.
fn value_cells(row: &Row) -> Vec<Cell> {
    let digits = if row.measure == Measure::CONNECTED_PAIRS { phrases::digits_for(row) } else { 5 };
    let show = |value: f64| {
        if value.fract() == 0.0 && value < 1e9 { value.to_string() } else { rounded(value, digits) }
    };
    let adds =
        row.exact.is_none() && (row.lower.is_none() || row.approximate) || row.limited_by.is_some();
    let bounds = row.bound_lower.zip(row.bound_upper).filter(|_| adds).map(|(lower, upper)| {
        Cell::range(lower, upper, phrases::range(lower, upper, phrases::digits_for(row)))
    });
    let exact =
        row.exact.map(|value| Cell::of(row.known(), show(value) + phrases::stand_in_mark(row)));
    let interval =
        Bounds { lower: row.lower.unwrap_or(0.0), upper: row.upper.unwrap_or(f64::INFINITY) };
    let sampled = Known::new(row.estimate.filter(|_| row.limited_by.is_none()), interval);
    cells![exact, bounds, phrases::estimate(row, show).map(|shown| Cell::of(sampled, shown))]
}

/// By service that can also lack room: the part of its unavailability that is not for that.
pub struct CutOffRows<'a>(FxHashMap<&'a str, &'a Row>);

impl<'a> CutOffRows<'a> {
    pub fn of(results: &'a Results) -> Self {
        Self(
            results
                .rows
                .iter()
                .filter(|row| row.measure == Measure::CUT_OFF)
                .map(|row| (&*row.subject, row))
                .collect(),
        )
    }

    pub fn downtime(&self, row: &Row) -> Option<Cell> {
        let part = self.0.get(&*row.subject)?;
        let (whole, _) = quoted_unavailability(row)?;
        let shown = match part.value().filter(|&value| value > 0.0 || part.truth().upper == 0.0) {
            Some(value) => phrases::downtime_a_year(value.min(whole)),
            None => format!("< {}", phrases::downtime_a_year(part.truth().upper.min(whole))),
        };
        Some(Cell::of(part.known(), shown))
    }
}

/// The rows on which a formula fails come first.
fn formulas<'a>(rows: impl Iterator<Item = &'a Row>, view: &View) -> Listing {
    let mut rows = Vec::from_iter(rows);
    rows.compact_sort_by_key(|row| {
        row.formulas.iter().all(|formula| formula.verdict != Verdict::Fails)
    });
    let most = rows.iter().take(view.top).map(|row| row.formulas.len()).sum();
    let lines = rows.into_iter().flat_map(|row| {
        row.formulas.iter().map(|formula| {
            let error = formula.error.map(|error| Cell::figure(error, phrases::error));
            let range =
                formula.lower.zip(formula.upper).map(|(lower, upper)| Bounds { lower, upper });
            let known = Known::new(
                formula.value,
                range.or(formula.value.map(Bounds::exactly)).unwrap_or(Bounds::UNKNOWN),
            );
            cells![
                &formula.name,
                phrases::row_label(&row.measure, &row.subject),
                Cell::of(known, phrases::formula_value(formula, row)),
                error,
                formula.verdict.to_string(),
            ]
        })
    });
    Listing::new("Formulas", &["formula", "for", "value", "error", "verdict"], lines, most)
}
