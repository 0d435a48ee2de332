//! The cheapest *working path* of any gate or loss: a set of events whose absence alone keeps the
//! gate up, or the loss where it is. On a plain graph that is a shortest path.

use crate::base::control::{Control, StoppedBy};
use crate::graph::{Adjacency, Direction, ShortestPaths, VertexId};
use crate::model::{EventId, Gate, GateId, Loss, LossId, OriginId, Structure, ordered_pairs};

/// What it costs to rely on an event's absence. It is infinite if the event has occurred.
pub(crate) type Price = f64;

/// Shortest paths from some sources.
#[derive(Clone, Default)]
struct Forest {
    shortest: ShortestPaths,
    /// By vertex: the weight of the paths that end there.
    ends: Vec<f64>,
}

pub(crate) struct Paths<'a> {
    structure: &'a Structure,
    control: &'a Control,
    adjacency: [Option<Adjacency>; 3],
    /// By event; set them, then call `update`.
    pub prices: Vec<Price>,
    costs: Vec<Price>,
    /// By origin, and whether it is up to date.
    forests: Vec<(Forest, bool)>,
    spare: Forest,
    /// By gate: the weight of the paths that rely on it.
    flows: Vec<f64>,
    /// Only gates below this one have their costs.
    updated: usize,
    first_unreached: usize,
    /// Counted steps of about a nanosecond.
    pub work: u64,
}

impl<'a> Paths<'a> {
    pub fn new(structure: &'a Structure, control: &'a Control) -> Self {
        Self {
            structure,
            control,
            adjacency: [None, None, None],
            prices: vec![0.0; structure.events.len()],
            costs: vec![0.0; structure.gates.len()],
            forests: vec![Default::default(); structure.origins.len()],
            spare: Forest::default(),
            flows: vec![0.0; structure.gates.len()],
            updated: 0,
            first_unreached: structure
                .gates
                .iter()
                .take_while(|gate| !matches!(gate, Gate::Unreached(..)))
                .count(),
            work: 0,
        }
    }

    /// Works out the cost of every gate.
    pub fn update(&mut self) -> Result<(), StoppedBy> {
        self.update_before_graph()?;
        self.update_up_to(self.costs.len())
    }

    /// Works out the cost of one gate, and no more than that needs.
    pub fn update_for(&mut self, gate: GateId) -> Result<Price, StoppedBy> {
        self.update_before_graph()?;
        match self.structure.gates[gate] {
            Gate::Unreached(origin, vertex) => {
                self.grow(origin, Some(vertex))?;
                self.costs[gate.index()] =
                    self.forests[origin.index()].0.shortest.distances[vertex.index()];
            }
            _ => self.update_up_to(gate.index() + 1)?,
        }
        Ok(self.cost(gate))
    }

    /// The price of the gate's cheapest working path; infinite if the gate is down.
    pub fn cost(&self, gate: GateId) -> Price {
        self.costs[gate.index()]
    }

    fn update_before_graph(&mut self) -> Result<(), StoppedBy> {
        self.control.check()?;
        self.forests.iter_mut().for_each(|forest| forest.1 = false);
        self.updated = 0;
        self.update_up_to(self.first_unreached)
    }

    fn update_up_to(&mut self, end: usize) -> Result<(), StoppedBy> {
        let structure = self.structure;
        for index in self.updated..end {
            let gate = &structure.gates[index];
            let inputs = gate.inputs().iter().map(|input| self.costs[input.index()]);
            self.costs[index] = match *gate {
                Gate::Never => 0.0,
                Gate::Always => Price::INFINITY,
                Gate::Event(event) => self.prices[event.index()],
                Gate::Any(_) => inputs.sum(),
                Gate::All(_) => inputs.fold(Price::INFINITY, Price::min),
                Gate::AtLeast(..) => {
                    self.cheapest_inputs(gate).iter().map(|&input| self.cost(input)).sum()
                }
                Gate::Unreached(origin, vertex) => {
                    self.grow(origin, None)?;
                    self.forests[origin.index()].0.shortest.distances[vertex.index()]
                }
            };
            self.work += 3 + gate.inputs().len() as u64;
        }
        self.updated = self.updated.max(end);
        Ok(())
    }

    /// Just enough inputs to keep the gate up.
    fn cheapest_inputs(&self, gate: &Gate) -> Vec<GateId> {
        let mut inputs = gate.inputs().to_vec();
        inputs.sort_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)));
        inputs.truncate(inputs.len() + 1 - gate.threshold());
        inputs
    }

    fn grow(&mut self, origin: OriginId, until: Option<VertexId>) -> Result<(), StoppedBy> {
        if !self.forests[origin.index()].1 {
            self.control.check()?;
            let start = &self.structure.origins[origin];
            let mut forest = std::mem::take(&mut self.forests[origin.index()].0);
            self.reset(&mut forest);
            self.extend(&mut forest, &start.sources, start.direction, until);
            self.forests[origin.index()] = (forest, true);
        }
        Ok(())
    }

    fn reset(&mut self, forest: &mut Forest) {
        let vertices = self.structure.graph.vertices.len();
        forest.shortest.reset(vertices);
        forest.ends.resize(vertices, 0.0);
        self.work += 20 + vertices as u64 / 2;
    }

    fn extend(
        &mut self,
        forest: &mut Forest,
        sources: &[VertexId],
        direction: Direction,
        until: Option<VertexId>,
    ) {
        let graph = &self.structure.graph;
        let adjacency =
            self.adjacency[direction as usize].get_or_insert_with(|| graph.adjacency(direction));
        let (vertices, arcs) = forest.shortest.search(
            adjacency,
            sources,
            until,
            |vertex| self.costs[graph.vertices[vertex].down.index()],
            |edge| self.costs[graph.edges[edge].down.index()],
        );
        self.work += (25 * vertices + 5 * arcs) as u64;
    }

    /// Asks for the working path of a gate that is up. `collect` then gives it.
    pub fn require(&mut self, gate: GateId, weight: f64) {
        self.flows[gate.index()] += weight;
    }

    /// Asks for a working path that keeps the loss where it is, and returns the loss.
    pub fn require_loss(&mut self, loss: LossId) -> Result<u64, StoppedBy> {
        let structure = self.structure;
        let mut forest = std::mem::take(&mut self.spare);
        let mut is_among = vec![false; structure.graph.vertices.len()];
        let loss = &structure.losses[loss];
        let mut kept = 0;
        match loss {
            Loss::Sum(terms) => {
                for &(gate, weight) in terms {
                    if self.cost(gate).is_finite() {
                        self.require(gate, 1.0);
                        kept += weight;
                    }
                }
            }
            Loss::UnreachedPairs { among } => {
                among.iter().for_each(|vertex| is_among[vertex.index()] = true);
                for &source in among {
                    self.control.check()?;
                    self.reset(&mut forest);
                    kept += self
                        .join(&mut forest, &[source], Direction::Forward, &is_among)
                        .saturating_sub(1);
                }
            }
            Loss::SplitPairs { among, via } => {
                among.iter().for_each(|vertex| is_among[vertex.index()] = true);
                self.reset(&mut forest);
                let sources = via.map_or(&[][..], |via| &structure.origins[via].sources);
                kept +=
                    ordered_pairs(self.join(&mut forest, sources, Direction::Forward, &is_among));
                for &vertex in among {
                    if forest.shortest.distances[vertex.index()].is_infinite() {
                        kept += ordered_pairs(self.join(
                            &mut forest,
                            &[vertex],
                            Direction::TwoWayOnly,
                            &is_among,
                        ));
                    }
                }
            }
        }
        self.spare = forest;
        Ok(loss.ceiling() - kept)
    }

    /// Adds a tree to the forest, asks for its paths to the counted vertices, and counts those.
    fn join(
        &mut self,
        forest: &mut Forest,
        sources: &[VertexId],
        direction: Direction,
        counted: &[bool],
    ) -> u64 {
        self.extend(forest, sources, direction, None);
        let reached = forest.shortest.order.iter().filter(|vertex| counted[vertex.index()]);
        let count = reached.clone().count();
        if count > 1 {
            reached.for_each(|vertex| forest.ends[vertex.index()] = 1.0);
            self.pass_to_graph(forest);
        }
        count as u64
    }

    fn pass_to_graph(&mut self, forest: &mut Forest) {
        let graph = &self.structure.graph;
        for &vertex in forest.shortest.order.iter().rev() {
            let weight = std::mem::take(&mut forest.ends[vertex.index()]);
            if weight > 0.0 {
                self.flows[graph.vertices[vertex].down.index()] += weight;
                if let Some((parent, edge)) = forest.shortest.parents[vertex.index()] {
                    self.flows[graph.edges[edge].down.index()] += weight;
                    forest.ends[parent.index()] += weight;
                }
            }
        }
        self.work += 2 * forest.shortest.order.len() as u64;
    }

    /// Visits the events on the paths asked for, each with the weight of the paths through it.
    pub fn collect(&mut self, mut visit: impl FnMut(EventId, f64)) {
        self.pass_down(self.first_unreached..self.flows.len(), &mut visit);
        let mut forests = std::mem::take(&mut self.forests);
        forests
            .iter_mut()
            .filter(|forest| forest.1)
            .for_each(|forest| self.pass_to_graph(&mut forest.0));
        self.forests = forests;
        self.pass_down(0..self.first_unreached, &mut visit);
    }

    fn pass_down(&mut self, gates: std::ops::Range<usize>, visit: &mut impl FnMut(EventId, f64)) {
        self.work += gates.len() as u64;
        let structure = self.structure;
        for index in gates.rev() {
            if self.flows[index] == 0.0 {
                continue;
            }
            let (gate, weight) = (&structure.gates[index], std::mem::take(&mut self.flows[index]));
            match gate {
                Gate::Never | Gate::Always => {}
                Gate::Event(event) => visit(*event, weight),
                Gate::Unreached(origin, vertex) => {
                    self.forests[origin.index()].0.ends[vertex.index()] += weight
                }
                Gate::Any(inputs) => inputs.iter().for_each(|&input| self.require(input, weight)),
                Gate::All(inputs) => {
                    let cheapest =
                        inputs.iter().find(|&&input| self.cost(input) == self.costs[index]);
                    self.require(*cheapest.unwrap_or(&inputs[0]), weight);
                }
                Gate::AtLeast(..) => self
                    .cheapest_inputs(gate)
                    .into_iter()
                    .for_each(|input| self.require(input, weight)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::State;
    use crate::model::random::{for_each_state, small_model};

    #[test]
    fn a_working_path_alone_keeps_the_loss_where_it_is() {
        for seed in 0..200 {
            let structure = small_model(seed).structure;
            let control = Control::new();
            let (mut paths, mut worst) =
                (Paths::new(&structure, &control), State::intact(&structure));
            for_each_state(&structure, |bits, _, state| {
                if bits % 7 > 0 {
                    return;
                }
                for (event, price) in paths.prices.iter_mut().enumerate() {
                    *price =
                        if bits >> event & 1 == 1 { Price::INFINITY } else { (event % 3) as f64 };
                }
                paths.update().unwrap();
                for loss in (0..structure.losses.len()).map(LossId::new) {
                    assert_eq!(paths.require_loss(loss), Ok(state.loss(loss)), "model {seed}");
                    let mut on_path = 0u32;
                    paths.collect(|event, _| on_path |= 1 << event.index());
                    worst.set(|event| on_path >> event.index() & 1 == 0);
                    assert_eq!(
                        (on_path & bits, worst.loss(loss)),
                        (0, state.loss(loss)),
                        "model {seed}"
                    );
                }
            });
        }
    }
}
