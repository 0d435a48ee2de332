//! The commands that yield results, called from another program.

use std::fmt;
use std::time::Duration;

use clap::{Parser, Subcommand};
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_report::shell;
use fibercut_scenario::Scenario;

use super::arguments::{Format, InputOptions, ThreadOptions};
use super::check::{self, CheckArguments};
use super::progress::Progress;
use super::report::Report;
use super::study::{CommonOptions, Study, not_one_scenario};
use super::swept::CalledSweep;
use super::{choices, exact, explain, html, run, sla};
use crate::facade::CompiledScenario;

// Each command's help is the doc comment of its arguments' type.
#[derive(Subcommand)]
pub(super) enum StudyCommand {
    Run(run::RunArguments),
    Exact(exact::ExactArguments),
    Explain(explain::ExplainArguments),
    Sla(sla::SlaArguments),
    Compare(choices::CompareArguments),
    #[command(visible_alias = "optimize")]
    Optimise(choices::OptimiseArguments),
    Uncertainty(choices::UncertaintyArguments),
}

impl StudyCommand {
    pub fn study(&self) -> &dyn Study {
        match self {
            Self::Run(arguments) => arguments,
            Self::Exact(arguments) => arguments,
            Self::Explain(arguments) => arguments,
            Self::Sla(arguments) => arguments,
            Self::Compare(arguments) => arguments,
            Self::Optimise(arguments) => arguments,
            Self::Uncertainty(arguments) => arguments,
        }
    }
}

#[derive(Parser)]
#[command(name = "fibercut", no_binary_name = true)]
enum CalledCommand {
    #[command(flatten)]
    Study(StudyCommand),
    Check(CheckArguments),
    Sweep(CalledSweep),
}

impl CalledCommand {
    /// `check` has none of these options.
    fn common(&self) -> Option<CommonOptions<'_>> {
        match self {
            Self::Study(command) => Some(command.study().common()),
            Self::Check(_) => None,
            Self::Sweep(CalledSweep { input, run, output, .. }) => {
                Some(CommonOptions::sampling(input, &run.sampling, output))
            }
        }
    }

    fn input(&self) -> (&InputOptions, Format) {
        match self {
            Self::Study(command) => {
                let CommonOptions { input, output, .. } = command.study().common();
                (input, output.form.format)
            }
            Self::Check(CheckArguments { input, output }) => (input, output.format),
            Self::Sweep(CalledSweep { input, output, .. }) => (input, output.form.format),
        }
    }

    fn time_limit(&self) -> Option<Duration> {
        self.common()?.options.time_limit
    }

    fn call(&self, mut scenarios: Vec<Scenario>, control: &Control) -> Result<Report> {
        let (input, _) = self.input();
        match self {
            Self::Study(command) => {
                let (design, others) = command.study().common().prepare(scenarios, control)?;
                command.study().report(design, others, control)
            }
            _ if scenarios.len() != 1 => Err(not_one_scenario(scenarios.len())),
            Self::Check(_) => check::call(&input.amend(scenarios.remove(0))?, control),
            Self::Sweep(sweep) => sweep.call(input.amend(scenarios.remove(0))?, control),
        }
    }
}

/// `check`, `run`, `exact`, `explain`, `sla`, `sweep`, `compare`, `optimise` or `uncertainty`, with
/// its options.
///
/// `sweep` runs in memory. With `--out DIR --scenario FILE` it keeps its work in a folder instead,
/// as the command line does, and reads the scenario from that file.
///
/// It has the numbers and the messages of the command line, but prints nothing and leaves signals
/// alone.
///
/// ```
/// use fibercut::{Control, Scenario, cli::Command};
///
/// let scenario = Scenario::parse("link = [{ from = 'a', to = 'b', mtbf_hours = 1e4, mttr_hours = 8 }]")?;
/// let command = Command::parse(["sla", "--period", "1y", "--allowance", "99.9%"])?;
/// let report = command.execute(vec![scenario], &Control::new())?;
/// assert!(report.csv().contains("breach_probability"));
/// # Ok::<(), fibercut::Error>(())
/// ```
pub struct Command {
    command: CalledCommand,
    recipe: String,
}

impl Command {
    /// Takes the command's name and options, without its files or `--format`.
    pub fn parse(words: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let words = Vec::from_iter(words.into_iter().map(Into::into));
        let with_file = words.iter().map(String::as_str).chain(["--", "FILE"]);
        let command = CalledCommand::try_parse_from(with_file).map_err(|error| {
            let message = error.to_string();
            let cause = message.split("\n\n").next().unwrap_or_default();
            let name = words.first().map_or("", String::as_str);
            Error::input(
                cause.trim_start_matches("error: "),
                format!("`fibercut {name} --help` describes each option"),
            )
        });
        let command = command?;
        let ((_, format), others) =
            (command.input(), command.common().and_then(|common| common.others));
        if format != Format::Table || others.is_some_and(|files| !files.is_empty()) {
            return Err(Error::input(
                "a command that is called takes no file and no --format",
                "give the scenarios to `execute`, whose report has every format",
            ));
        }
        Ok(Self { command, recipe: format!("fibercut {} FILE", shell::command(&words)) })
    }

    /// The same, with other text for the page to show under "To reproduce it".
    #[doc(hidden)]
    pub fn with_recipe(self, recipe: impl Into<String>) -> Self {
        Self { recipe: recipe.into(), ..self }
    }

    /// Studies one scenario, or for `compare` several, and writes any page that `--report` asks for.
    ///
    /// A cancelled call returns what it has so far, as the library's function of that name does.
    /// If the page cannot be written after the work, the results are still returned, with a warning
    /// and a [`Report::page_error`].
    pub fn execute(&self, scenarios: Vec<Scenario>, control: &Control) -> Result<Report> {
        let output = self.command.common().map(|common| common.output);
        output.map(html::check).transpose()?;
        let control = control.with_time_limit(self.command.time_limit());
        let control = &output.map_or(control.clone(), |output| output.watch(&control));
        self.on_threads(|| {
            let mut report = self.command.call(scenarios, control)?;
            let unwatched = &control.with_method_log(None);
            let written =
                output.map(|output| report.write_page(output, self.recipe.clone(), unwatched));
            if let Some(Err(error)) = written {
                report.note_unwritten_page(error);
            }
            Ok(report)
        })
    }

    /// The page of `--report` for what this command found.
    ///
    /// Finding the weak elements for it takes some more work, which `control` can cut short.
    pub fn page(&self, report: &Report, control: &Control) -> Result<String> {
        let control = &control.with_time_limit(self.command.time_limit());
        self.on_threads(|| report.page(self.recipe.clone(), control))
    }

    /// To follow a call of [`execute`](Self::execute) that starts now.
    #[doc(hidden)]
    pub fn progress(&self) -> Progress {
        Progress::new(self.command.time_limit())
    }

    /// Compiles the scenario as this command's options change it, to solve it many times.
    #[doc(hidden)]
    pub fn compile(&self, scenario: Scenario) -> Result<CompiledScenario> {
        self.compile_with(scenario, &Control::new())
    }

    /// Like [`compile`](Self::compile), but it fails soon after `control` is cancelled.
    #[doc(hidden)]
    pub fn compile_with(&self, scenario: Scenario, control: &Control) -> Result<CompiledScenario> {
        let ((input, _), common) = (self.command.input(), self.command.common());
        let options = common.map(|common| common.options).unwrap_or_default();
        self.on_threads(|| CompiledScenario::new_under(&input.amend(scenario)?, &options, control))
    }

    /// Does the work on as many threads as `--threads` says. Unlike those of `rayon`'s global pool,
    /// they end with it, so the process can fork afterwards.
    #[doc(hidden)]
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let threads = self.command.common().and_then(|common| common.threads.threads);
        ThreadOptions { threads }.pool()?.install(work)
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Command").field(&self.recipe).finish()
    }
}
