//! The number of vertices of each degree, for the highest one.

use crate::{Edge, Graph, Move};

/// A degree moves by one at a time, and so does the maximum: it needs no search.
#[derive(Debug, Clone)]
pub(crate) struct DegreeCounts {
    /// At least two entries longer than `max`.
    counts: Vec<u32>,
    max: u32,
}

impl DegreeCounts {
    pub(crate) fn new(graph: &Graph) -> Self {
        let max = graph.max_degree();
        let mut counts = vec![0; max as usize + 2];
        graph.degrees().iter().for_each(|&degree| counts[degree as usize] += 1);
        Self { counts, max }
    }

    pub(crate) fn add_vertex(&mut self) {
        self.counts[0] += 1;
    }

    #[inline]
    pub(crate) fn max(&self) -> u32 {
        self.max
    }

    #[inline]
    pub(crate) fn max_after(&self, graph: &Graph, step: &Move) -> u32 {
        let at_top = |end: u32| u32::from(graph.degrees()[end as usize] == self.max);
        let falling = step.removed().map(Edge::ends).map_or(0, |[a, b]| at_top(a) + at_top(b));
        let between = self.max - u32::from(falling == self.counts[self.max as usize]);
        let risen =
            |[a, b]: [u32; 2]| graph.degree_between(step, a).max(graph.degree_between(step, b)) + 1;
        between.max(step.added().map(Edge::ends).map_or(0, risen))
    }

    /// Accounts for a move that `graph` has not made yet.
    #[inline]
    pub(crate) fn apply(&mut self, graph: &Graph, step: &Move) {
        self.max = self.max_after(graph, step);
        if self.counts.len() < self.max as usize + 2 {
            self.counts.resize(2 * self.counts.len(), 0);
        }
        let mut shift = |from: u32, to: u32| {
            self.counts[from as usize] -= 1;
            self.counts[to as usize] += 1;
        };
        if let Some(edge) = step.removed() {
            for degree in edge.ends().map(|end| graph.degrees()[end as usize]) {
                shift(degree, degree - 1);
            }
        }
        if let Some(edge) = step.added() {
            for degree in edge.ends().map(|end| graph.degree_between(step, end)) {
                shift(degree, degree + 1);
            }
        }
    }
}
