//! Confidence intervals for the mean of values between 0 and 1.
//!
//! The upper end is Gaffke's: add one trial that gave 1, weight all trials at random (a flat
//! Dirichlet distribution), and take a quantile of the weighted mean. The lower end adds a 0.
//! For counts that is exactly Clopper-Pearson. For a heavy tail, the added trial stands for the
//! worst outcome, which may not have been drawn yet. See Learned-Miller and Thomas, "A new
//! confidence interval for the mean of a bounded random variable".

use fibercut_base::bounds::Bounds;
use fibercut_base::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::beta::{beta_quantile, normal_quantile};
use super::sums::Powers;

/// The probability with which an interval holds the true value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Confidence(f64);

impl Confidence {
    /// Checks that `level` is from 0.5 to 0.999999999.
    pub fn new(level: f64) -> Result<Self> {
        if (0.5..=0.999_999_999).contains(&level) {
            return Ok(Self(level));
        }
        Err(Error::input(
            format!("{level} is not a confidence level"),
            "give a number from 0.5 to 0.999999999, such as 0.95 or 99%",
        ))
    }

    /// The level, such as 0.95.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The chance of missing on each side.
    pub(super) fn tail(self) -> f64 {
        (1.0 - self.0) / 2.0
    }

    /// The level at which two looks together miss no more often than one at this level.
    #[doc(hidden)]
    pub fn for_two_looks(self) -> Self {
        Self(1.0 - self.tail())
    }

    /// Standard deviations on each side, for a normal estimate.
    #[doc(hidden)]
    pub fn z(self) -> f64 {
        -normal_quantile(self.tail())
    }
}

impl Default for Confidence {
    fn default() -> Self {
        Self(0.95)
    }
}

impl TryFrom<f64> for Confidence {
    type Error = Error;

    fn try_from(level: f64) -> Result<Self> {
        Self::new(level)
    }
}

/// An estimate and its confidence interval, whose ends may fail to hold, unlike [`Bounds`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub estimate: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub fn around(estimate: f64, Bounds { lower, upper }: Bounds) -> Self {
        Self { estimate, lower, upper }
    }

    pub fn bounds(self) -> Bounds {
        Bounds { lower: self.lower, upper: self.upper }
    }

    /// Its part within bounds that always hold. One that misses them is shown to be wrong, and the
    /// nearest bound alone would pass for an exact value, so the bounds take its place.
    pub fn within(self, bounds: Bounds) -> Self {
        match self.bounds().overlaps(bounds) {
            true => self.map(|value| bounds.clamp(value)),
            false => Self::around(bounds.clamp(self.estimate), bounds),
        }
    }

    pub fn half_width(self) -> f64 {
        (self.upper - self.lower) / 2.0
    }

    /// That of the sum of two independent values: the distances to each end add as variances do.
    pub fn plus(self, other: Self) -> Self {
        let estimate = self.estimate + other.estimate;
        let below = (self.estimate - self.lower).hypot(other.estimate - other.lower);
        let above = (self.upper - self.estimate).hypot(other.upper - other.estimate);
        Self { estimate, lower: (estimate - below).max(0.0), upper: estimate + above }
    }

    /// That of the difference, which holds whenever both intervals do.
    pub fn less(self, other: Self) -> Self {
        Self {
            estimate: self.estimate - other.estimate,
            lower: self.lower - other.upper,
            upper: self.upper - other.lower,
        }
    }

    /// The interval of a rising or falling function of the value.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::around(function(self.estimate), self.bounds().map(function))
    }
}

/// An estimate as the trials gave it, before any bound is applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawEstimate {
    pub value: f64,
    /// It is NaN after fewer than two trials.
    pub standard_error: f64,
}

impl RawEstimate {
    /// That of `offset + factor × value`.
    pub fn linear(self, offset: f64, factor: f64) -> Self {
        let standard_error = self.standard_error * factor.abs();
        Self { value: offset + factor * self.value, standard_error }
    }

    /// That of the sum of two independent values.
    pub fn plus(self, other: Self) -> Self {
        let standard_error = self.standard_error.hypot(other.standard_error);
        Self { value: self.value + other.value, standard_error }
    }
}

/// Independent values from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub trials: u64,
    pub powers: Powers,
}

impl Sample {
    pub fn mean(self) -> f64 {
        let Powers([sum, ..]) = self.powers;
        sum / self.trials.max(1) as f64
    }

    pub fn raw_estimate(self) -> RawEstimate {
        let (value, trials) = (self.mean(), self.trials as f64);
        let Powers([_, squares, _]) = self.powers;
        let variance = (squares / trials - value * value).max(0.0);
        let standard_error =
            if trials > 1.0 { (variance / (trials - 1.0)).sqrt() } else { f64::NAN };
        RawEstimate { value, standard_error }
    }

    /// Predicts the sample after about `times` as many trials, if the new ones are like these.
    pub fn grown(self, times: f64) -> Self {
        let trials = (self.trials as f64 * times) as u64;
        let times = trials as f64 / self.trials.max(1) as f64;
        let Powers(sums) = self.powers;
        Self { trials, powers: Powers(sums.map(|sum| sum * times)) }
    }

    pub fn interval(self, confidence: Confidence) -> Interval {
        let estimate = self.mean().min(1.0);
        let (trials, tail) = (self.trials as f64, confidence.tail());
        let Powers([sum, squares, _]) = self.powers;
        let (lower, upper) = if sum == squares {
            let zeros = (trials - sum).max(0.0);
            (beta_quantile(sum, zeros + 1.0, tail), beta_quantile(sum + 1.0, zeros, 1.0 - tail))
        } else {
            let (lower_on_ends, lower_skewed) = self.quantiles_with(0.0, tail);
            let (upper_on_ends, upper_skewed) = self.quantiles_with(1.0, 1.0 - tail);
            (lower_on_ends.min(lower_skewed), upper_on_ends.max(upper_skewed))
        };
        Interval { estimate, lower: lower.clamp(0.0, estimate), upper: upper.clamp(estimate, 1.0) }
    }

    /// A quantile of the randomly weighted mean, once the value `extra` (0 or 1) is added.
    ///
    /// For values on two points that mean has a beta distribution. Two such stand-ins are fitted:
    /// on 0 and 1 with the right variance, and on free points with the right skewness too.
    fn quantiles_with(self, extra: f64, level: f64) -> (f64, f64) {
        let count = self.trials as f64 + 1.0;
        let Powers(sums) = self.powers;
        let [mean, square, cube] = sums.map(|sum| (sum + extra) / count);
        let variance = square - mean * mean;
        if variance <= 0.0 || mean >= 1.0 {
            return (extra, extra);
        }
        let size = mean * (1.0 - mean) / variance * (count + 1.0) - 1.0;
        let on_ends = beta_quantile(mean * size, (1.0 - mean) * size, level);

        let skew = (cube - mean * (3.0 * variance + mean * mean)) / variance / variance.sqrt();
        let spread = skew.hypot(2.0);
        let rarer = 2.0 / (spread * (spread + skew.abs()));
        let level = if skew < 0.0 { 1.0 - level } else { level };
        let shift = beta_quantile(count * rarer, count * (1.0 - rarer), level) - rarer;
        (on_ends, mean + skew.signum() * shift * spread * variance.sqrt())
    }

    /// How many times the trials so far it takes to bring the half-width down to `wanted`.
    ///
    /// The normal part of the width falls with the root of the trials, and the rest in step.
    pub fn growth_for(self, half_width: f64, wanted: f64, confidence: Confidence) -> f64 {
        let trials = self.trials.max(1) as f64;
        let Powers([_, squares, _]) = self.powers;
        let variance = (squares / trials - self.mean().powi(2)).max(0.0);
        let normal = (confidence.z() * (variance / trials).sqrt()).min(half_width) / wanted;
        let rest = half_width / wanted - normal;
        let growth = ((normal + (normal * normal + 4.0 * rest).sqrt()) / 2.0).powi(2);
        if growth.is_nan() { f64::INFINITY } else { growth }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::Gamma;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn sample(values: &[(f64, u64)]) -> Sample {
        let mut powers = Powers::default();
        values.iter().for_each(|&(value, times)| powers.add(value, times as f64));
        Sample { trials: values.iter().map(|&(_, times)| times).sum(), powers }
    }

    #[test]
    fn no_events_gives_an_upper_bound() {
        for trials in [1000, 10_000_000, 1_000_000_000_000_000] {
            let interval = sample(&[(0.0, trials)]).interval(Confidence::default());
            let expected = -(0.025f64.ln() / trials as f64).exp_m1();
            assert_eq!((interval.estimate, interval.lower), (0.0, 0.0));
            assert!((interval.upper / expected - 1.0).abs() < 1e-8, "{interval:?}");
        }
    }

    #[test]
    fn an_interval_that_misses_its_hard_bounds_does_not_shrink_to_a_point() {
        let bounds = Bounds { lower: 4.0, upper: 6.0 };
        let within = |lower, upper| Interval { estimate: lower, lower, upper }.within(bounds);
        assert_eq!(within(1.0, 3.0), Interval::around(4.0, bounds));
        assert_eq!(within(7.0, 9.0), Interval::around(6.0, bounds));
        assert_eq!(within(5.0, 9.0), Interval { estimate: 5.0, lower: 5.0, upper: 6.0 });
    }

    #[test]
    fn no_trials_leave_everything_open() {
        let interval = sample(&[]).interval(Confidence::default());
        assert_eq!((interval.lower, interval.upper), (0.0, 1.0));
    }

    /// The quantiles by simulation are good to 0.5% of the half-width, a tenth of the slack;
    /// a false alarm is rarer than 1e-9.
    #[test]
    fn the_fitted_ends_are_no_tighter_than_gaffkes() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for values in [
            vec![(0.0, 1_000_000), (1e-3, 1000)],
            vec![(0.0, 100_000_000), (1e-3, 1_000_000), (1.0, 1)],
            vec![(0.0, 1_000_000), (1e-3, 90_000), (0.25, 3), (1.0, 2)],
            vec![(0.2, 5), (0.9, 30), (1.0, 200)],
        ] {
            let mut quantile = |extra: f64, level: f64| {
                let mut means: Vec<f64> = (0..200_000)
                    .map(|_| {
                        let (mut sum, mut total) = (0.0, 0.0);
                        for &(value, times) in values.iter().chain(&[(extra, 1)]) {
                            let weight = rng.sample(Gamma::new(times as f64, 1.0).unwrap());
                            (sum, total) = (sum + value * weight, total + weight);
                        }
                        sum / total
                    })
                    .collect();
                let (_, nth, _) =
                    means.select_nth_unstable_by((level * 200_000.0) as usize, f64::total_cmp);
                *nth
            };
            let found = sample(&values).interval(Confidence::default());
            let (lower, upper) = (quantile(0.0, 0.025), quantile(1.0, 0.975));
            let slack = 0.05 * found.half_width();
            assert!(
                found.lower < lower + slack && found.upper > upper - slack,
                "{found:?} {lower} {upper}"
            );
            assert!(found.half_width() < 0.7 * (upper - lower), "{found:?} {lower} {upper}");
        }
    }
}
