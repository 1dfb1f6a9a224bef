//! The graph itself and the moves that change it.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::occupation::Occupation;
use crate::{Edge, GraphError, Kind, Size, Space, components};

/// A labelled simple graph on the vertices 0..N, of any kind that a [`Space`] has.
///
/// Each edge sits in a *slot*, its index in [`Self::edges`]. Drawing an edge, testing a pair and
/// making a move are O(1). Two graphs are equal when they have the same space and the same edges, in
/// whatever slots.
#[derive(Debug, Clone)]
pub struct Graph {
    space: Space,
    /// By end.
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
            space: size.space(),
            degrees: vec![0; size.space().ends() as usize],
            occupation: Occupation::with_capacity(size.space().ends(), size.edges() as usize),
        }
    }

    /// From distinct sites of the space, however many.
    pub(crate) fn unchecked(space: Space, sites: impl Iterator<Item = Edge>) -> Self {
        let mut graph = Self::with_capacity(Size::unchecked(space, sites.size_hint().0 as u32));
        for site in sites {
            graph.apply(&Move { slot: graph.edges().len(), removed: None, added: Some(site) });
        }
        graph
    }

    /// The undirected graph with these edges, in slots of the same order.
    pub fn from_edges(
        nodes: u32,
        edges: impl IntoIterator<Item = Edge>,
    ) -> Result<Self, GraphError> {
        Self::from_pairs(nodes, edges.into_iter().map(Into::into))
    }

    /// The undirected graph that joins these pairs of vertices. Self-loops and repeats are errors.
    pub fn from_pairs(
        nodes: u32,
        pairs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, GraphError> {
        Self::from_ties(Space::undirected(nodes.into())?, pairs)
    }

    /// The same in any space. In a directed one, each pair is an arc from its first vertex to its second.
    pub fn from_ties(
        space: Space,
        ties: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, GraphError> {
        let site = |(from, to): (u32, u32)| {
            space.site(from, to).ok_or_else(|| match from.max(to) {
                _ if from == to => GraphError::SelfLoop(from),
                high if high >= space.nodes() => GraphError::UnknownVertex(high),
                _ => GraphError::NoSite(from, to, space.kind()),
            })
        };
        Self::checked(space, ties.into_iter().map(site))
    }

    /// The graph that occupies these sites of a space, in slots of the same order.
    pub fn from_sites(
        space: Space,
        sites: impl IntoIterator<Item = Edge>,
    ) -> Result<Self, GraphError> {
        let checked = |site: Edge| match site.ends() {
            _ if space.has(site) => Ok(site),
            [_, head] if head >= space.ends() => Err(GraphError::UnknownVertex(head)),
            [tail, head] => Err(GraphError::NoSite(tail, head, space.kind())),
        };
        Self::checked(space, sites.into_iter().map(checked))
    }

    fn checked(
        space: Space,
        sites: impl Iterator<Item = Result<Edge, GraphError>>,
    ) -> Result<Self, GraphError> {
        let expected = (sites.size_hint().0 as u64).min(space.sites());
        let mut graph = Self::with_capacity(Size::within(space, expected)?);
        for site in sites {
            let site = site?;
            if graph.edge_count() == Size::MAX_EDGES {
                return Err(GraphError::TooManyEdges(u64::from(Size::MAX_EDGES) + 1));
            }
            if !graph.insert(site) {
                let [from, to] = space.vertices(site);
                return Err(GraphError::RepeatedEdge(from, to));
            }
        }
        Ok(graph)
    }

    /// The same ties in another space.
    pub fn moved_to(&self, space: Space) -> Result<Self, GraphError> {
        Self::from_ties(space, self.ties().map(Into::into))
    }

    /// The undirected graph that joins the vertices that have any tie.
    pub fn underlying(&self) -> Self {
        let is_first = |&site: &Edge| {
            let back = self.space.reversed(site);
            site <= back || !self.contains(back)
        };
        let pairs = self.edges().iter().copied().filter(is_first).map(|it| self.space.vertices(it));
        Self::from_pairs(self.node_count(), pairs.map(Into::into)).expect("each pair comes once")
    }

    /// Adds `edge` if its site is vacant, and tells whether it was.
    #[inline(always)]
    pub(crate) fn insert(&mut self, edge: Edge) -> bool {
        let Some(addition) = self.addition(edge) else { return false };
        self.apply(&addition);
        true
    }

    /// Adds an isolated vertex, which is the last. O(1), but a directed graph renumbers its sites in O(N + M).
    #[inline]
    pub fn add_vertex(&mut self) -> Result<(), GraphError> {
        let space = self.space.grown_to(u64::from(self.node_count()) + 1)?;
        if space.ends() > self.space.ends() + 1 {
            *self = self.moved_to(space)?;
            return Ok(());
        }
        self.space = space;
        self.degrees.push(0);
        self.occupation.add_vertex();
        Ok(())
    }

    /// N and M.
    pub fn size(&self) -> Size {
        Size::unchecked(self.space, self.edge_count())
    }

    /// Its vertices and sites.
    #[inline(always)]
    pub fn space(&self) -> Space {
        self.space
    }

    /// N.
    #[inline]
    pub fn node_count(&self) -> u32 {
        self.space.nodes()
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

    /// The vertices of each edge, by slot. An arc's are its source and its target.
    pub fn ties(&self) -> impl ExactSizeIterator<Item = [u32; 2]> + Clone {
        self.edges().iter().map(|&site| self.space.vertices(site))
    }

    /// Whether there is an arc from one vertex to another, or an edge between them. O(1).
    #[inline]
    pub fn joins(&self, from: u32, to: u32) -> bool {
        self.space.site(from, to).is_some_and(|site| self.contains(site))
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

    /// The degree of each [end](Space). Those of a directed graph are its out-degrees and then its in-degrees.
    #[inline]
    pub fn degrees(&self) -> &[u32] {
        &self.degrees
    }

    /// The degree of a vertex, which in a directed graph counts its arcs both ways.
    #[inline]
    pub fn degree(&self, vertex: u32) -> u32 {
        self.space.ends_of(vertex).map(|end| self.degrees[end as usize]).sum()
    }

    /// The [`Self::degree`] of each vertex.
    pub fn vertex_degrees(&self) -> Cow<'_, [u32]> {
        match self.space.is_directed() {
            true => (0..self.node_count()).map(|vertex| self.degree(vertex)).collect(),
            false => Cow::Borrowed(&self.degrees),
        }
    }

    /// For each vertex of a directed graph, the others with which it has an arc each way. O(N + M).
    pub fn mutual_pairs(&self) -> Vec<u32> {
        let mut counts = vec![0; self.node_count() as usize];
        self.ties().for_each(|[from, to]| counts[from as usize] += u32::from(self.joins(to, from)));
        counts
    }

    /// k_max, from scratch. O(N).
    pub fn max_degree(&self) -> u32 {
        self.vertex_degrees().iter().fold(0, |highest, &degree| highest.max(degree))
    }

    /// The number of edges in each component that has one, counted from scratch with union-find.
    /// Those of a directed graph are its weak ones. O(N + M).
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

    /// The number of triangles, whatever their directions, from scratch. O(N + M^1.5).
    pub fn triangle_count(&self) -> u64 {
        if self.space.is_directed() {
            return self.underlying().triangle_count();
        }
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

    /// Whether a pair is a site of the space, and has no edge. O(1).
    #[inline(always)]
    pub fn is_vacant(&self, edge: Edge) -> bool {
        self.space.has(edge) && !self.contains(edge)
    }

    /// The same move in this graph, for one that another graph with these sites has made.
    #[inline]
    pub(crate) fn twin(&self, step: &Move) -> Move {
        let slot = step.removed.and_then(|site| self.slot_of(site));
        Move { slot: slot.unwrap_or(self.edges().len()), ..*step }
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

    /// Takes as many distinct sites as it has edges, which leave each degree as it is.
    pub(crate) fn refill(&mut self, sites: impl Iterator<Item = Edge>) {
        self.occupation.refill(sites);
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

/// The marks of a stored N, which is too small to have these bits.
const DIRECTED: u32 = 1 << 31;
const TWO_MODE: u32 = 1 << 30;

/// Stored as N and the edges by slot. Any other kind has a mark on N, and its first head as one more edge.
impl Serialize for Graph {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mark = match self.space.kind() {
            Kind::Undirected => return (self.node_count(), self.edges()).serialize(serializer),
            Kind::Directed => DIRECTED,
            Kind::TwoMode => TWO_MODE,
        };
        let edges = self.edges().iter().copied().chain(Edge::new(0, self.space.heads().start));
        (self.node_count() | mark, Vec::from_iter(edges)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Graph {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (marked, mut edges) = <(u32, Vec<Edge>)>::deserialize(deserializer)?;
        let nodes = u64::from(marked & !(DIRECTED | TWO_MODE));
        let mut first_head = || edges.pop().map_or(0, |last| last.ends()[1]);
        let space = match marked & (DIRECTED | TWO_MODE) {
            DIRECTED => Space::directed(nodes).and_then(|space| space.with_room(first_head())),
            TWO_MODE => {
                let first = u64::from(first_head());
                Space::two_mode(first, nodes.saturating_sub(first))
            }
            _ => Space::undirected(marked.into()),
        };
        space.and_then(|space| Self::from_sites(space, edges)).map_err(serde::de::Error::custom)
    }
}
