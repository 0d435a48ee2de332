//! Which design is better, for whom, by how much and at what cost.

use fibercut_base::bounds::Bounds;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::counted;
use fibercut_model::Measure;
use fibercut_study::results::{ComparedDesign, Comparison, Difference, DifferenceMethod, Known};

use super::{Answer, Reported, a_year, amount, known_amount, row_name};
use crate::cell::Cell;
use crate::cells;
use crate::csv;
use crate::listing::Listing;
use crate::phrases::{STAND_IN_LEGEND, level, percent, row_label, trimmed};
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};

/// A smaller change, as a share of the base, is rounding.
const ROUNDING: f64 = 1e-10;
const MOST_PLOTTED: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Better,
    Worse,
    Same,
    Undecided,
}

fn change(row: &Difference) -> Change {
    let slack = ROUNDING * row.base.max(0.0);
    let (falls, rises) = (row.upper < -slack, row.lower > slack);
    match (falls || rises, falls != (row.measure == Measure::CONNECTED_PAIRS)) {
        (true, true) => Change::Better,
        (true, false) => Change::Worse,
        (false, _) if row.upper - row.lower <= slack => Change::Same,
        (false, _) => Change::Undecided,
    }
}

fn signed(measure: &Measure, value: f64) -> String {
    format!("{}{}", if value < 0.0 { "-" } else { "+" }, amount(measure, value.abs()))
}

/// The size of a change that is shown to go one way.
fn size(row: &Difference) -> String {
    let value = Some(row.difference.abs()).filter(|_| row.limited_by.is_none());
    known_amount(
        &row.measure,
        Known::new(value, Bounds { lower: row.lower, upper: row.upper }.map(f64::abs)),
    )
}

/// The change, or if it has no value, the least that it can be.
fn least_change(row: &Difference) -> f64 {
    if row.difference.is_nan() { 0f64.clamp(row.lower, row.upper) } else { row.difference }
}

fn interval(row: &Difference) -> String {
    let [lower, upper] = [row.lower, row.upper].map(|end| signed(&row.measure, end));
    format!("{lower} to {upper}{}", if row.approximate { " ~" } else { "" })
}

/// The services that are shown to change one way, the largest change first.
fn services<'a>(rows: &[&'a Difference], wanted: Change) -> Vec<&'a Difference> {
    let mut found = Vec::from_iter(
        rows.iter()
            .copied()
            .filter(|row| row.measure == Measure::UNAVAILABILITY && change(row) == wanted),
    );
    found.compact_sort_by(|a, b| least_change(b).abs().total_cmp(&least_change(a).abs()));
    found
}

fn findings(base: &ComparedDesign, design: &ComparedDesign, rows: &[&Difference]) -> Vec<String> {
    let name = format!("`{}`", design.scenario);
    let all_customers = rows.iter().find(|row| row.measure == Measure::LOST_CUSTOMERS);
    let Some(row @ Difference { measure, .. }) = all_customers.or(rows.first()) else {
        return vec![format!("{name} has no row in common with `{}`.", base.scenario)];
    };
    let (what, unit) = (row_name(measure, &row.subject), a_year(measure));
    let is_known =
        row.limited_by.is_none() && !Bounds { lower: row.lower, upper: row.upper }.is_rough();
    let share = if is_known && row.difference.abs() / row.base < f64::INFINITY {
        format!(" ({})", percent(row.difference.abs() / row.base))
    } else {
        String::new()
    };
    let way = if row.upper < 0.0 { "falls" } else { "rises" };
    let by = format!("{what} {way} by {}{unit}{share}", size(row));
    let mut findings = vec![match change(row) {
        Change::Better => format!("{name} is better: {by}."),
        Change::Worse => format!("{name} is worse: {by}."),
        Change::Same => format!("{name} makes no difference to {what}."),
        Change::Undecided => format!(
            "{name} is not shown to be better or worse: {what} changes by {}{unit}.",
            interval(row)
        ),
    }];
    let extra = design.cost - base.cost;
    findings.extend((extra != 0.0).then(|| {
        format!("It costs {} {}.", trimmed(extra.abs()), if extra < 0.0 { "less" } else { "more" })
    }));
    let undecided = services(rows, Change::Undecided).len();
    for (wanted, way) in [(Change::Better, "better"), (Change::Worse, "worse")] {
        let found = services(rows, wanted);
        findings.extend(match found[..] {
            [] if wanted == Change::Better
                || rows.iter().all(|row| row.measure != Measure::UNAVAILABILITY) =>
            {
                None
            }
            [] if undecided > 0 => Some("No service is shown to be worse off.".into()),
            [] => Some("No service is worse off.".into()),
            [only] => Some(format!("`{}` is {way} off, by {} a year.", only.subject, size(only))),
            [first, ..] => Some(format!(
                "{} are {way} off, `{}` the most: by {} a year.",
                counted(found.len(), "service"),
                first.subject,
                size(first)
            )),
        });
    }
    findings.extend((undecided > 0).then(|| {
        format!("For {} it is not shown which way the change goes.", counted(undecided, "service"))
    }));
    findings
}

fn cells(row: &Difference, name: String) -> Vec<Cell> {
    let shown = |value: f64, show: fn(&Measure, f64) -> String| match row.limited_by {
        _ if value.is_nan() => Cell::Empty,
        Some(_) => Cell::figure(value, |value| show(&row.measure, value) + " *"),
        None => Cell::figure(value, |value| show(&row.measure, value)),
    };
    let difference = if change(row) == Change::Same {
        Cell::figure(0.0, |_| "none".into())
    } else {
        shown(row.difference, signed)
    };
    let interval = (row.method != DifferenceMethod::Exact)
        .then(|| Cell::range(row.lower, row.upper, interval(row)));
    cells![name, shown(row.base, amount), shown(row.value, amount), difference, interval]
}

fn listings(design: &ComparedDesign, rows: &[&Difference], most: usize) -> Vec<Listing> {
    let ways = [
        (Change::Better, "Better off"),
        (Change::Worse, "Worse off"),
        (Change::Undecided, "Undecided"),
    ];
    let of_services = ways.map(|(wanted, title)| {
        let lines = services(rows, wanted).into_iter().map(|row| cells(row, row.subject.clone()));
        Listing::new(
            format!("{title} in `{}`", design.scenario),
            &["service", "down a year", "becomes", "change", "interval"],
            lines,
            most,
        )
    });
    let others = rows
        .iter()
        .filter(|row| row.measure != Measure::UNAVAILABILITY && row.measure != Measure::CUT_OFF)
        .map(|row| {
            // These rows are shown as plain numbers, not as a downtime.
            let mut plain = (*row).clone();
            plain.measure = Measure::named("");
            cells(&plain, row_label(&row.measure, &row.subject))
        });
    let others = Listing::new(
        format!("The other rows of `{}`", design.scenario),
        &["row", "was", "becomes", "change", "interval"],
        others,
        usize::MAX,
    );
    of_services.into_iter().chain([others]).collect()
}

fn plot(design: &ComparedDesign, rows: &[&Difference]) -> Option<Plot> {
    let ways = [Change::Better, Change::Undecided, Change::Worse];
    let mut shown = Vec::from_iter(
        ways.into_iter().flat_map(|way| services(rows, way).into_iter().take(MOST_PLOTTED)),
    );
    shown.compact_sort_by(|a, b| least_change(a).total_cmp(&least_change(b)));
    let minutes = |share: f64| share * HOURS_PER_YEAR * 60.0;
    let point = |(at, row): (usize, &&Difference)| DataPoint {
        x: at as f64,
        y: minutes(least_change(row)),
        interval: (row.lower < row.upper).then(|| (minutes(row.lower), minutes(row.upper))),
    };
    let points = shown.iter().enumerate().map(point).collect();
    (!shown.is_empty()).then(|| Plot {
        title: format!("Who gains and who loses in {}", design.scenario),
        x: PlotAxis::categories("service", shown.iter().map(|row| row.subject.clone()).collect()),
        y: PlotAxis::linear("change in downtime, minutes a year"),
        series: vec![DataSeries {
            name: String::new(),
            mark: SeriesMark::Bars,
            group: Some(0),
            points,
        }],
    })
}

fn later_designs(found: &Comparison) -> impl Iterator<Item = (&ComparedDesign, Vec<&Difference>)> {
    found.designs[1..].iter().map(|design| {
        (design, found.differences.iter().filter(|row| row.scenario == design.scenario).collect())
    })
}

impl Reported for Comparison {
    fn kind(&self) -> &'static str {
        "Comparison"
    }

    fn json(&self) -> String {
        crate::json(self)
    }

    fn answer(&self, most: usize) -> Answer<'_> {
        let findings = later_designs(self)
            .flat_map(|(design, rows)| findings(&self.designs[0], design, &rows))
            .collect();
        let mut listings = Vec::from_iter(
            later_designs(self).flat_map(|(design, rows)| listings(design, &rows, most)),
        );
        let last = listings.iter_mut().rfind(|listing| !listing.rows.is_empty());
        if let Some(last) =
            last.filter(|_| self.differences.iter().any(|row| row.lower < row.upper))
        {
            let mark = if self.differences.iter().any(|row| row.approximate) {
                "; ~ marks a level that is approximate"
            } else {
                ""
            };
            last.remarks.push(format!(
                "Each interval is that of the change itself, at {} or more{mark}.",
                level(self.confidence.get())
            ));
            let is_limited = self.differences.iter().any(|row| row.limited_by.is_some());
            last.remarks.extend(is_limited.then(|| STAND_IN_LEGEND.into()));
        }
        Answer::new(&self.designs[0].scenario, (findings, &self.caveats), listings, &self.notes)
    }

    fn plots(&self) -> Vec<Plot> {
        later_designs(self).filter_map(|(design, rows)| plot(design, &rows)).collect()
    }

    fn remarks(&self) -> [&[String]; 2] {
        [&self.notes, &self.warnings]
    }

    fn csv(&self) -> String {
        let lines = self.differences.iter().map(|row| {
            let cost = self
                .designs
                .iter()
                .find(|design| design.scenario == row.scenario)
                .map(|design| design.cost);
            cells![
                &row.scenario,
                row.measure.as_str(),
                &row.subject,
                row.base,
                row.value,
                row.difference,
                row.lower,
                row.upper,
                Cell::word(&row.method),
                row.approximate,
                Cell::word(&row.stopped_by),
                cost,
            ]
        });
        let headings = "scenario,measure,subject,base,value,difference,lower,upper,method,approximate,stopped_by,cost";
        csv::table(headings.split(','), lines)
    }
}
