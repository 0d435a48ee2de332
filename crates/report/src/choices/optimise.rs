//! What to buy, how sure that is, and the front of cost against the row.

use fibercut_base::control::StoppedBy;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::{counted, rounded, some_of};
use fibercut_model::Measure;
use fibercut_study::results::{Choice, Known, Optimum};

use super::{Answer, Reported, a_year, amount, known_amount, row_name, yearly};
use crate::cell::Cell;
use crate::cells;
use crate::csv;
use crate::listing::{Listing, evenly_spaced};
use crate::phrases::{percent, range, trimmed};
use crate::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};

/// Its value, unless it has none or that is only a stand-in's.
fn value_of(choice: &Choice) -> Option<f64> {
    Some(choice.value).filter(|value| !value.is_nan() && choice.limited_by.is_none())
}

fn known(choice: &Choice) -> Known {
    Known::new(value_of(choice), choice.range())
}

fn options_of(choice: &Choice) -> String {
    match choice.options.len() {
        0 => "nothing".into(),
        1..=4 => some_of(&choice.options, 4),
        count => counted(count, "option"),
    }
}

fn headline(found: &Optimum) -> String {
    let Optimum { measure, best, .. } = found;
    let (what, unit, start) =
        (row_name(measure, &found.subject), a_year(measure), found.front.first().unwrap_or(best));
    let [before, after] = [start, best].map(|choice| known_amount(measure, known(choice)));
    let (options, cost) = (options_of(best), trimmed(best.cost));
    let are_values =
        [start, best].iter().all(|choice| value_of(choice).is_some() && !choice.range().is_rough());
    let is_halted = found.stopped_by.is_some_and(|by| by != StoppedBy::Budget) && !best.proved;
    let claim = match best.options.is_empty() {
        true if best.proved => format!("Buy nothing: {what} is {after}{unit}."),
        true => format!("No choice was shown to help: {what} is {after}{unit}."),
        false if are_values && best.upper < start.lower => {
            let before = before.strip_suffix(" customer-hours").unwrap_or(&before);
            format!("Buy {options} for {cost}: {what} falls from {before} to {after}{unit}.")
        }
        false => {
            let is_clear = best.proved || best.upper < start.lower;
            let advice = if is_clear { "Buy" } else { "The best guess is" };
            format!(
                "{advice} {options} for {cost}: {what} is then {after}{unit}, and otherwise {before}."
            )
        }
    };
    format!("{}{claim}", if is_halted { "The search was cut short. " } else { "" })
}

/// Names a choice that may be better.
fn rival(found: &Optimum) -> Option<String> {
    let (rival, Optimum { measure, .. }) = (found.rival.as_ref()?, found);
    let claim =
        if found.target.is_some() { "would reach the target too" } else { "would be better" };
    let why = rival
        .limited_by
        .or(found.best.limited_by)
        .map(|limit| format!(" No more is known, as {}.", limit.reason()));
    Some(format!(
        "It cannot tell whether buying {} for {} {claim}: that leaves {}{}.{}",
        options_of(rival),
        trimmed(rival.cost),
        known_amount(measure, known(rival)),
        a_year(measure),
        why.unwrap_or_default(),
    ))
}

fn findings(found: &Optimum) -> Vec<String> {
    let (Optimum { measure, best, .. }, unit) = (found, a_year(&found.measure));
    let (among, gap) = (counted(found.options, "option"), percent(found.gap));
    let target = found
        .target
        .map_or(String::new(), |target| format!("the target of {}{unit}", amount(measure, target)));
    let within = found.spend.map_or(", with no limit on --spend".into(), |spend| {
        format!(" for up to {}", trimmed(spend))
    });
    let proof = match (best.proved, found.target) {
        (true, None) => format!("That is proved to be the best choice among {among}{within}."),
        (true, Some(_)) => {
            format!("That is proved to be the cheapest way to {target} among {among}.")
        }
        (false, None) if best.upper == 0.0 => format!(
            "That is the best found among {among}{within}. It is not proved to be the cheapest that leaves none."
        ),
        (false, None) if found.gap > 0.999 => format!(
            "That is the best found among {among}{within}. It is not proved, and nothing bounds how much better another could be."
        ),
        (false, None) => format!(
            "That is the best found among {among}{within}, and not proved: a better choice could be at most {gap} lower."
        ),
        (false, Some(_)) => format!(
            "That is the best found among {among}, and not proved: {target} costs at least {}.",
            trimmed(found.bound)
        ),
    };
    let greedy = found
        .greedy
        .as_ref()
        .filter(|choice| found.target.is_none() && choice.lower > best.upper * 1.001);
    let greedy = greedy.map(|choice| {
        format!(
            "Buying the best next option each time would leave {}{unit}.",
            known_amount(measure, known(choice))
        )
    });
    [headline(found), proof].into_iter().chain(rival(found)).chain(greedy).collect()
}

/// What one choice has more and less than another.
fn steps(before: Option<&Choice>, after: &Choice) -> String {
    let before = before.map_or(&[][..], |choice| &choice.options);
    let added = after
        .options
        .iter()
        .filter(|option| !before.contains(option))
        .map(|option| format!("+{option}"));
    let dropped = before
        .iter()
        .filter(|option| !after.options.contains(option))
        .map(|option| format!("-{option}"));
    let all = Vec::from_iter(added.chain(dropped));
    let more = (all.len() > 3).then(|| format!(" and {} more", all.len() - 3));
    all[..all.len().min(3)].join(" ") + &more.unwrap_or_default()
}

fn front(found: &Optimum, most: usize) -> Listing {
    let count = found.front.len();
    let points = Vec::from_iter(evenly_spaced(count, most.max(2)).map(|at| &found.front[at]));
    let shown = points.len();
    let lines = points.iter().enumerate().map(|(at, choice)| {
        let interval = (choice.lower < choice.upper)
            .then(|| Cell::range(choice.lower, choice.upper, range(choice.lower, choice.upper, 4)));
        let value = value_of(choice);
        let steps = steps(at.checked_sub(1).map(|before| points[before]), choice);
        cells![
            Cell::figure(choice.cost, trimmed),
            value.map(|value| Cell::of(known(choice), rounded(value, 4))),
            interval,
            value
                .and_then(|value| yearly(&found.measure, value))
                .map(|shown| Cell::of(known(choice), shown)),
            steps,
        ]
    });
    let title = format!("The least {} of `{}` for each cost", found.measure, found.subject);
    let mut listing = Listing::new(
        title,
        &["cost", "value", "interval", "a year", "against the line above"],
        lines,
        usize::MAX,
    );
    listing.remarks.extend((shown < count).then(|| {
        format!("These are {shown} of {count} choices; --top shows more, and JSON and CSV all.")
    }));
    let is_proved = found.front.iter().all(|choice| choice.proved);
    listing.remarks.push(
        if is_proved {
            "Each is proved to be the best for its cost."
        } else {
            "These are the best that were found."
        }
        .into(),
    );
    listing
}

fn plot(found: &Optimum) -> Plot {
    let (label, factor) = match &found.measure {
        it if *it == Measure::UNAVAILABILITY => {
            ("minutes down a year".into(), 60.0 * HOURS_PER_YEAR)
        }
        it if *it == Measure::LOST_CUSTOMERS => {
            ("customer-hours down a year".into(), HOURS_PER_YEAR)
        }
        it => (it.to_string(), 1.0),
    };
    // A choice without a value stands at the most that it can be.
    let height = |choice: &Choice| factor * value_of(choice).unwrap_or(choice.upper);
    let point = |choice: &Choice| DataPoint {
        x: choice.cost,
        y: height(choice),
        interval: (choice.lower < choice.upper)
            .then_some((factor * choice.lower, factor * choice.upper)),
    };
    let level = |two: &[Choice]| {
        [two[0].cost, two[1].cost].map(|cost| DataPoint::at(cost, height(&two[0])))
    };
    let line = found
        .front
        .windows(2)
        .flat_map(level)
        .chain([DataPoint { interval: None, ..point(&found.best) }]);

    Plot {
        title: "What money buys".into(),
        x: PlotAxis::linear("cost"),
        y: PlotAxis::fitting(&label, found.front.iter().map(height)),
        series: vec![
            DataSeries::new("", SeriesMark::Line, 0, line.collect()),
            DataSeries::new(
                "the best for its cost",
                SeriesMark::Dots,
                0,
                found.front.iter().map(point).collect(),
            ),
            DataSeries::new("the choice", SeriesMark::Rings, 1, vec![point(&found.best)]),
        ],
    }
}

impl Reported for Optimum {
    fn kind(&self) -> &'static str {
        "What to buy"
    }

    fn json(&self) -> String {
        crate::json(self)
    }

    fn answer(&self, most: usize) -> Answer<'_> {
        let bought = self
            .best
            .options
            .iter()
            .zip(&self.prices)
            .map(|(id, &cost)| cells![id, Cell::figure(cost, trimmed)]);
        let listings = vec![
            Listing::new("What to buy", &["option", "cost"], bought, most.max(30)),
            front(self, most),
        ];
        Answer::new(&self.scenario, (findings(self), &self.caveats), listings, &self.notes)
    }

    fn plots(&self) -> Vec<Plot> {
        vec![plot(self)]
    }

    fn remarks(&self) -> [&[String]; 2] {
        [&self.notes, &self.warnings]
    }

    /// The front. The best choice is its last line.
    fn csv(&self) -> String {
        let lines = self.front.iter().map(|choice| {
            cells![
                self.measure.as_str(),
                &self.subject,
                choice.options.join("; "),
                choice.cost,
                choice.value,
                choice.lower,
                choice.upper,
                choice.proved,
                choice.options == self.best.options
            ]
        });
        csv::table("measure,subject,options,cost,value,lower,upper,proved,best".split(','), lines)
    }
}
