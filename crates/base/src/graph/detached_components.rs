//! The pairs that are still joined inside the parts that a flood did not reach.
//!
//! Those parts are small and differ from lane to lane, so each lane gets a union-find over just
//! its own edges.

use super::DisjointSets;
use crate::lane_word::{LANES, Word};

pub struct DetachedComponents {
    edges_by_lane: Vec<Vec<(u32, u32)>>,
    sets: DisjointSets,
    /// By leader: the counted vertices in its set.
    sizes: Vec<u64>,
}

impl DetachedComponents {
    pub fn new(vertices: usize) -> Self {
        let (sets, sizes) = (DisjointSets::new(vertices), vec![0; vertices]);
        Self { edges_by_lane: vec![Vec::new(); LANES], sets, sizes }
    }

    /// Takes the ordered pairs inside those parts off `lost`. Returns the edges that it joined.
    #[inline(always)]
    pub fn subtract_pairs(
        &mut self,
        edges: &[(u32, u32, u32)],
        counted: &[bool],
        cut_off: &[Word],
        down: &[Word],
        lost: &mut [u64; LANES],
    ) -> usize {
        let mut lanes = Word::NONE;
        for &(a, b, slot) in edges {
            let inside = cut_off[a as usize] & cut_off[b as usize] & !down[slot as usize];
            if inside.any() {
                lanes = lanes | inside;
                inside.for_each_lane(|lane| self.edges_by_lane[lane].push((a, b)));
            }
        }
        let mut joined = 0;
        lanes.for_each_lane(|lane| {
            joined += self.edges_by_lane[lane].len();
            lost[lane] -= self.pairs_in_lane(lane, counted);
        });
        joined
    }

    fn pairs_in_lane(&mut self, lane: usize, counted: &[bool]) -> u64 {
        for end in self.edges_by_lane[lane].iter().flat_map(|&(a, b)| [a as usize, b as usize]) {
            self.sets.separate(end);
            self.sizes[end] = u64::from(counted[end]);
        }
        let mut pairs = 0;
        for (a, b) in self.edges_by_lane[lane].drain(..) {
            if let Some((leader, other)) = self.sets.join(a as usize, b as usize) {
                pairs += 2 * self.sizes[leader] * self.sizes[other];
                self.sizes[leader] += self.sizes[other];
            }
        }
        pairs
    }
}
