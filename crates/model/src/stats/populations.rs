//! An interval for multilevel splitting that allows for the outages that it has not seen.
//!
//! Splitting passes through models whose probabilities are all raised to a power t, from 0 to 1.
//! Any kind of outage with the probability m has at least m^t there, whether it is one cut or
//! millions, since it is monotone. So it expects at least m^t / w of a level's states, where each
//! stands for the probability w, and is lost to a population through the levels at which that is
//! small. The largest m that n populations may all have lost solves sum(w / m^t) = n / ln(1 / tail).
//! With one level, that is the usual bound after no events in so many trials.

use super::interval::{Confidence, Interval, Sample};
use super::sums::Powers;

/// Independent, unbiased estimates of one probability, each from a population.
#[derive(Clone, Debug, PartialEq)]
pub struct Populations {
    /// The estimates over `unit`. Unlike other samples, they can exceed 1.
    pub scores: Sample,
    pub unit: f64,
    /// Each level's t and mean w.
    pub levels: Vec<(f64, f64)>,
}

impl Populations {
    /// Gaffke's interval, whose added trial is large enough to stand for all that is unseen.
    pub fn interval(&self, confidence: Confidence) -> Interval {
        if self.scores.trials == 0 {
            return Interval { estimate: 0.0, lower: 0.0, upper: 1.0 };
        }
        let nothing_seen = Sample { powers: Powers::default(), ..self.scores }.interval(confidence);
        let for_unseen = self.unseen(confidence) / nothing_seen.upper / self.unit;
        let Powers([sum, squares, cubes]) = self.scores.powers;
        let large_score = if squares > 0.0 { cubes / squares } else { 0.0 };
        let top = for_unseen.max(2.0 * large_score);
        let powers = Powers([sum / top, squares / top / top, cubes / top / top / top]);
        Sample { powers, ..self.scores }.interval(confidence).map(|mean| mean * top * self.unit)
    }

    /// The probability of the likeliest kind of outage that every population may have lost.
    fn unseen(&self, confidence: Confidence) -> f64 {
        let allowed = self.scores.trials as f64 / -confidence.tail().ln();
        let (mut low, mut high) = (f64::MIN_POSITIVE.ln(), 0.0);
        for _ in 0..24 {
            let middle = (low + high) / 2.0;
            let variance: f64 = self.levels.iter().map(|(t, w)| w * (-t * middle).exp()).sum();
            *(if variance > allowed { &mut low } else { &mut high }) = middle;
        }
        high.exp()
    }
}

#[cfg(test)]
mod tests {
    use fibercut_base::units::Probability;

    use super::*;
    use crate::Scale;
    use crate::random::{assert_close, enumerate, small_model};

    #[test]
    fn one_level_gives_the_bound_for_no_events() {
        let scores = Sample { trials: 40, powers: Powers::default() };
        let crude = Populations { scores, unit: 1e-3, levels: vec![(1.0, 1.0 / 2500.0)] };
        assert_close(crude.interval(Confidence::default()).upper, 3.689 / 1e5, 1e-3, 0);
    }

    #[test]
    fn raising_probabilities_to_a_power_raises_an_outage_at_least_as_much() {
        for seed in 0..200 {
            let mut system = small_model(seed).system;
            std::sync::Arc::make_mut(&mut system.structure)
                .outputs
                .iter_mut()
                .for_each(|output| output.scale = Scale::AtLeast(1));
            let (plain, time) = (enumerate(&system), (1 + seed % 9) as f64 / 10.0);
            system
                .probabilities
                .iter_mut()
                .for_each(|chance| *chance = Probability::of(chance.get().powf(time)));
            for (raised, plain) in enumerate(&system).into_iter().zip(plain) {
                assert!(raised >= plain.powf(time) * (1.0 - 1e-12), "model {seed}");
            }
        }
    }
}
