//! Routes that run together. They become shared risks if the user asks, and otherwise get a note.

use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::entry::{StretchEntry, Topology};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::{Kilometres, Probability};
use fibercut_base::words::{counted, number, rounded};

use super::link::ImportedLink;
use super::naming::UsedIds;
use super::routes::{ParallelRun, Surface, runs};

const KEY: &str = "`network.shared_risk_within_km`";
/// Routes this near get a note: a road's width, and the error of a drawn map.
const SUGGESTED_KM: f64 = 0.05;
/// Routes that run together so far get a warning. Less is usual on the way into a site.
const LONG_KM: f64 = 1.0;
/// Two spans are on one route if this share of one of them runs beside the other.
const SAME_ROUTE: f64 = 0.9;
/// The most comparisons for each chord: when only suggesting stretches, and when adding them.
const MAX_COMPARISONS: [usize; 2] = [20, 500];
/// The limit on the members of all stretches, counted once from each member's route.
const MAX_MEMBERS: usize = 20_000_000;

/// What the search found, by the links' positions.
pub(super) struct Overlaps {
    chosen: Option<Kilometres>,
    within: f64,
    /// None if too many routes crowd together.
    runs: Option<Vec<Vec<ParallelRun>>>,
    routes: Vec<RouteFacts>,
}

#[derive(Clone, Copy)]
struct RouteFacts {
    km: f64,
    is_straight: bool,
    /// The pieces of one route share it.
    row: usize,
}

/// How far two links run together, and whether they are on one route.
#[derive(Default)]
struct Overlap {
    km: f64,
    is_same_route: bool,
    /// Whether one of them has bends. Straight lines may stand for routes that were not drawn.
    is_drawn: bool,
}

impl Overlaps {
    pub fn find(
        links: &[ImportedLink],
        surface: Option<Surface>,
        chosen: Option<Kilometres>,
    ) -> Self {
        let within = chosen.map_or(SUGGESTED_KM, Kilometres::get);
        let is_wanted = within > 0.0 && links.iter().any(|link| !link.route.is_empty());
        let Some(surface) = surface.filter(|_| is_wanted) else {
            return Self { chosen, within, runs: Some(Vec::new()), routes: Vec::new() };
        };
        let describe = |link: &ImportedLink| RouteFacts {
            km: surface.length(&link.route),
            is_straight: surface.is_straight(&link.route),
            row: link.row.index(),
        };
        let routes = links.iter().map(describe).collect();
        Self {
            chosen,
            within,
            runs: runs(links, surface, within, MAX_COMPARISONS[usize::from(chosen.is_some())]),
            routes,
        }
    }

    pub fn add_to(self, topology: &mut Topology, taken: &mut UsedIds) -> Result<Vec<Note>> {
        let crowded =
            format!("very many routes run within {} km of each other", number(self.within));
        match (self.chosen, &self.runs) {
            _ if self.within == 0.0 => return Ok(Vec::new()),
            (None, Some(runs)) => return Ok(self.suggest(runs, topology)),
            (None, None) => {
                let summary = format!("{crowded}, but are taken to fail independently; {}", cure());
                return Ok(vec![Note::new(summary).into_warning()]);
            }
            (Some(_), _) => {}
        }
        let stretches = self.runs.as_deref().and_then(|runs| stretches(runs, self.within));
        let stretches = stretches.ok_or_else(|| {
            let cure = format!("lower {KEY}, or name the ducts in a column");
            Error::input(format!("{crowded}: too many to compare"), cure)
        })?;
        let (mut items, mut total) = (Vec::new(), 0.0);
        for (links, length) in stretches {
            let id = taken.claim(format!("stretch-{}", items.len() + 1));
            let names: Vec<_> = links.iter().map(|&link| name_of(topology, link)).collect();
            items.push(format!("{id}, {} km: {}", rounded(length, 3), names.join(", ")));
            total += length;
            let share = |link: usize| Probability::of((length / self.routes[link].km).min(1.0));
            let place = topology.links[links[0]].place.clone();
            let links = links.into_iter().map(|link| (link, share(link))).collect();
            topology.stretches.push(StretchEntry { id, links, place });
        }
        let summary = format!(
            "{} where routes run within {} km of each other, over {} km in all ({KEY})",
            counted(items.len(), "shared risk"),
            number(self.within),
            rounded(total, 3)
        );
        Ok(vec![Note::listing(summary, items)])
    }

    /// Notes the pairs of links that run together but have no shared-risk group in common.
    fn suggest(&self, runs: &[Vec<ParallelRun>], topology: &Topology) -> Vec<Note> {
        let mut groups = vec![BTreeSet::new(); runs.len()];
        for (at, group) in topology.groups.iter().enumerate().filter(|_| !runs.is_empty()) {
            group.links.iter().for_each(|&link| _ = groups[link].insert(at));
        }

        let mut pairs = BTreeMap::<[usize; 2], Overlap>::new();
        for (link, runs) in runs.iter().enumerate() {
            for runs in runs.chunk_by(|a, b| a.other == b.other) {
                let other = runs[0].other;
                let [one, two] = [link, other].map(|at| &topology.links[at]);
                let is_way_back = one.one_way && two.one_way && one.ends[0] == two.ends[1];
                if is_way_back || !groups[link].is_disjoint(&groups[other]) {
                    continue;
                }
                let together: f64 = runs.iter().map(|run| run.along[1] - run.along[0]).sum();
                let RouteFacts { km: length, is_straight, row } = self.routes[link];
                // A straight line may stand for a route that was not drawn, so it needs equal
                // lengths too.
                let is_alike =
                    one.length == two.length && together >= SAME_ROUTE * self.routes[other].km;
                let pair = pairs.entry([link.min(other), link.max(other)]).or_default();
                pair.km = pair.km.max(together);
                pair.is_drawn |= !is_straight;
                // One line that runs beside itself was drawn out and back, over a lateral.
                pair.is_same_route |= row == self.routes[other].row
                    || together >= SAME_ROUTE * length && (!is_straight || is_alike);
            }
        }
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.compact_sort_by(|(_, one), (_, other)| other.km.total_cmp(&one.km));
        let note = |are_same: bool, what: &str| {
            let item = |(links, overlap): &([usize; 2], Overlap)| {
                let [one, other] = links.map(|link| name_of(topology, link));
                format!("{one} and {other} for {} km", rounded(overlap.km, 3))
            };
            let items: Vec<_> = pairs
                .iter()
                .filter(|(_, overlap)| overlap.is_same_route == are_same)
                .map(item)
                .collect();
            let summary = format!(
                "{} of links {what}, but taken to fail independently ({}); {}",
                counted(items.len(), "pair"),
                items.first()?,
                cure()
            );
            Some(Note::listing(summary, items))
        };
        let beside = format!("within {SUGGESTED_KM} km of each other, perhaps in a common duct");
        let same = note(true, "on the same route").map(Note::into_warning);
        let is_long = pairs.iter().any(|(_, overlap)| {
            !overlap.is_same_route && overlap.is_drawn && overlap.km >= LONG_KM
        });
        let beside =
            note(false, &beside).map(|note| if is_long { note.into_warning() } else { note });
        same.into_iter().chain(beside).collect()
    }
}

fn cure() -> String {
    format!(
        "set {KEY} to {SUGGESTED_KM} to make each such stretch a shared risk, or to 0 if they are \
         apart"
    )
}

fn name_of(topology: &Topology, link: usize) -> String {
    let link = &topology.links[link];
    link.id.as_deref().map_or_else(|| topology.end_ids(link).join("-"), String::from)
}

/// Each set of links that run together somewhere, with the kilometres on which just they do.
fn stretches(runs: &[Vec<ParallelRun>], within: f64) -> Option<BTreeMap<Vec<usize>, f64>> {
    let (mut lengths, mut allowance) = (BTreeMap::<Vec<usize>, f64>::new(), MAX_MEMBERS);
    for (link, runs) in runs.iter().enumerate() {
        let bounds = runs.iter().flat_map(|run| run.along.map(|along| (along, run.other)));
        let mut bounds: Vec<_> = bounds.collect();
        bounds.compact_sort_by(|(along, _), (other, _)| along.total_cmp(other));
        let mut together = BTreeSet::from([link]);
        // Routes that diverge at one place leave slivers between their departures. A sliver is
        // added to the next set, or at the end to the last one.
        let (mut sliver, mut last) = (0.0, None);
        for pair in bounds.windows(2) {
            let [(from, other), (to, next)] = [pair[0], pair[1]];
            if !together.remove(&other) {
                together.insert(other);
            }
            if together.len() == 1 {
                last = None;
                continue;
            }
            sliver += to - from;
            let is_end = together.len() == 2 && together.contains(&next);
            if sliver >= within || is_end && last.is_none() {
                last = Some(Vec::from_iter(together.iter().copied()));
            }
            if let Some(members) = last.as_ref().filter(|_| sliver >= within || is_end) {
                allowance = allowance.checked_sub(members.len())?;
                // Each member measures the stretch, and the mean is taken.
                let share = std::mem::take(&mut sliver) / members.len() as f64;
                *lengths.entry(members.clone()).or_default() += share;
            }
        }
    }
    Some(lengths)
}
