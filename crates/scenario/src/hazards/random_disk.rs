//! The random circular cut: a disk whose centre is uniform over a region. Computes each set of
//! elements that the disk can touch, and its probability. The model is that of Neumayer and
//! Modiano, "Network reliability under random circular cuts".
//!
//! The region is bisected, as in a k-d tree, until few buffer borders cross a cell. The faces of
//! their arrangement then give exact areas. If that takes too much work, each small cell is sampled
//! at one point, and bounded by what all of its points touch and what any of them does.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::geo::EARTH_RADIUS;
use fibercut_base::limits::ELEMENTS;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::{Kilometres, Probability};
use fibercut_model::ElementId;
use rustc_hash::FxHashMap;

use super::arrangement::Arrangement;
use super::buffer::{BufferPatch, drop_hidden_caps, patches};
use super::disk::NetworkGeometry;
use super::region::{LatLonCell, Region};

/// The most distinct patches in a cell that is solved exactly. The cost grows with their cube.
const MAX_PLACES: usize = 8;
/// Bisection stops at this share of the radius, since it cannot separate borders that meet.
const SMALLEST_CELL: f64 = 1.0 / 4096.0;
/// In radians. The closed forms need a cell that stays clear of one pole.
const LARGEST_CELL: f64 = 1.0;
/// A grid's finest cells, as a share of the radius. The finest that fits the budget is taken.
const RESOLUTIONS: [f64; 3] = [1.0 / 64.0, 1.0 / 16.0, 1.0 / 4.0];
/// The work of one attempt, in distances computed and members listed: a few seconds.
const WORK_BUDGET: usize = 100_000_000;
/// For the one attempt that follows a halt.
const BUDGET_AFTER_HALT: usize = 10_000_000;
/// The work between two looks at the clock.
const WORK_BETWEEN_CHECKS: usize = 100_000;

/// A set of elements, with the share of the region from which a disk touches just those.
pub type Footprint = (Vec<ElementId>, Probability);

/// What a disk falling in a region may touch.
pub struct Footprints {
    /// The largest share first.
    pub sets: Vec<Footprint>,
    /// `None` if the shares are exact.
    pub grid: Option<SamplingGrid>,
}

pub struct SamplingGrid {
    pub resolution: Kilometres,
    /// The footprints if each cell touches only what all of its points do, and what any of them
    /// does.
    pub bounds: [Vec<Footprint>; 2],
}

impl NetworkGeometry {
    /// Tries exact areas, then ever coarser grids. After a halt it tries only the coarsest.
    pub fn footprints(
        &self,
        region: Region,
        radius: Kilometres,
        control: &Control,
    ) -> Result<Footprints> {
        let attempt = |resolution| self.subdivide(region, radius, resolution, WORK_BUDGET, control);
        for resolution in [None].into_iter().chain(RESOLUTIONS.map(Some)) {
            if let Some(found) = attempt(resolution)? {
                return Ok(found);
            }
        }
        if let Err(halted) = control.check_set_up() {
            let coarsest = RESOLUTIONS.last().copied();
            let found =
                self.subdivide(region, radius, coarsest, BUDGET_AFTER_HALT, &Control::new())?;
            return found.ok_or(halted);
        }
        Err(Error::input(
            "it can touch the network in more ways than can be listed",
            "take a smaller region, or list the events that matter in a [[hazard_map]]",
        ))
    }

    /// Exact without a `resolution`. It gives none if it is halted, or the budget is too small.
    pub(super) fn subdivide(
        &self,
        region: Region,
        radius: Kilometres,
        resolution: Option<f64>,
        budget: usize,
        control: &Control,
    ) -> Result<Option<Footprints>> {
        let (whole, patches) = (LatLonCell::of(region)?, patches(&self.arcs));
        let reach = Some(radius.get() / EARTH_RADIUS.get());
        let reach = reach.filter(|&reach| reach < std::f64::consts::PI).unwrap_or(f64::INFINITY);
        // A region smaller than the disk needs cells on its own scale.
        let finest = resolution.unwrap_or(SMALLEST_CELL) * reach.min(whole.size());
        let is_exact = resolution.is_none();
        let mut subdivision = Subdivision {
            reach,
            finest,
            is_exact,
            budget,
            control: control.clone(),
            ..<_>::default()
        };
        if subdivision.visit(whole, &Vec::from_iter(&patches)).is_none() {
            return Ok(None);
        }
        let [sets, least, most] = subdivision.areas.map(|areas| areas.shares_of(whole.area()));
        let resolution = Kilometres::of(finest * EARTH_RADIUS.get());
        let grid = (!is_exact).then_some(SamplingGrid { resolution, bounds: [least, most] });
        Ok(Some(Footprints { sets, grid }))
    }
}

/// The area from which each set of elements is touched.
#[derive(Default)]
struct FootprintAreas {
    by_set: FxHashMap<Vec<ElementId>, f64>,
    members: u64,
}

impl FootprintAreas {
    /// Adds `area` to the union of the two lists, and returns the size of that union.
    fn add(&mut self, some: &[ElementId], others: &[ElementId], area: f64) -> usize {
        let mut set = [some, others].concat();
        set.sort();
        set.dedup();
        let size = set.len();
        if size > 0 {
            *self.by_set.entry(set).or_insert_with(|| {
                self.members += size as u64 + 1;
                0.0
            }) += area;
        }
        size
    }

    fn shares_of(self, whole: f64) -> Vec<Footprint> {
        let share = |(set, area): (_, f64)| (set, Probability::of((area / whole).min(1.0)));
        let mut sets: Vec<Footprint> = self.by_set.into_iter().map(share).collect();
        sets.compact_sort_by(|(set, share), (other, other_share)| {
            other_share.get().total_cmp(&share.get()).then_with(|| set.cmp(other))
        });
        sets
    }
}

#[derive(Default)]
struct Subdivision {
    reach: f64,
    finest: f64,
    is_exact: bool,
    budget: usize,
    control: Control,
    /// What every centre in the current cell touches.
    touched: Vec<ElementId>,
    /// The estimate; and on a grid, its lower and upper bound.
    areas: [FootprintAreas; 3],
    work: usize,
    next_check: usize,
    sampled_cells: u32,
}

impl Subdivision {
    /// Counts work. Returns `None` if the budget is spent or the run is halted.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.saturating_add(work);
        if self.work >= self.next_check {
            self.next_check = self.work.saturating_add(WORK_BETWEEN_CHECKS);
            self.control.check().ok()?;
        }
        // Exact areas may use half of the limit on elements. The rest is for the network and other
        // disks.
        let max_members = if self.is_exact { ELEMENTS / 2 } else { ELEMENTS };
        (self.work <= self.budget && self.areas[0].members <= max_members).then_some(())
    }

    fn visit(&mut self, cell: LatLonCell, candidates: &[&BufferPatch]) -> Option<()> {
        self.spend(candidates.len() + 4)?;
        let (middle, slack) = (cell.point(0.5, 0.5), cell.radius());
        let inherited = self.touched.len();
        let mut undecided = Vec::new();
        for &patch in candidates.iter().filter(|patch| patch.may_be_nearest(middle, slack)) {
            let angle = patch.arc.angle_to(middle);
            if angle + slack <= self.reach {
                self.touched.push(patch.element);
            } else if angle - slack <= self.reach {
                undecided.push(patch);
            }
        }
        // Drop the other patches of an element that is touched from the whole cell.
        let settled = &self.touched[inherited..];
        undecided.retain(|patch| settled.binary_search(&patch.element).is_err());
        if undecided.len() > MAX_PLACES {
            drop_hidden_caps(&mut undecided, middle, slack);
        }
        let is_finest = cell.size() <= self.finest;
        if self.is_exact && undecided.is_empty() {
            self.work += self.areas[0].add(&self.touched, &[], cell.area());
        } else if !self.is_exact && (is_finest || undecided.is_empty()) {
            self.add_sample(cell, &undecided);
        } else if self.is_exact && cell.size() <= LARGEST_CELL && (is_finest || are_few(&undecided))
        {
            self.add_faces(cell, &undecided)?;
        } else {
            cell.halves().into_iter().try_for_each(|half| self.visit(half, &undecided))?;
        }
        self.touched.truncate(inherited);
        Some(())
    }

    fn add_faces(&mut self, cell: LatLonCell, patches: &[&BufferPatch]) -> Option<()> {
        self.spend(4 * patches.len().pow(2))?;
        let arrangement = Arrangement::new(cell, patches, self.reach);
        let mut faces = FootprintAreas::default();
        let mut untouched = 0.0;
        for slab in 0..arrangement.slabs() {
            let mut work = 0;
            work += arrangement.faces(slab, |set, area| {
                untouched += if set.is_empty() { area } else { 0.0 };
                work += 8 + faces.add(set, &[], area) / 8;
            });
            self.spend(work)?;
        }
        for (set, area) in faces.by_set.into_iter().chain([(Vec::new(), untouched)]) {
            self.work += if area > 0.0 { self.areas[0].add(&self.touched, &set, area) } else { 0 };
        }
        Some(())
    }

    /// Samples the cell at the next point of the R2 low-discrepancy sequence (Roberts, "The
    /// unreasonable effectiveness of quasirandom sequences"). Cell centres would all err to the
    /// same side of a route that runs along the grid.
    fn add_sample(&mut self, cell: LatLonCell, undecided: &[&BufferPatch]) {
        const PLASTIC_NUMBER: f64 = 1.324_717_957_244_746;
        self.sampled_cells += u32::from(!undecided.is_empty());
        let turn = f64::from(self.sampled_cells) / PLASTIC_NUMBER;
        let point = cell.point(turn.fract(), (turn / PLASTIC_NUMBER).fract());
        let touches = |patch: &&&BufferPatch| patch.arc.angle_to(point) <= self.reach;
        let sampled: Vec<_> =
            undecided.iter().filter(touches).map(|exposed| exposed.element).collect();
        let possible: Vec<_> = undecided.iter().map(|patch| patch.element).collect();
        for (areas, more) in self.areas.iter_mut().zip([&sampled[..], &[], &possible]) {
            self.work += areas.add(&self.touched, more, cell.area());
        }
    }
}

fn are_few(patches: &[&BufferPatch]) -> bool {
    let mut places = Vec::new();
    patches.iter().all(|patch| {
        places.extend((!places.contains(&patch.place)).then_some(patch.place));
        places.len() <= MAX_PLACES
    })
}
