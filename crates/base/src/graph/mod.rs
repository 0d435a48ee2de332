//! Graphs and the algorithms on them. Nothing here knows of events or probabilities.

mod adjacency;
mod detached_components;
mod detours;
mod disjoint_sets;
mod dynamic_reachability;
mod elimination_order;
mod flood_fill;
mod multigraph;
mod rooted_tree;
mod routing;
mod series_parallel;
mod shortest_paths;
mod topological_order;
mod traversal;

pub use adjacency::Adjacency;
pub use detached_components::DetachedComponents;
pub use detours::{Detour, DetourGraph, DetourSearch, PathStep};
pub use disjoint_sets::DisjointSets;
pub use dynamic_reachability::DynamicReachability;
pub use elimination_order::{EliminationOrder, scatter};
pub use flood_fill::FloodFill;
pub use multigraph::{Direction, Edge, EdgeId, Graph, Vertex, VertexId};
pub use rooted_tree::RootedTree;
pub use routing::{
    Cost, DisjointPairs, Hop, MinCostFlow, RouteEnds, RouteSearch, RoutingGraph, UNREACHABLE,
};
pub use series_parallel::Composition;
pub use shortest_paths::ShortestPaths;
pub use topological_order::topological_order;
