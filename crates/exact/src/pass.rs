//! One pass of an elimination: each variable's bucket of tables is joined, and the variable summed out.

use std::cmp::Reverse;

use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;
use fibercut_base::units::Probability;
use hashbrown::HashTable;

use super::classes::ValueLayout;
use super::frontier::{FrontierState, REACHED, Scope};
use super::plan::EliminationPlan;
use super::problem::{BitRule, Problem, TermCondition, VariableId};
use super::statistic::PassResult;
use super::table::StateTable;
use super::tape::Tape;

/// How much one pass leaves out.
#[derive(Clone, Copy)]
pub(super) struct Pruning {
    /// The most states that a table keeps.
    pub beam: usize,
    /// The probability that one join may drop even where there is room.
    pub allowance: f64,
}

/// What a join sums out.
#[derive(Clone, Copy, Default)]
pub(super) struct SummedOut {
    pub scope: Scope,
    /// The gates among them whose assumption has to match their inputs.
    pub checked: u64,
}

/// An event's bit in a frontier state, and the probability that the event occurs.
pub(super) struct Prior {
    pub bit: u64,
    pub probability: f64,
}

pub(super) struct Pass<'a> {
    pub problem: &'a Problem,
    pub plan: &'a EliminationPlan,
    pub probabilities: &'a [Probability],
    pub budget: &'a mut Budget,
    pub layout: ValueLayout,
    pub pruning: Pruning,
    pub tape: Option<&'a mut Tape>,
    /// The events that the tables being joined may depend on.
    pub priors: Vec<Prior>,
    /// At least the probability of all that was dropped.
    pub dropped: f64,
    /// The positions of the entries in the table being built, by their states.
    pub index: HashTable<u32>,
}

impl Pass<'_> {
    /// With states no larger than the plan needs.
    pub fn run(self) -> Attempt<PassResult> {
        match self.plan.width {
            _ if self.layout.condition == TermCondition::Upstream => self.run_with_width::<32>(),
            0 => self.run_with_width::<0>(),
            1..=4 => self.run_with_width::<4>(),
            5..=12 => self.run_with_width::<12>(),
            _ => self.run_with_width::<32>(),
        }
    }

    fn run_with_width<const N: usize>(mut self) -> Attempt<PassResult> {
        let Self { problem, plan, .. } = self;
        self.budget.spend(30 * problem.factors.len())?;
        let step_of = |at: usize| plan.first_step(problem.factors[at].variables());
        let mut factors: Vec<_> = (0..problem.factors.len()).map(|at| (step_of(at), at)).collect();
        factors.sort_unstable();
        let mut factors = factors.into_iter().peekable();
        let mut buckets: Vec<Vec<StateTable<N>>> =
            (0..=plan.steps.len()).map(|_| Vec::new()).collect();
        let mut with_factors = |step: usize, mut tables: Vec<StateTable<N>>, pass: &mut Self| {
            while let Some((_, at)) = factors.next_if(|&(first_step, _)| first_step == step) {
                tables.push(pass.table_of(problem.factors[at]));
            }
            tables
        };
        let (mut held, id) = (0, |&variable: &u32| VariableId::new(variable as usize));
        for (step, (variable, bag)) in plan.steps.iter().enumerate() {
            for member in bag.iter().chain([variable]).map(id) {
                if let Some(BitRule::Event(event)) = problem.variables[member].bit {
                    let probability = self.probabilities[event.index()].get();
                    self.priors.push(Prior { bit: plan.place(member).bits, probability });
                }
            }
            let (scope, rule) = (plan.place(id(variable)), &problem.variables[id(variable)].bit);
            let checked =
                if matches!(rule, Some(BitRule::Any | BitRule::All)) { scope.bits } else { 0 };
            held -= buckets[step].iter().map(StateTable::bytes).sum::<usize>();
            let tables = with_factors(step, std::mem::take(&mut buckets[step]), &mut self);
            let table = self.join_all(tables, SummedOut { scope, checked })?;
            held += table.bytes();
            self.budget.hold(held)?;
            buckets[plan.first_step(bag.iter().map(id))].push(table);
            self.priors.clear();
        }
        let left = with_factors(plan.steps.len(), buckets.pop().unwrap_or_default(), &mut self);
        let StateTable { mut values, levels, taped_at, .. } = self.finish(left)?;
        if let Some(tape) = self.tape {
            tape.results.extend((taped_at..).take(values.len()));
        }
        values.resize(self.layout.len(&FrontierState::<N>::apart(0), &levels), 0.0);
        let (statistic, dropped) = (self.layout.statistic, self.dropped.min(1.0));
        Ok(PassResult { statistic, values, levels, dropped, slopes: Vec::new() })
    }

    /// Decides the gates about paths from the whole graph's table, and sums out what was kept for it.
    fn finish<const N: usize>(&mut self, left: Vec<StateTable<N>>) -> Attempt<StateTable<N>> {
        let ids = (0..self.problem.variables.len()).map(VariableId::new);
        let stayed: Vec<_> = ids.filter(|&id| self.problem.variables[id].stays).collect();
        let scope = stayed.iter().fold(Scope::default(), |all, &id| all | self.plan.place(id));
        let (mut of_graph, mut others): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|table| table.header.scope.vertices != 0);
        of_graph.push(self.unit_table(scope.vertices));
        let mut graph = self.join_all(of_graph, SummedOut::default())?;
        self.budget.spend(graph.entries.len() * (1 + stayed.len()))?;
        graph.entries.retain_mut(|entry| {
            let cut = stayed.iter().filter(|&&id| self.is_cut(id, &entry.state));
            let down = cut.fold(0, |all, &id| all | self.plan.place(id).bits);
            let agrees = (entry.state.down ^ down) & graph.header.assumed == 0;
            entry.state = FrontierState { down, ..FrontierState::apart(0) };
            agrees
        });
        let scope = Scope { vertices: 0, ..scope };
        (graph.header.scope, graph.header.assumed) = (scope, scope.bits);
        others.push(graph);
        self.join_all(others, SummedOut { scope, checked: 0 })
    }

    fn is_cut<const N: usize>(&self, variable: VariableId, state: &FrontierState<N>) -> bool {
        let reach = |vertex| state.reach[self.plan.place(vertex).vertex()];
        match &self.problem.variables[variable].bit {
            Some(BitRule::Unreached(vertex)) => reach(*vertex) != REACHED,
            Some(BitRule::NoPath(paths)) => {
                paths.iter().all(|&(from, to)| reach(to) & self.plan.place(from).vertices == 0)
            }
            Some(BitRule::Event(_) | BitRule::Any | BitRule::All) | None => false,
        }
    }

    fn join_all<const N: usize>(
        &mut self,
        mut tables: Vec<StateTable<N>>,
        summed_out: SummedOut,
    ) -> Attempt<StateTable<N>> {
        // Tables of one scope join without growing, so the largest table is gone through less often.
        tables.sort_by_key(|table| (table.header.scope, Reverse(table.entries.len())));
        let (mut distinct, mut unmerged) = (Vec::<StateTable<N>>::new(), tables.len());
        for table in tables {
            match distinct.last_mut() {
                Some(last) if last.header.scope == table.header.scope && unmerged > 2 => {
                    *last = self.join(last, &table, SummedOut::default())?;
                    unmerged -= 1;
                }
                _ => distinct.push(table),
            }
        }
        distinct.sort_by_key(|table| Reverse(table.entries.len()));
        distinct.resize_with(distinct.len().max(2), || self.unit_table(0));
        let (first, last) = (distinct.remove(0), distinct.pop().unwrap_or_default());
        let rest = distinct
            .into_iter()
            .try_fold(first, |all, next| self.join(&all, &next, SummedOut::default()))?;
        self.join(&rest, &last, summed_out)
    }
}
