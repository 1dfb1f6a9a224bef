//! Proposals that close and open triangles, squares and mutual pairs. In a sparse graph a blind move hardly ever closes one.

use graphgas_graph_core::{Edge, Graph, Move, Space, TrackedGraph};

use super::plain::{Exchange, Relocate};
use crate::base::random::{Stream, below};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

/// What joining the ends of a path makes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Closure {
    Triangle,
    Square,
    /// The path is one arc.
    Mutual,
    /// Likewise, but that arc is the one that moves.
    Reversal,
}

/// A random edge, and the random walk that goes on from it. Its chance depends on M and on the degrees within it.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    /// The site between its first vertex and its last.
    pub pair: Edge,
    first: Edge,
    /// The vertices within it, if there are any.
    inner: [u32; 2],
}

impl Path {
    #[inline(always)]
    pub(crate) fn draw(tracked: &TrackedGraph, closure: Closure, rng: &mut Stream) -> Option<Self> {
        let (graph, space) = (tracked.graph(), tracked.graph().space());
        let end = below(rng, [2 * graph.edge_count().max(1)])[0] as usize;
        let first = *graph.edges().get(end / 2)?;
        let (middle, start) = (space.vertices(first)[end % 2], space.vertices(first)[1 - end % 2]);
        let (pair, inner) = match closure {
            Closure::Mutual | Closure::Reversal => (space.reversed(first), [u32::MAX; 2]),
            _ if space.is_directed() => {
                let [side, way] = below(rng, [2, 2]);
                let row = if side == 0 { middle } else { space.head(middle) };
                let rank = below(rng, [graph.degrees()[row as usize].max(1)])[0];
                let ends = [start, tracked.neighbour(row, rank)?];
                (space.site(ends[way as usize], ends[1 - way as usize])?, [middle; 2])
            }
            Closure::Triangle => {
                (Edge::new(start, onward(tracked, [start, middle], rng)?)?, [middle; 2])
            }
            Closure::Square => {
                let ends = Edge::new(start, onward(tracked, [start, middle], rng)?)?.ends();
                let side = below(rng, [2])[0] as usize;
                let last = onward(tracked, [middle, ends[side]], rng)?;
                (Edge::new(ends[1 - side], last)?, [middle, ends[side]])
            }
        };
        Some(Self { pair, first, inner })
    }

    /// Whether it stays, with its chance, as an edge comes to this site or leaves it.
    #[inline(always)]
    pub(crate) fn is_clear_of(&self, space: Space, site: Edge) -> bool {
        site != self.first
            && site.ends().iter().all(|&end| !self.inner.contains(&space.vertex(end)))
    }
}

/// A random neighbour of the second vertex other than the first.
#[inline(always)]
fn onward(tracked: &TrackedGraph, [from, at]: [u32; 2], rng: &mut Stream) -> Option<u32> {
    let others = Some(tracked.graph().degrees()[at as usize] - 1).filter(|&others| others > 0)?;
    let drawn = tracked.neighbour(at, below(rng, [others])[0])?;
    if drawn == from { tracked.neighbour(at, others) } else { Some(drawn) }
}

/// Joins the ends of a [`Path`], or parts them. The way back draws the same path.
///
/// Where the number of edges is fixed, the edge comes from a random slot or goes to a random site, and
/// the path must stay as it is.
pub(crate) struct Triadic<'a> {
    closure: Closure,
    exchange: Option<&'a mut Exchange>,
    /// ln(chance of drawing a slot / chance of drawing a site), and whether the last move closes.
    ln_ratio: f64,
    closes: bool,
}

impl<'a> Triadic<'a> {
    pub(crate) fn new(graph: &Graph, closure: Closure, exchange: Option<&'a mut Exchange>) -> Self {
        let ratio = graph.space().draws_per_site() / f64::from(graph.edge_count());
        Self { closure, exchange, ln_ratio: ratio.ln(), closes: false }
    }
}

impl Proposal for Triadic<'_> {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        Relocate.ranges(graph)
    }

    fn site(&self, _graph: &Graph, _draw: Draw) -> Option<Edge> {
        None
    }

    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let (graph, path @ Path { pair, .. }) =
            (tracked.graph(), Path::draw(tracked, self.closure, rng)?);
        if self.closure == Closure::Reversal {
            return graph.relocation(graph.slot_of(path.first)?, pair);
        }
        tracked.prefetch_neighbours(pair);
        let slot = graph.slot_of(pair);
        self.closes = slot.is_none();
        let step = match (&mut self.exchange, slot) {
            (Some(_), Some(slot)) => graph.removal(slot),
            (Some(exchange), None) => exchange.addition(graph, pair),
            (None, Some(slot)) => graph.relocation(slot, Relocate.site(graph, draw)?),
            (None, None) => graph.relocation(draw.slot as usize, pair),
        }?;
        let is_clear =
            |edge: Option<Edge>| edge.is_none_or(|edge| path.is_clear_of(graph.space(), edge));
        (is_clear(step.added()) && is_clear(step.removed())).then_some(step)
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, _step: &Move) -> f64 {
        let of_closing = match &mut self.exchange {
            _ if self.closure == Closure::Reversal => 0.0,
            Some(exchange) => {
                let fewer = graph.edge_count() - u32::from(!self.closes);
                exchange.ln_density(fewer + 1) - exchange.ln_density(fewer) - exchange.log_fugacity
            }
            None => self.ln_ratio,
        };
        if self.closes { cost + of_closing } else { cost - of_closing }
    }
}
