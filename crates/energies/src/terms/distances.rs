//! `mean_distance` and `diameter`, over the pairs of vertices that a path joins.

use std::sync::Arc;

use graphgas_graph_core::Space;

use crate::base::census::Census;
use crate::base::global::{Global, mean_distance};
use crate::base::range::Bounds;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::syntax::Maker;

pub(super) fn read_mean(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Partial(|undefined| Arc::new(MeanDistance { undefined })))
}

pub(super) fn read_diameter(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Ready(Arc::new(Diameter)))
}

fn of_distance(nodes: f64, edges: Bounds) -> Bounds {
    [edges[0].min(1.0), edges[1].min(nodes - 1.0)]
}

#[derive(Debug)]
struct MeanDistance {
    /// The value without edges.
    undefined: f64,
}

impl Term for MeanDistance {
    fn value(&self, graph: &Census<'_>) -> f64 {
        mean_distance(graph.pairs_by_distance()).unwrap_or(self.undefined)
    }

    fn global(&self) -> Option<Global> {
        Some(Global::MeanDistance)
    }

    /// The pairs within a mode are two apart.
    fn of_full(&self, space: Space) -> Option<f64> {
        let pairs = f64::from(space.nodes()) * f64::from(space.nodes() - 1) / 2.0;
        Some(2.0 - (space.sites() as f64 / pairs).min(1.0))
    }

    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        of_distance(nodes, edges)
    }

    fn of_complete(&self, _nodes: f64) -> Option<f64> {
        Some(1.0)
    }
}

#[derive(Debug)]
struct Diameter;

impl Term for Diameter {
    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.pairs_by_distance().len() as f64
    }

    fn global(&self) -> Option<Global> {
        Some(Global::Diameter)
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(if space.is_directed() || space.nodes() == 2 { 1.0 } else { 2.0 })
    }

    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        of_distance(nodes, edges)
    }

    fn of_complete(&self, _nodes: f64) -> Option<f64> {
        Some(1.0)
    }
}
