//! One cell of a table. It keeps its type, so that each form of output can write it in its own way.

use std::borrow::Cow;

use fibercut_base::bounds::Bounds;
use fibercut_base::words::{grouped, number};
use fibercut_study::results::Known;
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Empty,
    /// It may come from the user, and stays text in every form of output.
    Text(String),
    Flag(bool),
    Count(u64),
    /// A number with all its digits.
    Number(f64),
    /// A number as people read it, such as "5.26 min" or "1.2e-5 ±1%", with what is known of it.
    Figure {
        known: Known,
        shown: String,
    },
}

/// The cells of one row, from anything that converts to a cell.
#[macro_export]
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::cell::Cell::from($value)),*] };
}

impl Cell {
    pub fn of(known: Known, shown: String) -> Self {
        Self::Figure { known, shown }
    }

    pub fn figure(value: f64, show: impl FnOnce(f64) -> String) -> Self {
        Self::of(Known::Exact(value), show(value))
    }

    /// An undefined value reads `-`.
    pub fn optional(value: Option<f64>, show: impl FnOnce(f64) -> String) -> Self {
        value.map_or(Self::of(Known::Unknown, "-".into()), |value| Self::figure(value, show))
    }

    pub fn range(lower: f64, upper: f64, shown: String) -> Self {
        Self::of(Known::Bounded(Bounds { lower, upper }), shown)
    }

    /// The word that JSON has for a variant. It is empty for `None`.
    pub fn word(variant: &impl Serialize) -> Self {
        let value = serde_json::to_value(variant).ok();
        value.as_ref().and_then(|value| value.as_str()).into()
    }

    /// As a terminal or a page shows it.
    pub fn shown(&self) -> Cow<'_, str> {
        match self {
            Self::Empty | Self::Flag(false) => "".into(),
            Self::Flag(true) => "yes".into(),
            Self::Text(shown) | Self::Figure { shown, .. } => shown.into(),
            Self::Count(count) => grouped(*count).into(),
            Self::Number(value) => number(*value).into(),
        }
    }

    /// What a numeric cell is sorted by: its value, or the least that it can be.
    pub fn magnitude(&self) -> Option<f64> {
        match self {
            Self::Empty | Self::Text(_) | Self::Flag(_) => None,
            Self::Count(count) => Some(*count as f64),
            Self::Number(value) => Some(*value),
            Self::Figure { known, .. } => Some(known.value().unwrap_or(known.range().lower)),
        }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

/// What is not a number is empty.
impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_nan() { Self::Empty } else { Self::Number(value) }
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
