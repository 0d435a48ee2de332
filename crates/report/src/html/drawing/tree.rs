//! Layered tree layout, from left to right: each leaf has a row, and a parent is centred on its
//! children (Wetherell and Shannon, "Tidy drawings of trees"). Subtrees are folded to leave a few
//! dozen rows.

use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, grouped};

use super::geometry::{MARGIN, PagePoint, WIDTH};
use super::graph::DrawnGraph;
use super::labels::width_of;
use super::layout::{GraphLayout, LinkPath, NodeSymbol};
use super::tree_shape::DrawnTree;

const MAX_ROWS: usize = 28;
const ROW_HEIGHT: f64 = 24.0;
/// To the right of the leaves, for their labels.
const LABEL_WIDTH: f64 = 290.0;
const CURVE_STEPS: usize = 12;
/// How many children of a large family stand for the rest.
const EXAMPLES: usize = 2;

/// `kept` are the nodes that must not be folded away.
pub(super) fn tree(graph: &DrawnGraph, kept: &[usize]) -> Option<GraphLayout> {
    let tree = DrawnTree::recognise(graph)?;
    let shown = shown_nodes(&tree, kept);
    let mut leaves = vec![0; shown.len()];
    for &node in tree.order.iter().rev() {
        leaves[node] = tree.children[node].iter().map(|&child| leaves[child]).sum::<usize>().max(1);
    }
    let mut builder = TreeLayoutBuilder {
        graph,
        tree: &tree,
        shown,
        leaves,
        rows: 0,
        layout: GraphLayout::default(),
    };
    builder.layout.symbol_of = vec![0; graph.nodes.len()];
    builder.add(tree.order[0]);
    let TreeLayoutBuilder { mut layout, rows, leaves, shown, .. } = builder;

    let columns = layout.symbols.iter().map(|symbol| symbol.at.x).fold(1.0, f64::max);
    let column_width = ((WIDTH - MARGIN.x - LABEL_WIDTH) / columns).min(220.0);
    let left = MARGIN.x + (WIDTH - MARGIN.x - LABEL_WIDTH - columns * column_width) / 2.0;
    let row_height = (240.0 / rows as f64).clamp(ROW_HEIGHT, 2.0 * ROW_HEIGHT);
    for NodeSymbol { at, .. } in &mut layout.symbols {
        *at = PagePoint::new(left + at.x * column_width, MARGIN.y + at.y * row_height);
    }
    layout.height = 2.0 * MARGIN.y + (rows - 1) as f64 * row_height;
    for &node in tree.order.iter().filter(|&&node| !shown[node] && !shown[tree.parents[node]]) {
        layout.symbol_of[node] = layout.symbol_of[tree.parents[node]];
    }
    if let Some(hub) = tree.hub {
        layout.symbol_of[hub] = layout.symbols.len();
        layout.symbols.push(NodeSymbol::node(
            graph,
            hub,
            PagePoint::new(WIDTH - 28.0, layout.height - 20.0),
        ));
    }
    add_link_paths(graph, &tree, &mut layout);

    let ends = counted(leaves[tree.order[0]], "end node");
    layout.caption = format!("A tree with {ends}, not to scale.");
    if let Some(hub) = tree.hub {
        let joined = grouped(graph.degree(hub) as u64);
        layout.caption += &format!(" {joined} of them are joined to `{}`.", graph.name(hub));
    }
    Some(layout)
}

/// By node: whether it has a symbol of its own. The paths to one deepest leaf and to the kept nodes
/// are shown first, and then level after level while the rows last.
fn shown_nodes(tree: &DrawnTree, kept: &[usize]) -> Vec<bool> {
    let root = tree.order[0];
    let mut shown = vec![false; tree.parents.len()];
    let mut open = vec![0; shown.len()];
    let mut rows = 1;
    shown[root] = true;
    let mut show = |node: usize, max_rows: usize| {
        let way = std::iter::successors(Some(node), |&node| Some(tree.parents[node]));
        let way: Vec<_> = way.take_while(|&node| !shown[node]).collect();
        // The last child to be shown takes the row of its family's fold.
        let adds_row = |node: usize| {
            let parent = tree.parents[node];
            open[parent] + 1 < tree.children[parent].len()
        };
        let added = way.iter().filter(|&&node| adds_row(node)).count();
        if rows + added <= max_rows {
            rows += added;
            for node in way {
                shown[node] = true;
                open[tree.parents[node]] += 1;
            }
        }
    };
    let leaves = tree.order.iter().filter(|&&node| tree.children[node].is_empty()).count();
    if leaves <= MAX_ROWS + MAX_ROWS / 2 {
        tree.order.iter().for_each(|&node| show(node, usize::MAX));
        return shown;
    }
    let deepest = tree.order.iter().rev().copied().max_by_key(|&node| tree.depths[node]);
    for node in deepest.into_iter().chain(kept.iter().copied()) {
        if Some(node) != tree.hub {
            show(node, MAX_ROWS + MAX_ROWS / 2);
        }
    }
    let mut by_depth = tree.order.clone();
    by_depth.compact_sort_by_key(|&node| tree.depths[node]);
    let mut is_open = vec![false; by_depth.len() + 1];
    is_open[root] = true;
    for node in by_depth {
        let children = &tree.children[node];
        let count = if children.len() <= 2 * EXAMPLES { children.len() } else { EXAMPLES };
        for &child in children.iter().take(if is_open[node] { count } else { 0 }) {
            show(child, MAX_ROWS - MAX_ROWS / 4);
            is_open[child] = true;
        }
    }
    shown
}

/// Places the symbols, in units of columns and rows.
struct TreeLayoutBuilder<'a> {
    graph: &'a DrawnGraph<'a>,
    tree: &'a DrawnTree,
    shown: Vec<bool>,
    /// By node: the leaves at or below it.
    leaves: Vec<usize>,
    rows: usize,
    layout: GraphLayout,
}

impl TreeLayoutBuilder<'_> {
    /// Adds a node and all below it, and returns its row.
    fn add(&mut self, node: usize) -> f64 {
        let (shown, folded): (Vec<usize>, Vec<_>) =
            self.tree.children[node].iter().partition(|&&child| self.shown[child]);
        if shown.is_empty() {
            return self.add_row(&[node], &folded);
        }
        let mut rows: Vec<_> = shown.into_iter().map(|child| self.add(child)).collect();
        match folded[..] {
            [] => {}
            [child] => rows.push(self.add_row(&folded, &self.tree.children[child])),
            _ => rows.push(self.add_row(&folded, &[])),
        }
        let row = rows[0].midpoint(rows[rows.len() - 1]);
        self.layout.symbol_of[node] = self.layout.symbols.len();
        let at = PagePoint::new(self.tree.depths[node] as f64, row);
        self.layout.symbols.push(NodeSymbol::node(self.graph, node, at));
        row
    }

    /// One symbol for some siblings and all below them. `below` are the children of a single node.
    fn add_row(&mut self, siblings: &[usize], below: &[usize]) -> f64 {
        let first = siblings[0];
        let at = PagePoint::new(self.tree.depths[first] as f64, self.rows as f64);
        let leaves: usize = siblings.iter().map(|&node| self.leaves[node]).sum();
        let (ends, count) = (counted(leaves, "end node"), grouped(siblings.len() as u64));
        let symbol = match siblings.len() {
            1 if below.is_empty() => NodeSymbol::node(self.graph, first, at),
            1 => NodeSymbol::fold(format!("{}: {ends}", self.graph.name(first)), at),
            all if all == leaves => NodeSymbol::fold(format!("{count} more end nodes"), at),
            _ => NodeSymbol::fold(format!("{count} more, with {ends}"), at),
        };
        for &node in siblings.iter().chain(below) {
            self.layout.symbol_of[node] = self.layout.symbols.len();
        }
        self.layout.symbols.push(NodeSymbol { ends_row: true, ..symbol });
        self.rows += 1;
        at.y
    }
}

fn add_link_paths(graph: &DrawnGraph, tree: &DrawnTree, layout: &mut GraphLayout) {
    for link in 0..graph.links.len() {
        let ([a, b], symbols) = (graph.ends(link), layout.ends(graph, link));
        if symbols[0] == symbols[1] {
            continue;
        }
        let [from, to] = symbols.map(|symbol| layout.symbols[symbol].at);
        let extra = !tree.joins(a, b);
        let points = if let Some(end) = [a, b].iter().position(|&end| Some(end) == tree.hub) {
            // From the end of the leaf's label across, and then down to the hub.
            let (leaf, hub) = (&layout.symbols[symbols[1 - end]], layout.symbols[symbols[end]].at);
            let start = (leaf.at.x + 22.0 + width_of(&leaf.label)).min(hub.x);
            let mut points =
                vec![PagePoint::new(start, leaf.at.y), PagePoint::new(hub.x, leaf.at.y), hub];
            if end == 0 {
                points.reverse();
            }
            points
        } else if extra {
            vec![from, to]
        } else {
            curve(from, to)
        };
        layout.link_paths.insert(link, LinkPath { points, extra });
    }
}

/// Level at both ends.
fn curve(from: PagePoint, to: PagePoint) -> Vec<PagePoint> {
    let point = |step: usize| {
        let along = step as f64 / CURVE_STEPS as f64;
        let eased = along * along * (3.0 - 2.0 * along);
        PagePoint::new(from.between(to, 1.5 * along - 0.5 * eased).x, from.between(to, eased).y)
    };
    (0..=CURVE_STEPS).map(point).collect()
}
