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

/// How often some losses of traffic occur.
#[derive(Clone, Copy, Default)]
struct Frequency {
    /// The probability of the decided states that have such a loss.
    decided: f64,
    /// The number of trials on the undecided states that had such a loss.
    trials: u64,
}

/// An amount of lost traffic, and how often more than that is lost.
struct Tail {
    lost: u64,
    beyond: Frequency,
}

#[derive(Default)]
pub(super) struct CarriedDistribution {
    /// The key is the amount of traffic that is lost.
    losses: BTreeMap<u64, Frequency>,
    undecided: f64,
    trials: u64,
}

impl CarriedDistribution {
    pub fn add(&mut self, lost: u64, probability: f64) {
        self.losses.entry(lost).or_default().decided += probability;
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
                (!budget.is_halted()).then(|| {
                    rest.draw(states, &mut state, random);
                    state.loss(lost)
                })
            };
            (0..trials).map_while(trial).collect::<Vec<_>>()
        };
        for lost in (0..BLOCKS).into_par_iter().flat_map_iter(block).collect::<Vec<_>>() {
            self.losses.entry(lost).or_default().trials += 1;
            self.trials += 1;
        }
    }

    /// The tail of each loss, in rising order from a loss of 0.
    fn tails(&self) -> Vec<Tail> {
        let (mut tails, mut beyond) = (Vec::new(), Frequency::default());
        for (&lost, own) in self.losses.iter().rev() {
            tails.push(Tail { lost, beyond });
            beyond.decided += own.decided;
            beyond.trials += own.trials;
        }
        tails.extend((!self.losses.contains_key(&0)).then_some(Tail { lost: 0, beyond }));
        tails.reverse();
        tails
    }

    fn probability(&self, frequency: Frequency) -> Interval {
        let sample = Sample { trials: self.trials, powers: Powers([frequency.trials as f64; 3]) };
        sample
            .interval(Options::default().confidence)
            .map(|share| (frequency.decided + self.undecided * share).min(1.0))
    }

    /// `gbps` gives what is carried when so much of the `demand` is lost.
    pub fn promises(&self, demand: u64, gbps: impl Fn(u64) -> f64) -> Vec<Promise> {
        let tails = self.tails();
        let promise = |level: f64| {
            let carried = |end: fn(Interval) -> f64| {
                // A link that is down just 0.1% of the time does meet 99.9%, whatever the rounding.
                let at = tails.partition_point(|tail| {
                    end(self.probability(tail.beyond)) > (1.0 - level) * (1.0 + 1e-9)
                });
                gbps(tails.get(at).map_or(demand, |tail| tail.lost))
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
        for &Tail { lost, beyond } in self.tails().iter().filter(|tail| tail.lost < demand) {
            let before = curve.last().map_or(f64::INFINITY, |point| point.probability_of_less);
            let estimate =
                beyond.decided + self.undecided * beyond.trials as f64 / self.trials.max(1) as f64;
            if before >= LEAST_PROBABILITY && estimate * CURVE_STEP <= before {
                let Interval { estimate, lower, upper } = self.probability(beyond);
                curve.push(CarriedTraffic {
                    gbps: gbps(lost),
                    probability_of_less: estimate,
                    lower,
                    upper,
                });
            }
        }
        curve
    }
}
