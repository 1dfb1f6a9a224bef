//! One energy at one temperature, as scouts and pulls see it.

use graphgas_energies::Temperature;
use graphgas_graph_core::{Edge, Graph, Size, Tracking};

use super::cloud::{Carried, Cloud};
use crate::base::control::Control;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::chain::walker::{SavedChain, Walker};
use crate::ensemble::cell::{EDGES, ENERGY, Features};
use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;
use crate::settings::Settings;

/// From so many seconds for a sweep on, what only guards against bad luck is done once, or when it is called for.
const DEAR_SWEEP: f64 = 2e-4;

pub(crate) struct System<'a> {
    pub settings: &'a Settings,
    pub energy: &'a Model<'a>,
    pub temperature: Temperature,
    pub control: &'a Control,
    /// The largest graph.
    pub reach: Size,
    pub query: Option<&'a Query>,
    /// Whether ln Z is asked for.
    pub wants_total: bool,
    /// See [`crate::Weighing::knowing_start`].
    pub knows_start: bool,
    /// As [`crate::Weighing::knowing_energy`].
    pub known_energy: Option<[f64; 2]>,
    /// As [`crate::Weighing::knowing_time`].
    pub known_time: u64,
}

/// What a scan asks in place of the shares of the phases: which is heaviest, and how far from here
/// the next one takes over.
#[derive(Debug, Clone, Default)]
pub(crate) struct Query {
    /// Graphs from the places next to this one.
    pub starts: Vec<Vec<Edge>>,
    /// Whether there were any, as they are let go after the search.
    pub has_neighbours: bool,
    /// Whether scouts also set out from new starts.
    pub searches: bool,
    /// Whether two phases are expected to cross here.
    pub is_precise: bool,
    /// Whether the scan is along ν, and not along ln β.
    pub is_along_edges: bool,
    /// The phases whose weights are known.
    pub carried: Vec<Carried>,
    /// Whether a frozen phase gets the thorough search, however [dear](System::is_dear) that is.
    pub is_thorough: bool,
}

impl<'a> System<'a> {
    /// For settings with one temperature.
    pub(crate) fn new(
        settings: &'a Settings,
        energy: &'a Model<'a>,
        control: &'a Control,
        query: Option<&'a Query>,
    ) -> Self {
        let temperature = settings.temperatures.first().copied().unwrap_or(Temperature::INFINITE);
        Self {
            settings,
            energy,
            temperature,
            control,
            reach: settings.reach(energy),
            query,
            wants_total: false,
            knows_start: false,
            known_energy: None,
            known_time: 0,
        }
    }

    pub(crate) fn searches(&self) -> bool {
        !self.is_trivial() && self.query.is_none_or(|query| query.searches)
    }

    /// The phase of known weight that some scouts have ended in, if they have.
    pub(crate) fn carried(&self, sighted: &Cloud) -> Option<&'a Carried> {
        self.query?.carried.iter().find(|it| it.is_like(sighted, self.temperature.value()))
    }

    pub(crate) fn beta(&self) -> f64 {
        self.temperature.beta()
    }

    /// ν, which is 0 for a fixed number of edges.
    pub(crate) fn nu(&self) -> f64 {
        self.settings.ensemble.log_fugacity.unwrap_or(0.0)
    }

    /// The settings of the same graphs without the energy, at this ν if the edges vary.
    pub(crate) fn at_zero_energy(&self, nu: f64) -> Settings {
        Settings::of(self.settings.ensemble.at_fugacity(nu)).seed(self.settings.seed)
    }

    pub(crate) fn edges_vary(&self) -> bool {
        self.settings.ensemble.log_fugacity.is_some()
    }

    /// Whether the energy has no say, so that there is one phase for certain.
    pub(crate) fn is_trivial(&self) -> bool {
        self.beta() == 0.0
            || self.energy.is_constant()
            || (self.settings.ensemble.has_one_topology() && self.energy.vertex_classes().is_none())
    }

    /// νM - βE.
    pub(crate) fn ln_weight(&self, features: Features) -> f64 {
        self.nu() * features[EDGES] - self.beta() * features[ENERGY]
    }

    pub(crate) fn ln_weight_of(&self, graph: &Graph) -> f64 {
        self.ln_weight([self.energy.energy(graph), graph.edge_count().into(), 0.0, 0.0])
    }

    /// N + M: the steps in which every part of a graph gets its turn.
    pub(crate) fn sweep(&self, edges: u32) -> u64 {
        u64::from(self.reach.nodes()) + u64::from(edges)
    }

    pub(crate) fn effort(&self, edges: u32) -> Effort {
        Effort::of(self.energy, self.settings.ensemble.size_with(edges))
    }

    /// Whether a sweep with so many edges takes long. A large graph also leaves little to luck.
    pub(crate) fn is_dear(&self, edges: u32) -> bool {
        self.effort(edges).seconds(self.sweep(edges)) > DEAR_SWEEP
    }

    /// Streams are named by the temperature too, so that a row does not depend on the other rows.
    pub(crate) fn stream(&self, purpose: Purpose, name: u64) -> Stream {
        stream(self.settings.seed, purpose, [name, self.temperature.value().to_bits()])
    }

    pub(crate) fn graph(&self, edges: &[Edge]) -> Result<Graph, SamplerError> {
        Graph::from_sites(self.reach.space(), edges.iter().copied())
            .map_err(|error| SamplerError::Setting(format!("a stored graph is broken: {error}")))
    }

    pub(crate) fn features(&self, edges: &[Edge]) -> Result<Features, SamplerError> {
        let graph = self.graph(edges)?;
        let [edges, max_degree, largest] =
            [graph.edge_count(), graph.max_degree(), graph.largest_component()];
        Ok([self.energy.energy(&graph), edges.into(), max_degree.into(), largest.into()])
    }

    /// Builds a chain for graphs of about so many `edges`.
    pub(crate) fn chain(
        &self,
        saved: &SavedChain,
        edges: u32,
        extra: Tracking,
    ) -> Result<Walker<'a>, SamplerError> {
        let mut chain = saved.restore_up_to(self.reach, self.settings, self.energy, extra)?;
        chain.expect_edges(edges);
        Ok(chain)
    }
}
