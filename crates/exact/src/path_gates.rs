//! Reachability written out as gates, by eliminating the vertices one at a time.
//!
//! This is Gaussian elimination with "or" and "and" for sum and product. It is right for any graph,
//! and the gates stay few on trees, rings and anything close to them. See Tarjan, "Fast algorithms
//! for solving path problems".

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::Attempt;
use fibercut_base::graph::Direction;
use fibercut_model::{Gate, GateId, OriginId};
use rustc_hash::FxHashMap;

use super::circuit::Circuit;

/// Remembers what has been written out.
#[derive(Default)]
pub(super) struct PathGates {
    unreached: FxHashMap<OriginId, Vec<GateId>>,
}

impl PathGates {
    /// Gates equal to these that do not read the graph.
    pub fn written_out(
        &mut self,
        circuit: &mut Circuit,
        roots: &[GateId],
        budget: &mut Budget,
    ) -> Attempt<Vec<GateId>> {
        let mut cone = circuit.cone(roots, budget)?;
        cone.retain(|&gate| circuit.reads_graph(gate));
        cone.sort_unstable();
        let mut copies = FxHashMap::default();
        let copy_of = |copies: &FxHashMap<_, _>, gate: &GateId| *copies.get(gate).unwrap_or(gate);
        for gate in cone {
            let inputs = circuit.gate(gate).inputs().iter();
            let inputs = inputs.map(|input| copy_of(&copies, input)).collect();
            let copy = match *circuit.gate(gate) {
                Gate::Unreached(origin, vertex) => {
                    self.unreached(circuit, origin, budget)?[vertex.index()]
                }
                Gate::All(_) => circuit.all(inputs),
                Gate::Any(_) => circuit.any(inputs),
                Gate::Never | Gate::Always | Gate::Event(_) | Gate::AtLeast(..) => gate,
            };
            copies.insert(gate, copy);
        }
        Ok(roots.iter().map(|root| copy_of(&copies, root)).collect())
    }

    /// By vertex: a gate that is down when no working path leads there from the origin.
    pub fn unreached(
        &mut self,
        circuit: &mut Circuit,
        origin: OriginId,
        budget: &mut Budget,
    ) -> Attempt<&[GateId]> {
        Ok(match self.unreached.entry(origin) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let start = &circuit.origins[origin];
                let sources: Vec<_> = start.sources.iter().map(|source| source.index()).collect();
                unknown.insert(unreached_from(circuit, &sources, start.direction, budget)?)
            }
        })
    }
}

/// The arcs between the vertices that are left. The last vertex stands for the origin.
struct RemainingArcs {
    /// Gates that all have to be down for the arc to be.
    ways: FxHashMap<(u32, u32), Vec<GateId>>,
    /// These two may still list vertices that are gone.
    tails: Vec<Vec<u32>>,
    heads: Vec<Vec<u32>>,
    degrees: Vec<[u64; 2]>,
}

impl RemainingArcs {
    fn add(&mut self, tail: u32, head: u32, down: GateId) {
        let ways = self.ways.entry((tail, head)).or_default();
        if ways.is_empty() {
            self.tails[head as usize].push(tail);
            self.heads[tail as usize].push(head);
            self.degrees[head as usize][0] += 1;
            self.degrees[tail as usize][1] += 1;
        }
        ways.push(down);
    }

    fn take(&mut self, tail: u32, head: u32, circuit: &mut Circuit) -> Option<GateId> {
        let ways = self.ways.remove(&(tail, head))?;
        self.degrees[head as usize][0] -= 1;
        self.degrees[tail as usize][1] -= 1;
        Some(circuit.all(ways))
    }

    /// How many arcs it takes to bypass the vertex.
    fn bypasses(&self, vertex: u32) -> u64 {
        self.degrees[vertex as usize].iter().product()
    }
}

fn unreached_from(
    circuit: &mut Circuit,
    sources: &[usize],
    direction: Direction,
    budget: &mut Budget,
) -> Attempt<Vec<GateId>> {
    let count = circuit.graph.vertices.len();
    budget.spend(12 * LOOK_UP * (count + circuit.graph.edges.len()))?;
    let mut arcs = RemainingArcs {
        ways: FxHashMap::default(),
        tails: vec![Vec::new(); count + 1],
        heads: vec![Vec::new(); count + 1],
        degrees: vec![[0; 2]; count + 1],
    };
    sources.iter().for_each(|&source| arcs.add(count as u32, source as u32, GateId::NEVER));
    for (from, to, edge) in circuit.graph.arcs(direction) {
        arcs.add(from.index() as u32, to.index() as u32, circuit.graph.edges[edge].down);
    }
    // Among equals the later vertex goes first, which in most trees is the one further out.
    let mut waiting: BinaryHeap<_> =
        (0..count as u32).map(|vertex| (Reverse(arcs.bypasses(vertex)), vertex)).collect();
    let mut gone = vec![false; count + 1];
    gone[count] = true;
    let mut eliminated = Vec::with_capacity(count);
    while let Some((Reverse(bypasses), vertex)) = waiting.pop() {
        let at = vertex as usize;
        if gone[at] || bypasses != arcs.bypasses(vertex) {
            continue;
        }
        gone[at] = true;
        budget.spend(8 * LOOK_UP * bypasses as usize)?;
        budget.hold(32 * (circuit.gate_count() + bypasses as usize))?;
        let inward: Vec<_> = std::mem::take(&mut arcs.tails[at])
            .into_iter()
            .filter_map(|tail| Some((tail, arcs.take(tail, vertex, circuit)?)))
            .collect();
        let outward: Vec<_> = std::mem::take(&mut arcs.heads[at])
            .into_iter()
            .filter_map(|head| Some((head, arcs.take(vertex, head, circuit)?)))
            .collect();
        let own = circuit.graph.vertices[at].down;
        for &(tail, first) in &inward {
            for &(head, second) in outward.iter().filter(|&&(head, _)| head != tail) {
                arcs.add(tail, head, circuit.any(vec![first, own, second]));
            }
        }
        let neighbours = inward.iter().chain(&outward).map(|&(neighbour, _)| neighbour);
        let left = neighbours.filter(|&other| !gone[other as usize]);
        waiting.extend(left.map(|other| (Reverse(arcs.bypasses(other)), other)));
        eliminated.push((at, inward));
    }
    let mut unreached = vec![GateId::NEVER; count + 1];
    for (vertex, inward) in eliminated.into_iter().rev() {
        let own = circuit.graph.vertices[vertex].down;
        let ways = inward.iter().map(|&(tail, arc)| vec![arc, unreached[tail as usize], own]);
        let ways = ways.map(|way| circuit.any(way)).collect();
        unreached[vertex] = circuit.all(ways);
    }
    unreached.pop();
    Ok(unreached)
}
