//! What the results of `run` and `exact` come to: the weakest service, then which formulas fail.

use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, rounded};
use fibercut_model::{LARGEST_PIECE, Measure, is_general_formula};
use fibercut_study::results::{Judgement, Results, Row, Verdict};

use super::phrases::{
    Quoted, as_known, availability, downtime_a_year, limited_availability, nines, percent,
    quoted_unavailability,
};
use super::view::View;

pub(super) fn findings(results: &Results, view: &View) -> Vec<String> {
    let mut findings = service_findings(results, view);
    if findings.is_empty() {
        let lost = results.rows.iter().find(|row| row.measure == Measure::LOST_PAIRS);
        findings.extend(lost.map(|row| {
            let lost = as_known(row.known(), |pairs| rounded(pairs, 3));
            format!("On average, {lost} ordered pairs cannot communicate.")
        }));
    }
    findings.extend(super::traffic::lost_traffic(results));
    [findings, formula_findings(results, view)].concat()
}

/// The services that the headline picks from, the weakest first.
pub(super) fn weakest<'a>(results: &'a Results, view: &View) -> Vec<(&'a Row, (f64, Quoted))> {
    let rows = results.rows.iter().filter(|row| view.takes(&row.subject));
    let mut services =
        Vec::from_iter(rows.filter_map(|row| Some((row, quoted_unavailability(row)?))));
    if services.iter().any(|(row, _)| row.subject == LARGEST_PIECE) {
        // The caveat about the network's pieces names the services that are always down.
        let is_split = |row: &Row| row.value().unwrap_or(row.truth().lower) >= 1.0;
        services.retain(|(row, _)| row.subject == LARGEST_PIECE || !is_split(row));
    }
    if services.iter().any(|(row, _)| !view.joins_sites(&row.subject)) {
        services.retain(|(row, _)| !view.joins_sites(&row.subject));
    }
    services.compact_sort_by(|(_, (a, _)), (_, (b, _))| b.total_cmp(a));
    services
}

fn service_findings(results: &Results, view: &View) -> Vec<String> {
    let services = weakest(results, view);
    let Some(&(row, (value, quoted))) = services.first() else { return Vec::new() };
    let truth = row.truth();
    let may_be_weaker = |(other, _): &(&Row, (f64, Quoted))| {
        other.subject != row.subject && other.truth().map(|end| end.min(1.0)).may_exceed(truth)
    };
    let perhaps = if services.iter().any(may_be_weaker) { "perhaps " } else { "" };
    let has_weaker = results.rows.iter().any(|other| {
        other.measure == Measure::UNAVAILABILITY
            && view.takes(&other.subject)
            && !view.joins_sites(&other.subject)
            && other.truth().lower > truth.upper
    });
    let who = view.introduce(&row.subject, &format!("{perhaps}the weakest"), services.len());
    let who = match who.strip_suffix(',').filter(|_| has_weaker && !view.joins_sites(&row.subject))
    {
        Some(who) => format!("{who} that can be up,"),
        None => who,
    };
    let (up, nines, downtime) = (availability(value, quoted), nines(value), downtime_a_year(value));
    let headline = match (row.limited_by, value) {
        (Some(limit), _) => format!("{who} {}", limited_availability(limit, row.truth())),
        _ if quoted == Quoted::UpperLimit => {
            let least = Some(row.truth().lower).filter(|&least| least > 0.0).map(downtime_a_year);
            let from = least.map_or("at most".into(), |least| format!("{least} to"));
            format!(
                "{who} is up at least {up} of the time ({nines} nines): it is down {from} {downtime} a year."
            )
        }
        (_, 0.0) => format!("{who} never fails."),
        (_, 1.0..) if truth.lower >= 1.0 => format!("{who} is always down."),
        (_, 1.0..) => format!(
            "{who} is up at most {} of the time: no working state was drawn.",
            availability(truth.lower, Quoted::LowerLimit)
        ),
        _ if truth.map(|down| 1.0 - down.min(1.0)).is_rough() => format!(
            "{who} is up only {} to {} of the time.",
            availability(truth.upper, Quoted::UpperLimit),
            availability(truth.lower, Quoted::LowerLimit)
        ),
        _ => format!("{who} is up {up} of the time ({nines} nines): it is down {downtime} a year."),
    };
    let rival = services.iter().find_map(|&(other, (_, quoted))| {
        let may_be_weaker = quoted == Quoted::LowerLimit && other.truth().upper > value;
        let limit = other.limited_by.filter(|_| may_be_weaker && other.subject != row.subject)?;
        let claim = limited_availability(limit, other.truth());
        Some(format!("`{}` may be weaker: it {claim}", other.subject))
    });
    [headline].into_iter().chain(rival).collect()
}

fn formula_findings(results: &Results, view: &View) -> Vec<String> {
    let rows = results.rows.iter().filter(|row| view.takes(&row.subject));
    let judged = rows.flat_map(|row| row.formulas.iter().map(move |formula| (row, formula)));
    let judged = Vec::from_iter(
        judged.filter(|(_, formula)| view.all_formulas || !is_general_formula(&formula.name)),
    );
    let with =
        |verdict: Verdict| judged.iter().filter(move |(_, formula)| formula.verdict == verdict);
    // One sentence for each formula, on the row where it is furthest off.
    let off =
        |formula: &Judgement| formula.error.map_or(f64::INFINITY, |error| error.ln_1p().abs());
    let mut failing: Vec<(&Row, &Judgement, usize)> = Vec::new();
    for &(row, formula) in with(Verdict::Fails) {
        match failing.iter_mut().find(|(_, worst, _)| worst.name == formula.name) {
            Some((worst_row, worst, rows)) => {
                *rows += 1;
                if off(formula) > off(worst) {
                    (*worst_row, *worst) = (row, formula);
                }
            }
            None => failing.push((row, formula, 1)),
        }
    }
    let mut findings: Vec<_> =
        failing.into_iter().map(|(row, formula, rows)| failure(row, formula, rows - 1)).collect();
    let (tolerance, undecided) =
        (percent(results.tolerance.get()), with(Verdict::Undecided).count());
    if undecided > 0 {
        findings.push(format!(
            "Undecided within {tolerance}: {} of {}.",
            undecided,
            counted(judged.len(), "comparison")
        ));
    } else if with(Verdict::Holds).count() > 0 {
        findings.push(format!(
            "Every {}formula {}holds within {tolerance}.",
            if findings.is_empty() { "" } else { "other " },
            if view.all_formulas { "" } else { "given " }
        ));
    }
    findings
}

fn failure(row: &Row, formula: &Judgement, others: usize) -> String {
    let how = match formula.error {
        Some(-1.0) => "gives 0".into(),
        Some(error @ -1.0..-0.9) => format!("is {} times too low", rounded(1.0 / (1.0 + error), 3)),
        Some(error @ 9.0..) => format!("is {} times too high", rounded(1.0 + error, 3)),
        Some(error) => {
            format!("is {} too {}", percent(error.abs()), if error < 0.0 { "low" } else { "high" })
        }
        None if formula.upper.is_some_and(|upper| upper < row.truth().lower) => "is too low".into(),
        None => "is off".into(),
    };
    let elsewhere = if others > 0 {
        format!(", and fails on {} too", counted(others, "other row"))
    } else {
        String::new()
    };
    format!(
        "\"{}\" fails: it {how} for the {} of `{}`{elsewhere}.",
        formula.name,
        row.measure.as_str().replace('_', " "),
        row.subject
    )
}
