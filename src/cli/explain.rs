//! `fibercut explain`.

use fibercut_base::error::Result;
use fibercut_study::results::ElementKind;

use super::arguments::{InputOptions, OutputOptions, WorkOptions};
use super::findings::{Findings, Selection, Studied};
use super::study::{CommonOptions, PreparedDesign, Study};
use crate::facade::ExplainQuery;

/// Say why it fails: cut sets, single points of failure, importance, failure impact factors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut explain ring.toml --subject north
  fibercut explain ring.toml --fail hub-north
  fibercut explain ring.toml --rank spans")]
pub(super) struct ExplainArguments {
    #[command(flatten)]
    input: InputOptions,
    /// Explain this service or class, or `network`; can be repeated [default: the network and the weakest services]
    #[arg(long, value_name = "ID")]
    subject: Vec<String>,
    /// What if this element were down, or this risk active; can be repeated
    #[arg(long, value_name = "ID")]
    fail: Vec<String>,
    /// Rank only this kind of element
    #[arg(long, value_enum, value_name = "KIND", alias = "only")]
    rank: Option<Kind>,
    /// How many cut sets to find for each service, and rows to show in each table
    #[arg(long, value_name = "N", default_value_t = ExplainQuery::default().cut_sets as u32, value_parser = clap::value_parser!(u32).range(1..=ExplainQuery::MOST_CUT_SETS as i64))]
    top: u32,
    #[command(flatten)]
    work: WorkOptions,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    #[value(alias = "links")]
    Spans,
    #[value(alias = "nodes")]
    Sites,
    /// And all other shared risks
    #[value(alias = "risks")]
    Ducts,
    #[value(alias = "parts")]
    Equipment,
}

impl Study for ExplainArguments {
    fn common(&self) -> CommonOptions<'_> {
        CommonOptions::solving(&self.input, &self.work, &self.output)
    }

    fn answer(
        &self,
        PreparedDesign { study, .. }: PreparedDesign,
        _: Vec<PreparedDesign>,
    ) -> Result<Studied> {
        let query = ExplainQuery {
            subjects: self.subject.clone(),
            failed: self.fail.clone(),
            cut_sets: self.top as usize,
            rank: self.rank.map(|kind| match kind {
                Kind::Spans => ElementKind::Link,
                Kind::Sites => ElementKind::Node,
                Kind::Ducts => ElementKind::Risk,
                Kind::Equipment => ElementKind::Part,
            }),
        };
        let selection = Selection { top: query.cut_sets, ..Selection::default() };
        Ok(Studied::new(Findings::Explanation(Box::new(study.explain(&query)?)), study, selection))
    }
}
