//! An energy, and the graphs among which its lowest value is sought.

use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Graph, Size, Space};
use graphgas_mc_engine::Settings;
use serde::{Deserialize, Serialize};

use super::error::{Outcome, require};

/// The most vertices if the number of edges is free, as the graph may become complete.
pub(crate) const MOST_FREE_NODES: u32 = 2048;
/// The most vertices and edges together otherwise.
const MOST_BULK: u64 = 4_000_000;

/// What is minimised, over which graphs. Parts of the formula that `inf` multiplies are limits.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    pub(crate) formula: Formula,
    pub(crate) nodes: u32,
    pub(crate) edges: Option<u32>,
    pub(crate) degrees: Option<Vec<u32>>,
    pub(crate) connected: bool,
    pub(crate) start: Option<Graph>,
    /// Unless the graphs are undirected.
    #[serde(default)]
    sided: Option<Space>,
    /// A graph whose numbers of mutual pairs are kept.
    #[serde(default)]
    pub(crate) mutual: Option<Graph>,
}

impl Problem {
    /// Over all graphs on so many vertices. They are the connected ones if the energy divides by the algebraic
    /// connectivity, or takes its logarithm.
    pub fn new(formula: Formula, nodes: u32) -> Self {
        let connected = formula.diverges_when_split();
        Self {
            formula,
            nodes,
            edges: None,
            degrees: None,
            connected,
            start: None,
            sided: None,
            mutual: None,
        }
    }

    /// The same over the graphs of any space. Directions do not count for being connected.
    pub fn within(formula: Formula, space: Space) -> Self {
        Self {
            sided: Some(space).filter(|it| !it.is_undirected()),
            ..Self::new(formula, space.nodes())
        }
    }

    /// Only the directed ones in which each vertex has the degrees and the number of mutual pairs that it has in this.
    pub fn keep_mutual(self, graph: Graph) -> Self {
        Self { mutual: Some(graph.clone()), ..self.keep_degrees(graph.degrees().into()) }
    }

    /// Its vertices and sites.
    pub fn space(&self) -> Outcome<Space> {
        Ok(self.sided.map_or_else(|| Space::undirected(self.nodes.into()), Ok)?)
    }

    /// Only those with so many edges.
    pub fn edges(self, edges: u32) -> Self {
        Self { edges: Some(edges), ..self }
    }

    /// Only those with these [degrees](Graph::degrees).
    pub fn keep_degrees(self, degrees: Vec<u32>) -> Self {
        let edges = degrees.iter().map(|&degree| u64::from(degree)).sum::<u64>() / 2;
        Self { degrees: Some(degrees), ..self.edges(edges.try_into().unwrap_or(u32::MAX)) }
    }

    /// Only connected ones.
    pub fn keep_connected(self) -> Self {
        Self { connected: true, ..self }
    }

    /// A graph to improve on.
    pub fn start(self, graph: Graph) -> Self {
        Self { start: Some(graph), ..self }
    }

    /// The energy.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// N.
    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// Whether only connected graphs count.
    pub fn keeps_connected(&self) -> bool {
        self.connected
    }

    /// The degree of all vertices, if they have one.
    pub(crate) fn regular(&self) -> Option<u32> {
        let degrees = self.degrees.as_ref()?;
        degrees.first().copied().filter(|first| degrees.iter().all(|degree| degree == first))
    }

    /// The same for another number of vertices. Its edges must be free, or its graphs regular.
    pub(crate) fn resized(&self, nodes: u32) -> Self {
        let plain = Self { connected: self.connected, ..Self::new(self.formula.clone(), nodes) };
        self.regular()
            .into_iter()
            .fold(plain, |it, degree| it.keep_degrees(vec![degree; nodes as usize]))
    }

    /// Its vertices, with the most edges that they can have.
    pub(crate) fn largest(&self) -> Outcome<Size> {
        let space = self.space()?;
        Ok(Size::within(space, self.edges.map_or(space.sites(), u64::from))?)
    }

    /// The ensemble as samplers know it. Where the edges are free, its graphs begin with so many.
    pub(crate) fn ensemble(&self, edges: u32) -> Outcome<Settings> {
        let size = Size::within(self.space()?, self.edges.unwrap_or(edges).into())?;
        let settings = Settings::new(size, [Temperature::INFINITE]).keep_connected(self.connected);
        let settings = settings.log_fugacity(self.edges.is_none().then_some(0.0));
        let settings = self.degrees.iter().cloned().fold(settings, Settings::keep_degrees);
        Ok(self.mutual.iter().fold(settings, Settings::keep_mutual))
    }

    /// Whether a graph is one of those that count.
    pub(crate) fn admits(&self, graph: &Graph) -> bool {
        self.edges.is_none_or(|edges| edges == graph.edge_count())
            && self.degrees.as_ref().is_none_or(|degrees| degrees == graph.degrees())
            && self.mutual.as_ref().is_none_or(|own| own.mutual_pairs() == graph.mutual_pairs())
            && (!self.connected || graph.most_vertices() == graph.node_count())
    }

    /// Refuses a size past the limits, and a start that does not fit.
    pub fn check(&self) -> Outcome {
        match self.edges {
            Some(edges) => require(
                u64::from(self.nodes) + u64::from(edges) <= MOST_BULK,
                &format!("a search takes at most {MOST_BULK} vertices and edges together"),
            )?,
            None => {
                let message = format!(
                    "with a free number of edges, a search takes at most {MOST_FREE_NODES} vertices: fix the edges or the degrees"
                );
                require(self.nodes <= MOST_FREE_NODES, &message)?;
                self.formula.check_variable_edges()?;
            }
        }
        let Some(start) = &self.start else { return Ok(()) };
        let is_split = self.connected && start.most_vertices() < start.node_count();
        require(!is_split, "the network is not connected, so it cannot be kept so")?;
        require(
            start.space() == self.space()? && self.admits(start),
            "the starting graph does not have the given size or degrees",
        )
    }
}
