//! What is varied, and what an ensemble must tell of its response.
//!
//! A configuration's weight has the factor exp(λX): λ is β and X is -E, or λ is ν and X is the number of
//! particles. So ⟨X⟩ rises with λ at the rate Var(X). A *place* is ln β or ν.

use crate::ln_sum_exp;

/// Values of some quantity, each with its ln weight up to a constant.
pub type Distribution = Vec<(f64, f64)>;

/// The parameter that is varied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field {
    /// One move releases up to this entropy, so a smaller jump may be the gap between two levels.
    Temperature {
        /// In units of k.
        least_entropy: f64,
    },
    /// ν, which takes X across a range.
    Fugacity {
        /// The fewest particles, and the most.
        range: [f64; 2],
    },
}

/// A smaller jump in the number of particles may be the gap between two levels.
const FEWEST_PARTICLES: f64 = 4.0;

impl Field {
    /// Whether it is the temperature.
    pub fn is_thermal(self) -> bool {
        matches!(self, Self::Temperature { .. })
    }

    /// λ at a place.
    pub fn lambda(self, place: f64) -> f64 {
        if self.is_thermal() { place.exp() } else { place }
    }

    /// The place of a λ.
    pub fn place(self, lambda: f64) -> f64 {
        if self.is_thermal() { lambda.max(f64::MIN_POSITIVE).ln() } else { lambda }
    }

    /// dλ/d(place).
    pub fn rate(self, place: f64) -> f64 {
        if self.is_thermal() { place.exp() } else { 1.0 }
    }

    /// The least change of X between two phases.
    pub fn least_jump(self, place: f64) -> f64 {
        match self {
            Self::Temperature { least_entropy } => least_entropy / place.exp(),
            Self::Fugacity { .. } => FEWEST_PARTICLES,
        }
    }

    /// The heat capacity, or Var(X) over that of independent particles, which has a peak of its own.
    pub fn response(self, place: f64, [mean, variance]: [f64; 2]) -> f64 {
        match self {
            Self::Temperature { .. } => variance * (2.0 * place).exp(),
            Self::Fugacity { range: [fewest, most] } => {
                let ideal = (mean - fewest) * (most - mean) / (most - fewest);
                // With under one particle, or one vacancy, there is nothing to compare.
                variance / ideal.max(1.0)
            }
        }
    }
}

/// An ensemble at every λ of some range: exact, or reweighted from samples.
pub trait Family {
    /// ⟨X⟩ and Var(X).
    fn moments(&self, lambda: f64) -> [f64; 2];

    /// How many order parameters it has. The first two are sizes.
    fn order_parameters(&self) -> usize {
        2
    }

    /// That of X, or of an order parameter. It is empty if it is not known.
    fn distribution(&self, of: Option<usize>, lambda: f64) -> Distribution;

    /// The mean, the mean square and the mean fourth power of X or of an order parameter.
    fn powers(&self, of: Option<usize>, lambda: f64) -> Option<[f64; 3]> {
        let distribution = self.distribution(of, lambda);
        (!distribution.is_empty()).then(|| moments(&distribution, 0.0, [1, 2, 4]))
    }

    /// Along ν: the difference in energy between the two sides of a value of X or of an order parameter.
    fn latent_heat(&self, _of: Option<usize>, _divide: f64, _lambda: f64) -> Option<f64> {
        None
    }
}

/// The raw moments of these orders, about `origin`.
pub(super) fn moments<const LEN: usize>(
    distribution: &Distribution,
    origin: f64,
    orders: [i32; LEN],
) -> [f64; LEN] {
    let total = ln_sum_exp(distribution.iter().map(|level| level.1));
    let mut sums = [0.0; LEN];
    for (value, weight) in distribution {
        let share = (weight - total).exp();
        sums.iter_mut()
            .zip(orders)
            .for_each(|(sum, order)| *sum += share * (value - origin).powi(order));
    }
    sums
}
