//! One path through a chain of self-healing rings, under five ways of provisioning it.
//!
//! Grover, "High Availability Path Design in Ring-Based Optical Networks".

mod formulas;
mod keys;
mod network;
mod provisioning;

pub use keys::RingChain;

use super::design::{Design, KeyError, check_count, check_repairs, check_size, fibre};

impl RingChain {
    pub(super) fn build(&self) -> Result<Design, KeyError> {
        check_repairs(self.link_mttr_hours, self.node_mttr_hours)?;
        check_count("rings", self.rings, 1..=u64::MAX, "the path crosses at least one")?;
        check_count("spans", self.spans, 3..=u64::MAX, "a ring has at least three")?;
        let why = format!("the path leaves at another of the ring's {} cores", self.spans);
        check_count("hops", self.hops, 1..=self.spans - 1, &why)?;
        self.check_lists()?;
        if self.has_side_b() {
            self.check_side_b()?;
        }
        check_size("spans", 3.0 * self.spans as f64)?;
        check_size("rings", self.rings as f64 * (3.0 * self.spans as f64 + 12.0))?;
        let span = fibre("span_km", self.span_unavailability_per_km, self.span_km)?;
        let mut design = network::build(self, span);
        formulas::add(self, span, &mut design);
        Ok(design)
    }
}
