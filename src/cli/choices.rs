//! `fibercut compare`, `optimise` and `uncertainty`.

use std::path::PathBuf;

use clap::ValueHint;
use fibercut_base::error::{Error, Result};
use fibercut_model::Measure;

use super::arguments::{InputOptions, MethodOption, OutputOptions, SamplingOptions, TopOption};
use super::findings::{Findings, Studied};
use super::study::{CommonOptions, PreparedDesign, Study};
use super::values::{self, Target};
use crate::facade::{OptimiseQuery, RowFilter, UncertaintyQuery};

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
}

impl SharedOptions {
    fn common<'a>(&'a self, input: &'a InputOptions) -> CommonOptions<'a> {
        CommonOptions::sampling(input, &self.sampling, &self.output)
    }

    fn rows(&self) -> RowFilter {
        RowFilter { measure: self.measure.clone(), subject: self.subject.clone() }
    }
}

/// An availability picks the rows of unavailability.
fn aim(target: Option<Target>, rows: &mut RowFilter) -> Result<Option<f64>> {
    let own = Measure::UNAVAILABILITY.to_string();
    if target.is_some_and(|given| given.is_availability)
        && *rows.measure.get_or_insert(own.clone()) != own
    {
        return Err(Error::input(
            "only a service has an availability",
            "give --target as a plain number, or pick a service with --subject",
        ));
    }
    Ok(target.map(|given| given.value))
}

/// Set designs against a first one: which is better, for whom, and by how much
///
/// --set applies to every file. --with applies to the later ones, or to a copy of the only one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut compare today.toml ring-closed.toml
  fibercut compare today.toml --with second-duct",
    mut_arg("precision", |option| option.help("Sample until each difference's half-width is within this share of it, or of 2% of the base [default: 10%]")))]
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

impl Study for CompareArguments {
    fn common(&self) -> CommonOptions<'_> {
        let mut common = self.shared.common(&self.input);
        (common.others, common.options.method) = (Some(&self.others[..]), self.method.method);
        common
    }

    fn answer(
        &self,
        PreparedDesign { study, .. }: PreparedDesign,
        others: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let found = study.compare(others.iter().map(|other| &other.study), &self.shared.rows())?;
        Ok(Studied::new(Findings::Comparison(Box::new(found)), study, self.shared.top.selection()))
    }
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
    mut_arg("trials", |option| option.hide(true)))]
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

impl Study for OptimiseArguments {
    fn common(&self) -> CommonOptions<'_> {
        self.shared.common(&self.input)
    }

    fn answer(
        &self,
        PreparedDesign { scenario, study }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let mut row = self.shared.rows();
        let target = aim(self.target, &mut row)?;
        let (found, best) =
            study.optimise(&scenario, &OptimiseQuery { row, spend: self.spend, target })?;
        let findings = Findings::OfOneDesign(Box::new(found), best.map(Box::new));
        Ok(Studied::new(findings, study, self.shared.top.selection()))
    }
}

/// Say what doubt in the failure data does to each row
///
/// It draws the [parameters] that are given as distributions.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut uncertainty today.toml
  fibercut uncertainty today.toml --subject port --target 1e-4",
    mut_arg("trials", |option| option.visible_alias("draws").help("Draw the parameters this many times")),
    mut_arg("precision", |option| option.help("Draw until the percentiles are good to this share [default: 2%]")))]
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

impl Study for UncertaintyArguments {
    fn common(&self) -> CommonOptions<'_> {
        self.shared.common(&self.input)
    }

    fn answer(
        &self,
        PreparedDesign { scenario, study }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let mut rows = self.shared.rows();
        let target = aim(self.target, &mut rows)?;
        let found = study.uncertainty(&scenario, &UncertaintyQuery { rows, target })?;
        Ok(Studied::new(
            Findings::OfOneDesign(Box::new(found), None),
            study,
            self.shared.top.selection(),
        ))
    }
}
