//! The user's own approximations, each tied to a row of the results.

use fibercut_base::error::{Error, Result};
use fibercut_base::words::some_of;
use fibercut_model::{Formula, LARGEST_PIECE, Measure, RowDefinition};
use rustc_hash::{FxHashMap, FxHashSet};

use super::elements::tables;
use super::keys::FormulaKeys;
use super::names::unknown;
use super::toml_tree::TomlItem;

/// Keeps those of a template's `formulas` whose rows exist, and adds the scenario's own.
pub(super) fn add_formulas(
    formulas: &mut Vec<Formula>,
    own: &[FormulaKeys],
    root: &TomlItem,
    rows: &[RowDefinition],
) -> Result<()> {
    let by_name: FxHashMap<_, _> =
        rows.iter().map(|row| ((row.measure.as_str(), row.subject.as_str()), row)).collect();
    formulas.retain(|formula| by_name.contains_key(&(formula.measure.as_str(), &formula.subject)));
    let key = |formula: &Formula| {
        (formula.name.clone(), formula.measure.clone(), formula.subject.clone())
    };
    let mut seen: FxHashSet<_> = formulas.iter().map(key).collect();
    let default = Measure::UNAVAILABILITY;
    for (keys, item) in tables(own, root, "formula") {
        let within = |error: Error| error.within(format!("formula `{}`", keys.name));
        let measure = keys.measure.as_deref().unwrap_or(default.as_str());
        let row = match keys.subject.as_deref().and_then(|subject| by_name.get(&(measure, subject)))
        {
            Some(row) => row,
            None => only_row(rows, measure, keys.subject.as_deref(), item).map_err(within)?,
        };
        let (measure, subject) = (row.measure.clone(), row.subject.clone());
        let formula = Formula { name: keys.name.clone(), measure, subject, value: keys.expression };
        if !seen.insert(key(&formula)) {
            let error = Error::input("its row has a formula of that name already", "rename it");
            return Err(within(error).at(item.place_of("name")));
        }
        formulas.push(formula);
    }
    Ok(())
}

/// The row of a formula without a subject, or why a formula has no row.
fn only_row<'a>(
    rows: &'a [RowDefinition],
    measure: &str,
    subject: Option<&str>,
    item: &TomlItem,
) -> Result<&'a RowDefinition> {
    let mut candidates: Vec<_> =
        rows.iter().filter(|row| row.measure.as_str() == measure).collect();
    if subject.is_none() && candidates.len() > 1 {
        // That row is added automatically, so a formula has to name it.
        candidates.retain(|row| row.subject != LARGEST_PIECE);
    }
    let subjects = || candidates.iter().map(|row| row.subject.as_str());
    let choices = format!("give a `subject` out of {}", some_of(subjects(), 8));
    match (&candidates[..], subject) {
        ([], _) => {
            let mut measures: Vec<_> = rows.iter().map(|row| row.measure.as_str()).collect();
            measures.sort_unstable();
            measures.dedup();
            let cure = match measure {
                "connected_pairs" | "lost_pairs" => {
                    "turn it on with `pairs` under [measures]".into()
                }
                _ => format!("the measures here are {}", some_of(measures, 8)),
            };
            let cause = format!("the results have no measure `{measure}`");
            Err(Error::input(cause, cure).at(item.place_of("measure")))
        }
        (_, Some(subject)) => {
            Err(unknown("subject", subject, subjects(), &choices).at(item.place_of("subject")))
        }
        ([only], None) => Ok(only),
        (_, None) => Err(Error::input("it could mean several rows", choices).at(&item.place)),
    }
}
