//! The distributions of uncertain parameters.

use statrs::function::erf::erfc;
use statrs::function::gamma::{gamma_lr, ln_gamma};

use super::beta::normal_quantile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distribution {
    /// The error factor is the 95th percentile over the median.
    Lognormal {
        mean: f64,
        error_factor: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
}

impl Distribution {
    pub fn mean(self) -> f64 {
        match self {
            Self::Lognormal { mean, .. } => mean,
            Self::Uniform { min, max } => min.midpoint(max),
            Self::Gamma { shape, rate } => shape / rate,
        }
    }

    /// The standard deviation of its logarithm, if it is lognormal.
    pub fn sigma(self) -> Option<f64> {
        let Self::Lognormal { error_factor, .. } = self else { return None };
        Some(error_factor.ln() / normal_quantile(0.95))
    }

    /// The value that as much of it lies below as of a standard normal variable below `score`.
    /// Unless it is lognormal, the score has to be within ±7.
    pub fn at_score(self, score: f64) -> f64 {
        let sigma = self.sigma().unwrap_or_default();
        match self {
            Self::Lognormal { mean, .. } => mean * (sigma * (score - sigma / 2.0)).exp(),
            Self::Uniform { min, max } => min + normal_level(score) * (max - min),
            Self::Gamma { shape, rate } => gamma_quantile(shape, normal_level(score)) / rate,
        }
    }
}

/// The share of a standard normal distribution that lies below a score.
pub fn normal_level(score: f64) -> f64 {
    erfc(-score / std::f64::consts::SQRT_2) / 2.0
}

/// Newton's method on the logarithm, from the approximation of Wilson and Hilferty.
fn gamma_quantile(shape: f64, level: f64) -> f64 {
    let root = 1.0 - 1.0 / (9.0 * shape) + normal_quantile(level) / (3.0 * shape.sqrt());
    let near_zero = ((level.ln() + ln_gamma(shape + 1.0)) / shape).exp();
    let mut value = (shape * root.powi(3)).max(near_zero);
    // For a large shape the start is good to six digits, and the series would be slow.
    for _ in 0..if shape < 1e4 { 30 } else { 0 } {
        let slope = (shape * value.ln() - value - ln_gamma(shape)).exp();
        let step = ((level - gamma_lr(shape, value)) / slope).clamp(-0.5, 0.5);
        value *= step.exp();
        if step.abs() < 1e-5 {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twice a gamma variate of shape k / 2 is chi-squared, whose quantiles are from tables.
    #[test]
    fn gamma_quantiles_are_those_of_chi_squared() {
        let table = [
            (1.0, 0.05, 0.003932),
            (1.0, 0.95, 3.841),
            (15.0, 0.05, 7.261),
            (15.0, 0.999, 37.697),
            (100.0, 0.5, 99.334),
        ];
        for (freedom, level, expected) in table {
            let gamma = Distribution::Gamma { shape: freedom / 2.0, rate: 0.5 };
            let found = gamma.at_score(normal_quantile(level));
            assert!((found / expected - 1.0).abs() < 2e-4, "{found} for {freedom}, {level}");
        }
    }
}
