//! The numbers of vertices and edges, checked once.

use serde::{Deserialize, Serialize};

use crate::GraphError;

/// N vertices and M edges, with N ≥ 2 and M ≤ C(N,2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "(u64, u64)", into = "(u64, u64)")]
pub struct Size {
    nodes: u32,
    edges: u32,
}

impl Size {
    /// The most vertices. With [`Self::MAX_EDGES`] it keeps N + 8M, the range that hub-aware
    /// proposals draw from, within 32 bits.
    pub const MAX_NODES: u32 = 250_000_000;
    /// The most edges.
    pub const MAX_EDGES: u32 = 500_000_000;

    /// Checks that a simple graph of this size exists and is within the limits.
    pub fn new(nodes: u64, edges: u64) -> Result<Self, GraphError> {
        if nodes < 2 {
            return Err(GraphError::TooFewNodes(nodes));
        }
        if nodes > Self::MAX_NODES.into() {
            return Err(GraphError::TooManyNodes(nodes));
        }
        let sites = nodes * (nodes - 1) / 2;
        if edges > sites {
            return Err(GraphError::Overfull { nodes, edges, sites });
        }
        if edges > Self::MAX_EDGES.into() {
            return Err(GraphError::TooManyEdges(edges));
        }
        Ok(Self { nodes: nodes as u32, edges: edges as u32 })
    }

    pub(crate) fn unchecked(nodes: u32, edges: u32) -> Self {
        Self { nodes, edges }
    }

    /// N.
    pub fn nodes(self) -> u32 {
        self.nodes
    }

    /// M.
    pub fn edges(self) -> u32 {
        self.edges
    }

    /// C(N,2), the number of lattice sites.
    pub fn sites(self) -> u64 {
        u64::from(self.nodes) * u64::from(self.nodes - 1) / 2
    }

    /// ⟨k⟩ = 2M/N.
    pub fn mean_degree(self) -> f64 {
        2.0 * f64::from(self.edges) / f64::from(self.nodes)
    }

    /// min(M, N - 1), the highest degree that a vertex can have.
    pub fn degree_bound(self) -> u32 {
        self.edges.min(self.nodes - 1)
    }

    /// ln C(C(N,2), M), the logarithm of the number of labelled graphs of this size. O(M).
    pub fn ln_graph_count(self) -> f64 {
        // A difference of ln Γ values near N² ln N would cancel most of its digits.
        let sites = self.sites();
        let chosen = u64::from(self.edges).min(sites - u64::from(self.edges));
        (0..chosen).fold(0.0, |sum, i| sum + ((sites - i) as f64 / (i + 1) as f64).ln())
    }
}

impl TryFrom<(u64, u64)> for Size {
    type Error = GraphError;

    fn try_from((nodes, edges): (u64, u64)) -> Result<Self, GraphError> {
        Self::new(nodes, edges)
    }
}

impl From<Size> for (u64, u64) {
    fn from(size: Size) -> Self {
        (size.nodes.into(), size.edges.into())
    }
}
