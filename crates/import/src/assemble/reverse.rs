//! Links that are listed once in each direction, which must not pass for redundancy.

use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::counted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::groups;
use super::layout::TableLayout;
use super::link::ImportedLink;
use crate::fields::Field;
use crate::section::ReverseLinks;
use crate::table::InputRow;

const KEY: &str = "`network.reverse_links`";

/// The second rows of the links that were merged, by the index of the first.
pub(super) type ReverseRows<'a> = FxHashMap<usize, InputRow<'a>>;

/// What two rows for one link agree on: its length, its groups and its failure data.
fn description<'a>(link: &ImportedLink<'a>, layout: &TableLayout<'a>) -> Result<String> {
    let names = layout.cells(link.row, Field::Risk).flat_map(groups::names_in);
    let risks = BTreeSet::from_iter(names.map(groups::key_of));
    let length = link.length.map(|length| length.get().to_bits());
    Ok(format!("{:020?} {risks:?} {:?}", length, layout.failure(link.row)?))
}

/// Two links that run in opposite directions, by their positions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OppositePair {
    first: usize,
    second: usize,
    agrees: bool,
}

/// Pairs each link with one that runs the other way.
fn pairs_among<'a>(
    links: &[ImportedLink<'a>],
    candidates: &mut [usize],
    layout: &TableLayout<'a>,
) -> Result<Vec<OppositePair>> {
    let corridor = |&at: &usize| {
        let [from, to] = links[at].ends;
        (from.min(to), from.max(to))
    };
    let runs_up = |at: usize| links[at].ends[0] < links[at].ends[1];
    candidates.sort_unstable_by_key(|at| (corridor(at), *at));
    let mut pairs = Vec::new();
    for parallel in candidates.chunk_by(|a, b| corridor(a) == corridor(b)) {
        if parallel.iter().all(|&at| runs_up(at) == runs_up(parallel[0])) {
            continue;
        }
        // Among parallel links, pair those that agree first, and the rest by length.
        let mut alike = BTreeMap::<String, [Vec<usize>; 2]>::new();
        for &at in parallel {
            let ways = alike.entry(description(&links[at], layout)?).or_default();
            ways[usize::from(runs_up(at))].push(at);
        }
        let mut rest = [Vec::new(), Vec::new()];
        for [down, up] in alike.into_values() {
            for (&a, &b) in down.iter().zip(&up) {
                let agrees = links[a].route.iter().eq(links[b].route.iter().rev());
                pairs.push(OppositePair { first: a.min(b), second: a.max(b), agrees });
            }
            rest[0].extend(down.iter().skip(up.len()));
            rest[1].extend(up.iter().skip(down.len()));
        }
        let differing = |(&a, &b): (&usize, &usize)| OppositePair {
            first: a.min(b),
            second: a.max(b),
            agrees: false,
        };
        pairs.extend(rest[0].iter().zip(&rest[1]).map(differing));
    }
    pairs.sort_unstable();
    Ok(pairs)
}

/// Merges the pairs if the user says so, or if every link has a reverse that agrees with it.
pub(super) fn merge<'a>(
    links: &mut Vec<ImportedLink<'a>>,
    layout: &TableLayout<'a>,
    chosen: Option<ReverseLinks>,
    multigraph: bool,
    twins: &mut ReverseRows<'a>,
) -> Result<Option<Note>> {
    let is_candidate = |link: &ImportedLink| {
        link.ends[0] != link.ends[1] && (link.stated_one_way != Some(true) || chosen.is_some())
    };
    let mut candidates: Vec<_> = (0..links.len()).filter(|&at| is_candidate(&links[at])).collect();
    let pairs = pairs_among(links, &mut candidates, layout)?;
    if pairs.is_empty() || chosen == Some(ReverseLinks::Keep) {
        return Ok(None);
    }
    let unlike: Vec<_> = pairs.iter().filter(|pair| !pair.agrees).map(|pair| pair.second).collect();
    let count = counted(pairs.len(), "link");
    let one_way = pairs.iter().all(|pair| links[pair.first].one_way);
    let is_all = pairs.len() * 2 == candidates.len();
    let is_most = pairs.len() > 2 && pairs.len() * 2 * 4 >= candidates.len() * 3;
    let is_meant = multigraph && !one_way && pairs.len() == 1;
    if chosen.is_none() && !(is_all && unlike.is_empty() && !is_meant) {
        // One-way links offer no second path, and routes that differ are two cables.
        if one_way || unlike.len() == pairs.len() && !links[unlike[0]].route.is_empty() {
            return Ok(None);
        }
        if !is_most {
            let note = Note::new(format!(
                "{count} with another in the opposite direction, kept as parallel links; if each \
                 pair is one link, set {KEY} to \"merge\", and else to \"keep\""
            ));
            // A program's graph has parallel links in any direction, but a person's table seldom.
            return Ok(Some(if layout.records.has_user_headers {
                note.into_warning()
            } else {
                note
            }));
        }
        let doubt = if is_all { "the two do not always agree" } else { "others are listed once" };
        let example = unlike.first().unwrap_or(&pairs[0].second);
        return Err(Error::input(
            format!("{count} seem to be listed once in each direction, but {doubt}"),
            format!("set {KEY} to \"merge\" if each pair is one link, or \"keep\" if it is two"),
        )
        .at(&links[*example].row.place()));
    }
    let mut is_second = vec![false; links.len()];
    for &OppositePair { first, second, .. } in &pairs {
        links[first].one_way = false;
        links[first].length = links[first].length.or(links[second].length);
        twins.insert(links[first].row.index(), links[second].row);
        is_second[second] = true;
    }
    let mut is_second = is_second.into_iter();
    links.retain(|_| is_second.next() == Some(false));
    let ending = match unlike.len() {
        _ if chosen.is_none() => format!("; if each pair is two links, set {KEY} to \"keep\""),
        0 => String::new(),
        differing => format!(
            "; where the two differ, as {differing} do, the link is in the groups of both and has the figures of the first"
        ),
    };
    Ok(Some(Note::new(format!("{count} listed once in each direction, and counted once{ending}"))))
}

/// A list of microwave hops often has a row for each direction or channel of a hop. These fade
/// together, so they are one link. Without a column that says so, they get a warning.
pub(super) fn merge_channels<'a>(
    links: &mut Vec<ImportedLink<'a>>,
    layout: &TableLayout<'a>,
    chosen: Option<ReverseLinks>,
) -> Option<Note> {
    let is_channel = |name: &str| {
        name.starts_with("sublink")
            || layout.has(Field::Frequency)
                && ["channel", "direction"].iter().any(|word| name.starts_with(word))
    };
    let has_channels = layout.table().columns().any(|(_, column)| is_channel(&column.header.whole));
    if chosen == Some(ReverseLinks::Keep) || !has_channels && !layout.records.only_ends {
        return None;
    }
    let mut seen = FxHashSet::default();
    let mut is_repeat = |link: &ImportedLink<'a>| {
        let [from, to] = link.ends;
        let id = layout.cells(link.row, Field::Id).next().map(|cell| cell.text());
        (has_channels || link.has_unnamed_ends) && !seen.insert((from.min(to), from.max(to), id))
    };
    let before = links.len();
    if has_channels || chosen == Some(ReverseLinks::Merge) {
        links.retain(|link| !is_repeat(link));
        let count = counted(before - links.len(), "row");
        return (links.len() < before).then(|| {
            Note::new(format!("left out {count} for another direction or channel of a hop; if they are hops of their own, set {KEY} to \"keep\""))
        });
    }
    let repeats: Vec<_> = links.iter().filter(|link| is_repeat(link)).collect();
    let summary = format!(
        "read {} with the ends of an earlier one as parallel links, the first at {}; set {KEY} to \"merge\" if they are one hop, and else to \"keep\"",
        counted(repeats.len(), "row"),
        repeats.first()?.row.place()
    );
    Some(Note::new(summary).into_warning())
}
