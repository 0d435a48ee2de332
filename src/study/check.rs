//! What was understood of a scenario, and what was assumed.

use serde::{Serialize, Serializer};

use super::SweepPoints;
use crate::base::control::Control;
use crate::base::error::{Note, Result};
use crate::base::geo::Position;
use crate::model::{Element, Network, Role};
use crate::scenario::{GraphCounts, Scenario};

const FORMAT: u32 = 1;
/// How many elements are built, over all the points of a sweep that are tried: a second's worth.
const SWEEP_ELEMENTS: usize = 1_000_000;

#[derive(Serialize)]
pub(crate) struct Summary {
    pub format: u32,
    pub scenario: String,
    pub nodes: usize,
    pub links: usize,
    pub parallel_links: usize,
    pub self_loops: usize,
    pub connected_components: usize,
    pub nodes_without_coordinates: usize,
    pub one_way_links: usize,
    pub parts: usize,
    pub risks: usize,
    pub services: usize,
    pub customers: u64,
    pub formulas: usize,
    pub sweep: Option<SweepSummary>,
    /// The rows that `run` would give.
    pub rows: Vec<RowName>,
    pub notes: Vec<Remark>,
    /// Each as one sentence, as the other commands give them.
    #[serde(serialize_with = "summaries")]
    pub warnings: Vec<Remark>,
    #[serde(skip)]
    pub network: Network,
}

#[derive(Serialize)]
pub(crate) struct SweepSummary {
    pub keys: Vec<String>,
    pub points: usize,
    pub points_checked: usize,
}

#[derive(Serialize)]
pub(crate) struct RowName {
    pub measure: String,
    pub subject: String,
}

#[derive(Serialize)]
pub(crate) struct Remark {
    pub summary: String,
    pub items: Vec<String>,
}

pub(crate) fn check(scenario: &Scenario) -> Result<Summary> {
    let case = scenario.build()?;
    let network = case.model.network;
    let counts = GraphCounts::of(&network);
    let count = |wanted: fn(&Role) -> bool| {
        network.elements.iter().filter(|element: &&Element| wanted(&element.role)).count()
    };
    let points = SweepPoints::new(scenario)?;
    let sweep = points.has_sweep().then(|| try_points(&points, network.elements.len()));
    let rows = case.model.rows.into_iter();
    let (warnings, notes) = case.notes.into_iter().partition(|note| note.is_warning);
    Ok(Summary {
        format: FORMAT,
        scenario: case.name,
        nodes: counts.nodes,
        links: counts.links,
        parallel_links: GraphCounts::parallel_links(&network),
        self_loops: counts.self_loops.len(),
        connected_components: counts.components.len(),
        nodes_without_coordinates: counts.nodes
            - count(|role| matches!(role, Role::Node(Some(Position::Globe(_))))),
        one_way_links: network.links().filter(|(_, link)| link.one_way).count(),
        parts: count(|role| matches!(role, Role::Part)),
        risks: network.risks().count(),
        services: network.services.len(),
        customers: network.services.iter().map(|service| service.customers).sum(),
        formulas: case.formulas.len(),
        sweep: sweep.transpose()?,
        rows: rows
            .map(|row| RowName { measure: row.measure.to_string(), subject: row.subject })
            .collect(),
        notes: remarks(notes),
        warnings: remarks(warnings),
        network,
    })
}

fn remarks(notes: Vec<Note>) -> Vec<Remark> {
    notes.into_iter().map(|Note { summary, items, .. }| Remark { summary, items }).collect()
}

fn summaries<S: Serializer>(remarks: &[Remark], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(remarks.iter().map(|remark| &remark.summary))
}

/// Builds every point of a small sweep, and points spread evenly over a large one.
fn try_points(sweep: &SweepPoints, elements: usize) -> Result<SweepSummary> {
    let points = sweep.count();
    let points_checked = (SWEEP_ELEMENTS / (elements + 100)).max(2).min(points);
    for step in 0..points_checked {
        sweep.case(step * (points - 1) / (points_checked - 1).max(1), &Control::new())?;
    }
    Ok(SweepSummary { keys: sweep.keys().map(|(key, _)| key).collect(), points, points_checked })
}
