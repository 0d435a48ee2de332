//! From tallied scores, which lie from 0 to 1, to an output's estimate and interval.

use fibercut_base::bounds::Bounds;
use fibercut_model::stats::{Confidence, Interval, Populations, RawEstimate, Sample};

use crate::search::ROUNDING;

/// No budget allows the trials to grow by this factor.
const MOST_GROWTH: f64 = 1e9;

/// A score of 0 stands for the value `floor`, and a score of 1 for `floor + width`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoreRange {
    pub floor: f64,
    pub width: f64,
}

impl From<Bounds> for ScoreRange {
    fn from(range: Bounds) -> Self {
        Self { floor: range.lower, width: range.upper - range.lower }
    }
}

impl ScoreRange {
    pub fn interval(self, sample: Sample, confidence: Confidence) -> Interval {
        let interval = sample.interval(confidence).map(|mean| self.floor + self.width * mean);
        // Whole numbers are exact; anything else was added up in floating point.
        let rounding =
            if self.floor.fract() == 0.0 && self.width.fract() == 0.0 { 0.0 } else { ROUNDING };
        Interval::around(interval.estimate, interval.bounds().widened(rounding))
    }
}

/// The stratum that multilevel splitting samples.
#[derive(Clone, Debug)]
pub struct SplittingStratum {
    pub populations: Box<Populations>,
    /// The populations' estimate is multiplied by this before it is added to the output.
    pub width: f64,
}

/// What the trials so far say of one output.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub sample: Sample,
    pub score_range: ScoreRange,
    /// A second stratum, for the states that `sample` does not cover.
    pub rest: Option<SplittingStratum>,
    /// The most that the states which are never drawn can add.
    pub omitted: f64,
    /// Hard bounds, which hold whatever the trials gave.
    pub bounds: Bounds,
}

impl Measurement {
    pub fn new(sample: Sample, score_range: ScoreRange) -> Self {
        Self { sample, score_range, rest: None, omitted: 0.0, bounds: Bounds::UNKNOWN }
    }

    pub fn interval(&self, confidence: Confidence) -> Interval {
        let drawn = self.of_drawn_states(confidence);
        Interval { upper: drawn.upper + self.omitted, ..drawn }.within(self.bounds)
    }

    pub fn raw_estimate(&self) -> RawEstimate {
        let ScoreRange { floor, width } = self.score_range;
        let first = match width > 0.0 {
            true => self.sample.raw_estimate().linear(floor, width),
            false => RawEstimate { value: floor, standard_error: 0.0 },
        };
        self.rest.as_ref().map_or(first, |SplittingStratum { populations, width }| {
            first.plus(populations.scores.raw_estimate().linear(0.0, populations.unit * width))
        })
    }

    fn of_drawn_states(&self, confidence: Confidence) -> Interval {
        let first = self.score_range.interval(self.sample, confidence);
        self.rest.as_ref().map_or(first, |SplittingStratum { populations, width }| {
            first.plus(populations.interval(confidence).map(|share| share * width))
        })
    }

    /// The measurement of the output multiplied by `factor`.
    pub fn times(mut self, factor: f64) -> Self {
        self.score_range = ScoreRange {
            floor: self.score_range.floor * factor,
            width: self.score_range.width * factor,
        };
        self.rest.iter_mut().for_each(|rest| rest.width *= factor);
        (self.omitted, self.bounds) = (self.omitted * factor, self.bounds.times(factor));
        self
    }

    /// The factor by which the trials must grow to bring the half-width down to `wanted`.
    pub fn growth_for(&self, half_width: f64, wanted: f64, confidence: Confidence) -> f64 {
        let Self { sample, score_range, rest, omitted, bounds } = self;
        if rest.is_none() {
            let is_plain = *omitted == 0.0 && *bounds == Bounds::UNKNOWN;
            let drawn =
                if is_plain { half_width } else { self.of_drawn_states(confidence).half_width() };
            let wanted = (wanted - omitted / 2.0).max(0.0);
            return sample.growth_for(
                drawn / score_range.width,
                wanted / score_range.width,
                confidence,
            );
        }
        // The allowance for unseen outages has no simple formula, so the factor is found by
        // bisection.
        let (mut low, mut high) = (1.0, MOST_GROWTH);
        for _ in 0..if half_width > wanted { 10 } else { 0 } {
            let (middle, mut grown) = (f64::sqrt(low * high), self.clone());
            grown.sample = sample.grown(middle);
            grown
                .rest
                .iter_mut()
                .for_each(|rest| rest.populations.scores = rest.populations.scores.grown(middle));
            let is_wide = grown.interval(confidence).half_width() > wanted;
            *(if is_wide { &mut low } else { &mut high }) = middle;
        }
        low
    }
}
