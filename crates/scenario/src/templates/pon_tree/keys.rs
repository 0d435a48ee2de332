//! The keys of `pon-tree`.

use fibercut_base::units::{Hours, Probability};
use schemars::JsonSchema;
use serde::Deserialize;

use super::selection::Selection;
use crate::templates::design::{LINK_REPAIR, NODE_REPAIR};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PonTree {
    /// How the splitters branch.
    pub(super) shape: SplitterShape,
    /// Stages of fibre from the OLT to the furthest ONU. Stage 0 is the feeder.
    pub(super) stages: u64,
    /// The outputs of a splitter (S).
    pub(super) split: u64,
    /// Of each fibre: one value, or one for each stage.
    pub(super) link_unavailability: Vec<Probability>,
    /// How many ONUs the wireless mesh joins (M).
    pub(super) wireless: Option<u64>,
    /// Which ONUs those are: a rule, or a list of their numbers.
    pub(super) selection: Selection,
    /// Seeds `selection = "random"`.
    pub(super) selection_seed: u64,
    /// The numbers of more ONUs for the mesh. The options `radio-N` add to it.
    pub(super) radios: Vec<u64>,
    /// What spare fibre makes safe.
    pub(super) protection: FibreProtection,
    /// How many ONUs have that protection, chosen by `selection`. By default, those of the mesh.
    pub(super) protected: Option<u64>,
    /// The numbers of two ONUs, for a row on their optical connection.
    pub(super) pair: Option<Vec<u64>>,
    /// Of the OLT.
    pub(super) olt_unavailability: Probability,
    /// Of each splitter.
    pub(super) splitter_unavailability: Probability,
    /// Of each ONU.
    pub(super) onu_unavailability: Probability,
    /// The time to repair a fibre.
    pub(super) link_mttr_hours: Hours,
    /// The time to repair equipment.
    pub(super) node_mttr_hours: Hours,
}

impl Default for PonTree {
    fn default() -> Self {
        Self {
            shape: SplitterShape::Binary,
            stages: 8,
            split: 16,
            link_unavailability: vec![Probability::of(1e-3)],
            wireless: None,
            selection: Selection::default(),
            selection_seed: 1,
            radios: Vec::new(),
            protection: FibreProtection::None,
            protected: None,
            pair: None,
            olt_unavailability: Probability::ZERO,
            splitter_unavailability: Probability::ZERO,
            onu_unavailability: Probability::ZERO,
            link_mttr_hours: LINK_REPAIR,
            node_mttr_hours: NODE_REPAIR,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Shape")]
pub(super) enum SplitterShape {
    /// Splitters feed two more, until the last, which feed `split` ONUs.
    Binary,
    /// Every splitter has `split` outputs, and only the last feed ONUs.
    Full,
    /// Each splitter feeds two more, and ONUs on its other outputs.
    Pyramid,
    /// Each splitter feeds one more, and ONUs on its other outputs.
    Cube,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Protection")]
pub(super) enum FibreProtection {
    /// No spare fibre.
    None,
    /// A protected ONU has a safe fibre of its own from the OLT.
    Onu,
    /// Every fibre on a protected ONU's path is safe, for all who share it.
    Path,
}
