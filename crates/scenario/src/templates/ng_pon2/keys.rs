//! The keys of `ng-pon2`.

use fibercut_base::units::{Amount, Hours, Kilometres, Probability};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::templates::design::{Area, LINK_REPAIR, NODE_REPAIR};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NgPon2 {
    /// Sets the defaults for the users, the remote node and the ONU's transceiver.
    pub(super) technology: Technology,
    /// What is doubled, and for whom.
    pub(super) scheme: PonScheme,
    /// Sets the defaults for the lengths and the fibre's downtime.
    pub(super) area: Area,
    /// All users: 32 for `wdm` and 512 for `twdm`.
    pub(super) users: Option<u64>,
    /// The share of them that are businesses, rounded to whole users.
    pub(super) business_share: Probability,
    /// The length of the working feeder (FF).
    pub(super) feeder_km: Option<Kilometres>,
    /// The length of the protection feeder (PF).
    pub(super) spare_feeder_km: Option<Kilometres>,
    /// The length of each distribution fibre (DF).
    pub(super) drop_km: Option<Kilometres>,
    /// The hours a year that one kilometre of fibre is down.
    pub(super) fibre_downtime_hours_per_km: Option<Hours>,
    /// Of the OLT's transceiver.
    pub(super) olt_transceiver_unavailability: Probability,
    /// Of the OLT's multiplexer.
    pub(super) olt_awg_unavailability: Probability,
    /// Of the OLT's chassis.
    pub(super) olt_chassis_unavailability: Probability,
    /// Of a remote node: 6e-6 for `wdm` and 1e-7 for `twdm`.
    pub(super) remote_node_unavailability: Option<Probability>,
    /// Of an ONU's transceiver: 4e-6 for `wdm` and 1.1e-5 for `twdm`.
    pub(super) onu_transceiver_unavailability: Option<Probability>,
    /// Of an ONU's chassis.
    pub(super) onu_chassis_unavailability: Probability,
    /// Of a protection switch, at the OLT or at an ONU.
    pub(super) switch_unavailability: Probability,
    /// Of each extra splitter of scheme D.
    pub(super) splitter_unavailability: Probability,
    /// The time to repair a fibre.
    pub(super) link_mttr_hours: Hours,
    /// The time to repair equipment.
    pub(super) node_mttr_hours: Hours,
    /// The years that costs are added up over (T_s).
    pub(super) horizon_years: Amount,
    /// What a business user is paid for an hour without service.
    pub(super) penalty_per_hour: Amount,
    /// Prices and power draws. The defaults are made up.
    pub(super) costs: Costs,
}

impl Default for NgPon2 {
    fn default() -> Self {
        Self {
            technology: Technology::Wdm,
            scheme: PonScheme::None,
            area: Area::Urban,
            users: None,
            business_share: Probability::of(0.2),
            feeder_km: None,
            spare_feeder_km: None,
            drop_km: None,
            fibre_downtime_hours_per_km: None,
            olt_transceiver_unavailability: Probability::of(4e-6),
            olt_awg_unavailability: Probability::of(9e-6),
            olt_chassis_unavailability: Probability::of(2.2e-5),
            remote_node_unavailability: None,
            onu_transceiver_unavailability: None,
            onu_chassis_unavailability: Probability::of(2.55e-5),
            switch_unavailability: Probability::of(6e-6),
            splitter_unavailability: Probability::of(1e-7),
            link_mttr_hours: LINK_REPAIR,
            node_mttr_hours: NODE_REPAIR,
            horizon_years: Amount::of(10.0),
            penalty_per_hour: Amount::of(2.0),
            costs: Costs::default(),
        }
    }
}

impl NgPon2 {
    pub(super) fn users(&self) -> u64 {
        self.users.unwrap_or(self.technology.pick(32, 512))
    }

    pub(super) fn business_users(&self) -> u64 {
        (self.users() as f64 * self.business_share.get()).round() as u64
    }
}

/// Prices are in any one unit; the paper's is the price of a GPON ONU.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Costs {
    /// The price of an OLT.
    pub olt: Option<Amount>,
    /// The price of a remote node.
    pub remote_node: Option<Amount>,
    /// The price of a splitter.
    pub splitter: Option<Amount>,
    /// The price of a protection switch.
    pub switch: Option<Amount>,
    /// The price of an ONU's transceiver.
    pub onu_transceiver: Option<Amount>,
    /// The price of an ONU's chassis.
    pub onu_chassis: Option<Amount>,
    /// The price of laying fibre.
    pub fibre_per_km: Option<Amount>,
    /// The price of the materials to mend one cut.
    pub fibre_repair: Option<Amount>,
    /// A technician's pay (S_T).
    pub technician_per_hour: Option<Amount>,
    /// The rent for the floor that an OLT stands on.
    pub olt_floor_per_year: Option<Amount>,
    /// The price of energy (C_P).
    pub energy_per_kwh: Option<Amount>,
    /// The power that an OLT draws.
    pub olt_watts: Option<Amount>,
    /// The power that an ONU's transceiver draws.
    pub onu_transceiver_watts: Option<Amount>,
    /// The power that an ONU's chassis draws.
    pub onu_chassis_watts: Option<Amount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Technology {
    /// A wavelength for each user, parted by an AWG.
    Wdm,
    /// Wavelengths shared in time, through a power splitter.
    Twdm,
}

impl Technology {
    pub fn pick<T>(self, wdm: T, twdm: T) -> T {
        if self == Self::Wdm { wdm } else { twdm }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[schemars(rename = "Scheme")]
pub(super) enum PonScheme {
    /// Nothing is doubled.
    #[serde(rename = "none")]
    None,
    /// The feeder for all, and a business's own line.
    A,
    /// The OLT and the feeder for all, and a business's own line.
    B,
    /// A second network, for businesses alone.
    C,
    /// The OLT and the feeder for all, and a second remote node and line for businesses.
    D,
}
