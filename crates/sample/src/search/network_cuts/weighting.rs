//! An output as a function of which services are down.

use fibercut_model::Scale;

use super::services::ServiceRun;

/// A service's number, and its weight in an output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ServiceTerm {
    pub service: u32,
    pub weight: u64,
}

#[derive(Clone)]
pub struct Weighting {
    /// The terms are sorted by service.
    pub(super) terms: Vec<ServiceTerm>,
    /// By term: the total weight of the terms before it. A last entry has the weight of all.
    before: Vec<u64>,
    pub(super) scale: Scale,
}

impl Weighting {
    /// Whether the bounds from cuts hold for this scale. With several terms, its square root must
    /// be subadditive: √f(a + b) ≤ √f(a) + √f(b).
    pub(super) fn suits(terms: usize, scale: Scale) -> bool {
        match scale {
            Scale::Times(_) | Scale::PairsAmong(_) => true,
            Scale::Power(alpha) => terms <= 1 || alpha <= 2.0,
            Scale::AtLeast(_) => terms <= 1,
        }
    }

    pub(super) fn new(mut terms: Vec<ServiceTerm>, scale: Scale) -> Self {
        terms.sort_unstable();
        let mut before = vec![0];
        terms.iter().enumerate().for_each(|(at, term)| before.push(before[at] + term.weight));
        Self { terms, before, scale }
    }

    /// The weight of some services. No two of the runs overlap.
    pub fn weight(&self, runs: &[ServiceRun]) -> u64 {
        let before =
            |service| self.before[self.terms.partition_point(|term| term.service < service)];
        runs.iter().map(|run| before(run.end) - before(run.start)).sum()
    }

    /// The output while so much weight is down.
    pub fn value(&self, weight: u64) -> f64 {
        self.scale.apply(weight)
    }

    /// Whether two outages at once can cost more than one after the other.
    pub(super) fn is_convex(&self) -> bool {
        self.terms.len() > 1 && matches!(self.scale, Scale::Power(alpha) if alpha > 1.0)
    }

    /// The most that the loss of so much more weight adds to the output.
    pub(super) fn most_added(&self, weight: u64) -> f64 {
        let all = self.before[self.terms.len()];
        match self.scale {
            // This uses the slope at the greatest loss, where it is steepest. Subtracting two
            // values there would lose digits.
            Scale::Power(alpha) if self.is_convex() => {
                self.value(all) * (alpha * weight as f64 / all as f64).min(1.0)
            }
            Scale::Times(_) | Scale::Power(_) | Scale::PairsAmong(_) | Scale::AtLeast(_) => {
                self.value(weight)
            }
        }
    }
}
