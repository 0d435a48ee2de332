//! A titled table, for the terminal and the HTML page alike.

use fibercut_base::words::grouped;

use super::cell::Cell;
use super::table::{columns, paragraph};

/// Names stand in backticks in its title and remarks.
#[derive(Clone)]
pub struct Listing {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub remarks: Vec<String>,
}

impl Listing {
    /// Keeps the first `most` rows, and says how many that leaves out.
    pub fn new(
        title: impl Into<String>,
        headings: &[&str],
        mut rows: impl Iterator<Item = Vec<Cell>>,
        most: usize,
    ) -> Self {
        let shown = rows.by_ref().take(most).collect();
        let remark = Some(rows.count() as u64).filter(|&hidden| hidden > 0);
        let remark = remark.map(|hidden| {
            format!("{} more; --top shows them, and so do JSON and CSV.", grouped(hidden))
        });
        Self {
            title: title.into(),
            headings: headings.iter().map(|&heading| heading.into()).collect(),
            rows: shown,
            remarks: remark.into_iter().collect(),
        }
    }

    /// It starts with an empty line.
    pub fn text(&self, width: usize) -> String {
        let remarks: String =
            self.remarks.iter().map(|remark| paragraph(remark, [""; 2], width)).collect();
        format!(
            "\n{}{}{remarks}",
            paragraph(&self.title, [""; 2], width),
            columns(&self.headings, &self.rows, width)
        )
    }
}

/// Up to `most` of so many positions, with both ends.
pub(super) fn evenly_spaced(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let shown = count.min(most);
    (0..shown).map(move |nth| nth * (count - 1) / (shown - 1).max(1))
}
