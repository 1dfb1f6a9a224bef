//! Any energy as one type, so that the samplers are compiled once, with formulas inlined.

use std::any::type_name;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use graphgas_energies::{Energy, Hamiltonian, Totals};
use graphgas_graph_core::{Graph, Move, OrderParameter, Size, TrackedGraph, Tracking};

use super::{Ensemble, timing};

#[derive(Clone)]
pub(crate) struct Model<'a> {
    kind: Kind<'a>,
    /// Whether what the ensemble keeps leaves the energy one value.
    is_fixed: bool,
    /// What the ensemble keeps, which makes a step dearer.
    pub keeps_degrees: bool,
    pub keeps_connected: bool,
    pub keeps_mutual: bool,
    /// With kept degrees or two modes, the vertices that are alike in those and have one class.
    peers: Option<Arc<[u32]>>,
    /// Tells it from other energies, if it has any code of the caller's.
    fingerprint: Option<u64>,
}

#[derive(Clone)]
enum Kind<'a> {
    Formula(&'a Hamiltonian),
    Own(Arc<dyn Energy + Send + 'a>),
}

impl<'a> Model<'a> {
    pub(crate) fn of<E: Energy + ?Sized>(energy: &'a E) -> Self {
        let hashed =
            |text: &str| Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(text));
        match energy.as_hamiltonian() {
            None => Self::new(Kind::Own(Arc::new(Borrowed(energy))), hashed(type_name::<E>())),
            Some(formula) => {
                let own = Some(formula.own_terms()).filter(|own| !own.is_empty());
                Self::new(Kind::Formula(formula), own.and_then(|own| hashed(&format!("{own:?}"))))
            }
        }
    }

    pub(crate) fn owning(energy: impl Energy + Send + 'a) -> Self {
        Self::new(Kind::Own(Arc::new(energy)), None)
    }

    fn new(kind: Kind<'a>, fingerprint: Option<u64>) -> Self {
        Self {
            kind,
            is_fixed: false,
            keeps_degrees: false,
            keeps_connected: false,
            keeps_mutual: false,
            peers: None,
            fingerprint,
        }
    }

    /// The same on the graphs of an ensemble.
    pub(crate) fn within(self, Ensemble { size, kept, log_fugacity, .. }: &Ensemble) -> Self {
        let (space, mutual) = (size.space(), kept.mutual_pairs(size.space()));
        let is_fixed = |formula: &Hamiltonian| {
            formula.ingredients().iter().all(|&family| kept.fixes(family))
                || (kept.degrees.is_some() && formula.is_fixed_by_degrees(mutual.is_some()))
        };
        let peers = (kept.degrees.is_some() || space.modes().is_some()).then(|| {
            let at = |values: Option<&[u32]>, index: u32| values?.get(index as usize).copied();
            let key = |vertex: u32| {
                let degrees =
                    [vertex, space.head(vertex)].map(|end| at(kept.degrees.as_deref(), end));
                let others =
                    [self.vertex_classes(), mutual.as_deref()].map(|values| at(values, vertex));
                (space.is_of_second_mode(vertex), degrees, others)
            };
            let keys = Vec::from_iter((0..space.nodes()).map(key));
            let mut sorted = keys.clone();
            sorted.sort_unstable();
            keys.iter().map(|key| sorted.partition_point(|other| other < key) as u32).collect()
        });
        Self {
            is_fixed: log_fugacity.is_none() && self.formula().is_some_and(is_fixed),
            keeps_degrees: kept.degrees.is_some(),
            keeps_connected: kept.connected,
            keeps_mutual: mutual.is_some(),
            peers,
            ..self
        }
    }

    fn any(&self) -> &dyn Energy {
        match &self.kind {
            Kind::Formula(formula) => *formula,
            Kind::Own(energy) => &**energy,
        }
    }

    pub(crate) fn formula(&self) -> Option<&'a Hamiltonian> {
        if let Kind::Formula(formula) = self.kind { Some(formula) } else { None }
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
        match &self.kind {
            Kind::Formula(formula) => formula.change_along(graph, step, totals),
            Kind::Own(energy) => energy.change_along(graph, &{ *step }, totals),
        }
    }

    pub(crate) fn tracking(&self) -> Tracking {
        self.any().tracking()
    }

    /// Whether a change needs no cache and no call.
    #[inline(always)]
    pub(crate) fn is_inlined(&self) -> bool {
        matches!(self.kind, Kind::Formula(formula) if formula.tracking() == Tracking::NOTHING)
    }

    /// Whether all graphs of the ensemble that have one number of edges have the same energy.
    pub(crate) fn is_constant(&self) -> bool {
        self.is_fixed || self.any().is_constant()
    }

    pub(crate) fn order_parameter(&self) -> Option<OrderParameter> {
        self.any().order_parameter()
    }

    pub(crate) fn vertex_classes(&self) -> Option<&[u32]> {
        self.any().vertex_classes()
    }

    /// The class of each vertex, if not all can trade places without a change to the ensemble.
    pub(crate) fn peers(&self) -> Option<&[u32]> {
        self.peers.as_deref().or_else(|| self.vertex_classes())
    }

    /// The nanoseconds that the caller's own code takes in a step, as stated or as timed.
    pub(crate) fn own_nanoseconds(&self, size: Size) -> f64 {
        let cost = |fingerprint| match self.any().seconds_per_change(size) {
            Some(seconds) => 1e9 * seconds.max(0.0),
            None => timing::nanoseconds(self.any(), fingerprint, size),
        };
        self.fingerprint.map_or(0.0, cost)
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

    fn tracking(&self) -> Tracking {
        self.0.tracking()
    }

    fn seconds_per_change(&self, size: Size) -> Option<f64> {
        self.0.seconds_per_change(size)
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
