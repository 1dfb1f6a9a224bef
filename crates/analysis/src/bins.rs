//! Bins for the values of any quantity, and a distribution over them.

use crate::{Estimate, tolerance};

/// Values lie on a lattice if they are within this share of a step of its sites. That step is at least one part in so
/// many of the least gap between two.
const OFF_LATTICE: f64 = 1e-3;
const FINEST_LATTICE: u32 = 12;
/// A lattice with more sites than this is binned as if there were none, unless its values are whole.
const MOST_SITES: f64 = 5000.0;
/// Other values get at most so many bins, and over 0.4 times as many.
const MOST_BINS: f64 = 120.0;
/// A value on the edge of a bin goes to the upper one, however it was rounded.
const NUDGE: f64 = 1e-7;

/// The lowest value and the step of a lattice that holds all values, if there is one. Their differences have this `scale`.
pub(crate) fn lattice(mut values: Vec<f64>, scale: f64) -> Option<[f64; 2]> {
    values.sort_by(f64::total_cmp);
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let least = gaps.filter(|&gap| gap > tolerance(values[0], scale)).reduce(f64::min)?;
    let holds = |step: &f64| {
        let places = values.iter().map(|value| (value - values[0]) / step);
        places.into_iter().all(|place| (place - place.round()).abs() < OFF_LATTICE)
    };
    Some([values[0], (1..=FINEST_LATTICE).map(|parts| least / f64::from(parts)).find(holds)?])
}

/// Neither values that are all tiny are whole, nor those too large to have a fraction.
fn are_whole(values: &[f64]) -> bool {
    let largest = values.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
    let is_whole = |it: &f64| (it - it.round()).abs() <= tolerance(*it, 10.0 * largest.min(1.0));
    largest < 1e13 && values.iter().all(is_whole)
}

/// To twelve digits of its `unit`, so that 0.3 is not 0.30000000000000004.
fn tidy(value: f64, unit: f64) -> f64 {
    let decimals =
        (11.0 - unit.log10().floor() - (value / unit).abs().max(1.0).log10().floor()).max(0.0);
    format!("{value:.*}", decimals as usize).parse().unwrap_or(value) + 0.0
}

/// Bins of one width, side by side without end.
///
/// ```
/// use graphgas_analysis::Bins;
///
/// // Values on a lattice get a bin each.
/// let bins = Bins::of(&[0.25, 1.0, 1.25]);
/// assert_eq!((bins.width(), bins.middle(bins.index(1.0))), (0.25, 1.0));
/// assert_eq!(Bins::of(&[3.0, 7.0, 900.0]), Bins::WHOLE);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bins {
    origin: f64,
    width: f64,
}

impl Bins {
    /// One for each whole number.
    pub const WHOLE: Self = Self { origin: 0.0, width: 1.0 };

    /// Those of this width, one of which has its middle at `origin`.
    pub fn new(origin: f64, width: f64) -> Self {
        Self { origin, width }
    }

    /// One for each whole number or for each site of a lattice, if that holds the values, and else about a hundred of
    /// a round width. The values must be finite.
    pub fn of(values: &[f64]) -> Self {
        if are_whole(values) {
            return Self::WHOLE;
        }
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
        Self::of_lattice(values)
            .filter(|it| high - low < MOST_SITES * it.width)
            .unwrap_or_else(|| Self::spanning([low, high]))
    }

    /// The same for the values within a range.
    pub fn of_part(values: &[f64], [low, high]: [f64; 2]) -> Self {
        let all = Self::of(values);
        let ends = [f64::min, f64::max]
            .map(|pick| values.iter().copied().reduce(pick).unwrap_or(low).clamp(low, high));
        if all == Self::WHOLE || Self::of_lattice(values) == Some(all) {
            all
        } else {
            Self::spanning(ends)
        }
    }

    /// About a hundred of a round width across a range.
    pub fn spanning([low, high]: [f64; 2]) -> Self {
        if high - low <= tolerance(low, 0.0) {
            return Self::new(low, 10_f64.powf(low.abs().max(1e-100).log10().floor() - 6.0));
        }
        let least = (high - low) / MOST_BINS;
        let unit = 10_f64.powf(least.log10().floor());
        let width =
            [1.0, 2.0, 5.0].into_iter().find(|it| it * unit >= least).unwrap_or(10.0) * unit;
        Self::new(0.0, tidy(width, width))
    }

    /// The same with as many merged into each as make it at least so wide.
    pub fn at_least(self, width: f64) -> Self {
        let count = (width / self.width).ceil().max(1.0);
        Self::new(self.origin + (count - 1.0) * self.width / 2.0, count * self.width)
    }

    /// One for each site of the coarsest lattice that holds the values, if there is one.
    pub fn of_lattice(values: &[f64]) -> Option<Self> {
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        let span = high? - low?;
        let whole = are_whole(values).then_some(Self::WHOLE);
        // The whole span gives the step with less rounding than one gap does.
        let even =
            |[origin, step]: [f64; 2]| Self::new(origin, tidy(span / (span / step).round(), step));
        lattice(values.to_vec(), span).map(even).or(whole)
    }

    /// The number of the bin that holds a value.
    pub fn index(self, value: f64) -> i64 {
        ((value - self.origin) / self.width + 0.5 + NUDGE).floor() as i64
    }

    /// The middle of a bin.
    pub fn middle(self, index: i64) -> f64 {
        tidy(self.origin + index as f64 * self.width, self.width)
    }

    /// The value at which a bin begins.
    pub fn start(self, index: i64) -> f64 {
        self.origin + (index as f64 - 0.5 - NUDGE) * self.width
    }

    /// The width of each.
    pub fn width(self) -> f64 {
        self.width
    }
}

/// The logarithm of a probability, or of a count, at each value of some quantity.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Binned {
    /// In rising order. Values that do not occur are left out.
    pub bins: Vec<Bin>,
    /// That of the bins, unless each holds one whole number.
    pub width: Option<f64>,
}

/// One value of a [`Binned`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// A whole number, or the middle of the bin.
    pub value: f64,
    /// The logarithm.
    pub ln: Estimate,
    /// False if it was reweighted from samples that are too few, or too unlike the graphs that carry its weight.
    pub is_covered: bool,
}

impl Binned {
    /// From the number of each bin, in rising order, its logarithm and whether it is covered.
    pub fn new(bins: Bins, rows: impl IntoIterator<Item = (i64, Estimate, bool)>) -> Self {
        let bin = |(index, ln, is_covered)| Bin { value: bins.middle(index), ln, is_covered };
        Self {
            bins: rows.into_iter().map(bin).collect(),
            width: (bins != Bins::WHOLE).then_some(bins.width),
        }
    }

    /// Adds up exact weights, which are given as (value, ln weight) in any order.
    pub fn of_weights(bins: Bins, weights: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let known =
            weights.into_iter().filter(|(value, weight)| value.is_finite() && weight.is_finite());
        let mut all = Vec::from_iter(known.map(|(value, weight)| (bins.index(value), weight)));
        all.sort_by_key(|each| each.0);
        let total = |same: &[(i64, f64)]| {
            (same[0].0, Estimate::new(crate::ln_sum_exp(same.iter().map(|it| it.1)), None), true)
        };
        Self::new(bins, all.chunk_by(|a, b| a.0 == b.0).map(total))
    }

    /// From exact values and their logarithms, in rising order.
    pub fn exactly(rows: &[(f64, f64)], width: Option<f64>) -> Self {
        let bin = |&(value, ln): &(f64, f64)| Bin {
            value,
            ln: Estimate::new(ln, Some(0.0)),
            is_covered: true,
        };
        Self { bins: rows.iter().map(bin).collect(), width }
    }

    /// The same with something added to every logarithm.
    pub fn shifted(mut self, by: Estimate) -> Self {
        for Bin { ln, .. } in &mut self.bins {
            *ln = Estimate::new(
                ln.value + by.value,
                ln.error.map(|own| own.hypot(by.error.unwrap_or(0.0))),
            );
        }
        self
    }

    /// Only the bins that reach into a range of values.
    pub fn within(mut self, [low, high]: [f64; 2]) -> Self {
        let half = self.width.map_or(0.0, |width| width * (0.5 - NUDGE));
        self.bins.retain(|bin| low <= bin.value + half && bin.value - half <= high);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_suit_whole_numbers_lattices_and_anything_else() {
        let thirds = Vec::from_iter([0, 1, 2, 5, 400].map(|count| -f64::from(count) / 3.0));
        let bins = Bins::of(&thirds);
        assert!(thirds.iter().all(|&value| (bins.middle(bins.index(value)) - value).abs() < 1e-8));
        let roots = Vec::from_iter((0..100).map(|count| f64::from(count).sqrt()));
        let bins = Bins::of(&roots);
        assert_eq!((bins.width(), bins.middle(3)), (0.1, 0.3));
        assert_eq!([0.15, 0.1 + 0.05, 0.3 - 0.15].map(|edge| bins.index(edge)), [2; 3]);
        assert_eq!(Bins::of_lattice(&[4.0, 10.0, 14.0]), Some(Bins::new(4.0, 2.0)));
        let lone = Bins::of(&[0.7, 0.7]);
        assert_eq!(lone.middle(lone.index(0.7)), 0.7);
    }
}
