//! The tree of subspaces that a search has split the states into.
//!
//! A subspace fixes some events as occurred and others as absent. It has a working path, and one
//! child for each place on that path: the states in which that event is the first to occur.

use std::ops::Range;

/// The states of a subspace in which one event of its path is the first to occur.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Child {
    /// The number of that subspace.
    pub parent: u32,
    /// The event's place in `Subspaces::events`.
    pub place: u32,
}

#[derive(Clone)]
struct Subspace {
    /// This is `None` for the root.
    split_from: Option<Child>,
    /// Where the working path lies in `Subspaces::events`.
    path: Range<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Subspaces {
    nodes: Vec<Subspace>,
    /// The events of all paths, one path after another, by the numbers that the search gives them.
    pub events: Vec<u32>,
}

impl Subspaces {
    /// Returns the new subspace's number.
    pub fn add(&mut self, child: Option<Child>, path: impl IntoIterator<Item = u32>) -> u32 {
        let start = self.events.len() as u32;
        self.events.extend(path);
        self.nodes.push(Subspace { split_from: child, path: start..self.events.len() as u32 });
        self.nodes.len() as u32 - 1
    }

    pub fn path(&self, subspace: u32) -> Range<u32> {
        self.nodes[subspace as usize].path.clone()
    }

    /// What a child fixes. For each step from it up to the root, it gives the event that has
    /// occurred, and the events before that one on the path, which are absent.
    pub fn fixed(&self, child: Option<Child>) -> impl Iterator<Item = (u32, &[u32])> {
        std::iter::successors(child, |child| self.nodes[child.parent as usize].split_from).map(
            |Child { parent, place }| {
                let earlier = self.path(parent).start as usize..place as usize;
                (self.events[place as usize], &self.events[earlier])
            },
        )
    }
}
