//! `squares`, the cycles of length 4.

use std::hint::select_unpredictable;

use graphgas_graph_core::{Edge, Space, TrackedGraph, Tracking};

use crate::base::census::Census;
use crate::base::proposed::Proposed;
use crate::base::range::{Bounds, NOT_NEGATIVE};
use crate::base::term::Term;

#[derive(Debug)]
pub(super) struct Squares;

impl Term for Squares {
    fn bounds(&self, _nodes: f64, _edges: Bounds) -> Bounds {
        NOT_NEGATIVE
    }

    /// Each square is counted from its corner of highest degree, as two paths to the opposite
    /// corner. O(N + M^1.5), hubs or not.
    fn value(&self, graph: &Census<'_>) -> f64 {
        let degrees = graph.graph().degrees();
        let rank = |vertex: u32| u64::from(degrees[vertex as usize]) << 32 | u64::from(vertex);
        // For each vertex, the last top corner that has paths to it, and their number.
        let (mut paths, mut squares) = (vec![[u32::MAX, 0]; degrees.len()], 0_u64);
        let mut middles = vec![0; graph.max_degree() as usize + 1];
        for top in (0..graph.graph().node_count()).filter(|&top| degrees[top as usize] > 1) {
            // The tests of ranks cannot be predicted, so none is a branch.
            let mut count = 0;
            for &next in graph.neighbours(top) {
                middles[count] = next;
                count += usize::from((rank(next) < rank(top)) & (degrees[next as usize] > 1));
            }
            for &middle in &middles[..count] {
                for &opposite in graph.neighbours(middle) {
                    let [owner, before] = paths[opposite as usize];
                    let before = before * u32::from((owner == top) & (rank(opposite) < rank(top)));
                    (paths[opposite as usize], squares) =
                        ([top, before + 1], squares + u64::from(before));
                }
            }
        }
        squares as f64
    }

    /// A new edge closes each path of three edges between its ends.
    fn change(&self, step: &Proposed<'_>) -> f64 {
        step.by_gain(|rest, a, b| {
            let (near, far) =
                select_unpredictable(rest.degree(a) <= rest.degree(b), (a, b), (b, a));
            rest.paths_of_three(near, far) as f64
        })
    }

    /// From the walks of three edges, less those that take an edge that leaves.
    fn change_of_swap(&self, graph: &TrackedGraph, [a, b, c, d]: [u32; 4]) -> Option<f64> {
        let degree = |vertex: u32| u64::from(graph.graph().degrees()[vertex as usize]);
        let walks = |a, b| {
            let (near, far) = select_unpredictable(degree(a) <= degree(b), (a, b), (b, a));
            graph.walks_of_three(near, far)
        };
        let joins = |a, b| Edge::new(a, b).is_some_and(|it| graph.graph().contains(it));
        let across: u32 = graph.common_neighbours_of([[a, c], [b, d]]).iter().sum();
        let gained = walks(a, d)? + walks(c, b)? - 2 * u64::from(across);
        let on_themselves = degree(a) + degree(b) + degree(c) + degree(d) - 2;
        let on_each_other = 2 * u64::from(joins(a, c) && joins(b, d));
        Some(gained as f64 - (walks(a, b)? + walks(c, d)? - on_themselves - on_each_other) as f64)
    }

    fn rises_below(&self) -> u32 {
        u32::MAX
    }

    fn cycle_length(&self) -> Option<u32> {
        Some(4)
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(space.modes()?.map(f64::from).map(|mode| mode * (mode - 1.0) / 2.0).iter().product())
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes * (nodes - 1.0) * (nodes - 2.0) * (nodes - 3.0) / 8.0)
    }
}
