//! A move as terms see it before it is made.

use std::cell::OnceCell;

use graphgas_graph_core::{ComponentChange, Edge, Move, TrackedGraph};

/// A move that has not been made yet, with the answers that its terms share.
#[derive(Debug)]
pub struct Proposed<'a> {
    graph: &'a TrackedGraph,
    step: &'a Move,
    components: OnceCell<ComponentChange>,
}

impl<'a> Proposed<'a> {
    /// The move `step`, which `graph` has made up as it is now.
    #[inline]
    pub fn new(graph: &'a TrackedGraph, step: &'a Move) -> Self {
        Self { graph, step, components: OnceCell::new() }
    }

    /// The graph before the move.
    #[inline]
    pub fn graph(&self) -> &'a TrackedGraph {
        self.graph
    }

    /// The move.
    #[inline]
    pub fn as_move(&self) -> &'a Move {
        self.step
    }

    /// What the move does to the sizes of components.
    #[inline(always)]
    pub fn components(&self) -> &ComponentChange {
        if let Some(known) = self.components.get() {
            return known;
        }
        // Worked out here and not in the cell's closure, which the compiler takes to be cold.
        let change = self.graph.component_change(self.step);
        self.components.get_or_init(|| change)
    }

    /// The change of a term, given what it gains when two vertices that are not joined become so.
    /// That is ergm's change statistic, and it serves for every kind of move. In a directed graph it is given
    /// the tail and the head, and of the [`Remainder`] only `degree` and `joins` apply.
    #[inline(always)]
    pub fn by_gain(&self, gain: impl Fn(&Remainder<'a>, u32, u32) -> f64) -> f64 {
        let rest = Remainder { graph: self.graph, gone: self.step.removed() };
        let mut change = 0.0;
        if let Some([a, b]) = self.step.added().map(Edge::ends) {
            change = gain(&rest, a, b);
        }
        if let Some([a, b]) = self.step.removed().map(Edge::ends) {
            change -= gain(&rest, a, b);
        }
        change
    }
}

/// The graph in the middle of a move: without the edge that leaves, and without the one that comes.
#[derive(Debug, Clone, Copy)]
pub struct Remainder<'a> {
    graph: &'a TrackedGraph,
    gone: Option<Edge>,
}

impl Remainder<'_> {
    /// The other end of the edge that has left `vertex`, if one has.
    #[inline]
    fn lost_neighbour(&self, vertex: u32) -> Option<u32> {
        let [a, b] = self.gone.filter(|gone| gone.touches(vertex))?.ends();
        Some(a ^ b ^ vertex)
    }

    /// The degree of a vertex.
    #[inline]
    pub fn degree(&self, vertex: u32) -> u32 {
        self.graph.graph().degrees()[vertex as usize]
            - u32::from(self.lost_neighbour(vertex).is_some())
    }

    /// Whether two vertices are joined.
    #[inline]
    pub fn joins(&self, a: u32, b: u32) -> bool {
        Edge::new(a, b)
            .is_some_and(|edge| Some(edge) != self.gone && self.graph.graph().contains(edge))
    }

    /// Calls `visit` for each neighbour, in rising order with `Tracking::COMMON_NEIGHBOURS`. It wants
    /// that or `Tracking::NEIGHBOURS`.
    #[inline(always)]
    pub fn for_each_neighbour(&self, vertex: u32, mut visit: impl FnMut(u32)) {
        let lost = self.lost_neighbour(vertex);
        self.graph.for_each_neighbour(vertex, |neighbour| {
            if Some(neighbour) != lost {
                visit(neighbour);
            }
        });
    }

    /// Calls `visit` for each vertex that is joined to both `a` and `b`, in rising order. It wants
    /// `Tracking::COMMON_NEIGHBOURS`.
    #[inline]
    pub fn for_each_common_neighbour(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        let lost = [a, b].map(|end| self.lost_neighbour(end));
        self.graph.for_each_common_neighbour(a, b, |third| {
            if !lost.contains(&Some(third)) {
                visit(third);
            }
        });
    }

    /// The number of vertices that are joined to both of two different ones. It wants
    /// `Tracking::COMMON_NEIGHBOURS`.
    #[inline]
    pub fn common_neighbours(&self, a: u32, b: u32) -> u32 {
        self.graph.common_neighbours(a, b) - self.lost_path(a, b)
    }

    /// Σ `table[t]` over the two other sides of each triangle that `a` and `b` would close, and the number
    /// of those. It gives `None` where the edge that left has a say, or the table is too short.
    #[inline(always)]
    pub(crate) fn sum_over_sides(&self, a: u32, b: u32, table: &[f64]) -> Option<(f64, u32)> {
        let pair = Edge::new(a, b)?;
        let is_back = self.gone == Some(pair);
        let is_apart = self.gone.is_none_or(|gone| !gone.touches(a) & !gone.touches(b));
        let (sum, shared) =
            (is_back | is_apart).then(|| self.graph.sum_over_sides(pair, is_back, table))??;
        let gone = self.gone.filter(|_| shared > 0 && is_apart);
        Some((gone.map_or(sum, |gone| sum + self.lost_sides(gone, pair, table)), shared))
    }

    /// Σ `table[k]` over the degrees of the neighbours, where there is a quick way. `table[0]` must be 0.
    #[inline(always)]
    pub(crate) fn sum_by_degrees(&self, vertex: u32, table: &[f64; 256]) -> Option<f64> {
        self.graph.sum_by_degrees(vertex, self.gone, table)
    }

    /// An edge that left a common neighbour took a triangle from each side that its other end meets.
    #[inline(never)]
    fn lost_sides(&self, gone: Edge, pair: Edge, table: &[f64]) -> f64 {
        let ([c, d], mut change) = (gone.ends(), 0.0);
        for (third, far) in [(c, d), (d, c)] {
            if pair.ends().into_iter().all(|end| self.joins(third, end)) {
                for end in pair.ends().into_iter().filter(|&end| self.joins(far, end)) {
                    let t = self.graph.common_neighbours(end, third) as usize;
                    change += table[t - 1] - table[t];
                }
            }
        }
        change
    }

    /// The paths of three edges between two vertices that are not joined.
    #[inline(always)]
    pub(crate) fn paths_of_three(&self, near: u32, far: u32) -> u64 {
        let degree = |vertex: u32| u64::from(self.degree(vertex));
        let joined = |a: u32, b: u32| u64::from(self.joins(a, b));
        // Those that use the edge that left must be taken off.
        let lost = match self.gone.map(Edge::ends) {
            None => Some(0),
            Some(_) if self.gone == Edge::new(near, far) => Some(degree(near) + degree(far) + 1),
            Some([c, d]) if (c == near) | (c == far) | (d == near) | (d == far) => None,
            Some([c, d]) => Some(
                if self.joins(near, c) { joined(d, far) } else { 0 }
                    + if self.joins(near, d) { joined(c, far) } else { 0 },
            ),
        };
        lost.and_then(|lost| Some(self.graph.walks_of_three(near, far)? - lost)).unwrap_or_else(
            || {
                let mut paths = 0;
                self.for_each_neighbour(near, |next| {
                    paths += u64::from(self.common_neighbours(next, far))
                });
                paths
            },
        )
    }

    /// The triangles on the edge between `a` and `b`. It wants `Tracking::TRIANGLES`.
    #[inline]
    pub fn triangles_on(&self, a: u32, b: u32) -> u32 {
        Edge::new(a, b).map_or(0, |edge| self.graph.triangles_on(edge) - self.lost_path(a, b))
    }

    /// The triangles at a vertex. It wants `Tracking::TRIANGLES`.
    #[inline]
    pub fn triangles_at(&self, vertex: u32) -> u32 {
        let lost = self.gone.map_or(0, |gone| match gone.touches(vertex) {
            true => self.graph.triangles_on(gone),
            false => gone.ends().into_iter().all(|end| self.joins(end, vertex)).into(),
        });
        self.graph.triangles_at(vertex) - lost
    }

    /// 1 if the edge that left was on a path of two edges between `a` and `b`.
    #[inline]
    fn lost_path(&self, a: u32, b: u32) -> u32 {
        let side = self.gone.zip(Edge::new(a, b)).and_then(|(gone, pair)| pair.third_side(gone));
        side.is_some_and(|side| self.graph.graph().contains(side)).into()
    }
}
