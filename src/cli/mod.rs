//! The command line, which is the only code that prints, and its commands for other programs to call.
//!
//! A [`Command`] takes the options as they are typed, and its [`Report`] has every form of output.

mod arguments;
mod check;
mod choices;
mod command;
mod completions;
mod exact;
mod explain;
mod findings;
mod html;
mod invocation;
mod merge;
mod new;
mod output;
mod progress;
mod report;
mod reproduce;
mod run;
mod schema;
mod signals;
mod sla;
mod study;
mod sweep;
mod swept;
mod values;
mod watchdog;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
#[doc(hidden)]
pub use fibercut_base::printable::printable_message;

pub use self::command::Command;
use self::invocation::{INVOCATION, Invocation};
#[doc(hidden)]
pub use self::progress::Progress;
pub use self::report::Report;

/// Simulates failures in telecom networks, and judges formulas by the result.
#[derive(Parser)]
#[command(name = "fibercut", version, max_term_width = 100, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: AnyCommand,
}

const EXAMPLES: &str = "\
Examples:
  fibercut new wdm-ring > ring.toml
  fibercut run ring.toml
  fibercut run links.csv --from hub --to north

Exit status: 0 done, 2 bad input or usage, 130 interrupted, 1 anything else.";

// Each command's help is the doc comment of its arguments' type.
#[derive(Subcommand)]
enum AnyCommand {
    New(new::NewArguments),
    Check(check::CheckArguments),
    #[command(flatten)]
    Study(command::StudyCommand),
    Sweep(sweep::SweepArguments),
    Merge(merge::MergeArguments),
    Reproduce(reproduce::ReproduceArguments),
    Schema(schema::SchemaArguments),
    Completions(completions::CompletionsArguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    ExitCode::from(execute(&Invocation::get().arguments))
}

/// Runs a command as the whole job of another program's process, and gives the status to exit with.
///
/// `program` has the words that start that program again, for Slurm's scripts. Call it only once:
/// it takes over Ctrl-C and the global thread pool, and may end the process.
#[doc(hidden)]
pub fn main_within(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    execute(&INVOCATION.get_or_init(|| Invocation { program, arguments }).arguments)
}

fn execute(arguments: &[OsString]) -> u8 {
    let command =
        CommandLine::parse_from([&"fibercut".into()].into_iter().chain(arguments)).command;
    let outcome = signals::start().and_then(|()| match command {
        AnyCommand::New(arguments) => new::execute(arguments),
        AnyCommand::Check(arguments) => check::execute(arguments),
        AnyCommand::Study(command) => study::execute(command.study()),
        AnyCommand::Sweep(arguments) => sweep::execute(arguments),
        AnyCommand::Merge(arguments) => merge::execute(arguments),
        AnyCommand::Reproduce(arguments) => reproduce::execute(arguments),
        AnyCommand::Schema(arguments) => schema::execute(arguments),
        AnyCommand::Completions(arguments) => {
            completions::execute(arguments, CommandLine::command())
        }
    });
    output::exit_status(outcome)
}
