//! Whether the files in a folder belong there and are whole, and the commands that mend them.

use std::collections::BTreeSet;
use std::path::Path;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::words::counted;

use super::corrections::Corrections;
use super::folder::SweepFolder;
use super::journal::{JournalHeader, Record, read_header, scan};
use super::manifest::{Manifest, quoted_path};
use super::partition::Shard;
use super::saved::SavedWork;
use super::sweep::BatchSweep;

const MOST_FAULTS: usize = 20;

struct FolderFault {
    cause: String,
    /// A shell command.
    cure: String,
}

impl BatchSweep {
    /// Checks the study against the folder, and all its points unless that was done before.
    /// Without `shards`, it takes as many as the folder has. Nothing is written.
    pub fn check_against(
        &mut self,
        folder: &SweepFolder,
        shards: Option<u32>,
        control: &Control,
    ) -> Result<()> {
        let stored = folder.stored()?;
        stored.as_ref().map_or(Ok(()), |stored| folder.check_same(stored, &self.manifest))?;
        let count = stored.as_ref().map(|stored| stored.shards);
        let begun = shards_begun(folder, &self.manifest, count)?;
        if let Some((begun, asked)) = begun.zip(shards).filter(|(begun, asked)| begun != asked) {
            return Err(Error::input(
                format!(
                    "the sweep in {} was begun in {}, not {asked}",
                    folder.path.display(),
                    counted(begun as usize, "shard")
                ),
                "keep that number, or give another folder with --out",
            ));
        }
        self.manifest.shards = shards.or(begun).unwrap_or(1);
        let is_validated = stored.is_some_and(|stored| stored.signature == self.manifest.signature);
        if is_validated { Ok(()) } else { self.points.validate(control) }
    }
}

/// The number of shards of the work that is in the folder, if there is any.
fn shards_begun(
    folder: &SweepFolder,
    manifest: &Manifest,
    stored: Option<u32>,
) -> Result<Option<u32>> {
    if stored.is_some_and(|count| Shard::all(count).any(|shard| folder.shard(shard).exists())) {
        return Ok(stored);
    }
    let mut foreign = Vec::new();
    for path in folder.shard_like_files()? {
        let Some(JournalHeader { signature, shard }) = read_header(&path)? else { continue };
        if signature.study == manifest.signature.study {
            return Ok(shard.map(|shard| shard.count));
        }
        foreign.push(path);
    }
    foreign.first().filter(|_| stored.is_none()).map_or(Ok(None), |path| {
        let cause = format!("{} belongs to another study", path.display());
        Err(Error::input(cause, "give another folder with --out"))
    })
}

/// Refuses to add to a file that is some other study's or shard's.
fn check_own(
    folder: &SweepFolder,
    manifest: &Manifest,
    path: &Path,
    shard: Option<Shard>,
) -> Result<()> {
    let header = if path.exists() { read_header(path)? } else { None };
    let is_own = |header: &JournalHeader| {
        header.signature.study == manifest.signature.study && header.shard == shard
    };
    let stray = header.filter(|header| !is_own(header));
    let fault = stray.map(|header| stray_fault(folder, manifest, path, &header));
    refuse(format!("cannot go on in {}", folder.path.display()), Vec::from_iter(fault))
}

/// Indexes the work of all the shards, if each is there once, whole and finished.
pub(super) fn audit(
    folder: &SweepFolder,
    manifest: &Manifest,
    control: &Control,
) -> Result<SavedWork> {
    let (mut saved, mut faults, mut strays) = (SavedWork::new(manifest), Vec::new(), Vec::new());
    let mut renamed = Vec::new();
    for path in folder.shard_like_files()? {
        let Some(header) = read_header(&path)? else { continue };
        let shard = header.shard.filter(|shard| shard.count == manifest.shards);
        if header.signature.study != manifest.signature.study
            || shard.is_none_or(|shard| folder.shard(shard) != path)
        {
            faults.push(stray_fault(folder, manifest, &path, &header));
            strays.push(path);
            let own = shard.filter(|_| header.signature.study == manifest.signature.study);
            renamed.extend(own.map(|shard| folder.shard(shard)).filter(|path| !path.exists()));
        }
    }
    for shard in Shard::all(manifest.shards) {
        let path = folder.shard(shard);
        let state = if renamed.contains(&path) {
            continue;
        } else if !path.exists() || strays.contains(&path) {
            "is missing".into()
        } else {
            let found = saved.index_journal(&path, control)?;
            match (found.damaged_at, found.reached.last()) {
                (Some(line), _) => format!("is damaged at line {line}"),
                _ if found.reached.contains(&manifest.goal) => continue,
                (_, None) => "is unfinished or cut short".into(),
                (_, Some(other)) => {
                    format!(
                        "is finished for {}, but not for {}",
                        other.words(),
                        manifest.goal.words()
                    )
                }
            }
        };
        faults.push(FolderFault {
            cause: format!("shard {shard} ({}) {state}", name(&path)),
            cure: format!("fibercut {} --shard {shard}", manifest.sweep_arguments(&folder.path)),
        });
    }
    refuse(format!("cannot merge {}", folder.path.display()), faults).map(|()| saved)
}

/// How far a journal has come.
#[derive(Default)]
pub(super) struct JournalProgress {
    /// It needs no more work.
    pub is_finished: bool,
    pub damaged_at: Option<u64>,
}

/// Reads a shard's journal, or without a shard the merge's. It fails if `control` halts.
pub(super) fn progress(
    folder: &SweepFolder,
    manifest: &Manifest,
    shard: Option<Shard>,
    control: &Control,
) -> Result<JournalProgress> {
    let path = folder.journal(shard);
    check_own(folder, manifest, &path, shard)?;
    if !path.exists() {
        return Ok(JournalProgress::default());
    }
    let (corrections, mut outdated) = (Corrections::of(manifest), BTreeSet::new());
    let found = scan(&path, &manifest.signature.study, |record, _, _| {
        if let Record::Point { point, goal, revision, output, .. } = *record
            && goal == manifest.goal
        {
            match corrections.fault(revision, output.get()) {
                Some(_) => outdated.insert(point),
                None => outdated.remove(&point),
            };
        }
        control.check_set_up()
    })?;
    let is_intact = found.damaged_at.is_none() && outdated.is_empty();
    let is_finished = is_intact && found.reached.contains(&manifest.goal);
    Ok(JournalProgress { is_finished, damaged_at: found.damaged_at })
}

fn stray_fault(
    folder: &SweepFolder,
    manifest: &Manifest,
    path: &Path,
    header: &JournalHeader,
) -> FolderFault {
    let aside = quoted_path(&folder.path.join("set-aside"));
    let set_aside = format!("mkdir -p {aside} && mv {} {aside}", quoted_path(path));
    let (cause, cure) = match header
        .shard
        .filter(|_| header.signature.study == manifest.signature.study)
    {
        None => ("is foreign: it belongs to another study".into(), set_aside),
        Some(shard) if shard.count != manifest.shards => {
            let cause = format!("is foreign: it is shard {shard}, not one of {}", manifest.shards);
            (cause, set_aside)
        }
        Some(shard) if folder.shard(shard).exists() => {
            (format!("holds shard {shard}, which is then doubled"), set_aside)
        }
        Some(shard) => {
            let rename = format!("mv {} {}", quoted_path(path), quoted_path(&folder.shard(shard)));
            (format!("holds shard {shard} under the wrong name"), rename)
        }
    };
    FolderFault { cause: format!("{} {cause}", name(path)), cure }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn refuse(heading: String, faults: Vec<FolderFault>) -> Result<()> {
    if faults.is_empty() {
        return Ok(());
    }
    let (mut cause, mut cure) = (heading + ":", "run this, and then try again:".to_owned());
    for fault in faults.iter().take(MOST_FAULTS) {
        cause += &format!("\n  {}", fault.cause);
        cure += &format!("\n    {}", fault.cure);
    }
    if faults.len() > MOST_FAULTS {
        cause += &format!("\n  and {} more", faults.len() - MOST_FAULTS);
        cure +=
            "\n  With --slurm N in place of --shard, or with neither, it runs all that is missing.";
    }
    Err(Error::input(cause, cure))
}
