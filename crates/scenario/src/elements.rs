//! Adding and amending nodes, links, parts and shared-risk groups.

use std::sync::Arc;

use fibercut_base::entry::{FailureData, LinkEntry, RadioData, Topology};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::geo::{GeoPoint, Position};
use fibercut_base::units::Probability;
use fibercut_base::words::{counted, some_of};
use fibercut_model::{ElementId, Link, Requirement, Risk, Role};
use rustc_hash::FxHashSet;

use super::decode::decode_each;
use super::draft::{DeclaredBy, NetworkDraft, duplicate};
use super::failure_forms::{check_one_form, forms};
use super::keys::{Document, LinkKeys, NodeKeys};
use super::names::noun_of;
use super::parameters::Parameters;
use super::requires;
use super::toml_tree::TomlItem;

/// The tables of a section, each as typed keys and as the item that knows their places.
pub(super) fn tables<'a, K>(
    keys: &'a [K],
    root: &'a TomlItem,
    section: &str,
) -> impl Iterator<Item = (&'a K, &'a TomlItem)> + use<'a, K> {
    keys.iter().zip(root.items_of(section))
}

/// The draft must be empty, so that a node's position in the file is its id.
pub(super) fn add_topology(draft: &mut NetworkDraft, topology: &Arc<Topology>) -> Result<()> {
    let Topology { nodes, links, groups, .. } = &**topology;
    draft.notes.extend(topology.notes.iter().cloned());
    draft.reserve_elements(nodes.len() + links.len() + groups.len());
    for node in nodes {
        let id = draft.add(&node.id, Role::Node(node.position), DeclaredBy::File, &node.place)?;
        draft.stated_mut(id, &node.place).failure = node.failure.clone();
    }
    let link_ids = links.iter().filter_map(|link| link.id.as_deref());
    let mut reserved = FxHashSet::default();
    if links.iter().any(|link| link.id.is_none()) {
        reserved.extend(link_ids.chain(groups.iter().map(|group| &*group.id)));
    }
    for entry in links {
        let [from, to] = entry.ends.map(|end| ElementId::new(end as usize));
        let route = entry.route.clone();
        let LinkEntry { one_way, length, capacity, duplex, .. } = *entry;
        let link = Link { one_way, length, capacity, duplex, route, ..Link::between(from, to) };
        let name = entry.id.as_deref().map(String::from);
        let name = name.unwrap_or_else(|| draft.default_id(&link, |id| reserved.contains(id)));
        let id = draft.add(name, Role::Link(link), DeclaredBy::File, &entry.place)?;
        draft.stated_mut(id, &entry.place).failure = entry.failure.clone();
    }
    for group in groups {
        let members =
            group.nodes.iter().copied().chain(group.links.iter().map(|at| nodes.len() + at));
        let members = members.map(ElementId::new).collect();
        let risk = Role::Risk(Risk { members, hit_probability: Probability::ONE });
        let id = draft.add(&group.id, risk, DeclaredBy::File, &group.place)?;
        draft.stated_mut(id, &group.place).failure = group.failure.clone().into();
    }
    for stretch in &topology.stretches {
        let members = stretch.links.iter().map(|&(at, _)| ElementId::new(nodes.len() + at));
        draft.stretches.push((stretch.clone(), members.collect()));
    }
    let radios = topology.radios.iter();
    draft.radios.extend(radios.map(|&(link, radio)| (ElementId::new(nodes.len() + link), radio)));
    draft.network.labels = topology.labels.iter().cloned().collect();
    draft.repeated_labels = topology.repeated_labels.clone();
    draft.repeated_labels.sort();
    draft.file = Some(topology.clone());
    Ok(())
}

/// One pass over a document's elements: a scenario's, an option's, or those that overrides amend.
pub(super) struct ElementPass<'a> {
    pub document: &'a Document,
    pub root: &'a TomlItem,
    /// Overrides may only amend, so that a misspelt id is refused and not added.
    pub only_amends: bool,
    pub is_option: bool,
}

/// By element: where the pass has dealt with it.
type VisitedTables<'a> = Vec<Option<&'a TomlItem>>;

impl ElementPass<'_> {
    pub fn add_elements(
        &self,
        draft: &mut NetworkDraft,
        parameters: &Parameters<'_>,
    ) -> Result<()> {
        let (document, root) = (self.document, self.root);
        let inherited = draft.network.elements.len();
        draft.inherited = inherited;
        let mut seen = VisitedTables::default();
        let mut requiring = Vec::new();
        draft.reserve_elements(root.items_of("node").len() + root.items_of("link").len());
        for table in decode_each(root, "node", parameters) {
            let (keys, item): (NodeKeys, _) = table?;
            let id = match self.amended(draft, &seen, "node", &keys.id, item)? {
                Some(id) => id,
                None => draft.add_node(&keys.id, DeclaredBy::Scenario, item.place_of("id"))?,
            };
            place_node(draft, id, &keys, item)?;
            state(draft, &mut seen, id, &keys.failure(), item)?;
            requiring.extend(keys.requires.clone().map(|text| (id, text, item)));
        }
        let declared = draft.network.elements.len();
        let mut ends = Vec::new();
        for item in root.items_of("link") {
            let mut end = |key| {
                let named = item.get(key).and_then(|end| Some((end.name()?, &end.place)));
                named.map(|(name, place)| draft.end(&name, DeclaredBy::Scenario, place)).transpose()
            };
            ends.push((end("from")?, end("to")?));
        }
        if inherited > 0 && !self.is_option {
            let new: Vec<_> = draft.network.element_ids().skip(declared).collect();
            let names = some_of(new.iter().map(|&id| &draft.network.elements[id].name), 5);
            draft.note(&new, |count| {
                format!("the scenario's links add {}: {names}", counted(count, "new node"))
            });
        }
        for (table, ends) in decode_each(root, "link", parameters).zip(ends) {
            let (keys, item): (LinkKeys, _) = table?;
            let id = self.link(draft, &seen, &keys, ends, item)?;
            state(draft, &mut seen, id, &keys.failure(), item)?;
            requiring.extend(keys.requires.clone().map(|text| (id, text, item)));
        }
        for (keys, item) in tables(&document.part, root, "part") {
            let id = match self.amended(draft, &seen, "part", &keys.id, item)? {
                Some(id) => id,
                None => {
                    draft.add(&keys.id, Role::Part, DeclaredBy::Scenario, item.place_of("id"))?
                }
            };
            state(draft, &mut seen, id, &keys.failure(), item)?;
            requiring.extend(keys.requires.clone().map(|text| (id, text, item)));
        }
        for (keys, item) in tables(&document.risk, root, "risk") {
            let id = match self.amended(draft, &seen, "risk", &keys.id, item)? {
                Some(id) => id,
                None if keys.members.is_none() => {
                    let missing =
                        draft.named(Some("risk"), &keys.id).err().filter(|_| inherited > 0);
                    let cause = format!("risk `{}` has no `members`", keys.id);
                    let error = Error::input(cause, "list the ids of what it takes down");
                    return Err(missing.unwrap_or(error).at(item.place_of("id")));
                }
                None => {
                    let risk = Risk { members: Vec::new(), hit_probability: Probability::ONE };
                    draft.add(
                        &keys.id,
                        Role::Risk(risk),
                        DeclaredBy::Scenario,
                        item.place_of("id"),
                    )?
                }
            };
            if let (Role::Risk(risk), Some(chance)) =
                (&mut draft.network.elements[id].role, keys.hit_probability)
            {
                risk.hit_probability = chance;
            }
            state(draft, &mut seen, id, &keys.failure(), item)?;
        }
        for (id, text, item) in requiring {
            let needs =
                requirement(draft, &text, item).map_err(|e| e.within(draft.describe(id)))?;
            draft.network.elements[id].requires = Some(needs);
        }
        Ok(())
    }

    /// The element that a table amends, or none if the table adds one.
    fn amended(
        &self,
        draft: &mut NetworkDraft,
        seen: &VisitedTables<'_>,
        noun: &str,
        name: &str,
        item: &TomlItem,
    ) -> Result<Option<ElementId>> {
        let place = item.place_of("id");
        // A table that gives both ends may add a link under what is only another one's label.
        let is_new_link = item.get("from").is_some() && item.get("to").is_some();
        let found = if is_new_link { draft.find(name) } else { draft.meant_as(noun, name) };
        if let Some(id) = found
            && let Some(Some(first)) = seen.get(id.index())
        {
            let noun = noun_of(&draft.network.elements[id].role);
            return Err(duplicate(name, &format!("{noun} at {}", first.place_of("id"))).at(place));
        }
        if found.is_some_and(|id| draft.later_pieces(id).next().is_some()) {
            let summary = format!(
                "the route `{name}` is split, and only its first piece is amended; the next is `{name}/2`"
            );
            draft.notes.push(Note::new(summary).into_warning());
        }
        match found {
            Some(id) if !self.only_amends && id.index() >= draft.inherited => Ok(None),
            None if !self.only_amends => Ok(None),
            _ => draft.named(Some(noun), name).map(Some).map_err(|error| error.at(place)),
        }
    }

    fn link(
        &self,
        draft: &mut NetworkDraft,
        seen: &VisitedTables<'_>,
        keys: &LinkKeys,
        (from, to): (Option<ElementId>, Option<ElementId>),
        item: &TomlItem,
    ) -> Result<ElementId> {
        let names_an_end = keys.from.is_some() || keys.to.is_some();
        let amended = keys.id.as_ref().map(|name| self.amended(draft, seen, "link", name, item));
        let id = match (amended.transpose()?.flatten(), from, to, &keys.id) {
            (Some(id), ..) => id,
            (None, Some(from), Some(to), _) => {
                add_link(draft, (from, to), keys, item, self.is_option)?
            }
            (None, _, _, Some(name)) if !names_an_end && draft.network.links().next().is_some() => {
                draft.named(Some("link"), name).map_err(|error| error.at(item.place_of("id")))?
            }
            _ => {
                let key = if from.is_none() { "from" } else { "to" };
                let cause = format!("a link has no `{key}`");
                return Err(Error::input(cause, "name the nodes at both its ends").at(&item.place));
            }
        };
        if draft.declared_by(id) == DeclaredBy::Template
            && keys.length_km.is_some()
            && !keys.failure().has_form()
        {
            draft.notes.push(Note::new(format!(
                "the template has fixed the unavailability of {}: a new length does not change it",
                draft.describe(id)
            )));
        }
        if let Role::Link(link) = &mut draft.network.elements[id].role {
            let (from, to) = (from.unwrap_or(link.from), to.unwrap_or(link.to));
            if (from, to) != (link.from, link.to) {
                (link.from, link.to, link.route) = (from, to, Box::default());
            }
            link.one_way = keys.one_way.unwrap_or(link.one_way);
            link.length = keys.length_km.or(link.length);
            link.capacity = keys.capacity_gbps.or(link.capacity);
            link.duplex = keys.duplex.or(link.duplex);
        }
        let radio = RadioData {
            frequency_ghz: keys.frequency_ghz,
            polarisation: keys.polarisation,
            fade_margin_db: keys.fade_margin_db,
        };
        if radio != RadioData::default() {
            let known = draft.radios.entry(id).or_default();
            *known = radio.or(*known);
        }
        Ok(id)
    }

    /// Runs last, since a group may contain any other risk.
    pub fn add_members(&self, draft: &mut NetworkDraft) -> Result<()> {
        for (keys, item) in tables(&self.document.risk, self.root, "risk") {
            let Some(names) = &keys.members else { continue };
            let id = draft.named(None, &keys.id)?;
            let members = draft.members(None, names, item);
            let mut members = members.map_err(|error| error.within(draft.describe(id)))?;
            // A route's id stands for all of it, unless its pieces are listed one by one.
            for at in 0..members.len() {
                let first = members[at];
                if !draft.later_pieces(first).any(|piece| members.contains(&piece)) {
                    members.extend(draft.later_pieces(first));
                }
            }
            if let Role::Risk(risk) = &mut draft.network.elements[id].role {
                risk.members = members;
            }
            // Point at `members`: the only error still possible for this risk is a cycle.
            draft.stated_mut(id, &item.place).place = item.place_of("members").clone();
        }
        Ok(())
    }
}

fn add_link(
    draft: &mut NetworkDraft,
    (from, to): (ElementId, ElementId),
    keys: &LinkKeys,
    item: &TomlItem,
    is_option: bool,
) -> Result<ElementId> {
    let link = Link::between(from, to);
    let name = keys.id.clone().unwrap_or_else(|| draft.default_id(&link, |_| false));
    let plain = name.rsplit_once('#').filter(|_| keys.id.is_none());
    let twin = plain.and_then(|(plain, _)| draft.find(plain));
    if let Some(twin) = twin.filter(|twin| twin.index() < draft.inherited && !is_option) {
        draft.notes.push(Note::new(format!(
            "`{name}` is added beside {}; to amend that one, give its `id`",
            draft.describe(twin)
        )));
    }
    draft.add(name, Role::Link(link), DeclaredBy::Scenario, item.place_of("id"))
}

fn place_node(
    draft: &mut NetworkDraft,
    id: ElementId,
    keys: &NodeKeys,
    item: &TomlItem,
) -> Result<()> {
    let Role::Node(position) = &mut draft.network.elements[id].role else { return Ok(()) };
    let known = position.and_then(Position::on_globe);
    match (keys.lat.or(known.map(|point| point.lat)), keys.lon.or(known.map(|point| point.lon))) {
        (Some(lat), Some(lon)) => *position = Some(Position::Globe(GeoPoint { lat, lon })),
        (None, None) => {}
        _ => {
            let cause = format!("node `{}` has only one of `lat` and `lon`", keys.id);
            return Err(Error::input(cause, "give both, in degrees").at(&item.place));
        }
    }
    Ok(())
}

/// Overrides the element's failure data with what a table gives.
fn state<'a>(
    draft: &mut NetworkDraft,
    seen: &mut VisitedTables<'a>,
    id: ElementId,
    data: &FailureData,
    item: &'a TomlItem,
) -> Result<()> {
    seen.resize(seen.len().max(id.index() + 1), None);
    seen[id.index()] = Some(item);
    let place = forms(data).last().map_or(&item.place, |key| item.place_of(key));
    check_one_form(data).map_err(|error| error.within(draft.describe(id)).at(place))?;
    let stated = draft.stated_mut(id, place);
    stated.failure = data.laid_over(&stated.failure).into();
    if data.has_form() {
        stated.place = place.clone();
        stated.is_file_data = false;
    }
    Ok(())
}

/// Parses `text`, the `requires` of `table`.
pub(super) fn requirement(
    draft: &mut NetworkDraft,
    text: &str,
    table: &TomlItem,
) -> Result<Box<Requirement>> {
    let parsed = requires::parse(text, &mut |name| draft.named(None, name));
    parsed.map(Box::new).map_err(|error| error.within("`requires`").at(table.place_of("requires")))
}
