//! From finished shards to the results.

use std::sync::Once;

use super::audit::{audit, progress};
use super::export::write_table;
use super::folder::Folder;
use super::manifest::Manifest;
use super::shares::{Piece, Shard};
use super::stock::Stock;
use super::study::Study;
use super::work::{Crew, Watch, take_over, unless_halted};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::files::write_atomically;
use crate::base::words::counted;
use crate::report::{plot::Plot, sweep::plots};
use crate::summary::{SummaryBuilder, SweepSummary};

/// What a merge has to show.
pub(crate) struct Merged {
    pub summary: SweepSummary,
    /// The first is `plot.svg`.
    pub plots: Vec<Plot>,
}

/// Writes `results.csv` and the plot. It gives `None` if it was halted first.
pub(crate) fn merge(folder: &Folder, manifest: &Manifest, watch: Watch) -> Result<Option<Merged>> {
    let control = watch.control;
    let Some(mut stock) = unless_halted(audit(folder, manifest, control), control)? else {
        return Ok(None);
    };
    let _lock = folder.lock("merge", "merging the shards", watch.tell)?;
    let mut warnings = Vec::new();
    let has_work = manifest.cuts_points() || stock.outdated().is_some();
    if has_work && !finish_points(folder, manifest, &mut stock, &mut warnings, watch)? {
        return Ok(None);
    }
    // A hole is refused before the old results are replaced.
    let hole = (0..manifest.points).find(|&point| !stock.is_finished(point));
    hole.map(|point| stock.point(point)).transpose()?;
    let keys = manifest.axes.iter().map(|axis| (axis.key.clone(), axis.logarithmic));
    let mut builder = SummaryBuilder::new(keys, manifest.points);
    let gather = |at: &_, results: &_| builder.add(at, results);
    let written = write_table(&folder.results(), manifest, &stock, control, gather);
    if unless_halted(written, control)?.is_none() {
        return Ok(None);
    }
    // There is seldom one, and one that is left does no harm.
    drop(std::fs::remove_file(folder.partial_results()));
    let mut fetch = |point| Ok(stock.point(point)?.1);
    let first = fetch(0)?;
    let (mut summary, dimensions) = builder.finish(&first);
    let plots = plots(&dimensions, manifest.points, &first, &mut fetch)?;
    summary.warnings.splice(..0, warnings);
    summary.notes.extend((stock.doubtful > 0).then(|| format!(
        "{} are as an earlier release left them, which could misread a file or give too narrow an interval with a ~; a new --out folder runs them again",
        counted(stock.doubtful, "point")
    )));
    if let Some(plot) = plots.first() {
        write_atomically(&folder.plot(), plot.svg().as_bytes())?;
    }
    Ok(Some(Merged { summary, plots }))
}

/// Runs the points of which the shards have only blocks or outdated results, and says whether it
/// got to the end.
fn finish_points(
    folder: &Folder,
    manifest: &Manifest,
    stock: &mut Stock,
    warnings: &mut Vec<String>,
    watch: Watch,
) -> Result<bool> {
    let control = watch.control;
    let journal = progress(folder, manifest, None, control)
        .and_then(|found| take_over(folder, manifest, None, &found, stock, watch));
    let Some(journal) = unless_halted(journal, control)? else { return Ok(false) };
    let left = (0..manifest.points).filter(|&point| !stock.is_finished(point));
    let left: Vec<_> = left.map(|point| (point, Piece::WHOLE)).collect();
    if left.is_empty() {
        return Ok(true);
    }
    let outdated = stock.outdated();
    let study = match (Study::reload(manifest), &outdated) {
        (Err(_), Some(outdated)) if stock.make_do() => {
            warnings.push(format!(
                "{outdated}. Do not trust them: to run them again, name their scenario with `merge --scenario FILE`"
            ));
            return Ok(true);
        }
        (study, _) => study?,
    };
    let warned = Once::new();
    if let Some(outdated) = outdated {
        warned.call_once(|| (watch.tell)(&format!("warning: {outdated}; they are run again")));
    }
    let warning = "warning: some of the shards' blocks come from another release of fibercut, so they are drawn again here";
    let on_draw = || warned.call_once(|| (watch.tell)(warning));
    let crew = Crew { study: &study, stock, journal: &journal, on_draw: &on_draw };
    let is_done = crew.run(&left, control)?;
    journal.sync()?;
    Ok(is_done && unless_halted(stock.take_in(&folder.journal(None), control), control)?.is_some())
}

/// Counts the points that are finished so far. If they are some but not all, it writes them to
/// `partial.csv`.
pub(crate) fn write_partial(folder: &Folder, manifest: &Manifest) -> Result<usize> {
    let (mut stock, control) = (Stock::new(manifest), &Control::new());
    let journals = Shard::all(manifest.shards).map(Some).chain([None]);
    for path in journals.map(|shard| folder.journal(shard)).filter(|path| path.exists()) {
        stock.take_in(&path, control)?;
    }
    let finished = (0..manifest.points).filter(|&point| stock.is_finished(point)).count();
    if (1..manifest.points).contains(&finished) {
        write_table(&folder.partial_results(), manifest, &stock, control, |_, _| {})?;
    }
    Ok(finished)
}
