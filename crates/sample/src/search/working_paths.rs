//! The cheapest working path (path set) of any gate or loss: events whose absence alone keeps the
//! gate up, or the loss where it is. On a plain graph that is a shortest path.

use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;
use fibercut_base::graph::{Adjacency, Direction, ShortestPaths, VertexId};
use fibercut_model::{EventId, Gate, GateId, Loss, LossId, OriginId, System, Term, ordered_pairs};

/// Shortest paths from some sources.
#[derive(Clone, Default)]
struct Forest {
    shortest: ShortestPaths,
    /// By vertex: the weight of the paths that end there.
    ends: Vec<f64>,
}

#[derive(Clone, Default)]
struct OriginPaths {
    forest: Forest,
    is_up_to_date: bool,
}

pub struct WorkingPaths<'a> {
    system: &'a System,
    /// The methods count their work here, and fail once it is halted. The caller must check the
    /// limit on work.
    pub budget: Budget,
    adjacency: [Option<Adjacency>; 3],
    /// By event: the cost of relying on its absence, which is infinite if it has occurred. Set
    /// them, then call `update`.
    pub event_costs: Vec<f64>,
    fixed_events: Vec<(EventId, bool)>,
    /// By gate.
    costs: Vec<f64>,
    /// By origin.
    forests: Vec<OriginPaths>,
    spare: Forest,
    /// By gate: the weight of the paths that rely on it.
    flows: Vec<f64>,
    /// Only gates below this one have their costs.
    updated: usize,
    first_unreached: usize,
}

impl<'a> WorkingPaths<'a> {
    pub fn new(system: &'a System, budget: Budget) -> Self {
        Self {
            system,
            budget,
            fixed_events: system.fixed_events().collect(),
            adjacency: [None, None, None],
            event_costs: vec![0.0; system.events.len()],
            costs: vec![0.0; system.gates.len()],
            forests: vec![Default::default(); system.origins.len()],
            spare: Forest::default(),
            flows: vec![0.0; system.gates.len()],
            updated: 0,
            first_unreached: system.gates_before_paths(),
        }
    }

    /// Works out the cost of every gate.
    pub fn update(&mut self) -> Attempt<()> {
        self.update_before_graph()?;
        self.update_up_to(self.costs.len())
    }

    /// Works out the cost of one gate, and no more than that needs.
    pub fn update_for(&mut self, gate: GateId) -> Attempt<f64> {
        self.update_before_graph()?;
        if let Some((origin, vertex)) = self.system.gates[gate].path_ends() {
            self.grow(origin, Some(vertex))?;
            let forest = &self.forests[origin.index()].forest;
            self.costs[gate.index()] = forest.shortest.distances[vertex.index()];
        } else {
            self.update_up_to(gate.index() + 1)?;
        }
        Ok(self.cost(gate))
    }

    /// The cost of the gate's cheapest working path; infinite if the gate is down.
    pub fn cost(&self, gate: GateId) -> f64 {
        self.costs[gate.index()]
    }

    fn update_before_graph(&mut self) -> Attempt<()> {
        self.budget.control.check()?;
        for &(event, occurs) in &self.fixed_events {
            self.event_costs[event.index()] = if occurs { f64::INFINITY } else { 0.0 };
        }
        self.forests.iter_mut().for_each(|paths| paths.is_up_to_date = false);
        self.updated = 0;
        self.update_up_to(self.first_unreached)
    }

    fn update_up_to(&mut self, end: usize) -> Attempt<()> {
        let system = self.system;
        for index in self.updated..end {
            let gate = &system.gates[index];
            let inputs = gate.inputs().iter().map(|input| self.costs[input.index()]);
            self.costs[index] = match *gate {
                Gate::Never => 0.0,
                Gate::Always => f64::INFINITY,
                Gate::Event(event) => self.event_costs[event.index()],
                Gate::Any(_) => inputs.sum(),
                Gate::All(_) => inputs.fold(f64::INFINITY, f64::min),
                Gate::AtLeast(..) => {
                    self.cheapest_inputs(gate).iter().map(|&input| self.cost(input)).sum()
                }
                Gate::Unreached(origin, vertex) => {
                    self.grow(origin, None)?;
                    self.forests[origin.index()].forest.shortest.distances[vertex.index()]
                }
            };
            self.budget.count(3 + gate.inputs().len());
        }
        self.updated = self.updated.max(end);
        Ok(())
    }

    /// The cheapest inputs, just as many as must be up to keep the gate up.
    fn cheapest_inputs(&self, gate: &Gate) -> Vec<GateId> {
        let mut inputs = gate.inputs().to_vec();
        inputs.sort_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)));
        inputs.truncate(inputs.len() + 1 - gate.threshold());
        inputs
    }

    fn grow(&mut self, origin: OriginId, until: Option<VertexId>) -> Attempt<()> {
        if !self.forests[origin.index()].is_up_to_date {
            self.budget.control.check()?;
            let start = &self.system.origins[origin];
            let mut forest = std::mem::take(&mut self.forests[origin.index()].forest);
            self.reset(&mut forest);
            self.extend(&mut forest, &start.sources, start.direction, until);
            self.forests[origin.index()] = OriginPaths { forest, is_up_to_date: true };
        }
        Ok(())
    }

    fn reset(&mut self, forest: &mut Forest) {
        let vertices = self.system.graph.vertices.len();
        forest.shortest.reset(vertices);
        forest.ends.resize(vertices, 0.0);
        self.budget.count(20 + vertices / 2);
    }

    fn extend(
        &mut self,
        forest: &mut Forest,
        sources: &[VertexId],
        direction: Direction,
        until: Option<VertexId>,
    ) {
        let graph = &self.system.graph;
        let adjacency =
            self.adjacency[direction as usize].get_or_insert_with(|| graph.adjacency(direction));
        let (vertices, arcs) = forest.shortest.search(
            adjacency,
            sources,
            until,
            |vertex| self.costs[graph.vertices[vertex].down.index()],
            |edge| self.costs[graph.edges[edge].down.index()],
        );
        self.budget.count(25 * vertices + 5 * arcs);
    }

    /// Asks for the working path of a gate that is up. `free_events` then gives it.
    pub fn require(&mut self, gate: GateId, weight: f64) {
        self.flows[gate.index()] += weight;
    }

    /// Asks for a working path that keeps the loss where it is, and returns the loss.
    pub fn require_loss(&mut self, loss: LossId) -> Attempt<u64> {
        let system = self.system;
        let mut forest = std::mem::take(&mut self.spare);
        let mut is_among = vec![false; system.graph.vertices.len()];
        let loss = &system.losses[loss];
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
                    self.budget.control.check()?;
                    self.reset(&mut forest);
                    kept += self
                        .join(&mut forest, &[source], Direction::Forward, &is_among)
                        .saturating_sub(1);
                }
            }
            Loss::SplitPairs { among, via } => {
                among.iter().for_each(|vertex| is_among[vertex.index()] = true);
                self.reset(&mut forest);
                let sources = via.map_or(&[][..], |via| &system.origins[via].sources);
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

    /// Grows a tree from the sources, and requires its paths to the `counted` vertices. Returns how
    /// many of those it reaches.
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
        let graph = &self.system.graph;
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
        self.budget.count(2 * forest.shortest.order.len());
    }

    /// By event: the total weight of the terms whose working path relies on it. All the terms must
    /// be up.
    pub fn weight_through(&mut self, terms: impl IntoIterator<Item = Term>) -> Vec<f64> {
        terms.into_iter().for_each(|(gate, weight)| self.require(gate, weight as f64));
        let mut weights = vec![0.0; self.event_costs.len()];
        self.collect(|event, weight| weights[event.index()] = weight);
        weights
    }

    /// The events on the paths asked for, apart from those that cost nothing.
    pub fn free_events(&mut self) -> Vec<EventId> {
        let mut events = Vec::new();
        self.collect(|event, _| events.push(event));
        events.retain(|event| self.event_costs[event.index()] > 0.0);
        events
    }

    /// Visits the events on the paths asked for, each with the weight of the paths through it.
    fn collect(&mut self, mut visit: impl FnMut(EventId, f64)) {
        self.pass_down(self.first_unreached..self.flows.len(), &mut visit);
        let mut forests = std::mem::take(&mut self.forests);
        forests
            .iter_mut()
            .filter(|paths| paths.is_up_to_date)
            .for_each(|paths| self.pass_to_graph(&mut paths.forest));
        self.forests = forests;
        self.pass_down(0..self.first_unreached, &mut visit);
    }

    fn pass_down(&mut self, gates: std::ops::Range<usize>, visit: &mut impl FnMut(EventId, f64)) {
        self.budget.count(gates.len());
        let system = self.system;
        for index in gates.rev() {
            if self.flows[index] == 0.0 {
                continue;
            }
            let (gate, weight) = (&system.gates[index], std::mem::take(&mut self.flows[index]));
            match gate {
                Gate::Never | Gate::Always => {}
                Gate::Event(event) => visit(*event, weight),
                Gate::Unreached(origin, vertex) => {
                    self.forests[origin.index()].forest.ends[vertex.index()] += weight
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
    use fibercut_base::control::Control;
    use fibercut_model::State;
    use fibercut_model::random::{for_each_state, small_model};

    use super::*;

    #[test]
    fn a_working_path_alone_keeps_the_loss_where_it_is() {
        for seed in 0..200 {
            let system = small_model(seed).system;
            let control = Control::new();
            let (mut paths, mut worst) =
                (WorkingPaths::new(&system, Budget::unlimited(&control)), State::intact(&system));
            for_each_state(&system, |bits, _, state| {
                if bits % 7 > 0 {
                    return;
                }
                for (event, cost) in paths.event_costs.iter_mut().enumerate() {
                    *cost = if bits >> event & 1 == 1 { f64::INFINITY } else { (event % 3) as f64 };
                }
                paths.update().unwrap();
                for loss in (0..system.losses.len()).map(LossId::new) {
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
