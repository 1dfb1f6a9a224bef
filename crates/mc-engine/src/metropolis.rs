//! The one Metropolis-Hastings loop, generic over the proposal and the target distribution.

use graphgas_energies::Totals;
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use crate::model::Model;
use crate::proposals::{Draw, Proposal};
use crate::random::{ACCEPTANCE, LEVELS, Stream, below};

/// The most steps whose random numbers are drawn together, for a small graph and for a large one.
pub(crate) const BATCH: usize = 64;
const LONG_BATCH: usize = 256;
/// From this N + M on, a graph outgrows the inner caches and prefetching pays.
pub(crate) const LARGE: u32 = 40_000;
/// The steps by which each stage of prefetching leads the next.
const STRETCH: usize = 8;

/// A chain's graph, with the caches and the running totals that its energy keeps.
pub(crate) struct State {
    pub tracked: TrackedGraph,
    pub totals: Totals,
    pub stays_connected: bool,
}

impl State {
    /// Whether the graph after the move is one of the ensemble.
    #[inline(always)]
    pub(crate) fn allows(&self, step: &Move) -> bool {
        !self.stays_connected
            || self.tracked.most_vertices_after(&{ *step }) == self.tracked.graph().node_count()
    }
}

/// The distribution that a chain samples.
pub(crate) trait Target {
    /// ln(weight before `step` / weight after it).
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64;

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

    /// Told that the move last costed has been made.
    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {}

    /// Told that a step is over, whatever came of it.
    #[inline(always)]
    fn stepped(&mut self) {}
}

/// The weight exp(-βE).
pub(crate) struct Boltzmann<'a> {
    pub energy: &'a Model<'a>,
    pub beta: f64,
}

impl Target for Boltzmann<'_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        self.energy.is_inlined()
    }

    fn sees_only_degrees(&self) -> bool {
        self.is_inlined()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        self.beta * self.energy.change_along(graph, step, totals)
    }
}

/// Attempts `steps` moves of one kind, and returns how many were accepted.
pub(crate) fn run_steps(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    if state.tracked.graph().node_count() + state.tracked.graph().edge_count() < LARGE {
        return in_batches::<BATCH>(steps, |draws| {
            draw_batch(state.tracked.graph(), proposal.ranges(state.tracked.graph()), rng, draws);
            run_draws(state, proposal, target, rng, draws)
        });
    }
    in_batches::<LONG_BATCH>(steps, |draws| {
        draw_batch(state.tracked.graph(), proposal.ranges(state.tracked.graph()), rng, draws);
        let stretch = |index: usize| draws.chunks(STRETCH).nth(index).unwrap_or_default();
        let turn = |lead: usize| {
            let [ahead @ .., due] = [0, 1, 2, 3, 4].map(|lag| stretch(lead.wrapping_sub(lag)));
            prefetch(&state.tracked, proposal, ahead);
            run_draws(state, proposal, target, rng, due)
        };
        (0..draws.len().div_ceil(STRETCH) + 4).map(turn).sum()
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
fn run_draws(
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    if is_bare(&state.tracked, target) {
        attempt::<true>(state, proposal, target, rng, draws)
    } else {
        attempt::<false>(state, proposal, target, rng, draws)
    }
}

#[inline(always)]
fn is_bare(tracked: &TrackedGraph, target: &impl Target) -> bool {
    tracked.tracking() == Tracking::NOTHING && target.is_inlined()
}

#[inline(never)]
fn attempt<const BARE: bool>(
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
            let cost = target.cost(&state.tracked, &step, &mut state.totals);
            let cost = proposal.with_hastings(cost, state.tracked.graph(), &step);
            if acceptance.accepts(cost, draw.level, rng)
                && target.admits(&state.tracked, &step)
                && (BARE || state.allows(&step))
            {
                let State { tracked, totals, .. } = state;
                tracked.apply(&step);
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

#[inline(never)]
fn draw_batch(graph: &Graph, (first, second): (u32, u32), rng: &mut Stream, draws: &mut [Draw]) {
    // A local copy stays in registers.
    let mut local = rng.clone();
    let slots = graph.edge_count().max(1);
    // With room to spare in one word, a draw is seldom rejected.
    if u128::from(slots) * u128::from(LEVELS) * u128::from(first) * u128::from(second) < 1 << 58 {
        draws.fill_with(|| {
            let [slot, a, b, level] = below(&mut local, [slots, first, second, LEVELS]);
            Draw { slot, level, choices: (a, b) }
        });
    } else {
        for draw in draws {
            let [slot, level] = below(&mut local, [slots, LEVELS]);
            *draw = Draw { slot, level, choices: below(&mut local, [first, second]).into() };
        }
    }
    *rng = local;
}

/// Asks for the memory of four coming stretches, the farthest first, each one indirection deeper than
/// the one before. Their cache misses then overlap with the steps in between.
#[inline(never)]
fn prefetch(tracked: &TrackedGraph, proposal: &impl Proposal, [slots, sites @ ..]: [&[Draw]; 4]) {
    slots.iter().for_each(|draw| tracked.prefetch_slot(draw.slot));
    prefetch_sites::<0>(tracked, proposal, sites[0]);
    if tracked.tracking().includes(Tracking::COMPONENTS) {
        prefetch_sites::<1>(tracked, proposal, sites[1]);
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
