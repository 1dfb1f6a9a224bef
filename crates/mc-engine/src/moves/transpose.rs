//! Tails become heads: every arc is reversed, or the two modes trade their parts.
//!
//! An in-star and an out-star can have the same energy, the same k_max and the same s_max. They are then one phase, and
//! no small move leads from one to the other.

use graphgas_graph_core::{Edge, Graph};
use rand::seq::index::sample;

use super::compound;
use crate::base::counting::ln_factorial;
use crate::base::random::Stream;
use crate::kernel::metropolis::{State, Target};

/// A graph is lopsided if Σk² over its tails and that over its heads differ by this share of their sum.
const LOPSIDED: f64 = 0.25;

/// The ends of each side that have an edge, if the move is worth trying. It is so after the move too. O(N).
pub(crate) fn active_ends(graph: &Graph) -> Option<[Vec<u32>; 2]> {
    let space = Some(graph.space()).filter(|space| !space.is_undirected())?;
    let degree = |end: u32| graph.degrees()[end as usize];
    let sides = [space.tails(), space.heads()];
    let [sent, received] =
        sides.clone().map(|ends| ends.map(|end| f64::from(degree(end)).powi(2)).sum::<f64>());
    if (sent - received).abs() <= LOPSIDED * (sent + received) {
        return None;
    }
    let active = sides.map(|ends| Vec::from_iter(ends.filter(|&end| degree(end) > 0)));
    (0..2).all(|side| active[side].len() <= space.sides()[1 - side] as usize).then_some(active)
}

/// Makes one attempt. Between two modes, the vertices that have edges take random places in the other.
pub(crate) fn attempt(state: &mut State, target: &mut impl Target, rng: &mut Stream) -> Option<()> {
    let (graph, space) = (state.tracked.graph(), state.tracked.graph().space());
    let (active, mut images, mut cost) = (active_ends(graph)?, vec![0; space.ends() as usize], 0.0);
    let ln_placings = |places: usize, ends: usize| {
        ln_factorial(places as f64) - ln_factorial((places - ends) as f64)
    };
    for (side, ends) in active.iter().enumerate().filter(|_| !space.is_directed()) {
        let (own, other) =
            (space.sides()[side] as usize, [space.heads(), space.tails()][side].clone());
        for (&end, place) in ends.iter().zip(sample(rng, other.len(), ends.len())) {
            images[end as usize] = other.start + place as u32;
        }
        cost += ln_placings(own, ends.len()) - ln_placings(other.len(), ends.len());
    }
    let image = |&site: &Edge| match space.is_directed() {
        true => Some(space.reversed(site)),
        false => Edge::new(images[site.ends()[0] as usize], images[site.ends()[1] as usize]),
    };
    let next = Graph::from_sites(space, graph.edges().iter().filter_map(image)).ok()?;
    compound::attempt_whole(state, target, (&next, cost), rng)
}
