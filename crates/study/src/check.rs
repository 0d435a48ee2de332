//! What was understood of a scenario, and what was assumed.

use fibercut_base::control::Control;
use fibercut_base::error::{Note, Result};
use fibercut_base::geo::Position;
use fibercut_base::units::{Hours, Kilometres};
use fibercut_model::{Element, Network, Role};
use fibercut_scenario::{GraphCounts, Scenario, noun_of};

use super::SweepPoints;
use crate::results::{CheckResults, CheckedElement, CheckedSweep, Remark, RowName};

const FORMAT: u32 = 1;
/// How many elements are built, over all the points of a sweep that are tried: a second's worth.
const SWEEP_ELEMENTS: usize = 1_000_000;

pub fn check(scenario: &Scenario, control: &Control) -> Result<CheckResults> {
    let case = scenario.build_under(control)?;
    control.check_set_up()?;
    let diversity = super::audit(&case.model, control);
    let network = case.model.network;
    let counts = GraphCounts::of(&network);
    let count = |wanted: fn(&Role) -> bool| {
        network.elements.iter().filter(|element: &&Element| wanted(&element.role)).count()
    };
    scenario.check_offers(SWEEP_ELEMENTS / (network.elements.len() + 100), control)?;
    let points = SweepPoints::new(scenario)?;
    let sweep = points.has_sweep().then(|| try_points(&points, network.elements.len(), control));
    let rows = case.model.rows.into_iter();
    let (warnings, notes) = case.notes.into_iter().partition(Note::is_warning);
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
        diversity,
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
    notes.into_iter().map(|Note { summary, items, kind }| Remark { summary, items, kind }).collect()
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
