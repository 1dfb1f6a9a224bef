//! The likelihood near the coefficients and constants of a round, from its samples.
//!
//! Its slope is what was observed less the mean of the model. Where some pairs were not observed, the former is a mean too,
//! over their completions, and the spread of those takes away from the information.

use graphgas_energies::Census;
use graphgas_graph_core::Graph;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::cloud::{Cloud, Moments};
use super::terms::Terms;
use crate::round::Round;

/// As shares of the length over which a constant bends the statistics: its longest step, and that up to which their
/// series is exact to well within the Monte Carlo error.
const STRIDE: f64 = 0.4;
const LOCAL: f64 = 0.07;
/// Completions that have less than this share of a variance have no say in whether the chains have mixed.
const SLIGHT: f64 = 0.02;

pub(super) struct Surface<'a> {
    terms: &'a Terms,
    /// Those of the round.
    coefficients: DVector<f64>,
    /// The features of the network.
    origin: DVector<f64>,
    free: Cloud<'a>,
    completions: Option<Cloud<'a>>,
    /// The covariance of the features in the free chains.
    spread: DMatrix<f64>,
    /// By constant: the length over which it bends the statistics.
    pub lengths: Vec<f64>,
    /// The effective sample size of the free chains and of the completions along their slowest direction, and the highest R-hat.
    pub ess: [f64; 2],
    pub rhat: f64,
}

/// Coefficients, and changes of the constants.
#[derive(Clone)]
pub(super) struct Point {
    pub coefficients: DVector<f64>,
    pub changes: Vec<f64>,
}

/// The maximum of the likelihood that reweighting gives.
pub(super) struct Maximum {
    pub point: Point,
    /// Of the coefficients and then the constants: the inverse of Fisher's information.
    pub covariance: DMatrix<f64>,
    /// The share of the samples that still count there.
    pub efficiency: f64,
    /// Whether the constants are near enough to those of the round.
    pub is_local: bool,
    /// For each constant, how many standard errors it is from where the slope would lead it if nothing held it back.
    pub pulls: Vec<f64>,
    /// How the estimates follow the means of the features.
    response: DMatrix<f64>,
    moments: Vec<Moments>,
}

/// Newton's step within some `room` for each of the last unknowns, and the inverse of the matrix among those that have not
/// come to a side of theirs. It is `None` unless the matrix is positive there.
pub(super) fn bounded_step(
    matrix: &DMatrix<f64>,
    slope: &DVector<f64>,
    room: &[[f64; 2]],
) -> Option<(DVector<f64>, DMatrix<f64>)> {
    let (count, first) = (slope.len(), slope.len() - room.len());
    let mut held: Vec<Option<f64>> =
        (0..count).map(|at| (at >= first && matrix[(at, at)] == 0.0).then_some(0.0)).collect();
    loop {
        let given = DVector::from_fn(count, |at, _| held[at].unwrap_or(0.0));
        let is_open = |row: usize, column: usize| held[row].or(held[column]).is_none();
        let open = matrix.map_with_location(|row, column, value| {
            if is_open(row, column) { value } else { f64::from(row == column) }
        });
        let inverse = open
            .cholesky()?
            .inverse()
            .map_with_location(|row, column, value| if is_open(row, column) { value } else { 0.0 });
        let step = &inverse * (slope - matrix * &given) + given;
        let within = |at: usize| step[at].clamp(room[at - first][0], room[at - first][1]);
        match (first..count).find(|&at| held[at].is_none() && within(at) != step[at]) {
            Some(at) => held[at] = Some(within(at)),
            None => return Some((step, inverse)),
        }
    }
}

impl<'a> Surface<'a> {
    pub(super) fn new(
        terms: &'a Terms,
        network: &Graph,
        round: &'a Round,
        completions: Option<&'a Round>,
    ) -> Self {
        let census = Census::new(network);
        let origin = terms.features(|statistic| statistic.of(&census));
        let (free, completions) = (
            Cloud::new(round, terms, &origin),
            completions.map(|it| Cloud::new(it, terms, &origin)),
        );
        let (coefficients, spread) = (
            DVector::from_row_slice(&round.tilt.coefficients),
            free.moments(&(&origin * 0.0)).covariance,
        );
        let still = vec![0.0; terms.curve.constants.len()];
        let length = |constant: usize| {
            let [slope, bend] = [&[constant][..], &[constant; 2]]
                .map(|by| terms.bent(&still, by).tr_mul(&coefficients))
                .map(|axis| axis.dot(&(&spread * &axis)));
            let scale = terms.curve.constants[constant].scale;
            if slope > 0.0 { (slope / bend).sqrt().clamp(scale / 20.0, scale) } else { scale }
        };
        let lengths = (0..still.len()).map(length).collect();
        let mut surface = Self {
            terms,
            coefficients,
            origin,
            free,
            completions,
            spread,
            lengths,
            ess: [1.0; 2],
            rhat: 1.0,
        };
        surface.judge_mixing();

        surface
    }

    fn clouds(&self) -> impl Iterator<Item = &Cloud<'a>> {
        [&self.free].into_iter().chain(&self.completions)
    }

    /// The least share of the samples of a cloud that are on the bounds.
    pub(super) fn share(&self) -> f64 {
        self.clouds().map(|cloud| cloud.share).fold(1.0, f64::min)
    }

    pub(super) fn start(&self) -> Point {
        Point { coefficients: self.coefficients.clone(), changes: vec![0.0; self.lengths.len()] }
    }

    fn jacobian(&self, point: &Point) -> DMatrix<f64> {
        self.terms.jacobian(&point.coefficients, &point.changes)
    }

    /// The coefficients of the features there, less those of the round.
    fn shift(&self, point: &Point) -> DVector<f64> {
        self.terms.bent(&point.changes, &[]).tr_mul(&point.coefficients)
            - self.coefficients.clone().resize_vertically(self.origin.len(), 0.0)
    }

    /// Along the principal axes.
    fn judge_mixing(&mut self) {
        let jacobian = self.jacobian(&self.start());
        let covariance = jacobian.tr_mul(&(&self.spread * &jacobian));
        let scales = covariance
            .diagonal()
            .map(|variance| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 });
        let axes = covariance.component_mul(&(&scales * scales.transpose())).symmetric_eigen();
        let of_completions =
            self.completions.as_ref().map(|it| (it, it.moments(&(&self.origin * 0.0)).covariance));
        let diagnoses = |index: usize| {
            let axis = &jacobian * axes.eigenvectors.column(index).component_mul(&scales);
            let matters = |it: &&(_, DMatrix<f64>)| {
                axis.dot(&(&it.1 * &axis)) > SLIGHT * axes.eigenvalues[index]
            };
            [
                self.free.diagnosis(&axis),
                of_completions.as_ref().filter(matters).and_then(|it| it.0.diagnosis(&axis)),
            ]
        };
        let along: Vec<_> = (0..scales.len())
            .into_par_iter()
            .filter(|&index| axes.eigenvalues[index] > 1e-10)
            .map(diagnoses)
            .collect();
        let ess = |cloud: usize| {
            along.iter().filter_map(|it| it[cloud]).map(|it| it.ess.unwrap_or(1.0)).reduce(f64::min)
        };
        self.ess = [ess(0).unwrap_or(1.0), ess(1).unwrap_or(f64::INFINITY)];
        self.rhat = along.iter().flatten().flatten().filter_map(|it| it.rhat).fold(1.0, f64::max);
    }

    /// Those of each cloud, with the slope of the likelihood along the features and its curvature.
    fn at(&self, point: &Point) -> (Vec<Moments>, DVector<f64>, DMatrix<f64>) {
        let shift = self.shift(point);
        let moments = Vec::from_iter(self.clouds().map(|cloud| cloud.moments(&shift)));
        let (slope, information) = match &moments[..] {
            [free, known] => (&known.mean - &free.mean, &free.covariance - &known.covariance),
            _ => (-&moments[0].mean, moments[0].covariance.clone()),
        };
        (moments, slope, information)
    }

    /// The observed statistics at a point, or their means over the completions.
    pub(super) fn observed(&self, point: &Point) -> DVector<f64> {
        let excess = self
            .completions
            .as_ref()
            .map_or(&self.origin * 0.0, |it| it.moments(&(&self.origin * 0.0)).mean);
        self.terms.bent(&point.changes, &[]) * (&self.origin + excess)
    }

    /// How far each constant may go from a point, down and up.
    fn room(&self, point: &Point) -> Vec<[f64; 2]> {
        let each = self.terms.curve.constants.iter().zip(&self.lengths).zip(&point.changes);
        each.map(|((it, length), change)| {
            it.limits
                .map(|limit| (limit - it.value).clamp(-STRIDE * length, STRIDE * length) - change)
        })
        .collect()
    }

    /// After a step, with the coefficients that make the bent statistics most like the straight ones that the step was meant for.
    fn advanced(&self, point: &Point, step: &DVector<f64>) -> Point {
        let count = self.coefficients.len();
        let changes =
            Vec::from_iter(point.changes.iter().zip(step.iter().skip(count)).map(|(a, b)| a + b));
        let mut next = Point { coefficients: &point.coefficients + step.rows(0, count), changes };
        if next.changes != point.changes {
            let (bent, gap) = (
                self.terms.bent(&next.changes, &[]),
                self.shift(point) + self.jacobian(point) * step - self.shift(&next),
            );
            let mut squares = &bent * &self.spread * bent.transpose();
            squares.set_diagonal(&(squares.diagonal() * (1.0 + 1e-9)));
            next.coefficients += squares
                .cholesky()
                .map_or(DVector::zeros(count), |it| it.solve(&(bent * (&self.spread * gap))));
        }
        next
    }

    /// Where Newton's step on the free chains leads, and the distance of the observed statistics in standard deviations.
    ///
    /// A statistic that has not moved counts as having a tenth of its `unit` for a spread. Springs may `tug` at the coefficients.
    /// These go no further than `far` deviations, and change the ln weight of a typical move by `stride` at most. Until
    /// that is no limit, the constants wait.
    pub(super) fn newton(
        &self,
        units: &[f64],
        tug: &DVector<f64>,
        [far, stride]: [f64; 2],
    ) -> (Point, f64) {
        let (start, count) = (self.start(), units.len());
        let (jacobian, slope) = (self.jacobian(&start), self.at(&start).1);
        let (mut matrix, slope) =
            (jacobian.tr_mul(&(&self.spread * &jacobian)), jacobian.tr_mul(&slope));
        for index in 0..slope.len() {
            matrix[(index, index)] = matrix[(index, index)] * (1.0 + 1e-9)
                + units.get(index).map_or(0.0, |unit| (unit / 10.0).powi(2));
        }
        let within = |room: &[[f64; 2]]| {
            bounded_step(&matrix, &slope, room).map_or_else(
                || slope.map_with_location(|at, _, it| if at < count { it } else { 0.0 }),
                |it| it.0,
            )
        };
        let (plain, whole) =
            (within(&vec![[0.0; 2]; self.lengths.len()]), within(&self.room(&start)));
        let distance = whole.dot(&slope).abs().sqrt();
        let tug = tug.clone().resize_vertically(slope.len(), 0.0);
        let reach = (&plain - &tug)
            .iter()
            .zip(units)
            .map(|(part, unit)| (part * unit).abs())
            .fold(0.0, f64::max);
        let slowness = (distance / far).max(reach / stride).max(1.0);
        let step = if reach > stride { plain } else { whole };
        (self.advanced(&start, &((step - tug) / slowness)), distance)
    }

    /// The part of the likelihood's curvature that comes from the bend of the statistics, for this `slope` along the features.
    fn bend(&self, point: &Point, slope: &DVector<f64>) -> DMatrix<f64> {
        let (count, constants) = (self.coefficients.len(), self.lengths.len());
        let mut bend = DMatrix::zeros(count + constants, count + constants);
        for a in 0..constants {
            bend.view_mut((0, count + a), (count, 1))
                .copy_from(&(self.terms.bent(&point.changes, &[a]) * slope));
            for b in 0..constants {
                bend[(count + b, count + a)] =
                    point.coefficients.dot(&(self.terms.bent(&point.changes, &[a, b]) * slope))
                        / 2.0;
            }
        }
        &bend + bend.transpose()
    }

    /// If the observed statistics are not inside the cloud, it gives the direction in which they lie.
    pub(super) fn maximum(&self) -> Result<Maximum, DVector<f64>> {
        let (mut point, count) = (self.start(), self.coefficients.len());
        let spreads = self
            .jacobian(&point)
            .tr_mul(&(&self.spread * self.jacobian(&point)))
            .diagonal()
            .map(f64::sqrt);
        let mut way = spreads.map(|spread| f64::from(spread == 0.0));
        for _ in 0..25 + 25 * self.lengths.len() {
            let ((moments, slope, information), jacobian) =
                (self.at(&point), self.jacobian(&point));
            let (fisher, score, room) = (
                jacobian.tr_mul(&(information * &jacobian)),
                jacobian.tr_mul(&slope),
                self.room(&point),
            );
            let newton = bounded_step(&(&fisher - self.bend(&point, &slope)), &score, &room)
                .or_else(|| bounded_step(&fisher, &score, &room));
            let Some((step, inverse)) = newton else { break };
            let reach = self
                .clouds()
                .map(|cloud| cloud.ln_weights(&(&jacobian * &step)).amax())
                .fold(0.0, f64::max);
            if reach < 1e-7 {
                let Some(covariance) = fisher.cholesky().map(|it| it.inverse()) else { break };
                let (efficiency, unheld) = (
                    moments.iter().map(|it| it.efficiency).fold(1.0, f64::min),
                    &covariance * score,
                );
                let pull = |constant: usize| {
                    (unheld[count + constant] + point.changes[constant]).abs()
                        / covariance[(count + constant, count + constant)].sqrt()
                };
                let is_local = point
                    .changes
                    .iter()
                    .zip(&self.lengths)
                    .all(|(change, length)| change.abs() <= LOCAL * length);
                let pulls = (0..self.lengths.len()).map(pull).collect();
                return Ok(Maximum {
                    point,
                    covariance,
                    efficiency,
                    is_local,
                    pulls,
                    response: jacobian * inverse,
                    moments,
                });
            }
            point = self.advanced(&point, &(&step / (reach / 3.0).max(1.0)));
            way = step.component_mul(&spreads);
        }
        Err(way)
    }

    /// The errors that sampling leaves in combinations of the estimates of a maximum, which are the columns of `axes`.
    pub(super) fn errors(&self, maximum: &Maximum, axes: &DMatrix<f64>) -> Vec<f64> {
        let each = self
            .clouds()
            .zip(&maximum.moments)
            .map(|(cloud, moments)| cloud.errors(moments, &(&maximum.response * axes)));
        each.fold(DVector::zeros(axes.ncols()), |all, own| all.zip_map(&own, f64::hypot))
            .as_slice()
            .into()
    }

    /// At a point: the logarithm of the chance to be on the bounds over that of the completions, and its error.
    pub(super) fn ln_share(&self, point: &Point) -> Option<[f64; 2]> {
        let (shift, [free, error]) = (self.shift(point), self.free.ln_share(&self.shift(point))?);
        let [known, other] =
            self.completions.as_ref().map_or(Some([0.0; 2]), |it| it.ln_share(&shift))?;
        Some([free - known, error.hypot(other)])
    }

    /// The least and the greatest sample of a combination of the statistics at a point, each a standard deviation further out.
    pub(super) fn range(&self, point: &Point, multiples: &DVector<f64>) -> [f64; 2] {
        let axis = self.terms.bent(&point.changes, &[]).tr_mul(multiples);
        self.free.range(&axis).map(|end| end + axis.dot(&self.origin))
    }
}
