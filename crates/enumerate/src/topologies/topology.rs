//! One isomorphism class of graphs without isolated vertices.

use graphgas_graph_core::Graph;
use num_bigint::BigUint;

use super::Catalogue;

/// An unlabelled graph without isolated vertices, given by one of its labellings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Topology {
    edges: [[u8; 2]; Catalogue::MAX_EDGES as usize],
    edge_count: u8,
    pub(super) vertices: u8,
    pub(super) largest_component: u8,
    pub(super) automorphisms: u128,
}

impl Topology {
    /// `vertices` vertices and no edge yet, to be built on.
    pub(super) fn bare(vertices: u8) -> Self {
        Self {
            edges: Default::default(),
            edge_count: 0,
            vertices,
            largest_component: 0,
            automorphisms: 1,
        }
    }

    pub(super) fn pairs(&self) -> &[[u8; 2]] {
        &self.edges[..self.edge_count.into()]
    }

    pub(super) fn push(&mut self, edge: [u8; 2]) {
        self.edges[usize::from(self.edge_count)] = edge;
        self.edge_count += 1;
    }

    /// Adds a copy of `part`, whose vertex 0 becomes `root`, or a new vertex if there is none. The
    /// automorphisms multiply.
    pub(super) fn graft(&mut self, part: &Self, root: Option<u8>) {
        let offset = self.vertices - u8::from(root.is_some());
        for edge in part.pairs() {
            self.push(edge.map(|vertex| root.filter(|_| vertex == 0).unwrap_or(offset + vertex)));
        }
        self.vertices = offset + part.vertices;
        self.automorphisms *= part.automorphisms;
    }

    /// The edges, on the vertices 0..[`Self::vertex_count`].
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (u32, u32)> + '_ {
        self.pairs().iter().map(|&[a, b]| (a.min(b).into(), a.max(b).into()))
    }

    /// The number of vertices, all of which have an edge.
    pub fn vertex_count(&self) -> u32 {
        self.vertices.into()
    }

    /// s_max.
    pub fn largest_component(&self) -> u32 {
        self.largest_component.into()
    }

    /// The exact order of the automorphism group.
    pub fn automorphisms(&self) -> u128 {
        self.automorphisms
    }

    /// 𝒩_α = N! / ((N - n)! |Aut|), the number of labelled graphs on `nodes` vertices that have this
    /// topology. It is 0 when N < n.
    pub fn labellings(&self, nodes: u32) -> BigUint {
        let choices = (0..self.vertex_count()).map(|placed| nodes.saturating_sub(placed));
        choices.product::<BigUint>() / self.automorphisms
    }

    /// [`Self::labellings`] to 15 digits. It fits, as N ≤ 2.5·10⁸ and n ≤ 34.
    pub(super) fn labellings_rounded(&self, nodes: u32) -> f64 {
        let choices =
            (0..self.vertex_count()).map(|placed| f64::from(nodes.saturating_sub(placed)));
        choices.product::<f64>() / self.automorphisms as f64
    }

    /// The graph on just these vertices, or on two if there are none.
    pub fn graph(&self) -> Graph {
        Graph::from_pairs(self.vertex_count().max(2), self.edges())
            .expect("a topology is a simple graph")
    }
}

/// Visits each multiset of `items[..bound]` whose sizes add up to `total`, as falling indices after
/// those already `chosen`. Items are sorted by size.
pub(super) fn for_each_multiset(
    (items, size): (&[Topology], fn(&Topology) -> usize),
    bound: usize,
    total: usize,
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]),
) {
    if total == 0 {
        return visit(chosen);
    }
    for (index, item) in
        items[..bound].iter().enumerate().take_while(|(_, item)| size(item) <= total)
    {
        chosen.push(index);
        for_each_multiset((items, size), index + 1, total - size(item), chosen, visit);
        chosen.pop();
    }
}

/// The number of ways to permute equal members of a sorted multiset.
pub(super) fn exchanges(chosen: &[usize]) -> u128 {
    chosen.chunk_by(|a, b| a == b).flat_map(|equal| 1..=equal.len() as u128).product()
}
