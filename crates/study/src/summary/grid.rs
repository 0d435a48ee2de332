//! Where the points of a sweep lie, and parts of the sweep in words.

use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{self, counted};
use fibercut_scenario::SweepValue;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Alternatives in one description, and stretches of one key in one alternative.
const MOST_PARTS: usize = 4;

/// A swept key's value at one point, in the form that a batch stores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Coordinate {
    Number(serde_json::Number),
    Text(String),
}

impl From<SweepValue> for Coordinate {
    fn from(value: SweepValue) -> Self {
        let number = value.number.and_then(|_| value.text.parse().ok());
        number.map_or(Self::Text(value.text), Self::Number)
    }
}

impl Coordinate {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => number.as_f64(),
            Self::Text(_) => None,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Number(whole) if !whole.is_f64() => whole.to_string(),
            Self::Number(real) => real.as_f64().map(words::number).unwrap_or_default(),
            Self::Text(text) => text.clone(),
        }
    }
}

/// One swept key.
pub struct Dimension {
    pub key: String,
    /// Its distinct values: rising if all are numbers, or else as they first came.
    pub values: Vec<Coordinate>,
    /// By point: a position in `values`.
    pub steps: Vec<u32>,
    known: FxHashMap<String, u32>,
}

impl Dimension {
    pub fn new(key: String, points: usize) -> Self {
        let (values, known) = Default::default();
        Self { key, values, steps: Vec::with_capacity(points), known }
    }

    pub fn push(&mut self, value: &Coordinate) {
        let step = self.known.entry(value.text()).or_insert_with(|| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        });
        self.steps.push(*step);
    }

    pub fn is_numeric(&self) -> bool {
        self.values.iter().all(|value| value.number().is_some())
    }

    /// Puts the values in order, once all points are in.
    pub fn sort_values(&mut self) {
        self.known = FxHashMap::default();
        let numbers: Option<Vec<f64>> = self.values.iter().map(Coordinate::number).collect();
        let Some(numbers) = numbers else { return };
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.compact_sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        let mut rank = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&old, new)| rank[old] = new);
        self.steps.iter_mut().for_each(|step| *step = rank[*step as usize]);
        self.values = order.iter().map(|&old| self.values[old].clone()).collect();
    }

    pub fn text(&self, step: u32) -> String {
        self.values[step as usize].text()
    }

    pub fn overview(&self) -> String {
        let count = self.values.len() as u32;
        if self.is_numeric() && count > 3 {
            let values = counted(self.values.len(), "value");
            return format!("{values} from {} to {}", self.text(0), self.text(count - 1));
        }
        shortened(self.values.iter().map(Coordinate::text).collect(), ", ", 8)
    }

    /// The chosen steps in words. Each comes with its position among the steps that there were.
    fn condition(&self, chosen: &[(usize, u32)]) -> String {
        let is_numeric = self.is_numeric();
        let stretches =
            chosen.chunk_by(|&(position, _), &(next, _)| is_numeric && position + 1 == next);
        let stretch = |steps: &[(usize, u32)]| {
            let ((_, first), (_, last)) = (steps[0], steps[steps.len() - 1]);
            match steps.len() {
                1 => format!("= {}", self.text(first)),
                _ => format!("from {} to {}", self.text(first), self.text(last)),
            }
        };
        format!("{} {}", self.key, shortened(stretches.map(stretch).collect(), " or ", MOST_PARTS))
    }
}

fn shortened(mut parts: Vec<String>, between: &str, most: usize) -> String {
    if parts.len() > most + 1 {
        let more = parts.len() - most;
        parts.truncate(most);
        parts.push(format!("{more} more"));
    }
    parts.join(between)
}

/// Describes in words the points that are marked `true`.
pub(super) fn region(dimensions: &[Dimension], mut points: Vec<(usize, bool)>) -> String {
    // The key with the most values comes last, where it is described in ranges.
    let mut order: Vec<_> = dimensions.iter().collect();
    order.compact_sort_by_key(|dimension| dimension.values.len());
    match &alternatives(&order, &mut points)[..] {
        [] if points.iter().any(|&(_, is_marked)| is_marked) => "some repeats of a point".into(),
        [] => "nowhere".into(),
        [all] if all.is_empty() => "everywhere".into(),
        parts => shortened(parts.iter().map(|part| part.join(" and ")).collect(), "; ", MOST_PARTS),
    }
}

/// Lists of conditions. A point is marked if it meets every condition of some list.
fn alternatives(dimensions: &[&Dimension], points: &mut [(usize, bool)]) -> Vec<Vec<String>> {
    let marked = points.iter().filter(|&&(_, is_marked)| is_marked).count();
    if marked == points.len() {
        return vec![Vec::new()];
    }
    let Some((first, others)) = dimensions.split_first().filter(|_| marked > 0) else {
        return Vec::new();
    };
    let step = |&(point, _): &(usize, bool)| first.steps[point];
    points.compact_sort_by_key(step);
    // Group the values of this key at which the conditions on the other keys are the same.
    let mut groups: FxHashMap<_, Vec<(usize, u32)>> = FxHashMap::default();
    for (position, part) in points.chunk_by_mut(|a, b| step(a) == step(b)).enumerate() {
        let chosen = (position, step(&part[0]));
        groups.entry(alternatives(others, part)).or_default().push(chosen);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    if groups.len() == 1 {
        let (conditions, _) = groups.remove(0);
        return conditions;
    }
    groups.compact_sort_by_key(|(_, chosen)| chosen[0]);
    let mut all = Vec::new();
    for (group, chosen) in groups {
        let condition = [first.condition(&chosen)];
        all.extend(group.iter().map(|rest| [&condition[..], rest].concat()));
    }
    all
}
