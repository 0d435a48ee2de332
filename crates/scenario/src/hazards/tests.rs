//! The areas from which a disk touches each set of elements.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use fibercut_base::control::Control;
use fibercut_base::geo::EARTH_RADIUS;
use fibercut_base::units::{Kilometres, Latitude, Longitude};
use fibercut_base::vector::Vector;
use fibercut_model::ElementId;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::great_circle::GreatCircleArc;
use super::region::LatLonCell;
use super::{Footprint, NetworkGeometry, Region};

/// Latitude and longitude, in degrees.
type Degrees = (f64, f64);

const GLOBE: [f64; 4] = [-90.0, 90.0, -180.0, 180.0];

fn vector((lat, lon): Degrees) -> Vector {
    Vector::at(lat.to_radians(), lon.to_radians())
}

/// An element for each route; a route of one point is a node.
fn geometry(routes: &[impl AsRef<[Degrees]>]) -> NetworkGeometry {
    let mut arcs = Vec::new();
    for (index, route) in routes.iter().map(AsRef::as_ref).enumerate() {
        let ends = route.iter().zip(route.iter().skip(usize::from(route.len() > 1)));
        arcs.extend(
            ends.map(|(&a, &b)| (ElementId::new(index), GreatCircleArc::new(vector(a), vector(b)))),
        );
    }
    NetworkGeometry { arcs, unlocated: Vec::new(), points: Vec::new() }
}

fn region([south, north, west, east]: [f64; 4]) -> Region {
    let (lat, lon) =
        (|degrees| Latitude::new(degrees).unwrap(), |degrees| Longitude::new(degrees).unwrap());
    Region { south: lat(south), north: lat(north), west: lon(west), east: lon(east) }
}

fn km(reach: f64) -> Kilometres {
    Kilometres::of(reach * EARTH_RADIUS.get())
}

fn exact(geometry: &NetworkGeometry, bounds: [f64; 4], reach: f64) -> Vec<Footprint> {
    let found = geometry.footprints(region(bounds), km(reach), &Control::new()).unwrap();
    assert!(found.grid.is_none());
    found.sets
}

/// The share of the region from which all these elements are touched.
fn share(sets: &[Footprint], elements: &[usize]) -> f64 {
    let has_all = |set: &&Footprint| elements.iter().all(|&at| set.0.contains(&ElementId::new(at)));
    sets.iter().filter(has_all).map(|set| set.1.get()).sum()
}

fn cap(reach: f64) -> f64 {
    2.0 * TAU * (reach / 2.0).sin().powi(2)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

/// From 1 m to 5,000 km. Positions are rounded to about 1e-16, which sets the tolerance.
#[test]
fn a_site_and_a_span_are_touched_from_a_cap_and_a_strip_anywhere_on_the_globe() {
    let spans = [
        [(0.0, -5.0), (0.0, 5.0)],
        [(-3.0, 0.0), (40.0, 0.0)],
        [(52.1, 179.0), (48.3, -171.0)],
        [(90.0, 0.0), (80.0, 33.0)],
        [(-85.0, 10.0), (-85.0, -170.0)],
        [(12.0, 34.0), (12.00001, 34.00001)],
    ];
    for (span, reach) in
        spans.iter().flat_map(|span| [1.6e-7, 1e-4, 0.02, 0.8].map(|each| (span, each)))
    {
        let sets = exact(&geometry(&[&span[..1], &span[..]]), GLOBE, reach);
        let strip = 2.0 * reach.sin() * GreatCircleArc::new(vector(span[0]), vector(span[1])).angle;
        let tolerance = 1e-12 + 1e-14 / reach;
        assert_near(share(&sets, &[0]), cap(reach) / (2.0 * TAU), tolerance);
        assert_near(share(&sets, &[1]), (cap(reach) + strip) / (2.0 * TAU), tolerance);
        assert_eq!(sets.len(), 2, "the site is never touched without the span");
    }
}

#[test]
fn a_disk_larger_than_a_hemisphere_has_its_area() {
    for reach in [PI / 2.0, 2.0, 3.1, PI] {
        let sets = exact(&geometry(&[[(20.0, 30.0)]]), GLOBE, reach);
        assert_near(share(&sets, &[0]), cap(reach) / (2.0 * TAU), 1e-12);
    }
}

/// The lens of two equal caps, by the Gauss-Bonnet theorem. The last is a millionth of a cap.
#[test]
fn two_sites_are_touched_together_from_a_lens_however_thin() {
    let reach = 0.1f64;
    for apart in [0.01, 0.1, 0.19, 0.199, 0.19998f64] {
        let sites = [[(41.0, 7.0)], [(41.0 + apart.to_degrees(), 7.0)]];
        let at_centre = ((apart / 2.0).tan() / reach.tan()).acos();
        let at_corner = ((apart / 2.0).sin() / reach.sin()).acos();
        let lens = 4.0 * (at_corner - at_centre * reach.cos());
        assert_near(
            share(&exact(&geometry(&sites), GLOBE, reach), &[0, 1]),
            lens / (2.0 * TAU),
            1e-6,
        );
    }
    let touching = [[(0.0, 0.0)], [(0.0, (2.0 * reach).to_degrees())]];
    assert_eq!(exact(&geometry(&touching), GLOBE, reach).len(), 2);
}

#[test]
fn the_region_cuts_off_what_lies_outside_it() {
    let (bounds, reach) = ([0.0, 30.0, 170.0, -160.0], 0.01);
    let whole = 0.5 * 30f64.to_radians();
    let sets =
        exact(&geometry(&[&[(0.0, 170.0)][..], &[(0.0, 160.0), (0.0, -150.0)]]), bounds, reach);
    assert_near(share(&sets, &[0]), cap(reach) / 4.0 / whole, 1e-12);
    assert_near(share(&sets, &[1]), reach.sin() / 0.5, 1e-12);
}

/// In the plane, a right-angled bend adds a quarter of a disk outside and loses a square inside.
#[test]
fn a_route_of_many_legs_counts_each_centre_once() {
    let along = |step: u32| f64::from(step) * 1e-4;
    let legs = (0..100).map(|step| (0.0, 0.01 - along(step)));
    let route: Vec<_> = legs.chain((0..=100).map(|step| (along(step), 0.0))).collect();
    let (reach, length) = (3e-5, 0.02f64.to_radians());
    let area = 2.0 * reach * length + (1.25 * PI - 1.0) * reach * reach;
    assert_near(share(&exact(&geometry(&[route]), GLOBE, reach), &[0]), area / (2.0 * TAU), 1e-8);
}

/// Taken as separate elements, the legs have no caps to hide from each other.
#[test]
fn a_winding_route_is_touched_where_any_of_its_legs_is() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
    let bend = |step| (50.0 + random.random_range(0.0..0.05), 0.01 * f64::from(step));
    let route = Vec::from_iter((0..60).map(bend));
    for reach in [1e-4, 2e-3, 0.03] {
        let by_legs = exact(&geometry(&Vec::from_iter(route.windows(2))), GLOBE, reach);
        assert_near(
            share(&exact(&geometry(&[&route]), GLOBE, reach), &[]),
            share(&by_legs, &[]),
            1e-9,
        );
    }
}

/// Sites on a coarse lattice, so that spans overlap, meet, run along meridians and pass sites.
fn random_routes(random: &mut Xoshiro256PlusPlus, lat: f64) -> Vec<Vec<Degrees>> {
    let mut site = || {
        let mut step = || f64::from(random.random_range(0..5));
        (lat + step(), 178.0 + step())
    };
    (0..12).map(|index| (0..1 + index % 4).map(|_| site()).collect()).collect()
}

/// Each of some 12,000 checks is at 7 standard errors, plus 10 points for the smallest faces. By
/// Bernstein's inequality all together give a false alarm less than once in 1e4 seeds.
#[test]
fn the_shares_are_those_of_disks_dropped_at_random() {
    const DROPS: u32 = 20_000;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..60 {
        let lat = [-2.0, 45.0, 86.0, -90.0][round % 4];
        let (geometry, bounds) =
            (geometry(&random_routes(&mut random, lat)), [lat, lat + 4.0, 177.0, -178.0]);
        let reach = [0.5f64, 1.0, 0.37][round % 3].to_radians();
        let mut counts: BTreeMap<_, (f64, f64)> = BTreeMap::new();
        for (set, share) in exact(&geometry, bounds, reach) {
            counts.entry(set).or_default().0 = share.get() * f64::from(DROPS);
        }
        let cell = LatLonCell::of(region(bounds)).unwrap();
        for _ in 0..DROPS {
            let lat = random.random_range(cell.south.sin()..cell.north().sin()).asin();
            let centre = Vector::at(lat, cell.west + cell.width * random.random::<f64>());
            let touched = geometry.arcs.iter().filter(|arc| arc.1.angle_to(centre) <= reach);
            let mut set: Vec<_> = touched.map(|arc| arc.0).collect();
            set.dedup();
            if !set.is_empty() {
                counts.get_mut(&set).expect("a face was missed").1 += 1.0;
            }
        }
        for (set, (expected, seen)) in counts {
            assert!((seen - expected).abs() < 7.0 * expected.sqrt() + 10.0, "{round}: {set:?}");
        }
    }
}

/// Turning the globe moves every slab and cell, and no area.
#[test]
fn the_shares_do_not_depend_on_where_the_poles_are() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for round in 0..40 {
        let routes = random_routes(&mut random, [-2.0, 86.0][round % 2]);
        let (sine, cosine) = random.random_range(0.0..TAU).sin_cos();
        let turned = |&point: &Degrees| {
            let [x, y, z] = vector(point).0;
            let point = Vector([x * cosine - z * sine, y, x * sine + z * cosine]);
            (point.lat().to_degrees(), point.lon().to_degrees())
        };
        let moved: Vec<Vec<_>> =
            routes.iter().map(|route| route.iter().map(turned).collect()).collect();
        let reach = [0.5f64, 1.0, 1e-3, 70.0, 100.0][round % 5].to_radians();
        let mut differences: BTreeMap<_, f64> = BTreeMap::new();
        for (routes, sign) in [(&routes, 1.0), (&moved, -1.0)] {
            for (set, share) in exact(&geometry(routes), GLOBE, reach) {
                *differences.entry(set).or_default() += sign * share.get();
            }
        }
        let worst = differences.values().fold(0.0, |worst, difference| difference.abs().max(worst));
        // Turning rounds each position, so a border may move by some 1e-16 along its length.
        let length = 12.0 * (TAU * reach.sin() + 0.5);
        assert!(worst * 2.0 * TAU < 1e-15 * length, "{round}: {worst}");
    }
}

#[test]
fn a_grid_is_bounded_from_both_sides() {
    let geometry = geometry(&random_routes(&mut Xoshiro256PlusPlus::seed_from_u64(3), 45.0));
    let (bounds, reach) = ([44.0, 50.0, 177.0, -177.0], 0.01);
    let truth = exact(&geometry, bounds, reach);
    let halted = Control::new();
    halted.cancel();
    let coarse = geometry.footprints(region(bounds), km(reach), &halted).unwrap();
    let [least, most] = coarse.grid.unwrap().bounds;
    for pair in (0..12).flat_map(|one| (0..=one).map(move |other| [one, other])) {
        for between in [&truth, &coarse.sets].map(|sets| share(sets, &pair)) {
            assert!(share(&least, &pair) <= between && between <= share(&most, &pair));
        }
    }
}
