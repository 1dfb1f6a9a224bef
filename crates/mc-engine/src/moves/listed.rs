//! Additions and removals at some listed sites alone, as those that a survey did not observe.

use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};

use crate::base::random::{Stream, below};
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

/// With equal chances, fills a random one of the sites or empties a random one of those that are full. It carries the
/// fugacity's factor.
pub(crate) struct Listed<'a> {
    sites: &'a [Edge],
    full: Vec<Edge>,
    log_fugacity: f64,
    /// The place among the full ones that was drawn last.
    drawn: usize,
}

impl<'a> Listed<'a> {
    /// The `sites` must rise.
    pub(crate) fn new(graph: &Graph, sites: &'a [Edge], log_fugacity: f64) -> Self {
        let full = match sites.len() < 4 * graph.edges().len() {
            true => sites.iter().copied().filter(|&site| graph.contains(site)).collect(),
            false => graph
                .edges()
                .iter()
                .copied()
                .filter(|edge| sites.binary_search(edge).is_ok())
                .collect(),
        };
        Self { sites, full, log_fugacity, drawn: 0 }
    }
}

impl Proposal for Listed<'_> {
    fn ranges(&self, _graph: &Graph) -> (u32, u32) {
        (2, self.sites.len() as u32)
    }

    fn site(&self, _graph: &Graph, draw: Draw) -> Option<Edge> {
        self.sites.get(draw.choices.1 as usize).copied()
    }

    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        if draw.choices.0 == 0 {
            return graph.addition(self.site(graph, draw)?);
        }
        self.drawn = below(rng, [self.full.len().max(1) as u32])[0] as usize;
        graph.removal(graph.slot_of(*self.full.get(self.drawn)?)?)
    }

    fn with_hastings(&mut self, cost: f64, _graph: &Graph, step: &Move) -> f64 {
        let of_addition =
            |full: usize| (full as f64 / self.sites.len() as f64).ln() - self.log_fugacity;
        match step.added() {
            Some(_) => cost + of_addition(self.full.len() + 1),
            None => cost - of_addition(self.full.len()),
        }
    }

    fn moved(&mut self, step: &Move) {
        match step.added() {
            Some(site) => self.full.push(site),
            None => _ = self.full.swap_remove(self.drawn),
        }
    }
}
