//! Building a network from lines on a map: what a GIS calls snapping and noding. Routes are joined
//! where one ends on or near another, and split at the nodes on them.

mod ends;
mod gaps;
mod index;
mod joiner;
mod overlaps;
mod parts;
mod report;
mod split;
mod stops;
mod surface;

use fibercut_base::error::{Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::units::Kilometres;
use fibercut_base::words::{counted, number, some_of};
pub(super) use overlaps::{ParallelRun, runs};
pub(super) use parts::{chained, length, shares, without_retracing};
pub(super) use split::failure_of_piece;
pub(super) use surface::Surface;

use self::joiner::RouteJoiner;
use self::report::OpenGaps;
use super::link::ImportedLink;
use super::nodes::ImportedNodes;
use super::reproject::is_off_globe;
use crate::draft::{StatedCoordinates, TopologyDraft};
use crate::section::{Coordinates, FileSection};

/// The snapping tolerance, which is also the default joining distance.
const SNAP_KM: f64 = 0.005;
/// Positions this near differ only by rounding.
const SAME_PLACE_KM: f64 = 1e-6;
/// A dead end this near to another route may be a digitising error.
const NEAR_MISS_KM: f64 = 0.25;

/// What the routes lie on, and whether distances on it are known to be kilometres.
pub(super) fn surface_of(draft: &TopologyDraft, section: &FileSection) -> (Surface, bool) {
    match (section.coordinates, draft.stated_coordinates) {
        (Some(Coordinates::Sketch), _) => (Surface::Plane, false),
        (Some(Coordinates::Degrees), _) => (Surface::Globe, true),
        (None, StatedCoordinates::Projected) => (Surface::Plane, true),
        (None, _) if is_off_globe(draft.links.shapes.iter()) => (Surface::Plane, false),
        (None, _) => (Surface::Globe, true),
    }
}

/// Finds the ends of the links that name none, and splits routes at the nodes on them.
pub(super) fn join(
    links: &mut Vec<ImportedLink>,
    nodes: &mut ImportedNodes,
    draft: &TopologyDraft,
    section: &FileSection,
    notes: &mut Vec<Note>,
) -> Result<()> {
    let ((surface, is_to_scale), only_ends) = (surface_of(draft, section), draft.links.only_ends);
    if links.iter().any(|link| !link.route.is_empty()) {
        let disputed = ends::place_named(links, nodes, surface, !only_ends);
        if only_ends && !disputed.is_empty() {
            let summary = format!(
                "the links disagree on the coordinates of {}: {}; each link's length is from its \
                 own row",
                counted(disputed.len(), "node"),
                some_of(disputed.iter().map(|&node| &nodes.all[node].key), 3)
            );
            notes.push(Note::new(summary).into_warning());
        }
        if is_to_scale && !only_ends || links.iter().any(|link| link.has_unnamed_ends) {
            notes.extend(join_routes(links, nodes, surface, section, !only_ends)?);
        }
    }
    for link in links
        .iter_mut()
        .filter(|_| only_ends || draft.stated_coordinates == StatedCoordinates::Projected)
    {
        let points = link.ends.map(|end| nodes.all[end].point);
        if draft.stated_coordinates == StatedCoordinates::Projected {
            let direct = || Some(surface.distance(points[0]?, points[1]?));
            let drawn = (!link.route.is_empty()).then(|| surface.length(&link.route));
            link.length = link.length.or(drawn.or_else(direct).map(Kilometres::of));
        }
        // A line between the ends says nothing of the way that a link runs.
        if only_ends && !points.contains(&None) {
            link.route = Vec::new();
        }
    }
    Ok(())
}

fn join_routes(
    links: &mut Vec<ImportedLink>,
    nodes: &mut ImportedNodes,
    surface: Surface,
    section: &FileSection,
    are_drawn: bool,
) -> Result<Vec<Note>> {
    let reach = section.join_within_km.map_or(SNAP_KM, Kilometres::get).max(SAME_PLACE_KM);
    let snap_km = reach.min(SNAP_KM);
    let (junctions, places) = ends::snap(links, nodes, surface, snap_km);
    let sites = nodes.all.len();
    let points = nodes.all.iter().map(|n| n.point).chain(junctions.iter().map(|j| Some(j.point)));
    let points: Vec<_> = points.collect();
    let positions = points.iter().map(|point| Some(surface.cartesian((*point)?))).collect();
    let mut joiner = RouteJoiner::new(links, (positions, sites, places), surface, snap_km);
    let passed = if are_drawn { joiner.join_touching() } else { Vec::new() };
    if reach > snap_km {
        joiner.close_gaps(reach);
    }
    let between_components =
        joiner.connect(section.join_islands_within_km.map_or(reach, |km| km.get().max(reach)));
    let dead_ends = joiner.dead_ends_near(NEAR_MISS_KM);
    let mut crossings = joiner.shared_vertices(surface);
    crossings.extend(joiner.crossings.iter().filter_map(|&node| points[node]));
    let RouteJoiner { stops, mut merged, components, closed_gaps, rings, .. } = joiner;

    let mut node_of: Vec<_> = (0..sites).collect();
    for (at, junction) in (sites..).zip(junctions) {
        let leader = merged.leader(at);
        if leader == at {
            nodes.junctions += 1;
            let key = nodes.unused_key("junction", nodes.junctions);
            node_of.push(nodes.imply(key.into(), links[junction.link].row.place())?);
            nodes.all[node_of[at]].point = Some(junction.point);
        } else {
            node_of.push(node_of[leader]);
        }
    }
    let count = |test: fn(&&ImportedLink) -> bool| links.iter().filter(test).count();
    let (unnamed, branching) = (count(|link| link.has_unnamed_ends), count(|link| link.part == 1));
    let split = (0..links.len()).filter(|&link| stops.of_link(link).nth(2).is_some()).count();
    *links = split::at_stops(std::mem::take(links), &stops, surface, |node| node_of[node]);
    check_elements((links.len() + nodes.all.len()) as f64)?;

    let mut notes = Vec::new();
    if unnamed + closed_gaps > 0 {
        notes.push(Note::new(format!(
            "{} joined by end points within {} km (`network.join_within_km`): {} added where there \
             was no node, and {} closed",
            counted(unnamed, "route"),
            number(reach),
            counted(nodes.junctions, "junction"),
            counted(closed_gaps, "gap")
        )));
    }
    for (count, what) in
        [(branching, "with branches or gaps"), (split, "split at nodes on the way")]
    {
        let summary =
            format!("{} {what}: each piece is a link, as in `name/2`", counted(count, "route"));
        notes.extend((count > 0).then(|| Note::new(summary)));
    }
    let describe = |at: usize| {
        let (node, [x, y]) = (&nodes.all[node_of[at]], points[at].unwrap_or_default());
        format!("{} at {x:.5}, {y:.5}", node.label.unwrap_or(&node.key))
    };
    let gaps = OpenGaps {
        components: components.count(),
        between_components,
        dead_ends,
        passed,
        rings,
        crossings,
    };
    notes.extend(gaps.notes(describe, unnamed > 0, section.join_within_km.is_some()));
    Ok(notes)
}

/// Leaves out the junctions whose routes have all been left out.
pub(super) fn drop_idle_junctions(nodes: &mut ImportedNodes, links: &[ImportedLink]) {
    if nodes.junctions > 0 {
        let first = nodes.all.len() - nodes.junctions;
        nodes.all[first..].iter_mut().for_each(|junction| junction.left_out = true);
        links.iter().flat_map(|link| link.ends).for_each(|end| nodes.all[end].left_out = false);
    }
}
