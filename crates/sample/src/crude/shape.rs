//! A tree that may have a mesh among its leaves, as a PON with a wireless mesh has.

use fibercut_base::graph::{Direction, EdgeId, RootedTree};
use fibercut_model::{GateId, Structure};

/// A graph that is a tree from one source, apart from at most one mesh. The mesh is a set of leaves
/// joined by two-way edges that never fail, so all of it is reached as long as one of its gateways
/// is.
pub(super) struct TreeWithMesh {
    pub tree: RootedTree,
    /// By vertex.
    pub in_mesh: Vec<bool>,
    /// By vertex: whether the vertex is in the mesh and its parent is not.
    pub is_gateway: Vec<bool>,
}

impl TreeWithMesh {
    pub fn of(structure: &Structure) -> Option<Self> {
        let graph = &structure.graph;
        if structure.origins.is_empty() || graph.conditions().any(|gate| gate == GateId::ALWAYS) {
            return None;
        }
        let is_perfect =
            |edge: EdgeId| graph.edges[edge].down == GateId::NEVER && !graph.edges[edge].one_way;
        let tree = structure.spanning_tree(is_perfect)?;
        let mut in_tree = vec![false; graph.edges.len()];
        tree.parents.iter().flatten().for_each(|(_, edge)| in_tree[edge.index()] = true);
        let mut spare = (0..in_tree.len()).filter(|&edge| !in_tree[edge]).map(EdgeId::new);
        let mut in_mesh = vec![false; graph.vertices.len()];
        if let Some(edge) = spare.clone().next() {
            let start = [graph.edges[edge].from];
            graph.adjacency(Direction::Forward).breadth_first(&start, &mut in_mesh, is_perfect);
        }
        let mut is_gateway = vec![false; in_mesh.len()];
        for (child, parent) in tree.parents.iter().enumerate() {
            match parent.map(|(parent, edge)| (in_mesh[parent.index()], edge)) {
                None if in_mesh[child] => return None,
                Some((true, edge)) if !is_perfect(edge) => return None,
                None | Some((true, _)) => {}
                Some((false, _)) => is_gateway[child] = in_mesh[child],
            }
        }
        let fits = spare.all(|edge| is_perfect(edge) && in_mesh[graph.edges[edge].from.index()]);
        fits.then_some(Self { tree, in_mesh, is_gateway })
    }
}
