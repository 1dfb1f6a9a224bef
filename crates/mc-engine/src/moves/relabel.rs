//! Two vertices trade all their neighbours.
//!
//! Under an energy with attributes it matters which vertex is the hub, or is in the clique. Single moves
//! cannot change that without melting it.

use std::ops::{Index, Range};

use graphgas_graph_core::Graph;
use rand::RngExt;

use super::compound;
use crate::base::random::Stream;
use crate::ensemble::margins::is_answered;
use crate::kernel::metropolis::{State, Target};

/// The slots of the edges at each vertex, in rising order.
struct Arms {
    slots: Vec<usize>,
    ranges: Vec<Range<usize>>,
}

impl Arms {
    fn new(graph: &Graph) -> Self {
        let mut start = 0;
        let empty = |&degree: &u32| {
            start += degree as usize;
            start - degree as usize..start - degree as usize
        };
        let mut ranges = Vec::from_iter(graph.vertex_degrees().iter().map(empty));
        let mut slots = vec![0; 2 * graph.edges().len()];
        for (slot, tie) in graph.ties().enumerate() {
            for vertex in tie {
                slots[ranges[vertex as usize].end] = slot;
                ranges[vertex as usize].end += 1;
            }
        }
        Self { slots, ranges }
    }

    /// After a trade, in which each of the two has got as many edges as the other had.
    fn renew(&mut self, graph: &Graph, pair: [u32; 2]) {
        let mut slots = [&self[pair[0]], &self[pair[1]]].concat();
        slots.sort_unstable();
        slots.dedup();
        self.ranges.swap(pair[0] as usize, pair[1] as usize);
        for vertex in pair {
            let is_own =
                |&&slot: &&usize| graph.space().vertices(graph.edges()[slot]).contains(&vertex);
            let places = self.slots[self.ranges[vertex as usize].clone()].iter_mut();
            places.zip(slots.iter().filter(is_own)).for_each(|(place, &slot)| *place = slot);
        }
    }
}

impl Index<u32> for Arms {
    type Output = [usize];

    fn index(&self, vertex: u32) -> &[usize] {
        &self.slots[self.ranges[vertex as usize].clone()]
    }
}

/// Makes as many attempts as cost about `steps` steps. One vertex is the end of a random edge and the other
/// is any, so the way back has the same chance.
pub(crate) fn run(
    state: &mut State,
    (classes, keeps_degrees): (&[u32], bool),
    target: &mut impl Target,
    rng: &mut Stream,
    steps: u64,
) {
    let graph = state.tracked.graph();
    let (space, nodes, ends) = (graph.space(), graph.node_count(), 2 * graph.edges().len());
    let mut arms = Arms::new(graph);
    // No trade changes the degrees as a set, so their number does not depend on where they lead.
    let squares: u64 = graph.vertex_degrees().iter().map(|&degree| u64::from(degree).pow(2)).sum();
    for _ in 0..(steps * ends as u64).div_ceil(4 * (squares + ends as u64).max(1)) {
        let (graph, end) = (state.tracked.graph(), rng.random_range(0..ends));
        let pair = [space.vertices(graph.edges()[end / 2])[end % 2], rng.random_range(0..nodes)];
        let differ = |value: &dyn Fn(u32) -> usize| value(pair[0]) != value(pair[1]);
        let degree = |end: u32| graph.degrees()[end as usize] as usize;
        let answered = |vertex: u32| {
            arms[vertex].iter().filter(|&&slot| is_answered(graph, graph.edges()[slot])).count()
        };
        if !differ(&|vertex| classes[vertex as usize] as usize)
            || differ(&|vertex| space.is_of_second_mode(vertex).into())
            || (keeps_degrees && (differ(&degree) || differ(&|vertex| degree(space.head(vertex)))))
            || (state.keeps_mutual && differ(&answered))
        {
            continue;
        }
        let handed = |[from, to]: [u32; 2]| {
            let site = move |&slot: &usize| {
                let tie = space.vertices(graph.edges()[slot]);
                let [a, b] = tie.map(|it| if it == from || it == to { it ^ from ^ to } else { it });
                // An arc between the two is reversed, and only by its source.
                Some((
                    slot,
                    space.site(a, b).filter(|&site| tie != [to, from] && !graph.contains(site))?,
                ))
            };
            arms[from].iter().filter_map(site)
        };
        let relocations: Vec<_> = handed(pair).chain(handed([pair[1], pair[0]])).collect();
        if compound::attempt(state, target, (&relocations, 0.0), |_| true, rng).is_some() {
            arms.renew(state.tracked.graph(), pair);
        }
    }
}
