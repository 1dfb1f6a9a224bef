//! The distances between vertices.

use super::census::Census;
use super::sweeps::Sweeps;

/// Sweeps pass over all edges for each distance. Past this one, following the fronts is quicker.
const DEEPEST_SWEEP: usize = 64;

/// The ordered pairs at the distances 1, 2, …, from one in every `stride` vertices. O(NM) at worst, and a few times
/// O(NM/256) in a small world.
pub(crate) fn pairs_by_distance(graph: &Census<'_>, stride: usize) -> Vec<u64> {
    let degrees = &graph.graph().degrees()[..graph.graph().node_count() as usize];
    let sources: Vec<u32> =
        (0..).zip(degrees).filter(|(_, k)| **k > 0).map(|(v, _)| v).step_by(stride).collect();
    let (nodes, edges) = (degrees.len(), graph.graph().edges());
    // With fewer edges, most searches end at once.
    if 3 * edges.len() >= 2 * nodes && !graph.graph().space().is_directed() {
        let mut sweeps = Sweeps::default();
        if sweeps.count(nodes, edges, &[(1, &sources)], |pairs, _| pairs.len() < DEEPEST_SWEEP) {
            return sweeps.into_pairs();
        }
    }
    along_fronts(graph, &sources)
}

/// Breadth first from 64 sources at once, with a bit for each.
fn along_fronts(graph: &Census<'_>, sources: &[u32]) -> Vec<u64> {
    let nodes = graph.graph().node_count() as usize;
    let (mut seen, mut arriving) = (vec![0_u64; nodes], vec![0_u64; nodes]);
    let (mut front, mut reached, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    for batch in sources.chunks(64) {
        seen.fill(0);
        front.extend(batch.iter().enumerate().map(|(bit, &source)| (source, 1_u64 << bit)));
        front.iter().for_each(|&(source, bit)| seen[source as usize] = bit);
        for distance in 0.. {
            for (vertex, searches) in front.drain(..) {
                for &next in graph.neighbours(vertex) {
                    let new = searches & !seen[next as usize];
                    reached.extend((new != 0 && arriving[next as usize] == 0).then_some(next));
                    seen[next as usize] |= new;
                    arriving[next as usize] |= new;
                }
            }
            if reached.is_empty() {
                break;
            }
            front.extend(reached.drain(..).map(|v| (v, std::mem::take(&mut arriving[v as usize]))));
            pairs.resize(pairs.len().max(distance + 1), 0);
            pairs[distance] +=
                front.iter().map(|(_, bits)| u64::from(bits.count_ones())).sum::<u64>();
        }
    }
    pairs
}
