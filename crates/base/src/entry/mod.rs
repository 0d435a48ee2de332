//! Nodes, links, risks and services as a file gives them: named by text, and not yet checked
//! against each other. Scenarios and topology files both yield these.

use std::ops::Deref;
use std::sync::{Arc, LazyLock};

use schemars::JsonSchema;
use serde::Deserialize;

use crate::geo::{GeoPoint, Position};
use crate::place::Place;
use crate::units::{Amount, Fit, Gbps, Hours, Kilometres, Probability};

/// What a file's link ids start with, if some are ids of its nodes too.
pub const LINK_PREFIX: &str = "link-";

/// Failure data in any of its forms.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FailureData {
    pub unavailability: Option<Probability>,
    pub availability: Option<Probability>,
    pub fit: Option<Fit>,
    pub mtbf_hours: Option<Hours>,
    pub events_per_year: Option<Amount>,
    pub fit_per_km: Option<Fit>,
    pub unavailability_per_km: Option<Probability>,
    pub type_name: Option<String>,
    pub mttr_hours: Option<Hours>,
}

impl FailureData {
    /// Whether it gives more than a repair time.
    pub fn has_form(&self) -> bool {
        self.unavailability.or(self.availability).or(self.unavailability_per_km).is_some()
            || self.fit.or(self.fit_per_km).is_some()
            || self.mtbf_hours.is_some()
            || self.events_per_year.is_some()
            || self.type_name.is_some()
    }

    /// Fills in from `lower` the form and the repair time, where this has none.
    pub fn laid_over(&self, lower: &Self) -> Self {
        let form = if self.has_form() { self } else { lower };
        Self { mttr_hours: self.mttr_hours.or(lower.mttr_hours), ..form.clone() }
    }
}

/// Failure data behind a pointer, which is null for the many elements that have none.
#[derive(Clone, Debug, Default)]
pub struct SharedFailureData(Option<Arc<FailureData>>);

impl From<FailureData> for SharedFailureData {
    fn from(data: FailureData) -> Self {
        Self((data.has_form() || data.mttr_hours.is_some()).then(|| Arc::new(data)))
    }
}

impl Deref for SharedFailureData {
    type Target = FailureData;

    fn deref(&self) -> &FailureData {
        static NONE: LazyLock<FailureData> = LazyLock::new(FailureData::default);
        self.0.as_deref().unwrap_or(&NONE)
    }
}

/// Horizontal or vertical.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
pub enum Polarisation {
    #[serde(rename = "H", alias = "h", alias = "horizontal")]
    Horizontal,
    #[serde(rename = "V", alias = "v", alias = "vertical")]
    Vertical,
}

/// What a link or its rain zone says of a microwave radio.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RadioData {
    pub frequency_ghz: Option<Amount>,
    pub polarisation: Option<Polarisation>,
    pub fade_margin_db: Option<Amount>,
}

impl RadioData {
    pub fn or(self, other: Self) -> Self {
        Self {
            frequency_ghz: self.frequency_ghz.or(other.frequency_ghz),
            polarisation: self.polarisation.or(other.polarisation),
            fade_margin_db: self.fade_margin_db.or(other.fade_margin_db),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct NodeEntry {
    pub id: String,
    /// Another name that the file gives it, which serves where no id matches.
    pub alias: Option<String>,
    pub position: Option<Position>,
    pub failure: SharedFailureData,
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub struct LinkEntry {
    /// Without one, the link is called "from-to", and a parallel one "from-to#2".
    pub id: Option<Box<str>>,
    /// From and to, as positions in [`Topology::nodes`].
    pub ends: [u32; 2],
    pub one_way: bool,
    /// Whether it and the link before it are pieces of one split route.
    pub continues_route: bool,
    /// Without one, it comes from the route or the ends.
    pub length: Option<Kilometres>,
    pub capacity: Option<Gbps>,
    pub duplex: Option<bool>,
    /// The way it runs, ends included; empty if unknown.
    pub route: Box<[GeoPoint]>,
    pub failure: SharedFailureData,
    pub place: Place,
}

/// A shared-risk group that a column or an attribute names.
#[derive(Clone, Debug, Default)]
pub struct GroupEntry {
    pub id: String,
    /// Positions in [`Topology::nodes`].
    pub nodes: Vec<usize>,
    /// Positions in [`Topology::links`].
    pub links: Vec<usize>,
    pub failure: FailureData,
    pub place: Place,
}

/// Where the routes of some links run together.
#[derive(Clone, Debug, Default)]
pub struct StretchEntry {
    pub id: String,
    /// Positions in [`Topology::links`], each with the share of its route that the stretch is.
    pub links: Vec<(usize, Probability)>,
    pub place: Place,
}

/// Which routes a service has, where it is given none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Protection {
    /// Its shortest route in the intact network.
    None,
    /// The two routes with no node in common of least total length. It holds its demand on both.
    Dedicated,
    /// Any surviving path.
    Restoration,
}

#[derive(Clone, Debug, Default)]
pub struct RoutingEntry {
    /// Each as it was typed.
    pub routes: Vec<(String, Place)>,
    pub protection: Option<Protection>,
    pub max_hops: Option<u32>,
    pub max_length: Option<Kilometres>,
    pub demand: Option<Gbps>,
    pub priority: Option<i64>,
}

impl RoutingEntry {
    pub fn is_empty(&self) -> bool {
        let Self { routes, protection, max_hops, max_length, demand, priority } = self;
        routes.is_empty()
            && (protection, max_hops, max_length, demand, priority)
                == (&None, &None, &None, &None, &None)
    }
}

/// A service from any one of some nodes to another.
#[derive(Clone, Debug, Default)]
pub struct ServiceEntry {
    pub id: String,
    /// Its name, if its id means nothing to a person.
    pub label: Option<String>,
    pub from: Vec<String>,
    pub to: String,
    pub customers: u64,
    pub routing: RoutingEntry,
    /// Whether its row gives neither a route nor a protection, where other rows name theirs.
    pub is_protection_blank: bool,
    /// The availability that it is promised.
    pub target: Option<Probability>,
    pub place: Place,
}

/// What a topology file holds. No two of its nodes, links and groups share an id.
#[derive(Clone, Debug, Default)]
pub struct Topology {
    pub name: Option<String>,
    /// A node that only a link names exists too.
    pub nodes: Vec<NodeEntry>,
    pub links: Vec<LinkEntry>,
    /// What links say of their microwave radios, by their positions.
    pub radios: Vec<(usize, RadioData)>,
    /// By id: the name of each node or link whose id means nothing to a person.
    pub labels: Vec<(String, String)>,
    pub groups: Vec<GroupEntry>,
    pub stretches: Vec<StretchEntry>,
    pub services: Vec<ServiceEntry>,
    /// Whether its services have bandwidths that were not asked for.
    pub has_unread_bandwidths: bool,
    /// Each label that several nodes carry, with the ids that tell them apart.
    pub repeated_labels: Vec<(String, Vec<String>)>,
    pub notes: Vec<crate::error::Note>,
}

impl Topology {
    /// The ids of the nodes that a link runs from and to.
    pub fn end_ids(&self, link: &LinkEntry) -> [&str; 2] {
        link.ends.map(|end| &*self.nodes[end as usize].id)
    }
}
