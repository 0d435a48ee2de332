//! `compare`.

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::some_of;
use fibercut_model::Measure;
use fibercut_scenario::Scenario;
use fibercut_study::results::Comparison;
use fibercut_study::{self as study, Options};
use rustc_hash::FxHashSet;

use super::PreparedStudy;
use super::rows::RowFilter;

/// Sets each later scenario against the first, with an interval for each difference.
///
/// The options' precision is that of a difference, by default 10%. A change below 2% counts as that.
///
/// ```
/// use fibercut::{Options, RowFilter, Scenario};
///
/// let today = Scenario::parse(r#"
///     link = [{ from = "hub", to = "north", unavailability = 0.01 }]
///     option = [{ id = "spare", cost = 9, link = { from = "hub", to = "north", unavailability = 0.1 } }]
/// "#)?;
/// let mut better = today.clone();
/// better.buy("spare")?;
/// let found = fibercut::compare(&[today, better], &RowFilter::default(), &Options::default())?;
/// assert!((found.differences[0].difference + 0.009).abs() < 1e-15);
/// assert_eq!(found.designs[1].cost, 9.0);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn compare(scenarios: &[Scenario], rows: &RowFilter, options: &Options) -> Result<Comparison> {
    compare_with(scenarios, rows, options, &Control::new())
}

/// Like [`compare`], with a handle by which another thread can follow or cancel it.
pub fn compare_with(
    scenarios: &[Scenario],
    rows: &RowFilter,
    options: &Options,
    control: &Control,
) -> Result<Comparison> {
    let control = &control.with_time_limit(options.time_limit);
    let studies = scenarios.iter().map(|scenario| PreparedStudy::new(scenario, options, control));
    let studies: Vec<_> = studies.collect::<Result<_>>()?;
    let (base, others) = studies.split_first().ok_or_else(nothing_to_compare)?;
    base.compare(others.iter(), rows)
}

fn nothing_to_compare() -> Error {
    Error::input("there is nothing to compare with", "give a second file, or --with an option")
}

impl PreparedStudy {
    pub fn compare<'a>(
        &'a self,
        others: impl Iterator<Item = &'a Self>,
        rows: &RowFilter,
    ) -> Result<Comparison> {
        let Self { case: base, options, control } = self;
        let cases = Vec::from_iter([self].into_iter().chain(others).map(|study| &study.case));
        if cases.len() < 2 {
            return Err(nothing_to_compare());
        }
        let rows = rows.by_id(base);
        if !base.figures.iter().any(|figure| rows.takes(&figure.measure, &figure.subject)) {
            rows.rows(base)?;
        }

        let mut found =
            Comparison::new(options.seed, options.confidence, base.caveats.only_assumed());
        for (number, &case) in cases.iter().enumerate() {
            let is_taken = found.designs.iter().any(|design| design.scenario == case.name);
            let scenario = if is_taken {
                format!("{} ({})", case.name, number + 1)
            } else {
                case.name.clone()
            };
            found.add_design(scenario.clone(), case.cost);
            let own = case.notes.iter().filter(|note| number == 0 || !base.notes.contains(note));
            let own = own.map(|note| Note {
                summary: if number == 0 {
                    note.summary.clone()
                } else {
                    format!("{scenario}: {}", note.summary)
                },
                ..note.clone()
            });
            own.for_each(|note| {
                if note.is_warning() { &mut found.warnings } else { &mut found.notes }
                    .push(note.summary)
            });
            if number == 0 {
                continue;
            }
            let share = &control.with_share_of_the_time(1.0 / (cases.len() - number) as f64);
            let (mut differences, warnings) = study::differences(
                [base, case],
                &|measure, of| rows.takes(measure, of),
                (options, number as u64),
                share,
            );
            differences.iter_mut().for_each(|difference| difference.scenario.clone_from(&scenario));
            found.differences.extend(differences);
            found.warnings.extend(warnings);
            for (one, other, has) in [(base, case, "lacks"), (case, base, "adds")] {
                let known = FxHashSet::from_iter(other.model.rows.iter().map(|row| &row.subject));
                let alone = one.model.rows.iter().filter(|row| {
                    row.measure == Measure::UNAVAILABILITY && !known.contains(&row.subject)
                });
                let alone = Some(some_of(alone.map(|row| &row.subject), 5))
                    .filter(|names| !names.is_empty());
                let caveat = alone.map(|names| {
                format!(
                    "`{scenario}` {has} the services {names}, so its totals are for other customers"
                )
            });
                found.caveats.before.extend(caveat.iter().map(|sentence| format!("{sentence}.")));
                found.warnings.extend(caveat);
            }
        }
        Ok(found)
    }
}
