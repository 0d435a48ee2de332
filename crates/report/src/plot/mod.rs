//! Plots as SVG text. No font is needed to make one.

mod axis_scale;
mod canvas;
mod colour;
mod draw;
mod heat_map;
#[cfg(test)]
mod tests;

pub use heat_map::HeatMap;

#[derive(Clone, Debug)]
pub struct Plot {
    pub title: String,
    pub x: PlotAxis,
    pub y: PlotAxis,
    /// Drawn in this order. The legend stands below the axes, where it hides nothing.
    pub series: Vec<DataSeries>,
}

#[derive(Clone, Debug)]
pub struct PlotAxis {
    /// The quantity, with its unit.
    pub label: String,
    pub spacing: Spacing,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Spacing {
    Linear,
    /// Values of 0 or less are left out, and a line under the plot says how many.
    Log,
    /// A point's coordinate is the position of its category, from 0.
    Categories(Vec<String>),
}

impl PlotAxis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), spacing: Spacing::Linear }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), spacing: Spacing::Log }
    }

    /// Logarithmic if the values are positive and span two decades.
    pub fn fitting(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) = values.fold((f64::INFINITY, 0f64), |(least, most), value| {
            (least.min(value), most.max(value))
        });
        if least > 0.0 && most >= 100.0 * least { Self::log(label) } else { Self::linear(label) }
    }

    pub fn categories(label: impl Into<String>, names: Vec<String>) -> Self {
        Self { label: label.into(), spacing: Spacing::Categories(names) }
    }
}

#[derive(Clone, Debug)]
pub struct DataSeries {
    /// Empty to keep it out of the legend. A series without points only explains its mark.
    pub name: String,
    pub mark: SeriesMark,
    /// Series of one group share a colour, a shape, a pattern of dashes, and a place within a category. `None` is grey.
    pub group: Option<usize>,
    pub points: Vec<DataPoint>,
}

impl DataSeries {
    pub fn new(name: &str, mark: SeriesMark, group: usize, points: Vec<DataPoint>) -> Self {
        Self { name: name.into(), mark, group: Some(group), points }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesMark {
    /// Joins the points in their order.
    Line,
    Dashes,
    Dots,
    Rings,
    Crosses,
    /// On a log axis, which has no foot to stand on, each is a level stroke.
    Bars,
    /// The name of the series, beside each point where there is room, and not in the legend.
    Labels,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DataPoint {
    pub x: f64,
    pub y: f64,
    /// Drawn as an error bar, which runs to the foot of a log axis if it starts at 0.
    pub interval: Option<(f64, f64)>,
}

impl DataPoint {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, interval: None }
    }
}

impl Plot {
    /// One `<svg>` element: a file as it is, and safe to put inside HTML.
    pub fn svg(&self) -> String {
        draw::svg(self)
    }
}
