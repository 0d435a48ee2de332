//! The numerical studies of five papers, regenerated from scenario files.

mod chart;
mod page;
mod papers;
mod reproduction;
mod table;
#[cfg(test)]
mod tests;
mod wording;

use std::mem::take;
use std::path::{Path, PathBuf};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_study::Options;
use fibercut_study::results::Share;
use page::PaperResults;
use papers::PAPERS;
use reproduction::Reproduction;

use crate::files::cannot_write;

const PAGE: &str = "README.md";
const PRECISION: f64 = 0.01;
/// For each point, as a share of the default budget.
const BUDGET: f64 = 0.01;

/// Writes every table and plot as it is done, and then the page that sums them up, whose path it
/// returns. `None` if it was cancelled first.
pub(crate) fn reproduce(folder: &Path, control: &Control) -> Result<Option<PathBuf>> {
    prepare(folder)?;
    let options = options()?;
    let mut reproduction = Reproduction::new(folder, &options, control);
    control.expect_more(PAPERS.iter().map(|paper| paper.points).sum());
    let mut chapters = Vec::new();
    for paper in &PAPERS {
        control.enter(paper.author);
        match (paper.reproduce)(&mut reproduction) {
            Err(_) if control.is_cancelled() => return reproduction.all_written().map(|()| None),
            outcome => outcome?,
        }
        let (exhibits, findings) =
            (take(&mut reproduction.exhibits), take(&mut reproduction.findings));
        chapters.push(PaperResults { paper, exhibits, findings });
    }
    reproduction.write(PAGE, &page::page(&chapters, &options));
    reproduction.all_written().map(|()| Some(folder.join(PAGE)))
}

/// Makes the folder. It fails before any work if no file can be made there, or if there is
/// a README.md that this command did not write.
fn prepare(folder: &Path) -> Result<()> {
    let cure = "give `--out` a new folder";
    if folder.exists() && !folder.is_dir() {
        return Err(Error::input(format!("{} is not a folder", folder.display()), cure));
    }
    let page = folder.join(PAGE);
    if page.is_file()
        && std::fs::read(&page).is_ok_and(|old| !old.starts_with(page::TITLE.as_bytes()))
    {
        return Err(Error::input(format!("{} is not ours to replace", page.display()), cure));
    }
    let probe = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    probe.map(drop).map_err(|error| cannot_write(folder, &error))
}

fn options() -> Result<Options> {
    let mut options = Options::default();
    (options.precision, options.budget) = (Some(Share::new(PRECISION)?), Some(BUDGET));
    Ok(options)
}
