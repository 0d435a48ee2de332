//! The templates against the reference values and the papers' own numbers.

mod claims;
mod keys;
mod output;
mod reference;

use fibercut_base::control::Control;
use fibercut_exact::{self as exact, full_budget};
use fibercut_scenario::{Case, Scenario};

/// A template, built as a user's would be.
struct Built {
    case: Case,
}

/// `keys` are lines of TOML, with `;` for the line breaks.
fn text(kind: &str, keys: &str) -> String {
    format!("[template]\nkind = '{kind}'\n{}\n", keys.replace(';', "\n"))
}

fn built(kind: &str, keys: &str) -> Built {
    Built { case: Scenario::parse(&text(kind, keys)).unwrap().build().unwrap() }
}

impl Built {
    /// Solves just these measures and subjects, together.
    fn solved(&self, wanted: &[(&str, &str)]) -> Vec<f64> {
        let model = &self.case.model;
        let find = |name: &(&str, &str)| {
            let row = model.rows.iter().find(|row| (row.measure.as_str(), &*row.subject) == *name);
            row.unwrap_or_else(|| panic!("no row {name:?}"))
        };
        let rows: Vec<_> = wanted.iter().map(find).collect();
        let system = model.system.pruned(&Vec::from_iter(rows.iter().map(|row| row.output)));
        let solved = rows.iter().zip(exact::solve(&system, full_budget(&Control::new())));
        let values = solved.map(|(row, bounds)| {
            row.value(bounds.exact().unwrap_or_else(|| panic!("{row:?} has only {bounds:?}")))
        });
        values.collect()
    }

    fn exact(&self, measure: &str, subject: &str) -> f64 {
        self.solved(&[(measure, subject)])[0]
    }

    fn unavailability(&self, subject: &str) -> f64 {
        self.exact("unavailability", subject)
    }

    fn formula_of(&self, measure: &str, subject: &str) -> Option<f64> {
        let mut formulas = self.case.formulas.iter();
        formulas
            .find(|formula| formula.measure.as_str() == measure && formula.subject == subject)
            .map(|formula| formula.value)
    }

    fn formula(&self, subject: &str) -> f64 {
        self.formula_of("unavailability", subject).unwrap()
    }

    fn figure(&self, measure: &str, subject: &str) -> f64 {
        let mut figures = self.case.figures.iter();
        figures
            .find(|figure| figure.measure.as_str() == measure && figure.subject == subject)
            .unwrap()
            .value
    }
}

fn is_near(found: f64, expected: f64, share: f64) -> bool {
    (found - expected).abs() <= share * expected.abs()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(is_near(found, expected, share), "{found:e} is not within {share} of {expected:e}");
}

/// Compares with a number as it is printed, to half a unit of its last digit.
#[track_caller]
fn assert_prints_as(found: f64, printed: &str) {
    let (digits, power) = printed.split_once('e').unwrap_or((printed, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let unit = 10f64.powi(power.parse::<i32>().unwrap() - decimals);
    assert!(
        (found - printed.parse::<f64>().unwrap()).abs() <= unit / 2.0,
        "{found} is not {printed}"
    );
}
