//! The `[parameters]` table, whose values may be expressions over each other in any order.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::expression::{evaluate, is_name, names_in};
use super::names::unknown;
use super::toml_tree::{TomlEntry, TomlItem, TomlValue};
use crate::base::error::{Error, Result};
use crate::base::words::some_of;

pub(super) struct Parameters<'a> {
    entries: &'a [TomlEntry],
    positions: FxHashMap<&'a str, usize>,
    values: Vec<Option<f64>>,
    used: Vec<Cell<bool>>,
}

impl<'a> Parameters<'a> {
    pub fn of(root: &'a TomlItem) -> Result<Self> {
        let table = root.get("parameters");
        if let Some(table) = table.filter(|table| !matches!(table.value, TomlValue::Table(_))) {
            let cause = format!("`parameters` is {}, not a table", table.value.describe());
            return Err(Error::input(cause, "write [parameters], then `name = value` lines")
                .at(&table.place));
        }
        let entries = table.map_or(&[][..], TomlItem::entries);
        if let Some(entry) = entries.iter().find(|entry| !is_name(&entry.key)) {
            return Err(Error::input(
                format!("no expression could name the parameter `{}`", entry.key),
                "use letters, digits and underscores, and start with a letter",
            )
            .at(&entry.key_place));
        }
        let mut parameters = Self {
            entries,
            positions: entries.iter().enumerate().map(|(at, entry)| (&*entry.key, at)).collect(),
            values: vec![None; entries.len()],
            used: vec![Cell::new(false); entries.len()],
        };
        parameters.evaluate_all()?;
        Ok(parameters)
    }

    /// Evaluates each parameter after those that it names, by depth-first search. It does not
    /// recurse, since a chain of them can be long.
    fn evaluate_all(&mut self) -> Result<()> {
        let mut opened = vec![false; self.entries.len()];
        let mut path: Vec<(Option<usize>, Vec<usize>)> =
            vec![(None, (0..self.entries.len()).rev().collect())];
        while let Some((current, waiting)) = path.last_mut() {
            match (waiting.pop(), *current) {
                (Some(next), _) if self.values[next].is_some() => {}
                (Some(next), _) if opened[next] => {
                    let cycle = path.iter().filter_map(|step| step.0).skip_while(|&at| at != next);
                    let names = some_of(cycle.map(|at| &self.entries[at].key), 10);
                    return Err(Error::input(
                        format!("a cycle of parameters: {names}"),
                        "give one of them a plain number",
                    )
                    .at(&self.entries[next].item.place));
                }
                (Some(next), _) => {
                    opened[next] = true;
                    path.push((Some(next), self.named_by(next)));
                }
                (None, Some(ready)) => {
                    let TomlEntry { key, item, .. } = &self.entries[ready];
                    let within = |error: Error| error.within(format_args!("parameter `{key}`"));
                    self.values[ready] = Some(self.number(item).map_err(within)?);
                    path.pop();
                }
                (None, None) => break,
            }
        }
        Ok(())
    }

    fn named_by(&self, position: usize) -> Vec<usize> {
        let TomlValue::Text(text) = &self.entries[position].item.value else { return Vec::new() };
        names_in(text).iter().filter_map(|name| self.positions.get(&**name).copied()).collect()
    }

    /// The value of a number or an expression, which is never NaN.
    pub fn number(&self, item: &TomlItem) -> Result<f64> {
        let value = match &item.value {
            TomlValue::Integer(whole) => Ok(*whole as f64),
            TomlValue::Float(real) => Ok(*real),
            TomlValue::Text(text) => evaluate(text, &mut |name| self.value_of(name)),
            TomlValue::Boolean(_) | TomlValue::List(_) | TomlValue::Table(_) => Err(Error::input(
                format!("expected a number, found {}", item.value.describe()),
                "give a number, or an expression in quotes",
            )),
        };
        if value.as_ref().is_ok_and(|value| value.is_nan()) {
            let cure = "give a number, or an expression without 0/0 or the root of a negative";
            return Err(Error::input("the value is NaN, not a number", cure).at(&item.place));
        }
        value.map_err(|error| error.at(&item.place))
    }

    fn value_of(&self, name: &str) -> Result<f64> {
        let known = self.positions.get(name).and_then(|&at| Some((at, self.values[at]?)));
        let Some((position, value)) = known else {
            let names = self.entries.iter().map(|entry| &*entry.key);
            return Err(unknown("parameter", name, names, "define it under [parameters]"));
        };
        self.used[position].set(true);
        Ok(value)
    }

    /// Those that no expression has named so far.
    pub fn unused(&self) -> Vec<&str> {
        let marked = self.entries.iter().zip(&self.used);
        marked.filter(|(_, used)| !used.get()).map(|(entry, _)| &*entry.key).collect()
    }
}
