//! The keys of `ring-chain`. They default to the paper's Table I and its large metro rings.

use fibercut_base::units::{Amount, Hours, Kilometres, Probability};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::templates::design::{LINK_REPAIR, NODE_REPAIR};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RingChain {
    /// How the path is fed, and how it passes from ring to ring.
    pub(super) scheme: ProvisioningScheme,
    /// With `sf`: the rings, from 1, that carry a second feed.
    pub(super) dual_fed: Vec<u64>,
    /// With `sf`: the rings that the first feed may leave on either side. 0 is the way in.
    pub(super) matched: Vec<u64>,
    /// With `sf`: the rings that the second feed may leave on either side, for the next one.
    pub(super) matched_second_feed: Vec<u64>,
    /// The rings in the chain (K).
    pub(super) rings: u64,
    /// The spans, and cores, of each ring (S).
    pub(super) spans: u64,
    /// The spans that side A takes in each ring (W).
    pub(super) hops: u64,
    /// The spans between the two sides, at the entry and the exit together (E).
    pub(super) separation: u64,
    /// The length of each span.
    pub(super) span_km: Kilometres,
    /// Of a span (U_SL).
    pub(super) span_unavailability_per_km: Probability,
    /// Of the core of an add/drop multiplexer (U_NL).
    pub(super) core_unavailability: Probability,
    /// Of an add/drop interface (U_NA).
    pub(super) add_drop_unavailability: Probability,
    /// Of an access link (U_AL).
    pub(super) access_unavailability: Probability,
    /// For four-fibre rings: the share of a span's unavailability that is equipment.
    pub(super) four_fibre_equipment_share: Probability,
    /// Of a span, where passing one core costs 1 (alpha).
    pub(super) span_cost_per_km: Amount,
    /// Of an add/drop interface (beta).
    pub(super) add_drop_cost: Amount,
    /// Of an access link (gamma times L_a).
    pub(super) access_cost: Amount,
    /// The time to repair a cable or an access link.
    pub(super) link_mttr_hours: Hours,
    /// The time to repair equipment.
    pub(super) node_mttr_hours: Hours,
    /// Adds the row `ring`, for the outage inside one ring.
    pub(super) block_rows: bool,
}

impl Default for RingChain {
    fn default() -> Self {
        Self {
            scheme: ProvisioningScheme::Sf,
            dual_fed: Vec::new(),
            matched: Vec::new(),
            matched_second_feed: Vec::new(),
            rings: 6,
            spans: 15,
            hops: 6,
            separation: 2,
            span_km: Kilometres::of(20.0),
            span_unavailability_per_km: Probability::of(5.5e-6),
            core_unavailability: Probability::of(5.5e-6),
            add_drop_unavailability: Probability::of(5.5e-6),
            access_unavailability: Probability::of(4.5e-5),
            four_fibre_equipment_share: Probability::ZERO,
            span_cost_per_km: Amount::of(0.0),
            add_drop_cost: Amount::of(0.8),
            access_cost: Amount::of(0.25),
            link_mttr_hours: LINK_REPAIR,
            node_mttr_hours: NODE_REPAIR,
            block_rows: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Scheme")]
pub(super) enum ProvisioningScheme {
    /// A single feed, on side A throughout.
    Sf,
    /// A single feed with matched nodes: either side's gateway will do.
    SfMn,
    /// Redundant access with matched nodes: either side's access will do too.
    RaMn,
    /// Dual feeds with direct transfers: each keeps to its own side.
    DfDt,
    /// Dual feeds with matched nodes: each may use either gateway.
    DfMn,
}

impl ProvisioningScheme {
    pub fn has_two_feeds(self) -> bool {
        matches!(self, Self::DfDt | Self::DfMn)
    }
}
