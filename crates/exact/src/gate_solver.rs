//! Writing a sum of gates as a problem for variable elimination, in the cheapest of three ways:
//! with terms that each depend on one vertex, with the ends of paths kept to the last, or with
//! paths written out as gates.

use std::sync::Arc;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{Direction, VertexId};
use fibercut_model::{Gate, GateId, OriginId, System, Term};
use rustc_hash::FxHashMap;

use super::bdd::Bdd;
use super::circuit::Circuit;
use super::eliminate::Elimination;
use super::path_gates::PathGates;
use super::problem::{PathSources, Problem, VertexTerm};
use super::reuse::Reuse;
use super::statistic::{MEAN, PassResult, Statistic};

/// With more terms than this, E[L²] is not worked out pair by pair.
/// Benchmark: `benches/traffic.py`, the dedicated circuits.
pub(super) const MOST_PAIRED_TERMS: usize = 1000;
/// Benchmark: `benches/traffic.py`, the dedicated circuits.
const TERMS_TO_PROBE: usize = 150;

/// Answers questions about sums of gates, each by the cheapest of several methods.
pub(super) struct GateSolver<'a> {
    pub system: &'a System,
    pub circuit: Circuit,
    /// The gates whose probability has been found.
    pub solved: FxHashMap<GateId, Bounds>,
    paths: PathGates,
    all_two_way: bool,
    pub reuse: Option<Reuse<'a>>,
}

pub(super) enum SumMethod {
    Diagrams(Bdd),
    Elimination(Arc<Elimination>),
}

/// A gate that is down when one of some vertices is unreached or one of some other gates is down.
#[derive(Default)]
pub(super) struct PathCondition {
    pub origin: Option<OriginId>,
    pub vertices: Vec<VertexId>,
    /// Those that are asked about in the other direction.
    pub returns: Vec<VertexId>,
    /// None of them reads the graph.
    pub others: Vec<GateId>,
}

impl PathCondition {
    /// Whether it is about one path at most.
    pub fn is_simple(&self) -> bool {
        self.vertices.len() + self.returns.len() <= 1
    }
}

impl<'a> GateSolver<'a> {
    pub fn new(system: &'a System, reuse: Option<Reuse<'a>>, budget: &mut Budget) -> Attempt<Self> {
        let circuit = Circuit::new(system, budget)?;
        let all_two_way = !circuit.graph.has_one_way_edges();
        let (solved, paths) = Default::default();
        Ok(Self { system, circuit, solved, paths, all_two_way, reuse })
    }

    /// Forgets the gates and origins that were added.
    pub fn reset(&mut self, budget: &mut Budget) -> Attempt<()> {
        (self.circuit, self.paths) = (Circuit::new(self.system, budget)?, PathGates::default());
        self.solved.clear();
        Ok(())
    }

    fn plan(
        &self,
        problem: Problem,
        statistic: Statistic,
        budget: &mut Budget,
    ) -> Attempt<Arc<Elimination>> {
        match &self.reuse {
            Some(reuse) => reuse.elimination(problem, statistic, budget),
            None => Elimination::new(problem, statistic, budget).map(Arc::new),
        }
    }

    /// The result need not be closer than what `negligible` says may be dropped.
    pub fn run(
        &mut self,
        elimination: &Elimination,
        with_slopes: bool,
        negligible: impl Fn(&PassResult) -> f64,
        budget: &mut Budget,
    ) -> Attempt<PassResult> {
        let probabilities = &self.system.probabilities;
        let Some((tape, blank)) =
            self.reuse.as_mut().and_then(|reuse| reuse.recording(elimination))
        else {
            return elimination.run(probabilities, with_slopes, negligible, budget);
        };
        budget.spend(tape.products.len())?;
        let ((one_set, _), mut lanes) = (probabilities.as_chunks::<1>(), Vec::new());
        tape.evaluate(one_set, &mut lanes);
        let (values, mut result) = (lanes.into_flattened(), blank.clone());
        result.values.iter_mut().zip(&tape.results).for_each(|(to, &at)| *to = values[at as usize]);
        result.slopes = if with_slopes { tape.slopes_of_one(&values, MEAN) } else { Vec::new() };
        Ok(result)
    }

    /// Decision diagrams of the terms, if elimination looks costly and they stay small.
    pub fn method(
        &mut self,
        terms: &[Term],
        statistic: Statistic,
        budget: &mut Budget,
    ) -> Attempt<SumMethod> {
        let (elimination, on_graph) =
            (self.formulate(terms, statistic, budget), self.reads_graph(terms));
        if !elimination.as_ref().is_ok_and(|planned| planned.is_narrow() || on_graph) {
            // On a mesh the diagrams of paths are huge, so they only get a short try.
            let share = match self.are_many_pairs(terms, statistic) {
                true => 128,
                false => {
                    if on_graph {
                        8
                    } else {
                        1
                    }
                }
            };
            let bdd = budget.within(budget.left() / share, |budget| {
                let gates =
                    Vec::from_iter(self.written_out(terms, budget)?.iter().map(|&(gate, _)| gate));
                Bdd::new(&self.circuit, &self.system.probabilities, &gates, budget)
            });
            return bdd.map(SumMethod::Diagrams).or(elimination.map(SumMethod::Elimination));
        }
        elimination.map(SumMethod::Elimination)
    }

    /// Whether diagrams would have to be compared in so many large pairs that it seldom ends.
    pub fn are_many_pairs(&self, terms: &[Term], statistic: Statistic) -> bool {
        statistic == Statistic::Squares
            && terms.len().min(self.system.events.len()) > MOST_PAIRED_TERMS
    }

    pub fn copies(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&(gate, weight)| (self.circuit.copy_of(gate), weight)).collect()
    }

    fn reads_graph(&self, terms: &[Term]) -> bool {
        terms.iter().any(|&(gate, _)| self.circuit.reads_graph(gate))
    }

    /// Fails if the gate has another form, or more than one origin.
    pub fn condition(&self, gate: GateId, budget: &mut Budget) -> Attempt<PathCondition> {
        let mut condition = PathCondition::default();
        let mut waiting = vec![gate];
        while let Some(gate) = waiting.pop() {
            budget.spend(LOOK_UP)?;
            match *self.circuit.gate(gate) {
                _ if !self.circuit.reads_graph(gate) => condition.others.push(gate),
                Gate::Any(ref inputs) => waiting.extend(inputs),
                Gate::Unreached(origin, vertex)
                    if *condition.origin.get_or_insert(origin) == origin =>
                {
                    condition.vertices.push(vertex);
                }
                Gate::Unreached(origin, vertex)
                    if self.circuit.origins[origin].sources == self.sources(&condition) =>
                {
                    condition.returns.push(vertex);
                }
                Gate::Unreached(..) | Gate::All(_) | Gate::AtLeast(..) => return Err(GaveUp),
                Gate::Never | Gate::Always | Gate::Event(_) => condition.others.push(gate),
            }
        }
        for vertices in [&mut condition.vertices, &mut condition.returns] {
            vertices.sort_unstable();
            vertices.dedup();
        }
        Ok(condition)
    }

    fn sources(&self, condition: &PathCondition) -> &[VertexId] {
        condition.origin.map_or(&[], |origin| &self.circuit.origins[origin].sources)
    }

    /// Whether it is met only while its vertices and its source all reach each other.
    fn is_mutual(&self, condition: &PathCondition) -> bool {
        self.sources(condition).len() == 1
            && (self.all_two_way || condition.vertices == condition.returns)
    }

    /// Whether `first` is sure to be down when `second` is: it joins all that `second` joins.
    pub fn covers(&self, first: &PathCondition, second: &PathCondition) -> bool {
        let joins = |vertex| {
            first.vertices.binary_search(vertex).is_ok() || self.sources(first).contains(vertex)
        };
        self.is_mutual(first)
            && self.sources(second).iter().any(joins)
            && second.vertices.iter().chain(&second.returns).all(joins)
            && second.others.iter().all(|gate| first.others.contains(gate))
    }

    /// A problem whose statistic is that of the sum of the terms, which keep their positions.
    pub fn formulate(
        &mut self,
        terms: &[Term],
        statistic: Statistic,
        budget: &mut Budget,
    ) -> Attempt<Arc<Elimination>> {
        let with_terminals = |this: &Self, terms: &[Term], budget: &mut Budget| {
            this.plan(Problem::of_gates(&this.circuit, terms, budget)?, statistic, budget)
        };
        // Planning for thousands of overlapping routes takes long, and a few show that it is in vain.
        let plain = Vec::from_iter(
            terms.iter().copied().filter(|&(gate, _)| !self.circuit.reads_graph(gate)),
        );
        if plain.len().min(self.system.events.len()) > MOST_PAIRED_TERMS {
            let some = Vec::from_iter(plain.iter().copied().step_by(plain.len() / TERMS_TO_PROBE));
            with_terminals(self, &some, budget)?.suits_many_terms().then_some(()).ok_or(GaveUp)?;
        }
        if !self.reads_graph(terms) {
            return with_terminals(self, terms, budget);
        }
        if let Ok(problem) = self.with_vertex_terms(terms, statistic, budget) {
            return self.plan(problem, statistic, budget);
        }
        let direct = budget.within(budget.left() / 2, |budget| with_terminals(self, terms, budget));
        // Gates for the paths are the better way only where the graph is nearly a tree or a ring.
        let worth = direct.as_ref().map_or(f64::INFINITY, |direct| direct.cost() / 16.0);
        if direct.as_ref().is_ok_and(|direct| direct.is_narrow()) {
            return direct;
        }
        let written = budget.within((worth as u64).min(budget.left() / 2), |budget| {
            let terms = self.written_out(terms, budget)?;
            with_terminals(self, &terms, budget)
        });
        match written {
            Ok(written) if written.cost() < worth => Ok(written),
            _ => direct,
        }
    }

    /// The same terms with gates that do not read the graph.
    pub fn written_out(&mut self, terms: &[Term], budget: &mut Budget) -> Attempt<Vec<Term>> {
        let gates: Vec<_> = terms.iter().map(|&(gate, _)| gate).collect();
        let gates = self.paths.written_out(&mut self.circuit, &gates, budget)?;
        Ok(gates.into_iter().zip(terms).map(|(gate, &(_, weight))| (gate, weight)).collect())
    }

    /// A problem in which each term depends on one vertex, so that no vertex stays to the last.
    fn with_vertex_terms(
        &mut self,
        terms: &[Term],
        statistic: Statistic,
        budget: &mut Budget,
    ) -> Attempt<Problem> {
        if matches!(statistic, Statistic::Distribution { cap } if cap > 1) {
            return Err(GaveUp);
        }
        let (mut origin, mut mutual, mut by_vertex) =
            (None, false, Vec::with_capacity(terms.len()));
        for &(gate, weight) in terms {
            let condition = self.condition(gate, budget)?;
            origin = origin.or(condition.origin);
            let counted_twice = !condition.is_simple() && statistic != Statistic::OUTAGE;
            if counted_twice || condition.origin.is_some_and(|own| Some(own) != origin) {
                return Err(GaveUp);
            }
            if !condition.returns.is_empty() {
                mutual = self.is_mutual(&condition)
                    && condition.vertices.len() + 1 == self.circuit.graph.vertices.len();
                mutual.then_some(()).ok_or(GaveUp)?;
            }
            let mut vertices = condition.vertices.into_iter();
            let term = |gate, vertex| VertexTerm { gate, vertex, weight };
            by_vertex.push(term(self.circuit.any(condition.others), vertices.next()));
            by_vertex.extend(vertices.map(|vertex| term(GateId::NEVER, Some(vertex))));
        }
        let start = PathSources::of(&self.circuit, origin.ok_or(GaveUp)?);
        Problem::of_vertices(&self.circuit, &start, mutual, &by_vertex, budget)
    }

    /// A problem whose `Statistic::Pairs` counts the pairs that are neither both reached nor joined.
    pub fn split_pairs(
        &mut self,
        among: &[VertexId],
        via: Option<OriginId>,
        budget: &mut Budget,
    ) -> Attempt<Arc<Elimination>> {
        let sources = match via {
            None => Vec::new(),
            Some(via) if self.all_two_way => PathSources::of(&self.circuit, via).sources,
            Some(via) => {
                let unreached = self.paths.unreached(&mut self.circuit, via, budget)?;
                among.iter().map(|&vertex| (vertex, unreached[vertex.index()])).collect()
            }
        };
        let start = PathSources { direction: Direction::TwoWayOnly, sources };
        let term = |&vertex| VertexTerm { gate: GateId::NEVER, vertex: Some(vertex), weight: 1 };
        let terms: Vec<_> = among.iter().map(term).collect();
        let problem = Problem::of_vertices(&self.circuit, &start, false, &terms, budget)?;
        self.plan(problem, Statistic::Pairs, budget)
    }
}
