//! `--slurm` against stand-ins for Slurm's commands. `tools/test-slurm.sh` uses the real ones.
#![cfg(unix)]

use super::*;
use crate::support::stdout;

/// Each stand-in notes its arguments in `calls`, and `squeue` prints the file `queue`.
fn cluster() -> Sandbox {
    let sandbox = Sandbox::new(TWO_POINTS);
    fs::create_dir(sandbox.path("bin")).unwrap();
    sandbox.write("sbatch", "#!/bin/sh\necho \"sbatch $* $SBATCH_WAIT$SBATCH_ARRAY_INX$SBATCH_QOS\" >>calls\necho '77;cluster'\n");
    sandbox.write(
        "scancel",
        "#!/bin/sh\necho \"scancel $*$SCANCEL_INTERACTIVE$SCANCEL_STATE\" >>calls\n",
    );
    sandbox.write("squeue", "#!/bin/sh\nwhile read -r line; do echo \"$line\"; done <queue\n");
    sandbox.shell("cp sbatch scancel squeue bin; chmod +x bin/*; : >queue").success();
    sandbox
}

/// No real Slurm is within its reach.
fn slurm(sandbox: &Sandbox, arguments: &[&str]) -> Assert {
    slurm_with(sandbox, &[&["--slurm=4"], arguments].concat(), &[])
}

fn slurm_with(sandbox: &Sandbox, arguments: &[&str], variables: &[(&str, &str)]) -> Assert {
    sandbox.write("calls", "");
    let mut sweep = sandbox.sweep_command("out", arguments);
    sweep.env("PATH", sandbox.path("bin")).envs(variables.iter().copied()).assert()
}

fn run_task(sandbox: &Sandbox, script: &str, task: u32) -> Assert {
    sandbox
        .shell(&format!("SLURM_CPUS_PER_TASK=3 SLURM_ARRAY_TASK_ID={task} sh {script}"))
        .success()
}

#[test]
fn only_what_is_neither_finished_nor_queued_is_submitted() {
    let sandbox = cluster();
    slurm(&sandbox, &[SOME_TRIALS, "--", "--partition=short", "-A", "my lab"]).success();
    let calls = sandbox.read("calls");
    assert!(calls.contains("--partition=short -A my lab --array=0-3 "), "{calls}");
    assert!(calls.contains("--partition=short -A my lab --dependency=afterany:77 "));

    assert_says(run_task(&sandbox, "out/slurm/shards.sh", 1), &["shard 1/4 is done, on 3 threads"]);
    sandbox.write("queue", "50 3 RUNNING\n51 N/A PENDING\n");
    assert_says(slurm(&sandbox, &["--trials=5"]).code(2), &["scancel 50 51"]);
    slurm(&sandbox, &[SOME_TRIALS]).success();
    for part in ["--array=0,2 ", "scancel 51\n", "afterany:50:77 "] {
        assert!(sandbox.read("calls").contains(part), "{part}");
    }

    for task in [0, 2, 3] {
        run_task(&sandbox, "out/slurm/shards.sh", task);
    }
    sandbox.shell("sh out/slurm/merge.sh").success();
    assert_eq!(sandbox.read("out/results.csv"), sandbox.results("local", &[SOME_TRIALS]));
    sandbox.write("queue", "");
    slurm(&sandbox, &[SOME_TRIALS]).success();
    assert_eq!(sandbox.read("calls"), "");
}

#[test]
fn waiting_trusts_the_shards_and_not_an_empty_queue() {
    assert_says(
        slurm(&cluster(), &["--wait"]).code(2),
        &["shard 3/4 (shard-3-of-4.jsonl) is missing"],
    );
}

#[test]
fn without_sbatch_it_says_so_and_can_still_print_the_script() {
    let sandbox = Sandbox::new(TWO_POINTS);
    assert_says(slurm(&sandbox, &[]).code(1), &["there is no `sbatch`", "--print-script"]);
    let script = stdout(&slurm(&sandbox, &["--print-script", "--", "--time=1:00"]).success());
    assert!(script.contains("\n#SBATCH --time=1:00\n") && script.contains("--array=0-3"));
    sandbox.write("job.sh", script);
    assert_says(run_task(&sandbox, "job.sh", 2), &["shard 2/4 is done"]);
}

#[test]
fn options_that_would_break_the_array_are_refused() {
    let sandbox = cluster();
    for option in ["--array=1-9", "-Jmine", "--comment=a\nb"] {
        slurm(&sandbox, &["--", option]).code(2);
        assert_eq!(sandbox.read("calls"), "");
    }
    sandbox.write("sbatch", "#!/bin/sh\necho 'invalid partition' >&2\nexit 1\n");
    sandbox.shell("cp sbatch bin").success();
    assert_says(slurm(&sandbox, &[]).code(1), &["sbatch failed: invalid partition"]);
}

#[test]
fn an_array_is_throttled_and_misleading_variables_are_kept_from_slurm() {
    let sandbox = cluster();
    sandbox.write(
        "queue",
        "CLUSTER: far\n50 3 RUNNING None\n50 2 FAILED None\n51 N/A PENDING Dependency\n",
    );
    let variables = [
        ("SCANCEL_INTERACTIVE", "true"),
        ("SCANCEL_STATE", "RUNNING"),
        ("SBATCH_WAIT", "1"),
        ("SBATCH_ARRAY_INX", "7"),
        ("SBATCH_QOS", "mine"),
        ("SLURM_CLUSTERS", "far"),
    ];
    slurm_with(&sandbox, &["--slurm=4%2"], &variables).success();
    for part in ["--array=0-2%2 ", "shards.sh mine\n", "scancel 51\n", "merge.sh mine\n"] {
        assert!(sandbox.read("calls").contains(part), "{part}");
    }
    for variable in
        [("SBATCH_CLUSTERS", "far"), ("SLURM_CLUSTERS", "a,b"), ("SLURM_CLUSTERS", "all")]
    {
        assert_says(slurm_with(&sandbox, &["--slurm=4"], &[variable]).code(2), &[variable.0]);
        assert_eq!(sandbox.read("calls"), "");
    }
}

#[test]
fn waiting_says_why_jobs_are_pending_or_have_failed() {
    let sandbox = cluster();
    // The queue is empty before the submission, and again after one look at the jobs.
    let jobs =
        "77 0 OUT_OF_MEMORY OutOfMemory\n77 1 PENDING PartitionTimeLimit\n12 2 TIMEOUT TimeLimit";
    let squeue =
        format!("#!/bin/sh\n[ -s calls ] && [ ! -e seen ] || exit 0\n: >seen; echo '{jobs}'\n");
    sandbox.write("squeue", squeue);
    sandbox
        .shell("cp squeue bin; mkdir -p out/slurm; echo 'error: no room' >out/slurm/shard-0.log")
        .success();
    let parts = [
        "job 77 ended as OUT_OF_MEMORY (OutOfMemory) for shards 0",
        "shard-0.log, which has \"error: no room\"",
        "1 PENDING (PartitionTimeLimit)",
        "job 77 will not start by itself",
    ];
    assert!(!assert_says(slurm(&sandbox, &["--wait"]).code(2), &parts).contains("TIMEOUT"));
}

#[test]
fn a_time_limit_ends_the_wait() {
    let sandbox = cluster();
    sandbox.write("queue", "50 3 PENDING Priority\n");
    assert_says(
        slurm(&sandbox, &["--wait", "--time-limit=0.3s"]).code(1),
        &["any jobs in the queue go on"],
    );
}
