//! The terms that are the largest of many numbers.

use graphgas_graph_core::{TrackedGraph, Tracking};

use super::census::Census;
use super::proposed::Proposed;

/// What a term is the largest of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Maximum {
    /// `kmax`.
    Degree,
    /// `smax`.
    Edges,
    /// `nmax`.
    Vertices,
}

impl Maximum {
    /// How many vertices or components have that number.
    pub fn ties(self, graph: &Census<'_>) -> u32 {
        let at_top = |counts: &[u32]| counts.last().map_or(1, |&count| count.max(1));
        match self {
            Self::Degree => at_top(graph.degree_counts()),
            Self::Edges => at_top(graph.size_counts()),
            Self::Vertices => {
                TrackedGraph::new(graph.graph().clone(), Tracking::COMPONENT_VERTICES)
                    .vertex_ties(None)
            }
        }
    }

    /// The same after a move, from the caches of the term.
    #[inline]
    pub fn ties_after(self, step: &Proposed<'_>) -> u32 {
        match self {
            Self::Degree => step.graph().degree_ties_after(step.as_move()),
            Self::Edges => step.graph().size_ties_after(step.components()),
            Self::Vertices => step.graph().vertex_ties(Some(step.as_move())),
        }
    }
}
