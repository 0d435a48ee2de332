//! Mobile backhaul over a dual-homed passive optical network with microwave links between cells,
//! and the three schemes that it is compared with.
//!
//! Yang, Sung, Wosinska and Chen, "Hybrid Fiber and Microwave Protection for Mobile Backhauling".

mod formulas;
mod keys;
mod network;
mod other_schemes;
mod plant;
mod tables;

use keys::BackhaulScheme;
pub use keys::HybridBackhaul;
use plant::BackhaulPlant;

use super::design::{Design, KeyError};

impl HybridBackhaul {
    pub(super) fn build(&self) -> Result<Design, KeyError> {
        let plant = BackhaulPlant::new(self)?;
        let mut design = match self.scheme {
            BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly => network::build(&plant),
            BackhaulScheme::Neighbours => other_schemes::neighbours(&plant),
            BackhaulScheme::SharedTransceiver => other_schemes::shared_transceiver(&plant),
            BackhaulScheme::WirelessRouters => other_schemes::wireless_routers(&plant),
        };
        formulas::add(&plant, &mut design);
        tables::add_failure_impact_factors(&plant, &mut design);
        tables::add_element_counts(&plant, &mut design);
        if self.microwave_cells.is_some() && self.scheme != BackhaulScheme::Hybrid {
            design.note("`microwave_cells` has no effect: only scheme 1 has such links");
        }
        Ok(design)
    }
}
