//! `fibercut run`.

use super::arguments::{
    FormulasOption, InputOptions, OutputOptions, ReportOptions, RunOptions, ViewOptions,
};
use super::html;
use super::output::{Ending, print_results};
use super::progress::with_progress;
use crate::base::error::Result;
use crate::report;

/// Simulate, and set the estimates beside exact values and formulas
///
/// With neither --trials nor --precision, sampling goes on to 1%, and further while a verdict is
/// undecided.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut run ring.toml
  fibercut run Geant2012.gml --from NL --to GR --precision 0.1% --format json")]
pub(super) struct RunArguments {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    report: ReportOptions,
}

pub(super) fn execute(arguments: RunArguments) -> Result<Ending> {
    html::check(&arguments.report)?;
    arguments.run.sampling.threads.start()?;
    let study = arguments.input.prepare(&arguments.run.options())?;
    let mut view = arguments.view.of(&study)?;
    view.all_formulas = arguments.formulas.formulas;
    let results = with_progress(&study.control, study.options.time_limit, || study.run());
    print_results(&results, &view, arguments.output.format)?;
    html::write_study(&arguments.report, &study, None, |supplement, provenance| {
        report::html::run(&results, &view, supplement, provenance)
    })?;
    Ok(Ending::of(&study.control))
}
