//! The `[sweep]` table: the points at which a scenario is run.

use std::path::PathBuf;
use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::SWEEP_POINTS;
use fibercut_base::place::Place;
use fibercut_base::words::{grouped, number};

use super::decode::decode;
use super::keys::{RangeKeys, RangeScale};
use super::parameters::Parameters;
use super::source::Scenario;
use super::tables::read_points;
use super::toml_tree::{TomlItem, TomlValue};

/// The key of `[sweep]` that names a table of points.
const FILE: &str = "file";

/// Every combination of the axes' values. The last axis changes fastest.
#[derive(Clone)]
pub struct ParameterSweep {
    base: Scenario,
    keys: Vec<String>,
    axes: Vec<ParameterAxis>,
    /// The axis of each key.
    axis_of: Vec<usize>,
}

#[derive(Clone)]
enum ParameterAxis {
    Range {
        from: f64,
        to: f64,
        steps: usize,
        is_log: bool,
        place: Place,
    },
    /// A value for each of the axis's keys at each step: one for a list, several for a table.
    Rows(Arc<Vec<Vec<TomlItem>>>),
}

/// A swept key's value at one point.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct SweepValue {
    /// The value as `results.csv` gives it.
    pub text: String,
    /// Set where the value is a plain number.
    pub number: Option<f64>,
}

impl SweepValue {
    #[doc(hidden)]
    pub fn of_text(text: impl Into<String>) -> Self {
        Self { text: text.into(), number: None }
    }
}

impl ParameterAxis {
    fn len(&self) -> usize {
        match self {
            Self::Range { steps, .. } => *steps,
            Self::Rows(rows) => rows.len(),
        }
    }

    fn values(&self, step: usize) -> Vec<TomlItem> {
        match self {
            Self::Rows(rows) => rows[step].clone(),
            &Self::Range { from, to, steps, is_log, ref place } => {
                let share = step as f64 / (steps - 1).max(1) as f64;
                let between = |from: f64, to: f64| from * (1.0 - share) + to * share;
                // Twelve digits leave out the rounding errors, so that 1e-7 is written as that.
                let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
                let value = match step {
                    0 => from,
                    _ if step + 1 == steps => to,
                    _ if is_log => tidy(between(from.ln(), to.ln()).exp()),
                    _ if between(from, to).abs() < 1e-14 * (to - from).abs() => 0.0,
                    _ => tidy(between(from, to)),
                };
                vec![TomlItem::new(TomlValue::Float(value), place)]
            }
        }
    }
}

impl Scenario {
    /// The sweep, if there is one. An axis whose key was overridden is left out.
    #[doc(hidden)]
    pub fn sweep(&self) -> Result<Option<ParameterSweep>> {
        let Some(table) = self.root.get("sweep") else { return Ok(None) };
        if table.entries().is_empty() {
            let cure = "give it lines such as \"parameters.u\" = [1e-4, 1e-3]";
            return Err(Error::input("[sweep] has no keys", cure).at(&table.place));
        }
        let mut base = self.clone();
        base.root.remove("sweep");
        base.pinned.clear();
        let mut sweep =
            ParameterSweep { base, keys: Vec::new(), axes: Vec::new(), axis_of: Vec::new() };
        let parameters = Parameters::of(&self.root)?;
        for (key, item) in dotted_entries(table) {
            if !self.pinned.contains(&key) {
                let added = self.axis(&key, item, &parameters).and_then(|axis| sweep.add(axis));
                added.map_err(|error| error.within(format!("sweep of `{key}`")).at(&item.place))?;
            }
        }
        Ok(Some(sweep))
    }

    pub(super) fn sweep_file(&self) -> Option<PathBuf> {
        Some(self.origin.folder.join(self.root.get("sweep")?.get(FILE)?.name()?))
    }

    fn axis(
        &self,
        key: &str,
        item: &TomlItem,
        parameters: &Parameters<'_>,
    ) -> Result<(Vec<String>, ParameterAxis)> {
        if let Some(path) = self.sweep_file().filter(|_| key == FILE) {
            let (keys, rows) = read_points(&path)?;
            if let Some(key) = keys.iter().find(|key| self.pinned.contains(key)) {
                let cause = format!("`{key}` is both overridden and a column of the table");
                return Err(Error::input(cause, "leave out the override or the column"));
            }
            return Ok((keys, ParameterAxis::Rows(Arc::new(rows))));
        }
        let axis = if matches!(item.value, TomlValue::Table(_)) {
            range(&decode(item, parameters)?, item)?
        } else {
            ParameterAxis::Rows(Arc::new(
                item.items().iter().map(|item| vec![item.clone()]).collect(),
            ))
        };
        Ok((vec![key.into()], axis))
    }
}

/// The entries with their whole dotted keys, whether or not those were written in quotes.
fn dotted_entries(table: &TomlItem) -> Vec<(String, &TomlItem)> {
    let mut found = Vec::new();
    for entry in table.entries() {
        let inner = entry.item.entries();
        let is_value =
            |item: &TomlItem| !matches!(item.value, TomlValue::List(_) | TomlValue::Table(_));
        if inner.is_empty() || inner.iter().any(|entry| is_value(&entry.item)) {
            found.push((entry.key.to_string(), &entry.item));
        } else {
            let below = dotted_entries(&entry.item).into_iter();
            found.extend(below.map(|(key, item)| (format!("{}.{key}", entry.key), item)));
        }
    }
    found
}

fn range(keys: &RangeKeys, item: &TomlItem) -> Result<ParameterAxis> {
    let RangeKeys { from, to, steps, scale } = *keys;
    let is_log = scale == Some(RangeScale::Log);
    if !from.is_finite() || !to.is_finite() {
        return Err(Error::input("an end of the range is infinite", "give finite ends"));
    }
    if is_log && from.min(to) <= 0.0 {
        let cure = "give ends above 0, or list the values";
        return Err(Error::input("a log range cannot reach 0 or below", cure));
    }
    if steps < 2 && from != to {
        let cure = "`steps` counts the values, both ends included: give 2 or more";
        return Err(Error::input("too few steps to reach `to`", cure).at(item.place_of("steps")));
    }
    let steps = steps.min(SWEEP_POINTS + 1) as usize;
    Ok(ParameterAxis::Range { from, to, steps, is_log, place: item.place.clone() })
}

impl ParameterSweep {
    fn add(&mut self, (keys, axis): (Vec<String>, ParameterAxis)) -> Result<()> {
        if axis.len() == 0 {
            return Err(Error::input("it has no values", "give at least one"));
        }
        if self.point_count() as u64 * axis.len() as u64 > SWEEP_POINTS {
            return Err(Error::input(
                format!("the sweep has more than the limit of {} points", grouped(SWEEP_POINTS)),
                "take fewer steps, or split it into several sweeps",
            ));
        }
        for key in keys {
            if self.keys.contains(&key) {
                return Err(Error::input(format!("`{key}` is swept twice"), "keep one of them"));
            }
            if key.split('.').next() == Some("sweep") {
                return Err(Error::input("a sweep cannot change itself", "sweep another key"));
            }
            self.keys.push(key);
            self.axis_of.push(self.axes.len());
        }
        self.axes.push(axis);
        Ok(())
    }

    /// The dotted keys that change, in the order of the file.
    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    /// There is at least one.
    pub fn point_count(&self) -> usize {
        self.axes.iter().map(ParameterAxis::len).product()
    }

    /// Whether the key at this position of [`Self::keys`] runs over a log range.
    pub fn is_logarithmic(&self, key: usize) -> bool {
        matches!(self.axes[self.axis_of[key]], ParameterAxis::Range { is_log: true, .. })
    }

    fn items(&self, index: usize) -> impl Iterator<Item = TomlItem> {
        let mut stride = self.point_count();
        self.axes.iter().flat_map(move |axis| {
            stride /= axis.len();
            axis.values(index / stride % axis.len())
        })
    }

    /// Each key's value at a point.
    pub fn values(&self, index: usize) -> Vec<SweepValue> {
        let describe = |item: TomlItem| match item.value {
            TomlValue::Integer(whole) => {
                SweepValue { text: whole.to_string(), number: Some(whole as f64) }
            }
            TomlValue::Float(real) => SweepValue { text: number(real), number: Some(real) },
            TomlValue::Text(text) => SweepValue::of_text(text),
            other @ (TomlValue::Boolean(_) | TomlValue::List(_) | TomlValue::Table(_)) => {
                SweepValue { text: other.written(), number: None }
            }
        };
        self.items(index).map(describe).collect()
    }

    pub fn scenario_at(&self, index: usize) -> Result<Scenario> {
        let mut scenario = self.base.clone();
        for (key, item) in self.keys.iter().zip(self.items(index)) {
            scenario.put(key, item)?;
        }
        Ok(scenario)
    }
}
