//! Lines, shapes and text on an SVG page.

use std::cell::RefCell;
use std::f64::consts::TAU;

use fibercut_base::printable::printable;
use maud::{Markup, PreEscaped, html};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::SeriesMark;
use super::colour::{Colour, INK, colour};

// Lengths are in pixels.
pub(super) const WIDTH: f64 = 760.0;
pub(super) const MARGIN: f64 = 24.0;
pub(super) const LINE_HEIGHT: f64 = 17.0;
/// A generous guess, since the reader's browser chooses the font.
const LETTER_WIDTH: f64 = 7.2;
const SERIES_LINE_WIDTH: f64 = 1.5;
pub(super) const BAR_OPACITY: f64 = 0.45;

/// By group: the corners of its shape, and how far that is turned. The first is a circle.
const SHAPES: [(u32, f64); 7] =
    [(0, 0.0), (4, 0.125), (3, 0.0), (4, 0.0), (3, 0.5), (3, 0.25), (3, 0.75)];
/// By group: the lengths of a dash and of a gap. The first is unbroken.
const DASHES: [Option<&str>; 5] = [None, Some("9 3"), Some("2 2"), Some("5 5"), Some("15 5")];

pub(super) type Pixel = (f64, f64);

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Across,
    Upwards,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Paint {
    Filled,
    Outlined,
}

/// Finer steps cannot be seen, and only make the file longer.
fn rounded(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn point_list(points: impl IntoIterator<Item = Pixel>) -> String {
    let written = points.into_iter().map(|(x, y)| format!("{},{}", rounded(x), rounded(y)));
    Vec::from_iter(written).join(" ")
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

/// The elements drawn so far, one on each line.
#[derive(Default)]
pub(super) struct Canvas {
    elements: RefCell<String>,
}

impl Canvas {
    fn add(&self, element: Markup) {
        self.elements.borrow_mut().extend([&element.into_string(), "\n"]);
    }

    pub fn line(&self, points: &[Pixel], colour: Colour, width: f64) {
        self.dashed_line(points, colour, width, None);
    }

    fn dashed_line(&self, points: &[Pixel], colour: Colour, width: f64, dashes: Option<&str>) {
        self.add(html! {
            polyline points=(point_list(points.iter().copied())) fill="none" stroke=(colour)
                stroke-width=(width) stroke-dasharray=[dashes] {}
        });
    }

    pub fn text(&self, text: &str, (x, y): Pixel, anchor: Anchor, size: f64, reading: Reading) {
        let (x, y) = (rounded(x), rounded(y));
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let turn = (reading == Reading::Upwards).then(|| format!("rotate(270 {x} {y})"));
        self.add(html! {
            text x=(x) y=(y) dy="0.5ex" text-anchor=(anchor) font-size=(size) transform=[turn] {
                (printable(text))
            }
        });
    }

    pub fn label(&self, text: &str, at: Pixel, anchor: Anchor) {
        self.text(text, at, anchor, 12.0, Reading::Across);
    }

    /// The corners are the upper left and the lower right one.
    pub fn bar(&self, [(left, top), (right, bottom)]: [Pixel; 2], colour: Colour, opacity: f64) {
        self.add(html! {
            rect x=(rounded(left)) y=(rounded(top)) width=(rounded(right - left))
                height=(rounded(bottom - top)) fill=(colour) opacity=(rounded(opacity)) {}
        });
    }

    pub fn shape(&self, (x, y): Pixel, radius: f64, group: Option<usize>, paint: Paint) {
        let (corners, turn) = SHAPES[group.unwrap_or(0) % SHAPES.len()];
        let reach = radius * if corners == 3 { 1.45 } else { 1.25 };
        let corner = |number: u32| {
            let angle = TAU * (f64::from(number) / f64::from(corners) + turn);
            (x + reach * angle.sin(), y - reach * angle.cos())
        };
        let stroke = (paint == Paint::Outlined).then(|| colour(group));
        let fill = html! { @if stroke.is_some() { "none" } @else { (colour(group)) } };
        let width = stroke.map(|_| SERIES_LINE_WIDTH);
        self.add(html! {
            @if corners == 0 {
                circle cx=(rounded(x)) cy=(rounded(y)) r=(radius) fill=(fill) stroke=[stroke]
                    stroke-width=[width] {}
            } @else {
                polygon points=(point_list((0..corners).map(corner))) fill=(fill) stroke=[stroke]
                    stroke-width=[width] {}
            }
        });
    }

    /// With `by_dashes`, the lines of different groups differ in those.
    pub fn marks(&self, mark: SeriesMark, points: &[Pixel], group: Option<usize>, by_dashes: bool) {
        let colour = colour(group);
        let dashes = match mark == SeriesMark::Dashes {
            true => Some("6 4"),
            false => DASHES[group.filter(|_| by_dashes).unwrap_or(0) % DASHES.len()],
        };
        let line = |points: &[Pixel], dashes| {
            self.dashed_line(points, colour, SERIES_LINE_WIDTH, dashes);
        };
        if matches!(mark, SeriesMark::Line | SeriesMark::Dashes) && points.len() > 1 {
            return line(points, dashes);
        }
        for &(x, y) in points {
            match mark {
                // A line through one point is a short level stroke.
                SeriesMark::Line | SeriesMark::Dashes => {
                    line(&[(x - 8.0, y), (x + 8.0, y)], dashes);
                }
                SeriesMark::Dots => self.shape((x, y), 2.5, group, Paint::Filled),
                SeriesMark::Rings => self.shape((x, y), 5.0, group, Paint::Outlined),
                SeriesMark::Labels => {}
                SeriesMark::Crosses => {
                    line(&[(x - 5.0, y - 5.0), (x + 5.0, y + 5.0)], None);
                    line(&[(x - 5.0, y + 5.0), (x + 5.0, y - 5.0)], None);
                }
                SeriesMark::Bars => {
                    self.bar([(x - 6.0, y - 5.0), (x + 6.0, y + 5.0)], colour, BAR_OPACITY);
                }
            }
        }
    }
}

/// One `<svg>` element, with a title on white.
pub(super) fn page(title: &str, height: f64, draw: impl FnOnce(&Canvas)) -> String {
    let (canvas, height) = (Canvas::default(), height.ceil());
    let title = fitted(title, WIDTH - 2.0 * MARGIN);
    canvas.text(&title, (WIDTH / 2.0, 20.0), Anchor::Middle, 14.0, Reading::Across);
    draw(&canvas);
    let svg = html! {
        svg width=(WIDTH) height=(height) viewBox={ "0 0 " (WIDTH) " " (height) }
            xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" fill=(INK) {
            rect width=(WIDTH) height=(height) fill="#fff" {}
            (PreEscaped(canvas.elements.into_inner()))
        }
        "\n"
    };
    svg.into_string()
}
