//! The links: their ends, directions and lengths.

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Kilometres;
use fibercut_base::words::{counted, rounded, some_of};
use rustc_hash::FxHashSet;

use super::direction::{self, StatedDirection};
use super::ends::NamedEnds;
use super::layout::TableLayout;
use super::length_checks;
use super::link::ImportedLink;
use super::nodes::ImportedNodes;
use super::routes::{self, Surface};
use crate::draft::TopologyDraft;
use crate::fields::Field;
use crate::section::{FileSection, LengthUnit};
use crate::table::{InputCell, InputRow, InputUnit, UnitDimension};

pub(super) fn read<'a>(
    layout: &TableLayout<'a>,
    nodes: &mut ImportedNodes<'a>,
    draft: &TopologyDraft,
    section: &FileSection,
    notes: &mut Vec<Note>,
) -> Result<Vec<ImportedLink<'a>>> {
    if layout.records.shapes.is_empty() && !layout.has(Field::Geometry) {
        layout.require(Field::From)?;
        layout.require(Field::To)?;
    }
    let listed = nodes.all.len();
    let mut links = Vec::with_capacity(layout.table().rows().len());
    let (surface, is_to_scale) = routes::surface_of(draft, section);
    let mut named_ends = NamedEnds::new(layout, nodes, draft, section);
    for row in layout.table().rows() {
        let StatedDirection { one_way: stated_one_way, is_reversed } =
            direction::of(layout, row, draft)?;
        let one_way = stated_one_way.or(section.directed).unwrap_or(draft.directed);
        let length = length_of(layout, row, section.length_unit)?;
        let link = |part, ends, length, route| ImportedLink {
            row,
            part,
            share: 1.0,
            has_unnamed_ends: false,
            ends,
            stated_one_way,
            one_way,
            length,
            route,
        };
        let names_ends =
            [Field::From, Field::To].iter().all(|&end| layout.cells(row, end).next().is_some());
        let shape = layout.shape(row);
        let pieces =
            routes::chained(if names_ends { shape } else { routes::without_retracing(shape) });
        if names_ends || pieces.is_empty() {
            let Some(ends) = named_ends.of(row, is_reversed, nodes)? else { continue };
            // The gaps between the pieces are no part of the length.
            let has_gaps = pieces.len() > 1 && is_to_scale;
            let length = length.or_else(|| has_gaps.then(|| routes::length(&pieces, surface)));
            links.push(link(0, ends, length, pieces.concat()));
        } else {
            let lengths = routes::shares(length, &pieces, surface);
            for (part, (route, length)) in pieces.into_iter().zip(lengths).enumerate() {
                links.push(ImportedLink {
                    has_unnamed_ends: true,
                    ..link(part, [0, 0], length, route)
                });
            }
        }
        check_elements((links.len() + nodes.all.len()) as f64).map_err(|e| e.at(&row.place()))?;
    }
    notes.extend(named_ends.notes());
    notes.extend(note_unlisted(nodes, listed, &links));
    if draft.lists_all_nodes && !links.iter().any(|link| link.has_unnamed_ends) {
        // Sort the links, so that a seeded run does not depend on the order in the file.
        links.compact_sort_by_key(|&ImportedLink { ends: [from, to], .. }| {
            (from.min(to), from.max(to))
        });
    }
    if surface == Surface::Globe && !layout.records.shapes.is_empty() && !layout.records.only_ends {
        let is_fibre_length = draft.is_ofds && !layout.is_mapped(Field::Length);
        let is_unit_stated = section.length_unit.is_some();
        notes.extend(length_checks::check_routes(
            &mut links,
            layout,
            is_unit_stated,
            is_fibre_length && !is_unit_stated,
        ));
    }
    routes::join(&mut links, nodes, draft, section, notes)?;
    Ok(links)
}

fn length_of<'a>(
    layout: &TableLayout<'a>,
    row: InputRow<'a>,
    chosen: Option<LengthUnit>,
) -> Result<Option<Kilometres>> {
    let Some(cell) = layout.cell(row, Field::Length)? else { return Ok(None) };
    let chosen = chosen.map(|unit| match unit {
        LengthUnit::Km => InputUnit::KILOMETRE,
        LengthUnit::M => InputUnit::METRE,
        LengthUnit::Mi => InputUnit::MILE,
        LengthUnit::Ft => InputUnit::FOOT,
    });
    let chosen = chosen.or_else(|| layout.implied_unit(cell.column()));
    let unit = layout.unit(row, cell, Field::Length, chosen)?;
    if unit.is_none() && layout.table().column(cell.column()).header.has_remark && !cell.has_unit()
    {
        return Err(cell.annotate(Error::input("the unit in the header is not known", CHOOSE_UNIT)));
    }
    let length = cell.measure(Some(UnitDimension::Length), unit)?;
    Kilometres::new(length).map(Some).map_err(|error| cell.annotate(error))
}

/// Few networks have a median link this long, and many do if metres or feet are read as kilometres.
const SUSPICIOUS_MEDIAN_KM: f64 = 2000.0;
const CHOOSE_UNIT: &str = "set `network.length_unit` to \"km\", \"m\", \"mi\" or \"ft\"";

/// Says so where lengths have no unit, and refuses those that the map shows not to be kilometres.
pub(super) fn check_length_unit<'a>(
    links: &[ImportedLink<'a>],
    layout: &TableLayout<'a>,
    detour: Option<f64>,
) -> Result<Option<Note>> {
    let mut cells = links.iter().flat_map(|link| layout.cells(link.row, Field::Length));
    let is_bare = |cell: &InputCell| !layout.states_unit(cell.column(), Field::Length);
    let Some(cell) = cells.find(|cell| is_bare(cell) && !cell.has_unit()) else { return Ok(None) };
    let name = &layout.table().column(cell.column()).name;
    let median = || length_checks::median(links.iter().filter_map(|link| Some(link.length?.get())));
    match detour {
        _ if layout.implied_unit(cell.column()).is_some() => Ok(Some(Note::new(format!(
            "`{name}` is taken in the unit that its name or the title gives; for another, set \
             `network.length_unit`"
        )))),
        Some(detour) if detour > 100.0 => Err(cell.annotate(Error::input(
            format!(
                "as kilometres, the lengths are {} times the distance between the ends",
                rounded(detour, 3)
            ),
            CHOOSE_UNIT,
        ))),
        Some(0.9..1.5) => Ok(None),
        None | Some(4.0..) if median() >= SUSPICIOUS_MEDIAN_KM => Ok(Some(Note::new(format!(
            "`{name}` has no unit and is taken as kilometres, which makes the median link {} km \
             long; {CHOOSE_UNIT}",
            rounded(median(), 3)
        )).into_warning())),
        _ => Ok(Some(Note::new(format!(
            "`{name}` is taken as the length in kilometres; for another unit, set \
             `network.length_unit`"
        )))),
    }
}

/// Checks for lengths that are all zero, which would make every link perfect.
pub(super) fn check_zero_lengths(links: &[ImportedLink], layout: &TableLayout) -> Option<Note> {
    let name = &layout.table().column(layout.column(Field::Length)?).name;
    let is_zero = |link: &ImportedLink| link.length.is_some_and(|length| length.get() == 0.0);
    let summary = format!(
        "`{name}` is 0 for every link, as if never filled in or its formulas never calculated, so none fails by its length; fill it in, or set `{}` to \"\"",
        layout.key(Field::Length)
    );
    (!links.is_empty() && links.iter().all(is_zero)).then(|| Note::new(summary).into_warning())
}

/// Warns if all pairs of sites are linked, since the table may only list their distances.
pub(super) fn check_all_pairs(
    links: &[ImportedLink],
    layout: &TableLayout,
    nodes: usize,
) -> Option<Note> {
    let pairs = nodes * nodes.saturating_sub(1) / 2;
    // Up to four sites may really have a cable between each two.
    if nodes < 5
        || links.len() < pairs
        || !layout.records.has_user_headers
        || !layout.has(Field::Length)
    {
        return None;
    }
    let ends = links.iter().map(|link| link.ends).filter(|[from, to]| from != to);
    let joined = FxHashSet::from_iter(ends.map(|[from, to]| (from.min(to), from.max(to))));
    let summary = format!(
        "every two of the {nodes} sites have a link, as in a distance matrix, and each was taken \
         for a cable of its own; keep only the rows of sites that a cable joins directly"
    );
    (joined.len() == pairs).then(|| Note::new(summary).into_warning())
}

/// Checks the unit of `fibreLength`: OFDS asks for kilometres, but its own example is in metres.
pub(super) fn check_fibre_length(links: &mut [ImportedLink], detour: Option<f64>) -> Option<Note> {
    detour.filter(|&detour| detour > 100.0)?;
    for link in links {
        let length = link.length.filter(|_| link.route.is_empty());
        link.length = length.map(|length| Kilometres::of(InputUnit::METRE.convert(length.get())));
    }
    let summary = "`fibreLength` is far too large to be kilometres, as OFDS has it: it is taken \
        as metres where a span has no route to give its length; `network.length_unit` overrules this";
    Some(Note::new(summary).into_warning())
}

/// Notes the nodes after the first `listed`. Beside listed ones that no link reaches, they are
/// likely to be the same sites under other names, whose data is then lost.
fn note_unlisted(nodes: &ImportedNodes, listed: usize, links: &[ImportedLink]) -> Option<Note> {
    let (listed, unlisted) = Some(nodes.all.split_at(listed))
        .filter(|(given, added)| !given.is_empty() && !added.is_empty())?;
    let names: Vec<_> = unlisted.iter().map(|node| node.key.to_string()).collect();
    let summary =
        format!("{} named by links but not listed among the nodes", counted(names.len(), "node"));
    let reached = FxHashSet::from_iter(links.iter().flat_map(|link| link.ends));
    let alone = listed.iter().enumerate().filter(|(at, _)| !reached.contains(at));
    let alone = some_of(alone.map(|(_, node)| node.label.unwrap_or(&node.key)), 3);
    if alone.is_empty() || links.iter().any(|link| link.has_unnamed_ends) {
        return Some(Note::listing(summary, names));
    }
    let summary = format!(
        "{summary} ({}), and no link reaches {alone}; if they are the same sites, give them one name",
        some_of(&names, 3)
    );
    Some(Note::listing(summary, names).into_warning())
}
