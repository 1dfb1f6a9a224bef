//! The ways to propose a move. Each keeps the target by itself, so any mixture of them is exact.

mod draws;
mod hubs;
mod kindred;
mod repair;
mod triads;

use graphgas_graph_core::{Edge, Graph, Move, Size, TrackedGraph};
use rand::RngExt;

pub(crate) use self::draws::{Draw, draw_batch};
pub(crate) use self::hubs::{Focused, HubAware};
pub(crate) use self::kindred::{Kindred, Kinship};
pub(crate) use self::repair::Repair;
pub(crate) use self::triads::{Triadic, wedge};
use crate::random::Stream;

pub(crate) trait Proposal {
    /// Whether it is [`Relocate`], for which some targets have a loop of their own.
    const IS_BLIND: bool = false;

    /// The ranges of the two choices of a [`Draw`]. They must not change within a batch.
    fn ranges(&self, graph: &Graph) -> (u32, u32);

    /// The site that the draw aims at, or `None` for a self-loop.
    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge>;

    /// The move, or `None` for a rejection.
    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, _rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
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
    const IS_BLIND: bool = true;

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
    /// N²/2, and some values of [`Self::ln_density`] by the last bits of their number of edges.
    pairs: f64,
    logarithms: Box<[(u32, f64); REMEMBERED]>,
}

const REMEMBERED: usize = 256;

impl Exchange {
    pub(crate) fn new(log_fugacity: f64, largest: Size) -> Self {
        let (pairs, logarithms) =
            (f64::from(largest.nodes()).powi(2) / 2.0, Box::new([(u32::MAX, 0.0); REMEMBERED]));
        Self { log_fugacity, limit: largest.edges(), overflowed: false, pairs, logarithms }
    }

    /// ln(m / (N²/2)). A given pair is drawn with chance 2/N², and a given one of m edges with chance 1/m.
    #[inline(always)]
    fn ln_density(&mut self, edges: u32) -> f64 {
        let entry = &mut self.logarithms[edges as usize % REMEMBERED];
        if entry.0 != edges {
            *entry = (edges, (f64::from(edges) / self.pairs).ln());
        }
        entry.1
    }

    #[inline(always)]
    fn addition(&mut self, graph: &Graph, site: Edge) -> Option<Move> {
        let addition = graph.addition(site)?;
        self.overflowed |= graph.edge_count() >= self.limit;
        (graph.edge_count() < self.limit).then_some(addition)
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
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        // M changes within the batch, so the slot of the draw is of no use.
        let edges = graph.edge_count();
        let choice = rng.random_range(0..2 * edges.max(1));
        if choice % 2 == 0 {
            return graph.removal(choice as usize / 2);
        }
        self.addition(graph, self.site(graph, draw)?)
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let mut of_addition = |edges: u32| self.ln_density(edges) - self.log_fugacity;
        match step.added() {
            Some(_) => cost + of_addition(graph.edge_count() + 1),
            None => cost - of_addition(graph.edge_count()),
        }
    }
}
