//! The graph itself and the moves that change it.

use serde::{Deserialize, Serialize};

use crate::occupation::Occupation;
use crate::{Edge, GraphError, Size, components};

/// A labelled simple graph on the vertices 0..N.
///
/// Each edge sits in a *slot*, its index in [`Self::edges`]. Drawing an edge, testing a pair and
/// making a move are O(1). Two graphs are equal when they have the same N and the same edges, in
/// whatever slots.
#[derive(Debug, Clone)]
pub struct Graph {
    degrees: Vec<u32>,
    occupation: Occupation,
}

/// The relocation, addition or removal of one edge.
///
/// A move is made by a [`Graph`], and is valid for that graph until it changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    slot: usize,
    removed: Option<Edge>,
    added: Option<Edge>,
}

impl Move {
    /// The slot whose content changes.
    #[inline]
    pub fn slot(&self) -> usize {
        self.slot
    }

    /// The edge that disappears.
    #[inline]
    pub fn removed(&self) -> Option<Edge> {
        self.removed
    }

    /// The edge that appears.
    #[inline]
    pub fn added(&self) -> Option<Edge> {
        self.added
    }
}

/// One of the two sizes that, divided by M, measure how ordered a graph is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OrderParameter {
    /// s_max, the number of edges in the largest component. Φ_s = s_max / M.
    LargestComponent,
    /// k_max, the highest degree. Φ_k = k_max / M.
    MaxDegree,
}

impl Graph {
    /// A graph with no edges yet, and room for `size.edges()`.
    pub(crate) fn with_capacity(size: Size) -> Self {
        Self {
            degrees: vec![0; size.nodes() as usize],
            occupation: Occupation::with_capacity(size.nodes(), size.edges() as usize),
        }
    }

    /// The graph with these edges, in slots of the same order.
    pub fn from_edges(
        nodes: u32,
        edges: impl IntoIterator<Item = Edge>,
    ) -> Result<Self, GraphError> {
        Self::from_pairs(nodes, edges.into_iter().map(Into::into))
    }

    /// The graph that joins these pairs of vertices. Self-loops and repeats are errors.
    pub fn from_pairs(
        nodes: u32,
        pairs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, GraphError> {
        let pairs = pairs.into_iter();
        let sites = Size::new(nodes.into(), 0)?.sites();
        let expected = (pairs.size_hint().0 as u64).min(sites);
        let mut graph = Self::with_capacity(Size::new(nodes.into(), expected)?);
        for pair in pairs {
            let edge = Edge::try_from(pair)?;
            let [low, high] = edge.ends();
            if high >= nodes {
                return Err(GraphError::UnknownVertex(high));
            }
            if graph.edge_count() == Size::MAX_EDGES {
                return Err(GraphError::TooManyEdges(u64::from(Size::MAX_EDGES) + 1));
            }
            if !graph.insert(edge) {
                return Err(GraphError::RepeatedEdge(low, high));
            }
        }
        Ok(graph)
    }

    /// Adds `edge` if its site is vacant, and tells whether it was.
    #[inline(always)]
    pub(crate) fn insert(&mut self, edge: Edge) -> bool {
        let Some(addition) = self.addition(edge) else { return false };
        self.apply(&addition);
        true
    }

    /// Adds an isolated vertex, which is the last. O(1).
    #[inline]
    pub fn add_vertex(&mut self) -> Result<(), GraphError> {
        if self.node_count() == Size::MAX_NODES {
            return Err(GraphError::TooManyNodes(u64::from(Size::MAX_NODES) + 1));
        }
        self.degrees.push(0);
        self.occupation.add_vertex();
        Ok(())
    }

    /// N and M.
    pub fn size(&self) -> Size {
        Size::unchecked(self.node_count(), self.edge_count())
    }

    /// N.
    #[inline]
    pub fn node_count(&self) -> u32 {
        self.degrees.len() as u32
    }

    /// M.
    #[inline]
    pub fn edge_count(&self) -> u32 {
        self.edges().len() as u32
    }

    /// The edges, by slot.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        self.occupation.edges()
    }

    /// Whether the site is occupied. O(1).
    #[inline]
    pub fn contains(&self, edge: Edge) -> bool {
        self.slot_of(edge).is_some()
    }

    /// The slot that holds `edge`. O(1).
    #[inline]
    pub fn slot_of(&self, edge: Edge) -> Option<usize> {
        self.occupation.slot_of(edge)
    }

    /// The degree of each vertex.
    #[inline]
    pub fn degrees(&self) -> &[u32] {
        &self.degrees
    }

    /// k_max, from scratch. O(N).
    pub fn max_degree(&self) -> u32 {
        self.degrees.iter().fold(0, |highest, &degree| highest.max(degree))
    }

    /// The number of edges in each component that has one, counted from scratch with union-find.
    /// O(N + M).
    pub fn component_sizes(&self) -> Vec<u32> {
        components::sizes(self)
    }

    /// s_max, from scratch. O(N + M).
    pub fn largest_component(&self) -> u32 {
        components::largest(self)
    }

    /// The most vertices in one component, from scratch. It is 1 without edges. O(N + M).
    pub fn most_vertices(&self) -> u32 {
        components::most_vertices(self)
    }

    /// s_max or k_max, from scratch.
    pub fn order_parameter(&self, which: OrderParameter) -> u32 {
        match which {
            OrderParameter::LargestComponent => self.largest_component(),
            OrderParameter::MaxDegree => self.max_degree(),
        }
    }

    /// The number of triangles, from scratch. O(N + M^1.5).
    pub fn triangle_count(&self) -> u64 {
        crate::Triangles::count(self).total()
    }

    /// The move of the edge in `slot` to the site `to`, or `None` if that site is occupied, by this
    /// edge too, or if the slot or the site is not in the graph.
    #[inline(always)]
    pub fn relocation(&self, slot: usize, to: Edge) -> Option<Move> {
        let from = *self.edges().get(slot)?;
        self.is_vacant(to).then_some(Move { slot, removed: Some(from), added: Some(to) })
    }

    /// The addition of `edge` in a new last slot, or `None` if the site is occupied or not in the
    /// graph, or if the graph already has [`Size::MAX_EDGES`].
    #[inline]
    pub fn addition(&self, edge: Edge) -> Option<Move> {
        let addition = Move { slot: self.edges().len(), removed: None, added: Some(edge) };
        (self.is_vacant(edge) && self.edge_count() < Size::MAX_EDGES).then_some(addition)
    }

    /// The removal of the edge in `slot`, or `None` if there is no such slot. The edge of the last
    /// slot fills the gap.
    #[inline]
    pub fn removal(&self, slot: usize) -> Option<Move> {
        Some(Move { slot, removed: Some(*self.edges().get(slot)?), added: None })
    }

    #[inline(always)]
    fn is_vacant(&self, edge: Edge) -> bool {
        edge.ends()[1] < self.node_count() && !self.contains(edge)
    }

    /// The degree that `vertex` has while the edge of the move is in the air: after its removal and
    /// before its addition.
    #[inline(always)]
    pub fn degree_between(&self, step: &Move, vertex: u32) -> u32 {
        let lost = step.removed.is_some_and(|edge| edge.touches(vertex));
        self.degrees[vertex as usize] - u32::from(lost)
    }

    /// Makes the move, which must have come from this graph as it is now. O(1).
    #[inline(always)]
    pub fn apply(&mut self, step: &Move) {
        debug_assert_eq!(step.removed, self.edges().get(step.slot).copied(), "stale move");
        debug_assert!(step.added.is_none_or(|edge| self.is_vacant(edge)), "stale move");
        if let Some([a, b]) = step.removed.map(Edge::ends) {
            self.degrees[a as usize] -= 1;
            self.degrees[b as usize] -= 1;
        }
        if let Some([a, b]) = step.added.map(Edge::ends) {
            self.degrees[a as usize] += 1;
            self.degrees[b as usize] += 1;
        }
        match (step.removed, step.added) {
            (Some(_), Some(edge)) => self.occupation.replace(step.slot, edge),
            (None, Some(edge)) => self.occupation.push(edge),
            (_, None) => self.occupation.swap_remove(step.slot),
        }
    }

    /// Half of a swap, after which the degrees are right again.
    #[inline(always)]
    pub(crate) fn replace_keeping_degrees(&mut self, slot: usize, site: Edge) {
        self.occupation.replace(slot, site);
    }

    /// A copy of the graph with the move made. O(N + M).
    pub fn after(&self, step: &Move) -> Self {
        let mut graph = self.clone();
        graph.apply(step);
        graph
    }

    /// The degrees and the edges, which the caller must keep in step.
    #[inline(always)]
    pub(crate) fn parts(&mut self) -> (&mut [u32], &mut Occupation) {
        (&mut self.degrees, &mut self.occupation)
    }

    #[inline(always)]
    pub(crate) fn occupation(&self) -> &Occupation {
        &self.occupation
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.size() == other.size() && self.edges().iter().all(|&edge| other.contains(edge))
    }
}

impl Eq for Graph {}

/// Stored as N and the edges by slot.
impl Serialize for Graph {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.node_count(), self.edges()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Graph {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (nodes, edges) = <(u32, Vec<Edge>)>::deserialize(deserializer)?;
        Self::from_edges(nodes, edges).map_err(serde::de::Error::custom)
    }
}
