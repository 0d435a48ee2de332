//! Reachability in all lanes at once.

use super::word::Word;
use crate::graph::{Adjacency, VertexId};

pub(super) struct Flood {
    /// By vertex: the lanes in which it is up but not reached.
    pub dark: Vec<Word>,
    changed: Vec<bool>,
}

impl Flood {
    pub fn new(vertices: usize) -> Self {
        Self { dark: vec![Word::NONE; vertices], changed: vec![false; vertices] }
    }

    /// Sweeps `order` back and forth until nothing changes. Returns the steps taken.
    ///
    /// With a `goal`, a lane stops once it is reached, and only that vertex's result is final.
    #[inline(always)]
    pub fn spread(
        &mut self,
        sources: &[VertexId],
        goal: Option<VertexId>,
        steps: &Adjacency<u32>,
        order: &[VertexId],
        vertex_slots: &[u32],
        down: &[Word],
    ) -> usize {
        let dark = &mut self.dark[..];
        let changed = &mut self.changed[..dark.len()];
        for (dark, &slot) in dark.iter_mut().zip(vertex_slots) {
            *dark = !down[slot as usize];
        }
        for source in sources {
            (dark[source.index()], changed[source.index()]) = (Word::NONE, true);
        }
        let (mut taken, mut forwards, mut finished) = (0, true, Word::NONE);
        loop {
            for place in 0..order.len() {
                let tail = order[if forwards { place } else { order.len() - 1 - place }];
                let vertex = tail.index();
                if !std::mem::take(&mut changed[vertex]) {
                    continue;
                }
                let unlit = dark[vertex] | down[vertex_slots[vertex] as usize] | finished;
                let from_here = steps.from(tail);
                taken += from_here.len() + 1;
                for &(to, edge) in from_here {
                    let before = dark[to.index()];
                    let after = before & (unlit | down[edge as usize]);
                    dark[to.index()] = after;
                    changed[to.index()] |= (before ^ after).any();
                }
            }
            taken += order.len() / 3;
            finished = goal.map_or(Word::NONE, |goal| !dark[goal.index()]);
            if finished == Word::ALL || !changed.contains(&true) {
                changed.fill(false);
                return taken;
            }
            forwards = !forwards;
        }
    }
}
