//! The `[parameters]` table, whose values may be expressions over each other in any order.

use std::cell::Cell;

use fibercut_base::error::{Error, Result};
use fibercut_base::units::Amount;
use fibercut_base::words::some_of;
use fibercut_model::stats::Distribution;
use rustc_hash::FxHashMap;

use super::decode::decode;
use super::expression::{SumWork, evaluate, is_name, names_in};
use super::keys::DistributionKeys;
use super::names::unknown;
use super::source::Scenario;
use super::toml_tree::{TomlEntry, TomlItem, TomlValue};

pub(super) struct Parameters<'a> {
    entries: &'a [TomlEntry],
    positions: FxHashMap<&'a str, usize>,
    values: Vec<Option<f64>>,
    used: Vec<Cell<bool>>,
    sum_work: SumWork,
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
            sum_work: SumWork::default(),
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
                    let cycle = path
                        .iter()
                        .filter_map(|&(parameter, _)| parameter)
                        .skip_while(|&at| at != next);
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
                    let value = match matches!(item.value, TomlValue::Table(_)) {
                        true => distribution(item, self).map(Distribution::mean),
                        false => self.number(item),
                    };
                    self.values[ready] = Some(value.map_err(within)?);
                    path.pop();
                }
                (None, None) => break,
            }
        }
        Ok(())
    }

    pub fn named_by(&self, position: usize) -> Vec<usize> {
        let item = &self.entries[position].item;
        let texts =
            item.entries().iter().map(|entry| &entry.item).chain([item]).filter_map(TomlItem::name);
        texts
            .flat_map(|text| names_in(&text))
            .filter_map(|name| self.positions.get(&*name).copied())
            .collect()
    }

    /// The value of a number or an expression, which is never NaN.
    pub fn number(&self, item: &TomlItem) -> Result<f64> {
        let value = match &item.value {
            TomlValue::Integer(whole) => Ok(*whole as f64),
            TomlValue::Float(real) => Ok(*real),
            TomlValue::Text(text) => {
                evaluate(text, &self.sum_work, &mut |name| self.value_of(name))
            }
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

fn distribution(table: &TomlItem, parameters: &Parameters) -> Result<Distribution> {
    let DistributionKeys { mean, error_factor, min, max, failures, exposure } =
        decode(table, parameters)?;
    let refuse = |cause, cure| Err(Error::input(cause, cure).at(&table.place));
    let [mean, error_factor, exposure] =
        [mean, error_factor, exposure].map(|amount| amount.map(Amount::get));
    match (table.entries().len(), mean.zip(error_factor), min.zip(max), failures.zip(exposure)) {
        (2, Some((mean, error_factor)), ..)
            if mean > 0.0 && (1.0..=1000.0).contains(&error_factor) =>
        {
            Ok(Distribution::Lognormal { mean, error_factor })
        }
        (2, Some(_), ..) => refuse(
            "that is no lognormal distribution",
            "give a `mean` above 0, and an `error_factor` from 1 to 1000",
        ),
        (2, _, Some((min, max)), _) if min <= max && (max - min).is_finite() => {
            Ok(Distribution::Uniform { min, max })
        }
        (2, _, Some(_), _) => {
            refuse("`min` is not below `max`", "give the least value, then the most")
        }
        (2, _, _, Some((failures, rate))) if rate > 0.0 => {
            Ok(Distribution::Gamma { shape: failures as f64 + 0.5, rate })
        }
        (2, _, _, Some(_)) => refuse("`exposure` is 0", "give what the failures were counted over"),
        _ => refuse(
            "these keys make no distribution",
            "give `mean` and `error_factor`, `min` and `max`, or `failures` and `exposure`",
        ),
    }
}

impl Scenario {
    /// Fails if there is none.
    #[doc(hidden)]
    pub fn uncertain_parameters(&self) -> Result<Vec<(String, Distribution)>> {
        let (parameters, mut found) = (Parameters::of(&self.root)?, Vec::new());
        let is_uncertain = |at: usize| !parameters.entries[at].item.entries().is_empty();
        for at in (0..parameters.entries.len()).filter(|&at| is_uncertain(at)) {
            let TomlEntry { key, item, .. } = &parameters.entries[at];
            let (mut waiting, mut seen) =
                (parameters.named_by(at), vec![false; parameters.entries.len()]);
            while let Some(next) = waiting.pop() {
                if is_uncertain(next) {
                    let cause = format!(
                        "the distribution of `{key}` depends on `{}`, which is uncertain too",
                        parameters.entries[next].key
                    );
                    return Err(Error::input(
                        cause,
                        "give it plain numbers, and multiply the two where they are used",
                    )
                    .at(&item.place));
                } else if !std::mem::replace(&mut seen[next], true) {
                    waiting.extend(parameters.named_by(next));
                }
            }
            found.push((key.to_string(), distribution(item, &parameters)?));
        }
        let cure = "under [parameters], write one such as `cuts = { mean = 100, error_factor = 3 }`, and use it in failure data";
        let none =
            || Error::input("no parameter is uncertain", cure).at(self.root.place_of("parameters"));
        Some(found).filter(|found| !found.is_empty()).ok_or_else(none)
    }

    #[doc(hidden)]
    pub fn with_parameters<'a>(
        &self,
        values: impl Iterator<Item = (&'a str, f64)>,
    ) -> Result<Self> {
        let mut scenario = self.clone();
        let table = scenario.root.slot("parameters", TomlItem::empty_table(self.place()))?;
        for (name, value) in values {
            table.insert(name, TomlItem::new(TomlValue::Float(value), table.place_of(name)))?;
        }
        Ok(scenario)
    }
}
