//! Summing a sweep up point by point, without keeping its results.

use fibercut_base::caveats::Caveats;
use fibercut_base::words::{counted, grouped};
use fibercut_model::Measure;
use rustc_hash::FxHashMap;

use super::grid::{Coordinate, Dimension, region};
use crate::results::{FormulaValidity, LimitedBy, Results, Row, SweepSummary, SweptKey, Verdict};

/// The version of the JSON form.
const FORMAT: u32 = 1;
/// A verdict is a byte; these limits bound the memory that they take.
const MOST_VERDICTS: usize = 32 << 20;
const MOST_FORMULAS: usize = 10_000;
const MOST_REMARKS: usize = 10;

pub struct SummaryBuilder {
    points: usize,
    added: usize,
    dimensions: Vec<Dimension>,
    formulas: Vec<VerdictHistory>,
    /// Positions in `formulas`, by subject.
    by_subject: FxHashMap<String, Vec<usize>>,
    has_more_formulas: bool,
    notes: Remarks,
    warnings: Remarks,
    /// The caveats that go before and after a headline, and what was assumed.
    caveats: [Remarks; 3],
    /// Each way in which a row is known only within bounds, and at how many points.
    limits: Vec<(LimitedBy, usize)>,
}

struct VerdictHistory {
    name: String,
    measure: Measure,
    subject: String,
    /// By point; `None` where the point has no such formula.
    verdicts: Vec<Option<Verdict>>,
    worst_error: Option<f64>,
}

/// The first few distinct remarks, each with its first point and how many points made it.
#[derive(Default)]
struct Remarks {
    kept: Vec<KeptRemark>,
    others: usize,
}

impl SummaryBuilder {
    pub fn new(keys: impl IntoIterator<Item = String>, points: usize) -> Self {
        let dimension = |key| Dimension::new(key, points);
        Self {
            points,
            added: 0,
            dimensions: keys.into_iter().map(dimension).collect(),
            formulas: Vec::new(),
            by_subject: FxHashMap::default(),
            has_more_formulas: false,
            notes: Remarks::default(),
            warnings: Remarks::default(),
            caveats: Default::default(),
            limits: Vec::new(),
        }
    }

    /// Takes the next point.
    pub fn add(&mut self, at: &[Coordinate], results: &Results) {
        self.dimensions.iter_mut().zip(at).for_each(|(dimension, value)| dimension.push(value));
        for row in &results.rows {
            for judged in &row.formulas {
                let Some(index) = self.history_of(row, &judged.name) else { continue };
                let history = &mut self.formulas[index];
                history.verdicts[self.added] = Some(judged.verdict);
                if judged.error.map(f64::abs) > history.worst_error.map(f64::abs) {
                    history.worst_error = judged.error;
                }
            }
        }
        self.notes.add(&results.notes, self.added);
        self.warnings.add(&results.warnings, self.added);
        self.caveats[0].add(&results.caveats.before, self.added);
        self.caveats[1].add(&results.caveats.after, self.added);
        self.caveats[2].add(&results.caveats.assumed, self.added);
        self.count_limits(results);
        self.added += 1;
    }

    fn count_limits(&mut self, results: &Results) {
        for limit in results.rows.iter().filter_map(|row| row.limited_by) {
            if self.limits.iter().all(|&(known, _)| known != limit) {
                self.limits.push((limit, 0));
            }
        }
        for (limit, points) in &mut self.limits {
            *points += usize::from(results.rows.iter().any(|row| row.limited_by == Some(*limit)));
        }
    }

    fn history_of(&mut self, row: &Row, name: &str) -> Option<usize> {
        let is_it = |&at: &usize| {
            self.formulas[at].name == name && self.formulas[at].measure == row.measure
        };
        let known = self.by_subject.get(&row.subject).into_iter().flatten().copied().find(is_it);
        if known.is_some() {
            return known;
        }
        if self.formulas.len() >= MOST_FORMULAS.min(MOST_VERDICTS / self.points) {
            self.has_more_formulas = true;
            return None;
        }
        self.by_subject.entry(row.subject.clone()).or_default().push(self.formulas.len());
        self.formulas.push(VerdictHistory {
            name: name.into(),
            measure: row.measure.clone(),
            subject: row.subject.clone(),
            verdicts: vec![None; self.points],
            worst_error: None,
        });
        Some(self.formulas.len() - 1)
    }

    /// Takes the results of the first point again. It gives the keys with their values too.
    pub fn finish(mut self, first: &Results) -> (SweepSummary, Vec<Dimension>) {
        self.dimensions.iter_mut().for_each(Dimension::sort_values);
        let mut notes = self.notes.lines(self.points);
        if self.has_more_formulas {
            let followed = counted(self.formulas.len(), "formula");
            notes.push(format!("Only the first {followed} are summed up; results.csv has all."));
        }
        let limit = |&(limit, points): &(LimitedBy, usize)| {
            let (some, all) = (grouped(points as u64), counted(self.points, "point"));
            format!("At {some} of {all} there are only bounds, and {}.", limit.explanation())
        };
        let [mut before, after, assumed] = self.caveats.map(|remarks| remarks.lines(self.points));
        before.extend(self.limits.iter().map(limit));
        let axis = |each: &Dimension| SweptKey { key: each.key.clone(), values: each.overview() };
        let summary = SweepSummary {
            format: FORMAT,
            seed: first.seed,
            tolerance: first.tolerance,
            points: self.points,
            axes: self.dimensions.iter().map(axis).collect(),
            formulas: self.formulas.into_iter().map(|each| each.sum_up(&self.dimensions)).collect(),
            caveats: Caveats { before, after, assumed },
            notes,
            warnings: self.warnings.lines(self.points),
            scenario: first.scenario.clone(),
        };
        (summary, self.dimensions)
    }
}

impl VerdictHistory {
    fn sum_up(self, dimensions: &[Dimension]) -> FormulaValidity {
        let count = |verdict| self.verdicts.iter().filter(|&&given| given == Some(verdict)).count();
        let marked = self.verdicts.iter().enumerate();
        let marked = marked.filter_map(|(at, verdict)| Some((at, (*verdict)? == Verdict::Holds)));
        FormulaValidity {
            holds: count(Verdict::Holds),
            fails: count(Verdict::Fails),
            undecided: count(Verdict::Undecided),
            holds_for: region(dimensions, marked.collect()),
            formula: self.name,
            measure: self.measure,
            subject: self.subject,
            worst_error: self.worst_error,
        }
    }
}

struct KeptRemark {
    text: String,
    first_point: usize,
    count: usize,
}

impl Remarks {
    fn add(&mut self, remarks: &[String], point: usize) {
        for remark in remarks {
            // A warning that a sampler disagrees with the solver gets extra room in the list.
            let room = MOST_REMARKS * if remark.contains("DISAGREE") { 2 } else { 1 };
            match self.kept.iter().position(|kept| kept.text == *remark) {
                Some(at) => self.kept[at].count += 1,
                None if self.kept.len() < room => self.kept.push(KeptRemark {
                    text: remark.clone(),
                    first_point: point,
                    count: 1,
                }),
                None => self.others += 1,
            }
        }
    }

    fn lines(self, points: usize) -> Vec<String> {
        let line = |KeptRemark { text, first_point, count }| match count {
            _ if count == points => text,
            1 => format!("at point {first_point}: {text}"),
            _ => format!("at point {first_point} and {} more: {text}", count - 1),
        };
        let others = (self.others > 0).then(|| format!("and {} more of the kind", self.others));
        self.kept.into_iter().map(line).chain(others).collect()
    }
}
