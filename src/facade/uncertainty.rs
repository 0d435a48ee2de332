//! `uncertainty`, and what can be asked of it.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_model::Measure;
use fibercut_scenario::Scenario;
use fibercut_study::results::Uncertainty;
use fibercut_study::{self as study, MOST_DRAWS, Options};

use super::PreparedStudy;
use super::rows::{RowFilter, check_amount, doubt_target};

/// What [`uncertainty`] is asked.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UncertaintyQuery {
    /// The default is all.
    pub rows: RowFilter,
    /// The value that the rows have to stay within. Unless they are chosen, it is an unavailability.
    pub target: Option<f64>,
}

/// Draws the scenario's uncertain parameters, and says how each row spreads and why.
///
/// A trial is a draw. The options' precision is that of the percentiles, by default 2%.
///
/// ```
/// use fibercut::{Options, Scenario, UncertaintyQuery};
///
/// let scenario = Scenario::parse(r#"
///     parameters.u = { min = 0.001, max = 0.003 }
///     link = [{ from = "hub", to = "north", unavailability = "u" }]
/// "#)?;
/// let found = fibercut::uncertainty(&scenario, &UncertaintyQuery::default(), &Options::default())?;
/// assert!((found.results[0].p95 / 0.0029 - 1.0).abs() < 0.01);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn uncertainty(
    scenario: &Scenario,
    query: &UncertaintyQuery,
    options: &Options,
) -> Result<Uncertainty> {
    uncertainty_with(scenario, query, options, &Control::new())
}

/// Like [`uncertainty`], with a handle by which another thread can follow or cancel it.
pub fn uncertainty_with(
    scenario: &Scenario,
    query: &UncertaintyQuery,
    options: &Options,
    control: &Control,
) -> Result<Uncertainty> {
    PreparedStudy::new(scenario, options, control)?.uncertainty(scenario, query)
}

impl PreparedStudy {
    pub fn uncertainty(
        &self,
        scenario: &Scenario,
        query: &UncertaintyQuery,
    ) -> Result<Uncertainty> {
        check_amount("target", query.target)?;
        if self.options.trials > Some(MOST_DRAWS as u64) {
            return Err(Error::input(
                "there are too many draws",
                format!("ask for {MOST_DRAWS} at most"),
            ));
        }
        let rows = query.rows.rows(&self.case)?;
        let has_services = rows.iter().any(|row| row.measure == Measure::UNAVAILABILITY);
        let aimed_at = if has_services { Measure::UNAVAILABILITY } else { rows[0].measure.clone() };
        let rows: Vec<_> = rows
            .into_iter()
            .map(|row| (row, query.target.filter(|_| row.measure == aimed_at)))
            .collect();
        let mut found =
            study::uncertainty((scenario, &self.case), &rows, &self.options, &self.control)?;
        found.warnings.extend(doubt_target(&aimed_at, query.target));
        Ok(found)
    }
}
