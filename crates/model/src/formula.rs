//! What is measured, and what others claim its value to be.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The subject of the measures that cover the whole network.
pub const NETWORK: &str = "network";
/// The subject of the rows for the largest piece of a network that is not connected.
pub const LARGEST_PIECE: &str = "largest_piece";
/// The subject of a measure taken as a paper defines it, where that differs.
pub const PUBLISHED: &str = "published";

/// The name of a quantity in the results.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Measure(Cow<'static, str>);

impl Measure {
    /// The probability that a service is down, or its mean over a class of services.
    pub const UNAVAILABILITY: Self = Self::named("unavailability");
    /// The mean of L, the customers of all services that are down.
    pub const LOST_CUSTOMERS: Self = Self::named("lost_customers");
    /// The mean of L to the power alpha.
    pub const FAILURE_IMPACT: Self = Self::named("failure_impact");
    /// D: the mean number of ordered pairs that can communicate.
    pub const CONNECTED_PAIRS: Self = Self::named("connected_pairs");
    /// N(N-1) - D, computed directly so that it keeps its digits.
    pub const LOST_PAIRS: Self = Self::named("lost_pairs");

    /// The mean of the demand that is not carried, in Gbit/s.
    pub const LOST_TRAFFIC_GBPS: Self = Self::named("lost_traffic_gbps");
    /// The part of a service's unavailability in which it would be down even with room everywhere.
    pub const CUT_OFF: Self = Self::named("cut_off");
    /// The same part of the lost traffic, in Gbit/s.
    pub const CUT_OFF_TRAFFIC_GBPS: Self = Self::named("cut_off_traffic_gbps");

    /// The mean number of times a year that a service goes down.
    pub const OUTAGES_PER_YEAR: Self = Self::named("outages_per_year");
    /// The mean length of an outage.
    pub const MEAN_OUTAGE_HOURS: Self = Self::named("mean_outage_hours");
    /// The mean downtime in one period of an SLA.
    pub const DOWNTIME_MINUTES: Self = Self::named("downtime_minutes");
    /// The probability that a period's downtime is above the allowance.
    pub const BREACH_PROBABILITY: Self = Self::named("breach_probability");
    /// The mean penalty for one service and one period.
    pub const EXPECTED_PENALTY: Self = Self::named("expected_penalty");

    #[doc(hidden)]
    pub const fn named(name: &'static str) -> Self {
        Self(Cow::Borrowed(name))
    }

    /// The name, as JSON and CSV give it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

/// An approximation of one row, to be judged. No solver ever reads one.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub name: String,
    pub measure: Measure,
    pub subject: String,
    pub value: f64,
}

/// A row with nothing random in it, such as a cost or a count of elements.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub measure: Measure,
    pub subject: String,
    pub value: f64,
}

/// The approximations that every scenario gets, without anyone having given them.
pub const CUT_SET_SUM: &str = "cut sets up to 2";
pub const IMPACT_SUM: &str = "Dixit Eq. 8 and 9";
pub const INDEPENDENT_FAILURES: &str = "independent failures";

pub fn is_general_formula(name: &str) -> bool {
    [CUT_SET_SUM, IMPACT_SUM, INDEPENDENT_FAILURES].contains(&name)
}
