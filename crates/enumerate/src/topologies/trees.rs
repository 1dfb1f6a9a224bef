//! Rooted and free trees with their automorphism counts, built without any isomorphism test.

use super::topology::{Topology, exchanges, for_each_multiset};

/// All rooted trees up to some number of edges, by rising size. The root is vertex 0, and the first
/// tree is the bare root.
#[derive(Debug, Clone)]
pub(super) struct RootedTrees {
    pub all: Vec<Topology>,
    /// `starts[m]` is the index of the first tree with m edges.
    pub starts: Vec<usize>,
}

impl RootedTrees {
    pub(super) fn new(most_edges: usize) -> Self {
        let mut trees = Self { all: Vec::new(), starts: vec![0] };
        for edges in 0..=most_edges {
            let mut level = Vec::new();
            trees.for_each_crown(edges, trees.all.len(), &mut |tree| level.push(*tree));
            trees.all.extend(level);
            trees.starts.push(trees.all.len());
        }
        trees
    }

    /// Visits each root with `edges` edges below it, whose branches are among `all[..bound]`.
    fn for_each_crown(&self, edges: usize, bound: usize, visit: &mut dyn FnMut(&Topology)) {
        let branches = (&self.all[..], (|branch| branch.vertices.into()) as fn(&Topology) -> usize);
        for_each_multiset(branches, bound, edges, &mut Vec::new(), &mut |chosen| {
            let mut tree = Topology::bare(1);
            for &branch in chosen {
                tree.push([0, tree.vertices]);
                tree.graft(&self.all[branch], None);
            }
            tree.automorphisms *= exchanges(chosen);
            visit(&tree);
        });
    }

    /// Visits each free tree with `edges` edges. It has either one central vertex, at which every
    /// branch has under half of the vertices, or one central edge between two equal halves.
    pub(super) fn for_each_free(&self, edges: usize, visit: &mut dyn FnMut(&Topology)) {
        self.for_each_crown(edges, self.starts[edges / 2], visit);
        if edges.is_multiple_of(2) {
            return;
        }
        let halves = &self.all[self.starts[edges / 2]..self.starts[edges / 2 + 1]];
        for (index, left) in halves.iter().enumerate() {
            for (other, right) in halves[..=index].iter().enumerate() {
                let mut tree = *left;
                tree.push([0, tree.vertices]);
                tree.graft(right, None);
                tree.automorphisms *= exchanges(&[index, other]);
                visit(&tree);
            }
        }
    }
}
