//! `fibercut exact`.

use super::arguments::{
    FormulasOption, InputOptions, LimitOptions, OutputOptions, ThreadOptions, ToleranceOption,
    ViewOptions,
};
use super::output::{Ending, print_results};
use super::progress::with_progress;
use crate::base::error::Result;

use crate::study::Options;

/// Exact values and formulas only; hard bounds where a value is out of reach
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut exact ring.toml --set template.nodes=16")]
pub(super) struct ExactArguments {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    threads: ThreadOptions,
    #[command(flatten)]
    tolerance: ToleranceOption,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn execute(arguments: ExactArguments) -> Result<Ending> {
    arguments.threads.start()?;
    let options =
        Options { tolerance: arguments.tolerance.tolerance, ..arguments.limits.options() };
    let study = arguments.input.prepare(&options)?;
    let mut view = arguments.view.of(&study)?;
    view.all_formulas = arguments.formulas.formulas;
    let results = with_progress(&study.control, options.time_limit, || study.solve());
    print_results(&results, &view, arguments.output.format)?;

    drop(view);
    // Freeing a large network piece by piece takes a good share of the time, and the process ends.
    std::mem::forget(study.case);
    Ok(Ending::of(&study.control))
}
