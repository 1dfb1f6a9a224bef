//! Close bounds on a function over a small box of arguments, by interval arithmetic.
//!
//! They shrink with the box, as those of `range` need not, and they are given only where the function is sure to
//! be finite.

use super::expression::{Function, Kind};
use super::function::Operator;
use crate::base::range::Bounds;

/// Where the functions of one argument turn round: `abs`, and `lgamma` on the positive numbers.
const TURNS: [f64; 2] = [0.0, 1.461_632_144_968_362];
/// Sides of a comparison that are this close for their size may count as tied.
const TIE: f64 = 1e-9;

/// `None` unless all are finite.
fn hull(values: impl IntoIterator<Item = f64>) -> Option<Bounds> {
    values.into_iter().try_fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        value.is_finite().then(|| [low.min(value), high.max(value)])
    })
}

impl Function {
    /// Bounds for arguments within these, of a function without `N` and `M`.
    pub(crate) fn enclosure(&self, arguments: &[Bounds]) -> Option<Bounds> {
        match &self.kind {
            Kind::Number(number) => hull([*number]),
            Kind::Leaf(index) => Some(arguments[*index]),
            Kind::Unary(function, inner) => {
                let [low, high] = inner.enclosure(arguments)?;
                // Between the poles of `lgamma`, the ends say nothing.
                let has_poles = low < 0.0 && low < high && !function(-1.0).is_finite();
                let turns = TURNS.into_iter().filter(|turn| (low..high).contains(turn));
                hull([low, high].into_iter().chain(turns).map(function)).filter(|_| !has_poles)
            }
            Kind::Binary(operator, left, right) => {
                operator.enclosure(left.enclosure(arguments)?, right.enclosure(arguments)?)
            }
            Kind::Nodes | Kind::Edges => None,
        }
    }
}

impl Operator {
    fn enclosure(self, a: Bounds, b: Bounds) -> Option<Bounds> {
        let at = |left: f64, right: f64| self.apply(left, right, f64::NAN);
        let corners = || hull([at(a[0], b[0]), at(a[0], b[1]), at(a[1], b[0]), at(a[1], b[1])]);
        let has_zero = |[low, high]: Bounds| low <= 0.0 && high >= 0.0;
        let is_fixed = b[0] == b[1];
        let is_monotone = match self {
            _ if self.compares() => {
                let gap = (a[0] - b[1]).max(b[0] - a[1]);
                let size = a.into_iter().chain(b).fold(0.0, |most: f64, end| most.max(end.abs()));
                let is_exact = is_fixed && a == b;
                return if is_exact || gap > TIE * size { corners() } else { Some([0.0, 1.0]) };
            }
            _ if is_fixed && a[0] == a[1] => true,
            Self::Divide | Self::Ratio => !has_zero(b),
            Self::Power if is_fixed && has_zero(a) => {
                return hull([a[0], a[1], 0.0].map(|base| at(base, b[0])));
            }
            Self::Power => is_fixed || a[0] >= 0.0,
            Self::Choose => is_fixed && a[0] >= b[0] - 1.0,
            Self::Geometric => is_fixed && a[0] >= 0.0 && b[0] > 0.0,
            _ => true,
        };
        is_monotone.then(corners).flatten()
    }
}
