//! A relative precision or tolerance.

use fibercut_base::error::{Error, Result};
use fibercut_base::words::number;
use serde::{Deserialize, Serialize};

/// A positive share of a value, such as 0.01 for 1%.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Share(f64);

impl Share {
    /// The default precision, and the default tolerance.
    pub const ONE_PERCENT: Self = Self(0.01);

    /// Checks that `share` is from 1e-9 to 10.
    pub fn new(share: f64) -> Result<Self> {
        if (1e-9..=10.0).contains(&share) {
            return Ok(Self(share));
        }
        Err(Error::input(
            format!("{} is not a usable share", number(share)),
            "give one from 1e-9 to 10, such as 0.01 or 1%",
        ))
    }

    /// The share as a plain number.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Share {
    type Error = Error;

    fn try_from(share: f64) -> Result<Self> {
        Self::new(share)
    }
}
