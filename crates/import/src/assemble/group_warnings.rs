//! Warnings where the cells that name shared-risk groups may mean something else.

use fibercut_base::entry::{FailureData, GroupEntry};
use fibercut_base::error::Note;
use fibercut_base::words::{counted, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::{key_of, names_in};
use super::layout::TableLayout;
use super::link::ImportedLink;
use crate::fields::Field;

#[rustfmt::skip]
const DITTO_MARKS: [&str; 15] = [
    "\"", "”", "“", "〃", "-\"-", "^", "ditto", "dito", "do.", "idem", "same", "same as above",
    "same as previous", "as above", "see above",
];

/// `names` are those of the `groups`, with numbers in their plain spelling.
pub(super) fn of_names(names: &[&str], groups: &[GroupEntry]) -> Vec<Note> {
    let is_filler = |(name, group): &(&&str, &GroupEntry)| {
        ["0", "-1", "-1.0", "-999", "-9999"].contains(name)
            && group.links.len() + group.nodes.len() > 1
            && group.failure == FailureData::default()
    };
    let fillers = names.iter().zip(groups).filter(is_filler).map(|(&name, _)| name).collect();
    let is_ditto = |name: &&str| DITTO_MARKS.iter().any(|mark| name.eq_ignore_ascii_case(mark));
    let doubts = [
        (lists(names), "a list of several; if so, part them with `;` or `|`"),
        (fillers, "a mark for no group; if so, empty those cells, and else rename the group"),
        (names.iter().copied().filter(is_ditto).collect(), "a ditto mark; write the name in full"),
    ];
    let warning = |(names, doubt): (Vec<&str>, &str)| {
        let names = some_of(names, 4);
        let summary =
            format!("taken as the name of one shared-risk group: {names}, which may be {doubt}");
        (!names.is_empty()).then(|| Note::new(summary).into_warning())
    };
    doubts.into_iter().filter_map(warning).collect()
}

/// The names such as `D1 & D2` of which a part is another group's name, or a code in another list.
fn lists<'a>(names: &[&'a str]) -> Vec<&'a str> {
    let parted = names.iter().filter(|name| name.contains([' ', '/', '+', '&']));
    let parted: Vec<_> =
        parted.map(|&name| (name, parts_of(name))).filter(|(_, parts)| parts.len() > 1).collect();
    if parted.is_empty() {
        return Vec::new();
    }
    let whole = FxHashSet::from_iter(names.iter().copied());
    let mut uses = FxHashMap::<&str, usize>::default();
    for &part in parted.iter().flat_map(|(_, parts)| parts).filter(|part| is_code(part)) {
        *uses.entry(part).or_default() += 1;
    }
    let is_met =
        |part: &&str| whole.contains(key_of(part)) || uses.get(part).is_some_and(|&n| n > 1);
    parted.iter().filter(|(_, parts)| parts.iter().any(is_met)).map(|&(name, _)| name).collect()
}

fn parts_of(name: &str) -> Vec<&str> {
    let mut parts: Vec<_> = name.split(['/', '+', '&']).map(str::trim).collect();
    for word in [" and ", " AND ", " und ", " et ", " y ", " - "] {
        parts = parts.into_iter().flat_map(|part| part.split(word)).collect();
    }
    // A space splits `D1 D2`, but not `North bridge`.
    let is_codes = name.split_whitespace().all(is_code);
    parts.into_iter().flat_map(|part| part.split(|c| c == ' ' && is_codes)).collect()
}

fn is_code(word: &str) -> bool {
    word.contains(char::is_alphabetic) && word.contains(|c: char| c.is_ascii_digit())
}

/// Warns of links that look parallel, but may be one link with a row for each of its groups.
pub(super) fn of_rows<'a>(links: &[ImportedLink<'a>], layout: &TableLayout<'a>) -> Option<Note> {
    if !layout.has(Field::Risk) || layout.has(Field::Id) || !layout.records.has_user_headers {
        return None;
    }
    // Consider only rows with one group: a table that lists several in a row needs no second row.
    let only_group = |link: &ImportedLink<'a>| {
        let mut names = layout.cells(link.row, Field::Risk).flat_map(names_in);
        names.next().filter(|_| names.next().is_none()).map(key_of)
    };
    let mut firsts = FxHashMap::default();
    let mut repeats = Vec::new();
    for link in links {
        let Some(group) = only_group(link) else { continue };
        let label = layout.cells(link.row, Field::Label).next().map(|cell| cell.text());
        let length = link.length.map(|length| length.get().to_bits());
        let (first, first_group) =
            *firsts.entry((link.ends, length, label)).or_insert((link, group));
        if first.route == link.route && first_group != group {
            repeats.push(link.row);
        }
    }
    let summary = format!(
        "read {} with the ends and length of an earlier one, but another shared-risk group, as \
         parallel links, the first at {}; if they are one link, list its groups in one cell, and \
         else give each link an `id`",
        counted(repeats.len(), "row"),
        repeats.first()?.place()
    );
    Some(Note::new(summary).into_warning())
}
