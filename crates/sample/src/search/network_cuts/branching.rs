//! The cuts that start at one step of the tree of working paths, by branching on short detours.
//!
//! Take a minimal cut of a service. On any path that ends at an unreached vertex, there is a last
//! vertex that is still reached, so the next edge or vertex is down. The search branches on where
//! that is and on which failure mode it has. The first path is the service's own. Each later one is
//! a shortest detour from the vertices taken as reached to those taken as unreached, and so stays
//! near the failures. Where there is no detour, the failures so far are a cut. Compare Provan and
//! Shier, "A paradigm for listing (s,t)-cuts in graphs".
//!
//! A branch that is too unlikely stays open. Every minimal cut that is not found contains the
//! failures of an open branch, so their probabilities add up to a bound on what is missed.

use std::ops::Range;

use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;
use fibercut_base::graph::{Detour, DetourGraph, DetourSearch, EdgeId, PathStep, VertexId};
use fibercut_model::{EventId, System};

use super::modes::{CutEvents, FailureModes, MOST_ORDER};
use super::services::PathTree;

/// A graph with the failure modes of its elements: the vertices, and then the edges.
pub(super) struct FailingGraph<'a> {
    pub system: &'a System,
    pub arcs: DetourGraph,
    modes: Vec<&'a [CutEvents]>,
    /// By event: the failure modes that contain it, each with the element that it takes down.
    readers: Vec<Vec<(usize, &'a [EventId])>>,
}

impl<'a> FailingGraph<'a> {
    pub fn new(system: &'a System, modes: &'a FailureModes) -> Attempt<Self> {
        let modes: Vec<_> =
            system.graph.conditions().map(|gate| modes.of(gate)).collect::<Attempt<_>>()?;
        let mut readers = vec![Vec::new(); system.events.len()];
        for (element, modes) in modes.iter().enumerate() {
            for mode in *modes {
                mode.iter().for_each(|event| readers[event.index()].push((element, &mode[..])));
            }
        }
        Ok(Self { system, arcs: DetourGraph::new(&system.graph), modes, readers })
    }

    fn element_of(&self, edge: EdgeId) -> usize {
        self.system.graph.vertices.len() + edge.index()
    }
}

/// The open branches that could cut off the services at and below the position `top`.
#[derive(Clone, Copy)]
pub(super) struct OpenBranches {
    pub top: usize,
    pub probability: f64,
}

/// What one search found. Positions are those of its tree.
#[derive(Default)]
pub(super) struct Branches {
    /// Each cut, with its probability and a range of positions that it cuts off.
    pub cuts: Vec<(CutEvents, f64, Range<usize>)>,
    pub open: Vec<OpenBranches>,
    /// The probability of the likeliest open branch that is short enough to be explored.
    pub likeliest_open: f64,
    /// The most events that an open branch has.
    pub longest_open: usize,
    pub is_cut_short: bool,
}

impl Branches {
    pub fn open_probability(&self) -> f64 {
        self.open.iter().map(|open| open.probability).sum()
    }
}

/// One thread's state: the failures of the branch that it is in, and what they take down.
pub(super) struct BranchSearch<'a> {
    graph: &'a FailingGraph<'a>,
    detours: DetourSearch,
    failed: Vec<EventId>,
    /// By event.
    has_failed: Vec<bool>,
    /// By element: how many of its modes have occurred.
    modes_down: Vec<u32>,
    reached: Vec<VertexId>,
    unreached: Vec<VertexId>,
}

/// What is the same in all branches of one search.
struct Exploration<'a> {
    tree: &'a PathTree,
    threshold: f64,
    budget: &'a mut Budget,
    found: Branches,
}

/// A branch looks for cuts of the services at and below the position `top`. It assumes that the
/// vertex there is unreached, and so are those in `unreached` from `first_unreached` on.
#[derive(Clone, Copy)]
struct Branch {
    top: usize,
    first_unreached: usize,
    probability: f64,
}

impl<'a> BranchSearch<'a> {
    pub fn new(graph: &'a FailingGraph<'a>) -> Self {
        let is_always_down = |modes: &&[CutEvents]| modes.iter().any(CutEvents::is_empty).into();
        Self {
            graph,
            detours: DetourSearch::new(graph.system.graph.vertices.len()),
            failed: Vec::new(),
            has_failed: vec![false; graph.readers.len()],
            modes_down: graph.modes.iter().map(is_always_down).collect(),
            reached: Vec::new(),
            unreached: Vec::new(),
        }
    }

    /// Finds the cuts under which the vertex at `top` is unreached and its parent is still reached.
    /// It explores every branch that is likelier than the threshold.
    pub fn run(
        &mut self,
        tree: &PathTree,
        top: usize,
        threshold: f64,
        budget: &mut Budget,
    ) -> Branches {
        let mut search = Exploration { tree, threshold, budget, found: Branches::default() };
        let step = PathStep { from: tree.vertices[top].parent, to: tree.vertices[top].vertex };
        self.split(&[step], Branch { top, first_unreached: 0, probability: 1.0 }, &mut search);
        let mut found = search.found;
        found.open.sort_by_key(|open| open.top);
        found.open.dedup_by(|next, open| {
            (next.top == open.top).then(|| open.probability += next.probability).is_some()
        });
        found.cuts.shrink_to_fit();
        found
    }

    /// Branches on the last reached vertex of a path, which is given from its end backwards.
    fn split(&mut self, path: &[PathStep], branch: Branch, search: &mut Exploration) {
        let (graph, unreached) = (self.graph, self.unreached.len());
        for step in path {
            self.unreached.push(step.to);
            self.reached.extend(step.from.map(|(vertex, _)| vertex));
            let of_edge =
                step.from.map_or(&[][..], |(_, edge)| graph.modes[graph.element_of(edge)]);
            for mode in of_edge.iter().chain(graph.modes[step.to.index()]) {
                self.add_failures(mode, branch, search);
            }
            step.from.and_then(|_| self.reached.pop());
        }
        self.unreached.truncate(unreached);
    }

    fn add_failures(&mut self, mode: &[EventId], mut branch: Branch, search: &mut Exploration) {
        let before = self.failed.len();
        for &event in mode.iter().filter(|event| !self.has_failed[event.index()]) {
            branch.probability *= self.graph.system.probabilities[event].get();
            self.failed.push(event);
        }
        let Exploration { budget, found, threshold, .. } = search;
        let (is_short, is_likely) =
            (self.failed.len() <= MOST_ORDER, branch.probability > *threshold);
        budget.count(8);
        if is_short && is_likely && budget.spend(60).is_ok() {
            (before..self.failed.len()).for_each(|at| self.set(self.failed[at], true, budget));
            if self.reached.iter().all(|vertex| self.modes_down[vertex.index()] == 0) {
                self.find_detours(branch, search);
            }
            let added = (before..self.failed.len()).rev();
            added.for_each(|at| self.set(self.failed[at], false, search.budget));
        } else {
            match found.open.last_mut() {
                Some(open) if open.top == branch.top => open.probability += branch.probability,
                _ => found
                    .open
                    .push(OpenBranches { top: branch.top, probability: branch.probability }),
            }
            found.longest_open = found.longest_open.max(self.failed.len());
            found.is_cut_short |= is_short && is_likely;
            if is_short {
                found.likeliest_open = found.likeliest_open.max(branch.probability);
            }
        }
        self.failed.truncate(before);
    }

    fn set(&mut self, event: EventId, has_failed: bool, budget: &mut Budget) {
        let readers = &self.graph.readers[event.index()];
        self.has_failed[event.index()] = true;
        for &(element, mode) in readers {
            if mode.iter().all(|event| self.has_failed[event.index()]) {
                let down = &mut self.modes_down[element];
                *down = if has_failed { *down + 1 } else { *down - 1 };
            }
        }
        self.has_failed[event.index()] = has_failed;
        budget.count(3 * readers.len());
    }

    fn find_detours(&mut self, mut branch: Branch, search: &mut Exploration) {
        let (graph, tree, unreached) = (self.graph, search.tree, self.unreached.len());
        let mut further_tops = Vec::new();
        loop {
            let (detour, steps) = self.detours.find(
                &graph.arcs,
                [&graph.system.origins[tree.origin].sources, &self.reached],
                &self.unreached[branch.first_unreached..],
                |vertex| self.modes_down[vertex.index()] == 0,
                |edge| self.modes_down[graph.element_of(edge)] == 0,
            );
            search.budget.count(steps);
            match detour {
                Detour::Found(path) => self.split(&path, branch, search),
                Detour::None => self.record_cut(branch, &mut further_tops, search),
                // The failures cut off a vertex that this branch assumes to be reached, so the
                // branch holds no cut.
                Detour::FromNowhere => further_tops.clear(),
            }
            self.unreached.truncate(unreached);
            let Some(top) = further_tops.pop() else { return };
            self.unreached.push(tree.vertices[top].vertex);
            branch = Branch { top, first_unreached: unreached, ..branch };
        }
    }

    /// Records the failures as a cut of the top, and of the part of the tree below it that they cut
    /// off too. A vertex further down may still be reached another way. Each such vertex is added
    /// to `tops`, for the branch to go on from.
    fn record_cut(&mut self, branch: Branch, tops: &mut Vec<usize>, search: &mut Exploration) {
        let mut events = CutEvents::from_slice(&self.failed);
        events.sort_unstable();
        let mut record = |positions: Range<usize>| {
            if search.tree.services(positions.clone()).next().is_some() {
                search.found.cuts.push((events.clone(), branch.probability, positions));
            }
        };
        let Range { mut start, end } = search.tree.below(branch.top);
        let mut position = start;
        while position < end {
            let (vertex, after) =
                (&search.tree.vertices[position].vertex, search.tree.below(position).end);
            search.budget.count(4);
            if self.modes_down[vertex.index()] > 0 || self.detours.is_cut_off(*vertex) {
                position += 1;
                continue;
            }
            tops.extend((!self.reached.contains(vertex)).then_some(position));
            record(start..position);
            (start, position) = (after, after);
        }
        record(start..end);
        search.budget.count(100);
    }
}
