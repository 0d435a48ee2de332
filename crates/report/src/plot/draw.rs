//! Laying a plot out, and drawing it.

use std::collections::BTreeSet;

use fibercut_base::words::counted;

use super::axis_scale::AxisScale;
use super::canvas::{
    Anchor, BAR_OPACITY, Canvas, LINE_HEIGHT, MARGIN, Paint, Pixel, Reading, WIDTH, fitted, page,
    width_of,
};
use super::colour::{GRID, INK, colour};
use super::{DataPoint, DataSeries, Plot, SeriesMark, Spacing};

const FRAME_HEIGHT: f64 = 340.0;
const SWATCH_WIDTH: f64 = 50.0;

struct PlotLayout<'a> {
    plot: &'a Plot,
    x: AxisScale,
    y: AxisScale,
    left: f64,
    /// The room for the labels under the frame, if they are too long to stand side by side.
    upright_labels: Option<f64>,
    /// The groups that stand side by side within a category.
    slots: Vec<Option<usize>>,
    /// Whether groups differ in their dashes, which they cannot if dashes have a meaning.
    by_dashes: bool,
}

const TOP: f64 = 44.0;
const BOTTOM: f64 = TOP + FRAME_HEIGHT;
const RIGHT: f64 = WIDTH - 1.5 * MARGIN;

pub(super) fn svg(plot: &Plot) -> String {
    let layout = PlotLayout::new(plot);
    let legend: Vec<_> = plot
        .series
        .iter()
        .filter(|series| !series.name.is_empty() && series.mark != SeriesMark::Labels)
        .collect();
    let room = WIDTH - 2.0 * MARGIN;
    let longest = legend.iter().map(|series| width_of(&series.name)).fold(0.0, f64::max);
    let column_width = (longest + SWATCH_WIDTH + 14.0).min(room);
    let columns = (room / column_width) as usize;
    let title_at = BOTTOM + 22.0 + layout.upright_labels.unwrap_or(14.0);
    let legend_top = title_at + 26.0;
    let legend_end = legend_top + legend.len().div_ceil(columns) as f64 * LINE_HEIGHT;
    let points = plot.series.iter().flat_map(|series| &series.points);
    let hidden = points.filter(|point| layout.pixel(point).is_none()).count();
    let height = legend_end + if hidden > 0 { LINE_HEIGHT } else { 0.0 };

    page(&plot.title, height, |canvas| {
        layout.draw_axes(canvas, title_at);
        plot.series.iter().for_each(|series| layout.draw_series(canvas, series));
        layout.draw_labels(canvas);
        for (index, series) in legend.iter().enumerate() {
            let x = MARGIN + (index % columns) as f64 * column_width;
            let y = legend_top + (index / columns) as f64 * LINE_HEIGHT;
            layout.draw_swatch(canvas, series, (x, y));
            let name = fitted(&series.name, column_width - SWATCH_WIDTH);
            canvas.label(&name, (x + SWATCH_WIDTH, y), Anchor::Start);
        }
        if hidden > 0 {
            let note = format!("Not shown: {} at 0 or off these axes.", counted(hidden, "value"));
            canvas.label(&note, (MARGIN, legend_end), Anchor::Start);
        }
    })
}

impl<'a> PlotLayout<'a> {
    fn new(plot: &'a Plot) -> Self {
        let points = || plot.series.iter().flat_map(|series| &series.points);
        let has = |marks: &[SeriesMark]| {
            plot.series
                .iter()
                .any(|series| marks.contains(&series.mark) && !series.points.is_empty())
        };
        let heights = || {
            points().flat_map(|point| {
                let (lower, upper) = point.interval.unwrap_or((point.y, point.y));
                [point.y, lower, upper]
            })
        };
        let foot = (has(&[SeriesMark::Bars]) && plot.y.spacing != Spacing::Log).then_some(0.0);
        let x = AxisScale::new(&plot.x.spacing, points().map(|point| point.x));
        let y = AxisScale::new(&plot.y.spacing, heights().chain(foot));
        let longest = |scale: &AxisScale| {
            scale.ticks.iter().map(|(_, label)| width_of(label)).fold(0.0, f64::max)
        };
        let left = 44.0 + longest(&y).min(150.0);
        let crowded = (longest(&x) + 4.0) * x.ticks.len() as f64 > RIGHT - left;
        let mut slots = BTreeSet::new();
        if matches!(plot.x.spacing, Spacing::Categories(_))
            && !has(&[SeriesMark::Line, SeriesMark::Dashes])
        {
            let drawn = plot.series.iter().filter(|series| !series.points.is_empty());
            slots.extend(drawn.map(|series| series.group));
        }
        let upright_labels = crowded.then(|| longest(&x).min(200.0));
        Self {
            plot,
            x,
            y,
            left,
            upright_labels,
            by_dashes: !has(&[SeriesMark::Dashes]),
            slots: slots.into_iter().collect(),
        }
    }

    fn across(&self, share: f64) -> f64 {
        self.left + share * (RIGHT - self.left)
    }

    fn height(&self, value: f64) -> f64 {
        BOTTOM - self.y.nearest_share(value) * FRAME_HEIGHT
    }

    fn pixel(&self, point: &DataPoint) -> Option<Pixel> {
        self.y.share(point.y)?;
        Some((self.across(self.x.share(point.x)?), self.height(point.y)))
    }

    fn draw_axes(&self, canvas: &Canvas, title_at: f64) {
        let (left, categories) = (self.left, matches!(self.plot.x.spacing, Spacing::Categories(_)));
        for (value, label) in &self.y.ticks {
            let y = self.height(*value);
            canvas.line(&[(left, y), (RIGHT, y)], GRID, 1.0);
            canvas.label(&fitted(label, 150.0), (left - 7.0, y), Anchor::End);
        }
        for (value, label) in &self.x.ticks {
            let x = self.across(self.x.nearest_share(*value));
            if !categories {
                canvas.line(&[(x, TOP), (x, BOTTOM)], GRID, 1.0);
            }
            match self.upright_labels {
                Some(room) => {
                    let at = (x, BOTTOM + 7.0);
                    canvas.text(&fitted(label, room), at, Anchor::End, 12.0, Reading::Upwards);
                }
                None => canvas.label(&fitted(label, WIDTH), (x, BOTTOM + 14.0), Anchor::Middle),
            }
        }
        canvas.line(&[(left, TOP), (left, BOTTOM), (RIGHT, BOTTOM)], INK, 1.0);
        let x_title = fitted(&self.plot.x.label, RIGHT - left);
        canvas.label(&x_title, (self.across(0.5), title_at), Anchor::Middle);
        let (y_title, middle) = (fitted(&self.plot.y.label, BOTTOM + TOP), (TOP + BOTTOM) / 2.0);
        canvas.text(&y_title, (18.0, middle), Anchor::Middle, 12.0, Reading::Upwards);
    }

    fn draw_swatch(&self, canvas: &Canvas, series: &DataSeries, (x, y): Pixel) {
        let (middle, mark, group) = ((x + 21.0, y), series.mark, series.group);
        match mark {
            SeriesMark::Line | SeriesMark::Dashes => {
                canvas.marks(mark, &[(x, y), (x + 42.0, y)], group, self.by_dashes)
            }
            SeriesMark::Bars if self.plot.y.spacing == Spacing::Log => {
                canvas.line(&[(x + 9.0, y), (x + 33.0, y)], colour(group), 2.0)
            }
            SeriesMark::Dots
            | SeriesMark::Rings
            | SeriesMark::Crosses
            | SeriesMark::Bars
            | SeriesMark::Labels => canvas.marks(mark, &[middle], group, false),
        }
        let has_shapes = |other: &DataSeries| {
            other.group == group
                && !other.points.is_empty()
                && matches!(other.mark, SeriesMark::Dots | SeriesMark::Rings | SeriesMark::Bars)
        };
        if !matches!(mark, SeriesMark::Dots | SeriesMark::Rings)
            && group.is_some()
            && self.plot.series.iter().any(has_shapes)
        {
            canvas.shape(middle, 3.0, group, Paint::Filled);
        }
    }

    /// Each goes to the first side of its point where it covers no other, and no mark.
    fn draw_labels(&self, canvas: &Canvas) {
        let points = self.plot.series.iter().flat_map(|series| &series.points);
        let mut taken = Vec::from_iter(points.filter_map(|point| Some((self.pixel(point)?, 4.0))));
        for series in self.plot.series.iter().filter(|series| series.mark == SeriesMark::Labels) {
            let half = width_of(&series.name) / 2.0;
            for (x, y) in series.points.iter().filter_map(|point| self.pixel(point)) {
                let is_free = |&(x, y): &Pixel| {
                    let is_inside = self.left + half < x && x + half < WIDTH && y < BOTTOM - 7.0;
                    is_inside
                        && taken.iter().all(|((other_x, other_y), reach)| {
                            (other_x - x).abs() > half + reach || (other_y - y).abs() > 13.0
                        })
                };
                let sides =
                    [(x + half + 7.0, y), (x - half - 7.0, y), (x, y - 14.0), (x, y + 14.0)];
                if let Some(at) = sides.into_iter().find(is_free) {
                    canvas.text(&series.name, at, Anchor::Middle, 11.0, Reading::Across);
                    taken.push((at, half));
                }
            }
        }
    }

    fn draw_series(&self, canvas: &Canvas, series: &DataSeries) {
        let pitch = match &self.plot.x.spacing {
            Spacing::Categories(names) => (RIGHT - self.left) / names.len().max(1) as f64,
            Spacing::Linear | Spacing::Log => 12.0,
        };
        let slots = self.slots.len().max(1) as f64;
        let slot = self.slots.binary_search(&series.group).unwrap_or(0) as f64;
        let width = (0.8 * pitch / slots).min(60.0);
        let shift = (slot - (slots - 1.0) / 2.0) * width;
        let colour = colour(series.group);

        let pixels: Vec<_> = series.points.iter().map(|point| self.pixel(point)).collect();
        // A value that cannot be shown breaks the line.
        for run in pixels.split(Option::is_none) {
            let run: Vec<_> = run.iter().flatten().map(|&(x, y)| (x + shift, y)).collect();
            let has_shapes = |other: &DataSeries| {
                other.group == series.group
                    && other.mark == SeriesMark::Dots
                    && !other.points.is_empty()
            };
            if series.mark == SeriesMark::Bars && !self.plot.series.iter().any(has_shapes) {
                run.iter().for_each(|&at| canvas.shape(at, 3.5, series.group, Paint::Filled));
            }
            match series.mark {
                SeriesMark::Bars if self.plot.y.spacing == Spacing::Log => {
                    run.iter().for_each(|&(x, y)| {
                        canvas.line(&[(x - 0.46 * width, y), (x + 0.46 * width, y)], colour, 2.0)
                    })
                }
                SeriesMark::Bars => run.iter().for_each(|&(x, y)| {
                    let foot = self.height(0.0);
                    let (west, east) = (x - 0.46 * width, x + 0.46 * width);
                    canvas.bar([(west, y.min(foot)), (east, y.max(foot))], colour, BAR_OPACITY);
                }),
                SeriesMark::Line
                | SeriesMark::Dashes
                | SeriesMark::Dots
                | SeriesMark::Rings
                | SeriesMark::Labels
                | SeriesMark::Crosses => {
                    canvas.marks(series.mark, &run, series.group, self.by_dashes)
                }
            }
        }
        for point in &series.points {
            if let (Some(share), Some((lower, upper))) = (self.x.share(point.x), point.interval) {
                let x = self.across(share) + shift;
                canvas.line(&[(x, self.height(lower)), (x, self.height(upper))], colour, 1.0);
                for end in [lower, upper].into_iter().filter(|&end| self.y.share(end).is_some()) {
                    let y = self.height(end);
                    canvas.line(&[(x - 3.5, y), (x + 3.5, y)], colour, 1.0);
                }
            }
        }
    }
}
