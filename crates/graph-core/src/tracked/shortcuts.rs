//! What only the hot loops of the samplers and the terms call.

use prefetch_index::prefetch_index;

use super::TrackedGraph;
use crate::neighbours::{self, FEW, Neighbours, Vectors};
use crate::{Edge, Move, Tracking};

/// Masks that let so many lanes through. The compiler would turn a comparison into a branch.
static FIRST_LANES: [[u32; FEW]; FEW + 1] = {
    let (mut masks, mut count) = ([[0; FEW]; FEW + 1], 0);
    while count < FEW {
        masks[count + 1] = masks[count];
        masks[count + 1][count] = u32::MAX;
        count += 1;
    }
    masks
};

impl TrackedGraph {
    /// Whether it has common neighbours and no other cache, as the next two need.
    #[doc(hidden)]
    #[inline(always)]
    pub fn has_only_neighbours(&self) -> bool {
        self.neighbours.is_some() && self.tracking.is_only_neighbours()
    }

    /// [`Self::triangle_change`], within [`Vectors::enable`].
    #[doc(hidden)]
    #[inline(always)]
    pub fn triangle_change_by(&self, vectors: Vectors, step: &Move) -> i64 {
        let neighbours = self.neighbours.as_ref().expect("it has neighbours");
        vectors.common_gain(neighbours, step) - self.spoilt_triangles(step)
    }

    /// Whether it [has only neighbours](Self::has_only_neighbours), is undirected and is sparse, as the next needs.
    #[doc(hidden)]
    #[inline(always)]
    pub fn has_only_short_rows(&self) -> bool {
        self.has_only_neighbours()
            && self.graph.space().is_undirected()
            && self.neighbours.as_ref().is_some_and(|it| it.are_short_rows(&self.graph))
    }

    /// Makes relocations, likewise, up to the first that is not plain or not sure. It returns their number and the offers from there on.
    ///
    /// An offer is `read` as a slot and two vertices. `is_sure` is also given the degrees of the new ends and of the old ones,
    /// without the edge. If `SPARED` is 3 or 4, no edge on a cycle of that length is moved.
    #[doc(hidden)]
    #[inline(always)]
    pub fn relocate_while_sure<'a, T, const SPARED: u32>(
        &mut self,
        vectors: Vectors,
        offers: &'a [T],
        read: impl Fn(&T) -> (u32, [u32; 2]),
        is_sure: impl Fn(&T, [[u32; 2]; 2]) -> bool,
    ) -> (u64, &'a [T]) {
        debug_assert!(self.has_only_short_rows());
        let parts = (&mut self.graph, self.neighbours.as_mut().expect("it has neighbours"));
        vectors.relocate_while_sure::<T, SPARED>(parts, offers, read, is_sure)
    }

    /// [`Self::apply`], likewise.
    #[doc(hidden)]
    #[inline(always)]
    pub fn apply_by(&mut self, vectors: Vectors, step: &Move) {
        debug_assert!(self.has_only_neighbours());
        self.graph.apply(step);
        vectors.apply(self.neighbours.as_mut().expect("it has neighbours"), step);
    }

    /// Relocations in an undirected graph without caches. The cost is a factor times the change of a sum over degrees,
    /// whose f(k + 1) - f(k) are given by k.
    ///
    /// An offer is `read` as a slot, two vertices, and the cost that is sure to fail and the one that is sure to
    /// pass. It returns the number made, and the offers from the first one on whose cost lies between.
    #[doc(hidden)]
    #[inline(always)]
    pub fn relocate_by_degrees<'a, T>(
        &mut self,
        rises_and_factor: (&[f64], f64),
        offers: &'a [T],
        read: impl Fn(&'a T) -> (u32, [u32; 2], &'a [f64; 2]),
    ) -> (u64, &'a [T]) {
        assert!(self.tracking == Tracking::NOTHING && self.graph.space().is_undirected());
        self.graph.relocate_by_degrees(rises_and_factor, offers, read)
    }

    /// Σ `table[k]` over the degrees k of the neighbours of `vertex`, once the edge `gone` has left.
    /// `table[0]` must be 0. It has no branch on their number, and gives `None` where that will not do.
    #[doc(hidden)]
    #[inline(always)]
    pub fn sum_by_degrees(
        &self,
        vertex: u32,
        gone: Option<Edge>,
        table: &[f64; 256],
    ) -> Option<f64> {
        let (degrees, gone) = (self.graph.degrees(), gone.map_or([vertex; 2], Edge::ends));
        let masks = FIRST_LANES.get(degrees[vertex as usize] as usize)?;
        let (spare, last) = (&mut [0; FEW], degrees.len() - 1);
        let few = self.neighbours.as_ref()?.few(vertex, spare);
        let at_gone: u32 =
            few.iter().map(|&next| u32::from((next == gone[0]) | (next == gone[1]))).sum();
        let (mut sums, mut all) = ([0.0; 4], 0);
        for lane in 0..FEW {
            let degree = degrees[(few[lane] as usize).min(last)] & masks[lane];
            sums[lane % 4] += table[degree as usize % 256];
            all |= degree;
        }
        let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        let is_end = gone[0] != gone[1] && (vertex == gone[0]) | (vertex == gone[1]);
        if is_end {
            sum -= table[degrees[(gone[0] ^ gone[1] ^ vertex) as usize] as usize % 256];
        }
        (all < 256 && at_gone == is_end.into() && sum.is_finite()).then_some(sum)
    }

    /// Σ `table[t]` over the two other sides of each triangle on a pair, and the number of those
    /// triangles. t counts the other triangles on a side. `is_joined` tells whether the pair is an edge.
    /// It gives `None` without [`Tracking::COMMON_NEIGHBOURS`], or if the table may be too short.
    #[doc(hidden)]
    #[inline]
    pub fn sum_over_sides(&self, pair: Edge, is_joined: bool, table: &[f64]) -> Option<(f64, u32)> {
        let fits = |end: u32| (self.graph.degrees()[end as usize] as usize) <= table.len();
        let neighbours = self.neighbours.as_ref().filter(|_| pair.ends().into_iter().all(fits))?;
        Some(neighbours::sum_over_sides(neighbours, pair.ends(), is_joined.into(), table))
    }

    /// The [`Self::common_neighbours`] of several pairs, in one call of the kernel.
    #[doc(hidden)]
    #[inline(always)]
    pub fn common_neighbours_of<const LEN: usize>(&self, pairs: [[u32; 2]; LEN]) -> [u32; LEN] {
        match &self.neighbours {
            Some(neighbours) => neighbours::count_common_of(neighbours, pairs),
            None => pairs.map(|[a, b]| self.common_neighbours(a, b)),
        }
    }

    /// The walks of three edges from `near` to `far`, which may pass an edge twice. It gives `None` without
    /// [`Tracking::COMMON_NEIGHBOURS`].
    #[doc(hidden)]
    #[inline]
    pub fn walks_of_three(&self, near: u32, far: u32) -> Option<u64> {
        Some(neighbours::walks_of_three(self.neighbours.as_ref()?, &self.graph, near, far))
    }

    /// Starts to fetch the memory of a slot that a coming move will empty.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_slot(&self, slot: u32) {
        self.graph.occupation().prefetch_slot(slot);
        self.adjacency.iter().for_each(|adjacency| adjacency.prefetch_slot(slot));
    }

    /// Starts to fetch the memory that a coming move from or to `edge` will reach through `depth`
    /// indirections. It reads the levels before that, which should have arrived by now. Only
    /// components have a level 2.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_site(&self, edge: Edge, depth: usize) {
        if depth == 0 {
            self.graph.occupation().prefetch_bucket(edge);
            for end in edge.ends() {
                prefetch_index(self.graph.degrees(), end as usize);
            }
        }
        if depth == 1 {
            self.graph.occupation().prefetch_chain(edge);
        }
        if self.tracking == Tracking::NOTHING {
            return;
        }
        for end in edge.ends() {
            self.adjacency.iter().for_each(|adjacency| adjacency.prefetch_vertex(end, depth));
            self.neighbours.iter().for_each(|neighbours| neighbours.prefetch(end, depth));
            self.forest.iter().for_each(|forest| forest.prefetch(end, depth));
        }
        // What sees the neighbours of an arc's vertices looks the other way too.
        if let Some(neighbours) =
            self.neighbours.as_ref().filter(|_| self.graph.space().is_directed())
        {
            self.prefetch_reverse(neighbours, edge, depth);
        }
    }

    #[inline(never)]
    fn prefetch_reverse(&self, neighbours: &Neighbours, arc: Edge, depth: usize) {
        let back = self.graph.space().reversed(arc);
        back.ends().into_iter().for_each(|end| neighbours.prefetch(end, depth));
        match depth {
            0 => self.graph.occupation().prefetch_bucket(back),
            _ => self.graph.occupation().prefetch_chain(back),
        }
    }

    /// Starts to fetch what the removal of `edge` will search, through so many `links` of a list. The levels
    /// of [`Self::prefetch_site`] and the links before should have arrived.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_search(&self, edge: Edge, links: usize) {
        if let (Some(forest), Some(adjacency)) = (&self.forest, &self.adjacency) {
            forest.prefetch_search(adjacency, edge, links);
        }
    }

    /// Puts vacant sites in as many slots. Together they must have the ends of the edges that are there.
    #[doc(hidden)]
    #[inline(always)]
    pub fn swap_ends<const LEN: usize>(&mut self, relocations: [(usize, Edge); LEN]) {
        for (slot, site) in relocations {
            if self.tracking == Tracking::NOTHING {
                self.graph.replace_keeping_degrees(slot, site);
            } else if let Some(step) = self.graph.relocation(slot, site) {
                self.apply_with_caches(step);
            }
        }
    }

    /// Puts other sites in all the slots of a graph without caches. They must be distinct, and keep every degree.
    #[doc(hidden)]
    pub fn refill(&mut self, sites: impl Iterator<Item = Edge>) {
        assert!(self.tracking == Tracking::NOTHING);
        self.graph.refill(sites);
    }

    /// Starts to fetch the neighbours of both ends of a site.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_neighbours(&self, site: Edge) {
        if let Some(neighbours) = &self.neighbours {
            site.ends().into_iter().for_each(|end| neighbours.prefetch(end, 0));
        }
    }

    /// Starts to fetch the memory that tells whether a site is vacant.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_vacancy(&self, site: Edge) {
        self.graph.occupation().prefetch_bucket(site);
    }
}
