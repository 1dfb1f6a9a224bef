//! `sum(f(k, t))`, t being the number of triangles at the vertex.

use std::sync::Arc;

use graphgas_graph_core::{TrackedGraph, Tracking};

use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, of_degree, product};
use crate::base::sums::compensated_sum;
use crate::base::term::Term;
use crate::language::call::{Call, Meaning};
use crate::language::expression::Function;
use crate::language::summand::{Domain, Valued};

pub(super) fn of(call: &Call<'_>, f: Function) -> Meaning {
    call.tabulates(Family::Other, f, Domain::Vertex, |f| Arc::new(VertexSum(f)))
}

#[derive(Debug)]
pub(super) struct VertexSum<F>(pub F);

impl<F: Valued> VertexSum<F> {
    fn uses_triangles(&self) -> bool {
        self.0.uses()[1]
    }

    #[inline]
    fn at(&self, vertex: u32, k: u32, t: u32) -> f64 {
        self.0.at_ends([vertex; 2], [k, t, 0])
    }
}

impl<F: Valued> Term for VertexSum<F> {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        let counts = [of_degree(nodes, edges), [0.0, edges[1]], [0.0; 2]];
        let [alike, by_class] =
            [product([nodes; 2], self.0.bounds(counts)), self.0.bounds_of_sum(counts)];
        [alike[0].max(by_class[0]), alike[1].min(by_class[1])]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        let triangles = if self.uses_triangles() { graph.triangles().by_vertex() } else { &[] };
        let listed = (0..).zip(graph.graph().degrees());
        let listed = listed.map(|(vertex, &k)| {
            self.at(vertex, k, triangles.get(vertex as usize).copied().unwrap_or(0))
        });
        let unlisted =
            (graph.unlisted() > 0).then(|| f64::from(graph.unlisted()) * self.at(u32::MAX, 0, 0));
        compensated_sum(listed.chain(unlisted))
    }

    fn rounding(&self, graph: &Census<'_>) -> f64 {
        let triangles = if self.uses_triangles() { graph.triangles().by_vertex() } else { &[] };
        let of_vertex = |(vertex, &k): (u32, &u32)| {
            self.0
                .rounding([vertex; 2], [k, triangles.get(vertex as usize).copied().unwrap_or(0), 0])
        };
        (0..).zip(graph.graph().degrees()).map(of_vertex).sum()
    }

    /// Each common neighbour gains a triangle, and the ends gain them all.
    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_gain(|rest, a, b| {
            let rise = |vertex: u32, edges: u32, triangles: u32| {
                let (k, t) = (
                    rest.degree(vertex),
                    if self.uses_triangles() { rest.triangles_at(vertex) } else { 0 },
                );
                self.at(vertex, k + edges, t + triangles) - self.at(vertex, k, t)
            };
            if !self.uses_triangles() {
                return rise(a, 1, 0) + rise(b, 1, 0);
            }
            let (mut of_others, mut shared) = (0.0, 0);
            rest.for_each_common_neighbour(a, b, |third| {
                (of_others, shared) = (of_others + rise(third, 0, 1), shared + 1);
            });
            of_others + rise(a, 1, shared) + rise(b, 1, shared)
        })
    }

    fn change_of_swap(&self, _graph: &TrackedGraph, _ends: [u32; 4]) -> Option<f64> {
        (!self.uses_triangles()).then_some(0.0)
    }

    fn tracking(&self) -> Tracking {
        if self.uses_triangles() { Tracking::TRIANGLES } else { Tracking::NOTHING }
    }

    fn is_dyadic(&self) -> bool {
        !self.uses_triangles() && self.0.is_affine()
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * self.0.mean([nodes - 1.0, (nodes - 1.0) * (nodes - 2.0) / 2.0, 0.0])?)
    }
}
