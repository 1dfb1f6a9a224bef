//! `triangles`.

use std::sync::Arc;

use graphgas_graph_core::{Edge, TrackedGraph, Tracking};

use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, NOT_NEGATIVE};
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::error::Fault;
use crate::language::syntax::Maker;

pub(super) fn read(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_made(Family::Triangles, Maker::Ready(Arc::new(Triangles)))
}

#[derive(Debug)]
struct Triangles;

impl Term for Triangles {
    fn bounds(&self, _nodes: f64, _edges: Bounds) -> Bounds {
        NOT_NEGATIVE
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.triangles().total() as f64
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.graph().triangle_change(step.as_move()) as f64
    }

    /// An edge a - c or b - d makes a common neighbour for both new edges, with an edge that leaves.
    fn change_of_swap(&self, graph: &TrackedGraph, [a, b, c, d]: [u32; 4]) -> Option<f64> {
        let [first, second, old, other] =
            graph.common_neighbours_of([[a, d], [c, b], [a, b], [c, d]]);
        let joins = |a, b| Edge::new(a, b).is_some_and(|it| graph.graph().contains(it));
        let spoilt =
            if first.min(second) > 0 { u32::from(joins(a, c)) + u32::from(joins(b, d)) } else { 0 };
        Some(f64::from(first + second - 2 * spoilt) - f64::from(old + other))
    }

    fn rises_below(&self) -> u32 {
        u32::MAX
    }

    fn cycle_length(&self) -> Option<u32> {
        Some(3)
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * (nodes - 1.0) * (nodes - 2.0) / 6.0)
    }
}
