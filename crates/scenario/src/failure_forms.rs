//! The forms of failure data, and the unavailability that each gives.

use fibercut_base::entry::FailureData;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::{Fit, HOURS_PER_YEAR, Hours, Kilometres, Probability};
use fibercut_base::words::{number, rounded};
use fibercut_model::OwnFailure;

/// The keys of which an element has at most one.
pub(super) const FORMS: [&str; 8] = [
    "unavailability",
    "availability",
    "fit",
    "mtbf_hours",
    "events_per_year",
    "fit_per_km",
    "unavailability_per_km",
    "type",
];

/// The keys of [`FORMS`] that are given.
pub(super) fn forms(data: &FailureData) -> impl Iterator<Item = &'static str> + use<> {
    let given = [
        data.unavailability.is_some(),
        data.availability.is_some(),
        data.fit.is_some(),
        data.mtbf_hours.is_some(),
        data.events_per_year.is_some(),
        data.fit_per_km.is_some(),
        data.unavailability_per_km.is_some(),
        data.type_name.is_some(),
    ];
    FORMS.into_iter().zip(given).filter_map(|(key, given)| given.then_some(key))
}

pub(super) fn is_per_km(data: &FailureData) -> bool {
    data.fit_per_km.is_some() || data.unavailability_per_km.is_some()
}

pub(super) fn check_one_form(data: &FailureData) -> Result<()> {
    let mut given = forms(data);
    let (Some(first), Some(second)) = (given.next(), given.next()) else { return Ok(()) };
    Err(Error::input(
        format!("two forms of failure data, `{first}` and `{second}`"),
        "keep one of them",
    ))
}

/// The failure that data without a `type` gives. No form at all gives none.
pub(super) fn failure_of(data: &FailureData, length: Option<Kilometres>) -> Result<OwnFailure> {
    let form = forms(data).next().unwrap_or_default();
    let repair = || {
        let cure = "add `mttr_hours`, here or under [defaults]";
        let missing = || Error::input(format!("`{form}` needs a repair time"), cure);
        data.mttr_hours.ok_or_else(missing)
    };
    let kilometres = || {
        let cause = || format!("`{form}` needs a length, which only a link has");
        length.map(Kilometres::get).ok_or_else(|| Error::input(cause(), "use another form"))
    };
    let of_fit = |fit: f64| Ok(OwnFailure::from_fit(Fit::of(fit.min(f64::MAX)), repair()?));
    let unavailability = match *data {
        FailureData { unavailability: Some(down), .. } => down,
        FailureData { availability: Some(up), .. } => complement(up),
        FailureData { fit: Some(fit), .. } => return of_fit(fit.get()),
        FailureData { fit_per_km: Some(fit), .. } => return of_fit(fit.get() * kilometres()?),
        FailureData { events_per_year: Some(rate), .. } => {
            return of_fit(rate.get() * 1e9 / HOURS_PER_YEAR);
        }
        FailureData { mtbf_hours: Some(between), .. } => from_times(between, repair()?)?,
        FailureData { unavailability_per_km: Some(each), .. } => over_length(each, kilometres()?)?,
        _ => Probability::ZERO,
    };
    Ok(OwnFailure { unavailability, repair: data.mttr_hours })
}

/// 1 - p, as if in decimals: 0.99999 gives 1e-5, where plain subtraction gives 0.999999999995e-5.
fn complement(up: Probability) -> Probability {
    let decimals = up.get().to_string().len().saturating_sub(2);
    let down = 1.0 - up.get();
    Probability::of(format!("{down:.decimals$}").parse().unwrap_or(down))
}

fn from_times(between: Hours, repair: Hours) -> Result<Probability> {
    if between.get() == 0.0 {
        let cure =
            "give the mean hours between failures; what never fails has `unavailability = 0`";
        return Err(Error::input("`mtbf_hours` is 0", cure));
    }
    Ok(Probability::of(repair.get() / (between.get() + repair.get())))
}

fn over_length(each: Probability, kilometres: f64) -> Result<Probability> {
    Probability::new(each.get() * kilometres).map_err(|_| {
        let (each, length) = (number(each.get()), rounded(kilometres, 4));
        Error::input(
            format!("an unavailability of {each} per km over {length} km is more than 1"),
            "check both, or use `fit_per_km` with `mttr_hours`",
        )
    })
}
