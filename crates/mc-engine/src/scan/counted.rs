//! The transitions of an ensemble whose sums are known exactly.

use graphgas_analysis::transition::{Distribution, Family, Knot, Replicated, tabulate};
use graphgas_graph_core::OrderParameter;

use super::axis::Axis;
use super::diagram::{Boundary, CurvePoint};
use super::range::{FROZEN, Range, step};

/// The curve begins where the heat capacity is below this.
const HOT: f64 = 0.1;
/// It begins no more steps than this before the probes would.
const MOST_STEPS: u32 = 60;

/// The exact thermodynamics of one energy at one size, for [`crate::Scan::count`].
pub trait Counts: Sync {
    /// ⟨E⟩ and Var(E) at this β.
    fn moments(&self, beta: f64) -> [f64; 2];

    /// The values of an order parameter, or without one of the energy, each with its ln weight at
    /// this β up to a constant. It is empty if they are not known.
    fn distribution(&self, of: Option<OrderParameter>, beta: f64) -> Vec<(f64, f64)>;
}

struct Exact<'a>(&'a dyn Counts);

impl Family for Exact<'_> {
    fn moments(&self, beta: f64) -> [f64; 2] {
        let [energy, variance] = self.0.moments(beta);
        [-energy, variance]
    }

    fn distribution(&self, of: Option<usize>, beta: f64) -> Distribution {
        let which = of.map(|at| [OrderParameter::LargestComponent, OrderParameter::MaxDegree][at]);
        let mut all = self.0.distribution(which, beta);
        all.iter_mut().filter(|_| of.is_none()).for_each(|level| level.0 = -level.0);
        all
    }
}

pub(super) fn read(
    axis: Axis<'_>,
    counts: &dyn Counts,
    range: Range,
) -> (Vec<Boundary>, Vec<CurvePoint>) {
    let (exact, step) = (Replicated::exact(Exact(counts)), step(axis));
    let capacity = |place: f64| axis.field.response(place, counts.moments(place.exp()));
    let mut hotter = (0..MOST_STEPS).map(|steps| range.first - step * f64::from(steps));
    let first = hotter.find(|&place| capacity(place) < HOT).unwrap_or(range.first);
    // No start need be a ground state.
    let lowest = counts.moments(range.last.exp())[0].min(range.lowest);
    let is_frozen = |&place: &f64| {
        let excess = counts.moments(place.exp())[0] - lowest;
        place > range.last || capacity(place).max(excess * place.exp()) < FROZEN
    };
    let last = (0..)
        .map(|steps| range.usual_last + step * f64::from(steps))
        .find(is_frozen)
        .unwrap_or(range.last);
    let edges = f64::from(axis.settings.size().edges());
    let point = |Knot { place, moments: [mean, variance], .. }| {
        let [phi_s, phi_k] = [0, 1]
            .map(|which| Some(exact.whole.powers(Some(which), place.exp())?[0] / edges.max(1.0)));
        CurvePoint { at: (-place).exp(), energy: -mean, edges, variance, phi_s, phi_k }
    };
    rayon::join(
        || {
            exact
                .transitions(axis.field, [first, last], &[])
                .iter()
                .map(|it| Boundary::of(axis, it, &exact))
                .collect()
        },
        || tabulate(axis.field, &exact.whole, [first, last]).into_iter().map(point).collect(),
    )
}
