//! The plain way: every offer is made and tested.

use graphgas_graph_core::{Edge, Graph, Move};
use graphgas_mc_engine::random::{ACCEPTANCE, LEVELS, Stream, below};
use rand::RngExt;
use rand_distr::Poisson;

use super::{Law, Walker, Watcher, bulk, flip, hop};
use crate::base::error::Outcome;
use crate::base::process::Kinetics;

/// What is known of the cost of classes fades over so many offers for each vertex and edge, so they are tried again.
const MEMORY: f64 = 200.0;

pub(super) fn advance(
    walker: &mut Walker,
    law: &Law<'_>,
    horizon: f64,
    most: u64,
    watcher: Watcher<'_>,
) -> Outcome<bool> {
    let size = walker.graph().size();
    let (rate, length) = (law.offers(size), law.piece(size).min(most.max(1)));
    let end = (walker.time + length as f64 / rate).min(horizon);
    // The offers of a stretch of time are a Poisson number.
    let count = match horizon.is_finite() {
        true => Poisson::new((rate * (horizon - walker.time)).min(length as f64))
            .map_or(0.0, |law| walker.rng.sample(law)) as u64,
        false => length,
    };
    let (made, moves, is_stopped) = walker.offer(law, count, watcher)?;
    walker.time = if is_stopped { walker.time + made as f64 / rate } else { end };
    walker.pace.offers_per_move = made as f64 / (moves + 1) as f64;
    walker.pace.cost_by_classes /= 1.0 + made as f64 / (MEMORY * bulk(size) as f64);
    Ok(is_stopped)
}

impl Walker {
    /// Makes up to so many offers, off the clock. It gives how many it made, how many passed, and whether the watcher
    /// stopped it.
    pub(crate) fn offer(
        &mut self,
        law: &Law<'_>,
        count: u64,
        watcher: Watcher<'_>,
    ) -> Outcome<(u64, u64, bool)> {
        match law.kinetics {
            Kinetics::Relocate => self.offer_by(law, count, watcher, |graph, slot, rng| {
                graph.relocation(slot, pair(graph, rng))
            }),
            Kinetics::Diffuse => self.offer_by(law, count, watcher, diffusion),
            Kinetics::Flip(_) => {
                self.offer_by(law, count, watcher, |graph, _, rng| flip(graph, pair(graph, rng)))
            }
        }
    }

    #[inline(always)]
    fn offer_by(
        &mut self,
        law: &Law<'_>,
        count: u64,
        watcher: Watcher<'_>,
        propose: impl Fn(&Graph, usize, &mut Stream) -> Option<Move>,
    ) -> Outcome<(u64, u64, bool)> {
        let (slots, acceptance) = (self.graph().edge_count().max(1), &*ACCEPTANCE);
        let (mut made, mut moves, mut last, mut is_stopped) = (0, 0, 0, false);
        while made < count && !is_stopped {
            made += 1;
            let [slot, level] = below(&mut self.rng, [slots, LEVELS]);
            let Some(step) = propose(self.tracked.graph(), slot as usize, &mut self.rng) else {
                continue;
            };
            let cost = self.cost(law, &step)?;
            if acceptance.accepts(cost, level, &mut self.rng) {
                (moves, last, is_stopped) = (moves + 1, made, self.make(&step, watcher));
            }
        }
        self.work += made;
        self.pace.idle += made - last;
        Ok((made, moves, is_stopped))
    }
}

/// Any of the sites.
#[inline(always)]
fn pair(graph: &Graph, rng: &mut Stream) -> Edge {
    let (space, [tails, heads]) = (graph.space(), graph.space().sides());
    let has_loops = space.modes().is_none();
    let [a, b] = below(rng, [tails, heads - u32::from(has_loops)]);
    space.drawn([a, b + u32::from(has_loops && b >= a)]).expect("the ends differ")
}

#[inline(always)]
fn diffusion(graph: &Graph, slot: usize, rng: &mut Stream) -> Option<Move> {
    let site = *graph.edges().get(slot)?;
    let [a, b] = graph.space().vertices(site);
    let [kept, other] = below(rng, [2, (graph.node_count() - 2).max(1)]);
    let other =
        [a.min(b), a.max(b)].into_iter().fold(other, |other, end| other + u32::from(other >= end));
    graph.relocation(slot, hop(graph.space(), site, (kept as usize, other))?)
}
