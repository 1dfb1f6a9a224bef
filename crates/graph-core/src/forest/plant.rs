//! Building the forest from scratch, shallow and laid out for climbing.
//!
//! Breadth-first search keeps the trees of a well-connected giant shallow. The nodes are then put in
//! preorder with the largest subtree first, so a climb through a deep, tree-like giant reads
//! consecutive memory. Moves wear both properties down, and the forest is then planted again.

use prefetch_index::prefetch_index;

use super::{Component, FEW_CHORDS, Forest, Node};
use crate::adjacency::{Adjacency, TOGETHER};
use crate::tally::Tally;
use crate::{Graph, NONE};

/// The forest is replanted after this many steps towards roots for each vertex and edge, which
/// bounds planting's share of the total work: without counts of chords, and with them.
const CLIMB_BUDGETS: [u64; 2] = [32, 64];

/// A vertex in breadth-first order.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seedling {
    vertex: u32,
    /// The parent's and the largest child's indices in that order.
    parent: u32,
    heir: u32,
    vertices: u32,
    degrees: u32,
    /// The next free place in the subtree.
    cursor: u32,
}

impl Forest {
    pub(crate) fn new(graph: &Graph, adjacency: &Adjacency, counts_vertices: bool) -> Self {
        let count = graph.degrees().len();
        let mut forest = Self {
            nodes: vec![Node::default(); count],
            places: vec![NONE; count],
            vertices: vec![0; count],
            components: vec![Component::default(); count],
            free_labels: Vec::with_capacity(count),
            sizes: Tally::new([]),
            vertex_counts: None,
            chords: None,
            counts_chords: true,
            climbed: 0,
            pending: Vec::with_capacity(count),
            seedlings: Vec::with_capacity(count),
        };
        forest.plant(graph, adjacency);
        forest.sizes = Tally::new(
            forest.components.iter().map(|component| component.edges).filter(|&edges| edges > 0),
        );
        let roots = forest.nodes.iter().filter(|node| node.parent == NONE);
        forest.vertex_counts = counts_vertices.then(|| Tally::new(roots.map(|root| root.vertices)));
        forest
    }

    /// A tree of its own, with a place and a label that are new.
    pub(crate) fn add_vertex(&mut self) {
        let new = self.nodes.len() as u32;
        self.nodes.push(Node { parent: NONE, label: new, vertices: 1, chord_ends: 0 });
        self.components.push(Component::default());
        self.places.push(new);
        self.vertices.push(new);
        self.vertex_counts.iter_mut().for_each(|counts| counts.exchange([], [1]));
    }

    pub(crate) fn replant_if_due(&mut self, graph: &Graph, adjacency: &Adjacency) {
        let budget = CLIMB_BUDGETS[usize::from(self.counts_chords)];
        if self.climbed > budget * u64::from(graph.node_count() + graph.edge_count()) {
            self.plant(graph, adjacency);
        }
    }

    fn plant(&mut self, graph: &Graph, adjacency: &Adjacency) {
        let mut placed = 0;
        // Every vertex is written as if it were isolated, and only then is that tested, which spares a
        // sparse graph an unpredictable branch for each. The others are overwritten.
        for (vertex, &degree) in (0..).zip(graph.degrees()) {
            *self.node_mut(placed) =
                Node { parent: NONE, label: placed, vertices: 1, chord_ends: 0 };
            self.components[placed as usize] = Component::default();
            self.vertices[placed as usize] = vertex;
            self.places[vertex as usize] = if degree == 0 { placed } else { NONE };
            placed += u32::from(degree == 0);
        }
        let mut labels = placed;
        for root in graph.edges().iter().map(|edge| edge.ends()[0]) {
            if self.place(root) == NONE {
                self.explore(graph, adjacency, root);
                self.lay_out(placed, labels);
                placed += self.seedlings.len() as u32;
                labels += 1;
            }
        }
        self.free_labels.clear();
        self.free_labels.extend((labels..graph.node_count()).rev());
        self.climbed = 0;
        let is_few = (graph.edge_count() + labels - graph.node_count()) as usize <= FEW_CHORDS;
        let chords = graph
            .edges()
            .iter()
            .map(|&edge| self.ends(edge))
            .filter(|&ends| self.child_end(ends).is_none());
        self.chords = is_few.then(|| chords.collect());

        // Without the counts, cutting off a tree means going through it.
        let in_trees = self.nodes.iter().filter(|node| node.chord_ends == 0 && node.parent != NONE);
        let searched: u64 = in_trees.map(|node| u64::from(node.vertices)).sum();
        self.counts_chords = is_few || searched > u64::from(graph.edge_count());
        if !self.counts_chords {
            self.nodes.iter_mut().for_each(|node| node.chord_ends = 0);
        }
    }

    /// Fills `seedlings` with the component of `root` and the totals of its subtrees.
    fn explore(&mut self, graph: &Graph, adjacency: &Adjacency, root: u32) {
        let seedling = |vertex: u32, parent: u32| Seedling {
            vertex,
            parent,
            heir: NONE,
            vertices: 1,
            degrees: graph.degrees()[vertex as usize],
            cursor: 0,
        };
        let Self { seedlings, places, .. } = self;
        seedlings.clear();
        seedlings.push(seedling(root, NONE));
        places[root as usize] = 0;
        let mut visited = 0;
        while let Some(&Seedling { vertex, .. }) = seedlings.get(visited) {
            if visited % TOGETHER == 0 && seedlings.len() >= visited + TOGETHER {
                adjacency.warm(seedlings[visited..].iter().map(|next| next.vertex), |next| {
                    prefetch_index(&places[..], next as usize)
                });
            }
            let new = adjacency
                .neighbours(vertex)
                .filter(|&next| std::mem::replace(&mut places[next as usize], 0) == NONE);
            seedlings.extend(new.map(|next| seedling(next, visited as u32)));
            visited += 1;
        }
        for index in (1..seedlings.len()).rev() {
            let child = seedlings[index];
            let rival = seedlings
                .get(seedlings[child.parent as usize].heir as usize)
                .map_or(0, |heir| heir.vertices);
            let parent = &mut seedlings[child.parent as usize];
            parent.vertices += child.vertices;
            parent.degrees += child.degrees;
            parent.heir = if child.vertices > rival { index as u32 } else { parent.heir };
        }
    }

    /// Turns `seedlings` into the nodes from the place `first` on.
    fn lay_out(&mut self, first: u32, label: u32) {
        for index in 0..self.seedlings.len() {
            let Seedling { vertex, parent, heir, vertices, degrees, .. } = self.seedlings[index];
            let (place, parent) = match self.seedlings.get_mut(parent as usize) {
                None => (first, NONE),
                Some(parent) => {
                    let above = self.places[parent.vertex as usize];
                    let is_heir = parent.heir == index as u32;
                    let place = if is_heir { above + 1 } else { parent.cursor };
                    parent.cursor += if is_heir { 0 } else { vertices };
                    (place, above)
                }
            };
            self.seedlings[index].cursor =
                place + 1 + self.seedlings.get(heir as usize).map_or(0, |heir| heir.vertices);
            // The ends that are left when those of the tree's own edges are taken away.
            let chord_ends = degrees - 2 * (vertices - 1) - u32::from(parent != NONE);
            *self.node_mut(place) = Node { parent, label, vertices, chord_ends };
            self.places[vertex as usize] = place;
            self.vertices[place as usize] = vertex;
        }
        let Node { vertices, chord_ends, .. } = self.node(first);
        self.components[label as usize] = Component::new(vertices, chord_ends);
    }
}
