//! A table's rows as a plot: exact values, formulas, intervals and printed numbers together.

use fibercut_base::error::Result;
use fibercut_base::sorting::CompactSort;
use fibercut_report::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark, Spacing};

use super::table::{PaperRecord, PaperTable, distinct, missing};

/// What the x axis shows.
#[derive(Clone, Copy)]
pub(super) enum XAxis {
    /// A swept number; the exact values are joined by lines.
    Key(&'static str),
    /// The values of some keys together; the exact values are bars.
    Categories(&'static [&'static str]),
    /// Another measure of the same point, as the key `along` grows.
    Measure { measure: &'static str, along: &'static str },
}

pub(super) struct Chart {
    pub title: String,
    /// The rows to show. Each combination of the keys that still vary gets a colour.
    pub filter: String,
    pub across: XAxis,
    pub x: PlotAxis,
    pub y: PlotAxis,
}

/// What a mark stands for, and where a record has that value.
type ChartLayer = (&'static str, SeriesMark, fn(&PaperRecord) -> Option<f64>);

impl Chart {
    pub fn svg(self, table: &PaperTable) -> Result<String> {
        let records: Vec<_> = table.select(&self.filter).collect();
        if records.is_empty() {
            return Err(missing("rows", &self.filter));
        }
        let (on_x, exact_mark) = match &self.across {
            XAxis::Key(key) | XAxis::Measure { along: key, .. } => (&[*key][..], SeriesMark::Line),
            XAxis::Categories(keys) => (*keys, SeriesMark::Bars),
        };
        let varies = |key: &&str| records.iter().any(|r| r.text_of(key) != records[0].text_of(key));
        let keys = table.keys().into_iter().chain(["measure", "subject"]);
        let curve_keys: Vec<_> = keys.filter(varies).filter(|key| !on_x.contains(key)).collect();
        let categories = distinct(records.iter().map(|record| label(record, on_x)));
        let x_of = |record: &PaperRecord| match self.across {
            XAxis::Key(key) => record.value_of(key)?.number,
            XAxis::Categories(_) => {
                categories.iter().position(|name| *name == label(record, on_x)).map(|at| at as f64)
            }
            XAxis::Measure { measure, .. } => {
                let filter = format!("measure={measure}");
                table.select(&filter).find(|other| other.point == record.point)?.row.exact
            }
        };

        let layers: [ChartLayer; 4] = [
            ("exact", exact_mark, |record| record.row.exact),
            ("formula", SeriesMark::Rings, PaperRecord::formula),
            ("simulated, 95%", SeriesMark::Dots, |record| record.row.estimate),
            ("printed", SeriesMark::Crosses, |record| record.printed),
        ];
        let curves = distinct(records.iter().map(|record| label(record, &curve_keys)));
        let (mut series, mut key) = (Vec::new(), Vec::new());
        for (meaning, mark, value) in layers {
            for (group, curve) in curves.iter().enumerate() {
                let own = records.iter().filter(|record| label(record, &curve_keys) == *curve);
                let points = own.filter_map(|record| {
                    let interval = record.row.lower.zip(record.row.upper);
                    let interval = interval.filter(|_| mark == SeriesMark::Dots);
                    Some(DataPoint { x: x_of(record)?, y: value(record)?, interval })
                });
                let name = if mark == exact_mark { curve.clone() } else { String::new() };
                series.push(DataSeries {
                    name,
                    mark,
                    group: Some(group),
                    points: points.collect(),
                });
            }
            if records.iter().any(|record| value(record).is_some()) {
                key.push(DataSeries {
                    name: meaning.into(),
                    mark,
                    group: None,
                    points: Vec::new(),
                });
            }
        }
        series.extend(key);
        if let XAxis::Measure { along, .. } = self.across {
            let labelled = curves.iter().flat_map(|curve| {
                let own = records.iter().filter(|record| label(record, &curve_keys) == *curve);
                let own = Vec::from_iter(own.filter_map(|record| {
                    Some((label(record, &[along]), DataPoint::at(x_of(record)?, record.row.exact?)))
                }));

                // The ends come first, so that they get the room.
                let last = own.len().saturating_sub(1);
                own.into_iter().enumerate().map(move |(at, point)| (at != 0 && at != last, point))
            });
            let mut labelled = Vec::from_iter(labelled);
            labelled.compact_sort_by_key(|&(is_inner, _)| is_inner);
            series.extend(labelled.into_iter().map(|(_, (name, point))| DataSeries {
                name,
                mark: SeriesMark::Labels,
                group: None,
                points: vec![point],
            }));
        }
        let mut x = self.x;
        if exact_mark == SeriesMark::Bars {
            x.spacing = Spacing::Categories(categories);
        }
        Ok(Plot { title: self.title, x, y: self.y, series }.svg())
    }
}

/// The values of some keys, each in the papers' own notation where they have one.
fn label(record: &PaperRecord, keys: &[&str]) -> String {
    let named = keys.iter().filter_map(|&key| {
        let value = record.text_of(key)?;
        Some(match key {
            "wireless" => format!("M = {value}"),
            "rings" => format!("K={value}"),
            "link_unavailability" => format!("p = {value}"),
            "split" | "spans" => format!("S = {value}"),
            "scheme" if value.starts_with(char::is_numeric) => format!("scheme {value}"),
            "separation" => format!("E = {value}"),
            "wavelengths" => format!("W = {value}"),
            "span_km" => format!("{value} km"),
            "link_mttr_hours" | "node_mttr_hours" => format!("{value} h"),
            _ => value.into(),
        })
    });
    named.collect::<Vec<_>>().join(", ")
}
