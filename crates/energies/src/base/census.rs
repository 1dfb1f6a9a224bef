//! A graph with the counts that its terms share.

use std::cell::OnceCell;
use std::sync::LazyLock;

use graphgas_graph_core::{Graph, Kind, TrackedGraph, Tracking, Triangles};

use super::global::{Global, mean_distance};
use super::sided::Side;
use super::spectrum::{Lanczos, Matrix};

/// The graph of a census that knows only degrees or only component sizes.
static STAND_IN: LazyLock<Graph> =
    LazyLock::new(|| Graph::from_pairs(2, []).expect("two vertices make a graph"));

/// A graph as terms see it when they are worked out from scratch. Each count is made once, when it
/// is first asked for.
#[derive(Debug)]
pub struct Census<'a> {
    graph: &'a Graph,
    unlisted: u32,
    degree_counts: OnceCell<Vec<u32>>,
    size_counts: OnceCell<Vec<u32>>,
    largest_component: OnceCell<u32>,
    most_vertices: OnceCell<u32>,
    triangles: OnceCell<Triangles>,
    neighbours: OnceCell<Neighbours>,
    distances: OnceCell<Vec<u64>>,
    /// Only directed graphs need these.
    rows: OnceCell<Box<TrackedGraph>>,
    triads: OnceCell<Box<[f64; 16]>>,
}

/// All neighbour lists, end to end.
#[derive(Debug)]
struct Neighbours {
    starts: Vec<u32>,
    vertices: Vec<u32>,
}

impl<'a> Census<'a> {
    /// The census of `graph`. Nothing is counted yet.
    pub fn new(graph: &'a Graph) -> Self {
        Self::padded(graph, graph.node_count())
    }

    /// The census of `graph` with isolated vertices added to make `nodes` in all, at a cost that
    /// does not grow with their number.
    pub fn padded(graph: &'a Graph, nodes: u32) -> Self {
        Self {
            graph,
            unlisted: nodes.saturating_sub(graph.node_count()),
            degree_counts: OnceCell::new(),
            size_counts: OnceCell::new(),
            largest_component: OnceCell::new(),
            most_vertices: OnceCell::new(),
            triangles: OnceCell::new(),
            neighbours: OnceCell::new(),
            distances: OnceCell::new(),
            rows: OnceCell::new(),
            triads: OnceCell::new(),
        }
    }

    /// The census of all graphs with these [`Self::degree_counts`], for terms that read nothing
    /// else.
    #[doc(hidden)]
    pub fn of_degrees(counts: Vec<u32>) -> Self {
        Self { degree_counts: counts.into(), ..Self::new(&STAND_IN) }
    }

    /// The census of all graphs with these [`Self::size_counts`], likewise.
    #[doc(hidden)]
    pub fn of_sizes(counts: Vec<u32>) -> Self {
        Self { size_counts: counts.into(), ..Self::new(&STAND_IN) }
    }

    /// The census of all graphs with these numbers of vertices, of those that have an edge, and of edges, and whose largest
    /// component has so many edges or vertices. It serves what has no other [needs](crate::Needs), and a sum over components is 0 on it.
    #[doc(hidden)]
    pub fn of_outline([nodes, active, edges]: [u32; 3], largest: u32) -> Self {
        let (degree, raised) = (2 * edges / active.max(1), 2 * edges % active.max(1));
        let mut counts = vec![0; degree as usize + 2];
        (counts[degree as usize], counts[degree as usize + 1]) = (active - raised, raised);
        counts[0] = nodes - active;
        counts.truncate(counts.len() - usize::from(raised == 0));
        Self {
            size_counts: vec![0].into(),
            largest_component: largest.into(),
            most_vertices: largest.into(),
            ..Self::of_degrees(counts)
        }
    }

    /// The same, for a caller that already has the [`Self::largest_component`] or the [`Self::size_counts`].
    #[doc(hidden)]
    pub fn knowing(self, largest_component: Option<u32>, size_counts: Option<Vec<u32>>) -> Self {
        Self {
            largest_component: largest_component.map(OnceCell::from).unwrap_or_default(),
            size_counts: size_counts.map(OnceCell::from).unwrap_or_default(),
            ..self
        }
    }

    /// The graph, which leaves out the [`Self::unlisted`] vertices.
    pub fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// The number of isolated vertices beyond those of [`Self::graph`]. Exact sums have some.
    pub fn unlisted(&self) -> u32 {
        self.unlisted
    }

    /// The number of vertices of each degree, from 0 to the highest, the unlisted ones included.
    pub fn degree_counts(&self) -> &[u32] {
        self.degree_counts.get_or_init(|| {
            let mut counts = histogram(&self.graph.vertex_degrees());
            counts[0] += self.unlisted;
            counts
        })
    }

    /// The number of components with each number of edges, up to the largest. Entry 0 is 0.
    pub fn size_counts(&self) -> &[u32] {
        self.size_counts.get_or_init(|| histogram(&self.graph.component_sizes()))
    }

    /// k_max.
    pub fn max_degree(&self) -> u32 {
        self.degree_counts.get().map_or_else(|| self.graph.max_degree(), |counts| highest(counts))
    }

    /// s_max.
    pub fn largest_component(&self) -> u32 {
        *self.largest_component.get_or_init(|| {
            self.size_counts
                .get()
                .map_or_else(|| self.graph.largest_component(), |counts| highest(counts))
        })
    }

    /// The most vertices in one component.
    pub(crate) fn most_vertices(&self) -> u32 {
        *self.most_vertices.get_or_init(|| self.graph.most_vertices())
    }

    /// The triangles on each edge and at each vertex.
    pub fn triangles(&self) -> &Triangles {
        self.triangles.get_or_init(|| Triangles::count(self.graph))
    }

    /// For each arc, the partners that its vertices share at these sides.
    pub(crate) fn partners_by_arc(&self, sides: [Side; 2]) -> impl Iterator<Item = u32> {
        let tracked =
            || Box::new(TrackedGraph::new(self.graph.clone(), Tracking::COMMON_NEIGHBOURS));
        let (rows, space) = (self.rows.get_or_init(tracked), self.graph.space());
        let shared = move |[from, to]: [u32; 2]| {
            rows.common_neighbours(sides[0].end(space, from), sides[1].end(space, to))
        };
        self.graph.ties().map(shared)
    }

    /// Calls `visit` for each ordered pair of a directed graph, or each pair of a mode, that shares a partner at these
    /// sides, with the number of them. O(N + Σk²).
    pub(crate) fn for_each_sharing(&self, sides: [Side; 2], mut visit: impl FnMut([u32; 2], u32)) {
        let space = self.graph.space();
        let row = |side: Side, vertex: u32| self.neighbours(side.end(space, vertex));
        let mut shared = vec![0; space.nodes() as usize];
        for first in sides[0].vertices(space) {
            let others =
                row(sides[0], first).iter().flat_map(|&partner| row(sides[1].opposite(), partner));
            let others =
                others.filter(|&&other| other > first || (other < first && space.is_directed()));
            others.clone().for_each(|&other| shared[other as usize] += 1);
            for &other in others {
                match std::mem::take(&mut shared[other as usize]) {
                    0 => {}
                    count => visit([first, other], count),
                }
            }
        }
    }

    /// By their number of shared partners: the edges, the arcs, or the pairs within two modes that have any.
    #[doc(hidden)]
    pub fn partner_counts(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.max_degree() as usize + 1];
        let mut add = |shared: u32| counts[shared as usize] += 1.0;
        match self.graph.space().kind() {
            Kind::Directed => self.partners_by_arc(Side::BOTH).for_each(add),
            Kind::TwoMode => Side::BOTH
                .into_iter()
                .for_each(|side| self.for_each_sharing([side; 2], |_, it| add(it))),
            _ => self.triangles().by_edge().iter().copied().for_each(add),
        }
        counts
    }

    /// The number of each of the [`crate::TRIADS`] in a directed graph.
    #[doc(hidden)]
    pub fn triads(&self) -> &[f64; 16] {
        self.triads.get_or_init(|| Box::new(super::triads::census(self.graph)))
    }

    /// The number of pairs at each distance, from 0 on, which are ordered and follow the arcs in a directed graph. It is
    /// scaled up from at most so many `sources`, if more vertices have an edge.
    pub fn distance_counts(&self, sources: usize) -> Vec<f64> {
        let sending = &self.graph.degrees()[..self.graph.node_count() as usize];
        let active = sending.iter().filter(|&&degree| degree > 0).count();
        let stride = active.div_ceil(sources.max(1)).max(1);
        let ways = if self.graph.space().is_directed() { 1.0 } else { 2.0 };
        let scale = active as f64 / active.div_ceil(stride).max(1) as f64 / ways;
        let pairs = crate::base::distances::pairs_by_distance(self, stride).into_iter();
        [0.0].into_iter().chain(pairs.map(|count| count as f64 * scale)).collect()
    }

    /// The ordered pairs at the distances 1, 2, and so on.
    pub(crate) fn pairs_by_distance(&self) -> &[u64] {
        self.distances.get_or_init(|| crate::base::distances::pairs_by_distance(self, 1))
    }

    /// The value of a global term in an energy. For an eigenvalue, `start` is as in [`Lanczos::extremes`].
    pub(crate) fn global(&self, which: Global, start: &mut [f64]) -> f64 {
        let (nodes, edges) = (self.graph.node_count(), self.graph.edges());
        let is_split = || self.unlisted > 0 || self.graph.most_vertices() < nodes;
        let (matrix, end) = match which {
            Global::MeanDistance => return mean_distance(self.pairs_by_distance()).unwrap_or(0.0),
            Global::Diameter => return self.pairs_by_distance().len() as f64,
            Global::LargestStrong => return super::strong::largest(self).into(),
            _ if edges.is_empty() => return 0.0,
            Global::AlgebraicConnectivity if is_split() => return 0.0,
            Global::AlgebraicConnectivity => (Matrix::Laplacian, 0),
            Global::LaplacianRadius => (Matrix::Laplacian, 1),
            Global::SpectralRadius => (Matrix::Adjacency, 1),
        };
        let wanted = [end == 0, end == 1];
        Lanczos::default().extremes((matrix, wanted), (nodes as usize, edges), start)[end]
    }

    /// The neighbours of a vertex. In a directed graph they are the targets of its arcs, and its
    /// [head](graphgas_graph_core::Space::head) gives their sources.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        let Neighbours { starts, vertices } = self.neighbours.get_or_init(|| list(self.graph));
        &vertices[starts[vertex as usize] as usize..starts[vertex as usize + 1] as usize]
    }
}

fn highest(counts: &[u32]) -> u32 {
    counts.len().saturating_sub(1) as u32
}

/// How often each number from 0 to the highest occurs.
fn histogram(values: &[u32]) -> Vec<u32> {
    // Most values are equal, and one counter for them would make each increment wait for the last.
    const LANES: usize = 4;
    let length = values.iter().fold(0, |highest, &value| highest.max(value)) as usize + 1;
    let mut counts = vec![0; length * LANES];
    for (index, &value) in values.iter().enumerate() {
        counts[value as usize * LANES + index % LANES] += 1;
    }
    for value in 0..length {
        counts[value] = counts[value * LANES..][..LANES].iter().sum();
    }
    counts.truncate(length);
    counts
}

fn list(graph: &Graph) -> Neighbours {
    let ends = graph.degrees().iter().chain([&0]).scan(0, |sum, degree| {
        *sum += degree;
        Some(*sum)
    });
    // Each list is filled from its end, which leaves `starts` at its start.
    let (mut starts, mut vertices): (Vec<u32>, _) =
        (ends.collect(), vec![0; 2 * graph.edges().len()]);
    for [a, b] in graph.edges().iter().map(|edge| edge.ends()) {
        for (from, to) in [(a, graph.space().vertex(b)), (b, a)] {
            starts[from as usize] -= 1;
            vertices[starts[from as usize] as usize] = to;
        }
    }
    Neighbours { starts, vertices }
}
