//! The samples of one round as points, which can be reweighted.

use graphgas_analysis::Diagnosis;
use nalgebra::{DMatrix, DVector};

use super::terms::Terms;

use crate::round::Round;

/// A soft wall should leave so much of the samples on its bounds: at least, and at most.
pub(super) const ON_BOUNDS: [f64; 2] = [0.2, 0.85];

pub(super) struct Cloud<'a> {
    round: &'a Round,
    /// The features less those of the network, with a column for each sample.
    points: DMatrix<f64>,
    /// 1 for each sample that counts, and 0 for the others.
    counts: DVector<f64>,

    /// The share of the samples that are on the bounds. If that is enough, only those count.
    pub share: f64,
}

/// A cloud under other coefficients.
pub(super) struct Moments {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// Of the samples. They add up to 1.
    weights: DVector<f64>,
    /// The share of the samples that still count.
    pub efficiency: f64,
}

impl<'a> Cloud<'a> {
    pub(super) fn new(round: &'a Round, terms: &Terms, origin: &DVector<f64>) -> Self {
        let inside = DVector::from(Vec::from_iter(
            round.samples().map(|it| f64::from(terms.is_on_bounds(it))),
        ));
        let differences = round
            .samples()
            .flat_map(|it| terms.features_in(it).zip(origin.iter()).map(|(a, b)| a - b));
        let (points, share) =
            (DMatrix::from_iterator(origin.len(), inside.len(), differences), inside.mean());
        let counts = if share < ON_BOUNDS[0] { inside.map(|_| 1.0) } else { inside };
        Self { round, points, counts, share }
    }

    /// The ln weight that a `shift` of the features' coefficients gives each sample.
    pub(super) fn ln_weights(&self, shift: &DVector<f64>) -> DVector<f64> {
        self.points.tr_mul(shift).component_mul(&self.counts)
    }

    pub(super) fn moments(&self, shift: &DVector<f64>) -> Moments {
        let ln_weights = self.ln_weights(shift);
        let weights =
            ln_weights.add_scalar(-ln_weights.max()).map(f64::exp).component_mul(&self.counts);
        let weights = &weights / weights.sum();
        let (mean, mut covariance) =
            (&self.points * &weights, DMatrix::zeros(shift.len(), shift.len()));
        let mut deviation = mean.clone();
        for (point, &weight) in
            self.points.column_iter().zip(weights.iter()).filter(|it| *it.1 > 0.0)
        {
            point.sub_to(&mean, &mut deviation);
            covariance.ger(weight, &deviation, &deviation, 1.0);
        }
        let efficiency = (weights.norm_squared() * self.counts.sum()).recip();
        Moments { mean, covariance, weights, efficiency }
    }

    /// Of a combination of the features, in all samples.
    pub(super) fn diagnosis(&self, axis: &DVector<f64>) -> Option<Diagnosis> {
        self.round.mean_of(self.points.tr_mul(axis).iter().copied())
    }

    /// The error of the mean of each combination of the features that is a column of `axes`.
    pub(super) fn errors(&self, moments: &Moments, axes: &DMatrix<f64>) -> DVector<f64> {
        let error = |axis: DVector<f64>| {
            let deviations = self.points.tr_mul(&axis).add_scalar(-moments.mean.dot(&axis));
            let influences = deviations.component_mul(&moments.weights) * deviations.len() as f64;
            self.round.mean_of(influences.iter().copied())?.estimate.error
        };
        DVector::from_fn(axes.ncols(), |index, _| {
            error(axes.column(index).into()).unwrap_or(f64::NAN)
        })
    }

    /// The logarithm of the chance to be on the bounds after a `shift`, and its error.
    pub(super) fn ln_share(&self, shift: &DVector<f64>) -> Option<[f64; 2]> {
        let ln_weights = self.points.tr_mul(shift);
        let weights = ln_weights.add_scalar(-ln_weights.max()).map(f64::exp);
        let (share, all) = (weights.dot(&self.counts) / weights.sum(), weights.mean());
        let excess = self.round.mean_of(
            weights
                .iter()
                .zip(self.counts.iter())
                .map(|(weight, inside)| weight / all * (inside - share)),
        )?;
        Some([share.ln(), excess.estimate.error? / share])
    }

    /// The least and the greatest sample of a combination of the features, each a standard deviation further out.
    pub(super) fn range(&self, axis: &DVector<f64>) -> [f64; 2] {
        let values = self.points.tr_mul(axis);
        let values = DVector::from(Vec::from_iter(
            values.iter().zip(self.counts.iter()).filter(|it| *it.1 > 0.0).map(|it| *it.0),
        ));
        let margin = values.variance().sqrt();
        [values.min() - margin, values.max() + margin]
    }
}
