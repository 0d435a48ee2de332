//! Merged cells, whose value holds for every row that they cover.

use std::collections::BTreeMap;

use super::line::{Line, LineCell};

/// A block of merged cells. Rows count from 1, and columns from 0.
#[derive(Clone, Copy)]
pub(super) struct MergedRange {
    pub row: usize,
    pub column: usize,
    pub height: usize,
    pub width: usize,
}

#[derive(Default)]
pub(super) struct MergedRanges<'a> {
    /// By their first row and column.
    waiting: BTreeMap<(usize, usize), MergedRange>,
    /// Those that reach the current row, by their first column.
    open: BTreeMap<usize, (MergedRange, LineCell<'a>)>,
}

impl<'a> MergedRanges<'a> {
    /// A block has to be added before its first row is.
    pub fn add(&mut self, merge: MergedRange) {
        self.waiting.insert((merge.row, merge.column), merge);
    }

    /// Moves on to a line, and takes out of it the values that merged cells hide.
    pub fn cover(&mut self, line: &mut Line<'a>) {
        if self.waiting.is_empty() && self.open.is_empty() {
            return;
        }
        let row = line.location;
        self.open.retain(|_, (merge, _)| row < merge.row.saturating_add(merge.height));
        line.values.retain_mut(|value| {
            if let Some(merge) = self.waiting.remove(&(row, value.position)) {
                value.width = merge.width;
                self.open.insert(merge.column, (merge, value.clone()));
                return true;
            }
            let nearest = self.open.range(..=value.position).next_back();
            nearest.is_none_or(|(column, (merge, _))| value.position - column >= merge.width)
        });
    }

    /// The values that reach down into a row.
    pub fn inherited_by(&self, row: usize) -> impl Iterator<Item = &LineCell<'a>> {
        self.open.values().filter(move |(merge, _)| merge.row < row).map(|(_, value)| value)
    }
}
