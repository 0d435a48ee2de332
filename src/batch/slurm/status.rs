//! What to tell of a sweep's jobs: why some are pending, and how others failed.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use fibercut_base::words::counted;

use super::queue::{Queue, SlurmJob};
use super::script::index_list;

/// The end of a log that is searched for an error.
const LOG_BYTES: u64 = 4096;

/// Reports changes in the queue, each of them once.
pub(super) struct StatusReporter {
    logs: PathBuf,
    /// The jobs of this submission. Slurm lists those of earlier ones for a while too.
    followed: Queue,
    last: String,
    told: BTreeSet<String>,
    failed: BTreeSet<(String, Option<u32>)>,
}

impl StatusReporter {
    pub fn new(logs: PathBuf, followed: Queue) -> Self {
        Self { logs, followed, last: String::new(), told: BTreeSet::new(), failed: BTreeSet::new() }
    }

    pub fn updates(&mut self, queue: &Queue) -> Vec<String> {
        self.followed.arrays.extend(queue.arrays.iter().cloned());
        self.followed.merges.extend(queue.merges.iter().cloned());
        let mut updates = self.failures(queue);
        let line = format!("waiting for {}", states(queue));
        if !queue.is_empty() && line != self.last {
            updates.push(line.clone());
            self.last = line;
        }
        let hints = queue.active().filter_map(hint);
        updates.extend(hints.filter(|hint| self.told.insert(hint.clone())));
        updates
    }

    fn failures(&mut self, queue: &Queue) -> Vec<String> {
        let Queue { arrays, merges, .. } = &self.followed;
        let mut alike: BTreeMap<_, BTreeSet<u32>> = BTreeMap::new();
        for job in queue.jobs.iter().filter(|job| job.has_ended() && job.state != "COMPLETED") {
            let is_followed = arrays.contains(&job.id) || merges.contains(&job.id);
            if is_followed && self.failed.insert((job.id.clone(), job.task)) {
                alike.entry((&job.id, job.condition())).or_default().extend(job.task);
            }
        }
        let line = |((id, condition), tasks): ((&String, String), BTreeSet<u32>)| {
            let (who, log) = match tasks.first() {
                Some(first) => (format!("shards {}", index_list(&tasks)), format!("shard-{first}")),
                None if merges.contains(id) => ("the merge".into(), "merge".into()),
                None => ("the shards that had not begun".into(), String::new()),
            };
            let log = self.logs.join(log + ".log");
            let see = log.exists().then(|| format!("; see {}{}", log.display(), last_error(&log)));
            format!("warning: job {id} ended as {condition} for {who}{}", see.unwrap_or_default())
        };
        alike.into_iter().map(line).collect()
    }
}

/// Such as "3 shards and the merge: 1 RUNNING, 2 PENDING (Resources); the merge is PENDING".
pub(super) fn states(queue: &Queue) -> String {
    let (tasks, merges): (Vec<_>, Vec<_>) = queue.active().partition(|job| job.task.is_some());
    let merge = merges.first().map(|job| job.condition());
    if tasks.is_empty() {
        return format!("the merge: it is {}", merge.unwrap_or_default());
    }
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    tasks.iter().for_each(|job| *counts.entry(job.condition()).or_default() += 1);
    let counts = Vec::from_iter(counts.iter().map(|(state, count)| format!("{count} {state}")));
    let (shards, counts) = (counted(tasks.len(), "shard"), counts.join(", "));
    match merge {
        Some(merge) => format!("{shards} and the merge: {counts}; the merge is {merge}"),
        None => format!("{shards}: {counts}"),
    }
}

/// What to do about a reason that does not pass by itself.
fn hint(SlurmJob { id, reason, .. }: &SlurmJob) -> Option<String> {
    let is_over_limit = reason.contains("Max") && reason.contains("PerJob");
    let cure = match reason.as_str() {
        "JobHeldUser" => format!("`scontrol release {id}` lets it go"),
        "JobHeldAdmin" | "PartitionDown" | "PartitionInactive" => "ask the administrator".into(),
        held if held.contains("requeued held") => format!("`scontrol release {id}` tries it again"),
        "PartitionTimeLimit"
        | "PartitionNodeLimit"
        | "PartitionConfig"
        | "BadConstraints"
        | "InvalidAccount"
        | "InvalidQOS"
        | "DependencyNeverSatisfied" => other_options(id),
        _ if is_over_limit => other_options(id),
        _ => return None,
    };
    Some(format!("warning: job {id} will not start by itself ({reason}): {cure}"))
}

fn other_options(id: &str) -> String {
    format!("run `scancel {id}`, and submit again with other options for sbatch")
}

/// A log holds every attempt, so only an error in its last lines counts.
fn last_error(log: &Path) -> String {
    let mut end = Vec::new();
    drop(std::fs::File::open(log).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LOG_BYTES)))?;
        file.read_to_end(&mut end)
    }));
    let end = String::from_utf8_lossy(&end);
    let error = end.lines().rev().take(8).find(|line| line.contains("error: "));
    error.map(|line| format!(", which has \"{}\"", line.trim())).unwrap_or_default()
}
