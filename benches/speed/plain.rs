//! The loops that anyone would write first: one draw for each element in every trial, then one
//! pass or a union-find. Each returns the mean of what it counts, so that it can be checked.

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The wyrand generator, about the cheapest sound one, so that the yardstick is a hard one.
pub struct Dice(u64);

impl Dice {
    fn fails(&mut self, probability: f64) -> bool {
        self.0 = self.0.wrapping_add(0xa076_1d64_78bd_642f);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0xe703_7ed1_a0b4_28db);
        ((product >> 64) as u64 ^ product as u64) < (probability * 2f64.powi(64)) as u64
    }

    /// Draws every element of a series, as a plain loop does, even once one has failed.
    fn any_fails<const N: usize>(&mut self, series: [f64; N]) -> bool {
        series.into_iter().fold(false, |any, probability| any | self.fails(probability))
    }
}

fn mean_of(trials: u64, mut trial: impl FnMut(&mut Dice) -> u64) -> f64 {
    let mut dice = Dice(1);
    (0..trials).map(|_| trial(&mut dice)).sum::<u64>() as f64 / trials as f64
}

/// A binary tree with 16 ONUs on each last splitter: for each link, the link above it, counted
/// from 1, and whether it ends at an ONU.
pub fn binary_tree(stages: usize) -> Vec<(usize, bool)> {
    let (mut links, mut waiting) = (Vec::new(), vec![(0, 1)]);
    while let Some((above, stage)) = waiting.pop() {
        links.push((above, stage == stages));
        let branches = [0, 16, 2][(stages - stage).min(2)];
        waiting.extend(std::iter::repeat_n((links.len(), stage + 1), branches));
    }
    links
}

/// Lost ONUs.
pub fn tree(links: &[(usize, bool)], probability: f64, trials: u64) -> f64 {
    let mut lit = vec![true; links.len() + 1];
    mean_of(trials, |dice| {
        let mut lost = 0;
        for (link, &(above, is_onu)) in links.iter().enumerate() {
            let is_lit = lit[above] & !dice.fails(probability);
            lit[link + 1] = is_lit;
            lost += u64::from(!is_lit & is_onu);
        }
        lost
    })
}

pub fn grid(side: u32) -> Vec<(u32, u32)> {
    let links_of = |node: u32| {
        let right = (node % side + 1 < side).then_some((node, node + 1));
        right.into_iter().chain((node + side < side * side).then_some((node, node + side)))
    };
    (0..side * side).flat_map(links_of).collect()
}

fn find(roots: &mut [u32], mut node: u32) -> u32 {
    while roots[node as usize] != node {
        roots[node as usize] = roots[roots[node as usize] as usize];
        node = roots[node as usize];
    }
    node
}

fn mesh(
    links: &[(u32, u32)],
    probability: f64,
    trials: u64,
    mut count: impl FnMut(&mut [u32]) -> u64,
) -> f64 {
    let nodes = links.iter().map(|&(from, to)| from.max(to)).max().unwrap_or(0) + 1;
    let mut roots = vec![0; nodes as usize];
    mean_of(trials, |dice| {
        roots.iter_mut().zip(0..).for_each(|(root, node)| *root = node);
        for &(from, to) in links {
            if !dice.fails(probability) {
                let root = find(&mut roots, from);
                roots[root as usize] = find(&mut roots, to);
            }
        }
        count(&mut roots)
    })
}

/// Whether the first node is cut off from the last.
pub fn corners(links: &[(u32, u32)], probability: f64, trials: u64) -> f64 {
    mesh(links, probability, trials, |roots| {
        u64::from(find(roots, 0) != find(roots, roots.len() as u32 - 1))
    })
}

/// Lost ordered pairs.
pub fn all_pairs(links: &[(u32, u32)], probability: f64, trials: u64) -> f64 {
    let mut sizes = Vec::new();
    mesh(links, probability, trials, |roots| {
        sizes.clear();
        sizes.resize(roots.len(), 0u64);
        (0..roots.len() as u32).for_each(|node| sizes[find(roots, node) as usize] += 1);
        sizes.iter().map(|size| size * (roots.len() as u64 - size)).sum()
    })
}

/// Whether the path is down: `sf-mn`, 6 rings of 15 spans of 200 km, 6 hops.
pub fn ring_chain(trials: u64) -> f64 {
    let (span, core, add_drop, access) = (1.1e-3, 5.5e-6, 5.5e-6, 4.5e-5);
    mean_of(trials, |dice| {
        let mut down = dice.any_fails([access, add_drop, access, add_drop]);
        let mut exits = [false; 2];
        for ring in 0..6 {
            let cores: [bool; 15] = std::array::from_fn(|_| dice.fails(core));
            let spans: [bool; 15] = std::array::from_fn(|_| dice.fails(span));
            let forward = cores[..7].contains(&true) | spans[..6].contains(&true);
            down |= forward & (cores[7..].contains(&true) | spans[6..].contains(&true));
            let mut gateway = |side: usize, entry: usize| {
                exits[side] | cores[entry] | dice.any_fails([add_drop; 2])
            };
            down |= if ring == 0 { cores[0] } else { gateway(0, 0) & gateway(1, 14) };
            exits = [cores[6], cores[7]];
        }
        u64::from(down | exits[0])
    })
}

/// Lost users: TWDM, scheme B, urban, 102 of 512 users in business.
pub fn ng_pon2(trials: u64) -> f64 {
    let fibre = |km: f64| km * 0.3 / 8760.0;
    mean_of(trials, |dice| {
        let mut head = |km: f64| dice.any_fails([4e-6, 9e-6, 2.2e-5, fibre(km)]);
        let shared = head(4.0) & head(12.0) | dice.fails(1e-7);
        let user_lost = |user: u32| {
            let mut line = || dice.any_fails([fibre(2.5), 1.1e-5]);
            let own = if user < 102 { line() & line() | dice.fails(6e-6) } else { line() };
            u64::from(shared | own | dice.fails(2.55e-5))
        };
        (0..512).map(user_lost).sum()
    })
}

/// Lost cells: scheme 1, urban, half of each feeder in the main feeder.
pub fn hybrid(trials: u64) -> f64 {
    let halves = [11.5 * 1.2e-5, 19.0 * 1.2e-5];
    mean_of(trials, |dice| {
        let heads = halves.map(|fibre| dice.any_fails([1.3e-6, fibre, 9e-6, 2.2e-5]));
        let mains = [(); 2].map(|()| halves.map(|fibre| dice.fails(fibre)));
        let awgs = [(); 2].map(|()| dice.fails(6e-6));
        let pair_lost = |_| {
            let own = [0, 1].map(|side| dice.any_fails([2.5 * 8e-6, 4e-6, 2.55e-5]) | awgs[side]);
            let radio = dice.fails(3.3e-5);
            let lost = [0, 1].map(|side| {
                let feeds = heads.map(|head| head | dice.fails(4e-6));
                let direct = own[side] | (feeds[0] | mains[side][0]) & (feeds[1] | mains[side][1]);
                u64::from(direct & (radio | own[1 - side] | mains[1 - side][1] | feeds[1]))
            });
            lost[0] + lost[1]
        };
        (0..80).map(pair_lost).sum()
    })
}

/// Only draws the gap to each failure, and does nothing with it. Returns the failures in a trial.
pub fn gaps_alone(failures_per_trial: f64, trials: u64) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut left, mut failures) = (failures_per_trial * trials as f64, 0u64);
    while left > 0.0 {
        left -= random.sample::<f64, _>(Exp1);
        failures += 1;
    }
    failures as f64 / trials as f64
}
