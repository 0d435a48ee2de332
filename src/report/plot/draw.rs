//! Laying a plot out, and drawing it.

use std::collections::BTreeSet;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis_scale::AxisScale;
use super::{DataPoint, DataSeries, Plot, SeriesMark, Spacing};
use crate::base::words::counted;

// Lengths are in pixels. The backend takes whole numbers, so it draws ZOOM times as large.
const ZOOM: f64 = 4.0;
const WIDTH: f64 = 760.0;
const FRAME_HEIGHT: f64 = 340.0;
const MARGIN: f64 = 24.0;
const LINE_HEIGHT: f64 = 17.0;
/// A generous guess, since the reader's browser chooses the font.
const LETTER_WIDTH: f64 = 7.2;
const SWATCH_WIDTH: f64 = 34.0;

const INK: RGBColor = RGBColor(34, 34, 34);
const GREY: RGBColor = RGBColor(90, 90, 90);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// After Okabe and Ito's colours, which colour-blind readers can tell apart.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(110, 60, 150),
    RGBColor(0, 0, 0),
];

type Pixel = (f64, f64);

fn zoomed((x, y): Pixel) -> (i32, i32) {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

fn colour(group: Option<usize>) -> RGBAColor {
    let Some(group) = group else { return GREY.into() };
    // Past the palette, steps of the golden angle keep neighbours apart.
    let further = || HSLColor((group as f64 * 0.381_966).fract(), 0.7, 0.4).to_rgba();
    PALETTE.get(group).map_or_else(further, Color::to_rgba)
}

fn width_of(text: &str) -> f64 {
    text.chars().count() as f64 * LETTER_WIDTH
}

/// The text within a width, without the characters that XML forbids.
fn fitted(text: &str, width: f64) -> String {
    let most = (width / LETTER_WIDTH).round().max(2.0) as usize;
    let forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let letters = text.chars().map(|letter| if forbidden(letter) { ' ' } else { letter });
    match text.chars().count() <= most {
        true => letters.collect(),
        false => letters.take(most - 1).chain(['…']).collect(),
    }
}

/// Drawing into a string cannot fail, so the results of the backend are dropped.
struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    fn line(&self, points: &[Pixel], colour: RGBAColor, width: f64) {
        let points: Vec<_> = points.iter().copied().map(zoomed).collect();
        let _ = self.0.draw(&PathElement::new(points, colour.stroke_width((width * ZOOM) as u32)));
    }

    fn text(&self, text: &str, at: Pixel, align: HPos, size: f64, turn: FontTransform) {
        // The backend divides a font's size by 1.24.
        let font = ("sans-serif", size * ZOOM * 1.24).into_font().transform(turn);
        let style = font.color(&INK).pos(Pos::new(align, VPos::Center));
        let _ = self.0.draw_text(text, &style, zoomed(at));
    }

    fn label(&self, text: &str, at: Pixel, align: HPos) {
        self.text(text, at, align, 12.0, FontTransform::None);
    }

    fn bar(&self, corners: [Pixel; 2], colour: RGBAColor) {
        let _ = self.0.draw(&Rectangle::new(corners.map(zoomed), colour.mix(0.45).filled()));
    }

    fn marks(&self, mark: SeriesMark, points: &[Pixel], colour: RGBAColor) {
        let pen = colour.stroke_width((1.5 * ZOOM) as u32);
        let each = points.iter().copied().map(zoomed);
        let size = |pixels: f64| (pixels * ZOOM) as i32;
        match mark {
            SeriesMark::Line if points.len() > 1 => self.line(points, colour, 1.5),
            SeriesMark::Dashes if points.len() > 1 => {
                let _ = self.0.draw(&DashedPathElement::new(each, size(6.0), size(4.0), pen));
            }
            // A line through one point is a short level stroke.
            SeriesMark::Line | SeriesMark::Dashes => points.iter().for_each(|&(x, y)| {
                self.marks(mark, &[(x - 8.0, y), (x + 8.0, y)], colour);
            }),
            SeriesMark::Dots => each.for_each(|at| {
                let _ = self.0.draw(&Circle::new(at, size(2.5), colour.filled()));
            }),
            SeriesMark::Rings => each.for_each(|at| {
                let _ = self.0.draw(&Circle::new(at, size(5.0), pen));
            }),
            SeriesMark::Crosses => each.for_each(|at| {
                let _ = self.0.draw(&Cross::new(at, size(5.0), pen));
            }),
            SeriesMark::Bars => points.iter().for_each(|&(x, y)| {
                self.bar([(x - 6.0, y - 5.0), (x + 6.0, y + 5.0)], colour);
            }),
        }
    }
}

struct PlotLayout<'a> {
    plot: &'a Plot,
    x: AxisScale,
    y: AxisScale,
    left: f64,
    /// The room for the labels under the frame, if they are too long to stand side by side.
    upright_labels: Option<f64>,
    /// The groups that stand side by side within a category.
    slots: Vec<Option<usize>>,
}

const TOP: f64 = 44.0;
const BOTTOM: f64 = TOP + FRAME_HEIGHT;
const RIGHT: f64 = WIDTH - 1.5 * MARGIN;

pub(super) fn svg(plot: &Plot) -> String {
    let layout = PlotLayout::new(plot);
    let legend: Vec<_> = plot.series.iter().filter(|series| !series.name.is_empty()).collect();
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

    let (mut text, size) = (String::new(), zoomed((WIDTH, height)));
    {
        let backend = SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32));
        let canvas = Canvas(backend.into_drawing_area());
        let _ = canvas.0.fill(&WHITE);
        let title = fitted(&plot.title, room);
        canvas.text(&title, (WIDTH / 2.0, 20.0), HPos::Center, 14.0, FontTransform::None);
        layout.draw_axes(&canvas, title_at);
        plot.series.iter().for_each(|series| layout.draw_series(&canvas, series));
        for (index, series) in legend.iter().enumerate() {
            let x = MARGIN + (index % columns) as f64 * column_width;
            let y = legend_top + (index / columns) as f64 * LINE_HEIGHT;
            let swatch: &[Pixel] = match series.mark {
                SeriesMark::Line | SeriesMark::Dashes => &[(x, y), (x + 26.0, y)],
                SeriesMark::Dots | SeriesMark::Rings | SeriesMark::Crosses | SeriesMark::Bars => {
                    &[(x + 13.0, y)]
                }
            };
            canvas.marks(series.mark, swatch, colour(series.group));
            let name = fitted(&series.name, column_width - SWATCH_WIDTH);
            canvas.label(&name, (x + SWATCH_WIDTH, y), HPos::Left);
        }
        if hidden > 0 {
            let note = format!("Not shown: {} at 0 or off these axes.", counted(hidden, "value"));
            canvas.label(&note, (MARGIN, legend_end), HPos::Left);
        }
        let _ = canvas.0.present();
    }
    let drawn = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
    text.replacen(&drawn, &format!("width=\"{WIDTH}\" height=\"{}\"", height.ceil()), 1)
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
            let ends = |point: &DataPoint| point.interval.unwrap_or((point.y, point.y));
            points().flat_map(move |point| [point.y, ends(point).0, ends(point).1])
        };
        // Bars need a baseline: 0, or on a log axis half of the shortest.
        let foot = has(&[SeriesMark::Bars]).then(|| match plot.y.spacing {
            Spacing::Log => heights().filter(|&y| y > 0.0).fold(f64::INFINITY, f64::min) / 2.0,
            Spacing::Linear | Spacing::Categories(_) => 0.0,
        });
        let x = AxisScale::new(&plot.x.spacing, points().map(|point| point.x));
        let y = AxisScale::new(&plot.y.spacing, heights().chain(foot));
        let longest = |scale: &AxisScale| {
            scale.ticks.iter().map(|tick| width_of(&tick.1)).fold(0.0, f64::max)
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
        Self { plot, x, y, left, upright_labels, slots: slots.into_iter().collect() }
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
            canvas.line(&[(left, y), (RIGHT, y)], GRID.into(), 1.0);
            canvas.label(&fitted(label, 150.0), (left - 7.0, y), HPos::Right);
        }
        for (value, label) in &self.x.ticks {
            let x = self.across(self.x.nearest_share(*value));
            if !categories {
                canvas.line(&[(x, TOP), (x, BOTTOM)], GRID.into(), 1.0);
            }
            match self.upright_labels {
                Some(room) => {
                    let at = (x, BOTTOM + 7.0);
                    canvas.text(
                        &fitted(label, room),
                        at,
                        HPos::Right,
                        12.0,
                        FontTransform::Rotate270,
                    );
                }
                None => canvas.label(&fitted(label, WIDTH), (x, BOTTOM + 14.0), HPos::Center),
            }
        }
        canvas.line(&[(left, TOP), (left, BOTTOM), (RIGHT, BOTTOM)], INK.into(), 1.0);
        let x_title = fitted(&self.plot.x.label, RIGHT - left);
        canvas.label(&x_title, (self.across(0.5), title_at), HPos::Center);
        let (y_title, middle) = (fitted(&self.plot.y.label, BOTTOM + TOP), (TOP + BOTTOM) / 2.0);
        canvas.text(&y_title, (18.0, middle), HPos::Center, 12.0, FontTransform::Rotate270);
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
            match series.mark {
                SeriesMark::Bars => run.iter().for_each(|&(x, y)| {
                    let foot = self.height(0.0);
                    let (west, east) = (x - 0.46 * width, x + 0.46 * width);
                    canvas.bar([(west, y.min(foot)), (east, y.max(foot))], colour);
                }),
                SeriesMark::Line
                | SeriesMark::Dashes
                | SeriesMark::Dots
                | SeriesMark::Rings
                | SeriesMark::Crosses => canvas.marks(series.mark, &run, colour),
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
