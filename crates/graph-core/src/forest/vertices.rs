//! The sizes of components in vertices.

use super::Forest;
use crate::adjacency::Adjacency;
use crate::tally::Tally;
use crate::{ComponentChange, Move, NONE};

impl Forest {
    /// `None` unless the forest counts vertices.
    pub(crate) fn most_vertices(&self) -> Option<u32> {
        self.vertex_counts.as_ref().map(Tally::max)
    }

    pub(crate) fn vertex_counts(&self) -> Option<&Tally> {
        self.vertex_counts.as_ref()
    }

    pub(crate) fn most_vertices_after(&self, adjacency: &Adjacency, step: &Move) -> Option<u32> {
        let counts = self.vertex_counts.as_ref()?;
        let ComponentChange { before, after } = self.vertex_change(adjacency, step);
        Some(counts.max_after(before, after))
    }

    /// As [`Self::change`] does for edges, with each component in the same place.
    #[inline(always)]
    pub(crate) fn vertex_change(&self, adjacency: &Adjacency, step: &Move) -> ComponentChange {
        let (mut source, mut whole, mut cut) = (NONE, 0, None);
        if let Some(ends) = step.removed().map(|edge| self.ends(edge)) {
            source = self.node(ends[0]).label;
            whole = self.component(source).vertices();
            cut = self.bridge(adjacency, ends);
        }
        let mut cut_off = cut.map_or(0, |top| self.subtree(adjacency, top).vertices());
        let (mut rest, mut joined, mut others) = (whole - cut_off, 0, [0; 2]);
        let mut last = NONE;
        for (end, other) in
            step.added().into_iter().flat_map(|edge| self.ends(edge)).zip(&mut others)
        {
            let label = self.node(end).label;
            if label == source {
                let below = cut.is_some_and(|top| self.is_below(end, top));
                joined += std::mem::take(if below { &mut cut_off } else { &mut rest });
            } else if label != last {
                *other = self.component(label).vertices();
                joined += *other;
            }
            last = label;
        }
        ComponentChange { before: [whole, others[0], others[1]], after: [rest, cut_off, joined] }
    }
}

/// Out of line, as few energies count vertices.
#[inline(never)]
pub(super) fn recount(counts: &mut Tally, before: [u32; 2], after: [u32; 2]) {
    counts.exchange(before, after);
}
