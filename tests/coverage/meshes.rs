//! Random meshes whose outages are rare.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Known;

/// A ring of 8 to 14 nodes with chords, link unavailabilities from 1e-7 to 1e-2, failing nodes and
/// two risks.
pub fn sparse(seed: u64) -> Known {
    mesh(seed, 8..15, 0.25, -7.0..-2.0)
}

/// Nine nodes with nearly all links, from 1e-3 to 1e-1. Their cuts have six events or more, so the
/// bounds are slow to close.
pub fn dense(seed: u64) -> Known {
    mesh(seed, 9..10, 0.97, -3.0..-1.0)
}

fn mesh(seed: u64, nodes: Range<usize>, density: f64, decades: Range<f64>) -> Known {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let nodes = rng.random_range(nodes);
    let mut links: BTreeSet<_> =
        (1..nodes).map(|node| (node - 1, node)).chain([(0, nodes - 1)]).collect();
    links.extend(
        (0..nodes)
            .flat_map(|to| (0..to).map(move |from| (from, to)))
            .filter(|_| rng.random_bool(density)),
    );
    let links: Vec<_> = links.into_iter().collect();
    let mut text = String::new();
    for (from, to) in &links {
        let unavailability = 10f64.powf(rng.random_range(decades.clone()));
        writeln!(
            text,
            "[[link]]\nfrom = 'n{from}'\nto = 'n{to}'\nunavailability = {unavailability:e}"
        )
        .unwrap();
    }
    // The odd nodes fail and the even ones end services, so that no single failure hides the rest.
    for node in (1..nodes).step_by(2) {
        let unavailability = 10f64.powf(rng.random_range(decades.clone()) - 1.0);
        writeln!(text, "[[node]]\nid = 'n{node}'\nunavailability = {unavailability:e}").unwrap();
    }
    for (risk, hit) in [(0, 1.0), (1, 0.2)] {
        let picks = (0..2 + 3 * risk).map(|_| links[rng.random_range(0..links.len())]);
        let members: BTreeSet<_> = picks.map(|(from, to)| format!("n{from}-n{to}")).collect();
        let (members, chance) =
            (Vec::from_iter(members), 10f64.powf(rng.random_range(decades.clone()) - 2.0));
        writeln!(text, "[[risk]]\nid = 'r{risk}'\nmembers = {members:?}\nunavailability = {chance:e}\nhit_probability = {hit}").unwrap();
    }
    text += "[[service]]\nid = 'pair'\nfrom = 'n0'\nto = 'n4'\ncustomers = 30\n";
    text += "[[service]]\nid = 'three'\nconnect = ['n2', 'n4', 'n6']\n";
    text += "[measures]\npairs = { among = ['n0', 'n2', 'n4', 'n6'] }\n";
    let mut known = Known::solved(&format!("mesh {seed}"), &text);
    // D is so near its ceiling that a float cannot show a miss.
    known.truths.retain(|row, _| row.0 != "connected_pairs");
    known
}
