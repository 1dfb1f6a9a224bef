//! Critical temperatures and order parameters in closed form, for N → ∞.

use graphgas_energies::Temperature;

use crate::{Form, TheoryError};

/// T_c of E = -Σ k ln k. To leading order the star's free energy is M (T - 1) Φ_k ln N, whose slope
/// changes sign here, and below it the grand canonical degree distribution diverges.
pub const K_LN_K_CRITICAL_TEMPERATURE: f64 = 1.0;

/// c - 1 - ln c: the entropy lost for each edge that joins a giant, at the mean degree c.
pub(crate) fn edge_cost(mean_degree: f64) -> f64 {
    mean_degree - 1.0 - mean_degree.ln()
}

/// c² - 3c + 2, the coefficient of M Φ²/4 in the same expansion.
pub(crate) fn stiffness(mean_degree: f64) -> f64 {
    (1.0 - mean_degree) * (2.0 - mean_degree)
}

pub(crate) fn check_subcritical(mean_degree: f64) -> Result<(), TheoryError> {
    if mean_degree > 0.0 && mean_degree < 1.0 {
        Ok(())
    } else {
        Err(TheoryError::MeanDegree(mean_degree))
    }
}

/// T_c = 1 / (⟨k⟩ - 1 - ln⟨k⟩), below which E = -s_max has a giant component.
pub fn percolation_temperature(mean_degree: f64) -> Result<f64, TheoryError> {
    check_subcritical(mean_degree).map(|()| edge_cost(mean_degree).recip())
}

/// Φ*(T) of E = -s_max, which is 0 above T_c.
///
/// [`Form::Stirling`] is the tangent at T_c, 2 (1/T - 1/T_c) / (⟨k⟩² - 3⟨k⟩ + 2), cut off at 1. In
/// [`Form::Counts`] the giant grows until the rest of the graph, of mean degree c, is critical:
/// T_c(c) = T, and then Φ* = 2 (1 - c/⟨k⟩) / (2 - c).
pub fn percolation_order_parameter(
    mean_degree: f64,
    temperature: Temperature,
    form: Form,
) -> Result<f64, TheoryError> {
    check_subcritical(mean_degree)?;
    let excess = temperature.beta() - edge_cost(mean_degree);
    if excess <= 0.0 || form == Form::Stirling {
        return Ok((2.0 * excess / stiffness(mean_degree)).clamp(0.0, 1.0));
    }
    let rest = bisect(0.0, mean_degree, |degree| edge_cost(degree) > temperature.beta());
    Ok(2.0 * (1.0 - rest / mean_degree) / (2.0 - rest))
}

/// The spinodal T₁ = -f′(M) / ln N, above which the star is not even metastable under E = Σ f(k).
///
/// It is M / ln N for f = -k²/2, and 2M / ln N for f = -k².
pub fn star_spinodal(nodes: u32, edges: u32, f: impl Fn(f64) -> f64) -> Result<f64, TheoryError> {
    if edges == 0 || edges >= nodes {
        return Err(TheoryError::StarDoesNotFit);
    }
    let (arms, step) = (f64::from(edges), f64::from(edges) / 65_536.0);
    // A one-sided difference of second order, as f need not be defined past M.
    let slope = (3.0 * f(arms) - 4.0 * f(arms - step) + f(arms - 2.0 * step)) / (2.0 * step);
    if slope.is_finite() {
        Ok(-slope / f64::from(nodes).ln())
    } else {
        Err(TheoryError::NotFinite(arms))
    }
}

/// The point between `inside` and `outside` at which `holds` stops holding.
pub(crate) fn bisect(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = inside.midpoint(outside);
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}
