//! A response surface: the logarithm of each output as a polynomial in those of the parameters.
//!
//! It is fitted to points that lie wider than the draws do, and used only if it predicts each of
//! them well from the others. The fit also averages out the noise of sampled values.

use super::draws::UncertainModel;
use crate::base::budget::Work;
use crate::stats::{LeastSquares, dot, stretched};

const MOST_TERMS: usize = 130;
const MOST_DEGREE: usize = 9;
/// The fitted points are so many times as far out as the draws, up to a normal score of `REACH`.
const STRETCH: f64 = 1.4;
const REACH: f64 = 4.2;
/// The error that the fit may have, beyond that of the values themselves.
const TOLERANCE: f64 = 0.005;
/// Predicting the outermost points magnifies noise, and the worst of hundreds of rows has to pass.
const NOISE_FACTOR: f64 = 2.5;

pub(super) struct ResponseSurface {
    /// By parameter: the middle of its logarithm, and its reach on each side.
    scales: Vec<(f64, f64)>,
    /// The power of each parameter in each term.
    terms: Vec<Vec<u8>>,
    /// By output: the weights of the terms, or none if it is always 0, and its error.
    pub fits: Vec<(Vec<f64>, f64)>,
}

/// All ways to share at most `degree` among the parameters, unless there are too many.
fn terms(parameters: usize, degree: usize) -> Option<Vec<Vec<u8>>> {
    (0..parameters).try_fold(vec![Vec::new()], |terms: Vec<Vec<u8>>, _| {
        let longer = terms.iter().flat_map(|it| {
            (0..=degree as u8 - it.iter().sum::<u8>())
                .map(move |power| [&it[..], &[power]].concat())
        });
        Some(Vec::from_iter(longer)).filter(|terms| terms.len() <= MOST_TERMS)
    })
}

impl ResponseSurface {
    /// With the number of points that it solved, and their work.
    pub fn fit(model: &UncertainModel, budget: Work) -> (Option<Self>, usize, Work) {
        let count = model.parameters.len();
        let ends = [1e-9, 1.0 - 1e-9]
            .map(|level| model.point(std::iter::repeat(stretched(level, 1.0, REACH))));
        let scales: Vec<_> = ends[0]
            .iter()
            .zip(&ends[1])
            .map(|(a, b)| ((a * b).ln() / 2.0, ((b / a).ln() / 2.0).max(1e-9)))
            .collect();
        let (mut points, mut solved, mut work) = (Vec::new(), Vec::new(), 0);
        let are_positive = ends[0].iter().all(|&least| least > 0.0);
        for terms in
            (2..=MOST_DEGREE).map_while(|degree| terms(count, degree)).filter(|_| are_positive)
        {
            let point = |draw| {
                model.point(
                    model
                        .levels(1, super::draws::REPLICATES * draw)
                        .map(|it| stretched(it, STRETCH, REACH)),
                )
            };
            let more: Vec<_> = (points.len()..3 * terms.len() + 24).map(point).collect();
            let (found, spent) = model.solve(&more, points.len());
            points.extend(more);
            solved.extend(found.into_iter().map_while(Result::ok));
            work += spent;
            if solved.len() < points.len() {
                break;
            }
            let mut surface = Self { scales: scales.clone(), terms, fits: Vec::new() };
            let rows: Vec<_> = points.iter().map(|point| surface.terms_at(point)).collect();
            let squares = LeastSquares::new(
                (0..surface.terms.len()).map(|at| rows.iter().map(|it| it[at]).collect()).collect(),
            );
            let fit = |at: usize| {
                if solved.iter().all(|it| it.values[at] == 0.0 && it.noise[at] == 0.0) {
                    return Some((Vec::new(), 0.0));
                }
                let noise = (solved.iter().map(|it| it.noise[at].powi(2)).sum::<f64>()
                    / solved.len() as f64)
                    .sqrt();
                let (weights, error) =
                    squares.fit(&Vec::from_iter(solved.iter().map(|it| it.values[at].ln())));
                (error <= TOLERANCE + NOISE_FACTOR * noise).then_some((weights, error))
            };
            if let Some(fits) = (0..model.rows.len()).map(fit).collect() {
                surface.fits = fits;
                return (Some(surface), solved.len(), work);
            } else if work > budget {
                break;
            }
        }
        (None, solved.len(), work)
    }

    pub fn terms_at(&self, point: &[f64]) -> Vec<f64> {
        let scaled = point
            .iter()
            .zip(&self.scales)
            .map(|(value, (middle, reach))| ((value.ln() - middle) / reach).clamp(-1.1, 1.1));
        let scaled: Vec<_> = scaled.collect();
        self.terms
            .iter()
            .map(|powers| {
                scaled.iter().zip(powers).map(|(it, &power)| it.powi(power.into())).product()
            })
            .collect()
    }

    /// Of an output, given the terms at a point.
    pub fn value(&self, output: usize, terms: &[f64]) -> f64 {
        let weights = &self.fits[output].0;
        if weights.is_empty() { 0.0 } else { dot(weights, terms).exp() }
    }
}
