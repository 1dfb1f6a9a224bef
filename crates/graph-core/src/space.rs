//! Which sites the lattice gas has: those of an undirected, a directed or a two-mode graph.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Edge, GraphError, Size};

/// The three kinds of graph.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// Any two vertices can have an edge.
    #[default]
    Undirected,
    /// Any two vertices can have an arc each way.
    Directed,
    /// An edge joins a vertex of the first mode to one of the second.
    TwoMode,
}

impl std::fmt::Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Undirected => "undirected",
            Self::Directed => "directed",
            Self::TwoMode => "two-mode",
        })
    }
}

/// The vertices of a graph, and the sites that its edges can occupy.
///
/// A site is a pair of *ends*, the lower its tail and the higher its head. In an undirected graph the ends are
/// the vertices. So they are in a two-mode graph, whose tails are the first mode. A vertex of a directed graph
/// has two: the arc u → v is the site (u, N + v), and the diagonal (u, N + u) is barred.
///
/// ```
/// use graphgas_graph_core::{Graph, Space};
///
/// let space = Space::directed(3)?;
/// let graph = Graph::from_ties(space, [(0, 1), (1, 0), (1, 2)])?;
/// assert_eq!(space.sites(), 6);
/// assert_eq!(graph.degrees(), [1, 2, 0, 1, 1, 1], "out, and then in");
/// assert!(graph.ties().eq([[0, 1], [1, 0], [1, 2]]));
/// # Ok::<(), graphgas_graph_core::GraphError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Space {
    nodes: u32,
    /// It is 0 where any end can be a head.
    first_head: u32,
    /// By how much a vertex's head lies above its tail.
    fold: u32,
}

/// Marks a stored space as directed.
const DIRECTED: u64 = 1 << 63;

fn checked(nodes: u64, limit: u32) -> Result<u32, GraphError> {
    match nodes {
        ..2 => Err(GraphError::TooFewNodes(nodes)),
        _ if nodes <= limit.into() => Ok(nodes as u32),
        _ if limit == Size::MAX_NODES => Err(GraphError::TooManyNodes(nodes)),
        _ => Err(GraphError::TooManyDirectedNodes(nodes)),
    }
}

impl Space {
    /// The C(N,2) pairs of N vertices.
    pub fn undirected(nodes: u64) -> Result<Self, GraphError> {
        Ok(Self { nodes: checked(nodes, Size::MAX_NODES)?, first_head: 0, fold: 0 })
    }

    /// The N(N - 1) ordered pairs of N vertices, which may be half of [`Size::MAX_NODES`].
    pub fn directed(nodes: u64) -> Result<Self, GraphError> {
        let nodes = checked(nodes, Size::MAX_NODES / 2)?;
        Ok(Self { nodes, first_head: nodes, fold: nodes })
    }

    /// The pairs between two modes of so many vertices. Those of the first mode come first.
    pub fn two_mode(first: u64, second: u64) -> Result<Self, GraphError> {
        if first == 0 || second == 0 {
            return Err(GraphError::EmptyMode);
        }
        Ok(Self { first_head: first as u32, ..Self::undirected(first.saturating_add(second))? })
    }

    /// The same kind on so many vertices. Two modes keep their ratio as nearly as they can.
    pub fn scaled_to(self, nodes: u64) -> Result<Self, GraphError> {
        let nodes = u64::from(Self::undirected(nodes)?.nodes);
        match self.kind() {
            Kind::Undirected => Self::undirected(nodes),
            Kind::Directed => Self::directed(nodes),
            Kind::TwoMode => {
                let all = u64::from(self.nodes);
                let first =
                    ((nodes * u64::from(self.first_head) + all / 2) / all).clamp(1, nodes - 1);
                Self::two_mode(first, nodes - first)
            }
        }
    }

    /// The same with vertices added at the end, and so to a second mode, to make so many. Sites keep their
    /// numbers if a directed space has [room](Self::with_room) for them.
    pub fn grown_to(self, nodes: u64) -> Result<Self, GraphError> {
        match self.kind() {
            Kind::Directed if nodes > self.fold.into() => Self::directed(nodes),
            _ => Ok(Self { nodes: Self::undirected(nodes)?.nodes.max(self.nodes), ..self }),
        }
    }

    /// For a graph that will grow to so many vertices. If it is directed, its heads begin only after that many tails.
    #[doc(hidden)]
    pub fn with_room(self, nodes: u32) -> Result<Self, GraphError> {
        if !self.is_directed() {
            return Ok(self);
        }
        Ok(Self { nodes: self.nodes, ..Self::directed(nodes.max(self.nodes).into())? })
    }

    /// Which of the three it is.
    #[inline]
    pub fn kind(self) -> Kind {
        match (self.first_head, self.fold) {
            (0, _) => Kind::Undirected,
            (_, 0) => Kind::TwoMode,
            _ => Kind::Directed,
        }
    }

    /// Whether it is [`Kind::Undirected`]. In the other two, tails and heads are different ends.
    #[inline(always)]
    pub fn is_undirected(self) -> bool {
        self.first_head == 0
    }

    /// Whether it is [`Kind::Directed`].
    #[inline(always)]
    pub fn is_directed(self) -> bool {
        self.fold != 0
    }

    /// N, over both modes.
    #[inline(always)]
    pub fn nodes(self) -> u32 {
        self.nodes
    }

    /// The vertices of each mode, if it has two.
    pub fn modes(self) -> Option<[u32; 2]> {
        (self.kind() == Kind::TwoMode).then(|| self.sides())
    }

    /// Whether a vertex is of a second mode.
    #[inline]
    pub fn is_of_second_mode(self, vertex: u32) -> bool {
        self.kind() == Kind::TwoMode && vertex >= self.first_head
    }

    /// The number of ends.
    #[inline(always)]
    pub fn ends(self) -> u32 {
        self.fold + self.nodes
    }

    /// The ends that can be tails.
    #[inline(always)]
    pub fn tails(self) -> Range<u32> {
        0..if self.first_head == self.fold { self.nodes } else { self.first_head }
    }

    /// The ends that can be heads.
    #[inline(always)]
    pub fn heads(self) -> Range<u32> {
        self.first_head..self.ends()
    }

    /// The numbers of [`Self::tails`] and of [`Self::heads`].
    #[inline(always)]
    pub fn sides(self) -> [u32; 2] {
        [self.tails().end, self.ends() - self.first_head]
    }

    /// The number of sites.
    pub fn sites(self) -> u64 {
        let [tails, heads] = self.sides().map(u64::from);
        match self.kind() {
            Kind::Undirected => tails * (heads - 1) / 2,
            Kind::Directed => tails * (heads - 1),
            Kind::TwoMode => tails * heads,
        }
    }

    /// The highest degree that a vertex can have.
    pub fn most_degree(self) -> u32 {
        match self.kind() {
            Kind::Undirected => self.nodes - 1,
            Kind::Directed => 2 * (self.nodes - 1),
            Kind::TwoMode => self.sides()[0].max(self.sides()[1]),
        }
    }

    /// Whether a pair of ends is one of its sites.
    #[inline(always)]
    pub fn has(self, site: Edge) -> bool {
        let [tail, head] = site.ends();
        head < self.ends()
            && (self.is_undirected()
                || (tail < self.tails().end)
                    & (head >= self.first_head)
                    & (head - tail != self.fold))
    }

    /// The site of the arc from one vertex to another, or of the edge between them, if there is one.
    #[inline]
    pub fn site(self, from: u32, to: u32) -> Option<Edge> {
        let site = Edge::new(from, to.checked_add(self.fold)?).filter(|_| from < self.nodes);
        site.filter(|&site| self.has(site))
    }

    /// The sites that two vertices have between them: none, one or two.
    pub fn sites_between(self, a: u32, b: u32) -> impl Iterator<Item = Edge> + Clone {
        self.site(a, b).into_iter().chain(self.site(b, a).filter(|_| self.is_directed()))
    }

    /// The vertices of a site: from and to.
    #[inline(always)]
    pub fn vertices(self, site: Edge) -> [u32; 2] {
        let [tail, head] = site.ends();
        [tail, head - self.fold]
    }

    /// The end at which a vertex receives its arcs. That from which it sends them is its own number.
    #[inline(always)]
    pub fn head(self, vertex: u32) -> u32 {
        vertex + self.fold
    }

    /// The one or two ends of a vertex.
    #[inline]
    pub fn ends_of(self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        [vertex, self.head(vertex)].into_iter().take(1 + usize::from(self.is_directed()))
    }

    /// The vertex that has this end.
    #[inline(always)]
    pub fn vertex(self, end: u32) -> u32 {
        end.min(end.wrapping_sub(self.fold))
    }

    /// The pair of one end and of the opposite end of a vertex. It need not be a site.
    #[inline(always)]
    pub fn pair_at(self, end: u32, vertex: u32) -> Option<Edge> {
        Edge::new(end, if end < self.fold { self.head(vertex) } else { vertex })
    }

    /// The site of the arc that runs the other way. An edge is its own.
    #[inline(always)]
    pub fn reversed(self, site: Edge) -> Edge {
        let [from, to] = self.vertices(site);
        Edge::new(to, self.head(from)).unwrap_or(site)
    }

    /// The pair that two numbers below [`Self::sides`] stand for. It need not be a site.
    #[inline(always)]
    pub fn drawn(self, [tail, head]: [u32; 2]) -> Option<Edge> {
        Edge::new(tail, head + self.first_head)
    }

    /// One over the chance that uniform numbers have [`Self::drawn`] a given site.
    pub fn draws_per_site(self) -> f64 {
        let [tails, heads] = self.sides().map(f64::from);
        if self.is_undirected() { tails * heads / 2.0 } else { tails * heads }
    }

    /// The site with a number below [`Self::sites`].
    pub fn numbered(self, number: u64) -> Option<Edge> {
        let across = u64::from(self.sides()[1] - u32::from(self.is_directed()));
        let site = match (number / across, (number % across) as u32) {
            _ if self.is_undirected() => Edge::from_site(number),
            (tail, head) => {
                let tail = u32::try_from(tail).ok().filter(|tail| self.tails().contains(tail))?;
                self.drawn([tail, head + u32::from(self.is_directed() && head >= tail)])
            }
        };
        site.filter(|&site| self.has(site))
    }

    /// All sites, in the order of their numbers.
    pub fn all_sites(self) -> impl Iterator<Item = Edge> + Clone {
        // Heads run slowest among undirected sites, and tails among the others.
        let (outer, is_undirected) = (self.tails(), self.is_undirected());
        let inner = move |end: u32| if is_undirected { 0..end } else { self.heads() };
        let pairs = outer.flat_map(move |a| inner(a).filter_map(move |b| Edge::new(a, b)));
        pairs.filter(move |&site| self.has(site))
    }
}

impl From<Space> for u64 {
    fn from(space: Space) -> Self {
        let marker = if space.is_directed() { DIRECTED } else { 0 };
        marker | u64::from(space.first_head) << 32 | u64::from(space.nodes)
    }
}

impl TryFrom<u64> for Space {
    type Error = GraphError;

    fn try_from(word: u64) -> Result<Self, GraphError> {
        let (nodes, first_head) = (word & u64::from(u32::MAX), (word & !DIRECTED) >> 32);
        match first_head {
            _ if word & DIRECTED != 0 => Self::directed(nodes)?.with_room(first_head as u32),
            0 => Self::undirected(nodes),
            _ if first_head >= nodes => Err(GraphError::TooManyNodes(word)),
            _ => Self::two_mode(first_head, nodes - first_head),
        }
    }
}
