//! `fibercut run`.

use super::arguments::{Input, Output, Report, Sampling};
use super::html;
use super::output::{Ending, print_results};
use super::watch::with_progress;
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
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    report: Report,
}

pub(super) fn execute(arguments: Arguments) -> Result<Ending> {
    html::check(&arguments.report)?;
    arguments.sampling.draws.threads.start()?;
    let study = arguments.input.prepare(&arguments.sampling.options())?;
    let results = with_progress(&study.control, study.options.time_limit, || study.run());
    print_results(&results, arguments.output.format)?;
    html::write_study(&arguments.report, &study, None, |supplement, provenance| {
        report::html::run(&results, supplement, provenance)
    })?;
    Ok(Ending::of(&study.control))
}
