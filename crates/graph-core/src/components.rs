//! Component sizes counted from scratch, and the record of how a move changes them.

use union_find::{QuickUnionUf, Union, UnionFind, UnionResult};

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
}

/// The sum of degrees in a set of vertices, which is twice the edges of a whole component.
struct DegreeSum(u32);

impl Union for DegreeSum {
    #[inline]
    fn union(left: Self, right: Self) -> UnionResult<Self> {
        let sum = Self(left.0 + right.0);
        if left.0 >= right.0 { UnionResult::Left(sum) } else { UnionResult::Right(sum) }
    }
}

fn partition(graph: &Graph) -> QuickUnionUf<DegreeSum> {
    let mut sets: QuickUnionUf<_> = graph.degrees().iter().map(|&k| DegreeSum(k)).collect();
    for [a, b] in graph.edges().iter().map(|edge| edge.ends()) {
        sets.union(a as usize, b as usize);
    }
    sets
}

/// Sizes in the order of each component's first slot.
pub(crate) fn sizes(graph: &Graph) -> Vec<u32> {
    let mut sets = partition(graph);
    let ends = graph.edges().iter().map(|edge| edge.ends()[0] as usize);
    ends.map(|end| std::mem::take(&mut sets.get_mut(end).0) / 2).filter(|&size| size > 0).collect()
}

pub(crate) fn largest(graph: &Graph) -> u32 {
    let mut sets = partition(graph);
    let (degrees, edges) = (graph.degrees(), graph.edges());
    // Both lists reach every component, so the shorter is enough.
    if degrees.len() < edges.len() {
        (0..degrees.len()).map(|vertex| sets.get(vertex).0 / 2).max().unwrap_or(0)
    } else {
        edges.iter().map(|edge| sets.get(edge.ends()[0] as usize).0 / 2).max().unwrap_or(0)
    }
}

pub(crate) fn most_vertices(graph: &Graph) -> u32 {
    let mut sets = partition(graph);
    let mut members = vec![0; graph.degrees().len()];
    (0..members.len()).for_each(|vertex| members[sets.find(vertex)] += 1);
    members.into_iter().fold(1, u32::max)
}
