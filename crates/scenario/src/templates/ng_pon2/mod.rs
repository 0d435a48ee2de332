//! A WDM or TWDM passive optical network whose business users can have more spares than the rest.
//!
//! Dixit et al., "Protection strategies for Next Generation Passive Optical Networks -2".

mod cost;
mod keys;
mod network;
mod plant;

pub use keys::NgPon2;
use keys::PonScheme;
use plant::PonPlant;

use super::design::{Design, KeyError, check_count, check_repairs, check_size};

impl NgPon2 {
    pub(super) fn build(&self) -> Result<Design, KeyError> {
        check_repairs(self.link_mttr_hours, self.node_mttr_hours)?;
        check_count("users", self.users(), 1..=u64::MAX, "the network serves at least one")?;
        check_size("users", 20.0 * self.users() as f64)?;
        let plant = PonPlant::new(self)?;
        let (_, unprotected) = network::build(self, &plant, PonScheme::None);
        let (mut design, plant_cost) = network::build(self, &plant, self.scheme);
        self.add_coverage(&mut design);
        cost::add(self, &plant, &plant_cost, &unprotected, &mut design);
        Ok(design)
    }

    /// The share of the six blocks of an unprotected path that a class has twice: OLT, feeder,
    /// remote node, distribution fibre, transceiver and ONU chassis.
    fn add_coverage(&self, design: &mut Design) {
        let (residential, business) = match self.scheme {
            PonScheme::None => (0, 0),
            PonScheme::A => (1, 3),
            PonScheme::B => (2, 4),
            PonScheme::C => (0, 5),
            PonScheme::D => (2, 5),
        };
        for (class, doubled) in [("residential", residential), ("business", business)] {
            design.figure("protection_coverage", class, f64::from(doubled) / 6.0);
        }
        if business == 5 {
            design.note(
                "business users have 5 of 6 blocks twice, which Dixit calls 100% coverage: \
                 the ONU chassis is never doubled",
            );
        }
    }
}
