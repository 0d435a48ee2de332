//! What was understood of a scenario, and what was assumed.

use serde::{Serialize, Serializer};

use super::SweepPoints;
use crate::base::control::Control;
use crate::base::error::{Note, Result};
use crate::base::geo::Position;
use crate::base::units::{Hours, Kilometres};
use crate::model::{Element, Measure, Network, Role};
use crate::scenario::{GraphCounts, Scenario, noun_of};

const FORMAT: u32 = 1;
/// How many elements are built, over all the points of a sweep that are tried: a second's worth.
const SWEEP_ELEMENTS: usize = 1_000_000;

/// What a scenario holds. With `serde`, this is the JSON that `fibercut check` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckResults {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of links.
    pub links: usize,
    /// The links that run between the same nodes, and the same way, as an earlier one.
    pub parallel_links: usize,
    /// The links from a node to itself.
    pub self_loops: usize,
    /// The pieces that the network is in with nothing failed.
    pub connected_components: usize,
    /// The nodes without a latitude and a longitude.
    pub nodes_without_coordinates: usize,
    /// The links that lead one way only.
    pub one_way_links: usize,
    /// The pieces of equipment outside the graph.
    pub parts: usize,
    /// The shared risks, with those that hazards add.
    pub risks: usize,
    /// The number of services.
    pub services: usize,
    /// The customers of all services.
    pub customers: u64,
    /// The formulas that the scenario or its template gives.
    pub formulas: usize,
    /// Its `[sweep]`, if it has one.
    pub sweep: Option<CheckedSweep>,
    /// The rows that `run` would sample.
    pub rows: Vec<RowName>,
    /// What was assumed or noticed.
    pub notes: Vec<Remark>,
    /// What may make the results wrong. The JSON has only their summaries.
    #[serde(serialize_with = "summaries")]
    pub warnings: Vec<Remark>,
    /// Every element, as `--format csv` lists them. They are not in the JSON.
    #[serde(skip)]
    pub elements: Vec<CheckedElement>,
    /// The id of every service. They are not in the JSON.
    #[serde(skip)]
    pub service_ids: Vec<String>,
}

/// The size of a scenario's sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedSweep {
    /// The dotted keys that change.
    pub keys: Vec<String>,
    /// The number of points.
    pub points: usize,
    /// How many were built: all of a small sweep, and an even spread of a large one.
    pub points_checked: usize,
}

/// What a row of results is about.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RowName {
    /// What is measured.
    pub measure: Measure,
    /// A service, a class of services, or `"network"`.
    pub subject: String,
}

/// A note or a warning about a scenario.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// One sentence, as the other commands give it.
    pub summary: String,
    /// What it applies to.
    pub items: Vec<String>,
}

/// An element with the failure data that it ended up with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedElement {
    /// The scenario's table for its kind: `"node"`, `"link"`, `"part"` or `"risk"`.
    pub kind: &'static str,
    /// Its id.
    pub id: String,
    /// For a link, the nodes that it leads from and to.
    pub ends: Option<[String; 2]>,
    /// A link's length, if it is known.
    pub length_km: Option<f64>,
    /// The probability that it is down by itself, or that a risk is active.
    pub unavailability: f64,
    /// The mean time to repair, if it is known.
    pub mttr_hours: Option<f64>,
    /// For a risk, the number of its members.
    pub members: Option<usize>,
}

pub(crate) fn check(scenario: &Scenario, control: &Control) -> Result<CheckResults> {
    let case = scenario.build_under(control)?;
    control.check_set_up()?;
    let network = case.model.network;
    let counts = GraphCounts::of(&network);
    let count = |wanted: fn(&Role) -> bool| {
        network.elements.iter().filter(|element: &&Element| wanted(&element.role)).count()
    };
    let points = SweepPoints::new(scenario)?;
    let sweep = points.has_sweep().then(|| try_points(&points, network.elements.len(), control));
    let rows = case.model.rows.into_iter();
    let (warnings, notes) = case.notes.into_iter().partition(|note| note.is_warning);
    Ok(CheckResults {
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
        rows: rows.map(|row| RowName { measure: row.measure, subject: row.subject }).collect(),
        notes: remarks(notes),
        warnings: remarks(warnings),
        elements: network.elements.iter().map(|element| describe(&network, element)).collect(),
        service_ids: network.services.iter().map(|service| service.name.clone()).collect(),
    })
}

fn describe(network: &Network, element: &Element) -> CheckedElement {
    let (link, members) = match &element.role {
        Role::Link(link) => (Some(link), None),
        Role::Risk(risk) => (None, Some(risk.members.len())),
        Role::Node(_) | Role::Part => (None, None),
    };
    CheckedElement {
        kind: noun_of(&element.role),
        id: element.name.clone(),
        ends: link.map(|link| [link.from, link.to].map(|end| network.elements[end].name.clone())),
        length_km: link.and_then(|link| link.length).map(Kilometres::get),
        unavailability: element.failure.unavailability.get(),
        mttr_hours: element.failure.repair.map(Hours::get),
        members,
    }
}

fn remarks(notes: Vec<Note>) -> Vec<Remark> {
    notes.into_iter().map(|Note { summary, items, .. }| Remark { summary, items }).collect()
}

fn summaries<S: Serializer>(remarks: &[Remark], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(remarks.iter().map(|remark| &remark.summary))
}

/// Builds every point of a small sweep, and points spread evenly over a large one.
fn try_points(sweep: &SweepPoints, elements: usize, control: &Control) -> Result<CheckedSweep> {
    let points = sweep.count();
    let points_checked = (SWEEP_ELEMENTS / (elements + 100)).max(2).min(points);
    for step in 0..points_checked {
        sweep.case(step * (points - 1) / (points_checked - 1).max(1), control)?;
        control.check_set_up()?;
    }
    Ok(CheckedSweep { keys: sweep.keys().map(|(key, _)| key).collect(), points, points_checked })
}
