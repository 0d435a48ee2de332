//! Ghazisaidi's Eq. 2 to 13, summed splitter by splitter instead of pair by pair.

use std::collections::BTreeSet;

use fibercut_base::units::Probability;
use fibercut_model::{Measure, NETWORK, PUBLISHED};

use super::tree::SplitterTree;
use crate::templates::block_diagram::series;
use crate::templates::design::Design;

/// Expected counts among some ONUs, given that light reaches the point that they hang from.
/// Each count is kept with its complement, so that neither comes from a subtraction.
#[derive(Clone, Copy, Default)]
struct OnuCounts {
    /// The sum of q_i (Eq. 3).
    lit: f64,
    dark: f64,
    /// The sum of p_ij (Eq. 2) over ordered pairs.
    connected_pairs: f64,
    lost_pairs: f64,
}

impl OnuCounts {
    fn always_lit(onus: f64) -> Self {
        Self { lit: onus, connected_pairs: onus * (onus - 1.0).max(0.0), ..Self::default() }
    }

    fn behind(self, fibre: Probability) -> Self {
        let (cut, whole) = (fibre.get(), 1.0 - fibre.get());
        Self {
            lit: whole * self.lit,
            dark: self.dark + cut * self.lit,
            connected_pairs: whole * self.connected_pairs,
            lost_pairs: self.lost_pairs + cut * self.connected_pairs,
        }
    }

    /// Takes in a group with which it shares no fibre.
    fn join(&mut self, other: Self) {
        let lost_across = self.dark * (other.lit + other.dark) + self.lit * other.dark;
        self.connected_pairs += other.connected_pairs + 2.0 * self.lit * other.lit;
        self.lost_pairs += other.lost_pairs + 2.0 * lost_across;
        self.lit += other.lit;
        self.dark += other.dark;
    }
}

/// What hangs from one splitter, or from the OLT.
#[derive(Clone, Copy)]
struct SplitterSubtree {
    without_radio: OnuCounts,
    /// The probability that no ONU of the mesh is lit (the complement of Eq. 6 and 7).
    mesh_dark: Probability,
}

impl SplitterSubtree {
    fn join(&mut self, below: Self, fibre: Probability) {
        self.without_radio.join(below.without_radio.behind(fibre));
        self.mesh_dark = self.mesh_dark.and(fibre.or(below.mesh_dark));
    }
}

pub(super) fn add(tree: &SplitterTree, design: &mut Design) {
    let empty =
        SplitterSubtree { without_radio: OnuCounts::default(), mesh_dark: Probability::ONE };
    let (mut olt, mut branches) = (empty, vec![empty; tree.splitters.len()]);
    for onu in &tree.onus {
        let alone = match onu.wireless {
            true => SplitterSubtree { mesh_dark: Probability::ZERO, ..empty },
            false => SplitterSubtree { without_radio: OnuCounts::always_lit(1.0), ..empty },
        };
        match onu.backup {
            true => olt.join(alone, Probability::ZERO),
            false => branches[onu.splitter].join(alone, onu.fibre),
        }
    }
    for (index, splitter) in tree.splitters.iter().enumerate().rev() {
        let below = branches[index];
        splitter
            .parent
            .map_or(&mut olt, |parent| &mut branches[parent])
            .join(below, splitter.fibre);
    }

    let wireless = tree.onus.iter().filter(|onu| onu.wireless).count() as f64;
    let lost = olt.without_radio.dark + wireless * olt.mesh_dark.get();
    let name = if wireless > 0.0 { "Ghazisaidi Eq. 5" } else { "Ghazisaidi Eq. 3" };
    design.unavailability_formula(name, "onu", lost / tree.onus.len() as f64);
    design.formula("Ghazisaidi Eq. 4", Measure::LOST_CUSTOMERS, NETWORK, lost);

    // Eq. 12 takes the ONUs of the mesh to be in service whatever is cut.
    let mut all = olt.without_radio;
    all.join(OnuCounts::always_lit(wireless));
    design.formula("Ghazisaidi Eq. 11", Measure::CONNECTED_PAIRS, PUBLISHED, all.connected_pairs);
    design.formula("Ghazisaidi Eq. 11", Measure::LOST_PAIRS, PUBLISHED, all.lost_pairs);
    if let Some(pair) = tree.pair {
        design.unavailability_formula("Ghazisaidi Eq. 2", "pair", pair_cut(tree, pair));
    }
}

/// 1 - p_ij: a fibre that the two paths share counts once.
fn pair_cut(tree: &SplitterTree, pair: [usize; 2]) -> f64 {
    let exposed = pair.into_iter().filter(|&onu| !tree.onus[onu].backup);
    let splitters: BTreeSet<_> = exposed.clone().flat_map(|onu| tree.above(onu)).collect();
    let trunks = splitters.into_iter().map(|splitter| tree.splitters[splitter].fibre);
    let drops = exposed.map(|onu| tree.onus[onu].fibre);
    series(trunks.chain(drops)).get()
}
