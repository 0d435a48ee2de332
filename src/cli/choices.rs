//! `fibercut compare`, `optimise` and `uncertainty`.

use std::path::PathBuf;

use clap::ValueHint;

use super::arguments::{
    Format, InputOptions, MethodOption, OutputOptions, ReportOptions, SamplingOptions, TopOption,
};
use super::html;
use super::output::{Ending, print, tell_notes, warn, width};
use super::progress::with_progress;
use super::signals::on_signals_or_after;
use super::values::{self, Target};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::facade::{self, OptimiseQuery, RowFilter, UncertaintyQuery};
use crate::model::{Measure, Network};
use crate::report::{self, choices::Reported};
use crate::study::Options;

#[derive(clap::Args)]
struct SharedOptions {
    /// Only rows of this measure, such as unavailability or lost_customers
    #[arg(long, value_name = "NAME")]
    measure: Option<String>,
    /// Only rows of this service or class, or `network`
    #[arg(long, value_name = "ID")]
    subject: Option<String>,
    #[command(flatten)]
    sampling: SamplingOptions,
    #[command(flatten)]
    top: TopOption,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    report: ReportOptions,
}

impl SharedOptions {
    fn start(&self) -> Result<(RowFilter, Options)> {
        html::check(&self.report)?;
        self.sampling.threads.start()?;
        Ok((
            RowFilter { measure: self.measure.clone(), subject: self.subject.clone() },
            self.sampling.options(),
        ))
    }

    fn show(
        &self,
        found: &impl Reported,
        networks: &[&Network],
        control: &Control,
    ) -> Result<Ending> {
        let ([notes, warnings], options) = (found.remarks(), self.sampling.options());
        tell_notes(notes, self.output.format);
        print(&match self.output.format {
            Format::Table => found.answer(self.top.top as usize).text(width()),
            Format::Json => report::json(found),
            Format::Csv => found.csv(),
        })?;
        warnings.iter().for_each(|warning| warn(warning));
        let provenance = html::provenance(Some(options.seed), &options, control);
        html::write(&self.report, || {
            report::html::answer(found, networks, options.seed, &provenance)
        })?;
        Ok(Ending::of(control))
    }
}

/// An availability picks the rows of unavailability.
fn aim(target: Option<Target>, rows: &mut RowFilter) -> Result<Option<f64>> {
    let own = Measure::UNAVAILABILITY.to_string();
    if target.is_some_and(|it| it.is_availability)
        && *rows.measure.get_or_insert(own.clone()) != own
    {
        return Err(Error::input(
            "only a service has an availability",
            "give --target as a plain number, or pick a service with --subject",
        ));
    }
    Ok(target.map(|it| it.value))
}

/// Set designs against a first one: which is better, for whom, and by how much
///
/// --set applies to every file. --with applies to the later ones, or to a copy of the only one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut compare today.toml ring-closed.toml
  fibercut compare today.toml --with second-duct",
    mut_arg("precision", |it| it.help("Sample until each difference's half-width is within this share of it, or of 2% of the base [default: 10%]")))]
pub(super) struct CompareArguments {
    #[command(flatten)]
    input: InputOptions,
    /// The designs to set against it
    #[arg(value_name = "OTHER", value_hint = ValueHint::FilePath)]
    others: Vec<PathBuf>,
    #[command(flatten)]
    method: MethodOption,
    #[command(flatten)]
    shared: SharedOptions,
}

pub(super) fn compare(
    CompareArguments { input, mut others, method, shared }: CompareArguments,
) -> Result<Ending> {
    let (rows, options) = shared.start()?;
    let options = Options { method: method.method, ..options };
    others.extend((others.is_empty() && !input.with.is_empty()).then(|| input.file.clone()));
    let base = InputOptions { with: Vec::new(), ..input.clone() };
    let inputs = [base]
        .into_iter()
        .chain(others.into_iter().map(|file| InputOptions { file, ..input.clone() }));
    let scenarios = inputs.map(|it| it.load()).collect::<Result<Vec<_>>>()?;
    let control = on_signals_or_after(options.time_limit)?;
    let found = with_progress(&control, options.time_limit, || {
        facade::compare_with(&scenarios, &rows, &options, &control)
    })?;
    shared.show(&found, &[], &control)
}

/// Choose what to buy, for a sum of money or to reach a target
///
/// It picks among [[option]] and [candidates], or a template's own choices. --measure and --subject
/// pick the row to make least; the default is lost_customers.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut optimise today.toml --spend 300 --report choice.html
  fibercut optimise today.toml --subject port --target 99.999%",
    mut_arg("trials", |it| it.hide(true)))]
pub(super) struct OptimiseArguments {
    #[command(flatten)]
    input: InputOptions,
    /// The most to spend [default: no limit]
    #[arg(long, value_name = "AMOUNT", value_parser = values::amount, allow_negative_numbers = true)]
    spend: Option<f64>,
    /// Reach this as cheaply as can be: a value of the row such as 1e-5, an availability such as
    /// 99.999%, or the downtime in a year such as 5min (for lost_customers, of all together)
    #[arg(long, value_name = "VALUE", value_parser = values::target, allow_negative_numbers = true)]
    target: Option<Target>,
    #[command(flatten)]
    shared: SharedOptions,
}

pub(super) fn optimise(
    OptimiseArguments { input, spend, target, shared }: OptimiseArguments,
) -> Result<Ending> {
    let (mut row, options) = shared.start()?;
    let target = aim(target, &mut row)?;
    let ((scenario, study), query) =
        (input.prepare_from(&options)?, OptimiseQuery { row, spend, target });
    let (found, best) =
        with_progress(&study.control, options.time_limit, || study.optimise(&scenario, &query))?;
    shared.show(&found, &[&study.case.model.network, &best.model.network], &study.control)
}

/// Say what doubt in the failure data does to each row
///
/// It draws the [parameters] that are given as distributions.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut uncertainty today.toml
  fibercut uncertainty today.toml --subject port --target 1e-4",
    mut_arg("trials", |it| it.visible_alias("draws").help("Draw the parameters this many times")),
    mut_arg("precision", |it| it.help("Draw until the percentiles are good to this share [default: 2%]")))]
pub(super) struct UncertaintyArguments {
    #[command(flatten)]
    input: InputOptions,
    /// Give the probability of meeting this: an unavailability such as 1e-5, an availability such as
    /// 99.999%, or the downtime in a year such as 5min; with --measure, a value of those rows
    #[arg(long, value_name = "VALUE", value_parser = values::target, allow_negative_numbers = true)]
    target: Option<Target>,
    #[command(flatten)]
    shared: SharedOptions,
}

pub(super) fn uncertainty(
    UncertaintyArguments { input, target, shared }: UncertaintyArguments,
) -> Result<Ending> {
    let (mut rows, options) = shared.start()?;
    let target = aim(target, &mut rows)?;
    let ((scenario, study), query) =
        (input.prepare_from(&options)?, UncertaintyQuery { rows, target });
    let found =
        with_progress(&study.control, options.time_limit, || study.uncertainty(&scenario, &query))?;
    shared.show(&found, &[&study.case.model.network], &study.control)
}
