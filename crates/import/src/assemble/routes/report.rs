//! What to say of the gaps that are left in a map.

use std::collections::BTreeMap;

use fibercut_base::error::Note;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, grouped, number, rounded};

use super::NEAR_MISS_KM;
use super::gaps::Gap;
use crate::draft::MapPoint;

const KEY: &str = "`network.join_within_km`";
const ISLANDS_KEY: &str = "`network.join_islands_within_km`";

pub(super) struct OpenGaps {
    pub components: usize,
    /// The shortest gaps that would connect the pieces, shortest first.
    pub between_components: Vec<Gap>,
    /// Dead ends that are near something, each with its gap.
    pub dead_ends: Vec<(f64, usize)>,
    /// Dead ends that lie on a route which names other ends.
    pub passed: Vec<usize>,
    /// Wide gaps that were closed although that made a ring, each with its node.
    pub rings: Vec<(f64, usize)>,
    /// Points that two routes have in common, and where they are not joined.
    pub crossings: Vec<MapPoint>,
}

impl OpenGaps {
    /// `is_drawn` says that the map's connections come from its routes and not from names, and
    /// `is_chosen` that the user has set the joining distance.
    pub fn notes(
        self,
        describe: impl Fn(usize) -> String,
        is_drawn: bool,
        is_chosen: bool,
    ) -> Vec<Note> {
        let listed = |gaps: &[(f64, usize)]| {
            gaps.iter().map(|&(km, node)| format!("{}: {}", describe(node), shown(km))).collect()
        };
        let between: Vec<_> =
            self.between_components.iter().map(|gap| (gap.km, gap.node)).collect();
        let near = between.iter().chain(&self.dead_ends).filter(|&&(km, _)| km <= NEAR_MISS_KM);
        let near: BTreeMap<_, _> = near.map(|&(km, node)| (node, km)).collect();
        let mut near: Vec<_> = near.into_iter().map(|(node, km)| (km, node)).collect();
        near.compact_sort_by(|(km, _), (other, _)| km.total_cmp(other));
        let mut notes = Vec::new();
        if let Some(&(widest, node)) = between.last().filter(|_| is_drawn || !near.is_empty()) {
            let outcome = match self.components - between.len() {
                1 => "connect the network".to_owned(),
                left => format!("leave {left}, as some have no coordinates"),
            };
            let reach = at_least(widest);
            let without_rings = match widest <= NEAR_MISS_KM {
                true => String::new(),
                false => format!(
                    "; so wide a distance may also close rings that are not there, so set {ISLANDS_KEY} = {reach} instead, which adds none"
                ),
            };
            let summary = format!(
                "the routes make {} pieces; {KEY} = {reach} would {outcome}: the widest gap is {}, \
                 from {}{without_rings}",
                self.components,
                shown(widest),
                describe(node)
            );
            notes.push(Note::listing(summary, listed(&between)).into_warning());
        }
        if let Some(&(widest, _)) = near.last() {
            let summary = format!(
                "{} near {}: a dead end or site within {} of a route that it is not joined to; \
                 {KEY} = {} would join {}",
                grouped(near.len() as u64),
                if near.len() == 1 { "miss" } else { "misses" },
                shown(NEAR_MISS_KM),
                at_least(widest),
                if near.len() == 1 { "it" } else { "them" }
            );
            let note = Note::listing(summary, listed(&near));
            notes.push(if is_chosen && notes.is_empty() { note } else { note.into_warning() });
        }
        if let Some(&(widest, node)) = self.rings.last() {
            let summary = format!(
                "{KEY} closes {} that may not be there, the widest over a gap of {} from {}; to join \
                 only separate pieces, set {ISLANDS_KEY} instead",
                counted(self.rings.len(), "ring"),
                shown(widest),
                describe(node)
            );
            notes.push(Note::listing(summary, listed(&self.rings)).into_warning());
        }
        let crossings: Vec<_> =
            self.crossings.iter().map(|[x, y]| format!("{x:.5}, {y:.5}")).collect();
        if let Some(first) = crossings.first() {
            let summary = format!(
                "two routes have the same vertex but no end at {} ({first}), and are taken to cross \
                 there without a junction; if they are spliced, put a site there",
                counted(crossings.len(), "place")
            );
            notes.push(Note::listing(summary, crossings).into_warning());
        }
        let passed: Vec<_> = self.passed.into_iter().map(&describe).collect();
        if let Some(first) = passed.first() {
            let summary = format!(
                "{} on a route that names other ends, and not joined to it ({first}); if it is \
                 spliced there, split that route in the file",
                counted(passed.len(), "dead end")
            );
            notes.push(Note::listing(summary, passed).into_warning());
        }
        notes
    }
}

fn shown(km: f64) -> String {
    if km < 1.0 {
        format!("{} m", rounded(km * 1000.0, 2))
    } else {
        format!("{} km", rounded(km, 3))
    }
}

/// The next number above with two significant digits.
fn at_least(km: f64) -> String {
    let exponent = km.max(1e-9).log10().floor() as i32 - 1;
    let digits = (km * 10_f64.powi(-exponent) * (1.0 + 1e-9)).floor() + 1.0;
    number(format!("{digits}e{exponent}").parse().unwrap_or(km))
}
