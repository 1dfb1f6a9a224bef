//! `algebraic_connectivity` and `laplacian_radius`, which are λ₂ and λ_max of the Laplacian, and `spectral_radius`, the
//! greatest eigenvalue of the adjacency matrix.

use std::sync::Arc;

use graphgas_graph_core::Space;

use crate::base::census::Census;
use crate::base::global::Global;
use crate::base::range::{Bounds, of_degree};
use crate::base::spectrum::RESIDUAL;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::syntax::Maker;

pub(super) fn read(call: &Call<'_>, which: Global) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Ready(Arc::new(Eigenvalue(which))))
}

#[derive(Debug)]
struct Eigenvalue(Global);

impl Term for Eigenvalue {
    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.global(self.0, &mut [])
    }

    fn global(&self) -> Option<Global> {
        Some(self.0)
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        4.0 * RESIDUAL * f64::from(graph.max_degree())
    }

    /// λ₂ is at most N/(N - 1) times the least degree, and λ_max at least that times the highest (Fiedler, 1973).
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let over = |count: f64| edges.map(|edges| 2.0 * edges / count);
        match self.0 {
            Global::AlgebraicConnectivity => [0.0, over(nodes - 1.0)[1]],
            Global::LaplacianRadius => [over(nodes - 1.0)[0], nodes.min(edges[1] + 1.0)],
            _ => [over(nodes)[0], of_degree(nodes, edges)[1]],
        }
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        let [first, second] = space.modes()?.map(f64::from);
        Some(match self.0 {
            Global::SpectralRadius => (first * second).sqrt(),
            Global::AlgebraicConnectivity if first + second > 2.0 => first.min(second),
            _ => first + second,
        })
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(if self.0 == Global::SpectralRadius { nodes - 1.0 } else { nodes })
    }
}
