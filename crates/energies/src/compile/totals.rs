//! What a chain remembers for an energy that is not linear in its terms.

use serde::{Deserialize, Serialize};

/// The running values of an energy's terms along one chain. With them, the change of a function of
/// terms costs no more than the changes of those terms.
///
/// Start from the default, pass it to [`crate::Energy::change_along`], and call [`Self::moved`]
/// after every move that is made.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The terms and then their function, for each function in turn, and then any eigenvectors. Empty until they are needed.
    pub(crate) now: Vec<f64>,
    /// The same after the move last proposed.
    #[serde(skip)]
    pub(crate) next: Vec<f64>,
    pub(crate) met_non_finite: bool,
    #[serde(skip)]
    pub(crate) is_midway: bool,
}

impl Totals {
    /// Takes note that the move last passed to [`crate::Energy::change_along`] has been made.
    #[inline]
    pub fn moved(&mut self) {
        if !self.now.is_empty() {
            std::mem::swap(&mut self.now, &mut self.next);
            self.next.clear();
        }
    }

    /// Has the values worked out from scratch when they are next needed, so that rounding does
    /// not build up.
    pub fn refresh(&mut self) {
        self.now.clear();
        self.next.clear();
    }

    /// Calls `cost` for a move whose graph is only passed through. Terms that are worked out from scratch wait for
    /// the next move, whose change then makes up for them.
    #[doc(hidden)]
    #[inline(always)]
    pub fn midway(&mut self, cost: impl FnOnce(&mut Self) -> f64) -> f64 {
        self.is_midway = true;
        let cost = cost(self);
        self.is_midway = false;
        cost
    }

    /// The change, or NaN if it is not finite.
    #[inline(always)]
    pub(crate) fn checked(&mut self, change: f64) -> f64 {
        if change.is_finite() {
            return change;
        }
        self.met_non_finite = true;
        f64::NAN
    }

    /// Whether a move was ever proposed to a graph whose energy is not finite.
    pub fn met_non_finite(&self) -> bool {
        self.met_non_finite
    }
}
