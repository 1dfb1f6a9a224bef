//! Canonical averages at any temperature from samples drawn with other, known weights.
//!
//! An average is a ratio of sums, Σ w x / Σ w. To first order its error is that of the plain mean of
//! w (x - ⟨x⟩) / ⟨w⟩, a series that goes through the same diagnostics as any chain.

mod peaks;
mod seams;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Diagnosis, Estimate, Profile, ln_sum_exp};

/// Each run is cut into this many blocks for the averages.
const BLOCKS: usize = 512;
/// Each run is cut into this many batches for the errors of profiles and transitions.
const BATCHES: usize = 8;

/// One state of a biased chain.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    ln_share: f64,
    energy: f64,
    sizes: [u32; 2],
}

impl Sample {
    /// A state of this energy and these two order parameters, from a chain that gives it the weight
    /// exp(`ln_weight`).
    pub fn new(ln_weight: f64, energy: f64, sizes: [u32; 2]) -> Self {
        Self { ln_share: -ln_weight, energy, sizes }
    }
}

/// The canonical ensemble at one temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reweighted {
    /// ln Z.
    pub ln_z: Diagnosis,
    /// ⟨E⟩.
    pub energy: Diagnosis,
    /// Var(E).
    pub energy_variance: Diagnosis,
    /// The means of the two order parameters.
    pub sizes: [Diagnosis; 2],
    /// (Σw)²/Σw², the number of samples that carry the weight. It is small at a temperature that the
    /// samples do not cover.
    pub overlap: f64,
    /// The share of the weight that lies on the lowest energy sampled.
    pub ground_share: f64,
}

/// Independent runs with the same weights, ready to be reweighted, or several such windows joined.
#[derive(Debug, Clone)]
pub struct Reweighting {
    /// Window after window, and in each run after run. The shares add up to 1.
    samples: Vec<Sample>,
    runs: usize,
    windows: Vec<Window>,
    ground: f64,
    ln_states: f64,
    mismatch: f64,
}

/// Runs of one length, which is a multiple of `BLOCKS`.
#[derive(Debug, Clone)]
struct Window {
    samples: Range<usize>,
    /// For each run that was given, whether it was long enough to be kept.
    kept: Vec<bool>,
    /// What each block of the runs adds to the error of the window's ln weight.
    drift: Vec<f64>,
}

/// The sums over so many equal stretches.
fn in_stretches(values: &[f64], count: usize) -> Vec<f64> {
    values.chunks(values.len() / count).map(|stretch| stretch.iter().sum()).collect()
}

/// Weights that add up to 1, and the logarithm of their sum before that.
fn normalised(ln_weights: impl Iterator<Item = f64> + Clone) -> (Vec<f64>, f64) {
    let total = ln_sum_exp(ln_weights.clone());
    (ln_weights.map(|weight| (weight - total).exp()).collect(), total)
}

impl Reweighting {
    /// The fewest samples that a run must have.
    pub const FEWEST_SAMPLES: usize = BLOCKS;

    /// `ln_states` is the logarithm of the number of all states, which is Z at β = 0.
    ///
    /// Runs under half as long as the longest are dropped, and the rest cut to one length. Gives
    /// `None` if that is below [`Self::FEWEST_SAMPLES`].
    pub fn new(mut runs: Vec<Vec<Sample>>, ln_states: f64) -> Option<Self> {
        let longest = runs.iter().map(Vec::len).max()?;
        let kept = runs.iter().map(|run| 2 * run.len() > longest).collect();
        runs.retain(|run| 2 * run.len() > longest);
        let length = runs.iter().map(Vec::len).min()? / BLOCKS * BLOCKS;
        let mut samples: Vec<_> =
            runs.iter().flat_map(|run| &run[run.len() - length..]).copied().collect();
        let total = ln_sum_exp(samples.iter().map(|sample| sample.ln_share));
        samples.iter_mut().for_each(|sample| sample.ln_share -= total);
        let ground = samples.iter().map(|sample| sample.energy).reduce(f64::min)?;
        let window =
            Window { samples: 0..samples.len(), kept, drift: vec![0.0; runs.len() * BLOCKS] };
        Some(Self {
            samples,
            runs: runs.len(),
            windows: vec![window],
            ground,
            ln_states,
            mismatch: 0.0,
        })
    }

    /// Whether some sample has this energy or a lower one, rounding apart.
    pub fn reaches(&self, energy: f64) -> bool {
        self.ground <= energy + 1e-9 * energy.abs()
    }

    fn ln_weight(&self, sample: &Sample, beta: f64) -> f64 {
        sample.ln_share - beta * (sample.energy - self.ground)
    }

    fn weights(&self, beta: f64) -> (Vec<f64>, f64) {
        normalised(self.samples.iter().map(|sample| self.ln_weight(sample, beta)))
    }

    /// The `influence` of each sample, gathered by block, with that of the windows' own weights.
    fn by_block(&self, influence: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.runs * BLOCKS];
        for Window { samples, drift, .. } in &self.windows {
            let own = in_stretches(&influence[samples.clone()], sums.len());
            let whole: f64 = own.iter().sum();
            for (sum, (own, drift)) in sums.iter_mut().zip(own.into_iter().zip(drift)) {
                *sum += own + whole * drift;
            }
        }
        sums
    }

    /// `value`, whose deviation from the truth is to first order the sum of the `influence`s.
    fn diagnose(&self, value: f64, variance: f64, influence: &[f64]) -> Diagnosis {
        let blocks = (self.runs * BLOCKS) as f64;
        let as_means = |run: &[f64]| run.iter().map(|sum| blocks * sum).collect();
        let chains: Vec<Vec<f64>> = self.by_block(influence).chunks(BLOCKS).map(as_means).collect();
        let mut diagnosis = Diagnosis::of_blocks(&chains, variance);
        diagnosis.estimate.value = value;
        diagnosis.ess = diagnosis.ess.map(|ess| ess.min(influence.len() as f64));
        diagnosis
    }

    fn average(&self, values: &[f64], weights: &[f64]) -> Diagnosis {
        // About the heaviest sample, so that a frozen observable comes out exactly.
        let heaviest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let origin = heaviest.map_or(0.0, |index| values[index]);
        let pairs = values.iter().map(|value| value - origin).zip(weights);
        let shift: f64 = pairs.clone().map(|(x, weight)| weight * x).sum();
        let variance = pairs.clone().map(|(x, weight)| weight * (x - shift).powi(2)).sum();
        let influence: Vec<f64> = pairs.map(|(x, weight)| weight * (x - shift)).collect();
        self.diagnose(origin + shift, variance, &influence)
    }

    /// The mean at `beta` of another observable, which has a value for each sample of each run that
    /// [`Self::new`] was given, window after window. It is `None` if one is missing or not finite.
    pub fn mean(&self, beta: f64, runs: &[&[f64]]) -> Option<Diagnosis> {
        let (mut runs, mut values) = (runs.iter(), Vec::new());
        for Window { samples, kept, .. } in &self.windows {
            for (_, run) in kept.iter().zip(&mut runs).filter(|(kept, _)| **kept) {
                values.extend_from_slice(&run[run.len().checked_sub(samples.len() / self.runs)?..]);
            }
        }
        let is_whole =
            values.len() == self.samples.len() && values.iter().all(|value| value.is_finite());
        is_whole.then(|| self.average(&values, &self.weights(beta).0))
    }

    /// The averages at the inverse temperature `beta`. O(samples).
    pub fn at(&self, beta: f64) -> Reweighted {
        let (weights, ln_total) = self.weights(beta);
        let average = |of: &dyn Fn(&Sample) -> f64| {
            self.average(&self.samples.iter().map(of).collect::<Vec<_>>(), &weights)
        };
        let energy = average(&|sample| sample.energy);
        let (at_zero, ln_total_at_zero) = self.weights(0.0);
        let against_zero: Vec<f64> = weights.iter().zip(at_zero).map(|(a, b)| a - b).collect();
        let ln_z = self.ln_states + (ln_total - ln_total_at_zero) - beta * self.ground;
        Reweighted {
            ln_z: Diagnosis { ess: None, ..self.diagnose(ln_z, 0.0, &against_zero) },
            energy,
            energy_variance: average(&|sample| (sample.energy - energy.estimate.value).powi(2)),
            sizes: [0, 1].map(|which| average(&|sample| sample.sizes[which].into())),
            ground_share: self
                .samples
                .iter()
                .zip(&weights)
                .filter(|(sample, _)| sample.energy <= self.ground + 1e-9 * self.ground.abs())
                .map(|(_, weight)| weight)
                .sum(),
            overlap: weights.iter().map(|weight| weight * weight).sum::<f64>().recip(),
        }
    }

    /// Each sample with its window and its batch.
    fn placed(&self) -> impl Iterator<Item = (usize, usize, &Sample)> {
        self.windows.iter().enumerate().flat_map(|(index, window)| {
            let length = window.samples.len() / (self.runs * BATCHES);
            let samples = self.samples[window.samples.clone()].iter().enumerate();
            samples.map(move |(place, sample)| (index, place / length, sample))
        })
    }

    /// For each window, what each batch adds to the error of its ln weight.
    fn drifts(&self) -> Vec<Vec<f64>> {
        self.windows.iter().map(|window| in_stretches(&window.drift, self.runs * BATCHES)).collect()
    }

    /// The distribution of order parameter 0 or 1 at `beta`, with errors from batches of the runs.
    pub fn profile(&self, beta: f64, which: usize) -> Profile {
        let (count, drifts) = (self.runs * BATCHES, self.drifts());
        let columns = count + drifts.len();
        // For each size, by batch and then by window: the highest ln weight and the sum relative to it.
        let mut sums: BTreeMap<u32, Vec<(f64, f64)>> = BTreeMap::new();
        for (window, batch, sample) in self.placed() {
            let row =
                sums.entry(sample.sizes[which]).or_insert_with(|| vec![(f64::MIN, 0.0); columns]);
            let weight = self.ln_weight(sample, beta);
            for column in [batch, count + window] {
                let (highest, sum) = row[column];
                let fall = (-(weight - highest).abs()).exp();
                row[column] = if weight > highest {
                    (weight, sum * fall + 1.0)
                } else {
                    (highest, sum + fall)
                };
            }
        }
        let ln = |&(highest, sum): &(f64, f64)| highest + sum.ln();
        let totals: Vec<f64> = (0..columns)
            .map(|column| ln_sum_exp(sums.values().map(|row| ln(&row[column]))))
            .collect();
        let total = ln_sum_exp(totals[..count].iter().copied());
        Profile::new(sums.iter().map(|(&size, row)| {
            let own = ln_sum_exp(row[..count].iter().map(ln));
            let excess =
                |column: usize| (ln(&row[column]) - own).exp() - (totals[column] - total).exp();
            let of_windows: Vec<f64> = (count..columns).map(excess).collect();
            let of_batch = |batch: usize| {
                let shifts =
                    of_windows.iter().zip(&drifts).map(|(excess, drift)| excess * drift[batch]);
                (excess(batch) + shifts.sum::<f64>()) * count as f64
            };
            let influence: Vec<f64> = (0..count).map(of_batch).collect();
            let error = Estimate::of_independent(&influence).and_then(|estimate| estimate.error);
            (size, Estimate::new(own - total, error))
        }))
    }
}
