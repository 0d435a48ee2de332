//! Adding floating-point numbers without rounding, so that their order cannot matter.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Each bin takes 32 binary exponents. That leaves room for 2^43 terms in 128 bits.
const BIN_BITS: u32 = 32;
const MANTISSA_BITS: u32 = 52;

/// A sum of finite numbers that are not negative.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(u8, u64, u64)>", into = "Vec<(u8, u64, u64)>")]
pub struct ExactSum(BTreeMap<u8, u128>);

impl ExactSum {
    pub fn add(&mut self, term: f64) {
        debug_assert!(term >= 0.0 && term.is_finite());
        if term < f64::MIN_POSITIVE {
            return;
        }
        let exponent = (term.to_bits() >> MANTISSA_BITS) as u32;
        let mantissa = term.to_bits() & ((1 << MANTISSA_BITS) - 1) | 1 << MANTISSA_BITS;
        self.add_to_bin((exponent / BIN_BITS) as u8, u128::from(mantissa) << (exponent % BIN_BITS));
    }

    fn add_to_bin(&mut self, bin: u8, amount: u128) {
        let sum = self.0.entry(bin).or_default();
        *sum = sum.saturating_add(amount);
    }

    pub fn merge(&mut self, Self(bins): &Self) {
        bins.iter().for_each(|(&bin, &amount)| self.add_to_bin(bin, amount));
    }

    pub fn value(&self) -> f64 {
        let of_bin = |(&bin, &amount): (&u8, &u128)| {
            let exponent = i32::from(bin) * BIN_BITS as i32 - 1023;
            // In three steps, since the whole power of two may not be a normal number.
            amount as f64
                * f64::EPSILON
                * 2f64.powi(exponent / 2)
                * 2f64.powi(exponent - exponent / 2)
        };
        self.0.iter().map(of_bin).sum::<f64>() + 0.0
    }
}

// Stored as halves, since few JSON readers keep 128 bits.
impl From<ExactSum> for Vec<(u8, u64, u64)> {
    fn from(ExactSum(bins): ExactSum) -> Self {
        bins.into_iter().map(|(bin, amount)| (bin, (amount >> 64) as u64, amount as u64)).collect()
    }
}

impl From<Vec<(u8, u64, u64)>> for ExactSum {
    fn from(bins: Vec<(u8, u64, u64)>) -> Self {
        let whole = |(bin, high, low)| (bin, u128::from(high) << 64 | u128::from(low));
        Self(bins.into_iter().map(whole).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: impl IntoIterator<Item = f64>) -> ExactSum {
        let mut sum = ExactSum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }

    #[test]
    fn one_term_comes_back_unchanged() {
        for term in [0.0, 1e-300, 0.1, 1.0, 12345.678, 1e300] {
            assert_eq!(sum([term]).value(), term);
        }
    }

    #[test]
    fn small_terms_survive_a_large_one_in_either_order() {
        let terms = || std::iter::once(2f64.powi(53)).chain([1.0; 1000]);
        assert_eq!(sum(terms()).value(), 2f64.powi(53) + 1000.0);
        assert_eq!(sum(terms()), sum(terms().rev()));
    }
}
