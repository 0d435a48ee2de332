//! GeoJSON (RFC 7946), and the similar JSON of ArcGIS and of the Open Fibre Data Standard (OFDS).

use std::sync::Arc;

use fibercut_base::error::Result;
use fibercut_base::place::SourceText;
use rustc_hash::FxHashSet;

use super::json::{Json, JsonObject};
use super::ofds;
use crate::draft::{MapPoint, MapShape, Records, StatedCoordinates, TopologyDraft};
use crate::map::features::{Features, Geometry, names_an_end};
use crate::table::InputTable;

/// Reads a `FeatureCollection`, or the one `Feature` that `whole` is.
pub(super) fn read(
    whole: Json,
    top: &JsonObject,
    source: &Arc<SourceText>,
) -> Result<TopologyDraft> {
    let mut all = Features::new(
        TopologyDraft {
            stated_coordinates: StatedCoordinates::Degrees,
            ..TopologyDraft::new(source)
        },
        &crs_of(top)?,
    );
    all.draft.describe("name", &top.text("name").unwrap_or_default())?;
    let features = top.get("features").map_or(Ok(vec![whole]), Json::items)?;
    let mut embedded = Vec::new();
    let mut networks = FxHashSet::default();
    for json in features {
        let feature = json.object()?;
        let geometry = geometry(feature.get("geometry"))?;
        let mut properties = feature
            .get("properties")
            .or(feature.get("attributes"))
            .map_or(Ok(JsonObject::default()), Json::object)?;
        if let (None, Some(id)) = (properties.get("id"), feature.get("id")) {
            properties.members.push(("id".into(), id));
        }
        let network = properties.get("network").filter(|network| network.is_object());
        let sort = properties.text("featureType");
        if network.is_some() || matches!(sort.as_deref(), Some("span" | "node")) {
            all.draft.is_ofds = true;
            networks.extend(network.map(Json::object).transpose()?.and_then(|n| n.text("id")));
            ofds::check_one_network(networks.len()).map_err(|e| e.at(&json.place()))?;
        }
        let has_ends =
            properties.members.iter().any(|(k, _)| names_an_end(k) && properties.get(k).is_some());
        if sort.as_deref() == Some("node") && geometry.points.is_empty() {
            add(&mut all.draft.nodes, json, &properties, MapShape::new())?;
        } else {
            let properties = with_ends_by_id(&properties, &mut embedded)?;
            all.add(geometry, has_ends, json.location(), |table| store(&properties, table))?;
        }
    }
    let mut draft = all.finish();
    add_embedded(&mut draft.nodes, embedded)?;
    Ok(draft)
}

/// Reads an OFDS network, or a package that holds one.
pub(super) fn read_ofds(top: &JsonObject, source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let networks = top.items("networks")?;
    if let Some(last) = networks.last() {
        ofds::check_one_network(networks.len()).map_err(|error| error.at(&last.place()))?;
        return read_ofds(&last.object()?, source);
    }
    let draft = TopologyDraft {
        stated_coordinates: StatedCoordinates::Degrees,
        is_ofds: true,
        ..TopologyDraft::new(source)
    };
    let mut draft = Features::new(draft, &crs_of(top)?).finish();
    draft.describe("name", &top.text("name").unwrap_or_default())?;
    for node in top.items("nodes")? {
        add_ofds_node(&mut draft.nodes, node)?;
    }
    let mut embedded = Vec::new();
    for span in top.items("spans")? {
        let mut object = span.object()?;
        let lines = geometry(object.get("route"))?.lines;
        object.members.retain(|(key, _)| key != "route");
        add(&mut draft.links, span, &with_ends_by_id(&object, &mut embedded)?, lines)?;
    }
    add_embedded(&mut draft.nodes, embedded)?;
    Ok(draft)
}

fn add(records: &mut Records, json: Json, properties: &JsonObject, shape: MapShape) -> Result<()> {
    records.table.begin_row(json.location())?;
    records.shapes.push(shape);
    store(properties, &mut records.table)
}

fn store(properties: &JsonObject, table: &mut InputTable) -> Result<()> {
    properties.members.iter().try_for_each(|(key, value)| value.store(key, table))
}

/// An end that is a whole node is stored by its id, and the node joins the `embedded` ones.
fn with_ends_by_id<'a>(
    properties: &JsonObject<'a>,
    embedded: &mut Vec<Json<'a>>,
) -> Result<JsonObject<'a>> {
    let mut members = properties.members.clone();
    for (key, value) in &mut members {
        if matches!(&**key, "start" | "end")
            && value.is_object()
            && let Some(id) = value.object()?.get("id")
        {
            embedded.push(std::mem::replace(value, id));
        }
    }
    Ok(JsonObject { members })
}

fn add_ofds_node(nodes: &mut Records, node: Json) -> Result<()> {
    let mut object = node.object()?;
    let points = geometry(object.get("location"))?.points;
    object.members.retain(|(key, _)| key != "location");
    add(nodes, node, &object, vec![points])
}

/// Adds the nodes that only the ends of spans describe.
fn add_embedded(nodes: &mut Records, embedded: Vec<Json>) -> Result<()> {
    if embedded.is_empty() {
        return Ok(());
    }
    let column = nodes.table.column_named("id")?;
    let ids = nodes.table.rows().filter_map(|row| row.get(column));
    let mut known: FxHashSet<String> = ids.map(|cell| cell.text().to_owned()).collect();
    for node in embedded {
        if known.insert(node.object()?.text("id").unwrap_or_default().trim().to_owned()) {
            add_ofds_node(nodes, node)?;
        }
    }
    Ok(())
}

/// A geometry that stands by itself, as in a cell of a table.
pub(crate) fn read_geometry(text: &str) -> Result<Geometry> {
    geometry(Some(Json::parse(&SourceText::new("", text))?))
}

fn geometry(json: Option<Json>) -> Result<Geometry> {
    let mut found = Geometry::default();
    let Some(json) = json else { return Ok(found) };
    let members = json.object()?;
    for part in members.items("geometries")? {
        let part = geometry(Some(part))?;
        found.points.extend(part.points);
        found.lines.extend(part.lines);
    }
    if let (Some(x), Some(y)) = (members.get("x"), members.get("y")) {
        found.points.push([x.decode("a number")?, y.decode("a number")?]);
    }
    let (coordinates, sort) = match (members.get("coordinates"), members.get("paths")) {
        (Some(coordinates), _) => {
            (coordinates, members.text("type").unwrap_or_default().to_lowercase())
        }
        (None, Some(paths)) => (paths, "multilinestring".to_owned()),
        (None, None) => return Ok(found),
    };
    let point = |numbers: &Vec<f64>| {
        let short = || coordinates.error("a position needs two numbers", "write [lon, lat]");
        numbers.first_chunk().copied().ok_or_else(short)
    };
    let line = |list: &Vec<Vec<f64>>| list.iter().map(point).collect::<Result<Vec<MapPoint>>>();
    match sort.as_str() {
        "point" => found.points.push(point(&coordinates.decode("two numbers in brackets")?)?),
        "multipoint" => {
            found.points.extend(line(&coordinates.decode("a list of [lon, lat] in numbers")?)?)
        }
        "linestring" => {
            found.lines.push(line(&coordinates.decode("a list of [lon, lat] in numbers")?)?)
        }
        "multilinestring" => {
            let lines: Vec<_> = coordinates.decode("lists of [lon, lat] in numbers")?;
            found.lines.extend(lines.iter().map(line).collect::<Result<MapShape>>()?);
        }
        _ => {}
    }
    found.lines.retain(|line| line.len() > 1);
    Ok(found)
}

/// GeoJSON is in degrees, unless it names another reference system as its first version could.
fn crs_of(top: &JsonObject) -> Result<String> {
    let mut crs = top.get("crs").or(top.get("spatialReference"));
    for keys in [&["properties"][..], &["name", "code", "urn", "href", "latestWkid", "wkid", "wkt"]]
    {
        if let Some(outer) = crs.filter(|outer| outer.is_object()) {
            let members = outer.object()?;
            crs = keys.iter().find_map(|key| members.get(key)).or(crs);
        }
    }
    Ok(crs.map(Json::text).transpose()?.map_or("CRS84".into(), String::from))
}
