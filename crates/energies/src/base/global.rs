//! The terms that any edge can change anywhere, so that they are worked out from scratch after a move.

use graphgas_graph_core::Size;

/// One of those terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are the terms of these names")]
#[non_exhaustive]
pub enum Global {
    MeanDistance,
    Diameter,
    AlgebraicConnectivity,
    LaplacianRadius,
    SpectralRadius,
    LargestStrong,
}

impl Global {
    pub(crate) fn is_of_distances(self) -> bool {
        matches!(self, Self::MeanDistance | Self::Diameter)
    }

    pub(crate) fn is_eigenvalue(self) -> bool {
        !self.is_of_distances() && self != Self::LargestStrong
    }

    /// About how long it takes in a random graph.
    pub(crate) fn nanoseconds(self, size: Size) -> f64 {
        let (nodes, edges) = (f64::from(size.nodes()), f64::from(size.edges()));
        let passes = match self.is_of_distances() {
            true if size.space().is_directed() => 30.0 + nodes / 4.0,
            true => 15.0 + nodes / 20.0,
            false if self == Self::LargestStrong => 30.0,
            false => 3.0 * nodes.min(14.0 * nodes.cbrt()),
        };
        1500.0 + (nodes + edges) * passes
    }
}

/// From the pairs at the distances 1, 2, and so on. It is `None` without any.
pub(crate) fn mean_distance(pairs: &[u64]) -> Option<f64> {
    let (mut all, mut total) = (0.0, 0.0);
    for (distance, &count) in (1_u32..).zip(pairs) {
        all += count as f64;
        total += count as f64 * f64::from(distance);
    }
    (all > 0.0).then(|| total / all)
}
