//! Two groups of vertices trade places. A group has one value of one attribute.
//!
//! An order that sits in one group may weigh as much in another. The two copies have the same E, M, k_max and s_max, so they are one
//! phase, and no small move leads from one to the other.

use std::cmp::Ordering;

use graphgas_graph_core::Graph;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::compound;
use crate::base::random::{Stream, below};
use crate::ensemble::model::Model;
use crate::kernel::metropolis::{State, Target};

/// Makes one attempt, with the groups of two random vertices by a random attribute. Members get random partners that are like
/// them in the other attributes, as far as there are any. No choice depends on the graph, and the same partners lead back.
pub(crate) fn attempt(
    state: &mut State,
    (energy, keeps_degrees): (&Model<'_>, bool),
    target: &mut impl Target,
    rng: &mut Stream,
) -> Option<()> {
    let (graph, space) = (state.tracked.graph(), state.tracked.graph().space());
    let classes = energy.vertex_classes().filter(|_| !state.keeps_mutual)?;
    // Of an energy that is no formula, only the classes are known.
    let table = energy.formula().map_or(&[][..], |it| it.attributes_of_classes());
    let row = |vertex: u32| table.get(classes[vertex as usize] as usize).map_or(&[][..], |it| it);
    let column = rng.random_range(0..row(0).len().max(1));
    let value =
        |vertex: u32| row(vertex).get(column).copied().unwrap_or(classes[vertex as usize].into());
    let values = Some(below(rng, [space.nodes(); 2]).map(value)).filter(|[a, b]| a != b)?;

    let fixed = |vertex: u32| {
        let degrees = [vertex, space.head(vertex)].map(|end| graph.degrees()[end as usize]);
        (space.is_of_second_mode(vertex), keeps_degrees.then_some(degrees))
    };
    let others = |vertex: u32| row(vertex).iter().enumerate().filter(|it| it.0 != column);
    let by_fixed = |a: u32, b: u32| fixed(a).cmp(&fixed(b));
    let by_all =
        |a, b| by_fixed(a, b).then(others(a).partial_cmp(others(b)).unwrap_or(Ordering::Equal));
    let groups = values.map(|own| {
        let mut members = Vec::from_iter((0..space.nodes()).filter(|&it| value(it) == own));
        members.shuffle(rng);
        members.sort_by(|&a, &b| by_all(a, b));
        members
    });
    let mut places = Vec::from_iter(0..space.nodes());
    let unlike = pair_off(groups, &by_all, &mut places);
    pair_off(unlike, &by_fixed, &mut places);

    let ties = graph.ties().map(|tie| tie.map(|vertex| places[vertex as usize]).into());
    let next = Graph::from_ties(space, ties).ok()?;
    compound::attempt_whole(state, target, (&next, 0.0), rng)
}

/// Swaps the `places` of the members of two sorted lists that are equal in their order, and gives the rest.
fn pair_off(
    lists: [Vec<u32>; 2],
    order: &dyn Fn(u32, u32) -> Ordering,
    places: &mut [u32],
) -> [Vec<u32>; 2] {
    let ([mut first, mut second], mut rest) =
        (lists.map(|it| it.into_iter().peekable()), [Vec::new(), Vec::new()]);
    while let (Some(&a), Some(&b)) = (first.peek(), second.peek()) {
        match order(a, b) {
            Ordering::Less => rest[0].extend(first.next()),
            Ordering::Greater => rest[1].extend(second.next()),
            Ordering::Equal => {
                places.swap(a as usize, b as usize);
                _ = (first.next(), second.next());
            }
        }
    }
    rest[0].extend(first);
    rest[1].extend(second);
    rest
}
