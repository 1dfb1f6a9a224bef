//! The double edge swap: a - b and c - d become a - d and c - b. It keeps every degree, and leads from any
//! undirected graph to any other with the same degrees, within the connected ones too (Taylor, 1981).
//!
//! Where edges have tails and heads, it exchanges the heads. That never reverses a directed triangle, so two arcs that
//! follow each other round one reverse it instead (Rao, Jana and Bandyopadhyay, 1996). Where mutual pairs are kept, two of
//! them swap as wholes. What is still out of reach takes a [detour](super::detour).

use std::hint::select_unpredictable;

use graphgas_graph_core::{Edge, Graph, TrackedGraph, Tracking};
use rand::RngExt;

use super::compound::make;
use super::detour;
use super::triads::{Closure, Path};
use crate::base::random::{ACCEPTANCE, LEVELS, Stream, below};
use crate::ensemble::margins::is_answered;
use crate::kernel::metropolis::{LARGE, State, Target};

/// Two slots, each with its new site.
pub(crate) type Swap = [(usize, Edge); 2];

/// The swaps whose random numbers are drawn together, and the lead of each stage of prefetching.
const BATCH: usize = 256;
const LEAD: usize = 6;

/// Where there are detours, one step in so many is one. It takes as long as about twenty swaps.
const STEPS_PER_DETOUR: u32 = 64;

/// The swap of the edge in `slot` with the one that has this `end`, unless it makes a loop.
#[inline(always)]
fn crossed(graph: &Graph, [slot, end]: [u32; 2]) -> Option<Swap> {
    let (slot, end) = (slot as usize, end as usize);
    let ([a, b], other) = (graph.edges()[slot].ends(), graph.edges()[end / 2].ends());
    let side = end & usize::from(graph.space().is_undirected());
    Some([(slot, Edge::new(a, other[1 - side])?), (end / 2, Edge::new(other[side], b)?)])
}

#[inline(always)]
fn is_vacant(graph: &Graph, swap: &Swap) -> bool {
    // Of the pairs that it can make, only a loop is no site.
    let is_free =
        |site: Edge| site.ends()[1] != graph.space().head(site.ends()[0]) && !graph.contains(site);
    is_free(swap[0].1) && is_free(swap[1].1)
}

/// The reversal of a triangle, if these two arcs follow each other round one that has no mutual pair.
#[inline(always)]
fn reversal(graph: &Graph, [slot, end]: [u32; 2]) -> Option<[(usize, Edge); 3]> {
    let (space, slots) = (graph.space(), [slot as usize, end as usize / 2]);
    let [[a, b], [from, c]] = slots.map(|slot| space.vertices(graph.edges()[slot]));
    if b != from || !space.is_directed() {
        return None;
    }
    let slots = [slots[0], slots[1], graph.slot_of(space.site(c, a)?)?];
    let turn = slots.map(|slot| (slot, space.reversed(graph.edges()[slot])));
    turn.iter().all(|it| !graph.contains(it.1)).then_some(turn)
}

/// Whether no arc that a swap takes or gives has one running back.
pub(crate) fn spares_mutual(graph: &Graph, swap: &Swap) -> bool {
    swap.iter()
        .all(|&(slot, site)| !is_answered(graph, graph.edges()[slot]) && !is_answered(graph, site))
}

/// The swap of the two mutual pairs that these arcs are in, if they are.
fn of_mutual_pairs(graph: &Graph, swap: Swap) -> Option<[(usize, Edge); 4]> {
    let back = |slot: usize| graph.slot_of(graph.space().reversed(graph.edges()[slot]));
    let [first, second] = swap.map(|it| graph.space().reversed(it.1));
    let other_way = [(back(swap[0].0)?, first), (back(swap[1].0)?, second)];
    is_vacant(graph, &other_way).then_some([swap[0], swap[1], other_way[0], other_way[1]])
}

/// A uniform swap, or `None` for a rejection. The graph must have an edge.
pub(crate) fn draw(graph: &Graph, rng: &mut Stream) -> Option<Swap> {
    crossed(graph, below(rng, [graph.edge_count(), 2 * graph.edge_count()]))
        .filter(|swap| is_vacant(graph, swap))
}

/// Whether all graphs with the degrees are in the ensemble and weigh the same, and the graph has no cache.
pub(crate) fn needs_no_test(state: &State, target: &impl Target) -> bool {
    state.tracked.tracking() == Tracking::NOTHING
        && target.sees_only_degrees()
        && !state.keeps_mutual
}

/// Attempts `steps` uniform swaps, and returns how many were accepted.
pub(crate) fn run_swaps(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    let (edges, space) = (state.tracked.graph().edge_count(), state.tracked.graph().space());
    if edges < 2 {
        return 0;
    } else if needs_no_test(state, target) {
        return shuffle(&mut state.tracked, rng, steps, |rng| below(rng, [edges, 2 * edges]));
    }
    let has_detours = !space.is_undirected() && (state.keeps_mutual || state.stays_connected);
    run(state, target, rng, steps, |state, target, rng| {
        if has_detours && below(rng, [STEPS_PER_DETOUR]) == [0] {
            return detour::attempt(state, target, rng);
        }
        let (graph, drawn) = (state.tracked.graph(), below(rng, [edges, 2 * edges]));
        match crossed(graph, drawn).filter(|swap| is_vacant(graph, swap)) {
            Some(swap) => attempt_swap(state, target, rng, (swap, 0.0)),
            None => attempt(state, target, rng, (&reversal(graph, drawn)?, 0.0)),
        }
    })
}

/// Swaps that need no test, of the slots in turn with random others. No edge waits long for its first swap, so a graph is
/// forgotten up to twice as soon. A step is symmetric for any one slot, so this keeps the uniform distribution of the ordered
/// lists of edges. It must not be mixed with moves that sort them.
pub(crate) fn sweep(tracked: &mut TrackedGraph, rng: &mut Stream, steps: u64) -> u64 {
    let edges = tracked.graph().edge_count();
    let [mut slot] = below(rng, [edges]);
    shuffle(tracked, rng, steps, |rng| {
        slot = if slot + 1 == edges { 0 } else { slot + 1 };
        [slot, below(rng, [2 * edges])[0]]
    })
}

/// Swaps that need no test, each of a slot and an end that `draw` gives.
#[inline(always)]
fn shuffle(
    tracked: &mut TrackedGraph,
    rng: &mut Stream,
    steps: u64,
    mut draw: impl FnMut(&mut Stream) -> [u32; 2],
) -> u64 {
    let (edges, mut draws, mut accepted) = (tracked.graph().edge_count(), [[0; 2]; BATCH], 0);
    let is_directed = tracked.graph().space().is_directed();
    for done in (0..steps).step_by(BATCH) {
        let draws = &mut draws[..(steps - done).min(BATCH as u64) as usize];
        draws.fill_with(|| draw(rng));
        // The first swaps of a batch need their memory too.
        let lag = if edges >= LARGE { 3 * LEAD } else { 0 };
        for index in 0..draws.len() + lag {
            let behind = |steps: usize| draws.get(index.wrapping_sub(steps));
            if lag > 0 {
                prefetch(tracked, [behind(0), behind(LEAD), behind(2 * LEAD)]);
            }
            let Some(&draw) = behind(lag) else { continue };
            if let Some(swap) =
                crossed(tracked.graph(), draw).filter(|swap| is_vacant(tracked.graph(), swap))
            {
                tracked.swap_ends(swap);
                accepted += 1;
            } else if is_directed && let Some(turn) = reversal(tracked.graph(), draw) {
                tracked.swap_ends(turn);
                accepted += 1;
            }
        }
    }
    accepted
}

#[inline(always)]
fn prefetch(tracked: &TrackedGraph, [far, near, next]: [Option<&[u32; 2]>; 3]) {
    if let Some(&[slot, end]) = far {
        tracked.prefetch_slot(slot);
        tracked.prefetch_slot(end / 2);
    }
    if let Some(swap) = near.and_then(|&draw| crossed(tracked.graph(), draw)) {
        for (slot, site) in swap {
            tracked.prefetch_vacancy(site);
            tracked.prefetch_vacancy(tracked.graph().edges()[slot]);
        }
    }
    if let Some(swap) = next.and_then(|&draw| crossed(tracked.graph(), draw)) {
        for (slot, site) in swap {
            tracked.prefetch_site(site, 1);
            tracked.prefetch_site(tracked.graph().edges()[slot], 1);
        }
    }
}

/// Attempts `steps` swaps that each open or close a random path. As the degrees stay, so does the chance of drawing it.
pub(crate) fn run_closures(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (closure, steps): (Closure, u64),
) -> u64 {
    run(state, target, rng, steps, |state, target, rng| {
        let (path, space) = (
            Path::draw(&state.tracked, closure, |_, range| below(rng, [range])[0])?,
            state.tracked.graph().space(),
        );
        // The way back needs the same path.
        let toggled = toggle(&state.tracked, path.pair, rng)
            .filter(|(swap, _)| swap.iter().all(|&(_, site)| path.is_clear_of(space, site)))?;
        attempt_swap(state, target, rng, toggled)
    })
}

/// Attempts `steps` swaps that each make or break one of the `wanted` edges.
pub(crate) fn run_repairs(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (wanted, steps): (&[Edge], u64),
) {
    run(state, target, rng, steps, |state, target, rng| {
        let toggled = toggle(&state.tracked, wanted[rng.random_range(0..wanted.len())], rng)?;
        attempt_swap(state, target, rng, toggled)
    });
}

/// A swap that joins a pair, or parts it, with the logarithm of Hastings's factor. Joining takes a random
/// edge from each of the two, and parting takes a random edge of the graph.
fn toggle(tracked: &TrackedGraph, pair: Edge, rng: &mut Stream) -> Option<(Swap, f64)> {
    let (graph, space) = (tracked.graph(), tracked.graph().space());
    let ([a, d], ends) = (pair.ends(), 2 * graph.edge_count());
    let degrees = pair.ends().map(|end| graph.degrees()[end as usize]);
    let partings = if space.is_undirected() { ends } else { ends / 2 };
    let joining = f64::from(partings) / (f64::from(degrees[0]) * f64::from(degrees[1]));
    let (swap, factor) = match graph.slot_of(pair) {
        Some(slot) => (crossed(graph, [slot as u32, below(rng, [ends])[0]])?, joining.recip()),
        None => {
            let ranks = below(rng, degrees);
            let (b, c) =
                (space.head(tracked.neighbour(a, ranks[0])?), tracked.neighbour(d, ranks[1])?);
            let slot = |end: u32, other: u32| graph.slot_of(Edge::new(end, other)?);
            ([(slot(a, b)?, pair), (slot(d, c)?, Edge::new(b, c)?)], joining)
        }
    };
    is_vacant(graph, &swap).then(|| (swap, factor.ln()))
}

fn run<T: Target>(
    state: &mut State,
    target: &mut T,
    rng: &mut Stream,
    steps: u64,
    step: impl Fn(&mut State, &mut T, &mut Stream) -> Option<()>,
) -> u64 {
    let mut accepted = 0;
    for _ in 0..steps {
        accepted += u64::from(step(state, target, rng).is_some());
        target.stepped();
    }
    accepted
}

#[inline(always)]
fn attempt_swap(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (swap, hastings): (Swap, f64),
) -> Option<()> {
    if state.keeps_mutual && !spares_mutual(state.tracked.graph(), &swap) {
        return attempt(
            state,
            target,
            rng,
            (&of_mutual_pairs(state.tracked.graph(), swap)?, hastings),
        );
    }
    let ends = ends_of(state.tracked.graph(), &swap);
    match ends.and_then(|ends| target.cost_of_swap(&state.tracked, ends, &mut state.totals)) {
        Some(cost) => {
            let [level] = below(rng, [LEVELS]);
            ACCEPTANCE
                .accepts(hastings + cost, level, rng)
                .then(|| make_whole(state, target, swap))?
        }
        None => attempt(state, target, rng, (&swap, hastings)),
    }
}

/// The a, b, c and d of a swap, unless the graph is directed.
#[inline(always)]
fn ends_of(graph: &Graph, swap: &Swap) -> Option<[u32; 4]> {
    let [first, second] = swap.map(|(slot, _)| graph.edges()[slot]);
    let [low, high] = swap[0].1.ends();
    let (a, d) = select_unpredictable(first.touches(low), (low, high), (high, low));
    let other = |edge: Edge, end: u32| edge.ends()[0] ^ edge.ends()[1] ^ end;
    (!graph.space().is_directed()).then(|| [a, other(first, a), other(second, d), d])
}

/// Makes a swap that has been costed whole and has passed, if its graph is allowed.
#[inline(never)]
fn make_whole(state: &mut State, target: &mut impl Target, [first, last]: Swap) -> Option<()> {
    let half = state.tracked.graph().relocation(first.0, first.1)?;
    state.tracked.apply(&half);
    let last = state.tracked.graph().relocation(last.0, last.1)?;
    if !(target.admits(&state.tracked, &last) && state.allows(&last)) {
        let back = state.tracked.graph().relocation(first.0, half.removed()?)?;
        state.tracked.apply(&back);
        return None;
    }
    make(state, target, &last);
    target.settled(state.tracked.graph());
    Some(())
}

/// Up to four relocations. All but the last are made, so that the next can be costed, and are taken back if the whole is
/// refused.
#[inline(never)]
fn attempt(
    state: &mut State,
    target: &mut impl Target,
    rng: &mut Stream,
    (relocations, mut cost): (&[(usize, Edge)], f64),
) -> Option<()> {
    let (&(last_slot, last_site), earlier) = relocations.split_last()?;
    let (mut left, mut made) = ([last_site; 3], 0);
    for &(slot, site) in earlier {
        let step = state.tracked.graph().relocation(slot, site)?;
        cost += state.totals.midway(|totals| target.cost(&state.tracked, &step, totals));
        if cost.is_nan() {
            break;
        }
        make(state, target, &step);
        (left[made], made) = (step.removed()?, made + 1);
    }
    if made == earlier.len() {
        let last = state.tracked.graph().relocation(last_slot, last_site)?;
        cost += target.cost(&state.tracked, &last, &mut state.totals);
        let [level] = below(rng, [LEVELS]);
        if ACCEPTANCE.accepts(cost, level, rng)
            && target.admits(&state.tracked, &last)
            && state.allows(&last)
        {
            make(state, target, &last);
            target.settled(state.tracked.graph());
            return Some(());
        }
    }
    for index in (0..made).rev() {
        let back = state.tracked.graph().relocation(earlier[index].0, left[index])?;
        state.totals.midway(|totals| target.cost(&state.tracked, &back, totals));
        make(state, target, &back);
    }
    None
}
