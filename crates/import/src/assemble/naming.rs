//! Ids that people know, and that no two elements share.

use std::borrow::Cow;

use fibercut_base::entry::LINK_PREFIX;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::spelling::lookalikes;
use fibercut_base::words::{counted, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::TableLayout;
use super::link::ImportedLink;
use super::nodes::{ImportedNode, ImportedNodes};
use crate::fields::Field;
use crate::table::without_fraction;

/// The ids given out so far.
#[derive(Default)]
pub(super) struct UsedIds<'a> {
    ids: FxHashSet<Cow<'a, str>>,
    /// Ids known to differ, which are only indexed if a link or a group has an id to compare.
    unindexed: Vec<Cow<'a, str>>,
}

impl<'a> UsedIds<'a> {
    fn ids(&mut self) -> &mut FxHashSet<Cow<'a, str>> {
        self.ids.extend(std::mem::take(&mut self.unindexed));
        &mut self.ids
    }

    pub fn contains(&mut self, id: &str) -> bool {
        self.ids().contains(id)
    }

    /// The wanted id, with `+` after it for as long as it is taken.
    pub fn claim(&mut self, mut wanted: String) -> String {
        while !self.ids().insert(wanted.clone().into()) {
            wanted.push('+');
        }
        wanted
    }

    /// Claims an id that is known to be free.
    fn claim_free(&mut self, id: Cow<'a, str>) -> String {
        let owned = id.as_ref().to_owned();
        self.unindexed.push(id);
        owned
    }
}

pub(super) struct NodeIds {
    pub ids: Vec<String>,
    pub repeated_labels: Vec<(String, Vec<String>)>,
}

/// A node's id is its label; "label@key" if that is repeated; and its key if it has none.
pub(super) fn node_ids<'a>(
    nodes: &ImportedNodes<'a>,
    layout: &TableLayout,
    taken: &mut UsedIds<'a>,
    notes: &mut Vec<Note>,
) -> NodeIds {
    let listed = || nodes.all.iter().filter(|node| node.row.is_some());
    // Codes that people chose for a table, such as STO, are what they know its nodes by.
    let by_label = !layout.records.has_user_headers
        || !layout.has(Field::Id)
        || layout.is_mapped(Field::Label)
        || listed().all(|node| is_serial(&node.key));
    let label_of = |node: &ImportedNode<'a>| node.label.filter(|_| by_label);
    let has_labels = nodes.all.iter().any(|node| label_of(node).is_some());
    let shared = nodes.repeated_labels();
    let own_id = |node: &ImportedNode<'a>| match label_of(node) {
        Some(label) => (!shared.contains(label)).then(|| label.into()),
        None => (!has_labels).then(|| node.key.clone()),
    };
    let mut ids: Vec<_> =
        nodes.all.iter().map(|node| Some(taken.claim_free(own_id(node)?))).collect();
    let mut repeated = std::collections::BTreeMap::<&str, Vec<String>>::new();
    let mut unlabelled = Vec::new();
    for (node, id) in nodes.all.iter().zip(&mut ids).filter(|(_, id)| id.is_none()) {
        let key = &*node.key;
        let id = id.insert(taken.claim(match label_of(node) {
            Some(label) => format!("{label}@{key}"),
            None if nodes.is_label(key) => format!("node@{key}"),
            None => key.to_owned(),
        }));
        match label_of(node) {
            _ if node.left_out => {}
            Some(label) => repeated.entry(label).or_default().push(id.clone()),
            None => unlabelled.push(id.clone()),
        }
    }
    if let Some((label, ids)) = repeated.first_key_value() {
        let summary = format!(
            "{} on more than one node, told apart as in `{}` for `{label}`",
            counted(repeated.len(), "label"),
            ids[0]
        );
        let items = repeated.iter().map(|(label, ids)| format!("{label}: {}", ids.join(", ")));
        notes.push(Note::listing(summary, items.collect()));
    }
    if !unlabelled.is_empty() {
        let count = counted(unlabelled.len(), "node");
        notes.push(Note::listing(format!("{count} without a label, named by id"), unlabelled));
    }
    if layout.records.has_user_headers || !layout.has(Field::Label) {
        notes.extend(lookalikes(nodes.all.iter().map(|node| &*node.key), "nodes"));
    }
    NodeIds {
        ids: ids.into_iter().flatten().collect(),
        repeated_labels: repeated.into_iter().map(|(label, ids)| (label.into(), ids)).collect(),
    }
}

/// The node's other name: its key if it goes by its label, or else its label.
pub(super) fn alias(node: &ImportedNode, id: &str) -> Option<String> {
    let plain = || Some(without_fraction(id)).filter(|&plain| plain != id);
    let label = node.label.filter(|&label| label != id).or_else(plain).or(node.respelt);
    if node.key == id { label } else { Some(&*node.key) }.map(String::from)
}

/// A running number or a UUID.
fn is_serial(key: &str) -> bool {
    key.bytes().all(|byte| byte.is_ascii_digit())
        || key.len() == 36 && key.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
}

/// Whether an id means nothing to a person: a number, or a long run of letters and digits that a
/// database made, such as `{3F2504E0-4F89-11D3-9A0C-0305E82C3301}` or `a0B5g00000XyZ1qEAF`.
pub(super) fn is_opaque(id: &str) -> bool {
    let is_made =
        |run: &str| run.len() >= 12 && run.bytes().filter(u8::is_ascii_digit).count() >= 3;
    is_serial(id.trim_matches(['{', '}']))
        || id.split(|sign: char| !sign.is_ascii_alphanumeric()).any(is_made)
}

/// The ids that the file gives its links, where they can serve.
pub(super) fn link_ids(
    links: &[ImportedLink],
    layout: &TableLayout,
    taken: &mut UsedIds,
    notes: &mut Vec<Note>,
) -> Result<Vec<Option<String>>> {
    let field = if layout.has(Field::Id) { Field::Id } else { Field::Label };
    let mut first_use = FxHashMap::default();
    let mut ids = Vec::with_capacity(links.len());
    for link in links {
        let cell = layout.cells(link.row, field).next();
        if let Some(cell) = cell
            && let Some(first) = first_use.insert((cell.text(), link.part), link.row)
        {
            let cause = format!("the link id `{}` is used twice", cell.text());
            // One cable may run over several spans.
            let is_of_cable = cell.header().is("cableid") && !layout.is_mapped(Field::Id);
            if field == Field::Id && layout.records.has_user_headers && !is_of_cable {
                let key = layout.key(Field::Id);
                let cure = format!("give each link an id of its own, or set `{key}` to \"\"");
                let cause = format!("{cause}, first at {}", first.place());
                return Err(Error::input(cause, cure).at(&cell.place()));
            } else if field == Field::Id {
                notes.push(Note::new(format!("{cause}, so all links are named by their ends")));
            }
            return Ok(vec![None; links.len()]);
        }
        ids.push(cell.map(|cell| match link.part {
            0 => cell.text().to_owned(),
            part => format!("{}/{}", cell.text(), part + 1),
        }));
    }
    let shared: Vec<_> = ids.iter().flatten().filter(|id| taken.contains(id)).collect();
    let prefix = if shared.is_empty() { "" } else { LINK_PREFIX };
    if let Some(id) = shared.first() {
        notes.push(Note::new(format!(
            "links and nodes share ids ({}), so links are named as in `{prefix}{id}`",
            some_of(&shared, 3)
        )));
    }
    Ok(ids.into_iter().map(|id| id.map(|id| taken.claim([prefix, &id].concat()))).collect())
}

/// The names by which people know the nodes and links that have an opaque id, each after that id. A name that
/// is used twice, or is an id too, would not say which one is meant.
pub(super) fn labels(
    (nodes, node_ids): (&ImportedNodes, &[String]),
    (links, ids): (&[ImportedLink], &[Option<String>]),
    layout: &TableLayout,
    taken: &mut UsedIds,
) -> Vec<(String, String)> {
    let label = |(link, id): (&ImportedLink, &Option<String>)| {
        let text = |field| Some(layout.cells(link.row, field).next()?.text());
        let name = text(Field::Label).filter(|_| text(Field::Id).is_some_and(is_opaque))?;
        let piece = (link.part > 0).then(|| format!("/{}", link.part + 1));
        Some((id.clone()?, name.to_owned() + &piece.unwrap_or_default()))
    };
    let mut labels = Vec::from_iter(links.iter().zip(ids).filter_map(label));
    let of_node = |(node, id): (&ImportedNode, &String)| {
        Some((id.clone(), node.label.filter(|_| node.key == **id && is_opaque(id))?.to_owned()))
    };
    labels.extend(nodes.all.iter().zip(node_ids).filter_map(of_node));
    let mut uses = FxHashMap::<String, usize>::default();
    labels.iter().for_each(|(_, label)| *uses.entry(label.clone()).or_default() += 1);
    labels.retain(|(_, label)| uses[label] == 1 && !taken.contains(label));
    labels
}
