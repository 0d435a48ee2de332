//! What the commands that study a scenario share, and running one at a terminal.

use std::path::PathBuf;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_scenario::Scenario;
use fibercut_study::Options;

use super::arguments::{InputOptions, OutputOptions, SamplingOptions, ThreadOptions, WorkOptions};
use super::findings::Studied;
use super::html;
use super::output::{Ending, all_written};
use super::progress::with_progress;
use super::report::Report;
use super::signals::{cancel_on_signals, time_left};
use crate::facade::PreparedStudy;

/// A command's arguments.
pub(super) trait Study: Sync {
    fn common(&self) -> CommonOptions<'_>;

    fn answer(&self, design: PreparedDesign, others: Vec<PreparedDesign>) -> Result<Studied>;

    fn report(
        &self,
        design: PreparedDesign,
        others: Vec<PreparedDesign>,
        control: &Control,
    ) -> Result<Report> {
        let designs = [&design].into_iter().chain(&others);
        let mut assumed = Vec::from_iter(
            designs.flat_map(|design| design.study.case.assumed_failure_data()).cloned(),
        );
        assumed.dedup();
        Ok(Report::new(self.answer(design, others)?, assumed, control))
    }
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
}

pub(super) struct PreparedDesign {
    pub scenario: Scenario,
    pub study: PreparedStudy,
}

impl<'a> CommonOptions<'a> {
    pub fn solving(
        input: &'a InputOptions,
        work: &'a WorkOptions,
        output: &'a OutputOptions,
    ) -> Self {
        Self {
            input,
            others: None,
            options: work.options(),
            seed: None,
            threads: &work.threads,
            output,
        }
    }

    pub fn sampling(
        input: &'a InputOptions,
        sampling: &'a SamplingOptions,
        output: &'a OutputOptions,
    ) -> Self {
        let (options, seed) = (sampling.options(), Some(sampling.seed));
        Self { options, seed, ..Self::solving(input, &sampling.work, output) }
    }

    /// Applies the options that change a scenario, and builds the models.
    pub fn prepare(
        &self,
        mut scenarios: Vec<Scenario>,
        control: &Control,
    ) -> Result<(PreparedDesign, Vec<PreparedDesign>)> {
        let compares = self.others.is_some();
        if scenarios.is_empty() || scenarios.len() > 1 && !compares {
            return Err(not_one_scenario(scenarios.len()));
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

pub(super) fn not_one_scenario(count: usize) -> Error {
    Error::input(
        format!("the command was given {count} scenarios"),
        "give one; only `compare` takes more",
    )
}

pub(super) fn execute(study: &dyn Study) -> Result<Ending> {
    let common = study.common();
    let (time_limit, output) = (common.options.time_limit, common.output);
    html::check(output)?;
    common.threads.start()?;
    let control = &output.watch(&Control::new().with_time_limit(time_left(time_limit)));
    let files = [&common.input.file].into_iter().chain(common.others.into_iter().flatten());
    let read = || common.prepare(files.map(Scenario::load).collect::<Result<_>>()?, control);
    let (design, others) = with_progress(control, None, read)?;
    // Until there is something to show, Ctrl-C just ends the process.
    cancel_on_signals(control)?;
    let report = with_progress(control, time_limit, || study.report(design, others, control))?;
    let printed = report.show(output.form.format);
    all_written([
        printed,
        report.write_page(output, html::command_as_typed(common.seed), control),
    ])?;
    // Freeing a large network piece by piece takes a good share of the time, and the process ends.
    std::mem::forget(report);
    Ok(Ending::of(control))
}
