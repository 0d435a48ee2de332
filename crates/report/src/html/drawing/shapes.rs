//! The SVG of dots, labels and the key to them.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::geometry::PagePoint;
use super::labels::Label;
use super::lines::{pair, tenths};
use crate::html::text::clipped;

/// How something is drawn. Each is a class in the style sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Style {
    Risk,
    Weak,
    Failed,
    Bought,
    Named,
    Duct,
    Microwave,
    Terminal,
    Fold,
    Guessed,
    Extra,
    Plain,
}

impl maud::Render for Style {
    fn render_to(&self, page: &mut String) {
        page.push_str(match self {
            Self::Risk => "risk",
            Self::Weak => "weak",
            Self::Failed => "failed",
            Self::Bought => "bought",
            Self::Named => "named",
            Self::Duct => "duct",
            Self::Microwave => "microwave",
            Self::Terminal => "terminal",
            Self::Fold => "fold",
            Self::Guessed => "guessed",
            Self::Extra => "extra",
            Self::Plain => "plain",
        });
    }
}

/// The name shows when the pointer rests on it.
pub(super) fn dot(style: Style, at: PagePoint, radius: f64, name: &str) -> Markup {
    let title = html! { @if !name.is_empty() { title { (clipped(name, 40)) } } };
    let (corner, side) = (at - PagePoint::new(radius, radius), tenths(2.0 * radius));
    html! {
        @if matches!(style, Style::Terminal | Style::Fold) {
            rect.(style) x=(tenths(corner.x)) y=(tenths(corner.y)) width=(side) height=(side) rx="2" { (title) }
        } @else {
            circle.(style) cx=(tenths(at.x)) cy=(tenths(at.y)) r=(tenths(radius)) { (title) }
        }
    }
}

pub(super) fn halo(style: Style, at: PagePoint, radius: f64) -> Markup {
    html! { circle.halo.(style) cx=(tenths(at.x)) cy=(tenths(at.y)) r=(tenths(radius)) {} }
}

pub(super) fn label(style: Style, label: &Label) -> Markup {
    // Another script comes from another font, whose widths are unknown.
    let forced_width = (!label.text.is_ascii()).then(|| tenths(label.width));
    html! {
        @if let Some([from, to]) = label.leader {
            path.leader.(style) d={ "M" (pair(from)) "L" (pair(to)) } {}
        }
        text.(style) x=(tenths(label.centre.x)) y=(tenths(label.centre.y + 3.8))
            textLength=[forced_width] lengthAdjust=[forced_width.map(|_| "spacingAndGlyphs")] {
            (label.text)
        }
    }
}

/// Numbers on a plate, which stands on a link.
pub(super) fn badge(style: Style, numbers: &Label) -> Markup {
    let half = numbers.badge_half();
    let corner = numbers.centre - half;
    html! {
        g.badge {
            rect x=(tenths(corner.x)) y=(tenths(corner.y)) width=(tenths(2.0 * half.x))
                height=(tenths(2.0 * half.y)) rx=(half.y) {}
            (label(style, numbers))
        }
    }
}

pub(super) fn key(used: &BTreeSet<Style>) -> Markup {
    let meanings = [
        (Style::Named, "the site in the headline"),
        (Style::Failed, "taken as failed"),
        (Style::Bought, "bought or changed"),
        (Style::Weak, "weak element, by its number in the list"),
        (Style::Risk, "under a shared risk"),
        (Style::Duct, "in a shared duct"),
        (Style::Microwave, "microwave"),
        (Style::Terminal, "service end"),
        (Style::Fold, "several nodes, folded"),
        (Style::Guessed, "no coordinates"),
        (Style::Extra, "link outside the tree"),
    ];
    let swatch = |style: Style| match style {
        Style::Failed | Style::Bought | Style::Weak | Style::Risk => {
            html! { path.marked.(style) d="M4 8H20" {} }
        }
        Style::Named => halo(style, PagePoint::new(12.0, 8.0), 6.0),
        Style::Extra | Style::Duct | Style::Microwave => html! { path.link.(style) d="M2 8H22" {} },
        Style::Terminal | Style::Fold | Style::Guessed | Style::Plain => {
            dot(style, PagePoint::new(12.0, 8.0), 5.0, "")
        }
    };
    html! {
        span.key {
            @for &(style, meaning) in meanings.iter().filter(|(style, _)| used.contains(style)) {
                span { svg viewBox="0 0 24 16" aria-hidden="true" { (swatch(style)) } (meaning) }
            }
        }
    }
}
