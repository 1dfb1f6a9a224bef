//! The number of vertices of each degree, for the highest one.

use crate::{Graph, Move};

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
        graph.vertex_degrees().iter().for_each(|&degree| counts[degree as usize] += 1);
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
        self.max_after_ends(degrees_at_ends(graph, step))
    }

    #[inline(always)]
    fn max_after_ends(&self, [falling, rising]: [Option<[u32; 2]>; 2]) -> u32 {
        let at_top =
            falling.map_or(0, |[a, b]| u32::from(a == self.max) + u32::from(b == self.max));
        let between = self.max - u32::from(at_top == self.counts[self.max as usize]);
        between.max(rising.map_or(0, |[a, b]| a.max(b) + 1))
    }

    /// The vertices that have the highest degree after a move.
    #[inline]
    pub(crate) fn ties_after(&self, graph: &Graph, step: &Move) -> u32 {
        let ends @ [falling, rising] = degrees_at_ends(graph, step);
        let max = self.max_after_ends(ends);
        let among = |degrees: Option<[u32; 2]>, degree: u32| {
            degrees.map_or(0, |[a, b]| u32::from(a == degree) + u32::from(b == degree))
        };
        self.counts[max as usize] + among(falling, max + 1) + among(rising, max.wrapping_sub(1))
            - among(falling, max)
            - among(rising, max)
    }

    /// Accounts for a move that `graph` has not made yet.
    #[inline]
    pub(crate) fn apply(&mut self, graph: &Graph, step: &Move) {
        let ends @ [falling, rising] = degrees_at_ends(graph, step);
        self.max = self.max_after_ends(ends);
        if self.counts.len() < self.max as usize + 2 {
            self.counts.resize(2 * self.counts.len(), 0);
        }
        let mut shift = |from: u32, to: u32| {
            self.counts[from as usize] -= 1;
            self.counts[to as usize] += 1;
        };
        if let Some(degrees) = falling {
            degrees.into_iter().for_each(|degree| shift(degree, degree - 1));
        }
        if let Some(degrees) = rising {
            degrees.into_iter().for_each(|degree| shift(degree, degree + 1));
        }
    }
}

/// The degrees of the vertices that lose the edge, and then of those that gain it, each just before it does.
#[inline(always)]
fn degrees_at_ends(graph: &Graph, step: &Move) -> [Option<[u32; 2]>; 2] {
    if graph.space().is_directed() {
        return degrees_at_arcs(graph, *step);
    }
    [
        step.removed().map(|edge| edge.ends().map(|end| graph.degrees()[end as usize])),
        step.added().map(|edge| edge.ends().map(|end| graph.degree_between(step, end))),
    ]
}

#[inline(never)]
fn degrees_at_arcs(graph: &Graph, step: Move) -> [Option<[u32; 2]>; 2] {
    let space = graph.space();
    let between = |vertex| space.ends_of(vertex).map(|end| graph.degree_between(&step, end)).sum();
    [
        step.removed().map(|arc| space.vertices(arc).map(|vertex| graph.degree(vertex))),
        step.added().map(|arc| space.vertices(arc).map(between)),
    ]
}
