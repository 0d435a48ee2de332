//! What a format's reader hands over: named values, with no meaning given to them yet.

use std::sync::Arc;

use fibercut_base::error::{Note, Result};
use fibercut_base::place::SourceText;

use super::table::{BandwidthUnit, InputTable};

/// Longitude and latitude, or x and y.
pub(super) type MapPoint = [f64; 2];

/// A point, or a route in one or more parts.
pub(super) type MapShape = Vec<Vec<MapPoint>>;

/// Elements of one kind.
pub(super) struct Records {
    pub table: InputTable,
    /// One for each row, or none if the format keeps no geometry beside the attributes.
    pub shapes: Vec<MapShape>,
    /// The coordinate system of the shapes from each of these rows on, as the file names it.
    /// The name is empty where the format should give one and the file does not.
    pub systems: Vec<(usize, Option<String>)>,
    /// The shapes are only lines between the coordinates of each link's ends.
    pub only_ends: bool,
    /// A person wrote the column names, as opposed to a program naming its attributes.
    pub has_user_headers: bool,
    /// Its planned elements are a part of a graph that papers use, and need no warning.
    pub is_published_graph: bool,
}

impl Records {
    pub fn new(source: &Arc<SourceText>) -> Self {
        Self { has_user_headers: false, ..Self::with_user_headers(InputTable::new(source)) }
    }

    pub fn with_user_headers(table: InputTable) -> Self {
        Self {
            table,
            shapes: Vec::new(),
            systems: Vec::new(),
            only_ends: false,
            has_user_headers: true,
            is_published_graph: false,
        }
    }

    /// Drops the rows, by their positions, that are not `kept`.
    pub fn retain(&mut self, kept: &[bool]) {
        let rows = || (0..kept.len()).filter(|&row| kept[row]);
        if !self.systems.is_empty() {
            self.systems =
                rows().map(|row| self.system_of(row).map(String::from)).enumerate().collect();
        }
        let mut flags = kept.iter();
        self.shapes.retain(|_| flags.next() == Some(&true));
        self.table.retain_rows(|row| kept[row.index()]);
    }

    pub fn system_of(&self, row: usize) -> Option<&str> {
        let later = self.systems.partition_point(|&(first, _)| first <= row);
        let (_, system) = self.systems[..later].last()?;
        system.as_deref()
    }
}

/// What a file says of its coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StatedCoordinates {
    /// The file does not say, so the names of the attributes decide.
    Unstated,
    Degrees,
    /// Degrees by the format's custom, which some of its files break by holding pixels.
    DegreesOrPixels,
    /// A drawing, with y downwards.
    Pixels,
    /// Metres in a plane whose place on Earth is not known.
    Projected,
}

pub(super) struct TopologyDraft {
    pub name: Option<String>,
    pub nodes: Records,
    pub links: Records,
    pub demands: Records,
    /// The tables of services and of circuits.
    pub services: Vec<Records>,
    /// What the file says of its capacities and demands as a whole.
    pub bandwidth_unit: Option<BandwidthUnit>,
    pub risks: Option<Records>,
    pub stated_coordinates: StatedCoordinates,
    pub directed: bool,
    /// The file says that its parallel links are meant.
    pub multigraph: bool,
    /// The format lists every node, so a link to another is a mistake.
    pub lists_all_nodes: bool,
    /// The format lets a link name a node by its place in the list.
    pub may_number_nodes: bool,
    /// It is a drawing, whose arrows show which links are one-way.
    pub draws_arrows: bool,
    /// Its links are the entries of a square matrix.
    pub is_matrix: bool,
    /// It follows the Open Fibre Data Standard.
    pub is_ofds: bool,
    pub notes: Vec<Note>,
}

impl TopologyDraft {
    pub fn new(source: &Arc<SourceText>) -> Self {
        Self {
            name: None,
            nodes: Records::new(source),
            links: Records::new(source),
            demands: Records::new(source),
            services: Vec::new(),
            bandwidth_unit: None,
            risks: None,
            stated_coordinates: StatedCoordinates::Unstated,
            directed: false,
            multigraph: false,
            lists_all_nodes: false,
            may_number_nodes: false,
            draws_arrows: false,
            is_matrix: false,
            is_ofds: false,
            notes: Vec::new(),
        }
    }

    /// Takes what matters of an attribute of the graph as a whole.
    pub fn describe(&mut self, key: &str, value: &str) -> Result<()> {
        let is_true = value == "1" || value.eq_ignore_ascii_case("true");
        match key.to_lowercase().as_str() {
            "label" | "name" if !value.trim().is_empty() => self.name = Some(value.trim().into()),
            "directed" => self.directed = is_true,
            // OSMnx says so what its `x` and `y` are.
            "crs" => [&mut self.nodes, &mut self.links]
                .into_iter()
                .for_each(|records| records.systems = vec![(0, Some(value.into()))]),
            "multigraph" => self.multigraph = is_true,
            // Its edge ids are a drawing program's, on some edges only: "NL-BE" says more than "e7".
            "creator" if value.starts_with("Topology Zoo") => {
                let id = self.links.table.column_named("id")?;
                self.links.table.read_as(id, "");
                (self.nodes.is_published_graph, self.links.is_published_graph) = (true, true);
            }
            _ => {}
        }
        Ok(())
    }
}
