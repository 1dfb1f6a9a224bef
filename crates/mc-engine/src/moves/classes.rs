//! Two classes of vertices trade places.
//!
//! An order that sits in one class may weigh as much in another. The two copies have the same E, M, k_max and s_max, so they are one
//! phase, and no small move leads from one to the other.

use graphgas_graph_core::Graph;
use rand::seq::SliceRandom;

use super::compound;
use crate::base::random::{Stream, below};
use crate::kernel::metropolis::{State, Target};

/// Makes one attempt, with the classes of two random vertices. Each member of the smaller gets a random partner in the larger.
/// No choice depends on the graph, and the same partners lead back.
pub(crate) fn attempt(
    state: &mut State,
    (classes, keeps_degrees): (&[u32], bool),
    target: &mut impl Target,
    rng: &mut Stream,
) -> Option<()> {
    let (graph, space) = (state.tracked.graph(), state.tracked.graph().space());
    let kind = |vertex: u32| (classes[vertex as usize], space.is_of_second_mode(vertex));
    let kinds = below(rng, [space.nodes(); 2]).map(kind);
    if kinds[0].0 == kinds[1].0 || kinds[0].1 != kinds[1].1 || state.keeps_mutual {
        return None;
    }
    let degrees = |vertex: u32| [vertex, space.head(vertex)].map(|it| graph.degrees()[it as usize]);
    let [first, second] = kinds.map(|own| {
        let mut members = Vec::from_iter((0..space.nodes()).filter(|&it| kind(it) == own));
        members.shuffle(rng);
        members.sort_by_key(|&it| keeps_degrees.then(|| degrees(it)));
        members
    });
    let mut places = Vec::from_iter(0..space.nodes());
    for (a, b) in first.into_iter().zip(second) {
        if !keeps_degrees || degrees(a) == degrees(b) {
            places.swap(a as usize, b as usize);
        }
    }
    let ties = graph.ties().map(|tie| tie.map(|vertex| places[vertex as usize]).into());
    let next = Graph::from_ties(space, ties).ok()?;
    compound::attempt_whole(state, target, (&next, 0.0), rng)
}
