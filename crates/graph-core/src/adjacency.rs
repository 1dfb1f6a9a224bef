//! Neighbour lists with O(1) insertion and deletion, for the searches of the forest.

use prefetch_index::prefetch_index;

use crate::{Edge, Graph, NONE};

/// The lists that are read abreast.
pub(crate) const TOGETHER: usize = 64;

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

    pub(crate) fn add_vertex(&mut self) {
        self.first.push(NONE);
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

    /// Starts to fetch the link of a list after the first `count`, which have arrived, and calls `visit` with
    /// their neighbours.
    #[inline(always)]
    pub(crate) fn prefetch_after(
        &self,
        vertex: u32,
        count: usize,
        mut visit: impl FnMut(usize, u32),
    ) {
        let mut at = self.first[vertex as usize] as usize;
        for index in 0..count {
            let Some(half) = self.halves.get(at) else { return };
            visit(index, half.to);
            at = half.next as usize;
        }
        prefetch_index(&self.halves, at.min(self.halves.len()));
    }

    /// Reads the lists of up to [`TOGETHER`] vertices abreast, so that their cache misses overlap. None may be empty.
    #[inline]
    pub(crate) fn warm(&self, vertices: impl Iterator<Item = u32>, mut visit: impl FnMut(u32)) {
        let (mut cursors, mut count) = ([0; TOGETHER], 0);
        for (cursor, vertex) in cursors.iter_mut().zip(vertices) {
            *cursor = self.first[vertex as usize];
            count += 1;
        }
        while count > 0 {
            for index in 0..std::mem::take(&mut count) {
                let half = self.halves[cursors[index] as usize];
                visit(half.to);
                cursors[count] = half.next;
                count += usize::from(half.next != NONE);
            }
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
