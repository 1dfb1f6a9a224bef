//! Curveball trades (Strona and others, 2014), in global rounds (Carstens and others, 2018).
//!
//! The rows of a table are paired at random, and each two deal out anew the entries that they do not share. Where a
//! table is dense or nested, most swaps fail on an entry that is there already, and a trade passes over those. It has
//! no test, so it serves where all graphs with the degrees weigh the same.

use graphgas_graph_core::{Edge, Graph, TrackedGraph};
use rand::seq::SliceRandom;

use crate::base::random::{Stream, below};

/// Trades beat swaps where more than this share of the sites that those aim at is taken.
const CROWDED: f64 = 0.25;
/// A round takes as long as this many swaps for each edge, and so does listing the rows and storing them again.
const ROUND: f64 = 0.4;
const SET_UP: f64 = 1.0;

/// Whether trades are the better way. It depends on the degrees alone. O(N).
pub(crate) fn are_quicker(graph: &Graph) -> bool {
    let (space, edges) = (graph.space(), f64::from(graph.edge_count()));
    let squares = |ends: std::ops::Range<u32>| {
        ends.map(|end| f64::from(graph.degrees()[end as usize]).powi(2)).sum::<f64>()
    };
    squares(space.tails()) * squares(space.heads()) > CROWDED * edges.powi(3)
}

/// The rounds that take as long as so many swaps.
pub(crate) fn rounds_in(graph: &Graph, steps: u64) -> u64 {
    ((steps as f64 / f64::from(graph.edge_count()) - SET_UP) / ROUND) as u64
}

/// Makes so many rounds in a directed or two-mode graph without caches, and returns the edges that have moved.
pub(crate) fn run(tracked: &mut TrackedGraph, rng: &mut Stream, rounds: u64) -> u64 {
    let (graph, space) = (tracked.graph(), tracked.graph().space());
    // Rows are those of the side with fewer ends, as they are longer.
    let side = usize::from(space.sides()[1] < space.sides()[0]);
    let mut rows = Vec::from_iter([space.tails(), space.heads()][side].clone());
    let mut starts = vec![0; space.ends() as usize + 1];
    for end in 0..space.ends() as usize {
        starts[end + 1] = starts[end]
            + graph.degrees()[end] as usize
                * usize::from((end as u32 >= space.heads().start) == (side == 1));
    }
    let (mut entries, mut next) = (vec![0; graph.edges().len()], starts.clone());
    for ends in graph.edges().iter().map(|edge| edge.ends()) {
        entries[next[ends[side] as usize]] = ends[1 - side];
        next[ends[side] as usize] += 1;
    }

    let (mut marks, mut pool) = (vec![0_u8; space.ends() as usize], vec![0; entries.len() + 1]);
    let mut moved = 0;
    for _ in 0..rounds {
        rows.shuffle(rng);
        for &pair in rows.as_chunks::<2>().0 {
            let [first, second] = pair.map(|row| starts[row as usize]..starts[row as usize + 1]);
            // An entry that is marked twice stays: one of both rows, or an arc between their vertices.
            let own_heads =
                pair.map(|row| space.head(row)).into_iter().filter(|_| space.is_directed());
            let all = || entries[first.clone()].iter().chain(&entries[second.clone()]).copied();
            all().chain(own_heads.clone()).for_each(|entry| marks[entry as usize] += 1);
            let (mut pooled, mut kept) = (0, [first.start, second.start]);
            for (row, kept) in [first.clone(), second.clone()].into_iter().zip(&mut kept) {
                for place in row {
                    let entry = entries[place];
                    let stays = marks[entry as usize] > 1;
                    (entries[*kept], pool[pooled]) = (entry, entry);
                    (*kept, pooled) = (*kept + usize::from(stays), pooled + usize::from(!stays));
                }
            }
            let shared = entries[first.start..kept[0]].iter().chain(&pool[..pooled]).copied();
            shared.chain(own_heads).for_each(|entry| marks[entry as usize] = 0);

            let [few, many] = match first.end - kept[0] <= second.end - kept[1] {
                true => [kept[0]..first.end, kept[1]..second.end],
                false => [kept[1]..second.end, kept[0]..first.end],
            };
            for place in 0..few.len() {
                pool.swap(place, place + below(rng, [(pooled - place) as u32])[0] as usize);
            }
            moved += (2 * few.len() * many.len() / pooled.max(1)) as u64;
            entries[many].copy_from_slice(&pool[few.len()..pooled]);
            entries[few.clone()].copy_from_slice(&pool[..few.len()]);
        }
    }
    let row = |end: u32| {
        entries[starts[end as usize]..starts[end as usize + 1]].iter().map(move |&it| (end, it))
    };
    tracked.refill((0..space.ends()).flat_map(row).filter_map(|(a, b)| Edge::new(a, b)));
    moved
}
