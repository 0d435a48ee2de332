//! A network while it is put together: its elements by id, and what was said of each.

use std::collections::BTreeMap;
use std::sync::Arc;

use fibercut_base::caveats::Caveats;
use fibercut_base::entry::{RadioData, SharedFailureData, StretchEntry, Topology};
use fibercut_base::error::{Error, Note, NoteKind, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::place::Place;
use fibercut_model::{Element, ElementId, Link, Network, OwnFailure, Role};
use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

use super::circuits::StatedRouting;

use super::name_index::NameIndex;
use super::names::{ambiguous, no_element, noun_of};
use super::toml_tree::TomlItem;
use crate::hazards::Extremes;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DeclaredBy {
    Template,
    File,
    Scenario,
}

/// An element's failure data, before types and defaults are applied.
pub(super) struct StatedFailure {
    pub failure: SharedFailureData,
    /// Where the element was declared.
    pub declared_by: DeclaredBy,
    /// Whether the form of `failure` is still the one from a topology file.
    pub is_file_data: bool,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct NetworkDraft {
    pub network: Network,
    /// By element. A template's elements have none until they are amended.
    pub stated: Vec<Option<StatedFailure>>,
    pub repeated_labels: Vec<(String, Vec<String>)>,
    /// What links say of their microwave radios.
    pub radios: BTreeMap<ElementId, RadioData>,
    /// Where routes run together, each with its links.
    pub stretches: Vec<(StretchEntry, Vec<ElementId>)>,
    /// By the id of the service.
    pub routings: FxHashMap<String, StatedRouting>,
    pub notes: Vec<Note>,
    pub caveats: Caveats,
    pub extremes: Extremes,
    /// The patterns that `members` has been given.
    pub patterns: Vec<String>,
    /// The topology file, whose nodes are the first elements.
    pub file: Option<Arc<Topology>>,
    /// How many elements there were before the current pass.
    pub inherited: usize,
    ids: NameIndex,
    /// The file's, once one is asked for. None where several nodes share the alias.
    aliases: Option<FxHashMap<Box<str>, Option<ElementId>>>,
    hazards: FxHashMap<Box<str>, Place>,
    /// The last number given to a parallel link with this default id.
    parallels: FxHashMap<String, usize>,
}

impl NetworkDraft {
    pub fn reserve_elements(&mut self, elements: usize) {
        self.network.elements.reserve(elements);
        self.stated.reserve(elements);
        self.ids.reserve(elements);
    }

    pub fn find(&mut self, name: &str) -> Option<ElementId> {
        self.ids.find(&self.network.elements, name)
    }

    /// The element with this id, or else the one that the file gives this other name.
    pub fn meant_by(&mut self, name: &str) -> Option<ElementId> {
        self.find(name).or_else(|| {
            let file = self.file.as_ref()?;
            *self.aliases.get_or_insert_with(|| aliases_of(file)).get(name)?
        })
    }

    /// The same, but another name counts only for a `noun`, so that a new element may take it.
    pub fn meant_as(&mut self, noun: &str, name: &str) -> Option<ElementId> {
        self.find(name).or_else(|| {
            self.meant_by(name).filter(|&id| noun_of(&self.network.elements[id].role) == noun)
        })
    }

    /// Claims the id of a hazard, whose events are named after it.
    pub fn reserve(&mut self, name: &str, place: &Place) -> Result<()> {
        self.check_free(name).map_err(|error| error.at(place))?;
        match self.hazards.insert(name.into(), place.clone()) {
            Some(first) => Err(duplicate(name, &format!("hazard at {first}")).at(place)),
            None => Ok(()),
        }
    }

    /// The element with this id, which must be a `noun` if one is given.
    pub fn named(&mut self, noun: Option<&str>, name: &str) -> Result<ElementId> {
        let id = self.meant_by(name);
        let id = id.ok_or_else(|| no_element(&self.network, &self.repeated_labels, noun, name))?;
        let found = noun_of(&self.network.elements[id].role);
        match noun {
            Some(wanted) if wanted != found => Err(Error::input(
                format!("`{name}` is a {found}, not a {wanted}"),
                format!("name a {wanted}; no two nodes, links, parts or risks share an id"),
            )),
            _ => Ok(id),
        }
    }

    /// The other pieces of a split route, if this is its first, which has the route's id.
    pub fn later_pieces(&self, first: ElementId) -> impl Iterator<Item = ElementId> + use<> {
        let links = self.file.as_ref().and_then(|file| {
            file.links.get(first.index().checked_sub(file.nodes.len())?..)?.split_first()
        });
        let later = links.filter(|(own, _)| !own.continues_route).map_or(&[][..], |(_, rest)| rest);
        let count = later.iter().take_while(|link| link.continues_route).count();
        (first.index() + 1..).take(count).map(ElementId::new)
    }

    /// The elements that a key of `table` lists, each once.
    pub fn listed(
        &mut self,
        noun: Option<&str>,
        names: &[String],
        table: &TomlItem,
        key: &str,
    ) -> Result<Vec<ElementId>> {
        if names.is_empty() {
            let error = Error::input(format!("`{key}` is empty"), "list at least one id");
            return Err(error.at(table.place_of(key)));
        }
        let mut seen = FxHashSet::default();
        let look_up = |(name, item): (&String, &TomlItem)| {
            let id = self.named(noun, name).map_err(|error| error.at(&item.place))?;
            if seen.insert(id) {
                return Ok(id);
            }
            let cause = format!("`{key}` lists `{name}` twice");
            Err(Error::input(cause, "list it once, or mend the id").at(&item.place))
        };
        names.iter().zip(table.items_of(key)).map(look_up).collect()
    }

    /// A table's `members`. A name with `*` or `?` that is no id stands for all that it matches,
    /// apart from risks.
    pub fn members(
        &mut self,
        noun: Option<&str>,
        names: &[String],
        table: &TomlItem,
    ) -> Result<Vec<ElementId>> {
        let is_pattern = |draft: &mut Self, name: &str| {
            name.contains(['*', '?']) && draft.meant_by(name).is_none()
        };
        if !names.iter().any(|name| is_pattern(self, name)) {
            return self.listed(noun, names, table, "members");
        }
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for (name, item) in names.iter().zip(table.items_of("members")) {
            if !is_pattern(self, name) {
                members.push(self.named(noun, name).map_err(|error| error.at(&item.place))?);
                continue;
            }
            self.patterns.push(name.clone());
            let (pattern, before) = (WildMatch::new(name), members.len());
            let fits = |element: &Element| {
                noun.map_or(element.role.risk().is_none(), |noun| noun == noun_of(&element.role))
                    && pattern.matches(&element.name)
            };
            members
                .extend(self.network.element_ids().filter(|&id| fits(&self.network.elements[id])));
            if members.len() == before {
                let cause = format!("no {} matches `{name}`", noun.unwrap_or("node, link or part"));
                return Err(Error::input(cause, "`fibercut check --format csv` lists the ids")
                    .at(&item.place));
            }
        }
        members.retain(|&member| seen.insert(member));
        Ok(members)
    }

    /// Fails unless a new element may be called `name`.
    pub fn check_free(&mut self, name: &str) -> Result<()> {
        if name.trim().is_empty() {
            return Err(Error::input("an id is empty", "give it a name"));
        }
        let Some(first) = self.find(name) else { return Ok(()) };
        let noun = noun_of(&self.network.elements[first].role);
        let place = self.stated(first).map(|stated| format!(" at {}", stated.place));
        Err(duplicate(name, &format!("{noun}{}", place.unwrap_or_default())))
    }

    pub fn add(
        &mut self,
        name: impl Into<String>,
        role: Role,
        declared_by: DeclaredBy,
        place: &Place,
    ) -> Result<ElementId> {
        let name = name.into();
        self.check_free(&name).map_err(|error| error.at(place))?;
        check_elements(self.network.elements.len() as f64 + 1.0)
            .map_err(|error| error.at(place))?;
        let id = self.network.add(name, OwnFailure::NEVER, role);
        let stated = self.stated_mut(id, place);
        (stated.declared_by, stated.is_file_data) = (declared_by, declared_by == DeclaredBy::File);
        Ok(id)
    }

    /// Refuses a label that stands for several nodes, rather than make one more.
    pub fn add_node(
        &mut self,
        name: &str,
        declared_by: DeclaredBy,
        place: &Place,
    ) -> Result<ElementId> {
        match self.repeated_labels.binary_search_by(|(label, _)| label.as_str().cmp(name)) {
            Ok(at) => {
                let (_, candidates) = &self.repeated_labels[at];
                Err(ambiguous(name, candidates).at(place))
            }
            Err(_) => self.add(name, Role::Node(None), declared_by, place),
        }
    }

    /// The node at a link's end, which is added if it is new.
    pub fn end(&mut self, name: &str, declared_by: DeclaredBy, place: &Place) -> Result<ElementId> {
        match self.meant_as("node", name) {
            Some(id) if matches!(self.network.elements[id].role, Role::Node(_)) => Ok(id),
            Some(_) => self.named(Some("node"), name).map_err(|error| error.at(place)),
            None => self.add_node(name, declared_by, place),
        }
    }

    /// "from-to", or "from-to#2" and so on if that is taken or `reserved`.
    pub fn default_id(&mut self, link: &Link, reserved: impl Fn(&str) -> bool) -> String {
        let elements = &self.network.elements;
        let plain = [&elements[link.from].name, "-", &elements[link.to].name].concat();
        if self.find(&plain).is_none() && !reserved(&plain) {
            return plain;
        }
        loop {
            let count = self.parallels.entry(plain.clone()).or_insert(1);
            *count += 1;
            let id = format!("{plain}#{count}");
            if self.find(&id).is_none() && !reserved(&id) {
                return id;
            }
        }
    }

    pub fn stated(&self, id: ElementId) -> Option<&StatedFailure> {
        self.stated.get(id.index())?.as_ref()
    }

    pub fn declared_by(&self, id: ElementId) -> DeclaredBy {
        self.stated(id).map_or(DeclaredBy::Template, |stated| stated.declared_by)
    }

    pub fn stated_mut(&mut self, id: ElementId, place: &Place) -> &mut StatedFailure {
        self.stated.resize_with(self.network.elements.len(), || None);
        self.stated[id.index()].get_or_insert_with(|| {
            let (failure, place) = (SharedFailureData::default(), place.clone());
            StatedFailure { failure, declared_by: DeclaredBy::Template, is_file_data: false, place }
        })
    }

    /// After a removal. `numbers` has each element's new one, by its old one.
    pub fn renumber(&mut self, numbers: &[Option<ElementId>]) {
        let mut kept = numbers.iter();
        self.stated.retain(|_| kept.next().is_some_and(Option::is_some));
        if let Some(file) = self.file.as_ref() {
            let aliases = self.aliases.get_or_insert_with(|| aliases_of(file));
            aliases.values_mut().for_each(|node| *node = node.and_then(|old| numbers[old.index()]));
        }
        self.extremes.renumber(numbers);
        self.ids = NameIndex::default();
    }

    /// Moves the network out, with the places of the elements that could be part of a cycle. The
    /// rest is freed, since compiling needs the memory.
    pub fn take_network(&mut self) -> (Network, FxHashMap<String, Place>) {
        let network = std::mem::take(&mut self.network);
        let mut required = FxHashSet::default();
        for needs in network.elements.iter().filter_map(|element| element.requires.as_ref()) {
            needs.for_each_element(&mut |id| required.extend([id]));
        }
        let could_cycle = |(id, stated): (ElementId, Option<StatedFailure>)| {
            let element = &network.elements[id];
            let depends = required.contains(&id) || matches!(element.role, Role::Risk(_));
            stated.filter(|_| depends).map(|stated| (element.name.clone(), stated.place))
        };
        let stated = std::mem::take(&mut self.stated);
        let places = network.element_ids().zip(stated).filter_map(could_cycle).collect();
        (self.ids, self.aliases) = Default::default();
        (network, places)
    }

    /// "link `a-b`", to put before a cause.
    pub fn describe(&self, id: ElementId) -> String {
        let element = &self.network.elements[id];
        format!("{} `{}`", noun_of(&element.role), element.name)
    }

    /// Like `note`, for failure data that is assumed, which is told beside the headline.
    pub fn assume(
        &mut self,
        kind: NoteKind,
        elements: &[ElementId],
        summary: impl FnOnce(usize) -> String,
    ) {
        self.note(elements, summary);
        if let Some(note) = self.notes.last_mut().filter(|_| !elements.is_empty()) {
            note.kind = kind;
            self.caveats.assumed.push(note.summary.clone());
        }
    }

    /// Like `note`, for what may make the results wrong.
    pub fn warn(&mut self, elements: &[ElementId], summary: impl FnOnce(usize) -> String) {
        self.note(elements, summary);
        if let Some(note) = self.notes.last_mut().filter(|_| !elements.is_empty()) {
            note.kind = NoteKind::Warning;
        }
    }

    /// Adds a note on these elements, if there are any. `summary` is given their number.
    pub fn note(&mut self, elements: &[ElementId], summary: impl FnOnce(usize) -> String) {
        if !elements.is_empty() {
            let names = elements.iter().map(|&id| self.network.elements[id].name.clone());
            self.notes.push(Note::listing(summary(elements.len()), names.collect()));
        }
    }
}

fn aliases_of(file: &Topology) -> FxHashMap<Box<str>, Option<ElementId>> {
    let mut aliases = FxHashMap::default();
    for (index, node) in file.nodes.iter().enumerate() {
        let Some(alias) = node.alias.as_deref() else { continue };
        let entry = aliases.entry(alias.into());
        entry.and_modify(|only| *only = None).or_insert(Some(ElementId::new(index)));
    }
    let labels = FxHashMap::from_iter(file.labels.iter().map(|(id, label)| (&**id, &**label)));
    for (index, link) in (file.nodes.len()..).zip(&file.links) {
        if let Some(&label) = link.id.as_deref().and_then(|id| labels.get(id)) {
            aliases.entry(label.into()).or_insert(Some(ElementId::new(index)));
        }
    }
    aliases
}

/// `other` says what has the id already.
pub(super) fn duplicate(name: &str, other: &str) -> Error {
    Error::input(
        format!("duplicate id `{name}`: the {other} has it too"),
        "give each node, link, part and risk an id of its own",
    )
}
