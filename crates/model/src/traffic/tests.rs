use fibercut_base::graph::{DisjointPairs, MinCostFlow, RouteEnds};
use rayon::prelude::*;

use super::random::*;
use super::*;
use crate::random::{assert_close, for_each_state};
use crate::{Route, RouteLimits, Router};

#[test]
fn every_row_agrees_with_the_slow_placer_in_every_state() {
    let without_room = |seed| {
        let model = small_placed_model(seed);
        let (placed, outputs) = (model.placed().unwrap(), model.system.output_ids());
        let (mut fast, mut count) = (PlacedState::new(&placed), 0);
        for_each_state(&model.system, |bits, _, state| {
            fast.set(|event| bits >> event.index() & 1 == 1);
            let [whole, excess] =
                [Part::Whole, Part::Excess].map(|part| fast.values(&outputs, part));
            for (row, expected) in model.rows.iter().zip(slow_rows(&model, state)) {
                let of = |all: &[(u32, f64)]| {
                    all.iter()
                        .find(|&&(output, _)| output as usize == row.output.index())
                        .map_or(0.0, |&(_, value)| value)
                };
                let output = model.system.outputs[row.output];
                let cut_off = output.scale.apply(state.loss(output.loss));
                assert_close(of(&whole), expected, 1e-12, (seed, bits, row));
                assert_close(cut_off + of(&excess), expected, 1e-12, (seed, bits, row));
                assert!(row.is_placed || of(&excess) == 0.0, "{seed}: {row:?}");
            }
            count += usize::from(!fast.without_room.is_empty());
        });
        count
    };
    assert!((0..400).into_par_iter().map(without_room).filter(|&count| count > 0).count() > 200);
}

#[test]
fn picked_routes_are_the_best_of_all() {
    for seed in 0..400 {
        let network = small_placed_model(seed).network;
        let router = Router::new(&network);
        let (pairs, mut flow) = (DisjointPairs::new(&router.graph), MinCostFlow::default());
        let whole = |route: &Route| {
            hops(&network, route).iter().map(|&(link, _)| length(&network, link)).sum::<i64>()
        };
        let cost = |one: &Route, other: &Route| {
            (
                one.iter().filter(|element| other.contains(element)).count(),
                whole(one) + whole(other),
            )
        };
        for (from, to) in network.services.iter().filter_map(|service| service.ends()) {
            let ends = RouteEnds { sources: &router.vertices(from), target: router.vertex(to) };
            let mut pick = |pairs| router.pick((ends, RouteLimits::default()), pairs, &mut flow);
            let paths = all_paths(&network, from, to);
            assert_eq!(pick(None).first(), paths.iter().min_by_key(|path| whole(path)), "{seed}");

            let pair = pick(Some(&pairs));
            let best =
                paths.iter().flat_map(|one| paths.iter().map(|other| cost(one, other))).min();
            assert_eq!(
                pair.first().zip(pair.last()).map(|(first, last)| cost(first, last)),
                best,
                "{seed}"
            );
            assert!(
                pair.iter().all(|route| paths.contains(route)) && pair.is_sorted_by_key(whole),
                "{seed}"
            );
        }
    }
}
