//! Talking to Slurm's own commands.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use fibercut_base::error::{Error, Result};

/// The states in which a job will not run again.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// The variables that `sbatch` must not see, as they would override the script. The others, such as
/// the account and the partition, are the user's defaults.
const HIDDEN_FROM_SBATCH: [&str; 10] = [
    // The merge would become an array.
    "SBATCH_ARRAY_INX",
    "SBATCH_JOB_NAME",
    "SBATCH_JOBID",
    "SBATCH_WAIT",
    "SBATCH_TEST_ONLY",
    // The logs are in the sweep's folder, and hold every attempt.
    "SBATCH_OUTPUT",
    "SBATCH_ERROR",
    "SBATCH_OPEN_MODE",
    // It is empty, or the same as SLURM_CLUSTERS.
    "SBATCH_CLUSTERS",
    // From within another job, the new ones would inherit its count of cores.
    "SLURM_CPUS_PER_TASK",
];

/// A job, or one task of an array.
pub(super) struct SlurmJob {
    pub id: String,
    pub task: Option<u32>,
    pub state: String,
    /// Why it is pending or has failed; empty if there is no reason.
    pub reason: String,
}

impl SlurmJob {
    fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        // With SLURM_CLUSTERS, a line names the cluster.
        let id = words.next().filter(|id| id.parse::<u64>().is_ok())?.into();
        let (task, state) = (words.next()?.parse().ok(), words.next()?.into());
        let reason = Vec::from_iter(words.filter(|&word| word != "None")).join(" ");
        Some(Self { id, task, state, reason })
    }

    pub fn has_ended(&self) -> bool {
        ENDED.contains(&&*self.state)
    }

    /// Such as "PENDING (Resources)".
    pub fn condition(&self) -> String {
        let Self { state, reason, .. } = self;
        if reason.is_empty() { state.clone() } else { format!("{state} ({reason})") }
    }
}

/// A sweep's jobs.
#[derive(Default)]
pub(super) struct Queue {
    /// Also those that have ended, for as long as Slurm remembers them.
    pub jobs: Vec<SlurmJob>,
    /// The array indices that have not ended, which are those of the shards.
    pub tasks: BTreeSet<u32>,
    /// The ids of the jobs that have not ended.
    pub arrays: BTreeSet<String>,
    pub merges: BTreeSet<String>,
}

pub(super) fn merge_name(name: &str) -> String {
    format!("{name}-merge")
}

impl Queue {
    pub fn read(name: &str) -> Result<Self> {
        let mut squeue = without_defaults("squeue");
        squeue.args(["--me", "--all", "--array", "--noheader", "--states=all"]);
        squeue.arg("--format=%F %K %T %r").arg(format!("--name={name},{}", merge_name(name)));
        let mut queue = Self::default();
        for job in run(&mut squeue)?.lines().filter_map(SlurmJob::parse) {
            if !job.has_ended() {
                queue.tasks.extend(job.task);
                let ids = if job.task.is_some() { &mut queue.arrays } else { &mut queue.merges };
                ids.insert(job.id.clone());
            }
            queue.jobs.push(job);
        }
        Ok(queue)
    }

    pub fn active(&self) -> impl Iterator<Item = &SlurmJob> {
        self.jobs.iter().filter(|job| !job.has_ended())
    }

    pub fn is_empty(&self) -> bool {
        self.arrays.is_empty() && self.merges.is_empty()
    }

    pub fn has_ending_jobs(&self) -> bool {
        self.jobs.iter().any(|job| job.state == "COMPLETING")
    }
}

/// The user's defaults for `squeue` or `scancel` could hide jobs, or make it wait for an answer.
fn without_defaults(program: &str) -> Command {
    let (mut command, prefix) = (Command::new(program), format!("{}_", program.to_uppercase()));
    let names = std::env::vars_os().map(|(name, _)| name);
    for name in names.filter(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
        command.env_remove(name);
    }
    command
}

pub(super) fn check_installed() -> Result<()> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    if std::env::split_paths(&folders).any(|folder| folder.join("sbatch").is_file()) {
        return Ok(());
    }
    Err(Error::system(
        "there is no `sbatch` on the PATH, so nothing can be submitted to Slurm",
        "run this on the cluster's login node, or add --print-script to see the job, or leave --slurm out to run here",
    ))
}

/// Gives the job's id.
pub(super) fn submit(arguments: &[String], script: &Path) -> Result<String> {
    let mut sbatch = Command::new("sbatch");
    for name in HIDDEN_FROM_SBATCH {
        sbatch.env_remove(name);
    }
    sbatch.arg("--parsable").args(arguments).arg(script);
    let answer = run(&mut sbatch)?;
    // A site's own wrapper may print more, and the id may be followed by a cluster's name.
    let mut ids = answer.lines().filter_map(|line| line.trim().split(';').next());
    ids.rfind(|id| id.parse::<u64>().is_ok()).map(String::from).ok_or_else(|| {
        let cause = format!("sbatch gave no job id, but `{}`", answer.trim());
        Error::system(cause, "check the options after `--`, and run the same command again")
    })
}

/// A job that has ended meanwhile cannot be cancelled, and needs not be.
pub(super) fn cancel(jobs: &BTreeSet<String>) {
    if !jobs.is_empty() {
        drop(run(without_defaults("scancel").args(jobs)));
    }
}

fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        Error::system(format!("cannot run {program}: {error}"), "put Slurm's commands on the PATH")
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let cure = match complaint.contains("Invalid job array") {
        true => {
            "ask for fewer shards, with more cores each: a cluster's MaxArraySize is 1,001 unless it was raised"
        }
        false => {
            "see to what it says, and run the same command again: it submits only what is missing"
        }
    };
    let complaint = Vec::from_iter(complaint.trim().lines()).join("\n  ");
    Err(Error::system(format!("{program} failed: {complaint}"), cure))
}
