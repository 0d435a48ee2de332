//! How far each row may lie from its usual figure, and which parameters that is down to.

use super::{Answer, Reported, a_year, amount, row_name};
use crate::base::words::{grouped, rounded};
use crate::model::Measure;
use crate::report::csv;
use crate::report::listing::Listing;
use crate::report::phrases::{percent, row_label};
use crate::report::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};
use crate::results::{Driver, Spread, Uncertainty};

const MOST_PLOTTED_ROWS: usize = 4;
const MOST_PLOTTED_PARAMETERS: usize = 12;

/// Each row with its drivers.
fn rows(found: &Uncertainty) -> impl Iterator<Item = (&Spread, &[Driver])> {
    found.results.iter().zip(found.drivers.chunks(found.drivers.len() / found.results.len()))
}

fn share(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn findings((row, drivers): (&Spread, &[Driver]), target: Option<f64>) -> Vec<String> {
    let (what, unit) = (row_name(&row.measure, &row.subject), a_year(&row.measure));
    let [low, median, high, mean] =
        [row.p5, row.p50, row.p95, row.mean].map(|it| amount(&row.measure, it));
    let mut findings = vec![format!(
        "With a chance of 90%, {what} is {low} to {high}{unit}: the median is {median}, and the mean {mean}."
    )];
    findings.extend(row.meets_target.zip(target).map(|(chance, target)| {
        format!(
            "The chance that it is within the target of {}{unit} is {}.",
            amount(&row.measure, target),
            percent(chance)
        )
    }));
    let first = drivers.first().filter(|it| it.share > 0.0);
    findings.push(first.map_or("No uncertain parameter changes it.".into(), |it| {
        format!("Doubt in `{}` makes up {} of its variance.", it.parameter, share(it.share))
    }));
    findings
}

fn cells((row, drivers): (&Spread, &[Driver])) -> Vec<String> {
    let is_service = row.measure == Measure::UNAVAILABILITY;
    let name = row_label(&row.measure, &row.subject);
    let values = [row.p5, row.p50, row.p95, row.mean]
        .map(|it| if is_service { amount(&row.measure, it) } else { rounded(it, 4) });
    let first = drivers
        .first()
        .filter(|it| it.share > 0.0)
        .map(|it| format!("{} {}", it.parameter, share(it.share)));
    [name]
        .into_iter()
        .chain(values)
        .chain([row.meets_target.map(percent), first].map(Option::unwrap_or_default))
        .collect()
}

fn plot(rows: &[(&Spread, &[Driver])]) -> Plot {
    let names = Vec::from_iter(
        rows[0].1.iter().take(MOST_PLOTTED_PARAMETERS).map(|it| it.parameter.clone()),
    );
    let series = |(group, (row, drivers)): (usize, &(&Spread, &[Driver]))| {
        let point = |it: &Driver| {
            Some(DataPoint::at(
                names.iter().position(|name| *name == it.parameter)? as f64,
                100.0 * it.share,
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
        rows(found).partition(|it| it.0.measure == Measure::UNAVAILABILITY);
    services.sort_by(|a, b| b.0.mean.total_cmp(&a.0.mean));
    [services, others]
}

impl Reported for Uncertainty {
    fn kind(&self) -> &'static str {
        "Doubt in the data"
    }

    fn json(&self) -> String {
        crate::report::json(self)
    }

    fn answer(&self, most: usize) -> Answer<'_> {
        let [services, others] = ranked(self);
        let first = *services.first().unwrap_or_else(|| &others[0]);
        let drivers = first.1.iter().map(|it| vec![it.parameter.clone(), share(it.share)]);
        let title = format!("What drives {}", row_name(&first.0.measure, &first.0.subject));
        let mut drivers = Listing::new(title, &["parameter", "of the variance"], drivers, most);
        let worst = |of: fn(&Spread) -> f64| {
            percent(
                rounded(self.results.iter().map(of).fold(0.0, f64::max).max(1e-4), 1)
                    .parse()
                    .unwrap_or(1.0),
            )
        };
        drivers.remarks.push(format!(
            "{} draws, from {} solutions of the model. The percentiles are good to about {}. Apart from the doubt in the data, one draw's value is off by about {}.",
            grouped(self.draws), grouped(self.solved), worst(|it| it.quantile_error), worst(|it| it.noise),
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
            let numbers = [
                row.mean,
                row.p5,
                row.p50,
                row.p95,
                row.meets_target.unwrap_or(f64::NAN),
                row.quantile_error,
                row.noise,
            ]
            .map(csv::number);
            [
                &[row.measure.as_str(), &row.subject].map(csv::text)[..],
                &numbers,
                &[csv::text(&driver.parameter), csv::number(driver.share)],
            ]
            .concat()
        };
        "measure,subject,mean,p5,p50,p95,meets_target,quantile_error,noise,parameter,share\n"
            .to_owned()
            + &csv::lines(
                rows(self)
                    .flat_map(|(row, drivers)| drivers.iter().map(move |driver| line(row, driver))),
            )
    }
}
