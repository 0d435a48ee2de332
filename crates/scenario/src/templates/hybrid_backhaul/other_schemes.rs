//! Schemes 2 to 4, each as the one connection of its block diagram.

use fibercut_model::{Connection, ElementId, OwnFailure, Requirement};

use super::plant::BackhaulPlant;
use crate::templates::design::Design;

/// Scheme 2.
pub(super) fn neighbours(plant: &BackhaulPlant) -> Design {
    let (keys, mut design) = (plant.keys, Design::default());
    let olt = plant.add_olt(&mut design, "olt", (0.0, 0.0));
    let transceiver = plant.add_transceiver(&mut design, "olt-transceiver".into());
    let splitters = design.part("splitter-1", plant.device(plant.splitter))
        & design.part("splitter-2", plant.device(plant.splitter));
    let awg = design.node("awg", plant.device(keys.awg2_unavailability), (1.5, 0.0));
    let feeders = add_feeders(plant, &mut design, (olt, awg));
    let cell = design.node("cell", OwnFailure::NEVER, (3.5, 0.0));
    let lines = [("", 0.5), ("spare-", -0.5)].map(|(prefix, height)| {
        let small = plant.device(keys.awg1_unavailability);
        let small = design.node(format!("{prefix}drop-awg"), small, (2.3, height));
        design.downlink(format!("{prefix}patch"), OwnFailure::NEVER, (awg, small), None)
            & small
            & plant.add_fibre(&mut design, format!("{prefix}drop"), plant.drop, (small, cell))
    });
    let switch = design.part("switch", plant.device(keys.switch_unavailability));
    let onu = plant.add_onu(&mut design, "onu");
    let needs = onu & switch & Requirement::any(lines) & awg & feeders & splitters & transceiver;
    connect(design, (olt, cell), needs & olt)
}

/// Scheme 3. The spare transceiver is free only while all the other cells' are up.
pub(super) fn shared_transceiver(plant: &BackhaulPlant) -> Design {
    let (keys, mut design) = (plant.keys, Design::default());
    let olt = plant.add_olt(&mut design, "olt", (0.0, 0.0));
    let mut transceiver =
        |number| plant.add_transceiver(&mut design, format!("olt-transceiver-{number}"));
    let (own, others) = (transceiver(1), Requirement::all((2..=keys.cells).map(transceiver)));
    let spare = plant.device(keys.tunable_transceiver_unavailability);
    let transceivers = own | (others & design.part("olt-spare-transceiver", spare));
    let switch = design.part("switch", plant.device(keys.switch_unavailability));
    let awg = design.node("awg", plant.device(keys.awg2_unavailability), (1.5, 0.0));
    let feeders = add_feeders(plant, &mut design, (olt, awg));
    let cell = design.node("cell", OwnFailure::NEVER, (3.0, 0.0));
    let drops = ["drop", "spare-drop"]
        .map(|name| plant.add_fibre(&mut design, name, plant.drop, (awg, cell)));
    let onu = plant.add_onu(&mut design, "onu");
    let needs = onu & Requirement::any(drops) & awg & feeders & switch & transceivers & olt;
    connect(design, (olt, cell), needs)
}

/// Scheme 4: two wireless hops, a backup ONU, and a fibre to a second network's backup ONU.
pub(super) fn wireless_routers(plant: &BackhaulPlant) -> Design {
    let (keys, mut design) = (plant.keys, Design::default());
    let mut add_network = |prefix: &str, end: &str, height: f64| {
        let olt = plant.add_olt(&mut design, &format!("{prefix}olt"), (0.0, height));
        let awg = plant.device(keys.awg2_unavailability);
        let awg = design.node(format!("{prefix}awg"), awg, (1.5, height));
        let end = design.node(end, OwnFailure::NEVER, (3.0, height));
        let path = plant.add_onu(&mut design, &format!("{prefix}onu"))
            & plant.add_fibre(&mut design, format!("{prefix}drop"), plant.drop, (awg, end))
            & plant.add_fibre(&mut design, format!("{prefix}feeder"), plant.feeders[0], (olt, awg))
            & plant.add_transceiver(&mut design, format!("{prefix}olt-transceiver"));
        (olt, end, path & awg & olt)
    };
    let (olt, cell, working) = add_network("", "cell", 0.8);
    let (_, far_end, mut spare) = add_network("spare-", "spare-site", -0.8);
    let [backup, router] = [("backup-site", -0.8), ("router-site", 0.8)]
        .map(|(name, height)| design.node(name, OwnFailure::NEVER, (4.0, height)));
    let radio = plant.device(keys.microwave_unavailability);
    spare = spare
        & plant.add_fibre(&mut design, "interconnection", plant.drop, (far_end, backup))
        & plant.add_onu(&mut design, "backup-onu")
        & design.microwave_link("wireless-2", radio, (backup, router))
        & plant.add_onu(&mut design, "router-onu")
        & design.microwave_link("wireless-1", radio, (router, cell));
    connect(design, (olt, cell), working | (spare & far_end & backup & router))
}

fn add_feeders(
    plant: &BackhaulPlant,
    design: &mut Design,
    ends: (ElementId, ElementId),
) -> Requirement {
    plant.add_fibre(design, "feeder", plant.feeders[0], ends)
        | plant.add_fibre(design, "spare-feeder", plant.feeders[1], ends)
}

fn connect(mut design: Design, (olt, cell): (ElementId, ElementId), needs: Requirement) -> Design {
    design.listed_service("cell", 1, Connection::Fixed(olt, cell), needs & cell);
    design.network.counts_customers = false;
    design
}
