//! A layout as SVG: lines, then marks, then as many nodes and labels as there is room for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::Highlight;
use super::geometry::{PagePoint, WIDTH, along};
use super::graph::DrawnGraph;
use super::labels::{LabelPriority, OccupancyGrid};
use super::layout::{GraphLayout, NodeSymbol, SymbolKind};
use super::lines::{Strokes, arrow, lines, pair, tenths};
use super::shapes::{self, Style};
use crate::base::words::{counted, number};
use crate::model::{ElementId, Role};
use crate::report::html::text::prose;

const MOST_DOTS: usize = 2500;
const MOST_LABELS_TRIED: usize = 300;
const MOST_ARROWS: usize = 120;
/// Round the nodes of one mark, which may be a risk with thousands of members.
const MOST_HALOS: usize = 150;
const FOLD_RADIUS: f64 = 6.0;
/// How far a halo stands out from its dot.
const HALO: f64 = 4.5;

struct Picture<'a> {
    graph: &'a DrawnGraph<'a>,
    layout: &'a GraphLayout,
    lines: Vec<Vec<PagePoint>>,
    radius: f64,
    room: OccupancyGrid,
    /// For the key.
    used: BTreeSet<Style>,
    labels: Vec<Markup>,
    /// By spot: whether a label names it already.
    named: Vec<bool>,
    crowded: bool,
}

/// A mark's label, before it has a place.
struct HighlightLabel {
    style: Style,
    ranks: Vec<String>,
    /// Of a risk, or else of the node, link or fold that is marked. Marks on one share a label.
    name: String,
    /// The node or link that the label stands at.
    target: ElementId,
}

/// `targets` has, for each mark, the nodes and links that show it.
pub(super) fn figure(
    graph: &DrawnGraph,
    layout: &GraphLayout,
    marks: &[Highlight],
    targets: &[Vec<ElementId>],
) -> Markup {
    let mut picture = Picture {
        graph,
        layout,
        lines: lines(graph, layout),
        radius: (34.0 / (layout.spots.len() as f64).sqrt()).clamp(1.6, 4.5),
        room: OccupancyGrid::new(layout.height),
        used: BTreeSet::new(),
        labels: Vec::new(),
        named: vec![false; layout.spots.len()],
        crowded: false,
    };
    let (links, scale) = (picture.links(), picture.scale_bar());
    let (dots, drawn) = picture.dots(targets);
    let highlights = picture.highlights(marks, targets);
    picture.add_names(&drawn);

    let size = format!(
        "{} and {}",
        counted(graph.nodes.len(), "node"),
        counted(graph.links.len(), "link")
    );
    html! {
        figure {
            div.wide {
                svg.network viewBox={ "0 0 " (WIDTH) " " (layout.height) } role="img" aria-label={ "The network: " (size) } {
                    (links) (highlights) (dots) (scale)
                    @for label in &picture.labels { (label) }
                }
            }
            figcaption {
                (shapes::key(&picture.used))
                (size) ". " (prose(&layout.caption))
                @if picture.crowded { " Where they crowd, one dot or line stands for several." }
            }
        }
    }
}

impl Picture<'_> {
    fn links(&mut self) -> Markup {
        let is_extra = |link| self.layout.courses.get(&link).is_some_and(|course| course.extra);
        let [plain, extra] = [false, true].map(|extra| {
            let lines = self.lines.iter().enumerate();
            Strokes::of(lines.filter(|line| is_extra(line.0) == extra).map(|line| line.1))
        });
        for &[from, to] in plain.strokes.iter().chain(&extra.strokes) {
            self.room.add_line(from, to);
        }
        self.crowded |= plain.coarse;
        self.used.extend((!extra.strokes.is_empty()).then_some(Style::Extra));
        let one_way = self.lines.iter().zip(&self.graph.links).filter(|(_, link)| link.one_way);
        let long = one_way.filter(|(line, _)| (line[0] - line[line.len() - 1]).length() > 30.0);
        let arrows: BTreeSet<_> = long.map(|(line, _)| arrow(line)).collect();
        html! {
            path.link.fine[self.layout.spots.len() > 300 || plain.strokes.len() > 5000] d=(plain.path()) {}
            @if !extra.strokes.is_empty() { path.link.extra d=(extra.path()) {} }
            @if (1..=MOST_ARROWS).contains(&arrows.len()) {
                path.arrow d=(arrows.into_iter().collect::<String>()) {}
            }
        }
    }

    /// A round distance of up to 140 pixels, in the lower left corner.
    fn scale_bar(&mut self) -> Markup {
        let Some(step) = self.layout.kilometres_per_pixel.filter(|&step| step > 1e-6) else {
            return html! {};
        };
        let power = (140.0 * step).log10().floor();
        let round =
            [5, 2, 1].into_iter().filter_map(|digit| format!("{digit}e{power}").parse().ok());
        let kilometres: f64 = round.into_iter().find(|&far| far <= 140.0 * step).unwrap_or(step);
        let from = PagePoint::new(14.0, self.layout.height - 12.0);
        let to = from + PagePoint::new(kilometres / step, 0.0);
        self.room.take_line(from, to);
        let text = format!("{} km", number(kilometres));
        let label = self.room.place_right(&text, to, 1.0);
        self.labels.extend(label.map(|label| shapes::label(Style::Fold, &label)));
        html! { path.scale d={ "M" (pair(from)) "m0 -4v4H" (tenths(to.x)) "v-4" } {} }
    }

    fn radius_of(&self, spot: usize) -> f64 {
        if self.layout.spots[spot].kind == SymbolKind::Fold { FOLD_RADIUS } else { self.radius }
    }

    /// Also returns the spots that have a dot, those most worth a label first.
    fn dots(&mut self, targets: &[Vec<ElementId>]) -> (Markup, Vec<(usize, LabelPriority)>) {
        let (graph, layout) = (self.graph, self.layout);
        let terminals: Vec<_> = graph.terminals().iter().map(|&at| layout.spot_of[at]).collect();
        let mut worth = vec![0; layout.spots.len()];
        for (node, &spot) in layout.spot_of.iter().enumerate() {
            let is_fold = layout.spots[spot].kind == SymbolKind::Fold;
            worth[spot] = if is_fold { usize::MAX - 2 } else { graph.degree(node) };
        }
        for &target in targets.iter().filter_map(|targets| targets.first()) {
            self.spot_showing(target).inspect(|&spot| worth[spot] = usize::MAX - 1);
        }
        terminals.iter().for_each(|&spot| worth[spot] = usize::MAX);
        let mut order: Vec<_> = (0..worth.len()).collect();
        order.sort_by_key(|&spot| Reverse(worth[spot]));
        // In a swarm, the few dots that fit would only suggest a pattern that is not there.
        order.retain(|&spot| worth.len() <= MOST_DOTS || worth[spot] >= usize::MAX - 2);
        order.truncate(MOST_DOTS);

        let (mut dots, mut drawn) = (Vec::new(), Vec::new());
        for index in order {
            let (spot, is_terminal) = (&layout.spots[index], terminals.contains(&index));
            let radius = if is_terminal { 5.5 } else { self.radius_of(index) };
            if !is_terminal && !self.room.is_free(spot.at, radius - 1.0) {
                continue;
            }
            self.room.add_dot(spot.at, radius);
            let style = match spot.kind {
                SymbolKind::Fold => Style::Fold,
                _ if is_terminal => Style::Terminal,
                SymbolKind::Guessed => Style::Guessed,
                SymbolKind::Node => Style::Plain,
            };
            self.used.insert(style);
            dots.push(shapes::dot(style, spot.at, radius, &spot.label));
            let stands_out =
                is_terminal || spot.kind == SymbolKind::Fold || layout.spots.len() <= 24;
            drawn.push((
                index,
                if stands_out { LabelPriority::Required } else { LabelPriority::Optional },
            ));
        }
        self.crowded |= drawn.len() < layout.spots.len();
        (html! { @for dot in dots { (dot) } }, drawn)
    }

    /// The spot that shows a node, or a link that is folded away.
    fn spot_showing(&self, target: ElementId) -> Option<usize> {
        let number = self.graph.number(target);
        match self.graph.network.elements[target].role {
            Role::Link(_) if self.lines[number].len() > 1 => None,
            Role::Link(_) => Some(self.layout.ends(self.graph, number)[0]),
            _ => Some(self.layout.spot_of[number]),
        }
    }

    fn highlights(&mut self, marks: &[Highlight], targets: &[Vec<ElementId>]) -> Markup {
        let (mut halos, mut tags) = (BTreeSet::new(), Vec::<HighlightLabel>::new());
        let mut links: BTreeMap<Style, Vec<usize>> = BTreeMap::new();
        for (mark, targets) in marks.iter().zip(targets).filter(|pair| !pair.1.is_empty()) {
            let is_risk = matches!(self.graph.network.elements[mark.element].role, Role::Risk(_));
            let style = match mark.rank {
                None => Style::Failed,
                Some(_) if is_risk => Style::Risk,
                Some(_) => Style::Weak,
            };
            self.used.insert(style);
            let mut spots = BTreeSet::new();
            for &target in targets {
                match self.spot_showing(target) {
                    Some(spot) => drop(spots.insert((style, spot))),
                    None => links.entry(style).or_default().push(self.graph.number(target)),
                }
            }
            halos.extend(spots.into_iter().take(MOST_HALOS));
            let (elements, target) = (&self.graph.network.elements, targets[0]);
            let name = match self.spot_showing(target) {
                _ if is_risk => elements[mark.element].name.clone(),
                Some(spot) => self.layout.spots[spot].label.clone(),
                None => elements[target].name.clone(),
            };
            let ranks: Vec<_> = mark.rank.iter().map(usize::to_string).collect();
            match tags.iter_mut().find(|tag| tag.name == name && tag.style == style) {
                Some(tag) => tag.ranks.extend(ranks),
                None => tags.push(HighlightLabel { style, ranks, name, target }),
            }
        }
        let halos: Vec<_> = halos.into_iter().map(|(style, spot)| self.halo(style, spot)).collect();
        // A badge may stand on a marked line, and a label may not.
        self.add_row_ends(&mut tags);
        tags.retain(|tag| !self.add_badge(tag));
        let mut paths = Vec::new();
        for (style, links) in links {
            let strokes = Strokes::of(links.iter().map(|&link| &self.lines[link]));
            if links.len() <= MOST_HALOS {
                strokes.strokes.iter().for_each(|&[from, to]| self.room.take_line(from, to));
            }
            paths.push(html! { path.marked.(style) d=(strokes.path()) {} });
        }
        tags.iter().for_each(|tag| self.add_tag(tag));
        html! { @for shape in paths.iter().chain(&halos) { (shape) } }
    }

    fn halo(&mut self, style: Style, spot: usize) -> Markup {
        let (at, radius) = (self.layout.spots[spot].at, self.radius_of(spot) + HALO);
        self.room.take(at, radius);
        shapes::halo(style, at, radius)
    }

    /// Labels the rows of a tree, and takes the tags that serve as such labels.
    fn add_row_ends(&mut self, tags: &mut Vec<HighlightLabel>) {
        for (index, spot) in self.layout.spots.iter().enumerate().filter(|spot| spot.1.ends_row) {
            let own = tags.iter().position(|tag| self.spot_named_by(tag) == Some(index));
            let (style, text) = match own {
                Some(own) => (tags[own].style, self.text_of(&tags[own])),
                None => (name_style(spot), spot.label.clone()),
            };
            if let Some(label) = self.room.place_right(&text, spot.at, FOLD_RADIUS + HALO - 1.0) {
                self.labels.push(shapes::label(style, &label));
                self.named[index] = true;
                own.map(|own| tags.remove(own));
            }
        }
    }

    fn spot_named_by(&self, tag: &HighlightLabel) -> Option<usize> {
        self.spot_showing(tag.target).filter(|&spot| self.layout.spots[spot].label == tag.name)
    }

    fn text_of(&self, tag: &HighlightLabel) -> String {
        let name = &tag.name;
        if tag.ranks.is_empty() { name.clone() } else { format!("{}: {name}", tag.ranks.join(",")) }
    }

    /// A weak link only has its numbers: its name would not tell which line it is.
    fn add_badge(&mut self, tag: &HighlightLabel) -> bool {
        if tag.style != Style::Weak || self.spot_showing(tag.target).is_some() {
            return false;
        }
        let line = &self.lines[self.graph.number(tag.target)];
        let middle = along(line, 0.5).0;
        let in_middle = |other: &&Vec<PagePoint>| (along(other, 0.5).0 - middle).length() < 2.0;
        let is_crossed = self.lines.iter().filter(in_middle).any(|other| other != line);
        let badge = self.room.place_badge(&tag.ranks.join(","), line, is_crossed);
        badge.map(|badge| self.labels.push(shapes::badge(tag.style, &badge))).is_some()
    }

    fn add_tag(&mut self, tag: &HighlightLabel) {
        let (anchor, radius) = match self.spot_showing(tag.target) {
            Some(spot) => (self.layout.spots[spot].at, self.radius_of(spot) + HALO),
            None => (along(&self.lines[self.graph.number(tag.target)], 0.5).0, 3.0),
        };
        self.spot_named_by(tag).inspect(|&spot| self.named[spot] = true);
        let label = self.room.place(&self.text_of(tag), anchor, radius, LabelPriority::Required);
        self.labels.extend(label.map(|label| shapes::label(tag.style, &label)));
    }

    fn add_names(&mut self, drawn: &[(usize, LabelPriority)]) {
        let unnamed = drawn.iter().filter(|drawn| !self.named[drawn.0]);
        for &(index, need) in unnamed.take(MOST_LABELS_TRIED) {
            let (spot, radius) = (&self.layout.spots[index], self.radius_of(index) + 1.0);
            let tries =
                [(0.0, LabelPriority::Optional), (HALO, LabelPriority::Optional), (0.0, need)];
            let near = |(extra, need)| self.room.place(&spot.label, spot.at, radius + extra, need);
            let label = tries.into_iter().find_map(near);
            self.labels.extend(label.map(|label| shapes::label(name_style(spot), &label)));
        }
    }
}

fn name_style(spot: &NodeSymbol) -> Style {
    if spot.kind == SymbolKind::Fold { Style::Fold } else { Style::Plain }
}
