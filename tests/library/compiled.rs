//! A scenario that is compiled once gives the reference values at other failure data.

use std::time::Duration;

use fibercut::{CompiledScenario, Control, Options, Scenario};

use crate::refusals::assert_refused;

fn compiled(case: &str) -> CompiledScenario {
    let scenario = Scenario::load(format!("tests/data/cases/{case}.toml")).unwrap();
    CompiledScenario::new(&scenario, &Options::default()).unwrap()
}

/// The cases are one graph. In the first, only links fail; in the last, nodes do too.
#[test]
fn one_case_solves_the_others() {
    let expected = std::fs::read_to_string("tests/data/cases/expected.csv").unwrap();
    let first = compiled("dodecahedron-1e-1");
    for case in ["dodecahedron-1e-6", "dodecahedron-nodes", "dodecahedron-1e-3"] {
        let other = compiled(case);
        let data = other.unavailabilities();
        let of_element = |id| data[other.position(id).unwrap()];
        let data: Vec<_> = first.elements().into_iter().map(of_element).collect();
        let found = first.solve(&data).unwrap().rows[0].exact.unwrap();
        let line = expected.lines().find(|line| line.starts_with(case)).unwrap();
        let truth: f64 = line.rsplit(',').next().unwrap().parse().unwrap();
        assert!((found / truth - 1.0).abs() < 1e-10, "{case}: {found:e} against {truth:e}");
    }
}

#[test]
fn many_sets_and_bare_values_are_those_of_one_solve() {
    let compiled = compiled("dodecahedron-nodes");
    let sets = [0.1, 0.0, 1e-5].map(|each| vec![each; compiled.elements().len()]);
    let each = compiled.solve_each(&sets.concat(), &Control::new(), |results| results).unwrap();
    assert_eq!(each, sets.each_ref().map(|set| compiled.solve(set).unwrap()));
    let values = compiled.exact_values(&sets[0], Duration::MAX).unwrap();
    assert_eq!(values.unwrap()[0], each[0].rows[0].exact.unwrap());
    assert_eq!(compiled.exact_values(&sets[0], Duration::ZERO).unwrap(), None);
}

#[test]
fn sets_in_vector_lanes_have_the_values_of_one_solve() {
    for case in ["dodecahedron-1e-1", "dodecahedron-nodes", "metro-ring-risks"] {
        let compiled = compiled(case);
        let count = compiled.elements().len();
        // Eleven sets leave five lanes empty, and give the perfect nodes a chance to fail.
        let sets: Vec<_> = (0..11 * count).map(|at| 10f64.powi(-1 - (at % 7) as i32)).collect();
        let found = compiled.exact_values_of_each(&sets, &Control::new()).unwrap();
        assert_eq!(found.len(), 11);
        for (set, values) in sets.chunks(count).zip(found) {
            for (row, value) in compiled.solve(set).unwrap().rows.iter().zip(values.expect(case)) {
                assert!((value / row.exact.unwrap() - 1.0).abs() < 1e-10, "{case}: {row:?}");
            }
        }
    }
}

#[test]
fn wrong_data_is_refused() {
    let compiled = compiled("dodecahedron-1e-1");
    assert_refused(compiled.solve(&[0.1]), "1 unavailabilities for 50 elements");
    assert_refused(compiled.position("u0-u9999"), "u0-u9999");
    for wrong in [-0.1, 1.5, f64::NAN] {
        let mut data = compiled.unavailabilities();
        data[compiled.position("u0-v0").unwrap()] = wrong;
        assert_refused(compiled.solve(&data), "u0-v0");
    }
}
