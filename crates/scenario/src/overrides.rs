//! Changing a scenario's keys from outside: `--set`, `--from` and `--to`, and a sweep's points.

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::NESTING;
use fibercut_base::place::{Place, SourceText};

use super::expression::names_in;
use super::failure_forms::FORMS;
use super::names::unknown;
use super::source::{Scenario, composed};
use super::toml_tree::{TomlItem, TomlValue};

/// The lists whose tables can amend what a file or a template brings in.
pub(super) const AMENDING: [&str; 5] = ["node", "link", "part", "risk", "service"];
pub(super) const OTHER_LISTS: [&str; 6] =
    ["common_cause", "disk", "hazard_map", "rain", "formula", "option"];

pub(super) fn id_key(list: &str) -> &'static str {
    if list == "formula" { "name" } else { "id" }
}

impl Scenario {
    /// Overrides a key by its dotted path, such as `defaults.link.unavailability` or
    /// `link.hub-north.length_km`.
    ///
    /// The value is read as TOML, or else taken as text. One form of failure data replaces another.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let place = option_place(format!("--set {key}={value}"));
        let key = composed(key.trim());
        self.put(&key, TomlItem::parse_value(&composed(value), &place))?;
        self.pinned.push(key);
        Ok(())
    }

    /// The key that `--with` has among the overrides that a sweep stores.
    #[doc(hidden)]
    pub const BUYING: &str = "with+";

    /// Buys an option by its id, as `--with` does.
    pub fn buy(&mut self, option: &str) -> Result<()> {
        let item =
            TomlItem::from_text(&composed(option), &option_place(format!("--with {option}")));
        let none = TomlItem::new(TomlValue::List(<_>::default()), &item.place);
        self.root.slot("with", none)?.items_mut().push(item);
        Ok(())
    }

    /// Does what `--from` and `--to` do: it replaces the services by one called `pair`.
    ///
    /// Without `to`, the services stay, and `from` serves the customers of a topology file, or else
    /// every other node. It fails on a template, which has services of its own.
    pub fn set_ends(&mut self, from: &str, to: Option<&str>) -> Result<()> {
        self.between(Some(from), to)
    }

    #[doc(hidden)]
    pub fn between(&mut self, from: Option<&str>, to: Option<&str>) -> Result<()> {
        let node = |flag, name| {
            TomlItem::from_text(&composed(name), &option_place(format!("--{flag} {name}")))
        };
        let Some(from) = from.map(|name| node("from", name)) else {
            let alone = || Error::input("--to needs --from", "name the nodes at both ends");
            return to.map_or(Ok(()), |_| Err(alone()));
        };
        if self.root.get("template").is_some() {
            return Err(Error::input(
                "--from and --to do not apply to a template, which has its own services",
                "add a [[service]] to the scenario",
            ));
        }
        let Some(to) = to.map(|name| node("to", name)) else {
            if self.root.get("network").is_none() {
                self.source = Some(from);
                return Ok(());
            }
            return self.put("network.source", from);
        };
        let mut pair = TomlItem::empty_table(&from.place);
        pair.insert("id", TomlItem::from_text("pair", &from.place))?;
        pair.insert("from", from)?;
        pair.insert("to", to)?;
        self.is_one_pair = true;
        self.has_lost_formulas = self.root.get("formula").is_some();
        self.root.remove("formula");
        self.drop_inherited_services()?;
        self.root.insert("service", pair)
    }

    /// With `--from`, `--to` and each `--set` applied.
    #[doc(hidden)]
    pub fn amended(
        mut self,
        from: Option<&str>,
        to: Option<&str>,
        set: &[(String, String)],
    ) -> Result<Self> {
        self.between(from, to)?;
        for (key, value) in set {
            if key == Self::BUYING { self.buy(value)? } else { self.set(key, value)? }
        }
        Ok(self)
    }

    pub(super) fn put(&mut self, key: &str, value: TomlItem) -> Result<()> {
        let place = value.place.clone();
        if key.split('.').count() > NESTING {
            let cause = format!("the key has more than the limit of {NESTING} parts");
            return Err(Error::input(cause, "check the key").at(&place));
        }
        let Some((section, rest)) = key.split_once('.') else {
            let is_parameter =
                self.root.get("parameters").is_some_and(|known| known.get(key).is_some());
            if is_parameter && self.root.get(key).is_none() {
                let cause = format!("`{key}` is a parameter, not a key of its own");
                return Err(Error::input(cause, format!("write `parameters.{key}`")).at(&place));
            }
            return self.root.insert(key, value);
        };
        if AMENDING.contains(&section) || OTHER_LISTS.contains(&section) {
            return self.put_in_list(section, rest, value).map_err(|error| error.at(&place));
        }
        let path = match section {
            "parameters" => {
                let is_table = |name: &str| {
                    self.root
                        .get(section)
                        .and_then(|all| all.get(name))
                        .is_some_and(|table| !table.entries().is_empty())
                };
                let path = rest
                    .split_once('.')
                    .filter(|&(name, _)| is_table(name))
                    .map_or(vec![rest], |(name, key)| vec![name, key]);
                self.check_parameter(path[0]).map_err(|error| error.at(&place))?;
                path
            }
            "sweep" => vec![unquoted(rest)],
            "types" if matches!(value.value, TomlValue::Table(_)) => vec![unquoted(rest)],
            "types" => {
                rest.rsplit_once('.').map_or(vec![rest], |(name, key)| vec![unquoted(name), key])
            }
            _ => rest.split('.').collect(),
        };
        let has_forms = matches!(section, "defaults" | "types");
        put_below(self.root.slot(section, TomlItem::empty_table(&place))?, &path, value, has_forms)
    }

    /// A parameter may be new only if an expression names it: else it is surely misspelt.
    fn check_parameter(&self, name: &str) -> Result<()> {
        let known = self.root.get("parameters").map_or(&[][..], TomlItem::entries);
        let names_it = |text: &str| text.contains(name) && names_in(text).iter().any(|n| n == name);
        if known.iter().any(|entry| &*entry.key == name)
            || self.root.has_text(&names_it)
            || self.bases.iter().chain([&self.amendments]).any(|layer| layer.has_text(&names_it))
        {
            return Ok(());
        }
        let known = known.iter().map(|entry| &*entry.key);
        Err(unknown("parameter", name, known, "define it under [parameters]"))
    }

    /// `rest` is an id, which may have dots, and then a key.
    fn put_in_list(&mut self, section: &str, rest: &str, value: TomlItem) -> Result<()> {
        let id_key = id_key(section);
        let (id, path) = split_id(rest).ok_or_else(|| {
            let cure = format!("write {section}.ID.KEY=VALUE");
            Error::input(format!("`{section}.{rest}` does not name both an id and a key"), cure)
        })?;
        let id_of = |table: &TomlItem| table.get(id_key).and_then(TomlItem::name);
        let position = |tree: &TomlItem| {
            tree.items_of(section).iter().position(|table| id_of(table).as_deref() == Some(id))
        };
        let (tree, index) = match position(&self.root) {
            // An option's tables come after the scenario's, and its `set` after both.
            Some(index) if self.bought.is_empty() || !AMENDING.contains(&section) => {
                (&mut self.root, Some(index))
            }
            _ if AMENDING.contains(&section) => {
                let index = position(&self.amendments);
                (&mut self.amendments, index)
            }
            _ => {
                let known: Vec<_> = self.root.items_of(section).iter().filter_map(id_of).collect();
                let otherwise = format!("add a [[{section}]] to the scenario");
                return Err(unknown(section, id, known.iter().map(String::as_str), &otherwise));
            }
        };
        let empty = TomlItem::new(TomlValue::List(<_>::default()), &value.place);
        let tables = tree.slot(section, empty)?.items_mut();
        if index.is_none() {
            let mut table = TomlItem::empty_table(&value.place);
            table.insert(id_key, TomlItem::from_text(id, &value.place))?;
            tables.push(table);
        }
        let index = index.unwrap_or(tables.len() - 1);
        put_below(&mut tables[index], &path, value, true)
    }
}

fn option_place(option: String) -> Place {
    Place::whole(&SourceText::new(option, ""))
}

pub(super) fn unquoted(key: &str) -> &str {
    let within = |quote| key.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or(within('\'')).unwrap_or(key)
}

/// The key is the last part, or the last two within a disk's `region`; all before it is the id.
fn split_id(rest: &str) -> Option<(&str, Vec<&str>)> {
    let (id, key) = rest.rsplit_once('.')?;
    Some(match id.strip_suffix(".region") {
        Some(id) if ["south", "north", "west", "east"].contains(&key) => {
            (unquoted(id), vec!["region", key])
        }
        _ => (unquoted(id), vec![key]),
    })
}

/// Sets the key at `path`. With `replaces_conflicts`, it removes the keys that conflict with it.
pub(super) fn put_below(
    mut table: &mut TomlItem,
    path: &[&str],
    value: TomlItem,
    replaces_conflicts: bool,
) -> Result<()> {
    let Some((key, parents)) = path.split_last() else { return Ok(()) };
    for parent in parents {
        table = table.slot(parent, TomlItem::empty_table(&value.place))?;
    }
    let conflicts: &[&str] = match *key {
        _ if !replaces_conflicts => &[],
        "connect" => &["from", "to"],
        "from" | "to" => &["connect"],
        _ if FORMS.contains(key) => &FORMS,
        _ => &[],
    };
    conflicts.iter().for_each(|conflict| table.remove(conflict));
    table.insert(key, value)
}
