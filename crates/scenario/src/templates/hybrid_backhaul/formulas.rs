//! Yang's Eq. 1 to 5, as unavailabilities.

use fibercut_base::units::Probability;

use super::keys::BackhaulScheme;
use super::plant::BackhaulPlant;
use crate::templates::block_diagram::{doubled, repeated, series};
use crate::templates::design::Design;

fn onu(plant: &BackhaulPlant) -> Probability {
    plant.keys.transceiver_unavailability.or(plant.keys.onu_chassis_unavailability)
}

pub(super) fn olt(plant: &BackhaulPlant) -> Probability {
    let keys = plant.keys;
    series([
        keys.transceiver_unavailability,
        keys.awg2_unavailability,
        keys.olt_chassis_unavailability,
    ])
}

/// Eq. 1 and Eq. 2, in the paper's links X1, Y1, X2 and Y2.
fn with_and_without_microwave(plant: &BackhaulPlant) -> (f64, f64) {
    let keys = plant.keys;
    let [main_1, main_2] = plant.main_feeders.map(|feeder| feeder.down);
    let x1 = series([onu(plant), plant.drop.down, keys.awg1_unavailability]);
    let y1 = series([keys.microwave_unavailability, x1, main_2]);
    let [x2, y2] = plant
        .regional_feeders
        .map(|feeder| series([keys.filter_unavailability, feeder.down, olt(plant)]));
    let both_heads = main_1.or(x2).and(main_2.or(y2));
    // With X1 and Y1 both up, Eq. 1 lets either main feeder serve either head.
    let as_published = y2.and(main_1.and(main_2).or(x2));
    let (x1_down, y1_down) = (x1.get(), y1.get());
    let with_microwave = x1_down * y1.or(y2).get()
        + (1.0 - x1_down) * (y1_down * both_heads.get() + (1.0 - y1_down) * as_published.get());
    (with_microwave, x1.or(both_heads).get())
}

pub(super) fn add(plant: &BackhaulPlant, design: &mut Design) {
    let (keys, drop) = (plant.keys, plant.drop.down);
    let (switch, awg2) = (keys.switch_unavailability, keys.awg2_unavailability);
    let feeders = plant.feeders[0].down.and(plant.feeders[1].down);
    let (name, cell) = match keys.scheme {
        BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly => {
            let (with, without) = with_and_without_microwave(plant);
            match plant.microwave_links() as f64 / plant.microwave.len() as f64 {
                1.0 => ("Yang Eq. 1", with),
                0.0 => ("Yang Eq. 2", without),
                share => {
                    design.unavailability_formula("Yang Eq. 1", "microwave-cell", with);
                    design.unavailability_formula("Yang Eq. 2", "fibre-only-cell", without);
                    ("Yang Eq. 1 and 2", share * with + (1.0 - share) * without)
                }
            }
        }
        BackhaulScheme::Neighbours => {
            // The squared term is garbled in print; this is the reading that fits the text.
            let lines = doubled(drop.or(keys.awg1_unavailability));
            let splitters = repeated(plant.splitter, 2);
            let blocks = [onu(plant), switch, lines, awg2, feeders, splitters, olt(plant)];
            ("Yang Eq. 3", series(blocks).get())
        }
        BackhaulScheme::SharedTransceiver => {
            let own = keys.transceiver_unavailability;
            let spare = repeated(own, keys.cells - 1).or(keys.tunable_transceiver_unavailability);
            let head = series([switch, awg2, own.and(spare), keys.olt_chassis_unavailability]);
            ("Yang Eq. 4", series([onu(plant), doubled(drop), awg2, feeders, head]).get())
        }
        BackhaulScheme::WirelessRouters => {
            let path = series([onu(plant), drop, awg2, plant.feeders[0].down, olt(plant)]);
            let two_hops = repeated(keys.microwave_unavailability.or(onu(plant)), 2);
            ("Yang Eq. 5", path.and(series([two_hops, drop, path])).get())
        }
    };
    design.unavailability_formula(name, "cell", cell);
}
