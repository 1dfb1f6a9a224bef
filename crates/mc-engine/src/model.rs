//! Any energy as one type, so that the samplers are compiled once, with formulas inlined.

use std::sync::Arc;

use graphgas_energies::{Energy, Hamiltonian, Totals};
use graphgas_graph_core::{Graph, Move, OrderParameter, TrackedGraph, Tracking};

#[derive(Clone)]
pub(crate) enum Model<'a> {
    Formula(&'a Hamiltonian),
    /// With its caches.
    Own(Arc<dyn Energy + Send + 'a>, Tracking),
}

impl<'a> Model<'a> {
    pub(crate) fn of<E: Energy + ?Sized>(energy: &'a E) -> Self {
        energy
            .as_hamiltonian()
            .map_or_else(|| Self::Own(Arc::new(Borrowed(energy)), energy.tracking()), Self::Formula)
    }

    fn any(&self) -> &dyn Energy {
        match self {
            Self::Formula(formula) => *formula,
            Self::Own(energy, _) => &**energy,
        }
    }

    pub(crate) fn formula(&self) -> Option<&'a Hamiltonian> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    pub(crate) fn energy(&self, graph: &Graph) -> f64 {
        self.any().energy(graph)
    }

    #[inline(always)]
    pub(crate) fn change_along(
        &self,
        graph: &TrackedGraph,
        step: &Move,
        totals: &mut Totals,
    ) -> f64 {
        match self {
            Self::Formula(formula) => formula.change_along(graph, step, totals),
            Self::Own(energy, _) => energy.change_along(graph, &{ *step }, totals),
        }
    }

    /// Only a formula tracks nothing, which tells the hot loop that it will make no call.
    #[inline(always)]
    pub(crate) fn tracking(&self) -> Tracking {
        match self {
            Self::Formula(formula) => formula.tracking(),
            Self::Own(_, tracking) => *tracking | Tracking::TOTALS,
        }
    }

    /// Whether all graphs of the ensemble that have one number of edges have the same energy.
    pub(crate) fn is_constant(&self) -> bool {
        self.any().is_constant()
    }

    pub(crate) fn order_parameter(&self) -> Option<OrderParameter> {
        self.any().order_parameter()
    }

    pub(crate) fn vertex_classes(&self) -> Option<&[u32]> {
        self.any().vertex_classes()
    }

    pub(crate) fn covers(&self, nodes: u32, edges: u32) -> bool {
        self.any().covers(nodes, edges)
    }
}

/// A reference that has a size, whatever it refers to.
struct Borrowed<'a, E: ?Sized>(&'a E);

impl<E: Energy + ?Sized> Energy for Borrowed<'_, E> {
    fn energy(&self, graph: &Graph) -> f64 {
        self.0.energy(graph)
    }

    fn change_along(&self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        self.0.change_along(graph, step, totals)
    }

    fn is_constant(&self) -> bool {
        self.0.is_constant()
    }

    fn order_parameter(&self) -> Option<OrderParameter> {
        self.0.order_parameter()
    }

    fn vertex_classes(&self) -> Option<&[u32]> {
        self.0.vertex_classes()
    }

    fn covers(&self, nodes: u32, edges: u32) -> bool {
        self.0.covers(nodes, edges)
    }
}
