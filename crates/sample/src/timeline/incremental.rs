//! Event-driven evaluation: which services are down, kept up to date one failure or repair at a time.
//!
//! Each gate counts its inputs that are down, so a change visits only the gates that it affects.
//! The structure is monotone: after a failure gates only go down, and after a repair they only come
//! up.

use fibercut_base::budget::Budget;
use fibercut_base::graph::{DynamicReachability, EdgeId, VertexId};
use fibercut_model::{GateId, Structure};

#[derive(Clone, Copy)]
enum GateReader {
    Gate(GateId),
    /// A risk's hit, which is drawn again at each onset of the risk.
    Hit(GateId, f64),
    Vertex(VertexId),
    Edge(EdgeId),
    /// A place in the list of watched gates.
    Watched(u32),
}

/// The gates, vertices and edges that read each gate.
pub(super) struct GateReaders {
    starts: Vec<u32>,
    readers: Vec<GateReader>,
    /// By origin, then by vertex: the gate that is down while the vertex is not reached, or
    /// `NEVER`.
    unreached: Vec<Vec<GateId>>,
}

impl GateReaders {
    /// Returns the readers, and the state in which nothing has failed. After a halt, both are
    /// incomplete. `hit_chance` gives the probability of each hit that is drawn at the onset of its
    /// risk, and `None` for any other gate.
    pub fn new(
        structure: &Structure,
        watched: &[GateId],
        hit_chance: impl Fn(GateId) -> Option<f64>,
        budget: &mut Budget,
    ) -> (Self, IncrementalState) {
        let mut readers_of = Vec::new();
        let mut missing = Vec::with_capacity(structure.gates.len());
        for (index, gate) in structure.gates.iter().enumerate() {
            let id = GateId::new(index);
            // A hit is read by just one gate, whose other input is its risk.
            match gate.inputs().iter().find_map(|&input| Some((input, hit_chance(input)?))) {
                Some((hit, chance)) => {
                    let risk = gate.inputs().iter().filter(|&&input| input != hit);
                    readers_of.extend(risk.map(|&risk| (risk, GateReader::Hit(id, chance))));
                    missing.push(1);
                }
                None => {
                    readers_of
                        .extend(gate.inputs().iter().map(|&input| (input, GateReader::Gate(id))));
                    missing.push(gate.threshold() as i32);
                }
            }
        }
        let (vertices, edges) = (structure.graph.vertices.iter(), structure.graph.edges.iter());
        readers_of.extend(
            vertices
                .enumerate()
                .map(|(at, vertex)| (vertex.down, GateReader::Vertex(VertexId::new(at)))),
        );
        readers_of.extend(
            edges.enumerate().map(|(at, edge)| (edge.down, GateReader::Edge(EdgeId::new(at)))),
        );
        readers_of
            .extend(watched.iter().zip(0..).map(|(&gate, at)| (gate, GateReader::Watched(at))));
        // Units that only keep a crew busy set the gate `NEVER`, so that gate must have no readers.
        readers_of.retain(|&(gate, _)| gate != GateId::NEVER);
        readers_of.sort_by_key(|&(gate, _)| gate);
        let start =
            |gate: usize| readers_of.partition_point(|(read, _)| read.index() < gate) as u32;

        let roots =
            structure.origins.iter().map(|origin| (origin.sources.clone(), origin.direction));
        let reach = DynamicReachability::new(&structure.graph, roots.collect(), budget);
        let mut unreached =
            vec![vec![GateId::NEVER; structure.graph.vertices.len()]; reach.unreached().count()];
        for (index, gate) in structure.gates.iter().enumerate() {
            if let Some((origin, vertex)) =
                gate.path_ends().filter(|(origin, _)| origin.index() < unreached.len())
            {
                unreached[origin.index()][vertex.index()] = GateId::new(index);
            }
        }
        let cut_off = reach
            .unreached()
            .zip(&unreached)
            .flat_map(|(lost, gates)| lost.map(|vertex| gates[vertex.index()]));
        let waiting = cut_off.filter(|&gate| gate != GateId::NEVER).collect();
        let mut intact = IncrementalState { missing, reach, waiting };
        let starts = (0..=structure.gates.len()).map(start).collect();
        let gate_readers = Self {
            starts,
            readers: readers_of.iter().map(|&(_, reader)| reader).collect(),
            unreached,
        };
        if !budget.is_halted() {
            intact.set(&gate_readers, GateId::ALWAYS, true, budget, |_| false, |_| {});
        }
        (gate_readers, intact)
    }

    /// Returns a callback that is given a vertex whose reachability has changed, and adds the
    /// vertex's gate to `gates`.
    fn listing(&self, gates: &mut Vec<GateId>) -> impl FnMut(usize, VertexId) {
        move |origin, vertex| {
            gates.extend(
                Some(self.unreached[origin][vertex.index()]).filter(|&gate| gate != GateId::NEVER),
            )
        }
    }
}

#[derive(Clone)]
pub(super) struct IncrementalState {
    /// By gate: how many more inputs must go down to take the gate down.
    missing: Vec<i32>,
    reach: DynamicReachability,
    /// Gates that have changed, and whose readers have not been updated yet.
    waiting: Vec<GateId>,
}

impl IncrementalState {
    /// This is valid only for a gate that does not read the graph.
    pub fn is_down(&self, gate: GateId) -> bool {
        gate != GateId::NEVER && self.missing[gate.index()] <= 0
    }

    /// Takes an event's gate down or up, and calls `follows` for each watched gate that changes as
    /// a result. `hits` draws whether a hit of the given probability occurs.
    #[inline]
    pub fn set(
        &mut self,
        gate_readers: &GateReaders,
        gate: GateId,
        down: bool,
        budget: &mut Budget,
        mut hits: impl FnMut(f64) -> bool,
        mut follows: impl FnMut(usize),
    ) {
        let (step, turning) = if down { (-1, 0) } else { (1, 1) };
        self.missing[gate.index()] = turning;
        self.waiting.push(gate);
        while let Some(gate) = self.waiting.pop() {
            let readers_of = gate_readers.starts[gate.index()] as usize
                ..gate_readers.starts[gate.index() + 1] as usize;
            budget.count(4 + 2 * readers_of.len());
            for reader in &gate_readers.readers[readers_of] {
                match *reader {
                    GateReader::Gate(gate) => {
                        self.missing[gate.index()] += step;
                        if self.missing[gate.index()] == turning {
                            self.waiting.push(gate);
                        }
                    }
                    GateReader::Hit(gate, chance) => {
                        let missing = &mut self.missing[gate.index()];
                        let turns = if down { hits(chance) } else { *missing == 0 };
                        if turns {
                            *missing = turning;
                            self.waiting.push(gate);
                        }
                    }
                    GateReader::Vertex(vertex) => self.reach.set_vertex(
                        vertex,
                        down,
                        budget,
                        gate_readers.listing(&mut self.waiting),
                    ),
                    GateReader::Edge(edge) => self.reach.set_edge(
                        edge,
                        down,
                        budget,
                        gate_readers.listing(&mut self.waiting),
                    ),
                    GateReader::Watched(at) => follows(at as usize),
                }
            }
        }
    }
}
