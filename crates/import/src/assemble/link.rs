//! One link of a file, with its ends found.

use fibercut_base::units::Kilometres;

use crate::draft::MapPoint;
use crate::table::InputRow;

pub(super) struct ImportedLink<'a> {
    pub row: InputRow<'a>,
    /// Which piece of a branching or split route it is, from 0.
    pub part: usize,
    /// How much of a route that has been split it is.
    pub share: f64,
    /// Its row names no ends, so they are found from its route.
    pub has_unnamed_ends: bool,
    /// Positions among the nodes.
    pub ends: [usize; 2],
    /// What the row says, which outranks what the file says of the whole graph.
    pub stated_one_way: Option<bool>,
    pub one_way: bool,
    pub length: Option<Kilometres>,
    pub route: Vec<MapPoint>,
}
