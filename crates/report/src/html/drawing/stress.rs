//! Stress layout, for any graph: distances on the page follow the number of hops.
//!
//! Each component starts from pivot MDS (Brandes and Pich, "Eigensolver methods for progressive
//! multidimensional scaling of large data"). A small one is then improved by stress majorisation
//! (Gansner, Koren and North, "Graph drawing by stress majorization"). Nothing is random.

use fibercut_base::graph::{Adjacency, VertexId};
use fibercut_base::sorting::CompactSort;

use super::geometry::{PagePoint, Viewport, corners};
use super::graph::DrawnGraph;
use super::layout::GraphLayout;

const PIVOTS: usize = 24;
const POWER_ROUNDS: usize = 60;
const MAX_STRESSED_NODES: usize = 1500;
/// The pairs of nodes that majorisation may visit, over all rounds and components.
const STRESS_WORK: usize = 40_000_000;
const MAX_STRESS_ROUNDS: usize = 300;
const MAX_HOP_PIXELS: f64 = 170.0;

pub(super) fn stress(graph: &DrawnGraph) -> GraphLayout {
    let count = graph.nodes.len();
    let (mut seen, mut components) = (vec![false; count], Vec::<Vec<usize>>::new());
    let mut numbers = vec![0; count];
    for node in 0..count {
        if !seen[node] {
            let component: Vec<_> =
                graph.breadth_first(&[node], &mut seen).iter().map(|&(found, _)| found).collect();
            component.iter().enumerate().for_each(|(number, &node)| numbers[node] = number);
            components.push(component);
        }
    }
    components.compact_sort_by_key(|component| std::cmp::Reverse(component.len()));
    let sizes = components.iter().map(Vec::len).filter(|&size| size <= MAX_STRESSED_NODES);
    let pairs: usize = sizes.map(|size| size * size).sum();
    let rounds = (STRESS_WORK / pairs.max(1)).min(MAX_STRESS_ROUNDS);

    let mut figures = Vec::with_capacity(components.len());
    for nodes in &components {
        let component = DrawnComponent::new(graph, nodes, &numbers);
        let mut places = component.pivot_mds();
        if nodes.len() <= MAX_STRESSED_NODES && rounds > 0 {
            component.majorise_stress(&mut places, rounds);
        }
        figures.push(places);
    }
    pack_in_rows(&mut figures);
    let viewport = Viewport::around(figures.iter().flatten().copied(), MAX_HOP_PIXELS);
    let mut places = vec![PagePoint::default(); count];
    for (&node, &at) in components.iter().flatten().zip(figures.iter().flatten()) {
        places[node] = viewport.place(at);
    }
    GraphLayout::unfolded(
        graph,
        places,
        viewport.height,
        "Arranged by its links, not by geography.",
    )
}

/// Moves the figures side by side, in rows.
fn pack_in_rows(figures: &mut [Vec<PagePoint>]) {
    let size = |figure: &[PagePoint]| {
        let (least, most) = corners(figure.iter().copied());
        (least, most - least + PagePoint::new(1.0, 1.0))
    };
    let area: f64 =
        figures.iter().map(|figure| size(figure)).map(|(_, size)| size.x * size.y).sum();
    let (mut corner, mut foot) = (PagePoint::default(), 0.0f64);
    for figure in figures {
        let (least, size) = size(figure);
        if corner.x > (1.5 * area).sqrt() {
            corner = PagePoint::new(0.0, foot);
        }
        figure.iter_mut().for_each(|at| *at = *at - least + corner);
        foot = foot.max(corner.y + size.y);
        corner.x += size.x;
    }
}

/// A connected component, with its nodes numbered from 0.
struct DrawnComponent {
    adjacency: Adjacency<()>,
}

impl DrawnComponent {
    /// `numbers` gives each node of the graph its number within its component.
    fn new(graph: &DrawnGraph, nodes: &[usize], numbers: &[usize]) -> Self {
        let vertex = |node: usize| VertexId::new(numbers[node]);
        let arcs = nodes.iter().flat_map(|&node| {
            graph.neighbours(node).map(move |other| (vertex(node), vertex(other), ()))
        });
        Self { adjacency: Adjacency::new(nodes.len(), arcs) }
    }

    fn hops_from(&self, start: usize) -> Vec<f32> {
        let count = self.adjacency.vertex_count();
        let (mut hops, mut seen) = (vec![0.0; count], vec![false; count]);
        let found = self.adjacency.breadth_first(&[VertexId::new(start)], &mut seen, |()| true);
        for &(node, before) in &found[1..] {
            hops[node.index()] = hops[before.index()] + 1.0;
        }
        hops
    }

    /// For each of some nodes far apart, the doubly centred squares of the hops to all nodes.
    fn pivot_columns(&self) -> Vec<Vec<f64>> {
        let count = self.adjacency.vertex_count();
        let (mut nearest, mut pivot) = (vec![f32::INFINITY; count], count - 1);
        let mut columns = Vec::new();
        for _ in 0..PIVOTS.min(count) {
            let hops = self.hops_from(pivot);
            nearest.iter_mut().zip(&hops).for_each(|(least, &hops)| *least = least.min(hops));
            pivot = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
            let squares = hops.iter().map(|&hops| f64::from(hops).powi(2));
            let mean = squares.clone().sum::<f64>() / count as f64;
            columns.push(squares.map(|square| square - mean).collect::<Vec<_>>());
        }
        for at in 0..count {
            let mean = columns.iter().map(|column| column[at]).sum::<f64>() / columns.len() as f64;
            columns.iter_mut().for_each(|column| column[at] -= mean);
        }
        columns
    }

    /// Positions in which a link is about 1 long, with the component's longest axis horizontal.
    fn pivot_mds(&self) -> Vec<PagePoint> {
        let columns = self.pivot_columns();
        let products: Vec<Vec<_>> =
            columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
        let first = leading_eigenvector(&products, &vec![0.0; columns.len()], 1.0);
        let second = leading_eigenvector(&products, &first, 2.0);
        let [xs, ys] = [first, second].map(|weights| {
            let along = |at: usize| columns.iter().zip(&weights).map(|(c, w)| c[at] * w).sum();
            let axis: Vec<f64> = (0..self.adjacency.vertex_count()).map(along).collect();
            // Classical scaling weighs each axis by the root of its singular value.
            let weight = (dot(&axis, &axis) + 1e-9).powf(-0.25);
            axis.into_iter().map(move |value| value * weight)
        });
        let places: Vec<_> = xs.zip(ys).map(|(x, y)| PagePoint::new(x, y)).collect();
        let (mut length, mut links) = (1e-9, 0.0);
        for (at, &here) in places.iter().enumerate() {
            for (other, ()) in self.adjacency.from(VertexId::new(at)) {
                (length, links) = (length + (here - places[other.index()]).length(), links + 1.0);
            }
        }
        // Jitter separates the nodes that have the same hops to every pivot.
        let places = places.into_iter().enumerate();
        places
            .map(|(at, place)| place * (links / length) + PagePoint::scattered(at) * 0.1)
            .collect()
    }

    fn majorise_stress(&self, places: &mut [PagePoint], rounds: usize) {
        let all_hops: Vec<_> = (0..places.len()).map(|at| self.hops_from(at)).collect();
        for at in (0..rounds).flat_map(|_| 0..all_hops.len()) {
            let (mut sum, mut weights) = (PagePoint::default(), 0.0);
            for (&other, &hops) in places.iter().zip(&all_hops[at]).filter(|&(_, &hops)| hops > 0.0)
            {
                let (away, hops) = (places[at] - other, f64::from(hops));
                let weight = 1.0 / (hops * hops);
                sum = sum + (other + away * (hops / away.length().max(1e-9))) * weight;
                weights += weight;
            }
            if weights > 0.0 {
                places[at] = sum * (1.0 / weights);
            }
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The symmetric matrix's leading eigenvector at right angles to `taken`, by power iteration.
fn leading_eigenvector(matrix: &[Vec<f64>], taken: &[f64], start: f64) -> Vec<f64> {
    let mut vector: Vec<_> = (1..=matrix.len()).map(|at| (start * at as f64).sin()).collect();
    for _ in 0..POWER_ROUNDS {
        vector = matrix.iter().map(|row| dot(row, &vector)).collect();
        let shared = dot(&vector, taken);
        vector.iter_mut().zip(taken).for_each(|(value, taken)| *value -= shared * taken);
        let length = dot(&vector, &vector).sqrt().max(1e-100);
        vector.iter_mut().for_each(|value| *value /= length);
    }
    vector
}
