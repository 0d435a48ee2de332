//! A structure's gates, with only any-of and all-of left, and room to add more.

use rustc_hash::FxHashSet;

use super::budget::{Attempt, LOOK_UP, Meter, OutOfReach};
use crate::graph::Graph;
use crate::model::{Event, Gate, GateId, Origin, Structure};

/// An `AtLeast` that is too large to write out stays, and puts only what reads it out of reach.
///
/// Its gates have numbers of their own. A gate comes after its inputs, and has no constant one.
pub(super) struct Circuit<'a> {
    pub events: &'a Vec<Event>,
    pub origins: Vec<Origin>,
    pub graph: Graph<GateId>,
    pub gates: Vec<Gate>,
    /// By gate: whether it depends on an `Unreached`.
    reads_graph: Vec<bool>,
    /// By gate of the structure.
    copies: Vec<GateId>,
}

impl<'a> Circuit<'a> {
    pub fn new(structure: &'a Structure, meter: &mut Meter) -> Attempt<Self> {
        meter.spend(LOOK_UP * structure.gates.len())?;
        let mut circuit = Self {
            events: &structure.events,
            origins: structure.origins.clone(),
            graph: structure.graph.clone(),
            gates: vec![Gate::Never, Gate::Always],
            reads_graph: vec![false; 2],
            copies: Vec::with_capacity(structure.gates.len()),
        };
        let kept = meter.left() / 4 * 3;
        for gate in &structure.gates {
            // No one ladder may take the whole of their quarter of the steps.
            let for_ladders = meter.left().saturating_sub(kept) / 2;
            let inputs = gate.inputs().iter().map(|&input| circuit.copy_of(input)).collect();
            let copy = match *gate {
                Gate::Never => GateId::NEVER,
                Gate::Always => GateId::ALWAYS,
                Gate::Unreached(origin, vertex)
                    if structure.origins[origin].sources.binary_search(&vertex).is_ok() =>
                {
                    circuit.copy_of(structure.graph.vertices[vertex].down)
                }
                Gate::Event(_) | Gate::Unreached(..) => circuit.push(gate.clone()),
                Gate::Any(_) => circuit.any(inputs),
                Gate::All(_) => circuit.all(inputs),
                Gate::AtLeast(needed, _) => meter
                    .within(for_ladders, |meter| circuit.at_least(needed as usize, &inputs, meter))
                    .unwrap_or_else(|_| circuit.push(Gate::AtLeast(needed, inputs.into()))),
            };
            circuit.copies.push(copy);
        }
        let Self { graph, copies, .. } = &mut circuit;
        graph.vertices.iter_mut().for_each(|vertex| vertex.down = copies[vertex.down.index()]);
        graph.edges.iter_mut().for_each(|edge| edge.down = copies[edge.down.index()]);
        graph.edges.retain(|edge| edge.from != edge.to && edge.down != GateId::ALWAYS);
        Ok(circuit)
    }

    pub fn copy_of(&self, gate: GateId) -> GateId {
        self.copies[gate.index()]
    }

    pub fn reads_graph(&self, gate: GateId) -> bool {
        self.reads_graph[gate.index()]
    }

    pub fn push(&mut self, gate: Gate) -> GateId {
        let inherited = gate.inputs().iter().any(|&input| self.reads_graph(input));
        self.reads_graph.push(inherited || matches!(gate, Gate::Unreached(..)));
        self.gates.push(gate);
        GateId::new(self.gates.len() - 1)
    }

    /// Forgets all gates but the first so many.
    pub fn truncate(&mut self, gates: usize) {
        self.gates.truncate(gates);
        self.reads_graph.truncate(gates);
    }

    pub fn any(&mut self, inputs: Vec<GateId>) -> GateId {
        self.folded(inputs, [GateId::NEVER, GateId::ALWAYS], Gate::Any)
    }

    pub fn all(&mut self, inputs: Vec<GateId>) -> GateId {
        self.folded(inputs, [GateId::ALWAYS, GateId::NEVER], Gate::All)
    }

    fn folded(
        &mut self,
        mut inputs: Vec<GateId>,
        [neutral, decisive]: [GateId; 2],
        gate: fn(Box<[GateId]>) -> Gate,
    ) -> GateId {
        if inputs.contains(&decisive) {
            return decisive;
        }
        inputs.retain(|&input| input != neutral);
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => neutral,
            [only] => only,
            _ => self.push(gate(inputs.into())),
        }
    }

    /// A ladder whose rung j says that at least j of the inputs so far are down.
    fn at_least(&mut self, needed: usize, inputs: &[GateId], meter: &mut Meter) -> Attempt<GateId> {
        let rungs = inputs.len() * needed.min(inputs.len() + 1 - needed);
        meter.hold(128 * rungs)?;
        meter.spend(4 * LOOK_UP * rungs)?;
        let mut ladder = vec![GateId::NEVER; needed + 1];
        ladder[0] = GateId::ALWAYS;
        for (index, &input) in inputs.iter().enumerate() {
            let lowest_useful = (needed + index + 1).saturating_sub(inputs.len()).max(1);
            for rung in (lowest_useful..=needed.min(index + 1)).rev() {
                let climbs = self.all(vec![ladder[rung - 1], input]);
                ladder[rung] = self.any(vec![ladder[rung], climbs]);
            }
        }
        Ok(ladder[needed])
    }

    /// The roots and all that they read, depth first, without constants.
    pub fn cone(&self, roots: &[GateId], meter: &mut Meter) -> Attempt<Vec<GateId>> {
        let mut seen = FxHashSet::default();
        let mut waiting: Vec<_> = roots.iter().rev().copied().collect();
        let mut cone = Vec::new();
        while let Some(gate) = waiting.pop() {
            meter.spend(LOOK_UP)?;
            if let Gate::AtLeast(..) = self.gates[gate] {
                return Err(OutOfReach);
            }
            if gate > GateId::ALWAYS && seen.insert(gate) {
                cone.push(gate);
                waiting.extend(self.gates[gate].inputs().iter().rev());
            }
        }
        Ok(cone)
    }
}
