//! The nodes, and finding one by what a link or a service calls it.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::Place;
use fibercut_base::words::{counted, nearest, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::TableLayout;
use super::positions::{NEAREST_LAND_DEGREES, are_named_degrees};
use crate::draft::{MapPoint, StatedCoordinates};
use crate::fields::Field;
use crate::section::Coordinates;
use crate::table::{InputRow, plain_number, without_fraction};

pub(super) struct ImportedNode<'a> {
    /// What the file's links call it.
    pub key: Cow<'a, str>,
    pub label: Option<&'a str>,
    /// Its number as a link spells it, such as `1` for `01`.
    pub respelt: Option<&'a str>,
    pub point: Option<MapPoint>,
    /// Its row, unless only links speak of it.
    pub row: Option<InputRow<'a>>,
    pub place: Place,
    pub left_out: bool,
}

#[derive(Default)]
pub(super) struct ImportedNodes<'a> {
    pub all: Vec<ImportedNode<'a>>,
    /// How many of the last ones were added where routes meet.
    pub junctions: usize,
    by_key: FxHashMap<Cow<'a, str>, usize>,
    /// A repeated label gives no node.
    by_label: FxHashMap<&'a str, Option<usize>>,
    /// Keys such as `007` and `7.0`, by their plain number; none where several have it.
    by_number: FxHashMap<Box<str>, Option<usize>>,
}

impl<'a> ImportedNodes<'a> {
    pub fn read(layout: &TableLayout<'a>) -> Result<Self> {
        let has_shapes = !layout.records.shapes.is_empty() || layout.has(Field::Geometry);
        if !layout.has(Field::Label) && !has_shapes {
            layout.require(Field::Id)?;
        }
        let mut nodes = Self::default();
        let count = layout.table().rows().len();
        nodes.all.reserve(count);
        nodes.by_key.reserve(count);
        nodes.by_label.reserve(if layout.has(Field::Label) { count } else { 0 });
        for row in layout.table().rows() {
            let label = layout.cells(row, Field::Label).next().map(|cell| cell.text());
            let key = match (layout.cell(row, Field::Id)?, label) {
                (Some(id), _) => id.text().into(),
                (None, _) if has_shapes => nodes.unused_key("point", row.index() + 1).into(),
                (None, Some(label)) => label.into(),
                (None, None) => layout.needed(row, Field::Id)?.text().into(),
            };
            let point = super::positions::point_of(layout, row)?;
            let place = row.place();
            nodes.add(ImportedNode {
                key,
                label,
                respelt: None,
                point,
                row: Some(row),
                place,
                left_out: false,
            })?;
        }
        Ok(nodes)
    }

    /// Adds a node that has no row of its own.
    pub fn imply(&mut self, key: Cow<'a, str>, place: Place) -> Result<usize> {
        self.add(ImportedNode {
            key,
            label: None,
            respelt: None,
            point: None,
            row: None,
            place,
            left_out: false,
        })
    }

    /// For each node, how many before it are not left out.
    pub fn kept_before(&self) -> Vec<u32> {
        let count = |kept: &mut u32, node: &ImportedNode| {
            Some(std::mem::replace(kept, *kept + u32::from(!node.left_out)))
        };
        self.all.iter().scan(0, count).collect()
    }

    /// A key such as "junction-3".
    pub fn unused_key(&self, stem: &str, number: usize) -> String {
        let mut key = format!("{stem}-{number}");
        while self.by_key.contains_key(key.as_str()) {
            key.push('+');
        }
        key
    }

    fn add(&mut self, node: ImportedNode<'a>) -> Result<usize> {
        let index = self.all.len();
        match self.by_key.entry(node.key.clone()) {
            Entry::Vacant(free) => free.insert(index),
            Entry::Occupied(taken) => {
                let first = &self.all[*taken.get()].place;
                return Err(Error::input(
                    format!("the node id `{}` is used twice, first at {first}", node.key),
                    "give each node an id of its own",
                )
                .at(&node.place));
            }
        };
        if let Some(label) = node.label {
            self.by_label.entry(label).and_modify(|only| *only = None).or_insert(Some(index));
        }
        if let Some(number) = plain_number(&node.key).filter(|&number| number != node.key) {
            let entry = self.by_number.entry(number.into());
            entry.and_modify(|only| *only = None).or_insert(Some(index));
        }
        self.all.push(node);
        Ok(index)
    }

    /// The labels that several nodes have.
    pub fn repeated_labels(&self) -> FxHashSet<&'a str> {
        self.by_label.iter().filter(|(_, only)| only.is_none()).map(|(&label, _)| label).collect()
    }

    pub fn is_label(&self, name: &str) -> bool {
        self.by_label.contains_key(name)
    }

    /// The node with that key, or else that label, or else that number in another spelling.
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        // Most programs number their nodes in order, from 0 or from 1, and that needs no search.
        let number = name.parse::<usize>().ok();
        let mut places = number.into_iter().flat_map(|at| [at, at.wrapping_sub(1)]);
        let in_order = places.find(|&at| self.all.get(at).is_some_and(|node| node.key == name));
        if let Some(index) = in_order.or_else(|| self.by_key.get(name).copied()) {
            return Ok(Some(index));
        }
        match self.by_label.get(name) {
            Some(None) => {
                let with_name = self.all.iter().filter(|node| node.label == Some(name));
                Err(Error::input(
                    format!("several nodes are called `{name}`"),
                    format!("name one by its id: {}", some_of(with_name.map(|node| &node.key), 8)),
                ))
            }
            Some(&only) => Ok(only),
            None => self.numbered(name),
        }
    }

    fn numbered(&self, name: &str) -> Result<Option<usize>> {
        let Some(number) = plain_number(name) else { return Ok(None) };
        let plain = self.by_key.get(without_fraction(name)).or(self.by_key.get(number));
        match (plain, self.by_number.get(number)) {
            (Some(&index), _) | (None, Some(&Some(index))) => Ok(Some(index)),
            (None, Some(None)) => Err(Error::input(
                format!("`{name}` could be any of several nodes whose ids differ only in zeros"),
                "format the column as text, and write the id as the list of nodes has it",
            )),
            (None, None) => Ok(None),
        }
    }

    /// Takes away the position 0, 0, which programs write for one that is not known.
    pub fn forget_null_island(
        &mut self,
        layout: &TableLayout,
        stated: StatedCoordinates,
        chosen: Option<Coordinates>,
    ) -> Option<Note> {
        if chosen == Some(Coordinates::Sketch) || stated == StatedCoordinates::Pixels {
            return None;
        }
        let are_degrees =
            chosen.is_some() || !layout.records.shapes.is_empty() || are_named_degrees(layout);
        let others = || self.all.iter().filter_map(|node| node.point).filter(|&p| p != [0.0; 2]);
        // 0, 0 is a real position if other nodes are near it: they are then on a made-up grid.
        let reach = |point: MapPoint| {
            if point.iter().all(|n| n.fract() == 0.0) { 10.0 } else { NEAREST_LAND_DEGREES }
        };
        let is_grid = others().any(|[x, y]| x.hypot(y) < reach([x, y]));
        let seem_degrees = others().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0)
            && others().flatten().any(|number| number.fract() != 0.0);
        if is_grid || !(are_degrees || seem_degrees) {
            return None;
        }
        let mut names = Vec::new();
        for node in self.all.iter_mut().filter(|node| node.point == Some([0.0; 2])) {
            node.point = None;
            names.push(node.label.unwrap_or(&node.key).to_owned());
        }
        let summary = format!(
            "the position 0, 0 is taken for unknown at {}: {}",
            counted(names.len(), "node"),
            some_of(&names, 3)
        );
        (!names.is_empty()).then(|| Note::listing(summary, names).into_warning())
    }

    pub fn missing(&self, name: &str) -> Error {
        let names = self.all.iter().flat_map(|node| node.label.into_iter().chain([&*node.key]));
        let cure = match nearest(name, names).filter(|_| name.parse::<u64>().is_err()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "add that node, or name one that the network has".to_owned(),
        };
        Error::input(format!("there is no node `{name}`"), cure)
    }
}
