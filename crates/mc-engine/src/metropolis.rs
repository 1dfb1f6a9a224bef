//! The one Metropolis-Hastings loop, generic over the proposal and the target distribution.

use std::hint::black_box;

use graphgas_energies::Energy;
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use crate::proposals::{Draw, Proposal};
use crate::random::{ACCEPTANCE, LEVELS, Stream, below};

/// The most steps whose random numbers are drawn together.
pub(crate) const BATCH: u64 = 64;
/// From this N + M on, a graph outgrows the inner caches and reading ahead pays.
const READ_AHEAD_FROM: u32 = 40_000;

/// The distribution that a chain samples.
pub(crate) trait Target {
    /// ln(weight before `step` / weight after it).
    fn cost(&mut self, graph: &TrackedGraph, step: &Move) -> f64;

    /// The caches that the energy behind it reads.
    fn tracking(&self) -> Tracking;

    /// Told that the move last costed has been made.
    #[inline(always)]
    fn moved(&mut self, _graph: &Graph, _step: &Move) {}

    /// Told that a step is over, whatever came of it.
    #[inline(always)]
    fn stepped(&mut self) {}
}

/// The weight exp(-βE).
pub(crate) struct Boltzmann<'a, E: ?Sized> {
    pub energy: &'a E,
    pub beta: f64,
}

impl<E: Energy + ?Sized> Target for Boltzmann<'_, E> {
    #[inline(always)]
    fn tracking(&self) -> Tracking {
        self.energy.tracking()
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move) -> f64 {
        self.beta * self.energy.change(graph, step)
    }
}

/// Attempts `steps` moves of one kind, and returns how many were accepted.
pub(crate) fn run_steps(
    tracked: &mut TrackedGraph,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) -> u64 {
    let mut draws = [Draw::default(); BATCH as usize];
    let lengths = (0..steps).step_by(BATCH as usize).map(|done| (steps - done).min(BATCH) as usize);
    lengths.map(|length| run_batch(tracked, proposal, target, rng, &mut draws[..length])).sum()
}

fn run_batch(
    tracked: &mut TrackedGraph,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &mut [Draw],
) -> u64 {
    draw_batch(tracked.graph(), proposal.ranges(tracked.graph()), rng, draws);
    if tracked.graph().node_count() + tracked.graph().edge_count() >= READ_AHEAD_FROM {
        read_ahead(tracked, proposal, draws);
    }
    if is_bare(tracked, target) {
        attempt::<true>(tracked, proposal, target, rng, draws)
    } else {
        attempt::<false>(tracked, proposal, target, rng, draws)
    }
}

#[inline(always)]
fn is_bare(tracked: &TrackedGraph, target: &impl Target) -> bool {
    tracked.tracking() == Tracking::NOTHING && target.tracking() == Tracking::NOTHING
}

#[inline(never)]
fn attempt<const BARE: bool>(
    tracked: &mut TrackedGraph,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    let acceptance = &*ACCEPTANCE;
    let mut accepted = 0;
    for &draw in draws {
        // Knowing this, the compiler drops every call into the caches, and with them the spills.
        assert!(!BARE || is_bare(tracked, target));
        if let Some(step) = proposal.propose(tracked.graph(), draw, rng) {
            let cost = proposal.with_hastings(target.cost(tracked, &step), tracked.graph(), &step);
            if acceptance.accepts(cost, draw.level, rng) {
                tracked.apply(&step);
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
        draws.fill_with(|| {
            let [slot, level] = below(&mut local, [slots, LEVELS]);
            Draw { slot, level, choices: below(&mut local, [first, second]).into() }
        });
    }
    *rng = local;
}

/// Reads what the batch will need in short loops free of unpredictable branches, so that its cache
/// misses overlap in place of following one another.
#[inline(never)]
fn read_ahead(tracked: &TrackedGraph, proposal: &impl Proposal, draws: &[Draw]) {
    let graph = tracked.graph();
    let leaving = || draws.iter().filter_map(|draw| graph.edges().get(draw.slot as usize));
    let arriving = draws.iter().filter_map(|&draw| proposal.site(graph, draw));
    black_box(leaving().fold(0, |all, edge| all ^ edge.ends()[0]));
    black_box(arriving.fold(0, |all, edge| all ^ tracked.touch(edge)));
    black_box(leaving().fold(0, |all, &edge| all ^ tracked.touch(edge)));
}
