//! From finished shards to the results.

use std::path::PathBuf;
use std::sync::Once;

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_base::words::counted;
use fibercut_report::sweep::Overview;
use fibercut_study::results::SweepSummary;
use fibercut_study::summary::SummaryBuilder;

use super::audit::{audit, progress};
use super::export::write_table;
use super::folder::SweepFolder;
use super::manifest::Manifest;
use super::partition::{PointPiece, Shard};
use super::runner::{Monitor, PointRunner, open_journal, unless_halted};
use super::saved::SavedWork;
use super::sweep::BatchSweep;
use crate::files::write_atomically;

/// What a merge has to show.
pub(crate) struct Merged {
    pub summary: SweepSummary,
    pub overview: Overview,
    pub files: Vec<MergedFile>,
}

/// A file that a merge tried to write. A failure does not keep it from the others.
pub(crate) struct MergedFile {
    pub path: PathBuf,
    pub outcome: Result<()>,
}

/// Writes `results.csv` and the plots. It gives `None` if it was halted first.
pub(crate) fn merge(
    folder: &SweepFolder,
    manifest: &Manifest,
    monitor: Monitor,
) -> Result<Option<Merged>> {
    let control = monitor.control;
    let Some(mut saved) = unless_halted(audit(folder, manifest, control), control)? else {
        return Ok(None);
    };
    let _lock = folder.lock("merge", "merging the shards", monitor.tell)?;
    let mut warnings = Vec::new();
    let has_work = manifest.splits_points() || saved.outdated().is_some();
    if has_work && !finish_points(folder, manifest, &mut saved, &mut warnings, monitor)? {
        return Ok(None);
    }
    // A missing point is refused before the old results are replaced.
    let missing = (0..manifest.points).find(|&point| !saved.is_finished(point));
    missing.map(|point| saved.point(point)).transpose()?;
    control.enter("merging");
    let new_builder =
        || SummaryBuilder::new(manifest.axes.iter().map(|axis| axis.key.clone()), manifest.points);
    let mut builder = new_builder();
    let gather = |at: &_, results: &_| builder.add(at, results);
    let outcome = write_table(&folder.results(), manifest, &saved, control, gather);
    if outcome.is_ok() {
        // The file seldom exists, and failing to remove it does no harm.
        drop(std::fs::remove_file(folder.partial_results()));
    } else {
        // The table broke off, so the summary has not seen every point.
        builder = new_builder();
        for point in 0..manifest.points {
            if control.halted().is_some() {
                return Ok(None);
            }
            let (coordinates, results) = saved.point(point)?;
            builder.add(&coordinates, &results);
        }
    }
    let mut files = vec![MergedFile { path: folder.results(), outcome }];
    let mut fetch = |point| saved.point(point).map(|(_, results)| results);
    let first = fetch(0)?;
    let (mut summary, dimensions) = builder.finish(&first);
    let is_logarithmic =
        |key: &str| manifest.axes.iter().any(|axis| axis.key == key && axis.logarithmic);
    let overview = Overview::new(&dimensions, is_logarithmic, manifest.points, &first, &mut fetch)?;
    summary.warnings.splice(..0, warnings);
    summary.notes.extend((saved.doubtful > 0).then(|| format!(
        "{} are as an earlier release left them, which could misread a file or give too narrow an interval with a ~; a new --out folder runs them again",
        counted(saved.doubtful, "point")
    )));
    let heat_map = overview.heat_map.as_ref().map(|map| (folder.heat_map(), map.svg()));
    let plot = overview.plots.first().map(|plot| (folder.plot(), plot.svg()));
    for (path, svg) in heat_map.into_iter().chain(plot) {
        files.push(MergedFile { outcome: write_atomically(&path, svg.as_bytes()), path });
    }
    Ok(Some(Merged { summary, overview, files }))
}

/// Runs the points of which the shards have only blocks or outdated results, and says whether it
/// got to the end.
fn finish_points(
    folder: &SweepFolder,
    manifest: &Manifest,
    saved: &mut SavedWork,
    warnings: &mut Vec<String>,
    monitor: Monitor,
) -> Result<bool> {
    let control = monitor.control;
    let journal = progress(folder, manifest, None, control)
        .and_then(|found| open_journal(folder, manifest, None, &found, saved, monitor));
    let Some(journal) = unless_halted(journal, control)? else { return Ok(false) };
    let left = (0..manifest.points).filter(|&point| !saved.is_finished(point));
    let left: Vec<_> = left.map(|point| (point, PointPiece::WHOLE)).collect();
    if left.is_empty() {
        return Ok(true);
    }
    let outdated = saved.outdated();
    let study = match (BatchSweep::reload(manifest), &outdated) {
        (Err(_), Some(outdated)) if saved.accept_outdated() => {
            warnings.push(format!(
                "{outdated}. Do not trust them: to run them again, name their scenario with `merge --scenario FILE`"
            ));
            return Ok(true);
        }
        (study, _) => study?,
    };
    let warned = Once::new();
    if let Some(outdated) = outdated {
        warned.call_once(|| (monitor.tell)(&format!("warning: {outdated}; they are run again")));
    }
    let warning = "warning: some of the shards' blocks come from another release of fibercut, so they are drawn again here";
    let on_draw = || warned.call_once(|| (monitor.tell)(warning));
    let runner = PointRunner { study: &study, saved, journal: &journal, on_draw: &on_draw };
    let is_done = runner.run(&left, control)?;
    journal.sync()?;
    Ok(is_done
        && unless_halted(saved.index_journal(&folder.journal(None), control), control)?.is_some())
}

/// Counts the points that are finished so far. If they are some but not all, it writes them to
/// `partial.csv`.
pub(crate) fn write_partial(folder: &SweepFolder, manifest: &Manifest) -> Result<usize> {
    let (mut saved, control) = (SavedWork::new(manifest), &Control::new());
    let journals = Shard::all(manifest.shards).map(Some).chain([None]);
    for path in journals.map(|shard| folder.journal(shard)).filter(|path| path.exists()) {
        saved.index_journal(&path, control)?;
    }
    let finished = (0..manifest.points).filter(|&point| saved.is_finished(point)).count();
    if (1..manifest.points).contains(&finished) {
        write_table(&folder.partial_results(), manifest, &saved, control, |_, _| {})?;
    }
    Ok(finished)
}
