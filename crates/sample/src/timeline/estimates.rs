//! Drawing until the rows are precise.

use std::collections::BTreeSet;
use std::sync::Arc;

use fibercut_base::budget::Work;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_model::stats::{Confidence, Interval};
use fibercut_model::{Model, OutputId, System};
use rayon::prelude::*;

use super::plan::Timeline;
use super::rare_subjects::{cheaper_than_plain, plantable};
use super::slots::Quantity;
use super::subject::{KnownShares, SubjectPeriods, SubjectSource};
use crate::series::{BlockSeries, draw_to_precision, draw_trials};
use crate::{MOST_TRIALS, Method, PrecisionGoal, SamplingContext, StoppingRule};

/// Unless the run is patient, the budget divided by this number is spent first. Rows that the whole
/// budget would not make precise then stop asking for periods.
const FIRST_LOOK: Work = 20;
/// The narrowest interval of a mean outage takes about a millisecond to compute. After a halt, it
/// is still computed if there are at most this many subjects.
const MOST_UNHURRIED_SUBJECTS: usize = 100;

/// What a run aims for.
#[derive(Clone, Copy, Debug)]
pub struct TimelineGoal {
    pub stop: StoppingRule,
    pub precision: f64,
    pub confidence: Confidence,
    /// Whether to spend the whole budget even on rows that will not reach the precision.
    pub patient: bool,
}

/// The periods that were drawn.
pub struct SampledPeriods {
    timeline: Arc<Timeline>,
    /// One series of planted periods for each rare subject, and then one of plain periods for the
    /// other subjects.
    series: Vec<BlockSeries>,
    /// By subject.
    sources: Vec<SubjectSource>,
    confidence: Confidence,
    pub stopped_by: StoppedBy,
    known_shares: KnownShares,
    control: Control,
}

/// Draws periods until the goal is met. `system` must be the system that the timeline was made
/// from.
pub fn draw(
    model: &Model,
    system: &System,
    timeline: &Arc<Timeline>,
    goal: TimelineGoal,
    context: SamplingContext,
) -> SampledPeriods {
    let mut drawn = SampledPeriods::new(model, system, timeline, goal, context);
    let (trials, budget) = match goal.stop {
        StoppingRule::Trials(trials) => {
            drawn.stopped_by = draw_trials(&mut drawn.series, trials, context);
            return drawn;
        }
        StoppingRule::Precision { trials, budget } => (trials, budget),
    };
    if !goal.patient {
        draw_to_precision(&mut drawn.series, trials, budget / FIRST_LOOK, context);
        let most_growth = budget as f64 / drawn.work().max(1) as f64;
        drawn.series.par_iter_mut().for_each(|series| {
            let mut growths = series.growths(context.control).into_iter();
            series.goals.retain(|_| growths.next().is_some_and(|growth| growth <= most_growth));
        });
    }
    loop {
        drawn.stopped_by = draw_to_precision(&mut drawn.series, trials, budget, context);
        let may_go_on = context.control.halted().is_none() && drawn.work() < budget;
        if !(may_go_on && drawn.sharpen(goal.precision, trials.unwrap_or(MOST_TRIALS))) {
            return drawn;
        }
    }
}

impl SampledPeriods {
    fn new(
        model: &Model,
        system: &System,
        timeline: &Arc<Timeline>,
        TimelineGoal { stop, precision, confidence, .. }: TimelineGoal,
        context: SamplingContext,
    ) -> Self {
        let planted = match stop {
            StoppingRule::Trials(_) => Vec::new(),
            StoppingRule::Precision { budget, .. } => cheaper_than_plain(
                timeline,
                plantable(model, system, timeline, precision, (budget / 3, context.control)),
            ),
        };
        let plain = |subject| SubjectSource::plain(planted.len(), subject);
        let mut sources: Vec<_> = (0..timeline.shares.len()).map(plain).collect();
        let goals = |subject: usize, place: usize| {
            let goal = PrecisionGoal::new(OutputId::new(subject), precision, confidence);
            Quantity::ALL.map(|quantity| (timeline.slots.quantity(place, quantity), goal))
        };
        let mut series = Vec::new();
        for periods in planted {
            let subject = periods.subject;
            sources[subject] = SubjectSource::planted(series.len(), &periods);
            series.push(BlockSeries::new(
                Box::new(periods),
                subject as u64 + 1,
                goals(subject, 0).into(),
            ));
        }
        let others = (0..sources.len()).filter(|&subject| sources[subject].series == series.len());
        let others: Vec<_> = others.flat_map(|subject| goals(subject, subject)).collect();
        if !others.is_empty() {
            series.push(BlockSeries::new(Box::new(timeline.clone()), 0, others));
        }
        let (timeline, known_shares) = (timeline.clone(), KnownShares::default());
        let (stopped_by, control) = (StoppedBy::Trials, context.control.clone());
        Self { timeline, series, sources, confidence, stopped_by, known_shares, control }
    }

    fn work(&self) -> Work {
        self.series.iter().map(|series| series.tally.work).sum()
    }

    /// The work of the periods that this method drew.
    pub fn work_by(&self, method: Method) -> Work {
        let sources = self.sources.iter().filter(|source| source.method == method);
        let series = BTreeSet::from_iter(sources.map(|source| source.series));
        series.into_iter().map(|at| self.series[at].tally.work).sum()
    }

    pub fn of(&self, subject: usize) -> SubjectPeriods<'_> {
        let (source, Self { timeline, confidence, known_shares, .. }) =
            (&self.sources[subject], self);
        let series = &self.series[source.series];
        let hurried_by =
            self.control.halted().filter(|_| self.sources.len() > MOST_UNHURRIED_SUBJECTS);
        SubjectPeriods {
            timeline,
            subject,
            source,
            series,
            confidence: *confidence,
            known_shares,
            hurried_by,
        }
    }

    /// The mean outage is usually precise once the downtime is. For the subjects where it is not,
    /// this tightens the precision goal of the downtime. Returns whether any goal changed.
    fn sharpen(&mut self, precision: f64, most_trials: u64) -> bool {
        let width = |interval: Interval| interval.half_width() / interval.estimate;
        let sharper = |&(slot, goal): &(usize, PrecisionGoal)| {
            let periods = self.of(goal.output.index());
            let is_downtime =
                self.timeline.slots.meaning(slot).quantity == Quantity::Downtime as usize;
            (is_downtime && periods.count() < most_trials && periods.hurried_by.is_none())
                .then_some(())?;
            let excess = width(periods.mean_outage_hours()?) / precision;
            let reached = width(periods.downtime_hours());
            (excess > 1.0 && reached <= goal.precision).then(|| reached / excess.clamp(1.02, 2.0))
        };
        let goals = self.series.par_iter().flat_map(|series| &series.goals);
        let sharper: Vec<_> = goals.map(sharper).collect();
        let goals = self.series.iter_mut().flat_map(|series| &mut series.goals);
        goals
            .zip(sharper)
            .filter_map(|((_, goal), precision)| precision.map(|finer| goal.precision = finer))
            .count()
            > 0
    }
}
