//! A scenario's TOML as a tree in which every key and value knows its place.
//!
//! Lists and tables are shared between copies until one is changed, so a sweep's points are cheap.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::Place;
use fibercut_base::words::number;

#[derive(Clone, Debug)]
pub(super) enum TomlValue {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(Box<str>),
    List(Arc<Vec<TomlItem>>),
    /// In the order of the file.
    Table(Arc<Vec<TomlEntry>>),
}

#[derive(Clone, Debug)]
pub(super) struct TomlItem {
    pub value: TomlValue,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(super) struct TomlEntry {
    pub key: Arc<str>,
    pub key_place: Place,
    pub item: TomlItem,
}

impl TomlItem {
    pub fn new(value: TomlValue, place: &Place) -> Self {
        Self { value, place: place.clone() }
    }

    pub fn empty_table(place: &Place) -> Self {
        Self::new(TomlValue::Table(Arc::default()), place)
    }

    pub fn from_text(text: &str, place: &Place) -> Self {
        Self::new(TomlValue::Text(text.into()), place)
    }

    pub fn from_toml(value: toml::Value, place: &Place) -> Self {
        let value = match value {
            toml::Value::Boolean(switch) => TomlValue::Boolean(switch),
            toml::Value::Integer(whole) => TomlValue::Integer(whole),
            toml::Value::Float(real) => TomlValue::Float(real),
            toml::Value::String(text) => TomlValue::Text(text.into()),
            toml::Value::Datetime(date) => TomlValue::Text(date.to_string().into()),
            toml::Value::Array(list) => TomlValue::List(Arc::new(
                list.into_iter().map(|value| Self::from_toml(value, place)).collect(),
            )),
            toml::Value::Table(table) => {
                let entries = table.into_iter().map(|(key, value)| TomlEntry {
                    key: key.into(),
                    key_place: place.clone(),
                    item: Self::from_toml(value, place),
                });
                TomlValue::Table(Arc::new(entries.collect()))
            }
        };
        Self::new(value, place)
    }

    /// A table's entries; none for anything else.
    pub fn entries(&self) -> &[TomlEntry] {
        if let TomlValue::Table(entries) = &self.value { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&TomlItem> {
        self.entries().iter().find(|entry| &*entry.key == key).map(|entry| &entry.item)
    }

    /// A list's items. Anything else is a list of one.
    pub fn items(&self) -> &[TomlItem] {
        if let TomlValue::List(items) = &self.value { items } else { std::slice::from_ref(self) }
    }

    pub fn items_of(&self, key: &str) -> &[TomlItem] {
        self.get(key).map_or(&[], TomlItem::items)
    }

    /// Where a key's value is, or else this table.
    pub fn place_of(&self, key: &str) -> &Place {
        &self.get(key).unwrap_or(self).place
    }

    /// Text, or a whole number used as a name.
    pub fn name(&self) -> Option<String> {
        match &self.value {
            TomlValue::Text(text) => Some(text.to_string()),
            TomlValue::Integer(whole) => Some(whole.to_string()),
            TomlValue::Boolean(_)
            | TomlValue::Float(_)
            | TomlValue::List(_)
            | TomlValue::Table(_) => None,
        }
    }

    /// A list's items, after making anything else a list of one.
    pub fn items_mut(&mut self) -> &mut Vec<TomlItem> {
        if !matches!(self.value, TomlValue::List(_)) {
            self.value = TomlValue::List(Arc::new(vec![self.clone()]));
        }
        let TomlValue::List(items) = &mut self.value else { unreachable!("just made a list") };
        Arc::make_mut(items)
    }

    /// A key's value, which is `fresh` if the key is new. Fails unless this is a table.
    pub fn slot(&mut self, key: &str, fresh: TomlItem) -> Result<&mut TomlItem> {
        let value = &mut self.value;
        let TomlValue::Table(entries) = value else {
            let cause = format!("there is no key `{key}` inside {}", value.describe());
            return Err(Error::input(cause, "give the whole value anew").at(&fresh.place));
        };
        let entries = Arc::make_mut(entries);
        let index = entries.iter().position(|entry| &*entry.key == key).unwrap_or_else(|| {
            entries.push(TomlEntry {
                key: key.into(),
                key_place: fresh.place.clone(),
                item: fresh,
            });
            entries.len() - 1
        });
        Ok(&mut entries[index].item)
    }

    pub fn insert(&mut self, key: &str, item: TomlItem) -> Result<()> {
        let slot = self.slot(key, item.clone())?;
        *slot = item;
        Ok(())
    }

    pub fn remove(&mut self, key: &str) {
        if self.get(key).is_some()
            && let TomlValue::Table(entries) = &mut self.value
        {
            Arc::make_mut(entries).retain(|entry| &*entry.key != key);
        }
    }

    /// Whether any text in the tree passes the test.
    pub fn has_text(&self, test: &impl Fn(&str) -> bool) -> bool {
        match &self.value {
            TomlValue::Text(text) => test(text),
            TomlValue::List(items) => items.iter().any(|item| item.has_text(test)),
            TomlValue::Table(entries) => entries.iter().any(|entry| entry.item.has_text(test)),
            TomlValue::Boolean(_) | TomlValue::Integer(_) | TomlValue::Float(_) => false,
        }
    }
}

impl TomlValue {
    /// As TOML, in one spelling for each value.
    pub fn written(&self) -> String {
        match self {
            Self::Boolean(switch) => switch.to_string(),
            Self::Integer(whole) => whole.to_string(),
            Self::Float(real) => number(*real),
            Self::Text(text) => format!("{text:?}"),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(|item| item.value.written()).collect();
                format!("[{}]", items.join(", "))
            }
            Self::Table(entries) => {
                let write =
                    |entry: &TomlEntry| format!("{} = {}", entry.key, entry.item.value.written());
                format!("{{ {} }}", entries.iter().map(write).collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// For a message that says what was found.
    pub fn describe(&self) -> String {
        match self {
            Self::Boolean(switch) => format!("`{switch}`"),
            Self::Integer(_) | Self::Float(_) => format!("the number {}", self.written()),
            Self::Text(text) => format!("the text `{}`", &text[..text.floor_char_boundary(60)]),
            Self::List(_) => "a list".into(),
            Self::Table(_) => "a table".into(),
        }
    }
}
