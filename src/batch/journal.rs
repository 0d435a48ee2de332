//! A shard's file: a header, then one line for each thing done. It is only ever added to.
//!
//! A line is handed to the system at once, so a killed process loses none. A kill or a full disk
//! can leave half a line at the end, which is no damage.
//!
//! No two processes ever write to one file, whatever the locks do. Each writer puts a copy of its
//! own in the journal's place and adds to that. An earlier writer is left with a file that has no
//! name, and stops when it notices.

use std::fs::{File, Metadata};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_sample::Tally;
use fibercut_study::results::Results;
use fibercut_study::summary::Coordinate;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::format::{FileSignature, cannot_read, decode_first_line, decode_line, encode_line};
use super::manifest::SamplingGoal;
use super::partition::Shard;
use crate::files::{cannot_write, stream_atomically};

/// How often the file is forced to the disk, against a loss of power.
const SYNC_EVERY: Duration = Duration::from_secs(2);
const MOST_HEADER_BYTES: u64 = 4096;

#[derive(Serialize, Deserialize)]
pub(super) struct JournalHeader {
    #[serde(flatten)]
    pub signature: FileSignature,
    /// `None` in the merge's own journal.
    pub shard: Option<Shard>,
}

/// One line after the header. The large fields are generic, so that they can be left unparsed.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Record<T, C, R> {
    /// The tally of the blocks from `from` up to `to`.
    Blocks { point: usize, series: String, from: u64, to: u64, tally: T },
    Point {
        point: usize,
        goal: SamplingGoal,
        #[serde(default)]
        revision: u32,
        values: C,
        output: R,
    },
    /// The shard has done its part for this goal, and so many records come before this one.
    Done { goal: SamplingGoal, records: u64 },
}

pub(super) type RawRecord<'a> = Record<&'a RawValue, &'a RawValue, &'a RawValue>;
pub(super) type ParsedRecord = Record<Tally, Vec<Coordinate>, Results>;
pub(super) type BorrowedRecord<'a> = Record<&'a Tally, &'a [Coordinate], &'a Results>;

/// Where a line lies in its file.
#[derive(Clone, Copy)]
pub(super) struct ByteRange {
    pub offset: u64,
    pub length: usize,
}

/// What a scan of a whole journal found.
#[derive(Default)]
pub(super) struct JournalScan {
    /// The first damaged line, from 1.
    pub damaged_at: Option<u64>,
    /// The goals that the shard has reached.
    pub reached: Vec<SamplingGoal>,
    records: u64,
    /// The bytes in whole lines.
    length: u64,
}

/// The header of the file, or `None` if it has no intact one.
pub(super) fn read_header(path: &Path) -> Result<Option<JournalHeader>> {
    let mut line = Vec::new();
    File::open(path)
        .and_then(|file| BufReader::new(file.take(MOST_HEADER_BYTES)).read_until(b'\n', &mut line))
        .map_err(|error| cannot_read(path, &error))?;
    decode_first_line(path, &line)
}

/// Calls `visit` with each intact record and its line.
pub(super) fn scan(
    path: &Path,
    study: &str,
    mut visit: impl FnMut(&RawRecord, &[u8], ByteRange) -> Result<()>,
) -> Result<JournalScan> {
    let failed = |error| cannot_read(path, &error);
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(failed)?);
    let (mut found, mut line) = (JournalScan::default(), Vec::new());
    for number in 1.. {
        line.clear();
        let length = reader.read_until(b'\n', &mut line).map_err(failed)?;
        if !line.ends_with(b"\n") {
            // A file is made with its header in it, so that line cannot be half written.
            found.damaged_at = found.damaged_at.or((number == 1).then_some(1));
            break;
        }
        let is_intact = match decode_line::<RawRecord>(study, &line) {
            None => number == 1 && decode_line::<JournalHeader>("", &line).is_some(),
            Some(Record::Done { records, .. }) if records != found.records => false,
            Some(record) => {
                visit(&record, &line, ByteRange { offset: found.length, length })?;
                if let Record::Done { goal, .. } = record {
                    found.reached.push(goal);
                }
                found.records += 1;
                number > 1
            }
        };
        found.damaged_at = found.damaged_at.or((!is_intact).then_some(number));
        found.length += length as u64;
    }
    Ok(found)
}

/// Adds to a journal, from any thread.
pub(super) struct Journal {
    path: PathBuf,
    study: String,
    file: File,
    end: Mutex<WriterState>,
}

struct WriterState {
    records: u64,
    length: u64,
    synced: Instant,
    /// After a failed write, nothing more is added.
    failure: Option<Error>,
}

impl Journal {
    /// Makes the file, or writes it anew with its whole and intact lines. If it `is_damaged`, it is
    /// no longer done for any goal. It fails if `control` halts, and leaves the file as it was.
    pub fn take_over(
        path: &Path,
        header: &JournalHeader,
        is_damaged: bool,
        control: &Control,
    ) -> Result<Self> {
        let (study, mut records, mut length) = (header.signature.study.clone(), 0, 0);
        let file = stream_atomically(path, |out| {
            let mut put = |line: &[u8]| {
                length += line.len() as u64;
                out.write_all(line).map_err(|error| cannot_write(path, &error))
            };
            put(&encode_line("", header))?;
            if path.exists() {
                scan(path, &study, |record, line, _| {
                    if is_damaged && matches!(record, Record::Done { .. }) {
                        return Ok(());
                    }
                    records += 1;
                    control.check_set_up().and_then(|()| put(line))
                })?;
            }
            Ok(())
        })?;
        let end =
            Mutex::new(WriterState { records, length, synced: Instant::now(), failure: None });
        Ok(Self { path: path.into(), study, file, end })
    }

    pub fn add(&self, record: &BorrowedRecord) -> Result<()> {
        let line = encode_line(&self.study, record);
        let mut end = self.end.lock().unwrap_or_else(PoisonError::into_inner);
        end.failure.clone().map_or(Ok(()), Err)?;
        if let Err(error) = (&self.file).write_all(&line) {
            // If this fails too, the next run cuts the half line off.
            drop(self.file.set_len(end.length));
            let error = self.check_in_place().err().unwrap_or(cannot_write(&self.path, &error));
            return Err(end.failure.insert(error).clone());
        }
        end.records += 1;
        end.length += line.len() as u64;
        if end.synced.elapsed() < SYNC_EVERY {
            return Ok(());
        }
        end.synced = Instant::now();
        drop(end);
        self.sync()
    }

    pub fn add_done(&self, goal: SamplingGoal) -> Result<()> {
        let records = self.end.lock().unwrap_or_else(PoisonError::into_inner).records;
        self.add(&Record::Done { goal, records })
    }

    pub fn sync(&self) -> Result<()> {
        let synced = self.file.sync_data().map_err(|error| cannot_write(&self.path, &error));
        self.check_in_place().and(synced)
    }

    fn check_in_place(&self) -> Result<()> {
        let number = |found: std::io::Result<Metadata>| found.ok().as_ref().map(file_number);
        // Opening it makes a network file system look the name up afresh.
        let named = number(File::open(&self.path).and_then(|file| file.metadata()));
        if named.is_some() && named == number(self.file.metadata()) {
            return Ok(());
        }
        Err(Error::system(
            format!("another process has taken over or removed {}", self.path.display()),
            "let that one end, then run the same command again; nothing is damaged",
        ))
    }
}

#[cfg(unix)]
fn file_number(file: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::ino(file)
}

/// The standard library cannot tell files apart here, so a replaced writer does not notice.
#[cfg(not(unix))]
fn file_number(_: &Metadata) -> u64 {
    0
}
