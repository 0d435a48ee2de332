//! Running points on all threads, whether they are many and small or few and huge.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::audit::{Progress, progress};
use super::folder::Folder;
use super::journal::{Header, Journal, Record};
use super::ledger::PointLedger;
use super::manifest::Manifest;
use super::seal::REVISION;
use super::shares::{Piece, Shard};
use super::stock::Stock;
use super::study::Study;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::words::{counted, grouped};
use crate::study::Options;

/// A point's weight in the progress.
const STEPS: u64 = 1000;

/// The user's side of a long job.
#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    pub control: &'a Control,
    /// Takes a line for the user.
    pub tell: &'a (dyn Fn(&str) + Sync),
}

/// Does what is left of a shard's part, and says whether it got to the end.
pub(crate) fn run_shard(
    folder: &Folder,
    study: &Study,
    shard: Shard,
    watch: Watch,
) -> Result<bool> {
    let manifest = &study.manifest;
    let _lock = folder.lock_shard(shard, watch.tell)?;
    let found = progress(folder, manifest, Some(shard), watch.control);
    let Some(found) = unless_halted(found, watch.control)? else { return Ok(false) };
    folder.save(manifest)?;
    if found.is_finished {
        return Ok(true);
    }
    let mut stock = Stock::new(manifest);
    let journal = take_over(folder, manifest, Some(shard), &found, &mut stock, watch);
    let Some(journal) = unless_halted(journal, watch.control)? else { return Ok(false) };
    stock
        .outdated()
        .inspect(|outdated| (watch.tell)(&format!("warning: {outdated}; they are run again")));
    let deal = manifest.deal();
    let pieces = (0..manifest.points).filter_map(|point| Some((point, deal.piece(point, shard)?)));
    let (done, left): (Vec<_>, Vec<_>) = pieces.partition(|piece| stock.is_finished(piece.0));
    if !done.is_empty() || stock.has_blocks() {
        (watch.tell)(&format!(
            "carrying on from {}: {} of {} done",
            folder.shard(shard).display(),
            grouped(done.len() as u64),
            counted(done.len() + left.len(), "point"),
        ));
    }
    let crew = Crew { study, stock: &stock, journal: &journal, on_draw: &|| {} };
    let is_done = crew.run(&left, watch.control)?;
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

/// Makes or mends the journal that this process is to add to, and takes it in.
pub(super) fn take_over(
    folder: &Folder,
    manifest: &Manifest,
    shard: Option<Shard>,
    found: &Progress,
    stock: &mut Stock,
    watch: Watch,
) -> Result<Journal> {
    let (path, header) = (folder.journal(shard), Header { stamp: manifest.stamp.clone(), shard });
    if let Some(line) = found.damaged_at {
        let name = path.display();
        (watch.tell)(&format!(
            "warning: {name} is damaged at line {line}; that work is done again"
        ));
    }
    let journal = Journal::take_over(&path, &header, found.damaged_at.is_some(), watch.control)?;
    stock.take_in(&path, watch.control).map(|_| journal)
}

pub(super) struct Crew<'a> {
    pub study: &'a Study,
    pub stock: &'a Stock,
    pub journal: &'a Journal,
    /// Called whenever blocks were not in stock.
    pub on_draw: &'a (dyn Fn() + Sync),
}

impl Crew<'_> {
    /// Says whether all the pieces were done before `control` halted.
    pub fn run(&self, pieces: &[(usize, Piece)], control: &Control) -> Result<bool> {
        let (next, done, failure) = (AtomicUsize::new(0), AtomicUsize::new(0), OnceLock::new());
        let fail = |error: Error| {
            failure.get_or_init(|| error);
            control.cancel();
        };
        control.expect_more(pieces.len() as u64 * STEPS);
        // Each thread takes points one by one. A point is not a job that another thread could
        // steal, so none is buried half done under a longer one. With no points left, a thread
        // helps with the blocks of the others.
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
        piece: Piece,
        control: &Control,
        fail: &(dyn Fn(Error) + Sync),
    ) -> Result<bool> {
        let Self { study, stock, journal, on_draw } = *self;
        let (own, shown) = (control.muted(), AtomicU64::new(0));
        let show = |share: f64| {
            let steps = (share.min(1.0) * STEPS as f64) as u64;
            control.advance(steps.saturating_sub(shown.fetch_max(steps, Relaxed)));
        };
        let report = |stored: Result<()>| {
            stored.map_or_else(fail, |()| on_draw());
            // A run to a precision expects too little at first, so the bar keeps some back.
            let trust = if study.manifest.goal.has_fixed_trials() { 1.0 } else { 0.5 };
            show(own.progress() * piece.count as f64 * trust);
        };
        let (goal, chunks, paces) = (study.manifest.goal, stock.chunks(point), Default::default());
        let ledger =
            PointLedger { point, piece, goal, stock, chunks, journal, report: &report, paces };
        let options = study.manifest.options();
        // Of a part of a point only the blocks count: the merge does the rest, once.
        let options = Options { exact: options.exact && piece == Piece::WHOLE, ..options };
        let Some(output) = study.points.run(point, &options, &ledger, &own)? else {
            return Ok(false);
        };
        if piece == Piece::WHOLE {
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
