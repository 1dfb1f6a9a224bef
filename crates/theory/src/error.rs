//! Where a formula has no answer, and where its answer is not to be trusted.

/// Why the theory has no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TheoryError {
    /// The theory of the largest component starts from a graph without a giant.
    #[error(
        "the theory of the largest component holds for 0 < ⟨k⟩ < 1, and ⟨k⟩ = {0} is outside that"
    )]
    MeanDegree(f64),
    /// The formula mixes families of terms, has none, or has other terms.
    #[error(
        "the theory takes energies with one kind of term: f(smax), sum(f(s)), f(kmax) or sum(f(k))"
    )]
    Terms,
    /// The answer depends on a size or a mean degree that was not given.
    #[error("for this energy the answer depends on the size: give N, and M or the mean degree")]
    NeedsSize,
    /// One star must be able to take all the edges.
    #[error("the theory of the star holds for 0 < M < N")]
    StarDoesNotFit,
    /// The energy function is NaN or infinite at this size or degree.
    #[error("the energy is not finite at {0}")]
    NotFinite(f64),
    /// exp(-f(k)/T)/k! outgrows every exponential.
    #[error(
        "the grand canonical degree distribution diverges at T = {0}: exp(-f(k)/T) outgrows k!, so no \
         chemical potential normalises it, and hubs take a finite share of the edges"
    )]
    Diverges(f64),
    /// The mean degree is more than the distribution can hold.
    #[error(
        "the degree distribution can hold ⟨k⟩ = {0:.6} at most here: the other edges condense on hubs"
    )]
    Condenses(f64),
    /// A mean degree must be positive, and the distribution must fit in 2²⁰ degrees.
    #[error("no degree distribution on degrees up to a million has ⟨k⟩ = {0}")]
    OutOfReach(f64),
    /// A pure power law needs a tail exp(μk) k^-γ with γ > 2.
    #[error("T = {0} is not a critical point with a finite mean degree for this energy")]
    NotCritical(f64),
}

/// Why a value lies outside the range in which its formula is valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Caveat {
    /// The expansion about Φ_s = 0 stops at the second order.
    #[error(
        "the Stirling form is an expansion about Φ_s = 0, and is only qualitative above Φ_s = 0.2"
    )]
    BeyondExpansion,
    /// The other edges are counted as if they could not outgrow the largest component or star.
    #[error(
        "the count assumes that the cluster is macroscopic, so a minimum near Φ = 0 only stands for the dispersed phase"
    )]
    NotMacroscopic,
    /// The paper's form takes f as it is written, and a term linear in k or s, which cannot matter at
    /// fixed M, is a large part of it.
    #[error(
        "the paper's form is misled by a large linear term in this energy, which the unexpanded form removes"
    )]
    LinearTerm,
    /// The energy of the edges outside the largest component or star is neglected.
    #[error("the energy of the rest of the graph is neglected, which needs Φ > 1/2")]
    RestNeglected,
}
