//! The degree distribution of the dispersed phase under E = Σ f(k), for N → ∞:
//!
//! P(k) = C exp(-f(k)/T - μk) / k!.

use graphgas_energies::Temperature;

use crate::TheoryError;
use crate::counts::ln_factorial;
use crate::critical::bisect;

/// The most degrees that are tabulated.
const MOST_DEGREES: usize = 1 << 20;

/// P(k) with its chemical potential μ.
#[derive(Debug, Clone, PartialEq)]
pub struct DegreeDistribution {
    probabilities: Vec<f64>,
    chemical_potential: f64,
    mean_degree: f64,
    tail_exponent: Option<f64>,
}

/// ln(exp(-f(k)/T) / k!).
struct Weights<F> {
    f: F,
    temperature: Temperature,
}

impl<F: Fn(f64) -> f64> Weights<F> {
    fn ln(&self, degree: f64) -> f64 {
        let beta = self.temperature.beta();
        -ln_factorial(degree) - if beta == 0.0 { 0.0 } else { beta * (self.f)(degree) }
    }

    fn table(&self, length: usize) -> Result<Vec<f64>, TheoryError> {
        let entry = |degree: f64| {
            Some(self.ln(degree))
                .filter(|ln| *ln < f64::INFINITY)
                .ok_or(TheoryError::NotFinite(degree))
        };
        (0..length).map(|degree| entry(degree as f64)).collect()
    }

    /// For weights that grow like exp(μk) k^-γ, that μ and γ. `None` if they fall faster than any
    /// exponential, and an error if they grow faster.
    fn critical_tail(&self) -> Result<Option<(f64, f64)>, TheoryError> {
        let [near, far] = [1e13, 1e15].map(|degree| self.ln(degree) / degree);
        if far == f64::NEG_INFINITY || far < near - 1e-9 {
            return Ok(None);
        } else if !far.is_finite() || far > near + 1e-9 {
            return Err(TheoryError::Diverges(self.temperature.value()));
        }
        // This combination of ln w(k), ln w(2k) and ln w(4k) cancels μk and the constant.
        let [a, b, c] = [1.0, 2.0, 4.0].map(|factor| self.ln(factor * 262_144.0));
        Ok(Some((far, (c - 3.0 * b + 2.0 * a) / 2_f64.ln())))
    }
}

impl DegreeDistribution {
    /// The distribution with this mean degree, μ being solved for.
    pub fn new(
        f: impl Fn(f64) -> f64,
        temperature: Temperature,
        mean_degree: f64,
    ) -> Result<Self, TheoryError> {
        let weights = Weights { f: &f, temperature };
        if weights.critical_tail()?.is_some()
            && let Ok(critical) = Self::critical(&f, temperature)
            && mean_degree > critical.mean_degree * (1.0 - 1e-6)
        {
            let limit = critical.mean_degree;
            return if mean_degree < limit * (1.0 + 1e-6) {
                Ok(critical)
            } else {
                Err(TheoryError::Condenses(limit))
            };
        }
        for length in [256, 4096, 65_536, MOST_DEGREES] {
            let table = weights.table(length)?;
            let reach = table
                .windows(2)
                .map(|pair| (pair[1] - pair[0]).abs())
                .take(8)
                .filter(|gap| gap.is_finite());
            let reach = 100.0
                + reach.fold(0.0, f64::max)
                + table[(mean_degree as usize + 1).min(length - 1)].abs();
            let mu = bisect(-reach, reach, |mu| {
                Self::normalised(&table, mu, None).mean_degree > mean_degree
            });
            let found = Self::normalised(&table, mu, None);
            let top = (0_u32..)
                .zip(&table)
                .map(|(k, ln)| ln - mu * f64::from(k))
                .fold(f64::MIN, f64::max);
            let mut beyond = (0..120).map(|index| length as f64 * 1.25_f64.powi(index));
            let is_negligible =
                |degree: f64| weights.ln(degree) - mu * degree + 2.0 * degree.ln() < top - 25.0;
            if beyond.all(is_negligible) && (found.mean_degree / mean_degree - 1.0).abs() < 1e-6 {
                return Ok(found);
            }
        }
        Err(TheoryError::OutOfReach(mean_degree))
    }

    /// The scale-free distribution at a critical point, where μ cancels the exponential growth of the
    /// weights. For f = -(k - α) ln k that is T = 1 and μ = 1, with the tail k^-(α + 1/2).
    pub fn critical(f: impl Fn(f64) -> f64, temperature: Temperature) -> Result<Self, TheoryError> {
        let weights = Weights { f, temperature };
        let tail = weights.critical_tail()?.filter(|&(_, exponent)| exponent > 2.0001);
        let (mu, exponent) = tail.ok_or(TheoryError::NotCritical(temperature.value()))?;
        Ok(Self::normalised(&weights.table(MOST_DEGREES)?, mu, Some(exponent)))
    }

    fn normalised(ln_weights: &[f64], mu: f64, tail_exponent: Option<f64>) -> Self {
        let tilted = (0_u32..).zip(ln_weights).map(|(degree, ln)| ln - mu * f64::from(degree));
        let top = tilted.clone().fold(f64::MIN, f64::max);
        let mut probabilities: Vec<f64> = tilted.map(|ln| (ln - top).exp()).collect();
        // A power law past the table is summed as an integral from half a step beyond it.
        let last = (probabilities.len() - 1) as f64;
        let tail = |moment: f64| {
            let integral = |gamma: f64| {
                (1.0 + 0.5 / last).powf(-gamma) * (last + 0.5).powf(moment + 1.0)
                    / (gamma - moment - 1.0)
            };
            tail_exponent.map_or(0.0, |gamma| probabilities[last as usize] * integral(gamma))
        };
        let total = probabilities.iter().sum::<f64>() + tail(0.0);
        let first = (0_u32..)
            .zip(&probabilities)
            .map(|(degree, weight)| f64::from(degree) * weight)
            .sum::<f64>()
            + tail(1.0);
        probabilities.iter_mut().for_each(|weight| *weight /= total);
        Self { probabilities, chemical_potential: mu, mean_degree: first / total, tail_exponent }
    }

    /// P(0), P(1), … as far as they matter, or as far as 2²⁰ for a power law.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// μ.
    pub fn chemical_potential(&self) -> f64 {
        self.chemical_potential
    }

    /// ⟨k⟩.
    pub fn mean_degree(&self) -> f64 {
        self.mean_degree
    }

    /// γ in P(k) ~ k^-γ, for the critical distribution.
    pub fn tail_exponent(&self) -> Option<f64> {
        self.tail_exponent
    }

    /// The ν of the weight exp(-E/T + νM) that gives this distribution on `nodes` vertices:
    ///
    /// ν = -2μ - ln(N⟨k⟩).
    ///
    /// Sparse degrees kᵢ have about (2M - 1)!! / Π kᵢ! graphs. One more edge multiplies the double
    /// factorial and exp(νM) by 2M e^ν, and each of its two ends takes the square root, which is e^-μ.
    pub fn log_fugacity(&self, nodes: u32) -> f64 {
        -2.0 * self.chemical_potential - (f64::from(nodes) * self.mean_degree).ln()
    }
}
