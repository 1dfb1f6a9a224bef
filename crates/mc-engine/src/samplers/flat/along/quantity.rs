//! A formula as the coordinate of a walk.

use graphgas_energies::{Census, Formula, Gauge, Maximum, Proposed};
use graphgas_graph_core::{Size, Tracking};

use crate::ensemble::effort::Effort;
use crate::ensemble::model::Model;

/// A graph's *place* is the value of the formula, unless that is a function of one maximum, such as `smax`. A maximum falls only
/// when its last tie does, which may be ever so rare. The place is then the maximum plus a fraction that grows with its ties, so
/// that a walk can take those away one by one.
pub(crate) struct Quantity {
    gauge: Gauge,
    maximum: Option<Maximum>,
    size: Size,
    /// That of a step under it.
    pub effort: Effort,
}

/// From -1/4 for one to nearly 1/4.
fn of_ties(ties: u32) -> f64 {
    0.25 - (f64::from(ties) + 1.0).recip()
}

impl Quantity {
    /// For graphs of up to this size.
    pub(crate) fn new(formula: &Formula, size: Size) -> Self {
        let gauge = Gauge::new(formula, size);
        let effort =
            formula.tabulate(size).map_or(Effort::ORDINARY, |it| Effort::of(&Model::of(&it), size));
        Self { maximum: gauge.maximum(), gauge, size, effort }
    }

    pub(super) fn tracking(&self) -> Tracking {
        self.gauge.tracking()
    }

    pub(super) fn is_maximum(&self) -> bool {
        self.maximum.is_some()
    }

    /// The totals of its terms, and the place.
    pub(super) fn locate(&self, graph: &Census<'_>) -> (Vec<f64>, f64) {
        let totals = self.gauge.totals_of(graph);
        let place = self.place(&totals, |maximum| maximum.ties(graph));
        (totals, place)
    }

    /// The place and the value, which are NaN where it is undefined.
    pub(crate) fn read(&self, graph: &Census<'_>) -> [f64; 2] {
        let (totals, place) = self.locate(graph);
        [place, finite(self.gauge.value(&totals))]
    }

    /// Takes the totals past a move, and gives the place there.
    #[inline(always)]
    pub(super) fn follow(&self, step: &Proposed<'_>, totals: &mut [f64]) -> f64 {
        self.gauge.follow(step, totals);
        self.place(totals, |maximum| maximum.ties_after(step))
    }

    #[inline(always)]
    fn place(&self, totals: &[f64], ties: impl FnOnce(Maximum) -> u32) -> f64 {
        match self.maximum {
            Some(maximum) => totals[0] + of_ties(ties(maximum)),
            None => finite(self.gauge.value(totals)),
        }
    }

    /// For a maximum, the place beyond which all graphs have the same value as at `last`. Both are multiplied by the sign of a side.
    pub(super) fn before_value(&self, last: f64) -> Option<f64> {
        self.is_maximum().then(|| last.round() - 1.0 - of_ties(1))
    }

    /// The places that hold a range of values, and the bins at its ends.
    pub(super) fn places(&self, range: Option<[f64; 2]>) -> [f64; 2] {
        /// A bin is narrower than this share of the range.
        const BIN: f64 = 0.025;
        let Some([low, high]) = range else { return [f64::NEG_INFINITY, f64::INFINITY] };
        if !self.is_maximum() {
            let margin = Some(BIN * (high - low)).filter(|it| it.is_finite()).unwrap_or(0.0);
            return [low - margin, high + margin];
        }
        let all = (0..=self.size.edges() + 1).map(f64::from);
        let mut inside = all.filter(|&it| (low..=high).contains(&self.gauge.value(&[it])));
        let first = inside.next().unwrap_or(f64::INFINITY);
        [first - 0.25, inside.next_back().unwrap_or(first) + 0.25]
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value + 0.0 } else { f64::NAN }
}
