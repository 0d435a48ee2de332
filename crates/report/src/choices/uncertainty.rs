//! How far each row may lie from its usual figure, and which parameters that is down to.

use fibercut_base::bounds::Bounds;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{grouped, rounded};
use fibercut_model::Measure;
use fibercut_study::results::{Driver, Known, Spread, SpreadFigures, Uncertainty};

use super::{Answer, Reported, a_year, amount, known_amount, row_name};
use crate::cell::Cell;
use crate::cells;
use crate::csv;
use crate::listing::Listing;
use crate::phrases::{as_known, percent, row_label};
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};

/// A figure with a larger error is called rough, and a share is not given at all.
const ROUGH: f64 = 0.2;
const MOST_PLOTTED_ROWS: usize = 4;
const MOST_PLOTTED_PARAMETERS: usize = 12;

/// Each row with its drivers.
fn rows(found: &Uncertainty) -> impl Iterator<Item = (&Spread, &[Driver])> {
    found.results.iter().zip(found.drivers.chunks(found.drivers.len() / found.results.len()))
}

/// With its error, unless that is within rounding.
fn share(driver: &Driver) -> String {
    let share = format!("{:.0}%", 100.0 * driver.share);
    match driver.share_error {
        ..0.005 => share,
        ..ROUGH => format!("{share} ±{:.0}", (100.0 * driver.share_error).ceil()),
        _ => "not known".into(),
    }
}

/// It never rounds up to certainty.
fn probability(chance: f64) -> String {
    if (0.999..1.0).contains(&chance) { "over 99.9%".into() } else { percent(chance) }
}

/// Where each of the row's figures lies, and the probability that it meets its target.
struct Ranges {
    /// The 5th percentile, the median, the 95th percentile and the mean.
    values: [Bounds; 4],
    meets_target: Option<Bounds>,
}

fn ranges(row: &Spread) -> Ranges {
    let [lower, upper] = row.ends();
    let range = |of: fn(SpreadFigures) -> f64| Bounds { lower: of(lower), upper: of(upper) };
    let chances = lower.meets_target.zip(upper.meets_target);
    Ranges {
        values: [
            range(|own| own.p5),
            range(|own| own.p50),
            range(|own| own.p95),
            range(|own| own.mean),
        ],
        meets_target: chances.map(|(lower, upper)| Bounds { lower, upper }),
    }
}

fn findings((row, drivers): (&Spread, &[Driver]), target: Option<f64>) -> Vec<String> {
    let (what, unit) = (row_name(&row.measure, &row.subject), a_year(&row.measure));
    let Ranges { values: [low, median, high, mean], meets_target } = ranges(row);
    let [low, high] = [low.lower, high.upper].map(|end| amount(&row.measure, end));
    let [median, mean] =
        [median, mean].map(|range| known_amount(&row.measure, Known::new(None, range)));
    let or_more = if row.lower.is_some() { " or more" } else { "" };
    let roughly = if row.quantile_error > ROUGH { "very roughly " } else { "" };
    let error = match row.mean_error {
        ..0.005 => String::new(),
        ..1.0 => format!(" (±{:.0}%)", (100.0 * row.mean_error).ceil()),
        _ => " (too few draws to trust it)".into(),
    };
    let mut findings = vec![format!(
        "With a chance of 90%{or_more}, {what} is {roughly}{low} to {high}{unit}: the median is {median}, and the mean {mean}{error}."
    )];
    findings.extend(meets_target.zip(target).map(|(chance, target)| {
        format!(
            "The chance that it is within the target of {}{unit} is {}.",
            amount(&row.measure, target),
            as_known(Known::new(None, chance), probability)
        )
    }));
    findings.extend(
        row.limited_by
            .map(|limit| format!("No more is known, as in some draws {}.", limit.reason())),
    );
    let for_stand_in = if row.limited_by.is_some() { " with the stand-in" } else { "" };
    findings.push(match drivers.first() {
        Some(first)
            if drivers.iter().any(|driver| {
                driver.share_error >= ROUGH && driver.share + driver.share_error > first.share
            }) =>
        {
            "Which parameter drives it is not known.".into()
        }
        Some(first) if first.share > 0.0 => format!(
            "Doubt in `{}` makes up {} of its variance{for_stand_in}.",
            first.parameter,
            share(first)
        ),
        _ if drivers.iter().any(|driver| driver.share_error > 0.0) => {
            "The parameters act on it only together.".into()
        }
        _ => format!("No uncertain parameter changes it{for_stand_in}."),
    });
    findings
}

fn cells((row, drivers): (&Spread, &[Driver])) -> Vec<Cell> {
    let is_service = row.measure == Measure::UNAVAILABILITY;
    let (name, Ranges { values, meets_target }) =
        (row_label(&row.measure, &row.subject), ranges(row));
    let show = |value| if is_service { amount(&row.measure, value) } else { rounded(value, 4) };
    let first = drivers.first().filter(|first| first.share > 0.0 && first.share_error < ROUGH);
    let first = first.map(|first| format!("{} {}", first.parameter, share(first)));
    let cell = |range, show: &dyn Fn(f64) -> String| {
        let known = Known::new(None, range);
        Cell::of(known, as_known(known, show))
    };
    let chance = meets_target.map(|chance| cell(chance, &probability));
    [cells![name], values.map(|range| cell(range, &show)).into(), cells![chance, first]].concat()
}

fn plot(rows: &[(&Spread, &[Driver])]) -> Plot {
    let (_, first_drivers) = rows[0];
    let names = Vec::from_iter(
        first_drivers.iter().take(MOST_PLOTTED_PARAMETERS).map(|driver| driver.parameter.clone()),
    );
    let series = |(group, (row, drivers)): (usize, &(&Spread, &[Driver]))| {
        let point = |driver: &Driver| {
            Some(DataPoint::at(
                names.iter().position(|name| *name == driver.parameter)? as f64,
                100.0 * driver.share,
            ))
        };
        DataSeries {
            name: row_label(&row.measure, &row.subject),
            mark: SeriesMark::Bars,
            group: Some(group),
            points: drivers.iter().filter_map(point).collect(),
        }
    };
    Plot {
        title: "Which parameters drive the spread".into(),
        series: rows.iter().enumerate().map(series).collect(),
        x: PlotAxis::categories("parameter", names),
        y: PlotAxis::linear("% of the variance (first-order Sobol index)"),
    }
}

/// The services, the weakest first, and the other rows.
fn ranked(found: &Uncertainty) -> [Vec<(&Spread, &[Driver])>; 2] {
    let (mut services, others): (Vec<_>, Vec<_>) =
        rows(found).partition(|(spread, _)| spread.measure == Measure::UNAVAILABILITY);
    let most = |row: &Spread| row.upper.map_or(row.mean, |upper| upper.mean);
    services.compact_sort_by(|(a, _), (b, _)| most(b).total_cmp(&most(a)));
    [services, others]
}

impl Reported for Uncertainty {
    fn kind(&self) -> &'static str {
        "Doubt in the data"
    }

    fn json(&self) -> String {
        crate::json(self)
    }

    fn answer(&self, most: usize) -> Answer<'_> {
        let [services, others] = ranked(self);
        let first @ (first_row, first_drivers) = *services.first().unwrap_or_else(|| &others[0]);
        let drivers = first_drivers.iter().map(|driver| {
            cells![&driver.parameter, Cell::of(Known::Exact(driver.share), share(driver))]
        });
        let title = format!("What drives {}", row_name(&first_row.measure, &first_row.subject));
        let mut drivers = Listing::new(title, &["parameter", "of the variance"], drivers, most);
        let worst = |of: fn(&Spread) -> f64| {
            percent(
                rounded(self.results.iter().map(of).fold(0.0, f64::max).max(1e-4), 1)
                    .parse()
                    .unwrap_or(1.0),
            )
        };
        drivers.remarks.push(format!(
            "{} draws, from {} solutions of the model. The means are good to about {}, and the percentiles to {}. Apart from the doubt in the data, one draw's value is off by about {}.",
            grouped(self.draws), grouped(self.solved), worst(|row| row.mean_error), worst(|row| row.quantile_error), worst(|row| row.noise),
        ));
        let listings = vec![
            Listing::new(
                "Downtime a year",
                &["service", "5%", "median", "95%", "mean", "on target", "driven by"],
                services.into_iter().map(cells),
                most,
            ),
            Listing::new(
                "The other rows",
                &["row", "5%", "median", "95%", "mean", "on target", "driven by"],
                others.into_iter().map(cells),
                most,
            ),
            drivers,
        ];
        Answer::new(
            &self.scenario,
            (findings(first, self.target), &self.caveats),
            listings,
            &self.notes,
        )
    }

    fn plots(&self) -> Vec<Plot> {
        let [services, others] = ranked(self);
        vec![plot(&Vec::from_iter(
            services.into_iter().take(MOST_PLOTTED_ROWS - 1).chain(others).take(MOST_PLOTTED_ROWS),
        ))]
    }

    fn remarks(&self) -> [&[String]; 2] {
        [&self.notes, &self.warnings]
    }

    /// A line for each row and parameter.
    fn csv(&self) -> String {
        let line = |row: &Spread, driver: &Driver| {
            cells![
                row.measure.as_str(),
                &row.subject,
                row.mean,
                row.p5,
                row.p50,
                row.p95,
                row.meets_target,
                row.quantile_error,
                row.noise,
                &driver.parameter,
                driver.share,
                row.mean_error,
                driver.share_error,
                Cell::word(&row.limited_by)
            ]
        };
        let headings = "measure,subject,mean,p5,p50,p95,meets_target,quantile_error,noise,parameter,share,mean_error,share_error,limited_by";
        let lines = rows(self)
            .flat_map(|(row, drivers)| drivers.iter().map(move |driver| line(row, driver)));
        csv::table(headings.split(','), lines)
    }
}
