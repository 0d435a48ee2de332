//! The keys once checked: the fibres, and which cells have microwave.

use fibercut_base::units::{Kilometres, Probability};
use fibercut_model::{ElementId, OwnFailure, Requirement};

use super::keys::{BackhaulScheme, HybridBackhaul};
use crate::templates::design::{Design, KeyError, check_count, check_repairs, check_size, fibre};

#[derive(Clone, Copy)]
pub(super) struct Fibre {
    pub down: Probability,
    length: Kilometres,
}

impl Fibre {
    fn share(self, share: f64) -> Self {
        let down = Probability::of(self.down.get() * share);
        Self { down, length: Kilometres::of(self.length.get() * share) }
    }
}

pub(super) struct BackhaulPlant<'a> {
    pub keys: &'a HybridBackhaul,
    /// Working, then protection; and so for the two sections that make them up.
    pub feeders: [Fibre; 2],
    pub regional_feeders: [Fibre; 2],
    pub main_feeders: [Fibre; 2],
    pub drop: Fibre,
    pub splitter: Probability,
    /// For each cell of the first AWG1, whether it has microwave to its partner on the second.
    pub microwave: Vec<bool>,
}

impl<'a> BackhaulPlant<'a> {
    pub fn new(keys: &'a HybridBackhaul) -> Result<Self, KeyError> {
        check_repairs(keys.link_mttr_hours, keys.node_mttr_hours)?;
        check_count("cells", keys.cells, 2..=u64::MAX, "every scheme shares among at least two")?;
        check_size("cells", 30.0 * keys.cells as f64)?;
        let lay = |key, given: Option<Kilometres>, by_area, per_km| {
            let length = given.unwrap_or(Kilometres::of(keys.area.pick(by_area)));
            fibre(key, per_km, length).map(|down| Fibre { down, length })
        };
        let per_km = keys.feeder_unavailability_per_km;
        let feeders = [
            lay("feeder_km", keys.feeder_km, [6.0, 23.0, 40.0], per_km)?,
            lay("spare_feeder_km", keys.spare_feeder_km, [11.0, 38.0, 72.0], per_km)?,
        ];
        let main_share = keys.main_feeder_share.get();
        Ok(Self {
            keys,
            feeders,
            regional_feeders: feeders.map(|feeder| feeder.share(1.0 - main_share)),
            main_feeders: feeders.map(|feeder| feeder.share(main_share)),
            drop: lay("drop_km", keys.drop_km, [1.5, 2.5, 3.5], keys.drop_unavailability_per_km)?,
            splitter: keys.splitter_unavailability.unwrap_or(Probability::of(1e-7)),
            microwave: microwave(keys)?,
        })
    }

    pub fn microwave_links(&self) -> usize {
        self.microwave.iter().filter(|&&linked| linked).count()
    }

    pub fn device(&self, down: Probability) -> OwnFailure {
        OwnFailure::new(down, self.keys.node_mttr_hours)
    }

    pub fn add_fibre(
        &self,
        design: &mut Design,
        name: impl Into<String>,
        fibre: Fibre,
        ends: (ElementId, ElementId),
    ) -> ElementId {
        let failure = OwnFailure::new(fibre.down, self.keys.link_mttr_hours);
        design.downlink(name, failure, ends, Some(fibre.length))
    }

    /// An ONU's chassis and transceiver.
    pub fn add_onu(&self, design: &mut Design, name: &str) -> Requirement {
        design.part(format!("{name}-chassis"), self.device(self.keys.onu_chassis_unavailability))
            & self.add_transceiver(design, format!("{name}-transceiver"))
    }

    pub fn add_transceiver(&self, design: &mut Design, name: String) -> ElementId {
        design.part(name, self.device(self.keys.transceiver_unavailability))
    }

    /// An OLT's chassis and AWG2, without its transceivers.
    pub fn add_olt(&self, design: &mut Design, name: &str, place: (f64, f64)) -> ElementId {
        let olt = design.node(name, OwnFailure::NEVER, place);
        let chassis = self.device(self.keys.olt_chassis_unavailability);
        let parts = design.part(format!("{name}-chassis"), chassis)
            & design.part(format!("{name}-awg"), self.device(self.keys.awg2_unavailability));
        design.require(olt, parts);
        olt
    }
}

fn microwave(keys: &HybridBackhaul) -> Result<Vec<bool>, KeyError> {
    if !matches!(keys.scheme, BackhaulScheme::Hybrid | BackhaulScheme::FeederOnly) {
        return Ok(Vec::new());
    }
    if !keys.cells.is_multiple_of(2) {
        let cause = format!("{} cells cannot be shared equally between two AWGs", keys.cells);
        return Err(KeyError::new("cells", cause, "give an even number"));
    }
    let half = keys.cells as usize / 2;
    let (BackhaulScheme::Hybrid, Some(listed)) = (keys.scheme, &keys.microwave_cells) else {
        return Ok(vec![keys.scheme == BackhaulScheme::Hybrid; half]);
    };
    let mut linked = vec![false; half];
    for &cell in listed {
        if !(1..=keys.cells).contains(&cell) {
            let cure = format!("the cells are numbered from 1 to {}", keys.cells);
            return Err(KeyError::new("microwave_cells", format!("there is no cell {cell}"), cure));
        }
        linked[(cell as usize - 1) % half] = true;
    }
    Ok(linked)
}
