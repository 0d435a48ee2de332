//! One file for each format, holding its syntax and nothing else.

pub(super) mod edge_list;
pub(super) mod geojson;
pub(super) mod gml;
mod gnpy;
pub(super) mod gnpy_sheet;
mod graphml;
mod json;
pub(super) mod netbox;
mod node_link;
pub(super) mod ofds;
mod scanner;
pub(super) mod sndlib;
mod sndlib_xml;

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::SourceText;

use self::json::{Json, JsonObject};
use super::draft::TopologyDraft;
use super::xml::XmlReader;

/// Reads GraphML or SNDlib's XML, whichever the outermost tag says.
pub(super) fn read_xml(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut xml = XmlReader::of(source);
    let root = xml.child()?;
    let draft = match root.as_ref().map(|root| root.name()) {
        Some("graphml") => graphml::read(&mut xml, source)?,
        Some("network") => sndlib_xml::read(&mut xml, source)?,
        _ => {
            return Err(Error::input(
                "this XML is not GraphML, KML or an SNDlib network",
                "export the network as one of those, GeoJSON, a GeoPackage or a table of links",
            )
            .at(&xml.place(root.map_or(0, |root| root.location))));
        }
    };
    match xml.child()? {
        Some(second) => Err(Error::input("this is a second document", "keep one to a file")
            .at(&xml.place(second.location))),
        None => Ok(draft),
    }
}

/// Reads GeoJSON, OFDS, GNPy, NetBox or node-link JSON, whichever the outermost keys say.
pub(super) fn read_json(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let source = &json::with_python_numbers(source);
    let whole = Json::parse(source)?;
    let top = if whole.is_list() { JsonObject(Vec::new()) } else { whole.object()? };
    if let Some(cables) = netbox::cables_in(whole, &top)? {
        return netbox::read(&top, cables, source);
    }
    if let Some(network) = gnpy::network_in(&top)? {
        return gnpy::read(&network, source);
    }
    let has = |key| top.get(key).is_some();
    if has("features") || has("geometry") {
        return geojson::read(whole, &top, source);
    }
    // OFDS has `links` too, which are web addresses.
    if has("networks") || has("spans") {
        return geojson::read_ofds(&top, source);
    }
    match (top.get("links"), top.get("edges")) {
        (Some(links), None) | (None, Some(links)) => node_link::read(&top, links, source),
        (Some(_), Some(edges)) => {
            Err(edges.error("there are both `links` and `edges`", "keep one"))
        }
        (None, None) if has("Edfa") || has("Transceiver") || has("path-request") => Err(whole
            .error(
                "this is GNPy's equipment library or list of requests, not its network",
                "name the file that has `elements` and `connections`",
            )),
        (None, None) if whole.is_list() => node_link::read(&top, whole, source),
        (None, None) => Err(whole.error(
            "this JSON has no `links`, `edges`, `features`, `spans` or `connections`",
            "export the network as node-link JSON or GeoJSON",
        )),
    }
}
