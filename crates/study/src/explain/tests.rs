use fibercut_model::random::{assert_close, for_each_state, small_model};
use fibercut_model::{NETWORK, merged_terms};

use super::*;

struct EnumeratedState {
    /// One bit for each event that has occurred.
    bits: usize,
    probability: f64,
    /// For each service: whether it is down.
    down: Vec<bool>,
}

type States = Vec<EnumeratedState>;

fn states(model: &Model) -> States {
    let mut states = Vec::new();
    for_each_state(&model.system, |bits, probability, state| {
        let down = model.service_gates.iter().map(|&gate| state.is_down(gate)).collect();
        states.push(EnumeratedState { bits: bits as usize, probability, down });
    });
    states
}

/// A subject's loss in a state. The network leaves out services that are never up.
fn loss(model: &Model, states: &States, subject: &str, bits: usize) -> f64 {
    let services =
        model.network.services.iter().enumerate().filter(|&(at, _)| states[bits].down[at]);
    let weight = |(at, service): (usize, &fibercut_model::Service)| match subject {
        NETWORK if !states[0].down[at] => service.customers as f64,
        _ => f64::from(service.name == subject),
    };
    services.map(weight).sum()
}

/// The mean loss over the states that pass a test.
fn mean_given(model: &Model, states: &States, subject: &str, test: impl Fn(usize) -> bool) -> f64 {
    let passing = || states.iter().filter(|state| test(state.bits));
    let lost: f64 =
        passing().map(|state| state.probability * loss(model, states, subject, state.bits)).sum();
    lost / passing().map(|state| state.probability).sum::<f64>()
}

fn bit_of(model: &Model, name: &str) -> usize {
    1 << model.system.event_ids().position(|event| model.event_name(event) == name).unwrap()
}

fn own_events(model: &Model) -> Vec<(usize, ElementId)> {
    model.own_events().map(|(event, id, _)| (1 << event.index(), id)).collect()
}

fn explained(model: &Model, request: &Request) -> Explanation {
    explain(model, &Extremes::default(), request, &Control::new()).unwrap()
}

#[test]
fn importance_agrees_with_enumeration() {
    let mut infinite = 0;
    for seed in 0..200 {
        let model = small_model(seed);
        let (states, found) = (states(&model), explained(&model, &Request::default()));
        assert_eq!(found.importance.len(), found.subjects.len() * own_events(&model).len());
        for row in &found.importance {
            let (bit, context) = (bit_of(&model, &row.element), (seed, row));
            let mean = mean_given(&model, &states, &row.subject, |_| true);
            let [without, with] = [0, bit].map(|wanted| {
                mean_given(&model, &states, &row.subject, |bits| bits & bit == wanted)
            });
            assert_eq!(row.method, ImportanceMethod::Exact);
            assert!((row.birnbaum - (with - without)).abs() <= 1e-12 * with, "{context:?}");
            if mean == 0.0 {
                assert_eq!(
                    [row.fussell_vesely, row.risk_achievement, row.risk_reduction],
                    [None; 3]
                );
                continue;
            }
            assert!(
                (row.fussell_vesely.unwrap() - (1.0 - without / mean)).abs() < 1e-11,
                "{context:?}"
            );
            assert_close(row.risk_achievement.unwrap(), with / mean, 1e-11, context);
            assert_close(1.0 / row.risk_reduction.unwrap(), without / mean, 1e-11, context);
            infinite += usize::from(without == 0.0);
        }
    }
    assert!(infinite > 20);
}

#[test]
fn cut_sets_their_shares_and_single_points_agree_with_enumeration() {
    for seed in 0..200 {
        let model = small_model(seed);
        let (states, found) =
            (states(&model), explained(&model, &Request { cut_sets: 4, ..Request::default() }));
        assert!(found.cut_sets.is_sorted_by(|a, b| a.probability >= b.probability));
        for subject in found.subjects.iter().filter(|subject| subject.subject != NETWORK) {
            let name = &subject.subject;
            let is_down = |bits: usize| loss(&model, &states, name, bits) > 0.0;
            let is_minimal =
                |bits: usize| (0..16).all(|at| bits >> at & 1 == 0 || !is_down(bits ^ 1 << at));
            let chance_of = |cuts: &[usize]| -> f64 {
                states
                    .iter()
                    .filter(|state| cuts.iter().any(|&cut| cut & !state.bits == 0))
                    .map(|state| state.probability)
                    .sum()
            };
            let mut minimal: Vec<_> =
                (0..states.len()).filter(|&bits| is_down(bits) && is_minimal(bits)).collect();
            minimal.sort_by(|&a, &b| chance_of(&[b]).total_cmp(&chance_of(&[a])));
            let (outage, mut listed) = (chance_of(&minimal), Vec::new());
            for cut in found.cut_sets.iter().filter(|cut| cut.subject == *name) {
                assert_close(cut.probability, chance_of(&[minimal[listed.len()]]), 1e-5, seed);
                listed.push(cut.elements.iter().map(|element| bit_of(&model, element)).sum());
                assert!(minimal.contains(&listed[listed.len() - 1]), "{seed}");
                assert_close(cut.share.unwrap(), cut.probability / outage, 1e-10, seed);
                assert_close(
                    cut.cumulative_share.unwrap(),
                    chance_of(&listed) / outage,
                    1e-10,
                    seed,
                );
            }
            assert_eq!(listed.len(), minimal.len().min(4), "{seed}");
            assert_eq!(subject.likeliest_unlisted == Some(0.0), minimal.len() <= 4, "{seed}");
            let points =
                found.single_points_of_failure.iter().filter(|point| point.subject == *name);
            let points: usize = points.map(|point| bit_of(&model, &point.element)).sum();
            assert_eq!(
                points,
                minimal.iter().filter(|cut| cut.count_ones() == 1).sum::<usize>(),
                "{seed}"
            );
        }
    }
}

#[test]
fn an_impact_factor_is_the_customers_lost_alone_times_the_unavailability() {
    for seed in 0..200 {
        let model = small_model(seed);
        let (states, found) = (states(&model), explained(&model, &Request::default()));
        let own: usize = own_events(&model).iter().map(|&(bit, _)| bit).sum();
        assert_eq!(found.failure_impact_factors.len(), own.count_ones() as usize);
        for row in &found.failure_impact_factors {
            let bit = bit_of(&model, &row.element);
            let lost = mean_given(&model, &states, NETWORK, |bits| bits & own == bit);
            let unavailability = model.network.elements[row.id].failure.unavailability.get();
            assert_close(row.failure_impact_factor, lost * unavailability, 1e-10, (seed, row));
        }
    }
}

#[test]
fn a_what_if_agrees_with_the_states_in_which_the_elements_are_down() {
    for seed in 0..200 {
        let model = small_model(seed);
        let (bits, failed): (Vec<_>, Vec<_>) =
            own_events(&model).into_iter().rev().take(1 + seed as usize % 2).unzip();
        let (states, down) = (states(&model), bits.iter().sum::<usize>());
        let what_if = explained(&model, &Request { failed, ..Request::default() }).what_if.unwrap();
        let mut rest = 0.0;
        for (at, service) in model.network.services.iter().enumerate() {
            let (was_down, is_cut_off) = (states[0].down[at], states[down].down[at]);
            let is_listed = what_if.cut_off.iter().any(|cut| cut.service == service.name);
            assert_eq!(is_listed, is_cut_off && !was_down);
            let row = what_if.exposure.iter().find(|row| row.subject == service.name);
            assert_eq!(row.is_none(), is_cut_off);
            let Some(row) = row else { continue };
            let during = mean_given(&model, &states, &service.name, |bits| bits & down == down);
            assert_close(row.during.exact.unwrap(), during, 1e-10, seed);
            assert_close(
                row.before.exact.unwrap(),
                mean_given(&model, &states, &service.name, |_| true),
                1e-10,
                seed,
            );
            rest += during * service.customers as f64;
        }
        if let Some(row) = what_if.exposure.iter().find(|row| row.subject == NETWORK) {
            assert_close(row.during.exact.unwrap(), rest, 1e-10, seed);
        }
    }
}

#[test]
fn importance_from_all_the_cut_sets_is_the_exact_one_but_marked() {
    let control = Control::new();
    for seed in 0..100 {
        let model = small_model(seed);
        let (system, gate) = (&model.system, model.service_gates[0]);
        let (terms, budget) = (merged_terms([(gate, 1)]), &quick_budget(&control));
        let (cuts, _) = likeliest_cut_sets(system, gate, usize::MAX, Budget::unlimited(&control));
        let Some(marked) = ImportanceBasis::from_cuts(system, &cuts, budget) else {
            assert!(cuts.is_empty());
            continue;
        };
        let exact = ImportanceBasis::from_model(system, &terms, budget).unwrap();
        let (exact, _) = exact.rows(&model, "s0", &terms, usize::MAX, &control);
        let (marked, _) = marked.rows(&model, "s0", &terms, usize::MAX, &control);
        for row in marked {
            let truth = exact.iter().find(|truth| truth.id == row.id).unwrap();
            assert_eq!(row.method, ImportanceMethod::CutSets);
            assert_close(
                row.risk_achievement.unwrap(),
                truth.risk_achievement.unwrap(),
                1e-10,
                seed,
            );
            assert_close(
                1.0 / row.risk_reduction.unwrap(),
                1.0 / truth.risk_reduction.unwrap(),
                1e-10,
                seed,
            );
        }
    }
}

#[test]
fn a_what_if_says_all_that_the_network_compiled_with_those_elements_down_does() {
    for seed in 0..300 {
        let model = small_model(seed);
        let failed = ElementId::new(seed as usize % model.network.elements.len());
        let mut network = (*model.network).clone();
        network.elements[failed].failure.unavailability = Probability::ONE;
        let request = Request { cut_sets: 1000, ..Request::default() };
        let expected = explained(&Model::compile(network).unwrap(), &request);
        let found = explained(&model, &Request { failed: vec![failed], ..request });
        let figures = |found: &Explanation| {
            let cuts = found
                .cut_sets
                .iter()
                .map(|cut| (format!("{} {:?}", cut.subject, cut.elements), cut.probability));
            let points = found
                .single_points_of_failure
                .iter()
                .map(|point| (format!("{} needs {}", point.subject, point.element), 1.0));
            let ranks = found
                .importance
                .iter()
                .map(|rank| (format!("{} by {}", rank.subject, rank.element), rank.birnbaum));
            let factors = found
                .failure_impact_factors
                .iter()
                .map(|factor| (factor.element.clone(), factor.customers));
            std::collections::BTreeMap::from_iter(cuts.chain(points).chain(ranks).chain(factors))
        };
        let (found, expected) = (figures(&found), figures(&expected));
        assert!(found.keys().eq(expected.keys()), "{seed}: {found:?} for {expected:?}");
        for ((name, found), expected) in found.into_iter().zip(expected.into_values()) {
            assert!((found - expected).abs() <= 1e-9 * expected + 1e-12, "{seed}, {name}");
        }
    }
}

#[test]
fn with_capacities_importance_and_causes_agree_with_the_slow_placer() {
    let (mut negative, mut without_room) = (0, 0);
    for seed in 0..150 {
        let model = fibercut_model::small_placed_model(seed);
        let mut all = States::new();
        for_each_state(&model.system, |bits, probability, state| {
            let rows = fibercut_model::slow_rows(&model, state);
            let down =
                rows[..model.network.services.len()].iter().map(|&value| value > 0.0).collect();
            all.push(EnumeratedState { bits: bits as usize, probability, down });
        });
        let found = explained(&model, &Request::default());
        for subject in &found.subjects {
            let truth = mean_given(&model, &all, &subject.subject, |_| true);
            assert_close(subject.value.exact.unwrap(), truth, 1e-9, (seed, subject));
        }
        for row in found.importance.iter().filter(|row| row.method == ImportanceMethod::Exact) {
            let bit = bit_of(&model, &row.element);
            let [up, down] = [0, bit]
                .map(|state| mean_given(&model, &all, &row.subject, |bits| bits & bit == state));
            assert!((row.birnbaum - (down - up)).abs() <= 1e-8 * up.max(down), "{seed}: {row:?}");
            negative += usize::from(row.birnbaum < 0.0);
        }
        for cut in &found.cut_sets {
            let bits = cut.elements.iter().map(|name| bit_of(&model, name)).sum::<usize>();
            let is_down = |bits| loss(&model, &all, &cut.subject, bits) > 0.0;
            assert!(is_down(bits), "{seed}: {cut:?}");
            assert!(
                !cut.no_room || (0..bits).all(|fewer| fewer & !bits != 0 || !is_down(fewer)),
                "{seed}: {cut:?}"
            );
            without_room += usize::from(cut.no_room);
        }
    }
    assert!(negative > 0 && without_room > 100, "{negative} {without_room}");
}

#[test]
fn promises_are_the_quantiles_of_the_slow_placer() {
    for seed in 0..150 {
        let model = fibercut_model::small_placed_model(seed);
        let row =
            model.rows.iter().position(|row| row.measure.as_str() == "lost_traffic_gbps").unwrap();
        let mut losses = Vec::new();
        for_each_state(&model.system, |_, chance, state| {
            losses.push((fibercut_model::slow_rows(&model, state)[row], chance))
        });
        let traffic = explained(&model, &Request::default()).traffic.unwrap();
        let less_than = |gbps: f64| {
            losses
                .iter()
                .filter(|&&(lost, _)| traffic.demand_gbps - lost < gbps)
                .map(|&(_, chance)| chance)
                .sum::<f64>()
        };
        for promise in &traffic.promises {
            // Every amount is a multiple of 2.5.
            assert!(
                less_than(promise.gbps) <= 1.0 - promise.level
                    && less_than(promise.gbps + 1.0) > 1.0 - promise.level,
                "{seed}"
            );
        }
        traffic.curve.iter().for_each(|point| {
            assert!((point.probability_of_less - less_than(point.gbps)).abs() < 1e-12, "{seed}")
        });
    }
}
