//! Importance sampling of one parameter's normal score.
//!
//! With an error factor of 10, most of the variance of a protected service comes from scores above 5,
//! which plain draws never reach. So a share of the draws comes from a wider normal distribution, and
//! each draw is weighted by how much likelier its score is in truth.

use std::f64::consts::TAU;

use fibercut_model::stats::{Distribution, normal_level};

/// So many parameters of a draw come from the wider distribution on average, but at most half.
/// That keeps the product of a draw's weights below about e to this power.
const WIDE_PARAMETERS: f64 = 1.5;
/// The proposal's density is level within each step of the score.
const STEP: f64 = 1.0 / 32.0;
/// Beyond this score lies 4e-8 of a distribution, which matters only if its tail is heavy.
const LEAST_REACH: f64 = 5.5;
const MOST_REACH: f64 = 12.0;

pub(super) struct Proposal {
    least_score: f64,
    /// The share of the draws that lie below each step, from 0 to 1.
    levels: Vec<f64>,
}

impl Proposal {
    /// For one of so many `parameters`.
    pub fn new(distribution: Distribution, parameters: usize) -> Self {
        // The variance of a lognormal's square peaks at the score 4σ, and of its cube at 6σ.
        let width = distribution.sigma().map_or(2.0, |sigma| (1.5 + 1.8 * sigma).min(4.5));
        let steps = ((2.7 * width).clamp(LEAST_REACH, MOST_REACH) / STEP) as i32;
        let wide = (WIDE_PARAMETERS / parameters as f64).min(0.5);
        let level = |step: i32| {
            let score = f64::from(step) * STEP;
            (1.0 - wide) * normal_level(score) + wide * normal_level(score / width)
        };
        let (first, last) = (level(-steps), level(steps));
        let levels = (-steps..=steps).map(|step| (level(step) - first) / (last - first)).collect();
        Self { least_score: -f64::from(steps) * STEP, levels }
    }

    /// The score at a level between 0 and 1, and its weight.
    pub fn draw(&self, level: f64) -> (f64, f64) {
        let step =
            self.levels.partition_point(|&below| below <= level).min(self.levels.len() - 1) - 1;
        let (below, mass) = (self.levels[step], self.levels[step + 1] - self.levels[step]);
        let score = self.least_score + STEP * (step as f64 + (level - below) / mass);
        let density = (-score * score / 2.0).exp() / TAU.sqrt();
        (score, density * STEP / mass)
    }
}
