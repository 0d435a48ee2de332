//! Running a paper's scenarios, and writing their tables and plots as each is done.

use std::path::Path;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_model::OutputId;
use fibercut_scenario::{Case, Scenario, SweepValue};
use fibercut_study::{self as study, Goal, Options, PointContext, Purchasable};
use rayon::prelude::*;

use super::chart::Chart;
use super::table::{PaperRecord, PaperTable, missing};
use crate::files::write_atomically;

/// A file under `scenarios/`, carried in the binary.
#[derive(Clone, Copy)]
pub(super) struct EmbeddedScenario {
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! source {
    ($path:literal) => {
        $crate::reproduce::reproduction::EmbeddedScenario {
            path: concat!("scenarios/", $path, ".toml"),
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/", $path, ".toml")),
        }
    };
}
pub(super) use source;

pub(super) type SweepPoint = (Vec<(String, SweepValue)>, Scenario);

impl EmbeddedScenario {
    /// The points of its sweep, or the scenario alone if it has none.
    pub fn points(self) -> Result<Vec<SweepPoint>> {
        let scenario = Scenario::parse_named(self.path, self.text, Path::new(""))?;
        let Some(sweep) = scenario.sweep()? else { return Ok(vec![(Vec::new(), scenario)]) };
        let keys = || sweep.keys().iter().map(|key| key.rsplit('.').next().unwrap_or(key).into());
        let point = |at| Ok((keys().zip(sweep.values(at)).collect(), sweep.scenario_at(at)?));
        (0..sweep.point_count()).map(point).collect()
    }
}

/// One figure or table of a paper, or several that share their scenarios.
pub(super) struct Exhibit {
    /// The stem of its CSV file.
    pub name: &'static str,
    pub title: &'static str,
    pub table: PaperTable,
    /// The stem of each of its plots.
    pub plots: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Agreement {
    Disagrees,
    Agrees,
    /// It differs here, but that may be down to data that the paper does not give.
    Undecided,
    /// It answers a question that the paper leaves open.
    Beyond,
}

/// A sentence for the page of results, with its numbers from the run.
pub(super) struct Finding {
    pub agreement: Agreement,
    pub text: String,
    /// The file that shows it.
    pub evidence: &'static str,
}

pub(super) struct Reproduction<'a> {
    folder: &'a Path,
    options: &'a Options,
    control: &'a Control,
    /// The points run so far; each has random streams of its own.
    pub points: u64,
    pub exhibits: Vec<Exhibit>,
    pub findings: Vec<Finding>,
    /// One for each file that could not be written.
    write_errors: Vec<Error>,
}

impl<'a> Reproduction<'a> {
    pub fn new(folder: &'a Path, options: &'a Options, control: &'a Control) -> Self {
        Self {
            folder,
            options,
            control,
            points: 0,
            exhibits: Vec::new(),
            findings: Vec::new(),
            write_errors: Vec::new(),
        }
    }

    /// Runs every point of the scenarios, for the rows with one of these measures and subjects.
    /// No subjects means all.
    pub fn run(
        &mut self,
        sources: &[EmbeddedScenario],
        measures: &[&str],
        subjects: &[&str],
    ) -> Result<PaperTable> {
        let points: Vec<_> = sources.iter().map(|source| source.points()).collect::<Result<_>>()?;
        self.run_points(&points.concat(), measures, subjects)
    }

    /// The scenario with the choice that is proved to make a row least. Its point has `name`, and
    /// what is bought.
    pub fn optimum(
        &self,
        scenario: &Scenario,
        (measure, subject): (&str, &str),
        spend: f64,
        name: (&str, &str),
    ) -> Result<SweepPoint> {
        let case = scenario.build()?;
        let row = case
            .model
            .rows
            .iter()
            .find(|row| row.measure.as_str() == measure && row.subject == subject);
        let problem =
            Purchasable::new(scenario, &case, row.ok_or_else(|| missing("row", subject))?)?;
        let (optimum, _) = problem.optimise(
            Goal { spend, target: None },
            &Options::default(),
            &self.control.muted(),
        )?;
        let best = optimum.best;
        let best = best
            .proved
            .then_some(best.options)
            .ok_or_else(|| missing("proved optimum", subject))?;
        let mut bought = scenario.clone();
        best.iter().try_for_each(|option| bought.buy(option))?;
        let keys = [name, ("bought", &best.join(", "))]
            .map(|(key, text)| (key.into(), SweepValue::of_text(text)));
        Ok((keys.into(), bought))
    }

    pub fn run_points(
        &mut self,
        points: &[SweepPoint],
        measures: &[&str],
        subjects: &[&str],
    ) -> Result<PaperTable> {
        let first = self.points;
        self.points += points.len() as u64;
        let wanted = |measure: &str, subject: &str| {
            measures.contains(&measure) && (subjects.is_empty() || subjects.contains(&subject))
        };
        let run = |(at, (point, scenario)): (usize, &SweepPoint)| {
            self.control.check_set_up()?;
            let mut case = scenario.build()?;
            keep_rows(&mut case, wanted);
            let (stream, muted) = (first + at as u64, self.control.muted());
            let rows = study::run(
                &case,
                self.options,
                PointContext { number: stream, ..Default::default() },
                &muted,
            )
            .rows;
            self.control.advance(1);
            let record = |row| PaperRecord { point: point.clone(), row, printed: None };
            Ok(rows.into_iter().map(record).collect())
        };
        let records: Vec<Vec<_>> = points.par_iter().enumerate().map(run).collect::<Result<_>>()?;
        if self.control.is_cancelled() {
            return Err(Error::system("the run was interrupted", "run the same command again"));
        }
        Ok(PaperTable { records: records.concat() })
    }

    /// Writes a table, and a plot for each chart with that stem.
    pub fn publish(
        &mut self,
        (name, title): (&'static str, &'static str),
        table: &PaperTable,
        charts: impl IntoIterator<Item = (impl Into<String>, Chart)>,
    ) -> Result<()> {
        self.write(&format!("{name}.csv"), &table.csv());
        self.exhibits.push(Exhibit { name, title, table: table.clone(), plots: Vec::new() });
        charts.into_iter().try_for_each(|(stem, chart)| self.add_plot(&stem.into(), chart))
    }

    /// Writes one more plot of the table that was published last.
    pub fn add_plot(&mut self, stem: &str, chart: Chart) -> Result<()> {
        let exhibit = self.exhibits.last_mut().ok_or_else(|| missing("table", stem))?;
        let svg = chart.svg(&exhibit.table)?;
        exhibit.plots.push(stem.into());
        self.write(&format!("{stem}.svg"), &svg);
        Ok(())
    }

    /// A failure waits for [`all_written`](Self::all_written), so that it loses no other file.
    pub fn write(&mut self, file: &str, text: &str) {
        self.write_errors.extend(write_atomically(&self.folder.join(file), text.as_bytes()).err());
    }

    pub fn all_written(&self) -> Result<()> {
        match &self.write_errors[..] {
            [] => Ok(()),
            [only] => Err(only.clone()),
            all @ [first, ..] => {
                Err(first.clone().within(format_args!("the first of {} failed writes", all.len())))
            }
        }
    }

    pub fn disagrees(&mut self, evidence: &'static str, text: String) {
        self.findings.push(Finding { agreement: Agreement::Disagrees, text, evidence });
    }

    pub fn agrees(&mut self, evidence: &'static str, text: String) {
        self.findings.push(Finding { agreement: Agreement::Agrees, text, evidence });
    }

    pub fn goes_beyond(&mut self, evidence: &'static str, text: String) {
        self.findings.push(Finding { agreement: Agreement::Beyond, text, evidence });
    }

    pub fn undecided(&mut self, evidence: &'static str, text: String) {
        self.findings.push(Finding { agreement: Agreement::Undecided, text, evidence });
    }
}

/// Drops the rows that no plot shows, so that they are not solved.
fn keep_rows(case: &mut Case, wanted: impl Fn(&str, &str) -> bool) {
    case.figures.retain(|figure| wanted(figure.measure.as_str(), &figure.subject));
    let model = &mut case.model;
    model.rows.retain(|row| wanted(row.measure.as_str(), &row.subject));
    let mut kept: Vec<_> = model.rows.iter().map(|row| row.output).collect();
    kept.sort_unstable();
    kept.dedup();
    for row in &mut model.rows {
        row.output = OutputId::new(kept.partition_point(|&output| output < row.output));
    }
    std::sync::Arc::make_mut(&mut model.system.structure).outputs =
        kept.iter().map(|&output| model.system.outputs[output]).collect();
}
