//! What can be bought: `[[option]]`, `[candidates]`, and the choices of a template.

use std::cell::Cell;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::geo::GeoPoint;
use fibercut_base::place::Place;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Amount;
use fibercut_base::words::grouped;
use fibercut_model::{ElementId, Network, Role};
use rustc_hash::FxHashSet;

use super::decode::decode;
use super::draft::NetworkDraft;
use super::elements::tables;
use super::keys::{CandidateKeys, Document};
use super::names::unknown;
use super::overrides::unquoted;
use super::parameters::Parameters;
use super::source::Scenario;
use super::toml_tree::{TomlItem, TomlValue};

const ELEMENT_LISTS: [&str; 4] = ["node", "link", "part", "risk"];
const MOST_CANDIDATES: usize = 200_000;
/// No two points that are a degree of latitude apart are nearer.
const KM_IN_A_DEGREE: f64 = 110.0;

#[derive(Clone, Debug)]
pub struct Offer {
    pub id: String,
    pub cost: Amount,
    pub group: Option<String>,
    /// The tables of `link`, `node`, `part` and `risk`.
    layer: TomlItem,
    set: Vec<(String, TomlItem)>,
    /// A list among the template's keys, and the number that it adds to it.
    template_entry: Option<(&'static str, u64)>,
}

impl Offer {
    pub fn place(&self) -> &Place {
        &self.layer.place
    }

    pub fn is_of_template(&self) -> bool {
        self.template_entry.is_some()
    }

    /// The part that adds elements, and the part that changes those of which `exists` holds.
    pub fn parts(&self, exists: &dyn Fn(&str) -> bool) -> (Self, Option<Self>) {
        let part = |amends: bool| {
            let mut layer = TomlItem::empty_table(self.place());
            for list in ELEMENT_LISTS {
                let is_known = |table: &&TomlItem| {
                    table.get("id").and_then(TomlItem::name).is_some_and(|id| exists(&id))
                };
                let own = Vec::from_iter(
                    self.layer
                        .items_of(list)
                        .iter()
                        .filter(|table| is_known(table) == amends)
                        .cloned(),
                );
                if !own.is_empty() {
                    // A new table takes any key.
                    let _ = layer
                        .insert(list, TomlItem::new(TomlValue::List(own.into()), self.place()));
                }
            }
            Self { layer, set: if amends { self.set.clone() } else { Vec::new() }, ..self.clone() }
        };
        (
            part(false),
            Some(part(true)).filter(|rest| rest.set.len() + rest.layer.entries().len() > 0),
        )
    }

    /// Whether all that it adds are links. The model with every option in it shows those to be valid.
    pub fn adds_only_links(&self) -> bool {
        self.layer.entries().iter().all(|entry| &*entry.key == "link")
    }

    fn tables(&self) -> impl Iterator<Item = &TomlItem> {
        ELEMENT_LISTS.into_iter().flat_map(|list| self.layer.items_of(list))
    }

    /// The ids that its tables give.
    pub fn ids(&self) -> impl Iterator<Item = String> {
        self.tables().filter_map(|table| table.get("id")?.name())
    }

    /// Every id that it could refer to, apart from those that only a pattern matches.
    pub fn mentions(&self) -> Vec<String> {
        let mut names = Vec::from_iter(
            self.set.iter().filter_map(|(key, _)| element_key(key)).map(|(id, _)| id.to_owned()),
        );
        let mut waiting =
            Vec::from_iter(self.set.iter().map(|(_, value)| value).chain([&self.layer]));
        while let Some(item) = waiting.pop() {
            match &item.value {
                TomlValue::Table(entries) => {
                    waiting.extend(entries.iter().map(|entry| &entry.item))
                }
                TomlValue::List(items) => waiting.extend(items.iter()),
                TomlValue::Text(text) => {
                    // A `requires` has several ids, of which some may be in quotes.
                    let words = text
                        .split(|letter: char| letter.is_whitespace() || "&|(),".contains(letter));
                    names.extend(words.chain(text.split('\'')).map(String::from));
                    names.push(text.to_string());
                }
                TomlValue::Boolean(_) | TomlValue::Integer(_) | TomlValue::Float(_) => {
                    names.extend(item.name())
                }
            }
        }
        names
    }

    /// The elements that it amends, if it changes no key that other elements can depend on, such as
    /// a type, a parameter or a site's position.
    pub fn amended_elements(&self) -> Option<Vec<String>> {
        const POSITION: [&str; 2] = ["lat", "lon"];
        let set = self.set.iter().map(|(key, _)| {
            element_key(key).filter(|(_, key)| !POSITION.contains(key)).map(|(id, _)| id.to_owned())
        });
        let moves_a_site =
            self.tables().any(|table| POSITION.iter().any(|key| table.get(key).is_some()));
        set.chain(self.ids().map(Some)).collect::<Option<_>>().filter(|_| !moves_a_site)
    }
}

/// The id and the key in a path such as `link.hub-north.length_km`.
fn element_key(path: &str) -> Option<(&str, &str)> {
    let (_, rest) = path.split_once('.').filter(|(list, _)| ELEMENT_LISTS.contains(list))?;
    rest.rsplit_once('.').map(|(id, key)| (unquoted(id), key))
}

/// The dotted keys of a `set`, however many of their parts are quoted together.
fn settings(path: &str, item: &TomlItem, all: &mut Vec<(String, TomlItem)>) {
    for entry in item.entries() {
        let key =
            if path.is_empty() { entry.key.to_string() } else { format!("{path}.{}", entry.key) };
        match matches!(entry.item.value, TomlValue::Table(_)) && !entry.key.contains('.') {
            true => settings(&key, &entry.item, all),
            false => {
                all.push((key, TomlItem { place: entry.key_place.clone(), ..entry.item.clone() }))
            }
        }
    }
}

pub(super) fn listed_offers(document: &Document, root: &TomlItem) -> Result<Vec<Offer>> {
    let (mut offers, mut seen) = (Vec::new(), FxHashSet::default());
    for (keys, item) in tables(&document.option, root, "option") {
        let (mut layer, mut set) = (item.clone(), Vec::new());
        ["id", "cost", "group", "set"].into_iter().for_each(|key| layer.remove(key));
        item.get("set").inspect(|table| settings("", table, &mut set));
        let refuse = |cause: &str, cure| {
            Err(Error::input(format!("option `{}` {cause}", keys.id), cure).at(item.place_of("id")))
        };
        if !seen.insert(&keys.id) {
            return refuse("is there twice", "give each option an id of its own");
        } else if set.is_empty()
            && layer.entries().iter().all(|entry| entry.item.items().is_empty())
        {
            return refuse(
                "names nothing to buy",
                "give it `link`, `node`, `part`, `risk` or `set`",
            );
        }
        offers.push(Offer {
            id: keys.id.clone(),
            cost: keys.cost,
            group: keys.group.clone(),
            layer,
            set,
            template_entry: None,
        });
    }
    Ok(offers)
}

/// A link for each two sites within reach that have none, in the order of the sites.
fn candidates(keys: &CandidateKeys, network: &Network, place: &Place) -> Result<Vec<Offer>> {
    let located = |id: ElementId| Some((id, network.elements[id].role.position()?.on_globe()?));
    let mut sites: Vec<(ElementId, GeoPoint)> = network.nodes().filter_map(located).collect();
    if sites.len() < 2 {
        return Err(Error::input(
            "[candidates] needs the places of the sites",
            "give the nodes `lat` and `lon`",
        )
        .at(place));
    }
    sites.compact_sort_by(|(_, one), (_, other)| one.lat.get().total_cmp(&other.lat.get()));
    let linked = FxHashSet::from_iter(
        network.links().map(|(_, link)| (link.from.min(link.to), link.from.max(link.to))),
    );
    let (reach, mut pairs) = (keys.max_length_km.get(), Vec::new());
    for (at, &(one, here)) in sites.iter().enumerate() {
        let near = sites[at + 1..]
            .iter()
            .take_while(|(_, there)| (there.lat.get() - here.lat.get()) * KM_IN_A_DEGREE <= reach);
        let near = near.map(|&(other, there)| {
            ((one.min(other), one.max(other)), here.distance_to(there).get())
        });
        pairs.extend(near.filter(|(ends, length)| *length <= reach && !linked.contains(ends)));
        if pairs.len() > MOST_CANDIDATES {
            let cause = format!(
                "there are more than the limit of {} candidates",
                grouped(MOST_CANDIDATES as u64)
            );
            return Err(Error::input(cause, "lower `max_length_km`").at(place));
        }
    }
    pairs.compact_sort_by_key(|&(ends, ..)| ends);
    let offer = |((from, to), length): ((ElementId, ElementId), f64)| {
        let [from, to] = [from, to].map(|end| network.elements[end].name.as_str());
        let link =
            [("from", toml::Value::from(from)), ("to", to.into()), ("length_km", length.into())];
        let link = toml::Table::from_iter(link.map(|(key, value)| (key.into(), value)));
        let link = toml::Table::from_iter([("link".into(), link.into())]);
        let (id, layer) = (format!("{from}-{to}"), TomlItem::from_toml(link.into(), place));
        let cost = Amount::new(length * keys.cost_per_km.get()).map_err(|error| error.at(place))?;
        Ok(Offer { id, cost, group: None, layer, set: Vec::new(), template_entry: None })
    };
    pairs.into_iter().map(offer).collect()
}

impl Scenario {
    /// All that could be bought, whatever `with` says. The template's come last.
    #[doc(hidden)]
    pub fn offers(&self) -> Result<Vec<Offer>> {
        let mut plain = self.clone();
        plain.root.remove("with");
        let mut trimmed = plain.clone();
        trimmed.remove_tables()?;
        let (root, parameters) = (&trimmed.root, Parameters::of(&trimmed.root)?);
        let document: Document = decode(root, &parameters)?;
        let mut offers = listed_offers(&document, root)?;
        if let Some(keys) = &document.candidates {
            let taken = FxHashSet::from_iter(offers.iter().map(|offer| offer.id.clone()));
            let found =
                candidates(keys, &plain.build()?.model.network, root.place_of("candidates"))?;
            offers.extend(found.into_iter().filter(|offer| !taken.contains(&offer.id)));
        }
        if document.template.is_some() {
            // Its choices can be listed only if its keys are in range.
            plain.build()?;
        }
        let layer = TomlItem::empty_table(root.place_of("template"));
        offers.extend(document.template.iter().flat_map(|template| template.choices()).map(
            |choice| Offer {
                id: choice.id,
                cost: choice.cost,
                group: None,
                layer: layer.clone(),
                set: Vec::new(),
                template_entry: Some(choice.entry),
            },
        ));
        Ok(offers)
    }

    /// A site that only one link of an option names leads nowhere, and is surely misspelt.
    pub(super) fn check_new_sites(
        &self,
        draft: &NetworkDraft,
        added: &[Vec<ElementId>],
    ) -> Result<()> {
        let network = &draft.network;
        for &site in
            added.iter().flatten().filter(|&&id| matches!(network.elements[id].role, Role::Node(_)))
        {
            let (name, count) = (&network.elements[site].name, Cell::new(0));
            let is_second = |text: &str| text == name && count.replace(1) == 1;
            if !self.bases.iter().chain([&self.root]).any(|layer| layer.has_text(&is_second)) {
                let others =
                    network.nodes().filter(|&id| id != site).map(|id| &*network.elements[id].name);
                let error = unknown(
                    "node",
                    name,
                    others,
                    "an option's link must lead somewhere: name a site, or add a second link",
                );
                return Err(
                    error.at(draft.stated(site).map_or(self.place(), |stated| &stated.place))
                );
            }
        }
        Ok(())
    }

    /// The same, to be built many times, with options that `offers` has listed. Reading them all
    /// again for each choice would take time that grows as their number squared.
    #[doc(hidden)]
    pub fn with_options_read(self) -> Self {
        Self { are_options_read: true, ..self }
    }

    /// Builds the first few of its own options, each by itself.
    #[doc(hidden)]
    pub fn check_offers(&self, most: usize, control: &Control) -> Result<()> {
        let listed = self.root.items_of("option").len();
        let offers = if listed + self.root.items_of("candidates").len() > 0 {
            self.offers()?
        } else {
            Vec::new()
        };
        offers
            .iter()
            .filter(|offer| !offer.is_of_template())
            .take(most.min(listed + 1))
            .try_for_each(|offer| {
                self.buying([offer])?
                    .build_under(control)
                    .map(drop)
                    .map_err(|error| error.within(format!("option `{}`", offer.id)))
            })
    }

    /// Those that `with` names.
    #[doc(hidden)]
    pub fn offers_taken(&self) -> Result<Vec<Offer>> {
        let names = self.root.items_of("with");
        let (all, mut taken) =
            (if names.is_empty() { Vec::new() } else { self.offers()? }, Vec::<usize>::new());
        for item in names {
            let name = item.name().unwrap_or_default();
            let known = all.iter().map(|offer| offer.id.as_str());
            let missing = || {
                unknown("option", &name, known, "add an [[option]] with that id").at(&item.place)
            };
            let at = all.iter().position(|offer| offer.id == name).ok_or_else(missing)?;
            let rival = taken.iter().map(|&position| &all[position]).find(|offer| {
                offer.id == name || offer.group.is_some() && offer.group == all[at].group
            });
            if let Some(rival) = rival {
                let cause = format!(
                    "the options `{}` and `{name}` are of one group, or the same",
                    rival.id
                );
                return Err(Error::input(cause, "buy one of them").at(&item.place));
            }
            taken.push(at);
        }
        taken.sort_unstable();
        Ok(taken.into_iter().map(|at| all[at].clone()).collect())
    }

    /// The scenario with these bought, in place of those that `with` names.
    #[doc(hidden)]
    pub fn buying<'a>(&self, offers: impl IntoIterator<Item = &'a Offer>) -> Result<Self> {
        let mut scenario = self.clone();
        scenario.root.remove("with");
        for offer in offers {
            scenario.bought.push(offer.layer.clone());
            scenario.spent += offer.cost.get();
            let within = |error: Error| error.within(format!("option `{}`", offer.id));
            offer
                .set
                .iter()
                .try_for_each(|(key, value)| scenario.put(key, value.clone()))
                .map_err(within)?;
            if let Some((key, number)) = offer.template_entry {
                let empty = TomlItem::new(TomlValue::List(<_>::default()), offer.place());
                let list =
                    scenario.root.slot("template", empty.clone())?.slot(key, empty)?.items_mut();
                list.push(TomlItem::new(TomlValue::Integer(number as i64), offer.place()));
            }
        }
        Ok(scenario)
    }
}
