//! The one Metropolis-Hastings loop, generic over the proposal and the target distribution.

use graphgas_energies::Totals;
use graphgas_graph_core::{Edge, Graph, Move, TrackedGraph, Tracking};

use super::draws::{Draw, draw_batch};
use crate::base::random::{ACCEPTANCE, Stream};

/// The most steps whose random numbers are drawn together, for a small graph and for a large one.
pub(crate) const BATCH: usize = 64;
const LONG_BATCH: usize = 256;
/// From this N + M on, a graph outgrows the inner caches and prefetching pays.
pub(crate) const LARGE: u32 = 40_000;
/// The steps by which each stage of prefetching leads the next. A burst of requests would stall the
/// processor, so only the lightest steps have theirs made together.
const LEAD: usize = 4;
const BURST: usize = 8;

pub(crate) fn is_large(graph: &Graph) -> bool {
    graph.node_count() + graph.edge_count() >= LARGE
}

/// A chain's graph, with the caches and the running totals that its energy keeps.
pub(crate) struct State {
    pub tracked: TrackedGraph,
    pub totals: Totals,
    pub stays_connected: bool,
    pub keeps_mutual: bool,
}

impl State {
    /// It keeps nothing.
    pub(crate) fn new(tracked: TrackedGraph) -> Self {
        Self { tracked, totals: Totals::default(), stays_connected: false, keeps_mutual: false }
    }

    /// Whether the graph after the move is one of the ensemble.
    #[inline(always)]
    pub(crate) fn allows(&self, step: &Move) -> bool {
        !self.stays_connected
            || self.tracked.most_vertices_after(&{ *step }) == self.tracked.graph().node_count()
    }
}

pub(crate) trait Proposal {
    /// Whether it is [`Relocate`], for which some targets have a loop of their own.
    const IS_BLIND: bool = false;

    /// The ranges of the two choices of a [`Draw`]. They must not change within a batch.
    fn ranges(&self, graph: &Graph) -> (u32, u32);

    /// Whether its moves take the slot or the site of the draw, so that their memory is worth fetching.
    #[inline(always)]
    fn follows_draws(&self) -> bool {
        true
    }

    /// The site that the draw aims at, or `None` for a self-loop.
    fn site(&self, graph: &Graph, draw: Draw) -> Option<Edge>;

    /// The move, or `None` for a rejection.
    #[inline(always)]
    fn propose(&mut self, tracked: &TrackedGraph, draw: Draw, _rng: &mut Stream) -> Option<Move> {
        let graph = tracked.graph();
        graph.relocation(draw.slot as usize, self.site(graph, draw)?)
    }

    /// `cost` plus ln(chance of proposing `step` / chance of proposing its reverse).
    #[inline(always)]
    fn with_hastings(&mut self, cost: f64, _graph: &Graph, _step: &Move) -> f64 {
        cost
    }

    /// Told that the move last proposed has been made.
    #[inline(always)]
    fn moved(&mut self, _step: &Move) {}
}

/// The distribution that a chain samples.
pub(crate) trait Target: Sized {
    /// ln(weight before `step` / weight after it).
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64;

    /// A bound on the cost that is much quicker to get. It is asked of every move, and one that passes the
    /// test with it is made without being costed.
    #[inline(always)]
    fn cost_at_most(&mut self, _graph: &TrackedGraph, _step: &Move) -> Option<f64> {
        None
    }

    /// The cost of turning a - b and c - d into a - d and c - b, if it is known without making half of that. It is then told
    /// only of the second half, as if that were the whole.
    #[inline(always)]
    fn cost_of_swap(
        &mut self,
        _graph: &TrackedGraph,
        _ends: [u32; 4],
        _totals: &mut Totals,
    ) -> Option<f64> {
        None
    }

    /// Whether the energy behind it reads no cache and makes no call.
    fn is_inlined(&self) -> bool;

    /// Whether a swap is nothing to it, so that it need not be told of one.
    fn sees_only_degrees(&self) -> bool {
        false
    }

    /// Whether the move last costed may be made. It is asked only of those that pass the test.
    #[inline(always)]
    fn admits(&self, _graph: &TrackedGraph, _step: &Move) -> bool {
        true
    }

    /// Takes a step for each draw, and returns how many were accepted. A target may hand them to a simpler one
    /// that takes the same steps.
    #[inline(always)]
    fn run_draws<P: Proposal>(
        &mut self,
        state: &mut State,
        proposal: &mut P,
        rng: &mut Stream,
        draws: &[Draw],
    ) -> u64 {
        run_plainly(state, proposal, self, rng, draws)
    }

    /// Makes a move.
    #[inline(always)]
    fn apply(&self, graph: &mut TrackedGraph, step: &Move) {
        graph.apply(step);
    }

    /// Told that the move last costed has been made.
    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {}

    /// The same for a part of a longer move, whose graph need not be one of the ensemble.
    #[inline(always)]
    fn passed(&mut self, graph: &Graph, step: &Move) {
        self.moved(graph, step);
    }

    /// Told that such parts have added up to a move that stays.
    #[inline(always)]
    fn settled(&mut self, _graph: &Graph) {}

    /// Told that a step is over, whatever came of it.
    #[inline(always)]
    fn stepped(&mut self) {}
}

/// Attempts `steps` moves of one kind, and returns how many were accepted.
pub(crate) fn run_steps(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    if !is_large(state.tracked.graph()) || !proposal.follows_draws() {
        return in_batches::<BATCH>(steps, |draws| {
            draw_batch(state.tracked.graph(), proposal.ranges(state.tracked.graph()), rng, draws);
            target.run_draws(state, proposal, rng, draws)
        });
    }
    let (stride, lead) = if is_bare(&state.tracked, target) { (BURST, BURST) } else { (1, LEAD) };
    in_batches::<LONG_BATCH>(steps, |draws| {
        draw_batch(state.tracked.graph(), proposal.ranges(state.tracked.graph()), rng, draws);
        let stretch = |end: usize| {
            draws.get(end.wrapping_sub(stride)..end.min(draws.len())).unwrap_or_default()
        };
        let turn = |end: usize| {
            let [ahead @ .., due] =
                [0, 1, 2, 3, 4].map(|lag| stretch(end.wrapping_sub(lag * lead)));
            prefetch(&state.tracked, proposal, ahead);
            if state.tracked.tracking().includes(Tracking::COMPONENTS) {
                prefetch_searches(&state.tracked, draws.get(end.wrapping_sub(4 * LEAD)..));
            }
            target.run_draws(state, proposal, rng, due)
        };
        (stride..draws.len() + stride + 4 * lead).step_by(stride).map(turn).sum()
    })
}

/// Sums `run` over buffers of at most `LEN` draws that make `steps` in all.
#[inline(always)]
fn in_batches<const LEN: usize>(steps: u64, mut run: impl FnMut(&mut [Draw]) -> u64) -> u64 {
    let mut draws = [Draw::default(); LEN];
    let lengths = (0..steps).step_by(LEN).map(|done| (steps - done).min(LEN as u64) as usize);
    lengths.map(|length| run(&mut draws[..length])).sum()
}

#[inline(always)]
pub(crate) fn run_plainly(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    match is_bare(&state.tracked, target) {
        true => attempt_apart::<true>(state, proposal, target, rng, draws),
        false => attempt_apart::<false>(state, proposal, target, rng, draws),
    }
}

#[inline(never)]
fn attempt_apart<const BARE: bool>(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    attempt::<BARE>(state, proposal, target, rng, draws)
}

#[inline(always)]
pub(crate) fn is_bare(tracked: &TrackedGraph, target: &impl Target) -> bool {
    tracked.tracking() == Tracking::NOTHING && target.is_inlined()
}

#[inline(always)]
pub(crate) fn attempt<const BARE: bool>(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    let acceptance = &*ACCEPTANCE;
    let mut accepted = 0;
    for &draw in draws {
        // Knowing this, the compiler drops every call into the caches, and with them the spills.
        assert!(!BARE || is_bare(&state.tracked, target));
        if let Some(step) = proposal.propose(&state.tracked, draw, rng) {
            let graph = state.tracked.graph();
            let bound = if BARE { None } else { target.cost_at_most(&state.tracked, &step) };
            let bound = bound.map(|bound| proposal.with_hastings(bound, graph, &step));
            let passes = bound.is_some_and(|bound| acceptance.is_sure(bound, draw.level)) || {
                let cost = target.cost(&state.tracked, &step, &mut state.totals);
                acceptance.accepts(proposal.with_hastings(cost, graph, &step), draw.level, rng)
            };
            if passes && target.admits(&state.tracked, &step) && (BARE || state.allows(&step)) {
                let State { tracked, totals, .. } = state;
                target.apply(tracked, &step);
                if !BARE {
                    totals.moved();
                }
                target.moved(tracked.graph(), &step);
                proposal.moved(&step);
                accepted += 1;
            }
        }
        target.stepped();
    }
    accepted
}

/// Asks for the memory of four coming stretches, the farthest first, each one indirection deeper than
/// the one before. Their cache misses then overlap with the steps in between.
#[inline(always)]
fn prefetch(tracked: &TrackedGraph, proposal: &impl Proposal, [slots, sites @ ..]: [&[Draw]; 4]) {
    slots.iter().for_each(|draw| tracked.prefetch_slot(draw.slot));
    prefetch_sites::<0>(tracked, proposal, sites[0]);
    if tracked.tracking().includes(Tracking::NEIGHBOURS) {
        prefetch_sites::<1>(tracked, proposal, sites[1]);
    }
    if tracked.tracking().includes(Tracking::COMPONENTS) {
        prefetch_sites::<2>(tracked, proposal, sites[2]);
    }
}

#[inline(always)]
fn prefetch_sites<const DEPTH: usize>(
    tracked: &TrackedGraph,
    proposal: &impl Proposal,
    draws: &[Draw],
) {
    for &draw in draws {
        if let Some(&leaving) = tracked.graph().edges().get(draw.slot as usize) {
            tracked.prefetch_site(leaving, DEPTH);
        }
        if let Some(arriving) = proposal.site(tracked.graph(), draw) {
            tracked.prefetch_site(arriving, DEPTH);
        }
    }
}

/// For the next few steps: the nearer each is, the further along its search.
#[inline(never)]
fn prefetch_searches(tracked: &TrackedGraph, coming: Option<&[Draw]>) {
    for (draw, links) in coming.unwrap_or_default().iter().zip((1..=LEAD).rev()) {
        if let Some(&leaving) = tracked.graph().edges().get(draw.slot as usize) {
            tracked.prefetch_search(leaving, links);
        }
    }
}
