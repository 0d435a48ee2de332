//! What every other crate of fibercut needs: errors with their places, units, bounds, work budgets
//! and text. [`graph`] has graphs and their algorithms, and [`entry`] what a topology file holds.

pub mod bounds;
pub mod budget;
pub mod caveats;
pub mod control;
pub mod encoding;
pub mod entry;
pub mod error;
pub mod geo;
pub mod graph;
pub mod ids;
pub mod json;
pub mod lane_word;
pub mod limits;
pub mod methods;
pub mod place;
pub mod printable;
pub mod sorting;
pub mod spelling;
pub mod text;
pub mod units;
pub mod vector;
pub mod words;
