//! What the commands that study a scenario share, and running one at a terminal.

use std::path::PathBuf;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_scenario::Scenario;
use fibercut_study::Options;

use super::arguments::{Format, InputOptions, OutputOptions, ReportOptions, ThreadOptions};
use super::html;
use super::output::{Ending, all_written, print, tell_notes, warn, width};
use super::progress::with_progress;
use super::report::Report;
use super::signals::{cancel_on_signals, time_left};
use crate::facade::PreparedStudy;

/// A command's arguments.
pub(super) trait Study: Sync {
    fn common(&self) -> CommonOptions<'_>;

    fn answer(&self, design: PreparedDesign, others: Vec<PreparedDesign>) -> Result<Report>;
}

pub(super) struct CommonOptions<'a> {
    pub input: &'a InputOptions,
    /// The later files, if the command compares.
    pub others: Option<&'a [PathBuf]>,
    pub options: Options,
    /// `None` if the command takes none.
    pub seed: Option<u64>,
    pub threads: &'a ThreadOptions,
    pub output: &'a OutputOptions,
    pub report: &'a ReportOptions,
}

pub(super) struct PreparedDesign {
    pub scenario: Scenario,
    pub study: PreparedStudy,
}

impl CommonOptions<'_> {
    /// Applies the options that change a scenario, and builds the models.
    pub fn prepare(
        &self,
        mut scenarios: Vec<Scenario>,
        control: &Control,
    ) -> Result<(PreparedDesign, Vec<PreparedDesign>)> {
        let compares = self.others.is_some();
        if scenarios.is_empty() || scenarios.len() > 1 && !compares {
            let cause = format!("the command was given {} scenarios", scenarios.len());
            return Err(Error::input(cause, "give one; only `compare` takes more"));
        }
        if compares && scenarios.len() == 1 && !self.input.with.is_empty() {
            scenarios.push(scenarios[0].clone());
        }
        let base = InputOptions { with: Vec::new(), ..self.input.clone() };
        let prepare = |(number, scenario)| {
            let scenario =
                if compares && number == 0 { &base } else { self.input }.amend(scenario)?;
            Ok(PreparedDesign {
                study: PreparedStudy::new(&scenario, &self.options, control)?,
                scenario,
            })
        };
        let mut designs: Vec<_> =
            scenarios.into_iter().enumerate().map(prepare).collect::<Result<_>>()?;
        Ok((designs.remove(0), designs))
    }
}

pub(super) fn execute(study: &dyn Study) -> Result<Ending> {
    let common = study.common();
    let (time_limit, format) = (common.options.time_limit, common.output.format);
    html::check(common.report)?;
    common.threads.start()?;
    let control = &Control::new().with_time_limit(time_left(time_limit));
    let files = [&common.input.file].into_iter().chain(common.others.into_iter().flatten());
    let read = || common.prepare(files.map(Scenario::load).collect::<Result<_>>()?, control);
    let (design, others) = with_progress(control, None, read)?;
    // Until there is something to show, Ctrl-C just ends the process.
    cancel_on_signals(control)?;
    let report = with_progress(control, time_limit, || study.answer(design, others))?;
    tell_notes(report.notes(), format);
    let printed = print(&match format {
        Format::Table => report.table(width()),
        Format::Json => report.json(),
        Format::Csv => report.csv(),
    });
    report.warnings().iter().for_each(|warning| warn(warning));
    let page = || report.page(html::command_as_typed(common.seed), control);
    all_written([printed, html::write(common.report, page)])?;
    // Freeing a large network piece by piece takes a good share of the time, and the process ends.
    std::mem::forget(report);
    Ok(Ending::of(control))
}
