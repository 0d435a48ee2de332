//! Yang's failure impact factors (Table IV) and counts of elements (Table I).

use fibercut_base::units::Probability;
use fibercut_model::PUBLISHED;

use super::formulas::olt;
use super::keys::BackhaulScheme;
use super::plant::BackhaulPlant;
use crate::templates::block_diagram::repeated;
use crate::templates::design::Design;

const FACTOR: &str = "failure_impact_factor";

/// Eq. 6 for each block that has no spare: the cells that it takes down, times its unavailability.
fn unprotected(
    plant: &BackhaulPlant,
    onu: Probability,
    splitter: Probability,
) -> Vec<(&'static str, f64)> {
    let (keys, cells) = (plant.keys, plant.keys.cells as f64);
    let (switch, awg2) = (keys.switch_unavailability, keys.awg2_unavailability);
    let without_microwave = (plant.microwave.len() - plant.microwave_links()) as f64;
    let blocks = match keys.scheme {
        BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly if without_microwave > 0.0 => vec![
            ("onu", 1.0, onu),
            ("drop", 1.0, plant.drop.down),
            ("awg", without_microwave, keys.awg1_unavailability),
        ],
        BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly | BackhaulScheme::WirelessRouters => {
            Vec::new()
        }
        BackhaulScheme::Neighbours => {
            // One OLT serves M networks of M/2 cells.
            let all = cells * cells / 2.0;
            vec![
                ("onu", 1.0, onu),
                ("switch", 1.0, switch),
                ("awg", all, awg2),
                ("splitters", all, repeated(splitter, 2)),
                ("olt", all, olt(plant)),
            ]
        }
        BackhaulScheme::SharedTransceiver => vec![
            ("onu", 1.0, onu),
            ("awg", cells, awg2),
            ("switch", cells, switch),
            ("olt", cells, awg2.or(keys.olt_chassis_unavailability)),
        ],
    };
    blocks.into_iter().map(|(name, cells, down)| (name, cells * down.get())).collect()
}

pub(super) fn add_failure_impact_factors(plant: &BackhaulPlant, design: &mut Design) {
    let keys = plant.keys;
    let sum = |blocks: &[(&str, f64)]| {
        blocks.iter().fold(0.0, |sum, (_, unavailability)| sum + unavailability)
    };
    let onu = keys.onu_chassis_unavailability.or(keys.transceiver_unavailability);
    let blocks = unprotected(plant, onu, plant.splitter);
    blocks.iter().for_each(|&(block, factor)| design.figure(FACTOR, block, factor));
    design.figure(FACTOR, "cell", sum(&blocks));
    if !blocks.is_empty() {
        // Table IV counts an ONU as its chassis, and takes ten times Table II's value for a splitter.
        let splitter = keys.splitter_unavailability.unwrap_or(Probability::of(1e-6));
        let blocks = unprotected(plant, keys.onu_chassis_unavailability, splitter);
        design.figure(FACTOR, PUBLISHED, sum(&blocks));
    }
}

pub(super) fn add_element_counts(plant: &BackhaulPlant, design: &mut Design) {
    let cells = plant.keys.cells as f64;
    let with_microwave = 2.0 * plant.microwave_links() as f64 / cells;
    let column = match plant.keys.scheme {
        BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly => 0,
        BackhaulScheme::Neighbours => 1,
        BackhaulScheme::SharedTransceiver => 2,
        BackhaulScheme::WirelessRouters => 3,
    };
    for (subject, by_scheme) in [
        ("onus-per-feeder", [cells, cells, cells - 1.0, cells]),
        ("transceivers-per-onu", [1.0, 1.0, 1.0, 1.0]),
        ("spare-transceivers-per-onu", [with_microwave, 0.0, 0.0, 0.0]),
        ("olt-transceivers", [cells, cells, cells, cells]),
        ("spare-olt-transceivers", [cells, 0.0, 1.0, cells]),
        ("field-awgs", [2.0, 1.0 + cells, 1.0, 2.0]),
        ("switches-per-onu", [0.0, 1.0, 1.0 / (cells - 1.0), 0.0]),
        ("feeders", [6.0, cells, 2.0, 1.0]),
        ("drops", [cells, cells, 2.0 * cells, cells]),
        ("interconnection-fibres", [0.0, cells, 0.0, 1.0]),
        ("cells-over-one-radio", [with_microwave.ceil(), 0.0, 0.0, cells - 1.0]),
    ] {
        design.figure("element_count", subject, by_scheme[column]);
    }
}
