//! `fibercut exact`.

use fibercut_base::error::Result;

use super::arguments::{
    FormulasOption, InputOptions, LimitOptions, OutputOptions, ReportOptions, ThreadOptions,
    ToleranceOption, ViewOptions,
};
use super::report::{Findings, Report, Selection};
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
    limits: LimitOptions,
    #[command(flatten)]
    threads: ThreadOptions,
    #[command(flatten)]
    tolerance: ToleranceOption,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    report: ReportOptions,
}

impl Study for ExactArguments {
    fn common(&self) -> CommonOptions<'_> {
        let mut options = self.limits.options();
        options.tolerance = self.tolerance.tolerance;
        CommonOptions {
            input: &self.input,
            others: None,
            options,
            seed: None,
            threads: &self.threads,
            output: &self.output,
            report: &self.report,
        }
    }

    fn answer(
        &self,
        PreparedDesign { study, .. }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Report> {
        let selection = Selection { all_formulas: self.formulas.formulas, ..self.view.of(&study)? };
        Ok(Report::new(Findings::Rows(study.solve()), study, selection))
    }
}
