use super::Coordinate;
use super::grid::{Dimension, region};

/// Describes where `holds` is true, over u = 5, 4 .. 1 and three schemes.
fn described(holds: impl Fn(u32, &str) -> bool) -> String {
    let mut dimensions = ["u", "scheme"].map(|key| Dimension::new(key.into(), 15));
    let mut points = Vec::new();
    for u in (1..=5).rev() {
        for scheme in ["a", "b", "c"] {
            dimensions[0].push(&Coordinate::Number(u.into()));
            dimensions[1].push(&Coordinate::Text(scheme.into()));
            points.push((points.len(), holds(u, scheme)));
        }
    }
    dimensions.iter_mut().for_each(Dimension::sort_values);
    region(&dimensions, points)
}

#[test]
fn a_region_names_only_the_keys_that_matter() {
    assert_eq!(described(|_, _| true), "everywhere");
    assert_eq!(described(|_, _| false), "nowhere");
    assert_eq!(described(|u, _| u <= 3), "u from 1 to 3");
    assert_eq!(described(|u, _| u != 4), "u from 1 to 3 or = 5");
    assert_eq!(described(|_, scheme| scheme != "b"), "scheme = a or = c");
}

#[test]
fn a_border_that_moves_is_described_for_each_side() {
    assert_eq!(
        described(|u, scheme| scheme == "a" || (scheme == "b" && u <= 2)),
        "scheme = a; scheme = b and u from 1 to 2"
    );
}
