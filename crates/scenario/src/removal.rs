//! `remove`: leaving out what a file, a template or an extended scenario brings in.

use fibercut_base::error::{Error, Result};
use fibercut_model::{ElementId, ServiceId};
use rustc_hash::FxHashSet;

use super::draft::NetworkDraft;
use super::names::{link_between, no_element, unknown};
use super::overrides::{AMENDING, OTHER_LISTS, id_key};
use super::source::Scenario;
use super::toml_tree::TomlItem;

impl Scenario {
    /// Drops the hazards, formulas and options that are removed, and returns the other ids.
    pub(super) fn remove_tables(&mut self) -> Result<Vec<TomlItem>> {
        let layers =
            Vec::from_iter(self.bases.iter().chain([&self.root]).chain(&self.bought).cloned());
        let mut others = Vec::new();
        for (at, item) in layers
            .iter()
            .enumerate()
            .flat_map(|(at, layer)| layer.items_of("remove").iter().map(move |item| (at, item)))
        {
            let name = item.name();
            let tables = layers[at..]
                .iter()
                .flat_map(|layer| AMENDING.into_iter().flat_map(|list| layer.items_of(list)));
            let mut names = tables.flat_map(|table| {
                ["id", "from", "to"].into_iter().filter_map(|key| table.get(key))
            });
            if let Some(later) = names.find(|other| name.is_some() && other.name() == name) {
                let cause =
                    format!("`{}` is removed, and named again here", name.unwrap_or_default());
                return Err(Error::input(
                    cause,
                    "amend it without removing it, or choose a new id",
                )
                .at(&later.place));
            }
            let is_named = |list: &str, table: &TomlItem| {
                table.get(id_key(list)).and_then(TomlItem::name) == name
            };
            match OTHER_LISTS
                .into_iter()
                .find(|list| self.root.items_of(list).iter().any(|table| is_named(list, table)))
            {
                Some(list) => self
                    .root
                    .slot(list, item.clone())?
                    .items_mut()
                    .retain(|table| !is_named(list, table)),
                None => others.push(item.clone()),
            }
        }
        Ok(others)
    }
}

/// Removes the elements and services with these ids, and the links of such nodes. Returns each
/// element's new number.
pub(super) fn remove(draft: &mut NetworkDraft, ids: &[TomlItem]) -> Result<Vec<Option<ElementId>>> {
    let (mut elements, mut services) = (FxHashSet::default(), FxHashSet::<ServiceId>::default());
    for item in ids {
        let name = item.name().unwrap_or_default();
        let service = draft.network.service_called(&name);
        let element = draft.meant_by(&name);
        if service.is_none() && element.is_none() {
            let network = &draft.network;
            let known = network
                .elements
                .iter()
                .map(|element| &*element.name)
                .chain(network.services.iter().map(|service| &*service.name));
            let error = match link_between(network, &name) {
                Some(_) => no_element(network, &[], Some("link"), &name),
                None => unknown("id", &name, known, "`fibercut check --format csv` lists the ids"),
            };
            return Err(error.within("`remove`").at(&item.place));
        }
        services.extend(service);
        elements
            .extend(element.into_iter().flat_map(|first| draft.later_pieces(first).chain([first])));
    }
    let numbers =
        draft.network.remove(&elements, &services).map_err(|error| error.at(&ids[0].place))?;
    draft.renumber(&numbers);
    Ok(numbers)
}
