//! The draws so far, and what they say of each row.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::error::{Error, Result};
use fibercut_base::sorting::CompactSort;
use rayon::prelude::*;

use super::draws::{End, Limits, MOST_DRAWS, Parameter, Point, Solved, UncertainModel};
use super::figures::{Summary, summarise};
use super::response::{Misjudged, ResponseSurface};
use super::shares::{Bins, SobolIndex};
use crate::results::{Driver, LimitedBy, MeasureValue, Spread, SpreadFigures};

/// Limits that move no figure by this share are not reported.
const UNNOTICED: f64 = 1e-3;

/// What the valid draws gave, in their order.
enum Outcomes {
    Solved(Vec<Solved>),
    /// With the surface's terms at each draw.
    Interpolated(ResponseSurface, Vec<Vec<f64>>),
}

pub(super) struct DrawSample<'a> {
    model: &'a UncertainModel<'a>,
    /// Valid or not.
    pub count: usize,
    points: Vec<Point>,
    outcomes: Outcomes,
    invalid_weight: f64,
    /// That of the likeliest draw that made no valid scenario, with the draw's weight.
    pub error: Option<(f64, Error)>,
}

/// What the draws say of one row.
pub(super) struct RowFindings {
    pub spread: Spread,
    /// The largest share first.
    pub drivers: Vec<Driver>,
    /// The parts of the errors of the mean and the worst share that more draws would shrink.
    pub mean_error: f64,
    pub share_error: f64,
    pub misjudged: Misjudged,
}

impl<'a> DrawSample<'a> {
    /// Without a surface, each draw is solved.
    pub fn new(model: &'a UncertainModel, surface: Option<ResponseSurface>) -> Self {
        let outcomes = match surface {
            Some(surface) => Outcomes::Interpolated(surface, Vec::new()),
            None => Outcomes::Solved(Vec::new()),
        };
        Self { model, count: 0, points: Vec::new(), outcomes, invalid_weight: 0.0, error: None }
    }

    pub fn is_interpolated(&self) -> bool {
        matches!(self.outcomes, Outcomes::Interpolated(..))
    }

    /// Makes so many more draws, or fewer after a halt. Returns the work.
    pub fn add(&mut self, more: usize) -> Work {
        let numbers = (self.count..self.count + more).into_par_iter();
        let points: Vec<_> = numbers.map(|draw| self.model.point(draw)).collect();
        let all = match &mut self.outcomes {
            Outcomes::Solved(all) => all,
            Outcomes::Interpolated(surface, terms) => {
                terms.par_extend(points.par_iter().map(|point| surface.terms_at(&point.values)));
                self.points.extend(points);
                self.count += more;
                return 2000 * more as Work;
            }
        };
        let values = Vec::from_iter(points.iter().map(|point| &*point.values));
        let (solved, work) = self.model.solve(&values, MOST_DRAWS + self.count);
        self.count += solved.len();
        for (point, solved) in points.into_iter().zip(solved) {
            match solved {
                Ok(solved) => {
                    all.push(solved);
                    self.points.push(point);
                }
                Err(error) => {
                    self.invalid_weight += point.weight;
                    self.error.take_if(|(weight, _)| *weight < point.weight);
                    self.error.get_or_insert((point.weight, error));
                }
            }
        }
        work
    }

    /// The probability that the parameters make no valid scenario.
    pub fn invalid_share(&self) -> f64 {
        let valid: f64 = self.points.iter().map(|point| point.weight).sum();
        self.invalid_weight / (self.invalid_weight + valid)
    }

    /// Fails unless most of the draws are valid.
    pub fn check(&self) -> Result<()> {
        match &self.error {
            Some((_, error)) if self.invalid_share() >= 0.5 => {
                Err(error.clone().within("most draws of the parameters are not valid"))
            }
            _ if self.points.is_empty() => Err(Error::system(
                "it was stopped before one draw was solved",
                "give it more time, or pick a row with --subject",
            )),
            _ => Ok(()),
        }
    }

    /// By row, and the work. `targets` are by row too.
    pub fn findings(&self, targets: &[Option<f64>]) -> (Vec<RowFindings>, Work) {
        let (rows, parameters) = (targets.len(), self.model.parameters.len());
        let bins = Bins::new(&self.points, parameters);
        let of_row = |(at, &target)| self.of_row(at, target, &bins);
        let work = (rows * self.count * (80 + 4 * parameters)) as Work;
        (targets.par_iter().enumerate().map(of_row).collect(), work)
    }

    /// By valid draw.
    fn values(&self, at: usize, end: End) -> Vec<f64> {
        let row = self.model.rows[at];
        match &self.outcomes {
            Outcomes::Solved(all) => {
                all.iter().map(|solved| row.value(solved.get(at, end))).collect()
            }
            Outcomes::Interpolated(surface, all) => {
                all.iter().map(|terms| row.value(surface.value(at, end, terms))).collect()
            }
        }
    }

    /// A row's limits, and the typical error of one draw's value as a share of it.
    fn doubts(&self, at: usize) -> (Limits, f64) {
        let all = match &self.outcomes {
            Outcomes::Solved(all) => all,
            Outcomes::Interpolated(surface, _) => {
                return (surface.fits[at].limits, surface.fits[at].error);
            }
        };
        let (mut limits, mut squares, mut weight) = (Limits::default(), 0.0, 0.0);
        for (solved, point) in all.iter().zip(&self.points) {
            limits.add(solved.limits(at));
            squares += point.weight * f64::from(solved.noise[at]).powi(2);
            weight += point.weight;
        }
        (limits, (squares / weight).sqrt())
    }

    fn of_row(&self, at: usize, target: Option<f64>, bins: &Bins) -> RowFindings {
        let (row, values, (limits, noise)) =
            (self.model.rows[at], self.values(at, End::Value), self.doubts(at));
        let Summary { figures, mean_error, quantile_error } =
            summarise(&self.points, &values, target);
        // The errors are shares of the output, and the row may be a total less that.
        let scale = row
            .subtracted_from
            .map_or(1.0, |total| (total - figures.mean) / figures.mean.max(f64::MIN_POSITIVE));
        let (misjudged, of_fit) = match &self.outcomes {
            Outcomes::Solved(_) => (Misjudged::default(), 0.0),
            Outcomes::Interpolated(surface, _) => {
                let misjudged = surface.fits[at].in_tails;
                (misjudged, ((noise + misjudged.mean) * scale).min(1e9))
            }
        };
        let SpreadFigures { mean, p5, p50, p95, meets_target } = figures;
        let mut spread = Spread {
            measure: row.measure.clone(),
            subject: row.subject.clone(),
            mean,
            p5,
            p50,
            p95,
            meets_target,
            mean_error: mean_error + of_fit,
            quantile_error,
            noise,
            limited_by: None,
            lower: None,
            upper: None,
        };
        if limits.are_any() {
            let ends = [End::Lower, End::Upper]
                .map(|end| summarise(&self.points, &self.values(at, end), target));
            allow_for(limits, &mut spread, figures, ends.map(|end| end.figures));
        }
        let indices = bins.indices(&values, mean, noise * scale);
        // A single parameter has all of the variance, whatever that is.
        let of_tails = if indices.len() > 1 { misjudged.of_a_share() } else { 0.0 };
        let has_shares = !spread.mean.is_nan();
        let driver = |(parameter, index): (&Parameter, &SobolIndex)| Driver {
            measure: row.measure.clone(),
            subject: row.subject.clone(),
            parameter: parameter.name.clone(),
            share: if has_shares { index.share } else { 0.0 },
            share_error: if has_shares {
                (index.error + index.noise + of_tails).min(1.0)
            } else {
                1.0
            },
        };
        let mut drivers: Vec<_> = self.model.parameters.iter().zip(&indices).map(driver).collect();
        drivers.compact_sort_by(|a, b| b.share.total_cmp(&a.share));
        let share_error = indices.iter().map(|index| index.error).fold(0.0, f64::max);
        RowFindings { spread, drivers, mean_error, share_error, misjudged }
    }
}

/// Gives a row the bounds on its figures, from those with every draw at each end of its range.
fn allow_for(
    limits: Limits,
    spread: &mut Spread,
    own: SpreadFigures,
    [low, high]: [SpreadFigures; 2],
) {
    let moves = |end: SpreadFigures| {
        let is_off = |(end, own): (f64, f64)| (end - own).abs() > UNNOTICED * own;
        let chances = end.meets_target.zip(own.meets_target);
        end.values().into_iter().zip(own.values()).any(is_off)
            || chances.is_some_and(|(end, own)| (end - own).abs() > UNNOTICED)
    };
    let of_rain = match (moves(low), moves(high)) {
        (false, false) => return,
        (true, false) => LimitedBy::RainFloor,
        (false, true) => LimitedBy::RainCeiling,
        (true, true) => LimitedBy::RainFloorAndCeiling,
    };
    spread.limited_by = limits.hazard.map(|hazard| match hazard {
        LimitedBy::RainFloor | LimitedBy::RainCeiling | LimitedBy::RainFloorAndCeiling
            if !limits.is_unsolved =>
        {
            of_rain
        }
        LimitedBy::RainFloor
        | LimitedBy::RainCeiling
        | LimitedBy::RainFloorAndCeiling
        | LimitedBy::DiskGrid
        | LimitedBy::HazardWithCapacity => hazard,
    });
    let [lower, upper] = [f64::min, f64::max].map(|pick| low.combined(high, pick));
    (spread.lower, spread.upper, spread.meets_target) =
        (Some(lower), Some(upper), lower.meets_target);
    let figures = [&mut spread.mean, &mut spread.p5, &mut spread.p50, &mut spread.p95];
    for ((figure, lower), upper) in figures.into_iter().zip(lower.values()).zip(upper.values()) {
        let bounds = Bounds { lower, upper };
        let has_value = !limits.is_unsolved || MeasureValue::within(bounds).value().is_some();
        *figure = if has_value { bounds.clamp(*figure) } else { f64::NAN };
    }
}
