//! `fibercut new`.

use clap::builder::PossibleValuesParser;
use fibercut_base::error::Result;

use super::output::{Ending, print};

/// Each kind, with its scenario.
macro_rules! starters {
    ($($kind:literal),*) => {
        [$(($kind, include_str!(concat!("../../scenarios/", $kind, "/basic.toml")))),*]
    };
}

const STARTERS: [(&str, &str); 6] =
    starters!("mesh", "pon-tree", "wdm-ring", "ring-chain", "ng-pon2", "hybrid-backhaul");

/// Print a commented scenario that runs as it is
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut new mesh > network.toml")]
pub(super) struct NewArguments {
    /// `mesh` for a network of your own, or a template's name
    #[arg(value_parser = PossibleValuesParser::new(STARTERS.map(|(kind, _)| kind)))]
    kind: String,
}

pub(super) fn execute(arguments: NewArguments) -> Result<Ending> {
    let mut chosen = STARTERS.iter().filter(|(kind, _)| *kind == arguments.kind);
    chosen.try_for_each(|(_, scenario)| print(scenario))?;
    Ok(Ending::Done)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_template_has_a_starter() {
        assert_eq!(super::STARTERS.map(|(kind, _)| kind)[1..], fibercut_scenario::templates::KINDS);
    }
}
