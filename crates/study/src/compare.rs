//! The difference between two designs, row by row.
//!
//! A row is solved if it can be. Otherwise each design is sampled by itself, which is enough for a
//! large change or for rare outages with close bounds, and then both in the same trials.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::methods::MethodChoice;
use fibercut_base::words::some_of;
use fibercut_model::stats::Interval;
use fibercut_model::{Measure, OutputId, RowDefinition};
use fibercut_sample::{
    MOST_TRIALS, Method, PairedDesign, PairedTrials, PrecisionGoal, Purpose, Round,
    SamplingContext, Stream,
};
use fibercut_scenario::Case;
use rustc_hash::FxHashMap;

use super::options::Options;
use super::values::{KnownMean, Policy, Question, ROWS, find};
use super::warnings::INTERRUPTED;
use crate::results::{Difference, DifferenceMethod, Share};

/// The relative precision of a difference, unless another is asked for.
const PRECISION: f64 = 0.1;
/// A smaller share of the base counts as this much, so that sampling ends where nothing changes.
const LEAST_CHANGE: f64 = 0.02;
/// From one round to the next, the paired trials grow by at most this factor.
/// Benchmark: `benches/choices.py`, `compare`.
const MOST_GROWTH: f64 = 8.0;
/// The work for the first paired trials, which predict how much more work they need.
/// Benchmark: `benches/choices.py`, `compare`.
const PILOT_WORK: Work = 3_000_000;

/// What is known of the change in one output, with each hazard at its stand-in.
#[derive(Clone, Copy)]
struct Known {
    difference: Interval,
    method: DifferenceMethod,
    approximate: bool,
}

struct Comparer<'a> {
    cases: [&'a Case; 2],
    rows: Vec<[&'a RowDefinition; 2]>,
    /// By row: what is known of each design by itself.
    sides: Vec<[KnownMean; 2]>,
    known: Vec<Known>,
    options: &'a Options,
    precision: f64,
    context: SamplingContext<'a>,
    work: Work,
}

/// The rows that both cases have and that are `wanted`, and the warnings. `number` picks the streams.
pub fn differences(
    [base, other]: [&Case; 2],
    wanted: &dyn Fn(&Measure, &str) -> bool,
    (options, number): (&Options, u64),
    control: &Control,
) -> (Vec<Difference>, Vec<String>) {
    let by_name = FxHashMap::from_iter(
        other.model.rows.iter().map(|row| ((&row.measure, &row.subject), row)),
    );
    let rows = base.model.rows.iter().filter(|row| wanted(&row.measure, &row.subject));
    let rows =
        rows.filter_map(|row| Some([row, *by_name.get(&(&row.measure, &row.subject))?])).collect();
    let context =
        SamplingContext { stream: Stream::new(options.seed).branch(number), store: None, control };
    let precision = options.precision.map_or(PRECISION, Share::get);
    let mut comparer = Comparer {
        cases: [base, other],
        rows,
        sides: Vec::new(),
        known: Vec::new(),
        options,
        precision,
        context,
        work: 0,
    };
    control.enter("solving");
    comparer.solve();
    control.enter("sampling");
    comparer.sample();

    let all = Vec::from_iter(0..comparer.rows.len());
    let mut found: Vec<_> = all.iter().map(|&at| comparer.describe(at)).collect();
    for figure in base.figures.iter().filter(|figure| wanted(&figure.measure, &figure.subject)) {
        let twin = other
            .figures
            .iter()
            .find(|twin| (&twin.measure, &twin.subject) == (&figure.measure, &figure.subject));
        found.extend(twin.map(|twin| {
            Difference::exactly(&figure.measure, &figure.subject, figure.value, twin.value)
        }));
    }
    let names = |test: &dyn Fn(usize) -> bool| {
        let rows = all
            .iter()
            .filter(|&&at| test(at))
            .map(|&at| format!("{} of {}", found[at].measure, found[at].subject));
        Some(some_of(rows, 3)).filter(|names| !names.is_empty())
    };
    let stopped = |by| names(&|at| found[at].stopped_by == Some(by));
    let warnings = [
        stopped(StoppedBy::Budget).map(|rows| format!("the budget ran out before the change in {rows} reached the precision: try --budget 10")),
        stopped(StoppedBy::Time).map(|rows| format!("the time limit passed before {rows} finished; the intervals are wider for it")),
        stopped(StoppedBy::Interrupt).map(|_| INTERRUPTED.into()),
        names(&|at| comparer.is_limited(at)).map(|rows| format!("a hazard is known only within bounds, which widens the intervals of {rows}")),
    ];
    (found, warnings.into_iter().flatten().collect())
}

impl<'a> Comparer<'a> {
    /// About these rows of one design.
    fn question(&self, side: usize, rows: &[usize]) -> Question<'a> {
        let Case { model, extremes, .. } = self.cases[side];
        Question::of_rows(ROWS, (model, extremes), rows.iter().map(|&at| self.rows[at][side]))
    }

    fn is_limited(&self, at: usize) -> bool {
        self.sides[at].iter().any(|side| side.hazard.is_some())
    }

    /// The half-width that the interval of a row's change has to come down to.
    fn wanted_width(&self, at: usize, known: &Known) -> f64 {
        let base = self.sides[at][0].modelled;
        let base = base.value().unwrap_or(base.range().lower);
        self.precision * known.difference.estimate.abs().max(LEAST_CHANGE * base)
    }

    fn is_precise(&self, at: usize) -> bool {
        self.known[at].difference.half_width() <= self.wanted_width(at, &self.known[at])
    }

    /// With a fixed number of trials, all that are not exact.
    fn open(&self) -> Vec<usize> {
        let is_fixed = self.options.trials.is_some() && self.options.precision.is_none();
        let is_open = |&at: &usize| {
            self.known[at].method != DifferenceMethod::Exact && (is_fixed || !self.is_precise(at))
        };
        (0..self.known.len()).filter(is_open).collect()
    }

    /// Each interval has the level by itself; that the narrower keeps it is tested, not proved.
    fn keep_if_narrower(&mut self, at: usize, new: Known) {
        if new.difference.half_width() < self.known[at].difference.half_width() {
            self.known[at] = new;
        }
    }

    fn solve(&mut self) {
        let (times, control) =
            (self.options.budget.unwrap_or(1.0), &self.context.control.with_half_the_time());
        let policy = Policy { sampling: None, ..Policy::usual(self.options, 1.0, times, control) };
        let all = Vec::from_iter(0..self.rows.len());
        let solved = |side: usize| find(&self.question(side, &all), policy).means;
        let (base, other) = rayon::join(|| solved(0), || solved(1));
        self.sides = base.into_iter().zip(other).map(Into::into).collect();
        let known = self.sides.iter().map(|sides| {
            let [base, other] = sides.map(|side| side.modelled);
            // The middle only steers the sampling. `describe` reports it just where it is a value.
            let [one, two] = [base, other].map(|side| {
                Interval::around(side.bound_lower.midpoint(side.bound_upper), side.bounds())
            });
            let method = match base.exact.and(other.exact) {
                Some(_) => DifferenceMethod::Exact,
                None => DifferenceMethod::Bounds,
            };
            Known { difference: two.less(one), method, approximate: false }
        });
        self.known = known.collect();
    }

    fn sample(&mut self) {
        let (method, budget) = (self.options.method, self.options.stop(0).budget());
        self.separately(Round::First, budget / 8, |this, _| this.precision / 4.0);
        let open = self.open();
        let mut paired = (method != Method::Rare && !open.is_empty()).then(|| self.paired(&open));
        let may_be_rare = method != Method::Crude && self.options.stop(0).trials().is_none();
        // Where failures are rare, each design by itself may be far quicker. It gets a share of the
        // work that the paired trials are expected to need.
        let needed = paired.as_mut().map_or(f64::INFINITY, |sampler| {
            self.in_pairs(sampler, &open, may_be_rare.then_some(PILOT_WORK))
        });
        if may_be_rare && needed > 0.0 {
            let finer = |this: &Self, at: usize| {
                let size =
                    |side: KnownMean| side.modelled.value().unwrap_or(side.modelled.range().upper);
                let [base, other] = this.sides[at].map(size);
                0.45 * this.wanted_width(at, &this.known[at]) / base.max(other)
            };
            self.separately(Round::Second, (budget / 8).min((needed / 16.0) as Work), finer);
            if let Some(paired) = paired.as_mut().filter(|_| !self.open().is_empty()) {
                self.in_pairs(paired, &open, None);
            }
        }
        if let Some(paired) = paired {
            let is_taken =
                |&output: &usize| self.known[open[output]].method == DifferenceMethod::Paired;
            let taken = (0..open.len()).filter(is_taken).map(OutputId::new);
            let (work, control) = (paired.tally().work, self.context.control);
            self.question(0, &open).record(MethodChoice::PairedTrials, work, taken, control);
        }
    }

    /// `budget` is for each design.
    fn separately(&mut self, round: Round, budget: Work, precision: impl Fn(&Self, usize) -> f64) {
        let (open, confidence) = (self.open(), self.options.confidence.for_two_looks());
        if open.is_empty() {
            return;
        }
        let control = &self.context.control.with_half_the_time();
        let [(base, base_work), (other, other_work)] = [0, 1].map(|side| {
            let question = self.question(side, &open);
            let goal = |(output, &at): (_, &usize)| {
                PrecisionGoal::new(output, precision(self, at).max(1e-6), confidence)
            };
            let goals: Vec<_> =
                question.systems.system.output_ids().into_iter().zip(&open).map(goal).collect();
            let control = &if side == 0 { control.with_half_the_time() } else { control.clone() };
            let context = SamplingContext {
                stream: self
                    .context
                    .stream
                    .branch_for([Purpose::BaseDesign, Purpose::OtherDesign][side]),
                control,
                store: None,
            };
            let stop = self.options.stop(0).with_budget(|_| budget);
            question.sample(&goals, (self.options.method, stop), round, context)
        });
        self.work += base_work + other_work;
        for ((at, base), other) in open.into_iter().zip(base).zip(other) {
            let approximate = base.approximate || other.approximate;
            let sampled =
                [base, other].map(|side| (side.trials() > 0).then(|| side.interval(confidence)));
            let [Some(one), Some(two)] = sampled else { continue };
            for (KnownMean { modelled, .. }, sampled) in self.sides[at].iter_mut().zip([one, two]) {
                if 2.0 * sampled.half_width() < modelled.range().upper - modelled.range().lower {
                    modelled.take_sampled(sampled);
                }
            }
            let method = DifferenceMethod::Separate;
            self.keep_if_narrower(at, Known { difference: two.less(one), method, approximate });
        }
    }

    fn paired(&self, open: &[usize]) -> PairedTrials {
        PairedTrials::new([0, 1].map(|side| {
            let model = &self.cases[side].model;
            let mut systems = self.question(side, open).systems;
            systems.placed.take_if(|placed| !placed.is_placed.contains(&true));
            let names = systems.system.event_ids().map(|event| model.event_name(event)).collect();
            PairedDesign { systems, names }
        }))
    }

    /// Draws on to its end, or for so much work. Returns the work that is still expected.
    fn in_pairs(&mut self, trials: &mut PairedTrials, open: &[usize], pilot: Option<Work>) -> f64 {
        let stop = self.options.stop(self.work);
        let most = stop.trials().unwrap_or(MOST_TRIALS);
        let mut wanted =
            if self.options.precision.is_none() { stop.trials().unwrap_or(0) as f64 } else { 0.0 };
        let context = SamplingContext {
            stream: self.context.stream.branch_for(Purpose::PairedTrials),
            ..self.context
        };
        let (needed, found) = loop {
            trials.draw_until(wanted, most, context);
            let paired = |output: usize| Known {
                difference: trials.difference(output, self.options.confidence),
                method: DifferenceMethod::Paired,
                approximate: false,
            };
            let found: Vec<_> = (0..open.len()).map(paired).collect();
            let wanting = found.iter().zip(open).filter(|(_, at)| !self.is_precise(**at));
            let growth = wanting
                .map(|(known, &at)| known.difference.half_width() / self.wanted_width(at, known))
                .fold(0.0, f64::max)
                .powi(2);
            let (drawn, work) = (trials.tally().trials, trials.tally().work);
            let is_ended = growth <= 1.0
                || drawn >= most
                || work >= stop.budget()
                || context.control.halted().is_some();
            if is_ended || pilot.is_some_and(|pilot| work > pilot) {
                break (if is_ended { 0.0 } else { growth * work as f64 }, found);
            }
            // Where few trials differ, the width falls in step with the trials, and not as their root.
            let factor =
                (1.05 * growth.sqrt().max(growth / 4.0).max(growth.min(2.0))).min(MOST_GROWTH);
            wanted = drawn as f64 * factor.min(stop.budget() as f64 / work as f64);
        };
        open.iter().zip(found).for_each(|(&at, known)| self.keep_if_narrower(at, known));
        needed
    }

    fn describe(&self, at: usize) -> Difference {
        let (Known { difference, method, approximate }, sides) = (self.known[at], self.sides[at]);
        let [one, other] = self.rows[at];
        let [base, value] = sides.map(|side| side.modelled.value());
        let estimate = match method {
            DifferenceMethod::Bounds => base.and(value).map(|_| difference.estimate),
            DifferenceMethod::Exact | DifferenceMethod::Separate | DifferenceMethod::Paired => {
                Some(difference.estimate)
            }
        };
        let value = match method {
            DifferenceMethod::Exact => value,
            DifferenceMethod::Bounds | DifferenceMethod::Separate | DifferenceMethod::Paired => {
                base.zip(estimate).map(|(base, change)| (base + change).max(0.0)).or(value)
            }
        };
        // How far each output can lie from its value for the stand-in, downwards and upwards.
        let [first, second] = sides.map(|KnownMean { modelled, hazard, .. }| {
            hazard.map_or(Bounds::exactly(0.0), |hazard| hazard.offsets(modelled.range()))
        });
        let range = difference.bounds().plus(second).plus(first.map(|offset| -offset));
        let sign = if one.subtracted_from.is_some() { -1.0 } else { 1.0 };
        let totals = other.subtracted_from.unwrap_or(0.0) - one.subtracted_from.unwrap_or(0.0);
        let in_row = |change: f64| totals + sign * change + 0.0;
        let Bounds { lower, upper } = range.map(in_row);
        let short =
            if self.options.trials.is_some() { StoppedBy::Trials } else { StoppedBy::Budget };
        let is_exact_for_stand_in = method == DifferenceMethod::Exact && self.is_limited(at);
        Difference {
            scenario: String::new(),
            measure: one.measure.clone(),
            subject: one.subject.clone(),
            base: base.map_or(f64::NAN, |base| one.value(base)),
            value: value.map_or(f64::NAN, |value| other.value(value)),
            difference: estimate.map_or(f64::NAN, in_row),
            lower,
            upper,
            method: if is_exact_for_stand_in { DifferenceMethod::Bounds } else { method },
            approximate,
            stopped_by: (!self.is_precise(at))
                .then(|| self.context.control.halted().unwrap_or(short)),
            limited_by: sides.iter().find_map(|side| side.limited_by()),
        }
    }
}
