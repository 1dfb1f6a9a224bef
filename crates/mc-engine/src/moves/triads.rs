//! Proposals that close and open triangles, squares and mutual pairs. In a sparse graph a blind move hardly ever closes one.

use graphgas_graph_core::{Edge, Graph, Move, Space, TrackedGraph};

use super::plain::{Exchange, Relocate};
use crate::base::random::{Stream, below};
use crate::kernel::ahead::{Ahead, Word};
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
    /// `choose` is given the number of each choice, from 0 on, and its range.
    #[inline(always)]
    pub(crate) fn draw(
        tracked: &TrackedGraph,
        closure: Closure,
        mut choose: impl FnMut(usize, u32) -> u32,
    ) -> Option<Self> {
        let (graph, space) = (tracked.graph(), tracked.graph().space());
        let end = choose(0, 2 * graph.edge_count().max(1)) as usize;
        let first = *graph.edges().get(end / 2)?;
        let (middle, start) = (space.vertices(first)[end % 2], space.vertices(first)[1 - end % 2]);
        let (pair, inner) = match closure {
            Closure::Mutual | Closure::Reversal => (space.reversed(first), [u32::MAX; 2]),
            _ if space.is_directed() => {
                let coins = choose(2, 4);
                let (row, way) = (if coins < 2 { middle } else { space.head(middle) }, coins % 2);
                let rank = choose(1, graph.degrees()[row as usize].max(1));
                let ends = [start, tracked.neighbour(row, rank)?];
                (space.site(ends[way as usize], ends[1 - way as usize])?, [middle; 2])
            }
            Closure::Triangle => (
                Edge::new(start, onward(tracked, [start, middle], |range| choose(1, range))?)?,
                [middle; 2],
            ),
            Closure::Square => {
                let ends =
                    Edge::new(start, onward(tracked, [start, middle], |range| choose(1, range))?)?
                        .ends();
                let side = choose(2, 2) as usize;
                let last = onward(tracked, [middle, ends[side]], |range| choose(3, range))?;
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
fn onward(
    tracked: &TrackedGraph,
    [from, at]: [u32; 2],
    choose: impl FnOnce(u32) -> u32,
) -> Option<u32> {
    let others = Some(tracked.graph().degrees()[at as usize] - 1).filter(|&others| others > 0)?;
    let drawn = tracked.neighbour(at, choose(others))?;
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
    /// For the first two choices of a path, with the room for the first.
    ahead: Ahead<1>,
    room: u32,
}

impl<'a> Triadic<'a> {
    pub(crate) fn new(
        graph: &Graph,
        closure: Closure,
        exchange: Option<&'a mut Exchange>,
        rng: &mut Stream,
    ) -> Self {
        let ratio = graph.space().draws_per_site() / f64::from(graph.edge_count());
        let ahead = Ahead::new(graph, rng);
        let room = ahead.room(2 * graph.edge_count());
        Self { closure, exchange, ln_ratio: ratio.ln(), closes: false, ahead, room }
    }

    /// Asks for the first edge of one coming path, the neighbours at that of a nearer one, and the pair of the next.
    #[inline(always)]
    fn foresee(&self, tracked: &TrackedGraph) {
        let Some([[far], [near], [next]]) = self.ahead.coming() else { return };
        let end = |words: [Word; 2]| words[0].guess(self.room);
        tracked.prefetch_slot(end(far) / 2);
        if let Some(&first) = tracked.graph().edges().get(end(near) as usize / 2) {
            tracked.prefetch_site(first, 0);
        }
        let guess = |choice, range| if choice == 0 { end(next) } else { next[1].guess(range) };
        if let Some(path) = Path::draw(tracked, self.closure, guess) {
            tracked.prefetch_site(path.pair, 0);
        }
    }
}

impl Proposal for Triadic<'_> {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        Relocate.ranges(graph)
    }

    fn follows_draws(&self) -> bool {
        self.exchange.is_none()
    }

    fn site(&self, _graph: &Graph, _draw: Draw) -> Option<Edge> {
        None
    }

    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let [words] = self.ahead.next(rng);
        self.foresee(tracked);
        let choose = |choice: usize, range: u32| match choice {
            0 => words[0].below_changing(range, self.room, rng),
            1 => words[1].below(range, rng),
            _ => below(rng, [range])[0],
        };
        let (graph, path @ Path { pair, .. }) =
            (tracked.graph(), Path::draw(tracked, self.closure, choose)?);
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
