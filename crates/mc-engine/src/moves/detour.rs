//! A walk of swaps that may leave the ensemble, and counts only if it comes back.
//!
//! Single swaps do not join all the graphs that have given numbers of mutual pairs, or all that are connected: any
//! swap cuts a directed ring in two. A walk among all the graphs with their degrees does. Its steps are Metropolis's, under
//! a penalty that is 0 throughout the ensemble, so it is as likely to lead from one graph of that to another as back.

use graphgas_graph_core::{Edge, Graph};
use rand::RngExt;

use super::compound;
use crate::base::random::{ACCEPTANCE, LEVELS, Stream, below};
use crate::kernel::metropolis::{State, Target};

/// A walk has so many steps, and twice as many again and again with the second chance.
const SHORTEST: u32 = 4;
const DOUBLING: f64 = 0.3;

/// A graph with other sites in a few slots.
#[derive(Clone)]
struct Walk<'a> {
    graph: &'a Graph,
    changed: Vec<(usize, Edge)>,
    /// The vertices whose number of mutual pairs is off, and by how many.
    errors: Vec<(u32, i32)>,
}

impl Walk<'_> {
    fn at(&self, slot: usize) -> Edge {
        self.changed.iter().find(|it| it.0 == slot).map_or(self.graph.edges()[slot], |it| it.1)
    }

    fn contains(&self, site: Edge) -> bool {
        self.changed.iter().any(|it| it.1 == site)
            || self.graph.slot_of(site).is_some_and(|it| self.at(it) == site)
    }

    fn count(&mut self, site: Edge, by: i32) {
        let space = self.graph.space();
        if space.is_directed() && self.contains(space.reversed(site)) {
            for vertex in space.vertices(site) {
                match self.errors.iter_mut().find(|it| it.0 == vertex) {
                    Some(error) => error.1 += by,
                    None => self.errors.push((vertex, by)),
                }
            }
        }
    }

    fn defects(&self) -> f64 {
        self.errors.iter().map(|it| it.1.abs()).sum::<i32>().into()
    }

    /// The same with the heads of two slots exchanged.
    fn swapped(&self, slots: [usize; 2]) -> Option<Self> {
        let [[a, b], [c, d]] = slots.map(|slot| self.at(slot).ends());
        let sites = [Edge::new(a, d)?, Edge::new(c, b)?];
        let is_vacant = |site: Edge| self.graph.space().has(site) && !self.contains(site);
        let mut next = sites.into_iter().all(is_vacant).then(|| self.clone())?;
        for (slot, site) in slots.into_iter().zip(sites) {
            next.count(next.at(slot), -1);
            next.changed.retain(|it| it.0 != slot);
            next.changed.push((slot, site));
            next.count(site, 1);
        }
        Some(next)
    }
}

/// Makes one attempt, in a directed or two-mode graph that has an edge.
pub(crate) fn attempt(state: &mut State, target: &mut impl Target, rng: &mut Stream) -> Option<()> {
    let (graph, mut length) = (state.tracked.graph(), SHORTEST);
    while length < u32::MAX / 2 && rng.random_bool(DOUBLING) {
        length *= 2;
    }
    // A swap makes defects in pairs, in up to M² ways, and mends them in one.
    let penalty =
        f64::from(state.keeps_mutual) * rng.random::<f64>() * f64::from(graph.edge_count()).ln()
            / 2.0;
    let mut walk = Walk { graph, changed: Vec::new(), errors: Vec::new() };
    for _ in 0..length {
        let (slots, [level]) = (below(rng, [graph.edge_count(); 2]), below(rng, [LEVELS]));
        let next = walk.swapped(slots.map(|slot| slot as usize));
        let passes = |next: &Walk<'_>| {
            ACCEPTANCE.accepts(penalty * (next.defects() - walk.defects()), level, rng)
        };
        walk = next.filter(passes).unwrap_or(walk);
    }
    if state.keeps_mutual && walk.defects() > 0.0 {
        return None;
    }
    let emptied =
        walk.changed.iter().map(|it| it.0).filter(|&slot| !walk.contains(graph.edges()[slot]));
    let filled = walk.changed.iter().map(|it| it.1).filter(|&site| !graph.contains(site));
    let relocations = Vec::from_iter(emptied.zip(filled));
    compound::attempt(state, target, (&relocations, 0.0), |_| true, rng)
}
