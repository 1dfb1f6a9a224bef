//! Bounds on the entropy of a phase from one of its graphs, which rule out most traps unweighed.

use std::collections::BTreeMap;

use graphgas_graph_core::Graph;

use crate::base::counting::{ln_choices, ln_factorial};

/// The logarithm of the ways to deal the vertices into classes of these sizes.
fn ln_dealings(sizes: impl Iterator<Item = f64> + Clone) -> f64 {
    ln_factorial(sizes.clone().sum()) - sizes.map(ln_factorial).sum::<f64>()
}

fn tally<K: Ord>(keys: impl Iterator<Item = K>) -> BTreeMap<K, f64> {
    let mut counts = BTreeMap::new();
    keys.for_each(|key| *counts.entry(key).or_default() += 1.0);
    counts
}

/// Its labellings are at least the ways to deal out its degrees, within the `classes` of the energy.
pub(crate) fn at_least(graph: &Graph, classes: Option<&[u32]>) -> f64 {
    let space = graph.space();
    let class = |vertex: u32| {
        (space.is_of_second_mode(vertex), classes.map_or(0, |it| it[vertex as usize]))
    };
    let degrees =
        |vertex: u32| [vertex, space.head(vertex)].map(|end| graph.degrees()[end as usize]);
    let ln_orders = |counts: BTreeMap<_, f64>| counts.into_values().map(ln_factorial).sum::<f64>();
    ln_orders(tally((0..space.nodes()).map(|vertex| (class(vertex), [0; 2]))))
        - ln_orders(tally((0..space.nodes()).map(|vertex| (class(vertex), degrees(vertex)))))
}

/// For a typical graph, the lower of two bounds: by the octaves of the degrees, and by the `classes` of the energy.
pub(crate) fn at_most(graph: &Graph, classes: Option<&[u32]>) -> f64 {
    let octave =
        |vertex: u32| graph.degrees()[vertex as usize].checked_ilog2().map_or(0, |it| it + 1);
    let space = graph.space();
    let of_side = |ends: std::ops::Range<u32>| {
        let sizes = tally(ends.map(octave));
        ln_dealings(sizes.values().copied()) + sizes.values().map(ln_width).sum::<f64>()
    };
    // A phase may hold the transposed graphs too.
    let of_heads = if space.is_undirected() { 0.0 } else { of_side(space.heads()) + 2_f64.ln() };
    let of_dealings = of_side(space.tails()) + of_heads;
    let of_classes =
        classes.map(|classes| in_blocks(graph, |end| classes[space.vertex(end) as usize]));
    (of_dealings + in_blocks(graph, octave)).min(of_classes.unwrap_or(f64::INFINITY))
}

/// More than the logarithm of the number of values that a count takes in a phase.
fn ln_width(count: &f64) -> f64 {
    count.ln() + 3.0
}

/// Count the edges between each two classes of vertices. Only so many graphs have these counts, and the phase gives
/// them a chance of about one over the product of their widths. With many classes, most counts are 0 by chance.
fn in_blocks(graph: &Graph, class: impl Fn(u32) -> u32) -> f64 {
    let class = |end: u32| (end >= graph.space().heads().start, class(end));
    let sizes = tally((0..graph.space().ends()).map(&class));
    let ends = graph.edges().iter().map(|edge| edge.ends().map(&class));
    let blocks = tally(ends.map(|[a, b]| (a.min(b), a.max(b))));
    let of_block = |(&(a, b), edges): (&(_, _), &f64)| {
        let sites =
            if a == b { sizes[&a] * (sizes[&a] - 1.0) / 2.0 } else { sizes[&a] * sizes[&b] };
        ln_choices(sites, *edges) + ln_width(edges)
    };
    let all = (sizes.len() as f64).powi(2);
    blocks.iter().map(of_block).sum::<f64>() + ln_choices(all, blocks.len() as f64)
}

#[cfg(test)]
mod tests {
    use graphgas_graph_core::Size;

    use super::*;
    use crate::base::random::{Purpose, stream};

    #[test]
    fn the_bounds_hold_the_counts_of_stars_cliques_and_random_graphs() {
        let size = Size::new(1000, 190).unwrap();
        let ln_subsets = |count: f64| ln_dealings([count, 1000.0 - count].into_iter());
        let random = Graph::random(size, &mut stream(1, Purpose::Start, [0, 0]));
        for (graph, entropy, slack) in [
            (Graph::star(size), ln_subsets(191.0) + 191_f64.ln(), 30.0),
            (Graph::clique(size), ln_subsets(20.0), 30.0),
            (random, size.ln_graph_count(), 1200.0),
        ] {
            assert!((entropy - slack..entropy + 1e-6).contains(&at_least(&graph, None)));
            assert!(
                (entropy..entropy + 70.0 + slack).contains(&at_most(&graph, None)),
                "{entropy}"
            );
        }
    }
}
