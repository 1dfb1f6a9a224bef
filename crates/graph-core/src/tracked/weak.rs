//! The weak components of a directed graph.
//!
//! A link between the two ends of each vertex makes them the components of an undirected graph. One of those
//! with v ends has v/2 links, and the rest of its edges are arcs.

use super::TrackedGraph;
use crate::tally::Tally;
use crate::{ComponentChange, Edge, Graph, Move, Space, Tracking};

#[derive(Debug, Clone)]
pub(super) struct Weak {
    linked: TrackedGraph,
    /// In arcs.
    sizes: Tally,
}

fn link(space: Space, vertex: u32) -> Option<Edge> {
    Edge::new(vertex, space.head(vertex))
}

impl Weak {
    pub(super) fn new(graph: &Graph) -> Self {
        let space = graph.space();
        let links = (0..space.nodes()).filter_map(|vertex| link(space, vertex));
        let ends =
            Space::undirected(space.ends().into()).expect("vertices are few enough for two ends");
        let linked = Graph::unchecked(ends, links.chain(graph.edges().iter().copied()));
        Self {
            linked: TrackedGraph::new(linked, Tracking::COMPONENT_VERTICES),
            sizes: Tally::new(graph.component_sizes()),
        }
    }

    pub(super) fn sizes(&self) -> &Tally {
        &self.sizes
    }

    /// What a move does to the arcs of the components.
    #[inline(never)]
    pub(super) fn change(&self, step: &Move) -> ComponentChange {
        let step = self.linked.graph.twin(step);
        let (edges, ends) = (self.linked.component_change(&step), self.linked.vertex_change(&step));
        let arcs = |edges: [u32; 3], ends: [u32; 3]| [0, 1, 2].map(|at| edges[at] - ends[at] / 2);
        ComponentChange {
            before: arcs(edges.before, ends.before),
            after: arcs(edges.after, ends.after),
        }
    }

    pub(super) fn most_vertices(&self) -> u32 {
        self.linked.most_vertices() / 2
    }

    pub(super) fn most_vertices_after(&self, step: &Move) -> u32 {
        self.linked.most_vertices_after(&self.linked.graph.twin(step)) / 2
    }

    pub(super) fn vertex_ties(&self, step: Option<&Move>) -> u32 {
        self.linked.vertex_ties(step.map(|step| self.linked.graph.twin(step)).as_ref())
    }

    #[inline(never)]
    pub(super) fn apply(&mut self, step: &Move) {
        let ComponentChange { before, after } = self.change(step);
        self.sizes.exchange(before, after);
        self.linked.apply(&self.linked.graph.twin(step));
    }

    /// For the last vertex of a space, which had room for it.
    pub(super) fn add_vertex(&mut self, space: Space) {
        self.linked.add_vertex().expect("the space has as many ends");
        let step = link(space, space.nodes() - 1).and_then(|link| self.linked.graph.addition(link));
        step.iter().for_each(|step| self.linked.apply(step));
    }
}
