//! A pair of distinct vertices: one site of the edge-dual graph of the complete graph.

use std::fmt;
use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

use crate::GraphError;

/// An unordered pair of distinct vertices, whether or not a graph has it as an edge. In a directed graph it is a
/// pair of their [ends](crate::Space).
// The lower end is the upper half. As one word that is never 0, even an optional edge fits a register.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "(u32, u32)", into = "(u32, u32)")]
pub struct Edge(NonZeroU64);

impl fmt::Debug for Edge {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = self.ends();
        formatter.debug_struct("Edge").field("low", &low).field("high", &high).finish()
    }
}

impl Edge {
    /// The pair {a, b}, or `None` for a self-loop.
    #[inline]
    pub fn new(a: u32, b: u32) -> Option<Self> {
        NonZeroU64::new(u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
            .filter(|_| a != b)
            .map(Self)
    }

    /// The two vertices, the lower first.
    #[inline]
    pub fn ends(self) -> [u32; 2] {
        [(self.key() >> 32) as u32, self.key() as u32]
    }

    /// Whether `vertex` is one of the ends.
    #[inline]
    pub fn touches(self, vertex: u32) -> bool {
        let [low, high] = self.ends();
        (low == vertex) | (high == vertex)
    }

    /// The pair that makes a triangle with this one and `other`, if they share exactly one vertex.
    #[inline(always)]
    pub fn third_side(self, other: Self) -> Option<Self> {
        let ([a, b], [c, d]) = (self.ends(), other.ends());
        if other.touches(a) == other.touches(b) {
            return None;
        }
        Self::new(if other.touches(a) { b } else { a }, if self.touches(c) { d } else { c })
    }

    /// The pair's number among the sites, which does not depend on N:
    /// {0,1}, {0,2}, {1,2}, {0,3}, … are sites 0, 1, 2, 3, …
    pub fn site(self) -> u64 {
        let [low, high] = self.ends().map(u64::from);
        triangular(high) + low
    }

    /// The inverse of [`Self::site`], or `None` if the vertices would not fit in 32 bits.
    pub fn from_site(site: u64) -> Option<Self> {
        let root = (8 * u128::from(site) + 1).isqrt();
        let high = u32::try_from(root.div_ceil(2)).ok()?;
        Self::new((site - triangular(high.into())) as u32, high)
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
        self.0.get()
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
        edge.ends().into()
    }
}
