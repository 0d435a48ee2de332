//! The tree of subspaces that a search has split the states into.
//!
//! A subspace fixes some events as occurred and others as absent. It has a working path, and one
//! child for each place on that path: the states in which that event is the first to occur.

use std::ops::Range;

/// A child: its parent's number, and the place on that one's path.
pub(super) type Child = (u32, u32);

#[derive(Clone, Default)]
pub(super) struct Subspaces {
    /// By subspace: the child that it is, unless it is the root, and the places of its path.
    nodes: Vec<(Option<Child>, Range<u32>)>,
    /// By place: the event, as the search numbers them.
    pub events: Vec<u32>,
}

impl Subspaces {
    /// Returns the new subspace's number.
    pub fn add(&mut self, child: Option<Child>, path: impl IntoIterator<Item = u32>) -> u32 {
        let start = self.events.len() as u32;
        self.events.extend(path);
        self.nodes.push((child, start..self.events.len() as u32));
        self.nodes.len() as u32 - 1
    }

    pub fn path(&self, subspace: u32) -> Range<u32> {
        self.nodes[subspace as usize].1.clone()
    }

    /// From a child up to the root: the event that has occurred at each step, and those absent.
    pub fn fixed(&self, child: Option<Child>) -> impl Iterator<Item = (u32, &[u32])> {
        std::iter::successors(child, |child| self.nodes[child.0 as usize].0).map(
            |(parent, place)| {
                let earlier = self.path(parent).start as usize..place as usize;
                (self.events[place as usize], &self.events[earlier])
            },
        )
    }
}
