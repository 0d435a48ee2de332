//! A response surface: the logarithm of each output as a polynomial in those of the parameters.
//! Beyond the range that it was fitted to, it goes on in a straight line.

use fibercut_model::stats::{LeastSquares, dot};

use super::draws::{End, Limits, Parameter, Solved};

/// No polynomial with more terms than this is fitted.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const MOST_TERMS: usize = 130;
/// The fitted points have normal scores with this standard deviation, as a share of the reach.
pub(super) const SPREAD: f64 = 1.0 / 3.0;
/// Past its radius, the surface goes on along the line from this share of the radius to the radius.
const INNER: f64 = 0.8;
/// A light tail is followed so far past the fitted range, and is level from there on.
const MOST_SCALED: f64 = 1.1;
/// Predicting the outermost points magnifies noise, and the worst of hundreds of rows has to pass.
pub(super) const NOISE_FACTOR: f64 = 2.5;

pub(super) struct ResponseSurface {
    /// By parameter.
    scales: Vec<LogScale>,
    /// Beyond this distance from the middle, in the scales of the heavy-tailed parameters, there were
    /// too few points to hold a polynomial in check.
    radius: f64,
    /// The power of each parameter in each term.
    terms: Vec<Vec<u8>>,
    /// By output.
    pub fits: Vec<OutputFit>,
}

/// Puts a parameter's logarithm from -1 to 1 over the range that is fitted.
#[derive(Clone, Copy)]
struct LogScale {
    middle: f64,
    half_width: f64,
    has_heavy_tails: bool,
}

pub(super) struct OutputFit {
    /// The weights of the terms, by `End`. Without limits, there are only those of the value. They
    /// are empty for a figure that is always 0.
    weights: Vec<Vec<f64>>,
    pub limits: Limits,
    /// The typical error of a value, as a share of it.
    pub error: f64,
    pub in_tails: Misjudged,
}

/// The shares of an output's mean and of its variance that the surface gets wrong in the tails.
#[derive(Clone, Copy, Default)]
pub(super) struct Misjudged {
    pub mean: f64,
    pub variance: f64,
}

impl Misjudged {
    /// What that can do to a Sobol index, in which it adds to both parts of a ratio.
    pub fn of_a_share(self) -> f64 {
        self.variance / 2.0
    }
}

/// All ways to share at most `degree` among the parameters, unless there are too many.
fn terms(parameters: usize, degree: usize) -> Option<Vec<Vec<u8>>> {
    (0..parameters).try_fold(vec![Vec::new()], |terms: Vec<Vec<u8>>, _| {
        let longer = terms.iter().flat_map(|term| {
            (0..=degree as u8 - term.iter().sum::<u8>())
                .map(move |power| [&term[..], &[power]].concat())
        });
        Some(Vec::from_iter(longer)).filter(|terms| terms.len() <= MOST_TERMS)
    })
}

impl OutputFit {
    /// `None` unless each point is predicted from the others within the tolerance and its noise.
    fn new(
        squares: &LeastSquares,
        solved: &[Solved],
        output: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let mut fit = Self {
            weights: Vec::new(),
            limits: Limits::default(),
            error: 0.0,
            in_tails: Misjudged::default(),
        };
        solved.iter().for_each(|solved| fit.limits.add(solved.limits(output)));
        let noise = solved.iter().map(|solved| f64::from(solved.noise[output]).powi(2));
        let noise = (noise.sum::<f64>() / solved.len() as f64).sqrt();
        let ends = if fit.limits.are_any() { 3 } else { 1 };
        for end in [End::Value, End::Lower, End::Upper].into_iter().take(ends) {
            let logarithms =
                Vec::from_iter(solved.iter().map(|solved| solved.get(output, end).ln()));
            let (weights, error) = match logarithms.iter().all(|&value| value == f64::NEG_INFINITY)
            {
                true => Default::default(),
                false => squares.fit(&logarithms),
            };
            (error <= tolerance + NOISE_FACTOR * noise).then_some(())?;
            fit.weights.push(weights);
            fit.error = fit.error.max(error);
        }
        Some(fit)
    }
}

impl ResponseSurface {
    /// One that is not fitted yet, for normal scores up to `reach`. `None` if it would have too many
    /// terms, or a parameter is not always positive.
    pub fn new(parameters: &[Parameter], reach: f64, degree: usize) -> Option<Self> {
        let scale = |parameter: &Parameter| {
            let [least, most] = [-reach, reach].map(|score| parameter.distribution.at_score(score));
            (least > 0.0).then(|| LogScale {
                middle: (least * most).ln() / 2.0,
                half_width: ((most / least).ln() / 2.0).max(1e-9),
                has_heavy_tails: parameter.distribution.sigma().is_some(),
            })
        };
        let scales: Vec<_> = parameters.iter().map(scale).collect::<Option<_>>()?;
        let heavy = scales.iter().filter(|scale| scale.has_heavy_tails).count();
        let radius = (1.0 + heavy.saturating_sub(1) as f64 * SPREAD * SPREAD).sqrt();
        Some(Self { terms: terms(scales.len(), degree)?, scales, radius, fits: Vec::new() })
    }

    pub fn points_needed(&self) -> usize {
        3 * self.terms.len() + 24
    }

    /// `None` unless it predicts each of the solved points from the others, for all `outputs`.
    pub fn fitted(
        self,
        points: &[Vec<f64>],
        solved: &[Solved],
        outputs: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let rows: Vec<_> = points.iter().map(|point| self.terms_at(point)).collect();
        let columns = (0..self.terms.len()).map(|at| rows.iter().map(|row| row[at]).collect());
        let squares = LeastSquares::new(columns.collect());
        let fits = (0..outputs).map(|output| OutputFit::new(&squares, solved, output, tolerance));
        Some(Self { fits: fits.collect::<Option<_>>()?, ..self })
    }

    pub fn terms_at(&self, point: &[f64]) -> Vec<f64> {
        let scaled = point.iter().zip(&self.scales);
        let scaled = Vec::from_iter(
            scaled.map(|(value, scale)| (value.ln() - scale.middle) / scale.half_width),
        );
        let heavy = scaled.iter().zip(&self.scales).filter(|(_, scale)| scale.has_heavy_tails);
        let distance = heavy.map(|(scaled, _)| scaled * scaled).sum::<f64>().sqrt() / self.radius;
        if distance <= 1.0 {
            return self.powers(&scaled, 1.0);
        }
        let [edge, inner] = [1.0, INNER].map(|share| self.powers(&scaled, share / distance));
        let onwards =
            |(edge, inner): (f64, f64)| edge + (edge - inner) * (distance - 1.0) / (1.0 - INNER);
        edge.into_iter().zip(inner).map(onwards).collect()
    }

    /// The terms at a scaled point, with its heavy-tailed parameters drawn in by the factor `shrink`.
    fn powers(&self, scaled: &[f64], shrink: f64) -> Vec<f64> {
        let power =
            |((&scaled, scale), &power): ((&f64, &LogScale), &u8)| match scale.has_heavy_tails {
                true => (scaled * shrink).powi(power.into()),
                false => scaled.clamp(-MOST_SCALED, MOST_SCALED).powi(power.into()),
            };
        let term =
            |powers: &Vec<u8>| scaled.iter().zip(&self.scales).zip(powers).map(power).product();
        self.terms.iter().map(term).collect()
    }

    /// Of an output, given the terms at a point.
    pub fn value(&self, output: usize, end: End, terms: &[f64]) -> f64 {
        let all = &self.fits[output].weights;
        let weights = all.get(end as usize).unwrap_or(&all[0]);
        // No output is near this large, and its square is still finite.
        if weights.is_empty() { 0.0 } else { dot(weights, terms).min(300.0).exp() }
    }
}
