//! NetBox's cables, as its CSV import and export and its REST API have them.

use std::sync::Arc;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::SourceText;
use fibercut_base::words::counted;

use super::json::{Json, JsonObject};
use super::netbox_devices;
use crate::draft::TopologyDraft;
use crate::fields::ColumnMapping;
use crate::table::{ColumnId, InputRow, InputTable};

/// The cables in an answer of the API, or in a bare list of them.
pub(super) fn cables_in<'a>(
    whole: Json<'a>,
    top: &JsonObject<'a>,
) -> Result<Option<Vec<Json<'a>>>> {
    let list = top.get("results").unwrap_or(whole);
    if !list.is_list() {
        return Ok(None);
    }
    let cables = list.items()?;
    let first = cables.first().filter(|first| first.is_object()).map(|first| first.object());
    let has_ends =
        |first: JsonObject| first.get("a_terminations").or(first.get("termination_a")).is_some();
    Ok(first.transpose()?.is_some_and(has_ends).then_some(cables))
}

pub(super) fn read(
    top: &JsonObject,
    cables: Vec<Json>,
    source: &Arc<SourceText>,
) -> Result<TopologyDraft> {
    if let Some(page) = top.get("next").or(top.get("previous")) {
        let cure = "ask for all of them with `?limit=0`, or join the `results` of every page";
        return Err(page.error("this is only one page of the cables", cure));
    }
    let mut draft = TopologyDraft::new(source);
    let table = &mut draft.links.table;
    for json in cables {
        table.begin_row(json.location())?;
        for (key, value) in json.object()?.members {
            match &*key {
                "a_terminations" | "termination_a" => store_side(value, "side_a", table)?,
                "b_terminations" | "termination_b" => store_side(value, "side_b", table)?,
                "custom_fields" if value.is_object() => {
                    value
                        .object()?
                        .members
                        .iter()
                        .try_for_each(|(key, value)| value.store(key, table))?;
                }
                // A choice comes as its `value` and a `label` for it.
                _ => member(value, &["value"])?.unwrap_or(value).store(&key, table)?,
            }
        }
    }
    adapt_table(&mut draft, &ColumnMapping::default())?;
    Ok(draft)
}

/// The value at a path of keys.
fn member<'a>(json: Json<'a>, path: &[&str]) -> Result<Option<Json<'a>>> {
    let Some((key, rest)) = path.split_first() else { return Ok(Some(json)) };
    let inner = if json.is_object() { json.object()?.get(key) } else { None };
    inner.map_or(Ok(None), |inner| member(inner, rest))
}

/// A side is the device, circuit or power panel that its ports belong to.
fn store_side(ports: Json, side: &str, table: &mut InputTable) -> Result<()> {
    let column = table.column_named(&format!("{side}_device"))?;
    for port in if ports.is_list() { ports.items()? } else { vec![ports] } {
        if let Some(sort) = member(port, &["object_type"])? {
            sort.store(&format!("{side}_type"), table)?;
        }
        let port = member(port, &["object"])?.unwrap_or(port);
        for (path, name) in [(&["name"][..], "name"), (&["device", "id"], "device_id")] {
            if let Some(value) = member(port, path)? {
                value.store(&format!("{side}_{name}"), table)?;
            }
        }
        let owners = [
            ["device", "name"],
            ["device", "display"],
            ["circuit", "cid"],
            ["power_panel", "name"],
        ];
        let owner = owners.iter().find_map(|path| member(port, path).transpose()).transpose()?;
        if let Some(owner) = owner {
            table.push(column, &owner.text()?, false, owner.location())?;
        }
    }
    Ok(())
}

/// Makes the devices the ends, and leaves out the cables that carry no traffic.
pub(crate) fn adapt_table(draft: &mut TopologyDraft, mapping: &ColumnMapping) -> Result<()> {
    let table = &mut draft.links.table;
    let called = |names: &[&str]| -> Option<ColumnId> {
        let mut columns = table.columns();
        columns.find(|(_, column)| names.contains(&&*column.header.whole)).map(|(id, _)| id)
    };
    let has_ports = called(&["terminationa"]).is_some() && called(&["terminationb"]).is_some();
    if !has_ports && called(&["sideadevice"]).is_none() {
        return Ok(());
    }
    let has_other_ends = called(&["from", "source", "aend", "sitea", "nodea"]).is_some();
    let sorts = ["type", "sideatype", "sidebtype"].map(|name| called(&[name]));
    let mut devices = None;
    match [["devicea", "sidea", "sideadevice"], ["deviceb", "sideb", "sidebdevice"]]
        .map(|n| called(&n))
    {
        _ if mapping.from.is_some() => {}
        // The ends are chosen as a pair, and this one comes before `Site A` and `Site B`.
        [Some(from), Some(to)] if called(&["from"]).is_none() => {
            devices = Some([from, to]);
            table.read_as(from, "from");
            table.read_as(to, "to");
            draft.notes.push(Note::new(
                "NetBox's cables are read with devices as the nodes; for sites, name their columns \
                 with `network.columns.from` and `network.columns.to`",
            ));
        }
        _ if has_other_ends => {}
        _ => {
            return Err(Error::input(
                "this list of NetBox's cables names their ports, but not the devices at both ends",
                "export it with the columns Device A and Device B, or name the ends with \
                 `network.columns.from` and `network.columns.to`",
            )
            .at(&table.place()));
        }
    }
    let is_traffic = |row: InputRow| {
        !sorts.iter().filter_map(|&column| row.get(column?)).any(|cell| {
            let sort = cell.text().to_lowercase();
            let sort = sort.trim_start_matches("dcim.");
            sort.starts_with("power") || sort.starts_with("console")
        })
    };
    let others = table.rows().filter(|&row| !is_traffic(row)).count();
    if others > 0 {
        table.retain_rows(is_traffic);
        let count = counted(others, "cable");
        draft.notes.push(Note::new(format!("left out {count} for power or a console")));
    }
    draft
        .notes
        .extend(devices.into_iter().flat_map(|ends| netbox_devices::tell_apart(table, ends)));
    Ok(())
}
