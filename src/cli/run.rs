//! `fibercut run`.

use fibercut_base::error::Result;

use super::arguments::{FormulasOption, InputOptions, OutputOptions, RunOptions, ViewOptions};
use super::findings::{Findings, Selection, Studied};
use super::study::{CommonOptions, PreparedDesign, Study};

/// Simulate, and set the estimates beside exact values and formulas
///
/// With neither --trials nor --precision, sampling goes on to 1%, and further while a verdict is
/// undecided.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut run ring.toml
  fibercut run Geant2012.gml --from NL --to GR --precision 0.1% --format json")]
pub(super) struct RunArguments {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
}

impl Study for RunArguments {
    fn common(&self) -> CommonOptions<'_> {
        let common = CommonOptions::sampling(&self.input, &self.run.sampling, &self.output);
        CommonOptions { options: self.run.options(), ..common }
    }

    fn answer(
        &self,
        PreparedDesign { study, .. }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let selection = Selection { all_formulas: self.formulas.formulas, ..self.view.of(&study)? };
        Ok(Studied::new(Findings::Rows(study.run()), study, selection))
    }
}
