//! Regional events, from `[[disk]]` and `[[hazard_map]]`.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::geo::GeoPoint;
use fibercut_base::limits::check_elements;
use fibercut_base::units::{Kilometres, Probability};
use fibercut_base::words::{counted, rounded};
use fibercut_model::{ElementId, OwnFailure, Risk, Role};

use super::draft::NetworkDraft;
use super::elements::tables;
use super::failures::FailureCatalogue;
use super::keys::{DiskKeys, Document, HazardMapKeys};
use super::source::SharedInputs;
use super::tables::MapEvent;
use super::toml_tree::TomlItem;
use crate::hazards::{Disk, Footprint, Footprints, NetworkGeometry, Region};

/// Positions are rounded to about a nanometre, which would show in the area of a smaller disk.
const SMALLEST_RANDOM_DISK: Kilometres = Kilometres::of(1e-6);
/// How many legs are still tested against disks after a halt: a fraction of a second.
const MAX_LEGS_AFTER_HALT: usize = 20_000_000;

pub(super) fn add_disks(
    draft: &mut NetworkDraft,
    catalogue: &mut FailureCatalogue,
    document: &Document,
    root: &TomlItem,
    origin: &SharedInputs,
    control: &Control,
) -> Result<()> {
    let Some(first) = root.items_of("disk").iter().chain(root.items_of("hazard_map")).next() else {
        return Ok(());
    };
    let geometry = NetworkGeometry::of(&draft.network);
    if geometry.is_empty() {
        return Err(Error::input(
            "a disk can hit nothing, since the network has no coordinates",
            "give the nodes `lat` and `lon`, or list what the event takes down in a [[risk]]",
        )
        .at(&first.place));
    }
    draft.note(&geometry.unlocated, |count| {
        format!("disks may miss {}, for lack of coordinates", counted(count, "element"))
    });
    let mut events =
        DiskEvents { draft, catalogue, geometry, control, members: 0, legs_after_halt: 0 };
    for (keys, item) in tables(&document.disk, root, "disk") {
        let added = events.add_disk(keys, item);
        added.map_err(|error| error.within(format!("disk `{}`", keys.id)).at(&item.place))?;
    }
    for (keys, item) in tables(&document.hazard_map, root, "hazard_map") {
        let added = events.add_map(keys, item, origin);
        added
            .map_err(|e| e.within(format!("hazard map `{}`", keys.id)).at(item.place_of("file")))?;
    }
    Ok(())
}

struct DiskEvents<'a> {
    draft: &'a mut NetworkDraft,
    catalogue: &'a mut FailureCatalogue,
    geometry: NetworkGeometry,
    control: &'a Control,
    /// The members of all events so far, which count against the limit on elements.
    members: usize,
    /// The legs that disks were tried on after a halt.
    legs_after_halt: usize,
}

impl DiskEvents<'_> {
    fn add(
        &mut self,
        name: String,
        failure: OwnFailure,
        members: Vec<ElementId>,
        chance: Option<Probability>,
    ) -> Result<()> {
        self.members += members.len();
        check_elements((self.draft.network.elements.len() + self.members) as f64)?;
        let risk = Risk { members, hit_probability: chance.unwrap_or(Probability::ONE) };
        self.draft.network.add(name, failure, Role::Risk(risk));
        Ok(())
    }

    /// The elements that a disk touches. A little work is allowed after a halt, so that there are
    /// results to show.
    fn touched_by(&mut self, disk: Disk) -> Result<Vec<ElementId>> {
        if let Err(halted) = self.control.check_set_up() {
            self.legs_after_halt += self.geometry.legs();
            if self.legs_after_halt > MAX_LEGS_AFTER_HALT {
                return Err(halted);
            }
        }
        Ok(self.geometry.touched_by(disk))
    }

    fn warn(&mut self, summary: String) {
        self.draft.notes.push(Note::new(summary));
    }

    fn add_disk(&mut self, keys: &DiskKeys, item: &TomlItem) -> Result<()> {
        self.draft.reserve(&keys.id, item.place_of("id"))?;
        let failure = self.catalogue.of_event(&keys.failure())?;
        if keys.radius_km.get() == 0.0 {
            return Err(Error::input("its radius is 0", "give more").at(item.place_of("radius_km")));
        }
        match (keys.lat, keys.lon, keys.region) {
            (Some(lat), Some(lon), None) => {
                let disk = Disk { centre: GeoPoint { lat, lon }, radius: keys.radius_km };
                let members = self.touched_by(disk)?;
                if members.is_empty() {
                    self.warn(format!(
                        "disk `{}` touches nothing: check its place and radius",
                        keys.id
                    ));
                }
                self.add(keys.id.clone(), failure, members, keys.hit_probability)
            }
            (None, None, Some(region)) => self
                .add_random_disk(keys, region, failure)
                .map_err(|error| error.at(item.place_of("region"))),
            _ => {
                let example = Region::around(&self.geometry.points)
                    .map(|region| format!(", such as {region}"));
                Err(Error::input(
                    "it needs either a centre or a region",
                    format!(
                        "give `lat` and `lon`, or else a `region`{}",
                        example.unwrap_or_default()
                    ),
                ))
            }
        }
    }

    /// Adds one risk for each footprint. They are independent, as the parts of a split Poisson
    /// process are.
    fn add_random_disk(
        &mut self,
        keys: &DiskKeys,
        region: Region,
        failure: OwnFailure,
    ) -> Result<()> {
        if failure.unavailability == Probability::ONE {
            let cause = "a disk that falls anywhere cannot be active all the time";
            return Err(Error::input(cause, "give it an unavailability below 1"));
        }
        if keys.radius_km < SMALLEST_RANDOM_DISK {
            return Err(Error::input("its radius is under a millimetre", "give it in kilometres"));
        }
        let Footprints { sets, grid } =
            self.geometry.footprints(region, keys.radius_km, self.control)?;
        let touching: f64 = sets.iter().map(|(_, share)| share.get()).sum();
        self.warn(match sets.len() {
            0 => format!("disk `{}` touches nothing: check its region and radius", keys.id),
            count => format!(
                "disk `{}` touches the network from {}% of its region, in {}",
                keys.id,
                rounded(100.0 * touching, 3),
                counted(count, "way"),
            ),
        });
        let hit_probability = keys.hit_probability.unwrap_or(Probability::ONE);
        let event = |(members, share): Footprint| {
            let unavailability =
                Probability::from_hazard(failure.unavailability.hazard() * share.get());
            (OwnFailure { unavailability, ..failure }, Risk { members, hit_probability })
        };
        let first = self.draft.network.elements.len();
        for (index, (failure, risk)) in sets.into_iter().map(event).enumerate() {
            let name = format!("{}/{}", keys.id, index + 1);
            self.add(name, failure, risk.members, keys.hit_probability)?;
        }
        let Some(grid) = grid else { return Ok(()) };
        let why = match self.control.halted() {
            Some(_) => "there was no time to work out its areas",
            None => "it has too many ways to touch the network for exact areas",
        };
        let width = rounded(grid.resolution.get(), 2);
        self.warn(format!("disk `{}` is taken on a grid of {width} km: {why}", keys.id));
        let NetworkDraft { network, extremes, .. } = self.draft;
        extremes.replace(
            network,
            first,
            grid.bounds.map(|sets| sets.into_iter().map(event).collect()),
        );
        Ok(())
    }

    fn add_map(
        &mut self,
        keys: &HazardMapKeys,
        item: &TomlItem,
        origin: &SharedInputs,
    ) -> Result<()> {
        self.draft.reserve(&keys.id, item.place_of("id"))?;
        let map = origin.hazard_map(&keys.file)?;
        self.draft.notes.extend(map.notes.iter().cloned());
        let mut misses = Vec::new();
        for MapEvent { id, disk, failure, hit_probability, place } in &map.events {
            let name = format!("{}/{id}", keys.id);
            let failure = self.catalogue.of_event(failure);
            let failure =
                failure.map_err(|error| error.within(format!("event `{id}`")).at(place))?;
            self.draft.check_free(&name).map_err(|error| error.at(place))?;
            let members = self.touched_by(*disk)?;
            misses.extend(members.is_empty().then(|| name.clone()));
            self.add(name, failure, members, *hit_probability)?;
        }
        if !misses.is_empty() {
            let (id, all) = (&keys.id, counted(map.events.len(), "event"));
            let summary =
                format!("hazard map `{id}` touches nothing with {} of its {all}", misses.len());
            self.draft.notes.push(Note::listing(summary, misses));
        }
        Ok(())
    }
}
