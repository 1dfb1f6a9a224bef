//! Graphs that gain vertices, and are rewired in between.

mod ageing;
mod attachment;
mod envelope;
pub(crate) mod grower;
mod sum_tree;

use graphgas_energies::Kernel;
use graphgas_graph_core::{Graph, Size, Space};
use graphgas_mc_engine::random::Stream;
use serde::{Deserialize, Serialize};

use crate::base::error::{Outcome, require};
use crate::base::process::Process;

/// The most edges and attempted moves for one vertex.
const MOST_EDGES: f64 = 1e4;
const MOST_MOVES: f64 = 1e12;

/// What comes with each new vertex, in this order. Where a number is not whole, its fraction is the chance of one more.
///
/// In a directed graph it sends its arcs to old vertices. In a two-mode graph it joins the second mode, and attaches to
/// the first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    attach: f64,
    pub(crate) kernel: Kernel,
    new_edges: f64,
    rewire: f64,
    #[serde(default)]
    is_directed: bool,
}

impl Default for Growth {
    /// One edge to a random old vertex, and nothing else.
    fn default() -> Self {
        Self {
            attach: 1.0,
            kernel: "1".parse().expect("1 is a kernel"),
            new_edges: 0.0,
            rewire: 0.0,
            is_directed: false,
        }
    }
}

impl Growth {
    /// Its edges to distinct old vertices.
    pub fn attach(self, edges: f64) -> Self {
        Self { attach: edges, ..self }
    }

    /// The weight in proportion to which those are chosen, one after another.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Edges on random vacant pairs.
    pub fn new_edges(self, edges: f64) -> Self {
        Self { new_edges: edges, ..self }
    }

    /// Attempted moves of the process.
    pub fn rewire(self, moves: f64) -> Self {
        Self { rewire: moves, ..self }
    }

    /// Whether a graph that has no start is directed. Each vertex of its clique sends arcs to those before it.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { is_directed, ..self }
    }

    pub(crate) fn space_at(&self, process: &Process, nodes: u32) -> Outcome<Space> {
        Ok(match (&process.start, self.is_directed) {
            (Some((size, _)), _) => size.space().grown_to(nodes.into()),
            (None, true) => Space::directed(nodes.into()),
            (None, false) => Space::undirected(nodes.into()),
        }?)
    }

    pub(crate) fn check(&self, process: &Process) -> Outcome {
        for edges in [self.attach, self.new_edges] {
            require(
                (0.0..=MOST_EDGES).contains(&edges),
                "a new vertex brings from 0 to 10000 edges of each kind",
            )?;
        }
        require(
            (0.0..=MOST_MOVES).contains(&self.rewire),
            "a new vertex brings from 0 to 1e12 attempted moves",
        )?;
        require(
            process.log_fugacity().is_none(),
            "a growing graph is rewired at a fixed number of edges, so it takes no log-fugacity",
        )?;
        require(
            !process.energy.has_attributes(),
            "new vertices have no attributes, so the energy cannot use any",
        )?;
        let modes = process.start.as_ref().and_then(|start| start.0.space().modes());
        let nodes = modes.map_or(self.first_size(process).0, |modes| modes[0]);
        require(
            f64::from(nodes) >= self.attach,
            &format!(
                "the start has {nodes} vertices to attach to, too few for {} edges to distinct ones",
                self.attach.ceil()
            ),
        )
    }

    /// N and M of the start. Without one, it is the smallest clique to which a vertex can attach.
    pub(crate) fn first_size(&self, process: &Process) -> (u32, u32) {
        if let Some((size, _)) = &process.start {
            return (size.nodes(), size.edges());
        }
        let alone = self.kernel.at([0.0, 1.0, 0.5, 1.0, 0.0]);
        let is_one_enough = self.attach == 0.0 || (alone > 0.0 && alone.is_finite());
        let nodes = (self.attach.ceil() as u32).max(if is_one_enough { 1 } else { 2 });
        (nodes, nodes * (nodes - 1) / 2)
    }

    /// A graph has at least two vertices, so that of a single one holds the next already.
    pub(crate) fn first_graph(&self, process: &Process, rng: &mut Stream) -> Outcome<Graph> {
        let (nodes, edges) = self.first_size(process);
        Ok(match process.start {
            Some(_) => process.first_graph(rng),
            None => {
                let clique = Graph::clique(Size::new(nodes.max(2).into(), edges.into())?);
                Graph::from_ties(
                    self.space_at(process, nodes.max(2))?,
                    clique.ties().map(|[old, new]| (new, old)),
                )?
            }
        })
    }

    /// The most edges that there can be at so many vertices.
    pub(crate) fn largest_size(&self, process: &Process, nodes: u32) -> Outcome<Size> {
        let (first_nodes, first_edges) = self.first_size(process);
        let each = (self.attach.ceil() + self.new_edges.ceil()) as u64;
        let edges = u64::from(first_edges) + each * u64::from(nodes - first_nodes);
        let space = self.space_at(process, nodes)?;
        Ok(Size::within(space, edges.min(space.sites()))?)
    }

    /// Whether it is undirected, and edges are only ever added at the newcomer.
    pub(crate) fn is_listed(&self, process: &Process) -> bool {
        let is_undirected =
            process.start.as_ref().map_or(!self.is_directed, |it| it.0.space().is_undirected());
        is_undirected && self.new_edges == 0.0 && self.rewire == 0.0
    }

    /// The steps that a vertex counts for.
    pub(crate) fn steps_per_vertex(&self) -> f64 {
        1.0 + self.rewire
    }
}
