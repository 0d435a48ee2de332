//! Bucket elimination: the statistic of a problem, by summing out its variables one by one.
//!
//! Along a line this is a frontier sweep, on a tree it is recursion from the leaves, and for a few
//! shared events it is conditioning on them. See Dechter, "Bucket elimination: a unifying framework
//! for reasoning".

use std::sync::OnceLock;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::units::Probability;

use super::classes::ValueLayout;
use super::pass::{Pass, Pruning};
use super::plan::EliminationPlan;
use super::problem::{Problem, TermCondition};
use super::statistic::{MEAN, PassResult, Statistic};
use super::tape::Tape;

/// Benchmark: `benches/peers.py`, the exact values.
const FIRST_BEAM: usize = 128;
/// The most that the beam grows by: after the first pass, and after later ones. It may grow fast
/// then, since each join also drops all that is too unlikely to show in the result.
/// Benchmark: `benches/peers.py`, the exact values.
const BEAM_GROWTH: [f64; 2] = [8.0, 256.0];
/// About what one pair of states costs.
/// Benchmark: `benches/peers.py`, the exact values.
const STEPS_PER_PAIR: f64 = 30.0;
/// How many times more states there are once a vertex of the frontier can fail, in a sparse graph.
/// Benchmark: `cargo bench`, solving again with failing nodes.
const STATES_PER_FAILING_VERTEX: f64 = 1.35;

/// The arithmetic of an elimination, and a result of the right size to write its values into.
pub(super) type Recording = (Tape, PassResult);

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
        let plan = EliminationPlan::new(&problem, budget)?;
        Ok(Self { plan, problem, statistic, recorded: OnceLock::new() })
    }

    /// A guess at the steps that it takes to keep every state.
    pub fn cost(&self) -> f64 {
        STEPS_PER_PAIR * self.plan.pairs
    }

    /// A closer guess, for a recording. The plan counts the gate of a failing vertex as doubling the
    /// states, but a vertex that is down is joined to no other.
    pub fn recording_cost(&self) -> f64 {
        let vertices = self.problem.variables.iter().filter(|variable| variable.is_vertex);
        let failing = vertices.clone().filter(|vertex| vertex.bit.is_some()).count();
        let at_once = (self.plan.width * failing) as f64 / vertices.count().max(1) as f64;
        self.cost() * (STATES_PER_FAILING_VERTEX / 2.0).powf(at_once)
    }

    /// Whether its tables are all so small that no other method is worth a look.
    pub fn is_narrow(&self) -> bool {
        self.plan.pairs < 2e4 + 100.0 * self.problem.variables.len() as f64
    }

    /// Whether its terms are better taken together than one by one. They are not if the terms'
    /// own gates make the tables large.
    pub fn suits_many_terms(&self) -> bool {
        self.problem.condition != TermCondition::Nothing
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
            let (before, mut tape) = (budget.spent(), with_slopes.then(Tape::default));
            let Ok(mut result) = self.pass(probabilities, pruning, tape.as_mut(), budget) else {
                break;
            };
            result
                .slopes
                .extend(tape.iter().flat_map(|tape| tape.slopes_of_one(&tape.values, MEAN)));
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

    /// One pass that keeps every state, and whose arithmetic holds for any probabilities.
    pub fn record(&self, events: usize, budget: &mut Budget) -> Attempt<Recording> {
        let (any, keep_all) =
            (vec![Probability::of(0.5); events], Pruning { beam: usize::MAX, allowance: 0.0 });
        let mut tape = Tape { is_for_any_probabilities: true, ..Tape::default() };
        let result = self.pass(&any, keep_all, Some(&mut tape), budget)?;
        (result.dropped == 0.0).then(|| (tape.simplified(), result)).ok_or(GaveUp)
    }

    pub fn pass(
        &self,
        probabilities: &[Probability],
        pruning: Pruning,
        tape: Option<&mut Tape>,
        budget: &mut Budget,
    ) -> Attempt<PassResult> {
        let Self { problem, plan, statistic, .. } = self;
        let layout = ValueLayout {
            statistic: *statistic,
            condition: problem.condition,
            first_class: plan.width,
        };
        let (priors, dropped, index) = Default::default();
        Pass { problem, plan, probabilities, budget, layout, pruning, tape, priors, dropped, index }
            .run()
    }
}
