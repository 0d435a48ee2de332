//! The nodes that a link's row names as its ends.

use std::collections::BTreeSet;

use fibercut_base::error::{Note, Result};
use fibercut_base::words::counted;

use super::layout::TableLayout;
use super::nodes::ImportedNodes;
use crate::draft::TopologyDraft;
use crate::fields::Field;
use crate::section::{FileSection, LeftOut};
use crate::table::{InputCell, InputRow, without_fraction};

const ENDS: [Field; 2] = [Field::From, Field::To];

pub(super) struct NamedEnds<'a, 'b> {
    layout: &'b TableLayout<'a>,
    must_exist: bool,
    /// Ends are places in the list of nodes.
    are_positions: bool,
    skips_dangling: bool,
    dangling: Vec<InputRow<'a>>,
    /// Rows whose ends are both merged with the cells above.
    stacked: Vec<InputRow<'a>>,
    /// Numbers that were matched in another spelling, and whether a list of nodes confirms it.
    respelt: BTreeSet<(String, bool)>,
}

impl<'a, 'b> NamedEnds<'a, 'b> {
    pub fn new(
        layout: &'b TableLayout<'a>,
        nodes: &ImportedNodes,
        draft: &TopologyDraft,
        section: &FileSection,
    ) -> Self {
        let rows = || layout.table().rows();
        let ends =
            || rows().flat_map(|row| ENDS.into_iter().flat_map(move |end| layout.cells(row, end)));
        let are_positions = draft.may_number_nodes
            && ends().all(|cell| position(cell).is_some_and(|at| at < nodes.all.len()))
            && ends().any(|cell| matches!(nodes.find(cell.text()), Ok(None)));
        Self {
            layout,
            must_exist: draft.lists_all_nodes,
            are_positions,
            skips_dangling: section.leave_out.contains(&LeftOut::Dangling),
            dangling: Vec::new(),
            stacked: Vec::new(),
            respelt: BTreeSet::new(),
        }
    }

    /// None for a link that lacks an end and is left out.
    pub fn of(
        &mut self,
        row: InputRow<'a>,
        is_reversed: bool,
        nodes: &mut ImportedNodes<'a>,
    ) -> Result<Option<[usize; 2]>> {
        // `NA` is a site only if the nodes list it.
        let is_name = |cell: &InputCell| {
            !cell.is_placeholder() || matches!(nodes.find(cell.text()), Ok(Some(_)))
        };
        let [from, to] = ENDS.map(|end| Ok(self.layout.cell(row, end)?.filter(is_name)));
        let (from, to) = match (from?, to?) {
            (Some(from), Some(to)) => (from, to),
            _ if self.skips_dangling => {
                self.dangling.push(row);
                return Ok(None);
            }
            (from, _) => return Err(self.layout.lacks(row, ENDS[usize::from(from.is_some())])),
        };
        self.stacked.extend((from.is_inherited() && to.is_inherited()).then_some(row));
        let (from, to) = (self.node(from, nodes)?, self.node(to, nodes)?);
        Ok(Some(if is_reversed { [to, from] } else { [from, to] }))
    }

    fn node(&mut self, cell: InputCell<'a>, nodes: &mut ImportedNodes<'a>) -> Result<usize> {
        if let Some(at) = self.are_positions.then(|| position(cell)).flatten() {
            return Ok(at);
        }
        let name = cell.text();
        let index = match nodes.find(name).map_err(|error| cell.annotate(error))? {
            Some(index) => index,
            None if self.must_exist => return Err(cell.annotate(nodes.missing(name))),
            None => return nodes.imply(name.into(), cell.place()),
        };
        let node = &mut nodes.all[index];
        if name.starts_with(|c: char| c.is_ascii_digit())
            && node.key != name
            && node.label != Some(name)
        {
            let is_sure =
                node.row.is_some() || without_fraction(name) == without_fraction(&node.key);
            let [first, second] = [name.min(&node.key), name.max(&node.key)];
            self.respelt.insert((format!("`{first}` and `{second}`"), is_sure));
            if node.row.is_none() && without_fraction(&node.key) == name {
                node.key = name.into();
            } else if without_fraction(name) != node.key {
                node.respelt = Some(without_fraction(name));
            }
        }
        Ok(index)
    }

    pub fn notes(self) -> Vec<Note> {
        let mut notes = Vec::new();
        if self.are_positions {
            notes.push(Note::new("the links name their ends by their places in the list of nodes"));
        }
        if let Some(row) = self.dangling.first() {
            let (count, place) = (counted(self.dangling.len(), "link"), row.place());
            notes.push(Note::new(format!("left out {count} lacking an end, the first at {place}")));
        }
        if let Some(row) = self.stacked.first() {
            let (count, place) = (counted(self.stacked.len(), "row"), row.place());
            let summary = format!(
                "read {count} whose ends are both merged with the row above as parallel links, the \
                 first at {place}; if one link takes several rows, put it on one"
            );
            notes.push(Note::new(summary).into_warning());
        }
        if let Some((example, _)) = self.respelt.iter().min_by_key(|(_, is_sure)| *is_sure) {
            let summary = format!("ids that are the same number, such as {example}, are one node");
            let is_warning = self.respelt.iter().any(|(_, is_sure)| !is_sure);
            let pairs = self.respelt.into_iter().map(|(pair, _)| pair).collect();
            let note = Note::listing(summary, pairs);
            notes.push(if is_warning { note.into_warning() } else { note });
        }
        notes
    }
}

fn position(cell: InputCell) -> Option<usize> {
    cell.is_typed().then(|| cell.text().parse().ok())?
}
