//! `explain`, and what can be asked of it.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Note, Result};
use fibercut_model::ElementId;
use fibercut_scenario::Scenario;
use fibercut_study::results::{ElementKind, Explanation};
use fibercut_study::{self as study, Options, Request};

use super::PreparedStudy;

/// What [`explain`] is asked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExplainQuery {
    /// Services, classes or `"network"`, as with `--subject`. With none, the network and the
    /// weakest services are explained.
    pub subjects: Vec<String>,
    /// The ids of elements to take as down, or of risks to take as active, as with `--fail`.
    pub failed: Vec<String>,
    /// How many cut sets to find for each service, as with `--top`: 1 to 100,000, by default 10.
    pub cut_sets: usize,
    /// The one kind of element to rank, as with `--rank`. By default all are ranked together.
    pub rank: Option<ElementKind>,
}

impl ExplainQuery {
    pub(crate) const MOST_CUT_SETS: usize = 100_000;
}

impl Default for ExplainQuery {
    fn default() -> Self {
        Self {
            subjects: Vec::new(),
            failed: Vec::new(),
            cut_sets: Request::default().cut_sets,
            rank: None,
        }
    }
}

/// Says why the network fails: cut sets, single points of failure, importance, impact factors.
///
/// Of the options, only the budget and the time limit apply. It fails if the scenario is wrong or
/// has no service, or if the query names an unknown subject or element.
///
/// ```
/// use fibercut::{ExplainQuery, Failure, NetworkBuilder, Options};
///
/// let span = Failure::unavailability(1e-3);
/// let scenario = NetworkBuilder::new("Two spans")
///     .link("working", "hub", "north", &span)
///     .link("spare", "hub", "north", &span)
///     .service("broadband", &["hub"], "north", 400)
///     .build()?;
/// let mut query = ExplainQuery::default();
/// let usual = fibercut::explain(&scenario, &query, &Options::default())?;
/// assert_eq!(usual.cut_sets[0].elements, ["working", "spare"]);
///
/// query.failed = vec!["working".into()];
/// let degraded = fibercut::explain(&scenario, &query, &Options::default())?;
/// assert_eq!(degraded.single_points_of_failure[0].element, "spare");
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn explain(
    scenario: &Scenario,
    query: &ExplainQuery,
    options: &Options,
) -> Result<Explanation> {
    explain_with(scenario, query, options, &Control::new())
}

/// Like [`explain`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled call returns what it has so far, with [`Explanation::stopped_by`] set.
pub fn explain_with(
    scenario: &Scenario,
    query: &ExplainQuery,
    options: &Options,
    control: &Control,
) -> Result<Explanation> {
    PreparedStudy::new(scenario, options, control)?.explain(query)
}

impl PreparedStudy {
    pub fn explain(&self, query: &ExplainQuery) -> Result<Explanation> {
        let Self { case, options, control } = self;
        if !(1..=ExplainQuery::MOST_CUT_SETS).contains(&query.cut_sets) {
            let cause = "the number of cut sets is out of range";
            return Err(Error::input(cause, "ask for 1 to 100,000"));
        }
        let element = |name: &String| case.element(name).map_err(|error| error.within("--fail"));
        let request = Request {
            subjects: query.subjects.clone(),
            failed: query.failed.iter().map(element).collect::<Result<_>>()?,
            cut_sets: query.cut_sets,
            budget: options.budget.unwrap_or(1.0),
        };
        let mut found = study::explain(&case.model, &case.extremes, &request, control)?;
        if let Some(kind) = query.rank {
            let is_ranked =
                |id: ElementId| ElementKind::of(&case.model.network.elements[id].role) == kind;
            found.importance.retain(|row| is_ranked(row.id));
            found.failure_impact_factors.retain(|row| is_ranked(row.id));
            found.warnings.extend(
                found
                    .importance
                    .is_empty()
                    .then(|| "no element of that kind can fail, so there is none to rank".into()),
            );
        }
        (found.scenario, found.caveats) = (case.name.clone(), case.caveats.clone());
        let ranked = query.rank.map(|kind| format!("Only {} are ranked.", kind.in_plural()));
        found.caveats.before.extend(ranked);
        Note::put_first(&case.notes, &mut found.notes, &mut found.warnings);
        Ok(found)
    }
}
