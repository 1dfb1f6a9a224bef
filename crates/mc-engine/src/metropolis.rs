//! The one Metropolis-Hastings loop, generic over the proposal and the target distribution.

use std::hint::black_box;

use graphgas_energies::Energy;
use graphgas_graph_core::{Graph, Move, TrackedGraph};

use crate::proposals::{Draw, Proposal};
use crate::random::{ACCEPTANCE, LEVELS, Stream, pair_below};

/// The most steps whose random numbers are drawn together.
pub(crate) const BATCH: usize = 64;
/// From this N + M on, a graph outgrows the inner caches and reading ahead pays.
const READ_AHEAD_FROM: u32 = 40_000;

/// The distribution that a chain samples.
pub(crate) trait Target {
    /// ln(weight before `step` / weight after it).
    fn cost(&mut self, graph: &TrackedGraph, step: &Move) -> f64;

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
    fn cost(&mut self, graph: &TrackedGraph, step: &Move) -> f64 {
        self.beta * self.energy.change(graph, step)
    }
}

/// Attempts one move for each element of `draws`, and returns how many were accepted.
#[inline(never)]
pub(crate) fn run_batch(
    tracked: &mut TrackedGraph,
    proposal: &impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &mut [Draw],
) -> u64 {
    draw_batch(tracked.graph(), proposal.ranges(tracked.graph()), rng, draws);
    if tracked.graph().node_count() + tracked.graph().edge_count() >= READ_AHEAD_FROM {
        read_ahead(tracked.graph(), proposal, draws);
    }
    let acceptance = &*ACCEPTANCE;
    let mut accepted = 0;
    for &draw in draws.iter() {
        if let Some(step) = proposal.propose(tracked.graph(), draw, rng) {
            let cost = proposal.with_hastings(target.cost(tracked, &step), tracked.graph(), &step);
            if acceptance.accepts(cost, draw.level, rng) {
                tracked.apply(&step);
                target.moved(tracked.graph(), &step);
                accepted += 1;
            }
        }
        target.stepped();
    }
    accepted
}

#[inline(never)]
fn draw_batch(graph: &Graph, ranges: (u32, u32), rng: &mut Stream, draws: &mut [Draw]) {
    // A local copy stays in registers.
    let mut local = rng.clone();
    let slots = graph.edge_count().max(1);
    for draw in draws {
        let (slot, level) = pair_below(&mut local, slots, LEVELS);
        *draw = Draw { slot, level, choices: pair_below(&mut local, ranges.0, ranges.1) };
    }
    *rng = local;
}

/// Reads what the batch will need in short loops free of unpredictable branches, so that its cache
/// misses overlap in place of following one another.
#[inline(never)]
fn read_ahead(graph: &Graph, proposal: &impl Proposal, draws: &[Draw]) {
    let leaving = || draws.iter().filter_map(|draw| graph.edges().get(draw.slot as usize));
    let arriving = draws.iter().filter_map(|&draw| proposal.site(graph, draw));
    black_box(leaving().fold(0, |all, edge| all ^ edge.ends()[0]));
    black_box(arriving.fold(0, |all, edge| all ^ graph.touch(edge)));
    black_box(leaving().fold(0, |all, &edge| all ^ graph.touch(edge)));
}
