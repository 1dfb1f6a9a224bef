//! The numbers of vertices and edges, checked once.

use serde::{Deserialize, Serialize};

use crate::{GraphError, Space};

/// A [`Space`] of N vertices, and a number M of edges that it has room for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "(u64, u64)", into = "(u64, u64)")]
pub struct Size {
    space: Space,
    edges: u32,
}

impl Size {
    /// The most vertices. With [`Self::MAX_EDGES`] it keeps N + 8M, the range that hub-aware
    /// proposals draw from, within 32 bits.
    pub const MAX_NODES: u32 = 250_000_000;
    /// The most edges.
    pub const MAX_EDGES: u32 = 500_000_000;

    /// Checks that an undirected graph of this size exists and is within the limits.
    pub fn new(nodes: u64, edges: u64) -> Result<Self, GraphError> {
        Self::within(Space::undirected(nodes)?, edges)
    }

    /// The same for any kind of graph.
    pub fn within(space: Space, edges: u64) -> Result<Self, GraphError> {
        let sites = space.sites();
        if edges > sites {
            return Err(match space.is_undirected() {
                true => GraphError::Overfull { nodes: space.nodes().into(), edges, sites },
                false => GraphError::NoRoom { kind: space.kind(), edges, sites },
            });
        }
        if edges > Self::MAX_EDGES.into() {
            return Err(GraphError::TooManyEdges(edges));
        }
        Ok(Self { space, edges: edges as u32 })
    }

    /// The same space with another M.
    pub fn with_edges(self, edges: u64) -> Result<Self, GraphError> {
        Self::within(self.space, edges)
    }

    pub(crate) fn unchecked(space: Space, edges: u32) -> Self {
        Self { space, edges }
    }

    /// The vertices and the sites.
    #[inline]
    pub fn space(self) -> Space {
        self.space
    }

    /// N.
    pub fn nodes(self) -> u32 {
        self.space.nodes()
    }

    /// M.
    pub fn edges(self) -> u32 {
        self.edges
    }

    /// The number of lattice sites, which is C(N,2) in an undirected graph.
    pub fn sites(self) -> u64 {
        self.space.sites()
    }

    /// ⟨k⟩ = 2M/N.
    pub fn mean_degree(self) -> f64 {
        2.0 * f64::from(self.edges) / f64::from(self.nodes())
    }

    /// The highest degree that a vertex can have, which is min(M, N - 1) in an undirected graph.
    pub fn degree_bound(self) -> u32 {
        self.edges.min(self.space.most_degree())
    }

    /// ln C(sites, M), the logarithm of the number of labelled graphs of this size. O(M).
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
        Self::within(nodes.try_into()?, edges)
    }
}

impl From<Size> for (u64, u64) {
    fn from(size: Size) -> Self {
        (size.space.into(), size.edges.into())
    }
}
