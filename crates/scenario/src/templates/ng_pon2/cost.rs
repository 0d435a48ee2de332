//! Dixit's cost of ownership, and the penalty at which protection pays for itself.

use fibercut_base::error::Note;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_model::NETWORK;

use super::keys::{NgPon2, PonScheme};
use super::plant::{OwnershipCost, PlantItem, PonPlant};
use crate::templates::block_diagram::{doubled, series};
use crate::templates::design::Design;

/// The U of Eq. 13. No block of a business user's diagram stands twice, so this is exact.
fn business_unavailability(plant: &PonPlant, scheme: PonScheme) -> f64 {
    let down = |item: PlantItem| item.failure.unavailability;
    let (olt, remote, splitter) = (down(plant.olt), down(plant.remote_node), down(plant.splitter));
    let (feeder, spare, switch) =
        (down(plant.feeder), down(plant.spare_feeder), down(plant.switch));
    let line = down(plant.drop).or(down(plant.onu_transceiver));
    let both_heads = |then| series([olt, feeder, then]).and(series([olt, spare, then]));
    let up_to_onu = match scheme {
        PonScheme::None => series([olt, feeder, remote, line]),
        PonScheme::A => series([olt, switch, feeder.and(spare), remote, doubled(line), switch]),
        PonScheme::B => series([olt.or(feeder).and(olt.or(spare)), remote, doubled(line), switch]),
        PonScheme::C => both_heads(remote.or(line)).or(switch),
        PonScheme::D => series([both_heads(splitter), doubled(remote.or(line)), switch]),
    };
    up_to_onu.or(down(plant.onu_chassis)).get()
}

pub(super) fn add(
    keys: &NgPon2,
    plant: &PonPlant,
    plant_cost: &OwnershipCost,
    unprotected: &OwnershipCost,
    design: &mut Design,
) {
    let business_hours = keys.business_users() as f64 * keys.horizon_years.get() * HOURS_PER_YEAR;
    let hours_down = |scheme| business_hours * business_unavailability(plant, scheme);
    let penalty = hours_down(keys.scheme) * keys.penalty_per_hour.get();
    for (subject, cost) in [
        ("equipment", plant_cost.equipment),
        ("infrastructure", plant_cost.infrastructure),
        ("repair", plant_cost.repair),
        ("power", plant_cost.power),
        ("floor-space", plant_cost.floor_space),
        ("penalty", penalty),
        (NETWORK, plant_cost.total() + penalty),
    ] {
        design.figure("cost_per_user", subject, cost / keys.users() as f64);
    }
    if keys.scheme != PonScheme::None {
        // If the spares save no downtime, no penalty makes them pay.
        let hours_saved = hours_down(PonScheme::None) - hours_down(keys.scheme);
        let extra = plant_cost.total() - unprotected.total();
        let break_even = if hours_saved > 0.0 { extra / hours_saved } else { f64::INFINITY };
        design.figure("break_even_penalty_per_hour", NETWORK, break_even);
    }
    if !plant.defaulted_costs.is_empty() {
        design.notes.push(Note::listing(
            "the costs rest on made-up prices: give your own under [template.costs]",
            plant.defaulted_costs.clone(),
        ));
    }
}
