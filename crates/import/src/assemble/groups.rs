//! Shared-risk groups, from the columns that name them.

use fibercut_base::entry::{FailureData, GroupEntry};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::units::Probability;
use fibercut_base::words::counted;
use rustc_hash::FxHashMap;

use super::group_warnings;
use super::layout::TableLayout;
use super::naming::UsedIds;
use crate::fields::{Field, RecordKind};
use crate::table::{InputCell, InputRow, list_items, plain_number, without_fraction};

#[derive(Default)]
pub(super) struct Groups<'a> {
    entries: Vec<GroupEntry>,
    /// What each group is: "duct" or "srlg". Duct 1 and SRLG 1 are two groups.
    families: Vec<&'a str>,
    by_name: FxHashMap<(&'a str, &'a str), usize>,
}

impl<'a> Groups<'a> {
    /// Puts the node or link at `position` into the groups that its row names.
    pub fn add_member(
        &mut self,
        layout: &TableLayout<'a>,
        row: InputRow<'a>,
        position: usize,
    ) -> Result<()> {
        let unavailability = layout.quantity(row, Field::RiskUnavailability, Probability::new)?;
        for cell in layout.cells(row, Field::Risk) {
            let header = &layout.table().column(cell.column()).header.whole;
            let family = header.trim_end_matches(|c: char| c.is_ascii_digit());
            let family = family.strip_suffix("id").or(family.strip_suffix('s')).unwrap_or(family);
            for name in names_in(cell) {
                let index =
                    *self.by_name.entry((family, key_of(name))).or_insert(self.entries.len());
                if index == self.entries.len() {
                    let (id, place) = (without_fraction(name).to_owned(), cell.place());
                    self.entries.push(GroupEntry { id, place, ..GroupEntry::default() });
                    self.families.push(family);
                }
                let group = &mut self.entries[index];
                let members = if layout.kind == RecordKind::Node {
                    &mut group.nodes
                } else {
                    &mut group.links
                };
                if members.last() != Some(&position) {
                    members.push(position);
                }
                if unavailability.is_some() {
                    let failure = FailureData { unavailability, ..FailureData::default() };
                    give_failure(group, failure, row)?;
                }
            }
        }
        Ok(())
    }

    /// Gives the groups their ids, and the failure data in the table of `risks`.
    pub fn finish(
        mut self,
        risks: Option<&TableLayout>,
        taken: &mut UsedIds,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<GroupEntry>> {
        let mut names = vec![""; self.entries.len()];
        self.by_name.iter().for_each(|(&(_, name), &index)| names[index] = name);
        notes.extend(group_warnings::of_names(&names, &self.entries));
        let mut with_name = FxHashMap::<String, Vec<usize>>::default();
        for (index, group) in self.entries.iter().enumerate() {
            with_name.entry(key_of(&group.id).into()).or_default().push(index);
        }
        let mut renamed = Vec::new();
        for (index, (group, family)) in self.entries.iter_mut().zip(&self.families).enumerate() {
            if taken.contains(&group.id) || with_name[key_of(&group.id)].len() > 1 {
                group.id = taken.claim(format!("{family}-{}", group.id));
                with_name.entry(group.id.clone()).or_insert(vec![index]);
                renamed.push(group.id.clone());
            } else {
                taken.claim(group.id.clone());
            }
        }
        if let Some(example) = renamed.first() {
            let count = counted(renamed.len(), "shared-risk group");
            let summary = format!("{count} with the id of something else, named as in `{example}`");
            notes.push(Note::listing(summary, renamed));
        }
        let Some(layout) = risks else { return Ok(self.entries) };
        layout.require(Field::Id)?;
        let mut empty = Vec::new();
        for row in layout.table().rows() {
            let cell = layout.needed(row, Field::Id)?;
            match with_name.get(key_of(cell.text())).map(Vec::as_slice) {
                Some(&[only]) => give_failure(&mut self.entries[only], layout.failure(row)?, row)?,
                Some(several) => {
                    let ids = several.iter().map(|&at| &self.entries[at].id);
                    return Err(cell.annotate(Error::input(
                        format!("several groups are called `{}`", cell.text()),
                        format!("write one of {}", fibercut_base::words::some_of(ids, 4)),
                    )));
                }
                None => empty.push(cell.text().to_owned()),
            }
        }
        if !empty.is_empty() {
            let count = counted(empty.len(), "shared-risk group");
            let summary = format!("{count} that no link or node is in");
            notes.push(match empty.len() == layout.table().rows().len() {
                true => {
                    let cure =
                        "name the groups in a column `risk` of the links, spelt as they are there";
                    Note::listing(
                        format!(
                            "nothing is taken from {}: {summary}; {cure}",
                            layout.table().place()
                        ),
                        empty,
                    )
                    .into_warning()
                }
                false => Note::listing(summary, empty),
            });
        }
        Ok(self.entries)
    }
}

/// The groups that a cell names. Under `Shared duct`, "no" names none.
pub(super) fn names_in(cell: InputCell<'_>) -> Vec<&str> {
    if cell.is_whole_with_comma() {
        return vec![cell.text()];
    }
    let mut names = list_items(cell.text());
    names.retain(|name| !names_no_group(name));
    names
}

/// `no`, `unassigned`, `no duct`, `not in a shared duct` and the like.
fn names_no_group(name: &str) -> bool {
    const DENIALS: &str = "no not none false unassigned unallocated unspecified without kein keine";
    const OTHERS: &str = "in a any yet assigned allocated specified recorded shared common duct \
        ducts conduit trench srlg srlgs risk risks group rohr";
    let is_among = |list: &str, word| list.split(' ').any(|known| known.eq_ignore_ascii_case(word));
    let mut words = name.split([' ', '_', '-']);
    !name.ends_with(|last: char| last.is_ascii_digit())
        && words.next().is_some_and(|first| is_among(DENIALS, first))
        && words.all(|word| is_among(OTHERS, word))
}

/// What is the same for every spelling of a group's name.
pub(super) fn key_of(name: &str) -> &str {
    plain_number(name).unwrap_or(name)
}

fn give_failure(group: &mut GroupEntry, failure: FailureData, row: InputRow) -> Result<()> {
    if group.failure != FailureData::default() && group.failure != failure {
        return Err(Error::input(
            format!("the group `{}` has other failure data at {}", group.id, group.place),
            "give each group its failure data once, or the same each time",
        )
        .at(&row.place()));
    }
    (group.failure, group.place) = (failure, row.place());
    Ok(())
}
