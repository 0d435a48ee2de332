//! A layout as SVG: lines, then marks, then as many nodes and labels as there is room for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, number};
use fibercut_model::{ElementId, Role};
use maud::{Markup, html};

use super::geometry::{PagePoint, WIDTH, point_along};
use super::graph::DrawnGraph;
use super::labels::{LabelPriority, OccupancyGrid};
use super::layout::{GraphLayout, NodeSymbol, SymbolKind};
use super::lines::{Strokes, arrow, lines, pair, tenths};
use super::shapes::{self, Style};
use super::{Mark, MarkedElement};
use crate::html::text::prose;

const MAX_DOTS: usize = 2500;
const MAX_LABELS_TRIED: usize = 300;
const MAX_ARROWS: usize = 120;
/// Round the nodes of one mark, which may be a risk with thousands of members.
const MAX_HALOS: usize = 150;
const FOLD_RADIUS: f64 = 6.0;
/// How far a halo stands out from its dot.
const HALO: f64 = 4.5;

struct Picture<'a> {
    graph: &'a DrawnGraph<'a>,
    layout: &'a GraphLayout,
    lines: Vec<Vec<PagePoint>>,
    radius: f64,
    occupancy: OccupancyGrid,
    /// For the key.
    used: BTreeSet<Style>,
    labels: Vec<Markup>,
    /// By symbol: whether a label names it already.
    named: Vec<bool>,
    crowded: bool,
}

/// A mark's label, before it has a place.
struct MarkLabel {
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
    marks: &[MarkedElement],
    targets: &[Vec<ElementId>],
) -> Markup {
    let mut picture = Picture {
        graph,
        layout,
        lines: lines(graph, layout),
        radius: (34.0 / (layout.symbols.len() as f64).sqrt()).clamp(1.6, 4.5),
        occupancy: OccupancyGrid::new(layout.height),
        used: BTreeSet::new(),
        labels: Vec::new(),
        named: vec![false; layout.symbols.len()],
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
        let is_extra =
            |link| self.layout.link_paths.get(&link).is_some_and(|link_path| link_path.extra);
        let network = self.graph.network;
        let is_microwave = |link: usize| self.graph.links[link].is_microwave;
        let style_of = |link| {
            if is_microwave(link) {
                Style::Microwave
            } else if is_extra(link) {
                Style::Extra
            } else {
                Style::Plain
            }
        };
        let [plain, extra, microwave] =
            [Style::Plain, Style::Extra, Style::Microwave].map(|style| {
                Strokes::of(
                    self.lines
                        .iter()
                        .enumerate()
                        .filter(|&(number, _)| style_of(number) == style)
                        .map(|(_, line)| line),
                )
            });
        let is_fibre = |member: &ElementId| {
            network.elements[*member].role.link().is_some_and(|link| !link.is_microwave)
        };
        let ducts = network.risks().map(|(_, risk)| risk).filter(|risk| {
            risk.members.len() > 1
                && risk.hit_probability.get() == 1.0
                && risk.members.iter().all(is_fibre)
        });
        let in_ducts = BTreeSet::from_iter(
            ducts.flat_map(|risk| &risk.members).map(|&member| self.graph.number(member)),
        );
        let others = [
            (Style::Duct, Strokes::of(in_ducts.iter().map(|&link| &self.lines[link]))),
            (Style::Extra, extra),
            (Style::Microwave, microwave),
        ];
        let others =
            Vec::from_iter(others.into_iter().filter(|(_, layer)| !layer.strokes.is_empty()));
        for &[from, to] in plain.strokes.iter().chain(
            others
                .iter()
                .filter(|&&(style, _)| style != Style::Duct)
                .flat_map(|(_, layer)| &layer.strokes),
        ) {
            self.occupancy.add_line(from, to);
        }
        self.crowded |= plain.coarse;
        self.used.extend(others.iter().map(|&(style, _)| style));
        let one_way = self.lines.iter().zip(&self.graph.links).filter(|(_, link)| link.one_way);
        let long = one_way.filter(|(line, _)| (line[0] - line[line.len() - 1]).length() > 30.0);
        let arrows: BTreeSet<_> = long.map(|(line, _)| arrow(line)).collect();
        html! {
            path.link.fine[self.layout.symbols.len() > 300 || plain.strokes.len() > 5000] d=(plain.path()) {}
            @for (style, strokes) in &others { path.link.(style) d=(strokes.path()) {} }
            @if (1..=MAX_ARROWS).contains(&arrows.len()) {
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
        self.occupancy.take_line(from, to);
        let text = format!("{} km", number(kilometres));
        let label = self.occupancy.place_right(&text, to, 1.0);
        self.labels.extend(label.map(|label| shapes::label(Style::Fold, &label)));
        html! { path.scale d={ "M" (pair(from)) "m0 -4v4H" (tenths(to.x)) "v-4" } {} }
    }

    fn radius_of(&self, symbol: usize) -> f64 {
        if self.layout.symbols[symbol].kind == SymbolKind::Fold { FOLD_RADIUS } else { self.radius }
    }

    /// Also returns the symbols that have a dot, those most worth a label first.
    fn dots(&mut self, targets: &[Vec<ElementId>]) -> (Markup, Vec<(usize, LabelPriority)>) {
        let (graph, layout) = (self.graph, self.layout);
        let terminals: Vec<_> = graph.terminals().iter().map(|&at| layout.symbol_of[at]).collect();
        let mut importance = vec![0; layout.symbols.len()];
        for (node, &symbol) in layout.symbol_of.iter().enumerate() {
            let is_fold = layout.symbols[symbol].kind == SymbolKind::Fold;
            importance[symbol] = if is_fold { usize::MAX - 2 } else { graph.degree(node) };
        }
        for &target in targets.iter().filter_map(|targets| targets.first()) {
            self.symbol_showing(target).inspect(|&symbol| importance[symbol] = usize::MAX - 1);
        }
        terminals.iter().for_each(|&symbol| importance[symbol] = usize::MAX);
        let mut order: Vec<_> = (0..importance.len()).collect();
        order.compact_sort_by_key(|&symbol| Reverse(importance[symbol]));
        // With too many nodes, draw only the important ones: a sample would suggest a false
        // pattern.
        order
            .retain(|&symbol| importance.len() <= MAX_DOTS || importance[symbol] >= usize::MAX - 2);
        order.truncate(MAX_DOTS);

        let (mut dots, mut drawn) = (Vec::new(), Vec::new());
        for index in order {
            let (symbol, is_terminal) = (&layout.symbols[index], terminals.contains(&index));
            let radius = if is_terminal { 5.5 } else { self.radius_of(index) };
            if !is_terminal && !self.occupancy.is_free(symbol.at, radius - 1.0) {
                continue;
            }
            self.occupancy.add_dot(symbol.at, radius);
            let style = match symbol.kind {
                SymbolKind::Fold => Style::Fold,
                _ if is_terminal => Style::Terminal,
                SymbolKind::Guessed => Style::Guessed,
                SymbolKind::Node => Style::Plain,
            };
            self.used.insert(style);
            dots.push(shapes::dot(style, symbol.at, radius, &symbol.label));
            let stands_out =
                is_terminal || symbol.kind == SymbolKind::Fold || layout.symbols.len() <= 24;
            drawn.push((
                index,
                if stands_out { LabelPriority::Required } else { LabelPriority::Optional },
            ));
        }
        self.crowded |= drawn.len() < layout.symbols.len();
        (html! { @for dot in dots { (dot) } }, drawn)
    }

    /// The symbol that shows a node, or a link that is folded away.
    fn symbol_showing(&self, target: ElementId) -> Option<usize> {
        let number = self.graph.number(target);
        match self.graph.network.elements[target].role {
            Role::Link(_) if self.lines[number].len() > 1 => None,
            Role::Link(_) => Some(self.layout.ends(self.graph, number)[0]),
            Role::Node(_) => Some(self.layout.symbol_of[number]),
            Role::Part | Role::Risk(_) => None,
        }
    }

    fn highlights(&mut self, marks: &[MarkedElement], targets: &[Vec<ElementId>]) -> Markup {
        let (mut halos, mut mark_labels) = (BTreeSet::new(), Vec::<MarkLabel>::new());
        let mut links: BTreeMap<Style, Vec<usize>> = BTreeMap::new();
        for (mark, targets) in marks.iter().zip(targets).filter(|(_, targets)| !targets.is_empty())
        {
            let is_risk = matches!(self.graph.network.elements[mark.element].role, Role::Risk(_));
            let (style, rank) = match mark.mark {
                Mark::Failed => (Style::Failed, None),
                Mark::Bought => (Style::Bought, None),
                Mark::Named => (Style::Named, None),
                Mark::Weak(rank) => (if is_risk { Style::Risk } else { Style::Weak }, Some(rank)),
            };
            self.used.insert(style);
            let mut symbols = BTreeSet::new();
            for &target in targets {
                match self.symbol_showing(target) {
                    Some(symbol) => drop(symbols.insert((style, symbol))),
                    None => links.entry(style).or_default().push(self.graph.number(target)),
                }
            }
            halos.extend(symbols.into_iter().take(MAX_HALOS));
            let (elements, target) = (&self.graph.network.elements, targets[0]);
            let name = match self.symbol_showing(target) {
                _ if is_risk => elements[mark.element].name.clone(),
                Some(symbol) => self.layout.symbols[symbol].label.clone(),
                None => self.graph.network.label(target).into(),
            };
            let ranks: Vec<_> = rank.iter().map(usize::to_string).collect();
            match mark_labels
                .iter_mut()
                .find(|mark_label| mark_label.name == name && mark_label.style == style)
            {
                Some(mark_label) => mark_label.ranks.extend(ranks),
                None => mark_labels.push(MarkLabel { style, ranks, name, target }),
            }
        }
        let halos: Vec<_> =
            halos.into_iter().map(|(style, symbol)| self.halo(style, symbol)).collect();
        // A badge may stand on a marked line, and a label may not.
        self.add_row_ends(&mut mark_labels);
        mark_labels.retain(|mark_label| !self.add_badge(mark_label));
        let mut paths = Vec::new();
        for (style, links) in links {
            let strokes = Strokes::of(links.iter().map(|&link| &self.lines[link]));
            if links.len() <= MAX_HALOS {
                strokes.strokes.iter().for_each(|&[from, to]| self.occupancy.take_line(from, to));
            }
            paths.push(html! { path.marked.(style) d=(strokes.path()) {} });
        }
        mark_labels.iter().for_each(|mark_label| self.add_mark_label(mark_label));
        html! { @for shape in paths.iter().chain(&halos) { (shape) } }
    }

    fn halo(&mut self, style: Style, symbol: usize) -> Markup {
        let (at, radius) = (self.layout.symbols[symbol].at, self.radius_of(symbol) + HALO);
        self.occupancy.take(at, radius);
        shapes::halo(style, at, radius)
    }

    /// Labels the rows of a tree, and removes from `mark_labels` those that it uses for that.
    fn add_row_ends(&mut self, mark_labels: &mut Vec<MarkLabel>) {
        for (index, symbol) in
            self.layout.symbols.iter().enumerate().filter(|(_, symbol)| symbol.ends_row)
        {
            let own = mark_labels
                .iter()
                .position(|mark_label| self.symbol_named_by(mark_label) == Some(index));
            let (style, text) = match own {
                Some(own) => (mark_labels[own].style, self.text_of(&mark_labels[own])),
                None => (name_style(symbol), symbol.label.clone()),
            };
            if let Some(label) =
                self.occupancy.place_right(&text, symbol.at, FOLD_RADIUS + HALO - 1.0)
            {
                self.labels.push(shapes::label(style, &label));
                self.named[index] = true;
                own.map(|own| mark_labels.remove(own));
            }
        }
    }

    fn symbol_named_by(&self, mark_label: &MarkLabel) -> Option<usize> {
        self.symbol_showing(mark_label.target)
            .filter(|&symbol| self.layout.symbols[symbol].label == mark_label.name)
    }

    fn text_of(&self, mark_label: &MarkLabel) -> String {
        let name = &mark_label.name;
        if mark_label.ranks.is_empty() {
            name.clone()
        } else {
            format!("{}: {name}", mark_label.ranks.join(","))
        }
    }

    /// Labels a weak link with its ranks alone, since its name would not tell which line it is.
    fn add_badge(&mut self, mark_label: &MarkLabel) -> bool {
        if mark_label.style != Style::Weak || self.symbol_showing(mark_label.target).is_some() {
            return false;
        }
        let line = &self.lines[self.graph.number(mark_label.target)];
        let middle = point_along(line, 0.5);
        let in_middle = |other: &&Vec<PagePoint>| (point_along(other, 0.5) - middle).length() < 2.0;
        let is_crossed = self.lines.iter().filter(in_middle).any(|other| other != line);
        let badge = self.occupancy.place_badge(&mark_label.ranks.join(","), line, is_crossed);
        badge.map(|badge| self.labels.push(shapes::badge(mark_label.style, &badge))).is_some()
    }

    fn add_mark_label(&mut self, mark_label: &MarkLabel) {
        let (anchor, radius) = match self.symbol_showing(mark_label.target) {
            Some(symbol) => (self.layout.symbols[symbol].at, self.radius_of(symbol) + HALO),
            None => (point_along(&self.lines[self.graph.number(mark_label.target)], 0.5), 3.0),
        };
        self.symbol_named_by(mark_label).inspect(|&symbol| self.named[symbol] = true);
        let label = self.occupancy.place(
            &self.text_of(mark_label),
            anchor,
            radius,
            LabelPriority::Required,
        );
        self.labels.extend(label.map(|label| shapes::label(mark_label.style, &label)));
    }

    fn add_names(&mut self, drawn: &[(usize, LabelPriority)]) {
        let unnamed = drawn.iter().filter(|&&(index, _)| !self.named[index]);
        for &(index, priority) in unnamed.take(MAX_LABELS_TRIED) {
            let (symbol, radius) = (&self.layout.symbols[index], self.radius_of(index) + 1.0);
            let tries =
                [(0.0, LabelPriority::Optional), (HALO, LabelPriority::Optional), (0.0, priority)];
            let near = |(extra, priority)| {
                self.occupancy.place(&symbol.label, symbol.at, radius + extra, priority)
            };
            let label = tries.into_iter().find_map(near);
            self.labels.extend(label.map(|label| shapes::label(name_style(symbol), &label)));
        }
    }
}

fn name_style(symbol: &NodeSymbol) -> Style {
    if symbol.kind == SymbolKind::Fold { Style::Fold } else { Style::Plain }
}
