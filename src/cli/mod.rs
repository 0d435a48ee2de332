//! The command line: the only code that prints.

mod arguments;
mod check;
mod choices;
mod completions;
mod exact;
mod explain;
mod html;
mod merge;
mod new;
mod output;
mod progress;
mod reproduce;
mod run;
mod schema;
mod signals;
mod sla;
mod sweep;
mod values;
mod watchdog;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Simulates failures in telecom networks, and judges formulas by the result.
#[derive(Parser)]
#[command(name = "fibercut", version, max_term_width = 100, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  fibercut new wdm-ring > ring.toml
  fibercut run ring.toml
  fibercut run links.csv --from hub --to north

Exit status: 0 done, 2 bad input or usage, 130 interrupted, 1 anything else.";

// Each command's help is the doc comment of its arguments' type.
#[derive(Subcommand)]
enum Command {
    New(new::NewArguments),
    Check(check::CheckArguments),
    Run(run::RunArguments),
    Exact(exact::ExactArguments),
    Explain(explain::ExplainArguments),
    Sla(sla::SlaArguments),
    Compare(choices::CompareArguments),
    #[command(visible_alias = "optimize")]
    Optimise(choices::OptimiseArguments),
    Uncertainty(choices::UncertaintyArguments),
    Sweep(sweep::SweepArguments),
    Merge(merge::MergeArguments),
    Reproduce(reproduce::ReproduceArguments),
    Schema(schema::SchemaArguments),
    Completions(completions::CompletionsArguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = CommandLine::parse().command;
    let outcome = signals::start().and_then(|()| match command {
        Command::New(arguments) => new::execute(arguments),
        Command::Check(arguments) => check::execute(arguments),
        Command::Run(arguments) => run::execute(arguments),
        Command::Exact(arguments) => exact::execute(arguments),
        Command::Explain(arguments) => explain::execute(arguments),
        Command::Sla(arguments) => sla::execute(arguments),
        Command::Compare(arguments) => choices::compare(arguments),
        Command::Optimise(arguments) => choices::optimise(arguments),
        Command::Uncertainty(arguments) => choices::uncertainty(arguments),
        Command::Sweep(arguments) => sweep::execute(arguments),
        Command::Merge(arguments) => merge::execute(arguments),
        Command::Reproduce(arguments) => reproduce::execute(arguments),
        Command::Schema(arguments) => schema::execute(arguments),
        Command::Completions(arguments) => completions::execute(arguments, CommandLine::command()),
    });
    ExitCode::from(output::exit_status(outcome))
}
