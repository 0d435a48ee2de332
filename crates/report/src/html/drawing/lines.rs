//! The links as lines, in a bounded number of strokes.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::geometry::{PagePoint, along};
use super::graph::DrawnGraph;
use super::layout::{GraphLayout, SymbolKind};

/// At some 24 bytes each, these keep a drawing well under a megabyte.
const MAX_STROKES: usize = 24_000;
const FINEST_GRID: f64 = 0.1;
/// Parallel links bow to alternate sides, and past this many lie on each other.
const MAX_BOWS: usize = 2;

/// By link: the line that shows it, which is a single point if it lies within one symbol.
pub(super) fn lines(graph: &DrawnGraph, layout: &GraphLayout) -> Vec<Vec<PagePoint>> {
    let mut earlier: FxHashMap<[usize; 2], usize> = FxHashMap::default();
    let line = |link: usize| {
        let [a, b] = layout.ends(graph, link);
        let (from, to) = (layout.symbols[a].at, layout.symbols[b].at);
        if let Some(link_path) = layout.link_paths.get(&link) {
            return link_path.points.clone();
        } else if a == b {
            return vec![from];
        }
        let count = earlier.entry([a.min(b), a.max(b)]).or_default();
        let bow = std::mem::replace(count, *count + 1).min(MAX_BOWS);
        if bow == 0 || [a, b].iter().any(|&symbol| layout.symbols[symbol].kind == SymbolKind::Fold)
        {
            return vec![from, to];
        }
        let side = if (bow % 2 == 1) == (a < b) { 1.0 } else { -1.0 };
        let depth = side * bow.div_ceil(2) as f64 * (10.0 / (to - from).length()).min(0.2);
        let point = |along: f64| {
            from.between(to, along) + (to - from).across() * (4.0 * along * (1.0 - along) * depth)
        };
        (0..=8).map(|step| point(f64::from(step) / 8.0)).collect()
    };
    (0..graph.links.len()).map(line).collect()
}

/// The distinct straight strokes of some lines.
pub(super) struct Strokes {
    pub strokes: Vec<[PagePoint; 2]>,
    /// Whether their ends had to be moved visibly, to merge enough of them.
    pub coarse: bool,
}

impl Strokes {
    pub fn of<'a>(lines: impl Iterator<Item = &'a Vec<PagePoint>> + Clone) -> Self {
        let mut grid = FINEST_GRID;
        loop {
            let snap = |at: PagePoint| ((at.x / grid).round() as i32, (at.y / grid).round() as i32);
            let back = |(x, y): (i32, i32)| PagePoint::new(f64::from(x), f64::from(y)) * grid;
            let mut seen = FxHashSet::default();
            let legs = lines.clone().flat_map(|line| line.windows(2));
            let strokes: Vec<_> = legs
                .map(|leg| (snap(leg[0]), snap(leg[1])))
                .filter(|&(from, to)| from != to && seen.insert((from.min(to), from.max(to))))
                .map(|(from, to)| [back(from), back(to)])
                .take(MAX_STROKES + 1)
                .collect();
            if strokes.len() <= MAX_STROKES {
                return Self { strokes, coarse: grid > 1.0 };
            }
            grid = (grid + 1.0).floor().max((grid * 1.3).floor());
        }
    }

    /// As the `d` of an SVG path.
    pub fn path(&self) -> String {
        let (mut path, mut pen) = (String::new(), None);
        for &[from, to] in &self.strokes {
            if pen != Some(from) {
                let _ = write!(path, "M{}", pair(from));
            }
            let _ = write!(path, "L{}", pair(to));
            pen = Some(to);
        }
        path
    }
}

/// An arrowhead halfway along a line, as part of the `d` of an SVG path.
pub(super) fn arrow(line: &[PagePoint]) -> String {
    let (at, way) = along(line, 0.5);
    let [left, right] = [2.8, -2.8].map(|side| pair(at - way * 3.5 + way.across() * side));
    format!("M{left}L{}L{right}Z", pair(at + way * 3.5))
}

pub(super) fn tenths(length: f64) -> f64 {
    (length * 10.0).round() / 10.0 + 0.0
}

pub(super) fn pair(point: PagePoint) -> String {
    format!("{} {}", tenths(point.x), tenths(point.y))
}
