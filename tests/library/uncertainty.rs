//! `uncertainty` against the closed forms for sums of products of lognormal parameters.

use fibercut::{Options, Scenario, UncertaintyQuery};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;

/// A coefficient times a power of each parameter.
struct Monomial {
    coefficient: f64,
    powers: Vec<i32>,
}

/// Parameters with the mean 1, and the variance of the logarithm of each.
struct Posynomial {
    variances: Vec<f64>,
    terms: Vec<Monomial>,
}

impl Posynomial {
    fn random(random: &mut Generator) -> (Self, String) {
        let factors = Vec::from_iter(
            (0..random.random_range(2..6))
                .map(|_| [2.0, 3.0, 5.0, 10.0f64][random.random_range(0..4)]),
        );
        let mut text = String::new();
        for (at, factor) in factors.iter().enumerate() {
            text += &format!("parameters.p{at} = {{ mean = 1, error_factor = {factor} }}\n");
        }
        let (mut terms, mut sum) = (Vec::new(), String::from("0"));
        for _ in 0..random.random_range(1..4) {
            let (coefficient, mut powers) =
                (10f64.powf(random.random_range(-24.0..-22.0)), vec![0; factors.len()]);
            sum += &format!(" + {coefficient:e}");
            for _ in 0..random.random_range(1..3) {
                // A mean time between failures divides.
                let (at, divides) =
                    (random.random_range(0..factors.len()), random.random_bool(0.2));
                powers[at] += if divides { -1 } else { 1 };
                sum += &format!(" {} p{at}", if divides { '/' } else { '*' });
            }
            terms.push(Monomial { coefficient, powers });
        }
        text += &format!("link = {{ from = 'a', to = 'b', unavailability = '{sum}' }}");
        let variances =
            factors.iter().map(|factor| (factor.ln() / 1.644_853_627).powi(2)).collect();
        (Self { variances, terms }, text)
    }

    fn mean_of(&self, term: &Monomial) -> f64 {
        let powers = term.powers.iter().zip(&self.variances);
        term.coefficient
            * powers
                .map(|(power, variance)| f64::from(power * (power - 1)) * variance / 2.0)
                .sum::<f64>()
                .exp()
    }

    /// The variance of its mean given the parameters that `is_given`.
    fn variance(&self, is_given: impl Fn(usize) -> bool) -> f64 {
        let covariance = |one: &Monomial, other: &Monomial| {
            let given = (0..self.variances.len()).filter(|&at| is_given(at));
            let shared: f64 = given
                .map(|at| f64::from(one.powers[at] * other.powers[at]) * self.variances[at])
                .sum();
            self.mean_of(one) * self.mean_of(other) * shared.exp_m1()
        };
        self.terms
            .iter()
            .flat_map(|one| self.terms.iter().map(move |other| (one, other)))
            .map(|(one, other)| covariance(one, other))
            .sum()
    }
}

/// How many figures a model has, and how many lie outside their own errors.
fn misses(seed: u64) -> [usize; 2] {
    let (model, text) = Posynomial::random(&mut Generator::seed_from_u64(seed));
    let (mut query, mut options) = (UncertaintyQuery::default(), Options::default());
    (query.rows.measure, options.seed) = (Some("unavailability".into()), seed);
    options.trials = std::env::var("FIBERCUT_MODELS").is_err().then_some(8192);
    let found = fibercut::uncertainty(&Scenario::parse(&text).unwrap(), &query, &options).unwrap();
    let (spread, variance) = (&found.results[0], model.variance(|_| true));
    let mean: f64 = model.terms.iter().map(|term| model.mean_of(term)).sum();
    let mut missed = usize::from((spread.mean / mean - 1.0).abs() > spread.mean_error + 1e-6);
    for driver in &found.drivers {
        let own: usize = driver.parameter[1..].parse().unwrap();
        let share = if variance > 0.0 { model.variance(|at| at == own) / variance } else { 0.0 };
        missed += usize::from((driver.share - share).abs() > driver.share_error + 1e-4);
    }
    [1 + found.drivers.len(), missed]
}

/// If each error holds at 95%, more than an eighth of some 180 figures miss with a chance below 1e-3,
/// even though those of one model are not independent.
#[test]
fn the_errors_of_means_and_shares_hold() {
    let models = std::env::var("FIBERCUT_MODELS").map_or(40, |count| count.parse().unwrap());
    let counts: Vec<_> = (0..models).into_par_iter().map(misses).collect();
    let [figures, missed] = [0, 1].map(|at| counts.iter().map(|count| count[at]).sum::<usize>());
    println!("{missed} of {figures} figures lie outside their errors");
    assert!(8 * missed <= figures);
}
