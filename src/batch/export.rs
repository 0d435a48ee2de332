//! `results.csv`, written a few points at a time.

use std::path::Path;

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_report::{csv, sweep};
use fibercut_study::results::Results;
use fibercut_study::summary::Coordinate;
use rayon::prelude::*;

use super::manifest::Manifest;
use super::saved::SavedWork;
use crate::files::{cannot_write, stream_atomically};

/// The stored size of the points that are in memory at once, for each thread.
const BATCH_BYTES: usize = 128 << 10;

/// Writes the finished points in order, and shows each to `visit`. It fails if `control` halts.
pub(super) fn write_table(
    path: &Path,
    manifest: &Manifest,
    saved: &SavedWork,
    control: &Control,
    mut visit: impl FnMut(&[Coordinate], &Results),
) -> Result<()> {
    stream_atomically(path, |out| {
        let mut put =
            |text: &str| out.write_all(text.as_bytes()).map_err(|error| cannot_write(path, &error));
        let keys = manifest.axes.iter().map(|axis| csv::text(&axis.key));
        let headings = ["point".into()].into_iter().chain(keys);
        put(&csv::lines(
            [headings.chain(csv::result_columns(saved.has_limits).map(String::from))],
        ))?;
        let mut points = (0..manifest.points).filter(|&point| saved.is_finished(point)).peekable();
        while points.peek().is_some() {
            control.check_set_up()?;
            let (mut batch, mut room) = (Vec::new(), BATCH_BYTES * rayon::current_num_threads());
            while let Some(point) = points.next_if(|_| room > 0) {
                room = room.saturating_sub(saved.bytes(point));
                batch.push(point);
            }
            let read = |point| {
                let (values, results) = saved.point(point)?;
                Ok((lines(point, &values, &results, saved.has_limits), values, results))
            };
            for (lines, values, results) in
                batch.into_par_iter().map(read).collect::<Result<Vec<_>>>()?
            {
                put(&lines)?;
                visit(&values, &results);
            }
        }
        Ok(())
    })
    .map(drop)
}

fn lines(point: usize, values: &[Coordinate], results: &Results, with_limits: bool) -> String {
    let cells = [point.to_string()].into_iter().chain(values.iter().map(sweep::cell));
    let start: Vec<_> = cells.collect();
    let lines = results.rows.iter().flat_map(|row| csv::result_lines(row, with_limits));
    csv::lines(lines.map(|line| start.iter().cloned().chain(line)))
}
