//! What `check` finds. The field names are those of its JSON.

use fibercut_base::error::NoteKind;
use fibercut_model::Measure;
use serde::{Serialize, Serializer};

use super::traffic::SharedElement;

/// What a scenario holds. With `serde`, this is the JSON that `fibercut check` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckResults {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of links.
    pub links: usize,
    /// The links that run between the same nodes, and the same way, as an earlier one.
    pub parallel_links: usize,
    /// The links from a node to itself.
    pub self_loops: usize,
    /// The pieces that the network is in with nothing failed.
    pub connected_components: usize,
    /// The nodes without a latitude and a longitude.
    pub nodes_without_coordinates: usize,
    /// The links that lead one way only.
    pub one_way_links: usize,
    /// The pieces of equipment outside the graph.
    pub parts: usize,
    /// The shared risks, with those that hazards add.
    pub risks: usize,
    /// The number of services.
    pub services: usize,
    /// The customers of all services.
    pub customers: u64,
    /// The formulas that the scenario or its template gives.
    pub formulas: usize,
    /// Its `[sweep]`, if it has one.
    pub sweep: Option<CheckedSweep>,
    /// The rows that `run` would sample.
    pub rows: Vec<RowName>,
    /// What the routes of each protected circuit have in common, the costliest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diversity: Vec<SharedElement>,
    /// What was assumed or noticed.
    pub notes: Vec<Remark>,
    /// What may make the results wrong. The JSON has only their summaries.
    #[serde(serialize_with = "summaries")]
    pub warnings: Vec<Remark>,
    /// Every element, as `--format csv` lists them. They are not in the JSON.
    #[serde(skip)]
    pub elements: Vec<CheckedElement>,
    /// The id of every service. They are not in the JSON.
    #[serde(skip)]
    pub service_ids: Vec<String>,
}

/// The size of a scenario's sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedSweep {
    /// The dotted keys that change.
    pub keys: Vec<String>,
    /// The number of points.
    pub points: usize,
    /// How many were built: all of a small sweep, and an even spread of a large one.
    pub points_checked: usize,
}

/// What a row of results is about.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RowName {
    /// What is measured.
    pub measure: Measure,
    /// A service, a class of services, or `"network"`.
    pub subject: String,
}

/// A note or a warning about a scenario.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// One sentence, as the other commands give it.
    pub summary: String,
    /// What it applies to.
    pub items: Vec<String>,
    /// What it is about.
    pub kind: NoteKind,
}

/// An element with the failure data that it ended up with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedElement {
    /// The scenario's table for its kind: `"node"`, `"link"`, `"part"` or `"risk"`.
    pub kind: &'static str,
    /// Its id.
    pub id: String,
    /// For a link, the nodes that it leads from and to.
    pub ends: Option<[String; 2]>,
    /// A link's length, if it is known.
    pub length_km: Option<f64>,
    /// The probability that it is down by itself, or that a risk is active.
    pub unavailability: f64,
    /// The mean time to repair, if it is known.
    pub mttr_hours: Option<f64>,
    /// For a risk, the number of its members.
    pub members: Option<usize>,
}

fn summaries<S: Serializer>(remarks: &[Remark], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(remarks.iter().map(|remark| &remark.summary))
}
