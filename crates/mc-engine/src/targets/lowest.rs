//! A Boltzmann target that remembers the lowest-energy graph it has met.

use graphgas_analysis::tolerance;
use graphgas_energies::Totals;
use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph};

use crate::ensemble::model::Model;
use crate::kernel::metropolis::Target;

/// The lowest-energy graph of a chain with a fixed number of edges.
#[derive(Debug, Clone)]
pub(crate) struct Lowest {
    pub edges: Vec<Edge>,
    pub energy: f64,
    /// The chain's present energy: the last one from scratch plus the changes since.
    pub current: f64,
    /// The slots that have changed since `edges` was the chain's graph, until there are M of them.
    /// Copying only these keeps a long descent from costing O(M) a step.
    pub stale: Vec<u32>,
}

impl Lowest {
    pub(crate) fn new(graph: &Graph, energy: f64) -> Self {
        Self { edges: graph.edges().to_vec(), energy, current: energy, stale: Vec::new() }
    }

    /// Replaces the running energy by one from scratch.
    pub(crate) fn synchronise(&mut self, energy: f64) {
        self.current = energy;
    }

    /// The target exp(-βE), under which this keeps watch.
    pub(crate) fn target<'a>(&'a mut self, energy: &'a Model<'a>, beta: f64) -> Optimiser<'a> {
        Optimiser { lowest: self, energy, beta, change: 0.0 }
    }
}

pub(crate) struct Optimiser<'a> {
    lowest: &'a mut Lowest,
    energy: &'a Model<'a>,
    beta: f64,
    change: f64,
}

impl Target for Optimiser<'_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        self.energy.is_inlined()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        self.change = self.energy.change_along(graph, step, totals);
        self.beta * self.change
    }

    #[inline(always)]
    fn moved(&mut self, graph: &Graph, step: &Move) {
        self.passed(graph, step);
        self.settled(graph);
    }

    #[inline(always)]
    fn passed(&mut self, _graph: &Graph, step: &Move) {
        let Lowest { edges, current, stale, .. } = self.lowest;
        *current += self.change;
        if stale.len() < edges.len() {
            stale.push(step.slot() as u32);
        }
    }

    #[inline(always)]
    fn settled(&mut self, graph: &Graph) {
        let Lowest { edges, energy, current, stale } = self.lowest;
        // A gain within rounding is no gain.
        if *current < *energy - tolerance(*energy, self.change) {
            if stale.len() < edges.len() {
                stale.iter().for_each(|&slot| edges[slot as usize] = graph.edges()[slot as usize]);
            } else {
                edges.copy_from_slice(graph.edges());
            }
            stale.clear();
            *energy = *current;
        }
    }
}
