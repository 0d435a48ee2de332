//! Dynamic programming on a tree whose elements fail independently: the moments of a loss, in a
//! few passes over arrays.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::VertexId;
use fibercut_base::units::Probability;
use fibercut_model::{Gate, GateId, Loss, Scale, System};

use super::loss_bounds::LossBounds;

/// A vertex, which comes after its parent. The root is its own parent.
struct TreeVertex {
    parent: u32,
    /// The probability that it is down itself.
    own: f64,
    /// The probability that it or the edge to its parent is down.
    cut: f64,
    /// The probability that it is not reached from the root.
    unreached: f64,
}

pub(super) struct TreeSolver<'a> {
    system: &'a System,
    vertices: Vec<TreeVertex>,
    /// By vertex: its place in `vertices`, which is in depth-first order.
    places: Vec<u32>,
    one_way_edges: usize,
}

impl<'a> TreeSolver<'a> {
    /// Fails unless the graph is one tree, whose one-way edges lead away from the one source.
    pub fn new(system: &'a System, budget: &mut Budget) -> Attempt<Self> {
        let graph = &system.graph;
        let tree = system.tree().ok_or(GaveUp)?;
        budget.spend(2 * system.gates.len() + 8 * graph.vertices.len())?;
        let gate_probabilities = unshared_probabilities(system);
        let probability = |gate: GateId| gate_probabilities[gate.index()].ok_or(GaveUp);
        let mut vertices: Vec<TreeVertex> = Vec::with_capacity(graph.vertices.len());
        let mut places = vec![0; graph.vertices.len()];
        for &vertex in &tree.order {
            let own = probability(graph.vertices[vertex].down)?;
            let (parent, cut, above) = match tree.parents[vertex.index()] {
                None => (0, own, 0.0),
                Some((parent, edge)) => {
                    let parent = places[parent.index()];
                    let cut = own.or(probability(graph.edges[edge].down)?);
                    (parent, cut, vertices[parent as usize].unreached)
                }
            };
            places[vertex.index()] = vertices.len() as u32;
            let unreached = cut.or(Probability::of(above)).get();
            vertices.push(TreeVertex { parent, own: own.get(), cut: cut.get(), unreached });
        }
        let one_way_edges = graph.edges.iter().filter(|edge| edge.one_way).count();
        Ok(Self { system, vertices, places, one_way_edges })
    }

    /// Fails if the loss is of a kind that needs more than the tree.
    pub fn narrow(&self, loss: &Loss, known: &mut LossBounds, budget: &mut Budget) -> Attempt<()> {
        let counted =
            |among: &[VertexId]| self.weights(among.iter().map(|&vertex| Ok((vertex, 1))));
        if let Some((gate, weight)) = loss.indicator() {
            let vertex = &self.vertices[self.places[self.vertex_of(gate)?.index()] as usize];
            known.mean = Bounds::exactly(weight as f64 * vertex.unreached);
            return Ok(());
        }
        budget.spend(4 * self.vertices.len())?;
        match loss {
            Loss::Sum(terms) => {
                let terms = terms.iter().map(|&(gate, weight)| Ok((self.vertex_of(gate)?, weight)));
                [known.mean, known.square] = self.lost_moments(self.weights(terms)?);
            }
            Loss::SplitPairs { among, .. } if self.one_way_edges == 0 => {
                known.mean = Bounds::exactly(self.split_pairs(counted(among)?));
            }
            Loss::SplitPairs { among, via: Some(_) }
                if self.one_way_edges + 1 == self.vertices.len() =>
            {
                let mut unreached = LossBounds::none(1, among.len() as u64);
                [unreached.mean, unreached.square] = self.lost_moments(counted(among)?);
                known.mean = unreached.of(Scale::PairsAmong(among.len() as u64));
            }
            Loss::SplitPairs { .. } | Loss::UnreachedPairs { .. } => return Err(GaveUp),
        }
        Ok(())
    }

    fn vertex_of(&self, gate: GateId) -> Attempt<VertexId> {
        self.system.gates[gate].path_ends().map(|(_, vertex)| vertex).ok_or(GaveUp)
    }

    /// By place.
    fn weights(&self, terms: impl Iterator<Item = Attempt<(VertexId, u64)>>) -> Attempt<Vec<f64>> {
        let mut weights = vec![0.0; self.vertices.len()];
        for term in terms {
            let (vertex, weight) = term?;
            weights[self.places[vertex.index()] as usize] += weight as f64;
        }
        Ok(weights)
    }

    /// E[L] and E[L²] of the weight that is not reached.
    fn lost_moments(&self, mut weights: Vec<f64>) -> [Bounds; 2] {
        // By place: of the weight lost below it, given that it is reached.
        let mut below = vec![[0.0; 2]; weights.len()];
        let mut moments = [0.0; 2];
        for (at, &TreeVertex { parent, cut, .. }) in self.vertices.iter().enumerate().rev() {
            let (whole, [mean, square]) = (weights[at], below[at]);
            moments =
                [cut * whole + (1.0 - cut) * mean, cut * whole * whole + (1.0 - cut) * square];
            weights[parent as usize] += whole;
            let [mean, square] = &mut below[parent as usize];
            *square += moments[1] + 2.0 * *mean * moments[0];
            *mean += moments[0];
        }
        moments.map(Bounds::exactly)
    }

    /// The mean number of ordered pairs whose path is broken. Each is counted at its highest vertex.
    fn split_pairs(&self, mut joined: Vec<f64>) -> f64 {
        // By place: the mean weight below it that is cut off from it, given that it is up.
        let mut apart = vec![0.0; joined.len()];
        let mut pairs = 0.0;
        for (at, &TreeVertex { parent, cut, .. }) in self.vertices.iter().enumerate().skip(1).rev()
        {
            let parent = parent as usize;
            let (stay, leave) = ((1.0 - cut) * joined[at], apart[at] + cut * joined[at]);
            pairs += apart[parent] * (stay + leave)
                + joined[parent] * (leave + self.vertices[parent].own * stay);
            joined[parent] += stay;
            apart[parent] += leave;
        }
        2.0 * pairs
    }
}

/// By gate: its probability, if nothing else reads it or anything that it reads.
fn unshared_probabilities(system: &System) -> Vec<Option<Probability>> {
    let mut gate_probabilities: Vec<Option<Probability>> = Vec::with_capacity(system.gates.len());
    for (gate, uses) in system.gates.iter().zip(system.gate_uses()) {
        let mut inputs = gate.inputs().iter().map(|input| gate_probabilities[input.index()]);
        let probability = match *gate {
            Gate::Never => Some(Probability::ZERO),
            Gate::Always => Some(Probability::ONE),
            _ if uses > 1 => None,
            Gate::Event(event) => Some(system.probabilities[event]),
            Gate::Any(_) => inputs.try_fold(Probability::ZERO, |sum, next| Some(sum.or(next?))),
            Gate::All(_) => inputs.try_fold(Probability::ONE, |sum, next| Some(sum.and(next?))),
            Gate::AtLeast(..) | Gate::Unreached(..) => None,
        };
        gate_probabilities.push(probability);
    }
    gate_probabilities
}
