//! Running points on all threads, whether they are many and small or few and huge.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::words::{counted, grouped};

use super::audit::{JournalProgress, progress};
use super::checkpoint::CheckpointStore;
use super::folder::SweepFolder;
use super::format::REVISION;
use super::journal::{Journal, JournalHeader, Record};
use super::manifest::Manifest;
use super::partition::{PointPiece, Shard};
use super::saved::SavedWork;
use super::sweep::BatchSweep;

/// A point's weight in the progress.
const STEPS: u64 = 1000;

/// How a long job is stopped, and how it shows progress and messages.
#[derive(Clone, Copy)]
pub(crate) struct Monitor<'a> {
    pub control: &'a Control,
    /// Takes a line for the user.
    pub tell: &'a (dyn Fn(&str) + Sync),
}

/// Does what is left of a shard's part, and says whether it got to the end.
pub(crate) fn run_shard(
    folder: &SweepFolder,
    study: &BatchSweep,
    shard: Shard,
    monitor: Monitor,
) -> Result<bool> {
    let manifest = &study.manifest;
    let _lock = folder.lock_shard(shard, monitor.tell)?;
    let found = progress(folder, manifest, Some(shard), monitor.control);
    let Some(found) = unless_halted(found, monitor.control)? else { return Ok(false) };
    folder.save(manifest)?;
    if found.is_finished {
        return Ok(true);
    }
    let mut saved = SavedWork::new(manifest);
    let journal = open_journal(folder, manifest, Some(shard), &found, &mut saved, monitor);
    let Some(journal) = unless_halted(journal, monitor.control)? else { return Ok(false) };
    saved
        .outdated()
        .inspect(|outdated| (monitor.tell)(&format!("warning: {outdated}; they are run again")));
    let partition = manifest.partition();
    let pieces =
        (0..manifest.points).filter_map(|point| Some((point, partition.piece(point, shard)?)));
    let (done, left): (Vec<_>, Vec<_>) = pieces.partition(|&(point, _)| saved.is_finished(point));
    if !done.is_empty() || saved.has_blocks() {
        (monitor.tell)(&format!(
            "carrying on from {}: {} of {} done",
            folder.shard(shard).display(),
            grouped(done.len() as u64),
            counted(done.len() + left.len(), "point"),
        ));
    }
    let runner = PointRunner { study, saved: &saved, journal: &journal, on_draw: &|| {} };
    let is_done = runner.run(&left, monitor.control)?;
    if is_done {
        journal.add_done(manifest.goal)?;
    }
    journal.sync().map(|()| is_done)
}

/// `None` in place of the error that a halt has caused.
pub(super) fn unless_halted<T>(outcome: Result<T>, control: &Control) -> Result<Option<T>> {
    match outcome {
        Err(_) if control.halted().is_some() => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Creates or repairs the journal that this process will add to, and indexes it in `saved`.
pub(super) fn open_journal(
    folder: &SweepFolder,
    manifest: &Manifest,
    shard: Option<Shard>,
    found: &JournalProgress,
    saved: &mut SavedWork,
    monitor: Monitor,
) -> Result<Journal> {
    let (path, header) =
        (folder.journal(shard), JournalHeader { signature: manifest.signature.clone(), shard });
    if let Some(line) = found.damaged_at {
        let name = path.display();
        (monitor.tell)(&format!(
            "warning: {name} is damaged at line {line}; that work is done again"
        ));
    }
    let journal = Journal::take_over(&path, &header, found.damaged_at.is_some(), monitor.control)?;
    saved.index_journal(&path, monitor.control).map(|_| journal)
}

pub(super) struct PointRunner<'a> {
    pub study: &'a BatchSweep,
    pub saved: &'a SavedWork,
    pub journal: &'a Journal,
    /// Called whenever blocks had to be drawn because they were not saved.
    pub on_draw: &'a (dyn Fn() + Sync),
}

impl PointRunner<'_> {
    /// Says whether all the pieces were done before `control` halted.
    pub fn run(&self, pieces: &[(usize, PointPiece)], control: &Control) -> Result<bool> {
        let (next, done, failure) = (AtomicUsize::new(0), AtomicUsize::new(0), OnceLock::new());
        let fail = |error: Error| {
            failure.get_or_init(|| error);
            control.cancel();
        };
        control.enter("running the points");
        control.expect_more(pieces.len() as u64 * STEPS);
        // Each thread takes the next point from a counter. If points were rayon jobs, a thread that
        // waits within one could steal a longer one, and leave the first unsaved until that ends.
        // With no points left, a thread helps with the blocks of the others.
        rayon::broadcast(|_| {
            while control.halted().is_none()
                && let Some(&(point, piece)) = pieces.get(next.fetch_add(1, Relaxed))
            {
                match self.run_piece(point, piece, control, &fail) {
                    Ok(is_done) => drop(done.fetch_add(usize::from(is_done), Relaxed)),
                    Err(error) => fail(error),
                }
            }
        });
        failure.into_inner().map_or(Ok(done.into_inner() == pieces.len()), Err)
    }

    fn run_piece(
        &self,
        point: usize,
        piece: PointPiece,
        control: &Control,
        fail: &(dyn Fn(Error) + Sync),
    ) -> Result<bool> {
        let Self { study, saved, journal, on_draw } = *self;
        let (own, shown) = (control.muted(), AtomicU64::new(0));
        let show = |share: f64| {
            let steps = (share.min(1.0) * STEPS as f64) as u64;
            control.advance(steps.saturating_sub(shown.fetch_max(steps, Relaxed)));
        };
        let report = |stored: Result<()>| {
            stored.map_or_else(fail, |()| on_draw());
            // A run to a precision underestimates its work at first, so its progress counts half.
            let weight = if study.manifest.goal.has_fixed_trials() { 1.0 } else { 0.5 };
            show(own.progress() * piece.count as f64 * weight);
        };
        let (goal, chunks, states) = (study.manifest.goal, saved.chunks(point), Default::default());
        let store =
            CheckpointStore { point, piece, goal, saved, chunks, journal, report: &report, states };
        let mut options = study.manifest.options();
        // A piece of a point only draws blocks. The merge runs the exact solver, once.
        options.exact &= piece == PointPiece::WHOLE;
        let Some(output) = study.points.run(point, &options, Some(&store), &own)? else {
            return Ok(false);
        };
        if piece == PointPiece::WHOLE {
            let values = study.coordinates(point);
            journal.add(&Record::Point {
                point,
                goal,
                revision: REVISION,
                values: &values,
                output: &output,
            })?;
        }
        show(1.0);
        Ok(true)
    }
}
