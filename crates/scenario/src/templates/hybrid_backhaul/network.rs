//! Schemes 1 and 1* as a whole network: two heads, two AWG1s and the cells.

use fibercut_model::{Connection, ElementId, NETWORK, OwnFailure, PairRule, Requirement};

use super::plant::BackhaulPlant;
use crate::templates::design::Design;

struct HeadEnd {
    olt: ElementId,
    /// By AWG1: all from the OLT to the end of the main feeder.
    to_awg: [Requirement; 2],
}

struct CellSite {
    site: ElementId,
    /// The site, its ONU, its distribution fibre and its AWG1.
    line: Requirement,
    /// By head: the transceiver that is this cell's own.
    transceivers: [ElementId; 2],
}

pub(super) fn build(plant: &BackhaulPlant) -> Design {
    let (keys, mut design) = (plant.keys, Design::default());
    let awgs = [(1, 0.8), (2, -0.8)].map(|(number, height)| {
        design.node(format!("awg-{number}"), plant.device(keys.awg1_unavailability), (2.4, height))
    });
    let heads = [0, 1].map(|head| add_head(plant, &mut design, head, awgs));
    let half = plant.microwave.len();
    let cells: Vec<_> = (0..2 * half)
        .map(|index| add_cell(plant, &mut design, index, awgs[index / half]))
        .collect();
    let radio = plant.device(keys.microwave_unavailability);
    let radios: Vec<_> = (0..half)
        .map(|index| {
            let (name, ends) = (index + 1, (cells[index].site, cells[index + half].site));
            plant.microwave[index]
                .then(|| design.microwave_link(format!("microwave-{name}"), radio, ends))
        })
        .collect();

    let (mut all, mut with_radio, mut without) = (Vec::new(), Vec::new(), Vec::new());
    for (index, cell) in cells.iter().enumerate() {
        let from =
            |head: usize, awg: usize| cell.transceivers[head] & heads[head].to_awg[awg].clone();
        let (awg, radio) = (index / half, radios[index % half]);
        let mut needs = cell.line.clone() & (from(0, awg) | from(1, awg));
        if let Some(radio) = radio {
            let partner = cells[(index + half) % cells.len()].line.clone();
            needs = needs | (cell.site & radio & partner & from(1, 1 - awg));
        }
        let ends = Connection::Fixed(heads[0].olt, cell.site);
        let service = design.service(format!("cell-{}", index + 1), ends, Some(needs));
        all.push(service);
        if radio.is_some() { &mut with_radio } else { &mut without }.push(service);
    }
    design.class("cell", all);
    if !with_radio.is_empty() && !without.is_empty() {
        design.class("microwave-cell", with_radio);
        design.class("fibre-only-cell", without);
    }
    design.network.pairs.push((NETWORK, PairRule::Customers { granted: Vec::new() }));
    design
}

fn add_head(
    plant: &BackhaulPlant,
    design: &mut Design,
    head: usize,
    awgs: [ElementId; 2],
) -> HeadEnd {
    let (number, height) = (head + 1, [0.8, -0.8][head]);
    let olt = plant.add_olt(design, &format!("olt-{number}"), (0.0, height));
    let filter = plant.device(plant.keys.filter_unavailability);
    let filter = design.node(format!("filter-{number}"), filter, (1.2, height));
    let name = format!("regional-feeder-{number}");
    let regional = plant.add_fibre(design, name, plant.regional_feeders[head], (olt, filter));
    let to_awg = [0, 1].map(|awg| {
        let name = format!("main-feeder-{number}-{}", awg + 1);
        let main = plant.add_fibre(design, name, plant.main_feeders[head], (filter, awgs[awg]));
        main & (olt & regional & filter)
    });
    HeadEnd { olt, to_awg }
}

fn add_cell(plant: &BackhaulPlant, design: &mut Design, index: usize, awg: ElementId) -> CellSite {
    let (number, half) = (index + 1, plant.microwave.len());
    // Partners face each other across the drawing, so that their link passes no other cell.
    let along = ((index % half) as f64 + 0.5) / half as f64;
    let place = (3.0 + 2.5 * along, (1.7 - 1.5 * along) * if index < half { 1.0 } else { -1.0 });
    let site = design.node(format!("cell-{number}"), OwnFailure::NEVER, place);
    let line = plant.add_onu(design, &format!("onu-{number}"))
        & plant.add_fibre(design, format!("drop-{number}"), plant.drop, (awg, site))
        & site
        & awg;
    let transceivers = [1, 2]
        .map(|head| plant.add_transceiver(design, format!("olt-{head}-transceiver-{number}")));
    CellSite { site, line, transceivers }
}
