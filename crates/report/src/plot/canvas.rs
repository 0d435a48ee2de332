//! Lines, shapes and text on an SVG page.

use fibercut_base::printable::printable;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::SeriesMark;

// Lengths are in pixels. The backend takes whole numbers, so it draws ZOOM times as large.
const ZOOM: f64 = 4.0;
pub(super) const WIDTH: f64 = 760.0;
pub(super) const MARGIN: f64 = 24.0;
pub(super) const LINE_HEIGHT: f64 = 17.0;
/// A generous guess, since the reader's browser chooses the font.
const LETTER_WIDTH: f64 = 7.2;

pub(super) const INK: RGBColor = RGBColor(34, 34, 34);
const GREY: RGBColor = RGBColor(90, 90, 90);
pub(super) const GRID: RGBColor = RGBColor(228, 228, 228);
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

/// By group: the corners of its shape, and how far that is turned. The first is a circle.
const SHAPES: [(u32, f64); 7] =
    [(0, 0.0), (4, 0.125), (3, 0.0), (4, 0.0), (3, 0.5), (3, 0.25), (3, 0.75)];
/// By group: the lengths of a dash and of a gap. The first is unbroken.
const DASHES: [(f64, f64); 5] = [(0.0, 0.0), (9.0, 3.0), (2.0, 2.0), (5.0, 5.0), (15.0, 5.0)];

pub(super) type Pixel = (f64, f64);

fn zoomed((x, y): Pixel) -> (i32, i32) {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

pub(super) fn colour(group: Option<usize>) -> RGBAColor {
    let Some(group) = group else { return GREY.into() };
    // Past the palette, steps of the golden angle keep neighbours apart.
    let further = || HSLColor((group as f64 * 0.381_966).fract(), 0.7, 0.4).to_rgba();
    PALETTE.get(group).map_or_else(further, Color::to_rgba)
}

pub(super) fn width_of(text: &str) -> f64 {
    printable(text).width() as f64 * LETTER_WIDTH
}

/// The text as it is drawn, within a width.
pub(super) fn fitted(text: &str, width: f64) -> String {
    let most = (width / LETTER_WIDTH).round().max(2.0) as usize;
    let text = printable(text);
    let letters = text.chars();
    let within = |used: &mut usize, letter: char| {
        *used += letter.width().unwrap_or(1);
        (*used < most).then_some(letter)
    };
    if text.width() <= most {
        letters.collect()
    } else {
        letters.scan(0, within).chain(['…']).collect()
    }
}

/// Drawing into a string cannot fail, so the results of the backend are dropped.
pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    pub fn line(&self, points: &[Pixel], colour: RGBAColor, width: f64) {
        let points: Vec<_> = points.iter().copied().map(zoomed).collect();
        let _ = self.0.draw(&PathElement::new(points, colour.stroke_width((width * ZOOM) as u32)));
    }

    pub fn text(&self, text: &str, at: Pixel, align: HPos, size: f64, turn: FontTransform) {
        // The backend divides a font's size by 1.24.
        let font = ("sans-serif", size * ZOOM * 1.24).into_font().transform(turn);
        let style = font.color(&INK).pos(Pos::new(align, VPos::Center));
        let _ = self.0.draw_text(&printable(text), &style, zoomed(at));
    }

    pub fn label(&self, text: &str, at: Pixel, align: HPos) {
        self.text(text, at, align, 12.0, FontTransform::None);
    }

    pub fn bar(&self, corners: [Pixel; 2], colour: RGBAColor) {
        let _ = self.0.draw(&Rectangle::new(corners.map(zoomed), colour.mix(0.45).filled()));
    }

    pub fn shape(&self, (x, y): Pixel, radius: f64, group: Option<usize>, style: ShapeStyle) {
        let (corners, turn) = SHAPES[group.unwrap_or(0) % SHAPES.len()];
        let reach = radius * if corners == 3 { 1.45 } else { 1.25 };
        let angles = (0..=corners + 1)
            .map(|at| std::f64::consts::TAU * (f64::from(at) / f64::from(corners) + turn));
        let outline = || {
            Vec::from_iter(
                angles.clone().map(|it| zoomed((x + reach * it.sin(), y - reach * it.cos()))),
            )
        };
        let _ = match (corners, style.filled) {
            (0, _) => self.0.draw(&Circle::new(zoomed((x, y)), (radius * ZOOM) as i32, style)),
            (_, true) => self.0.draw(&Polygon::new(outline(), style)),
            (_, false) => self.0.draw(&PathElement::new(outline(), style)),
        };
    }

    /// With `by_dashes`, the lines of different groups differ in those.
    pub fn marks(&self, mark: SeriesMark, points: &[Pixel], group: Option<usize>, by_dashes: bool) {
        let colour = colour(group);
        let pen = colour.stroke_width((1.5 * ZOOM) as u32);
        let each = points.iter().copied().map(zoomed);
        let size = |pixels: f64| (pixels * ZOOM) as i32;
        let (dash, gap) = match mark == SeriesMark::Dashes {
            true => (6.0, 4.0),
            false => DASHES[group.filter(|_| by_dashes).unwrap_or(0) % DASHES.len()],
        };
        match mark {
            SeriesMark::Line if points.len() > 1 && gap == 0.0 => self.line(points, colour, 1.5),
            SeriesMark::Line | SeriesMark::Dashes if points.len() > 1 => {
                let _ = self.0.draw(&DashedPathElement::new(each, size(dash), size(gap), pen));
            }
            // A line through one point is a short level stroke.
            SeriesMark::Line | SeriesMark::Dashes => points.iter().for_each(|&(x, y)| {
                self.marks(mark, &[(x - 8.0, y), (x + 8.0, y)], group, by_dashes);
            }),
            SeriesMark::Dots => {
                points.iter().for_each(|&at| self.shape(at, 2.5, group, colour.filled()))
            }
            SeriesMark::Rings => points.iter().for_each(|&at| self.shape(at, 5.0, group, pen)),
            SeriesMark::Labels => {}
            SeriesMark::Crosses => each.for_each(|at| {
                let _ = self.0.draw(&Cross::new(at, size(5.0), pen));
            }),
            SeriesMark::Bars => points.iter().for_each(|&(x, y)| {
                self.bar([(x - 6.0, y - 5.0), (x + 6.0, y + 5.0)], colour);
            }),
        }
    }
}

/// One `<svg>` element, with a title on white.
pub(super) fn page(title: &str, height: f64, draw: impl FnOnce(&Canvas)) -> String {
    let (mut text, size) = (String::new(), zoomed((WIDTH, height)));
    {
        let canvas = Canvas(
            SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32)).into_drawing_area(),
        );
        let _ = canvas.0.fill(&WHITE);
        canvas.text(
            &fitted(title, WIDTH - 2.0 * MARGIN),
            (WIDTH / 2.0, 20.0),
            HPos::Center,
            14.0,
            FontTransform::None,
        );
        draw(&canvas);
        let _ = canvas.0.present();
    }
    let drawn = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
    text.replacen(&drawn, &format!("width=\"{WIDTH}\" height=\"{}\"", height.ceil()), 1)
}
