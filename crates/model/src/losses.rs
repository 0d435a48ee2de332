//! What is measured in a state: a loss, and a scale that it is put on.

use fibercut_base::bounds::Bounds;
use fibercut_base::graph::VertexId;
use fibercut_base::index_type;

use super::gates::{GateId, OriginId};

index_type!(LossId => Loss);
index_type!(OutputId => Output);

/// A gate, with the weight that is lost while it is down.
pub type Term = (GateId, u64);

/// A whole number that never falls when one more event occurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Loss {
    /// The weight of the gates that are down. No gate stands twice, and no weight is 0.
    Sum(Vec<Term>),
    /// Ordered pairs that are neither both reached from `via` nor joined by two-way edges.
    /// `via` is `None` if two-way edges alone decide.
    SplitPairs { among: Vec<VertexId>, via: Option<OriginId> },
    /// Ordered pairs without a path from the first to the second, where some edges are one-way.
    UnreachedPairs { among: Vec<VertexId> },
}

/// n(n-1).
pub fn ordered_pairs(count: u64) -> u64 {
    count * count.saturating_sub(1)
}

/// The terms as `Loss::Sum` has them: each gate once, and no weight 0.
pub fn merged_terms(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let counts = |&(gate, weight): &Term| gate != GateId::NEVER && weight > 0;
    let mut terms: Vec<_> = terms.into_iter().filter(counts).collect();
    terms.sort_unstable();
    let total = |same: &[Term]| {
        let (gate, _) = same[0];
        (gate, same.iter().map(|&(_, weight)| weight).sum())
    };
    terms.chunk_by(|(gate, _), (next, _)| gate == next).map(total).collect()
}

impl Loss {
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::Sum(merged_terms(terms))
    }

    /// Those of a sum.
    pub fn terms(&self) -> Option<&[Term]> {
        match self {
            Self::Sum(terms) => Some(terms),
            Self::SplitPairs { .. } | Self::UnreachedPairs { .. } => None,
        }
    }

    /// The only term of a loss that depends on a single gate.
    pub fn indicator(&self) -> Option<Term> {
        self.terms().filter(|terms| terms.len() == 1).map(|terms| terms[0])
    }

    /// The loss is either 0 or at least this value.
    pub fn least_step(&self) -> u64 {
        self.terms().map_or(1, |terms| terms.iter().map(|&(_, weight)| weight).min().unwrap_or(0))
    }

    /// A value that the loss never exceeds.
    pub fn ceiling(&self) -> u64 {
        match self {
            Self::Sum(terms) => terms.iter().map(|&(_, weight)| weight).sum(),
            Self::SplitPairs { among, .. } | Self::UnreachedPairs { among } => {
                ordered_pairs(among.len() as u64)
            }
        }
    }
}

/// An increasing function of a loss, which is 0 at 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Times(f64),
    Power(f64),
    /// The ordered pairs lost among so many, when the loss is how many of them are out.
    PairsAmong(u64),
    /// 1 from this positive loss on, for a point of its distribution.
    AtLeast(u64),
}

impl Scale {
    pub const IDENTITY: Self = Self::Times(1.0);

    pub fn apply(self, loss: u64) -> f64 {
        match self {
            Self::Times(factor) => loss as f64 * factor,
            Self::AtLeast(threshold) => f64::from(loss >= threshold),
            Self::Power(2.0) => loss as f64 * loss as f64,
            Self::Power(alpha) => (loss as f64).powf(alpha),
            Self::PairsAmong(all) => (ordered_pairs(all) - ordered_pairs(all - loss)) as f64,
        }
    }

    pub fn of_range(self, loss: Bounds<u64>) -> Bounds {
        Bounds { lower: self.apply(loss.lower), upper: self.apply(loss.upper) }
    }

    /// Its degree as a polynomial, if that is 1 or 2: so many moments of the loss give its mean.
    pub fn degree(self) -> Option<u8> {
        match self {
            Self::Times(_) | Self::Power(1.0) => Some(1),
            Self::PairsAmong(_) | Self::Power(2.0) => Some(2),
            Self::Power(_) | Self::AtLeast(_) => None,
        }
    }
}

/// What a solver computes: the mean of a scaled loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub loss: LossId,
    pub scale: Scale,
}
