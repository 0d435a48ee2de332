//! SNDlib's XML form.

use std::sync::Arc;

use fibercut_base::error::Result;
use fibercut_base::place::SourceText;

use crate::draft::{StatedCoordinates, TopologyDraft};
use crate::table::InputTable;
use crate::xml::XmlReader;

/// Reads what follows the tag `<network>`.
pub(super) fn read(xml: &mut XmlReader<&[u8]>, source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut draft = super::sndlib::empty_draft(source);
    sections(xml, &mut draft)?;
    Ok(draft)
}

fn sections(xml: &mut XmlReader<&[u8]>, draft: &mut TopologyDraft) -> Result<()> {
    while let Some(tag) = xml.child()? {
        match tag.name() {
            "networkStructure" => sections(xml, draft)?,
            "nodes" => {
                match tag.attribute("coordinatesType").map(|sort| sort.to_lowercase()).as_deref() {
                    Some("geographical") => draft.stated_coordinates = StatedCoordinates::Degrees,
                    Some("pixel") => draft.stated_coordinates = StatedCoordinates::Pixels,
                    _ => {}
                }
                entries(xml, &mut draft.nodes.table)?;
            }
            "links" => entries(xml, &mut draft.links.table)?,
            "demands" => entries(xml, &mut draft.demands.table)?,
            _ => xml.skip()?,
        }
    }
    Ok(())
}

fn entries(xml: &mut XmlReader<&[u8]>, table: &mut InputTable) -> Result<()> {
    while let Some(tag) = xml.child()? {
        table.begin_row(tag.location)?;
        table.set("id", &tag.attribute("id").unwrap_or_default(), false, tag.location)?;
        values(xml, table)?;
    }
    Ok(())
}

fn values(xml: &mut XmlReader<&[u8]>, table: &mut InputTable) -> Result<()> {
    while let Some(tag) = xml.child()? {
        if ["coordinates", "preInstalledModule"].contains(&tag.name()) {
            values(xml, table)?;
        } else {
            let text = xml.text()?;
            table.set(tag.name(), &text, text.trim().parse::<f64>().is_ok(), tag.location)?;
        }
    }
    Ok(())
}
