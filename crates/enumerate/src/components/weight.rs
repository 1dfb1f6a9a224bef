//! Positive numbers far outside the range of f64, with the moments of the energy behind them.

use std::f64::consts::{LN_2, LOG2_E};

use rand::{Rng, RngExt};

/// The total weight, mantissa · 2^exponent, of a set of graphs, and the mean and variance of their
/// energy. Carrying the variance itself avoids the cancellation in ⟨E²⟩ - ⟨E⟩².
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    /// In [1, 2), or 0.
    mantissa: f64,
    /// A whole number, or -∞ for a weight of zero.
    exponent: f64,
    pub mean: f64,
    pub variance: f64,
}

/// 2^exponent for a whole exponent ≤ 0, flushed to 0 far below what a sum can notice.
#[inline(always)]
fn power_of_two(exponent: f64) -> f64 {
    // Adding 2^52 leaves the biased exponent in the low bits, from where a shift puts it in place.
    let biased = if exponent > -900.0 { exponent + 1023.0 } else { 0.0 };
    f64::from_bits((biased + 4_503_599_627_370_496.0).to_bits() << 52)
}

impl Weight {
    pub(super) const ZERO: Self =
        Self { mantissa: 0.0, exponent: f64::NEG_INFINITY, mean: 0.0, variance: 0.0 };
    pub(super) const ONE: Self = Self { mantissa: 1.0, exponent: 0.0, ..Self::ZERO };

    /// The Boltzmann factor of one energy.
    pub(crate) fn boltzmann(energy: f64, beta: f64) -> Self {
        let log2 = -beta * energy * LOG2_E;
        Self {
            mantissa: (log2 - log2.floor()).exp2(),
            exponent: log2.floor(),
            mean: energy,
            variance: 0.0,
        }
    }

    /// The weight times an ordinary number ≥ 0.
    pub(super) fn scaled(self, factor: f64) -> Self {
        let bits = (self.mantissa * factor).to_bits();
        if bits == 0 {
            return Self::ZERO;
        }
        let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52);
        Self { mantissa, exponent: self.exponent + ((bits >> 52) as f64 - 1023.0), ..self }
    }

    /// The weight of two independent parts together.
    pub(super) fn times(self, other: Self) -> Self {
        let (mean, variance) = (self.mean + other.mean, self.variance + other.variance);
        Self { exponent: self.exponent + other.exponent, mean, variance, ..self }
            .scaled(other.mantissa)
    }

    /// Its share of a weight that it is part of.
    pub(super) fn over(self, whole: Self) -> f64 {
        self.mantissa / whole.mantissa * power_of_two(self.exponent - whole.exponent)
    }

    /// One of the `parts` of this weight, each with the chance of its share. What rounding leaves over
    /// goes to the last.
    pub(super) fn pick<T>(
        self,
        parts: impl Iterator<Item = (T, Self)>,
        rng: &mut impl Rng,
    ) -> Option<T> {
        let (mut left, mut picked) = (rng.random::<f64>(), None);
        for (part, weight) in parts.filter(|(_, weight)| weight.mantissa > 0.0) {
            (left, picked) = (left - weight.over(self), Some(part));
            if left < 0.0 {
                break;
            }
        }
        picked
    }

    pub(crate) fn ln(self) -> f64 {
        self.mantissa.ln() + self.exponent * LN_2
    }

    /// log₂ of the weight, rounded down.
    pub(super) fn magnitude(self) -> f64 {
        self.exponent
    }

    /// Σ a·b over `pairs`. Without `MOMENTS` the energy is not followed.
    #[inline]
    pub(super) fn dot<'a, const MOMENTS: bool>(
        pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone,
    ) -> Self {
        let (exponent, origin) = pairs.clone().fold((f64::MIN, 0.0), |best, (a, b)| {
            let exponent = a.exponent + b.exponent;
            let origin = if MOMENTS { a.mean + b.mean } else { 0.0 };
            if exponent > best.0 { (exponent, origin) } else { best }
        });
        let [total, first, second] = pairs.fold([0.0; 3], |[total, first, second], (a, b)| {
            let term = a.mantissa * b.mantissa * power_of_two(a.exponent + b.exponent - exponent);
            if !MOMENTS {
                return [total + term, 0.0, 0.0];
            }
            let gap = a.mean + b.mean - origin;
            [
                total + term,
                first + term * gap,
                second + term * (a.variance + b.variance + gap * gap),
            ]
        });
        let shift = first / total;
        let variance = (second / total - shift * shift).max(0.0);
        Self { mantissa: 1.0, exponent, mean: origin + shift, variance }.scaled(total)
    }

    pub(super) fn sum<'a>(terms: impl Iterator<Item = &'a Self> + Clone) -> Self {
        Self::dot::<true>(terms.map(|term| (term, &Self::ONE)))
    }
}
