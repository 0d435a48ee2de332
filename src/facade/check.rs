//! `check`.

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_scenario::Scenario;
use fibercut_study::results::CheckResults;

/// Builds the scenario, and says what was understood and assumed. Nothing is solved or sampled
/// but the cost of what a circuit's routes share.
///
/// It fails if the scenario is wrong, or one of the points of its `[sweep]` that are tried.
///
/// ```
/// use fibercut::Scenario;
///
/// let scenario = Scenario::parse(r#"
///     defaults.link.unavailability = 1e-3
///     link = [{ from = "hub", to = "north" }, { from = "hub", to = "north" }]
/// "#)?;
/// let found = fibercut::check(&scenario)?;
/// assert_eq!((found.nodes, found.links, found.parallel_links), (2, 2, 1));
/// assert!(found.elements.iter().any(|element| element.id == "hub-north#2"));
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn check(scenario: &Scenario) -> Result<CheckResults> {
    check_with(scenario, &Control::new())
}

/// Like [`check`], with a handle by which another thread can cancel it. It then fails.
pub fn check_with(scenario: &Scenario, control: &Control) -> Result<CheckResults> {
    fibercut_study::check(scenario, control)
}
