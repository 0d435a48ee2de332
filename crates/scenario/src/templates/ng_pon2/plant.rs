//! Each kind of equipment and fibre: how it fails, and what it costs to buy and to run.

use fibercut_base::units::{Amount, HOURS_PER_YEAR, Hours, Kilometres, Probability};
use fibercut_model::OwnFailure;

use super::keys::{Costs, NgPon2};
use crate::templates::block_diagram::series;
use crate::templates::design::{KeyError, fibre};

/// What some plant costs over the whole horizon.
#[derive(Clone, Copy, Default)]
pub(super) struct OwnershipCost {
    pub equipment: f64,
    pub infrastructure: f64,
    /// Eq. 11.
    pub repair: f64,
    /// Eq. 12.
    pub power: f64,
    pub floor_space: f64,
}

impl OwnershipCost {
    pub fn add(&mut self, other: Self) {
        self.equipment += other.equipment;
        self.infrastructure += other.infrastructure;
        self.repair += other.repair;
        self.power += other.power;
        self.floor_space += other.floor_space;
    }

    pub fn total(self) -> f64 {
        self.equipment + self.infrastructure + self.repair + self.power + self.floor_space
    }
}

#[derive(Clone, Copy)]
pub(super) struct PlantItem {
    pub failure: OwnFailure,
    pub length: Option<Kilometres>,
    pub cost: OwnershipCost,
}

pub(super) struct PonPlant {
    /// Its failure is that of its transceiver, AWG and chassis in series.
    pub olt: PlantItem,
    pub remote_node: PlantItem,
    pub splitter: PlantItem,
    pub switch: PlantItem,
    pub onu_transceiver: PlantItem,
    pub onu_chassis: PlantItem,
    pub feeder: PlantItem,
    pub spare_feeder: PlantItem,
    pub drop: PlantItem,
    /// The keys of `costs` that the user left out.
    pub defaulted_costs: Vec<String>,
}

impl PonPlant {
    pub fn new(keys: &NgPon2) -> Result<Self, KeyError> {
        let Costs { olt, remote_node, splitter, switch, onu_transceiver, onu_chassis, .. } =
            keys.costs;
        let (costs, mut defaulted_costs) = (&keys.costs, Vec::new());
        let mut price_of = |key: &str, given: Option<Amount>, sample: f64| {
            defaulted_costs.extend(given.is_none().then(|| format!("costs.{key} = {sample}")));
            given.map_or(sample, Amount::get)
        };
        let hours = keys.horizon_years.get() * HOURS_PER_YEAR;
        let technician = price_of("technician_per_hour", costs.technician_per_hour, 1.0);
        let per_watt = price_of("energy_per_kwh", costs.energy_per_kwh, 0.003) / 1000.0 * hours;
        // By Eq. 1, the failures in an hour are U / MTTR.
        let repairs = |down: Probability, repair: Hours, price: f64| {
            hours * down.get() / repair.get() * (price + repair.get() * technician)
        };
        let device = |down: Probability, price: f64, watts: f64| PlantItem {
            failure: OwnFailure::new(down, keys.node_mttr_hours),
            length: None,
            cost: OwnershipCost {
                equipment: price,
                repair: repairs(down, keys.node_mttr_hours, price),
                power: watts * per_watt,
                ..OwnershipCost::default()
            },
        };

        let downtime = keys.fibre_downtime_hours_per_km;
        let downtime = downtime.map_or(keys.area.pick([0.5, 0.3, 0.1]), Hours::get);
        let per_km = Probability::new(downtime / HOURS_PER_YEAR).map_err(|_| {
            let cause = format!("a year does not have {downtime} hours");
            KeyError::new("fibre_downtime_hours_per_km", cause, "give at most 8760")
        })?;
        let laying = price_of("fibre_per_km", costs.fibre_per_km, 2.0);
        let repair_price = price_of("fibre_repair", costs.fibre_repair, 2.0);
        let cable = |key, given: Option<Kilometres>, by_area| {
            let length = given.unwrap_or(Kilometres::of(keys.area.pick(by_area)));
            let down = fibre(key, per_km, length)?;
            let cost = OwnershipCost {
                infrastructure: laying * length.get(),
                repair: repairs(down, keys.link_mttr_hours, repair_price),
                ..OwnershipCost::default()
            };
            let failure = OwnFailure::new(down, keys.link_mttr_hours);
            Ok(PlantItem { failure, length: Some(length), cost })
        };

        let olt_down = series([
            keys.olt_transceiver_unavailability,
            keys.olt_awg_unavailability,
            keys.olt_chassis_unavailability,
        ]);
        let olt_watts = price_of("olt_watts", costs.olt_watts, 100.0);
        let mut olt = device(olt_down, price_of("olt", olt, 50.0), olt_watts);
        olt.cost.floor_space = keys.horizon_years.get()
            * price_of("olt_floor_per_year", costs.olt_floor_per_year, 1.0);
        let by_technology = |wdm, twdm| Probability::of(keys.technology.pick(wdm, twdm));
        Ok(Self {
            olt,
            remote_node: device(
                keys.remote_node_unavailability.unwrap_or(by_technology(6e-6, 1e-7)),
                price_of("remote_node", remote_node, 10.0),
                0.0,
            ),
            splitter: device(
                keys.splitter_unavailability,
                price_of("splitter", splitter, 0.5),
                0.0,
            ),
            switch: device(keys.switch_unavailability, price_of("switch", switch, 0.5), 0.0),
            onu_transceiver: device(
                keys.onu_transceiver_unavailability.unwrap_or(by_technology(4e-6, 1.1e-5)),
                price_of("onu_transceiver", onu_transceiver, 1.0),
                price_of("onu_transceiver_watts", costs.onu_transceiver_watts, 1.0),
            ),
            onu_chassis: device(
                keys.onu_chassis_unavailability,
                price_of("onu_chassis", onu_chassis, 1.0),
                price_of("onu_chassis_watts", costs.onu_chassis_watts, 4.0),
            ),
            feeder: cable("feeder_km", keys.feeder_km, [1.0, 4.0, 9.5])?,
            spare_feeder: cable("spare_feeder_km", keys.spare_feeder_km, [3.5, 12.0, 28.0])?,
            drop: cable("drop_km", keys.drop_km, [1.5, 2.5, 3.5])?,
            defaulted_costs,
        })
    }
}
