//! A proposal that finds hubs, which a plain move hits only with a chance of 2/N.
//!
//! It draws new ends with the weight 1 + 4k. The degrees k are those without the moving edge, so
//! the way there and the way back are drawn from the same weights. Under an energy that favours hubs
//! these are close to the Boltzmann factors for gaining an edge, and most proposals are accepted.

use graphgas_graph_core::{Edge, Graph, Move};

use crate::kernel::draws::Draw;
use crate::kernel::metropolis::Proposal;

pub(super) const ATTRACTION: u32 = 4;

#[inline(always)]
pub(super) fn weight(degree: u32) -> f64 {
    f64::from(1 + ATTRACTION * degree)
}

/// The sum of the weights of all vertices.
#[inline(always)]
fn total_weight(graph: &Graph) -> u32 {
    graph.space().ends() + 2 * ATTRACTION * (graph.edge_count() - 1)
}

/// Choices below N are vertices. The rest are the ends of the edges outside `slot`, four times over.
#[inline(always)]
fn weighted_vertex(graph: &Graph, slot: u32, choice: u32) -> u32 {
    let end = choice.saturating_sub(graph.space().ends()) / ATTRACTION;
    let other = (end / 2 + u32::from(end / 2 >= slot)).min(graph.edge_count() - 1);
    let of_edge = graph.edges()[other as usize].ends()[end as usize & 1];
    std::hint::select_unpredictable(choice < graph.space().ends(), choice, of_edge)
}

/// The ends of a relocation: the two that gain the edge, and the two that lose it.
#[inline(always)]
fn ends(step: &Move) -> Option<[u32; 4]> {
    let ([a, b], [c, d]) = (step.added()?.ends(), step.removed()?.ends());
    Some([a, b, c, d])
}

/// A random edge jumps to two weighted vertices.
pub(crate) struct HubAware {
    ln_weights: Vec<f64>,
}

impl HubAware {
    pub(crate) fn new(highest_degree: u32) -> Self {
        Self { ln_weights: (0..=highest_degree).map(|degree| weight(degree).ln()).collect() }
    }
}

impl Proposal for HubAware {
    fn ranges(&self, graph: &Graph) -> (u32, u32) {
        (total_weight(graph), total_weight(graph))
    }

    #[inline(always)]
    fn site(&self, graph: &Graph, Draw { slot, choices, .. }: Draw) -> Option<Edge> {
        Edge::new(weighted_vertex(graph, slot, choices.0), weighted_vertex(graph, slot, choices.1))
    }

    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, graph: &Graph, step: &Move) -> f64 {
        let Some([a, b, c, d]) = ends(step) else { return cost };
        let ln_weight = |end: u32| self.ln_weights[graph.degree_between(step, end) as usize];
        cost + ((ln_weight(a) + ln_weight(b)) - (ln_weight(c) + ln_weight(d)))
    }
}
