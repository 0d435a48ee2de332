//! A sweep's summary as a table and as CSV, and its values as plots.

mod chart;
mod overview;
mod table;

pub use overview::Overview;
pub use table::{answer, csv, point_headings, point_lines};
