//! Net2Plan's `.n2p` files: nodes, layers of one-way links and demands, and shared-risk groups.

use std::sync::Arc;

use fibercut_base::error::{Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::place::SourceText;
use fibercut_base::words::some_of;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::draft::{Records, TopologyDraft};
use crate::table::{BandwidthUnit, InputTable};
use crate::xml::{XmlReader, XmlTag};

/// The names that are read, each after the attributes that give it in the versions of the format.
type Names<'a> = &'a [(&'a str, &'a str)];
const NODE: Names = &[("name", "label"), ("xCoord", "x"), ("yCoord", "y"), ("isUp", "in_service")];
const LINK: Names = &[
    ("originNodeId", "source"),
    ("destinationNodeId", "target"),
    ("lengthInKm linkLengthInKm", "length_km"),
    ("capacity linkCapacityInErlangs", "capacity"),
    ("isUp", "in_service"),
];
const DEMAND: Names = &[
    ("ingressNodeId", "source"),
    ("egressNodeId", "target"),
    ("offeredTraffic offeredTrafficInErlangs", "demandValue"),
];
const RISK: Names =
    &[("meanTimeToFailInHours mttf", "mtbf"), ("meanTimeToRepairInHours mttr", "mttr")];

#[derive(Default)]
struct Layer {
    tag: Option<XmlTag>,
    links: Vec<XmlTag>,
    demands: Vec<XmlTag>,
}

/// A node or a link. Version 3 numbers the links of each layer by themselves, and so names it.
#[derive(PartialEq, Eq, Hash)]
enum Member {
    Node(String),
    Link { layer: Option<String>, id: String },
}

#[derive(Default)]
struct Plan {
    nodes: Vec<XmlTag>,
    layers: Vec<Layer>,
    risks: Vec<XmlTag>,
    /// The positions of the risks that each is in.
    memberships: FxHashMap<Member, Vec<usize>>,
    /// The links that are carried by a lower layer.
    carried: FxHashSet<String>,
    size: usize,
}

/// SNDlib's root is `network` too, but has the version 1.0 and no name.
pub(super) fn is_its_root(root: &XmlTag) -> bool {
    root.attribute("name").or(root.attribute("description")).is_some()
        || root.attribute("version").is_some_and(|version| !version.contains('.'))
}

pub(super) fn read(
    xml: &mut XmlReader<&[u8]>,
    root: &XmlTag,
    source: &Arc<SourceText>,
) -> Result<TopologyDraft> {
    let mut plan = Plan::default();
    plan.collect(xml)?;
    let mut draft =
        TopologyDraft { directed: true, lists_all_nodes: true, ..TopologyDraft::new(source) };
    draft.describe("name", &root.attribute("name").unwrap_or_default())?;
    for (id, node) in with_ids(&plan.nodes) {
        store(node, NODE, &mut draft.nodes.table)?;
        draft.nodes.table.set("id", &id, false, node.location)?;
        plan.store_risks(&Member::Node(id), node, &mut draft.nodes.table)?;
    }
    let layers: Vec<_> = plan.layers.iter().filter(|layer| !layer.links.is_empty()).collect();
    let of = |layer: &Layer, key| layer.tag.as_ref()?.attribute(key);
    // Cables are cut in the lowest layer.
    let rank = |layer: &&&Layer| {
        let is_carried = with_ids(&layer.links).any(|(id, _)| plan.carried.contains(&id));
        (is_carried, of(layer, "isDefaultLayer").as_deref() != Some("true"))
    };
    let Some(&layer) = layers.iter().min_by_key(rank) else { return Ok(draft) };
    draft.bandwidth_unit =
        of(layer, "linkCapacityUnitsName").and_then(|unit| BandwidthUnit::named(&unit));
    for (id, link) in with_ids(&layer.links) {
        let table = &mut draft.links.table;
        store(link, LINK, table)?;
        table.set("duplex", "true", false, link.location)?;
        for layer in [None].into_iter().chain(of(layer, "id").map(Some)) {
            plan.store_risks(&Member::Link { layer, id: id.clone() }, link, table)?;
        }
    }
    layer.demands.iter().try_for_each(|demand| store(demand, DEMAND, &mut draft.demands.table))?;
    for (number, risk) in plan.risks.iter().enumerate() {
        let table = &mut draft.risks.get_or_insert_with(|| Records::new(source)).table;
        store(risk, RISK, table)?;
        table.set("id", &format!("srg-{number}"), false, risk.location)?;
    }
    if layers.len() > 1 {
        let name = |layer| of(layer, "name").unwrap_or_default();
        let others =
            layers.iter().filter(|&&other| !std::ptr::eq(other, layer)).map(|other| name(other));
        let summary = format!(
            "only the layer `{}` is read, with its own demands, and not {}; for another, save it by itself",
            name(layer),
            some_of(others, 4)
        );
        draft.notes.push(Note::new(summary).into_warning());
    }
    Ok(draft)
}

impl Plan {
    fn collect(&mut self, xml: &mut XmlReader<&[u8]>) -> Result<()> {
        while let Some(tag) = xml.child()? {
            self.size += 1;
            check_elements(self.size as f64)?;
            match tag.name() {
                "layer" => {
                    self.layers.push(Layer { tag: Some(tag), ..Layer::default() });
                    self.collect(xml)?;
                    continue;
                }
                "physicalTopology" | "demandSet" | "srgInfo" => {
                    self.collect(xml)?;
                    continue;
                }
                "srg" => {
                    self.add_risk(xml, tag)?;
                    continue;
                }
                "node" => self.nodes.push(tag),
                "link" => self.last_layer().links.push(tag),
                "demand" | "demandEntry" => self.last_layer().demands.push(tag),
                _ => self.carried.extend(tag.attribute("upperLayerLinkId")),
            }
            xml.skip()?;
        }
        Ok(())
    }

    /// The first versions have no layers.
    fn last_layer(&mut self) -> &mut Layer {
        let last = self.layers.len().max(1) - 1;
        self.layers.resize_with(last + 1, Layer::default);
        &mut self.layers[last]
    }

    /// Its members are listed in attributes, or in earlier versions as its children.
    fn add_risk(&mut self, xml: &mut XmlReader<&[u8]>, risk: XmlTag) -> Result<()> {
        let listed = |key| {
            let ids = risk.attribute(key).unwrap_or_default();
            Vec::from_iter(ids.split([' ', ',']).filter(|id| !id.is_empty()).map(String::from))
        };
        let mut members: Vec<_> = listed("nodes").into_iter().map(Member::Node).collect();
        members.extend(listed("links").into_iter().map(|id| Member::Link { layer: None, id }));
        while let Some(tag) = xml.child()? {
            match (tag.name(), tag.attribute("linkId").or(tag.attribute("id"))) {
                ("node", Some(id)) => members.push(Member::Node(id)),
                ("link", Some(id)) => {
                    members.push(Member::Link { layer: tag.attribute("layerId"), id })
                }
                _ => {}
            }
            xml.skip()?;
        }
        for member in members {
            self.memberships.entry(member).or_default().push(self.risks.len());
        }
        self.risks.push(risk);
        Ok(())
    }

    fn store_risks(&self, member: &Member, tag: &XmlTag, table: &mut InputTable) -> Result<()> {
        let mut risks = self.memberships.get(member).into_iter().flatten();
        risks.try_for_each(|number| table.set("srg", &format!("srg-{number}"), false, tag.location))
    }
}

/// In the first versions, an element's id is its position.
fn with_ids(tags: &[XmlTag]) -> impl Iterator<Item = (String, &XmlTag)> {
    tags.iter()
        .enumerate()
        .map(|(at, tag)| (tag.attribute("id").unwrap_or_else(|| at.to_string()), tag))
}

fn store(tag: &XmlTag, names: Names, table: &mut InputTable) -> Result<()> {
    table.begin_row(tag.location)?;
    for (attributes, name) in names {
        let value = attributes.split(' ').find_map(|attribute| tag.attribute(attribute));
        // Nearly everything is up, which needs no note.
        if let Some(value) = value.filter(|value| value != "true") {
            table.set(name, &value, value.parse::<f64>().is_ok(), tag.location)?;
        }
    }
    Ok(())
}
