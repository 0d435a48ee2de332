//! The hours of the week in which downtime counts. A period starts on a Monday at 00:00.

use fibercut_base::error::{Error, Result};

const DAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const QUARTERS: usize = 96;
const WEEK: usize = 7 * QUARTERS;

/// By day, a bit for each quarter of an hour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Week([u128; 7]);

fn day(name: &str) -> Option<usize> {
    DAYS.iter().position(|day| name.len() >= 2 && day.starts_with(name))
}

fn quarter(time: &str) -> Option<usize> {
    let (hour, minute) = time.split_once([':', '.']).unwrap_or((time, "0"));
    let (hour, minute): (u8, u8) = (hour.parse().ok()?, minute.parse().ok()?);
    Some(4 * usize::from(hour) + usize::from(minute / 15))
        .filter(|&quarter| minute < 60 && minute % 15 == 0 && quarter <= QUARTERS)
}

/// The quarter-hour of the week at which "fri18:00" lies.
fn moment(text: &str) -> Option<usize> {
    let (name, time) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    Some(day(name)? * QUARTERS + quarter(time)?)
}

/// The quarter-hours of the week in a window such as "Mon-Fri 08:00-18:00", "Sat,Sun",
/// "22:00-06:00" or "Fri 18:00-Sun 18:00".
fn quarters(window: &str) -> Option<Vec<usize>> {
    let text = window.to_lowercase().replace(['–', '—'], "-").replace(" to ", "-").replace(' ', "");
    let moments = text.split_once('-').and_then(|(from, to)| moment(from).zip(moment(to)));
    if let Some((from, to)) = moments {
        let length = (to + WEEK - from) % WEEK;
        return (length > 0).then(|| (from..from + length).map(|quarter| quarter % WEEK).collect());
    }
    let (days, times) =
        text.split_at(text.find(|letter: char| letter.is_ascii_digit()).unwrap_or(text.len()));
    let (from, to) = match times {
        "" if !days.is_empty() => (0, QUARTERS),
        _ => times
            .split_once('-')
            .and_then(|(from, to)| quarter(from).zip(quarter(to)))
            .filter(|(start, end)| start != end)?,
    };
    let (to, mut found) = (if to < from { to + QUARTERS } else { to }, Vec::new());
    for range in if ["", "daily"].contains(&days) { "mon-sun" } else { days }.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last) = (day(first)?, day(last)?);
        for day in first..=first + (last + 7 - first) % 7 {
            found.extend((from..to).map(|quarter| (day * QUARTERS + quarter) % WEEK));
        }
    }
    Some(found)
}

impl Week {
    /// The service hours minus the excluded hours. Without service hours, it starts from the whole
    /// week. Returns `None` if both lists are empty.
    pub fn new(service_hours: &[String], excluded: &[String]) -> Result<Option<Self>> {
        let mut days = [if service_hours.is_empty() { (1 << QUARTERS) - 1 } else { 0 }; 7];
        for (window, counts) in service_hours
            .iter()
            .map(|window| (window, true))
            .chain(excluded.iter().map(|window| (window, false)))
        {
            let cure = "give days, times to the quarter of an hour, or both, such as \"Mon-Fri 08:00-18:00\" or \"Fri 18:00-Mon 06:00\"";
            for at in quarters(window).ok_or_else(|| {
                Error::input(format!("`{window}` is not a part of the week"), cure)
            })? {
                let (day, bit) = (&mut days[at / QUARTERS], 1 << (at % QUARTERS));
                *day = if counts { *day | bit } else { *day & !bit };
            }
        }
        Ok((service_hours.len() + excluded.len() > 0).then_some(Self(days)))
    }

    /// Returns how many of a period's first `hours` hours count towards downtime, and whether the
    /// moment at `hours` counts.
    pub fn until(&self, hours: f64) -> (f64, bool) {
        let whole = (4.0 * hours) as usize;
        let (weeks, day, quarter) = (whole / WEEK, whole / QUARTERS % 7, whole % QUARTERS);
        let in_days =
            |days: &[u128]| days.iter().map(|day| day.count_ones() as usize).sum::<usize>();
        let before = weeks * in_days(&self.0)
            + in_days(&self.0[..day])
            + in_days(&[self.0[day] & ((1 << quarter) - 1)]);
        let counts = self.0[day] >> quarter & 1 == 1;
        (before as f64 / 4.0 + f64::from(counts) * (hours - whole as f64 / 4.0), counts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_are_counted_as_on_a_calendar() {
        let week = |service: &[&str], excluded: &[&str]| {
            let [service, excluded] = [service, excluded]
                .map(|all| Vec::from_iter(all.iter().map(|text| text.to_string())));
            Week::new(&service, &excluded).map(Option::unwrap)
        };
        let office = week(&["Mon-Fri 08:00-18:00"], &["Wed 12-13"]).unwrap();
        assert_eq!(
            [7.0, 9.5, 168.0, 177.0].map(|at| office.until(at)),
            [(0.0, false), (1.5, true), (49.0, false), (50.0, true)]
        );
        assert_eq!(week(&[], &["sunday 22:00 – 02:30"]).unwrap().until(168.0), (163.5, false));
        let (counted, _) = week(&["Fri-Mon", "Wed"], &[]).unwrap().until(168.0);
        assert_eq!(counted, 120.0);
        assert!(
            ["", "8-8", "T 1-2", "Mon 8:10-9", "25-26"]
                .iter()
                .all(|text| week(&[text], &[]).is_err())
        );
    }
}
