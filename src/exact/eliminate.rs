//! Summing out the variables of a problem one by one.
//!
//! Along a line this is a frontier sweep, on a tree it is recursion from the leaves, and for a
//! few shared events it is conditioning on them.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;

use super::classes::Layout;
use super::join::{Forget, Joiner, Thinning};
use super::plan::Plan;
use super::problem::{Bit, Problem, VariableId, Waiting};
use super::state::{LIT, Scope, State};
use super::table::Table;
use super::tally::{LIT_CLASS, LOST, Tally, product_at};
use super::tape::{Input, Tape};
use crate::base::budget::{Budget, Work};
use crate::base::control::{Attempt, GaveUp};
use crate::base::units::Probability;

const FIRST_BEAM: usize = 128;
/// The most that the beam grows by: at first, and once a pass has shown what it costs. By then the
/// allowance keeps the tables as small as an exact result lets them be.
const BEAM_GROWTH: [f64; 2] = [8.0, 256.0];
/// About what one pair of states costs.
const STEPS_PER_PAIR: f64 = 30.0;

/// The mean stands second both among the moments and in the distribution of an outage.
const MEAN: usize = 1 + LOST;

/// The tally of the whole model, without the states that were dropped.
#[derive(Clone)]
pub(super) struct Outcome {
    tally: Tally,
    values: Vec<f64>,
    levels: Vec<u64>,
    /// At least the probability of the states that were dropped.
    pub dropped: f64,
    /// The slopes of the mean, if they were asked for.
    pub slopes: Vec<(Input, f64)>,
}

impl Outcome {
    /// The mean loss; for `Tally::Pairs`, of the ordered pairs that are apart.
    pub fn mean(&self) -> f64 {
        match self.tally {
            Tally::Distribution { .. } => {
                self.distribution().map(|(loss, p)| loss as f64 * p).sum()
            }
            Tally::Mean | Tally::Squares => self.values[MEAN],
            Tally::Pairs => {
                2.0 * APART
                    .iter()
                    .map(|&other| self.values[product_at(2, LOST, other)])
                    .sum::<f64>()
            }
        }
    }

    /// For `Tally::Squares`.
    pub fn mean_square(&self) -> f64 {
        2.0 * self.values[product_at(1, LOST, LOST)]
    }

    /// For `Tally::Distribution`: each loss with its probability.
    pub fn distribution(&self) -> impl Iterator<Item = (u64, f64)> {
        self.levels.iter().copied().zip(self.values.iter().copied())
    }
}

/// The classes that a lost weight is apart from.
const APART: [usize; 2] = [LOST, LIT_CLASS];

/// The arithmetic of an elimination, to be done again with other probabilities.
pub(super) struct Recording {
    tape: Tape,
    /// Where the outcome's values are on the tape.
    results: Vec<u32>,
    /// An outcome of the right form.
    blank: Outcome,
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
    ) -> Attempt<Outcome> {
        budget.spend(self.tape.products.len())?;
        let (values, mut outcome) = (self.tape.evaluate(probabilities), self.blank.clone());
        outcome
            .values
            .iter_mut()
            .zip(&self.results)
            .for_each(|(to, &at)| *to = values[at as usize]);
        if let Some(&mean) = self.results.get(MEAN).filter(|_| with_slopes) {
            outcome.slopes = self.tape.slopes(&values, mean);
        }
        Ok(outcome)
    }
}

/// A problem with its plan.
pub(super) struct Elimination {
    pub problem: Problem,
    pub tally: Tally,
    plan: Plan,
    /// What recording it gave and cost, if that was tried.
    pub recorded: OnceLock<(Option<Recording>, Work)>,
}

impl Elimination {
    pub fn new(problem: Problem, tally: Tally, budget: &mut Budget) -> Attempt<Self> {
        Ok(Self { plan: Plan::new(&problem, budget)?, problem, tally, recorded: OnceLock::new() })
    }

    /// A guess at the steps that it takes to keep every state.
    pub fn cost(&self) -> f64 {
        STEPS_PER_PAIR * self.plan.pairs
    }

    /// Whether its tables are all so small that no other method is worth a look.
    pub fn is_narrow(&self) -> bool {
        self.plan.pairs < 2e4 + 100.0 * self.problem.variables.len() as f64
    }

    /// Whether its terms are better taken together than one by one. They are not if it is they
    /// that make the tables large.
    pub fn suits_many_terms(&self) -> bool {
        self.problem.waiting != Waiting::Nothing
            || self.plan.pairs < 2e4 * self.problem.variables.len() as f64
    }

    /// Makes passes with ever wider beams, until one drops no more than `negligible` says that
    /// it may, or the budget ends. Returns the best.
    pub fn run(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
        negligible: impl Fn(&Outcome) -> f64,
        budget: &mut Budget,
    ) -> Attempt<Outcome> {
        let beam = if self.is_narrow() { FIRST_BEAM << 8 } else { FIRST_BEAM };
        let mut thinning = Thinning { beam, allowance: 0.0 };
        let joins = (self.problem.factors.len() + 2 * self.problem.variables.len() + 2) as f64;
        let mut best: Option<Outcome> = None;
        loop {
            let before = budget.spent();
            let Ok(outcome) = self.thinned(probabilities, with_slopes, thinning, budget) else {
                break;
            };
            let tolerated = negligible(&outcome);
            if outcome.dropped <= tolerated {
                return Ok(outcome);
            }
            let growth = BEAM_GROWTH[usize::from(best.is_some())];
            best = best.filter(|best| best.dropped < outcome.dropped).or(Some(outcome));
            let affordable = budget.left() as f64 / (budget.spent() - before) as f64;
            if affordable < 1.0 {
                break;
            }
            thinning.beam = (thinning.beam as f64 * (0.7 * affordable).clamp(2.0, growth)) as usize;
            thinning.allowance = tolerated / joins;
        }
        best.ok_or(GaveUp)
    }

    /// One pass that drops states as `thinning` says.
    pub fn thinned(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Attempt<Outcome> {
        let mut joiner = Joiner::new(self.layout(), thinning, with_slopes.then(Tape::default));
        let (mut outcome, results) = self.pass(probabilities, &mut joiner, budget)?;
        if let Some(tape) = joiner.tape.filter(|_| results.len() > MEAN) {
            outcome.slopes = tape.slopes(&tape.values, results.start + MEAN as u32);
        }
        Ok(outcome)
    }

    /// One pass that keeps every state, and whose arithmetic holds for any probabilities.
    pub fn record(&self, events: usize, budget: &mut Budget) -> Attempt<Recording> {
        let keep_all = Thinning { beam: usize::MAX, allowance: 0.0 };
        let mut joiner = Joiner::new(self.layout(), keep_all, Some(Tape::for_any_probabilities()));
        let (blank, results) =
            self.pass(&vec![Probability::of(0.5); events], &mut joiner, budget)?;
        let tape = joiner.tape.filter(|_| blank.dropped == 0.0).ok_or(GaveUp)?;
        let (tape, results) = tape.simplified(results);
        Ok(Recording { tape, results, blank })
    }

    fn layout(&self) -> Layout {
        Layout { tally: self.tally, waiting: self.problem.waiting, first_class: self.plan.width }
    }

    /// With states no larger than the plan needs. Also says where its values are on the tape.
    fn pass(
        &self,
        probabilities: &[Probability],
        joiner: &mut Joiner,
        budget: &mut Budget,
    ) -> Attempt<(Outcome, Range<u32>)> {
        let pass = match self.plan.width {
            _ if self.problem.waiting == Waiting::Upstream => Self::pass_with_width::<32>,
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
        joiner: &mut Joiner,
        budget: &mut Budget,
    ) -> Attempt<(Outcome, Range<u32>)> {
        let Self { problem, plan, .. } = self;
        budget.spend(30 * problem.factors.len())?;
        let step_of = |at: usize| plan.first_step(problem.factors[at].variables());
        let mut factors: Vec<_> = (0..problem.factors.len()).map(|at| (step_of(at), at)).collect();
        factors.sort_unstable();
        let mut factors = factors.into_iter().peekable();
        let mut waiting: Vec<Vec<Table<N>>> = Vec::new();
        waiting.resize_with(plan.steps.len() + 1, Vec::new);
        let mut held = 0;
        let mut gather = |step: usize, mut tables: Vec<Table<N>>, joiner: &mut Joiner| {
            while let Some((_, at)) = factors.next_if(|factor| factor.0 == step) {
                let (factor, tape) = (problem.factors[at], joiner.tape.as_mut());
                tables.push(Table::of(factor, problem, plan, probabilities, joiner.layout, tape));
            }
            tables
        };
        for (step, (variable, bag)) in plan.steps.iter().enumerate() {
            let id = |&variable: &u32| VariableId::new(variable as usize);
            joiner.priors.clear();
            for member in bag.iter().chain([variable]).map(id) {
                if let Some(Bit::Event(event)) = problem.variables[member].bit {
                    joiner
                        .priors
                        .push((plan.place(member).bits, probabilities[event.index()].get()));
                }
            }
            let scope = plan.place(id(variable));
            let is_gate = matches!(problem.variables[id(variable)].bit, Some(Bit::Any | Bit::All));
            let forget = Forget { scope, checked: if is_gate { scope.bits } else { 0 } };
            held -= waiting[step].iter().map(bytes).sum::<usize>();
            let tables = gather(step, std::mem::take(&mut waiting[step]), joiner);
            let table = join_all(tables, forget, joiner, budget)?;
            held += bytes(&table);
            budget.hold(held)?;
            waiting[plan.first_step(bag.iter().map(id))].push(table);
        }
        joiner.priors.clear();
        let left = gather(plan.steps.len(), waiting.pop().unwrap_or_default(), joiner);
        let table = self.finish::<N>(left, joiner, budget)?;
        let Table { mut values, levels, taped_at, .. } = table;
        let taped = taped_at..taped_at + values.len() as u32;
        values.resize(joiner.layout.len(&State::<N>::apart(0), &levels), 0.0);
        let (tally, dropped) = (self.tally, joiner.dropped.min(1.0));
        Ok((Outcome { tally, values, levels, dropped, slopes: Vec::new() }, taped))
    }

    /// Reads the paths off the whole graph's table, and sums out all that stayed.
    fn finish<const N: usize>(
        &self,
        left: Vec<Table<N>>,
        joiner: &mut Joiner,
        budget: &mut Budget,
    ) -> Attempt<Table<N>> {
        let ids = (0..self.problem.variables.len()).map(VariableId::new);
        let stayed: Vec<_> = ids.filter(|&id| self.problem.variables[id].stays).collect();
        let scope = stayed.iter().fold(Scope::default(), |all, &id| all | self.plan.place(id));
        let (mut of_graph, mut others): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|table| table.header.scope.vertices != 0);
        of_graph.push(Table::unit(scope.vertices, joiner.layout, joiner.tape.as_mut()));
        let mut graph = join_all(of_graph, Forget::default(), joiner, budget)?;
        budget.spend(graph.entries.len() * (1 + stayed.len()))?;
        let guessed = graph.header.guessed;
        graph.entries.retain_mut(|entry| {
            let cut = stayed.iter().filter(|&&id| self.is_cut(id, &entry.state));
            let down = cut.fold(0, |all, &id| all | self.plan.place(id).bits);
            let guess = std::mem::replace(&mut entry.state, State { down, ..State::apart(0) });
            (guess.down ^ down) & guessed == 0
        });
        graph.header.scope = Scope { vertices: 0, ..scope };
        graph.header.guessed = scope.bits;
        others.push(graph);
        join_all(
            others,
            Forget { scope: Scope { vertices: 0, ..scope }, checked: 0 },
            joiner,
            budget,
        )
    }

    fn is_cut<const N: usize>(&self, variable: VariableId, state: &State<N>) -> bool {
        let reach = |vertex| state.reach[self.plan.place(vertex).vertex()];
        match &self.problem.variables[variable].bit {
            Some(Bit::Unlit(vertex)) => reach(*vertex) != LIT,
            Some(Bit::NoPath(paths)) => {
                paths.iter().all(|&(from, to)| reach(to) & self.plan.place(from).vertices == 0)
            }
            Some(Bit::Event(_) | Bit::Any | Bit::All) | None => false,
        }
    }
}

fn bytes<const N: usize>(table: &Table<N>) -> usize {
    size_of_val(&table.entries[..]) + size_of_val(&table.values[..])
}

fn join_all<const N: usize>(
    mut tables: Vec<Table<N>>,
    forget: Forget,
    joiner: &mut Joiner,
    budget: &mut Budget,
) -> Attempt<Table<N>> {
    // Tables of one scope join without growing, so the largest table is gone through less often.
    tables.sort_by_key(|table| (table.header.scope, Reverse(table.entries.len())));
    let mut distinct: Vec<Table<N>> = Vec::with_capacity(tables.len());
    let mut unmerged = tables.len();
    for table in tables {
        match distinct.last_mut() {
            Some(last) if last.header.scope == table.header.scope && unmerged > 2 => {
                *last = joiner.join(last, &table, Forget::default(), budget)?;
                unmerged -= 1;
            }
            _ => distinct.push(table),
        }
    }
    distinct.sort_by_key(|table| Reverse(table.entries.len()));
    while distinct.len() < 2 {
        distinct.push(Table::unit(0, joiner.layout, joiner.tape.as_mut()));
    }
    let last = distinct.len() - 1;
    let mut tables = distinct.into_iter().enumerate();
    let first = tables.next().map(|first| first.1).unwrap_or_default();
    tables.try_fold(first, |whole, (at, next)| {
        joiner.join(&whole, &next, if at == last { forget } else { Forget::default() }, budget)
    })
}
