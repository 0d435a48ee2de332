//! One block of crude trials.

use fibercut_base::budget::{Budget, Work};
use fibercut_model::LossId;
use fibercut_model::stats::{Powers, Sums};
use rand::{Rng, SeedableRng};

use super::histogram::Histogram;
use super::plan::{CrudeSampler, SINGLE_WORK, ScoredOutput, TREE_POINT_WORK, TREE_TRIAL_WORK};
use super::tree::{LossOfSum, TreeTables};
use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::lanes::{LANES, Lanes, POINT_WORK, WideGenerator, Word, vectorised};
use crate::measurement::ScoreRange;
use crate::stream::Generator;

impl Sampler for CrudeSampler {
    fn block_trials(&self) -> u64 {
        self.block_trials
    }

    fn block_work(&self) -> f64 {
        self.block_work
    }

    fn drawer(&self, budget: Budget) -> BlockDrawer<'_> {
        let mut worker = CrudeWorker::new(self, budget);
        Box::new(move |random, trials, tally| worker.draw(random, trials, tally))
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        self.outputs[slot].score_range
    }
}

pub(super) struct CrudeWorker<'a> {
    plan: &'a CrudeSampler,
    lanes: Lanes<'a>,
    wide: WideGenerator,
    /// How many trials each filled lane stands for.
    times: [u64; LANES],
    filled: usize,
    weighted: bool,
    /// By loss: in how many trials an indicator was down.
    indicators: Vec<u64>,
    /// One histogram for each of the plan's `counted` losses, then one for each column of the tree,
    /// and last one for the tree's two-way pairs.
    histograms: Vec<Histogram>,
    topmost: Vec<u64>,
}

impl<'a> CrudeWorker<'a> {
    fn draw(&mut self, random: &mut Generator, trials: u64, tally: &mut Tally) -> Work {
        self.wide = WideGenerator::seeded_from(random);
        self.lanes.random = Generator::seed_from_u64(random.next_u64());
        let event_sampler = &self.plan.event_sampler;
        let sparse = !event_sampler.has_likely_events();
        for (points, trials) in event_sampler.line.sort_trials(random, trials) {
            match (points, &self.plan.tree) {
                (0, _) if sparse => {}
                (1, _) if sparse && trials > 2 * event_sampler.on_line.len() as u64 => {
                    self.draw_singles(random, trials)
                }
                (1, Some(tree)) => self.draw_few_on_tree::<1>(tree, random, trials),
                (2, Some(tree)) => self.draw_few_on_tree::<2>(tree, random, trials),
                (3, Some(tree)) => self.draw_few_on_tree::<3>(tree, random, trials),
                (4, Some(tree)) => self.draw_few_on_tree::<4>(tree, random, trials),
                (5, Some(tree)) => self.draw_few_on_tree::<5>(tree, random, trials),
                (6, Some(tree)) => self.draw_few_on_tree::<6>(tree, random, trials),
                (_, Some(tree)) => self.draw_on_tree(tree, random, points, trials),
                (_, None) => self.draw_in_lanes(random, points, trials),
            }
        }
        self.finish(tally)
    }

    pub fn new(plan: &'a CrudeSampler, budget: Budget) -> Self {
        let tree_histograms = plan.tree.as_ref().map_or(0, |tree| tree.columns.len() + 1);
        let tree_with_indicators = plan.tree.as_ref().filter(|tree| !tree.indicators.is_empty());
        let lanes = Lanes::new(&plan.program, budget);
        Self {
            plan,
            wide: WideGenerator::seeded_from(&mut lanes.random.clone()),
            lanes,
            times: [1; LANES],
            filled: 0,
            weighted: false,
            indicators: vec![0; plan.outputs_of_loss.len()],
            histograms: (0..plan.counted.len() + tree_histograms)
                .map(|_| Histogram::new())
                .collect(),
            topmost: vec![0; tree_with_indicators.map_or(0, |tree| tree.events.len())],
        }
    }

    /// Trials with one failure differ only in which event failed, so each event is evaluated once.
    /// An event that triggers lazy draws is the exception.
    fn draw_singles(&mut self, random: &mut Generator, trials: u64) {
        let (plan, mut shares) = (self.plan, Vec::new());
        plan.event_sampler.line.events.multinomial(random, trials, &mut shares);
        self.lanes.budget.count(plan.event_sampler.on_line.len() * SINGLE_WORK);
        for (place, times) in shares {
            if plan.triggers_draws[plan.event_sampler.on_line[place as usize].index()] {
                (0..times).for_each(|_| self.add_to_lanes(&[place], 1));
            } else {
                self.add_trial(&[place], times);
            }
        }
    }

    /// For a few points, sorting independent picks is faster than drawing the gaps between them.
    fn draw_few_on_tree<const POINTS: usize>(
        &mut self,
        tree: &TreeTables,
        random: &mut Generator,
        trials: u64,
    ) {
        let (events, mut local) = (&self.plan.event_sampler.line.events, random.clone());
        for _ in 0..trials {
            let mut places = [0; POINTS];
            for next in 0..POINTS {
                let mut place = events.pick(&mut local);
                for earlier in &mut places[..next] {
                    (*earlier, place) = (place.min(*earlier), place.max(*earlier));
                }
                places[next] = place;
            }
            self.add_to_tree(tree, &places, 1);
        }
        *random = local;
        self.lanes.budget.count(trials as usize * (TREE_TRIAL_WORK + POINTS * TREE_POINT_WORK));
    }

    fn draw_on_tree(
        &mut self,
        tree: &TreeTables,
        random: &mut Generator,
        points: usize,
        trials: u64,
    ) {
        let (mut places, mut gaps) = (vec![0; points], Vec::new());
        for _ in 0..trials {
            self.plan.event_sampler.line.events.pick_in_order(random, &mut places, &mut gaps);
            self.add_to_tree(tree, &places, 1);
        }
        self.lanes.budget.count(trials as usize * (TREE_TRIAL_WORK + 2 * points * TREE_POINT_WORK));
    }

    fn draw_in_lanes(&mut self, random: &mut Generator, points: usize, mut trials: u64) {
        let (event_sampler, mut local) = (&self.plan.event_sampler, random.clone());
        self.lanes.budget.count(trials as usize * points * POINT_WORK);
        while trials > 0 {
            let lanes = self.filled..(self.filled as u64 + trials).min(LANES as u64) as usize;
            let events = self.lanes.events();
            for _ in 0..points {
                for lane in lanes.clone() {
                    events[event_sampler.on_line
                        [event_sampler.line.events.pick(&mut local) as usize]
                        .index()]
                    .insert(lane);
                }
            }
            trials -= lanes.len() as u64;
            self.filled = lanes.end;
            if self.filled == LANES {
                self.flush_lanes();
            }
        }
        *random = local;
    }

    /// Adds a trial that came up `times` times. `places` are its failures' places on the line, in
    /// rising order.
    pub fn add_trial(&mut self, places: &[u32], times: u64) {
        match &self.plan.tree {
            Some(tree) => self.add_to_tree(tree, places, times),
            None => self.add_to_lanes(places, times),
        }
    }

    #[inline(always)]
    fn add_to_tree(&mut self, tree: &TreeTables, places: &[u32], times: u64) {
        let Some((sums, pairs)) = tree.evaluate(places) else {
            return self.add_to_lanes(places, times);
        };
        if let Some((of_pairs, of_columns)) =
            self.histograms[self.plan.counted.len()..].split_last_mut()
        {
            for (histogram, sum) in of_columns.iter_mut().zip(sums) {
                histogram.add(sum, times);
            }
            if pairs > 0 {
                of_pairs.add(pairs, times);
            }
        }
        if !self.topmost.is_empty() {
            tree.count_topmost(places, times, &mut self.topmost);
        }
    }

    #[inline(never)]
    fn add_to_lanes(&mut self, places: &[u32], times: u64) {
        for &place in places {
            self.lanes.events()[self.plan.event_sampler.on_line[place as usize].index()]
                .insert(self.filled);
        }
        self.times[self.filled] = times;
        self.weighted |= times > 1;
        self.filled += 1;
        if self.filled == LANES {
            self.flush_lanes();
        }
    }

    fn flush_lanes(&mut self) {
        if self.lanes.budget.is_halted() {
            self.filled = 0;
            return;
        }
        let plan = self.plan;
        plan.event_sampler.draw_words(&mut self.wide, self.lanes.events());
        self.lanes.evaluate();
        self.lanes.budget.count(plan.event_sampler.word_work() + plan.indicator_losses.len());
        let used = Word::first(self.filled);
        vectorised(
            #[inline(always)]
            || {
                for &loss in &plan.indicator_losses {
                    let (down, count) =
                        (self.lanes.losing(loss) & used, &mut self.indicators[loss.index()]);
                    match self.weighted {
                        true => down.for_each_lane(|lane| *count += self.times[lane]),
                        false => *count += down.count(),
                    }
                }
                for (&loss, histogram) in plan.counted.iter().zip(&mut self.histograms) {
                    let losing = self.lanes.losing(loss) & used;
                    losing.for_each_lane(|lane| {
                        histogram.add(self.lanes.loss(loss, lane), self.times[lane])
                    });
                    self.lanes.budget.count(3 * losing.count() as usize);
                }
            },
        );
        self.lanes.clear();
        self.filled = 0;
        if std::mem::take(&mut self.weighted) {
            self.times.fill(1);
        }
    }

    /// Moves the block's counts into the tally, and returns the work done.
    pub fn finish(&mut self, tally: &mut Tally) -> Work {
        if self.filled > 0 {
            self.flush_lanes();
        }
        let plan = self.plan;
        let mut views: Vec<Vec<(LossId, LossOfSum)>> =
            plan.counted.iter().map(|&loss| vec![(loss, LossOfSum::Itself)]).collect();
        if let Some(tree) = &plan.tree {
            views.extend(tree.columns.iter().cloned());
            views.push(
                tree.two_way_pairs.iter().map(|pairs| (pairs.loss, LossOfSum::Itself)).collect(),
            );
            tree.spread_topmost(&mut self.topmost);
            for &(loss, place) in &tree.indicators {
                self.indicators[loss.index()] += self.topmost[place as usize];
            }
            self.topmost.fill(0);
        }
        for (histogram, views) in self.histograms.iter_mut().zip(views) {
            let counts: Vec<_> = histogram.drain().collect();
            for (loss, view) in views {
                for &slot in plan.outputs_of_loss[loss.index()]
                    .iter()
                    .filter(|&&slot| plan.outputs[slot].score_range.width > 0.0)
                {
                    let ScoredOutput { scale, score_range } = plan.outputs[slot];
                    let mut powers = Powers::default();
                    for &(value, times) in &counts {
                        powers.add(
                            ((scale.apply(view.apply(value)) - score_range.floor)
                                / score_range.width)
                                .max(0.0),
                            times as f64,
                        );
                    }
                    tally.add(slot, &powers.into());
                    self.lanes.budget.count(5 * counts.len());
                }
            }
        }
        for &loss in &plan.indicator_losses {
            let count = Sums::Count(std::mem::take(&mut self.indicators[loss.index()]));
            plan.outputs_of_loss[loss.index()].iter().for_each(|&slot| tally.add(slot, &count));
        }
        self.lanes.budget.count(5000 + 10 * plan.indicator_losses.len());
        self.lanes.budget.take_spent()
    }
}
