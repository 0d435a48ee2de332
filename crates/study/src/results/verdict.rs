//! Whether a formula holds.

use std::fmt;

use fibercut_base::bounds::Bounds;
use serde::{Deserialize, Serialize};

use super::share::Share;

/// What is known of a formula's distance from the truth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It is shown to lie within the tolerance.
    Holds,
    /// It is shown to lie outside.
    Fails,
    /// The interval cannot tell.
    Undecided,
}

impl Verdict {
    /// Both the formula's value and the truth are ranges; a value that is known is a point.
    #[doc(hidden)]
    pub fn of(value: Bounds, truth: Bounds, tolerance: Share) -> Self {
        let least = truth.map(|truth| truth * (1.0 - tolerance.get()));
        let most = truth.times(1.0 + tolerance.get());
        if value.lower >= least.upper && value.upper <= most.lower {
            Self::Holds
        } else if !value.overlaps(Bounds { lower: least.lower, upper: most.upper }) {
            Self::Fails
        } else {
            Self::Undecided
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_has_to_be_true_of_the_whole_interval() {
        let judge = |value, (lower, upper)| {
            Verdict::of(Bounds::exactly(value), Bounds { lower, upper }, Share::ONE_PERCENT)
        };
        assert_eq!(judge(100.0, (99.5, 100.5)), Verdict::Holds);
        assert_eq!(judge(100.0, (98.0, 100.5)), Verdict::Undecided);
        assert_eq!(judge(100.0, (100.5, 103.0)), Verdict::Undecided);
        assert_eq!(judge(100.0, (101.5, 103.0)), Verdict::Fails);
        assert_eq!(judge(100.0, (0.0, 98.0)), Verdict::Fails);
        assert_eq!(judge(0.0, (0.0, 0.0)), Verdict::Holds);
        assert_eq!(judge(0.0, (0.0, 1e-9)), Verdict::Undecided);
    }
}
