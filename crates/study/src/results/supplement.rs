//! What a report shows beyond a command's results: the weak elements, and how large outages are.

use std::borrow::Cow;

use fibercut_model::Network;
use fibercut_model::stats::{Confidence, Interval};

use super::explain::Explanation;

pub struct Supplement<'a> {
    pub network: &'a Network,
    /// Its importance ranks the weak elements. It is `None` if there is no service.
    pub explanation: Option<Cow<'a, Explanation>>,
    pub losses: Vec<LossDistribution>,
    /// The seed and the level of the intervals in `losses`.
    pub seed: u64,
    pub confidence: Confidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lost {
    Customers,
    /// Ordered pairs of nodes.
    Pairs,
}

#[derive(Clone, Debug)]
pub struct LossDistribution {
    pub of: Lost,
    /// How many there are to lose.
    pub total: u64,
    /// By rising threshold.
    pub tails: Vec<Tail>,
}

/// The probability that `at_least` or more are lost at a given moment.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub at_least: u64,
    pub probability: Interval,
    pub approximate: bool,
}
