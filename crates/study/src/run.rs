//! Sample, solve, and judge the formulas by both.

use fibercut_base::control::{Control, StoppedBy};
use fibercut_exact::{Solver, full_budget, is_wide};
use fibercut_model::stats::Confidence;
use fibercut_model::{Formula, Measure, Model, RowDefinition};
use fibercut_sample::{BlockStore, Estimate, PrecisionGoal, Round, SamplingContext, Stream};
use fibercut_scenario::Case;
use rustc_hash::FxHashMap;

use super::approximations::general_approximations;
use super::formula_value::FormulaValue;
use super::independence::{compared_rows, has_correlations, independent_values};
use super::options::Options;
use super::values::{KnownMean, Policy, Question, find, warnings_of_limits};
use super::{rows, warnings};
use crate::results::{Judgement, Results, Row, Share, Verdict};

/// What sets a point of a sweep apart from a run by itself, which has the default.
#[derive(Clone, Copy, Default)]
pub struct PointContext<'a> {
    /// It picks the random streams.
    pub number: u64,
    pub store: Option<&'a dyn BlockStore>,
    /// Keeps the decompositions for the other points.
    pub solver: Option<&'a Solver>,
}

pub fn run(case: &Case, options: &Options, point: PointContext, control: &Control) -> Results {
    let control = &control.with_time_limit(options.time_limit);
    let mut comparison = RowComparison::new(case, &case.model, options, point);
    control.enter("solving");
    comparison.add_given_formulas();
    // Half of a time limit is kept for sampling, which has something to show at any moment.
    let hurried = &control.with_half_the_time();
    let question = &Question::of_model(&case.model, &case.extremes);
    let policy = Policy::beside_sampling(options, hurried)
        .sampling_hazard_limits(comparison.stream(), options.confidence);
    let found = find(question, Policy { solver: point.solver, ..policy });
    comparison.means = found.means;
    if options.exact {
        comparison.take_solved();
        let is_unfinished = comparison.results.rows.iter().any(|row| row.exact.is_none());
        if let Some(why) = found.halted.filter(|_| is_unfinished).map(StoppedBy::as_reason) {
            comparison.results.notes.push(format!("The exact solver did not finish: {why}."));
        }
    }
    comparison.add_cut_set_sums(hurried);
    control.enter("sampling");
    comparison.sample(question, control, hurried);
    comparison.results.warnings.extend(warnings::of_sampling(&comparison.results.rows));
    comparison.finish()
}

/// Exact values and formulas only. With `changed`, exact values alone, for the case's model with
/// other probabilities, from a solver that keeps its decomposition.
pub fn solve(
    case: &Case,
    changed: Option<(&Model, &Solver)>,
    options: &Options,
    control: &Control,
) -> Results {
    let control = &control.with_time_limit(options.time_limit);
    control.enter("solving");
    let (model, solver) = changed.unzip();
    let model = model.unwrap_or(&case.model);
    let point = PointContext { solver, ..PointContext::default() };
    let mut comparison = RowComparison::new(case, model, options, point);
    let policy = Policy { solver, ..Policy::exact(options, control) };
    let solving = || find(&Question::of_model(model, &case.extremes), policy);
    let found = if changed.is_some() {
        solving()
    } else {
        comparison.add_given_formulas();
        let add_general_formulas = || {
            comparison.add_cut_set_sums(control);
            comparison.add_independent(comparison.independent_values(control));
        };
        let (found, ()) = rayon::join(solving, add_general_formulas);
        found
    };
    comparison.means = found.means;
    comparison.take_solved();
    let unsolved = comparison.results.rows.iter_mut().filter(|row| row.exact.is_none());
    unsolved.for_each(|row| row.stopped_by = found.halted);
    comparison.results.warnings.extend(warnings::of_solving(&comparison.results.rows));
    comparison.finish()
}

/// The same by row, where [`solve`] would need the exact solver alone, which uses no other thread.
pub fn exact_values(
    case: &Case,
    (model, solver): (&Model, &Solver),
    options: &Options,
    control: &Control,
) -> Option<Vec<f64>> {
    let control = &control.with_time_limit(options.time_limit);
    if model.traffic.is_some() || !case.extremes.is_empty() || is_wide(&model.system, control) {
        return None;
    }
    let solved =
        solver.solve(&model.system, full_budget(control).scaled(options.budget.unwrap_or(1.0)));
    control.check().ok()?;
    model.rows.iter().map(|row| Some(row.value(solved[row.output.index()].exact()?))).collect()
}

struct RowComparison<'a> {
    case: &'a Case,
    model: &'a Model,
    options: &'a Options,
    point: PointContext<'a>,
    /// The model's rows come first, then the figures.
    results: Results,
    /// By row.
    formula_values: Vec<Vec<FormulaValue>>,
    /// By output: what is known apart from the estimates.
    means: Vec<KnownMean>,
}

impl<'a> RowComparison<'a> {
    fn new(
        case: &'a Case,
        model: &'a Model,
        options: &'a Options,
        point: PointContext<'a>,
    ) -> Self {
        let mut results = options.empty_results(&case.name);
        results.open_with(&case.notes);
        results.caveats = case.caveats.clone();
        results
            .rows
            .extend(model.rows.iter().map(|row| Row::new(row.measure.clone(), &row.subject)));
        let formula_values = results.rows.iter().map(|_| Vec::new()).collect();
        Self { case, model, options, point, results, formula_values, means: Vec::new() }
    }

    fn stream(&self) -> Stream {
        Stream::new(self.options.seed).branch(self.point.number)
    }

    /// The scenario's own figures and formulas.
    fn add_given_formulas(&mut self) {
        for figure in &self.case.figures {
            let row = Row::new(figure.measure.clone(), &figure.subject);
            self.results.rows.push(Row { exact: Some(figure.value), ..row });
            self.formula_values.push(Vec::new());
        }
        self.add_formulas(&self.case.formulas);
    }

    fn add_formulas(&mut self, formulas: &[Formula]) {
        let rows = self.results.rows.iter().enumerate();
        let places: FxHashMap<(&Measure, &str), usize> =
            rows.map(|(at, row)| ((&row.measure, &*row.subject), at)).collect();
        for formula in formulas {
            if let Some(&at) = places.get(&(&formula.measure, &*formula.subject)) {
                self.formula_values[at].push(FormulaValue::exactly(&formula.name, formula.value));
            }
        }
    }

    fn leave_out(&mut self, what: &str, why: &str) {
        self.results.notes.push(format!("{what} left out: {why}."));
    }

    fn add_cut_set_sums(&mut self, control: &Control) {
        match general_approximations(self.model, control) {
            Some(formulas) => self.add_formulas(&formulas),
            None => self.leave_out(
                "The sums over cut sets of one and two elements are",
                control.reason("there are too many pairs to try"),
            ),
        }
    }

    /// By row, where the model has correlations, and why some may have none.
    fn independent_values(&self, control: &Control) -> (Vec<Option<FormulaValue>>, &'static str) {
        let values = has_correlations(&self.model.network).then(|| {
            independent_values(self.model, self.point.solver, self.options, self.stream(), control)
        });
        (values.unwrap_or_default(), control.reason("the risks overlap too much"))
    }

    fn add_independent(&mut self, (values, why): (Vec<Option<FormulaValue>>, &str)) {
        if values
            .iter()
            .zip(compared_rows(self.model))
            .any(|(value, is_compared)| value.is_none() && is_compared)
        {
            self.leave_out("The comparison with independent failures is", why);
        }
        self.formula_values.iter_mut().zip(values).for_each(|(all, value)| all.extend(value));
    }

    fn take_solved(&mut self) {
        for (row, source) in self.results.rows.iter_mut().zip(&self.model.rows) {
            rows::take_solved(row, source, &self.means[source.output.index()]);
        }
    }

    /// It works out the values for independent failures meanwhile, until `hurried` halts.
    fn sample(&mut self, question: &Question, control: &Control, hurried: &Control) {
        let context = SamplingContext { stream: self.stream(), store: self.point.store, control };
        let (options, model) = (self.options, self.model);
        // Going on because of where an interval lies would spoil its level. So a row that may get
        // a second look gives each look half of the chance to miss.
        let finer = options.tolerance.get() / 4.0;
        let may_go_on = options.trials.is_none()
            && options.precision.is_none()
            && finer < Share::ONE_PERCENT.get();
        let has_correlations = has_correlations(&model.network);
        let two_looks: Vec<_> = (0..model.rows.len())
            .map(|at| {
                may_go_on
                    && self.results.rows[at].exact.is_none()
                    && (has_correlations && !model.rows[at].is_placed
                        || !self.formula_values[at].is_empty())
            })
            .collect();
        let level = |at: usize| {
            if two_looks[at] { options.confidence.for_two_looks() } else { options.confidence }
        };

        let precision = options.precision.unwrap_or(Share::ONE_PERCENT).get();
        let goals: Vec<_> = model
            .rows
            .iter()
            .enumerate()
            .map(|(at, row)| goal(row, precision, level(at)))
            .collect();
        let (independent, (estimates, work)) = rayon::join(
            || self.independent_values(hurried),
            || question.sample(&goals, (options.method, options.stop(0)), Round::First, context),
        );
        self.add_independent(independent);
        estimates
            .iter()
            .enumerate()
            .for_each(|(at, estimate)| self.take_estimate(at, estimate, level(at)));

        let is_undecided = |&at: &usize| {
            two_looks[at] && self.judgements(at).any(|judged| judged.verdict == Verdict::Undecided)
        };
        let is_precise = |&at: &usize| estimates[at].stopped_by == StoppedBy::Precision;
        let undecided: Vec<_> =
            (0..model.rows.len()).filter(is_precise).filter(is_undecided).collect();
        if undecided.is_empty() {
            return;
        }
        let goals: Vec<_> =
            undecided.iter().map(|&at| goal(&model.rows[at], finer, level(at))).collect();
        let (finer, _) =
            question.sample(&goals, (options.method, options.stop(work)), Round::Second, context);
        for (at, second) in undecided.into_iter().zip(finer) {
            let is_narrower = second.interval(level(at)).half_width()
                < estimates[at].interval(level(at)).half_width();
            if is_narrower {
                self.take_estimate(at, &second, level(at));
            }
            self.results.rows[at].stopped_by = Some(second.stopped_by);
        }
    }

    fn take_estimate(&mut self, at: usize, estimate: &Estimate, confidence: Confidence) {
        let (row, source) = (&mut self.results.rows[at], &self.model.rows[at]);
        let interval = estimate.interval(confidence);
        let solved = self.means[source.output.index()].modelled.bounds();
        if !solved.overlaps(interval.bounds()) {
            self.results.warnings.extend(warnings::of_disagreement(
                row,
                estimate,
                solved,
                self.formula_values.len(),
            ));
        }
        rows::take_estimate(row, source, estimate, confidence);
    }

    fn judgements(&self, at: usize) -> impl Iterator<Item = Judgement> {
        let row = &self.results.rows[at];
        self.formula_values[at].iter().map(move |formula| Judgement {
            name: formula.name.clone(),
            value: formula.value,
            lower: formula.range.exact().is_none().then_some(formula.range.lower),
            upper: formula.range.exact().is_none().then_some(formula.range.upper),
            error: formula
                .value
                .zip(row.value().filter(|&truth| truth != 0.0))
                .map(|(value, truth)| value / truth - 1.0),
            verdict: Verdict::of(formula.range, row.truth(), self.options.tolerance),
        })
    }

    fn finish(mut self) -> Results {
        let Results { rows, warnings, .. } = &mut self.results;
        for (row, source) in rows.iter_mut().zip(&self.model.rows) {
            rows::allow_for_hazard(row, source, &self.means[source.output.index()]);
        }
        warnings.extend(warnings_of_limits(rows.iter().map(|row| (&*row.subject, row.limited_by))));
        for at in 0..self.formula_values.len() {
            self.results.rows[at].formulas = self.judgements(at).collect();
        }
        self.results
    }
}

fn goal(row: &RowDefinition, precision: f64, confidence: Confidence) -> PrecisionGoal {
    PrecisionGoal {
        subtracted_from: row.subtracted_from,
        ..PrecisionGoal::new(row.output, precision, confidence)
    }
}
