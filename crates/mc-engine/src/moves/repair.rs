//! Proposals that know where a pinned graph differs from its reference. Blind moves would need
//! N²M steps to mend the last defect.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use rand::RngExt;

use super::plain::{Exchange, Relocate};
use crate::base::random::Stream;
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;
use crate::targets::pin::Pin;

type Sites = IndexSet<Edge, DefaultHashBuilder>;

/// Half of the steps mend a defect, and the others are blind moves that may make one. The Hastings
/// factor is that of the whole mixture.
pub(crate) struct Repair<'a> {
    pin: &'a Pin<'a>,
    /// The edges that the reference lacks, and those of the reference that the graph lacks.
    extra: Sites,
    missing: Sites,
    exchange: Option<Exchange>,
    /// Of the move last proposed: whether it takes away an extra edge, and fills a missing one.
    mends: [bool; 2],
}

fn any(sites: &Sites, rng: &mut Stream) -> Option<Edge> {
    sites.get_index(rng.random_range(0..sites.len().max(1))).copied()
}

impl<'a> Repair<'a> {
    /// O(M). With an `exchange`, it adds and removes edges too.
    pub(crate) fn new(pin: &'a Pin<'a>, graph: &Graph, exchange: Option<Exchange>) -> Self {
        let extra = graph.edges().iter().copied().filter(|&edge| !pin.wants(edge)).collect();
        let missing = pin.wanted().filter(|&edge| !graph.contains(edge)).collect();
        Self { pin, extra, missing, exchange, mends: [false; 2] }
    }
}

impl Proposal for Repair<'_> {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        Relocate.ranges(graph)
    }

    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge> {
        Relocate.site(graph, draw)
    }

    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        let kinds = if self.exchange.is_some() { 8 } else { 4 };
        let (end, kind) =
            (rng.random_range(0..2 * graph.edges().len().max(1)), rng.random_range(0..kinds));
        let step = match kind {
            0 => graph.relocation(end / 2, self.site(graph, draw)?),
            1 => {
                let (kept, space) = (graph.edges().get(end / 2)?.ends()[end % 2], graph.space());
                let takes_head = end % 2 == 0 && !space.is_undirected();
                let other =
                    if takes_head { space.heads().start + draw.choices.1 } else { draw.choices.0 };
                graph.relocation(end / 2, Edge::new(kept, other)?)
            }
            2 | 3 => {
                graph.relocation(graph.slot_of(any(&self.extra, rng)?)?, any(&self.missing, rng)?)
            }
            4 => graph.addition(self.site(graph, draw)?),
            5 => graph.addition(any(&self.missing, rng)?),
            6 => graph.removal(end / 2),
            _ => graph.removal(graph.slot_of(any(&self.extra, rng)?)?),
        }?;
        let is_full = self.exchange.as_ref().is_some_and(|all| graph.edge_count() >= all.limit);
        (step.removed().is_some() || !is_full).then_some(step)
    }

    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let was_extra = step.removed().is_some_and(|edge| !self.pin.wants(edge));
        let was_missing = step.added().is_some_and(|edge| self.pin.wants(edge));
        self.mends = [was_extra, was_missing];
        let (space, edges) = (graph.space(), f64::from(graph.edge_count()));
        let (extra, missing) = (self.extra.len() as f64, self.missing.len() as f64);
        let one_in = |holds: bool, count: f64| if holds { count.recip() } else { 0.0 };
        let of_pair = space.draws_per_site().recip();
        let nu = self.exchange.as_ref().map_or(0.0, |exchange| exchange.log_fugacity);
        // The way back mends what the way there breaks, which is then one defect more.
        match (step.removed(), step.added()) {
            (Some(from), Some(to)) => {
                let others = f64::from(space.sides()[usize::from(from.ends()[0] == to.ends()[0])]);
                let blind = (of_pair + one_in(from.third_side(to).is_some(), 2.0 * others)) / edges;
                let there = one_in(was_extra && was_missing, extra * missing);
                let back = one_in(!was_extra && !was_missing, (extra + 1.0) * (missing + 1.0));
                cost + ((blind + 2.0 * there) / (blind + 2.0 * back)).ln()
            }
            (None, _) => {
                let back = (edges + 1.0).recip() + one_in(!was_missing, extra + 1.0);
                cost - nu + ((of_pair + one_in(was_missing, missing)) / back).ln()
            }
            (_, None) => {
                let back = of_pair + one_in(!was_extra, missing + 1.0);
                cost + nu + ((edges.recip() + one_in(was_extra, extra)) / back).ln()
            }
        }
    }

    fn moved(&mut self, step: &Move) {
        if let Some(edge) = step.removed() {
            _ = if self.mends[0] {
                self.extra.swap_remove(&edge)
            } else {
                self.missing.insert(edge)
            };
        }
        if let Some(edge) = step.added() {
            _ = if self.mends[1] {
                self.missing.swap_remove(&edge)
            } else {
                self.extra.insert(edge)
            };
        }
    }
}
