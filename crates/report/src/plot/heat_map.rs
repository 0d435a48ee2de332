//! A formula's error over two keys, as coloured cells that also say it in figures.

use fibercut_study::results::Verdict;

use super::canvas::{
    Anchor, BAR_OPACITY, LINE_HEIGHT, MARGIN, Reading, WIDTH, fitted, page, width_of,
};
use super::colour::{BLUE, Colour, ORANGE};

const TOP: f64 = 44.0;
const CELL_HEIGHT: f64 = 24.0;

#[derive(Clone, Debug)]
pub struct HeatMap {
    pub title: String,
    /// Each key with its values: across, then downwards.
    pub axes: [(String, Vec<String>); 2],
    /// Row by row.
    pub cells: Vec<Option<(Option<f64>, Verdict)>>,
    pub tolerance: f64,
}

impl HeatMap {
    /// So many values across leave room for the figures.
    pub const MOST_VALUES: [usize; 2] = [10, 20];

    /// Its text, its colour, and how much deeper than a bar that is.
    fn cell(&self, error: Option<f64>, verdict: Verdict) -> (String, Colour, f64) {
        let percent = 100.0 * error.unwrap_or(f64::NAN);
        let text = match percent.abs() {
            ..0.005 => "0%".into(),
            ..0.995 => format!("{percent:+.2}%"),
            ..9.95 => format!("{percent:+.1}%"),
            ..9999.0 => format!("{percent:+.0}%"),
            9999.0.. => format!("×{:.0e}", percent / 100.0),
            _ => "-".into(),
        };
        let depth = (0.9 + (percent.abs() / 100.0 / self.tolerance).log10() / 2.0).clamp(0.9, 1.8);
        if verdict == Verdict::Holds {
            (text, Colour::Rgb(0xc8e6d7), 1.0)
        } else if verdict != Verdict::Fails {
            (text + "?", Colour::Rgb(0xc8c8c8), 1.0)
        } else if percent < 0.0 {
            (text, BLUE, depth)
        } else {
            (text, ORANGE, depth)
        }
    }

    pub fn svg(&self) -> String {
        let [(x_key, across), (y_key, down)] = &self.axes;
        let left = 44.0 + down.iter().map(|value| width_of(value)).fold(0.0, f64::max).min(110.0);
        let (width, bottom) = (
            (WIDTH - MARGIN - left) / across.len() as f64,
            TOP + (CELL_HEIGHT * down.len() as f64).max(240.0),
        );
        let height = (bottom - TOP) / down.len() as f64;
        let middle = |column: usize, row: usize| {
            (left + (column as f64 + 0.5) * width, TOP + (row as f64 + 0.5) * height)
        };
        page(&self.title, bottom + 4.5 * LINE_HEIGHT, |canvas| {
            for (at, &(error, verdict)) in
                self.cells.iter().enumerate().filter_map(|(at, cell)| Some((at, cell.as_ref()?)))
            {
                let ((x, y), (text, colour, depth)) =
                    (middle(at % across.len(), at / across.len()), self.cell(error, verdict));
                canvas.bar(
                    [
                        (x - width / 2.0 + 1.0, y - height / 2.0 + 1.0),
                        (x + width / 2.0 - 1.0, y + height / 2.0 - 1.0),
                    ],
                    colour,
                    depth * BAR_OPACITY,
                );
                canvas.label(&fitted(&text, width), (x, y), Anchor::Middle);
            }
            across.iter().enumerate().for_each(|(at, value)| {
                let (x, _) = middle(at, 0);
                canvas.label(&fitted(value, width - 4.0), (x, bottom + 12.0), Anchor::Middle)
            });
            down.iter().enumerate().for_each(|(at, value)| {
                let (_, y) = middle(0, at);
                canvas.label(&fitted(value, 110.0), (left - 7.0, y), Anchor::End)
            });
            canvas.label(
                &fitted(x_key, WIDTH - left),
                ((left + WIDTH) / 2.0, bottom + 32.0),
                Anchor::Middle,
            );
            canvas.text(
                &fitted(y_key, bottom),
                (18.0, (TOP + bottom) / 2.0),
                Anchor::Middle,
                12.0,
                Reading::Upwards,
            );
            canvas.label(
                "Green holds. Blue is too low and orange too high. Grey, with ?, is undecided.",
                (MARGIN, bottom + 58.0),
                Anchor::Start,
            );
        })
    }
}
