//! A priority queue of vertices for short searches, where mispredicted branches take most time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use super::Cost;
use crate::graph::VertexId;

const RECENT: usize = 32;

/// The latest entries are kept unsorted, and go to a heap only once there are many.
#[derive(Default)]
pub(super) struct VertexQueue {
    keys: [Cost; RECENT],
    vertices: [u32; RECENT],
    count: usize,
    older: BinaryHeap<Reverse<(Cost, u32)>>,
}

impl VertexQueue {
    pub fn clear(&mut self) {
        self.count = 0;
        self.older.clear();
    }

    #[inline(always)]
    pub fn push_if(&mut self, is_wanted: bool, key: Cost, vertex: VertexId) {
        if self.count >= RECENT {
            self.older.extend(self.keys.into_iter().zip(self.vertices).map(Reverse));
            self.count = 0;
        }
        (self.keys[self.count], self.vertices[self.count]) = (key, vertex.index() as u32);
        self.count += usize::from(is_wanted);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(Cost, VertexId)> {
        let (mut least, mut place) =
            (self.older.peek().map_or(Cost::MAX, |&Reverse((key, _))| key), RECENT);
        for (at, &key) in self.keys[..self.count].iter().enumerate() {
            (least, place) = select_unpredictable(key < least, (key, at), (least, place));
        }
        let Some(&vertex) = self.vertices.get(place) else {
            return self
                .older
                .pop()
                .map(|Reverse((key, vertex))| (key, VertexId::new(vertex as usize)));
        };
        self.count -= 1;
        (self.keys[place], self.vertices[place]) =
            (self.keys[self.count], self.vertices[self.count]);
        Some((least, VertexId::new(vertex as usize)))
    }
}
