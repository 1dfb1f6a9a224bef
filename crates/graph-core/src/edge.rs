//! A pair of distinct vertices: one site of the edge-dual graph of the complete graph.

use serde::{Deserialize, Serialize};

use crate::GraphError;

/// An unordered pair of distinct vertices, whether or not a graph has it as an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "(u32, u32)", into = "(u32, u32)")]
pub struct Edge {
    low: u32,
    high: u32,
}

impl Edge {
    /// The pair {a, b}, or `None` for a self-loop.
    #[inline]
    pub fn new(a: u32, b: u32) -> Option<Self> {
        (a != b).then(|| Self { low: a.min(b), high: a.max(b) })
    }

    /// The two vertices, the lower first.
    #[inline]
    pub fn ends(self) -> [u32; 2] {
        [self.low, self.high]
    }

    /// Whether `vertex` is one of the ends.
    #[inline]
    pub fn touches(self, vertex: u32) -> bool {
        (self.low == vertex) | (self.high == vertex)
    }

    /// The pair that makes a triangle with this one and `other`, if they share exactly one vertex.
    #[inline]
    pub fn third_side(self, other: Self) -> Option<Self> {
        let far =
            |edge: Self, beside: Self| if beside.touches(edge.low) { edge.high } else { edge.low };
        let meet = other.touches(self.low) != other.touches(self.high);
        meet.then(|| Self::new(far(self, other), far(other, self))).flatten()
    }

    /// The pair's number among the sites, which does not depend on N:
    /// {0,1}, {0,2}, {1,2}, {0,3}, … are sites 0, 1, 2, 3, …
    pub fn site(self) -> u64 {
        triangular(self.high.into()) + u64::from(self.low)
    }

    /// The inverse of [`Self::site`], or `None` if the vertices would not fit in 32 bits.
    pub fn from_site(site: u64) -> Option<Self> {
        let root = (8 * u128::from(site) + 1).isqrt();
        let high = u32::try_from(root.div_ceil(2)).ok()?;
        Some(Self { low: (site - triangular(high.into())) as u32, high })
    }

    /// The 2(N - 2) neighbouring sites: the pairs that share exactly one vertex with this one.
    pub fn neighbours(self, nodes: u32) -> impl Iterator<Item = Self> {
        (0..nodes)
            .filter(move |&vertex| !self.touches(vertex))
            .flat_map(move |vertex| self.ends().map(|end| Self::new(end, vertex)))
            .flatten()
    }

    /// Both ends in one word, for hashing.
    #[inline]
    pub(crate) fn key(self) -> u64 {
        u64::from(self.high) << 32 | u64::from(self.low)
    }
}

fn triangular(n: u64) -> u64 {
    n * (n - 1) / 2
}

impl TryFrom<(u32, u32)> for Edge {
    type Error = GraphError;

    fn try_from((a, b): (u32, u32)) -> Result<Self, GraphError> {
        Self::new(a, b).ok_or(GraphError::SelfLoop(a))
    }
}

impl From<Edge> for (u32, u32) {
    fn from(edge: Edge) -> Self {
        (edge.low, edge.high)
    }
}
