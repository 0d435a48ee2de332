//! The difference between two designs, row by row.
//!
//! A row is solved if it can be. Otherwise each design is sampled by itself, which is enough for a
//! large change or for rare outages with close bounds, and then both in the same trials.

use rustc_hash::FxHashMap;

use super::extremes::{HazardRange, hazard_ranges};
use super::means::MeanFinder;
use super::options::Options;
use super::warnings::INTERRUPTED;
use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::{Control, StoppedBy};
use crate::base::words::some_of;
use crate::exact::quick_budget;
use crate::model::{Measure, Model, PlacedSystem, RowDefinition, System};
use crate::results::{Difference, DifferenceMethod, Share};
use crate::sample::{
    MOST_TRIALS, Method, PairedDesign, PairedTrials, PrecisionGoal, SamplingContext, Stream,
    estimate_placed,
};
use crate::scenario::Case;
use crate::stats::Interval;

/// Of a difference, unless another is asked for.
const PRECISION: f64 = 0.1;
/// A smaller share of the base counts as this much, so that sampling ends where nothing changes.
const LEAST_CHANGE: f64 = 0.02;
const MOST_GROWTH: f64 = 8.0;
const PILOT_WORK: Work = 3_000_000;

/// What is known of one output of both designs.
#[derive(Clone, Copy)]
struct Known {
    base: f64,
    difference: Interval,
    method: DifferenceMethod,
    approximate: bool,
}

struct Comparer<'a> {
    models: [&'a Model; 2],
    rows: Vec<[&'a RowDefinition; 2]>,
    known: Vec<Known>,
    options: &'a Options,
    precision: f64,
    context: SamplingContext<'a>,
    work: Work,
}

/// The rows that both cases have and that are `wanted`, and the warnings. `number` picks the streams.
pub(crate) fn differences(
    [base, other]: [&Case; 2],
    wanted: &dyn Fn(&Measure, &str) -> bool,
    (options, number): (&Options, u64),
    control: &Control,
) -> (Vec<Difference>, Vec<String>) {
    let by_name =
        FxHashMap::from_iter(other.model.rows.iter().map(|it| ((&it.measure, &it.subject), it)));
    let rows = base.model.rows.iter().filter(|row| wanted(&row.measure, &row.subject));
    let rows =
        rows.filter_map(|row| Some([row, *by_name.get(&(&row.measure, &row.subject))?])).collect();
    let context =
        SamplingContext { stream: Stream::new(options.seed).branch(number), store: None, control };
    let precision = options.precision.map_or(PRECISION, Share::get);
    let mut comparer = Comparer {
        models: [&base.model, &other.model],
        rows,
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
    let ranges = [0, 1].map(|side| {
        let (case, budget) = ([base, other][side], quick_budget(control));
        hazard_ranges(
            &case.model,
            |model| comparer.system(model, side, &all),
            &case.extremes,
            &budget,
            None,
        )
    });
    let range = |side: usize, at: usize| ranges[side].get(at).copied().flatten();
    let mut found: Vec<_> =
        all.iter().map(|&at| comparer.describe(at, [range(0, at), range(1, at)])).collect();
    for figure in base.figures.iter().filter(|it| wanted(&it.measure, &it.subject)) {
        let twin = other
            .figures
            .iter()
            .find(|it| (&it.measure, &it.subject) == (&figure.measure, &figure.subject));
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
        stopped(StoppedBy::Budget).map(|it| format!("the budget ran out before the change in {it} reached the precision: try --budget 10")),
        stopped(StoppedBy::Time).map(|it| format!("the time limit passed before {it} finished; the intervals are wider for it")),
        stopped(StoppedBy::Interrupt).map(|_| INTERRUPTED.into()),
        names(&|at| range(0, at).or(range(1, at)).is_some()).map(|it| format!("a hazard is known only within bounds, which widens the intervals of {it}")),
    ];
    (found, warnings.into_iter().flatten().collect())
}

impl Comparer<'_> {
    fn system(&self, model: &Model, side: usize, rows: &[usize]) -> System {
        model.system.only(rows.iter().map(|&at| self.rows[at][side].output))
    }

    fn systems(&self, side: usize, rows: &[usize]) -> (System, Option<PlacedSystem>) {
        self.models[side]
            .systems_of(&Vec::from_iter(rows.iter().map(|&at| self.rows[at][side].output)))
    }

    fn wanted_width(&self, known: &Known) -> f64 {
        self.precision * known.difference.estimate.abs().max(LEAST_CHANGE * known.base)
    }

    fn is_precise(&self, known: &Known) -> bool {
        known.difference.half_width() <= self.wanted_width(known)
    }

    /// With a fixed number of trials, all that are not exact.
    fn open(&self) -> Vec<usize> {
        let is_fixed = self.options.trials.is_some() && self.options.precision.is_none();
        let is_open =
            |it: &Known| it.method != DifferenceMethod::Exact && (is_fixed || !self.is_precise(it));
        (0..self.known.len()).filter(|&at| is_open(&self.known[at])).collect()
    }

    /// Each interval has the level by itself; that the narrower keeps it is tested, not proved.
    fn keep_if_narrower(&mut self, at: usize, new: Known) {
        if new.difference.half_width() < self.known[at].difference.half_width() {
            self.known[at] = new;
        }
    }

    fn solve(&mut self) {
        let finder = MeanFinder::new(
            self.options,
            1.0,
            self.options.budget.unwrap_or(1.0),
            self.context.control,
        );
        let solved = |side| {
            let (system, placed) = self.systems(side, &Vec::from_iter(0..self.rows.len()));
            MeanFinder { sampling: None, ..finder }.find((&system, placed.as_ref())).0
        };
        let (base, other) = rayon::join(|| solved(0), || solved(1));
        let known = base.into_iter().zip(other).map(|(base, other)| {
            let [one, two] = [base, other].map(|it| Interval::around(it.central(), it.bounds()));
            let method = if base.exact.and(other.exact).is_some() {
                DifferenceMethod::Exact
            } else {
                DifferenceMethod::Bounds
            };
            Known { base: one.estimate, difference: two.less(one), method, approximate: false }
        });
        self.known = known.collect();
    }

    fn sample(&mut self) {
        let (method, budget) = (self.options.method, self.options.stop(0).budget());
        self.separately(0, budget / 8, |this, _| this.precision / 4.0);
        let open = self.open();
        let mut paired = (method != Method::Rare && !open.is_empty()).then(|| self.paired(&open));
        let may_be_rare = method != Method::Crude && self.options.stop(0).trials().is_none();
        // Where failures are rare, each design by itself may be far quicker. It gets a share of the
        // work that the paired trials are expected to need.
        let needed = paired.as_mut().map_or(f64::INFINITY, |it| {
            self.in_pairs(it, &open, may_be_rare.then_some(PILOT_WORK))
        });
        if may_be_rare && needed > 0.0 {
            let finer = |this: &Self, it: &Known| {
                0.45 * this.wanted_width(it) / it.base.max(it.base + it.difference.estimate)
            };
            self.separately(1, (budget / 8).min((needed / 16.0) as Work), finer);
            if let Some(paired) = paired.as_mut().filter(|_| !self.open().is_empty()) {
                self.in_pairs(paired, &open, None);
            }
        }
    }

    /// `budget` is for each design.
    fn separately(&mut self, round: u32, budget: Work, precision: impl Fn(&Self, &Known) -> f64) {
        let (open, confidence) = (self.open(), self.options.confidence.for_two_looks());
        if open.is_empty() {
            return;
        }
        let control = &self.context.control.with_half_the_time();
        let [base, other] = [0, 1].map(|side| {
            let (system, placed) = self.systems(side, &open);
            let goal = |(output, &at): (_, &usize)| {
                PrecisionGoal::new(output, precision(self, &self.known[at]).max(1e-6), confidence)
            };
            let goals: Vec<_> = system.output_ids().into_iter().zip(&open).map(goal).collect();
            let control = &if side == 0 { control.with_half_the_time() } else { control.clone() };
            let context = SamplingContext {
                stream: self.context.stream.branch(side as u64),
                control,
                store: None,
            };
            estimate_placed(
                (&system, placed.as_ref()),
                &goals,
                self.options.method,
                self.options.stop(0).with_budget(|_| budget),
                round,
                context,
            )
        });
        self.work += base.1 + other.1;
        for ((at, base), other) in open.into_iter().zip(base.0).zip(other.0) {
            let (one, approximate) =
                (base.interval(confidence), base.approximate || other.approximate);
            let difference = other.interval(confidence).less(one);
            self.keep_if_narrower(
                at,
                Known {
                    base: one.estimate,
                    difference,
                    method: DifferenceMethod::Separate,
                    approximate,
                },
            );
        }
    }

    fn paired(&self, open: &[usize]) -> PairedTrials {
        PairedTrials::new([0, 1].map(|side| {
            let ((system, placed), model) = (self.systems(side, open), self.models[side]);
            let names = system.event_ids().map(|event| model.event_name(event)).collect();
            PairedDesign { system, placed: placed.filter(|it| it.is_placed.contains(&true)), names }
        }))
    }

    /// Draws on to its end, or for so much work. Returns the work that is still expected.
    fn in_pairs(&mut self, trials: &mut PairedTrials, open: &[usize], pilot: Option<Work>) -> f64 {
        let stop = self.options.stop(self.work);
        let most = stop.trials().unwrap_or(MOST_TRIALS);
        let mut wanted =
            if self.options.precision.is_none() { stop.trials().unwrap_or(0) as f64 } else { 0.0 };
        let context = SamplingContext { stream: self.context.stream.branch(2), ..self.context };
        let (needed, found) = loop {
            trials.draw_until(wanted, most, context);
            let paired = |(output, &at): (usize, &usize)| {
                let difference = trials.difference(output, self.options.confidence);
                Known {
                    base: self.known[at].base,
                    difference,
                    method: DifferenceMethod::Paired,
                    approximate: false,
                }
            };
            let found: Vec<_> = open.iter().enumerate().map(paired).collect();
            let wanting = found.iter().zip(open).filter(|it| !self.is_precise(&self.known[*it.1]));
            let growth = wanting
                .map(|(it, _)| (it.difference.half_width() / self.wanted_width(it)).powi(2))
                .fold(0.0, f64::max);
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

    fn describe(&self, at: usize, ranges: [Option<HazardRange>; 2]) -> Difference {
        let (known @ Known { base, difference, method, approximate }, [one, other]) =
            (&self.known[at], self.rows[at]);
        let outputs = [*base, (base + difference.estimate).max(0.0)];
        // How far each output can lie from its stand-in, downwards and upwards.
        let [first, second] = [0, 1].map(|side| {
            let own = Bounds::exactly(outputs[side]);
            Interval::around(
                0.0,
                ranges[side].map_or(own, |it| it.bounds(own)).map(|it| it - outputs[side]),
            )
        });
        let doubt = difference
            .bounds()
            .plus(second.less(first).bounds())
            .map(|it| it - difference.estimate);
        let sign = if one.subtracted_from.is_some() { -1.0 } else { 1.0 };
        let change = other.subtracted_from.unwrap_or(0.0) - one.subtracted_from.unwrap_or(0.0)
            + sign * difference.estimate
            + 0.0;
        let Bounds { lower, upper } = doubt.map(|it| change + sign * it);
        let short =
            if self.options.trials.is_some() { StoppedBy::Trials } else { StoppedBy::Budget };
        let stopped_by =
            (!self.is_precise(known)).then(|| self.context.control.halted().unwrap_or(short));
        let exactly = Difference::exactly(
            &one.measure,
            &one.subject,
            one.value(outputs[0]),
            other.value(outputs[1]),
        );
        Difference {
            difference: change,
            lower,
            upper,
            method: *method,
            approximate: *approximate,
            stopped_by,
            ..exactly
        }
    }
}
