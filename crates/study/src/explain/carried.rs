//! The distribution of the traffic that is carried, and the bandwidth that can be promised.

use std::collections::BTreeMap;

use fibercut_base::budget::Budget;
use fibercut_model::stats::{Interval, Powers, Sample};
use fibercut_model::{OutputId, PlacedState};
use fibercut_sample::search::PlacedStates;
use fibercut_sample::{Stream, UndecidedStates};
use rayon::prelude::*;

use crate::Options;
use crate::results::{CarriedTraffic, Promise};

const LEVELS: [f64; 3] = [0.999, 0.9999, 0.99999];
/// The curve ends below this probability, and undecided states as unlikely are not sampled.
const LEAST_PROBABILITY: f64 = 1e-9;
/// From one point of the curve to the next, the probability falls by this factor at least.
const CURVE_STEP: f64 = 1.2;
const BLOCKS: u64 = 64;

/// By the traffic that is lost: the probability of the decided states, and the trials on the others.
#[derive(Default)]
pub(super) struct CarriedDistribution {
    losses: BTreeMap<u64, (f64, u64)>,
    undecided: f64,
    trials: u64,
}

impl CarriedDistribution {
    pub fn add(&mut self, lost: u64, probability: f64) {
        self.losses.entry(lost).or_default().0 += probability;
    }

    pub fn sample_rest(&mut self, states: &PlacedStates, lost: OutputId, budget: Budget) {
        self.undecided = states.undecided();
        if self.undecided < LEAST_PROBABILITY {
            return;
        }
        let (rest, trials) =
            (UndecidedStates::new(states), budget.left() / states.work_of_a_state() / BLOCKS + 1);
        let block = |block| {
            let random = &mut Stream::new(Options::default().seed).branch(block).generator();
            let mut state = PlacedState::new(&states.placed);
            let trial = |_| {
                (!budget.is_halted())
                    .then(|| (rest.draw(states, &mut state, random), state.loss(lost)).1)
            };
            (0..trials).map_while(trial).collect::<Vec<_>>()
        };
        for lost in (0..BLOCKS).into_par_iter().flat_map_iter(block).collect::<Vec<_>>() {
            self.losses.entry(lost).or_default().1 += 1;
            self.trials += 1;
        }
    }

    /// Each loss in rising order, with the decided probability and the trials that lose more.
    fn tails(&self) -> Vec<(u64, f64, u64)> {
        let (mut tails, mut decided, mut trials) = (Vec::new(), 0.0, 0);
        for (&lost, own) in self.losses.iter().rev() {
            tails.push((lost, decided, trials));
            (decided, trials) = (decided + own.0, trials + own.1);
        }
        tails.extend((!self.losses.contains_key(&0)).then_some((0, decided, trials)));
        tails.reverse();
        tails
    }

    fn probability(&self, &(_, decided, beyond): &(u64, f64, u64)) -> Interval {
        let sample = Sample { trials: self.trials, powers: Powers([beyond as f64; 3]) };
        sample
            .interval(Options::default().confidence)
            .map(|share| (decided + self.undecided * share).min(1.0))
    }

    /// `gbps` gives what is carried when so much of the `demand` is lost.
    pub fn promises(&self, demand: u64, gbps: impl Fn(u64) -> f64) -> Vec<Promise> {
        let tails = self.tails();
        let promise = |level: f64| {
            let carried = |end: fn(Interval) -> f64| {
                // A link that is down just 0.1% of the time does meet 99.9%, whatever the rounding.
                let at = tails.partition_point(|tail| {
                    end(self.probability(tail)) > (1.0 - level) * (1.0 + 1e-9)
                });
                gbps(tails.get(at).map_or(demand, |tail| tail.0))
            };
            let [gbps, lower, upper] = [
                carried(|interval| interval.estimate),
                carried(|interval| interval.upper),
                carried(|interval| interval.lower),
            ];
            Promise { level, gbps, lower, upper }
        };
        LEVELS.map(promise).into()
    }

    pub fn curve(&self, demand: u64, gbps: impl Fn(u64) -> f64) -> Vec<CarriedTraffic> {
        let mut curve = Vec::<CarriedTraffic>::new();
        for tail in self.tails().iter().filter(|tail| tail.0 < demand) {
            let before = curve.last().map_or(f64::INFINITY, |point| point.probability_of_less);
            let estimate = tail.1 + self.undecided * tail.2 as f64 / self.trials.max(1) as f64;
            if before >= LEAST_PROBABILITY && estimate * CURVE_STEP <= before {
                let Interval { estimate, lower, upper } = self.probability(tail);
                curve.push(CarriedTraffic {
                    gbps: gbps(tail.0),
                    probability_of_less: estimate,
                    lower,
                    upper,
                });
            }
        }
        curve
    }
}
