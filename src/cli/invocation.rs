//! How the process was started: by its own binary, or from within another program.

use std::ffi::OsString;
use std::sync::OnceLock;

pub(super) struct Invocation {
    /// The words that start the command again, as in a Slurm job.
    pub program: Vec<OsString>,
    pub arguments: Vec<OsString>,
}

pub(super) static INVOCATION: OnceLock<Invocation> = OnceLock::new();

impl Invocation {
    pub fn get() -> &'static Self {
        INVOCATION.get_or_init(|| Self {
            program: vec![std::env::current_exe().map_or("fibercut".into(), Into::into)],
            arguments: std::env::args_os().skip(1).collect(),
        })
    }
}
