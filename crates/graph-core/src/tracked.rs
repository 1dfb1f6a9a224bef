//! A graph with the caches that energies share.

use std::ops::BitOr;

use prefetch_index::prefetch_index;

use crate::adjacency::Adjacency;
use crate::forest::Forest;
use crate::tally::Tally;
use crate::{ComponentChange, Edge, Graph, Move, OrderParameter};

/// Which caches a [`TrackedGraph`] keeps. Combine them with `|`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Tracking(u8);

impl Tracking {
    /// Only the edges and the degrees, which every graph has.
    pub const NOTHING: Self = Self(0);
    /// The highest degree.
    pub const MAX_DEGREE: Self = Self(1);
    /// Lists of neighbours, which counting triangles needs.
    pub const NEIGHBOURS: Self = Self(2);
    /// The components and their sizes. It includes [`Self::NEIGHBOURS`].
    pub const COMPONENTS: Self = Self(2 | 4);

    /// Whether all of `other` is tracked.
    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Tracking {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl From<OrderParameter> for Tracking {
    fn from(which: OrderParameter) -> Self {
        match which {
            OrderParameter::LargestComponent => Self::COMPONENTS,
            OrderParameter::MaxDegree => Self::MAX_DEGREE,
        }
    }
}

/// A [`Graph`] that can tell what a move would do before it is made.
///
/// Every question has the right answer whatever is tracked. One whose cache is missing is answered
/// from scratch, in O(N + M) or more.
#[derive(Debug, Clone)]
pub struct TrackedGraph {
    graph: Graph,
    tracking: Tracking,
    degrees: Option<Tally>,
    adjacency: Option<Adjacency>,
    forest: Option<Forest>,
}

impl TrackedGraph {
    /// Builds the caches. O(N + M).
    pub fn new(graph: Graph, tracking: Tracking) -> Self {
        let degrees = tracking
            .includes(Tracking::MAX_DEGREE)
            .then(|| Tally::new(graph.degrees().iter().copied()));
        let adjacency = tracking.includes(Tracking::NEIGHBOURS).then(|| Adjacency::new(&graph));
        let forest = adjacency
            .as_ref()
            .filter(|_| tracking.includes(Tracking::COMPONENTS))
            .map(|adjacency| Forest::new(&graph, adjacency));
        Self { graph, tracking, degrees, adjacency, forest }
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The caches that are kept.
    #[inline]
    pub fn tracking(&self) -> Tracking {
        self.tracking
    }

    /// The graph, without the caches.
    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// k_max. O(1) with [`Tracking::MAX_DEGREE`].
    #[inline]
    pub fn max_degree(&self) -> u32 {
        self.degrees.as_ref().map_or_else(|| self.graph.max_degree(), Tally::max)
    }

    /// k_max after the move. O(1) with [`Tracking::MAX_DEGREE`].
    #[inline]
    pub fn max_degree_after(&self, step: &Move) -> u32 {
        let Some(degrees) = &self.degrees else {
            return self.graph.after(step).max_degree();
        };
        let (before, after) = degree_change(&self.graph, step);
        degrees.max_after(before, after)
    }

    /// s_max. O(1) with [`Tracking::COMPONENTS`].
    #[inline]
    pub fn largest_component(&self) -> u32 {
        match &self.forest {
            Some(forest) => forest.sizes().max(),
            None => self.graph.largest_component(),
        }
    }

    /// What the move does to the sizes of components. With [`Tracking::COMPONENTS`] it is O(1)
    /// unless the removed edge may lie on a cycle, or the added one lands in the same component.
    #[inline]
    pub fn component_change(&self, step: &Move) -> ComponentChange {
        match (&self.forest, &self.adjacency) {
            (Some(forest), Some(adjacency)) => forest.change(adjacency, step),
            _ => self.retracked().component_change(step),
        }
    }

    /// s_max after the move whose [`Self::component_change`] is given.
    #[inline]
    pub fn largest_component_after(&self, change: &ComponentChange) -> u32 {
        match &self.forest {
            Some(forest) => forest.sizes().max_after(change.before, change.after),
            None => self.retracked().largest_component_after(change),
        }
    }

    /// s_max or k_max.
    #[inline]
    pub fn order_parameter(&self, which: OrderParameter) -> u32 {
        match which {
            OrderParameter::LargestComponent => self.largest_component(),
            OrderParameter::MaxDegree => self.max_degree(),
        }
    }

    /// s_max or k_max after the move.
    #[inline]
    pub fn order_parameter_after(&self, which: OrderParameter, step: &Move) -> u32 {
        match which {
            OrderParameter::LargestComponent => {
                self.largest_component_after(&self.component_change(step))
            }
            OrderParameter::MaxDegree => self.max_degree_after(step),
        }
    }

    /// Triangles gained less triangles lost. O(the lower degree of each edge) with
    /// [`Tracking::NEIGHBOURS`].
    pub fn triangle_change(&self, step: &Move) -> i64 {
        match &self.adjacency {
            Some(adjacency) => adjacency.triangle_change(&self.graph, step),
            None => Adjacency::new(&self.graph).triangle_change(&self.graph, step),
        }
    }

    /// Calls `visit` for each neighbour of `vertex`, in no set order. O(its degree) with
    /// [`Tracking::NEIGHBOURS`].
    pub fn for_each_neighbour(&self, vertex: u32, visit: impl FnMut(u32)) {
        match &self.adjacency {
            Some(adjacency) => adjacency.neighbours(vertex).for_each(visit),
            None => Adjacency::new(&self.graph).neighbours(vertex).for_each(visit),
        }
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
    /// components have levels 1 and 2.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_site(&self, edge: Edge, depth: usize) {
        if depth == 0 {
            self.graph.occupation().prefetch_bucket(edge);
            for end in edge.ends() {
                prefetch_index(self.graph.degrees(), end as usize);
            }
        }
        if self.tracking == Tracking::NOTHING {
            return;
        }
        for end in edge.ends() {
            if depth == 0 {
                self.adjacency.iter().for_each(|adjacency| adjacency.prefetch_vertex(end));
            }
            self.forest.iter().for_each(|forest| forest.prefetch(end, depth));
        }
    }

    #[cold]
    #[inline(never)]
    fn retracked(&self) -> Self {
        Self::new(self.graph.clone(), Tracking::COMPONENTS)
    }

    /// Makes the move, which must have come from this graph as it is now.
    #[inline(always)]
    pub fn apply(&mut self, step: &Move) {
        if self.tracking == Tracking::NOTHING {
            self.graph.apply(step);
        } else {
            self.apply_with_caches(*step);
        }
    }

    #[inline(never)]
    fn apply_with_caches(&mut self, step: Move) {
        if let Some(degrees) = &mut self.degrees {
            let (before, after) = degree_change(&self.graph, &step);
            degrees.exchange(before, after);
        }
        self.graph.apply(&step);
        let Some(adjacency) = &mut self.adjacency else { return };

        if let Some(edge) = step.removed() {
            adjacency.unlink(step.slot(), edge);
            if let Some(forest) = &mut self.forest {
                forest.remove(adjacency, edge);
            }
        }
        if let Some(edge) = step.added() {
            if let Some(forest) = &mut self.forest {
                forest.insert(adjacency, edge);
            }
            adjacency.link(step.slot(), edge);
        } else if let Some(&filler) = self.graph.edges().get(step.slot()) {
            adjacency.unlink(self.graph.edges().len(), filler);
            adjacency.link(step.slot(), filler);
        }
        if let Some(forest) = &mut self.forest {
            forest.replant_if_due(&self.graph, adjacency);
        }
    }
}

/// The degrees of the vertices that the move changes, before and after, padded with zeros.
#[inline]
fn degree_change(graph: &Graph, step: &Move) -> ([u32; 4], [u32; 4]) {
    let (mut before, mut after) = ([0; 4], [0; 4]);
    for (offset, edge, other) in
        [(0, step.removed(), step.added()), (2, step.added(), step.removed())]
    {
        let Some(edge) = edge else { continue };
        for (index, end) in (offset..).zip(edge.ends()) {
            if !other.is_some_and(|other| other.touches(end)) {
                before[index] = graph.degrees()[end as usize];
                after[index] = if offset == 0 { before[index] - 1 } else { before[index] + 1 };
            }
        }
    }
    (before, after)
}
