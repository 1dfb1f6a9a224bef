//! The double edge swap: a - b and c - d become a - d and c - b. It keeps every degree, so it moves
//! a graph whose degrees the energy has frozen.

use graphgas_graph_core::Edge;

use crate::compound::make;
use crate::metropolis::{State, Target};
use crate::random::{ACCEPTANCE, LEVELS, Stream, below};

/// Attempts `steps` swaps, and returns how many were accepted.
pub(crate) fn run_swaps(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    if state.tracked.graph().edge_count() < 2 {
        return 0;
    }
    (0..steps).filter(|_| attempt(state, target, rng).is_some()).count() as u64
}

/// A swap is two relocations. The first is made, so that the second can be costed, and is taken back
/// if the two are refused.
fn attempt(state: &mut State, target: &mut impl Target, rng: &mut Stream) -> Option<()> {
    let graph = state.tracked.graph();
    let [slot, end] =
        below(rng, [graph.edge_count(), 2 * graph.edge_count()]).map(|at| at as usize);
    let (edge, other) = (graph.edges()[slot], graph.edges()[end / 2].ends());
    let ([a, b], c, d) = (edge.ends(), other[end % 2], other[1 - end % 2]);
    let first = graph.relocation(slot, Edge::new(a, d)?)?;
    let site = Edge::new(c, b).filter(|&site| !graph.contains(site))?;
    let first_cost = Some(target.cost(&state.tracked, &first, &mut state.totals))
        .filter(|cost| !cost.is_nan())?;
    make(state, target, &first);

    let second = state.tracked.graph().relocation(end / 2, site)?;
    let cost = first_cost + target.cost(&state.tracked, &second, &mut state.totals);
    let [level] = below(rng, [LEVELS]);
    if ACCEPTANCE.accepts(cost, level, rng) && target.admits(&state.tracked, &second) {
        make(state, target, &second);
        return Some(());
    }
    let back = state.tracked.graph().relocation(slot, edge)?;
    target.cost(&state.tracked, &back, &mut state.totals);
    make(state, target, &back);
    None
}
