//! The commands that study a scenario, called from another program.

use std::fmt;

use clap::{Parser, Subcommand};
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_report::shell;
use fibercut_scenario::Scenario;

use super::arguments::Format;
use super::progress::Progress;
use super::report::Report;
use super::study::Study;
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
struct Words {
    #[command(subcommand)]
    command: StudyCommand,
}

/// `run`, `exact`, `explain`, `sla`, `compare`, `optimise` or `uncertainty`, with its options.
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
    command: StudyCommand,
    recipe: String,
}

impl Command {
    /// Takes the command's name and options, without its files or `--format`.
    pub fn parse(words: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let words = Vec::from_iter(words.into_iter().map(Into::into));
        let with_file = words.iter().map(String::as_str).chain(["--", "FILE"]);
        let command = Words::try_parse_from(with_file).map_err(|error| {
            let message = error.to_string();
            let cause = message.split("\n\n").next().unwrap_or_default();
            let name = words.first().map_or("", String::as_str);
            Error::input(
                cause.trim_start_matches("error: "),
                format!("`fibercut {name} --help` describes each option"),
            )
        });
        let command = command?.command;
        let common = command.study().common();
        if common.output.format != Format::Table
            || common.others.is_some_and(|files| !files.is_empty())
        {
            return Err(Error::input(
                "a command that is called takes no file and no --format",
                "give the scenarios to `execute`, whose report has every format",
            ));
        }
        Ok(Self { command, recipe: format!("fibercut {} FILE", shell::command(&words)) })
    }

    /// The same, with other text for the page to show under "To reproduce it".
    pub fn with_recipe(self, recipe: impl Into<String>) -> Self {
        Self { recipe: recipe.into(), ..self }
    }

    /// Studies one scenario, or for `compare` several, and writes any page that `--report` asks for.
    ///
    /// A cancelled call returns what it has so far, as the library's function of that name does.
    /// If the page cannot be written after the work, the results are still returned, with a warning
    /// and a [`Report::page_error`].
    pub fn execute(&self, scenarios: Vec<Scenario>, control: &Control) -> Result<Report> {
        let (study, common) = (self.command.study(), self.command.study().common());
        html::check(common.report)?;
        let control = &control.with_time_limit(common.options.time_limit);
        self.on_threads(|| {
            let (design, others) = common.prepare(scenarios, control)?;
            let mut report = study.answer(design, others)?;
            let page = || report.page(self.recipe.clone(), control);
            if let Err(error) = html::write(common.report, page) {
                report.note_unwritten_page(error);
            }
            Ok(report)
        })
    }

    /// The page of `--report` for what this command found.
    ///
    /// Finding the weak elements for it takes some more work, which `control` can cut short.
    pub fn page(&self, report: &Report, control: &Control) -> Result<String> {
        let control = &control.with_time_limit(self.command.study().common().options.time_limit);
        self.on_threads(|| Ok(report.page(self.recipe.clone(), control)))
    }

    /// To follow a call of [`execute`](Self::execute) that starts now.
    pub fn progress(&self) -> Progress {
        Progress::new(self.command.study().common().options.time_limit)
    }

    /// Compiles the scenario as this command's options change it, to solve it many times.
    pub fn compile(&self, scenario: Scenario) -> Result<CompiledScenario> {
        self.compile_with(scenario, &Control::new())
    }

    /// Like [`compile`](Self::compile), but it fails soon after `control` is cancelled.
    pub fn compile_with(&self, scenario: Scenario, control: &Control) -> Result<CompiledScenario> {
        let common = self.command.study().common();
        self.on_threads(|| {
            CompiledScenario::new_under(&common.input.amend(scenario)?, &common.options, control)
        })
    }

    /// Does the work on as many threads as `--threads` says. Unlike those of `rayon`'s global pool,
    /// they end with it, so the process can fork afterwards.
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.command.study().common().threads.pool()?.install(work)
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Command").field(&self.recipe).finish()
    }
}
