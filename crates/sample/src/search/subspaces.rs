//! The tree of subspaces that a search has split the states into.
//!
//! A subspace fixes some events as occurred and others as absent. It has a working path, and one
//! child for each place on that path: the states in which that event is the first to occur.

use std::ops::Range;

/// A child: its parent's number, and the place on that one's path.
pub(super) type Child = (u32, u32);

#[derive(Clone, Default)]
pub(super) struct Subspaces {
    /// By subspace: where it was split from, or `None` for the root, and where its path lies in
    /// `events`.
    nodes: Vec<(Option<Child>, Range<u32>)>,
    /// The events of all paths, one path after another, by the numbers that the search gives them.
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

    /// What a child fixes. For each step from it up to the root, it gives the event that has
    /// occurred, and the events before that one on the path, which are absent.
    pub fn fixed(&self, child: Option<Child>) -> impl Iterator<Item = (u32, &[u32])> {
        std::iter::successors(child, |child| self.nodes[child.0 as usize].0).map(
            |(parent, place)| {
                let earlier = self.path(parent).start as usize..place as usize;
                (self.events[place as usize], &self.events[earlier])
            },
        )
    }
}
