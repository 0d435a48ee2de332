//! Random streams that depend only on what they are for.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Generator = Xoshiro256PlusPlus;

/// A node in a tree of independent streams: seed, then sweep point, then sampler, then block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream(u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed).next_u64())
    }

    pub fn branch(self, number: u64) -> Self {
        Self::new(self.0.wrapping_add(number))
    }

    /// For seeding what is not a [`Generator`].
    pub fn bits(self) -> u64 {
        self.0
    }

    pub fn generator(self) -> Generator {
        Generator::seed_from_u64(self.0)
    }
}
