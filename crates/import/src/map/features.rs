//! A map's features: points become nodes, and lines become links.

use fibercut_base::error::{Note, Result};
use fibercut_base::words::counted;

use crate::draft::{MapPoint, MapShape, TopologyDraft};
use crate::table::{InputTable, RowMark};

/// What there is of a feature's geometry, without its areas, heights and measures.
#[derive(Default)]
pub(crate) struct Geometry {
    pub points: Vec<MapPoint>,
    pub lines: MapShape,
}

impl Geometry {
    /// A line needs two points.
    pub fn add_line(&mut self, line: Vec<MapPoint>) {
        self.lines.extend((line.len() > 1).then_some(line));
    }
}

/// Collects the features of one layer.
pub(crate) struct Features {
    pub draft: TopologyDraft,
    /// What the name of the layer or folder says of all that is in it.
    pub status: Option<String>,
    /// Whether the next features are switched off in the map.
    pub is_hidden: bool,
    skipped: usize,
}

impl Features {
    /// `crs` is the coordinate system as the file states it; empty if it should and does not.
    pub fn new(mut draft: TopologyDraft, crs: &str) -> Self {
        draft.nodes.systems.push((0, Some(crs.to_owned())));
        draft.links.systems.push((0, Some(crs.to_owned())));
        Self { draft, status: None, is_hidden: false, skipped: 0 }
    }

    /// Adds a link, or a node for each point. `attributes` fills the row of either.
    /// A feature without geometry is a link if it `has_ends`.
    pub fn add(
        &mut self,
        Geometry { points, lines }: Geometry,
        has_ends: bool,
        location: usize,
        mut attributes: impl FnMut(&mut InputTable) -> Result<()>,
    ) -> Result<()> {
        // Sites are often hidden only to keep a map tidy.
        let mark = (self.is_hidden && !lines.is_empty()).then_some(RowMark::Hidden);
        let (records, shapes) = if !lines.is_empty() || points.is_empty() && has_ends {
            (&mut self.draft.links, vec![lines])
        } else {
            (&mut self.draft.nodes, points.into_iter().map(|point| vec![vec![point]]).collect())
        };
        self.skipped += usize::from(shapes.is_empty());
        for shape in shapes {
            records.table.begin_row(location)?;
            records.table.mark_row(mark);
            records.shapes.push(shape);
            attributes(&mut records.table)?;
            if let Some(status) = &self.status {
                records.table.set("status", status, false, location)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> TopologyDraft {
        if self.skipped > 0 {
            let count = counted(self.skipped, "feature");
            let summary = format!("skipped {count} with neither a point nor a line");
            self.draft.notes.push(Note::new(summary));
        }
        self.draft
    }
}

/// Whether an attribute of that name says where a link starts or ends.
pub(crate) fn names_an_end(attribute: &str) -> bool {
    ["from", "start", "target"].iter().any(|end| attribute.eq_ignore_ascii_case(end))
}
