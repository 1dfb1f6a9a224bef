//! Why a null model or a fit cannot start or go on.

use graphgas_energies::FormulaError;
use graphgas_mc_engine::SamplerError;

pub(crate) type Result<T = ()> = std::result::Result<T, InferenceError>;

/// Why a null model or a fit cannot start or go on.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InferenceError {
    /// The ensemble or its chains.
    #[error(transparent)]
    Sampler(#[from] SamplerError),
    /// A term or a measure.
    #[error(transparent)]
    Formula(#[from] FormulaError),
    /// This term has one value on all graphs of the ensemble, as far as a search that no seed changes can tell.
    #[error(
        "`{0}` has the same value on every graph of the ensemble that a long search finds, so it has no coefficient: leave it out"
    )]
    Constant(String),
    /// The first term is a linear function of the others.
    #[error("`{0}` is collinear with {others}, so their coefficients cannot be told apart: leave one out", others = listed(.1))]
    Collinear(String, Vec<String>),
    /// No graph has a value of this difference of two terms beyond the observed one.
    #[error(
        "the observed `{term}` is {value}, the {} of its range, so its coefficient is {}∞: leave it out",
        if *.is_highest { "top" } else { "bottom" },
        if *.is_highest { "+" } else { "-" }
    )]
    Extreme {
        /// Its name.
        term: String,
        /// Its observed value, as text.
        value: String,
        /// Whether that is the highest, and not the lowest.
        is_highest: bool,
    },
    /// The same for a combination of these terms.
    #[error("together, the observed values of {} are at the end of their range, so their coefficients are infinite: leave one out", listed(.0))]
    ExtremeTogether(Vec<String>),
    /// An infinite offset forbids the network itself.
    #[error(
        "the network has the chance 0 under `{0}`: an infinite offset needs its term to be provably at that end of its range"
    )]
    Forbidden(String),
    /// No observed pair tells anything of this coefficient or constant.
    #[error(
        "nothing that was observed bears on `{0}`, so it has no estimate: leave it out, or give it a value. Vertices are left out as in sender(nodes=-c(1,7))"
    )]
    Uninformed(String),
}

pub(crate) fn listed(names: &[String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" and ")
}

/// Fails with `message` unless the setting `holds`.
pub(crate) fn require(holds: bool, message: &str) -> Result {
    if holds { Ok(()) } else { Err(SamplerError::Setting(message.to_owned()).into()) }
}
