//! A system as a list of operations on words.

use std::ops::Range;

use fibercut_base::graph::{Adjacency, Direction, VertexId};
use fibercut_base::units::Probability;
use fibercut_model::{EventId, Gate, GateId, Loss, Origin, System, Term};

use super::adder::BitColumns;

/// Once the vertex orders have this many entries in all, further flood fills reuse the last order.
const MOST_ORDER_ENTRIES: usize = 1 << 24;

pub(super) enum Operation {
    Any {
        slot: u32,
        inputs: Range<u32>,
    },
    All {
        slot: u32,
        inputs: Range<u32>,
    },
    AtLeast {
        slot: u32,
        needed: u32,
        inputs: BitColumns,
    },
    /// The AND of `input` and an event that is drawn only in the lanes where `input` is down.
    LazyHit {
        slot: u32,
        input: u32,
        below: u64,
    },
    Flood(usize),
}

pub(super) struct FloodPlan {
    pub origin: Origin,
    pub order: usize,
    /// The slots to fill with "this vertex is not reached".
    pub targets: Vec<(u32, VertexId)>,
    /// The `SplitPairs` losses that are read off this flood.
    pub splits: Vec<PairReadout>,
}

pub(super) struct PairReadout {
    pub loss: usize,
    pub counted: Vec<bool>,
    pub among: u64,
    pub unreached: BitColumns,
}

pub(super) enum LossReadout {
    /// The loss is 0 or `weight`.
    Indicator {
        slot: u32,
        weight: u64,
    },
    /// This variant and those below each have a row of values, one for each lane.
    Sum {
        row: usize,
        terms: BitColumns,
    },
    SplitPairs {
        row: usize,
    },
    Directed {
        row: usize,
        among: Vec<VertexId>,
        unreached: BitColumns,
    },
}

/// Slots hold the events first, then one word for each gate, then one for each vertex.
pub struct Program {
    pub(super) events: usize,
    pub(super) certain_events: Vec<EventId>,
    pub(super) vertex_scratch: usize,
    pub(super) gate_slots: Vec<u32>,
    pub(super) operations: Vec<Operation>,
    pub(super) inputs: Vec<u32>,
    pub(super) vertex_slots: Vec<u32>,
    pub(super) two_way_edges: Vec<(u32, u32, u32)>,
    pub(super) steps: [Adjacency<u32>; 2],
    pub(super) orders: Vec<Vec<VertexId>>,
    pub(super) floods: Vec<FloodPlan>,
    pub(super) readouts: Vec<LossReadout>,
    pub(super) rows: usize,
}

/// An `All` gate of two inputs, of which one is an event that nothing else reads.
#[derive(Clone, Copy)]
pub struct LazyEvent {
    pub gate: GateId,
    pub trigger: GateId,
    pub event: EventId,
    pub probability: Probability,
}

impl Program {
    /// `lazy` must be sorted by gate.
    pub fn new(system: &System, lazy: &[LazyEvent]) -> Self {
        let (events, graph) = (system.events.len(), &system.graph);
        let mut next_slot = events as u32..;
        let slot = |gate: &Gate| {
            gate.event().map(|event| event.index() as u32).or_else(|| next_slot.next())
        };
        let gate_slots: Vec<_> = system.gates.iter().filter_map(slot).collect();
        let edge_slots: Vec<_> =
            graph.edges.iter().map(|edge| gate_slots[edge.down.index()]).collect();
        let steps = [Direction::Forward, Direction::Backward].map(|direction| {
            let arcs =
                graph.arcs(direction).map(|(from, to, edge)| (from, to, edge_slots[edge.index()]));
            Adjacency::new(graph.vertices.len(), arcs)
        });
        let two_way = graph.edges.iter().zip(edge_slots).filter(|(edge, _)| !edge.one_way);
        let mut program = Self {
            events,
            certain_events: system
                .fixed_events()
                .filter(|&(_, occurs)| occurs)
                .map(|(event, _)| event)
                .collect(),
            vertex_scratch: next_slot.start as usize,
            operations: Vec::new(),
            inputs: Vec::new(),
            vertex_slots: graph
                .vertices
                .iter()
                .map(|vertex| gate_slots[vertex.down.index()])
                .collect(),
            two_way_edges: two_way
                .map(|(edge, slot)| (edge.from.index() as u32, edge.to.index() as u32, slot))
                .collect(),
            gate_slots,
            steps,
            orders: Vec::new(),
            floods: Vec::new(),
            readouts: Vec::new(),
            rows: 0,
        };
        for origin in &system.origins {
            program.add_flood(origin.clone());
        }
        let mut flooded = vec![false; system.origins.len()];
        program.add_gates(system, lazy, &mut flooded);
        for loss in &system.losses {
            program.add_readout(loss);
        }
        let late = (0..program.floods.len()).filter(|&flood| flooded.get(flood) != Some(&true));
        program.operations.extend(late.map(Operation::Flood));
        program
    }

    fn add_flood(&mut self, origin: Origin) -> usize {
        if self.orders.len() * self.vertex_slots.len() < MOST_ORDER_ENTRIES {
            self.orders
                .push(self.steps[origin.direction as usize].breadth_first_order(&origin.sources));
        }
        let order = self.orders.len() - 1;
        self.floods.push(FloodPlan { origin, order, targets: Vec::new(), splits: Vec::new() });
        self.floods.len() - 1
    }

    fn add_gates(&mut self, system: &System, lazy: &[LazyEvent], flooded: &mut [bool]) {
        let mut lazy = lazy.iter().peekable();
        for (index, gate) in system.gates.iter().enumerate() {
            let slot = self.gate_slots[index];
            if let Some(lazy) = lazy.next_if(|lazy| lazy.gate.index() == index) {
                let below = (lazy.probability.get() * 2f64.powi(64)) as u64;
                let input = self.gate_slots[lazy.trigger.index()];
                self.operations.push(Operation::LazyHit { slot, input, below });
                continue;
            }
            let start = self.inputs.len();
            self.inputs.extend(gate.inputs().iter().map(|input| self.gate_slots[input.index()]));
            let inputs = start as u32..self.inputs.len() as u32;
            self.operations.push(match *gate {
                Gate::Any(_) => Operation::Any { slot, inputs },
                Gate::All(_) => Operation::All { slot, inputs },
                Gate::AtLeast(needed, _) => {
                    let inputs =
                        BitColumns::new(self.inputs[start..].iter().map(|&input| (input, 1)));
                    Operation::AtLeast { slot, needed, inputs }
                }
                Gate::Unreached(origin, vertex) => {
                    self.floods[origin.index()].targets.push((slot, vertex));
                    if std::mem::replace(&mut flooded[origin.index()], true) {
                        continue;
                    }
                    Operation::Flood(origin.index())
                }
                Gate::Never | Gate::Always | Gate::Event(_) => continue,
            });
        }
    }

    fn add_readout(&mut self, loss: &Loss) {
        let row = self.rows;
        let slot_of = |&(gate, weight): &Term| (self.gate_slots[gate.index()], weight);
        let scratch = self.vertex_scratch;
        let columns = |among: &[VertexId]| {
            BitColumns::new(among.iter().map(|vertex| ((scratch + vertex.index()) as u32, 1)))
        };
        let readout = match loss {
            Loss::Sum(terms) if terms.len() <= 1 => {
                let (slot, weight) = slot_of(terms.first().unwrap_or(&(GateId::NEVER, 0)));
                return self.readouts.push(LossReadout::Indicator { slot, weight });
            }
            Loss::Sum(terms) => {
                LossReadout::Sum { row, terms: BitColumns::new(terms.iter().map(slot_of)) }
            }
            Loss::UnreachedPairs { among } => {
                self.orders.push(self.steps[0].breadth_first_order(&among[..among.len().min(1)]));
                LossReadout::Directed { row, among: among.clone(), unreached: columns(among) }
            }
            Loss::SplitPairs { among, via } => {
                let flood = via.map_or_else(|| self.flood_from_anywhere(), |via| via.index());
                let mut counted = vec![false; self.vertex_slots.len()];
                among.iter().for_each(|vertex| counted[vertex.index()] = true);
                let split = PairReadout {
                    loss: row,
                    counted,
                    among: among.len() as u64,
                    unreached: columns(among),
                };
                self.floods[flood].splits.push(split);
                LossReadout::SplitPairs { row }
            }
        };
        self.readouts.push(readout);
        self.rows += 1;
    }

    /// Finds or adds a flood fill for counting pairs. Any single source gives the right count. A
    /// source with many edges is seldom cut off from the rest, which keeps the detached parts
    /// small.
    fn flood_from_anywhere(&mut self) -> usize {
        let degree = |vertex: &VertexId| self.steps[0].from(*vertex).len();
        let busiest = (0..self.vertex_slots.len()).map(VertexId::new).max_by_key(degree);
        let least_degree = busiest.as_ref().map_or(0, degree).min(2);
        let suits = |flood: &FloodPlan| matches!(flood.origin.sources[..], [only] if degree(&only) >= least_degree);
        self.floods.iter().position(suits).unwrap_or_else(|| {
            self.add_flood(Origin {
                sources: busiest.into_iter().collect(),
                direction: Direction::Forward,
            })
        })
    }
}
