//! A cyclic group that acts on the vertices. A graph that it maps to itself is a union of orbits of pairs, so there are
//! far fewer such graphs, and many of the best are among them.

use graphgas_graph_core::{Edge, Space};
use graphgas_mc_engine::random::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

/// The chance that a random group leaves no vertex of the largest class in a short cycle, and that it leaves one more
/// after each.
const NONE_SHORT: f64 = 0.4;
const ONE_MORE_SHORT: f64 = 0.8;

/// The lengths of the cycles of the group's generator.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CycleType {
    pub order: u32,
    /// For each class of vertices, those that are shorter than the order, and so divide it.
    short: Vec<Vec<u32>>,
}

fn divisors(number: u32) -> Vec<u32> {
    let low = (1..=number.isqrt()).filter(|&divisor| number.is_multiple_of(divisor));
    let mut all = Vec::from_iter(low.flat_map(|divisor| [divisor, number / divisor]));
    all.sort_unstable();
    all.dedup();
    all
}

impl CycleType {
    pub(crate) const TRIVIAL: Self = Self { order: 1, short: Vec::new() };

    /// A random one with few short cycles, of the `order` if one is given. It is trivial if no class has room for it.
    pub(crate) fn draw(classes: &[Vec<u32>], order: Option<u32>, rng: &mut Stream) -> Self {
        let sizes = Vec::from_iter(classes.iter().map(|class| class.len() as u32));
        let largest = sizes.iter().copied().max().unwrap_or(0);
        let mut spare = u32::from(!rng.random_bool(NONE_SHORT));
        while spare > 0 && rng.random_bool(ONE_MORE_SHORT) {
            spare += 1;
        }
        let moved = largest - spare.min(largest / 2);
        let order = order.or_else(|| divisors(moved).get(1..)?.choose(rng).copied());
        let Some(order) = order.filter(|&order| order <= largest) else { return Self::TRIVIAL };
        let lengths = divisors(order);
        let mut split = |size: u32| {
            let full = (if size == largest { moved.max(order) } else { size }) / order;
            let (mut left, mut short) = (size - full * order, Vec::new());
            while left > 0 {
                let fitting = &lengths[..lengths.partition_point(|&it| it <= left && it < order)];
                // Each length is half as likely as the next longer one.
                let skipped = rng.random::<u32>().trailing_zeros() as usize % fitting.len();
                short.push(fitting[fitting.len() - 1 - skipped]);
                left -= short[short.len() - 1];
            }
            short.sort_unstable();
            short
        };
        Self { order, short: sizes.iter().map(|&size| split(size)).collect() }
    }
}

/// The group on the ends of some vertices.
#[derive(Debug, Clone)]
pub(crate) struct Cyclic {
    pub order: u32,
    /// The image of each vertex under the generator.
    next: Vec<u32>,
    /// The cycle of each vertex.
    cycle_of: Vec<u32>,
    pub cycles: Vec<Vec<u32>>,
}

impl Cyclic {
    pub(crate) fn new(kind: &CycleType, classes: &[Vec<u32>], space: Space) -> Self {
        let mut cycles = Vec::new();
        for (index, class) in classes.iter().enumerate() {
            let mut rest = &class[..];
            for &length in kind.short.get(index).into_iter().flatten() {
                cycles.extend(rest.split_off(..length as usize).map(<[u32]>::to_vec));
            }
            cycles.extend(rest.chunks(kind.order as usize).map(<[u32]>::to_vec));
        }
        if space.is_directed() {
            let heads =
                cycles.iter().map(|cycle| Vec::from_iter(cycle.iter().map(|&it| space.head(it))));
            cycles.append(&mut heads.collect());
        }
        let (mut next, mut cycle_of) =
            (vec![0; space.ends() as usize], vec![0; space.ends() as usize]);
        for (number, cycle) in (0..).zip(&cycles) {
            for (&vertex, &image) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                (next[vertex as usize], cycle_of[vertex as usize]) = (image, number);
            }
        }
        Self { order: kind.order, next, cycle_of, cycles }
    }

    /// The vertices that the group takes one to.
    pub(crate) fn cycle(&self, vertex: u32) -> &[u32] {
        &self.cycles[self.cycle_of[vertex as usize] as usize]
    }

    /// The pairs that it takes one to, beginning with that.
    #[inline]
    pub(crate) fn orbit(&self, first: Edge) -> impl Iterator<Item = Edge> {
        std::iter::successors(Some(first), move |edge| {
            let [a, b] = edge.ends().map(|end| self.next[end as usize]);
            Edge::new(a, b).filter(|&image| image != first)
        })
    }
}

#[cfg(test)]
mod tests {
    use graphgas_mc_engine::random::of_search;

    use super::*;

    #[test]
    fn cycles_divide_the_order_and_stay_within_their_classes() {
        let classes =
            [Vec::from_iter((0..50).filter(|it| it % 5 != 0)), Vec::from_iter((0..50).step_by(5))];
        let rng = &mut of_search(1, 0);
        for order in [None, Some(6), Some(40)].into_iter().cycle().take(300) {
            let kind = CycleType::draw(&classes, order, rng);
            assert!(order.is_none_or(|order| order == kind.order) && kind.order > 1);
            let group = Cyclic::new(
                &kind,
                &classes,
                Space::undirected(classes.concat().len() as u64).unwrap(),
            );
            assert!(group.cycles.iter().any(|cycle| cycle.len() == kind.order as usize));
            for vertex in 0..50 {
                assert!(kind.order.is_multiple_of(group.cycle(vertex).len() as u32));
                let [own, image] =
                    [vertex, group.next[vertex as usize]].map(|it| it.is_multiple_of(5));
                assert_eq!(own, image);
            }
        }
        assert_eq!(CycleType::draw(&classes, Some(41), rng), CycleType::TRIVIAL);
    }
}
