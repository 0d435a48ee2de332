//! Which shard does what. These rules are part of the stored format.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) const MOST_SHARDS: u32 = 100_000;
/// Points are split until each shard has about this many pieces, which evens out their costs.
const PIECES_FOR_A_SHARD: usize = 8;
/// Stripes widen so that the blocks covered double in this many rounds, which bounds the imbalance.
const ROUNDS_TO_DOUBLE: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// From 0.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub fn all(count: u32) -> impl Iterator<Item = Self> {
        (0..count).map(move |index| Self { index, count })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

/// How the points of a sweep, or pieces of them, are assigned to its shards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partition {
    shards: usize,
    /// The shards that share each point.
    pieces: usize,
}

/// One of the equal parts of a point's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PointPiece {
    index: u64,
    pub count: u64,
}

impl Partition {
    /// Points are split only with a fixed number of trials, as their blocks are then known.
    pub fn new(points: usize, shards: u32, has_fixed_trials: bool) -> Self {
        let shards = shards as usize;
        let pieces = (PIECES_FOR_A_SHARD * shards).div_ceil(points).min(shards);
        Self { shards, pieces: if has_fixed_trials { pieces } else { 1 } }
    }

    pub fn splits_points(self) -> bool {
        self.pieces > 1
    }

    pub fn piece(self, point: usize, shard: Shard) -> Option<PointPiece> {
        // Each round of whole points starts at another shard. Otherwise a shard could get the same
        // value of the last key every time, and with it all the costly points.
        let round = if self.splits_points() { 0 } else { (point / self.shards) as u64 };
        let shift = ((round.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * self.shards as u64) >> 32;
        let first = (point * self.pieces + shift as usize) % self.shards;
        let index = (shard.index as usize + self.shards - first) % self.shards;
        (index < self.pieces)
            .then_some(PointPiece { index: index as u64, count: self.pieces as u64 })
    }
}

impl PointPiece {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// This piece's stripes of `blocks`. A block's owner does not depend on how many there are, so
    /// that more trials build on those done. `offset` rotates the owners, to spread short series.
    pub fn stripes(self, blocks: Range<u64>, offset: u64) -> Vec<Range<u64>> {
        if self == Self::WHOLE {
            return vec![blocks];
        }
        let (mut stripes, mut round) = (Vec::new(), 0);
        while round < blocks.end {
            let width = (round / (self.count * ROUNDS_TO_DOUBLE)).max(1);
            let start = round + (self.index + offset % self.count) % self.count * width;
            let stripe = start.max(blocks.start)..(start + width).min(blocks.end);
            stripes.extend((!stripe.is_empty()).then_some(stripe));
            round += width * self.count;
        }
        stripes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_block_of_every_point_has_one_owner() {
        for (points, shards, fixed) in [(1, 5, true), (13, 5, true), (50, 5, true), (3, 7, false)] {
            let partition = Partition::new(points, shards, fixed);
            for point in 0..points {
                let pieces = Shard::all(shards).filter_map(|shard| partition.piece(point, shard));
                let stripes = pieces.flat_map(|piece| piece.stripes(3..2000, point as u64));
                let mut blocks: Vec<_> = stripes.flatten().collect();
                blocks.sort();
                assert_eq!(blocks, Vec::from_iter(3..2000));
            }
        }
    }

    #[test]
    fn a_huge_point_is_shared_evenly_in_few_stripes() {
        for index in 0..5 {
            let stripes = PointPiece { index, count: 5 }.stripes(0..1_000_000_000, 0);
            let blocks: u64 = stripes.iter().map(|stripe| stripe.end - stripe.start).sum();
            assert!(blocks.abs_diff(200_000_000) <= 200_000_000 / ROUNDS_TO_DOUBLE);
            assert!(stripes.len() < 400);
        }
    }

    #[test]
    fn a_shard_gets_every_value_of_the_last_key() {
        let (partition, shard) = (Partition::new(400, 4, false), Shard { index: 0, count: 4 });
        for value in 0..4 {
            let points = (value..400).step_by(4).filter_map(|point| partition.piece(point, shard));
            assert!((20..=30).contains(&points.count()));
        }
    }
}
