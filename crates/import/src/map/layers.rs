//! Choosing among a map's layers, and putting them together.

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::{counted, some_of};
use rustc_hash::FxHashSet;

use crate::draft::{MapShape, Records, TopologyDraft};
use crate::table::InputTable;

/// The layers that have been read, and the names of all that were met.
pub(super) struct Layers<'a> {
    /// What `network.layers` names. If it names none, all are read.
    chosen: &'a [String],
    met: Vec<String>,
    drafts: Vec<TopologyDraft>,
    contents: Vec<String>,
}

fn is_same(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

impl<'a> Layers<'a> {
    pub fn new(chosen: &'a [String]) -> Self {
        Self { chosen, met: Vec::new(), drafts: Vec::new(), contents: Vec::new() }
    }

    pub fn wants_all(&self) -> bool {
        self.chosen.is_empty()
    }

    pub fn wants(&mut self, name: &str) -> bool {
        self.met.push(name.to_owned());
        self.wants_all() || self.chosen.iter().any(|chosen| is_same(chosen, name))
    }

    pub fn add(&mut self, name: &str, draft: TopologyDraft) {
        let [sites, routes] = [(&draft.nodes, "site"), (&draft.links, "route")]
            .map(|(records, noun)| counted(records.table.rows().len(), noun));
        self.contents.push(format!("{name}: {sites}, {routes}"));
        self.drafts.push(draft);
    }

    /// Takes out of a database's view the features that it only shows again.
    pub fn drop_repeats(&self, name: &str, view: &mut TopologyDraft) {
        let key = |shape: &MapShape| {
            Vec::from_iter(shape.iter().flatten().flatten().map(|number| number.to_bits()))
        };
        let earlier = self
            .drafts
            .iter()
            .flat_map(|draft| draft.nodes.shapes.iter().chain(&draft.links.shapes));
        let earlier: FxHashSet<_> = earlier.map(key).collect();
        let mut repeats = 0;
        for records in [&mut view.nodes, &mut view.links] {
            let kept: Vec<_> =
                records.shapes.iter().map(|shape| !earlier.contains(&key(shape))).collect();
            repeats += kept.iter().filter(|&&is_kept| !is_kept).count();
            records.retain(&kept);
        }
        view.notes.extend((repeats > 0).then(|| {
            Note::new(format!(
                "the view `{name}` repeats {} of other layers, counted once; to read the view instead, name it in `network.layers`",
                counted(repeats, "feature")
            ))
        }));
    }

    pub fn merged(mut self) -> Result<TopologyDraft> {
        let is_met = |chosen: &&String| self.met.iter().any(|name| is_same(chosen, name));
        let missing = self.chosen.iter().find(|chosen| !is_met(chosen));
        if missing.is_some() || self.drafts.is_empty() {
            return Err(Error::input(
                format!("there is no layer or folder `{}`", missing.map_or("", String::as_str)),
                format!("set `network.layers` to some of {}", some_of(&self.met, 12)),
            ));
        }
        let mut all = self.drafts.remove(0);
        if self.drafts.is_empty() {
            return Ok(all);
        }
        let (mut nodes, mut links) = (vec![all.nodes], vec![all.links]);
        for draft in self.drafts {
            nodes.push(draft.nodes);
            links.push(draft.links);
            all.notes.extend(draft.notes);
        }
        let count = counted(self.contents.len(), "layer");
        let summary = format!("{count} read as one network; `network.layers` chooses among them");
        all.notes.push(Note::listing(summary, self.contents));
        (all.nodes, all.links) = (joined(nodes)?, joined(links)?);
        Ok(all)
    }
}

fn joined(mut layers: Vec<Records>) -> Result<Records> {
    let filled = layers.iter().position(|layer| !layer.table.is_empty());
    let mut all = layers.remove(filled.unwrap_or(0));
    layers.retain(|layer| !layer.table.is_empty());
    if layers.is_empty() {
        return Ok(all);
    }
    all.table = InputTable::joined(&all.table, layers.iter().map(|layer| &layer.table))?;
    for layer in layers {
        let before = all.shapes.len();
        all.systems.extend(layer.systems.into_iter().map(|(row, crs)| (before + row, crs)));
        all.shapes.extend(layer.shapes);
    }
    Ok(all)
}
