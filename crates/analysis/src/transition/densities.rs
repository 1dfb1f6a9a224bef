//! A density of states from joined samples, and its half samples.

use std::sync::Arc;

use super::Replicated;
use super::field::{Distribution, Family};
use crate::Multistate;

/// Levels that are lighter than the heaviest by this many e-folds are left out of the moments.
const NEGLIGIBLE: f64 = 40.0;

/// What is known of one sample.
#[derive(Debug, Clone, Copy)]
pub struct Observed {
    /// X, which should have few distinct values. See [`quantise`].
    pub x: f64,
    /// Its energy.
    pub energy: f64,
    /// Its order parameters.
    pub sizes: [u32; 2],
}

/// Replaces values that lie close together with their mean. Each comes with the distance that it can be moved.
pub fn quantise(values: &[(f64, f64)]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_unstable_by(|&a, &b| values[a].0.total_cmp(&values[b].0).then(a.cmp(&b)));
    let (mut quantised, mut rest) = (vec![0.0; values.len()], &order[..]);
    while let Some(lowest) = rest.first().map(|&first| values[first].0) {
        let mut reach = f64::INFINITY;
        let is_close = |same: &&[usize]| {
            reach = same.iter().map(|&at| values[at].1).fold(reach, f64::min);
            values[same[0]].0 - lowest <= reach
        };
        let alike = rest.chunk_by(|&a, &b| values[a].0 == values[b].0);
        let (level, higher) = rest.split_at(alike.take_while(is_close).map(<[usize]>::len).sum());
        let above: f64 = level.iter().map(|&at| values[at].0 - lowest).sum();
        let mean = lowest + above / level.len() as f64;
        // Whole numbers stay whole, so that bins can hold equally many of them.
        let is_whole =
            level.iter().all(|&at| values[at].0.fract() == 0.0) && level.len() < values.len();
        level
            .iter()
            .for_each(|&at| quantised[at] = if is_whole && reach < 1.0 { lowest } else { mean });
        rest = higher;
    }
    quantised
}

/// The place of each value among those that occur, where close ones count as one. Unlike the values, ranks leave no gap that
/// could pass for a barrier.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    const PARTS: f64 = 1000.0;
    let [low, high] =
        [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
    let part = |value: &f64| ((value - low) / (high - low) * PARTS) as usize;
    let mut occupied = Vec::from_iter(values.iter().map(part));
    occupied.sort_unstable();
    occupied.dedup();
    values.iter().map(|value| occupied.partition_point(|&it| it < part(value)) as f64).collect()
}

/// Samples with one X, and perhaps one value of an order parameter.
struct Cell {
    x: f64,
    value: f64,
    energy: f64,
    /// In the whole, and in each replicate.
    ln_counts: Vec<f64>,
}

/// One column of the counts: the whole, or a replicate.
pub struct Densities {
    /// By X alone, and by each order parameter and then X.
    cells: Arc<[Vec<Cell>]>,
    shows_x: bool,
    column: usize,
}

impl Densities {
    /// Only the quantities that are `shown` can tell phases apart: the two order parameters, and X.
    pub fn new(joined: &Multistate, samples: &[Observed], shown: [bool; 3]) -> Replicated<Self> {
        Self::with_more(joined, samples, shown, &[])
    }

    /// The same with further order parameters, each as the [ranks] of its values.
    pub fn with_more(
        joined: &Multistate,
        samples: &[Observed],
        shown: [bool; 3],
        more: &[Vec<f64>],
    ) -> Replicated<Self> {
        let cells =
            [None].into_iter().chain((0..2 + more.len()).map(Some)).map(|of: Option<usize>| {
                let key = |sample: usize| {
                    let Observed { x, sizes, .. } = samples[sample];
                    let value = |which: usize| {
                        sizes
                            .get(which)
                            .map_or_else(|| more[which - 2][sample], |&size| size.into())
                    };
                    (of.map_or(x, value), x)
                };
                let mut order = Vec::from_iter(
                    (0..samples.len())
                        .filter(|_| of.is_none_or(|which| which >= 2 || shown[which])),
                );
                order.sort_by(|&a, &b| {
                    key(a).0.total_cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1))
                });
                let sets = || order.chunk_by(|&a, &b| key(a) == key(b));
                let cell = |(set, ln_counts): (&[usize], Vec<f64>)| {
                    let share = |sample: usize| (joined.ln_share(sample) - ln_counts[0]).exp();
                    let energy =
                        set.iter().map(|&sample| share(sample) * samples[sample].energy).sum();
                    Cell { value: key(set[0]).0, x: key(set[0]).1, energy, ln_counts }
                };
                Vec::from_iter(sets().zip(joined.half_samples(sets())).map(cell))
            });
        let cells: Arc<[Vec<Cell>]> = cells.collect();
        let columns = cells[0].first().map_or(1, |cell| cell.ln_counts.len());
        let column = |column: usize| Self { cells: cells.clone(), shows_x: shown[2], column };
        Replicated { whole: column(0), replicates: (1..columns).map(column).collect(), scale: 1.0 }
    }

    fn weighted(
        &self,
        of: Option<usize>,
        lambda: f64,
    ) -> impl Iterator<Item = (&Cell, f64)> + Clone {
        let cells = self.cells[of.map_or(0, |which| 1 + which)].iter();
        // From one of them, so that the origin of X rounds nothing.
        let (ln_count, x) = cells.clone().next().map_or((0.0, 0.0), |it| (it.ln_counts[0], it.x));
        cells
            .map(move |cell| (cell, cell.ln_counts[self.column] - ln_count + lambda * (cell.x - x)))
            .filter(|it| it.1.is_finite())
    }

    /// The cells that matter, with their shares.
    fn shares(&self, of: Option<usize>, lambda: f64) -> Vec<(&Cell, f64)> {
        let top = self.weighted(of, lambda).map(|cell| cell.1).fold(f64::NEG_INFINITY, f64::max);
        let heavy = self.weighted(of, lambda).filter(|cell| cell.1 > top - NEGLIGIBLE);
        heavy.map(|(cell, weight)| (cell, (weight - top).exp())).collect()
    }
}

fn mean<'a>(cells: impl Iterator<Item = &'a (&'a Cell, f64)>, of: impl Fn(&Cell) -> f64) -> f64 {
    let (sum, total) =
        cells.fold((0.0, 0.0), |all, (cell, share)| (all.0 + share * of(cell), all.1 + share));
    sum / total
}

impl Family for Densities {
    fn moments(&self, lambda: f64) -> [f64; 2] {
        let cells = self.shares(None, lambda);
        let origin = cells.first().map_or(0.0, |cell| cell.0.x);
        let centre = origin + mean(cells.iter(), |cell| cell.x - origin);
        [centre, mean(cells.iter(), |cell| (cell.x - centre).powi(2))]
    }

    fn order_parameters(&self) -> usize {
        self.cells.len() - 1
    }

    fn distribution(&self, of: Option<usize>, lambda: f64) -> Distribution {
        let cells =
            Vec::from_iter(self.weighted(of, lambda).filter(|_| of.is_some() || self.shows_x));
        let total = |same: &[(&Cell, f64)]| {
            let top = same.iter().map(|cell| cell.1).fold(f64::NEG_INFINITY, f64::max);
            let heavy = same.iter().filter(|cell| cell.1 > top - NEGLIGIBLE);
            (same[0].0.value, top + heavy.map(|cell| (cell.1 - top).exp()).sum::<f64>().ln())
        };
        cells.chunk_by(|a, b| a.0.value == b.0.value).map(total).collect()
    }

    fn latent_heat(&self, of: Option<usize>, divide: f64, lambda: f64) -> Option<f64> {
        let cells = self.shares(of, lambda);
        let side = |above| {
            mean(cells.iter().filter(|it| (it.0.value > divide) == above), |cell| cell.energy)
        };
        Some((side(true) - side(false)).abs())
    }
}
