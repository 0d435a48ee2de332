//! The networks of GNPy, the Telecom Infra Project's optical planning tool.
//!
//! Its JSON joins single elements, one direction at a time. A link here is the whole line of fibres
//! and amplifiers between two ROADMs, in both directions.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use fibercut_base::error::{Note, Result};
use fibercut_base::place::SourceText;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::counted;
use rustc_hash::FxHashMap;

use super::json::{Json, JsonObject};
use crate::draft::TopologyDraft;
use crate::table::{InputTable, InputUnit, UnitDimension};

#[derive(Clone, Copy, PartialEq)]
enum GnpyKind {
    Fibre,
    /// An amplifier or a splice.
    InLine,
    Transceiver,
    /// A ROADM, or anything else at which lines end.
    Site,
}

struct GnpyElement<'a> {
    json: Json<'a>,
    uid: Cow<'a, str>,
    kind: GnpyKind,
    kilometres: f64,
    next: Vec<usize>,
    /// In either direction, each once.
    neighbours: Vec<usize>,
}

impl GnpyElement<'_> {
    fn ends_lines(&self) -> bool {
        matches!(self.kind, GnpyKind::Transceiver | GnpyKind::Site) || self.neighbours.len() > 2
    }
}

/// The network inside the wrappers of GNPy's YANG and API forms, if there is one.
pub(super) fn network_in<'a>(object: &JsonObject<'a>) -> Result<Option<JsonObject<'a>>> {
    if object.get("elements").is_some() && object.get("connections").is_some() {
        return Ok(Some(object.clone()));
    }
    let is_wrapper = |key: &str| key.starts_with("gnpy-") || key == "topology";
    for (_, inner) in
        object.members.iter().filter(|(key, inner)| is_wrapper(key) && inner.is_object())
    {
        if let Some(network) = network_in(&inner.object()?)? {
            return Ok(Some(network));
        }
    }
    Ok(None)
}

pub(super) fn read(top: &JsonObject, source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut draft =
        TopologyDraft { directed: true, multigraph: true, ..TopologyDraft::new(source) };
    draft.describe("name", &top.text("network_name").unwrap_or_default())?;
    let elements = connected_elements(top)?;
    // A transceiver at a ROADM is a part of that site.
    let is_node = |element: &GnpyElement| match element.neighbours[..] {
        [only] if element.kind == GnpyKind::Transceiver => elements[only].kind != GnpyKind::Site,
        _ => element.ends_lines(),
    };
    // For two nodes, the lengths of the lines from the earlier one and of those to it.
    let mut lines = BTreeMap::<_, [Vec<f64>; 2]>::new();
    let mut is_used = vec![false; elements.len()];
    // People know a ROADM by its uid, as they know a site in a table by its code.
    draft.nodes.has_user_headers = true;
    for (from, element) in elements.iter().enumerate().filter(|(_, element)| is_node(element)) {
        add_node(&mut draft.nodes.table, element)?;
        for &first in &element.next {
            let line = follow(&elements, from, first);
            let Some((&to, line)) = line.split_last().filter(|(to, _)| is_node(&elements[**to]))
            else {
                continue;
            };
            line.iter().for_each(|&at| is_used[at] = true);
            let length = line.iter().fold(0.0, |sum, &at| sum + elements[at].kilometres);
            lines.entry((from.min(to), from.max(to))).or_default()[usize::from(from > to)]
                .push(length);
        }
    }
    for ((first, second), lengths) in lines {
        add_links(&mut draft.links.table, [&elements[first], &elements[second]], lengths)?;
    }
    draft.notes.push(Note::new(
        "GNPy's fibres and amplifiers between two ROADMs are one link for both directions, as long \
         as its spans together; transceivers at a ROADM are a part of it",
    ));
    let dangling =
        elements.iter().zip(is_used).filter(|(e, is_used)| e.kind == GnpyKind::Fibre && !is_used);
    let dangling: Vec<_> = dangling.map(|(element, _)| element.uid.to_string()).collect();
    if let Some(example) = dangling.first() {
        let count = counted(dangling.len(), "fibre");
        let summary = format!("left out {count} on no line between two sites, such as `{example}`");
        draft.notes.push(Note::listing(summary, dangling).into_warning());
    }
    Ok(draft)
}

fn connected_elements<'a>(top: &JsonObject<'a>) -> Result<Vec<GnpyElement<'a>>> {
    let mut elements =
        top.items("elements")?.into_iter().map(element).collect::<Result<Vec<_>>>()?;
    let mut by_uid = FxHashMap::default();
    for (index, element) in elements.iter().enumerate() {
        if by_uid.insert(element.uid.clone(), index).is_some() {
            let cause = format!("the uid `{}` is used twice", element.uid);
            return Err(element.json.error(cause, "give each element a uid of its own"));
        }
    }
    for json in top.items("connections")? {
        let connection = json.object()?;
        let end = |key| {
            let uid = connection.text(key).unwrap_or_default();
            let cause = || format!("`{key}`: there is no element `{uid}`");
            by_uid.get(&uid).copied().ok_or_else(|| json.error(cause(), "name one by its `uid`"))
        };
        let (from, to) = (end("from_node")?, end("to_node")?);
        elements[from].next.push(to);
        elements[from].neighbours.push(to);
        elements[to].neighbours.push(from);
    }
    for element in &mut elements {
        for list in [&mut element.next, &mut element.neighbours] {
            list.sort_unstable();
            list.dedup();
        }
        if element.kind == GnpyKind::Fibre && element.ends_lines() {
            let cause =
                format!("the fibre `{}` is connected to more than two elements", element.uid);
            return Err(element.json.error(cause, "put a ROADM where the line branches"));
        }
    }
    Ok(elements)
}

fn element(json: Json) -> Result<GnpyElement> {
    let members = json.object()?;
    let uid = members.text("uid").ok_or_else(|| json.error("this has no `uid`", "give it one"))?;
    let kind = match members.text("type").unwrap_or_default().trim().to_lowercase().as_str() {
        "fiber" | "ramanfiber" => GnpyKind::Fibre,
        "edfa" | "fused" | "multiband_amplifier" => GnpyKind::InLine,
        "transceiver" => GnpyKind::Transceiver,
        _ if params(&members)?.get("length").is_some() => GnpyKind::Fibre,
        _ => GnpyKind::Site,
    };
    let kilometres = if kind == GnpyKind::Fibre { fibre_length(json, &members)? } else { 0.0 };
    Ok(GnpyElement { json, uid, kind, kilometres, next: Vec::new(), neighbours: Vec::new() })
}

/// Early versions kept a fibre's length among its metadata.
fn params<'a>(element: &JsonObject<'a>) -> Result<JsonObject<'a>> {
    let params = element.get("params").or(element.get("metadata"));
    params.map_or(Ok(JsonObject::default()), Json::object)
}

fn fibre_length(json: Json, members: &JsonObject) -> Result<f64> {
    let params = params(members)?;
    let length = params.text("length").and_then(|text| text.parse().ok());
    let unit = params.text("length_units").or(params.text("units"));
    let unit = unit.map_or(Some(InputUnit::KILOMETRE), |name| InputUnit::named(&name));
    match (length, unit) {
        (Some(length @ 0.0..), Some(unit)) if unit.dimension == UnitDimension::Length => {
            Ok(unit.convert(length))
        }
        _ => Err(json.error(
            "this fibre has no length that can be read",
            "give it a number for `params.length`, and \"km\" or \"m\" for `params.length_units`",
        )),
    }
}

/// The elements from `first` on, as far as the line goes. With two neighbours each, none comes twice.
fn follow(elements: &[GnpyElement], start: usize, first: usize) -> Vec<usize> {
    let (mut line, mut before, mut at) = (vec![first], start, first);
    while !elements[at].ends_lines()
        && let Some(&next) = elements[at].next.iter().find(|&&next| next != before && next != at)
    {
        line.push(next);
        (before, at) = (at, next);
    }
    line
}

fn add_node(nodes: &mut InputTable, element: &GnpyElement) -> Result<()> {
    nodes.begin_row(element.json.location())?;
    nodes.set("id", &element.uid, false, element.json.location())?;
    let mut place = element.json.object()?;
    for key in ["metadata", "location"] {
        place = place.get(key).filter(|inner| inner.is_object()).map_or(Ok(place), Json::object)?;
    }
    let keys = ["city", "latitude", "longitude"];
    keys.into_iter().try_for_each(|key| place.get(key).map_or(Ok(()), |v| v.store(key, nodes)))
}

/// Pairs the lines each way, the longest first. Those left over work one way.
fn add_links(
    links: &mut InputTable,
    ends: [&GnpyElement; 2],
    mut lengths: [Vec<f64>; 2],
) -> Result<()> {
    lengths.iter_mut().for_each(|lengths| lengths.compact_sort_by(f64::total_cmp));
    loop {
        let ([from, to], length, is_two_way) = match lengths.each_mut().map(Vec::pop) {
            [Some(forth), Some(back)] => (ends, forth.max(back), true),
            [Some(forth), None] => (ends, forth, false),
            [None, Some(back)] => ([ends[1], ends[0]], back, false),
            [None, None] => return Ok(()),
        };
        let location = from.json.location();
        links.begin_row(location)?;
        links.set("from", &from.uid, false, location)?;
        links.set("to", &to.uid, false, location)?;
        links.set("length_km", &length.to_string(), true, location)?;
        links.set("one_way", if is_two_way { "false" } else { "" }, false, location)?;
    }
}
