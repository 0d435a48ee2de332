//! The scenario's `[network]` table.

use std::path::PathBuf;

use fibercut_base::units::Kilometres;
use schemars::JsonSchema;
use serde::Deserialize;

use super::fields::ColumnMapping;
use super::table::{BandwidthUnit, DecimalMark};

/// A network kept in a file of its own.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FileSection {
    /// The topology file, table of links or folder of tables, relative to the scenario.
    pub file: PathBuf,
    /// The format of `file`, where its content and name do not tell.
    pub format: Option<TopologyFormat>,
    /// The sheet of a workbook that holds the links.
    pub sheet: Option<String>,
    /// The layers or KML folders of a map that are read. The default is all.
    #[serde(default)]
    pub layers: Vec<String>,
    /// A table of nodes: a file, or a sheet of the workbook `file`.
    pub nodes: Option<String>,
    /// A table of services: a file, or a sheet of the workbook `file`.
    pub services: Option<String>,
    /// A second table of services, such as circuits with their routes.
    pub circuits: Option<String>,
    /// A table of failure data for shared-risk groups: a file, or a sheet of the workbook `file`.
    pub risks: Option<String>,
    /// Which column or attribute of the links holds what.
    #[serde(default)]
    pub columns: ColumnMapping,
    /// Which column or attribute of the nodes holds what.
    #[serde(default)]
    pub node_columns: ColumnMapping,
    /// Which column of the services holds what.
    #[serde(default)]
    pub service_columns: ColumnMapping,
    /// Which column of the shared-risk groups holds what.
    #[serde(default)]
    pub risk_columns: ColumnMapping,
    /// The nodes that customers are served from; any one of them will do.
    #[serde(default)]
    pub source: Vec<String>,
    /// Whether the file's demands become services, with their values as customers.
    #[serde(default)]
    pub demands: bool,
    /// Whether the links' capacities and the services' bandwidths and priorities are read.
    #[serde(default)]
    pub capacities: bool,
    /// The unit of those that state none. The default is "gbps".
    pub bandwidth_unit: Option<BandwidthUnit>,
    /// What a link from A to B and one from B to A are.
    pub reverse_links: Option<ReverseLinks>,
    /// Whether links work one way only, whatever the file says of the graph as a whole.
    pub directed: Option<bool>,
    /// What to leave out of the network.
    #[serde(default)]
    pub leave_out: Vec<LeftOut>,
    /// Statuses that mean in service, beside the usual words.
    #[serde(default)]
    pub in_service: Vec<String>,
    /// Statuses that mean planned or out of service, beside the usual words.
    #[serde(default)]
    pub out_of_service: Vec<String>,
    /// What the coordinates are, where the file does not tell.
    pub coordinates: Option<Coordinates>,
    /// The coordinate system, such as "EPSG:32633", where the file states none or a wrong one.
    pub crs: Option<String>,
    /// How near the end of a route must be to a node or a route to join it. The default is 0.005.
    pub join_within_km: Option<Kilometres>,
    /// How wide a gap is closed between parts of a map that nothing else joins. It adds no ring.
    pub join_islands_within_km: Option<Kilometres>,
    /// Routes that run this near each other fail together there. 0 says that none do.
    pub shared_risk_within_km: Option<Kilometres>,
    /// The unit of lengths that state none.
    pub length_unit: Option<LengthUnit>,
    /// The decimal mark, which settles a number such as 1,234.
    pub decimal: Option<DecimalMark>,
    /// The encoding of files without a byte-order mark, such as "windows-1250".
    pub encoding: Option<String>,
}

impl FileSection {
    /// Whether one of the keys names this sheet.
    pub(super) fn names_sheet(&self, sheet: &str) -> bool {
        let named = [&self.sheet, &self.nodes, &self.services, &self.circuits, &self.risks];
        named.into_iter().flatten().any(|name| name.trim().eq_ignore_ascii_case(sheet.trim()))
    }

    /// The same, with the columns on capacity turned off unless they are asked for.
    pub(super) fn with_capacities_as_asked(&self) -> Self {
        let mut section = self.clone();
        let Self {
            columns,
            service_columns: ColumnMapping { demand, priority, .. },
            capacities,
            ..
        } = &mut section;
        *capacities |=
            [&columns.capacity, demand].into_iter().flatten().any(|name| !name.is_empty());
        if !*capacities {
            for field in [&mut columns.capacity, demand, priority] {
                field.get_or_insert_default();
            }
        }
        section
    }
}

/// The format of a topology file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Format")]
pub enum TopologyFormat {
    Gml,
    /// GraphML, Net2Plan or SNDlib's XML.
    Xml,
    /// SNDlib's native form.
    Sndlib,
    /// Node-link JSON, GeoJSON, OFDS, GNPy or NetBox.
    Json,
    EdgeList,
    /// CSV or TSV.
    Table,
    /// A model file of pyNTM.
    Pyntm,
}

/// What a link from A to B and one from B to A are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ReverseLinks {
    /// One link, listed once in each direction.
    Merge,
    /// Two links.
    Keep,
}

/// Elements that a file may hold beside the working network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LeftOut {
    /// Links and nodes that are marked as planned or out of service.
    Planned,
    /// Nodes of other networks, with their links.
    External,
    /// Links that lack an end.
    Dangling,
    /// Rows of a workbook, and routes of a KML file, that are hidden.
    Hidden,
    /// Rows of a workbook that are struck out.
    StruckOut,
}

/// What coordinates are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Coordinates {
    /// Longitude and latitude.
    Degrees,
    /// Positions in a drawing, which give no lengths.
    Sketch,
}

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LengthUnit {
    Km,
    M,
    Mi,
    Ft,
}
