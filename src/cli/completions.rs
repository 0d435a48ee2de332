//! `fibercut completions`.

use fibercut_base::error::Result;

use super::output::{Ending, print};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut completions bash > ~/.local/share/bash-completion/completions/fibercut")]
pub(super) struct CompletionsArguments {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub(super) fn execute(
    arguments: CompletionsArguments,
    mut command: clap::Command,
) -> Result<Ending> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "fibercut", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Ending::Done)
}
