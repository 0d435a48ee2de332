//! What `explain` finds. The field names are those of its JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fibercut_base::caveats::Caveats;
use fibercut_base::control::StoppedBy;
use fibercut_base::json::optional_number;
use fibercut_base::sorting::CompactSort;
use fibercut_model::{ElementId, Measure, Role, Service};
use serde::Serialize;

use super::rows::LimitedBy;
use super::traffic::{SharedElement, TrafficFindings};
use super::value::MeasureValue;

/// Why a network fails. With `serde`, this is the JSON that `fibercut explain` prints.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// Set if elements were taken as down. All else is then about the network in that state.
    pub what_if: Option<WhatIf>,
    /// The services that are down with nothing failed, the most customers first. They are left out
    /// of the network's figures.
    pub down_already: Vec<CutOffService>,
    /// The network if it is explained, then the services, weakest first. Those that join many sites
    /// come last.
    pub subjects: Vec<ExplainedSubject>,
    /// What the order of the services rests on.
    pub ranked_by: RankedBy,
    /// The services that are not shown to be stronger than the weakest one that is usually up.
    pub may_be_weaker: Vec<String>,
    /// The likeliest minimal cut sets of each service, likeliest first.
    pub cut_sets: Vec<MinimalCutSet>,
    /// The elements that take a service down alone, likeliest first.
    pub single_points_of_failure: Vec<SinglePointOfFailure>,
    /// Subject by subject, with the largest Fussell-Vesely first.
    pub importance: Vec<Importance>,
    /// Each element's failure impact factor, largest first.
    pub failure_impact_factors: Vec<ImpactFactor>,
    /// What the routes of each protected circuit have in common, the costliest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diversity: Vec<SharedElement>,
    /// Set if there are demands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic: Option<TrafficFindings>,
    /// By id: the name of each node or link whose id is opaque, as a UUID is.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// The same for services.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub service_labels: BTreeMap<String, String>,
    /// What was assumed, noticed or left out.
    pub notes: Vec<String>,
    /// What to beware of, and what to try next.
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Caveats::is_empty")]
    #[doc(hidden)]
    pub caveats: Caveats,
    /// Set if the work was cut short.
    pub stopped_by: Option<StoppedBy>,
}

impl Explanation {
    /// The services that are ranked against each other, weakest first.
    #[doc(hidden)]
    pub fn ranked_services(&self) -> Vec<&ExplainedSubject> {
        let services = self.subjects.iter().filter(|own| own.measure == Measure::UNAVAILABILITY);
        let mut services = Vec::from_iter(services);
        let tier = |service: &ExplainedSubject| (!service.is_live, service.joins_sites);
        let first = services.iter().map(|service| tier(service)).min();
        services.retain(|service| Some(tier(service)) == first);
        services
    }
}

/// A kind of element, to be ranked by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementKind {
    /// A span.
    Link,
    /// A site.
    Node,
    /// Equipment outside the graph.
    Part,
    /// A duct, or any other shared risk.
    Risk,
}

impl ElementKind {
    /// What a planner calls several of them.
    #[doc(hidden)]
    pub fn in_plural(self) -> &'static str {
        match self {
            Self::Link => "spans",
            Self::Node => "sites",
            Self::Part => "pieces of equipment",
            Self::Risk => "ducts and other shared risks",
        }
    }

    #[doc(hidden)]
    pub fn of(role: &Role) -> Self {
        match role {
            Role::Link(_) => Self::Link,
            Role::Node(_) => Self::Node,
            Role::Part => Self::Part,
            Role::Risk(_) => Self::Risk,
        }
    }
}

/// What the order of the services in an [`Explanation`] rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RankedBy {
    /// Every service was solved.
    #[default]
    ExactValues,
    /// Those that were not solved were sampled.
    Estimates,
    /// Some have neither an exact value nor a sampled outage, and go by their lower bounds.
    Bounds,
}

impl RankedBy {
    /// What the order rests on, unless that is exact.
    #[doc(hidden)]
    pub fn basis(self) -> Option<&'static str> {
        match self {
            Self::ExactValues => None,
            Self::Estimates => Some("sampled estimates"),
            Self::Bounds => Some("estimates and lower bounds"),
        }
    }
}

/// A service, a class of services or the network, with how much it is down.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExplainedSubject {
    /// Its id, or `"network"`.
    pub subject: String,
    /// `unavailability`, or for the network `lost_customers`.
    pub measure: Measure,
    /// For a class, its weakest service, which stands for it.
    pub service: Option<String>,
    /// The value of the measure.
    #[serde(flatten)]
    pub value: MeasureValue,
    /// If set, only the bounds hold: all other figures are for a stand-in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
    /// No minimal cut set that is not listed is likelier; 0 if all are listed.
    pub likeliest_unlisted: Option<f64>,
    /// The share of its measure that its importance is shown to account for.
    pub ranked_share: f64,
    /// The risks that can take the service down alone, but only if they hit the right members.
    pub sufficient_risks: Vec<String>,
    /// Whether every element was tried for those and for single points of failure.
    pub all_tried_alone: bool,
    /// Whether it is up with nothing failed, apart from the elements of a what-if.
    #[serde(skip)]
    #[doc(hidden)]
    pub is_live: bool,
    /// Whether it needs more than two sites connected.
    #[serde(skip)]
    #[doc(hidden)]
    pub joins_sites: bool,
}

/// Elements that take a service down together, while no fewer of them do.
///
/// The shares are `None` where the unavailability is out of reach.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MinimalCutSet {
    /// The service or class that it takes down.
    pub subject: String,
    /// The ids of its elements.
    pub elements: Vec<String>,
    /// The probability that all of them are down.
    pub probability: f64,
    /// The share of the outage during which all its elements are down.
    pub share: Option<f64>,
    /// The same for it or any likelier one, with no moment counted twice.
    pub cumulative_share: Option<f64>,
    /// Whether the service then finds no room, rather than being cut off.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_room: bool,
}

/// An element that takes a service down alone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SinglePointOfFailure {
    /// The service or class that it takes down.
    pub subject: String,
    /// The element's id.
    pub element: String,
    /// The probability that it is down.
    pub probability: f64,
    /// Whether the service then finds no room, rather than being cut off.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_room: bool,
}

/// What an [`Importance`] was worked out from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ImportanceMethod {
    /// The whole model.
    Exact,
    /// The model without its least likely states, which may show in this element's figures.
    LikelyStates,
    /// The likeliest cut sets alone.
    CutSets,
    /// Each element failing alone.
    SingleFailures,
}

impl ImportanceMethod {
    /// All that it counts, unless that is nearly the whole model.
    #[doc(hidden)]
    pub fn basis(self) -> Option<&'static str> {
        match self {
            Self::Exact | Self::LikelyStates => None,
            Self::CutSets => Some("the likeliest cut sets"),
            Self::SingleFailures => Some("single failures"),
        }
    }
}

/// How much an element matters to a subject.
///
/// U is the subject's measure, U0 is that with the element never failing, and U1 with it down.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Importance {
    /// The service, class or `"network"` that it is about.
    pub subject: String,
    /// The element's id.
    pub element: String,
    #[serde(skip)]
    #[doc(hidden)]
    pub id: ElementId,
    /// The element's own unavailability.
    pub unavailability: f64,
    /// Birnbaum importance: U1 - U0. It is negative where a failure frees room for the subject.
    pub birnbaum: f64,
    /// Fussell-Vesely importance: (U - U0) / U.
    #[serde(with = "optional_number")]
    pub fussell_vesely: Option<f64>,
    /// Risk achievement worth: U1 / U.
    #[serde(with = "optional_number")]
    pub risk_achievement: Option<f64>,
    /// Risk reduction worth: U / U0.
    #[serde(with = "optional_number")]
    pub risk_reduction: Option<f64>,
    /// What the figures were worked out from.
    pub method: ImportanceMethod,
}

/// An element's failure impact factor: Eq. 6 of Yang, Sung, Wosinska and Chen.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImpactFactor {
    /// The element's id.
    pub element: String,
    #[serde(skip)]
    #[doc(hidden)]
    pub id: ElementId,
    /// The element's own unavailability.
    pub unavailability: f64,
    /// The customers lost when it alone fails; for a risk that hits by chance, their mean.
    pub customers: f64,
    /// Its unavailability times those customers.
    pub failure_impact_factor: f64,
}

/// What happens while some elements are down.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WhatIf {
    /// The ids of those elements.
    pub failed: Vec<String>,
    #[serde(skip)]
    #[doc(hidden)]
    pub ids: Vec<ElementId>,
    /// The customers of the services in `cut_off`.
    pub customers_cut_off: u64,
    /// Whether a risk among them takes some of its members down only by chance. The lists below then
    /// have only what is certain.
    pub hits_by_chance: bool,
    /// The customers of the services that are up with nothing failed.
    pub customers: u64,
    /// How many of those are out on average while the elements are down, from any cause.
    pub customers_out: MeasureValue,
    /// The services that are up with nothing failed, and down now.
    pub cut_off: Vec<CutOffService>,
    /// Those that are not cut off, but now find no room.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub no_room: Vec<CutOffService>,
    /// The nodes that still work, but are newly cut off from `sources`.
    pub isolated_sites: Vec<String>,
    /// The nodes at which all services start. It is empty if they differ, and a site is then
    /// isolated if it is no longer in the largest part of its piece of the network.
    pub sources: Vec<String>,
    /// What is at risk meanwhile: the network if it is explained, then the most exposed first.
    pub exposure: Vec<Exposure>,
}

/// A service that is down for certain.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CutOffService {
    /// Its id.
    pub service: String,
    /// Its customers.
    pub customers: u64,
}

impl CutOffService {
    /// The most customers first.
    #[doc(hidden)]
    pub fn list<'a>(services: impl Iterator<Item = &'a Service>) -> Vec<Self> {
        let own = |service: &Service| Self {
            service: service.name.clone(),
            customers: service.customers,
        };
        let mut list = Vec::from_iter(services.map(own));
        list.compact_sort_by_key(|service| Reverse(service.customers));
        list
    }
}

/// A measure over the services that a what-if does not cut off.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exposure {
    /// The service, class or `"network"` that it is about.
    pub subject: String,
    /// `unavailability`, or for the network `lost_customers`.
    pub measure: Measure,
    /// Its usual value.
    pub before: MeasureValue,
    /// Its value while the elements are down.
    pub during: MeasureValue,
    /// If set, only the bounds and the intervals hold: the values are for a stand-in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
}
