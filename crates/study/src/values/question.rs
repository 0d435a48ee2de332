//! What a study asks of a model, with all that bears on the answer.

use std::collections::BTreeMap;

use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_base::methods::MethodChoice;
use fibercut_model::{Model, OutputId, RowDefinition, Systems};
use fibercut_sample::{
    Estimate, Method, PrecisionGoal, Round, SamplingContext, StoppingRule, estimate_placed,
};
use fibercut_scenario::hazards::Extremes;

/// The purpose of the values that a command reports as its rows.
pub(crate) const ROWS: &str = "results";

/// Some outputs of a model, with the placement of its demands and the limits of its hazards.
pub(crate) struct Question<'a> {
    pub systems: Systems,
    pub(super) hazards: Option<HazardLimits<'a>>,
    /// What the values are for, as `--verbose` says it.
    purpose: &'static str,
    /// By output: its row. It is empty where the outputs are not rows.
    rows: Vec<Option<&'a RowDefinition>>,
}

/// A model's hazards that are known only within bounds.
pub(super) struct HazardLimits<'a> {
    pub model: &'a Model,
    pub extremes: &'a Extremes,
    /// Makes the question's outputs of the model with its hazards at one of their limits.
    pub outputs: Box<dyn Fn(&Model) -> Systems + Sync + 'a>,
}

impl<'a> Question<'a> {
    /// About what `outputs` makes of the model.
    pub fn new(
        purpose: &'static str,
        (model, extremes): (&'a Model, &'a Extremes),
        outputs: impl Fn(&Model) -> Systems + Sync + 'a,
    ) -> Self {
        let systems = outputs(model);
        let hazards = HazardLimits { model, extremes, outputs: Box::new(outputs) };
        let hazards = (!extremes.is_empty()).then_some(hazards);
        Self { hazards, ..Self::as_modelled(purpose, systems) }
    }

    /// About systems whose probabilities are all taken as they stand.
    pub fn as_modelled(purpose: &'static str, systems: impl Into<Systems>) -> Self {
        Self { systems: systems.into(), hazards: None, purpose, rows: Vec::new() }
    }

    /// About all of the model's own outputs.
    pub fn of_model(model: &'a Model, extremes: &'a Extremes) -> Self {
        let mut rows = vec![None; model.system.outputs.len()];
        model.rows.iter().for_each(|row| rows[row.output.index()] = Some(row));
        Self { rows, ..Self::new(ROWS, (model, extremes), Model::systems) }
    }

    /// With one output for each of these rows.
    pub fn of_rows(
        purpose: &'static str,
        case: (&'a Model, &'a Extremes),
        rows: impl IntoIterator<Item = &'a RowDefinition>,
    ) -> Self {
        let rows = Vec::from_iter(rows);
        let outputs = Vec::from_iter(rows.iter().map(|row| row.output));
        Self::new(purpose, case, move |model| model.systems_of(&outputs)).named_after(rows)
    }

    /// The same question, whose outputs stand for these rows.
    pub fn named_after(self, rows: impl IntoIterator<Item = &'a RowDefinition>) -> Self {
        Self { rows: rows.into_iter().map(Some).collect(), ..self }
    }

    /// One estimate for each goal, and the work done. The samplers see nothing that was solved.
    pub fn sample(
        &self,
        goals: &[PrecisionGoal],
        (method, stop): (Method, StoppingRule),
        round: Round,
        context: SamplingContext,
    ) -> (Vec<Estimate>, Work) {
        let (estimates, work) = estimate_placed(&self.systems, goals, method, stop, round, context);
        if context.control.method_log().is_some() {
            let mut uses = BTreeMap::<_, (Work, Vec<_>)>::new();
            for (goal, estimate) in goals.iter().zip(&estimates) {
                for (choice, share) in estimate.samplers() {
                    let (spent, taken) = uses.entry(choice).or_default();
                    *spent += share;
                    taken.push(goal.output);
                }
            }
            let drawing: Work = uses.values().map(|&(spent, _)| spent).sum();
            // The shares were rounded down, so less than a step for each is not preparation.
            if work > drawing + 2 * goals.len() as Work {
                uses.insert(MethodChoice::Pilots, (work - drawing, Vec::new()));
            }
            for (choice, (spent, taken)) in uses {
                self.record(choice, spent, taken, context.control);
            }
        }
        (estimates, work)
    }

    /// For `--verbose`: a method has taken these outputs.
    pub fn record(
        &self,
        choice: MethodChoice,
        work: Work,
        taken: impl IntoIterator<Item = OutputId>,
        control: &Control,
    ) {
        let Some(log) = control.method_log() else { return };
        let name = |output: OutputId| Some((*self.rows.get(output.index())?)?.name());
        log.record((self.purpose, choice), work, taken.into_iter().map(name));
    }
}
