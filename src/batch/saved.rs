//! An index of the points and blocks in the journals. The records themselves stay on disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::counted;
use fibercut_sample::Tally;
use fibercut_study::results::Results;
use fibercut_study::summary::Coordinate;

use super::corrections::Corrections;
use super::format::{cannot_read, decode_line};
use super::journal::{ByteRange, JournalScan, ParsedRecord, Record, scan};
use super::manifest::{Manifest, SamplingGoal};

/// Well below the usual limit of 1,024, and that of 256 on some systems.
const MOST_OPEN_FILES: usize = 128;

#[derive(Clone, Copy)]
struct RecordLocation {
    file: usize,
    bytes: ByteRange,
}

/// A stored run of blocks.
#[derive(Clone, Copy)]
pub(super) struct SavedChunk {
    pub series: u64,
    pub from: u64,
    pub to: u64,
    point: usize,
    at: RecordLocation,
}

pub(super) struct SavedWork {
    study: String,
    goal: SamplingGoal,
    corrections: Corrections,
    paths: Vec<PathBuf>,
    open: Mutex<BTreeMap<usize, File>>,
    /// By point: its results for the goal.
    finished: Vec<Option<RecordLocation>>,
    /// The points that have only the wrong results of an earlier release, and what it did wrong.
    outdated: BTreeMap<usize, (RecordLocation, &'static str)>,
    /// The finished points of an earlier release, whose reading of files or whose intervals with
    /// a `~` may have been wrong.
    pub doubtful: usize,
    reads_files: bool,
    /// By point, for those that are not finished.
    chunks: BTreeMap<usize, Vec<SavedChunk>>,
    /// Whether a finished point has a row that is known only within bounds.
    pub has_limits: bool,
}

impl SavedWork {
    pub fn new(manifest: &Manifest) -> Self {
        Self {
            study: manifest.signature.study.clone(),
            goal: manifest.goal,
            corrections: Corrections::of(manifest),
            paths: Vec::new(),
            open: Mutex::default(),
            finished: vec![None; manifest.points],
            outdated: BTreeMap::new(),
            doubtful: 0,
            reads_files: manifest.identity.reads_files(),
            chunks: BTreeMap::new(),
            has_limits: false,
        }
    }

    /// Adds a journal's records to the index. It fails if `control` halts.
    pub fn index_journal(&mut self, path: &Path, control: &Control) -> Result<JournalScan> {
        let file = self.paths.len();
        self.paths.push(path.into());
        scan(path, &self.study, |record, _, bytes| {
            let at = RecordLocation { file, bytes };
            let is_open = |point| matches!(self.finished.get(point), Some(None));
            match *record {
                Record::Blocks { point, ref series, from, to, .. } if is_open(point) => {
                    let series = u64::from_str_radix(series, 16).ok().filter(|_| from < to);
                    let chunk = series.map(|series| SavedChunk { series, from, to, point, at });
                    self.chunks.entry(point).or_default().extend(chunk);
                }
                Record::Point { point, goal, revision, output, .. }
                    if goal == self.goal && is_open(point) =>
                {
                    if let Some(fault) = self.corrections.fault(revision, output.get()) {
                        self.outdated.insert(point, (at, fault));
                        return control.check_set_up();
                    }
                    let is_rough = || output.get().contains(r#""approximate":true"#);
                    self.doubtful += usize::from(revision == 0 && (self.reads_files || is_rough()));
                    self.outdated.remove(&point);
                    self.finished[point] = Some(at);
                    self.has_limits |= output.get().contains(r#""limited_by":"#);
                    self.chunks.remove(&point);
                }
                Record::Blocks { .. } | Record::Point { .. } | Record::Done { .. } => {}
            }
            control.check_set_up()
        })
    }

    /// Says which points have to be run again and why, if any do.
    pub fn outdated(&self) -> Option<String> {
        let (_, (_, fault)) = self.outdated.first_key_value()?;
        let points = counted(self.outdated.len(), "point");
        Some(format!("{points} came from an earlier release, which {fault}"))
    }

    /// Takes the outdated points as finished, and says whether all points then are.
    pub fn accept_outdated(&mut self) -> bool {
        for (point, (at, _)) in std::mem::take(&mut self.outdated) {
            self.finished[point] = Some(at);
        }
        self.finished.iter().all(Option::is_some)
    }

    pub fn is_finished(&self, point: usize) -> bool {
        self.finished[point].is_some()
    }

    /// The size of a finished point's record.
    pub fn bytes(&self, point: usize) -> usize {
        self.finished[point].map_or(0, |at| at.bytes.length)
    }

    pub fn has_blocks(&self) -> bool {
        !self.chunks.is_empty()
    }

    /// A point's chunks, by series and first block, and then the longest first.
    pub fn chunks(&self, point: usize) -> Vec<SavedChunk> {
        let mut chunks = self.chunks.get(&point).cloned().unwrap_or_default();
        chunks.compact_sort_by_key(|chunk| (chunk.series, chunk.from, std::cmp::Reverse(chunk.to)));
        chunks
    }

    /// Reads a chunk back. The record is checked, as another process may have replaced the file.
    pub fn tally(&self, chunk: &SavedChunk) -> Result<Tally> {
        let expected = (Ok(chunk.series), chunk.from, chunk.to, chunk.point);
        match self.read(chunk.at)? {
            Some(Record::Blocks { point, series, from, to, tally })
                if (u64::from_str_radix(&series, 16), from, to, point) == expected =>
            {
                Ok(tally)
            }
            _ => Err(self.changed(chunk.at)),
        }
    }

    pub fn point(&self, point: usize) -> Result<(Vec<Coordinate>, Results)> {
        let at = self.finished[point].ok_or_else(|| {
            Error::input(format!("no shard has point {point}"), "run the sweep again")
        })?;
        match self.read(at)? {
            Some(Record::Point { point: found, goal, values, output, .. })
                if (found, goal) == (point, self.goal) =>
            {
                Ok((values, output))
            }
            _ => Err(self.changed(at)),
        }
    }

    fn read(&self, at: RecordLocation) -> Result<Option<ParsedRecord>> {
        let line = self.line(at).map_err(|error| cannot_read(&self.paths[at.file], &error))?;
        Ok(decode_line(&self.study, &line))
    }

    fn line(&self, at: RecordLocation) -> std::io::Result<Vec<u8>> {
        let mut line = vec![0; at.bytes.length];
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let mut file =
            open.remove(&at.file).map_or_else(|| File::open(&self.paths[at.file]), Ok)?;
        file.seek(SeekFrom::Start(at.bytes.offset))?;
        file.read_exact(&mut line)?;
        if open.len() < MOST_OPEN_FILES {
            open.insert(at.file, file);
        }
        Ok(line)
    }

    fn changed(&self, at: RecordLocation) -> Error {
        Error::system(
            format!("{} changed while it was read", self.paths[at.file].display()),
            "run the same command again",
        )
    }
}
