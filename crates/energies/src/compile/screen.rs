//! Bounds on the change of an energy, from the degrees at the ends of a move alone.
//!
//! In a hot graph most moves pass Metropolis's test even at their worst, and need not be worked out.

use graphgas_graph_core::{Edge, Graph, Move};

/// It holds for as long as no degree has gone past its ceiling.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Screen {
    /// By the degree that an end has without the edge: its share of the least and the most that the edge adds.
    gains: Vec<[f64; 2]>,
}

impl Screen {
    /// `None` unless all the bounds are finite.
    pub(crate) fn new(gains: impl Iterator<Item = [f64; 2]>) -> Option<Self> {
        let gains: Vec<_> = gains.map(|[a, b]| if a < b { [a, b] } else { [b, a] }).collect();
        gains.as_flattened().iter().all(|gain| gain.is_finite()).then_some(Self { gains })
    }

    /// The most that the energy may rise, or `None` if the move would take a degree past the ceiling.
    #[inline(always)]
    pub fn at_most(&self, graph: &Graph, step: &Move) -> Option<f64> {
        let gain = |end: u32| self.gains.get(graph.degree_between(step, end) as usize);
        let mut change = 0.0;
        if let Some([a, b]) = step.added().map(Edge::ends) {
            change = gain(a)?[1] + gain(b)?[1];
        }
        if let Some([a, b]) = step.removed().map(Edge::ends) {
            change -= gain(a)?[0] + gain(b)?[0];
        }
        Some(change)
    }

    /// The same for a relocation, from the degrees of its new ends and of its old ones without the edge.
    #[inline(always)]
    pub fn at_most_by(&self, [[c, d], [a, b]]: [[u32; 2]; 2]) -> Option<f64> {
        let gain = |degree: u32| self.gains.get(degree as usize);
        Some((gain(c)?[1] + gain(d)?[1]) - (gain(a)?[0] + gain(b)?[0]))
    }
}
