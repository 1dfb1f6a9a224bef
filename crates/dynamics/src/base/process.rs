//! The law of a graph in time: its energy, its moves and its start.

use graphgas_energies::{Formula, Hamiltonian, Temperature};
use graphgas_graph_core::{Graph, Size};
use graphgas_mc_engine::Start;
use graphgas_mc_engine::random::Stream;
use serde::{Deserialize, Serialize};

use super::error::{Outcome, require};

/// A varying number of edges may always reach this many. Tables for so many take little time and memory.
const AFFORDABLE_EDGES: u64 = 1_000_000;

/// The moves that are offered. Each is accepted by Metropolis's rule.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kinetics {
    /// At rate 1, each edge is offered one of all sites, which are the C(N,2) pairs of an undirected graph.
    #[default]
    Relocate,
    /// At rate 1, each edge is offered one of the 2(N − 2) pairs that share an end with it. An arc keeps its source or its
    /// target, and between two modes there are N − 2.
    Diffuse,
    /// At rate 1, each pair is offered to gain or lose its edge, at this log-fugacity.
    Flip(f64),
}

/// An energy at a temperature, with the moves and the start.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Process {
    pub(crate) energy: Formula,
    pub(crate) temperature: Temperature,
    pub(crate) kinetics: Kinetics,
    pub(crate) start: Option<(Size, Start)>,
    max_edges: Option<u32>,
}

impl Process {
    /// Relocations under this energy. Only growth can do without a [start](Self::start).
    pub fn new(energy: Formula, temperature: Temperature) -> Self {
        Self { energy, temperature, kinetics: Kinetics::Relocate, start: None, max_edges: None }
    }

    /// The first graph of each run. [`Start::Mixed`] is a random one, and a given graph brings its own size.
    pub fn start(self, size: Size, start: Start) -> Self {
        let size = if let Start::Graph(graph) = &start { graph.size() } else { size };
        Self { start: Some((size, start)), ..self }
    }

    /// The moves.
    pub fn kinetics(self, kinetics: Kinetics) -> Self {
        Self { kinetics, ..self }
    }

    /// The number of edges at which flips end in an error. It is by default the largest of a million, 10N, and four
    /// times the start or the mean at E = 0.
    pub fn max_edges(self, edges: impl Into<Option<u32>>) -> Self {
        Self { max_edges: edges.into(), ..self }
    }

    /// The largest size that moves can reach from the start, if there is one.
    pub fn largest_size(&self) -> Option<Size> {
        let size = self.start.as_ref()?.0;
        let Some(nu) = self.log_fugacity() else { return Some(size) };
        let [nodes, edges] = [size.nodes(), size.edges()].map(u64::from);
        let ideal = (size.sites() as f64 / (1.0 + (-nu).exp())) as u64;
        let usual = AFFORDABLE_EDGES.max(10 * nodes).max(4 * edges.max(ideal));
        let most = self.max_edges.map_or(usual, u64::from).max(edges);
        size.with_edges(most.min(size.sites()).min(Size::MAX_EDGES.into())).ok()
    }

    pub(crate) fn log_fugacity(&self) -> Option<f64> {
        if let Kinetics::Flip(nu) = self.kinetics { Some(nu) } else { None }
    }

    /// The energy of all graphs on the vertices of the start.
    pub(crate) fn tabulate(&self) -> Outcome<Hamiltonian> {
        require(self.log_fugacity().is_none_or(f64::is_finite), "the log-fugacity must be finite")?;
        let largest = self.largest_size();
        require(largest.is_some(), "a graph that does not grow needs a start")?;
        let largest = largest.expect("it has a start");
        Ok(match self.log_fugacity() {
            Some(_) => self.energy.tabulate_up_to(largest)?,
            None => self.energy.tabulate(largest)?,
        })
    }

    /// # Panics
    /// If it has no start.
    pub(crate) fn first_graph(&self, rng: &mut Stream) -> Graph {
        match self.start.as_ref().expect("it has been checked for a start") {
            (_, Start::Graph(graph)) => graph.clone(),
            (size, Start::Star) => Graph::star(*size),
            (size, Start::Clique) => Graph::clique(*size),
            (size, _) => Graph::random(*size, rng),
        }
    }
}
