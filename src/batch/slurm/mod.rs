//! A sweep as a Slurm job array, and the merge that follows it.
//!
//! The folder alone says what is finished, and `squeue` what is under way. No exit status is
//! trusted, and there is no need of `sacct`.

mod options;
mod queue;
mod script;
mod status;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::words::counted;

pub(crate) use self::options::check_options;
use self::queue::Queue;
use self::script::{LOGS, Scripts, index_list};
use self::status::{StatusReporter, states};
use super::audit::progress;
use super::folder::SweepFolder;
use super::format::hex_digest;
use super::manifest::{Manifest, absolute};
use super::partition::Shard;
use super::runner::{Monitor, unless_halted};
use crate::files::write_atomically;

const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A busy controller may not answer; only so many failures in a row end the wait.
const MOST_FAILED_POLLS: u32 = 10;
/// How often to poll a task that is ending, to learn whether it is gone or requeued.
const MOST_POLLS_WHILE_ENDING: u32 = 10;

/// The cores that Slurm gave this process, if it runs in a job.
pub(crate) fn allotted_cores() -> Option<u16> {
    let cores = |name| std::env::var(name).ok()?.parse().ok().filter(|&cores| cores > 0);
    cores("SLURM_CPUS_PER_TASK").or_else(|| cores("SLURM_CPUS_ON_NODE"))
}

/// A sweep to be submitted to Slurm.
pub(crate) struct SlurmSweep<'a> {
    /// The words that start fibercut.
    program: &'a [OsString],
    folder: &'a SweepFolder,
    manifest: &'a Manifest,
    /// The user's own, for `sbatch`.
    options: &'a [String],
    report: Option<&'a Path>,
    /// The most tasks of an array that may run at once.
    throttle: Option<u32>,
}

/// The jobs that a submission has left under way.
pub(crate) struct Submitted(Queue);

impl<'a> SlurmSweep<'a> {
    pub fn new(
        program: &'a [OsString],
        folder: &'a SweepFolder,
        manifest: &'a Manifest,
        options: &'a [String],
        report: Option<&'a Path>,
        throttle: Option<u32>,
    ) -> Self {
        Self { program, folder, manifest, options, report, throttle }
    }

    /// Makes the folder ready, and gives the array's script, unless every shard is finished.
    pub fn script(&self, control: &Control) -> Result<Option<String>> {
        let scripts = self.scripts()?;
        let missing = self.unfinished(control)?;
        self.folder.save(self.manifest)?;
        Ok((!missing.is_empty()).then(|| scripts.array(&self.array(&missing))))
    }

    /// Submits the shards that are neither finished nor in the queue, and a merge after them.
    /// With no job under way, the shards are ready to be merged, unless it was halted.
    pub fn submit(&self, monitor: Monitor) -> Result<Option<Submitted>> {
        options::check_cluster()?;
        queue::check_installed()?;
        let _lock = self.folder.lock("slurm", "submitting the sweep", monitor.tell)?;
        let scripts = self.scripts()?;
        // The queue is read first, so that a task that ends meanwhile is seen in one or the other.
        let mut queue = Queue::read(&scripts.name)?;
        for _ in 0..MOST_POLLS_WHILE_ENDING {
            if !queue.has_ending_jobs() || !pause(Duration::from_secs(1), monitor.control) {
                break;
            }
            queue = Queue::read(&scripts.name)?;
        }
        self.check_same_request(&queue)?;
        let missing =
            monitor.control.check_set_up().and_then(|()| self.unfinished(monitor.control));
        let Some(mut missing) = unless_halted(missing, monitor.control)? else { return Ok(None) };
        self.folder.save(self.manifest)?;
        missing.retain(|shard| !queue.tasks.contains(shard));
        if !queue.tasks.is_empty() {
            let (shards, states) = (index_list(&queue.tasks), states(&queue));
            (monitor.tell)(&format!("already in the queue: shards {shards}; that is {states}"));
        }
        if missing.is_empty() && (queue.tasks.is_empty() || !queue.merges.is_empty()) {
            return Ok((!queue.is_empty()).then_some(Submitted(queue)));
        }
        let mut arrays = queue.arrays;
        if !missing.is_empty() {
            let own = [self.array(&missing)];
            let job = self.sbatch("shards.sh", &scripts.array(&own[0]), &scripts.name, &own)?;
            (monitor.tell)(&format!("submitted shards {} as job {job}", index_list(&missing)));
            arrays.insert(job);
        }
        // An earlier merge would not wait for the new tasks.
        queue::cancel(&queue.merges);
        // `afterok` would wait for ever after a cancelled task; the merge checks the shards itself.
        let own =
            [format!("--dependency=afterany:{}", Vec::from_iter(arrays.iter().cloned()).join(":"))];
        let name = queue::merge_name(&scripts.name);
        let job = self.sbatch("merge.sh", &scripts.merge(self.report), &name, &own)?;
        let logs = self.folder.path.join(LOGS);
        (monitor.tell)(&format!("submitted the merge as job {job}; logs go to {}", logs.display()));
        Ok(Some(Submitted(Queue { arrays, merges: [job].into(), ..Queue::default() })))
    }

    /// Waits until the queue has none of the sweep's jobs, and says whether it got so far.
    pub fn wait(&self, Submitted(jobs): Submitted, monitor: Monitor) -> Result<bool> {
        let (name, start) = (self.scripts()?.name, Instant::now());
        let (mut failures, mut status) =
            (0, StatusReporter::new(self.folder.path.join(LOGS), jobs));
        loop {
            match Queue::read(&name) {
                Ok(queue) => {
                    failures = 0;
                    status.updates(&queue).iter().for_each(|line| (monitor.tell)(line));
                    if queue.is_empty() {
                        return Ok(true);
                    }
                }
                Err(error) if failures == MOST_FAILED_POLLS => return Err(error),
                Err(_) => {
                    failures += 1;
                    if failures == 2 {
                        (monitor.tell)(
                            "warning: squeue keeps failing; it is tried a few more times",
                        );
                    }
                }
            }
            let rest = (start.elapsed() / 10).clamp(Duration::from_secs(1), LONGEST_PAUSE);
            if !pause(rest, monitor.control) {
                return Ok(false);
            }
        }
    }

    fn scripts(&self) -> Result<Scripts<'a>> {
        self.folder.subfolder(LOGS)?;
        // Jobs are found again by a name that stands for the folder, however it is reached.
        let path = self.folder.path.canonicalize().unwrap_or_else(|_| absolute(&self.folder.path));
        let name =
            format!("fibercut-{}", &hex_digest(&[path.as_os_str().as_encoded_bytes()])[..10]);
        Scripts::new(name, self.program, &self.folder.path, self.manifest, self.options)
    }

    fn array(&self, shards: &BTreeSet<u32>) -> String {
        let throttle = self.throttle.map(|tasks| format!("%{tasks}")).unwrap_or_default();
        format!("--array={}{throttle}", index_list(shards))
    }

    fn unfinished(&self, control: &Control) -> Result<BTreeSet<u32>> {
        let mut unfinished = BTreeSet::new();
        for shard in Shard::all(self.manifest.shards) {
            if !progress(self.folder, self.manifest, Some(shard), control)?.is_finished {
                unfinished.insert(shard.index);
            }
        }
        Ok(unfinished)
    }

    /// Jobs in the queue keep the arguments that they were submitted with.
    fn check_same_request(&self, queue: &Queue) -> Result<()> {
        let request = |manifest: &Manifest| (manifest.goal, manifest.shards);
        let other =
            self.folder.stored()?.filter(|stored| request(stored) != request(self.manifest));
        let jobs = Vec::from_iter(queue.arrays.union(&queue.merges).cloned()).join(" ");
        other.filter(|_| !jobs.is_empty()).map_or(Ok(()), |stored| {
            let shards = counted(stored.shards as usize, "shard");
            Err(Error::input(
                format!(
                    "this folder has jobs in the queue, for {} in {shards}",
                    stored.goal.words()
                ),
                format!("wait for them, or stop them with `scancel {jobs}`; their work is kept"),
            ))
        })
    }

    fn sbatch(&self, file: &str, script: &str, name: &str, own: &[String]) -> Result<String> {
        let path = absolute(&self.folder.path.join(LOGS).join(file));
        write_atomically(&path, script.as_bytes())?;
        // These are in the script too, but there an SBATCH_ variable would override them.
        let arguments = [self.options, own, &[format!("--job-name={name}")]].concat();
        queue::submit(&arguments, &path)
    }
}

/// Sleeps, and says whether it did so without being halted.
fn pause(length: Duration, control: &Control) -> bool {
    let start = Instant::now();
    while start.elapsed() < length && control.halted().is_none() {
        std::thread::sleep(Duration::from_millis(50));
    }
    control.halted().is_none()
}
