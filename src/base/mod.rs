//! What every other folder needs: errors, units, geometry, limits and text.

pub(crate) mod bounds;
pub(crate) mod budget;
pub(crate) mod caveats;
pub(crate) mod control;
pub(crate) mod error;
#[cfg(feature = "cli")]
pub(crate) mod files;
pub(crate) mod geo;
pub(crate) mod ids;
pub(crate) mod json;
pub(crate) mod lane_word;
pub(crate) mod limits;
pub(crate) mod place;
pub(crate) mod printable;
pub(crate) mod spelling;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod vector;
pub(crate) mod words;
