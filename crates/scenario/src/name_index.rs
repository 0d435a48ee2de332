//! Finding an element by its id, without a second copy of every id.

use std::hash::BuildHasher;

use fibercut_model::{Element, ElementId};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub(super) struct NameIndex {
    /// Each with the hash of its name, so that growing the table reads no names.
    table: HashTable<(u32, ElementId)>,
    /// How many elements are in it. It is filled when asked, so a large template pays nothing.
    indexed: usize,
}

fn short_hash(name: &str) -> u32 {
    let hash = FxBuildHasher.hash_one(name);
    (hash ^ hash >> 32) as u32
}

/// Repeats the hash in both halves, since the table reads the high bits and the low bits.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl NameIndex {
    pub fn reserve(&mut self, more: usize) {
        self.table.reserve(more, |&(hash, _)| widened(hash));
    }

    /// The first of the elements with that name. They may only have grown since the last call.
    pub fn find(&mut self, elements: &[Element], name: &str) -> Option<ElementId> {
        for (index, element) in elements.iter().enumerate().skip(self.indexed) {
            let hash = short_hash(&element.name);
            let is_same = |&(other, id): &(u32, ElementId)| {
                other == hash && elements[id.index()].name == element.name
            };
            let entry = self.table.entry(widened(hash), is_same, |&(hash, _)| widened(hash));
            entry.or_insert((hash, ElementId::new(index)));
        }
        self.indexed = self.indexed.max(elements.len());
        let hash = short_hash(name);
        let is_same =
            |&(other, id): &(u32, ElementId)| other == hash && elements[id.index()].name == name;
        self.table.find(widened(hash), is_same).map(|&(_, id)| id)
    }
}
