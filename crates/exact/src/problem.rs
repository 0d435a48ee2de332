//! A question about a circuit as a factor graph: variables, and factors that each tie a few of them.

use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{Direction, Edge, VertexId};
use fibercut_base::index_type;
use fibercut_model::{EventId, Gate, GateId, OriginId, Term};
use rustc_hash::FxHashMap;

use super::circuit::Circuit;

index_type!(VariableId => Variable);

/// A gate, a vertex, or a vertex together with the gate that takes it down.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub bit: Option<BitRule>,
    pub is_vertex: bool,
    /// Whether it has to stay until the whole graph has been seen.
    pub stays: bool,
}

/// What decides whether a gate is down.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum BitRule {
    Event(EventId),
    Any,
    All,
    /// The vertex is not reached.
    Unreached(VariableId),
    /// None of these paths, each from its first vertex to its second, exists.
    NoPath(Box<[(VariableId, VariableId)]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DownWhen {
    Never,
    Always,
    With(VariableId),
}

impl DownWhen {
    pub fn variable(self) -> Option<VariableId> {
        if let Self::With(variable) = self { Some(variable) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    /// The probability of an event.
    Prior { variable: VariableId, event: EventId },
    /// A gate reads an input.
    GateInput { input: VariableId, gate: VariableId },
    /// An edge, which works unless it or one of its ends is down.
    Edge { from: VariableId, to: VariableId, one_way: bool, down: [DownWhen; 3] },
    /// Paths start here: the vertex is reached, and so is all that it reaches.
    Source { vertex: VariableId, down: DownWhen },
    /// The weight is lost if `down` is, or else if the vertex ends up unreached.
    Term { index: usize, weight: u64, down: DownWhen, vertex: Option<VariableId> },
}

impl Factor {
    pub fn variables(&self) -> impl Iterator<Item = VariableId> + Clone + use<> {
        let all = match *self {
            Self::Prior { variable, .. } => [Some(variable), None, None, None, None],
            Self::GateInput { input, gate } => [Some(input), Some(gate), None, None, None],
            Self::Edge { from, to, down, .. } => {
                let [own, first, second] = down.map(DownWhen::variable);
                [Some(from), Some(to), own, first, second]
            }
            Self::Source { vertex, down } => [Some(vertex), down.variable(), None, None, None],
            Self::Term { down, vertex, .. } => [vertex, down.variable(), None, None, None],
        };
        all.into_iter().flatten()
    }
}

/// A weight that is lost when the gate is down or the vertex, if there is one, is not reached.
#[derive(Clone, Copy, Debug)]
pub(super) struct VertexTerm {
    pub gate: GateId,
    pub vertex: Option<VertexId>,
    pub weight: u64,
}

/// Which edges count, and where paths start.
pub(super) struct PathSources {
    pub direction: Direction,
    /// Each is reached unless its gate is down.
    pub sources: Vec<(VertexId, GateId)>,
}

impl PathSources {
    pub const NONE: Self = Self { direction: Direction::Forward, sources: Vec::new() };

    pub fn of(circuit: &Circuit, origin: OriginId) -> Self {
        let origin = &circuit.origins[origin];
        let with_gate = |&source: &VertexId| (source, circuit.graph.vertices[source].down);
        let sources = origin.sources.iter().map(with_gate).collect();
        Self { direction: origin.direction, sources }
    }
}

/// What decides whether the vertex of a term is reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum TermCondition {
    /// There are no such terms.
    #[default]
    Nothing,
    /// All edges are two-way, so its component decides.
    Components,
    /// The vertices with a path to it decide.
    Upstream,
    /// Every vertex has to reach, and be reached from, the one that stays.
    Mutual,
}

#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Problem {
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    pub condition: TermCondition,
}

impl Problem {
    /// Terms that are lost unless their vertex is reached. Their gates must not read the graph.
    /// With `is_mutual`, there is an outage unless all vertices and the one source reach each other.
    pub fn of_vertices(
        circuit: &Circuit,
        start: &PathSources,
        is_mutual: bool,
        terms: &[VertexTerm],
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let mut builder = ProblemBuilder::new(circuit);
        if is_mutual {
            let (source, _) = start.sources[0];
            builder.terminal(source);
        }
        let no_sources = PathSources::NONE;
        builder.add_graph(if is_mutual { &no_sources } else { start }, budget)?;
        let one_way = |factor: &Factor| matches!(factor, Factor::Edge { one_way: true, .. });
        builder.problem.condition = match builder.problem.factors.iter().any(one_way) {
            _ if is_mutual => TermCondition::Mutual,
            true => TermCondition::Upstream,
            false => TermCondition::Components,
        };
        builder.finish(terms, budget)
    }

    /// Any gates. The ends of the paths that they ask about stay to the last, so they should be few.
    pub fn of_gates(circuit: &Circuit, terms: &[Term], budget: &mut Budget) -> Attempt<Self> {
        let mut builder = ProblemBuilder::new(circuit);
        let roots = terms.iter().map(|&(gate, _)| gate).filter(|&gate| circuit.reads_graph(gate));
        let cone = circuit.cone(&roots.collect::<Vec<_>>(), budget)?;
        builder.add_paths(&cone, budget)?;
        let terms = terms.iter().map(|&(gate, weight)| VertexTerm { gate, vertex: None, weight });
        builder.finish(&terms.collect::<Vec<_>>(), budget)
    }
}

struct ProblemBuilder<'a> {
    circuit: &'a Circuit,
    problem: Problem,
    gates: FxHashMap<GateId, VariableId>,
    vertices: FxHashMap<VertexId, VariableId>,
    /// Gates whose inputs have not been connected yet.
    unconnected: Vec<(GateId, VariableId)>,
}

impl<'a> ProblemBuilder<'a> {
    fn new(circuit: &'a Circuit) -> Self {
        let (gates, vertices) = Default::default();
        Self { circuit, problem: Problem::default(), gates, vertices, unconnected: Vec::new() }
    }

    fn add(&mut self, variable: Variable) -> VariableId {
        self.problem.variables.push(variable);
        VariableId::new(self.problem.variables.len() - 1)
    }

    fn down(&mut self, gate: GateId) -> DownWhen {
        DownWhen::With(match (gate, self.gates.get(&gate)) {
            (GateId::NEVER, _) => return DownWhen::Never,
            (GateId::ALWAYS, _) => return DownWhen::Always,
            (_, Some(&known)) => known,
            (_, None) => {
                let variable = self.add(Variable::default());
                self.gates.insert(gate, variable);
                self.unconnected.push((gate, variable));
                variable
            }
        })
    }

    fn vertex(&mut self, vertex: VertexId) -> VariableId {
        if let Some(&known) = self.vertices.get(&vertex) {
            return known;
        }
        // A vertex and its gate have the same neighbours, so one variable serves for both.
        let gate = self.down(self.circuit.graph.vertices[vertex].down).variable();
        let free = gate.filter(|&gate| !self.problem.variables[gate].is_vertex);
        let variable = free.unwrap_or_else(|| self.add(Variable::default()));
        self.problem.variables[variable].is_vertex = true;
        self.vertices.insert(vertex, variable);
        variable
    }

    /// Call it before any other mention of the vertex.
    fn terminal(&mut self, vertex: VertexId) -> VariableId {
        if !self.vertices.contains_key(&vertex) {
            let variable = self.add(Variable { bit: None, is_vertex: true, stays: true });
            self.vertices.insert(vertex, variable);
        }
        self.vertices[&vertex]
    }

    /// Adds the graph, and a variable for each of these gates that is an `Unreached`.
    fn add_paths(&mut self, gates: &[GateId], budget: &mut Budget) -> Attempt<()> {
        let asked =
            gates.iter().filter_map(|&gate| Some((gate, self.circuit.gate(gate).path_ends()?)));
        let asked: Vec<_> = asked.collect();
        let Some(&(_, (first, _))) = asked.first() else { return Ok(()) };
        let one_origin = asked.iter().all(|&(_, (origin, _))| origin == first);
        for (gate, (origin, vertex)) in asked {
            let origin = &self.circuit.origins[origin];
            let end = self.terminal(vertex);
            let bit = if one_origin {
                BitRule::Unreached(end)
            } else {
                budget.spend(LOOK_UP * origin.sources.len())?;
                let sources = origin.sources.iter().map(|&source| self.terminal(source));
                let backward = origin.direction == Direction::Backward;
                let path = |source| if backward { (end, source) } else { (source, end) };
                BitRule::NoPath(sources.map(path).collect())
            };
            let variable = self.add(Variable { bit: Some(bit), is_vertex: false, stays: true });
            self.gates.insert(gate, variable);
        }
        let start = one_origin.then(|| PathSources::of(self.circuit, first));
        self.add_graph(&start.unwrap_or(PathSources::NONE), budget)
    }

    fn add_graph(&mut self, start: &PathSources, budget: &mut Budget) -> Attempt<()> {
        let graph = &self.circuit.graph;
        budget.spend(6 * LOOK_UP * graph.edges.len())?;
        let counts = |edge: &&Edge<_>| !edge.one_way || start.direction != Direction::TwoWayOnly;
        for edge in graph.edges.iter().filter(counts) {
            let is_backward = start.direction == Direction::Backward;
            let (from, to) = if is_backward { (edge.to, edge.from) } else { (edge.from, edge.to) };
            let gates = [edge.down, graph.vertices[from].down, graph.vertices[to].down];
            let down = gates.map(|gate| self.down(gate));
            let (from, to) = (self.vertex(from), self.vertex(to));
            self.problem.factors.push(Factor::Edge { from, to, one_way: edge.one_way, down });
        }
        for &(vertex, gate) in &start.sources {
            let source = Factor::Source { vertex: self.vertex(vertex), down: self.down(gate) };
            self.problem.factors.push(source);
        }
        Ok(())
    }

    fn finish(mut self, terms: &[VertexTerm], budget: &mut Budget) -> Attempt<Problem> {
        budget.spend(2 * LOOK_UP * terms.len())?;
        for (index, &VertexTerm { gate, vertex, weight }) in terms.iter().enumerate() {
            let (down, vertex) = (self.down(gate), vertex.map(|vertex| self.vertex(vertex)));
            self.problem.factors.push(Factor::Term { index, weight, down, vertex });
        }
        while let Some((gate, variable)) = self.unconnected.pop() {
            let gate = self.circuit.gate(gate);
            budget.spend(2 * LOOK_UP * (1 + gate.inputs().len()))?;
            budget.hold(128 * self.problem.factors.len())?;
            self.problem.variables[variable].bit = Some(match *gate {
                Gate::Event(event) => {
                    self.problem.factors.push(Factor::Prior { variable, event });
                    BitRule::Event(event)
                }
                Gate::Any(_) => BitRule::Any,
                Gate::All(_) => BitRule::All,
                Gate::AtLeast(..) => return Err(GaveUp),
                Gate::Never | Gate::Always | Gate::Unreached(..) => {
                    unreachable!("paths have their variables already, and constants need none")
                }
            });
            for &input in gate.inputs() {
                let input = self.down(input).variable();
                let factor = input.map(|input| Factor::GateInput { input, gate: variable });
                self.problem.factors.extend(factor);
            }
        }
        Ok(self.problem)
    }
}
