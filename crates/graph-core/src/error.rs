//! What can be wrong with a graph or its size.

use crate::{Kind, Size};

/// Why a graph or a [`Size`] cannot be built.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// Fewer than two vertices.
    #[error("N = {0} is too small: a graph needs at least 2 vertices")]
    TooFewNodes(u64),
    /// More vertices than [`Size::MAX_NODES`].
    #[error("N = {0} is past the limit of {limit} vertices", limit = Size::MAX_NODES)]
    TooManyNodes(u64),
    /// More edges than [`Size::MAX_EDGES`].
    #[error("M = {0} is past the limit of {limit} edges", limit = Size::MAX_EDGES)]
    TooManyEdges(u64),
    /// More edges than pairs of vertices.
    #[error("M = {edges} edges do not fit: N = {nodes} vertices have only C(N,2) = {sites} pairs")]
    Overfull {
        /// N.
        nodes: u64,
        /// M.
        edges: u64,
        /// C(N,2).
        sites: u64,
    },
    /// An edge from a vertex to itself.
    #[error("vertex {0} is joined to itself")]
    SelfLoop(u32),
    /// The same pair twice.
    #[error("the edge {0} - {1} is given twice")]
    RepeatedEdge(u32, u32),
    /// An end of an edge is not below N.
    #[error("vertex {0} is not among the graph's vertices, which count from 0")]
    UnknownVertex(u32),
    /// A directed graph has half as many vertices at most.
    #[error("N = {0} is past the limit of {limit} vertices of a directed graph", limit = Size::MAX_NODES / 2)]
    TooManyDirectedNodes(u64),
    /// A mode without a vertex.
    #[error("each of the two modes needs a vertex")]
    EmptyMode,
    /// More arcs than ordered pairs, or more edges than pairs between two modes.
    #[error("M = {edges} do not fit: this {kind} graph has room for only {sites} edges")]
    #[non_exhaustive]
    NoRoom {
        /// Directed or two-mode.
        kind: Kind,
        /// M.
        edges: u64,
        /// The sites.
        sites: u64,
    },
    /// Two ends that make no site, as those of one mode.
    #[error("{0} and {1} cannot be joined in a {2} graph")]
    NoSite(u32, u32, Kind),
}
