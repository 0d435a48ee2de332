//! The page that sums the results up.

use std::collections::BTreeMap;

use fibercut_base::words::grouped;
use fibercut_study::Options;
use fibercut_study::results::Verdict;

use super::papers::Paper;
use super::reproduction::{Agreement, Exhibit, Finding};
use super::table::PaperRecord;
use super::wording::percent;

pub(super) const TITLE: &str = "# Five papers, reproduced and checked";

/// What was found of one paper.
pub(super) struct PaperResults {
    pub paper: &'static Paper,
    pub exhibits: Vec<Exhibit>,
    pub findings: Vec<Finding>,
}

pub(super) fn page(chapters: &[PaperResults], options: &Options) -> String {
    let exhibits = chapters.iter().flat_map(|chapter| &chapter.exhibits);
    // Leave out converted rows, which would count the same trials twice.
    let filter = "measure=unavailability,failure_impact,lost_pairs";
    let records: Vec<_> = exhibits.flat_map(|exhibit| exhibit.table.select(filter)).collect();
    [
        TITLE.into(),
        "`fibercut reproduce --out results` writes this page and every file beside it, from the \
         scenarios in `scenarios/papers/`.\n`docs/templates.md` says which of their values are \
         assumptions."
            .into(),
        format!("## Where the papers are off\n\n{}", findings(chapters, Agreement::Disagrees)),
        format!("## What holds\n\n{}", findings(chapters, Agreement::Agrees)),
        format!(
            "## What depends on unpublished data\n\n{}",
            findings(chapters, Agreement::Undecided)
        ),
        format!(
            "## Whether the optimum beats their rules\n\n{}",
            findings(chapters, Agreement::Beyond)
        ),
        format!("## Every formula\n\n{}", verdicts(&records, options)),
        format!("## The simulation\n\n{}", coverage(&records, options)),
        format!("## Files\n\n{}\n", files(chapters)),
    ]
    .join("\n\n")
}

fn findings(chapters: &[PaperResults], agreement: Agreement) -> String {
    let lines = chapters.iter().flat_map(|chapter| {
        let chosen = chapter.findings.iter().filter(move |finding| finding.agreement == agreement);
        chosen.map(|Finding { text, evidence, .. }| {
            let kind = if evidence.ends_with(".svg") { "plot" } else { "data" };
            format!("- **{}.** {text} ([{kind}]({evidence}))", chapter.paper.author)
        })
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn verdicts(records: &[&PaperRecord], options: &Options) -> String {
    let mut by_name: BTreeMap<(&str, Option<u32>), Vec<_>> = BTreeMap::new();
    for formula in records.iter().filter_map(|record| record.row.formulas.first()) {
        let stem = formula.name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        by_name.entry((stem, formula.name[stem.len()..].parse().ok())).or_default().push(formula);
    }
    let lines = by_name.values().map(|judged| {
        let fails = judged.iter().filter(|formula| formula.verdict == Verdict::Fails).count();
        let errors = judged.iter().filter_map(|formula| formula.error);
        let worst = match errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0) {
            error if error.abs() < 1e-9 => "none".into(),
            error if error.abs() < 1e-4 => "under 0.01%".into(),
            error => percent(error),
        };
        format!("| {} | {} | {fails} | {worst} |", judged[0].name, judged.len())
    });
    format!(
        "A formula fails where it is more than {}% from the exact value of what it defines. Dixit \
         gives no formula for unavailability, so those rows have the sum over cut sets of one and \
         two elements.\n\n\
         | Formula | Rows | Fails in | Largest error |\n| --- | ---: | ---: | ---: |\n{}",
        100.0 * options.tolerance.get(),
        lines.collect::<Vec<_>>().join("\n"),
    )
}

fn coverage(records: &[&PaperRecord], options: &Options) -> String {
    let compared = records.iter().map(|record| &record.row).filter_map(|row| {
        let (exact, lower, upper) = (row.exact?, row.lower?, row.upper?);
        // The slack is for intervals that have shrunk to a point, up to rounding.
        Some(lower * (1.0 - 1e-9) <= exact && exact <= upper * (1.0 + 1e-9))
    });
    let compared: Vec<_> = compared.collect();
    format!(
        "Each random quantity is also sampled, by a method that sees neither the formula nor the \
         exact value, to {}% or until a fixed budget of work is spent. {} of the {} intervals, \
         each at 95%, hold the exact value. Most are too narrow to see in the plots.",
        100.0 * options.precision.map_or(0.0, |share| share.get()),
        grouped(compared.iter().filter(|&&held| held).count() as u64),
        grouped(compared.len() as u64),
    )
}

fn files(chapters: &[PaperResults]) -> String {
    let sections = chapters.iter().map(|chapter| {
        let lines = chapter.exhibits.iter().map(|Exhibit { name, title, plots, .. }| {
            let plots = plots.iter().map(|stem| {
                let label = stem.split_once('-').map_or("plot", |(_, label)| label);
                format!(", [{label}]({stem}.svg)")
            });
            format!("- {title}: [data]({name}.csv){}", plots.collect::<String>())
        });
        format!("{}\n\n{}", chapter.paper.citation, lines.collect::<Vec<_>>().join("\n"))
    });
    format!(
        "A CSV file has the swept keys, the columns of `fibercut run --format csv`, and `printed`, \
         the number in the paper's text.\n\n{}",
        sections.collect::<Vec<_>>().join("\n\n")
    )
}
