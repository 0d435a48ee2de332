//! The continuous-time Markov chain of a few units with exponential repairs, solved outright.
//!
//! The steady state is by Grassmann, Taksar and Heyman, "Regenerative analysis and steady state
//! distributions for Markov chains". The distribution of downtime is by uniformisation, after de Souza
//! e Silva and Gail, "Calculating cumulative operational time distributions of repairable computer
//! systems".

use std::collections::BTreeMap;

use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_model::{Gate, GateId, Output, State, System};
use fibercut_sample::timeline::{Repair, RepairableUnit, Terms, Timeline};
use statrs::function::factorial::ln_factorial;

use super::exact_values::ExactSlaValues;

/// Enough for eight units with unlimited crews, or five with one crew.
const MOST_STATES: usize = 400;
/// The work limit for the downtime distributions of all subjects together.
const MOST_STEPS: f64 = 3e8;

pub(super) struct MarkovChain<'a> {
    system: &'a System,
    units: &'a [RepairableUnit],
    /// The units that are down: those under repair in rising order, then those that wait, in turn.
    states: Vec<Vec<usize>>,
    /// From, to, and the rate.
    moves: Vec<(usize, usize, f64)>,
    steady: Vec<f64>,
}

impl<'a> MarkovChain<'a> {
    /// `None` unless the timeline is a small Markov chain of its units alone.
    pub fn new(system: &'a System, timeline: &'a Timeline, terms: &Terms) -> Option<Self> {
        let units = timeline.units();
        let own_events =
            units.iter().filter(|unit| unit.element.is_some() && unit.gate != GateId::NEVER);
        let has_hits = own_events.count() < system.events.len();
        if terms.repair != Repair::Exponential
            || has_hits
            || units.len() > MOST_STATES.ilog2() as usize
        {
            return None;
        }
        let crews = terms.crews.map_or(usize::MAX, |crews| crews.get() as usize);
        // Returns how many are under repair, and puts those first.
        let arrange = |down: &mut Vec<usize>| {
            let waiting: Vec<_> =
                down.iter().copied().filter(|&unit| units[unit].needs_crew).skip(crews).collect();
            down.retain(|unit| !waiting.contains(unit));
            down.sort_unstable();
            down.extend(&waiting);
            down.len() - waiting.len()
        };
        let (mut states, mut moves) = (vec![Vec::new()], Vec::new());
        let mut numbers = BTreeMap::from([(Vec::new(), 0)]);
        let mut from = 0;
        while let Some(mut down) = states.get(from).cloned() {
            let under_repair = arrange(&mut down);
            for (unit, figures) in units.iter().enumerate() {
                let mut next = down.clone();
                let rate = match down.iter().position(|&other| other == unit) {
                    Some(place) if place >= under_repair => continue,
                    Some(place) => {
                        next.remove(place);
                        1.0 / figures.repair_hours
                    }
                    None => {
                        next.push(unit);
                        figures.rate()
                    }
                };
                arrange(&mut next);
                let to = *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                });
                moves.push((from, to, rate));
            }
            if states.len() > MOST_STATES {
                return None;
            }
            from += 1;
        }
        let steady = steady_state(states.len(), &moves);
        steady.iter().all(|share| share.is_finite()).then_some(Self {
            system,
            units,
            states,
            moves,
            steady,
        })
    }

    /// Adds what is not yet known, for each output.
    /// Returns the work.
    pub fn fill_in(
        &self,
        known: &mut [ExactSlaValues],
        terms: &[Terms],
        control: &Control,
    ) -> Work {
        let system = self.system;
        let evaluated = |down: &Vec<usize>| {
            let mut state = State::intact(system);
            state.set(|event| {
                down.iter().any(|&unit| system.gates[self.units[unit].gate] == Gate::Event(event))
            });
            state
        };
        if system.size() as f64 * self.states.len() as f64 > MOST_STEPS / 10.0 {
            return 0;
        }
        let states: Vec<_> = self.states.iter().map(evaluated).collect();
        let mut steps_left = MOST_STEPS;
        for ((known, &Output { loss, scale }), terms) in
            known.iter_mut().zip(&system.outputs).zip(terms)
        {
            let Some(services) = system.losses[loss].terms() else { continue };
            let (mut share, mut rate, mut beyond) = (0.0, 0.0, Some([0.0; 2]));
            for &(gate, count) in services {
                let (down, weight): (Vec<_>, _) =
                    (states.iter().map(|state| state.is_down(gate)).collect(), scale.apply(count));
                share += weight
                    * self
                        .steady
                        .iter()
                        .zip(&down)
                        .filter(|&(_, &is_down)| is_down)
                        .map(|(probability, _)| probability)
                        .sum::<f64>();
                let onsets = self.moves.iter().filter(|&&(from, to, _)| down[to] && !down[from]);
                rate +=
                    weight * onsets.map(|&(from, _, rate)| self.steady[from] * rate).sum::<f64>();
                beyond = beyond
                    .filter(|_| control.halted().is_none() && terms.week.is_none())
                    .and_then(|[breach, excess]| {
                        let own = self.beyond_allowance(&down, terms, &mut steps_left)?;
                        Some([breach + weight * own[0], excess + weight * own[1]])
                    });
            }
            known.unavailability = known.unavailability.or(Some(share.min(1.0)));
            known.outages_per_hour = known.outages_per_hour.or(Some(rate));
            known.breach = known.breach.or(beyond.map(|beyond| beyond[0].min(1.0)));
            known.excess_hours = beyond.map(|beyond| beyond[1]);
        }
        (MOST_STEPS - steps_left) as Work + (system.size() * states.len()) as Work
    }

    /// The probability of a breach, and the mean hours beyond the allowance.
    ///
    /// Let the chain tick at a constant rate. With n ticks in the period, of whose n + 1 stretches k
    /// are down, the share of downtime is distributed as the k-th least of n uniform numbers.
    fn beyond_allowance(
        &self,
        down: &[bool],
        terms: &Terms,
        steps_left: &mut f64,
    ) -> Option<[f64; 2]> {
        let (period, count) = (terms.period.get(), self.states.len());
        let allowed = Some(terms.allowance.get() / period).filter(|&allowed| allowed < 1.0)?;
        let mut leaving = vec![0.0; count];
        self.moves.iter().for_each(|&(from, _, rate)| leaving[from] += rate);
        let tick_rate = leaving.iter().copied().fold(1.0 / period, f64::max);
        let mean_ticks = tick_rate * period;
        let most_ticks = mean_ticks + 13.0 * mean_ticks.sqrt() + 45.0;
        let steps = most_ticks * most_ticks / 2.0 * (self.moves.len() + 2 * count + 10) as f64;
        *steps_left = Some(*steps_left - steps).filter(|&left| left >= 0.0)?;

        // By state, then k.
        let start = |state: usize| {
            if down[state] { vec![0.0, self.steady[state]] } else { vec![self.steady[state], 0.0] }
        };
        let mut chances: Vec<_> = (0..count).map(start).collect();
        // By k: the probability that fewer than k of n uniform numbers are within the allowance.
        let mut fewer = vec![0.0, 1.0];
        let (mut breach, mut excess) = (0.0, 0.0);
        for ticks in 0..most_ticks as usize {
            let one_more =
                |k: usize| allowed * fewer[k - 1] + (1.0 - allowed) * fewer.get(k).unwrap_or(&1.0);
            let next_fewer: Vec<_> =
                [0.0].into_iter().chain((1..ticks + 2).map(one_more)).chain([1.0]).collect();
            let weight =
                (ticks as f64 * mean_ticks.ln() - mean_ticks - ln_factorial(ticks as u64)).exp();
            for k in 1..ticks + 2 {
                let chance = weight * chances.iter().map(|by_k| by_k[k]).sum::<f64>();
                breach += chance * fewer[k];
                excess += chance
                    * (k as f64 / (ticks + 1) as f64 * next_fewer[k + 1] - allowed * fewer[k]);
            }
            let mut next = vec![vec![0.0; ticks + 3]; count];
            let stays = (0..count).map(|state| (state, state, tick_rate - leaving[state]));
            for (from, to, rate) in self.moves.iter().copied().chain(stays) {
                let (targets, share) =
                    (next[to][usize::from(down[to])..].iter_mut(), rate / tick_rate);
                targets.zip(&chances[from]).for_each(|(target, chance)| *target += chance * share);
            }
            // Numbers too small to be normal would slow the arithmetic a hundredfold.
            next.iter_mut()
                .flatten()
                .for_each(|chance| *chance = if *chance < 1e-200 { 0.0 } else { *chance });
            (chances, fewer) = (next, next_fewer);
        }
        // The ticks that are left out have a probability below 1e-36.
        (breach > 1e-25).then_some([breach, excess * period])
    }
}

/// Takes the states out from the last to the first, without ever subtracting.
fn steady_state(count: usize, moves: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut rates = vec![vec![0.0; count]; count];
    moves.iter().for_each(|&(from, to, rate)| rates[from][to] += rate);
    for last in (1..count).rev() {
        let (earlier, rest) = rates.split_at_mut(last);
        let onward = &rest[0][..last];
        let leaving: f64 = onward.iter().sum();
        for row in earlier.iter_mut().filter(|row| row[last] > 0.0) {
            row[last] /= leaving;
            let via = row[last];
            row.iter_mut().zip(onward).for_each(|(rate, onward)| *rate += via * onward);
        }
    }
    let mut weights = vec![1.0];
    for state in 1..count {
        weights.push(weights.iter().zip(&rates).map(|(weight, row)| weight * row[state]).sum());
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
