//! The job scripts.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use fibercut_base::error::Result;

use super::options::check_plain;
use crate::batch::manifest::{Manifest, absolute, quoted, quoted_path};

/// The folder of the scripts and the logs, within the sweep's.
pub(super) const LOGS: &str = "slurm";

pub(super) struct Scripts<'a> {
    /// The array's job name.
    pub name: String,
    program: String,
    folder: &'a Path,
    manifest: &'a Manifest,
    options: &'a [String],
}

impl<'a> Scripts<'a> {
    pub fn new(
        name: String,
        program: &[OsString],
        folder: &'a Path,
        manifest: &'a Manifest,
        options: &'a [String],
    ) -> Result<Self> {
        check_plain(&absolute(folder).to_string_lossy())?;
        let program =
            Vec::from_iter(program.iter().map(|word| quoted(&word.to_string_lossy()))).join(" ");
        Ok(Self { name, program, folder, manifest, options })
    }

    /// `array` is the option that names its tasks.
    pub fn array(&self, array: &str) -> String {
        let own = format!("{array} --job-name={}", self.name);
        let arguments = self.manifest.sweep_arguments(self.folder);
        let shard = format!("\"$SLURM_ARRAY_TASK_ID/{}\"", self.manifest.shards);
        self.script("shard-%a.log", &own, &format!("{arguments} --shard {shard}"))
    }

    pub fn merge(&self, report: Option<&Path>) -> String {
        let report = report.map(|path| format!(" --report {}", quoted_path(path)));
        let arguments = format!("merge {}{}", quoted_path(self.folder), report.unwrap_or_default());
        self.script("merge.log", &format!("--job-name={}-merge", self.name), &arguments)
    }

    /// The user's options come after the defaults and before the required ones, as later ones win.
    fn script(&self, log: &str, own: &str, arguments: &str) -> String {
        let options: Vec<_> = self.options.iter().map(|option| directive(option)).collect();
        let folder = absolute(self.folder).to_string_lossy().into_owned();
        // Slurm expands `%` all along a log's path, and a backslash there turns that off.
        let (output, redirection) = if folder.contains('\\') {
            let log = log.replace("%a", "$SLURM_ARRAY_TASK_ID");
            ("/dev/null".into(), format!(" >>\"{LOGS}/{log}\" 2>&1"))
        } else {
            (format!("{}/{LOGS}/{log}", folder.replace('%', "%%")), String::new())
        };
        let directives = [
            "--nodes=1 --ntasks=1 --requeue".into(),
            format!("--output={} --open-mode=append", directive(&output)),
            options.join(" "),
            format!("--chdir={}", directive(&folder)),
            own.into(),
        ];
        let lines = directives.iter().filter(|line| !line.is_empty());
        format!(
            "#!/bin/sh\n{}\n# With `exec`, Slurm's SIGTERM reaches fibercut, which then saves its work.\nexec {} {arguments}{redirection}\n",
            lines.map(|line| format!("#SBATCH {line}\n")).collect::<String>(),
            self.program,
        )
    }
}

/// One word of an `#SBATCH` line. No shell reads it: `sbatch` knows only quotes and backslashes.
fn directive(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_=/.,:@+%".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Such as "0-3,7".
pub(super) fn index_list(indices: &BTreeSet<u32>) -> String {
    let stretch = |indices: &[u32]| match indices {
        [first, .., last] => format!("{first}-{last}"),
        _ => indices[0].to_string(),
    };
    let indices = Vec::from_iter(indices.iter().copied());
    indices.chunk_by(|one, next| one + 1 == *next).map(stretch).collect::<Vec<_>>().join(",")
}
