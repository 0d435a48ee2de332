//! From outputs to the tasks that they need, and from what those found to bounds.

use std::cell::LazyCell;

use fibercut_base::bounds::{Bounds, TIGHT};
use fibercut_base::budget::Budget;
use fibercut_model::{GateId, Loss, OutputId, Scale, System};

use super::gate_solver::GateSolver;
use super::loss_bounds::LossBounds;
use super::reuse::{Reuse, Solver};
use super::statistic::Statistic;
use super::tree::TreeSolver;

/// Bounds on each output. They are the same if the value is right to ten digits or more.
pub fn solve(system: &System, mut budget: Budget) -> Vec<Bounds> {
    solve_counting(system, None, &mut budget)
}

/// The same, by a solver that keeps its decompositions if one is given.
pub fn solve_counting(
    system: &System,
    solver: Option<&Solver>,
    budget: &mut Budget,
) -> Vec<Bounds> {
    match (solver, system.fixed_events().next()) {
        (None, Some(_)) => solve_with(&system.pruned(&system.output_ids()), None, budget),
        _ => solve_with(system, solver.map(|kept| kept.reuse(system, budget)), budget),
    }
}

fn solve_with(system: &System, reuse: Option<Reuse>, budget: &mut Budget) -> Vec<Bounds> {
    let mut questions = LossQuestion::all(system);
    if let Ok(tree) = TreeSolver::new(system, budget) {
        for question in questions.iter_mut().filter(|question| question.is_open()) {
            // What the tree cannot answer stays open.
            let _ = tree.narrow(question.loss, &mut question.known, budget);
        }
    }
    if questions.iter().any(LossQuestion::is_open)
        && let Ok(mut solver) = GateSolver::new(system, reuse, budget)
    {
        let jobs = Task::all(&questions);
        budget.share_out(jobs.len(), |job, budget| {
            jobs[job].run(&mut questions, &mut solver, budget)
        });
    }
    // Sums of probabilities only come near 1, so an outage with nothing failed is checked directly.
    let ranges = LazyCell::new(|| system.loss_ranges(&budget.control).ok());
    let bounds = |id: OutputId| {
        let (output, ceiling) = (system.outputs[id], system.ceiling(id));
        let known = &questions[output.loss.index()].known;
        let bounds = known.of(output.scale);
        let is_whole =
            |ranges: &Vec<Bounds<u64>>| ranges[output.loss.index()].lower == known.ceiling;
        if bounds.widened(TIGHT).upper >= ceiling && ranges.as_ref().is_some_and(is_whole) {
            return Bounds::exactly(ceiling);
        }
        let bounds =
            if bounds.is_tight() { Bounds::exactly(bounds.lower) } else { bounds.widened(TIGHT) };
        bounds.map(|bound| bound.min(ceiling))
    };
    system.output_ids().into_iter().map(bounds).collect()
}

/// A loss, with all that is asked and known of it.
pub(super) struct LossQuestion<'a> {
    pub loss: &'a Loss,
    scales: Vec<Scale>,
    pub known: LossBounds,
}

impl<'a> LossQuestion<'a> {
    /// By loss.
    pub fn all(system: &'a System) -> Vec<Self> {
        let new = |loss: &'a Loss| Self {
            loss,
            scales: Vec::new(),
            known: LossBounds::none(loss.least_step(), loss.ceiling()),
        };
        let mut questions: Vec<_> = system.losses.iter().map(new).collect();
        for output in &system.outputs {
            questions[output.loss.index()].scales.push(output.scale);
        }
        questions
    }

    pub fn open_scales(&self) -> impl Iterator<Item = Scale> {
        self.scales.iter().copied().filter(|&scale| !self.known.of(scale).is_tight())
    }

    pub fn is_open(&self) -> bool {
        self.open_scales().next().is_some()
    }
}

enum Task {
    /// The questions about one gate each, which can share their passes.
    Gates(Vec<(usize, GateId)>),
    Moments(usize),
    Distribution(usize),
}

impl Task {
    /// Those that tend to be cheap come first, so that the others get what they leave.
    fn all(questions: &[LossQuestion]) -> Vec<Self> {
        let (mut gates, mut moments, mut distributions) = (Vec::new(), Vec::new(), Vec::new());
        for (at, question) in
            questions.iter().enumerate().filter(|(_, question)| question.is_open())
        {
            if let Some((gate, _)) = question.loss.indicator() {
                gates.push((at, gate));
                continue;
            }
            moments.push(Self::Moments(at));
            let needs_distribution = question.open_scales().any(|scale| scale.degree().is_none());
            distributions.extend(needs_distribution.then_some(Self::Distribution(at)));
        }
        let gates = (!gates.is_empty()).then_some(Self::Gates(gates));
        gates.into_iter().chain(moments).chain(distributions).collect()
    }

    /// Says whether there is nothing left for it to do.
    fn run(
        &self,
        questions: &mut [LossQuestion],
        solver: &mut GateSolver,
        budget: &mut Budget,
    ) -> bool {
        match *self {
            Self::Gates(ref gates) => {
                let open = gates.iter().filter(|&&(at, _)| questions[at].is_open());
                let (open, gates): (Vec<_>, Vec<_>) =
                    open.map(|&(at, gate)| (at, solver.circuit.copy_of(gate))).unzip();
                for (&at, probability) in open.iter().zip(solver.probabilities(&gates, budget)) {
                    let known = &mut questions[at].known;
                    known.mean.narrow(probability.times(known.ceiling as f64));
                }
                !open.iter().any(|&at| questions[at].is_open())
            }
            Self::Moments(at) => moments(&mut questions[at], solver, budget),
            Self::Distribution(at) => {
                let LossQuestion { loss: Loss::Sum(terms), scales, known } = &mut questions[at]
                else {
                    return true;
                };
                solver.distribution(&solver.copies(terms), scales, known, budget).is_ok()
                    && !questions[at].is_open()
            }
        }
    }
}

fn moments(question: &mut LossQuestion, solver: &mut GateSolver, budget: &mut Budget) -> bool {
    let linear = question.open_scales().all(|scale| scale.degree() == Some(1));
    let known = &mut question.known;
    let done = |known: &LossBounds| known.mean.is_tight() && (linear || known.square.is_tight());
    match question.loss {
        _ if done(known) => {}
        Loss::Sum(terms) => {
            let statistic = if linear { Statistic::Mean } else { Statistic::Squares };
            solver.moments(&solver.copies(terms), statistic, known, budget);
        }
        Loss::SplitPairs { among, via } => {
            let ceiling = known.ceiling as f64;
            let mean = solver.mean_split_pairs(among, *via, ceiling, budget);
            known.mean.narrow(mean.unwrap_or(Bounds::up_to(ceiling)));
        }
        Loss::UnreachedPairs { among } => {
            known.mean.narrow(solver.mean_unreached_pairs(among, budget))
        }
    }
    done(known)
}
