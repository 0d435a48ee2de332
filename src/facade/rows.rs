//! Picking rows, and checking the targets that are set for them.

use fibercut_base::error::{Error, Result};
use fibercut_base::text::composed;
use fibercut_base::words::{nearest, some_of};
use fibercut_model::{Measure, RowDefinition};
use fibercut_scenario::Case;
use rustc_hash::FxHashSet;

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
    pub(super) fn takes(&self, measure: &Measure, subject: &str) -> bool {
        self.measure.as_ref().is_none_or(|wanted| wanted == measure.as_str())
            && self.subject.as_ref().is_none_or(|wanted| composed(wanted.clone()) == subject)
    }

    /// The same, with the id of a service that is called by its name.
    pub(crate) fn by_id(&self, case: &Case) -> Self {
        let network = &case.model.network;
        let service = self.subject.clone().and_then(|name| network.service_called(&composed(name)));
        let id = service.map(|service| network.services[service].name.clone());
        Self { measure: self.measure.clone(), subject: id.or_else(|| self.subject.clone()) }
    }

    /// Fails if there is none.
    pub(crate) fn rows<'a>(&self, case: &'a Case) -> Result<Vec<&'a RowDefinition>> {
        let (all, by_id) = (&case.model.rows, self.by_id(case));
        let rows: Vec<_> =
            all.iter().filter(|row| by_id.takes(&row.measure, &row.subject)).collect();
        if !rows.is_empty() {
            return Ok(rows);
        }
        let of_measure = || {
            all.iter().filter(|row| {
                self.measure.as_ref().is_none_or(|wanted| wanted == row.measure.as_str())
            })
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
        known.retain(|name| seen.insert(*name));
        let cure = match nearest(&name, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("choose from {}", some_of(known, 8)),
        };
        Err(Error::input(format!("{flag}: there is no row for `{name}`"), cure))
    }

    /// The lost customers if they are among the rows, or else the first that is better when lower.
    pub(super) fn one<'a>(&self, case: &'a Case) -> Result<&'a RowDefinition> {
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

pub(super) fn doubt_target(measure: &Measure, target: Option<f64>) -> Option<String> {
    let warning = "a plain target is an unavailability, and this one allows for being down most of the time: write an availability as 99.999%";
    (*measure == Measure::UNAVAILABILITY && target > Some(0.5)).then(|| warning.into())
}

pub(super) fn check_amount(name: &str, amount: Option<f64>) -> Result<()> {
    match amount.is_none_or(|amount| amount >= 0.0) {
        true => Ok(()),
        false => {
            Err(Error::input(format!("the {name} is out of range"), "give a number, 0 or more"))
        }
    }
}
