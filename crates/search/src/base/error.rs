//! Why a search cannot be made.

use graphgas_energies::FormulaError;
use graphgas_graph_core::GraphError;
use graphgas_mc_engine::SamplerError;

pub(crate) type Outcome<T = ()> = Result<T, SearchError>;

/// Why a search cannot start, go on or be merged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// A setting is out of range, or shards do not fit.
    #[error(transparent)]
    Sampler(#[from] SamplerError),
    /// The formula has no value on some graphs.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// There is no such graph.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The energy of a graph is not a number, or a limit has made it -∞.
    #[error(
        "the energy is {} on a graph with M = {edges}, so it has no lowest value{}",
        if *.is_bottomless { "-inf" } else { "not finite" },
        if *.is_bottomless { ": what `inf` multiplies must never be negative, as in inf*(kmax>3)" } else { "" }
    )]
    #[non_exhaustive]
    NoValue {
        /// The edges of that graph.
        edges: usize,
        /// Whether it is the limit.
        is_bottomless: bool,
    },
}

/// Fails with `message` unless the setting `holds`.
pub(crate) fn require(holds: bool, message: &str) -> Outcome {
    if holds { Ok(()) } else { Err(SamplerError::Setting(message.into()).into()) }
}
