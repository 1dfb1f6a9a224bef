//! The likelihood near the coefficients of a round, from its samples.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::terms::Terms;
use crate::round::Round;

/// A soft wall should leave so much of the samples on its bounds: at least, and at most.
pub(super) const ON_BOUNDS: [f64; 2] = [0.2, 0.85];

/// The samples of a round as differences from the observed statistics, a column each.
pub(super) struct Cloud<'a> {
    round: &'a Round,
    terms: &'a Terms,
    observed: &'a DVector<f64>,
    points: DMatrix<f64>,
    /// The share of the samples that are on the bounds. If that is enough, only those count.
    pub share: f64,
}

/// The maximum of the likelihood that reweighting gives.
pub(super) struct Maximum {
    pub shift: DVector<f64>,
    /// That of the coefficients: the inverse of that of the statistics.
    pub covariance: DMatrix<f64>,
    /// The share of the samples that still count there.
    pub efficiency: f64,
    /// The mean of the unnormalised weights.
    scale: f64,
}

impl<'a> Cloud<'a> {
    pub(super) fn new(round: &'a Round, terms: &'a Terms) -> Self {
        let (observed, inside) =
            (&terms.observed, round.samples().filter(|it| terms.is_on_bounds(it)).count());
        let share = inside as f64 / round.samples().count() as f64;
        let samples = round.samples().filter(|it| share < ON_BOUNDS[0] || terms.is_on_bounds(it));
        let differences = samples
            .clone()
            .flat_map(|sample| sample.iter().zip(observed.iter()).map(|(a, b)| a - b));
        let points = DMatrix::from_iterator(observed.len(), samples.count(), differences);
        Self { round, terms, observed, points, share }
    }

    /// The mean and the covariance under weights that add up to 1.
    fn moments(&self, weights: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let mean = &self.points * weights;
        let mut covariance = DMatrix::zeros(mean.len(), mean.len());
        for (point, &weight) in self.points.column_iter().zip(weights.iter()) {
            let deviation = point - &mean;
            covariance.ger(weight, &deviation, &deviation, 1.0);
        }
        (mean, covariance)
    }

    pub(super) fn plain_moments(&self) -> (DVector<f64>, DMatrix<f64>) {
        self.moments(&DVector::repeat(self.points.ncols(), (self.points.ncols() as f64).recip()))
    }

    /// Newton's step, and the distance of the observed statistics in standard deviations. A statistic that
    /// has not moved counts as having a tenth of its `unit` for a spread.
    pub(super) fn newton(&self, units: &[f64]) -> (DVector<f64>, f64) {
        let (mean, mut covariance) = self.plain_moments();
        for (index, unit) in units.iter().enumerate() {
            covariance[(index, index)] =
                covariance[(index, index)] * (1.0 + 1e-9) + (unit / 10.0).powi(2);
        }
        let step = covariance.cholesky().map_or_else(|| -&mean, |factor| -factor.solve(&mean));
        let distance = step.dot(&mean).abs().sqrt();
        (step, distance)
    }

    /// The lowest effective sample size and the highest R-hat, along the principal axes.
    pub(super) fn mixing(&self) -> (f64, f64) {
        let covariance = self.plain_moments().1;
        let scales = covariance
            .diagonal()
            .map(|variance| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 });
        let axes = covariance.component_mul(&(&scales * scales.transpose())).symmetric_eigen();
        let real =
            (0..scales.len()).into_par_iter().filter(|&index| axes.eigenvalues[index] > 1e-10);
        let diagnosis = |index: usize| {
            let axis = axes.eigenvectors.column(index).component_mul(&scales);
            self.round.mean(|sample| axis.iter().zip(sample).map(|(a, b)| a * b).sum())
        };
        let along: Vec<_> = real.filter_map(diagnosis).collect();
        let (ess, rhat) = along.iter().fold((f64::INFINITY, 1.0_f64), |(ess, rhat), one| {
            (ess.min(one.ess.unwrap_or(1.0)), rhat.max(one.rhat.unwrap_or(1.0)))
        });
        (if ess.is_finite() { ess } else { 1.0 }, rhat)
    }

    /// If the observed statistics are not inside the cloud, it gives the direction in which they lie.
    pub(super) fn maximum(&self) -> Result<Maximum, DVector<f64>> {
        let spreads = self.plain_moments().1.diagonal().map(f64::sqrt);
        let (mut shift, mut step) =
            (DVector::zeros(self.observed.len()), spreads.map(|spread| f64::from(spread == 0.0)));
        for _ in 0..25 {
            let weights = self.points.tr_mul(&shift).map(f64::exp);
            let (scale, weights) = (weights.mean(), &weights / weights.sum());
            let (mean, covariance) = self.moments(&weights);
            let Some(factor) = covariance.cholesky() else { break };
            let newton = -factor.solve(&mean);
            let reach = self.points.tr_mul(&newton).amax();
            if reach < 1e-7 {
                let efficiency = (weights.norm_squared() * weights.len() as f64).recip();
                return Ok(Maximum { shift, covariance: factor.inverse(), efficiency, scale });
            }
            shift += &newton / (reach / 3.0).max(1.0);
            step = newton.component_mul(&spreads);
        }
        Err(step)
    }

    fn along(&self, axis: &DVector<f64>, sample: &[f64]) -> f64 {
        axis.iter().zip(sample).zip(self.observed.iter()).map(|((a, g), o)| a * (g - o)).sum()
    }

    /// The errors that sampling leaves in combinations of the coefficients of a maximum, which are the columns of `axes`.
    pub(super) fn errors(
        &self,
        Maximum { shift, covariance, scale, .. }: &Maximum,
        axes: &DMatrix<f64>,
    ) -> Vec<f64> {
        let error = |index: usize| {
            let axis = covariance * axes.column(index);
            let influence = |sample: &[f64]| match self.terms.is_on_bounds(sample) {
                true => {
                    self.along(shift, sample).exp() / (scale * self.share)
                        * self.along(&axis, sample)
                }
                false => 0.0,
            };
            self.round.mean(influence).and_then(|mean| mean.estimate.error).unwrap_or(f64::NAN)
        };
        (0..axes.ncols()).into_par_iter().map(error).collect()
    }

    /// The logarithm of the chance to be on the bounds at a maximum, and its error.
    pub(super) fn ln_share(&self, Maximum { shift, scale, .. }: &Maximum) -> Option<[f64; 2]> {
        let weight = |sample: &[f64]| self.along(shift, sample).exp();
        let all = self.round.mean(weight)?.estimate.value;
        let share = scale * self.share / all;
        let excess = self
            .round
            .mean(|it| weight(it) / all * (f64::from(self.terms.is_on_bounds(it)) - share))?;
        Some([share.ln(), excess.estimate.error? / share])
    }

    /// The least and the greatest sample of each statistic, each a standard deviation further out.
    pub(super) fn ranges(&self) -> Vec<[f64; 2]> {
        let range = |index: usize| {
            let (row, centre) = (self.points.row(index), self.observed[index]);
            let margin = row.variance().sqrt();
            [centre + row.min() - margin, centre + row.max() + margin]
        };
        (0..self.observed.len()).map(range).collect()
    }

    /// The same for the energy under these coefficients, of which that of `edges` is no part.
    pub(super) fn energies(&self, coefficients: &[f64]) -> [f64; 2] {
        let factor =
            |at: usize, _| if self.terms.names[at] == "edges" { 0.0 } else { -coefficients[at] };
        let factors = DVector::from_fn(coefficients.len(), factor);
        let energies = self.points.tr_mul(&factors).add_scalar(factors.dot(self.observed));
        let margin = energies.variance().sqrt();
        [energies.min() - margin, energies.max() + margin]
    }
}
