//! Flood fill in all lanes at once: which vertices the sources reach in each.

use super::{Adjacency, VertexId};
use crate::lane_word::Word;

pub struct FloodFill {
    /// By vertex: the lanes in which it is up but not reached.
    pub cut_off: Vec<Word>,
    changed: Vec<bool>,
}

impl FloodFill {
    pub fn new(vertices: usize) -> Self {
        Self { cut_off: vec![Word::NONE; vertices], changed: vec![false; vertices] }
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
        let cut_off = &mut self.cut_off[..];
        let changed = &mut self.changed[..cut_off.len()];
        for (cut_off, &slot) in cut_off.iter_mut().zip(vertex_slots) {
            *cut_off = !down[slot as usize];
        }
        for source in sources {
            (cut_off[source.index()], changed[source.index()]) = (Word::NONE, true);
        }
        let (mut taken, mut forwards, mut finished) = (0, true, Word::NONE);
        loop {
            for place in 0..order.len() {
                let tail = order[if forwards { place } else { order.len() - 1 - place }];
                let vertex = tail.index();
                if !std::mem::take(&mut changed[vertex]) {
                    continue;
                }
                let blocked = cut_off[vertex] | down[vertex_slots[vertex] as usize] | finished;
                let from_here = steps.from(tail);
                taken += from_here.len() + 1;
                for &(to, edge) in from_here {
                    let before = cut_off[to.index()];
                    let after = before & (blocked | down[edge as usize]);
                    cut_off[to.index()] = after;
                    changed[to.index()] |= (before ^ after).any();
                }
            }
            taken += order.len() / 3;
            finished = goal.map_or(Word::NONE, |goal| !cut_off[goal.index()]);
            if finished == Word::ALL || !changed.contains(&true) {
                changed.fill(false);
                return taken;
            }
            forwards = !forwards;
        }
    }
}
