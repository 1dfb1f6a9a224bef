//! `sum(f(k, t))`, t being the number of triangles at the vertex.

use std::sync::Arc;

use graphgas_graph_core::Tracking;

use crate::call::{Call, Meaning};
use crate::expression::Function;
use crate::summand::{Domain, Summand};
use crate::sums::compensated_sum;
use crate::{Census, Family, Proposed, Term, steady_sum};

pub(super) fn of(call: &Call, f: Function) -> Meaning {
    call.tabulates(Family::Other, f, Domain::Vertex, |f| Arc::new(VertexSum(f)))
}

#[derive(Debug)]
struct VertexSum(Summand);

impl Term for VertexSum {
    fn value(&self, graph: &Census<'_>) -> f64 {
        let vertices = graph.graph().degrees().iter().zip(graph.triangles().by_vertex());
        let unlisted =
            (graph.unlisted() > 0).then(|| f64::from(graph.unlisted()) * self.0.at([0; 3]));
        compensated_sum(vertices.map(|(&k, &t)| self.0.at([k, t, 0])).chain(unlisted))
    }

    /// Each common neighbour gains a triangle, and the ends gain them all.
    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_gain(|rest, a, b| {
            let rise = |vertex: u32, edges: u32, triangles: u32| {
                let (k, t) = (rest.degree(vertex), rest.triangles_at(vertex));
                self.0.at([k + edges, t + triangles, 0]) - self.0.at([k, t, 0])
            };
            let mut shared = 0;
            let of_others = steady_sum(|sum| {
                rest.for_each_common_neighbour(a, b, |third| {
                    shared += 1;
                    sum.add(rise(third, 0, 1));
                });
            });
            of_others + rise(a, 1, shared) + rise(b, 1, shared)
        })
    }

    fn tracking(&self) -> Tracking {
        Tracking::TRIANGLES
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * self.0.at_real([nodes - 1.0, (nodes - 1.0) * (nodes - 2.0) / 2.0, 0.0]))
    }
}
