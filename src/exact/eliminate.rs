//! Bucket elimination: the statistic of a problem, by summing out its variables one by one.
//!
//! Along a line this is a frontier sweep, on a tree it is recursion from the leaves, and for a few
//! shared events it is conditioning on them. See Dechter, "Bucket elimination: a unifying framework
//! for reasoning".

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;

use super::classes::ValueLayout;
use super::frontier::{FrontierState, REACHED, Scope};
use super::join::{Pruning, SummedOut, TableJoiner};
use super::plan::EliminationPlan;
use super::problem::{BitRule, Problem, TermCondition, VariableId};
use super::statistic::{LOST, REACHED_CLASS, Statistic, product_at};
use super::table::StateTable;
use super::tape::{Tape, TapeInput};
use crate::base::budget::{Budget, Work};
use crate::base::control::{Attempt, GaveUp};
use crate::base::units::Probability;

const FIRST_BEAM: usize = 128;
/// The most that the beam grows by: after the first pass, and after later ones. It may grow fast
/// then, since each join also drops all that is too unlikely to show in the result.
const BEAM_GROWTH: [f64; 2] = [8.0, 256.0];
/// About what one pair of states costs.
const STEPS_PER_PAIR: f64 = 30.0;

/// The mean stands second both among the moments and in the distribution of an outage.
const MEAN: usize = 1 + LOST;

/// The statistic of the whole model, without the states that were dropped.
#[derive(Clone)]
pub(super) struct PassResult {
    statistic: Statistic,
    values: Vec<f64>,
    levels: Vec<u64>,
    /// At least the probability of the states that were dropped.
    pub dropped: f64,
    /// The slopes of the mean, if they were asked for.
    pub slopes: Vec<(TapeInput, f64)>,
}

impl PassResult {
    /// The mean loss; for `Statistic::Pairs`, of the ordered pairs that are apart.
    pub fn mean(&self) -> f64 {
        match self.statistic {
            Statistic::Distribution { .. } => {
                self.distribution().map(|(loss, p)| loss as f64 * p).sum()
            }
            Statistic::Mean | Statistic::Squares => self.values[MEAN],
            Statistic::Pairs => {
                2.0 * APART
                    .iter()
                    .map(|&other| self.values[product_at(2, LOST, other)])
                    .sum::<f64>()
            }
        }
    }

    /// For `Statistic::Squares`.
    pub fn mean_square(&self) -> f64 {
        2.0 * self.values[product_at(1, LOST, LOST)]
    }

    /// For `Statistic::Distribution`: each loss with its probability.
    pub fn distribution(&self) -> impl Iterator<Item = (u64, f64)> {
        self.levels.iter().copied().zip(self.values.iter().copied())
    }
}

/// A pair is lost if one of its vertices is lost and the other is in one of these classes.
const APART: [usize; 2] = [LOST, REACHED_CLASS];

/// The arithmetic of an elimination, to be done again with other probabilities.
pub(super) struct Recording {
    tape: Tape,
    /// Where the result's values are on the tape.
    results: Vec<u32>,
    /// A result of the right size, whose values are overwritten.
    blank: PassResult,
}

impl Recording {
    pub fn bytes(&self) -> usize {
        self.tape.bytes()
    }

    pub fn replay(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
        budget: &mut Budget,
    ) -> Attempt<PassResult> {
        budget.spend(self.tape.products.len())?;
        let (values, mut result) = (self.tape.evaluate(probabilities), self.blank.clone());
        result.values.iter_mut().zip(&self.results).for_each(|(to, &at)| *to = values[at as usize]);
        if let Some(&mean) = self.results.get(MEAN).filter(|_| with_slopes) {
            result.slopes = self.tape.slopes(&values, mean);
        }
        Ok(result)
    }
}

/// A problem with its plan.
pub(super) struct Elimination {
    pub problem: Problem,
    pub statistic: Statistic,
    plan: EliminationPlan,
    /// What recording it gave and cost, if that was tried.
    pub recorded: OnceLock<(Option<Recording>, Work)>,
}

impl Elimination {
    pub fn new(problem: Problem, statistic: Statistic, budget: &mut Budget) -> Attempt<Self> {
        Ok(Self {
            plan: EliminationPlan::new(&problem, budget)?,
            problem,
            statistic,
            recorded: OnceLock::new(),
        })
    }

    /// A guess at the steps that it takes to keep every state.
    pub fn cost(&self) -> f64 {
        STEPS_PER_PAIR * self.plan.pairs
    }

    /// Whether its tables are all so small that no other method is worth a look.
    pub fn is_narrow(&self) -> bool {
        self.plan.pairs < 2e4 + 100.0 * self.problem.variables.len() as f64
    }

    /// Whether its terms are better taken together than one by one. They are not if the terms'
    /// own gates make the tables large.
    pub fn suits_many_terms(&self) -> bool {
        self.problem.waiting != TermCondition::Nothing
            || self.plan.pairs < 2e4 * self.problem.variables.len() as f64
    }

    /// Makes passes with ever wider beams, until one drops no more than `negligible` says that
    /// it may, or the budget ends. Returns the best.
    pub fn run(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
        negligible: impl Fn(&PassResult) -> f64,
        budget: &mut Budget,
    ) -> Attempt<PassResult> {
        let beam = if self.is_narrow() { FIRST_BEAM << 8 } else { FIRST_BEAM };
        let mut pruning = Pruning { beam, allowance: 0.0 };
        let joins = (self.problem.factors.len() + 2 * self.problem.variables.len() + 2) as f64;
        let mut best: Option<PassResult> = None;
        loop {
            let before = budget.spent();
            let Ok(result) = self.pruned_pass(probabilities, with_slopes, pruning, budget) else {
                break;
            };
            let tolerated = negligible(&result);
            if result.dropped <= tolerated {
                return Ok(result);
            }
            let growth = BEAM_GROWTH[usize::from(best.is_some())];
            best = best.filter(|best| best.dropped < result.dropped).or(Some(result));
            let affordable = budget.left() as f64 / (budget.spent() - before) as f64;
            if affordable < 1.0 {
                break;
            }
            pruning.beam = (pruning.beam as f64 * (0.7 * affordable).clamp(2.0, growth)) as usize;
            pruning.allowance = tolerated / joins;
        }
        best.ok_or(GaveUp)
    }

    /// One pass that drops states as `pruning` says.
    pub fn pruned_pass(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
        pruning: Pruning,
        budget: &mut Budget,
    ) -> Attempt<PassResult> {
        let mut joiner = TableJoiner::new(self.layout(), pruning, with_slopes.then(Tape::default));
        let (mut result, results) = self.pass(probabilities, &mut joiner, budget)?;
        if let Some(tape) = joiner.tape.filter(|_| results.len() > MEAN) {
            result.slopes = tape.slopes(&tape.values, results.start + MEAN as u32);
        }
        Ok(result)
    }

    /// One pass that keeps every state, and whose arithmetic holds for any probabilities.
    pub fn record(&self, events: usize, budget: &mut Budget) -> Attempt<Recording> {
        let keep_all = Pruning { beam: usize::MAX, allowance: 0.0 };
        let mut joiner =
            TableJoiner::new(self.layout(), keep_all, Some(Tape::for_any_probabilities()));
        let (blank, results) =
            self.pass(&vec![Probability::of(0.5); events], &mut joiner, budget)?;
        let tape = joiner.tape.filter(|_| blank.dropped == 0.0).ok_or(GaveUp)?;
        let (tape, results) = tape.simplified(results);
        Ok(Recording { tape, results, blank })
    }

    fn layout(&self) -> ValueLayout {
        ValueLayout {
            statistic: self.statistic,
            waiting: self.problem.waiting,
            first_class: self.plan.width,
        }
    }

    /// With states no larger than the plan needs. Also says where its values are on the tape.
    fn pass(
        &self,
        probabilities: &[Probability],
        joiner: &mut TableJoiner,
        budget: &mut Budget,
    ) -> Attempt<(PassResult, Range<u32>)> {
        let pass = match self.plan.width {
            _ if self.problem.waiting == TermCondition::Upstream => Self::pass_with_width::<32>,
            0 => Self::pass_with_width::<0>,
            1..=4 => Self::pass_with_width::<4>,
            5..=12 => Self::pass_with_width::<12>,
            _ => Self::pass_with_width::<32>,
        };
        pass(self, probabilities, joiner, budget)
    }

    fn pass_with_width<const N: usize>(
        &self,
        probabilities: &[Probability],
        joiner: &mut TableJoiner,
        budget: &mut Budget,
    ) -> Attempt<(PassResult, Range<u32>)> {
        let Self { problem, plan, .. } = self;
        budget.spend(30 * problem.factors.len())?;
        let step_of = |at: usize| plan.first_step(problem.factors[at].variables());
        let mut factors: Vec<_> = (0..problem.factors.len()).map(|at| (step_of(at), at)).collect();
        factors.sort_unstable();
        let mut factors = factors.into_iter().peekable();
        let mut waiting: Vec<Vec<StateTable<N>>> = Vec::new();
        waiting.resize_with(plan.steps.len() + 1, Vec::new);
        let mut held = 0;
        let mut gather = |step: usize, mut tables: Vec<StateTable<N>>, joiner: &mut TableJoiner| {
            while let Some((_, at)) = factors.next_if(|factor| factor.0 == step) {
                let (factor, tape) = (problem.factors[at], joiner.tape.as_mut());
                tables.push(StateTable::of(
                    factor,
                    problem,
                    plan,
                    probabilities,
                    joiner.layout,
                    tape,
                ));
            }
            tables
        };
        for (step, (variable, bag)) in plan.steps.iter().enumerate() {
            let id = |&variable: &u32| VariableId::new(variable as usize);
            joiner.priors.clear();
            for member in bag.iter().chain([variable]).map(id) {
                if let Some(BitRule::Event(event)) = problem.variables[member].bit {
                    joiner
                        .priors
                        .push((plan.place(member).bits, probabilities[event.index()].get()));
                }
            }
            let scope = plan.place(id(variable));
            let is_gate =
                matches!(problem.variables[id(variable)].bit, Some(BitRule::Any | BitRule::All));
            let summed_out = SummedOut { scope, checked: if is_gate { scope.bits } else { 0 } };
            held -= waiting[step].iter().map(bytes).sum::<usize>();
            let tables = gather(step, std::mem::take(&mut waiting[step]), joiner);
            let table = join_all(tables, summed_out, joiner, budget)?;
            held += bytes(&table);
            budget.hold(held)?;
            waiting[plan.first_step(bag.iter().map(id))].push(table);
        }
        joiner.priors.clear();
        let left = gather(plan.steps.len(), waiting.pop().unwrap_or_default(), joiner);
        let table = self.finish::<N>(left, joiner, budget)?;
        let StateTable { mut values, levels, taped_at, .. } = table;
        let taped = taped_at..taped_at + values.len() as u32;
        values.resize(joiner.layout.len(&FrontierState::<N>::apart(0), &levels), 0.0);
        let (statistic, dropped) = (self.statistic, joiner.dropped.min(1.0));
        Ok((PassResult { statistic, values, levels, dropped, slopes: Vec::new() }, taped))
    }

    /// Decides the gates about paths from the whole graph's table, and sums out what was kept for it.
    fn finish<const N: usize>(
        &self,
        left: Vec<StateTable<N>>,
        joiner: &mut TableJoiner,
        budget: &mut Budget,
    ) -> Attempt<StateTable<N>> {
        let ids = (0..self.problem.variables.len()).map(VariableId::new);
        let stayed: Vec<_> = ids.filter(|&id| self.problem.variables[id].stays).collect();
        let scope = stayed.iter().fold(Scope::default(), |all, &id| all | self.plan.place(id));
        let (mut of_graph, mut others): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|table| table.header.scope.vertices != 0);
        of_graph.push(StateTable::unit(scope.vertices, joiner.layout, joiner.tape.as_mut()));
        let mut graph = join_all(of_graph, SummedOut::default(), joiner, budget)?;
        budget.spend(graph.entries.len() * (1 + stayed.len()))?;
        let assumed = graph.header.assumed;
        graph.entries.retain_mut(|entry| {
            let cut = stayed.iter().filter(|&&id| self.is_cut(id, &entry.state));
            let down = cut.fold(0, |all, &id| all | self.plan.place(id).bits);
            let assumption = std::mem::replace(
                &mut entry.state,
                FrontierState { down, ..FrontierState::apart(0) },
            );
            (assumption.down ^ down) & assumed == 0
        });
        graph.header.scope = Scope { vertices: 0, ..scope };
        graph.header.assumed = scope.bits;
        others.push(graph);
        join_all(
            others,
            SummedOut { scope: Scope { vertices: 0, ..scope }, checked: 0 },
            joiner,
            budget,
        )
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
}

fn bytes<const N: usize>(table: &StateTable<N>) -> usize {
    size_of_val(&table.entries[..]) + size_of_val(&table.values[..])
}

fn join_all<const N: usize>(
    mut tables: Vec<StateTable<N>>,
    summed_out: SummedOut,
    joiner: &mut TableJoiner,
    budget: &mut Budget,
) -> Attempt<StateTable<N>> {
    // Tables of one scope join without growing, so the largest table is gone through less often.
    tables.sort_by_key(|table| (table.header.scope, Reverse(table.entries.len())));
    let mut distinct: Vec<StateTable<N>> = Vec::with_capacity(tables.len());
    let mut unmerged = tables.len();
    for table in tables {
        match distinct.last_mut() {
            Some(last) if last.header.scope == table.header.scope && unmerged > 2 => {
                *last = joiner.join(last, &table, SummedOut::default(), budget)?;
                unmerged -= 1;
            }
            _ => distinct.push(table),
        }
    }
    distinct.sort_by_key(|table| Reverse(table.entries.len()));
    while distinct.len() < 2 {
        distinct.push(StateTable::unit(0, joiner.layout, joiner.tape.as_mut()));
    }
    let last = distinct.len() - 1;
    let mut tables = distinct.into_iter().enumerate();
    let first = tables.next().map(|first| first.1).unwrap_or_default();
    tables.try_fold(first, |whole, (at, next)| {
        joiner.join(
            &whole,
            &next,
            if at == last { summed_out } else { SummedOut::default() },
            budget,
        )
    })
}
