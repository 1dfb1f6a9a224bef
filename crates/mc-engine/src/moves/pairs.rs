//! A mutual pair jumps as a whole. Arc by arc it would have to break, which a cold graph does not allow.

use graphgas_graph_core::{Edge, Graph};

use super::compound;
use crate::base::random::{Stream, below};
use crate::kernel::metropolis::{State, Target};

/// A random arc and its reverse go to a random pair without arcs. The way back is as likely.
fn draw(graph: &Graph, rng: &mut Stream) -> Option<[(usize, Edge); 2]> {
    let (space, slot) = (graph.space(), below(rng, [graph.edge_count().max(1)])[0] as usize);
    let other = graph.slot_of(space.reversed(*graph.edges().get(slot)?))?;
    let site = space.drawn(below(rng, space.sides())).filter(|&site| graph.is_vacant(site))?;
    graph.is_vacant(space.reversed(site)).then(|| [(slot, site), (other, space.reversed(site))])
}

/// Attempts `steps` jumps, and returns how many were made.
pub(crate) fn run(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    let attempt = |_: &u64| {
        let jump = draw(state.tracked.graph(), rng);
        let made =
            jump.and_then(|jump| compound::attempt(state, target, (&jump, 0.0), |_| true, rng));
        target.stepped();
        made.is_some()
    };
    (0..steps).filter(attempt).count() as u64
}
