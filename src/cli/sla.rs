//! `fibercut sla`.

use clap::ValueEnum;
use fibercut_base::error::{Error, Result};
use fibercut_study::results::Repair;

use super::arguments::{InputOptions, OutputOptions, SamplingOptions, ViewOptions};
use super::findings::{Findings, Selection, Studied};
use super::study::{CommonOptions, PreparedDesign, Study};
use super::values;
use crate::facade::sla::{self, Allowance, SlaTerms};

/// Outage frequency, duration and the risk of breaching an SLA
///
/// Simulates failures and repairs over time. A trial is one period, which starts in the steady
/// state. Every element that can fail needs `mttr_hours`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut sla ring.toml --period 30d --allowance 1min
  fibercut sla ring.toml --period 1y --allowance 4h --repair lognormal --crews 1 --penalty-per-hour 500")]
pub(super) struct SlaArguments {
    #[command(flatten)]
    input: InputOptions,
    /// The period over which downtime is added up, such as 30d, 3mo or 1y
    #[arg(long, value_name = "TIME", value_parser = period, default_value = "30d")]
    period: f64,
    /// The downtime allowed in a period: a time such as 1min, or an availability such as 99.99%. A
    /// service's own `target_availability` takes its place
    #[arg(long, value_name = "TIME", value_parser = allowance, alias = "target", default_value = "0")]
    allowance: Allowance,
    /// Count downtime only in these hours, such as "Mon-Fri 08:00-18:00"; can be repeated
    #[arg(long, value_name = "WHEN")]
    service_hours: Vec<String>,
    /// Leave out a weekly maintenance window, such as "Sun 02:00-06:00"; can be repeated
    #[arg(long, value_name = "WHEN")]
    exclude: Vec<String>,
    /// Paid for each service and period with a breach
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    penalty_per_breach: Option<f64>,
    /// Paid for each hour that a service is down beyond the allowance [in JSON and CSV by default 1,
    /// unless there is a penalty per breach]
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    penalty_per_hour: Option<f64>,
    /// The distribution of repair times about each element's mean
    #[arg(long, value_enum, default_value = "exponential")]
    repair: RepairDistribution,
    /// For lognormal repairs: the standard deviation of the natural logarithm [default: 1]
    #[arg(long, value_name = "SIGMA", value_parser = sigma)]
    repair_sigma: Option<f64>,
    /// Repairs that can go on at once; the others wait their turn [default: unlimited]
    #[arg(long, value_name = "N", value_parser = crews)]
    crews: Option<u32>,
    #[command(flatten)]
    sampling: SamplingOptions,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum RepairDistribution {
    Exponential,
    Fixed,
    Lognormal,
}

/// Text that is no number gives NaN, which every range refuses with its own advice.
fn number(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}

fn period(text: &str) -> Result<f64, String> {
    Ok(sla::check_period(values::hours(text)?.get())?.get())
}

fn allowance(text: &str) -> Result<Allowance, String> {
    match text.strip_suffix('%').map(|percent| number(percent.trim())) {
        Some(percent) => {
            sla::downtime_share(percent).map(|_| Allowance::AvailabilityPercent(percent))
        }
        None => Ok(Allowance::Hours(
            values::hours(text).map_err(|cure| cure + ", or an availability such as 99.9%")?.get(),
        )),
    }
}

fn amount(text: &str) -> Result<f64, String> {
    Ok(sla::check_penalty(number(text))?.get())
}

fn sigma(text: &str) -> Result<f64, String> {
    sla::check_sigma(number(text))
}

fn crews(text: &str) -> Result<u32, String> {
    Ok(sla::check_crews(text.parse().unwrap_or(0))?.get())
}

impl SlaArguments {
    fn terms(&self) -> Result<SlaTerms> {
        let repair = match (self.repair, self.repair_sigma) {
            (RepairDistribution::Lognormal, sigma) => {
                Repair::Lognormal { sigma: sigma.unwrap_or(1.0) }
            }
            (RepairDistribution::Exponential, None) => Repair::Exponential,
            (RepairDistribution::Fixed, None) => Repair::Fixed,
            (RepairDistribution::Exponential | RepairDistribution::Fixed, Some(_)) => {
                return Err(Error::input(
                    "--repair-sigma is only for lognormal repairs",
                    "add --repair lognormal, or leave it out",
                ));
            }
        };
        let Self { period, allowance, penalty_per_breach, penalty_per_hour, crews, .. } = *self;
        Ok(SlaTerms {
            period_hours: period,
            allowance,
            penalty_per_breach,
            penalty_per_hour,
            repair,
            crews,
            service_hours: self.service_hours.clone(),
            excluded: self.exclude.clone(),
        })
    }
}

impl Study for SlaArguments {
    fn common(&self) -> CommonOptions<'_> {
        CommonOptions::sampling(&self.input, &self.sampling, &self.output)
    }

    fn answer(
        &self,
        PreparedDesign { scenario, study }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let terms = self.terms()?;
        self.view.check_services(&study)?;
        let has_penalty = terms.penalty_per_breach.or(terms.penalty_per_hour).is_some();
        let selection = Selection { has_penalty, ..self.view.of(&study)? };
        let sla = study.sla(&terms).map_err(|error| error.within(scenario.place()))?;
        Ok(Studied::new(Findings::Sla(Box::new(sla)), study, selection))
    }
}
