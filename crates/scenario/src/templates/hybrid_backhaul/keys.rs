//! The keys of `hybrid-backhaul`. They default to the paper's Tables II and III.

use std::borrow::Cow;
use std::fmt;

use fibercut_base::units::{Hours, Kilometres, Probability};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};

use crate::templates::design::{Area, LINK_REPAIR, NODE_REPAIR};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct HybridBackhaul {
    /// "1" is the paper's own, "1*" the same without microwave, and "2" to "4" its rivals.
    pub(super) scheme: BackhaulScheme,
    /// Sets the default lengths.
    pub(super) area: Area,
    /// The part of each feeder's length that is main feeder.
    pub(super) main_feeder_share: Probability,
    /// The cells on one feeder (M).
    pub(super) cells: u64,
    /// The cells, numbered from 1, that share a microwave link with their partner. By default, all.
    pub(super) microwave_cells: Option<Vec<u64>>,
    /// The length of the working feeder.
    pub(super) feeder_km: Option<Kilometres>,
    /// The length of the protection feeder.
    pub(super) spare_feeder_km: Option<Kilometres>,
    /// The length of each distribution fibre.
    pub(super) drop_km: Option<Kilometres>,
    /// Of a feeder.
    pub(super) feeder_unavailability_per_km: Probability,
    /// Of a distribution fibre.
    pub(super) drop_unavailability_per_km: Probability,
    /// Of a wireless link.
    pub(super) microwave_unavailability: Probability,
    /// Of an optical transceiver, at an OLT or an ONU.
    pub(super) transceiver_unavailability: Probability,
    /// Of scheme 3's spare transceiver.
    pub(super) tunable_transceiver_unavailability: Probability,
    /// Of an optical switch.
    pub(super) switch_unavailability: Probability,
    /// Of a waveband filter.
    pub(super) filter_unavailability: Probability,
    /// Of a splitter: 1e-7, but 1e-6 in the `published` failure impact factor.
    pub(super) splitter_unavailability: Option<Probability>,
    /// Of an AWG for half the cells.
    pub(super) awg1_unavailability: Probability,
    /// Of an AWG for all the cells.
    pub(super) awg2_unavailability: Probability,
    /// Of an OLT's chassis.
    pub(super) olt_chassis_unavailability: Probability,
    /// Of an ONU's chassis.
    pub(super) onu_chassis_unavailability: Probability,
    /// The time to repair a fibre.
    pub(super) link_mttr_hours: Hours,
    /// The time to repair equipment or a wireless link.
    pub(super) node_mttr_hours: Hours,
}

impl Default for HybridBackhaul {
    fn default() -> Self {
        Self {
            scheme: BackhaulScheme::Hybrid,
            area: Area::Urban,
            main_feeder_share: Probability::of(0.5),
            cells: 160,
            microwave_cells: None,
            feeder_km: None,
            spare_feeder_km: None,
            drop_km: None,
            feeder_unavailability_per_km: Probability::of(1.2e-5),
            drop_unavailability_per_km: Probability::of(8e-6),
            microwave_unavailability: Probability::of(3.3e-5),
            transceiver_unavailability: Probability::of(4e-6),
            tunable_transceiver_unavailability: Probability::of(1.1e-5),
            switch_unavailability: Probability::of(6e-6),
            filter_unavailability: Probability::of(1.3e-6),
            splitter_unavailability: None,
            awg1_unavailability: Probability::of(6e-6),
            awg2_unavailability: Probability::of(9e-6),
            olt_chassis_unavailability: Probability::of(2.2e-5),
            onu_chassis_unavailability: Probability::of(2.55e-5),
            link_mttr_hours: LINK_REPAIR,
            node_mttr_hours: NODE_REPAIR,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BackhaulScheme {
    /// 1: two heads, and microwave between cells.
    Hybrid,
    /// 1*: two heads alone.
    FeederOnly,
    /// 2: one OLT for many networks, and fibre between neighbouring ONUs.
    Neighbours,
    /// 3: a ring of distribution fibre, and one spare transceiver for all cells.
    SharedTransceiver,
    /// 4: a second network, reached over wireless routers.
    WirelessRouters,
}

const SCHEMES: [(&str, BackhaulScheme); 5] = [
    ("1", BackhaulScheme::Hybrid),
    ("1*", BackhaulScheme::FeederOnly),
    ("2", BackhaulScheme::Neighbours),
    ("3", BackhaulScheme::SharedTransceiver),
    ("4", BackhaulScheme::WirelessRouters),
];

// Written out so that `scheme = 1` means the same as `scheme = "1"`.
impl<'de> Deserialize<'de> for BackhaulScheme {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct NameOrNumber;

        impl Visitor<'_> for NameOrNumber {
            type Value = BackhaulScheme;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("\"1\", \"1*\", \"2\", \"3\" or \"4\"")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<BackhaulScheme, E> {
                let known = SCHEMES.iter().find(|(known, _)| *known == name);
                let names = &["1", "1*", "2", "3", "4"];
                known.map(|&(_, scheme)| scheme).ok_or_else(|| E::unknown_variant(name, names))
            }

            fn visit_i64<E: de::Error>(self, number: i64) -> Result<BackhaulScheme, E> {
                self.visit_str(&number.to_string())
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<BackhaulScheme, E> {
                self.visit_str(&number.to_string())
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<BackhaulScheme, E> {
                self.visit_str(&number.to_string())
            }
        }

        from.deserialize_any(NameOrNumber)
    }
}

impl JsonSchema for BackhaulScheme {
    fn schema_name() -> Cow<'static, str> {
        "BackhaulScheme".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "enum": ["1", "1*", "2", "3", "4", 1, 2, 3, 4] })
    }
}
