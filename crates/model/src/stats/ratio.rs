//! An interval for the ratio of two means, after Fieller, "Some problems in interval estimation".
//!
//! The ratio of the means of d and n is r just if d - r n has the mean 0. That value is bounded, so
//! it has an interval like any other, and the ratios are kept for which this holds 0.

use super::interval::RawEstimate;
use super::{Confidence, Interval, Powers, Sample};

/// An end further than this factor from the estimate is taken to be 0, or infinite.
const REACH: f64 = 1e12;
const HALVINGS: usize = 28;

/// Independent pairs (d, n) of values from 0 to 1. Pairs of zeros say nothing, and are left out.
pub struct PairedSample {
    pub count: u64,
    pub above: Powers,
    pub below: Powers,
    /// The sums of d n, d d n and d n n.
    pub mixed: Powers,
}

impl PairedSample {
    /// The ratio of the sums, with its standard error to first order.
    pub fn raw_ratio(&self) -> RawEstimate {
        let (Powers([d, dd, _]), Powers([n, nn, _])) = (self.above, self.below);
        let Powers([dn, ..]) = self.mixed;
        let value = d / n;
        let squares = (dd - 2.0 * value * dn + value * value * nn).max(0.0);
        let standard_error = if self.count > 1 { squares.sqrt() / n } else { f64::NAN };
        RawEstimate { value, standard_error }
    }

    /// `None` unless both sums are above 0.
    pub fn ratio(&self, confidence: Confidence) -> Option<Interval> {
        let (Powers([d, ..]), Powers([n, ..])) = (self.above, self.below);
        let estimate = Some(d / n).filter(|ratio| ratio.is_normal())?;
        let end = |furthest: f64| {
            if self.admits(furthest, confidence) {
                return None;
            }
            let (mut kept, mut refused) = (estimate, furthest);
            for _ in 0..HALVINGS {
                let middle = kept.sqrt() * refused.sqrt();
                *(if self.admits(middle, confidence) { &mut kept } else { &mut refused }) = middle;
            }
            Some(refused)
        };
        let (lower, upper) = (end(estimate / REACH), end(estimate * REACH));
        Some(Interval {
            estimate,
            lower: lower.unwrap_or(0.0),
            upper: upper.unwrap_or(f64::INFINITY),
        })
    }

    fn admits(&self, ratio: f64, confidence: Confidence) -> bool {
        // a d - b n runs from -b to a, where a + b = 1.
        let (a, b) = (1.0 / (1.0 + ratio), ratio / (1.0 + ratio));
        let (Powers([d, dd, ddd]), Powers([n, nn, nnn])) = (self.above, self.below);
        let Powers([dn, ddn, dnn]) = self.mixed;
        let first = a * d - b * n;
        let second = a * a * dd - 2.0 * a * b * dn + b * b * nn;
        let third = a * a * (a * ddd - 3.0 * b * ddn) + b * b * (3.0 * a * dnn - b * nnn);
        // It is moved into the range 0 to 1 from the nearer end, which keeps the digits.
        let (shift, first, third) = if b <= a { (b, first, third) } else { (a, -first, -third) };
        let count = self.count as f64;
        let powers = Powers([
            first + shift * count,
            second + shift * (2.0 * first + shift * count),
            third + shift * (3.0 * second + shift * (3.0 * first + shift * count)),
        ]);
        let interval = Sample { trials: self.count, powers }.interval(confidence);
        (interval.lower..=interval.upper).contains(&shift)
    }
}
