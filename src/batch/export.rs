//! `results.csv`, written a few points at a time.

use std::path::Path;

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_report::sweep::{point_headings, point_lines};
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
        put(&point_headings(manifest.axes.iter().map(|axis| &*axis.key), saved.has_limits))?;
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
                Ok((point_lines(point, &values, &results, saved.has_limits), values, results))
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
