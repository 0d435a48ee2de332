//! A lower and an upper bound on a value.

/// The relative width within which bounds count as an exact value.
pub const TIGHT: f64 = 1e-11;
/// A relative width of about ±20%.
const ROUGH: f64 = 0.5;
const TIE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<T = f64> {
    pub lower: T,
    pub upper: T,
}

impl Bounds {
    /// All that is known of any measure: it is not negative.
    pub const UNKNOWN: Self = Self::up_to(f64::INFINITY);

    pub const fn exactly(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub const fn up_to(upper: f64) -> Self {
        Self { lower: 0.0, upper }
    }

    /// A sum of some terms, and the most that those left out can add to it.
    pub fn with_slack(lower: f64, slack: f64) -> Self {
        Self { lower, upper: lower + slack }
    }

    /// The value, if both bounds are the same.
    pub fn exact(self) -> Option<f64> {
        (self.lower == self.upper).then_some(self.lower)
    }

    pub fn is_tight(self) -> bool {
        self.upper - self.lower <= TIGHT * self.lower
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    /// Takes further bounds on the same value.
    pub fn narrow(&mut self, other: Self) {
        self.lower = self.lower.max(other.lower);
        self.upper = self.upper.min(other.upper).max(self.lower);
    }

    /// The narrowest bounds that hold both.
    pub fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// Whether they are too far apart for one figure to stand for them in a sentence.
    pub fn is_rough(self) -> bool {
        self.upper - self.lower > ROUGH * self.lower.abs().min(self.upper.abs())
    }

    /// Whether the value can be above another by more than would pass for a tie in a ranking.
    pub fn may_exceed(self, other: Self) -> bool {
        self.upper > (1.0 + TIE) * other.lower
    }

    /// The nearest value within the bounds.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// A little wider on each side, by a share of the bound, to allow for rounding.
    pub fn widened(self, share: f64) -> Self {
        Self { lower: self.lower * (1.0 - share), upper: self.upper * (1.0 + share) }
    }

    /// The bounds on a rising or falling function of the value.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let (one, other) = (function(self.lower), function(self.upper));
        Self { lower: one.min(other), upper: one.max(other) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { lower: self.lower * factor, upper: self.upper * factor }
    }
}

impl std::iter::Sum for Bounds {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::exactly(0.0), Self::plus)
    }
}
