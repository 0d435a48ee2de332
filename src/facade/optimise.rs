//! `optimise`, and what can be asked of it.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_scenario::{Case, Scenario};
use fibercut_study::results::Optimum;
use fibercut_study::{Goal, Options, Purchasable};

use super::PreparedStudy;
use super::rows::{RowFilter, check_amount, doubt_target};

/// What [`optimise`] is asked. With neither a spend nor a target, money is no limit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OptimiseQuery {
    /// The row to make least. The default is the lost customers.
    pub row: RowFilter,
    /// The most to spend.
    pub spend: Option<f64>,
    /// The value to bring the row to, for as little as can be.
    pub target: Option<f64>,
}

/// Chooses among the scenario's options, and gives the front of cost against the row.
///
/// It fails if there is nothing to buy, or if no choice reaches the target.
///
/// ```
/// use fibercut::{OptimiseQuery, Options, Scenario};
///
/// let scenario = Scenario::parse(r#"
///     link = [{ from = "hub", to = "north", unavailability = 0.01 }]
///     option = [
///         { id = "spare", cost = 9, link = { from = "hub", to = "north", unavailability = 0.1 } },
///         { id = "armour", cost = 4, set = { "link.hub-north.unavailability" = 0.005 } },
///     ]
/// "#)?;
/// let mut query = OptimiseQuery::default();
/// query.spend = Some(10.0);
/// let best = fibercut::optimise(&scenario, &query, &Options::default())?.best;
/// assert!(best.options == ["spare"] && best.proved);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn optimise(scenario: &Scenario, query: &OptimiseQuery, options: &Options) -> Result<Optimum> {
    optimise_with(scenario, query, options, &Control::new())
}

/// Like [`optimise`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled call returns the best so far.
pub fn optimise_with(
    scenario: &Scenario,
    query: &OptimiseQuery,
    options: &Options,
    control: &Control,
) -> Result<Optimum> {
    let (optimum, _) = PreparedStudy::new(scenario, options, control)?.optimise(scenario, query)?;
    Ok(optimum)
}

impl PreparedStudy {
    /// `scenario` is the one that it was prepared from. Also gives the case with the best bought,
    /// unless there was no time to build it.
    pub fn optimise(
        &self,
        scenario: &Scenario,
        query: &OptimiseQuery,
    ) -> Result<(Optimum, Option<Case>)> {
        check_amount("spend", query.spend).and(check_amount("target", query.target))?;
        if self.options.trials.is_some() {
            return Err(Error::input(
                "`optimise` takes no number of trials",
                "give --precision for a sampled value, and --budget for the search",
            ));
        }
        let goal = Goal { spend: query.spend.unwrap_or(f64::INFINITY), target: query.target };
        let row = query.row.one(&self.case)?;
        let (mut found, best) = Purchasable::new(scenario, &self.case, row)?.optimise(
            goal,
            &self.options,
            &self.control,
        )?;
        found.warnings.extend(doubt_target(&row.measure, query.target));
        Ok((found, best))
    }
}
