//! The files of a sweep, and the locks that spare two processes the same work.
//!
//! Correctness does not depend on the locks, as on some clusters they hold on one node only.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Result};

use super::format::{cannot_read, decode_first_line, encode_line};
use super::manifest::Manifest;
use super::partition::Shard;
use crate::files::{cannot_write, write_atomically};

const MANIFEST: &str = "study.json";

pub(crate) struct SweepFolder {
    pub path: PathBuf,
}

/// Held until it is dropped or the process ends, however that happens.
pub(super) struct Lock(#[expect(dead_code, reason = "the open file is the lock")] File);

impl SweepFolder {
    pub fn results(&self) -> PathBuf {
        self.path.join("results.csv")
    }

    pub fn partial_results(&self) -> PathBuf {
        self.path.join("partial.csv")
    }

    pub fn plot(&self) -> PathBuf {
        self.path.join("plot.svg")
    }

    pub fn heat_map(&self) -> PathBuf {
        self.path.join("heat-map.svg")
    }

    /// Moves what an earlier sweep left into a new subfolder, whose path it returns. Other files stay.
    pub fn set_aside(&self, tell: &dyn Fn(&str)) -> Result<Option<PathBuf>> {
        let mut files = self.shard_like_files()?;
        files.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
        if files.is_empty() && !self.path.join(MANIFEST).exists() {
            return Ok(None);
        }
        let names = std::fs::read_dir(self.path.join(".locks"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let _locks: Vec<_> = names
            .map(|name| self.lock(&name.to_string_lossy(), "working", tell))
            .collect::<Result<_>>()?;
        files.extend([
            self.journal(None),
            self.results(),
            self.partial_results(),
            self.plot(),
            self.heat_map(),
            self.path.join(MANIFEST),
        ]);
        let name = (1..)
            .map(|number| format!("earlier-{number}"))
            .find(|name| !self.path.join(name).exists());
        let earlier = self.subfolder(name.unwrap_or_default())?;
        for file in files.iter().filter(|file| file.exists()) {
            std::fs::rename(file, earlier.join(file.file_name().unwrap_or_default()))
                .map_err(|error| cannot_write(&earlier, &error))?;
        }
        Ok(Some(earlier))
    }

    pub(super) fn shard(&self, shard: Shard) -> PathBuf {
        self.path.join(format!("shard-{}-of-{}.jsonl", shard.index, shard.count))
    }

    /// A shard's journal, or without a shard the merge's, of the points joined from their blocks.
    pub(super) fn journal(&self, shard: Option<Shard>) -> PathBuf {
        shard.map_or_else(|| self.path.join("joined.jsonl"), |shard| self.shard(shard))
    }

    /// The files that might be shards, or copies of them, in the order of their names.
    pub(super) fn shard_like_files(&self) -> Result<Vec<PathBuf>> {
        let entries = match std::fs::read_dir(&self.path) {
            Err(error) if is_absent(&error) => return Ok(Vec::new()),
            entries => entries.map_err(|error| cannot_read(&self.path, &error))?,
        };
        let is_like = |name: &str| name.contains("shard") && !name.starts_with('.');
        let named = entries.flatten().filter(|entry| is_like(&entry.file_name().to_string_lossy()));
        let mut files: Vec<_> =
            named.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        files.sort();
        Ok(files)
    }

    /// The manifest, unless it is missing or damaged.
    pub(super) fn stored(&self) -> Result<Option<Manifest>> {
        let path = self.path.join(MANIFEST);
        match std::fs::read(&path) {
            Ok(line) => decode_first_line(&path, &line),
            Err(error) if is_absent(&error) => Ok(None),
            Err(error) => Err(cannot_read(&path, &error)),
        }
    }

    pub fn manifest(&self) -> Result<Manifest> {
        let path = self.path.join(MANIFEST);
        let sound = self.stored()?.filter(|manifest| manifest.points > 0 && manifest.shards > 0);
        sound.ok_or_else(|| match path.exists() {
            true => Error::input(
                format!("{} is damaged", path.display()),
                "run the `fibercut sweep` command again: it writes the file anew, and keeps the work",
            ),
            false => Error::input(
                format!("there is no {MANIFEST} in {}", self.path.display()),
                "name the folder that `fibercut sweep` was given with --out",
            ),
        })
    }

    /// Refuses a study other than the one that the folder holds.
    pub(super) fn check_same(&self, stored: &Manifest, new: &Manifest) -> Result<()> {
        if stored.identity == new.identity {
            return Ok(());
        }
        let differences = new.identity.differences(&stored.identity);
        Err(Error::input(
            format!("{} holds another study:{differences}", self.path.display()),
            "undo the change, or give another folder with --out; or start this one again with --fresh",
        ))
    }

    /// Records what is asked for now.
    pub(super) fn save(&self, manifest: &Manifest) -> Result<()> {
        if self.stored()?.as_ref() == Some(manifest) {
            return Ok(());
        }
        let lock = self.lock_file("study")?;
        // A failure is ignored here: taking the shard's lock has reported it.
        drop(lock.lock());
        self.stored()?.map_or(Ok(()), |stored| self.check_same(&stored, manifest))?;
        write_atomically(&self.path.join(MANIFEST), &encode_line("", manifest))
    }

    pub(super) fn lock_shard(&self, shard: Shard, tell: &dyn Fn(&str)) -> Result<Lock> {
        let task = match shard.count {
            1 => "running the sweep".into(),
            _ => format!("running shard {shard}"),
        };
        self.lock(&format!("{}-of-{}", shard.index, shard.count), &task, tell)
    }

    pub(super) fn lock(&self, name: &str, task: &str, tell: &dyn Fn(&str)) -> Result<Lock> {
        let (file, folder) = (self.lock_file(name)?, self.path.display());
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Error::system(
                    format!("another process is {task} in {folder}"),
                    "wait for it to end, or stop it; then run the same command again",
                ));
            }
            // Some clusters' file systems are mounted without locks.
            Err(TryLockError::Error(error)) => tell(&format!(
                "note: cannot lock a file in {folder} ({error}), so another process that is {task} is not refused"
            )),
        }
        Ok(Lock(file))
    }

    fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.subfolder(".locks")?.join(name);
        let opened = File::options().append(true).create(true).open(path);
        opened.map_err(|error| cannot_write(&self.path, &error))
    }

    pub fn subfolder(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        if self.path.exists() && !self.path.is_dir() {
            let cause = format!("{} is a file", self.path.display());
            return Err(Error::input(cause, "give a folder with --out"));
        }
        let path = self.path.join(name);
        std::fs::create_dir_all(&path).map_err(|error| cannot_write(&self.path, &error))?;
        Ok(path)
    }
}

fn is_absent(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}
