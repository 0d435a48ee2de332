//! A WDM ring in which each two nodes have a channel, protected the other way round.
//!
//! Rados and Schwartz, "Analysis of Impact of the Different Node Architectures and Wavelength
//! Channel Protection on the Availability WDM Ring Networks".

mod formulas;
mod keys;
mod network;

use keys::Terminal;
pub use keys::WdmRing;

use super::design::{Design, KeyError, check_count, check_repairs, check_size};

impl WdmRing {
    pub(super) fn build(&self) -> Result<Design, KeyError> {
        check_repairs(self.link_mttr_hours, self.node_mttr_hours)?;
        check_count("nodes", self.nodes, 3..=u64::MAX, "a ring has at least three")?;
        let why = format!("the channel ends at another of the {} nodes", self.nodes);
        check_count("hops", self.hops, 1..=self.nodes - 1, &why)?;
        check_count("wavelengths", self.wavelengths, 1..=u64::MAX, "a channel needs one")?;
        // The two routes of a channel name every node and link between them.
        let nodes = self.nodes as f64;
        check_size("nodes", nodes * (nodes - 1.0) / 2.0 * (2.0 * nodes + 8.0))?;
        if self.terminal == Terminal::AllWavelengths {
            check_size("wavelengths", nodes * (4.0 * self.wavelengths as f64 + 20.0))?;
        }
        let mut design = network::build(self);
        formulas::add(self, &mut design);
        Ok(design)
    }
}
