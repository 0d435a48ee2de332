//! From named values to entries, in the same way for every format.

mod cell_values;
mod circuits;
mod columns;
mod direction;
mod ducts;
mod end_coordinates;
mod ends;
mod group_warnings;
mod groups;
mod layout;
mod length_checks;
mod link;
mod links;
mod locate;
mod naming;
mod nodes;
mod positions;
mod reproject;
mod reverse;
mod routes;
mod services;
mod status;
mod too_good;
mod unused;

use fibercut_base::entry::{LinkEntry, NodeEntry, RadioData, Topology};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::counted;
pub(super) use locate::locate;

use self::ducts::Overlaps;
use self::groups::Groups;
use self::layout::TableLayout;
use self::link::ImportedLink;
use self::naming::{NodeIds, UsedIds};
use self::nodes::ImportedNodes;
use self::positions::CoordinateSpace;
use self::services::Services;
use self::status::Statuses;
use super::draft::TopologyDraft;
use super::fields::{Field, RecordKind};
use super::section::{FileSection, LeftOut};
use super::table::InputCell;

pub(super) fn assemble(draft: &TopologyDraft, section: &FileSection) -> Result<Topology> {
    let node_layout = TableLayout::new(&draft.nodes, RecordKind::Node, &section.node_columns)?;
    let link_layout = TableLayout::new(&draft.links, RecordKind::Link, &section.columns)?;
    let mut notes = draft.notes.clone();
    let mut nodes = ImportedNodes::read(&node_layout)?;
    notes.extend(positions::check_order(&node_layout));
    notes.extend(nodes.forget_null_island(
        &node_layout,
        draft.stated_coordinates,
        section.coordinates,
    ));
    let mut links = links::read(&link_layout, &mut nodes, draft, section, &mut notes)?;
    if nodes.all.is_empty() {
        return Err(Error::input("there are no nodes or links in it", "check the file")
            .at(&link_layout.table().place()));
    }
    let (stated, chosen) = (draft.stated_coordinates, section.coordinates);
    let space = positions::space_of(&nodes, &links, &node_layout, stated, chosen, &mut notes)?;
    if section.length_unit.is_none() {
        let detour =
            (space == CoordinateSpace::Globe).then(|| positions::detour(&nodes, &links)).flatten();
        notes.extend(match draft.is_ofds && !link_layout.is_mapped(Field::Length) {
            true => links::check_fibre_length(&mut links, detour),
            false => links::check_length_unit(&links, &link_layout, detour)?,
        });
    }
    if space == CoordinateSpace::Globe {
        notes.extend(length_checks::check_ends(&mut links, &nodes));
    }
    notes.extend(links::check_zero_lengths(&links, &link_layout));
    if !draft.is_matrix {
        notes.extend(links::check_all_pairs(&links, &link_layout, nodes.all.len()));
    }
    let marked = mark_nodes(&mut nodes, &node_layout, section, &mut notes)?;
    let mut taken = UsedIds::default();
    let NodeIds { ids, repeated_labels } =
        naming::node_ids(&nodes, &node_layout, &mut taken, &mut notes);
    for (what, members, key) in marked {
        let names = members.iter().map(|&node| ids[node].clone()).collect();
        notes.extend(marked_note(("node", what), names, key, section));
    }
    links.retain(|link| link.ends.iter().all(|&end| !nodes.all[end].left_out));
    notes.extend(filter_planned(&mut links, &link_layout, &ids, section));

    routes::drop_idle_junctions(&mut nodes, &links);
    notes.extend(reverse::merge_channels(&mut links, &link_layout, section.reverse_links));
    let mut twins = reverse::ReverseRows::default();
    notes.extend(reverse::merge(
        &mut links,
        &link_layout,
        section.reverse_links,
        draft.multigraph,
        &mut twins,
    )?);
    notes.extend(group_warnings::of_rows(&links, &link_layout));
    notes.extend(direction::notes(&links, &link_layout, section));

    let mut topology = Topology { name: draft.name.clone(), repeated_labels, ..Default::default() };
    let mut groups = Groups::default();
    let link_ids = naming::link_ids(&links, &link_layout, &mut taken, &mut notes)?;
    topology.labels = naming::labels((&nodes, &ids), (&links, &link_ids), &link_layout, &mut taken);
    let (surface, is_to_scale) = routes::surface_of(draft, section);
    let surface = Some(surface).filter(|_| is_to_scale && !draft.links.only_ends);
    let overlaps = Overlaps::find(&links, surface, section.shared_risk_within_km);
    let kept_before = nodes.kept_before();
    let unit = section.bandwidth_unit.or(draft.bandwidth_unit);
    topology.links.reserve_exact(links.len());
    let mut unequal = Vec::new();
    for (link, id) in links.into_iter().zip(link_ids) {
        let mut capacity = link_layout.bandwidth(link.row, Field::Capacity, unit)?;
        groups.add_member(&link_layout, link.row, topology.links.len())?;
        let mut failure = link_layout.failure(link.row)?;
        if let Some(&twin) = twins.get(&link.row.index()) {
            groups.add_member(&link_layout, twin, topology.links.len())?;
            failure = failure.laid_over(&link_layout.failure(twin)?);
            let back = link_layout.bandwidth(twin, Field::Capacity, unit)?;
            unequal.extend(
                capacity
                    .zip(back)
                    .filter(|(forth, back)| forth != back)
                    .map(|_| twin.place().to_string()),
            );
            capacity = capacity
                .into_iter()
                .chain(back)
                .reduce(|forth, back| if back < forth { back } else { forth });
        }
        let radio = link_layout.radio(link.row)?;
        topology
            .radios
            .extend((radio != RadioData::default()).then_some((topology.links.len(), radio)));
        let route = link.route.iter().filter(|_| space == CoordinateSpace::Globe);
        topology.links.push(LinkEntry {
            id: id.map(String::into_boxed_str),
            ends: link.ends.map(|end| kept_before[end]),
            one_way: link.one_way,
            continues_route: link.part > 0 && link.share < 1.0,
            length: link.length,
            capacity,
            duplex: link_layout.read(link.row, Field::Duplex, cell_values::duplex)?,
            route: route.copied().filter_map(positions::on_globe).collect(),
            failure: routes::failure_of_piece(failure, link.share).into(),
            place: link.row.place(),
        });
    }
    if let Some(first) = unequal.first() {
        let summary = format!(
            "the two directions of {} differ in capacity, the first at {first}, and both get the lesser; \
             to give each its own, set `network.directed` to true and `network.reverse_links` to \"keep\"",
            counted(unequal.len(), "link")
        );
        notes.push(Note::listing(summary, unequal).into_warning());
    }
    notes.extend(link_layout.bandwidth_note(unit, section));
    notes.extend(forget_zero_capacities(&mut topology.links));
    topology.nodes.reserve_exact(nodes.all.len());
    for (node, id) in nodes.all.iter().zip(&ids).filter(|(node, _)| !node.left_out) {
        let mut entry = NodeEntry {
            id: id.clone(),
            alias: naming::alias(node, id),
            position: node.point.and_then(|point| space.position(point)),
            place: node.place.clone(),
            ..NodeEntry::default()
        };
        if let Some(row) = node.row {
            groups.add_member(&node_layout, row, topology.nodes.len())?;
            entry.failure = node_layout.failure(row)?.into();
        }
        topology.nodes.push(entry);
    }
    let risks =
        draft.risks.as_ref().map(|r| TableLayout::new(r, RecordKind::Risk, &section.risk_columns));
    let risks = risks.transpose()?;
    topology.groups = groups.finish(risks.as_ref(), &mut taken, &mut notes)?;
    notes.extend(overlaps.add_to(&mut topology, &mut taken)?);
    let services = Services::new(&nodes, &ids);
    add_services(
        &mut topology,
        services,
        [&node_layout, &link_layout],
        draft,
        section,
        &mut notes,
    )?;
    for layout in [&link_layout, &node_layout].into_iter().chain(&risks) {
        notes.extend(too_good::check(layout).into_iter().chain(layout.notes()));
    }
    Ok(Topology { notes, ..topology })
}

/// Most of SNDlib's networks are there to be dimensioned, and have nothing installed.
fn forget_zero_capacities(links: &mut [LinkEntry]) -> Option<Note> {
    let mut given = links.iter().filter_map(|link| link.capacity).peekable();
    (given.peek().is_some() && given.all(|capacity| capacity.get() == 0.0)).then_some(())?;
    links.iter_mut().for_each(|link| link.capacity = None);
    Some(Note::new(
        "every capacity in the file is 0, so `defaults.link.capacity_gbps` takes their place",
    ))
}

/// Nodes of a special sort: how to describe them, which they are, and how to leave them out.
type MarkedNodes = (&'static str, Vec<usize>, Option<LeftOut>);

const PLANNED: &str = "marked as planned or out of service";

fn mark_nodes<'a>(
    nodes: &mut ImportedNodes<'a>,
    layout: &TableLayout<'a>,
    section: &FileSection,
    notes: &mut Vec<Note>,
) -> Result<[MarkedNodes; 3]> {
    let mut statuses = Statuses::new(layout, section);
    let mut marked = [
        ("marked as external", vec![], Some(LeftOut::External)),
        (PLANNED, vec![], Some(LeftOut::Planned)),
        ("marked as a hyperedge, a place where links meet", vec![], None),
    ];
    for (index, node) in nodes.all.iter_mut().enumerate() {
        let Some(row) = node.row else { continue };
        let is_external = layout.read(row, Field::Internal, InputCell::flag)? == Some(false);
        let is_hyperedge = layout.read(row, Field::Hyperedge, InputCell::flag)? == Some(true);
        let sorts = [is_external, statuses.is_out_of_service(row), is_hyperedge];
        for ((_, members, key), _) in marked.iter_mut().zip(sorts).filter(|&(_, is)| is) {
            members.push(index);
            node.left_out |= key.is_some_and(|key| section.leave_out.contains(&key));
        }
    }
    notes.extend(statuses.notes());
    Ok(marked)
}

fn filter_planned<'a>(
    links: &mut Vec<ImportedLink<'a>>,
    layout: &TableLayout<'a>,
    node_ids: &[String],
    section: &FileSection,
) -> Vec<Note> {
    let (mut names, mut statuses) = (Vec::new(), Statuses::new(layout, section));
    links.retain(|link| {
        let is_planned = statuses.is_out_of_service(link.row);
        if is_planned {
            names.push(link.ends.map(|end| node_ids[end].as_str()).join("-"));
        }
        !(is_planned && section.leave_out.contains(&LeftOut::Planned))
    });
    let mut notes = statuses.notes();
    notes.extend(marked_note(("link", PLANNED), names, Some(LeftOut::Planned), section));
    notes
}

fn marked_note(
    (noun, what): (&str, &str),
    names: Vec<String>,
    key: Option<LeftOut>,
    section: &FileSection,
) -> Option<Note> {
    let treatment = match key {
        Some(key) if section.leave_out.contains(&key) => "left out",
        Some(LeftOut::Planned) => "kept, unless `network.leave_out` has \"planned\"",
        Some(LeftOut::External) => "kept, unless `network.leave_out` has \"external\"",
        Some(LeftOut::Dangling | LeftOut::Hidden | LeftOut::StruckOut) | None => "kept",
    };
    let summary = format!("{} {what}: {treatment}", counted(names.len(), noun));
    (!names.is_empty()).then(|| Note::listing(summary, names))
}

fn add_services<'a>(
    topology: &mut Topology,
    mut services: Services<'a>,
    [node_layout, link_layout]: [&TableLayout<'a>; 2],
    draft: &TopologyDraft,
    section: &FileSection,
    notes: &mut Vec<Note>,
) -> Result<()> {
    let file = draft.links.table.place();
    let demands = draft.demands.table.rows().len();
    if section.demands && demands == 0 {
        return Err(Error::input("the file has no demands", "remove `network.demands`").at(&file));
    } else if !section.demands && demands > 0 {
        notes.push(Note::new(format!(
            "{} not used; to make them services, set `network.demands` to true",
            counted(demands, "demand")
        )));
    }
    let mut lacks_status = section.leave_out.contains(&LeftOut::Planned)
        && !status::has_any(node_layout)
        && !status::has_any(link_layout);
    let demands = section.demands.then_some((&draft.demands, true));
    for (records, are_demands) in demands.into_iter().chain(draft.services.iter().zip([false; 2])) {
        let mut columns = section.service_columns.clone();
        if are_demands && !section.capacities {
            columns.max_hops.get_or_insert_default();
        }
        let layout = TableLayout::new(records, RecordKind::Service, &columns)?;
        let unit = section.bandwidth_unit.or(draft.bandwidth_unit);
        notes.extend(services.add_rows(&layout, section, are_demands, unit)?);
        notes.extend(layout.bandwidth_note(unit, section));
        topology.has_unread_bandwidths |=
            !section.capacities && !layout.unread_bandwidths().is_empty();
        notes.extend(layout.notes());
        lacks_status = lacks_status && !status::has_any(&layout);
    }
    notes.extend(lacks_status.then(status::warn_of_none));
    match (node_layout.has(Field::Customers), section.source.is_empty()) {
        (true, false) => services.add_customers(node_layout, &section.source)?,
        (true, true) => notes.push(Note::new(
            "the nodes' customers are not used until `network.source` names the node that serves them")),
(false, _) => {}
    }
    topology.services = services.finish();
    Ok(())
}
