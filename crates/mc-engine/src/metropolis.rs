//! The one Metropolis-Hastings loop, generic over the proposal and the target distribution.

use graphgas_energies::{Hamiltonian, Screen, Totals};
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking, Vectors};

use crate::model::Model;
use crate::proposals::{Draw, Proposal};
use crate::random::{ACCEPTANCE, LEVELS, Stream, below};

/// The most steps whose random numbers are drawn together, for a small graph and for a large one.
pub(crate) const BATCH: usize = 64;
const LONG_BATCH: usize = 256;
/// From this N + M on, a graph outgrows the inner caches and prefetching pays.
pub(crate) const LARGE: u32 = 40_000;
/// The steps by which each stage of prefetching leads the next. A burst of requests would stall the
/// processor, so only the lightest steps have theirs made together.
const LEAD: usize = 4;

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

    /// A bound on the cost that is much quicker to get. It is asked of every move, and one that passes the
    /// test with it is made without being costed.
    #[inline(always)]
    fn cost_at_most(&mut self, _graph: &Graph, _step: &Move) -> Option<f64> {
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

    /// The same target with its kernels inlined, if it has such a form.
    #[inline(always)]
    fn as_triangular(&self) -> Option<Triangular<'_>> {
        None
    }

    /// Makes a move.
    #[inline(always)]
    fn apply(&self, graph: &mut TrackedGraph, step: &Move) {
        graph.apply(step);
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
    energy: &'a Model<'a>,
    beta: f64,
    screen: Option<Screen>,
}

impl<'a> Boltzmann<'a> {
    pub(crate) fn new(energy: &'a Model<'a>, beta: f64) -> Self {
        Self { energy, beta, screen: None }
    }

    /// With bounds for so many steps from this graph on, if the energy has some and they pay.
    pub(crate) fn screened(mut self, graph: &Graph, steps: u64) -> Self {
        if steps >= u64::from(graph.node_count() / 4).max(1024) {
            self.renew_screen(graph);
        }
        self
    }

    #[cold]
    fn renew_screen(&mut self, graph: &Graph) {
        self.screen = self.energy.formula().and_then(|formula| formula.screen(graph));
    }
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

    #[inline(always)]
    fn cost_at_most(&mut self, graph: &Graph, step: &Move) -> Option<f64> {
        let change = self.screen.as_ref()?.at_most(graph, step);
        if change.is_none() {
            self.renew_screen(graph);
        }
        Some(self.beta * change?)
    }

    #[inline(always)]
    fn as_triangular(&self) -> Option<Triangular<'_>> {
        let (energy, beta) = (self.energy.formula()?, self.beta);
        Some(Triangular { energy, each: energy.of_triangle()?, beta, vectors: Vectors::detect()? })
    }
}

/// The same to the bit, for triangles and a sum over degrees.
pub(crate) struct Triangular<'a> {
    energy: &'a Hamiltonian,
    each: f64,
    beta: f64,
    vectors: Vectors,
}

impl Target for Triangular<'_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        false
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, _totals: &mut Totals) -> f64 {
        let of_triangles = self.each * graph.triangle_change_by(self.vectors, step) as f64;
        self.beta * (self.energy.change_of_degrees(graph.graph(), step) + of_triangles)
    }

    #[inline(always)]
    fn apply(&self, graph: &mut TrackedGraph, step: &Move) {
        graph.apply_by(self.vectors, step);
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
    let stride = if is_bare(&state.tracked, target) { LEAD } else { 1 };
    in_batches::<LONG_BATCH>(steps, |draws| {
        draw_batch(state.tracked.graph(), proposal.ranges(state.tracked.graph()), rng, draws);
        let stretch = |end: usize| {
            draws.get(end.wrapping_sub(stride)..end.min(draws.len())).unwrap_or_default()
        };
        let turn = |end: usize| {
            let [ahead @ .., due] =
                [0, 1, 2, 3, 4].map(|lag| stretch(end.wrapping_sub(lag * LEAD)));
            prefetch(&state.tracked, proposal, ahead);
            run_draws(state, proposal, target, rng, due)
        };
        (stride..draws.len() + stride + 4 * LEAD).step_by(stride).map(turn).sum()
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
        return attempt_apart::<true>(state, proposal, target, rng, draws);
    }
    match target.as_triangular().filter(|_| state.tracked.has_only_neighbours()) {
        Some(target) => attempt_with_vectors(state, proposal, target, rng, draws),
        None => attempt_apart::<false>(state, proposal, target, rng, draws),
    }
}

#[inline(always)]
fn attempt_with_vectors(
    state: &mut State,
    proposal: &mut impl Proposal,
    mut target: Triangular<'_>,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    target.vectors.enable(
        #[inline(always)]
        move || attempt::<false>(state, proposal, &mut target, rng, draws),
    )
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
fn is_bare(tracked: &TrackedGraph, target: &impl Target) -> bool {
    tracked.tracking() == Tracking::NOTHING && target.is_inlined()
}

#[inline(always)]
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
            let graph = state.tracked.graph();
            let bound = if BARE { None } else { target.cost_at_most(graph, &step) };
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

#[cfg(test)]
mod tests {
    use graphgas_energies::Formula;
    use graphgas_graph_core::Size;

    use super::*;
    use crate::cell::Cell;
    use crate::confined::Confined;
    use crate::proposals::Relocate;
    use crate::random::{Purpose, stream};

    /// Runs `Boltzmann` with all its shortcuts beside the general loop, and gives the share accepted.
    fn assert_same_steps(formula: &str, [nodes, edges]: [u64; 2], beta: f64) -> f64 {
        let size = Size::new(nodes, edges).unwrap();
        let energy = formula.parse::<Formula>().unwrap().tabulate(size).unwrap();
        let (model, everything) = (&Model::of(&energy), Cell::default());
        let [(mut one, mut rng), (mut other, mut twin)] = [(); 2].map(|()| {
            let mut rng = stream(1, Purpose::Chain, [0, 0]);
            let tracked = TrackedGraph::new(Graph::random(size, &mut rng), model.tracking());
            (State { tracked, totals: Totals::default(), stays_connected: false }, rng)
        });
        let quick = &mut Boltzmann::new(model, beta).screened(one.tracked.graph(), 100_003);
        assert_eq!(quick.screen.is_some(), formula.contains("edge_sum"));
        let general = &mut Confined::new(model, beta, &everything, 0.0);
        let accepted = run_steps(&mut one, &mut Relocate, quick, &mut rng, 100_003);
        assert_eq!(accepted, run_steps(&mut other, &mut Relocate, general, &mut twin, 100_003));
        assert_eq!(one.tracked.graph().edges(), other.tracked.graph().edges());
        accepted as f64 / 100_003.0
    }

    #[test]
    fn the_inlined_triangles_take_the_steps_of_the_general_loop() {
        for size in [[60, 600], [700, 1200], [700, 5000], [12_000, 40_000]] {
            let accepted = assert_same_steps("-3*triangles - sum(k^2)/40", size, 0.7);
            assert!((0.001..0.99997).contains(&accepted));
        }
    }

    /// Under the last energy hubs grow past the ceiling.
    #[test]
    fn moves_that_pass_by_a_bound_are_those_that_pass_by_their_cost() {
        for (formula, beta) in [
            ("-edge_sum(k[1]*k[2])", 0.003),
            ("edge_sum(abs(k[1]-k[2])) + sum(k^2)", 0.05),
            ("-edge_sum(sqrt(k[1]+k[2])) - sum(k^2)", 0.1),
        ] {
            assert!((0.001..0.99).contains(&assert_same_steps(formula, [300, 500], beta)));
        }
    }
}
