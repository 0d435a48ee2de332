//! What a timeline found.

use fibercut_base::json::optional_number;
use fibercut_model::Measure;
use fibercut_sample::timeline::Terms;
use serde::{Serialize, Serializer};

use super::rows::{Results, Row};

/// The shares of periods that the quantiles are for, each with its name as a row.
pub const QUANTILE_LEVELS: [(f64, Measure); 7] = [
    (0.5, Measure::named("downtime_minutes_p50")),
    (0.9, Measure::named("downtime_minutes_p90")),
    (0.95, Measure::named("downtime_minutes_p95")),
    (0.99, Measure::named("downtime_minutes_p99")),
    (0.999, Measure::named("downtime_minutes_p99.9")),
    (0.9999, Measure::named("downtime_minutes_p99.99")),
    (0.99999, Measure::named("downtime_minutes_p99.999")),
];

/// The risk to an SLA. With `serde`, this is the JSON that `fibercut sla` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SlaResults {
    /// Five rows for each service or class, from [`Measure::OUTAGES_PER_YEAR`] to
    /// [`Measure::EXPECTED_PENALTY`]. A trial is a period. With demands,
    /// [`Measure::LOST_TRAFFIC_GBPS`] follows them, as `run` has it.
    #[serde(flatten)]
    pub results: Results,
    #[serde(serialize_with = "with_units")]
    #[doc(hidden)]
    pub terms: Terms,
    /// The services that have a `target_availability`, which stands in place of the allowance.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub targets: Vec<ServiceTarget>,
    /// For each service or class, the quantiles from the median to 99.999%.
    pub downtime_quantiles: Vec<DowntimeQuantile>,
}

/// What one service is held to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ServiceTarget {
    /// The service.
    pub subject: String,
    /// The share of each period that it has to be up.
    pub availability: f64,
    /// The downtime that this allows in a period.
    pub allowance_minutes: f64,
}

/// A quantile of a service's downtime in one period.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DowntimeQuantile {
    /// The service or class.
    pub subject: String,
    /// The share of all periods that stay within this downtime.
    pub level: f64,
    #[serde(skip)]
    #[doc(hidden)]
    pub measure: Measure,
    /// The estimate; `None` if too few periods were drawn for this level.
    #[serde(with = "optional_number")]
    pub downtime_minutes: Option<f64>,
    /// The lower end of its interval.
    pub lower: f64,
    /// The upper end of its interval.
    pub upper: f64,
    /// The availability that the upper end leaves, which can be promised for this share of periods.
    pub promised_availability: Option<f64>,
    /// Whether the interval's level is not guaranteed.
    pub approximate: bool,
}

/// The rows of one service or class, owned or borrowed.
#[derive(Clone, Copy, Debug)]
pub struct SlaRows<R> {
    pub outages: R,
    pub mean_outage: R,
    pub downtime: R,
    pub breach: R,
    pub penalty: R,
}

impl<R> SlaRows<R> {
    /// Only this and [`in_order`](Self::in_order) know the order in which the results list them.
    fn from_order([outages, mean_outage, downtime, breach, penalty]: [R; 5]) -> Self {
        Self { outages, mean_outage, downtime, breach, penalty }
    }

    pub fn in_order(self) -> [R; 5] {
        [self.outages, self.mean_outage, self.downtime, self.breach, self.penalty]
    }
}

/// All that is known of one service or class.
#[derive(Clone, Copy, Debug)]
pub struct SubjectRows<'a> {
    pub name: &'a str,
    pub rows: SlaRows<&'a Row>,
    pub quantiles: &'a [DowntimeQuantile],
}

impl SlaResults {
    /// In the order of the scenario.
    #[doc(hidden)]
    pub fn subjects(&self) -> impl Iterator<Item = SubjectRows<'_>> {
        let (subjects, _lost_traffic) = self.results.rows.as_chunks();
        let quantiles = self.downtime_quantiles.chunks(QUANTILE_LEVELS.len());
        subjects.iter().zip(quantiles).map(|(rows, quantiles)| {
            let rows = SlaRows::from_order(rows.each_ref());
            SubjectRows { name: &rows.outages.subject, rows, quantiles }
        })
    }

    /// The rows and the quantiles of each subject, to change them.
    pub(crate) fn subjects_mut(
        &mut self,
    ) -> impl Iterator<Item = (SlaRows<&mut Row>, &mut [DowntimeQuantile])> {
        let (subjects, _lost_traffic) = self.results.rows.as_chunks_mut();
        let rows = subjects.iter_mut().map(|rows| SlaRows::from_order(rows.each_mut()));
        rows.zip(self.downtime_quantiles.chunks_mut(QUANTILE_LEVELS.len()))
    }
}

fn with_units<S: Serializer>(terms: &Terms, out: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct TermsWithUnits {
        period_hours: f64,
        counted_hours: f64,
        allowance_minutes: f64,
        penalty_per_breach: f64,
        penalty_per_hour: f64,
        repair: &'static str,
        repair_sigma: Option<f64>,
        crews: Option<u32>,
    }
    TermsWithUnits {
        period_hours: terms.period.get(),
        counted_hours: terms.counted_hours(),
        allowance_minutes: terms.allowance.get() * 60.0,
        penalty_per_breach: terms.penalty_per_breach.get(),
        penalty_per_hour: terms.penalty_per_hour.get(),
        repair: terms.repair.name(),
        repair_sigma: terms.repair.sigma(),
        crews: terms.crews.map(Into::into),
    }
    .serialize(out)
}
