//! The double edge swap: a - b and c - d become a - d and c - b. It keeps every degree, and leads from any
//! graph to any other with the same degrees, within the connected ones too (Taylor, 1981).

use graphgas_graph_core::{Edge, Graph, TrackedGraph, Tracking};
use rand::RngExt;

use super::compound::make;
use super::triads::{onward, wedge};
use crate::base::random::{ACCEPTANCE, LEVELS, Stream, below};
use crate::kernel::metropolis::{LARGE, State, Target};

/// Two slots, each with its new site.
pub(crate) type Swap = [(usize, Edge); 2];

/// The swaps whose random numbers are drawn together, and the lead of each stage of prefetching.
const BATCH: usize = 256;
const LEAD: usize = 12;

/// The swap of the edge in `slot` with the one that has this `end`, unless it makes a loop.
#[inline(always)]
fn crossed(graph: &Graph, [slot, end]: [u32; 2]) -> Option<Swap> {
    let (slot, end) = (slot as usize, end as usize);
    let ([a, b], other) = (graph.edges()[slot].ends(), graph.edges()[end / 2].ends());
    Some([(slot, Edge::new(a, other[1 - end % 2])?), (end / 2, Edge::new(other[end % 2], b)?)])
}

#[inline(always)]
fn is_vacant(graph: &Graph, swap: &Swap) -> bool {
    !graph.contains(swap[0].1) && !graph.contains(swap[1].1)
}

/// A uniform swap, or `None` for a rejection. The graph must have an edge.
pub(crate) fn draw(graph: &Graph, rng: &mut Stream) -> Option<Swap> {
    crossed(graph, below(rng, [graph.edge_count(), 2 * graph.edge_count()]))
        .filter(|swap| is_vacant(graph, swap))
}

/// Attempts `steps` uniform swaps, and returns how many were accepted.
pub(crate) fn run_swaps(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    if state.tracked.graph().edge_count() < 2 {
        return 0;
    } else if state.tracked.tracking() == Tracking::NOTHING && target.sees_only_degrees() {
        return shuffle(&mut state.tracked, rng, steps);
    }
    run(state, target, rng, steps, |tracked, rng| Some((draw(tracked.graph(), rng)?, 0.0)))
}

/// Swaps that need no test.
fn shuffle(tracked: &mut TrackedGraph, rng: &mut Stream, steps: u64) -> u64 {
    let (edges, mut draws, mut accepted) = (tracked.graph().edge_count(), [[0; 2]; BATCH], 0);
    for done in (0..steps).step_by(BATCH) {
        let draws = &mut draws[..(steps - done).min(BATCH as u64) as usize];
        draws.fill_with(|| below(rng, [edges, 2 * edges]));
        for (index, &draw) in draws.iter().enumerate() {
            if edges >= LARGE {
                prefetch(tracked, [2, 1].map(|stage| draws.get(index + stage * LEAD)));
            }
            if let Some(swap) =
                crossed(tracked.graph(), draw).filter(|swap| is_vacant(tracked.graph(), swap))
            {
                tracked.swap_ends(swap);
                accepted += 1;
            }
        }
    }
    accepted
}

#[inline(always)]
fn prefetch(tracked: &TrackedGraph, [far, near]: [Option<&[u32; 2]>; 2]) {
    if let Some(&[slot, end]) = far {
        tracked.prefetch_slot(slot);
        tracked.prefetch_slot(end / 2);
    }
    for (slot, site) in near.and_then(|&draw| crossed(tracked.graph(), draw)).into_iter().flatten()
    {
        tracked.prefetch_vacancy(site);
        tracked.prefetch_vacancy(tracked.graph().edges()[slot]);
    }
}

/// Attempts `steps` swaps that each open or close a random path of two edges, or of three for `squares`. As the
/// degrees stay, so does the chance of drawing that path.
pub(crate) fn run_closures(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (squares, steps): (bool, u64),
) -> u64 {
    run(state, target, rng, steps, |tracked, rng| {
        let (middle, mut pair) = wedge(tracked, rng)?;
        let mut inner = [middle; 2];
        if squares {
            let side = below(rng, [2])[0] as usize;
            inner[1] = pair.ends()[side];
            pair = Edge::new(pair.ends()[1 - side], onward(tracked, [middle, inner[1]], rng)?)?;
        }
        // The way back needs the same path.
        let is_clear = |site: Edge| !site.touches(inner[0]) && !site.touches(inner[1]);
        toggle(tracked, pair, rng).filter(|(swap, _)| swap.iter().all(|&(_, site)| is_clear(site)))
    })
}

/// Attempts `steps` swaps that each make or break one of the `wanted` edges.
pub(crate) fn run_repairs(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (wanted, steps): (&[Edge], u64),
) {
    run(state, target, rng, steps, |tracked, rng| {
        toggle(tracked, wanted[rng.random_range(0..wanted.len())], rng)
    });
}

/// A swap that joins a pair, or parts it, with the logarithm of Hastings's factor. Joining takes a random
/// edge from each of the two, and parting takes a random edge of the graph.
fn toggle(tracked: &TrackedGraph, pair: Edge, rng: &mut Stream) -> Option<(Swap, f64)> {
    let graph = tracked.graph();
    let ([a, d], ends) = (pair.ends(), 2 * graph.edge_count());
    let degrees = pair.ends().map(|end| graph.degrees()[end as usize]);
    let joining = f64::from(ends) / (f64::from(degrees[0]) * f64::from(degrees[1]));
    let (swap, factor) = match graph.slot_of(pair) {
        Some(slot) => (crossed(graph, [slot as u32, below(rng, [ends])[0]])?, joining.recip()),
        None => {
            let ranks = below(rng, degrees);
            let (b, c) = (tracked.neighbour(a, ranks[0])?, tracked.neighbour(d, ranks[1])?);
            let slot = |end: u32, other: u32| graph.slot_of(Edge::new(end, other)?);
            ([(slot(a, b)?, pair), (slot(d, c)?, Edge::new(b, c)?)], joining)
        }
    };
    is_vacant(graph, &swap).then(|| (swap, factor.ln()))
}

fn run(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
    propose: impl Fn(&TrackedGraph, &mut Stream) -> Option<(Swap, f64)>,
) -> u64 {
    let mut accepted = 0;
    for _ in 0..steps {
        let proposed = propose(&state.tracked, rng);
        accepted += u64::from(
            proposed.and_then(|proposed| attempt(state, target, rng, proposed)).is_some(),
        );
        target.stepped();
    }
    accepted
}

/// A swap is two relocations. The first is made, so that the second can be costed, and is taken back
/// if the two are refused.
fn attempt(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (swap, hastings): (Swap, f64),
) -> Option<()> {
    let [(slot, site), (other_slot, other_site)] = swap;
    let first = state.tracked.graph().relocation(slot, site)?;
    let first_cost = state.totals.midway(|totals| target.cost(&state.tracked, &first, totals));
    let first_cost = Some(first_cost).filter(|cost| !cost.is_nan())?;
    make(state, target, &first);

    let second = state.tracked.graph().relocation(other_slot, other_site)?;
    let cost = hastings + first_cost + target.cost(&state.tracked, &second, &mut state.totals);
    let [level] = below(rng, [LEVELS]);
    if ACCEPTANCE.accepts(cost, level, rng)
        && target.admits(&state.tracked, &second)
        && state.allows(&second)
    {
        make(state, target, &second);
        target.settled(state.tracked.graph());
        return Some(());
    }
    let back = state.tracked.graph().relocation(slot, first.removed()?)?;
    state.totals.midway(|totals| target.cost(&state.tracked, &back, totals));
    make(state, target, &back);
    None
}
