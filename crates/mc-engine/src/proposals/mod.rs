//! The ways to propose a move. Each is reversible by itself, so any mixture of them is exact.

mod hubs;
mod repair;

use graphgas_graph_core::{Edge, Graph, Move};
use rand::RngExt;

pub(crate) use self::hubs::{Focused, HubAware};
pub(crate) use self::repair::Repair;
use crate::random::Stream;

/// The random numbers of one step, drawn before the graph is looked at.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Draw {
    /// A slot, uniform below the number of edges at the start of the batch.
    pub slot: u32,
    /// The coarse part of the Metropolis test's random number.
    pub level: u32,
    /// Uniform below [`Proposal::ranges`].
    pub choices: (u32, u32),
}

pub(crate) trait Proposal {
    /// The ranges of the two choices of a [`Draw`]. They must not change within a batch.
    fn ranges(&self, graph: &Graph) -> (u32, u32);

    /// The site that the draw aims at, or `None` for a self-loop.
    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge>;

    /// The move, or `None` for a rejection.
    #[inline(always)]
    fn propose(&mut self, graph: &Graph, draw: Draw, _rng: &mut Stream) -> Option<Move> {
        graph.relocation(draw.slot as usize, self.site(graph, draw)?)
    }

    /// `cost` plus ln(chance of proposing `step` / chance of proposing its reverse).
    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, _graph: &Graph, _step: &Move) -> f64 {
        cost
    }

    /// Told that the move last proposed has been made.
    #[inline(always)]
    fn moved(&mut self, _step: &Move) {}
}

/// A random edge jumps to a random pair of vertices.
pub(crate) struct Relocate;

impl Proposal for Relocate {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        (graph.node_count(), graph.node_count())
    }

    #[inline(always)]
    fn site(&self, _graph: &Graph, draw: Draw) -> Option<Edge> {
        Edge::new(draw.choices.0, draw.choices.1)
    }
}

/// A random edge keeps one end and gives the other to a random vertex: a hop to a neighbouring site.
pub(crate) struct Diffuse;

impl Proposal for Diffuse {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        (2, graph.node_count())
    }

    #[inline(always)]
    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge> {
        let kept = graph.edges()[draw.slot as usize].ends()[draw.choices.0 as usize & 1];
        Edge::new(kept, draw.choices.1)
    }
}

/// With equal chances, adds an edge between two random vertices or removes a random edge. It carries
/// the fugacity's factor exp(νM).
#[derive(Clone)]
pub(crate) struct Exchange {
    pub log_fugacity: f64,
    limit: u32,
    overflowed: bool,
}

impl Exchange {
    pub(crate) fn new(log_fugacity: f64, limit: u32) -> Self {
        Self { log_fugacity, limit, overflowed: false }
    }

    /// Whether the limit has ever barred an addition, and so distorted the ensemble.
    pub(crate) fn overflowed(&self) -> bool {
        self.overflowed
    }
}

impl Proposal for Exchange {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        Relocate.ranges(graph)
    }

    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge> {
        Relocate.site(graph, draw)
    }

    #[inline(always)]
    fn propose(&mut self, graph: &Graph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        // M changes within the batch, so the slot of the draw is of no use.
        let edges = graph.edge_count();
        let choice = rng.random_range(0..2 * edges.max(1));
        if choice % 2 == 0 {
            return graph.removal(choice as usize / 2);
        }
        let addition = graph.addition(self.site(graph, draw)?)?;
        self.overflowed |= edges >= self.limit;
        (edges < self.limit).then_some(addition)
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        // A given pair is drawn with chance 2/N², and a given one of m edges with chance 1/m.
        let pairs = f64::from(graph.node_count()).powi(2) / 2.0;
        let of_addition = |edges: u32| (f64::from(edges) / pairs).ln() - self.log_fugacity;
        match step.added() {
            Some(_) => cost + of_addition(graph.edge_count() + 1),
            None => cost - of_addition(graph.edge_count()),
        }
    }
}
