//! The services that a search covers, numbered so that those below a vertex in its tree of working
//! paths are one run.

use std::collections::BTreeMap;
use std::ops::Range;

use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{Adjacency, Direction, EdgeId, ShortestPaths, VertexId};
use fibercut_model::{Gate, GateId, OriginId, System};

use super::modes::FailureModes;

/// Services with consecutive numbers.
pub(super) type ServiceRun = Range<u32>;

/// A gate that is down when one of its targets is unreached or one of its other gates is down.
#[derive(Default)]
pub(super) struct ServiceShape {
    origin: Option<OriginId>,
    targets: Vec<VertexId>,
    /// The gates that do not read the graph, and so have failure modes.
    pub others: Vec<GateId>,
}

impl ServiceShape {
    /// Unless the graph `is_two_way`, only paths that follow the edges forwards are covered.
    pub fn of(
        system: &System,
        modes: &FailureModes,
        gate: GateId,
        is_two_way: bool,
    ) -> Attempt<Self> {
        let (mut shape, mut waiting) = (Self::default(), vec![gate]);
        while let Some(gate) = waiting.pop() {
            match system.gates[gate] {
                _ if modes.of(gate).is_ok() => shape.others.push(gate),
                Gate::Any(ref inputs) => waiting.extend(inputs),
                Gate::All(ref inputs) if is_two_way && are_one_pair(system, inputs) => {
                    waiting.push(inputs[0])
                }
                Gate::Unreached(origin, vertex)
                    if *shape.origin.get_or_insert(origin) == origin
                        && (is_two_way
                            || system.origins[origin].direction == Direction::Forward) =>
                {
                    shape.targets.push(vertex)
                }
                Gate::Unreached(..) | Gate::All(_) | Gate::AtLeast(..) => return Err(GaveUp),
                Gate::Never | Gate::Always | Gate::Event(_) => shape.others.push(gate),
            }
        }
        Ok(shape)
    }
}

/// Whether all the gates ask for a path between the same two vertices, one way or the other.
fn are_one_pair(system: &System, gates: &[GateId]) -> bool {
    let ends = |&gate: &GateId| {
        let (origin, to) = system.gates[gate].path_ends()?;
        let &[from] = &system.origins[origin].sources[..] else { return None };
        Some((from.min(to), from.max(to)))
    };
    ends(&gates[0]).is_some() && gates.iter().all(|gate| ends(gate) == ends(&gates[0]))
}

pub(super) struct PathTreeVertex {
    pub vertex: VertexId,
    /// `None` for a source.
    pub parent: Option<(VertexId, EdgeId)>,
    /// The position after the last one below it.
    pub end: usize,
}

/// Paths with the fewest edges from one origin to its targets.
pub(super) struct PathTree {
    pub origin: OriginId,
    /// In depth-first preorder.
    pub vertices: Vec<PathTreeVertex>,
    /// By position: the first service whose only target is at that position or a later one. A last
    /// entry marks the end.
    first_services: Vec<u32>,
    /// The services with several targets, and the positions of those in rising order.
    spread: Vec<(u32, Vec<usize>)>,
}

impl PathTree {
    /// The services with a target at these positions.
    pub fn services(&self, positions: Range<usize>) -> impl Iterator<Item = ServiceRun> {
        let single = self.first_services[positions.start]..self.first_services[positions.end];
        let spread = self.spread.iter().filter(move |(_, targets)| {
            let first = targets.partition_point(|&target| target < positions.start);
            targets.get(first).is_some_and(|&target| target < positions.end)
        });
        spread.map(|&(number, _)| number..number + 1).chain([single]).filter(|run| !run.is_empty())
    }

    pub fn below(&self, position: usize) -> Range<usize> {
        position..self.vertices[position].end
    }
}

pub(super) struct NumberedServices {
    pub trees: Vec<PathTree>,
    /// By number.
    pub services: Vec<(GateId, ServiceShape)>,
}

impl NumberedServices {
    pub fn new(
        system: &System,
        adjacency: &Adjacency,
        services: Vec<(GateId, ServiceShape)>,
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let mut by_origin = BTreeMap::<_, Vec<_>>::new();
        for (gate, shape) in services {
            by_origin.entry(shape.origin).or_default().push((gate, shape));
        }
        let services = by_origin.remove(&None).unwrap_or_default();
        let (mut numbered, mut paths) = (Self { trees: Vec::new(), services }, Default::default());
        for (origin, services) in
            by_origin.into_iter().filter_map(|(origin, services)| Some((origin?, services)))
        {
            let (graph, paths): (_, &mut ShortestPaths) = (&system.graph, &mut paths);
            budget.spend(50 * graph.vertices.len() + 10 * graph.edges.len())?;
            let length = |gate, usual| if gate == GateId::ALWAYS { f64::INFINITY } else { usual };
            paths.reset(graph.vertices.len());
            paths.search(
                adjacency,
                &system.origins[origin].sources,
                None,
                |vertex| length(graph.vertices[vertex].down, 0.0),
                |edge| length(graph.edges[edge].down, 1.0),
            );
            numbered.add_tree(origin, services, paths);
        }
        Ok(numbered)
    }

    fn add_tree(
        &mut self,
        origin: OriginId,
        mut services: Vec<(GateId, ServiceShape)>,
        paths: &ShortestPaths,
    ) {
        let is_unreached = |target: &VertexId| paths.distances[target.index()].is_infinite();
        for (gate, _) in
            services.extract_if(.., |(_, service)| service.targets.iter().any(is_unreached))
        {
            let others = vec![GateId::ALWAYS];
            self.services.push((gate, ServiceShape { others, ..ServiceShape::default() }));
        }
        let (vertices, positions) =
            preorder(paths, services.iter().flat_map(|(_, shape)| &shape.targets));
        let position = |target: &VertexId| positions[target.index()];
        let place = |shape: &ServiceShape| match &shape.targets[..] {
            [only] => position(only),
            _ => vertices.len(),
        };
        services.sort_by_key(|(_, shape)| place(shape));
        let first = self.services.len() as u32;
        let before =
            |at: usize| first + services.partition_point(|(_, service)| place(service) < at) as u32;
        let first_services = (0..=vertices.len()).map(before).collect();
        let spread = (first..).zip(&services).filter(|(_, (_, service))| service.targets.len() > 1);
        let spread = spread.map(|(number, (_, shape))| {
            let mut targets: Vec<_> = shape.targets.iter().map(position).collect();
            targets.sort_unstable();
            (number, targets)
        });
        let spread = spread.collect();
        self.trees.push(PathTree { origin, vertices, first_services, spread });
        self.services.extend(services);
    }
}

/// The vertices on the paths to the targets in depth-first preorder, and by vertex its position in
/// that order.
fn preorder<'a>(
    paths: &ShortestPaths,
    targets: impl Iterator<Item = &'a VertexId>,
) -> (Vec<PathTreeVertex>, Vec<usize>) {
    let (mut sizes, mut is_target) =
        (vec![0; paths.parents.len()], vec![false; paths.parents.len()]);
    targets.for_each(|target| is_target[target.index()] = true);
    for at in paths.order.iter().rev().map(|vertex| vertex.index()) {
        sizes[at] += usize::from(sizes[at] > 0 || is_target[at]);
        paths.parents[at].inspect(|(parent, _)| sizes[parent.index()] += sizes[at]);
    }
    // By vertex: where its next child goes. The sources follow each other.
    let (mut positions, mut next, mut next_source) = (sizes.clone(), sizes.clone(), 0);
    let mut vertices = Vec::new();
    for &vertex in paths.order.iter().filter(|vertex| sizes[vertex.index()] > 0) {
        let (at, parent) = (vertex.index(), paths.parents[vertex.index()]);
        let free = parent.map_or(&mut next_source, |(parent, _)| &mut next[parent.index()]);
        (positions[at], *free) = (*free, *free + sizes[at]);
        next[at] = positions[at] + 1;
        vertices.push(PathTreeVertex { vertex, parent, end: positions[at] + sizes[at] });
    }
    vertices.sort_unstable_by_key(|entry| positions[entry.vertex.index()]);
    (vertices, positions)
}
