//! GraphML, with yEd's labels and positions.

use std::sync::Arc;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::SourceText;
use fibercut_base::words::counted;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::draft::TopologyDraft;
use crate::xml::{XmlReader, XmlTag};

/// A declared attribute.
struct GraphmlKey {
    name: String,
    is_number: bool,
}

/// An attribute of one element: its name, its text and whether that is a typed number.
type GraphmlAttribute = (String, String, bool);

struct GraphmlReader {
    draft: TopologyDraft,
    keys: FxHashMap<String, GraphmlKey>,
    node_defaults: Vec<GraphmlAttribute>,
    edge_defaults: Vec<GraphmlAttribute>,
    groups: usize,
}

/// Reads what follows the tag `<graphml>`.
pub(super) fn read(xml: &mut XmlReader<&[u8]>, source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let draft = TopologyDraft { lists_all_nodes: true, ..TopologyDraft::new(source) };
    let mut reader = GraphmlReader {
        draft,
        keys: FxHashMap::default(),
        node_defaults: vec![],
        edge_defaults: vec![],
        groups: 0,
    };
    let mut has_graph = false;
    while let Some(tag) = xml.child()? {
        match tag.name() {
            "key" => reader.key(xml, &tag)?,
            "graph" if std::mem::replace(&mut has_graph, true) => {
                let second = Error::input("this is a second graph", "keep one graph to a file");
                return Err(second.at(&xml.place(tag.location)));
            }
            "graph" => {
                reader.draft.directed = tag.attribute("edgedefault").as_deref() == Some("directed");
                reader.graph(xml, true)?;
            }
            _ => xml.skip()?,
        }
    }
    if reader.groups > 0 {
        let count = counted(reader.groups, "node");
        let summary = format!("{count} with a graph inside, taken as a frame around its nodes");
        reader.draft.notes.push(Note::new(summary));
    }
    let is_arrow = |name: &str| name == "graphics.targetArrow";
    let draws_arrows = reader.draft.links.table.columns().any(|(_, column)| is_arrow(&column.name));
    Ok(TopologyDraft { draws_arrows, ..reader.draft })
}

impl GraphmlReader {
    fn key(&mut self, xml: &mut XmlReader<&[u8]>, tag: &XmlTag) -> Result<()> {
        let id = tag.attribute("id").unwrap_or_default();
        let name = format!("{:.100}", tag.attribute("attr.name").as_ref().unwrap_or(&id));
        let is_number = tag.attribute("attr.type").is_some_and(|sort| sort != "string");
        while let Some(child) = xml.child()? {
            let text = xml.text()?;
            if child.name() == "default" && !text.trim().is_empty() {
                let owner = tag.attribute("for").unwrap_or_else(|| "all".into());
                let value = |sort| {
                    [sort, "all"]
                        .contains(&&*owner)
                        .then(|| (name.clone(), text.clone(), is_number))
                };
                self.node_defaults.extend(value("node"));
                self.edge_defaults.extend(value("edge"));
            }
        }
        self.keys.insert(id, GraphmlKey { name, is_number });
        Ok(())
    }

    fn graph(&mut self, xml: &mut XmlReader<&[u8]>, is_outermost: bool) -> Result<()> {
        while let Some(tag) = xml.child()? {
            match tag.name() {
                "node" | "edge" => self.element(xml, &tag)?,
                "data" if is_outermost => {
                    let mut values = Vec::new();
                    self.data(xml, &tag, &mut values)?;
                    values
                        .iter()
                        .try_for_each(|(name, text, _)| self.draft.describe(name, text))?;
                }
                "hyperedge" => {
                    let cure = "put a node in its place, with an edge to each of its ends";
                    return Err(
                        Error::input("a hyperedge is no link", cure).at(&xml.place(tag.location))
                    );
                }
                _ => xml.skip()?,
            }
        }
        Ok(())
    }

    fn element(&mut self, xml: &mut XmlReader<&[u8]>, tag: &XmlTag) -> Result<()> {
        let (mut values, mut is_group) = (Vec::new(), false);
        while let Some(child) = xml.child()? {
            match child.name() {
                "data" => self.data(xml, &child, &mut values)?,
                "graph" => {
                    is_group = true;
                    self.graph(xml, false)?;
                }
                _ => xml.skip()?,
            }
        }
        if is_group && tag.name() == "node" {
            self.groups += 1;
            return Ok(());
        }
        let (table, defaults) = match tag.name() {
            "node" => (&mut self.draft.nodes.table, &self.node_defaults),
            _ => (&mut self.draft.links.table, &self.edge_defaults),
        };
        table.begin_row(tag.location)?;
        let own = ["id", "source", "target", "directed"].map(|name| (name, tag.attribute(name)));
        for (name, text) in &own {
            text.iter().try_for_each(|text| table.set(name, text, false, tag.location))?;
        }
        let given: FxHashSet<_> =
            values.iter().map(|(name, ..)| name).filter(|_| !defaults.is_empty()).collect();
        let defaults = defaults.iter().filter(|(name, ..)| !given.contains(name));
        for (name, text, typed) in values.iter().chain(defaults) {
            match own.iter().find_map(|(own, text)| text.as_ref().filter(|_| own == name)) {
                Some(own) if own == text => {}
                Some(_) => table.set(&format!("data.{name}"), text, *typed, tag.location)?,
                // networkx numbers parallel edges with it.
                None if name == "key" => {}
                None => table.set(name, text, *typed, tag.location)?,
            }
        }
        Ok(())
    }

    fn data(
        &self,
        xml: &mut XmlReader<&[u8]>,
        tag: &XmlTag,
        values: &mut Vec<GraphmlAttribute>,
    ) -> Result<()> {
        let id = tag.attribute("key").unwrap_or_default();
        let text = xml.text_around(&mut |xml, inner| graphics(xml, &inner, values))?;
        let key = self.keys.get(&id);
        let typed = key.is_some_and(|key| key.is_number) && text.trim().parse::<f64>().is_ok();
        if !text.trim().is_empty() {
            values.push((key.map_or(id, |key| key.name.clone()), text, typed));
        }
        Ok(())
    }
}

/// Takes the label, the position and the arrows from yEd's markup.
fn graphics(
    xml: &mut XmlReader<&[u8]>,
    tag: &XmlTag,
    values: &mut Vec<GraphmlAttribute>,
) -> Result<()> {
    if tag.name() == "Geometry" {
        let coordinate = |axis| Some((format!("graphics.{axis}"), tag.attribute(axis)?, true));
        values.extend(["x", "y"].into_iter().filter_map(coordinate));
    }
    if tag.name() == "Arrows" {
        let arrow = |end| Some((format!("graphics.{end}Arrow"), tag.attribute(end)?, false));
        values.extend(["source", "target"].into_iter().filter_map(arrow));
    }
    let text = xml.text_around(&mut |xml, inner| graphics(xml, &inner, values))?;
    if matches!(tag.name(), "NodeLabel" | "EdgeLabel") {
        values.push(("label".into(), text, false));
    }
    Ok(())
}
