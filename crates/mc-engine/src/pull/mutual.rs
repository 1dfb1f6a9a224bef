//! How far a directed graph is from having given numbers of mutual pairs.

use graphgas_energies::Energy;
use graphgas_graph_core::{Graph, Move, TrackedGraph, Tracking};

use crate::ensemble::margins::is_answered;

/// The sum over the vertices of the distance from these numbers.
pub(super) struct MutualDefects(pub Vec<u32>);

impl Energy for MutualDefects {
    fn energy(&self, graph: &Graph) -> f64 {
        graph
            .mutual_pairs()
            .iter()
            .zip(&self.0)
            .map(|(own, &wanted)| f64::from(own.abs_diff(wanted)))
            .sum()
    }

    fn change(&self, tracked: &TrackedGraph, step: &Move) -> f64 {
        let (graph, space) = (tracked.graph(), tracked.graph().space());
        let lost =
            step.removed().filter(|&arc| is_answered(graph, arc)).map(|arc| space.vertices(arc));
        let gained = step
            .added()
            .filter(|&arc| is_answered(graph, arc) && step.removed() != Some(space.reversed(arc)));
        let error = |vertex: u32| {
            f64::from(tracked.common_neighbours(vertex, space.head(vertex)))
                - f64::from(self.0[vertex as usize])
        };
        let rise = |error: f64, by: f64| (error + by).abs() - error.abs();
        let after_loss =
            |vertex: u32| error(vertex) - f64::from(lost.is_some_and(|it| it.contains(&vertex)));
        let of_loss = lost.into_iter().flatten().map(|vertex| rise(error(vertex), -1.0));
        let of_gain = gained
            .into_iter()
            .flat_map(|arc| space.vertices(arc))
            .map(|vertex| rise(after_loss(vertex), 1.0));
        of_loss.chain(of_gain).sum()
    }

    fn tracking(&self) -> Tracking {
        Tracking::COMMON_NEIGHBOURS
    }
}
