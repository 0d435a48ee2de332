//! One file for each format, holding its syntax and nothing else.

pub(super) mod edge_list;
pub(super) mod geojson;
pub(super) mod gml;
mod gnpy;
pub(super) mod gnpy_sheet;
mod graphml;
mod json;
mod net2plan;
pub(super) mod netbox;
mod netbox_devices;
mod node_link;
pub(super) mod ofds;
pub(super) mod pyntm;
mod scanner;
pub(super) mod sndlib;
mod sndlib_xml;

use std::sync::Arc;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::SourceText;

use self::json::{Json, JsonObject};
use super::draft::TopologyDraft;
use super::xml::XmlReader;

/// Reads GraphML, Net2Plan or SNDlib's XML, whichever the outermost tag says.
pub(super) fn read_xml(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut xml = XmlReader::of(source);
    let root = xml.child()?;
    let draft = match root.as_ref().map(|root| (root.name(), root)) {
        Some(("graphml", _)) => graphml::read(&mut xml, source)?,
        Some(("network", root)) if net2plan::is_its_root(root) => {
            net2plan::read(&mut xml, root, source)?
        }
        Some(("network", _)) => sndlib_xml::read(&mut xml, source)?,
        _ => {
            return Err(Error::input(
                "this XML is not GraphML, KML, or a network of SNDlib or Net2Plan",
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
    let top = if whole.is_list() { JsonObject::default() } else { whole.object()? };
    if let Some(cables) = netbox::cables_in(whole, &top)? {
        return netbox::read(&top, cables, source);
    }
    let mut draft = read_json_network(whole, &top, source)?;
    if let Some(key) = sign_of_more_pages(&top)? {
        let summary = format!(
            "{} is only one page of a longer reply, as its `{key}` says, so a part of the network is \
             missing; fetch every page and join them",
            source.name
        );
        draft.notes.push(Note::new(summary).into_warning());
    }
    Ok(draft)
}

/// The key by which ArcGIS, WFS, OGC's API for features, OFDS or another service says so.
fn sign_of_more_pages(top: &JsonObject) -> Result<Option<&'static str>> {
    let inner = |key| top.get(key).filter(|inner| inner.is_object()).map(Json::object).transpose();
    let inner = [inner("properties")?, inner("pages")?, inner("links")?];
    let is_set = |key: &&str| {
        let mut values =
            [top].into_iter().chain(inner.iter().flatten()).filter_map(|members| members.text(key));
        values.any(|value| !["false", "0", ""].contains(&&*value))
    };
    let flags = [
        "exceededTransferLimit",
        "next",
        "previous",
        "prev",
        "@odata.nextLink",
        "nextPageToken",
        "has_more",
    ];
    let list = |key| top.get(key).filter(|list| list.is_list()).map_or(Ok(Vec::new()), Json::items);
    let total = |key: &'static str| Some((key, top.text(key)?.parse::<usize>().ok()?));
    let short = match ["numberMatched", "totalFeatures"].into_iter().find_map(total) {
        Some((key, total)) => (list("features")?.len() < total).then_some(key),
        None => None,
    };
    // In node-link JSON, `links` are the network's own.
    let has_addresses = ["features", "networks", "spans"].iter().any(|key| top.get(key).is_some());
    let addresses = if has_addresses { list("links")? } else { Vec::new() };
    let mut relations =
        addresses.into_iter().filter_map(|address| address.object().ok()?.text("rel"));
    let linked =
        relations.any(|relation| ["next", "prev"].contains(&&*relation)).then_some("links");
    Ok(flags.into_iter().find(is_set).or(short).or(linked))
}

fn read_json_network(
    whole: Json,
    top: &JsonObject,
    source: &Arc<SourceText>,
) -> Result<TopologyDraft> {
    if let Some(network) = gnpy::network_in(top)? {
        return gnpy::read(&network, source);
    }
    let has = |key| top.get(key).is_some();
    if has("features") || has("geometry") {
        return geojson::read(whole, top, source);
    }
    // OFDS has `links` too, which are web addresses.
    if has("networks") || has("spans") {
        return geojson::read_ofds(top, source);
    }
    match (top.get("links"), top.get("edges")) {
        (Some(links), None) | (None, Some(links)) => node_link::read(top, links, source),
        (Some(_), Some(edges)) => {
            Err(edges.error("there are both `links` and `edges`", "keep one"))
        }
        (None, None) if has("Edfa") || has("Transceiver") || has("path-request") => Err(whole
            .error(
                "this is GNPy's equipment library or list of requests, not its network",
                "name the file that has `elements` and `connections`",
            )),
        (None, None) if whole.is_list() => node_link::read(top, whole, source),
        (None, None) => Err(whole.error(
            "this JSON has no `links`, `edges`, `features`, `spans` or `connections`",
            "export the network as node-link JSON or GeoJSON",
        )),
    }
}
