//! Counts of a network's nodes, links, self-loops, parallel links and connected components.

use fibercut_base::graph::DisjointSets;
use fibercut_base::sorting::CompactSort;
use fibercut_model::{ElementId, Link, Network};

pub struct GraphCounts {
    pub nodes: usize,
    pub links: usize,
    pub self_loops: Vec<ElementId>,
    /// The first node and the size of each connected component, largest first.
    /// One-way links count as joining their ends.
    pub components: Vec<(ElementId, usize)>,
    leaders: Vec<usize>,
}

impl GraphCounts {
    pub fn of(network: &Network) -> Self {
        let mut sets = DisjointSets::new(network.elements.len());
        let mut self_loops = Vec::new();
        for (id, link) in network.links() {
            self_loops.extend((link.from == link.to).then_some(id));
            sets.join(link.from.index(), link.to.index());
        }
        let leaders: Vec<_> = (0..network.elements.len()).map(|at| sets.leader(at)).collect();
        let mut sizes = vec![0; leaders.len()];
        for node in network.nodes().map(ElementId::index) {
            sizes[leaders[node]] += 1;
        }
        let mut components: Vec<_> =
            network.element_ids().zip(sizes).filter(|&(_, size)| size > 0).collect();
        components.compact_sort_by_key(|&(_, size)| std::cmp::Reverse(size));
        let (nodes, links) = (network.nodes().count(), network.links().count());
        Self { nodes, links, self_loops, components, leaders }
    }

    /// How many links join the same nodes, the same way, as an earlier one.
    pub fn parallel_links(network: &Network) -> usize {
        // The ends in order, and a bit for each way that the link runs.
        let corridor = |(_, link): (_, &Link)| {
            let ways = if link.one_way && link.from != link.to {
                1 << u8::from(link.from < link.to)
            } else {
                3_u8
            };
            ([link.from.min(link.to), link.from.max(link.to)], ways)
        };
        let mut links: Vec<_> = network.links().map(corridor).collect();
        links.compact_sort_by_key(|&(ends, _)| ends);
        let mut count = 0;
        for parallel in links.chunk_by(|(ends, _), (other, _)| ends == other) {
            let mut served = 0;
            for &(_, ways) in parallel {
                count += usize::from(ways & !served == 0);
                served |= ways;
            }
        }
        count
    }

    /// The first node of the component that `node` is in.
    pub fn component_of(&self, node: ElementId) -> ElementId {
        ElementId::new(self.leaders[node.index()])
    }
}
