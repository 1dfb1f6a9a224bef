//! The numbers c(n, m) of connected labelled graphs with n vertices and m edges.
//!
//! Mark one of the m edges and delete it. Either the graph stays connected, or the edge was a bridge
//! between two parts:
//!
//! m c(n, m) = (C(n,2) - m + 1) c(n, m-1) + ½ Σ C(n,i) i (n-i) c(i, a) c(n-i, m-1-a).
//!
//! All terms are positive. For r = n c / n! the last sum is a plain convolution.

use graphgas_graph_core::Size;
use rayon::prelude::*;

use super::row::{Bounds, Row};
use super::weight::Weight;

/// For each number of edges up to M, c(n, m)/n! by n.
pub(super) fn rows(size: Size, bounds: Bounds) -> Vec<Row> {
    let edges = size.edges() as usize;
    // `rooted[cycles][n]` is r for n vertices and m = n - 1 + cycles edges.
    let mut rooted: Vec<Vec<Weight>> = Vec::new();
    for cycles in 0..=edges {
        let layer = layer(&rooted, (edges + 1 - cycles).min(bounds.nodes));
        // At fixed m, each further cycle costs a vertex and gains less than the one before.
        let hopeless = |(n, &weight): (usize, &Weight)| {
            (1..=cycles).any(|fewer| {
                let rival = rooted[cycles - fewer].get(n + fewer);
                rival
                    .is_some_and(|&rival| bounds.is_negligible(weight.scaled(1024.0), rival, fewer))
            })
        };
        if layer.iter().enumerate().skip(1).all(hopeless) {
            break;
        }
        rooted.push(layer);
    }
    let row = |m: usize| {
        let first = (m + 2).saturating_sub(rooted.len()).max(1);
        let entry = |n: usize| rooted[m + 1 - n][n].scaled((n as f64).recip());
        Row { first, weights: (first..=(m + 1).min(bounds.nodes)).map(entry).collect() }
            .trimmed(bounds)
    };
    (0..=edges).map(row).collect()
}

/// r for up to `vertices` vertices and one more cycle than the `earlier` layers have.
fn layer(earlier: &[Vec<Weight>], vertices: usize) -> Vec<Weight> {
    let cycles = earlier.len();
    let convolve = |a: &[Weight], b: &[Weight], n: usize| {
        Weight::dot::<false>(a[1..n].iter().zip(b[1..n].iter().rev()))
    };
    let edges_fit = |n: usize| n - 1 + cycles <= n * (n - 1) / 2;
    // Bridges with cycles on both sides need only the earlier layers.
    let cyclic_sides =
        |n: usize| {
            let splits =
                (1..=cycles / 2).filter(|_| n > 0 && edges_fit(n)).map(|left| {
                    convolve(&earlier[left], &earlier[cycles - left], n)
                        .scaled(if 2 * left == cycles { 0.5 } else { 1.0 })
                });
            Weight::sum(splits.collect::<Vec<_>>().iter())
        };
    let known: Vec<Weight> = (0..=vertices).into_par_iter().map(cyclic_sides).collect();
    let mut layer = vec![Weight::ZERO; vertices + 1];
    for n in (1..=vertices).filter(|&n| edges_fit(n)) {
        let m = n - 1 + cycles;
        layer[n] = match earlier {
            [] if n == 1 => Weight::ONE,
            [] => convolve(&layer, &layer, n).scaled(n as f64 / (2 * m) as f64),
            [trees, ..] => {
                let on_a_cycle =
                    earlier[cycles - 1][n].scaled((n * (n - 1) / 2 + 1 - m) as f64 / n as f64);
                let terms = [on_a_cycle, convolve(trees, &layer, n), known[n]];
                Weight::sum(terms.iter()).scaled(n as f64 / m as f64)
            }
        };
    }
    layer
}
