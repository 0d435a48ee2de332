//! `fibercut exact`.

use fibercut_base::error::Result;

use super::arguments::{
    FormulasOption, InputOptions, OutputOptions, ToleranceOption, ViewOptions, WorkOptions,
};
use super::findings::{Findings, Selection, Studied};
use super::study::{CommonOptions, PreparedDesign, Study};

/// Exact values and formulas only; hard bounds where a value is out of reach
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut exact ring.toml --set template.nodes=16")]
pub(super) struct ExactArguments {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    work: WorkOptions,
    #[command(flatten)]
    tolerance: ToleranceOption,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
}

impl Study for ExactArguments {
    fn common(&self) -> CommonOptions<'_> {
        let mut common = CommonOptions::solving(&self.input, &self.work, &self.output);
        common.options.tolerance = self.tolerance.tolerance;
        common
    }

    fn answer(
        &self,
        PreparedDesign { study, .. }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let selection = Selection { all_formulas: self.formulas.formulas, ..self.view.of(&study)? };
        Ok(Studied::new(Findings::Rows(study.solve()), study, selection))
    }
}
