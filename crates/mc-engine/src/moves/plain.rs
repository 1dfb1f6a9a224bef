//! The plain proposals: relocation, diffusion, and the addition or removal of an edge.

use graphgas_graph_core::{Edge, Graph, Move, Size, TrackedGraph};
use rand::RngExt;

use crate::base::random::{Stream, below};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

/// A random edge jumps to a random pair of vertices.
pub(crate) struct Relocate;

impl Proposal for Relocate {
    const IS_BLIND: bool = true;

    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        graph.space().sides().into()
    }

    #[inline(always)]
    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge> {
        graph.space().drawn(draw.choices.into())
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
        graph.space().pair_at(kept, draw.choices.1)
    }
}

/// With equal chances, adds an edge between two random vertices or removes a random edge. It carries
/// the fugacity's factor exp(νM).
#[derive(Clone)]
pub(crate) struct Exchange {
    pub log_fugacity: f64,
    pub(super) limit: u32,
    overflowed: bool,
    /// If it is lifted, whether it adds next. It then keeps adding, or removing, until a move fails, so that M
    /// sweeps where it would diffuse (Turitsyn, Chertkov and Vucelja, 2011).
    adds: Option<bool>,
    /// The draws for each site, which are N²/2 in an undirected graph, and some values of [`Self::ln_density`] by the last bits of their number of edges.
    pairs: f64,
    logarithms: Box<[(u32, f64); REMEMBERED]>,
}

const REMEMBERED: usize = 256;
/// A lifted addition draws up to so many sites for a vacant one, as each failure turns it round.
const TRIES: i32 = 16;

impl Exchange {
    pub(crate) fn new(log_fugacity: f64, largest: Size) -> Self {
        let (pairs, logarithms) =
            (largest.space().draws_per_site(), Box::new([(u32::MAX, 0.0); REMEMBERED]));
        Self {
            log_fugacity,
            limit: largest.edges(),
            overflowed: false,
            adds: None,
            pairs,
            logarithms,
        }
    }

    /// Readies it for a block of steps. The way of a lifted one must be drawn by a coin.
    pub(crate) fn facing(&mut self, adds: Option<bool>) -> &mut Self {
        self.adds = adds;
        self
    }

    #[inline(never)]
    fn propose_lifted(&mut self, graph: &Graph, adds: bool, rng: &mut Stream) -> Option<Move> {
        // It turns round now, and back again if the move is made.
        self.adds = Some(!adds);
        if !adds {
            return graph.removal(below(rng, [graph.edge_count().max(1)])[0] as usize);
        }
        let mut sites =
            (0..TRIES).filter_map(|_| graph.space().drawn(below(rng, graph.space().sides())));
        self.addition(graph, sites.find(|&site| graph.is_vacant(site))?)
    }

    /// The logarithm of the mean number of sites that a lifted addition draws beside so many edges.
    #[inline(never)]
    fn ln_tries(&self, graph: &Graph, edges: u32) -> f64 {
        let vacant = (graph.size().sites() - u64::from(edges)) as f64 / self.pairs;
        ((1.0 - (1.0 - vacant).powi(TRIES)) / vacant).ln()
    }

    /// The logarithm of the chance that a given pair is drawn, over the chance 1/m of a given one of m edges.
    #[inline(always)]
    pub(super) fn ln_density(&mut self, edges: u32) -> f64 {
        let entry = &mut self.logarithms[edges as usize % REMEMBERED];
        if entry.0 != edges {
            *entry = (edges, (f64::from(edges) / self.pairs).ln());
        }
        entry.1
    }

    #[inline(always)]
    pub(super) fn addition(&mut self, graph: &Graph, site: Edge) -> Option<Move> {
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
        if let Some(adds) = self.adds {
            return self.propose_lifted(graph, adds, rng);
        }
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
        let mut of_addition = |edges: u32| {
            let of_tries = if self.adds.is_some() { self.ln_tries(graph, edges - 1) } else { 0.0 };
            self.ln_density(edges) + of_tries - self.log_fugacity
        };
        match step.added() {
            Some(_) => cost + of_addition(graph.edge_count() + 1),
            None => cost - of_addition(graph.edge_count()),
        }
    }

    #[inline(always)]
    fn moved(&mut self, _step: &Move) {
        self.adds = self.adds.map(|adds| !adds);
    }
}
