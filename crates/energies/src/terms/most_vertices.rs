//! `nmax`, the most vertices in a component.

use graphgas_graph_core::{Space, Tracking};

use crate::base::census::Census;
use crate::base::maximum::Maximum;
use crate::base::proposed::Proposed;
use crate::base::range::Bounds;
use crate::base::term::Term;

#[derive(Debug)]
pub(super) struct MostVertices;

impl Term for MostVertices {
    fn bounds(&self, nodes: f64, edges: Bounds) -> Bounds {
        [0.0, nodes.min(edges[1] + 1.0)]
    }

    fn value(&self, graph: &Census<'_>) -> f64 {
        graph.most_vertices().into()
    }

    fn change(&self, step: &Proposed<'_>) -> f64 {
        let graph = step.graph();
        f64::from(graph.most_vertices_after(step.as_move())) - f64::from(graph.most_vertices())
    }

    fn maximum(&self) -> Option<Maximum> {
        Some(Maximum::Vertices)
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMPONENT_VERTICES
    }

    fn of_full(&self, space: Space) -> Option<f64> {
        Some(space.nodes().into())
    }

    fn of_complete(&self, nodes: f64) -> Option<f64> {
        Some(nodes)
    }
}
