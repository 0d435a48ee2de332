//! The model files of pyNTM: several tables of tab-separated values, each under its title.

use std::sync::Arc;

use fibercut_base::error::{Note, Result};
use fibercut_base::place::SourceText;

use crate::draft::{StatedCoordinates, TopologyDraft};
use crate::table::{ColumnId, InputTable, Line, delimited};

pub(crate) const INTERFACES: &str = "INTERFACES_TABLE";

/// An interface is one direction of a link, with a capacity of its own.
pub(crate) fn read(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut draft = TopologyDraft {
        directed: true,
        stated_coordinates: StatedCoordinates::DegreesOrPixels,
        ..TopologyDraft::new(source)
    };
    let (mut title, mut columns) = (String::new(), None);
    for line in delimited::lines(source, 0, b'\t') {
        let line = line?;
        if let Some(next) =
            line.texts().next().filter(|first| line.values.len() == 1 && first.ends_with("_TABLE"))
        {
            (title, columns) = (next.to_owned(), None);
            continue;
        }
        let table = match &*title {
            INTERFACES => &mut draft.links.table,
            "NODES_TABLE" => &mut draft.nodes.table,
            "DEMANDS_TABLE" => &mut draft.demands.table,
            _ => {
                let summary = format!("pyNTM's `{title}` is not read: traffic may take any path");
                draft.notes.push(Note::new(summary).into_warning());
                draft.notes.dedup();
                continue;
            }
        };
        let Some(columns) = &columns else {
            columns = Some(header(&line, &title, table)?);
            continue;
        };
        table.begin_row(line.location)?;
        for &(position, column) in columns {
            table.push(column, line.text_at(position).unwrap_or_default(), false, line.location)?;
        }
        if title == INTERFACES {
            table.set("duplex", "true", false, line.location)?;
        }
    }
    Ok(draft)
}

/// The columns, each after its position in the line.
fn header(line: &Line, title: &str, table: &mut InputTable) -> Result<Vec<(usize, ColumnId)>> {
    let mut columns = Vec::new();
    for (value, name) in line.values.iter().zip(line.texts()) {
        let meaning = match (title, name) {
            (INTERFACES, "node_object_name") => "from",
            (INTERFACES, "remote_node_object_name") => "to",
            // An interface's name is unique only within its node.
            (INTERFACES, "name") => continue,
            (_, "name") => "id",
            (_, "traffic") => "demandValue",
            // Many models place their nodes on a grid, under these names.
            (_, "lon") => "x",
            (_, "lat") => "y",
            _ => name,
        };
        let column = table.add_column(name)?;
        table.read_as(column, meaning);
        columns.push((value.position, column));
    }
    Ok(columns)
}
