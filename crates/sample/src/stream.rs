//! Random streams that depend only on what they are for.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Generator = Xoshiro256PlusPlus;

/// A node in a tree of independent streams: seed, then sweep point, then sampler, then block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream(u64);

/// Distinguishes the calls to the samplers that one run makes with the same stream.
///
/// Checkpoints are stored under these numbers, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Round {
    First = 0,
    /// A more precise sample of the same rows, or an additional figure beside them.
    Second = 1,
    IndependentFailures = 2,
    HazardLimits = 3,
}

/// What a branch of a stream is for, where it is not simply the next point, block or draw.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    /// The branches of one comparison.
    BaseDesign,
    OtherDesign,
    PairedTrials,
    /// The branches of the seed in `uncertainty`.
    ParameterDraws,
    FittingPoints,
    /// In `optimise`, a sample of a choice that played no part in choosing it.
    FreshSample,
    /// An HTML report can add this sample to any command, so its branch number differs from that of
    /// every sweep point.
    LossDistribution,
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed).next_u64())
    }

    /// The stream for a numbered item, such as a point of a sweep or a block of a sampler.
    pub fn branch(self, number: u64) -> Self {
        Self::new(self.0.wrapping_add(number))
    }

    /// Only purposes that are taken from the same stream need different numbers.
    pub fn branch_for(self, purpose: Purpose) -> Self {
        self.branch(match purpose {
            Purpose::BaseDesign | Purpose::ParameterDraws => 0,
            Purpose::OtherDesign | Purpose::FittingPoints | Purpose::FreshSample => 1,
            Purpose::PairedTrials => 2,
            Purpose::LossDistribution => u64::MAX,
        })
    }

    /// A seed for generators other than `Generator`.
    pub fn bits(self) -> u64 {
        self.0
    }

    pub fn generator(self) -> Generator {
        Generator::seed_from_u64(self.0)
    }
}
