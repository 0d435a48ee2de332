//! `fibercut schema`.

use fibercut_base::error::Result;
use fibercut_scenario::json_schema;

use super::output::{Ending, print};

/// Print the JSON Schema of scenarios, for an editor to complete and check them
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut schema > fibercut.schema.json
Then start a scenario with the line
  #:schema ./fibercut.schema.json")]
pub(super) struct SchemaArguments {}

pub(super) fn execute(_: SchemaArguments) -> Result<Ending> {
    print(&json_schema())?;
    Ok(Ending::Done)
}
