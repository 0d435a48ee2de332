//! The model files of pyNTM: several tables, each under its title.

use std::sync::Arc;

use fibercut_base::error::{Note, Result};
use fibercut_base::place::SourceText;

use crate::draft::{StatedCoordinates, TopologyDraft};
use crate::table::{ColumnId, InputTable, Line, delimited};

const INTERFACES: &str = "INTERFACES_TABLE";

/// A spreadsheet may have added quotation marks and separators to it.
pub(crate) fn is_first_title(line: &str) -> bool {
    line.trim_matches([' ', '"', ',', ';', '\t']).eq_ignore_ascii_case(INTERFACES)
}

/// An interface is one direction of a link, with a capacity of its own.
pub(crate) fn read(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut draft = TopologyDraft {
        directed: true,
        stated_coordinates: StatedCoordinates::DegreesOrPixels,
        ..TopologyDraft::new(source)
    };
    let (mut title, mut columns) = (String::new(), None);
    let (separator, start) =
        delimited::separator_of(&source.text, &|header| header.is("nodeobjectname"));
    for line in delimited::lines(source, start, separator) {
        let line = line?;
        if let Some(next) = line
            .texts()
            .next()
            .map(str::to_uppercase)
            .filter(|first| line.values.len() == 1 && first.ends_with("_TABLE"))
        {
            (title, columns) = (next, None);
            continue;
        }
        let table = match &*title {
            "" => continue,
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
