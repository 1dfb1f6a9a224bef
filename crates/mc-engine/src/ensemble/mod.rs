//! Which graphs there are, and what is known of an energy on them before any chain runs.

pub(crate) mod build;
pub(crate) mod cell;
pub(crate) mod effort;
pub(crate) mod kept;
pub(crate) mod margins;
pub(crate) mod model;
mod timing;

use graphgas_graph_core::Size;

use self::kept::Kept;
use crate::base::error::{SamplerError, require};

/// A set of labelled graphs, each with its weight at zero energy.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Ensemble {
    /// Where the edges vary, M is only where chains start.
    pub size: Size,
    pub kept: Kept,
    /// ν, if the edges vary.
    pub log_fugacity: Option<f64>,
    /// The user's limit on their number.
    pub max_edges: Option<u32>,
}

impl Ensemble {
    /// All the graphs of one size.
    pub(crate) fn new(size: Size) -> Self {
        Self { size, kept: Kept::default(), log_fugacity: None, max_edges: None }
    }

    /// Checks that it has graphs to sample.
    pub(crate) fn validate(&self) -> Result<(), SamplerError> {
        self.kept.validate(self.size)?;
        require(
            self.kept.degrees.is_none() || self.log_fugacity.is_none(),
            "with the degrees kept, the number of edges cannot vary",
        )?;
        require(self.log_fugacity.is_none_or(f64::is_finite), "the log-fugacity must be finite")?;
        let above_start = self.max_edges.is_none_or(|limit| limit > self.size.edges());
        require(above_start, "the limit on the number of edges must be above the starting number")
    }

    /// The same graphs at another ν, if their edges vary.
    pub(crate) fn at_fugacity(&self, nu: f64) -> Self {
        Self { log_fugacity: self.log_fugacity.map(|_| nu), ..self.clone() }
    }

    /// The largest graph that a chain can reach: the size itself unless the number of edges varies.
    pub(crate) fn largest_size(&self) -> Size {
        let Some(nu) = self.log_fugacity else { return self.size };
        let (nodes, edges) = (u64::from(self.size.nodes()), u64::from(self.size.edges()));
        let ideal = self.size.sites() as f64 / (1.0 + (-nu).exp());
        let default = (10 * nodes).max(4 * edges).max((4.0 * ideal) as u64);
        let ceiling = self.size.sites().min(u64::from(Size::MAX_EDGES) - 1);
        let limit = self.max_edges.map_or(default, u64::from).min(ceiling).max(edges);
        self.size.with_edges(limit).unwrap_or(self.size)
    }

    /// N, and so many edges or as few as the ensemble allows.
    pub(crate) fn size_with(&self, edges: u32) -> Size {
        let fewest = if self.kept.connected { self.size.nodes() - 1 } else { 0 };
        self.size.with_edges(edges.max(fewest).into()).unwrap_or(self.size)
    }

    /// Whether all graphs of the ensemble are isomorphic, so that nothing can fluctuate.
    pub(crate) fn has_one_topology(&self) -> bool {
        let edges = u64::from(self.size.edges());
        let is_matching = self
            .kept
            .vertex_degrees(self.size.space())
            .is_some_and(|all| all.iter().all(|&degree| degree <= 1));
        is_matching || (self.log_fugacity.is_none() && edges.min(self.size.sites() - edges) <= 1)
    }
}
