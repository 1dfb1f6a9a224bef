//! The graphs by their edges, their isolated vertices and their largest component.
//!
//! Admitting components by their vertices in place of their edges is the same convolution, with rows that go by edges.

use graphgas_graph_core::Size;

use super::row::{Bounds, Row};
use super::weight::Weight;
use super::{Components, admit};

/// The largest component, the edges, and the vertices that have one.
pub(crate) type Outline = [u32; 3];

impl Components {
    /// The same without dropping any term, for sums in which the number of vertices has a weight of its own.
    pub(crate) fn whole(size: Size) -> Self {
        Self::within(size, Bounds::keeping_all(size.nodes() as usize))
    }

    /// Visits the weight of each outline with at least so many edges, when a component has the factor `of_component` by its
    /// edges. The largest is in vertices or else in edges.
    pub(crate) fn outlines<const MOMENTS: bool>(
        &self,
        (by_vertices, fewest): (bool, usize),
        of_component: impl Fn(u32) -> Weight,
        mut visit: impl FnMut(Outline, Weight),
    ) {
        if fewest == 0 {
            visit([by_vertices.into(), 0, 0], Weight::ONE);
        }
        let (by_edges, edges) = (self.weighted(of_component), self.connected.len() - 1);
        let (kinds, bounds, first) = match by_vertices {
            false => (by_edges, self.bounds, fewest),
            true => {
                let bounds = Bounds::keeping_all(edges);
                let kind = |vertices: usize| {
                    let weights = by_edges[1..].iter().map(|row| row.at(vertices)).collect();
                    Row { first: 1, weights }.trimmed(bounds)
                };
                ((0..self.placements.len()).map(kind).collect(), bounds, 0)
            }
        };
        admit::<MOMENTS>(&kinds, bounds, first, |largest, stage| {
            for (total, row) in (first..).zip(&stage.wholes) {
                for (other, weight) in row.entries().filter(|it| it.1.ln().is_finite()) {
                    let [edges, vertices] =
                        if by_vertices { [other, total] } else { [total, other] };
                    if edges >= fewest {
                        visit(
                            [largest, edges, vertices].map(|it| it as u32),
                            weight.times(self.placements[vertices]),
                        );
                    }
                }
            }
        });
    }
}
