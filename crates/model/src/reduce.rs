//! Smaller systems with the same outputs: by pruning, constant folding, series-parallel reduction
//! and merging the events of independent modules.

use std::sync::Arc;

use fibercut_base::graph::{Composition, Edge, Vertex, VertexId};
use fibercut_base::units::Probability;

use super::gates::{Gate, GateBuilder, GateId, OriginId};
use super::losses::{Loss, LossId, Output, OutputId};
use super::structure::{Cause, Origin, Structure};
use super::system::{System, SystemBuilder};

impl System {
    /// Only what these outputs depend on, with every event left to chance. They become the
    /// outputs, in this order. Events keep their causes.
    pub fn pruned(&self, outputs: &[OutputId]) -> Self {
        Rebuilder::new(self, outputs, None).finish(outputs)
    }

    /// Like [`pruned`](Self::pruned), but series and parallel parts become single edges, and
    /// events that only act together become one. The outputs keep their distribution.
    pub fn reduced(&self, outputs: &[OutputId]) -> Self {
        let smaller = self.pruned(outputs).with_series_and_parallel_joined();
        let outputs = smaller.output_ids();
        Rebuilder::new(&smaller, &outputs, Some(smaller.gate_uses())).finish(&outputs)
    }

    /// Series and parallel parts of a pruned system become single edges. Its events stay apart.
    pub fn with_series_and_parallel_joined(self) -> Self {
        let mut smaller = self;
        let outputs = smaller.output_ids();
        if let Some(terminals) = Dependencies::of(&smaller, &outputs).terminals {
            let Structure { graph, gates, .. } = Arc::make_mut(&mut smaller.structure);
            let mut builder = GateBuilder::after(std::mem::take(gates));
            graph.edges.retain(|edge| edge.down != GateId::ALWAYS);
            graph.reduce_series_parallel(&terminals, |parts| match parts {
                Composition::Series(parts) => builder.any(parts.into()),
                Composition::Parallel(parts) => builder.all(parts.into()),
            });
            *gates = builder.gates;
            // This puts the graph's new gates before the first `Unreached` again.
            smaller = smaller.pruned(&outputs);
        }
        smaller
    }
}

/// What some outputs depend on.
struct Dependencies {
    /// The gates that the losses read, not counting through the graph.
    gates: Vec<bool>,
    /// The vertices that a gate or a loss names; `None` if the graph plays no part.
    terminals: Option<Vec<bool>>,
}

impl Dependencies {
    fn of(structure: &Structure, outputs: &[OutputId]) -> Self {
        let mut gates = vec![false; structure.gates.len()];
        let mut terminals = None;
        let mut name = |vertices: &[VertexId]| {
            let marks =
                terminals.get_or_insert_with(|| vec![false; structure.graph.vertices.len()]);
            vertices.iter().for_each(|vertex| marks[vertex.index()] = true);
        };
        for &output in outputs {
            match structure.loss_of(output) {
                Loss::Sum(terms) => terms.iter().for_each(|(gate, _)| gates[gate.index()] = true),
                Loss::UnreachedPairs { among } => name(among),
                Loss::SplitPairs { among, via } => {
                    name(among);
                    via.iter().for_each(|&via| name(&structure.origins[via].sources));
                }
            }
        }
        structure.mark_inputs(&mut gates);
        for (gate, _) in structure.gates.iter().zip(&gates).filter(|(_, needed)| **needed) {
            if let Gate::Unreached(origin, vertex) = *gate {
                name(&structure.origins[origin].sources);
                name(&[vertex]);
            }
        }
        Self { gates, terminals }
    }
}

/// A gate of the old structure, on its way into the new one.
#[derive(Clone, Copy)]
enum Rebuilt {
    Waiting,
    Gate(GateId),
    /// An event that is read once, so that its reader may merge it with others.
    Private(Probability, Cause),
}

struct Rebuilder<'a> {
    old: &'a System,
    builder: SystemBuilder,
    /// Present if events are to be merged.
    uses: Option<Vec<u32>>,
    gates: Vec<Rebuilt>,
    vertices: Vec<VertexId>,
    origins: Vec<Option<OriginId>>,
}

impl<'a> Rebuilder<'a> {
    fn new(old: &'a System, outputs: &[OutputId], uses: Option<Vec<u32>>) -> Self {
        let mut this = Self {
            old,
            builder: SystemBuilder::default(),
            uses,
            gates: vec![Rebuilt::Waiting; old.gates.len()],
            vertices: Vec::new(),
            origins: vec![None; old.origins.len()],
        };
        let needs = Dependencies::of(old, outputs);
        if let Some(terminals) = needs.terminals {
            this.copy_graph(terminals);
        }
        this.copy_gates(&needs.gates);
        this
    }

    fn copy_graph(&mut self, mut kept: Vec<bool>) {
        let graph = &self.old.graph;
        let mut needed = vec![false; self.gates.len()];
        for edge in &graph.edges {
            (kept[edge.from.index()], kept[edge.to.index()]) = (true, true);
            needed[edge.down.index()] = true;
        }
        for (vertex, &kept) in graph.vertices.iter().zip(&kept) {
            needed[vertex.down.index()] |= kept;
        }
        self.old.mark_inputs(&mut needed);
        self.copy_gates(&needed);
        for (vertex, kept) in graph.vertices.iter().zip(kept) {
            self.vertices.push(VertexId::new(self.builder.graph.vertices.len()));
            if kept {
                let down = self.gate(vertex.down);
                self.builder.graph.vertices.push(Vertex { down });
            }
        }
        for edge in &graph.edges {
            let (from, to) = (self.vertices[edge.from.index()], self.vertices[edge.to.index()]);
            let down = self.gate(edge.down);
            self.builder.graph.edges.push(Edge { from, to, down, ..*edge });
        }
    }

    fn copy_gates(&mut self, needed: &[bool]) {
        for (index, gate) in self.old.gates.iter().enumerate() {
            if !needed[index] || !matches!(self.gates[index], Rebuilt::Waiting) {
                continue;
            }
            self.gates[index] = match *gate {
                Gate::Never => Rebuilt::Gate(GateId::NEVER),
                Gate::Always => Rebuilt::Gate(GateId::ALWAYS),
                Gate::Event(event) => {
                    Rebuilt::Private(self.old.probabilities[event], self.old.events[event])
                }
                Gate::Unreached(origin, vertex) => {
                    let origin = self.origin(origin);
                    Rebuilt::Gate(self.builder.unreached(origin, self.vertices[vertex.index()]))
                }
                Gate::Any(_) => self.merged(gate, Probability::or, GateBuilder::any),
                Gate::All(_) => self.merged(gate, Probability::and, GateBuilder::all),
                Gate::AtLeast(needed, ref inputs) => {
                    let inputs = inputs.iter().map(|&input| self.gate(input)).collect();
                    Rebuilt::Gate(self.builder.gates.at_least(needed as usize, inputs))
                }
            };
            if self.uses.as_ref().is_none_or(|uses| uses[index] > 1) {
                self.gate(GateId::new(index));
            }
        }
    }

    fn merged(
        &mut self,
        gate: &Gate,
        combine: fn(Probability, Probability) -> Probability,
        build: fn(&mut GateBuilder, Vec<GateId>) -> GateId,
    ) -> Rebuilt {
        let (mut shared, mut private) = (Vec::new(), None);
        for &input in gate.inputs() {
            match (self.gates[input.index()], private) {
                (Rebuilt::Private(first, cause), None) => private = Some((first, cause)),
                (Rebuilt::Private(next, _), Some((sum, _))) => {
                    private = Some((combine(sum, next), Cause::Merged));
                }
                _ => shared.push(self.gate(input)),
            }
        }
        if let Some((probability, cause)) = private {
            if shared.is_empty() {
                return Rebuilt::Private(probability, cause);
            }
            shared.push(self.builder.event_or_constant(probability, cause));
        }
        Rebuilt::Gate(build(&mut self.builder.gates, shared))
    }

    fn gate(&mut self, old: GateId) -> GateId {
        let gate = match self.gates[old.index()] {
            Rebuilt::Gate(gate) => gate,
            Rebuilt::Private(probability, cause) => {
                self.builder.event_or_constant(probability, cause)
            }
            Rebuilt::Waiting => unreachable!("a gate comes after its inputs"),
        };
        self.gates[old.index()] = Rebuilt::Gate(gate);
        gate
    }

    fn vertices_of(&self, old: &[VertexId]) -> Vec<VertexId> {
        old.iter().map(|vertex| self.vertices[vertex.index()]).collect()
    }

    fn origin(&mut self, old: OriginId) -> OriginId {
        let origin = self.origins[old.index()].unwrap_or_else(|| {
            let Origin { sources, direction } = &self.old.origins[old];
            self.builder
                .origin(Origin { sources: self.vertices_of(sources), direction: *direction })
        });
        *self.origins[old.index()].insert(origin)
    }

    fn loss(&mut self, old: LossId) -> LossId {
        let loss = match &self.old.losses[old] {
            Loss::Sum(terms) => {
                Loss::sum(terms.iter().map(|&(gate, weight)| (self.gate(gate), weight)))
            }
            Loss::UnreachedPairs { among } => {
                Loss::UnreachedPairs { among: self.vertices_of(among) }
            }
            Loss::SplitPairs { among, via } => Loss::SplitPairs {
                among: self.vertices_of(among),
                via: via.map(|via| self.origin(via)),
            },
        };
        self.builder.loss(loss)
    }

    fn finish(mut self, outputs: &[OutputId]) -> System {
        let mut losses = vec![None; self.old.losses.len()];
        for &output in outputs {
            let Output { loss, scale } = self.old.outputs[output];
            let loss = *losses[loss.index()].get_or_insert_with(|| self.loss(loss));
            self.builder.output(loss, scale);
        }
        self.builder.finish()
    }
}

#[cfg(test)]
mod tests {
    use crate::random::{assert_close, enumerate, small_model};

    #[test]
    fn reducing_keeps_every_output() {
        for seed in 0..400 {
            let system = small_model(seed).system;
            let truth = enumerate(&system);
            let together = enumerate(&system.reduced(&system.output_ids()));
            for output in system.output_ids() {
                let expected = truth[output.index()];
                assert_close(together[output.index()], expected, 1e-12, seed);
                assert_close(enumerate(&system.reduced(&[output]))[0], expected, 1e-12, seed);
            }
        }
    }
}
