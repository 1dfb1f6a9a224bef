//! The answers of a graph that lacks the cache for them, from scratch, or from the weak components of a directed one.

use super::TrackedGraph;
use crate::tally::Tally;
use crate::{ComponentChange, Move, Tracking};

impl TrackedGraph {
    #[cold]
    #[inline(never)]
    pub(super) fn untracked_change(&self, step: &Move) -> ComponentChange {
        match &self.weak {
            Some(weak) => weak.change(step),
            None => Self::new(self.graph.clone(), Tracking::COMPONENTS).component_change(step),
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn untracked_largest(&self) -> u32 {
        self.weak.as_ref().map_or_else(|| self.graph.largest_component(), |weak| weak.sizes().max())
    }

    #[cold]
    #[inline(never)]
    pub(super) fn untracked_largest_after(&self, change: &ComponentChange) -> u32 {
        match &self.weak {
            Some(weak) => weak.sizes().max_after(change.before, change.after),
            None => Tally::new(self.graph.component_sizes()).max_after(change.before, change.after),
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn untracked_common(&self, a: u32, b: u32) -> Vec<u32> {
        let degree = |vertex: u32| self.graph.degrees()[vertex as usize];
        let (near, far) = if degree(a) <= degree(b) { (a, b) } else { (b, a) };
        let mut common = Vec::new();
        self.for_each_neighbour(near, |third| {
            let side = self.graph.space().pair_at(far, third);
            common.extend(side.filter(|&side| self.graph.contains(side)).map(|_| third));
        });
        common.sort_unstable();
        common
    }

    #[cold]
    #[inline(never)]
    pub(super) fn untracked_neighbours(&self, vertex: u32) -> Vec<u32> {
        let arms = self.graph.edges().iter().filter(|edge| edge.touches(vertex));
        arms.map(|edge| self.graph.space().vertex(edge.ends()[0] ^ edge.ends()[1] ^ vertex))
            .collect()
    }
}
