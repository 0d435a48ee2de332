//! Layouts of each shape.

use fibercut_base::geo::{GeoPoint, Position};
use fibercut_base::units::{Latitude, Longitude};
use fibercut_model::random::small_model;
use fibercut_model::{Link, OwnFailure};
use fibercut_scenario::Scenario;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::geometry::{PagePoint, WIDTH};
use super::labels::{LabelPriority, OccupancyGrid};
use super::layout::SymbolKind;
use super::*;

fn network(
    places: &[Option<Position>],
    links: impl IntoIterator<Item = (usize, usize)>,
) -> Network {
    let mut network = Network::default();
    for (number, &place) in places.iter().enumerate() {
        network.add(format!("n{number}"), OwnFailure::NEVER, Role::Node(place));
    }
    for (from, to) in links {
        let (from, to) = (ElementId::new(from), ElementId::new(to));
        let link = Link::between(from, to);
        network.add("link", OwnFailure::NEVER, Role::Link(link));
    }
    network
}

fn globe(lat: f64, lon: f64) -> Option<Position> {
    Some(Position::Globe(GeoPoint {
        lat: Latitude::new(lat).ok()?,
        lon: Longitude::new(lon).ok()?,
    }))
}

fn template(keys: &str) -> Network {
    std::sync::Arc::unwrap_or_clone(
        Scenario::parse(&format!("[template]\n{keys}")).unwrap().build().unwrap().model.network,
    )
}

/// Also checks what holds of every layout.
#[track_caller]
fn arranged(network: &Network, kept: &[usize]) -> GraphLayout {
    let graph = DrawnGraph::of(network);
    let layout = arrange(&graph, kept);
    for PagePoint { x, y } in layout.symbols.iter().map(|symbol| symbol.at) {
        assert!(
            (6.0..WIDTH - 6.0).contains(&x) && (6.0..layout.height - 6.0).contains(&y),
            "{x} {y}"
        );
    }
    for (node, &symbol) in layout.symbol_of.iter().enumerate() {
        let symbol = &layout.symbols[symbol];
        assert!(
            symbol.kind == SymbolKind::Fold || symbol.label == graph.name(node),
            "{}",
            symbol.label
        );
    }
    layout
}

fn distance(layout: &GraphLayout, a: usize, b: usize) -> f64 {
    (layout.symbols[layout.symbol_of[a]].at - layout.symbols[layout.symbol_of[b]].at).length()
}

#[test]
fn a_map_across_the_antimeridian_keeps_its_distances() {
    let places = [globe(-18.0, 178.0), globe(-18.0, -179.0), globe(-15.0, 178.0)];
    let layout = arranged(&network(&places, [(0, 1), (0, 2)]), &[]);
    let [west, east, north] = [0, 1, 2].map(|node| layout.symbols[node].at);
    assert!(west.x < east.x && north.y < west.y);
    // Three degrees of a great circle are 333.6 km, and cos 18° of that along the parallel.
    let kilometres = |to| distance(&layout, 0, to) * layout.kilometres_per_pixel.unwrap();
    assert!((kilometres(1) - 317.3).abs() < 1.0 && (kilometres(2) - 333.6).abs() < 1.0);
}

#[test]
fn a_world_map_is_cut_where_there_are_no_nodes() {
    let places = [globe(1.0, 104.0), globe(21.0, -158.0), globe(41.0, -74.0)];
    let layout = arranged(&network(&places, [(0, 1), (1, 2)]), &[]);
    assert!(layout.symbols.is_sorted_by(|a, b| a.at.x < b.at.x));
}

#[test]
fn a_node_without_coordinates_stands_near_its_neighbours() {
    let places = [globe(50.0, 0.0), globe(50.0, 9.0), None, None, globe(55.0, 4.0), None];
    let layout = arranged(&network(&places, [(0, 2), (2, 1), (4, 3)]), &[]);
    assert!(distance(&layout, 3, 4) < 20.0);
    assert!(distance(&layout, 0, 2) + distance(&layout, 2, 1) < distance(&layout, 0, 1) + 40.0);
    assert_eq!(
        layout.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Guessed).count(),
        3
    );
}

#[test]
fn a_long_ring_is_folded_around_the_kept_nodes() {
    let ring = network(&[None; 1000], (0..1000).map(|node| (node, (node + 1) % 1000)));
    let layout = arranged(&ring, &[333, 334]);
    assert!(layout.caption.starts_with("A ring") && layout.symbols.len() < 24);
    assert!(
        [333, 334]
            .iter()
            .all(|&node| layout.symbols[layout.symbol_of[node]].kind == SymbolKind::Node)
    );
}

#[test]
fn a_tree_with_a_mesh_and_spare_fibres_is_folded_around_the_kept_nodes() {
    for extras in
        ["", "wireless = 1", "wireless = 2", "wireless = 4096", "wireless = 9\nprotection = 'onu'"]
    {
        let tree = template(&format!(
            "kind = 'pon-tree'\nshape = 'binary'\nstages = 9\nsplit = 32\nlink_unavailability = 1e-3\n{extras}"
        ));
        let layout = arranged(&tree, &[3000]);
        assert!(
            layout.caption.starts_with("A tree with 4,096 end nodes"),
            "{extras}: {}",
            layout.caption
        );
        assert!(layout.symbols.len() < 80, "{extras}");
        assert_eq!(layout.symbols[layout.symbol_of[3000]].kind, SymbolKind::Node);
    }
}

#[test]
fn a_ring_with_a_spur_is_no_tree() {
    let links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (2, 5)];
    assert!(arranged(&network(&[None; 6], links), &[]).caption.starts_with("Arranged"));
}

#[test]
fn a_grid_comes_out_with_even_links() {
    let along = (0..100).filter(|node| node % 10 < 9).map(|node| (node, node + 1));
    let links: Vec<_> = along.chain((0..90).map(|node| (node, node + 10))).collect();
    let layout = arranged(&network(&[None; 100], links.clone()), &[]);
    let lengths = || links.iter().map(|&(a, b)| distance(&layout, a, b));
    assert!(lengths().fold(0.0, f64::max) < 1.3 * lengths().fold(f64::MAX, f64::min));
}

#[test]
fn any_graph_with_any_positions_stays_on_the_page() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..600 {
        let (count, kind) = (rng.random_range(1..70), rng.random_range(0..5));
        let size = [0.0, 1e-300, 1.0, 1e308][rng.random_range(0..4)];
        let mut place = |_| {
            let [x, y] = [(); 2].map(|()| rng.random_range(-1.0..=1.0f64));
            match kind {
                0 if x > -0.5 => globe(90.0 * y, 180.0 * x),
                1 => Some(Position::Schematic { x: x * size, y: y * size }),
                2 => Some(Position::Schematic { x, y: y / 30.0 }),
                _ => None,
            }
        };
        let places: Vec<_> = (0..count).map(&mut place).collect();
        let mut links: Vec<_> = (1..count).map(|node| (rng.random_range(0..node), node)).collect();
        for _ in 0..rng.random_range(0..3) {
            links.push((rng.random_range(0..count), rng.random_range(0..count)));
        }
        links.drain(..links.len().min([0, 0, 5][rng.random_range(0..3)]));
        arranged(&network(&places, links), &[rng.random_range(0..count)]);
    }
}

#[test]
fn every_kind_of_element_can_be_marked() {
    for seed in 0..100 {
        let network = small_model(seed).network;
        let all = network
            .element_ids()
            .zip(1..)
            .map(|(element, rank)| MarkedElement { element, mark: super::Mark::Weak(rank) });
        let drawing = draw(&network, &all.collect::<Vec<_>>()).unwrap();
        assert!(!drawing.figure.into_string().contains("NaN"), "model {seed}");
        assert!(network.nodes().all(|node| drawing.shown[node.index()]));
    }
}

#[test]
fn labels_neither_overlap_nor_leave_the_page() {
    let (mut rng, mut room) = (Xoshiro256PlusPlus::seed_from_u64(1), OccupancyGrid::new(300.0));
    let mut placed: Vec<(PagePoint, f64)> = Vec::new();
    for _ in 0..300 {
        let anchor = PagePoint::new(rng.random_range(0.0..WIDTH), rng.random_range(0.0..300.0));
        let text = "W".repeat(rng.random_range(1..60));
        if let Some(label) = room.place(&text, anchor, 3.0, LabelPriority::Required) {
            let (at, half) = (label.centre, label.width / 2.0);
            assert!(at.x > half && at.x < WIDTH - half && (7.0..293.0).contains(&at.y));
            let clear = |&(other, its_half): &(PagePoint, f64)| {
                (at.x - other.x).abs() >= half + its_half || (at.y - other.y).abs() >= 14.0
            };
            assert!(placed.iter().all(clear));
            placed.push((at, half));
        }
    }
    assert!((50..300).contains(&placed.len()), "{}", placed.len());
}
