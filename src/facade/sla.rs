//! `sla`, and the terms of an agreement with their defaults and ranges.

use std::num::NonZeroU32;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::{Amount, HOURS_PER_YEAR, Hours};
use fibercut_sample::timeline::Week;
use fibercut_scenario::Scenario;
use fibercut_study::results::{Repair, SlaResults, Terms};
use fibercut_study::{Options, simulate};

use super::PreparedStudy;

/// A service level agreement, and the repairs behind it. The defaults are those of the command.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlaTerms {
    /// The period over which downtime is added up: a second to 1,000 years, by default 30 days.
    pub period_hours: f64,
    /// More downtime than this in a period is a breach. By default any downtime is.
    pub allowance: Allowance,
    /// Paid for each service and period with a breach: up to 1e18, by default 0.
    pub penalty_per_breach: Option<f64>,
    /// Paid for each hour that a service is down beyond the allowance: up to 1e18. The default is
    /// 1, or 0 if there is a penalty per breach.
    pub penalty_per_hour: Option<f64>,
    /// The distribution of repair times; exponential by default.
    pub repair: Repair,
    /// The repairs that can go on at once, 1 or more. With `None`, no repair waits.
    pub crews: Option<u32>,
    /// The parts of each week in which downtime counts, such as "Mon-Fri 08:00-18:00". By default
    /// all do. A period starts on a Monday at 00:00.
    pub service_hours: Vec<String>,
    /// The parts in which it does not, such as a maintenance window.
    pub excluded: Vec<String>,
}

/// The downtime that an agreement allows in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Allowance {
    /// So many hours, 0 or more.
    Hours(f64),
    /// What this availability leaves of the period: from 50 to 100, such as 99.99.
    AvailabilityPercent(f64),
}

impl Default for SlaTerms {
    fn default() -> Self {
        Self {
            period_hours: 30.0 * 24.0,
            allowance: Allowance::Hours(0.0),
            penalty_per_breach: None,
            penalty_per_hour: None,
            repair: Repair::Exponential,
            crews: None,
            service_hours: Vec::new(),
            excluded: Vec::new(),
        }
    }
}

/// Simulates failures and repairs over time: how often each service fails, for how long, and how
/// likely it is to breach the agreement.
///
/// A trial is one period. The options' method does not apply: each subject gets the cheaper one. It fails if the scenario or a term
/// is wrong, if there is no service, or if an element that can fail has no `mttr_hours`.
///
/// ```
/// use fibercut::{Allowance, Failure, Measure, NetworkBuilder, Options, SlaTerms};
///
/// let scenario = NetworkBuilder::new("One span")
///     .link("span", "hub", "north", &Failure::mtbf(8748.0, 12.0))
///     .service("broadband", &["hub"], "north", 400)
///     .build()?;
/// let (mut terms, mut options) = (SlaTerms::default(), Options::default());
/// terms.allowance = Allowance::AvailabilityPercent(99.9);
/// options.trials = Some(10_000);
/// let found = fibercut::sla(&scenario, &terms, &options)?;
/// let outages = found.results.row(&Measure::OUTAGES_PER_YEAR, "broadband").unwrap();
/// assert!((outages.exact.unwrap() - 1.0).abs() < 1e-9);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn sla(scenario: &Scenario, terms: &SlaTerms, options: &Options) -> Result<SlaResults> {
    sla_with(scenario, terms, options, &Control::new())
}

/// Like [`sla`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled call returns what it has so far.
pub fn sla_with(
    scenario: &Scenario,
    terms: &SlaTerms,
    options: &Options,
    control: &Control,
) -> Result<SlaResults> {
    PreparedStudy::new(scenario, options, control)?.sla(terms)
}

impl PreparedStudy {
    pub fn sla(&self, terms: &SlaTerms) -> Result<SlaResults> {
        simulate(&self.case, &terms.checked()?, &self.options, &self.control)
    }
}

impl SlaTerms {
    /// The terms with their units, and with the defaults filled in.
    fn checked(&self) -> Result<Terms> {
        let wrong =
            |name: &'static str| move |cure| Error::input(format!("{name} is out of range"), cure);
        let period = check_period(self.period_hours).map_err(wrong("the period"))?;
        let week = Week::new(&self.service_hours, &self.excluded)?;
        let (counted, _) = week.map_or((period.get(), true), |week| week.until(period.get()));
        if counted == 0.0 {
            return Err(Error::input(
                "no hour of the period counts",
                "widen the service hours or the period, which starts on a Monday at 00:00",
            ));
        }
        let allowance = match self.allowance {
            Allowance::Hours(hours) => {
                Hours::new(hours).map_err(|error| error.within("the allowance"))?
            }
            Allowance::AvailabilityPercent(percent) => {
                let share = downtime_share(percent).map_err(wrong("the allowance"))?;
                Hours::of(share * counted)
            }
        };
        if let Repair::Lognormal { sigma } = self.repair {
            check_sigma(sigma).map_err(wrong("the sigma of the repairs"))?;
        }
        let usual_per_hour = if self.penalty_per_breach.is_some() { 0.0 } else { 1.0 };
        Ok(Terms {
            period,
            allowance,
            week,
            penalty_per_breach: check_penalty(self.penalty_per_breach.unwrap_or(0.0))
                .map_err(wrong("the penalty per breach"))?,
            penalty_per_hour: check_penalty(self.penalty_per_hour.unwrap_or(usual_per_hour))
                .map_err(wrong("the penalty per hour"))?,
            repair: self.repair,
            crews: self.crews.map(check_crews).transpose().map_err(wrong("the number of crews"))?,
        })
    }
}

/// A term in its range, or else what to give instead. The command checks each as it parses it.
type InRange<T> = Result<T, String>;

pub(crate) fn check_period(hours: f64) -> InRange<Hours> {
    let is_usable = (1.0 / 3600.0..=1000.0 * HOURS_PER_YEAR).contains(&hours);
    is_usable.then(|| Hours::of(hours)).ok_or("give a period from 1s to 1000y, such as 30d".into())
}

/// The share of the time that an availability in percent leaves for downtime.
pub(crate) fn downtime_share(percent: f64) -> InRange<f64> {
    // A small percentage is most likely meant as the downtime, so it is refused.
    let share =
        (50.0..=100.0).contains(&percent).then(|| ((100.0 - percent) * 1e12).round() / 1e14);
    let cure = "give the availability that is promised, from 50% to 100%, or a time such as 1min";
    share.ok_or(cure.into())
}

pub(crate) fn check_penalty(amount: f64) -> InRange<Amount> {
    let amount = Amount::new(amount).ok().filter(|amount| amount.get() <= 1e18);
    amount.ok_or("give a number from 0 to 1e18, without a currency".into())
}

pub(crate) fn check_sigma(sigma: f64) -> InRange<f64> {
    let sigma = (sigma > 0.0 && sigma <= Repair::MOST_SIGMA).then_some(sigma);
    sigma.ok_or(format!("give a number above 0 and up to {}", Repair::MOST_SIGMA))
}

pub(crate) fn check_crews(crews: u32) -> InRange<NonZeroU32> {
    let cure = "give a whole number, 1 or more; without --crews no repair waits";
    NonZeroU32::new(crews).ok_or(cure.into())
}
