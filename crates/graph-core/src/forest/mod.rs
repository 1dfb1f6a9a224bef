//! Fully dynamic connectivity, kept in a rooted spanning forest with subtree totals.
//!
//! Every vertex carries its component's label, so finding a component is one read. It also carries
//! the number of vertices and of *chord ends* in its subtree, a chord being an edge outside the
//! forest. Cutting the tree edge above a vertex splits off a part whose size is therefore known at
//! once. Only if the subtree holds some but not all of the component's chord ends may a chord bridge
//! the cut, and only then is anything searched.
//!
//! Where chords are everywhere, as in a well-connected giant, the first few vertices below a cut have one
//! that crosses it. Nothing is then counted. Each vertex has only a rank above those of its children,
//! which a cut leaves as it is and a link seldom raises for more than a step or two.
//!
//! Judging a move is O(1) in the common case. Making it walks to the root and relabels the smaller
//! part. Every answer is exact, so nothing outside this module depends on the forest's shape.

mod plant;
mod vertices;

use prefetch_index::prefetch_index;

use crate::adjacency::Adjacency;
use crate::tally::Tally;
use crate::{ComponentChange, Edge, Move, NONE};

/// The most chords that are listed.
const FEW_CHORDS: usize = 64;
/// A look at a rank counts as so many climbs. Trees deepen with each link, and searches lengthen.
const CLIMBS_PER_RAISE: u64 = 40;

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    parent: u32,
    label: u32,
    /// Vertices in the subtree, this one included, or its rank if nothing is counted.
    vertices: u32,
    /// Chord ends in the subtree.
    chord_ends: u32,
}

#[derive(Debug, Clone, Copy, Default)]
struct Component {
    edges: u32,
    chords: u32,
}

impl Component {
    #[inline]
    fn new(vertices: u32, chord_ends: u32) -> Self {
        Self { edges: vertices - 1 + chord_ends / 2, chords: chord_ends / 2 }
    }

    /// A spanning tree has one vertex more than it has edges.
    #[inline]
    fn vertices(self) -> u32 {
        self.edges - self.chords + 1
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Forest {
    /// In the order that planting chose. Below the methods that take an [`Edge`], a vertex is known
    /// by its place in this list.
    nodes: Vec<Node>,
    /// The place of each vertex, and the vertex at each place.
    places: Vec<u32>,
    vertices: Vec<u32>,
    components: Vec<Component>,
    free_labels: Vec<u32>,
    sizes: Tally,
    /// The numbers of vertices of the components, if they are asked for.
    vertex_counts: Option<Tally>,
    /// All chords, while they are few enough that trying each beats a search.
    chords: Option<Vec<[u32; 2]>>,
    /// If not, every node has a rank and 0 chord ends.
    counts_chords: bool,
    climbed: u64,
    /// Scratch space for traversals and for planting.
    pending: Vec<u32>,
    seedlings: Vec<plant::Seedling>,
}

impl Forest {
    /// Where the node of `vertex` lies.
    #[inline]
    fn place(&self, vertex: u32) -> u32 {
        self.places[vertex as usize]
    }

    /// The nodes of the neighbours of the vertex at `place`.
    #[inline]
    fn neighbours(&self, adjacency: &Adjacency, place: u32) -> impl Iterator<Item = u32> {
        adjacency.neighbours(self.vertices[place as usize]).map(|vertex| self.place(vertex))
    }

    /// Starts to fetch the place of `vertex`, or its node, or its component and parent.
    #[inline(always)]
    pub(crate) fn prefetch(&self, vertex: u32, depth: usize) {
        match depth {
            0 => prefetch_index(&self.places, vertex as usize),
            1 => prefetch_index(&self.nodes, self.place(vertex) as usize),
            _ => {
                let node = self.node(self.place(vertex));
                prefetch_index(&self.components, node.label as usize);
                prefetch_index(&self.nodes, (node.parent as usize).min(self.nodes.len()));
            }
        }
    }

    /// Goes one link further in fetching what the search for a chord reads first, if `edge` is cut.
    #[inline(always)]
    pub(crate) fn prefetch_search(&self, adjacency: &Adjacency, edge: Edge, links: usize) {
        let ends = self.ends(edge);
        let Some(top) = self.child_end(ends).filter(|_| !self.counts_chords) else { return };
        adjacency.prefetch_after(edge.ends()[usize::from(top == ends[1])], links, |index, next| {
            self.prefetch(next, usize::from(index + 1 < links))
        });
    }

    #[inline]
    fn ends(&self, edge: Edge) -> [u32; 2] {
        edge.ends().map(|end| self.place(end))
    }

    #[inline]
    fn node(&self, vertex: u32) -> Node {
        self.nodes[vertex as usize]
    }

    #[inline]
    fn node_mut(&mut self, vertex: u32) -> &mut Node {
        &mut self.nodes[vertex as usize]
    }

    #[inline]
    fn component(&self, label: u32) -> Component {
        self.components[label as usize]
    }

    /// The subtree of `top` as a component of its own, given that no chord leaves it.
    #[inline]
    fn subtree(&self, adjacency: &Adjacency, top: u32) -> Component {
        let Node { mut vertices, mut chord_ends, .. } = self.node(top);
        // Only a leaf has the rank 1.
        if !self.counts_chords && vertices > 1 {
            vertices = 1;
            let count_end = |_| {
                chord_ends += 1;
                false
            };
            self.find_chord(adjacency, top, count_end, || vertices += 1);
        }
        Component::new(vertices, chord_ends)
    }

    #[inline]
    pub(crate) fn sizes(&self) -> &Tally {
        &self.sizes
    }

    /// The lower end of a tree edge, or `None` for a chord.
    #[inline]
    fn child_end(&self, [a, b]: [u32; 2]) -> Option<u32> {
        let (a_hangs, b_hangs) = (self.node(a).parent == b, self.node(b).parent == a);
        (a_hangs | b_hangs).then_some(std::hint::select_unpredictable(a_hangs, a, b))
    }

    /// The lower end of an edge that is on no cycle.
    #[inline(always)]
    fn bridge(&self, adjacency: &Adjacency, ends: [u32; 2]) -> Option<u32> {
        let top = self.child_end(ends)?;
        self.crossing_chord(adjacency, top).is_none().then_some(top)
    }

    /// Whether `vertex` is in the subtree of `top`, both being in one component. Subtrees and ranks
    /// grow towards the root, so the climb stops at the first that is as large as that of `top`.
    #[inline]
    fn is_below(&self, mut vertex: u32, top: u32) -> bool {
        let limit = self.node(top).vertices;
        while self.node(vertex).vertices < limit {
            vertex = self.node(vertex).parent;
        }
        vertex == top
    }

    /// A chord from inside the subtree of `top` to outside it, as (inner end, outer end).
    #[inline(always)]
    fn crossing_chord(&self, adjacency: &Adjacency, top: u32) -> Option<(u32, u32)> {
        let Node { chord_ends, label, .. } = self.node(top);
        let all = 2 * self.component(label).chords;
        if (all == chord_ends) | (self.counts_chords & (chord_ends == 0)) {
            return None;
        }
        self.search_across(adjacency, top)
    }

    /// The same where the counts do not rule one out.
    #[inline(never)]
    fn search_across(&self, adjacency: &Adjacency, top: u32) -> Option<(u32, u32)> {
        let label = self.node(top).label;
        if !self.counts_chords {
            // A neighbour of a higher rank is not below, and keeps the tree shallow.
            let Node { parent, vertices: rank, .. } = self.node(top);
            let is_above = |&next: &u32| next != parent && self.node(next).vertices > rank;
            if let Some(outer) = self.neighbours(adjacency, top).find(is_above) {
                return Some((top, outer));
            }
        }
        let Some(chords) = &self.chords else {
            return self.find_chord(adjacency, top, |outer| !self.is_below(outer, top), || ());
        };
        let mut own = chords.iter().filter(|&&[a, _]| self.node(a).label == label);
        own.find_map(|&[a, b]| match [a, b].map(|end| self.is_below(end, top)) {
            [true, false] => Some((a, b)),
            [false, true] => Some((b, a)),
            _ => None,
        })
    }

    /// The first chord from the subtree of `top` whose other end `is_wanted`. It visits only the branches
    /// that may hold a chord end, depth first, and needs no stack: on the way back up, the scan of the
    /// parent's neighbours resumes after the child just left.
    #[inline(never)]
    fn find_chord(
        &self,
        adjacency: &Adjacency,
        top: u32,
        mut is_wanted: impl FnMut(u32) -> bool,
        mut on_descent: impl FnMut(),
    ) -> Option<(u32, u32)> {
        let (mut vertex, mut left) = (top, None);
        loop {
            let parent = self.node(vertex).parent;
            let mut neighbours = self.neighbours(adjacency, vertex);
            if let Some(child) = left {
                neighbours.find(|&neighbour| neighbour == child);
            }
            let mut descent = None;
            for neighbour in neighbours.filter(|&neighbour| neighbour != parent) {
                let node = self.node(neighbour);
                if node.parent != vertex {
                    // A vertex's own chords are all tried on the way down.
                    if left.is_none() && is_wanted(neighbour) {
                        return Some((vertex, neighbour));
                    }
                } else if descent.is_none() && (node.chord_ends > 0 || !self.counts_chords) {
                    descent = Some(neighbour);
                    if left.is_some() {
                        break;
                    }
                }
            }
            (vertex, left) = match descent {
                Some(child) => {
                    on_descent();
                    (child, None)
                }
                None if vertex == top => return None,
                None => (parent, Some(vertex)),
            };
        }
    }

    /// What `step` would do to the component sizes.
    #[inline(always)]
    pub(crate) fn change(&self, adjacency: &Adjacency, step: &Move) -> ComponentChange {
        // The removal leaves its component as `rest` and, if the edge is a bridge, a part `cut_off`.
        let (mut source, mut whole, mut rest, mut cut_off, mut cut) = (NONE, 0, 0, 0, None);
        if let Some(ends) = step.removed().map(|edge| self.ends(edge)) {
            source = self.node(ends[0]).label;
            whole = self.component(source).edges;
            cut = self.bridge(adjacency, ends);
            cut_off = cut.map_or(0, |top| self.subtree(adjacency, top).edges);
            rest = whole - 1 - cut_off;
        }
        let Some([a, b]) = step.added().map(|edge| self.ends(edge)) else {
            return ComponentChange { before: [whole, 0, 0], after: [rest, cut_off, 0] };
        };
        let (label_a, label_b) = (self.node(a).label, self.node(b).label);
        // Sizes of the other components that the new edge touches, each counted once.
        let other = |label: u32, counts: bool| self.component(label).edges * u32::from(counts);
        let other_a = other(label_a, label_a != source);
        let other_b = other(label_b, (label_b != source) & (label_b != label_a));
        let mut joined = 1 + other_a + other_b;
        for (vertex, label) in [(a, label_a), (b, label_b)] {
            if label == source {
                let below = cut.is_some_and(|top| self.is_below(vertex, top));
                joined += std::mem::take(if below { &mut cut_off } else { &mut rest });
            }
        }
        ComponentChange { before: [whole, other_a, other_b], after: [rest, cut_off, joined] }
    }

    #[inline]
    pub(crate) fn size_around(&self, edge: Edge) -> u32 {
        self.component(self.node(self.ends(edge)[0]).label).edges
    }

    /// Adds to the totals of `vertex` and its ancestors, with wrapping so that it can subtract.
    #[inline]
    fn add_upwards(&mut self, mut vertex: u32, vertices: u32, chord_ends: u32) {
        let mut steps = 0;
        while let Some(node) = self.nodes.get_mut(vertex as usize) {
            node.vertices = node.vertices.wrapping_add(vertices);
            node.chord_ends = node.chord_ends.wrapping_add(chord_ends);
            vertex = node.parent;
            steps += 1;
        }
        self.climbed += steps;
    }

    #[inline]
    fn count_chord(&mut self, ends: [u32; 2], by: u32) {
        if self.counts_chords {
            ends.into_iter().for_each(|end| self.add_upwards(end, 0, by));
        }
    }

    /// Makes `top` the root of a tree of its own.
    #[inline]
    fn detach(&mut self, top: u32) {
        let Node { parent, vertices, chord_ends, .. } = self.node(top);
        self.node_mut(top).parent = NONE;
        if self.counts_chords {
            self.add_upwards(parent, vertices.wrapping_neg(), chord_ends.wrapping_neg());
        }
    }

    /// Makes `top` the root of its tree, whose totals are given, and hangs it under `parent`.
    #[inline]
    fn attach(&mut self, top: u32, parent: u32, vertices: u32, chord_ends: u32) {
        if !self.counts_chords {
            return self.attach_by_rank(top, parent);
        }
        // Along the reversed path, a new subtree is the whole tree less the previous old subtree.
        let (mut vertex, mut above, mut outside) = (top, parent, (0, 0));
        while let Some(node) = self.nodes.get_mut(vertex as usize) {
            let old = *node;
            node.parent = above;
            node.vertices = vertices - outside.0;
            node.chord_ends = chord_ends - outside.1;
            (above, vertex, outside) = (vertex, old.parent, (old.vertices, old.chord_ends));
        }
        self.add_upwards(parent, vertices, chord_ends);
    }

    /// The same where nothing is counted.
    #[inline]
    fn attach_by_rank(&mut self, top: u32, parent: u32) {
        let (mut vertex, mut lowest) = (top, parent);
        while let Some(node) = self.nodes.get_mut(vertex as usize) {
            (vertex, lowest) = (std::mem::replace(&mut node.parent, lowest), vertex);
        }
        let mut child = self.node(lowest);
        while let Some(node) = self.nodes.get_mut(child.parent as usize) {
            self.climbed += CLIMBS_PER_RAISE;
            if node.vertices > child.vertices {
                break;
            }
            node.vertices = child.vertices + 1;
            child = *node;
        }
    }

    /// Gives `label` to the whole component of `start`, which has `edges` edges.
    #[inline]
    fn relabel(&mut self, adjacency: &Adjacency, start: u32, edges: u32, label: u32) {
        self.node_mut(start).label = label;
        if edges == 0 {
            return;
        }
        self.pending.push(self.vertices[start as usize]);
        while let Some(vertex) = self.pending.pop() {
            for neighbour in adjacency.neighbours(vertex) {
                let place = self.place(neighbour);
                if std::mem::replace(&mut self.node_mut(place).label, label) != label {
                    self.pending.push(neighbour);
                }
            }
        }
    }

    /// Accounts for the removal of `edge`, which `adjacency` has already lost.
    #[inline]
    pub(crate) fn remove(&mut self, adjacency: &Adjacency, edge: Edge) {
        let ends = self.ends(edge);
        let label = self.node(ends[0]).label;
        let whole = self.component(label);
        let chord = match self.child_end(ends) {
            None => ends,
            Some(top) => {
                let Node { parent, vertices, chord_ends, .. } = self.node(top);
                let crossing = self.crossing_chord(adjacency, top);
                self.detach(top);
                let Some((inner, outer)) = crossing else {
                    return self.split(adjacency, top, parent);
                };
                self.attach(inner, outer, vertices, chord_ends);
                [inner, outer]
            }
        };
        // Either the edge was a chord, or a chord has taken its place in the tree.
        if let Some(chords) = &mut self.chords {
            chords.retain(|&[a, b]| [a, b] != chord && [b, a] != chord);
        }
        self.sizes.exchange([whole.edges], [whole.edges - 1]);
        self.count_chord(chord, 1_u32.wrapping_neg());
        self.components[label as usize] =
            Component { edges: whole.edges - 1, chords: whole.chords - 1 };
    }

    /// Gives a new label to the smaller side of the bridge that hung `top` under `parent`.
    #[inline]
    fn split(&mut self, adjacency: &Adjacency, top: u32, parent: u32) {
        let label = self.node(top).label;
        let (whole, below) = (self.component(label), self.subtree(adjacency, top));
        let above =
            Component { edges: whole.edges - 1 - below.edges, chords: whole.chords - below.chords };
        let (start, small, large) = std::hint::select_unpredictable(
            below.edges <= above.edges,
            (top, below, above),
            (parent, above, below),
        );
        let fresh = self.free_labels.pop().expect("there are fewer components than vertices");
        self.components[label as usize] = large;
        self.components[fresh as usize] = small;
        self.sizes.exchange([whole.edges], [large.edges, small.edges]);
        if let Some(counts) = &mut self.vertex_counts {
            vertices::recount(counts, [whole.vertices(), 0], [large.vertices(), small.vertices()]);
        }
        self.relabel(adjacency, start, small.edges, fresh);
    }

    /// Accounts for the addition of `edge`, which `adjacency` does not have yet.
    #[inline]
    pub(crate) fn insert(&mut self, adjacency: &Adjacency, edge: Edge) {
        let [a, b] = self.ends(edge).map(|end| (end, self.node(end).label));
        if a.1 == b.1 {
            self.count_chord([a.0, b.0], 1);
            self.chords.take_if(|chords| chords.len() == FEW_CHORDS);
            self.chords.iter_mut().for_each(|chords| chords.push([a.0, b.0]));
            let edges = self.component(a.1).edges;
            self.sizes.exchange([edges], [edges + 1]);
            self.components[a.1 as usize].edges += 1;
            self.components[a.1 as usize].chords += 1;
            return;
        }
        let a_is_smaller = self.component(a.1).edges <= self.component(b.1).edges;
        let ((guest, freed), (host, label)) =
            std::hint::select_unpredictable(a_is_smaller, (a, b), (b, a));
        let small = self.component(freed);
        self.relabel(adjacency, guest, small.edges, label);
        self.attach(guest, host, small.edges + 1 - small.chords, 2 * small.chords);
        self.free_labels.push(freed);
        if let Some(counts) = &mut self.vertex_counts {
            let parts = [self.components[label as usize].vertices(), small.vertices()];
            vertices::recount(counts, parts, [parts[0] + parts[1], 0]);
        }
        let large = self.component(label).edges;
        self.sizes.exchange([large, small.edges], [large + small.edges + 1]);
        self.components[label as usize].edges += small.edges + 1;
        self.components[label as usize].chords += small.chords;
    }
}
