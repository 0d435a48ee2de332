//! The range of an axis, and its ticks at 1, 2 or 5 times a power of ten (Heckbert, "Nice numbers
//! for graph labels").

use fibercut_base::words::grouped;

use super::Spacing;

const MAX_TICKS: f64 = 8.0;
const MAX_CATEGORIES: usize = 24;
/// Keeps the width of a linear axis finite.
const LARGEST: f64 = 1e305;

pub(super) struct AxisScale {
    log: bool,
    /// Its ends, as powers of ten on a log axis.
    start: f64,
    end: f64,
    /// Each value, with its label.
    pub ticks: Vec<(f64, String)>,
}

impl AxisScale {
    pub fn new(spacing: &Spacing, values: impl Iterator<Item = f64>) -> Self {
        let log = *spacing == Spacing::Log;
        let mut scale = Self { log, start: -0.5, end: 0.5, ticks: Vec::new() };
        if let Spacing::Categories(names) = spacing {
            scale.end = names.len().max(1) as f64 - 0.5;
            let every = names.len().div_ceil(MAX_CATEGORIES).max(1);
            let shown = names.iter().enumerate().step_by(every);
            scale.ticks = shown.map(|(at, name)| (at as f64, name.clone())).collect();
            return scale;
        }
        let places = values.filter_map(|value| scale.along(value)).map(|place| (place, place));
        let (least, most) = places
            .reduce(|(least, most), (low, high)| (least.min(low), most.max(high)))
            .unwrap_or((0.0, 1.0));
        let size = if log { 1.0 } else { least.abs().max(most.abs()) };
        let margin = match most - least {
            width if width > size * 1e-12 && width > 1e-300 => width * 0.04,
            _ if size > 1e-290 => size * 0.1,
            _ => 1.0,
        };
        (scale.start, scale.end) = (least - margin, most + margin);
        if least == 0.0 && !log && most > 0.0 {
            scale.start = 0.0;
        }
        scale.ticks = match log {
            true if scale.end - scale.start > 0.9 => log_ticks(scale.start, scale.end),
            true => linear_ticks(10f64.powf(scale.start), 10f64.powf(scale.end).min(f64::MAX)),
            false => linear_ticks(scale.start, scale.end),
        };
        scale
    }

    fn along(&self, value: f64) -> Option<f64> {
        let place = if self.log { value.log10() } else { value };
        place.is_finite().then(|| place.clamp(-LARGEST, LARGEST))
    }

    /// How far along the axis a value lies, from 0 to 1; `None` if the axis cannot show it.
    pub fn share(&self, value: f64) -> Option<f64> {
        let share = (self.along(value)? - self.start) / (self.end - self.start);
        Some(share.clamp(0.0, 1.0))
    }

    /// As `share`, but a value beyond the axis stands at its end.
    pub fn nearest_share(&self, value: f64) -> f64 {
        self.share(value).unwrap_or(if value > 0.0 { 1.0 } else { 0.0 })
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(start: f64, end: f64) -> Vec<(f64, String)> {
    let rough = ((end - start) / MAX_TICKS).max(1e-306);
    let power = rough.log10().floor() as i32;
    let (digit, power) = [(1, power), (2, power), (5, power)]
        .into_iter()
        .find(|&(digit, power)| decimal(digit, power) >= rough)
        .unwrap_or((1, power + 1));
    let step = decimal(digit, power);
    let counts = (start / step).ceil() as i64..=(end / step).floor() as i64;
    let largest = start.abs().max(end.abs());
    counts.map(|count| tick(decimal(count * digit, power), largest)).collect()
}

fn log_ticks(start: f64, end: f64) -> Vec<(f64, String)> {
    let digits: &[i64] = if end - start < 2.7 { &[1, 2, 5] } else { &[1] };
    let every = ((end - start) / (MAX_TICKS + 2.0)).ceil() as i32;
    let powers = (start.floor() as i32..=end.ceil() as i32).filter(|power| power % every == 0);
    let values = powers.flat_map(|power| digits.iter().map(move |&digit| decimal(digit, power)));
    let values = values.filter(|value| (start..=end).contains(&value.log10()));
    // One value that needs an exponent gives all of them one.
    let extreme = 10f64.powf(if start < -3.0 { start } else { end });
    values.map(|value| tick(value, extreme)).collect()
}

/// The nearest float to digits × 10^power, which prints without a tail of nines.
fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(0.0)
}

fn tick(value: f64, extreme: f64) -> (f64, String) {
    let label = match value {
        0.0 | 1.0 => value.to_string(),
        _ if !(1e-3..1e8).contains(&extreme) => format!("{value:e}"),
        _ if value >= 1e4 && value.fract() == 0.0 => grouped(value as u64),
        _ => value.to_string(),
    };
    (value, label)
}
