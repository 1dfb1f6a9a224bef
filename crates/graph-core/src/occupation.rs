//! The occupied sites: a dense list for drawing an edge, with a hash index for testing one.
//!
//! A chain that accepts most of its moves deletes as often as it looks up, which fills an
//! open-addressing table with tombstones. Here each bucket heads a chain threaded through the list
//! itself, and there are so many buckets that most chains are empty or have one link.

use prefetch_index::prefetch_index;

use crate::{Edge, NONE};

#[derive(Debug, Clone)]
pub(crate) struct Occupation {
    edges: Vec<Edge>,
    /// For each slot, the next slot in its bucket.
    next: Vec<u32>,
    /// For each bucket, its first slot. The length is a power of two.
    heads: Vec<u32>,
    shift: u32,
}

impl Occupation {
    pub(crate) fn with_capacity(edges: usize) -> Self {
        let buckets = Self::buckets_for(edges);
        Self {
            edges: Vec::with_capacity(edges),
            next: Vec::with_capacity(edges),
            heads: vec![NONE; buckets],
            shift: 64 - buckets.ilog2(),
        }
    }

    /// Small tables are extra sparse, as they stay in cache anyway.
    pub(crate) fn buckets_for(edges: usize) -> usize {
        (2 * edges).max((32 * edges).clamp(16, 1 << 15)).next_power_of_two()
    }

    #[inline]
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    #[inline]
    fn bucket(&self, edge: Edge) -> usize {
        // Fibonacci hashing: the top bits of a product with 2^64 over the golden ratio.
        (edge.key().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize
    }

    #[inline(always)]
    pub(crate) fn prefetch_slot(&self, slot: u32) {
        prefetch_index(&self.edges, slot as usize);
        prefetch_index(&self.next, slot as usize);
    }

    #[inline(always)]
    pub(crate) fn prefetch_bucket(&self, edge: Edge) {
        prefetch_index(&self.heads, self.bucket(edge));
    }

    #[inline]
    pub(crate) fn slot_of(&self, edge: Edge) -> Option<usize> {
        let mut slot = self.heads[self.bucket(edge)];
        while slot != NONE {
            if self.edges[slot as usize] == edge {
                return Some(slot as usize);
            }
            slot = self.next[slot as usize];
        }
        None
    }

    /// Puts a vacant `edge` in the place of the one in `slot`.
    #[inline(always)]
    pub(crate) fn replace(&mut self, slot: usize, edge: Edge) {
        self.unlink(slot);
        self.edges[slot] = edge;
        self.link(slot, edge);
    }

    /// Appends a vacant `edge`.
    #[inline]
    pub(crate) fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
        self.next.push(NONE);
        self.link(self.edges.len() - 1, edge);
        if 3 * self.edges.len() > 2 * self.heads.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.heads = vec![NONE; Self::buckets_for(self.edges.len())];
        self.shift = 64 - self.heads.len().ilog2();
        (0..self.edges.len()).for_each(|slot| self.link(slot, self.edges[slot]));
    }

    /// Empties `slot` and fills the gap with the last edge.
    pub(crate) fn swap_remove(&mut self, slot: usize) {
        let last = self.edges.len() - 1;
        self.unlink(last);
        if slot != last {
            self.replace(slot, self.edges[last]);
        }
        self.edges.pop();
        self.next.pop();
    }

    #[inline(always)]
    fn link(&mut self, slot: usize, edge: Edge) {
        let bucket = self.bucket(edge);
        self.next[slot] = std::mem::replace(&mut self.heads[bucket], slot as u32);
    }

    #[inline(always)]
    fn unlink(&mut self, slot: usize) {
        let bucket = self.bucket(self.edges[slot]);
        let mut earlier = self.heads[bucket] as usize;
        if earlier == slot {
            self.heads[bucket] = self.next[slot];
            return;
        }
        while self.next[earlier] as usize != slot {
            earlier = self.next[earlier] as usize;
        }
        self.next[earlier] = self.next[slot];
    }
}
