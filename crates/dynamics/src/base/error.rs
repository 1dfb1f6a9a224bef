//! Why graphs cannot be followed in time.

use graphgas_energies::FormulaError;
use graphgas_graph_core::GraphError;
use graphgas_mc_engine::SamplerError;

pub(crate) type Outcome<T = ()> = Result<T, DynamicsError>;

/// Why an evolution or a lifetime cannot start, go on or be merged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DynamicsError {
    /// A setting is out of range, shards do not fit, or an energy was not finite.
    #[error(transparent)]
    Sampler(#[from] SamplerError),
    /// A formula has no value on some graphs.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// There is no such graph.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// A varying number of edges has reached its limit.
    #[error("the graph has reached the limit of {0} edges")]
    TooManyEdges(u32),
    /// The kernel gave a vertex a weight that is negative, NaN or too large.
    #[error(
        "the kernel is {weight:?} for vertex {vertex}, with k = {degree}, age = {age} and u = {u:.3}, when vertex \
         {newcomer} arrives: it must be a number from 0 to 1e290"
    )]
    #[non_exhaustive]
    BadWeight {
        /// The vertex, counted from 0 in the order of birth.
        vertex: u32,
        /// Its degree.
        degree: u32,
        /// Its age.
        age: u32,
        /// The number that it drew at birth.
        u: f64,
        /// The value of the kernel.
        weight: f64,
        /// The vertex that was to attach.
        newcomer: u32,
    },
    /// The kernel is 0 for all vertices that a newcomer could still attach to.
    #[error(
        "vertex {newcomer} cannot attach: the kernel is 0 for every older vertex{}",
        if *.found > 0 { format!(" but the {found} that it has joined") } else { String::new() }
    )]
    #[non_exhaustive]
    NoWeight {
        /// The vertex that was to attach, counted from 0.
        newcomer: u32,
        /// The neighbours that it did find.
        found: usize,
    },
}

/// Fails with `message` unless the setting `holds`.
pub(crate) fn require(holds: bool, message: &str) -> Outcome {
    if holds { Ok(()) } else { Err(SamplerError::Setting(message.into()).into()) }
}

/// Fails unless two shards have the same settings.
pub(crate) fn require_alike(are_alike: bool, settings: &str) -> Outcome {
    if are_alike { Ok(()) } else { Err(SamplerError::DifferentSettings(settings.into()).into()) }
}
