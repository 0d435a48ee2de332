//! Quantiles of the beta distribution, in a bounded number of steps for any size.
//!
//! `statrs` has the distribution function, but its inverse does not return from about n = 1e7.

use statrs::function::{beta::checked_beta_reg, erf::erfc_inv, gamma::checked_gamma_lr};

/// From here on, the Cornish-Fisher expansion is within 1e-4 standard deviations.
const NEARLY_NORMAL: f64 = 1000.0;
/// From this ratio of the two parameters on, the gamma limit is within 1e-7.
const NEARLY_GAMMA: f64 = 1000.0;

pub fn normal_quantile(level: f64) -> f64 {
    -std::f64::consts::SQRT_2 * erfc_inv(2.0 * level)
}

/// The x below which Beta(a, b) has the probability `level`.
pub(super) fn beta_quantile(a: f64, b: f64, level: f64) -> f64 {
    if a > b {
        return 1.0 - beta_quantile(b, a, 1.0 - level);
    }
    if a < 1e-9 {
        return 0.0;
    }
    if a >= NEARLY_NORMAL {
        return cornish_fisher(a, b, normal_quantile(level));
    }
    if b >= NEARLY_GAMMA * a.max(10.0) {
        let ceiling = a + 10.0 * a.sqrt() + 50.0;
        let gamma = invert(|x| checked_gamma_lr(a, x).unwrap_or(0.0), level, (a, a), ceiling);
        return -(-gamma / (b + (a - 1.0) / 2.0)).exp_m1();
    }
    invert(|x| checked_beta_reg(a, b, x).unwrap_or(0.0), level, (a / (a + b), a), 1.0)
}

fn cornish_fisher(a: f64, b: f64, z: f64) -> f64 {
    let n = a + b;
    let (p, q) = (a / n, b / n);
    let skew = 2.0 * (q - p) * (n + 1.0).sqrt() / ((n + 2.0) * (p * q).sqrt());
    let excess = 6.0 * ((q - p).powi(2) * (n + 1.0) / (p * q * (n + 2.0)) - 1.0) / (n + 3.0);
    let deviations = z + skew * (z * z - 1.0) / 6.0 + excess * (z.powi(3) - 3.0 * z) / 24.0
        - skew * skew * (2.0 * z.powi(3) - 5.0 * z) / 36.0;
    p + deviations * (p * q / (n + 1.0)).sqrt()
}

/// Searches the 20 decades below `ceiling`, for a distribution with this mean and first parameter.
///
/// The normal score is nearly linear in the logarithm of x, so the secant method takes a few steps.
/// Where it leaves the range that is still open, a bisection takes its place.
fn invert(
    distribution: impl Fn(f64) -> f64,
    level: f64,
    (mean, shape): (f64, f64),
    ceiling: f64,
) -> f64 {
    let wanted = normal_quantile(level);
    let (mut low, mut high) = ((ceiling * 1e-20).ln(), ceiling.ln());
    let (mut at, mut last) = (mean.ln(), None);
    let (mut least_error, mut best) = (f64::INFINITY, low);
    for _ in 0..60 {
        let excess = normal_quantile(distribution(at.exp()).clamp(1e-300, 1.0 - 1e-16)) - wanted;
        *(if excess < 0.0 { &mut low } else { &mut high }) = at;
        if excess.abs() <= least_error {
            (least_error, best) = (excess.abs(), at);
        }
        if least_error < 1e-10 || high - low < 1e-11 {
            break;
        }
        let slope = last.map_or(shape.sqrt(), |(before, then)| (excess - then) / (at - before));
        last = Some((at, excess));
        at = Some(at - excess / slope)
            .filter(|&next| low < next && next < high)
            .unwrap_or((low + high) / 2.0);
    }
    best.exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// P(X < k) for a binomial X, term by term.
    fn binomial_below(k: u64, n: f64, p: f64) -> f64 {
        let mut log_term = n * (-p).ln_1p();
        let mut sum = 0.0;
        for i in (0..k).map(|i| i as f64) {
            sum += log_term.exp();
            log_term += ((n - i) / (i + 1.0) * p / (1.0 - p)).ln();
        }
        sum
    }

    /// Gaffke's bound asks for parameters that are not whole, and far below 1.
    #[test]
    fn quantiles_invert_the_distribution_at_any_parameters() {
        let sizes = [0.3, 0.7, 1.0, 1.5, 12.3, 400.0, 999.0];
        for (a, b) in sizes.into_iter().flat_map(|a| sizes.map(|b| (a, b))) {
            for level in [0.001, 0.025, 0.25, 0.975] {
                let reached = checked_beta_reg(a, b, beta_quantile(a, b, level)).unwrap();
                assert!((reached / level - 1.0).abs() < 1e-6, "{a}, {b} at {level}: {reached}");
            }
        }
        assert!(beta_quantile(1e-6, 50.0, 0.025) < 1e-19);
    }

    #[test]
    fn quantiles_match_binomial_sums_up_to_1e18_trials() {
        for n in [10.0, 3e3, 2e4, 9e5, 1e7, 1e10, 1e15, 1e18] {
            for k in [1, 2, 9, 100, 999, 1000, 2900, 50_000].into_iter().filter(|&k| (k as f64) < n)
            {
                for level in [0.0005, 0.025, 0.975, 0.9995] {
                    let p = beta_quantile(k as f64, n - k as f64 + 1.0, level);
                    let reached = 1.0 - binomial_below(k, n, p);
                    let tail = f64::min(level, 1.0 - level);
                    assert!(
                        (reached - level).abs() < 1e-3 * tail,
                        "{k} of {n} at {level}: {reached}"
                    );
                }
            }
        }
    }
}
