//! The plan of an elimination: the cheapest of several orders, and the bits of a frontier state
//! that each variable takes.

use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{EliminationOrder, scatter};

use super::frontier::{MOST_VERTICES, Scope, ones};
use super::problem::{Factor, Problem, VariableId};

/// The most elimination orders that are tried.
/// Benchmark: `benches/peers.py`, the exact values.
const MOST_TRIES: u64 = 64;
/// Tries that are made even if none of them fits into a state.
/// Benchmark: `benches/peers.py`, the exact values.
const BLIND_TRIES: u64 = 4;
/// About how many times more states one more vertex brings, in a sparse graph.
/// Benchmark: `benches/peers.py`, the exact values.
const STATES_PER_VERTEX: f64 = 2.8;

pub(super) struct EliminationPlan {
    /// The variables in the order in which they are summed out, each with its neighbours then.
    pub steps: Vec<(u32, Vec<u32>)>,
    /// By variable: its step, or one past the last if it stays.
    positions: Vec<u32>,
    /// By variable. Two that ever meet in a table have different places.
    places: Vec<Scope>,
    /// How many places for vertices a state needs.
    pub width: usize,
    /// A guess at the pairs of states that are joined if none is dropped.
    pub pairs: f64,
}

impl EliminationPlan {
    /// Looks for a better order for as long as that is cheap beside the work that it may save.
    pub fn new(problem: &Problem, budget: &mut Budget) -> Attempt<Self> {
        let staying = problem.variables.iter().filter(|variable| variable.stays);
        if staying.filter(|variable| variable.is_vertex).count() > MOST_VERTICES {
            return Err(GaveUp);
        }
        let start = EliminationOrder::new(
            problem
                .factors
                .iter()
                .map(|factor| factor.variables().map(|variable| variable.index() as u32)),
            problem.variables.iter().map(|variable| variable.stays).collect(),
            |variable| !problem.variables[variable].is_vertex,
            budget,
        )?;
        let open = start.open();
        if open.is_empty() {
            return Self::of(problem, start.steps);
        }
        let (spent_before, allowed) = (budget.spent(), budget.left() / 8);
        let mut best: Option<Self> = None;
        let mut far_end = open[0];
        for attempt in 0..MOST_TRIES {
            let spent = budget.spent() - spent_before;
            let enough = best
                .as_ref()
                .map_or(attempt >= BLIND_TRIES, |best| spent as f64 > 4.0 * best.pairs);
            if enough
                || spent > allowed
                || budget.spend(3 * LOOK_UP * problem.variables.len()).is_err()
            {
                break;
            }
            let mut order = start.clone();
            let anywhere = open[scatter(attempt, 0) as usize % open.len()];
            let finished = match attempt % 4 {
                _ if attempt == 0 => order.by_degree(budget),
                1 => order.by_sweep(anywhere, budget),
                3 => order.by_sweep(far_end, budget),
                _ => order.by_fill(attempt, budget),
            };
            if let (1, Some(&(last, _))) = (attempt % 4, order.steps.last()) {
                far_end = last;
            }
            if let Ok(plan) = finished.and_then(|()| Self::of(problem, order.steps))
                && best.as_ref().is_none_or(|best| plan.pairs < best.pairs)
            {
                best = Some(plan);
            }
        }
        best.ok_or(GaveUp)
    }

    fn of(problem: &Problem, steps: Vec<(u32, Vec<u32>)>) -> Attempt<Self> {
        let count = problem.variables.len();
        let mut plan = Self {
            positions: vec![steps.len() as u32; count],
            places: vec![Scope::default(); count],
            steps,
            width: 0,
            pairs: 0.0,
        };
        let mut staying = Scope::default();
        for variable in (0..count).filter(|&variable| problem.variables[variable].stays) {
            staying = staying | plan.place_beside(problem, variable, staying)?;
        }
        for position in (0..plan.steps.len()).rev() {
            let (variable, bag) = &plan.steps[position];
            let (variable, taken) = (*variable as usize, plan.scope_of(bag));
            plan.positions[variable] = position as u32;
            plan.place_beside(problem, variable, taken)?;
        }
        plan.pairs = plan.count_pairs(problem) + states(Scope { bits: 0, ..staying });
        Ok(plan)
    }

    fn place_beside(&mut self, problem: &Problem, variable: usize, taken: Scope) -> Attempt<Scope> {
        let mut place = Scope::default();
        if problem.variables[variable].bit.is_some() {
            place.bits = 1u64.checked_shl(taken.bits.trailing_ones()).ok_or(GaveUp)?;
        }
        if problem.variables[variable].is_vertex {
            let free = taken.vertices.trailing_ones() as usize;
            if free >= MOST_VERTICES {
                return Err(GaveUp);
            }
            place.vertices = 1 << free;
            self.width = self.width.max(free + 1);
        }
        self.places[variable] = place;
        Ok(place)
    }

    fn scope_of(&self, variables: &[u32]) -> Scope {
        variables.iter().fold(Scope::default(), |all, &next| all | self.places[next as usize])
    }

    fn count_pairs(&self, problem: &Problem) -> f64 {
        let mut gathered = vec![Scope::default(); self.steps.len() + 1];
        let mut marks = self.marks(problem);
        let mut pairs = 0.0;
        for (step, (variable, bag)) in self.steps.iter().enumerate() {
            let scope = self.scope_of(bag);
            let marked = |marks: u8| {
                let choices = 1.0 + f64::from(scope.vertices.count_ones()) / 3.0;
                ones(marks.into()).fold(1.0, |states, _| states * choices)
            };
            pairs += 2.0 * marked(marks[step]) * states(scope | self.places[*variable as usize]);
            let next = self.first_step(bag.iter().map(|&other| VariableId::new(other as usize)));
            marks[next] |= marks[step];
            // Gates have to agree, but any two partitions of the vertices go together.
            let met = gathered[next];
            let again = Scope { bits: 0, vertices: met.vertices & scope.vertices };
            pairs += marked(marks[next]) * states(met | scope) * states(again);
            gathered[next] = met | scope;
        }
        pairs
    }

    /// By step: one bit if a source is added, and one if the only term with a vertex is. From then on the states
    /// also differ in which component holds it.
    fn marks(&self, problem: &Problem) -> Vec<u8> {
        let mut marks = vec![0; self.steps.len() + 1];
        let waits = |factor: &&Factor| matches!(factor, Factor::Term { vertex: Some(_), .. });
        let is_lone = problem.factors.iter().filter(waits).count() == 1;
        for factor in &problem.factors {
            let mark = match factor {
                Factor::Source { .. } => 1,
                Factor::Term { .. } if is_lone && waits(&factor) => 2,
                Factor::Term { .. }
                | Factor::Prior { .. }
                | Factor::GateInput { .. }
                | Factor::Edge { .. } => continue,
            };
            marks[self.first_step(factor.variables())] |= mark;
        }
        marks
    }

    pub fn place(&self, variable: VariableId) -> Scope {
        self.places[variable.index()]
    }

    /// The first step that sums out one of these, or one past the last.
    pub fn first_step(&self, variables: impl Iterator<Item = VariableId>) -> usize {
        let first = variables.map(|variable| self.positions[variable.index()]).min();
        first.map_or(self.steps.len(), |first| first as usize)
    }
}

fn states(scope: Scope) -> f64 {
    let partitions =
        (1..scope.vertices.count_ones()).fold(1.0, |states, _| states * STATES_PER_VERTEX);
    partitions * (1u128 << scope.bits.count_ones()) as f64
}
