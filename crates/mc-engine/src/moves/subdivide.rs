//! A bare vertex enters an edge and another edge goes, or the reverse.
//!
//! Edge by edge, a vertex comes and goes as a leaf. Where leaves are dear, each number of vertices in use is then a trap.

use graphgas_graph_core::{Edge, Graph};

use super::compound;
use crate::base::random::{Stream, below};
use crate::kernel::metropolis::{State, Target};

/// The slots with their new sites, and the logarithm of Hastings's factor. A vertex and two ends of edges are drawn. They give
/// the edge to enter and the spare one, or the site that the spare one returns to.
fn plan(graph: &Graph, rng: &mut Stream) -> Option<([(usize, Edge); 2], f64)> {
    let ([vertex], ends) =
        (below(rng, [graph.node_count()]), below(rng, [2 * graph.edge_count(); 2]));
    let slots = ends.map(|end| end as usize / 2);
    let [first, second] = slots.map(|slot| graph.edges()[slot]);
    // ln(chance of entering / chance of leaving), from the degrees of the spare edge among those that stay.
    let ln_odds = |degrees: [u32; 2]| (2.0 / (f64::from(degrees[0]) * f64::from(degrees[1]))).ln();
    match graph.degree(vertex) {
        0 if first != second => {
            let [a, b] = first.ends();
            let degrees =
                second.ends().map(|end| graph.degree(end) - 1 - u32::from(first.touches(end)));
            let arms = [(slots[0], Edge::new(a, vertex)?), (slots[1], Edge::new(vertex, b)?)];
            (!degrees.contains(&0)).then(|| (arms, ln_odds(degrees)))
        }
        2 if !first.touches(vertex) && !second.touches(vertex) => {
            let [c, d] = [first.ends()[ends[0] as usize % 2], second.ends()[ends[1] as usize % 2]];
            let spare = Edge::new(c, d).filter(|&site| !graph.contains(site))?;
            let mut arms = graph.edges().iter().enumerate().filter(|it| it.1.touches(vertex));
            let arms = [arms.next()?, arms.next()?];
            let [a, b] = arms.map(|(_, arm)| arm.ends()[0] ^ arm.ends()[1] ^ vertex);
            let bypass = Edge::new(a, b).filter(|&site| site != spare && !graph.contains(site))?;
            let degrees = [c, d].map(|end| graph.degree(end) - u32::from(bypass.touches(end)));
            Some(([(arms[0].0, bypass), (arms[1].0, spare)], -ln_odds(degrees)))
        }
        _ => None,
    }
}

/// Makes one attempt, in an undirected graph that has an edge. O(M).
pub(crate) fn attempt(state: &mut State, target: &mut impl Target, rng: &mut Stream) -> Option<()> {
    let (relocations, cost) = plan(state.tracked.graph(), rng)?;
    compound::attempt(state, target, (&relocations, cost), |_| true, rng)
}
