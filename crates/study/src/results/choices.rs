//! What `compare`, `optimise` and `uncertainty` find. The field names are those of their JSON.
//!
//! A figure of which only wide bounds are known is NaN, and `null` in JSON.

use fibercut_base::bounds::Bounds;
use fibercut_base::caveats::Caveats;
use fibercut_base::control::StoppedBy;
use fibercut_model::Measure;
use fibercut_model::stats::Confidence;
use serde::Serialize;

use super::rows::LimitedBy;

/// How some designs differ from a first one. With `serde`, this is the JSON of `fibercut compare`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of the JSON form.
    pub format: u32,
    /// The seed that reproduces it.
    pub seed: u64,
    /// The level of the intervals.
    pub confidence: Confidence,
    /// The first is the base.
    pub designs: Vec<ComparedDesign>,
    /// For each later design, the rows that it shares with the base.
    pub differences: Vec<Difference>,
    /// What was assumed or noticed.
    pub notes: Vec<String>,
    /// What to beware of, and what to try next.
    pub warnings: Vec<String>,
    #[serde(skip)]
    #[doc(hidden)]
    pub caveats: Caveats,
}

impl Comparison {
    #[doc(hidden)]
    pub fn new(seed: u64, confidence: Confidence, caveats: Caveats) -> Self {
        Self {
            format: 1,
            seed,
            confidence,
            designs: Vec::new(),
            differences: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            caveats,
        }
    }

    #[doc(hidden)]
    pub fn add_design(&mut self, scenario: String, cost: f64) {
        self.designs.push(ComparedDesign { scenario, cost });
    }
}

/// One of the designs that are compared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ComparedDesign {
    /// Its name, which no other has.
    pub scenario: String,
    /// Its own `cost` and that of the options that it buys.
    pub cost: f64,
}

/// One row of a design against the base.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The design's name.
    pub scenario: String,
    /// What is measured.
    pub measure: Measure,
    /// A service, a class of services, or `"network"`.
    pub subject: String,
    /// The row in the base. Like the next two, it is NaN if only wide bounds are known.
    pub base: f64,
    /// The row in this design.
    pub value: f64,
    /// `value` less `base`.
    pub difference: f64,
    /// The lower end of the difference's interval. It equals the difference if that is exact.
    pub lower: f64,
    /// The upper end of that interval.
    pub upper: f64,
    /// Where the interval comes from.
    pub method: DifferenceMethod,
    /// Whether the interval's level is not guaranteed.
    pub approximate: bool,
    /// Why sampling ended, if that was before the precision was reached.
    pub stopped_by: Option<StoppedBy>,
    /// Set if a hazard is known only within bounds. Only the interval allows for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
}

impl Difference {
    #[doc(hidden)]
    pub fn exactly(measure: &Measure, subject: &str, base: f64, value: f64) -> Self {
        let (measure, subject, difference) = (measure.clone(), subject.into(), value - base);
        let (scenario, method) = (String::new(), DifferenceMethod::Exact);
        Self {
            scenario,
            measure,
            subject,
            base,
            value,
            difference,
            lower: difference,
            upper: difference,
            method,
            approximate: false,
            stopped_by: None,
            limited_by: None,
        }
    }
}

/// Where the interval of a [`Difference`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DifferenceMethod {
    /// Both values are exact.
    Exact,
    /// Bounds on both, which always hold.
    Bounds,
    /// Each design was sampled by itself.
    Separate,
    /// Both were evaluated in the same trials.
    Paired,
}

/// What to buy. With `serde`, this is the JSON of `fibercut optimise`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The seed that reproduces it.
    pub seed: u64,
    /// The measure that is made least.
    pub measure: Measure,
    /// Its subject.
    pub subject: String,
    /// The most that may be spent.
    pub spend: Option<f64>,
    /// The value to reach.
    pub target: Option<f64>,
    /// How many options there are.
    pub options: usize,
    /// The best choice that was found.
    pub best: Choice,
    /// No choice within the spend has a lower value. With a target, none that meets it costs less.
    pub bound: f64,
    /// The most by which a better choice could beat `best`, as a share of its value or cost.
    pub gap: f64,
    /// The choices that no cheaper one matches, from buying nothing up to `best`.
    pub front: Vec<Choice>,
    /// What buying the best next option each time came to, by gain or by gain for its cost.
    pub greedy: Option<Choice>,
    /// A choice that may be better than `best`, since too little is known of the two to tell.
    pub rival: Option<Choice>,
    /// What each option of `best` costs.
    #[serde(skip)]
    #[doc(hidden)]
    pub prices: Vec<f64>,
    /// Set if the search was cut short.
    pub stopped_by: Option<StoppedBy>,
    /// What was assumed or noticed.
    pub notes: Vec<String>,
    /// What to beware of, and what to try next.
    pub warnings: Vec<String>,
    #[serde(skip)]
    #[doc(hidden)]
    pub caveats: Caveats,
}

/// Some options, and what buying them gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// Their ids, in the order of the scenario.
    pub options: Vec<String>,
    /// What they cost together.
    pub cost: f64,
    /// The row with them. It is NaN if only wide bounds are known.
    pub value: f64,
    /// The lower end of the value's interval or bounds. It equals the value if that is exact.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// Whether it is shown that no better choice exists.
    pub proved: bool,
    /// Set if a hazard is known only within bounds. Only `lower` and `upper` allow for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
}

impl Choice {
    #[doc(hidden)]
    pub fn range(&self) -> Bounds {
        Bounds { lower: self.lower, upper: self.upper }
    }
}

/// What doubt in the data does to the rows. With `serde`, this is the JSON of `fibercut uncertainty`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The seed that reproduces it.
    pub seed: u64,
    /// The draws of the parameters.
    pub draws: u64,
    /// Those that gave no valid scenario and are left out, each counted by its weight.
    pub invalid_draws: u64,
    /// How often the model was solved. With fewer than the draws, the rest were interpolated.
    pub solved: u64,
    /// The value that a row has to stay within.
    pub target: Option<f64>,
    /// One for each row.
    pub results: Vec<Spread>,
    /// Row by row, with the largest share first.
    pub drivers: Vec<Driver>,
    /// Why drawing ended.
    pub stopped_by: StoppedBy,
    /// What was assumed or noticed.
    pub notes: Vec<String>,
    /// What to beware of, and what to try next.
    pub warnings: Vec<String>,
    #[serde(skip)]
    #[doc(hidden)]
    pub caveats: Caveats,
}

/// The distribution of one row over the uncertain parameters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// What is measured.
    pub measure: Measure,
    /// A service, a class of services, or `"network"`.
    pub subject: String,
    /// The mean.
    pub mean: f64,
    /// The 5th percentile.
    pub p5: f64,
    /// The median.
    pub p50: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The probability that the row is within the target. Where there are bounds, it is the lower.
    pub meets_target: Option<f64>,
    /// How far the mean may be off, as a share of it, at 95%.
    pub mean_error: f64,
    /// How far the percentiles may be off for want of draws, as a share of them, at 95%.
    pub quantile_error: f64,
    /// The typical error of one draw's value, from sampling or interpolating, as a share of it.
    pub noise: f64,
    /// Set if, in some draws, a hazard is known only within bounds. Only `lower` and `upper` allow
    /// for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
    /// The least that each figure can be, if some draws are known only within bounds. Unless a
    /// hazard is the cause, a figure above whose bounds are wide is NaN.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<SpreadFigures>,
    /// The most that each can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<SpreadFigures>,
}

impl Spread {
    /// The least and the most that each figure can be.
    #[doc(hidden)]
    pub fn ends(&self) -> [SpreadFigures; 2] {
        let Self { mean, p5, p50, p95, meets_target, .. } = *self;
        let own = SpreadFigures { mean, p5, p50, p95, meets_target };
        [self.lower, self.upper].map(|end| end.unwrap_or(own))
    }
}

/// The figures of a [`Spread`], or a bound on each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpreadFigures {
    /// The mean.
    pub mean: f64,
    /// The 5th percentile.
    pub p5: f64,
    /// The median.
    pub p50: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The probability that the row is within the target.
    pub meets_target: Option<f64>,
}

impl SpreadFigures {
    /// Those that are values of the row.
    #[doc(hidden)]
    pub fn values(self) -> [f64; 4] {
        [self.mean, self.p5, self.p50, self.p95]
    }

    pub(crate) fn combined(self, other: Self, pick: fn(f64, f64) -> f64) -> Self {
        Self {
            mean: pick(self.mean, other.mean),
            p5: pick(self.p5, other.p5),
            p50: pick(self.p50, other.p50),
            p95: pick(self.p95, other.p95),
            meets_target: self.meets_target.zip(other.meets_target).map(|(a, b)| pick(a, b)),
        }
    }
}

/// How much of a row's variance one parameter accounts for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Driver {
    /// The row's measure.
    pub measure: Measure,
    /// The row's subject.
    pub subject: String,
    /// The parameter's name.
    pub parameter: String,
    /// Its first-order Sobol index.
    pub share: f64,
    /// How far the share may be off either way, at 95%. It is 1 if nothing is known of it.
    pub share_error: f64,
}
