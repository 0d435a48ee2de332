//! The options that several commands share.

use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::text::composed;
use fibercut_base::words::some_of;
use fibercut_model::Measure;
use fibercut_model::stats::Confidence;
use fibercut_sample::Method;
use fibercut_scenario::{Case, Scenario};
use fibercut_study::Options;
use fibercut_study::results::Share;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::findings::Selection;
use super::values;
use crate::facade::{PreparedStudy, RowFilter};

#[derive(Args, Clone)]
pub(super) struct InputOptions {
    /// A scenario (.toml), or a bare topology: a table, workbook, graph, route map, or a folder or
    /// zip of tables; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Override a scenario key by its dotted path, such as defaults.link.unavailability=1e-3
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, String)>,
    /// Buy this option; can be repeated
    #[arg(long, value_name = "OPTION")]
    pub with: Vec<String>,
    /// Give each site's figure from this node, or with --to study that one pair
    #[arg(long, value_name = "NODE")]
    pub from: Option<String>,
    /// With --from: the other end
    #[arg(long, value_name = "NODE")]
    pub to: Option<String>,
}

impl InputOptions {
    /// `--set`, and then `--with`.
    pub fn overrides(&self) -> Vec<(String, String)> {
        let bought = self.with.iter().map(|option| (Scenario::BUYING.into(), option.clone()));
        self.set.iter().cloned().chain(bought).collect()
    }

    pub fn load(&self) -> Result<Scenario> {
        self.amend(Scenario::load(&self.file)?)
    }

    pub fn amend(&self, scenario: Scenario) -> Result<Scenario> {
        scenario.amended(self.from.as_deref(), self.to.as_deref(), &self.overrides())
    }
}

/// What the table and the page show.
#[derive(Args, Clone)]
pub(super) struct ViewOptions {
    /// Show only this service or class, or in `run` and `exact` also `network`; can be repeated. JSON and CSV keep all rows
    #[arg(long, value_name = "ID", value_parser = |id: &str| Ok::<_, Infallible>(composed(id.into())))]
    subject: Vec<String>,
    #[command(flatten)]
    top: TopOption,
}

impl ViewOptions {
    /// Fails if a subject has no row.
    pub fn of(&self, study: &PreparedStudy) -> Result<Selection> {
        let mut subjects = Vec::new();
        for subject in &self.subject {
            let filter =
                RowFilter { measure: None, subject: Some(subject.clone()) }.by_id(&study.case);
            if study.case.figures.iter().all(|figure| figure.subject != *subject) {
                filter.rows(&study.case)?;
            }
            subjects.extend(filter.subject);
        }
        Ok(Selection { subjects, ..self.top.selection() })
    }

    /// For `sla`: fails if a subject has rows in `run`, but is neither a service nor a class.
    pub fn check_services(&self, study: &PreparedStudy) -> Result<()> {
        let Case { model, figures, .. } = &study.case;
        let services = || {
            let rows = model.rows.iter().filter(|row| row.measure == Measure::UNAVAILABILITY);
            rows.map(|row| &row.subject)
        };
        let is_known = |subject: &String| {
            model.rows.iter().any(|row| row.subject == *subject)
                || figures.iter().any(|figure| figure.subject == *subject)
        };
        let is_other =
            |subject: &&String| is_known(subject) && services().all(|name| name != *subject);
        // A scenario without services has a refusal of its own.
        match self.subject.iter().find(is_other).filter(|_| services().next().is_some()) {
            None => Ok(()),
            Some(other) => Err(Error::input(
                format!("--subject: an SLA covers services, and `{other}` is not one"),
                format!(
                    "leave out --subject, or choose from {}; `fibercut run` has the figures of `{other}`",
                    some_of(services(), 8)
                ),
            )),
        }
    }
}

#[derive(Args, Clone)]
pub(super) struct FormulasOption {
    /// Also show the usual approximations: sums over cut sets, and independent failures
    #[arg(long)]
    pub formulas: bool,
}

#[derive(Args, Clone)]
pub(super) struct TopOption {
    /// How many rows to show in each table; JSON and CSV have them all
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    pub top: u32,
}

impl TopOption {
    pub fn selection(&self) -> Selection {
        Selection { top: self.top as usize, ..Selection::default() }
    }
}

#[derive(Args, Clone)]
pub(super) struct ThreadOptions {
    /// Threads to use; they never change a result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

impl ThreadOptions {
    /// Starts the global pool.
    pub fn start(&self) -> Result<()> {
        // Working on the main thread too saves a hand-over for every parallel step.
        self.builder().use_current_thread().build_global().map_err(cannot_start)
    }

    pub fn pool(&self) -> Result<ThreadPool> {
        self.builder().stack_size(MAIN_STACK_BYTES).build().map_err(cannot_start)
    }

    fn builder(&self) -> ThreadPoolBuilder {
        ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from))
    }
}

/// What a main thread usually has, where the command reads its files.
const MAIN_STACK_BYTES: usize = 8 << 20;

fn cannot_start(error: ThreadPoolBuildError) -> Error {
    Error::system(format!("cannot start the threads: {error}"), "ask for fewer with --threads")
}

/// When to stop working, and on how many threads.
#[derive(Args, Clone)]
pub(super) struct WorkOptions {
    /// Stop then, with what there is, such as 30s or 2h
    #[arg(long, value_name = "TIME", value_parser = values::time_limit)]
    pub time_limit: Option<Duration>,
    /// Allow this many times the default counted work, which is worth some tens of seconds
    #[arg(long, value_name = "TIMES", value_parser = values::positive, conflicts_with = "time_limit")]
    pub budget: Option<f64>,
    #[command(flatten)]
    pub threads: ThreadOptions,
}

impl WorkOptions {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.time_limit, options.budget) = (self.time_limit, self.budget);
        options
    }
}

/// For the commands that have no budget.
#[derive(Args, Clone)]
pub(super) struct TimeLimitOption {
    /// Stop then, unfinished and with exit status 1, such as 30s or 2h
    #[arg(long, value_name = "TIME", value_parser = values::time_limit)]
    pub time_limit: Option<Duration>,
}

/// What every kind of sampling takes.
#[derive(Args, Clone)]
pub(super) struct SamplingOptions {
    /// Draw this many trials, such as 1e9
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub trials: Option<u64>,
    /// Sample until every interval's half-width is within this share of its estimate [default: 1%]
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    pub precision: Option<Share>,
    #[command(flatten)]
    pub work: WorkOptions,
    /// The seed of all random streams
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    pub seed: u64,
    /// The level of the intervals
    #[arg(long, value_name = "LEVEL", value_parser = values::confidence, default_value = "0.95")]
    pub confidence: Confidence,
    /// Skip the exact solver
    #[arg(long)]
    pub no_exact: bool,
}

impl SamplingOptions {
    pub fn options(&self) -> Options {
        let mut options = self.work.options();
        (options.trials, options.precision) = (self.trials, self.precision);
        (options.seed, options.confidence) = (self.seed, self.confidence);
        options.exact = !self.no_exact;
        options
    }
}

#[derive(Args, Clone)]
pub(super) struct ToleranceOption {
    /// How far a formula may be from the truth and still hold
    #[arg(long, value_name = "SHARE", value_parser = values::share, default_value = "1%")]
    pub tolerance: Share,
}

#[derive(Args, Clone)]
pub(super) struct MethodOption {
    /// `crude` samples the model as written, `rare` aims at the failures, `auto` picks for each row
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(["auto", "crude", "rare"]).map(|name| values::method(&name)))]
    pub method: Method,
}

/// The options of `run`, and of each point of a sweep.
#[derive(Args, Clone)]
pub(super) struct RunOptions {
    #[command(flatten)]
    pub sampling: SamplingOptions,
    #[command(flatten)]
    pub method: MethodOption,
    #[command(flatten)]
    pub tolerance: ToleranceOption,
}

impl RunOptions {
    pub fn options(&self) -> Options {
        let mut options = self.sampling.options();
        (options.method, options.tolerance) = (self.method.method, self.tolerance.tolerance);
        options
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Args, Clone)]
pub(super) struct FormatOption {
    /// The form of standard output
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
}

/// How the results of a study or a sweep are given.
#[derive(Args, Clone)]
pub(super) struct OutputOptions {
    #[command(flatten)]
    pub form: FormatOption,
    /// Also write one self-contained HTML page
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, value_parser = PathBufValueParser::new().try_map(values::page_path))]
    pub report: Option<PathBuf>,
    /// Also say, on standard error, which method took which rows, why, and at what cost
    #[arg(long, short)]
    verbose: bool,
}

impl OutputOptions {
    /// The same handle, with a log of the methods if `--verbose` asks for one.
    pub fn watch(&self, control: &Control) -> Control {
        control.with_method_log(self.verbose.then(Arc::default))
    }
}
