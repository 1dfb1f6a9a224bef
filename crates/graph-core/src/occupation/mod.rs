//! The occupied sites: a dense list for drawing an edge, with a hash index for testing one.
//!
//! A chain that accepts most of its moves deletes as often as it looks up, which fills an
//! open-addressing table with tombstones. Here each bucket heads a chain threaded through the list
//! itself, and there are so many buckets that most chains are empty or have one link.

mod unchecked;

use prefetch_index::prefetch_index;

use crate::{Edge, NONE};

#[derive(Debug, Clone)]
pub(crate) struct Occupation {
    edges: Vec<Edge>,
    /// For each slot, the next slot in its bucket.
    next: Vec<u32>,
    /// For each bucket, its first slot. The length is a power of two.
    heads: Vec<u32>,
    /// A bucket is the top bits of the product of a site's key with `multiplier`.
    multiplier: u64,
    shift: u32,
    nodes: u32,
}

/// Up to this many buckets, a table is extra sparse, as it stays in cache anyway. Up to the second number
/// it is still sparse, as a link costs a cache miss and the memory is little.
const CACHED: usize = 1 << 15;
const AFFORDABLE: usize = 1 << 21;

impl Occupation {
    pub(crate) fn with_capacity(nodes: u32, edges: usize) -> Self {
        let (next, heads) = (Vec::with_capacity(edges), Vec::new());
        let mut occupation =
            Self { edges: Vec::with_capacity(edges), next, heads, multiplier: 0, shift: 0, nodes };
        occupation.lay_out(edges);
        occupation
    }

    /// Makes empty buckets for so many edges.
    fn lay_out(&mut self, edges: usize) {
        let sparse = (32 * edges).clamp(16, CACHED).max((4 * edges).min(AFFORDABLE));
        let hashed = (2 * edges).max(sparse).next_power_of_two();
        let pairs = u64::from(self.nodes).pow(2);
        let is_dense = hashed >= CACHED && pairs <= 4 * hashed as u64;
        let buckets = if is_dense { (pairs as usize).next_power_of_two() } else { hashed };
        (self.heads, self.shift) = (vec![NONE; buckets], 64 - buckets.ilog2());
        self.multiplier = match is_dense {
            // Each site has a bucket of its own, high + N · low.
            true => (1 << self.shift) + (u64::from(self.nodes) << (self.shift - 32)),
            // Fibonacci hashing: 2^64 over the golden ratio.
            false => 0x9e37_79b9_7f4a_7c15,
        };
    }

    /// Sites that had buckets of their own may now share them, until the next layout.
    #[inline]
    pub(crate) fn add_vertex(&mut self) {
        self.nodes += 1;
    }

    #[inline]
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    #[inline]
    fn bucket(&self, edge: Edge) -> usize {
        bucket(edge, self.multiplier, self.shift)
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

    /// Starts to fetch the first link of a bucket that has arrived.
    #[inline(always)]
    pub(crate) fn prefetch_chain(&self, edge: Edge) {
        self.prefetch_slot(self.heads[self.bucket(edge)].min(self.edges.len() as u32));
    }

    #[inline(always)]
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
        self.slots().replace(slot, edge);
    }

    #[inline(always)]
    pub(crate) fn slots(&mut self) -> Slots<'_> {
        let Self { edges, next, heads, multiplier, shift, .. } = self;
        Slots {
            next: &mut next[..edges.len()],
            edges,
            heads,
            multiplier: *multiplier,
            shift: *shift,
        }
    }

    /// Appends a vacant `edge`.
    #[inline]
    pub(crate) fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
        self.next.push(NONE);
        let last = self.edges.len() - 1;
        self.slots().link(last, edge);
        if 3 * self.edges.len() > 2 * self.heads.len() {
            self.grow();
        }
    }

    /// Puts as many other sites in all the slots.
    pub(crate) fn refill(&mut self, sites: impl Iterator<Item = Edge>) {
        for slot in 0..self.edges.len() {
            let bucket = self.bucket(self.edges[slot]);
            self.heads[bucket] = NONE;
        }
        for (slot, site) in sites.enumerate() {
            self.edges[slot] = site;
            self.slots().link(slot, site);
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.lay_out(self.edges.len());
        let mut slots = self.slots();
        (0..slots.edges.len()).for_each(|slot| slots.link(slot, slots.edges[slot]));
    }

    /// Empties `slot` and fills the gap with the last edge.
    pub(crate) fn swap_remove(&mut self, slot: usize) {
        let last = self.edges.len() - 1;
        self.slots().unlink(last);
        if slot != last {
            self.replace(slot, self.edges[last]);
        }
        self.edges.pop();
        self.next.pop();
    }
}

/// The same while the number of edges stays. A loop that holds it keeps its parts in registers.
pub(crate) struct Slots<'a> {
    edges: &'a mut [Edge],
    next: &'a mut [u32],
    heads: &'a mut [u32],
    multiplier: u64,
    shift: u32,
}

#[inline(always)]
fn bucket(edge: Edge, multiplier: u64, shift: u32) -> usize {
    (edge.key().wrapping_mul(multiplier) >> shift) as usize
}

impl Slots<'_> {
    #[inline(always)]
    pub(crate) fn edge(&self, slot: u32) -> Edge {
        self.edges[slot as usize]
    }

    /// Puts a vacant `edge` in the place of the one in `slot`.
    #[inline(always)]
    pub(crate) fn replace(&mut self, slot: usize, edge: Edge) {
        self.unlink(slot);
        self.edges[slot] = edge;
        self.link(slot, edge);
    }

    #[inline(always)]
    fn link(&mut self, slot: usize, edge: Edge) {
        let bucket = bucket(edge, self.multiplier, self.shift);
        self.next[slot] = std::mem::replace(&mut self.heads[bucket], slot as u32);
    }

    #[inline(always)]
    fn unlink(&mut self, slot: usize) {
        let bucket = bucket(self.edges[slot], self.multiplier, self.shift);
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
