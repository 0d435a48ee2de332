//! The user's own options and variables for `sbatch`, where they would undo the sweep's.

use fibercut_base::error::{Error, Result};
use fibercut_base::printable::is_unprintable;

const ONE_CLUSTER: &str = "set SLURM_CLUSTERS to one cluster, as squeue and scancel read that too";
const NO_JOB: &str = "sbatch would submit nothing";

/// The long name, the letter, and why it cannot be passed on.
const RESERVED: [(&str, Option<char>, &str); 14] = [
    ("array", Some('a'), "--slurm N sets the array, and --slurm N%M runs M of its tasks at a time"),
    ("job-name", Some('J'), "the sweep finds its jobs again by their names"),
    ("uid", None, "the sweep looks for its jobs among your own"),
    ("chdir", Some('D'), "the jobs run in the folder given with --out"),
    ("workdir", None, "the jobs run in the folder given with --out"),
    ("wait", Some('W'), "to wait, put --wait before the `--`"),
    ("clusters", Some('M'), ONE_CLUSTER),
    ("cluster-constraint", None, ONE_CLUSTER),
    ("wrap", None, "the sweep writes the script"),
    ("test-only", None, "to see the job, use --print-script"),
    ("quiet", Some('Q'), "the sweep needs the job's id"),
    ("help", Some('h'), NO_JOB),
    ("usage", None, NO_JOB),
    ("version", Some('V'), NO_JOB),
];
/// The letters that take no value, so that another option may follow in the same word.
const FLAGS: &str = "HOsv";

/// Checks the user's own options for `sbatch`.
pub(crate) fn check_options(options: &[String]) -> Result<()> {
    let mut may_be_value = false;
    for option in options {
        check_plain(option)?;
        let refuse = |cure: String| {
            Err(Error::input(format!("`{option}` cannot be passed on to sbatch"), cure))
        };
        let (name, letter, wants_value) =
            match (option.strip_prefix("--"), option.strip_prefix('-')) {
                (Some(long), _) => (long.split('=').next(), None, !long.contains('=')),
                (None, Some(short)) => {
                    let rest = short.trim_start_matches(|letter| FLAGS.contains(letter));
                    (None, rest.chars().next(), rest.len() == 1)
                }
                (None, None) if may_be_value && option != ":" => (None, None, false),
                (None, None) => {
                    return refuse(
                        "give only options, as sbatch would take it for a script".into(),
                    );
                }
            };
        if name == Some("") {
            return refuse("leave it out: one `--` is enough".into());
        }
        // sbatch takes any start of a name, and no option that is allowed is the start of these.
        let is_meant = |&&(long, short, _): &&(&str, Option<char>, &str)| {
            name.is_some_and(|name| long.starts_with(name)) || (short.is_some() && short == letter)
        };
        if let Some((long, _, reason)) = RESERVED.iter().find(is_meant) {
            return refuse(format!("leave out --{long}: {reason}"));
        }
        may_be_value = wants_value;
    }
    Ok(())
}

/// The array, the merge and the queries of the queue all have to go to one cluster.
pub(super) fn check_cluster() -> Result<()> {
    let [for_sbatch, for_all] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].map(|name| {
        std::env::var_os(name)
            .map(|value| value.to_string_lossy().into_owned())
            .filter(|value| !value.is_empty())
    });
    let cause = match (for_sbatch, for_all) {
        (_, Some(all)) if all.contains(',') || all.eq_ignore_ascii_case("all") => {
            format!(
                "SLURM_CLUSTERS={all} could send the shards and the merge to different clusters"
            )
        }
        (Some(own), all) if all.as_ref() != Some(&own) => {
            format!("SBATCH_CLUSTERS={own} would send the jobs where squeue does not look for them")
        }
        _ => return Ok(()),
    };
    Err(Error::input(cause, format!("unset it, or {ONE_CLUSTER}")))
}

/// A line break would end an `#SBATCH` line, and make a command of the rest.
pub(super) fn check_plain(text: &str) -> Result<()> {
    if !text.contains(is_unprintable) {
        return Ok(());
    }
    let cause = format!("{text:?} has a control character, which a job script cannot hold");
    Err(Error::input(cause, "use another name"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_allowed(line: &str) -> bool {
        check_options(&Vec::from_iter(line.split(' ').map(String::from))).is_ok()
    }

    #[test]
    fn a_reserved_option_is_refused_however_it_is_written() {
        let lines = "--cluster=b|--clusters b|--clu=b|-Mb|-M b|-vMb|-HOM b|--cluster-con=x|--arr=1-3|\
                     --job=x|--chd /|--wr=ls|--test|-sW|--qui|-p a job.sh|--time=1 : -n2|-- -p a";
        lines.split('|').for_each(|line| assert!(!is_allowed(line), "{line}"));
    }

    #[test]
    fn other_options_pass_though_they_look_alike() {
        let lines = "--wait-all-nodes=1|--account lab|-A Maths|-AMaths|-pDebug|--comment=-M|-vc 4|\
                     --qos=a -q b|--hold|--time=1 --tmp=1G|--part=a|-w n1|--hint=nomultithread";
        lines.split('|').for_each(|line| assert!(is_allowed(line), "{line}"));
    }
}
