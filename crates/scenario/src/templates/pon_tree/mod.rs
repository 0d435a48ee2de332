//! A passive optical tree, some of whose ONUs are joined by a wireless mesh.
//!
//! Ghazisaidi, Scheutzow and Maier, "Survivability Analysis of Next-Generation Passive Optical
//! Networks and Fiber-Wireless Access Networks".

mod formulas;
mod keys;
mod network;
mod selection;
mod tree;

use fibercut_base::units::Amount;
pub use keys::PonTree;
use tree::SplitterTree;

use super::design::{Design, KeyError, TemplateChoice};

impl PonTree {
    /// A radio for each ONU that has none. Each has the id of its link.
    pub(super) fn choices(&self) -> Vec<TemplateChoice> {
        let onus = SplitterTree::new(self).map_or(Vec::new(), |tree| tree.onus);
        let radio = |number| TemplateChoice {
            id: format!("radio-{number}"),
            cost: Amount::of(1.0),
            entry: ("radios", number),
        };
        (1..).zip(onus).filter(|(_, onu)| !onu.wireless).map(|(number, _)| radio(number)).collect()
    }

    pub(super) fn build(&self) -> Result<Design, KeyError> {
        let tree = SplitterTree::new(self)?;
        let mut design = network::build(self, &tree);
        formulas::add(&tree, &mut design);
        let equipment =
            [self.olt_unavailability, self.splitter_unavailability, self.onu_unavailability];
        if equipment.iter().any(|unavailability| unavailability.get() > 0.0) {
            design.note(
                "Ghazisaidi's formulas count fibre cuts only; in this network equipment fails too",
            );
        }
        Ok(design)
    }
}
