//! Several relocations that are accepted or refused together.

use graphgas_graph_core::{Edge, Graph, Move};
use rand::RngExt;

use crate::base::random::{ACCEPTANCE, LEVELS, Stream};
use crate::kernel::metropolis::{State, Target};

/// Makes the part of a move that was last costed.
pub(crate) fn make(state: &mut State, target: &mut impl Target, step: &Move) {
    state.tracked.apply(step);
    state.totals.moved();
    target.passed(state.tracked.graph(), step);
}

/// As [`attempt`], for all the relocations that lead to the `next` graph, which has as many edges.
pub(crate) fn attempt_whole(
    state: &mut State,
    target: &mut impl Target,
    (next, cost): (&Graph, f64),
    rng: &mut Stream,
) -> Option<()> {
    let graph = state.tracked.graph();
    let emptied = (0..graph.edges().len()).filter(|&slot| !next.contains(graph.edges()[slot]));
    let filled = next.edges().iter().copied().filter(|&site| !graph.contains(site));
    let relocations = Vec::from_iter(emptied.zip(filled));
    attempt(state, target, (&relocations, cost), |_| true, rng)
}

/// Moves the edge in each slot to its site, which must be vacant. The moves are made one by one, so that
/// each can be costed. They are taken back unless Metropolis's test passes, with Hastings's `cost` added,
/// and the graph `is_valid`.
pub(crate) fn attempt(
    state: &mut State,
    target: &mut impl Target,
    (relocations, mut cost): (&[(usize, Edge)], f64),
    is_valid: impl FnOnce(&Graph) -> bool,
    rng: &mut Stream,
) -> Option<()> {
    let (mut made, mut is_admitted) = (Vec::new(), false);
    for &(slot, site) in relocations {
        let step = state.tracked.graph().relocation(slot, site)?;
        cost += target.cost(&state.tracked, &step, &mut state.totals);
        if cost.is_nan() {
            break;
        }
        is_admitted = made.len() + 1 == relocations.len()
            && target.admits(&state.tracked, &step)
            && state.allows(&step);
        made.push((slot, step.removed()?));
        make(state, target, &step);
    }
    let is_accepted = ACCEPTANCE.accepts(cost, rng.random_range(0..LEVELS), rng);
    if is_accepted && is_admitted && is_valid(state.tracked.graph()) {
        target.settled(state.tracked.graph());
        return Some(());
    }
    for (slot, site) in made.into_iter().rev() {
        let back = state.tracked.graph().relocation(slot, site)?;
        target.cost(&state.tracked, &back, &mut state.totals);
        make(state, target, &back);
    }
    None
}
