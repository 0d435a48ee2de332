//! What to buy, how sure that is, and the front of cost against the row.

use super::{Answer, Reported, a_year, amount, row_name, yearly};
use crate::base::units::HOURS_PER_YEAR;
use crate::base::words::{counted, rounded, some_of};
use crate::model::Measure;
use crate::report::csv;
use crate::report::listing::{Listing, evenly_spaced};
use crate::report::phrases::{percent, range, trimmed};
use crate::report::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};
use crate::results::{Choice, Optimum};

fn findings(found: &Optimum) -> Vec<String> {
    let Optimum { measure, best, .. } = found;
    let (what, unit) = (row_name(measure, &found.subject), a_year(measure));
    let [before, after] =
        [found.front.first().unwrap_or(best), best].map(|it| amount(measure, it.value));
    let options = if best.options.len() > 4 {
        counted(best.options.len(), "option")
    } else {
        some_of(&best.options, 4)
    };
    let about = if best.upper > 1.001 * best.lower { "about " } else { "" };
    let before = before.strip_suffix(" customer-hours").unwrap_or(&before);
    let headline = match best.options.is_empty() {
        true => format!("Buy nothing: {what} is {about}{after}{unit}."),
        false => format!(
            "Buy {options} for {}: {what} falls from {before} to {about}{after}{unit}.",
            trimmed(best.cost)
        ),
    };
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
    let greedy =
        found.greedy.as_ref().filter(|it| found.target.is_none() && it.lower > best.upper * 1.001);
    let greedy = greedy.map(|it| {
        format!(
            "Buying the best next option each time would leave {}{unit}.",
            amount(measure, it.value)
        )
    });
    [headline, proof].into_iter().chain(greedy).collect()
}

/// What one choice has more and less than another.
fn steps(before: Option<&Choice>, after: &Choice) -> String {
    let before = before.map_or(&[][..], |it| &it.options);
    let added = after.options.iter().filter(|it| !before.contains(it)).map(|it| format!("+{it}"));
    let dropped = before.iter().filter(|it| !after.options.contains(it)).map(|it| format!("-{it}"));
    let all = Vec::from_iter(added.chain(dropped));
    let more = (all.len() > 3).then(|| format!(" and {} more", all.len() - 3));
    all[..all.len().min(3)].join(" ") + &more.unwrap_or_default()
}

fn front(found: &Optimum, most: usize) -> Listing {
    let count = found.front.len();
    let points = Vec::from_iter(evenly_spaced(count, most.max(2)).map(|at| &found.front[at]));
    let shown = points.len();
    let lines = points.iter().enumerate().map(|(at, it)| {
        let interval =
            if it.lower < it.upper { range(it.lower, it.upper, 4) } else { String::new() };
        let steps = steps(at.checked_sub(1).map(|before| points[before]), it);
        vec![
            trimmed(it.cost),
            rounded(it.value, 4),
            interval,
            yearly(&found.measure, it.value).unwrap_or_default(),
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
    let is_proved = found.front.iter().all(|it| it.proved);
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
    let point = |it: &Choice| DataPoint {
        x: it.cost,
        y: factor * it.value,
        interval: (it.lower < it.upper).then_some((factor * it.lower, factor * it.upper)),
    };
    let level = |two: &[Choice]| {
        [two[0].cost, two[1].cost].map(|cost| DataPoint::at(cost, factor * two[0].value))
    };
    let line = found
        .front
        .windows(2)
        .flat_map(level)
        .chain([DataPoint { interval: None, ..point(&found.best) }]);

    Plot {
        title: "What money buys".into(),
        x: PlotAxis::linear("cost"),
        y: PlotAxis::fitting(&label, found.front.iter().map(|it| it.value)),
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
        crate::report::json(self)
    }

    fn answer(&self, most: usize) -> Answer<'_> {
        let bought = self
            .best
            .options
            .iter()
            .zip(&self.prices)
            .map(|(id, &cost)| vec![id.clone(), trimmed(cost)]);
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
        let lines = self.front.iter().map(|it| {
            let names =
                [self.measure.as_str(), &self.subject, &it.options.join("; ")].map(csv::text);
            let numbers = [it.cost, it.value, it.lower, it.upper].map(csv::number);
            [
                &names[..],
                &numbers,
                &[it.proved, it.options == self.best.options].map(|it| it.to_string()),
            ]
            .concat()
        });
        "measure,subject,options,cost,value,lower,upper,proved,best\n".to_owned()
            + &csv::lines(lines)
    }
}
