//! Breadth-first search, and the connected components that it finds.

use super::adjacency::Adjacency;
use super::multigraph::VertexId;

impl<L: Copy> Adjacency<L> {
    /// Marks and returns the vertices not yet `seen` that `usable` arcs lead to from the sources,
    /// nearest first. Each comes with the vertex before it; a source comes with itself.
    pub fn breadth_first(
        &self,
        sources: &[VertexId],
        seen: &mut [bool],
        usable: impl Fn(L) -> bool,
    ) -> Vec<(VertexId, VertexId)> {
        let mut is_new = |vertex: VertexId| !std::mem::replace(&mut seen[vertex.index()], true);
        let sources = sources.iter().filter(|&&source| is_new(source));
        let mut found: Vec<_> = sources.map(|&source| (source, source)).collect();
        let mut next = 0;
        while let Some(&(tail, _)) = found.get(next) {
            let arcs =
                self.from(tail).iter().filter(|&&(head, label)| usable(label) && is_new(head));
            found.extend(arcs.map(|&(head, _)| (head, tail)));
            next += 1;
        }
        found
    }

    /// Every vertex: breadth first from the sources, then from each vertex that is left.
    pub fn breadth_first_order(&self, sources: &[VertexId]) -> Vec<VertexId> {
        let mut seen = vec![false; self.vertex_count()];
        let mut found = self.breadth_first(sources, &mut seen, |_| true);
        for rest in (0..self.vertex_count()).map(VertexId::new) {
            found.extend(self.breadth_first(&[rest], &mut seen, |_| true));
        }
        found.into_iter().map(|(vertex, _)| vertex).collect()
    }

    /// By vertex: the lowest one in its component, or `None` if it is `removed`. Each arc needs its
    /// reverse.
    pub fn components(
        &self,
        mut removed: Vec<bool>,
        usable: impl Fn(L) -> bool,
    ) -> Vec<Option<VertexId>> {
        let mut components = vec![None; removed.len()];
        for lowest in (0..removed.len()).map(VertexId::new) {
            for (vertex, _) in self.breadth_first(&[lowest], &mut removed, &usable) {
                components[vertex.index()] = Some(lowest);
            }
        }
        components
    }
}
