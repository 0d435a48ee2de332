//! The colours of plots.

use std::fmt::Write;

#[derive(Clone, Copy)]
pub(super) enum Colour {
    /// Red, green and blue, as in `0xff0000`.
    Rgb(u32),
    /// In degrees, at a depth that matches the palette.
    Hue(u32),
}

pub(super) const INK: Colour = Colour::Rgb(0x222222);
pub(super) const GRID: Colour = Colour::Rgb(0xe4e4e4);
const GREY: Colour = Colour::Rgb(0x5a5a5a);
pub(super) const BLUE: Colour = Colour::Rgb(0x0072b2);
pub(super) const ORANGE: Colour = Colour::Rgb(0xd55e00);
/// After Okabe and Ito's colours, which colour-blind readers can tell apart.
const PALETTE: [Colour; 8] = [
    BLUE,
    ORANGE,
    Colour::Rgb(0x009e73),
    Colour::Rgb(0xcc79a7),
    Colour::Rgb(0xe69f00),
    Colour::Rgb(0x56b4e9),
    Colour::Rgb(0x6e3c96),
    Colour::Rgb(0x000000),
];

pub(super) fn colour(group: Option<usize>) -> Colour {
    let Some(group) = group else { return GREY };
    // Past the palette, steps of the golden angle keep neighbours apart.
    let further = Colour::Hue((group as f64 * 137.508 % 360.0) as u32);
    PALETTE.get(group).copied().unwrap_or(further)
}

impl maud::Render for Colour {
    fn render_to(&self, page: &mut String) {
        // Writing to a string cannot fail.
        let _ = match self {
            Self::Rgb(value) => write!(page, "#{value:06x}"),
            Self::Hue(degrees) => write!(page, "hsl({degrees},70%,40%)"),
        };
    }
}
