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

pub(crate) use adjacency::Adjacency;
pub(crate) use detached_components::DetachedComponents;
pub(crate) use detours::{Detour, DetourSearch, PathStep};
pub(crate) use disjoint_sets::DisjointSets;
pub(crate) use dynamic_reachability::DynamicReachability;
pub(crate) use elimination_order::{EliminationOrder, scatter};
pub(crate) use flood_fill::FloodFill;
pub(crate) use multigraph::{Direction, Edge, EdgeId, Graph, Vertex, VertexId};
pub(crate) use rooted_tree::RootedTree;
pub(crate) use routing::{
    Cost, DisjointPairs, Hop, MinCostFlow, RouteEnds, RouteSearch, RoutingGraph, UNREACHABLE,
};
pub(crate) use series_parallel::Composition;
pub(crate) use shortest_paths::ShortestPaths;
pub(crate) use topological_order::topological_order;
