//! What is found of circuits and capacity. The field names are those of the JSON.

use serde::Serialize;

use super::rows::LimitedBy;
use super::value::MeasureValue;

/// An element that can take down all the routes of a circuit, and is not one of its ends.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SharedElement {
    /// The circuit's id.
    pub service: String,
    /// The element's id.
    pub element: String,
    /// `"node"`, `"link"`, `"part"` or `"risk"`.
    pub kind: &'static str,
    /// The circuit's downtime that would go if the element never failed. Lack of room is left out.
    pub downtime_minutes_per_year: Option<f64>,
    /// That as a share of its downtime.
    pub share: Option<f64>,
    /// Whether some route avoids it; `None` if the work ran out before the search.
    pub avoidable: Option<bool>,
    /// Of those routes, the one that shares least with a route that is kept.
    pub alternative: Option<AlternativeRoute>,
}

/// A route to take in place of one of a circuit's own.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AlternativeRoute {
    /// Which of the circuit's routes it replaces, from 0.
    pub replaces: usize,
    /// As `routes` takes it: nodes, with a link's id between two that have parallel links.
    pub route: Vec<String>,
    /// What it still has in common with the route that is kept.
    pub still_shared: Vec<String>,
}

/// How the demands fare.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrafficFindings {
    /// All demands together.
    pub demand_gbps: f64,
    /// The mean of the demand that is not carried.
    pub lost_traffic_gbps: MeasureValue,
    /// Set if a hazard is known only within bounds. All but the bounds above is then for a stand-in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
    /// The bandwidth that is carried 99.9%, 99.99% and 99.999% of the time.
    pub promises: Vec<Promise>,
    /// Points of the distribution of the traffic that is carried, from the most downwards.
    pub curve: Vec<CarriedTraffic>,
    /// The failures that leave a service without room, likeliest first. One with nothing failed
    /// has what never fits.
    pub overloads: Vec<Overload>,
    /// The links that fill up, the most often first.
    pub full_links: Vec<FullLink>,
    /// The probability of the states that those two lists do not cover.
    pub unexamined: f64,
}

/// The most traffic that is carried for at least a share of the time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Promise {
    /// The share of the time, such as 0.999.
    pub level: f64,
    /// The estimate.
    pub gbps: f64,
    /// The lower end of its 95% interval, which is what can safely be promised.
    pub lower: f64,
    /// The upper end of that interval.
    pub upper: f64,
}

/// How often less than some traffic is carried.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CarriedTraffic {
    /// The traffic.
    pub gbps: f64,
    /// The probability of carrying less. 1 less this is that of carrying at least so much.
    pub probability_of_less: f64,
    /// The lower end of its 95% interval.
    pub lower: f64,
    /// The upper end of that interval.
    pub upper: f64,
}

/// Failures that leave some service without room, which no fewer of them do.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overload {
    /// The ids of what has failed.
    pub failed: Vec<String>,
    /// The probability that all of that has.
    pub probability: f64,
    /// The links that are then too full for those services.
    pub full_links: Vec<String>,
    /// The services that find no room, although they are not cut off.
    pub without_room: Vec<String>,
    /// Their demand that is not carried.
    pub lost_gbps: f64,
}

/// A link that has no room left, or too little for a service that finds none elsewhere.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FullLink {
    /// Its id.
    pub link: String,
    /// Its capacity.
    pub capacity_gbps: f64,
    /// What it carries with nothing failed.
    pub load_gbps: f64,
    /// How often it is full, in the states that were examined.
    pub probability: f64,
    /// The likeliest few sets of failures that fill it.
    pub failures: Vec<Vec<String>>,
}
