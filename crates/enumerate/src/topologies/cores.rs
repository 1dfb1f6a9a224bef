//! 2-cores, and the connected graphs that grow from them.
//!
//! Stripping leaves from a connected graph that has a cycle leaves its *core*, in which every degree
//! is 2 or more. The graph is that core with a rooted tree on each vertex, and two such dressings
//! are isomorphic exactly when a symmetry of the core maps one to the other. So only cores need
//! canonical labelling and storing, and there are 30 times fewer of them.

use serde::{Deserialize, Serialize};

use super::Catalogue;
use super::topology::Topology;
use super::trees::RootedTrees;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Core {
    pub vertices: u8,
    pub edges: Vec<[u8; 2]>,
    /// Every automorphism but the identity, as the images of all vertices, one after another.
    pub symmetries: Vec<u8>,
}

impl Core {
    /// Whether this is a simple graph of `edges` edges that the rest of the code can rely on.
    pub(super) fn is_sound(&self, edges: usize) -> bool {
        let vertices = usize::from(self.vertices);
        (3..=edges).contains(&vertices)
            && self.edges.len() == edges
            && self.edges.is_sorted_by(|a, b| a < b)
            && self.edges.iter().all(|&[a, b]| a < b && b < self.vertices)
            && self.symmetries.len().is_multiple_of(vertices)
            && self.symmetries.iter().all(|&image| image < self.vertices)
    }

    /// Visits each connected graph that has this core and `extra` more edges, once.
    pub(super) fn for_each_dressing(
        &self,
        trees: &RootedTrees,
        extra: usize,
        visit: &mut dyn FnMut(&Topology),
    ) {
        let mut bare = Topology::bare(self.vertices);
        self.edges.iter().for_each(|&edge| bare.push(edge));
        Dressing { core: self, trees, chosen: [0; _], visit }.extend(&bare, 0, extra);
    }
}

struct Dressing<'a> {
    core: &'a Core,
    trees: &'a RootedTrees,
    /// The index of the tree on each vertex.
    chosen: [usize; Catalogue::MAX_EDGES as usize],
    visit: &'a mut dyn FnMut(&Topology),
}

impl Dressing<'_> {
    /// Hangs trees with `extra` edges in all on the vertices from `first` on.
    fn extend(&mut self, graph: &Topology, first: u8, extra: usize) {
        if extra == 0 {
            if let Some(stabiliser) = self.stabiliser() {
                let mut graph = *graph;
                graph.automorphisms *= stabiliser;
                (self.visit)(&graph);
            }
            return;
        }
        for vertex in first..self.core.vertices {
            let fewest = if vertex + 1 == self.core.vertices { extra } else { 1 };
            for index in self.trees.starts[fewest]..self.trees.starts[extra + 1] {
                let (tree, mut grown) = (&self.trees.all[index], *graph);
                grown.graft(tree, Some(vertex));
                self.chosen[usize::from(vertex)] = index;
                self.extend(&grown, vertex + 1, extra - tree.pairs().len());
            }
            self.chosen[usize::from(vertex)] = 0;
        }
    }

    /// How many symmetries of the core keep the dressing, or `None` if one makes it lexicographically
    /// greater, in which case another dressing stands for this graph.
    fn stabiliser(&self) -> Option<u128> {
        let chosen = &self.chosen[..self.core.vertices.into()];
        self.core.symmetries.chunks(chosen.len()).try_fold(1, |count, images| {
            let order = images.iter().map(|&image| &chosen[usize::from(image)]).cmp(chosen);
            order.is_le().then_some(count + u128::from(order.is_eq()))
        })
    }
}
