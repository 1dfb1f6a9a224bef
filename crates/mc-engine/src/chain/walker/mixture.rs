//! Which kind of proposal a chain takes for each block of steps.

use graphgas_energies::Family;
use graphgas_graph_core::Tracking;
use rand::Rng;

use super::Walker;
use crate::kernel::metropolis::{Target, run_steps};
use crate::moves::homophily::Homophilous;
use crate::moves::plain::{Diffuse, Relocate};
use crate::moves::shares::{
    ADDING, CHORDING, DIFFUSING, FOCUSED, HOMOPHILOUS, HUB_AWARE, JUMPING, LIFTED, PAIRING,
    REVERSING, SHEDDING, SQUARING, SWAPPING, triadic_and_rearranging,
};
use crate::moves::shed::{Landing, Shed};
use crate::moves::swap::{needs_no_test, run_closures, run_swaps, sweep};
use crate::moves::triads::{Closure, Triadic};
use crate::moves::{pairs, trades};
use crate::settings::Moves;

impl Walker<'_> {
    /// Attempts `steps` moves under any target, in blocks. Each block takes one kind of proposal, by
    /// a draw that does not depend on the graph.
    pub(crate) fn run(&mut self, target: &mut impl Target, steps: u64) -> u64 {
        self.prepare_for(steps);
        let (space, (traded, mut accepted)) = (self.graph().space(), self.trade(target, steps));
        let (triadic, rearranging) = triadic_and_rearranging(self.is_lean, self.exchange.is_some());
        let sees_triangles = self.moves == Moves::Auto
            && (self.energy.tracking() | self.also_sees).includes(Tracking::COMMON_NEIGHBOURS);
        let is_lifted = self.moves == Moves::Auto && !self.is_lean;
        let sees_more_than_edges = self.also_sees.includes(Tracking::TOTALS)
            || (self.energy.tracking() != Tracking::NOTHING
                && !self.energy.formula().is_some_and(|it| it.is_dyadic()));
        let sees_squares =
            self.energy.formula().is_some_and(|it| it.ingredients().contains(&Family::Other));
        let is_along = self.moves == Moves::Auto && self.also_sees != Tracking::NOTHING;
        let diffuses = is_along && self.also_sees.includes(Tracking::COMPONENTS);
        let Self {
            state,
            rng,
            moves,
            hub_aware,
            focused,
            exchange,
            classes,
            block,
            keeps_degrees,
            ..
        } = self;
        // Components gain nothing from one busy vertex.
        let by_components = state.tracked.tracking().includes(Tracking::COMPONENTS);
        let sees_pairs = *moves == Moves::Auto
            && space.is_directed()
            && sees_more_than_edges
            && !state.keeps_mutual;
        let closure = |word: u64| match SQUARING.is_drawn(word) {
            _ if sees_pairs && (PAIRING.is_drawn(word) || !sees_triangles) => {
                if REVERSING.is_drawn(word) && !*keeps_degrees {
                    Closure::Reversal
                } else {
                    Closure::Mutual
                }
            }
            _ if space.modes().is_some() => Closure::Square,
            true if *keeps_degrees && sees_squares && space.is_undirected() => Closure::Square,
            _ => Closure::Triangle,
        };
        let mut left = steps - traded;
        while left > 0 {
            let steps = left.min(*block);
            left -= steps;
            let word = rng.next_u64();
            // Aiming at a hub and counting kin cost O(N + M).
            let is_long = 4 * steps >= *block;
            let focuses = !by_components && is_long && FOCUSED.is_drawn(word);
            let closes = (sees_triangles || sees_pairs) && triadic.is_drawn(word);
            let sheds = space.is_undirected() && SHEDDING.is_drawn(word);
            accepted += match (&mut *exchange, *moves) {
                _ if *keeps_degrees && closes => {
                    run_closures(state, target, rng, (closure(word), steps))
                }
                (_, Moves::Swap) => run_swaps(state, target, rng, steps),
                _ if *keeps_degrees => run_swaps(state, target, rng, steps),
                // Another move in the place of one that has too few edges would break the balance.
                _ if is_along && !diffuses && SWAPPING.is_drawn(word) => match () {
                    () if state.tracked.graph().edge_count() < 2 => 0,
                    () if closes && space.is_undirected() => {
                        run_closures(state, target, rng, (Closure::Triangle, steps))
                    }
                    () => run_swaps(state, target, rng, steps),
                },
                _ if diffuses && (DIFFUSING.is_drawn(word) || sheds) => {
                    let landing = match () {
                        () if DIFFUSING.is_drawn(word) => Landing::Diffuse,
                        () if CHORDING.is_drawn(word) => Landing::Chord,
                        () => Landing::Relocate,
                    };
                    match (state.tracked.graph().edge_count(), sheds) {
                        (0, _) => 0,
                        (_, true) => run_steps(state, &mut Shed::new(landing), target, rng, steps),
                        (_, false) => run_steps(state, &mut Diffuse, target, rng, steps),
                    }
                }
                _ if closes
                    && is_lifted
                    && closure(word) == Closure::Mutual
                    && JUMPING.is_drawn(word) =>
                {
                    pairs::run(state, target, rng, steps)
                }
                (exchange, _) if closes => {
                    let triadic = &mut Triadic::new(
                        state.tracked.graph(),
                        closure(word),
                        exchange.as_mut(),
                        rng,
                    );
                    run_steps(state, triadic, target, rng, steps)
                }
                (Some(exchange), _) if !rearranging.is_drawn(word) => {
                    match classes.as_mut().filter(|_| is_long && HOMOPHILOUS.is_drawn(word)) {
                        Some(classes) => {
                            let parts = (classes, exchange);
                            let homophilous =
                                &mut Homophilous::new(&state.tracked, parts, sees_triangles, rng);
                            run_steps(state, homophilous, target, rng, steps)
                        }
                        None => {
                            let adds =
                                (is_lifted && LIFTED.is_drawn(word)).then(|| ADDING.is_drawn(word));
                            run_steps(state, exchange.facing(adds), target, rng, steps)
                        }
                    }
                }
                _ if state.tracked.graph().edge_count() == 0 => 0,
                (_, Moves::Auto) if focuses => {
                    focused.aim(state.tracked.graph(), rng);
                    run_steps(state, focused, target, rng, steps)
                }
                (_, Moves::Auto) if HUB_AWARE.is_drawn(word) => {
                    run_steps(state, hub_aware, target, rng, steps)
                }
                (_, Moves::Auto | Moves::Relocate) => {
                    run_steps(state, &mut Relocate, target, rng, steps)
                }
                (_, Moves::Diffuse) => run_steps(state, &mut Diffuse, target, rng, steps),
            };
        }
        accepted
    }

    /// Where swaps need no test, spends the `steps` on sweeps, or most of them on trades if those are quicker. It returns the steps
    /// that it has spent, and the swaps that they were worth. The rest reverse the triangles, which trades never do.
    fn trade(&mut self, target: &impl Target, steps: u64) -> (u64, u64) {
        let is_sided = !self.graph().space().is_undirected();
        let is_long =
            2 * steps >= u64::from(self.graph().edge_count()) && self.graph().edge_count() > 1;
        if !(is_sided && is_long && self.keeps_degrees && needs_no_test(&self.state, target)) {
            return (0, 0);
        } else if self.moves != Moves::Auto || !trades::are_quicker(self.graph()) {
            return (steps, sweep(&mut self.state.tracked, &mut self.rng, steps));
        }
        let spent = if self.graph().space().is_directed() { steps - steps / 8 } else { steps };
        match trades::rounds_in(self.graph(), spent) {
            0 => (0, 0),
            rounds => (
                spent,
                (trades::run(&mut self.state.tracked, &mut self.rng, rounds) / 2).min(spent),
            ),
        }
    }
}
