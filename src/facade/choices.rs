//! `compare`, `optimise` and `uncertainty`.

use rustc_hash::FxHashSet;

use super::PreparedStudy;
use crate::base::control::Control;
use crate::base::error::{Error, Note, Result};
use crate::base::text::composed;
use crate::base::words::{nearest, some_of};
use crate::model::{Measure, RowDefinition};
use crate::results::{ComparedDesign, Comparison, Optimum, Uncertainty};
use crate::scenario::{Case, Scenario};
use crate::study::{self, Goal, MOST_DRAWS, Options, Purchasable};

/// Which rows are meant, as with `--measure` and `--subject`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RowFilter {
    /// Such as `"lost_customers"`.
    pub measure: Option<String>,
    /// A service, a class of services, or `"network"`.
    pub subject: Option<String>,
}

impl RowFilter {
    fn takes(&self, measure: &Measure, subject: &str) -> bool {
        self.measure.as_ref().is_none_or(|it| it == measure.as_str())
            && self.subject.as_ref().is_none_or(|it| composed(it.clone()) == subject)
    }

    /// Fails if there is none.
    pub(crate) fn rows<'a>(&self, case: &'a Case) -> Result<Vec<&'a RowDefinition>> {
        let all = &case.model.rows;
        let rows: Vec<_> =
            all.iter().filter(|row| self.takes(&row.measure, &row.subject)).collect();
        if !rows.is_empty() {
            return Ok(rows);
        }
        let of_measure = || {
            all.iter()
                .filter(|row| self.measure.as_ref().is_none_or(|it| it == row.measure.as_str()))
        };
        let (flag, name, mut known): (_, _, Vec<_>) = match of_measure().next() {
            None => {
                ("--measure", &self.measure, all.iter().map(|row| row.measure.as_str()).collect())
            }
            Some(_) => {
                ("--subject", &self.subject, of_measure().map(|row| &*row.subject).collect())
            }
        };
        let (name, mut seen) = (name.clone().unwrap_or_default(), FxHashSet::default());
        known.retain(|it| seen.insert(*it));
        let cure = match nearest(&name, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("choose from {}", some_of(known, 8)),
        };
        Err(Error::input(format!("{flag}: there is no row for `{name}`"), cure))
    }

    /// The lost customers if they are among the rows, or else the first that is better when lower.
    fn one<'a>(&self, case: &'a Case) -> Result<&'a RowDefinition> {
        let mut rows = self.rows(case)?;
        rows.retain(|row| row.subtracted_from.is_none());
        let Some(&first) = rows.first() else {
            return Err(Error::input(
                "more connected pairs are better, not fewer",
                "use --measure lost_pairs",
            ));
        };
        let alike = Vec::from_iter(
            rows.iter().filter(|row| row.measure == first.measure).map(|row| &row.subject),
        );
        match rows.iter().find(|row| row.measure == Measure::LOST_CUSTOMERS) {
            Some(row) => Ok(row),
            None if alike.len() == 1 || first.measure != Measure::UNAVAILABILITY => Ok(first),
            None => Err(Error::input(
                format!("several rows have the {}", first.measure),
                format!("pick one with --subject: {}", some_of(alike, 8)),
            )),
        }
    }
}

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
    let cases = scenarios.iter().map(|it| Ok(PreparedStudy::new(it, options, control)?.case));
    let cases: Vec<_> = cases.collect::<Result<_>>()?;
    let [base, _, ..] = &cases[..] else {
        return Err(Error::input(
            "there is nothing to compare with",
            "give a second file, or --with an option",
        ));
    };
    if !base.figures.iter().any(|it| rows.takes(&it.measure, &it.subject)) {
        rows.rows(base)?;
    }

    let mut found = Comparison {
        format: 1,
        seed: options.seed,
        confidence: options.confidence,
        designs: Vec::new(),
        differences: Vec::new(),
        notes: Vec::new(),
        warnings: Vec::new(),
        caveats: base.caveats.only_assumed(),
    };
    for (number, case) in cases.iter().enumerate() {
        let is_taken = found.designs.iter().any(|design| design.scenario == case.name);
        let scenario =
            if is_taken { format!("{} ({})", case.name, number + 1) } else { case.name.clone() };
        found.designs.push(ComparedDesign { scenario: scenario.clone(), cost: case.cost });
        let own = case.notes.iter().filter(|note| number == 0 || !base.notes.contains(note));
        let own = own.map(|it| Note {
            summary: if number == 0 {
                it.summary.clone()
            } else {
                format!("{scenario}: {}", it.summary)
            },
            ..it.clone()
        });
        own.for_each(|it| {
            if it.is_warning { &mut found.warnings } else { &mut found.notes }.push(it.summary)
        });
        if number == 0 {
            continue;
        }
        let share = &control.with_share_of_the_time(1.0 / (cases.len() - number) as f64);
        let (mut differences, warnings) = study::differences(
            [base, case],
            &|it, of| rows.takes(it, of),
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
            let alone =
                Some(some_of(alone.map(|row| &row.subject), 5)).filter(|names| !names.is_empty());
            let caveat = alone.map(|names| {
                format!(
                    "`{scenario}` {has} the services {names}, so its totals are for other customers"
                )
            });
            found.caveats.before.extend(caveat.iter().map(|it| format!("{it}.")));
            found.warnings.extend(caveat);
        }
    }
    Ok(found)
}

/// What [`optimise`] is asked. With neither a spend nor a target, money is no limit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OptimiseQuery {
    /// The row to make least. The default is the lost customers.
    pub row: RowFilter,
    /// The most to spend.
    pub spend: Option<f64>,
    /// The value to bring the row to, for as little as can be.
    pub target: Option<f64>,
}

/// Chooses among the scenario's options, and gives the front of cost against the row.
///
/// It fails if there is nothing to buy, or if no choice reaches the target.
///
/// ```
/// use fibercut::{OptimiseQuery, Options, Scenario};
///
/// let scenario = Scenario::parse(r#"
///     link = [{ from = "hub", to = "north", unavailability = 0.01 }]
///     option = [
///         { id = "spare", cost = 9, link = { from = "hub", to = "north", unavailability = 0.1 } },
///         { id = "armour", cost = 4, set = { "link.hub-north.unavailability" = 0.005 } },
///     ]
/// "#)?;
/// let mut query = OptimiseQuery::default();
/// query.spend = Some(10.0);
/// let best = fibercut::optimise(&scenario, &query, &Options::default())?.best;
/// assert!(best.options == ["spare"] && best.proved);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn optimise(scenario: &Scenario, query: &OptimiseQuery, options: &Options) -> Result<Optimum> {
    optimise_with(scenario, query, options, &Control::new())
}

/// Like [`optimise`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled call returns the best so far.
pub fn optimise_with(
    scenario: &Scenario,
    query: &OptimiseQuery,
    options: &Options,
    control: &Control,
) -> Result<Optimum> {
    Ok(PreparedStudy::new(scenario, options, control)?.optimise(scenario, query)?.0)
}

/// What [`uncertainty`] is asked.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UncertaintyQuery {
    /// The default is all.
    pub rows: RowFilter,
    /// The value that the rows have to stay within. Unless they are chosen, it is an unavailability.
    pub target: Option<f64>,
}

/// Draws the scenario's uncertain parameters, and says how each row spreads and why.
///
/// A trial is a draw. The options' precision is that of the percentiles, by default 2%.
///
/// ```
/// use fibercut::{Options, Scenario, UncertaintyQuery};
///
/// let scenario = Scenario::parse(r#"
///     parameters.u = { min = 0.001, max = 0.003 }
///     link = [{ from = "hub", to = "north", unavailability = "u" }]
/// "#)?;
/// let found = fibercut::uncertainty(&scenario, &UncertaintyQuery::default(), &Options::default())?;
/// assert!((found.results[0].p95 / 0.0029 - 1.0).abs() < 0.01);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn uncertainty(
    scenario: &Scenario,
    query: &UncertaintyQuery,
    options: &Options,
) -> Result<Uncertainty> {
    uncertainty_with(scenario, query, options, &Control::new())
}

/// Like [`uncertainty`], with a handle by which another thread can follow or cancel it.
pub fn uncertainty_with(
    scenario: &Scenario,
    query: &UncertaintyQuery,
    options: &Options,
    control: &Control,
) -> Result<Uncertainty> {
    PreparedStudy::new(scenario, options, control)?.uncertainty(scenario, query)
}

fn doubt_target(measure: &Measure, target: Option<f64>) -> Option<String> {
    let warning = "a plain target is an unavailability, and this one allows for being down most of the time: write an availability as 99.999%";
    (*measure == Measure::UNAVAILABILITY && target > Some(0.5)).then(|| warning.into())
}

fn check_amount(name: &str, amount: Option<f64>) -> Result<()> {
    match amount.is_none_or(|amount| amount >= 0.0) {
        true => Ok(()),
        false => {
            Err(Error::input(format!("the {name} is out of range"), "give a number, 0 or more"))
        }
    }
}

impl PreparedStudy {
    /// `scenario` is the one that it was prepared from. Also gives the case with the best bought.
    pub fn optimise(&self, scenario: &Scenario, query: &OptimiseQuery) -> Result<(Optimum, Case)> {
        check_amount("spend", query.spend).and(check_amount("target", query.target))?;
        if self.options.trials.is_some() {
            return Err(Error::input(
                "`optimise` takes no number of trials",
                "give --precision for a sampled value, and --budget for the search",
            ));
        }
        let goal = Goal { spend: query.spend.unwrap_or(f64::INFINITY), target: query.target };
        let row = query.row.one(&self.case)?;
        let (mut found, best) = Purchasable::new(scenario, &self.case, row)?.optimise(
            goal,
            &self.options,
            &self.control,
        )?;
        found.warnings.extend(doubt_target(&row.measure, query.target));
        Ok((found, best))
    }

    pub fn uncertainty(
        &self,
        scenario: &Scenario,
        query: &UncertaintyQuery,
    ) -> Result<Uncertainty> {
        check_amount("target", query.target)?;
        if self.options.trials > Some(MOST_DRAWS as u64) {
            return Err(Error::input(
                "there are too many draws",
                format!("ask for {MOST_DRAWS} at most"),
            ));
        }
        let rows = query.rows.rows(&self.case)?;
        let has_services = rows.iter().any(|row| row.measure == Measure::UNAVAILABILITY);
        let aimed_at = if has_services { Measure::UNAVAILABILITY } else { rows[0].measure.clone() };
        let rows: Vec<_> = rows
            .into_iter()
            .map(|row| (row, query.target.filter(|_| row.measure == aimed_at)))
            .collect();
        let mut found =
            study::uncertainty((scenario, &self.case), &rows, &self.options, &self.control)?;
        found.warnings.extend(doubt_target(&aimed_at, query.target));
        Ok(found)
    }
}
