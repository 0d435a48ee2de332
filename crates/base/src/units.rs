//! Numbers that know their unit and their range.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};

use super::error::{Error, Result};

pub const HOURS_PER_YEAR: f64 = 8760.0;

/// Declares a checked `f64`. In a scenario it is a number or an expression.
macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $what:literal, $range:expr, $allowed:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            /// Checks a value that came from the user.
            pub fn new(value: f64) -> Result<Self> {
                if ($range).contains(&value) {
                    // Adding zero turns -0 into 0.
                    return Ok(Self(value + 0.0));
                }
                Err(Error::input(
                    format!("{} is not {}", super::words::number(value), $what),
                    concat!("give a number ", $allowed),
                ))
            }

            pub const fn get(self) -> f64 {
                self.0
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let value = f64::deserialize(from)?;
                Self::new(value).map_err(|_| {
                    let cause = format!("{} is not {}", super::words::number(value), $what);
                    serde::de::Error::custom(format!("{cause}{CURE_SEPARATOR}give a number {}", $allowed))
                })
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                let range: std::ops::RangeInclusive<f64> = $range;
                json_schema!({ "type": ["number", "string"], "minimum": range.start(), "maximum": range.end() })
            }
        }
    };
}

/// Separates the cause from the cure in a message that passes through `serde` as one text.
pub const CURE_SEPARATOR: &str = "\n  help: ";

quantity!(
    /// A probability, or a share of a whole.
    Probability, "a probability", 0.0..=1.0, "from 0 to 1"
);
quantity!(
    /// A length.
    Kilometres, "a length", 0.0..=1e12, "of kilometres, 0 or more"
);
quantity!(
    /// A duration.
    Hours, "a duration", 0.0..=1e300, "of hours, 0 or more"
);
quantity!(
    /// Failures in 1e9 hours of operation.
    Fit, "a failure rate", 0.0..=1e300, "of failures in 1e9 hours, 0 or more"
);
quantity!(
    /// A price, a rate or another amount whose unit is in its key.
    Amount, "an amount", 0.0..=1e300, "that is 0 or more"
);
quantity!(
    /// A capacity or a demand.
    Gbps, "a bandwidth", 0.0..=1e9, "of gigabits a second from 0 to 1e9"
);
quantity!(
    /// The exponent of the failure impact, E[L^alpha].
    Alpha, "an exponent of the failure impact", 0.01..=16.0, "from 0.01 to 16"
);
quantity!(
    /// Degrees north.
    Latitude, "a latitude", -90.0..=90.0, "of degrees from -90 to 90"
);
quantity!(
    /// Degrees east. Routes across the antimeridian are often written past 180.
    Longitude, "a longitude", -360.0..=360.0, "of degrees from -180 to 180"
);

/// Adds `of`, for values that are in range by construction.
macro_rules! unchecked_constructor {
    ($($name:ident),*) => {$(
        impl $name {
            /// Wraps a constant or a computed value.
            pub const fn of(value: f64) -> Self {
                debug_assert!(value >= 0.0);
                Self(value)
            }
        }
    )*};
}
unchecked_constructor!(Probability, Kilometres, Hours, Fit, Amount, Alpha);

impl Gbps {
    /// Rounded down, so that demands which fit a link together still do.
    pub fn bits_a_second(self) -> i64 {
        (self.0 * 1e9 * (1.0 + 4.0 * f64::EPSILON)) as i64
    }
}

/// The largest unit in which both are whole numbers.
pub fn greatest_common_divisor(mut first: u64, mut second: u64) -> u64 {
    while second != 0 {
        (first, second) = (second, first % second);
    }
    first
}

impl Probability {
    pub const ZERO: Self = Self(0.0);
    pub const ONE: Self = Self(1.0);

    /// Whether the event occurs, if that is not left to chance.
    pub fn fixed_outcome(self) -> Option<bool> {
        (self == Self::ZERO || self == Self::ONE).then_some(self == Self::ONE)
    }

    /// -ln(1 - p), which adds up over independent causes.
    pub fn hazard(self) -> f64 {
        -(-self.0).ln_1p()
    }

    pub fn from_hazard(hazard: f64) -> Self {
        Self(-(-hazard).exp_m1() + 0.0)
    }

    /// The probability that either of two independent events occurs.
    pub fn or(self, other: Self) -> Self {
        Self((self.0 + other.0 * (1.0 - self.0)).min(1.0))
    }

    /// The probability that both of two independent events occur.
    pub fn and(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
}
