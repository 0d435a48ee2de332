//! The subjects of an SLA whose services can lack room.

use fibercut_base::units::Probability;
use fibercut_base::words::some_of;
use fibercut_model::{GateId, PlacedSystem, System};

use crate::results::{Row, SlaResults};

/// The gates of the demands of which at least so much, but not all, fits with nothing failed.
fn short_of_room(placed: &PlacedSystem, least: i64) -> impl Iterator<Item = GateId> {
    let demands = placed.traffic.placement.demands.iter().zip(&placed.traffic.not_carried);
    demands.filter(move |(demand, _)| demand.carried_in_part >= Some(least)).map(|(_, &gate)| gate)
}

/// The system in which a demand that does not fit with nothing failed is never carried.
pub(super) fn with_unplaced_down(placed: &PlacedSystem) -> System {
    let mut system = placed.system.clone();
    for event in short_of_room(placed, 0).filter_map(|gate| placed.system.gates[gate].event()) {
        system.probabilities[event] = Probability::ONE;
    }
    system
}

/// A demand that is carried in part can come to fit during a failure. The timeline leaves that out,
/// so nothing that it drew is reported for such a service.
pub(super) fn forget_partly_carried(sla: &mut SlaResults, placed: &PlacedSystem) {
    let (system, in_part) = (&placed.system, Vec::from_iter(short_of_room(placed, 1)));
    let reads_one = |gate| {
        in_part.iter().any(|part| *part == gate || system.gates[gate].inputs().contains(part))
    };
    let mut names = Vec::new();
    for ((rows, quantiles), output) in sla.subjects_mut().zip(system.output_ids()) {
        let terms = system.loss_of(output).terms().unwrap_or_default();
        if terms.iter().any(|&(gate, _)| reads_one(gate)) {
            names.push(rows.downtime.subject.clone());
            for row in rows.in_order() {
                let Row { exact, bound_lower, bound_upper, .. } = *row;
                *row = Row {
                    exact,
                    bound_lower,
                    bound_upper,
                    ..Row::new(row.measure.clone(), &row.subject)
                };
            }
            quantiles.iter_mut().for_each(|quantile| {
                (quantile.downtime_minutes, quantile.promised_availability, quantile.lower) =
                    (None, None, 0.0)
            });
        }
    }
    let names = Some(some_of(names, 3)).filter(|names| !names.is_empty());
    sla.results.warnings.extend(names.map(|names| {
        format!("only a part of {names} fits with nothing failed, so no outages are simulated: add capacity first")
    }));
}
