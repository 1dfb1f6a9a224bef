//! Two vertices trade all their neighbours.
//!
//! Under an energy with attributes it matters which vertex is the hub, or is in the clique. Single moves
//! cannot change that without melting it.

use rand::RngExt;

use super::compound;
use crate::base::random::Stream;
use crate::ensemble::margins::is_answered;
use crate::kernel::metropolis::{State, Target};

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
    let mut arms = vec![Vec::new(); nodes as usize];
    for (slot, tie) in graph.ties().enumerate() {
        tie.into_iter().for_each(|end| arms[end as usize].push(slot));
    }
    // No trade changes the degrees as a set, so their number does not depend on where they lead.
    let squares: u64 = graph.vertex_degrees().iter().map(|&degree| u64::from(degree).pow(2)).sum();
    for _ in 0..(steps * ends as u64).div_ceil(4 * (squares + ends as u64).max(1)) {
        let (graph, end) = (state.tracked.graph(), rng.random_range(0..ends));
        let pair = [space.vertices(graph.edges()[end / 2])[end % 2], rng.random_range(0..nodes)];
        let differ = |value: &dyn Fn(u32) -> usize| value(pair[0]) != value(pair[1]);
        let degree = |end: u32| graph.degrees()[end as usize] as usize;
        let answered = |vertex: u32| {
            arms[vertex as usize]
                .iter()
                .filter(|&&slot| is_answered(graph, graph.edges()[slot]))
                .count()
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
            arms[from as usize].iter().filter_map(site)
        };
        let relocations: Vec<_> = handed(pair).chain(handed([pair[1], pair[0]])).collect();
        if compound::attempt(state, target, (&relocations, 0.0), |_| true, rng).is_some() {
            let mut slots = pair.map(|vertex| std::mem::take(&mut arms[vertex as usize])).concat();
            slots.sort_unstable();
            slots.dedup();
            for vertex in pair {
                let edges = state.tracked.graph().edges();
                arms[vertex as usize] = slots
                    .iter()
                    .copied()
                    .filter(|&slot| space.vertices(edges[slot]).contains(&vertex))
                    .collect();
            }
        }
    }
}
