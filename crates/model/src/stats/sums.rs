//! What is kept of the values that the trials gave.

use serde::{Deserialize, Serialize};

use super::exact_sum::ExactSum;

/// The sums of the first three powers of some values, within one block of trials.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Powers(pub [f64; 3]);

impl Powers {
    /// Adds a value that came up `times` times.
    #[inline]
    pub fn add(&mut self, value: f64, times: f64) {
        let first = value * times;
        self.0[0] += first;
        self.0[1] += first * value;
        self.0[2] += first * value * value;
    }
}

/// One output over any number of blocks, as a share of its range. Merging is exact.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Sums {
    /// How many trials gave 1, where all others gave 0.
    Count(u64),
    Powers(Box<[ExactSum; 3]>),
}

impl Default for Sums {
    fn default() -> Self {
        Self::Count(0)
    }
}

impl From<Powers> for Sums {
    fn from(Powers(powers): Powers) -> Self {
        let mut sums = Box::<[ExactSum; 3]>::default();
        sums.iter_mut().zip(powers).for_each(|(sum, power)| sum.add(power));
        Self::Powers(sums)
    }
}

impl Sums {
    pub fn merge(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Count(mine), Self::Count(theirs)) => *mine = mine.saturating_add(*theirs),
            (Self::Powers(mine), Self::Powers(theirs)) => {
                mine.iter_mut().zip(&**theirs).for_each(|(mine, theirs)| mine.merge(theirs));
            }
            (Self::Powers(mine), Self::Count(ones)) => {
                mine.iter_mut().for_each(|sum| sum.add(*ones as f64));
            }
            (Self::Count(_), Self::Powers(_)) => {
                let mine = std::mem::replace(self, other.clone());
                self.merge(&mine);
            }
        }
    }

    pub fn powers(&self) -> Powers {
        match self {
            Self::Count(ones) => Powers([*ones as f64; 3]),
            Self::Powers(sums) => Powers(sums.each_ref().map(ExactSum::value)),
        }
    }
}
