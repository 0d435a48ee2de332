//! Elimination orders of a graph, which are tree decompositions: by the minimum-degree and
//! minimum-fill heuristics, or along one frontier. See Bodlaender and Koster, "Treewidth
//! computations I. Upper bounds".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, LOOK_UP};
use crate::control::{Attempt, GaveUp};

/// More neighbours than any use of an order has room for.
const TOO_WIDE: usize = 96;

/// An order under way. Eliminating a vertex joins all its neighbours to each other.
#[derive(Clone)]
pub struct EliminationOrder {
    /// These lists may still hold vertices that are gone.
    neighbours: Vec<Vec<u32>>,
    joined: FxHashSet<(u32, u32)>,
    degrees: Vec<u32>,
    gone: Vec<bool>,
    stays: Vec<bool>,
    /// The vertices eliminated so far, each with the neighbours that it had then.
    pub steps: Vec<(u32, Vec<u32>)>,
}

impl EliminationOrder {
    /// The graph is a union of `cliques`, and a vertex that `stays` is never eliminated. It starts
    /// with the steps that are never wrong: the vertices that `may_go_first` and are in one clique
    /// only, then leaves and the inner vertices of chains.
    pub fn new(
        cliques: impl ExactSizeIterator<Item = impl Iterator<Item = u32>>,
        stays: Vec<bool>,
        may_go_first: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let count = stays.len();
        budget.spend(6 * LOOK_UP * (count + cliques.len()))?;
        let mut this = Self {
            neighbours: vec![Vec::new(); count],
            joined: FxHashSet::default(),
            degrees: vec![0; count],
            gone: vec![false; count],
            stays,
            steps: Vec::with_capacity(count),
        };
        let mut memberships = vec![0u32; count];
        let mut members = Vec::new();
        for clique in cliques {
            members.clear();
            members.extend(clique);
            this.join_all(&members);
            if members.iter().any(|&member| member != members[0]) {
                members.iter().for_each(|&member| memberships[member as usize] += 1);
            }
        }
        for vertex in 0..count as u32 {
            let at = vertex as usize;
            if memberships[at] <= 1 && may_go_first(at) && this.is_open(vertex) {
                this.remove(vertex, budget)?;
            }
        }
        this.greedily(2, |this, vertex| u64::from(this.degrees[vertex as usize]), budget)?;
        Ok(this)
    }

    fn is_open(&self, vertex: u32) -> bool {
        !self.gone[vertex as usize] && !self.stays[vertex as usize]
    }

    pub fn open(&self) -> Vec<u32> {
        (0..self.gone.len() as u32).filter(|&vertex| self.is_open(vertex)).collect()
    }

    fn join_all(&mut self, members: &[u32]) {
        for (index, &first) in members.iter().enumerate() {
            for &second in &members[..index] {
                if first != second && self.joined.insert((first.min(second), first.max(second))) {
                    for (from, to) in [(first, second), (second, first)] {
                        self.neighbours[from as usize].push(to);
                        self.degrees[from as usize] += 1;
                    }
                }
            }
        }
    }

    /// Eliminates a vertex, and returns its neighbours.
    fn remove(&mut self, vertex: u32, budget: &mut Budget) -> Attempt<&[u32]> {
        let mut bag = std::mem::take(&mut self.neighbours[vertex as usize]);
        bag.retain(|&other| !self.gone[other as usize]);
        if bag.len() >= TOO_WIDE {
            return Err(GaveUp);
        }
        budget.spend(LOOK_UP * (4 + bag.len() * bag.len() / 4))?;
        self.gone[vertex as usize] = true;
        bag.iter().for_each(|&other| self.degrees[other as usize] -= 1);
        self.join_all(&bag);
        self.steps.push((vertex, bag));
        let (_, bag) = &self.steps[self.steps.len() - 1];
        Ok(bag)
    }

    /// Removes the vertex with the lowest score for as long as that is at most `limit`.
    fn greedily(
        &mut self,
        limit: u64,
        score: impl Fn(&mut Self, u32) -> u64,
        budget: &mut Budget,
    ) -> Attempt<()> {
        let mut waiting = BinaryHeap::new();
        let mut changed = self.open();
        loop {
            for vertex in changed.drain(..) {
                budget.spend(2 * LOOK_UP)?;
                let now = if self.is_open(vertex) { score(self, vertex) } else { continue };
                waiting.extend((now <= limit).then_some(Reverse((now, vertex))));
            }
            let Some(Reverse((then, vertex))) = waiting.pop() else { return Ok(()) };
            if !self.is_open(vertex) {
                continue;
            }
            match score(self, vertex) <= then {
                true => changed.extend(self.remove(vertex, budget)?),
                false => changed.push(vertex),
            }
        }
    }

    /// Finishes with the fewest neighbours first.
    pub fn by_degree(&mut self, budget: &mut Budget) -> Attempt<()> {
        self.greedily(u64::MAX, |this, vertex| u64::from(this.degrees[vertex as usize]), budget)
    }

    /// Finishes with the fewest new pairs of neighbours first. `shuffle` settles near memberships.
    pub fn by_fill(&mut self, shuffle: u64, budget: &mut Budget) -> Attempt<()> {
        let looked_up = std::cell::Cell::new(0);
        let fill = |this: &mut Self, vertex: u32| {
            let degree = this.degrees[vertex as usize] as usize;
            let mut missing = degree * degree;
            if degree <= 24 {
                looked_up.set(looked_up.get() + missing / 2);
                let around = &mut this.neighbours[vertex as usize];
                around.retain(|&other| !this.gone[other as usize]);
                let pairs = (0..degree).flat_map(|high| (0..high).map(move |low| (low, high)));
                let pairs = pairs.map(|(low, high)| (around[low], around[high]));
                missing =
                    pairs.filter(|&(a, b)| !this.joined.contains(&(a.min(b), a.max(b)))).count();
            }
            64 * missing as u64 + scatter(shuffle, vertex) % 96
        };
        self.greedily(u64::MAX, fill, budget)?;
        budget.spend(2 * looked_up.get())
    }

    /// Finishes with one frontier that moves out from `start` and keeps as narrow as it can.
    pub fn by_sweep(&mut self, start: u32, budget: &mut Budget) -> Attempt<()> {
        let mut first_seen = vec![usize::MAX; self.gone.len()];
        for start in std::iter::once(start).chain(self.open()) {
            let mut next = self.is_open(start).then_some(start);
            while let Some(vertex) = next {
                let now = self.steps.len();
                let frontier = self.remove(vertex, budget)?.to_vec();
                for &other in &frontier {
                    first_seen[other as usize] = first_seen[other as usize].min(now);
                }
                let open = frontier.into_iter().filter(|&other| self.is_open(other));
                next = open.min_by_key(|&at| (self.degrees[at as usize], first_seen[at as usize]));
            }
        }
        Ok(())
    }
}

/// A fixed number that looks random.
pub fn scatter(shuffle: u64, vertex: u32) -> u64 {
    let mixed = (shuffle << 32 | u64::from(vertex)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}
