//! Frontier states: what the rest of a model can see of the part that has been summed out. That is
//! which of its boundary gates are down, and which of its boundary vertices reach each other.
//!
//! See Carlier and Lucet, "A decomposition algorithm for network reliability evaluation".

use std::ops::BitOr;

/// Stands in `reach` for all that is reached from a source.
pub(super) const REACHED: u32 = 1 << MOST_VERTICES;
pub(super) const MOST_VERTICES: usize = 31;

/// Places in a state, as masks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scope {
    pub bits: u64,
    pub vertices: u32,
}

impl BitOr for Scope {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits, vertices: self.vertices | other.vertices }
    }
}

impl Scope {
    pub fn without(self, other: Self) -> Self {
        Self { bits: self.bits & !other.bits, vertices: self.vertices & !other.vertices }
    }

    /// The place of its first vertex.
    pub fn vertex(self) -> usize {
        self.vertices.trailing_zeros() as usize
    }
}

/// The positions of the ones in a mask.
pub(super) fn ones(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// `N` is the number of places for vertices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FrontierState<const N: usize> {
    /// The gates that are assumed to be down. Their inputs are checked against that later.
    pub down: u64,
    /// The gates that an input has settled: one down for any-of, one up for all-of.
    pub settled: u64,
    /// The vertices joined to one that has to be reached and is not yet.
    pub waiting: u32,
    /// By vertex: those that reach it, itself included, or just `REACHED`.
    pub reach: [u32; N],
}

impl<const N: usize> FrontierState<N> {
    /// Every gate is up, and these vertices are each alone.
    pub fn apart(vertices: u32) -> Self {
        let reach = std::array::from_fn(|place| vertices & 1 << place);
        Self { down: 0, settled: 0, waiting: 0, reach }
    }

    /// Both parts together. Paths can only cross between them at the `shared` vertices.
    #[inline]
    pub fn joined(&self, other: &Self, shared: u32) -> Self {
        let mut reach: [u32; N] = std::array::from_fn(|at| self.reach[at] | other.reach[at]);
        for pivot in ones(shared) {
            let upstream = reach[pivot];
            for from in &mut reach {
                *from |= upstream & (*from >> pivot & 1).wrapping_neg();
            }
        }
        for from in &mut reach {
            *from = if *from & REACHED == 0 { *from } else { REACHED };
        }
        let waiting =
            ones(self.waiting | other.waiting).fold(0, |all, at| all | reach[at]) & !REACHED;
        Self { down: self.down | other.down, settled: self.settled | other.settled, waiting, reach }
    }

    #[inline]
    pub fn without(&self, gone: Scope) -> Self {
        let keep = |at: usize| (gone.vertices >> at & 1).wrapping_sub(1) & !gone.vertices;
        Self {
            down: self.down & !gone.bits,
            settled: self.settled & !gone.bits,
            waiting: self.waiting & !gone.vertices,
            reach: std::array::from_fn(|at| self.reach[at] & keep(at)),
        }
    }

    /// All that reach one of these vertices, or just `REACHED`.
    #[inline]
    pub fn upstream_of(&self, vertices: u32) -> u32 {
        let all = ones(vertices).fold(0, |all, at| all | self.reach[at]);
        if all & REACHED == 0 { all } else { REACHED }
    }

    /// The first vertex of each unreached component, where all edges are two-way.
    #[inline]
    pub fn leaders(&self) -> u32 {
        self.reach.iter().fold(0, |all, from| all | from & from.wrapping_neg()) & !REACHED
    }

    #[inline]
    pub fn digest(&self) -> u64 {
        const ODD: u64 = 0xf135_7aea_2e62_a9c5;
        let pairs =
            self.reach.chunks_exact(2).map(|two| u64::from(two[0]) << 32 | u64::from(two[1]));
        let words = [self.down, self.settled, u64::from(self.waiting)].into_iter().chain(pairs);
        // The well-mixed high bits go to the bottom too, which picks the slot of a hash table.
        let hash = words.fold(0, |sum: u64, word| (sum.rotate_left(23) ^ word).wrapping_mul(ODD));
        hash ^ hash >> 32
    }
}
