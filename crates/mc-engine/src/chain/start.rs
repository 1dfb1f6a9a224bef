//! The graphs that chains begin with.

use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Edge, Graph, Tracking};
use rand::{Rng, RngExt};

use super::walker::SavedChain;
use crate::base::error::SamplerError;
use crate::base::random::{Purpose, Stream, stream};
use crate::ensemble::Ensemble;
use crate::ensemble::build::Attachment;
use crate::ensemble::model::Model;
use crate::settings::{Settings, Start};

/// The sweeps that make a graph random.
const SHUFFLING: u64 = 50;
/// Those that move nearly every edge.
const STIRRING: u64 = 4;

impl Settings {
    /// Some graph of the ensemble with the given number of edges, or as few more as it allows. It is drawn at random,
    /// and not uniformly. It is an error if there is none.
    #[doc(hidden)]
    pub fn some_graph(&self, rng: &mut Stream) -> Result<Graph, SamplerError> {
        let (kept, size) = (&self.ensemble.kept, self.ensemble.size_with(self.size().edges()));
        kept.check_existence(if self.ensemble.log_fugacity.is_some() {
            size
        } else {
            self.size()
        })?;
        Ok(match kept.degrees {
            Some(_) => {
                self.ensemble.shuffled(kept.extreme(size, Attachment::Leaves, rng), STIRRING, rng)
            }
            None => kept.joined(Graph::random(size, rng), rng),
        })
    }

    /// The chain of run number `run` at its start.
    pub(crate) fn first_state(&self, run: usize, mut rng: Stream) -> SavedChain {
        let graph = match (&self.start, run % 4) {
            (Start::Graph(graph), _) => return SavedChain::new(graph, rng),
            (Start::Star, _) | (Start::Mixed, 1) => {
                self.ensemble.kept.extreme(self.size(), Attachment::Leaves, &mut rng)
            }
            (Start::Clique, _) | (Start::Mixed, 2) => {
                self.ensemble.kept.extreme(self.size(), Attachment::Hubs, &mut rng)
            }
            (Start::Random | Start::Mixed, _) => {
                self.ensemble.random_graph(self.size().edges(), &mut rng)
            }
        };
        SavedChain::new(&graph, rng)
    }
}

impl Ensemble {
    /// A graph of the ensemble with so many edges, all being about equally likely. Without anything kept
    /// they are exactly so.
    pub(crate) fn random_graph(&self, edges: u32, rng: &mut Stream) -> Graph {
        let size = self.size_with(edges);
        if self.kept.is_nothing() {
            return Graph::random(size, rng);
        }
        let start = match self.kept.degrees {
            Some(_) => self.kept.extreme(size, Attachment::Leaves, rng),
            None => self.kept.joined(Graph::random(size, rng), rng),
        };
        Self { size, log_fugacity: None, ..self.clone() }.shuffled(start, SHUFFLING, rng)
    }

    fn shuffled(&self, graph: Graph, sweeps: u64, rng: &mut Stream) -> Graph {
        let (steps, largest) = (sweeps * u64::from(graph.edge_count()), self.largest_size());
        let zero =
            "0".parse::<Formula>().and_then(|zero| zero.tabulate(largest)).expect("0 is a formula");
        let saved = SavedChain::new(&graph, stream(rng.next_u64(), Purpose::Start, [0, 0]));
        let Ok(mut chain) = saved.restore(
            &Settings::of(self.clone()).plain(),
            &Model::of(&zero),
            Tracking::NOTHING,
        ) else {
            return graph;
        };
        chain.advance(Temperature::INFINITE, steps);
        chain.graph().clone()
    }

    /// A sample at zero energy. A chain has so many more `sweeps` to find it, where one is needed. With a
    /// variable number of edges it is cut short just past `limit`.
    pub(crate) fn hot_graph(&self, limit: u32, sweeps: u64, rng: &mut Stream) -> Vec<Edge> {
        let sites = self.size.sites();
        let Some(nu) = self.log_fugacity else {
            let graph = self.random_graph(self.size.edges(), rng);
            let graph =
                if self.kept.is_nothing() { graph } else { self.shuffled(graph, sweeps, rng) };
            return graph.edges().to_vec();
        };
        if self.kept.connected {
            let edges =
                ((sites as f64 / (1.0 + (-nu).exp())) as u32).max(self.size.nodes() - 1).min(limit);
            let start = self.random_graph(edges, rng);
            return Self { max_edges: Some(limit), ..self.clone() }
                .shuffled(start, SHUFFLING + sweeps, rng)
                .edges()
                .to_vec();
        }
        // The vacant sites between one edge and the next are geometric.
        let ln_vacant = -nu.exp().ln_1p();
        let mut skip = || ((1.0 - rng.random::<f64>()).ln() / ln_vacant) as u64;
        let taken =
            std::iter::successors(Some(skip()), |site| site.checked_add(skip().saturating_add(1)));
        let edges = taken
            .take_while(|&site| site < sites)
            .filter_map(|site| self.size.space().numbered(site));
        edges.take(limit as usize + 1).collect()
    }
}
