//! How many share the highest degree, or the size of the largest component. A maximum can fall only once that is one.

use super::TrackedGraph;
use crate::{ComponentChange, Edge, Move, Tracking};

#[doc(hidden)]
impl TrackedGraph {
    /// The vertices of the highest degree after a move. O(1) with [`Tracking::MAX_DEGREE`].
    pub fn degree_ties_after(&self, step: &Move) -> u32 {
        match &self.degrees {
            Some(degrees) => degrees.ties_after(&self.graph, step),
            None => Self::new(self.graph.clone(), Tracking::MAX_DEGREE).degree_ties_after(step),
        }
    }

    /// The components with the most edges after a move, or 1 if none has any. O(1) with [`Tracking::COMPONENTS`].
    pub fn size_ties_after(&self, change: &ComponentChange) -> u32 {
        match (&self.forest, &self.weak) {
            (Some(forest), _) => forest.sizes().ties_after(change.before, change.after),
            (_, Some(weak)) => weak.sizes().ties_after(change.before, change.after),
            _ => Self::new(self.graph.clone(), Tracking::COMPONENTS).size_ties_after(change),
        }
    }

    /// The size of the component of an edge. The graph must be undirected, with [`Tracking::COMPONENTS`].
    #[inline]
    pub fn size_around(&self, edge: Edge) -> u32 {
        self.forest.as_ref().expect("it has a forest").size_around(edge)
    }

    /// The components with the most vertices, now or after a move. It wants [`Tracking::COMPONENT_VERTICES`].
    pub fn vertex_ties(&self, step: Option<&Move>) -> u32 {
        if let Some(weak) = &self.weak {
            return weak.vertex_ties(step);
        }
        let Some(counts) = self.forest.as_ref().and_then(|forest| forest.vertex_counts()) else {
            return Self::new(self.graph.clone(), Tracking::COMPONENT_VERTICES).vertex_ties(step);
        };
        match step.map(|step| self.vertex_change(step)) {
            Some(ComponentChange { before, after }) => counts.ties_after(before, after),
            None => counts.ties_after([], []),
        }
    }
}
