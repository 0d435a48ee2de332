//! GNPy's sheet of links, which has its columns twice: from A to Z, and then back.

use fibercut_base::error::Note;
use fibercut_base::words::counted;

use crate::draft::TopologyDraft;
use crate::table::{ColumnId, InputRow};

pub(crate) fn adapt(draft: &mut TopologyDraft) {
    let table = &mut draft.links.table;
    let called = |name: &str| -> Vec<ColumnId> {
        table.columns().filter(|(_, column)| column.header.is(name)).map(|(id, _)| id).collect()
    };
    let (distances, cables) = (called("distance"), called("cableid"));
    let has_optics = !called("lineicatt").is_empty() || distances.len() == 2 || cables.len() == 2;
    if called("nodea").is_empty() || called("nodez").is_empty() || !has_optics {
        return;
    }
    if let [east, west] = distances[..] {
        let differs = |row: &InputRow| {
            row.get(east).zip(row.get(west)).is_some_and(|(east, west)| east.text() != west.text())
        };
        let differing = table.rows().filter(differs).count();
        table.drop_cells(|row, cell| cell.column() == west && row.get(east).is_some());
        draft.notes.extend((differing > 0).then(|| {
            let count = counted(differing, "link");
            Note::new(format!("the distance from A to Z is used for {count} with another back"))
        }));
    }
    // Several links may have one cable id, so it is only a name.
    for (at, &column) in cables.iter().enumerate() {
        table.read_as(column, if at == 0 { "name" } else { "" });
    }
}
