//! What a fit does besides its ensemble.

use graphgas_energies::Formula;
use graphgas_graph_core::{Edge, Graph};
use graphgas_mc_engine::Settings;
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};

/// The most absent pairs that are ranked.
const MOST_RANKED: u64 = 2_000_000_000;

/// What a [`Fit`](crate::Fit) does besides its ensemble.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FitOptions {
    pub(super) keeps_edges: bool,
    pub(super) effort: f64,
    pub(super) graphs: u32,
    #[serde(default)]
    pub(super) unobserved: Vec<Edge>,
    #[serde(default)]
    pub(super) predictions: u32,
    #[serde(default)]
    pub(super) measures: Vec<Formula>,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            keeps_edges: false,
            effort: 1.0,
            graphs: 0,
            unobserved: Vec::new(),
            predictions: 0,
            measures: Vec::new(),
        }
    }
}

impl FitOptions {
    /// Whether the number of edges is held. Kept degrees hold it anyway.
    pub fn keep_edges(self, keeps_edges: bool) -> Self {
        Self { keeps_edges, ..self }
    }

    /// Multiplies the lengths of all runs, by 0.2 to 10⁶. Monte Carlo errors fall as its root.
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// The number of graphs of the fitted model to keep, at most 100000.
    pub fn graphs(self, graphs: u32) -> Self {
        Self { graphs, ..self }
    }

    /// The sites that were not observed, whatever the network has there. The likelihood is that of the others, as it should be if
    /// what is missing does not depend on its own value. The ensemble must keep nothing.
    pub fn unobserved(self, sites: impl IntoIterator<Item = Edge>) -> Self {
        let mut unobserved = Vec::from_iter(sites);
        unobserved.sort_unstable();
        unobserved.dedup();
        Self { unobserved, ..self }
    }

    /// The number of [predictions](crate::Fitted::predictions), at most 10⁶. The ensemble must keep nothing.
    pub fn predictions(self, predictions: u32) -> Self {
        Self { predictions, ..self }
    }

    /// Up to 64 formulas to [check](crate::Fitted::checks) the fitted model by.
    pub fn measures(self, measures: impl IntoIterator<Item = Formula>) -> Self {
        Self { measures: measures.into_iter().collect(), ..self }
    }

    pub(super) fn validate(&self, network: &Graph, ensemble: &Settings) -> Result {
        require((0.2..=1e6).contains(&self.effort), "the effort must be from 0.2 to 1e6")?;
        require(self.graphs <= 100_000, "at most 100000 graphs can be kept")?;
        require(self.predictions <= 1_000_000, "at most 1000000 pairs can be predicted")?;
        require(self.measures.len() <= 64, "a fit is checked by at most 64 measures")?;
        let (space, is_free) = (network.space(), !self.keeps_edges && !ensemble.keeps_connected());
        require(
            self.unobserved.iter().all(|&site| space.has(site)),
            "an unobserved pair is no pair of the network",
        )?;
        require((self.unobserved.len() as u64) < space.sites(), "no pair was observed")?;
        require(
            is_free || self.unobserved.is_empty(),
            "with unobserved pairs, the edges, degrees and connectedness are unknown, and cannot be kept",
        )?;
        require(
            is_free || self.predictions == 0,
            "pairs are predicted only where nothing is kept, as no edge can otherwise come or go alone",
        )?;
        require(
            self.predictions == 0 || !self.unobserved.is_empty() || space.sites() <= MOST_RANKED,
            "at most 2e9 absent pairs can be ranked: give those of interest as unobserved",
        )
    }
}
