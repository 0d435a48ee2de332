//! Stretches where routes run together, each made a shared risk.

use fibercut_base::error::Result;
use fibercut_base::units::{Hours, Probability};
use fibercut_model::{OwnFailure, Risk, Role};

use super::draft::NetworkDraft;

/// Moves the failures that fall on each stretch from its links to an event that takes them all
/// down, so that each link is down as often as before. Where the links' rates differ, the lowest
/// is the common one.
pub(super) fn add_stretches(draft: &mut NetworkDraft) -> Result<()> {
    let stretches = std::mem::take(&mut draft.stretches);
    if stretches.is_empty() {
        return Ok(());
    }
    let hazard = |failure: &OwnFailure| failure.unavailability.hazard();
    let wholes: Vec<_> = draft.network.elements.iter().map(|e| hazard(&e.failure)).collect();
    for (entry, members) in stretches {
        draft.reserve(&entry.id, &entry.place)?;
        let elements = &mut draft.network.elements;
        let on_stretch = members.iter().zip(&entry.links).map(|(&link, (_, share))| {
            (wholes[link.index()] * share.get()).min(hazard(&elements[link].failure))
        });
        // A link that is always down has an infinite hazard, and is left out.
        let common = on_stretch.filter(|part| part.is_finite()).reduce(f64::min).unwrap_or(0.0);
        let repairs: Option<f64> =
            members.iter().map(|&link| Some(elements[link].failure.repair?.get())).sum();
        for &link in &members {
            let own = &mut elements[link].failure;
            own.unavailability = Probability::from_hazard(hazard(own) - common);
        }
        let repair = repairs.map(|sum| Hours::of(sum / members.len() as f64));
        let failure = OwnFailure { unavailability: Probability::from_hazard(common), repair };
        let risk = Risk { members, hit_probability: Probability::ONE };
        draft.network.add(entry.id, failure, Role::Risk(risk));
    }
    Ok(())
}
