//! `fibercut sla`.

use std::num::NonZeroU32;

use clap::ValueEnum;

use super::arguments::{Draws, Format, Input, Output, Report};
use super::output::{Ending, print, tell_notes, warn};
use super::watch::{on_signals_or_after, with_progress};
use super::{html, values};
use crate::base::error::{Error, Result};
use crate::base::units::{Amount, HOURS_PER_YEAR, Hours};
use crate::report;
use crate::study::sla::{Repair, Terms, simulate};
use crate::study::supplement;

/// Outage frequency, duration and the risk of breaching an SLA
///
/// Simulates failures and repairs over time. A trial is one period, which starts in the steady
/// state. Every element that can fail needs `mttr_hours`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut sla ring.toml --period 30d --allowance 1min
  fibercut sla ring.toml --period 1y --allowance 4h --repair lognormal --crews 1 --penalty-per-hour 500")]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The period over which downtime is added up, such as 30d, 3mo or 1y
    #[arg(long, value_name = "TIME", value_parser = period, default_value = "30d")]
    period: Hours,
    /// The downtime allowed in a period: a time such as 1min, or an availability such as 99.99%
    #[arg(long, value_name = "TIME", value_parser = allowance, default_value = "0")]
    allowance: Allowance,
    /// Paid for each service and period with a breach
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    penalty_per_breach: Option<Amount>,
    /// Paid for each hour that a service is down beyond the allowance [default: 1, unless there is
    /// a penalty per breach]
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    penalty_per_hour: Option<Amount>,
    /// The distribution of repair times about each element's mean
    #[arg(long, value_enum, default_value = "exponential")]
    repair: Distribution,
    /// For lognormal repairs: the standard deviation of the natural logarithm [default: 1]
    #[arg(long, value_name = "SIGMA", value_parser = sigma)]
    repair_sigma: Option<f64>,
    /// Repairs that can go on at once; the others wait their turn [default: unlimited]
    #[arg(long, value_name = "N", value_parser = crews)]
    crews: Option<NonZeroU32>,
    #[command(flatten)]
    draws: Draws,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    report: Report,
}

#[derive(Clone, Copy, ValueEnum)]
enum Distribution {
    Exponential,
    Fixed,
    Lognormal,
}

#[derive(Clone, Copy)]
enum Allowance {
    Time(Hours),
    ShareOfPeriod(f64),
}

fn period(text: &str) -> Result<Hours, String> {
    let usable = |hours: &Hours| (1.0 / 3600.0..=1000.0 * HOURS_PER_YEAR).contains(&hours.get());
    Some(values::hours(text)?)
        .filter(usable)
        .ok_or("give a period from 1s to 1000y, such as 30d".into())
}

fn allowance(text: &str) -> Result<Allowance, String> {
    let Some(percent) = text.strip_suffix('%') else {
        return values::hours(text).map(Allowance::Time);
    };
    // A small percentage is most likely meant as the downtime, so it is refused.
    let percent = percent.trim().parse().ok().filter(|percent| (50.0..=100.0).contains(percent));
    percent
        .map(|percent: f64| Allowance::ShareOfPeriod(((100.0 - percent) * 1e12).round() / 1e14))
        .ok_or(
            "give the availability that is promised, from 50% to 100%, or a time such as 1min"
                .into(),
        )
}

fn amount(text: &str) -> Result<Amount, String> {
    let amount = text
        .parse()
        .ok()
        .filter(|&amount: &f64| amount <= 1e18)
        .and_then(|amount| Amount::new(amount).ok());
    amount.ok_or("give a number from 0 to 1e18, without a currency".into())
}

fn sigma(text: &str) -> Result<f64, String> {
    let sigma = values::positive(text).ok().filter(|&sigma| sigma <= Repair::MOST_SIGMA);
    sigma.ok_or(format!("give a number above 0 and up to {}", Repair::MOST_SIGMA))
}

fn crews(text: &str) -> Result<NonZeroU32, String> {
    text.parse()
        .map_err(|_| "give a whole number, 1 or more; without --crews no repair waits".into())
}

impl Arguments {
    fn terms(&self) -> Result<Terms> {
        let repair = match (self.repair, self.repair_sigma) {
            (Distribution::Lognormal, sigma) => Repair::Lognormal { sigma: sigma.unwrap_or(1.0) },
            (Distribution::Exponential, None) => Repair::Exponential,
            (Distribution::Fixed, None) => Repair::Fixed,
            (_, Some(_)) => {
                return Err(Error::input(
                    "--repair-sigma is only for lognormal repairs",
                    "add --repair lognormal, or leave it out",
                ));
            }
        };
        let per_hour = Amount::of(if self.penalty_per_breach.is_some() { 0.0 } else { 1.0 });
        Ok(Terms {
            period: self.period,
            allowance: match self.allowance {
                Allowance::Time(hours) => hours,
                Allowance::ShareOfPeriod(share) => Hours::of(share * self.period.get()),
            },
            penalty_per_breach: self.penalty_per_breach.unwrap_or_default(),
            penalty_per_hour: self.penalty_per_hour.unwrap_or(per_hour),
            repair,
            crews: self.crews,
        })
    }
}

pub(super) fn execute(arguments: Arguments) -> Result<Ending> {
    html::check(&arguments.report)?;
    arguments.draws.threads.start()?;
    let (terms, options, format) =
        (arguments.terms()?, arguments.draws.options(), arguments.output.format);
    let case = arguments.input.build(options.time_limit)?;
    let control = on_signals_or_after(options.time_limit)?;
    let sla =
        with_progress(&control, options.time_limit, || simulate(&case, &terms, &options, &control))
            .map_err(|error| error.within(arguments.input.file.display()))?;
    tell_notes(&sla.results.notes, format);
    print(&match format {
        Format::Table => report::sla::table(&sla),
        Format::Json => report::json(&sla),
        Format::Csv => report::sla::csv(&sla),
    })?;
    sla.results.warnings.iter().for_each(|warning| warn(warning));
    let provenance = html::provenance(Some(options.seed), &options, &control);
    html::write(&arguments.report, || {
        let supplement = supplement(&case.model, None, &options, &control);
        report::html::sla(&sla, &supplement, &provenance)
    })?;
    Ok(Ending::of(&control))
}
