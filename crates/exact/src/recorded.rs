//! A whole solution as recorded arithmetic, to evaluate for several sets of probabilities at once
//! in vector lanes. Unlike solving again, it makes no choice of method for each set.

use std::sync::Arc;

use fibercut_base::bounds::{Bounds, TIGHT};
use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::lane_word::vectorised;
use fibercut_base::units::Probability;
use fibercut_model::{GateId, Loss, Output, System};

use super::eliminate::{Elimination, Recording};
use super::gate_probabilities::WORTH_A_BACKWARD_PASS;
use super::gate_solver::GateSolver;
use super::loss_bounds::LossBounds;
use super::moments::in_greatest_unit;
use super::registers::RegisterProgram;
use super::reuse::Solver;
use super::solve::LossQuestion;
use super::statistic::{MEAN, PassResult, Statistic};
use super::tape::TapeInput;

/// A value of all the sets then fills one line of the cache.
/// Benchmark: `benches/again.py`.
pub const SETS_AT_ONCE: usize = 8;
/// The values of a tape then take at most 64 MB on each thread.
const MOST_VALUES: usize = 1 << 20;

type Lanes<T> = [T; SETS_AT_ONCE];

/// The arithmetic of one pass, with what it tells of the losses, which go by their positions.
enum RecordedPass {
    /// Each loss has one gate, whose probability is the slope in the weight of its term.
    Slopes { elimination: Arc<Elimination>, losses: Vec<usize> },
    /// The moments or the distribution of one loss, in multiples of `unit`.
    Statistic { program: Box<RegisterProgram>, blank: PassResult, loss: usize, unit: u64 },
}

pub struct RecordedSolution {
    passes: Vec<RecordedPass>,
    /// By loss: what is known before any pass.
    unsolved: Vec<LossBounds>,
    /// Each with the most that it can be.
    outputs: Vec<(Output, f64)>,
}

impl Solver {
    /// It fails if some output needs another method than elimination, or too long a recording.
    pub fn record(&self, system: &System, mut budget: Budget) -> Attempt<RecordedSolution> {
        let (questions, budget) = (LossQuestion::all(system), &mut budget);
        let mut solver = GateSolver::new(system, Some(self.reuse(system, budget)), budget)?;
        let mut passes = Vec::new();
        let open = || questions.iter().enumerate().filter(|(_, question)| question.is_open());
        let gate_of = |(loss, question): (usize, &LossQuestion)| {
            let (gate, _) = question.loss.indicator()?;
            Some((loss, solver.circuit.copy_of(gate)))
        };
        let (losses, gates): (Vec<usize>, Vec<GateId>) = open().filter_map(gate_of).unzip();
        for batch in solver.batches(gates.iter().copied(), budget) {
            let terms: Vec<_> = batch.iter().map(|&at| (gates[at], 1)).collect();
            let losses: Vec<_> = batch.iter().map(|&at| losses[at]).collect();
            if batch.len() >= WORTH_A_BACKWARD_PASS {
                let elimination = solver.formulate(&terms, Statistic::Mean, budget)?;
                recording(&mut solver, &elimination)?;
                passes.push(RecordedPass::Slopes { elimination, losses });
                continue;
            }
            for (term, loss) in terms.into_iter().zip(losses) {
                let elimination = solver.formulate(&[term], Statistic::OUTAGE, budget)?;
                let unit = questions[loss].known.ceiling;
                passes.push(RecordedPass::of_statistic(&mut solver, &elimination, loss, unit)?);
            }
        }
        for (loss, question) in open().filter(|(_, question)| question.loss.indicator().is_none()) {
            let (elimination, unit) = plan_pass(&mut solver, question, budget)?;
            passes.push(RecordedPass::of_statistic(&mut solver, &elimination, loss, unit)?);
        }
        let with_ceiling = |output| (system.outputs[output], system.ceiling(output));
        Ok(RecordedSolution {
            passes,
            outputs: system.output_ids().into_iter().map(with_ceiling).collect(),
            unsolved: questions.into_iter().map(|question| question.known).collect(),
        })
    }
}

fn recording<'a>(solver: &mut GateSolver, elimination: &'a Elimination) -> Attempt<&'a Recording> {
    let recording = solver.reuse.as_mut().and_then(|reuse| reuse.recording(elimination));
    recording.filter(|(tape, _)| tape.values.len() <= MOST_VALUES).ok_or(GaveUp)
}

/// The one pass that answers all that is asked of a loss with several terms, and the unit that it
/// counts in.
fn plan_pass(
    solver: &mut GateSolver,
    question: &LossQuestion,
    budget: &mut Budget,
) -> Attempt<(Arc<Elimination>, u64)> {
    let degree = question.open_scales().try_fold(1, |most, scale| Some(most.max(scale.degree()?)));
    match (question.loss, degree) {
        (Loss::Sum(terms), Some(degree)) => {
            let statistic = if degree == 1 { Statistic::Mean } else { Statistic::Squares };
            Ok((solver.formulate(&solver.copies(terms), statistic, budget)?, 1))
        }
        (Loss::Sum(terms), None) => {
            let (terms, unit) = in_greatest_unit(&solver.copies(terms));
            let statistic = Statistic::Distribution { cap: question.known.ceiling / unit };
            Ok((solver.formulate(&terms, statistic, budget)?, unit))
        }
        (Loss::SplitPairs { among, via }, Some(1)) => {
            Ok((solver.split_pairs(among, *via, budget)?, 1))
        }
        (Loss::SplitPairs { .. } | Loss::UnreachedPairs { .. }, _) => Err(GaveUp),
    }
}

impl RecordedSolution {
    /// For each set, the value of each output. `probabilities` is by event, and `scratch` only keeps
    /// its memory for the next call.
    ///
    /// A set gets `None` if an output is not exact, or so near its ceiling that it may be there with
    /// nothing failed, which the arithmetic cannot tell.
    pub fn values(
        &self,
        probabilities: &[Lanes<Probability>],
        scratch: &mut Vec<Lanes<f64>>,
    ) -> Lanes<Option<Vec<f64>>> {
        let mut known: Lanes<_> = std::array::from_fn(|_| self.unsolved.clone());
        self.passes.iter().for_each(|pass| pass.evaluate(probabilities, scratch, &mut known));
        known.map(|known| {
            let value = |&(Output { loss, scale }, ceiling): &(Output, f64)| {
                let bounds = known[loss.index()].of(scale);
                let is_below = ceiling == 0.0 || bounds.widened(TIGHT).upper < ceiling;
                (bounds.is_tight() && is_below).then_some(bounds.lower)
            };
            self.outputs.iter().map(value).collect()
        })
    }
}

impl RecordedPass {
    fn of_statistic(
        solver: &mut GateSolver,
        elimination: &Elimination,
        loss: usize,
        unit: u64,
    ) -> Attempt<Self> {
        let (tape, blank) = recording(solver, elimination)?;
        Ok(Self::Statistic {
            program: RegisterProgram::new(tape).into(),
            blank: blank.clone(),
            loss,
            unit,
        })
    }

    /// Adds what it finds to what is `known` of each set's losses.
    fn evaluate(
        &self,
        probabilities: &[Lanes<Probability>],
        scratch: &mut Vec<Lanes<f64>>,
        known: &mut Lanes<Vec<LossBounds>>,
    ) {
        match *self {
            Self::Slopes { ref elimination, ref losses } => {
                let Some((Some((tape, _)), _)) = elimination.recorded.get() else { return };
                let slopes = vectorised(
                    #[inline(always)]
                    || {
                        tape.evaluate(probabilities, scratch);
                        tape.slopes(scratch, MEAN)
                    },
                );
                let mut chances = vec![[0.0; SETS_AT_ONCE]; losses.len()];
                for (input, slopes) in slopes {
                    if let TapeInput::Weight(term) = input {
                        chances[term].iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
                    }
                }
                for (&loss, chances) in losses.iter().zip(chances) {
                    for (known, chance) in known.iter_mut().zip(chances) {
                        known[loss].mean = Bounds::exactly(chance * known[loss].ceiling as f64);
                    }
                }
            }
            Self::Statistic { ref program, ref blank, loss, unit } => {
                let found = vectorised(
                    #[inline(always)]
                    || program.results(probabilities, scratch),
                );
                let mut result = blank.clone();
                for (lane, known) in known.iter_mut().enumerate() {
                    result.values.iter_mut().zip(&found).for_each(|(to, lanes)| *to = lanes[lane]);
                    let known = &mut known[loss];
                    match result.statistic {
                        Statistic::Distribution { .. } => {
                            let in_units = |(level, chance)| (level * unit, chance);
                            known.distribution =
                                Some((result.distribution().map(in_units).collect(), 0.0));
                        }
                        Statistic::Mean | Statistic::Pairs => {
                            known.mean = Bounds::exactly(result.mean())
                        }
                        Statistic::Squares => {
                            known.mean = Bounds::exactly(result.mean());
                            known.square = Bounds::exactly(result.mean_square());
                        }
                    }
                }
            }
        }
    }
}
