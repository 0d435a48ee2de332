//! A structure's gates with only any-of and all-of left, to which the solver can add more.

use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::Graph;
use fibercut_model::{Gate, GateBuilder, GateId, Origin, Structure};
use rustc_hash::FxHashSet;

/// An `AtLeast` that is too large to write out stays, and only what reads it cannot be solved.
pub(super) struct Circuit {
    pub origins: Vec<Origin>,
    pub graph: Graph<GateId>,
    builder: GateBuilder,
    /// By gate: whether it depends on an `Unreached`.
    reads_graph: Vec<bool>,
    /// By gate of the structure, whose numbers differ from these.
    copies: Vec<GateId>,
}

impl Circuit {
    pub fn new(structure: &Structure, budget: &mut Budget) -> Attempt<Self> {
        budget.spend(LOOK_UP * structure.gates.len())?;
        let mut circuit = Self {
            origins: structure.origins.clone(),
            graph: structure.graph.clone(),
            builder: GateBuilder::default(),
            reads_graph: vec![false; 2],
            copies: Vec::with_capacity(structure.gates.len()),
        };
        let kept = budget.left() / 4 * 3;
        for gate in &structure.gates {
            // Counters get a quarter of the steps together, and each at most half of what is left of it.
            let for_counter = budget.left().saturating_sub(kept) / 2;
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
                Gate::AtLeast(needed, _) => budget
                    .within(for_counter, |budget| {
                        circuit.at_least(needed as usize, &inputs, budget)
                    })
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

    pub fn gate(&self, gate: GateId) -> &Gate {
        &self.builder.gates[gate]
    }

    pub fn gate_count(&self) -> usize {
        self.reads_graph.len()
    }

    pub fn copy_of(&self, gate: GateId) -> GateId {
        self.copies[gate.index()]
    }

    pub fn reads_graph(&self, gate: GateId) -> bool {
        self.reads_graph[gate.index()]
    }

    pub fn push(&mut self, gate: Gate) -> GateId {
        self.add(|builder| builder.push(gate))
    }

    pub fn any(&mut self, inputs: Vec<GateId>) -> GateId {
        self.add(|builder| builder.any(inputs))
    }

    pub fn all(&mut self, inputs: Vec<GateId>) -> GateId {
        self.add(|builder| builder.all(inputs))
    }

    fn add(&mut self, build: impl FnOnce(&mut GateBuilder) -> GateId) -> GateId {
        let id = build(&mut self.builder);
        if let Some(new) = self.builder.gates.get(self.gate_count()) {
            let inherited = new.inputs().iter().any(|&input| self.reads_graph(input));
            self.reads_graph.push(inherited || new.path_ends().is_some());
        }
        id
    }

    /// A sequential counter, whose gate j says that at least j of the inputs so far are down.
    fn at_least(
        &mut self,
        needed: usize,
        inputs: &[GateId],
        budget: &mut Budget,
    ) -> Attempt<GateId> {
        let size = inputs.len() * needed.min(inputs.len() + 1 - needed);
        budget.hold(128 * size)?;
        budget.spend(4 * LOOK_UP * size)?;
        let mut counter = vec![GateId::NEVER; needed + 1];
        counter[0] = GateId::ALWAYS;
        for (index, &input) in inputs.iter().enumerate() {
            let lowest_useful = (needed + index + 1).saturating_sub(inputs.len()).max(1);
            for count in (lowest_useful..=needed.min(index + 1)).rev() {
                let rises = self.all(vec![counter[count - 1], input]);
                counter[count] = self.any(vec![counter[count], rises]);
            }
        }
        Ok(counter[needed])
    }

    /// The roots and all that they read, depth first, without constants.
    pub fn cone(&self, roots: &[GateId], budget: &mut Budget) -> Attempt<Vec<GateId>> {
        let mut seen = FxHashSet::default();
        let mut waiting: Vec<_> = roots.iter().rev().copied().collect();
        let mut cone = Vec::new();
        while let Some(gate) = waiting.pop() {
            budget.spend(LOOK_UP)?;
            if let Gate::AtLeast(..) = self.gate(gate) {
                return Err(GaveUp);
            }
            if gate > GateId::ALWAYS && seen.insert(gate) {
                cone.push(gate);
                waiting.extend(self.gate(gate).inputs().iter().rev());
            }
        }
        Ok(cone)
    }
}
