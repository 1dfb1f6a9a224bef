//! What a fit has found, as plain data.

use graphgas_analysis::Estimate;
use serde::{Deserialize, Serialize};

use super::goodness::{Agreement, Check};
use super::predict::Prediction;

/// A fitted model, whose weight is exp(Σ coefficient · term).
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// One for each statistic, and for each free constant after the last statistic that has it.
    pub coefficients: Vec<Coefficient>,
    /// The logarithm of the chance of what was observed, among all graphs of the ensemble. A flawed fit has none.
    pub log_likelihood: Option<Estimate>,
    /// Whether no sampling was needed, as the pairs of vertices are independent.
    pub is_exact: bool,
    /// Whether the network's phase is the equilibrium at these coefficients, if that is known.
    pub stable: Option<bool>,
    /// The reason, if there is one, not to trust these numbers.
    pub flaw: Option<Flaw>,
    /// The goodness of fit.
    pub agreements: Vec<Agreement>,
    /// One for each of the [measures](crate::FitOptions::measures), once graphs have been drawn.
    pub checks: Vec<Check>,
    /// The likeliest of the unobserved pairs, or of the absent ones if all were observed. The likeliest comes first.
    pub predictions: Vec<Prediction>,
    /// That of the coefficients in their order, less those [of single vertices](Role::Vertex). One without a standard error has NaN.
    pub covariance: Vec<Vec<f64>>,
    /// The number of pairs that were observed.
    pub observations: u64,
}

/// One term of a [`Fitted`] model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The statistic as it was written, or the name of a constant.
    pub term: String,
    /// The same with its level, in the manner of ergm: `nodefactor.Sex.M`.
    pub name: String,
    /// The statistic as a formula for any command: without `offset`, and with the estimates of any constants.
    pub formula: String,
    /// What sort of row it is.
    pub role: Role,
    /// The vertex whose degree it is, under `sociality` and its like.
    pub vertex: Option<u32>,
    /// Its value in the network, with no edge at the unobserved pairs. A constant has NaN.
    pub observed: f64,
    /// The estimate. In a flawed fit it is only that of the network's own phase, or the last one tried.
    /// It is infinite if the observed value is at an end of the statistic's range. The others are then fitted among
    /// the graphs that have that value.
    pub value: f64,
    /// The same, but for an infinite one it is a number so large that it has the same effect.
    pub finite_value: f64,
    /// Its standard error, from the curvature of the likelihood.
    pub std_error: Option<f64>,
    /// The error that sampling adds to the estimate, apart from that.
    pub mc_error: Option<f64>,
}

/// What a [`Coefficient`] is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A statistic whose coefficient is estimated.
    Statistic,
    /// One whose coefficient was given.
    Offset,
    /// The degree of one vertex, in a model of independent pairs.
    Vertex,
    /// A free constant, such as a decay.
    Constant {
        /// Whether it is at the lowest value that it can have, and the likelihood would rise beyond.
        is_at_limit: bool,
    },
}

/// A reason not to trust a fit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Flaw {
    /// The run was stopped early.
    Partial,
    /// A phase that is unlike the network is heavier.
    Degenerate {
        /// Its name.
        phase: String,
        /// The term that gains most there.
        term: String,
    },
    /// The chains miss this phase, which may be heavy enough to change the fit.
    Rival(String),
    /// The chains gained edges up to their limit.
    RunAway,
    /// The chains did not agree, or the coefficients did not settle.
    Unmixed,
    /// The observed values of these terms lie at the edge of all that was sampled.
    Infinite(Vec<String>),
    /// The likelihood is flat in this free constant, or rises without end.
    NoEstimate(String),
}

impl Coefficient {
    /// The estimate in standard errors.
    pub fn z(&self) -> Option<f64> {
        Some(self.value / self.std_error?)
    }

    /// Wald's 95% interval. That of a constant at its limit begins there.
    pub fn interval(&self) -> Option<[f64; 2]> {
        let reach = 1.959_963_984_540_054 * self.std_error?;
        let is_at_limit = self.role == Role::Constant { is_at_limit: true };
        Some([if is_at_limit { self.value } else { self.value - reach }, self.value + reach])
    }

    /// Wald's two-sided p-value against a coefficient of 0, which is at least 10⁻³⁰⁰.
    pub fn p(&self) -> Option<f64> {
        Some(libm::erfc(self.z()?.abs() / std::f64::consts::SQRT_2).max(1e-300))
    }
}

impl Fitted {
    /// Whether every check has passed.
    pub fn converged(&self) -> bool {
        self.flaw.is_none()
    }

    /// The number of estimates, in which neither an infinite coefficient nor an offset counts.
    pub fn parameters(&self) -> usize {
        self.coefficients
            .iter()
            .filter(|one| one.value.is_finite() && one.role != Role::Offset)
            .count()
    }

    /// Akaike's criterion.
    pub fn aic(&self) -> Option<f64> {
        Some(2.0 * (self.parameters() as f64 - self.log_likelihood?.value))
    }

    /// The Monte Carlo error of that, and of the [BIC](Self::bic).
    pub fn aic_error(&self) -> Option<f64> {
        Some(2.0 * self.log_likelihood?.error?)
    }

    /// Schwarz's criterion, for which each pair that was observed is one observation, as in ergm.
    pub fn bic(&self) -> Option<f64> {
        Some(
            self.parameters() as f64 * (self.observations as f64).ln()
                - 2.0 * self.log_likelihood?.value,
        )
    }
}
