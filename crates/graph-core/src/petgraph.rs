//! Conversions to and from petgraph. Vertex i is `NodeIndex::new(i)`.

use petgraph::graph::{NodeIndex, UnGraph};

use crate::{Graph, GraphError, Size};

/// Directions are dropped.
impl From<&Graph> for UnGraph<(), ()> {
    fn from(graph: &Graph) -> Self {
        let graph = graph.underlying();
        let mut converted = Self::with_capacity(graph.degrees().len(), graph.edges().len());
        for _ in graph.degrees() {
            converted.add_node(());
        }
        for [a, b] in graph.edges().iter().map(|edge| edge.ends().map(NodeIndex::from)) {
            converted.add_edge(a, b, ());
        }
        converted
    }
}

/// Weights are ignored. A self-loop or a parallel edge is an error.
impl<N, E> TryFrom<&UnGraph<N, E>> for Graph {
    type Error = GraphError;

    fn try_from(graph: &UnGraph<N, E>) -> Result<Self, GraphError> {
        let nodes = Size::new(graph.node_count() as u64, 0)?.nodes();
        let ends = graph.raw_edges().iter().map(|edge| (edge.source(), edge.target()));
        Self::from_pairs(nodes, ends.map(|(a, b)| (a.index() as u32, b.index() as u32)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_trip_keeps_isolated_vertices() {
        let graph = Graph::from_pairs(6, [(0, 1), (1, 2), (4, 3)]).unwrap();
        let mut converted = UnGraph::from(&graph);
        assert_eq!(petgraph::algo::connected_components(&converted), 3);
        assert_eq!(Graph::try_from(&converted).unwrap(), graph);
        converted.add_edge(1.into(), 0.into(), ());
        assert_eq!(Graph::try_from(&converted), Err(GraphError::RepeatedEdge(0, 1)));
    }
}
