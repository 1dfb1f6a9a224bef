//! Component sizes counted from scratch, and the record of how a move changes them.

use std::hint::select_unpredictable;

use crate::Graph;

/// What a move does to the sizes of components, in edges.
///
/// Taking [`Self::before`] out of the list of sizes and putting [`Self::after`] in gives the new
/// list. Zeros stand for no component, or for a bare vertex, and the same size may be on both sides.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ComponentChange {
    pub(crate) before: [u32; 3],
    pub(crate) after: [u32; 3],
}

impl ComponentChange {
    /// Sizes of the components that the move touches, as they are now.
    #[inline]
    pub fn before(&self) -> [u32; 3] {
        self.before
    }

    /// Sizes of the components that take their place.
    #[inline]
    pub fn after(&self) -> [u32; 3] {
        self.after
    }

    /// The size of the component that has the added edge, in an undirected graph that tracks its components.
    #[doc(hidden)]
    #[inline]
    pub fn around_added(&self) -> u32 {
        self.after[2]
    }
}

/// Union-find by size, with the edges of each component at its root. It is a part of every sample, and
/// by hardly ever branching on the graph it runs several times as fast as a general one.
struct Partition {
    parents: Vec<u32>,
    edges: Vec<u32>,
    largest: u32,
}

impl Partition {
    fn new(graph: &Graph) -> Self {
        let nodes = graph.node_count();
        let mut sets =
            Self { parents: (0..nodes).collect(), edges: vec![0; nodes as usize], largest: 0 };
        for [a, b] in graph.ties() {
            let (a, b) = (sets.root(a), sets.root(b));
            let (of_a, of_b) = (sets.edges[a], sets.edges[b]);
            let (small, large) = select_unpredictable(of_a < of_b, (a, b), (b, a));
            sets.parents[small] = large as u32;
            sets.edges[large] = of_a + select_unpredictable(a == b, 0, of_b) + 1;
            sets.largest = sets.largest.max(sets.edges[large]);
        }
        sets
    }

    #[inline(always)]
    fn root(&mut self, vertex: u32) -> usize {
        let up = |at: usize| self.parents[at] as usize;
        let mut root = up(up(up(vertex as usize)));
        while up(root) != root {
            root = up(root);
        }
        self.parents[vertex as usize] = root as u32;
        root
    }
}

/// Sizes in the order of each component's first slot.
pub(crate) fn sizes(graph: &Graph) -> Vec<u32> {
    let (mut sets, mut sizes, mut count) = (Partition::new(graph), vec![0; graph.edges().len()], 0);
    for edge in graph.edges() {
        let root = sets.root(edge.ends()[0]);
        sizes[count] = std::mem::take(&mut sets.edges[root]);
        count += usize::from(sizes[count] > 0);
    }
    sizes.truncate(count);
    sizes
}

pub(crate) fn largest(graph: &Graph) -> u32 {
    Partition::new(graph).largest
}

pub(crate) fn most_vertices(graph: &Graph) -> u32 {
    let (mut sets, mut members) = (Partition::new(graph), vec![0; graph.node_count() as usize]);
    (0..graph.node_count()).for_each(|vertex| members[sets.root(vertex)] += 1);
    members.into_iter().fold(1, u32::max)
}
