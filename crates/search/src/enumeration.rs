//! All graphs on a few vertices, which proves the lowest energy.
//!
//! Each graph is a smaller one with a vertex added. Without attributes, only one graph of each shape is grown, and the
//! new vertex can be taken to have the highest degree. Directed and two-mode graphs are gone through as sets of sites.

use std::collections::HashMap;

use graphgas_graph_core::Graph;

use crate::base::error::Outcome;
use crate::base::landscape::Landscape;
use crate::portfolio::pool::Pool;
use crate::symmetry::isomorphism::{Budget, Coloured, are_distinct};
use crate::walk::trial::Found;

/// The most vertices without attributes, and with them. Either makes some tens of thousands of graphs.
const MOST_NODES: [u32; 2] = [8, 6];

/// The most sets of sites, and the most sites.
const MOST_SETS: f64 = 200_000.0;
const MOST_SITES: u64 = 63;

pub(crate) fn is_possible(landscape: &Landscape) -> bool {
    if !landscape.space.is_undirected() {
        let sites = landscape.space.sites();
        let ln_sets = match (landscape.problem.edges, landscape.problem.largest()) {
            (Some(_), Ok(size)) => size.ln_graph_count(),
            _ => sites as f64 * 2_f64.ln(),
        };
        return sites <= MOST_SITES && ln_sets <= MOST_SETS.ln();
    }
    let is_labelled = landscape.objective.vertex_classes().is_some();
    landscape.problem.nodes <= MOST_NODES[usize::from(is_labelled)]
}

/// Those with one more vertex, whose degree is the highest unless they are labelled.
fn grown(graph: &Graph, is_labelled: bool) -> impl Iterator<Item = Graph> {
    let last = graph.node_count();
    let with = move |set: u32| {
        let links = (0..last).filter(|vertex| set >> vertex & 1 == 1).map(|vertex| (vertex, last));
        Graph::from_pairs(last + 1, graph.edges().iter().map(|&edge| edge.into()).chain(links)).ok()
    };
    let all = (0..1 << last).filter_map(with);
    all.filter(move |graph| is_labelled || graph.degrees()[last as usize] == graph.max_degree())
}

fn shapes(graphs: impl Iterator<Item = Graph>) -> Vec<Graph> {
    let (mut shapes, mut alike) = (Vec::<Graph>::new(), HashMap::<_, Vec<usize>>::new());
    for graph in graphs {
        let invariant = Coloured::new(&graph, None, &Budget::default()).map(|it| it.invariant());
        let alike = alike.entry(invariant.ok()).or_default();
        if alike.iter().all(|&other| are_distinct([&graph, &shapes[other]], None)) {
            alike.push(shapes.len());
            shapes.push(graph);
        }
    }
    shapes
}

/// The graph with its vertices in the order of these degrees, so that it has them if any numbering does.
fn numbered_by(graph: &Graph, degrees: &[u32]) -> Outcome<Graph> {
    let [from, to] = [graph.degrees(), degrees].map(|degrees| {
        let mut order = Vec::from_iter(0..graph.node_count());
        order.sort_by_key(|&vertex| degrees[vertex as usize]);
        order
    });
    let mut map = vec![0; from.len()];
    from.into_iter().zip(to).for_each(|(vertex, image)| map[vertex as usize] = image);
    let pairs = graph.edges().iter().map(|edge| edge.ends().map(|end| map[end as usize]).into());
    Ok(Graph::from_pairs(graph.node_count(), pairs)?)
}

/// With the problem's number of edges, if it has one.
fn sets_of_sites(landscape: &Landscape) -> Outcome<Vec<Graph>> {
    let (space, edges) = (landscape.space, landscape.problem.edges);
    // Gosper's next number with as many bits.
    let next = |&set: &u64| match (edges, set.trailing_zeros()) {
        (None, _) => Some(set + 1),
        (_, 64) => None,
        (_, lowest) => set.checked_add(1 << lowest).map(|sum| sum | (set ^ sum) >> 2 >> lowest),
    };
    let sets = std::iter::successors(Some((1 << edges.unwrap_or(0)) - 1), next);
    let graph = |set: u64| {
        let sites = space.all_sites().enumerate().filter(|it| set >> it.0 & 1 == 1);
        Graph::from_sites(space, sites.map(|it| it.1))
    };
    let graphs = sets.take_while(|set| set >> space.sites() == 0).map(graph);
    Ok(graphs
        .filter(|it| it.as_ref().map_or(true, |it| landscape.problem.admits(it)))
        .collect::<Result<_, _>>()?)
}

fn undirected(nodes: u32, is_labelled: bool) -> Outcome<Vec<Graph>> {
    let mut graphs = vec![Graph::from_pairs(2, [])?, Graph::from_pairs(2, [(0, 1)])?];
    for size in 3..=nodes {
        let all = graphs.iter().flat_map(|graph| grown(graph, is_labelled));
        graphs = if is_labelled || size == nodes { all.collect() } else { shapes(all) };
    }
    Ok(graphs)
}

/// The lowest so `many`. It takes about a second, and is not paused.
pub(crate) fn lowest(landscape: &Landscape, many: u32) -> Outcome<Pool> {
    let (problem, mut pool, is_sided) =
        (&landscape.problem, Pool::default(), !landscape.space.is_undirected());
    let is_labelled = is_sided || landscape.objective.vertex_classes().is_some();
    for graph in
        if is_sided { sets_of_sites(landscape)? } else { undirected(problem.nodes, is_labelled)? }
    {
        let graph = match problem.degrees.as_ref().filter(|_| !is_labelled) {
            Some(degrees) => numbered_by(&graph, degrees)?,
            None => graph,
        };
        if problem.admits(&graph) {
            let found = Found { score: landscape.score(&graph)?, edges: graph.edges().to_vec() };
            pool.offer(landscape, &found, many)?;
        }
    }
    Ok(pool)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// OEIS A000088.
    #[test]
    fn each_shape_is_grown_once() {
        let mut graphs =
            vec![Graph::from_pairs(2, []).unwrap(), Graph::from_pairs(2, [(0, 1)]).unwrap()];
        for count in [4, 11, 34, 156, 1044, 12346] {
            graphs = shapes(graphs.iter().flat_map(|graph| grown(graph, false)));
            assert_eq!(graphs.len(), count);
        }
    }
}
