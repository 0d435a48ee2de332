//! Networks with a service for every site: the two that are shipped, and random ones.

use std::collections::BTreeSet;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Known;

pub fn shipped(name: &str) -> Known {
    let path = format!("{}/scenarios/operator/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Known::solved(name, &std::fs::read_to_string(path).unwrap())
}

/// 20 to 50 random points, each joined to two or three of the nearest earlier ones. Links are up to
/// a hundred times apart in unavailability, some nodes fail, and up to three storms overlap, of
/// which the last may set off the first.
pub fn random(seed: u64) -> Known {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let points: Vec<[f64; 2]> = (0..rng.random_range(20..=50)).map(|_| rng.random()).collect();
    let distance =
        |a: usize, b: usize| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
    let (mut links, mut text) = (BTreeSet::new(), String::new());
    let decade = rng.random_range(-6.0..-3.5);
    let chance = |rng: &mut Xoshiro256PlusPlus| 10f64.powf(decade + rng.random_range(0.0..2.0));
    for town in 1..points.len() {
        let mut earlier: Vec<_> = (0..town).collect();
        earlier.sort_by(|&a, &b| distance(a, town).total_cmp(&distance(b, town)));
        links.extend(earlier.into_iter().take(rng.random_range(2..=3)).map(|from| (from, town)));
        if rng.random_bool(0.2) {
            writeln!(text, "[[node]]\nid = 't{town}'\nunavailability = {:e}", chance(rng) / 100.0)
                .unwrap();
        }
        if town > 1 {
            let customers = 1 << rng.random_range(0..10);
            writeln!(text, "[[service]]\nid = 's{town}'\nfrom = ['t0', 't1']\nto = 't{town}'\ncustomers = {customers}").unwrap();
        }
    }
    for (from, to) in &links {
        writeln!(
            text,
            "[[link]]\nfrom = 't{from}'\nto = 't{to}'\nunavailability = {:e}",
            chance(rng)
        )
        .unwrap();
    }
    for storm in 0..rng.random_range(0..=3) {
        let (eye, mut near) = (rng.random_range(0..points.len()), Vec::from_iter(&links));
        let away = |link: &(usize, usize)| distance(eye, link.0) + distance(eye, link.1);
        near.sort_by(|a, b| away(a).total_cmp(&away(b)));
        let members =
            near.iter().take(rng.random_range(4..25)).map(|(from, to)| format!("t{from}-t{to}"));
        let members = Vec::from_iter(members.chain((storm == 2).then(|| "storm0".into())));
        let (chance, hit) = (chance(rng) / 10.0, rng.random_range(0.15..0.6));
        writeln!(text, "[[risk]]\nid = 'storm{storm}'\nmembers = {members:?}\nunavailability = {chance:e}\nhit_probability = {hit}").unwrap();
    }
    Known::solved(&format!("towns {seed}"), &text)
}
