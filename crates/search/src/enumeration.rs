//! All graphs on a few vertices, which proves the lowest energy.
//!
//! Each graph is a smaller one with a vertex added. Without attributes, only one graph of each shape is grown, and the
//! new vertex can be taken to have the highest degree.

use std::collections::HashMap;

use graphgas_graph_core::Graph;

use crate::base::error::Outcome;
use crate::base::landscape::Landscape;
use crate::portfolio::pool::Pool;
use crate::symmetry::isomorphism::{Budget, Coloured, are_distinct};
use crate::walk::trial::Found;

/// The most vertices without attributes, and with them. Either makes some tens of thousands of graphs.
const MOST_NODES: [u32; 2] = [8, 6];

pub(crate) fn is_possible(landscape: &Landscape) -> bool {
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

/// The lowest so `many`. It takes under a second, and is not paused.
pub(crate) fn lowest(landscape: &Landscape, many: u32) -> Outcome<Pool> {
    let (problem, mut pool) = (&landscape.problem, Pool::default());
    let is_labelled = landscape.objective.vertex_classes().is_some();
    let mut graphs = vec![Graph::from_pairs(2, [])?, Graph::from_pairs(2, [(0, 1)])?];
    for nodes in 3..=problem.nodes {
        let all = graphs.iter().flat_map(|graph| grown(graph, is_labelled));
        graphs = if is_labelled || nodes == problem.nodes { all.collect() } else { shapes(all) };
    }
    for graph in graphs {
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
