//! Neighbour lists with O(1) insertion and deletion, for the searches of the forest.

use prefetch_index::prefetch_index;

use crate::{Edge, Graph, NONE};

/// One doubly linked list of half-edges for each vertex. Slot i owns half-edges 2i and 2i + 1.
#[derive(Debug, Clone)]
pub(crate) struct Adjacency {
    first: Vec<u32>,
    halves: Vec<HalfEdge>,
}

#[derive(Debug, Clone, Copy, Default)]
struct HalfEdge {
    to: u32,
    next: u32,
    previous: u32,
}

impl Adjacency {
    pub(crate) fn new(graph: &Graph) -> Self {
        let mut adjacency = Self {
            first: vec![NONE; graph.degrees().len()],
            halves: vec![HalfEdge::default(); 2 * graph.edges().len()],
        };
        graph.edges().iter().enumerate().for_each(|(slot, &edge)| adjacency.link(slot, edge));
        adjacency
    }

    #[inline]
    pub(crate) fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let mut at = self.first[vertex as usize];
        std::iter::from_fn(move || {
            // `NONE` is out of bounds, so the bounds check also ends the list.
            let half = self.halves.get(at as usize)?;
            at = half.next;
            Some(half.to)
        })
    }

    #[inline(always)]
    pub(crate) fn prefetch_slot(&self, slot: u32) {
        prefetch_index(&self.halves, 2 * slot as usize);
        prefetch_index(&self.halves, 2 * slot as usize + 1);
    }

    #[inline(always)]
    pub(crate) fn prefetch_vertex(&self, vertex: u32, depth: usize) {
        let first = || (self.first[vertex as usize] as usize).min(self.halves.len());
        match depth {
            0 => prefetch_index(&self.first, vertex as usize),
            1 => prefetch_index(&self.halves, first()),
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn link(&mut self, slot: usize, edge: Edge) {
        if self.halves.len() < 2 * slot + 2 {
            self.halves.resize(2 * slot + 2, HalfEdge::default());
        }
        let [a, b] = edge.ends();
        for (half, from, to) in [(2 * slot, a, b), (2 * slot + 1, b, a)] {
            let next = std::mem::replace(&mut self.first[from as usize], half as u32);
            // With no successor the write lands on `half` itself and is overwritten: no branch.
            let successor = if next == NONE { half } else { next as usize };
            self.halves[successor].previous = half as u32;
            self.halves[half] = HalfEdge { to, next, previous: NONE };
        }
    }

    #[inline]
    pub(crate) fn unlink(&mut self, slot: usize, edge: Edge) {
        let [a, b] = edge.ends();
        for (half, from) in [(2 * slot, a), (2 * slot + 1, b)] {
            let HalfEdge { next, previous, .. } = self.halves[half];
            // A missing neighbour in the list is replaced by the dead `half`, as in `link`.
            let or_self = |link: u32| if link == NONE { half } else { link as usize };
            self.halves[or_self(next)].previous = previous;
            self.halves[or_self(previous)].next = next;
            let first = &mut self.first[from as usize];
            *first = std::hint::select_unpredictable(previous == NONE, next, *first);
        }
    }
}
