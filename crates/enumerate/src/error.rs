//! Why an exact result cannot be had.

use crate::Method;

/// Why an exact result cannot be had.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExactError {
    /// The size is past the method's limit.
    #[error("M = {edges} is past the limit of {limit} edges for {method}")]
    TooLarge {
        /// The method that reaches furthest, or the one asked for.
        method: Method,
        /// M.
        edges: u32,
        /// The method's limit at this N.
        limit: u32,
    },
    /// The energy has a term that the method cannot sum.
    #[error("{0} takes only energies made of {terms}", terms = .0.terms())]
    WrongTerms(Method),
    /// The energy or a measure tells vertices apart.
    #[error(
        "exact sums take all vertices to be alike, so a formula with attributes has to be sampled"
    )]
    Attributes,
    /// Only [`Method::Labelled`] takes directed and two-mode graphs.
    #[error("{0} takes only undirected graphs")]
    OnlyUndirected(Method),
    /// The energy is not one that [`crate::Draws`] takes.
    #[error(
        "graphs are drawn exactly only for energies of f(smax) and sum(f(s)), with a few hundred edges"
    )]
    NoDraws,
    /// The method does not resolve the order parameter that was asked for.
    #[error("{0} does not give this order parameter")]
    NoSuchProfile(Method),
    /// The table for this many edges is neither shipped nor cached, and this build cannot make it.
    #[error(
        "topologies with {0} edges need the `nauty` feature, as the shipped table ends at 12 edges"
    )]
    NeedsNauty(u32),
    /// The catalogue was made for fewer edges.
    #[error("the catalogue ends at {0} edges")]
    BeyondCatalogue(u32),
    /// The energy was tabulated for another size.
    #[error("the energy is not defined for graphs of this size")]
    EnergyDomain,
    /// The energy of a graph was NaN or infinite.
    #[error("the energy of a graph is not finite")]
    EnergyNotFinite,
    /// |E|/T passes 10¹⁰, where the rounding of energies would show in the weights.
    #[error(
        "T = {0:e} is too low for these energies: |E|/T passes 1e10, where rounding would show"
    )]
    TooCold(f64),
    /// A table of topologies fails its checks.
    #[error("the table of topologies is wrong: {0}")]
    BadTable(String),
}
