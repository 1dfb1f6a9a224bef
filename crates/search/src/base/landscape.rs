//! A problem that is ready to be searched: its energy at each size, and what a step costs.
//!
//! Work is counted in *ticks* of about a nanosecond. They are estimated from the formula and the graph, and never
//! timed, so that a seed gives the same bytes on any machine.

use std::collections::BTreeMap;

use std::sync::OnceLock;

use graphgas_energies::Objective;
use graphgas_graph_core::{Graph, Size, Space, Tracking};

use super::error::Outcome;
use super::problem::Problem;
use super::score::Score;

/// Other sizes are searched within a quarter of N, and within so many vertices.
const FARTHEST_SIZE: u32 = 12;
/// Past so many vertices, the search at each size is so far from the best that none is luckier than its neighbours.
const LARGEST_RESIZED: u32 = 200;
/// The ticks to draw a move, and to make or take back the move of one edge.
pub(crate) const DRAWING: u64 = 25;
pub(crate) const MAKING: u64 = 20;

/// The graphs of one size.
pub(crate) struct Landscape {
    pub problem: Problem,
    pub space: Space,
    pub objective: Objective,
    /// The sets of vertices that can trade places.
    pub classes: Vec<Vec<u32>>,
}

/// That of a problem, and those of the sizes from which a graph can be carried there.
pub(crate) struct Landscapes {
    pub own: Landscape,
    /// The vertices that come or go at once, and how often they may.
    pub stride: u32,
    pub strides: u32,
    /// The formula may have no value at another size.
    others: BTreeMap<u32, OnceLock<Option<Landscape>>>,
}

impl Landscapes {
    pub(crate) fn new(problem: &Problem) -> Outcome<Self> {
        let (own, nodes, degree) =
            (Landscape::new(problem.clone())?, problem.nodes, problem.regular());
        let is_resizable = (problem.edges.is_none() || degree.is_some())
            && own.space.is_undirected()
            && own.objective.vertex_classes().is_none();
        let room =
            (nodes / 4).min(FARTHEST_SIZE).min(nodes.saturating_sub(degree.unwrap_or(0) + 2));
        let stride = 1 + degree.unwrap_or(0) % 2;
        let strides = if is_resizable && nodes <= LARGEST_RESIZED { room / stride } else { 0 };
        let sizes = (nodes - strides * stride..=nodes + strides * stride).step_by(stride as usize);
        Ok(Self {
            own,
            stride,
            strides,
            others: sizes.map(|size| (size, OnceLock::new())).collect(),
        })
    }

    pub(crate) fn at(&self, nodes: u32) -> Option<&Landscape> {
        if nodes == self.own.problem.nodes {
            return Some(&self.own);
        }
        self.others
            .get(&nodes)?
            .get_or_init(|| Landscape::new(self.own.problem.resized(nodes)).ok())
            .as_ref()
    }
}

impl Landscape {
    pub(crate) fn new(problem: Problem) -> Outcome<Self> {
        let objective = Objective::new(&problem.formula, problem.largest()?)?;
        let (space, mutual) = (problem.space()?, problem.mutual.as_ref().map(Graph::mutual_pairs));
        let mut classes = BTreeMap::<_, Vec<u32>>::new();
        for vertex in 0..problem.nodes {
            let degrees = problem.degrees.as_deref();
            let key = [
                (degrees, vertex),
                (degrees, space.head(vertex)),
                (objective.vertex_classes(), vertex),
                (mutual.as_deref(), vertex),
            ]
            .map(|(of, index)| of?.get(index as usize).copied());
            classes.entry((space.is_of_second_mode(vertex), key)).or_default().push(vertex);
        }
        Ok(Self { classes: classes.into_values().collect(), space, problem, objective })
    }

    /// From scratch.
    pub(crate) fn score(&self, graph: &Graph) -> Outcome<Score> {
        let totals = self.objective.totals(graph);
        let score = Score::new(self.objective.value(&totals), graph.edges().len())?;
        Ok(Score { doubt: self.objective.doubt(graph, &totals), ..score })
    }

    /// The caches of a walk. With global terms, a pass over the edges tells whether a graph is connected.
    pub(crate) fn tracking(&self) -> Tracking {
        match self.problem.connected && !self.objective.has_globals() {
            true => self.objective.tracking() | Tracking::COMPONENT_VERTICES,
            false => self.objective.tracking(),
        }
    }

    /// The ticks in which the local terms follow one edge.
    pub(crate) fn edge_ticks(&self, size: Size) -> u64 {
        let (degree, tracking) = (size.mean_degree(), self.tracking());
        let caches = [
            (Tracking::MAX_DEGREE, 10.0),
            (Tracking::COMPONENTS, 100.0),
            (Tracking::COMMON_NEIGHBOURS, 3.0 * degree * (1.0 + degree / 64.0)),
            (Tracking::TRIANGLES, 20.0 * degree),
        ];
        let kept = caches.into_iter().filter(|it| tracking.includes(it.0)).map(|it| it.1);
        // A term that does not state its cost may well recount the graph.
        let own =
            self.objective.own_seconds().map_or(2 * recount_ticks(size), |it| (1e9 * it) as u64);
        (10 * self.objective.local_terms() as u64 + kept.sum::<f64>() as u64).saturating_add(own)
    }

    /// Those of [`Self::score`].
    pub(crate) fn score_ticks(&self, size: Size) -> u64 {
        let of_edges = self.edge_ticks(size).min(20 * size.mean_degree() as u64 + 100);
        let of_edges = of_edges * u64::from(size.edges()) / 2;
        recount_ticks(size) + of_edges + self.objective.global_nanoseconds(size) as u64
    }

    /// The size at which costs are judged before any graph is known.
    pub(crate) fn typical_size(&self) -> Outcome<Size> {
        let (nodes, largest) = (u64::from(self.problem.nodes), self.problem.largest()?);
        let edges = self.problem.edges.map_or((2 * nodes).min(largest.sites() / 2), u64::from);
        Ok(largest.with_edges(edges)?)
    }

    /// Those of one step, which is the unit of effort that users see.
    pub(crate) fn step_ticks(&self) -> Outcome<u64> {
        let (size, edges) = (self.typical_size()?, 1 + u64::from(self.problem.degrees.is_some()));
        let local = self.edge_ticks(size).saturating_add(MAKING).saturating_mul(edges);
        Ok(local.saturating_add(DRAWING + self.objective.global_nanoseconds(size) as u64 / 2))
    }

    /// An energy that no graph is below, by bounds on the terms.
    pub(crate) fn floor(&self) -> Outcome<f64> {
        let Problem { nodes, edges, degrees, connected, .. } = &self.problem;
        let fewest = edges.unwrap_or(if *connected { nodes - 1 } else { 0 });
        let edges = [fewest, self.problem.largest()?.edges()].map(f64::from);
        let highest = degrees.iter().flatten().copied().max().unwrap_or(nodes - 1);
        Ok(self
            .objective
            .floor(edges, (*connected && !self.space.is_directed()).then_some(highest)))
    }
}

fn recount_ticks(size: Size) -> u64 {
    300 + 15 * (u64::from(size.nodes()) + u64::from(size.edges()))
}
