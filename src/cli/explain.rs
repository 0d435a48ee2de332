//! `fibercut explain`.

use super::arguments::{
    Format, InputOptions, LimitOptions, OutputOptions, ReportOptions, ThreadOptions,
};
use super::html;
use super::output::{Ending, print, tell_notes, warn, width};
use super::progress::with_progress;
use crate::base::error::Result;
use crate::facade::ExplainQuery;
use crate::report;
use crate::results::ElementKind;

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
    limits: LimitOptions,
    #[command(flatten)]
    threads: ThreadOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    report: ReportOptions,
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

pub(super) fn execute(arguments: ExplainArguments) -> Result<Ending> {
    html::check(&arguments.report)?;
    arguments.threads.start()?;
    let query = ExplainQuery {
        subjects: arguments.subject,
        failed: arguments.fail,
        cut_sets: arguments.top as usize,
        rank: arguments.rank.map(|kind| match kind {
            Kind::Spans => ElementKind::Link,
            Kind::Sites => ElementKind::Node,
            Kind::Ducts => ElementKind::Risk,
            Kind::Equipment => ElementKind::Part,
        }),
    };
    let study = arguments.input.prepare(&arguments.limits.options())?;
    let found = with_progress(&study.control, study.options.time_limit, || study.explain(&query))?;
    tell_notes(&found.notes, arguments.output.format);
    print(&match arguments.output.format {
        Format::Table => report::explain::answer(&found, query.cut_sets).text(width()),
        Format::Json => report::json(&found),
        Format::Csv => report::explain::csv(&found),
    })?;
    found.warnings.iter().for_each(|warning| warn(warning));
    html::write_study(&arguments.report, &study, Some(&found), |supplement, provenance| {
        report::html::explanation(&found, query.cut_sets, supplement, provenance)
    })?;
    Ok(Ending::of(&study.control))
}
