//! How good a graph is.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::error::{Outcome, SearchError};

/// Energies that differ by less than this share of their size are equal but for rounding.
const ROUNDING: f64 = 1e-12;

/// A graph that is nearer to being allowed is the better one, whatever its energy.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Score {
    /// Without the limits.
    pub energy: f64,
    /// The sum of the limits, which is 0 for a graph that they allow.
    pub violation: f64,
    /// How far the energy may be off beyond its last digits. It is known only for a graph that was recounted.
    pub doubt: f64,
}

fn is_less(own: f64, other: f64) -> bool {
    own < other - ROUNDING * own.abs()
}

impl Score {
    pub(crate) const WORST: Self = Self { energy: f64::MAX, violation: f64::MAX, doubt: 0.0 };

    /// From the two values of an objective, on a graph with so many edges.
    #[inline]
    pub(crate) fn new([energy, violation]: [f64; 2], edges: usize) -> Outcome<Self> {
        // A graph that is not allowed needs no energy.
        let energy = if violation > 0.0 && !energy.is_finite() { 0.0 } else { energy };
        if energy.is_finite() && violation >= 0.0 && violation.is_finite() {
            return Ok(Self { energy, violation, doubt: 0.0 });
        }
        Err(SearchError::NoValue { edges, is_bottomless: violation < 0.0 })
    }

    pub(crate) fn is_allowed(self) -> bool {
        self.violation == 0.0
    }

    /// What a walk minimises, with this `weight` of the limits.
    #[inline]
    pub(crate) fn cost(self, weight: f64) -> f64 {
        self.energy + weight * self.violation
    }

    /// Whether it is better by more than rounding.
    #[inline]
    pub(crate) fn beats(self, other: Self) -> bool {
        is_less(self.violation, other.violation)
            || (!is_less(other.violation, self.violation)
                && is_less(self.energy + self.doubt + other.doubt, other.energy))
    }

    /// Whether it is allowed, and no higher than this energy.
    #[inline]
    pub(crate) fn reaches(self, energy: f64) -> bool {
        self.is_allowed() && !is_less(energy + self.doubt, self.energy)
    }

    /// The better comes first.
    pub(crate) fn order(self, other: Self) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.energy.total_cmp(&other.energy))
    }
}
