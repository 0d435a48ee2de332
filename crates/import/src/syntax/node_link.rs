//! Node-link JSON, as networkx, D3 and TopoHub write it.

use std::sync::Arc;

use fibercut_base::error::Result;
use fibercut_base::place::SourceText;

use super::json::{Json, JsonObject};
use crate::draft::TopologyDraft;
use crate::table::InputTable;

pub(super) fn read(
    top: &JsonObject,
    links: Json,
    source: &Arc<SourceText>,
) -> Result<TopologyDraft> {
    let mut draft = TopologyDraft { may_number_nodes: true, ..TopologyDraft::new(source) };
    let graph = top.get("graph").filter(|graph| graph.is_object()).map(Json::object).transpose()?;
    for (key, value) in top.members.iter().chain(graph.iter().flat_map(|graph| &graph.members)) {
        if key == "demands" && value.is_object() {
            demands(*value, &mut draft.demands.table)?;
        } else if !value.is_list() && !value.is_object() {
            draft.describe(key, &value.text()?)?;
        }
    }
    for (index, node) in top.items("nodes")?.into_iter().enumerate() {
        let table = &mut draft.nodes.table;
        table.begin_row(node.location())?;
        if !node.is_object() {
            table.set("id", &node.text()?, false, node.location())?;
        } else if !attributes(node, table)? {
            // D3's links may name a node by its place in the list.
            table.set("id", &index.to_string(), false, node.location())?;
        }
        draft.lists_all_nodes = true;
    }
    for link in links.items()? {
        let table = &mut draft.links.table;
        table.begin_row(link.location())?;
        if link.is_list()
            && let [from, to] = link.items()?[..]
        {
            table.set("source", &from.text()?, from.is_number(), from.location())?;
            table.set("target", &to.text()?, to.is_number(), to.location())?;
        } else {
            attributes(link, table)?;
        }
    }
    Ok(draft)
}

/// Stores an element's members, and says whether it has an id.
fn attributes(element: Json, table: &mut InputTable) -> Result<bool> {
    let object = element.object()?;
    for (key, value) in &object.members {
        match &**key {
            // networkx numbers parallel edges with it.
            "key" => {}
            // A Python tuple, such as the (0, 1) of a grid, is one name.
            "id" | "source" | "target" if value.is_list() => {
                table.set(key, &value.text()?, false, value.location())?;
            }
            _ => value.store(key, table)?,
        }
    }
    Ok(object.get("id").is_some())
}

/// TopoHub's `{ source: { target: value } }`.
fn demands(matrix: Json, table: &mut InputTable) -> Result<()> {
    for (from, row) in matrix.object()?.members.into_iter().filter(|(_, row)| row.is_object()) {
        for (to, value) in row.object()?.members {
            table.begin_row(value.location())?;
            table.set("source", &from, false, row.location())?;
            table.set("target", &to, false, value.location())?;
            value.store("demandValue", table)?;
        }
    }
    Ok(())
}
