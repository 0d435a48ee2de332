//! `fibercut explain`.

use super::arguments::{Format, Input, Limits, Output, Report, Threads};
use super::html;
use super::output::{Ending, print, tell_notes, warn};
use super::watch::{on_signals_or_after, with_progress};
use crate::base::error::Result;
use crate::report;
use crate::study::explain::{Request, explain};
use crate::study::{Options, supplement};

/// Say why it fails: cut sets, single points of failure, importance, failure impact factors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut explain ring.toml --subject north
  fibercut explain ring.toml --fail hub-north")]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Explain this service or class, or `network`; can be repeated [default: the network and the weakest services]
    #[arg(long, value_name = "ID")]
    subject: Vec<String>,
    /// What if this element were down, or this risk active; can be repeated
    #[arg(long, value_name = "ID")]
    fail: Vec<String>,
    /// How many cut sets to find for each service, and rows to show in each table
    #[arg(long, value_name = "N", default_value_t = Request::default().cut_sets as u32, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    top: u32,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    report: Report,
}

pub(super) fn execute(arguments: Arguments) -> Result<Ending> {
    html::check(&arguments.report)?;
    arguments.threads.start()?;
    let Limits { time_limit, budget } = arguments.limits;
    let case = arguments.input.build(time_limit)?;
    let element = |name: &String| case.element(name).map_err(|error| error.within("--fail"));
    let request = Request {
        subjects: arguments.subject,
        failed: arguments.fail.iter().map(element).collect::<Result<_>>()?,
        cut_sets: arguments.top as usize,
        budget: budget.unwrap_or(1.0),
    };
    let control = on_signals_or_after(time_limit)?;
    let mut found =
        with_progress(&control, time_limit, || explain(&case.model, &request, &control))?;
    found.qualify(&case, &control);
    tell_notes(&found.notes, arguments.output.format);
    print(&match arguments.output.format {
        Format::Table => report::explain::table(&found, request.cut_sets),
        Format::Json => report::json(&found),
        Format::Csv => report::explain::csv(&found),
    })?;
    found.warnings.iter().for_each(|warning| warn(warning));
    let options = Options { time_limit, budget, ..Options::default() };
    let provenance = html::provenance(None, &options, &control);
    html::write(&arguments.report, || {
        let supplement = supplement(&case.model, Some(&found), &options, &control);
        report::html::explanation(&found, request.cut_sets, &supplement, &provenance)
    })?;
    Ok(Ending::of(&control))
}
