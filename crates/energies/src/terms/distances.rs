//! `mean_distance` and `diameter`, over the pairs of vertices that a path joins.

use std::sync::Arc;

use crate::call::{Call, Meaning};
use crate::error::Fault;
use crate::syntax::Maker;
use crate::{Census, Term};

pub(super) fn read_mean(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Partial(|undefined| Arc::new(MeanDistance { undefined })))
}

pub(super) fn read_diameter(call: &Call<'_>) -> Result<Meaning, Fault> {
    call.is_slow(Maker::Ready(Arc::new(Diameter)))
}

#[derive(Debug)]
struct MeanDistance {
    /// The value without edges.
    undefined: f64,
}

impl Term for MeanDistance {
    fn value(&self, graph: &Census<'_>) -> f64 {
        let (mut pairs, mut total) = (0.0, 0.0);
        for (distance, count) in (1_u32..).zip(pairs_by_distance(graph)) {
            pairs += count as f64;
            total += count as f64 * f64::from(distance);
        }
        if pairs == 0.0 { self.undefined } else { total / pairs }
    }

    fn of_complete(&self, _nodes: f64) -> Option<f64> {
        Some(1.0)
    }
}

#[derive(Debug)]
struct Diameter;

impl Term for Diameter {
    fn value(&self, graph: &Census<'_>) -> f64 {
        pairs_by_distance(graph).len() as f64
    }

    fn of_complete(&self, _nodes: f64) -> Option<f64> {
        Some(1.0)
    }
}

/// The ordered pairs at the distances 1, 2, …. It searches breadth first from 64 vertices at once,
/// with a bit for each. O(NM) at worst, and a few times O(NM/64) in a small world.
fn pairs_by_distance(graph: &Census<'_>) -> Vec<u64> {
    let degrees = graph.graph().degrees();
    let sources: Vec<u32> = (0..).zip(degrees).filter(|(_, k)| **k > 0).map(|(v, _)| v).collect();
    let (mut seen, mut arriving) = (vec![0_u64; degrees.len()], vec![0_u64; degrees.len()]);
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
