//! A sweep's summary as a table and as CSV, and its values as plots.

mod chart;
mod table;

pub(crate) use chart::plots;
pub(crate) use table::{cell, csv, table};
