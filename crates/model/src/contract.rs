//! Edge contraction: the system that is left while most of its events are absent.

use fibercut_base::graph::{DisjointSets, Edge, Vertex, VertexId};

use super::gates::{Gate, GateId};
use super::losses::{Loss, OutputId};
use super::structure::Origin;
use super::system::{System, SystemBuilder};

impl System {
    /// These outputs, which are sums, in the states where only events that are `kept` occur.
    /// Vertices that then cannot be parted become one. All events keep their numbers.
    pub fn contracted(&self, outputs: &[OutputId], kept: &[bool]) -> Self {
        let mut builder = SystemBuilder::default();
        let events = self.events.iter().zip(&self.probabilities);
        let events: Vec<_> = events.map(|(&cause, &chance)| builder.event(chance, cause)).collect();
        let (mut gates, mut vertices) = (Vec::<GateId>::new(), None);
        for gate in &self.gates {
            let inputs = gate.inputs().iter().map(|input| gates[input.index()]).collect();
            let copy = match *gate {
                Gate::Event(event) if kept[event.index()] => events[event.index()],
                Gate::Never | Gate::Event(_) => GateId::NEVER,
                Gate::Always => GateId::ALWAYS,
                Gate::Any(_) | Gate::All(_) | Gate::AtLeast(..) => {
                    builder.gates.at_least(gate.threshold(), inputs)
                }
                Gate::Unreached(origin, to) => {
                    let vertices =
                        vertices.get_or_insert_with(|| self.contract_graph(&gates, &mut builder));
                    let (Origin { sources, direction }, to) =
                        (&self.origins[origin], vertices[to.index()]);
                    let mut sources: Vec<_> =
                        sources.iter().map(|source| vertices[source.index()]).collect();
                    sources.sort_unstable();
                    sources.dedup();
                    let origin = builder.origin(Origin { sources, direction: *direction });
                    builder.unreached(origin, to)
                }
            };
            gates.push(copy);
        }
        for &output in outputs {
            let terms = self.loss_of(output).terms().unwrap_or_default().iter();
            let loss =
                builder.loss(Loss::sum(terms.map(|&(gate, weight)| (gates[gate.index()], weight))));
            builder.output(loss, self.outputs[output].scale);
        }
        builder.finish()
    }

    /// Adds the graph to the builder, and returns what each vertex has become.
    fn contract_graph(&self, gates: &[GateId], builder: &mut SystemBuilder) -> Vec<VertexId> {
        let (graph, mut joined) = (&self.graph, DisjointSets::new(self.graph.vertices.len()));
        let down = |vertex: VertexId| gates[graph.vertices[vertex].down.index()];
        for &Edge { from, to, one_way, down: own } in &graph.edges {
            if !one_way && [gates[own.index()], down(from), down(to)] == [GateId::NEVER; 3] {
                joined.join(from.index(), to.index());
            }
        }
        let mut by_leader = vec![None; graph.vertices.len()];
        let contracted = |vertex: usize| {
            *by_leader[joined.leader(vertex)].get_or_insert_with(|| {
                builder.graph.vertices.push(Vertex { down: down(VertexId::new(vertex)) });
                VertexId::new(builder.graph.vertices.len() - 1)
            })
        };
        let vertices: Vec<_> = (0..graph.vertices.len()).map(contracted).collect();
        let edges = graph.edges.iter().map(|edge| {
            let (from, to) = (vertices[edge.from.index()], vertices[edge.to.index()]);
            Edge { from, to, down: gates[edge.down.index()], ..*edge }
        });
        builder.graph.edges.extend(edges.filter(|edge| edge.from != edge.to));
        vertices
    }
}

#[cfg(test)]
mod tests {
    use crate::State;
    use crate::random::{for_each_state, small_model};

    #[test]
    fn contracting_keeps_the_losses_of_the_states_that_are_left() {
        for seed in 0..300 {
            let system = small_model(seed).system;
            let mut outputs = system.output_ids();
            outputs.retain(|&output| system.loss_of(output).terms().is_some());
            let mask = seed as u32 * 37;
            let kept: Vec<_> =
                system.event_ids().map(|event| mask >> event.index() & 1 == 1).collect();
            let (smaller, mut whole) = (system.contracted(&outputs, &kept), State::intact(&system));
            for_each_state(&smaller, |bits, _, state| {
                whole.set(|event| (bits & mask) >> event.index() & 1 == 1);
                for (&output, copy) in outputs.iter().zip(&smaller.outputs) {
                    assert_eq!(
                        state.loss(copy.loss),
                        whole.loss(system.outputs[output].loss),
                        "{seed}"
                    );
                }
            });
        }
    }
}
