//! The ways to put a question about gates as a problem, and the choice between them.

use super::budget::{Attempt, LOOK_UP, Meter, OutOfReach};
use super::circuit::Circuit;
use super::eliminate::Elimination;
use super::paths::Paths;
use super::problem::{Lighting, Problem, Term};
use super::tally::Tally;
use crate::graph::{Direction, VertexId};
use crate::model::{Gate, GateId, OriginId, Structure};

/// A gate with the weight that is lost while it is down.
pub(super) type Weighted = (GateId, u64);

pub(super) struct Workbench<'a> {
    pub circuit: Circuit<'a>,
    paths: Paths,
    all_two_way: bool,
}

/// A gate that is down when one of some vertices is unreached or one of some other gates is down.
#[derive(Default)]
pub(super) struct Demand {
    pub origin: Option<OriginId>,
    pub vertices: Vec<VertexId>,
    /// Those that are asked about in the other direction.
    pub returns: Vec<VertexId>,
    /// None of them reads the graph.
    pub others: Vec<GateId>,
}

impl Demand {
    /// Whether it is about one path at most.
    pub fn is_simple(&self) -> bool {
        self.vertices.len() + self.returns.len() <= 1
    }
}

impl<'a> Workbench<'a> {
    pub fn new(structure: &'a Structure, meter: &mut Meter) -> Attempt<Self> {
        let circuit = Circuit::new(structure, meter)?;
        Ok(Self {
            all_two_way: !circuit.graph.has_one_way_edges(),
            circuit,
            paths: Paths::default(),
        })
    }

    pub fn copies(&self, terms: &[Weighted]) -> Vec<Weighted> {
        terms.iter().map(|&(gate, weight)| (self.circuit.copy_of(gate), weight)).collect()
    }

    /// Runs `work`, and then forgets the gates and origins that it added.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (gates, origins) = (self.circuit.gates.len(), self.circuit.origins.len());
        let paths = std::mem::take(&mut self.paths);
        let result = work(self);
        self.circuit.truncate(gates);
        self.circuit.origins.truncate(origins);
        self.paths = paths;
        result
    }

    pub fn reads_graph(&self, terms: &[Weighted]) -> bool {
        terms.iter().any(|term| self.circuit.reads_graph(term.0))
    }

    /// Fails if the gate has another form, or more than one origin.
    pub fn demand(&self, gate: GateId, meter: &mut Meter) -> Attempt<Demand> {
        let mut demand = Demand::default();
        let mut waiting = vec![gate];
        while let Some(gate) = waiting.pop() {
            meter.spend(LOOK_UP)?;
            match self.circuit.gates[gate] {
                _ if !self.circuit.reads_graph(gate) => demand.others.push(gate),
                Gate::Any(ref inputs) => waiting.extend(inputs),
                Gate::Unreached(origin, vertex)
                    if *demand.origin.get_or_insert(origin) == origin =>
                {
                    demand.vertices.push(vertex);
                }
                Gate::Unreached(origin, vertex)
                    if self.circuit.origins[origin].sources == self.sources(&demand) =>
                {
                    demand.returns.push(vertex);
                }
                _ => return Err(OutOfReach),
            }
        }
        for vertices in [&mut demand.vertices, &mut demand.returns] {
            vertices.sort_unstable();
            vertices.dedup();
        }
        Ok(demand)
    }

    fn sources(&self, demand: &Demand) -> &[VertexId] {
        demand.origin.map_or(&[], |origin| &self.circuit.origins[origin].sources)
    }

    /// Whether it is met only while its vertices and its source all reach each other.
    fn is_mutual(&self, demand: &Demand) -> bool {
        self.sources(demand).len() == 1 && (self.all_two_way || demand.vertices == demand.returns)
    }

    /// Whether `first` is sure to be down when `second` is: it joins all that `second` joins.
    pub fn covers(&self, first: &Demand, second: &Demand) -> bool {
        let joins = |vertex| {
            first.vertices.binary_search(vertex).is_ok() || self.sources(first).contains(vertex)
        };
        self.is_mutual(first)
            && self.sources(second).iter().any(joins)
            && second.vertices.iter().chain(&second.returns).all(joins)
            && second.others.iter().all(|gate| first.others.contains(gate))
    }

    /// A problem whose tally is that of the sum of the terms, which keep their positions.
    pub fn formulate(
        &mut self,
        terms: &[Weighted],
        tally: Tally,
        meter: &mut Meter,
    ) -> Attempt<Elimination> {
        let with_terminals = |this: &Self, terms: &[Weighted], meter: &mut Meter| {
            Elimination::new(Problem::of_gates(&this.circuit, terms, meter)?, meter)
        };
        if !self.reads_graph(terms) {
            return with_terminals(self, terms, meter);
        }
        if let Ok(problem) = self.with_waiting_terms(terms, tally, meter) {
            return Elimination::new(problem, meter);
        }
        let direct = meter.within(meter.left() / 2, |meter| with_terminals(self, terms, meter));
        // Gates for the paths are the better way only where the graph is nearly a tree or a ring.
        let worth = direct.as_ref().map_or(f64::INFINITY, |direct| direct.cost() / 16.0);
        if direct.as_ref().is_ok_and(Elimination::is_narrow) {
            return direct;
        }
        let written = meter.within((worth as u64).min(meter.left() / 2), |meter| {
            let terms = self.written_out(terms, meter)?;
            with_terminals(self, &terms, meter)
        });
        match written {
            Ok(written) if written.cost() < worth => Ok(written),
            _ => direct,
        }
    }

    /// The same terms with gates that do not read the graph.
    pub fn written_out(&mut self, terms: &[Weighted], meter: &mut Meter) -> Attempt<Vec<Weighted>> {
        let gates: Vec<_> = terms.iter().map(|term| term.0).collect();
        let gates = self.paths.written_out(&mut self.circuit, &gates, meter)?;
        Ok(gates.into_iter().zip(terms).map(|(gate, term)| (gate, term.1)).collect())
    }

    /// A problem whose terms ride along with the states, so that no vertex has to stay.
    fn with_waiting_terms(
        &mut self,
        terms: &[Weighted],
        tally: Tally,
        meter: &mut Meter,
    ) -> Attempt<Problem> {
        if matches!(tally, Tally::Distribution { cap } if cap > 1) {
            return Err(OutOfReach);
        }
        let (mut origin, mut mutual, mut lit) = (None, false, Vec::with_capacity(terms.len()));
        for &(gate, weight) in terms {
            let demand = self.demand(gate, meter)?;
            origin = origin.or(demand.origin);
            let counted_twice = !demand.is_simple() && tally != Tally::OUTAGE;
            if counted_twice || demand.origin.is_some_and(|own| Some(own) != origin) {
                return Err(OutOfReach);
            }
            if !demand.returns.is_empty() {
                mutual = self.is_mutual(&demand)
                    && demand.vertices.len() + 1 == self.circuit.graph.vertices.len();
                mutual.then_some(()).ok_or(OutOfReach)?;
            }
            let mut vertices = demand.vertices.into_iter();
            lit.push(Term {
                gate: self.circuit.any(demand.others),
                vertex: vertices.next(),
                weight,
            });
            lit.extend(vertices.map(|vertex| Term {
                gate: GateId::NEVER,
                vertex: Some(vertex),
                weight,
            }));
        }
        let lighting = Lighting::of(&self.circuit, origin.ok_or(OutOfReach)?);
        match mutual {
            true => Problem::mutual(&self.circuit, lighting.sources[0].0, &lit, meter),
            false => Problem::lit(&self.circuit, &lighting, &lit, meter),
        }
    }

    /// A problem whose `Tally::Pairs` counts the pairs that are neither both lit nor joined.
    pub fn split_pairs(
        &mut self,
        among: &[VertexId],
        via: Option<OriginId>,
        meter: &mut Meter,
    ) -> Attempt<Elimination> {
        let sources = match via {
            None => Vec::new(),
            Some(via) if self.all_two_way => Lighting::of(&self.circuit, via).sources,
            Some(via) => {
                let unreached = self.paths.unreached(&mut self.circuit, via, meter)?;
                among.iter().map(|&vertex| (vertex, unreached[vertex.index()])).collect()
            }
        };
        let lighting = Lighting { direction: Direction::TwoWayOnly, sources };
        let term = |&vertex| Term { gate: GateId::NEVER, vertex: Some(vertex), weight: 1 };
        let terms: Vec<_> = among.iter().map(term).collect();
        Elimination::new(Problem::lit(&self.circuit, &lighting, &terms, meter)?, meter)
    }
}
