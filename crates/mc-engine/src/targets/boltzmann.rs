//! The weight exp(-βE), and simpler forms of it for common energies. They agree with it to the bit.

use graphgas_energies::{Hamiltonian, Screen, Totals};
use graphgas_graph_core::{Graph, Move, TrackedGraph, Vectors};

use crate::base::random::{ACCEPTANCE, Stream};
use crate::ensemble::model::Model;
use crate::kernel::draws::Draw;
use crate::kernel::metropolis::{Proposal, State, Target, attempt, is_bare, run_plainly};

pub(crate) struct Boltzmann<'a> {
    energy: &'a Model<'a>,
    beta: f64,
    screen: Option<Screen>,
    /// The recent blind moves to vacant sites that were made, less those that were not. While most are, each is first tried with a bound.
    ease: f64,
    rewarded_cycles: Option<u32>,
}

/// The moves that that count remembers.
const RECENT: f64 = 64.0;

impl<'a> Boltzmann<'a> {
    pub(crate) fn new(energy: &'a Model<'a>, beta: f64) -> Self {
        let rewarded_cycles = energy.formula().and_then(Hamiltonian::rewarded_cycles);
        Self { energy, beta, screen: None, ease: 0.0, rewarded_cycles }
    }

    /// With bounds for so many steps from this graph on, if the energy has some and they pay.
    pub(crate) fn screened(mut self, graph: &Graph, steps: u64) -> Self {
        if steps >= u64::from(graph.node_count() / 4).max(1024) {
            self.renew_screen(graph);
        }
        self
    }

    /// Takes blind relocations under an energy that reads only neighbours. Where it can, it leaves
    /// those that are sure to be made to a loop of their own.
    #[inline(never)]
    fn relocate(
        &mut self,
        state: &mut State,
        blind: &mut impl Proposal,
        vectors: Vectors,
        rng: &mut Stream,
        draws: &[Draw],
    ) -> u64 {
        let is_easy = self.ease > 0.0
            && (self.rewarded_cycles.is_some() || self.screen.is_some())
            && state.tracked.has_only_short_rows();
        let (mut accepted, mut left) = (0, draws);
        while !left.is_empty() {
            let (made, rest) = if is_easy {
                self.while_sure(&mut state.tracked, vectors, left)
            } else {
                (0, left)
            };
            let next;
            (next, left) = rest.split_at(if is_easy { rest.len().min(1) } else { rest.len() });
            accepted += made
                + if next.is_empty() {
                    0
                } else {
                    self.relocate_plainly(state, blind, vectors, rng, next)
                };
        }
        let size = state.tracked.graph().size();
        let vacant = draws.len() as f64 * (1.0 - f64::from(size.edges()) / size.sites() as f64);
        self.ease = (self.ease + 2.0 * accepted as f64 - vacant).clamp(-RECENT, RECENT);
        accepted
    }

    #[inline(always)]
    fn relocate_plainly(
        &mut self,
        state: &mut State,
        blind: &mut impl Proposal,
        vectors: Vectors,
        rng: &mut Stream,
        draws: &[Draw],
    ) -> u64 {
        match self.triangular(vectors) {
            Some(mut target) => attempt_by(vectors, state, blind, &mut target, rng, draws),
            None => attempt_by(vectors, state, blind, &mut Linking(self, vectors), rng, draws),
        }
    }

    #[inline(always)]
    fn triangular(&self, vectors: Vectors) -> Option<Triangular<'a>> {
        let energy = self.energy.formula()?;
        Some(Triangular { energy, each: energy.of_triangle()?, beta: self.beta, vectors })
    }

    #[inline(always)]
    fn while_sure<'d>(
        &self,
        tracked: &mut TrackedGraph,
        vectors: Vectors,
        draws: &'d [Draw],
    ) -> (u64, &'d [Draw]) {
        let (acceptance, beta) = (&*ACCEPTANCE, self.beta);
        let read = |draw: &Draw| (draw.slot, draw.choices.into());
        let is_sure = |draw: &Draw, change: f64| acceptance.is_sure(beta * change, draw.level);
        if let Some(screen) = &self.screen {
            let is_sure = |draw: &Draw, degrees| {
                screen.at_most_by(degrees).is_some_and(|it| is_sure(draw, it))
            };
            return vectors.enable(
                #[inline(always)]
                move || tracked.relocate_while_sure::<_, 0>(vectors, draws, read, is_sure),
            );
        }
        // An edge that leaves no such cycle loses nothing that it does not get back.
        let rises = self.energy.formula().map_or(&[][..], Hamiltonian::rises_of_degrees);
        let sum = |[a, b]: [u32; 2]| Some(rises.get(a as usize)? + rises.get(b as usize)?);
        let is_sure = |draw: &Draw, [rising, falling]: [[u32; 2]; 2]| {
            rises.is_empty()
                || sum(rising)
                    .zip(sum(falling))
                    .is_some_and(|(gain, loss)| is_sure(draw, gain - loss))
        };
        if self.rewarded_cycles == Some(4) {
            return vectors.enable(
                #[inline(always)]
                move || tracked.relocate_while_sure::<_, 4>(vectors, draws, read, is_sure),
            );
        }
        vectors.enable(
            #[inline(always)]
            move || tracked.relocate_while_sure::<_, 3>(vectors, draws, read, is_sure),
        )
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
    fn cost_of_swap(
        &mut self,
        graph: &TrackedGraph,
        ends: [u32; 4],
        totals: &mut Totals,
    ) -> Option<f64> {
        Some(self.beta * self.energy.formula()?.change_of_swap(graph, ends, totals)?)
    }

    #[inline(always)]
    fn cost_at_most(&mut self, graph: &TrackedGraph, step: &Move) -> Option<f64> {
        let change = self.screen.as_ref()?.at_most(graph.graph(), step);
        if change.is_none() {
            self.renew_screen(graph.graph());
        }
        Some(self.beta * change?)
    }

    #[inline(always)]
    fn run_draws<P: Proposal>(
        &mut self,
        state: &mut State,
        proposal: &mut P,
        rng: &mut Stream,
        draws: &[Draw],
    ) -> u64 {
        let Some(energy) = self.energy.formula().filter(|_| !state.stays_connected) else {
            return run_plainly(state, proposal, self, rng, draws);
        };
        let (beta, rises) = (self.beta, energy.rises_of_degrees());
        let vectors = Vectors::detect().filter(|_| state.tracked.has_only_neighbours());
        match vectors {
            Some(vectors) if P::IS_BLIND => self.relocate(state, proposal, vectors, rng, draws),
            Some(vectors) if let Some(mut target) = self.triangular(vectors) => {
                attempt_by(vectors, state, proposal, &mut target, rng, draws)
            }
            _ if P::IS_BLIND
                && is_bare(&state.tracked, self)
                && !rises.is_empty()
                && state.tracked.graph().space().is_undirected() =>
            {
                let (mut accepted, mut left) = (0, draws);
                loop {
                    let (made, rest) = while_clear(&mut state.tracked, (rises, beta), left);
                    let Some((close, later)) = rest.split_at_checked(1) else {
                        return accepted + made;
                    };
                    accepted += made + run_plainly(state, proposal, self, rng, close);
                    left = later;
                }
            }
            _ => run_plainly(state, proposal, self, rng, draws),
        }
    }
}

/// The general loop, compiled with vector instructions.
#[inline(always)]
fn attempt_by(
    vectors: Vectors,
    state: &mut State,
    proposal: &mut impl Proposal,
    target: &mut impl Target,
    rng: &mut Stream,
    draws: &[Draw],
) -> u64 {
    vectors.enable(
        #[inline(always)]
        move || attempt::<false>(state, proposal, target, rng, draws),
    )
}

/// Blind relocations under a sum over degrees, up to a draw whose level does not settle the test.
#[inline(never)]
fn while_clear<'a>(
    tracked: &mut TrackedGraph,
    rises_and_beta: (&[f64], f64),
    draws: &'a [Draw],
) -> (u64, &'a [Draw]) {
    let acceptance = &*ACCEPTANCE;
    let read = |draw: &Draw| (draw.slot, draw.choices.into(), acceptance.bracket(draw.level));
    tracked.relocate_by_degrees(rises_and_beta, draws, read)
}

/// For any energy that reads only neighbours. Their lists are changed inline.
struct Linking<'a, 'b>(&'a mut Boltzmann<'b>, Vectors);

impl Target for Linking<'_, '_> {
    #[inline(always)]
    fn is_inlined(&self) -> bool {
        false
    }

    #[inline(always)]
    fn cost(&mut self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        self.0.cost(graph, step, totals)
    }

    #[inline(always)]
    fn cost_at_most(&mut self, graph: &TrackedGraph, step: &Move) -> Option<f64> {
        match self.0.energy.formula().filter(|it| self.0.ease > 0.0 && it.rewards_edges()) {
            Some(energy) => Some(self.0.beta * energy.change_at_most(graph, step)?),
            None => self.0.cost_at_most(graph, step),
        }
    }

    #[inline(always)]
    fn apply(&self, graph: &mut TrackedGraph, step: &Move) {
        graph.apply_by(self.1, step);
    }
}

/// For triangles and a sum over degrees. They are counted inline too.
struct Triangular<'a> {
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

#[cfg(test)]
mod tests {
    use graphgas_energies::Formula;
    use graphgas_graph_core::Size;

    use super::*;
    use crate::base::random::{Purpose, stream};
    use crate::ensemble::cell::Cell;
    use crate::kernel::metropolis::run_steps;
    use crate::moves::plain::Relocate;
    use crate::targets::confined::Confined;

    /// Runs `Boltzmann` with all its shortcuts beside the general loop, and gives the share accepted.
    fn assert_same_steps(formula: &str, [nodes, edges]: [u64; 2], beta: f64) -> f64 {
        let size = Size::new(nodes, edges).unwrap();
        let energy = formula.parse::<Formula>().unwrap().tabulate(size).unwrap();
        let (model, everything) = (&Model::of(&energy), Cell::default());
        let [(mut one, mut rng), (mut other, mut twin)] = [(); 2].map(|()| {
            let mut rng = stream(1, Purpose::Chain, [0, 0]);
            let tracked = TrackedGraph::new(Graph::random(size, &mut rng), model.tracking());
            (State::new(tracked), rng)
        });
        let quick = &mut Boltzmann::new(model, beta).screened(one.tracked.graph(), 100_003);
        assert_eq!(quick.screen.is_some(), formula.contains("k[1]"));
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

    #[test]
    fn the_inlined_degrees_take_the_steps_of_the_general_loop() {
        for (size, beta) in [([8, 12], 0.3), ([500, 125], 0.2), ([12_000, 40_000], 0.05)] {
            assert!((0.001..0.99).contains(&assert_same_steps("-sum(k^2)/2", size, beta)));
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
            for size in [[300, 500], [700, 1200]] {
                assert!((0.001..0.99).contains(&assert_same_steps(formula, size, beta)));
            }
        }
    }

    /// The last two rise and fall, or punish, and so must not be bounded in that way.
    #[test]
    fn moves_that_pass_without_their_reward_are_those_that_pass_with_it() {
        for formula in [
            "-triangles",
            "-gwesp(0.5) + sum(k^2)/9",
            "-edge_sum(3+t^2)/9",
            "-squares/9",
            "-edge_sum(t==1)",
            "3*triangles",
        ] {
            for size in [[60, 120], [700, 1200], [700, 3600]] {
                assert!(assert_same_steps(formula, size, 0.7) > 0.01, "{formula}");
            }
        }
    }
}
